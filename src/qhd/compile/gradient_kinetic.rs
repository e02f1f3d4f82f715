//! `exp(-i tau K)` on binary registers, with no rotation: a Fourier transform, a diagonal, and the inverse.
//!
//! Arithmetic computes each mode's phase:
//! one square for the spectral operator, and for the difference one cosine, which a small register looks up.

use super::cosine_table::{CosineTable, WIDEST_REGISTER};
use super::fixed_point::{Needs, OnALane, Program, Sizer};
use super::fourier::{Transform, TransformsOnLanes};
use super::stages::sized_times;
use super::{CircuitOptions, KineticGroup};
use crate::circuit::arithmetic::{ArithmeticCost, Direction, Register};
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

pub(super) struct GradientKinetic {
    registers: Registers,
    groups: Vec<KineticGroup>,
    kinetic: Kinetic,
    /// The error allowed to one register in one stage, in radians.
    tolerance: f64,
    /// How many registers take their turns side by side.
    lanes: usize,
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
            lanes: options.lanes.min(options.registers.count),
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
                computed.cost.scratch *= own.lanes;
                computed
            };
            if own.lanes == 1 {
                let transform = own.transform(width);
                each = each
                    .then(transform.needs(Direction::Compute))
                    .then(transform.needs(Direction::Uncompute));
            }
            own.needs = variables.iter().fold(own.needs, |all, _| all.then(each));
        }
        own.groups = groups;
        if own.lanes > 1 {
            let transforms = own.transforms_on_lanes();
            own.needs = own
                .needs
                .then(transforms.needs(Direction::Compute))
                .then(transforms.needs(Direction::Uncompute));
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
        Ok(own)
    }

    fn transform(&self, width: usize) -> Transform {
        Transform::within(width, CUT_SHARE * self.tolerance / 2.0)
    }

    fn registers_of(&self, group: &KineticGroup) -> Vec<Register> {
        let register = |&id| Register {
            first: self.registers.qubit(id, 0).index(),
            width: self.registers.width(id),
        };
        group.variables.iter().map(register).collect()
    }

    fn transforms_on_lanes(&self) -> TransformsOnLanes {
        let all = self.groups.iter().flat_map(|own| self.registers_of(own));
        TransformsOnLanes {
            registers: all.map(|own| (own, self.transform(own.width))).collect(),
            lanes: self.lanes,
        }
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
        let program = Sizer::program(
            &energy,
            tau,
            self.tolerance_of_a_diagonal(width),
            &self.registers,
            first_work + width,
        )?;
        Ok(match self.lanes {
            1 => program,
            _ => program.gathering_its_phase(),
        })
    }

    pub(super) fn bound(&self) -> Tally {
        let hadamard = Tally::of([Op::Gate(Gate::H, Register::default().qubit(0))]);
        self.needs.cost.tally() + hadamard * (2 * self.registers.qubits() as u128)
    }

    /// The phases of one group's modes. `lanes` gives each register its lane in turn, as the offset of its work qubits.
    fn diagonals(
        &self,
        group: &KineticGroup,
        tau: f64,
        work_space: WorkSpace,
        lanes: &mut impl Iterator<Item = usize>,
        sink: &mut impl Sink,
    ) -> Result<()> {
        let WorkSpace { gradient, qubits } = work_space;
        let (registers, tau) = (self.registers_of(group), tau * group.weight);
        let width = registers[0].width;
        if let Some(table) = self.tables.get(&width) {
            table.emit(tau, &registers, gradient, sink);
            return Ok(());
        }
        let diagonal = self.diagonal(width, tau, gradient.end())?.filled();
        let needs = Needs::of(&diagonal, gradient.end());
        needs.check(gradient, qubits)?;
        let mode = Register {
            first: gradient.end(),
            width,
        };
        for (register, offset) in registers.iter().zip(lanes) {
            let reversed =
                (0..width).map(|bit| Op::Cx(register.qubit(width - 1 - bit), mode.qubit(bit)));
            let copy = reversed.chain([Op::Gate(Gate::X, mode.qubit(width - 1))]);
            // A long run is sized from some of its steps, so another of them may overlap the next lane, or the end.
            let offset = offset.min(qubits - needs.cost.scratch);
            match offset {
                0 => between_copies(&diagonal, copy, gradient, sink),
                _ => between_copies(
                    &diagonal,
                    copy,
                    gradient,
                    &mut OnALane::new(gradient.end(), offset, sink),
                ),
            }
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
        let work_space = WorkSpace {
            gradient,
            qubits: work,
        };
        let mut lanes = (0..self.lanes)
            .map(|lane| lane * (work / self.lanes))
            .cycle();
        if self.lanes > 1 {
            let transforms = self.transforms_on_lanes();
            transforms.emit(Direction::Compute, gradient, sink);
            for group in &self.groups {
                self.diagonals(group, tau, work_space, &mut lanes, sink)?;
            }
            sink.push(Op::Checkpoint);
            transforms.emit(Direction::Uncompute, gradient, sink);
            return Ok(());
        }
        for group in &self.groups {
            let registers = self.registers_of(group);
            let transform = self.transform(registers[0].width);
            transform.emit(&registers, Direction::Compute, gradient, sink);
            self.diagonals(group, tau, work_space, &mut lanes, sink)?;
            sink.push(Op::Checkpoint);
            transform.emit(&registers, Direction::Uncompute, gradient, sink);
        }
        Ok(())
    }
}

/// The gradient register, and how many work qubits follow it.
#[derive(Clone, Copy)]
struct WorkSpace {
    gradient: Register,
    qubits: usize,
}

/// Runs a diagonal on a copy of its mode, and clears that copy.
fn between_copies(
    diagonal: &Program,
    copy: impl Iterator<Item = Op> + Clone,
    gradient: Register,
    sink: &mut impl Sink,
) {
    sink.push_all(copy.clone());
    diagonal.emit(gradient, sink);
    sink.push_all(copy);
}
