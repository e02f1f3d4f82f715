//! What the architectures take from a circuit's gates beyond their numbers: the active volume of its Cliffords, and its
//! longest chains of gates and of measurements that must be decoded.
//!
//! The blocks of each gate are those of Litinski and Nickerson, arXiv:2211.15465, table 1.

use crate::circuit::gates::{Depth, Gate, Op, Qubit, Shape, Sink, Tally};
use crate::circuit::synthesis::Synthesis;
use crate::support::angle::eighth_turns;
use serde::{Deserialize, Serialize};

const HADAMARD_BLOCKS: u128 = 3;
const S_BLOCKS: u128 = 5;
pub(super) const CNOT_BLOCKS: u128 = 4;

/// A CNOT or a CZ that depends on a measurement.
pub(super) const REACTIVE_CNOT_BLOCKS: u128 = 5;

/// A fan of CNOTs takes one and a half blocks for each, and these on top. A fan-in is priced as a fan of CZs, which takes
/// two, between two Hadamards.
pub(super) const FAN_OUT_BLOCKS: u128 = 3;
pub(super) const FAN_IN_BLOCKS: u128 = 2 + 2 * HADAMARD_BLOCKS;

/// A fallback has two CNOTs and a measurement beside its word.
const FALLBACK_LAYERS: u64 = 3;

/// The longest path through a circuit, as a function of the T gates of one rotation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Chain {
    pub(super) fixed: u128,
    pub(super) for_each_t: u128,
}

impl Chain {
    /// The line through the lengths at `t` and at `t + 1` T gates a rotation.
    fn through(t: u64, [at_t, at_the_next]: [u64; 2]) -> Self {
        let for_each_t = u128::from(at_the_next - at_t);
        Self {
            fixed: u128::from(at_t) - u128::from(t) * for_each_t,
            for_each_t,
        }
    }

    pub(super) fn length(self, t_per_rotation: u128) -> u128 {
        self.fixed + self.for_each_t * t_per_rotation
    }

    fn zip(self, other: Self, combine: impl Fn(u128, u128) -> u128) -> Self {
        Self {
            fixed: combine(self.fixed, other.fixed),
            for_each_t: combine(self.for_each_t, other.for_each_t),
        }
    }
}

/// The Cliffords here are the circuit's own, outside its Toffolis and its rotations. Paulis are free everywhere.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StreamCounts {
    pub(super) one_qubit_cliffords: u128,
    pub(super) two_qubit_cliffords: u128,
    /// The active volume of the Cliffords, with each run of CNOTs that share a control or a target as one gate.
    pub(super) clifford_blocks: u128,
    /// The measurements that are written out. The uncomputation of an AND is not one of them.
    pub(crate) measurements: u128,
    /// The measurements on one path, each of which must be decoded before the next is made.
    pub(super) reactions: Chain,
    /// The logical gates on one path.
    pub(super) layers: Chain,
}

impl StreamCounts {
    /// An upper bound from counts alone: no CNOTs fuse, and every gate waits for the one before it.
    pub(crate) fn one_after_another(
        gates: Tally,
        measurements: u128,
        synthesis: Synthesis,
    ) -> Self {
        let one_qubit_cliffords = gates.single_qubit - gates.rotations;
        let fallbacks = u128::from(synthesis.falls_back()) * gates.rotations;
        Self {
            one_qubit_cliffords,
            two_qubit_cliffords: gates.two_qubit,
            clifford_blocks: S_BLOCKS * one_qubit_cliffords + CNOT_BLOCKS * gates.two_qubit,
            measurements,
            reactions: Chain {
                fixed: gates.lone_t() + gates.toffoli + measurements + fallbacks,
                for_each_t: gates.rotations,
            },
            layers: Chain {
                fixed: gates.gates() + measurements + u128::from(FALLBACK_LAYERS) * fallbacks,
                for_each_t: 2 * gates.rotations,
            },
        }
    }

    /// Combines two circuits count by count.
    pub(crate) fn zip(self, other: Self, combine: impl Fn(u128, u128) -> u128) -> Self {
        Self {
            one_qubit_cliffords: combine(self.one_qubit_cliffords, other.one_qubit_cliffords),
            two_qubit_cliffords: combine(self.two_qubit_cliffords, other.two_qubit_cliffords),
            clifford_blocks: combine(self.clifford_blocks, other.clifford_blocks),
            measurements: combine(self.measurements, other.measurements),
            reactions: self.reactions.zip(other.reactions, &combine),
            layers: self.layers.zip(other.layers, &combine),
        }
    }

    /// The counts of a whole run, from those of some of its steps and from those of the same circuit with no step.
    pub(crate) fn scaled(self, without_steps: Self, sampled: u64, steps: u64) -> Self {
        self.zip(without_steps, |count, fixed| {
            fixed + count.saturating_sub(fixed) * u128::from(steps) / u128::from(sampled)
        })
    }
}

/// Consecutive CNOTs that share their control or their target.
#[derive(Clone, Copy)]
struct Fan {
    /// The qubits that all of its CNOTs have in that role.
    control: Option<Qubit>,
    target: Option<Qubit>,
    cnots: u128,
}

impl Fan {
    fn blocks(self) -> u128 {
        let overhead = match self.control {
            Some(_) => FAN_OUT_BLOCKS,
            None => FAN_IN_BLOCKS,
        };
        (CNOT_BLOCKS * self.cnots).min((3 * self.cnots).div_ceil(2) + overhead)
    }
}

/// The sink that finds a circuit's [`StreamCounts`], before its Toffolis and its rotations are lowered.
pub(crate) struct StreamMeter {
    counts: StreamCounts,
    /// The reactions and then the layers, each at `usual_t` and at one more T gate a rotation.
    depths: Depth<4>,
    usual_t: u64,
    /// All fallbacks share this qubit, as they do in the circuit that is written.
    fallback_ancilla: Option<Qubit>,
    fan: Option<Fan>,
    is_conditional: bool,
}

impl StreamMeter {
    /// `epsilon` is about the error of one rotation. It only decides which path is taken for the longest.
    pub(crate) fn new(shape: &Shape, synthesis: Synthesis, epsilon: f64) -> Self {
        let mut depths = Depth::default();
        depths.widen(shape.qubits + 1, shape.bits());
        Self {
            counts: StreamCounts::default(),
            depths,
            usual_t: synthesis.usual_t_gates(epsilon).clamp(1.0, 1000.0) as u64,
            fallback_ancilla: synthesis.falls_back().then_some(Qubit(shape.qubits as u32)),
            fan: None,
            is_conditional: false,
        }
    }

    pub(crate) fn counts(mut self) -> StreamCounts {
        self.end_fan();
        let [reactions, more_reactions, layers, more_layers] = self.depths.longest();
        StreamCounts {
            reactions: Chain::through(self.usual_t, [reactions, more_reactions]),
            layers: Chain::through(self.usual_t, [layers, more_layers]),
            ..self.counts
        }
    }

    fn end_fan(&mut self) {
        self.counts.clifford_blocks += self.fan.take().map_or(0, Fan::blocks);
    }

    fn add_layer(&mut self, op: Op, reactions: u64) {
        self.depths.add(op, [reactions, reactions, 1, 1]);
    }

    fn add_cnot(&mut self, control: Qubit, target: Qubit) {
        match &mut self.fan {
            Some(fan) if fan.control == Some(control) || fan.target == Some(target) => {
                fan.control = fan.control.filter(|&own| own == control);
                fan.target = fan.target.filter(|&own| own == target);
                fan.cnots += 1;
            }
            _ => {
                self.end_fan();
                self.fan = Some(Fan {
                    control: Some(control),
                    target: Some(target),
                    cnots: 1,
                });
            }
        }
    }

    fn add_gate(&mut self, gate: Gate, qubit: Qubit) {
        let blocks = match gate {
            // A Pauli is tracked in software, so it neither waits nor parts a fan.
            Gate::X | Gate::Y | Gate::Z => return,
            Gate::H => HADAMARD_BLOCKS,
            Gate::S | Gate::Sdg => S_BLOCKS,
            Gate::T | Gate::Tdg => 0,
        };
        self.end_fan();
        self.counts.one_qubit_cliffords += u128::from(!gate.is_t());
        self.counts.clifford_blocks += blocks;
        self.add_layer(Op::Gate(gate, qubit), gate.is_t().into());
    }

    /// Each T gate of a word waits for the last one's measurement, and has a Clifford after it.
    fn add_rotation(&mut self, qubit: Qubit) {
        self.end_fan();
        let t = self.usual_t;
        let word = [t, t + 1, 2 * t, 2 * t + 2];
        match self.fallback_ancilla {
            None => self.depths.add(Op::Gate(Gate::T, qubit), word),
            Some(ancilla) => {
                let around = [1, 1, FALLBACK_LAYERS, FALLBACK_LAYERS];
                let weights = std::array::from_fn(|k| word[k] + around[k]);
                self.depths.add(Op::Cx(qubit, ancilla), weights);
            }
        }
    }
}

impl Sink for StreamMeter {
    #[inline(never)]
    fn push(&mut self, op: Op) {
        match op {
            Op::Cx(control, target) if !self.is_conditional => {
                self.add_cnot(control, target);
                self.counts.two_qubit_cliffords += 1;
                self.add_layer(op, 0);
            }
            Op::Cx(..) | Op::Cz(..) => {
                self.end_fan();
                self.counts.two_qubit_cliffords += 1;
                self.counts.clifford_blocks += match self.is_conditional {
                    true => REACTIVE_CNOT_BLOCKS,
                    false => CNOT_BLOCKS,
                };
                self.add_layer(op, 0);
            }
            Op::Gate(gate, qubit) => self.add_gate(gate, qubit),
            Op::Rz(qubit, angle) => match eighth_turns(angle) {
                Some(power) => Gate::t_power(power)
                    .iter()
                    .for_each(|&gate| self.add_gate(gate, qubit)),
                None => self.add_rotation(qubit),
            },
            Op::Ccx(_) | Op::And(_) | Op::Unand(_) | Op::Measure(..) => {
                self.end_fan();
                self.counts.measurements += u128::from(matches!(op, Op::Measure(..)));
                self.add_layer(op, 1);
            }
            _ => {
                self.end_fan();
                if matches!(op, Op::If(_) | Op::EndIf) {
                    self.is_conditional = op != Op::EndIf;
                }
                self.depths.add(op, [0; 4]);
            }
        }
    }
}
