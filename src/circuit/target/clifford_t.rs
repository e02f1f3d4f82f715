//! The `clifford-t` target: each rotation becomes a draw of its channel, and each Toffoli its circuit.

use crate::circuit::gates::{Bit, Condition, Gate, Op, Qubit, Sink, expand_toffoli};
use crate::circuit::synthesis::{Channel, ChannelSink};
use crate::support::angle::eighth_turns;
use crate::support::error::Result;
use crate::support::random::{Random, stream};

/// The wires that the target adds, if it needs them.
#[derive(Clone, Copy)]
pub(super) struct Spare {
    /// Takes the measurement that uncomputes an AND, and a fallback's.
    pub(super) outcome: Bit,
    /// A fallback's. It is 0 between rotations.
    pub(super) ancilla: Qubit,
}

pub(super) struct CliffordT<S> {
    spare: Spare,
    random: Random,
    /// The instructions that opened the conditional in force.
    guard: Vec<Op>,
    next: S,
}

impl<S: Sink> CliffordT<S> {
    pub(super) fn new(spare: Spare, seed: u64, next: S) -> Self {
        Self {
            spare,
            random: stream(seed, "mixture", 0),
            guard: Vec::new(),
            next,
        }
    }

    fn rotate(&mut self, qubit: Qubit, channel: &Channel) {
        let draw = channel.draw(&mut self.random);
        let Some(fallback) = draw.fallback else {
            return draw.word.for_each_op(qubit, |op| self.next.push(op));
        };
        let Spare { outcome, ancilla } = self.spare;
        self.next.push(Op::Cx(qubit, ancilla));
        draw.word.for_each_op(ancilla, |op| self.next.push(op));
        self.next.push(Op::Cx(qubit, ancilla));
        // Conditionals do not nest. Where this one did not hold, the ancilla is still 0.
        if !self.guard.is_empty() {
            self.next.push(Op::EndIf);
        }
        self.next.push_all([
            Op::Measure(ancilla, outcome),
            Op::If(Condition::is_set(outcome)),
        ]);
        self.rotate(qubit, &fallback.correction);
        self.next.push_all([Op::Gate(Gate::X, ancilla), Op::EndIf]);
        self.next.push_all(self.guard.iter().copied());
    }
}

impl<S: Sink> ChannelSink for CliffordT<S> {
    fn push(&mut self, op: Op, channel: Option<&Channel>) {
        match op {
            Op::Clause(_) | Op::If(_) => self.guard.push(op),
            Op::EndIf | Op::While | Op::Store(_) => self.guard.clear(),
            _ => {}
        }
        match (op, channel) {
            (Op::Rz(qubit, _), Some(channel)) => self.rotate(qubit, channel),
            (Op::Rz(qubit, angle), None) => {
                let gates = eighth_turns(angle).map_or(&[][..], Gate::t_power);
                self.next
                    .push_all(gates.iter().map(|&gate| Op::Gate(gate, qubit)));
            }
            // Measured in the X basis, the AND leaves at worst the phase of a CZ on its inputs.
            (Op::Unand([a, b, and]), _) => self.next.push_all([
                Op::Gate(Gate::H, and),
                Op::Measure(and, self.spare.outcome),
                Op::If(Condition::is_set(self.spare.outcome)),
                Op::Cz(a, b),
                Op::Gate(Gate::X, and),
                Op::EndIf,
            ]),
            _ => expand_toffoli(op, |op| self.next.push(op)),
        }
    }

    fn status(&mut self) -> Result<()> {
        self.next.status()
    }

    fn finish(&mut self) -> Result<()> {
        self.next.finish()
    }
}
