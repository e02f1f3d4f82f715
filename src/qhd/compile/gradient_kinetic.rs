//! `exp(-i tau K)` on binary registers, with no rotation: a Fourier transform, a diagonal, and the inverse.
//!
//! A qubit's controlled phases in the transform are one addition of the lower bits into the gradient register, less those
//! whose angles are within the accuracy (Coppersmith, arXiv:quant-ph/0201067). Arithmetic computes each mode's phase:
//! one square for the spectral operator, and for the difference one cosine, which a small register looks up.

use super::cosine_table::{CosineTable, WIDEST_REGISTER};
use super::fixed_point::{Needs, Program, Sizer};
use super::stages::sized_times;
use super::{CircuitOptions, KineticGroup};
use crate::circuit::arithmetic::{Adder, ArithmeticCost, Direction, Register};
use crate::circuit::gates::{Gate, Op, Sink, Tally};
use crate::model::encoding::Registers;
use crate::model::problem::{Index, Node, Wave};
use crate::qhd::evolution::Kinetic;
use crate::support::error::{Error, Result};
use crate::support::wide::{TAU, Wide, whole};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The share of a register's tolerance that the cut angles of both transforms may take.
const CUT_SHARE: f64 = 0.5;

/// A quantum Fourier transform of one register. It leaves the mode's bits in reverse order.
#[derive(Clone, Copy)]
pub(super) struct Transform {
    pub(super) width: usize,
    /// Each qubit's phase depends on at most so many of the bits below it.
    reach: usize,
}

impl Transform {
    pub(super) fn exact(width: usize) -> Self {
        Self {
            width,
            reach: width - 1,
        }
    }

    fn within(width: usize, tolerance: f64) -> Self {
        (0..width)
            .map(|reach| Self { width, reach })
            .find(|own| own.error() <= tolerance)
            .unwrap_or(Self::exact(width))
    }

    /// The bits that a qubit leaves out are worth under `pi / 2^reach` together.
    fn error(self) -> f64 {
        (self.width - 1 - self.reach) as f64 * std::f64::consts::PI * 0.5f64.powi(self.reach as i32)
    }

    /// The cost of one direction, without its Hadamards.
    fn needs(self, direction: Direction) -> Needs {
        let of_width = |width| Register { first: 0, width };
        let each = (1..self.width)
            .map(|bit| bit.min(self.reach))
            .filter(|&lower| lower > 0)
            .map(|lower| {
                let own = Adder {
                    addend: of_width(lower),
                    total: of_width(lower + 1),
                }
                .cost(direction);
                ArithmeticCost {
                    ands: own.ands + lower as u128,
                    scratch: own.scratch + lower,
                    ..own
                }
            });
        Needs {
            cost: each.sum(),
            phase_bits: self.reach + 1,
        }
    }

    /// The work qubits follow the gradient register.
    fn controlled_phases(
        self,
        register: Register,
        bit: usize,
        direction: Direction,
        gradient: Register,
        sink: &mut impl Sink,
    ) {
        let lower = register.lowest(bit).highest(bit.min(self.reach));
        let masked = Register {
            first: gradient.end(),
            width: lower.width,
        };
        if lower.width > 0 {
            let ands = || {
                lower
                    .qubits()
                    .zip(masked.qubits())
                    .map(|(own, and)| [register.qubit(bit), own, and])
            };
            sink.push_all(ands().map(Op::And));
            Adder {
                addend: masked,
                total: gradient.highest(lower.width + 1),
            }
            .emit(direction, masked.end(), sink);
            sink.push_all(ands().map(Op::Unand));
        }
    }

    /// Transforms these registers together. A checkpoint says that the gradient register has given each phase back
    /// before the next Hadamard.
    pub(super) fn emit(
        self,
        registers: &[Register],
        direction: Direction,
        gradient: Register,
        sink: &mut impl Sink,
    ) {
        for layer in 0..self.width {
            let bit = if direction == Direction::Compute {
                self.width - 1 - layer
            } else {
                layer
            };
            let hadamards = || {
                registers
                    .iter()
                    .map(|register| Op::Gate(Gate::H, register.qubit(bit)))
            };
            sink.push_all(hadamards().filter(|_| direction == Direction::Compute));
            registers.iter().for_each(|&register| {
                self.controlled_phases(register, bit, direction, gradient, sink)
            });
            sink.push_all((bit > 0).then_some(Op::Checkpoint));
            sink.push_all(hadamards().filter(|_| direction == Direction::Uncompute));
        }
    }
}

pub(super) struct GradientKinetic {
    registers: Registers,
    groups: Vec<KineticGroup>,
    kinetic: Kinetic,
    /// The error allowed to one register in one stage, in radians.
    tolerance: f64,
    /// The tables that stand in for arithmetic, by the width of their registers.
    tables: BTreeMap<usize, CosineTable>,
    /// What the costliest stage takes, on all the registers.
    pub(super) needs: Needs,
}

impl GradientKinetic {
    pub(super) fn new(options: &CircuitOptions, tolerance: f64) -> Result<Self> {
        let mut own = Self {
            registers: options.registers.clone(),
            groups: Vec::new(),
            kinetic: options.kinetic,
            tolerance,
            tables: BTreeMap::new(),
            needs: Needs::default(),
        };
        let groups = options.kinetic_groups();
        let [_, times] = sized_times(options.evolution, groups.len());
        for KineticGroup {
            weight, variables, ..
        } in &groups
        {
            let width = options.registers.width(variables[0]);
            let mut each = if own.kinetic == Kinetic::Difference && width <= WIDEST_REGISTER {
                let table = CosineTable::new(width, own.tolerance_of_a_diagonal(width));
                own.tables.entry(width).or_insert(table).needs()
            } else {
                let diagonal = |most: Needs, &tau| {
                    Ok::<_, Error>(most.max(Needs::of(&own.diagonal(width, tau * weight, 0)?, 0)))
                };
                let mut computed = times.iter().try_fold(Needs::default(), diagonal)?;
                computed.cost.cnots += 2 * width as u128;
                computed.cost.nots += 2;
                computed
            };
            let transform = own.transform(width);
            each = each
                .then(transform.needs(Direction::Compute))
                .then(transform.needs(Direction::Uncompute));
            own.needs = variables.iter().fold(own.needs, |all, _| all.then(each));
        }
        // A Gaussian start takes an exact transform, and adds a constant.
        if options.start.is_some() {
            let width = options.registers.most_width();
            own.needs = own.needs.max(Needs {
                cost: ArithmeticCost {
                    scratch: 2 * width,
                    ..Default::default()
                },
                phase_bits: width,
            });
        }
        Ok(Self { groups, ..own })
    }

    fn transform(&self, width: usize) -> Transform {
        Transform::within(width, CUT_SHARE * self.tolerance / 2.0)
    }

    fn tolerance_of_a_diagonal(&self, width: usize) -> f64 {
        self.tolerance - 2.0 * self.transform(width).error()
    }

    /// The phase of the mode `m`, where the first work qubits hold `m + r / 2`.
    fn diagonal(&self, width: usize, tau: f64, first_work: usize) -> Result<Program> {
        let points = 1usize << width;
        let index = Index::Qubits {
            first: first_work,
            width,
        };
        let mode = Node::line(index, -whole(points / 2), Wide::ONE, whole(points - 1));
        let (turn, inverse_cell) = (TAU / whole(points), whole(points - 1));
        let energy = match self.kinetic {
            Kinetic::Spectral => mode
                .squared()
                .held()
                .scaled((turn * inverse_cell).square().div2()),
            Kinetic::Difference => {
                let cosine = mode
                    .scaled(turn)
                    .through(Arc::new(Wave::COSINE))
                    .expect("a cosine is smooth");
                cosine.scaled(-inverse_cell.square())
            }
        };
        Sizer::program(
            &energy,
            tau,
            self.tolerance_of_a_diagonal(width),
            &self.registers,
            first_work + width,
        )
    }

    pub(super) fn bound(&self) -> Tally {
        let hadamard = Tally::of([Op::Gate(Gate::H, Register::default().qubit(0))]);
        self.needs.cost.tally() + hadamard * (2 * self.registers.qubits() as u128)
    }

    fn compute_diagonals(
        &self,
        tau: f64,
        registers: &[Register],
        gradient: Register,
        work: usize,
        sink: &mut impl Sink,
    ) -> Result<()> {
        let width = registers[0].width;
        let diagonal = self.diagonal(width, tau, gradient.end())?.filled();
        Needs::of(&diagonal, gradient.end()).check(gradient, work)?;
        let mode = Register {
            first: gradient.end(),
            width,
        };
        for register in registers {
            let reversed =
                (0..width).map(|bit| Op::Cx(register.qubit(width - 1 - bit), mode.qubit(bit)));
            let copy = reversed.chain([Op::Gate(Gate::X, mode.qubit(width - 1))]);
            sink.push_all(copy.clone());
            diagonal.emit(gradient, sink);
            sink.push_all(copy);
            sink.status()?;
        }
        Ok(())
    }

    /// So many work qubits follow the gradient register.
    pub(super) fn emit(
        &self,
        tau: f64,
        gradient: Register,
        work: usize,
        sink: &mut impl Sink,
    ) -> Result<()> {
        for KineticGroup {
            weight, variables, ..
        } in &self.groups
        {
            let tau = tau * weight;
            let width = self.registers.width(variables[0]);
            let registers: Vec<_> = variables
                .iter()
                .map(|&id| Register {
                    first: self.registers.qubit(id, 0).index(),
                    width,
                })
                .collect();
            self.transform(width)
                .emit(&registers, Direction::Compute, gradient, sink);
            match self.tables.get(&width) {
                Some(table) => table.emit(tau, &registers, gradient, sink),
                None => self.compute_diagonals(tau, &registers, gradient, work, sink)?,
            }
            sink.push(Op::Checkpoint);
            self.transform(width)
                .emit(&registers, Direction::Uncompute, gradient, sink);
        }
        Ok(())
    }
}
