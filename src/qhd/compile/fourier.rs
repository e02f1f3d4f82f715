//! Quantum Fourier transforms that add their phases into the gradient register.
//!
//! A qubit's controlled phases are one addition of the lower bits, less those whose angles are within the accuracy
//! (Coppersmith, arXiv:quant-ph/0201067).

use super::fixed_point::Needs;
use crate::circuit::arithmetic::{Adder, ArithmeticCost, Direction, Register};
use crate::circuit::gates::{Gate, Op, Qubit, Sink};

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

    pub(super) fn within(width: usize, tolerance: f64) -> Self {
        (0..width)
            .map(|reach| Self { width, reach })
            .find(|own| own.error() <= tolerance)
            .unwrap_or(Self::exact(width))
    }

    /// The bits that a qubit leaves out are worth under `pi / 2^reach` together.
    pub(super) fn error(self) -> f64 {
        (self.width - 1 - self.reach) as f64 * std::f64::consts::PI * 0.5f64.powi(self.reach as i32)
    }

    /// The cost of one direction, without its Hadamards.
    pub(super) fn needs(self, direction: Direction) -> Needs {
        let phases = (0..self.width).filter_map(|bit| self.phase(of_width(self.width), bit));
        let each = phases.map(|own| own.cost(direction));
        Needs {
            cost: each.sum(),
            phase_bits: self.reach + 1,
        }
    }

    /// The lowest qubit controls no phase.
    fn phase(self, register: Register, bit: usize) -> Option<ControlledPhase> {
        let lower = register.lowest(bit).highest(bit.min(self.reach));
        (lower.width > 0).then(|| ControlledPhase {
            control: register.qubit(bit),
            lower,
        })
    }

    /// The qubit that takes its Hadamard in this layer.
    fn bit_of(self, direction: Direction, layer: usize) -> Option<usize> {
        (layer < self.width).then(|| match direction {
            Direction::Compute => self.width - 1 - layer,
            Direction::Uncompute => layer,
        })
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
        for bit in (0..self.width).filter_map(|layer| self.bit_of(direction, layer)) {
            let hadamards = || {
                registers
                    .iter()
                    .map(|register| Op::Gate(Gate::H, register.qubit(bit)))
            };
            sink.push_all(hadamards().filter(|_| direction == Direction::Compute));
            let phases = registers.iter().filter_map(|&own| self.phase(own, bit));
            phases.for_each(|own| own.add(gradient, direction, sink));
            sink.push_all((bit > 0).then_some(Op::Checkpoint));
            sink.push_all(hadamards().filter(|_| direction == Direction::Uncompute));
        }
    }
}

/// The transforms of many registers, on lanes that each have work qubits of their own.
///
/// In each layer a lane sums its registers' phases, adds that sum into the gradient register, and uncomputes the sum. That
/// doubles the ANDs, but the lanes then wait for each other only over one addition.
pub(super) struct TransformsOnLanes {
    pub(super) registers: Vec<(Register, Transform)>,
    pub(super) lanes: usize,
}

/// The phase that one qubit controls: the value of the bits below it, in units of `2^-(bits + 1)` turns.
#[derive(Clone, Copy)]
struct ControlledPhase {
    control: Qubit,
    lower: Register,
}

impl ControlledPhase {
    fn bits(self) -> usize {
        self.lower.width + 1
    }

    /// The work qubits follow the total.
    fn add(self, total: Register, direction: Direction, sink: &mut impl Sink) {
        let masked = Register {
            first: total.end(),
            width: self.lower.width,
        };
        let ands = || {
            let pairs = self.lower.qubits().zip(masked.qubits());
            pairs.map(|(own, and)| [self.control, own, and])
        };
        sink.push_all(ands().map(Op::And));
        Adder {
            addend: masked,
            total: total.highest(self.bits()),
        }
        .emit(direction, masked.end(), sink);
        sink.push_all(ands().map(Op::Unand));
    }

    fn cost(self, direction: Direction) -> ArithmeticCost {
        let adding = Adder {
            addend: self.lower,
            total: of_width(self.bits()),
        }
        .cost(direction);
        ArithmeticCost {
            ands: adding.ands + self.lower.width as u128,
            scratch: adding.scratch + self.lower.width,
            ..adding
        }
    }
}

fn of_width(width: usize) -> Register {
    Register { first: 0, width }
}

impl TransformsOnLanes {
    fn layers(&self) -> usize {
        let widths = self.registers.iter().map(|own| own.0.width);
        widths.max().unwrap_or(0)
    }

    /// The bits of the widest sum.
    fn phase_bits(&self) -> usize {
        let bits = self.registers.iter().map(|own| own.1.reach + 1);
        bits.max().unwrap_or(0)
    }

    /// A lane holds its sum, the masked bits, and the carries.
    fn lane_width(&self) -> usize {
        3 * self.phase_bits()
    }

    fn phases(&self, direction: Direction, layer: usize, lane: usize) -> Vec<ControlledPhase> {
        let own = self.registers.iter().skip(lane).step_by(self.lanes);
        own.filter_map(|&(register, transform)| {
            transform.phase(register, transform.bit_of(direction, layer)?)
        })
        .collect()
    }

    /// The cost of one direction, without its Hadamards.
    pub(super) fn needs(&self, direction: Direction) -> Needs {
        let mut cost = ArithmeticCost {
            scratch: self.lanes * self.lane_width(),
            ..ArithmeticCost::default()
        };
        for layer in 0..self.layers() {
            for lane in 0..self.lanes {
                let phases = self.phases(direction, layer, lane);
                let Some(sum) = phases.iter().map(|own| own.bits()).max().map(of_width) else {
                    continue;
                };
                let there_and_back = |own: &ControlledPhase| {
                    own.cost(Direction::Compute) + own.cost(Direction::Uncompute)
                };
                let adding = Adder {
                    addend: sum,
                    total: sum,
                };
                cost = cost + phases.iter().map(there_and_back).sum() + adding.cost(direction);
            }
        }
        Needs {
            cost,
            phase_bits: self.phase_bits(),
        }
    }

    /// The lanes follow the gradient register.
    pub(super) fn emit(&self, direction: Direction, gradient: Register, sink: &mut impl Sink) {
        for layer in 0..self.layers() {
            let hadamards = || {
                self.registers.iter().filter_map(|(register, transform)| {
                    Some(Op::Gate(
                        Gate::H,
                        register.qubit(transform.bit_of(direction, layer)?),
                    ))
                })
            };
            sink.push_all(hadamards().filter(|_| direction == Direction::Compute));
            for lane in 0..self.lanes {
                let phases = self.phases(direction, layer, lane);
                let Some(width) = phases.iter().map(|own| own.bits()).max() else {
                    continue;
                };
                let sum = Register {
                    first: gradient.end() + lane * self.lane_width(),
                    width,
                };
                phases
                    .iter()
                    .for_each(|own| own.add(sum, Direction::Compute, sink));
                Adder {
                    addend: sum,
                    total: gradient.highest(width),
                }
                .emit(direction, sum.end(), sink);
                phases
                    .iter()
                    .for_each(|own| own.add(sum, Direction::Uncompute, sink));
            }
            sink.push(Op::Checkpoint);
            sink.push_all(hadamards().filter(|_| direction == Direction::Uncompute));
        }
    }
}
