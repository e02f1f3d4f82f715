//! The pass to a machine's native gates.
//!
//! One-qubit gates emit nothing, and only change their qubit's frame. An entangling gate acts about the two frames' Z axes, so
//! pulses are spent only to bring those axes where the machine acts: the equator for MS, and a pole for ZZ and CZ. A partly
//! entangling gate has an angle of at most a quarter of a turn.

use super::frame::{Frame, at_pole, tidy};
use super::ionq;
use super::pulses::Pulses;
use crate::circuit::gates::{Gate, Op, Quaternion, Qubit, Sink};
use crate::support::angle::to_turns;
use crate::support::error::Result;
use std::f64::consts::{FRAC_PI_2, TAU};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entangler {
    Ms,
    /// IonQ's ZZ, whose angle is never negative.
    Zz,
    Cz,
    /// Quantinuum's ZZ, whose angle has either sign.
    Rzz,
}

pub(super) struct Native<S> {
    pulses: Pulses,
    entangler: Entangler,
    frames: Vec<Quaternion>,
    /// An `If` and its instructions so far.
    conditional: Vec<Op>,
    barrier: Vec<Qubit>,
    next: S,
}

impl<S: Sink> Native<S> {
    pub(super) fn new(pulses: Pulses, entangler: Entangler, qubits: usize, next: S) -> Self {
        Self {
            pulses,
            entangler,
            frames: vec![Quaternion::IDENTITY; qubits],
            conditional: Vec::new(),
            barrier: Vec::new(),
            next,
        }
    }

    fn owe(&mut self, qubit: Qubit, gate: Quaternion) {
        self.frames[qubit.index()] = gate * self.frames[qubit.index()];
    }

    fn axis(&self, qubit: Qubit) -> [f64; 3] {
        self.frames[qubit.index()].z_axis()
    }

    fn frame(&mut self, qubit: Qubit) -> Frame<'_> {
        Frame {
            qubit,
            owed: &mut self.frames[qubit.index()],
            sink: &mut self.next,
        }
    }

    /// `pole` is 1 or -1.
    fn bring_to_pole(&mut self, qubit: Qubit, pole: f64) {
        self.pulses
            .bring_to_pole(&mut self.frame(qubit), Some(pole));
    }

    /// Returns the pole.
    fn bring_to_either_pole(&mut self, qubit: Qubit) -> f64 {
        self.pulses.bring_to_pole(&mut self.frame(qubit), None);
        self.axis(qubit)[2].signum()
    }

    fn settle(&mut self, qubit: Qubit) {
        self.pulses.settle(&mut self.frame(qubit));
    }

    fn settle_all(&mut self) {
        (0..self.frames.len() as u32).for_each(|index| self.settle(Qubit(index)));
    }

    /// `exp(-i pi turns ZZ)`, for `turns` from -1/2 to 1/2.
    fn entangle(&mut self, a: Qubit, b: Qubit, mut turns: f64) {
        turns = tidy(turns);
        let pole = |qubit| {
            Some(self.axis(qubit))
                .filter(|&axis| at_pole(axis))
                .map(|axis| axis[2].signum())
        };
        let poles = [a, b].map(pole);
        let wrong_way = self.entangler == Entangler::Zz
            && matches!(poles, [Some(p), Some(q)] if p * q * turns < 0.0);
        // Half a turn is only ZZ, which brings the angle into range and can mend a quarter's sign.
        if turns.abs() > 0.25 || (turns.abs() == 0.25 && wrong_way) {
            turns -= 0.5f64.copysign(turns);
            [a, b]
                .into_iter()
                .for_each(|qubit| self.owe(qubit, Quaternion::of(Gate::Z)));
        }
        if turns == 0.0 {
            return;
        }
        match self.entangler {
            Entangler::Ms => {
                let first = ionq::bring_to_equator(&mut self.frame(a))
                    + if turns < 0.0 { 0.5 } else { 0.0 };
                let second = ionq::bring_to_equator(&mut self.frame(b));
                self.next
                    .push(Op::Ms(a, b, [tidy(first), tidy(second), turns.abs()]));
            }
            Entangler::Zz => {
                // A qubit that must move anyway goes to the pole that makes the angle positive.
                let (fixed, free) = if poles[0].is_some() { (a, b) } else { (b, a) };
                let pole = poles[0].or(poles[1]).unwrap_or(1.0);
                self.bring_to_pole(fixed, pole);
                self.bring_to_pole(free, pole * turns.signum());
                self.next.push(Op::Zz(a, b, turns.abs()));
            }
            Entangler::Rzz => {
                let sign = self.bring_to_either_pole(a) * self.bring_to_either_pole(b);
                self.next.push(Op::QuantinuumZz(a, b, sign * TAU * turns));
            }
            Entangler::Cz => {
                for op in [Op::Cx(a, b), Op::Rz(b, TAU * turns), Op::Cx(a, b)] {
                    self.lower(op);
                }
            }
        }
    }

    fn controlled_z(&mut self, a: Qubit, b: Qubit) {
        if self.entangler == Entangler::Cz {
            // A frame at the south pole holds an X, which passes a CZ and leaves a Z on the other qubit.
            let poles = [a, b].map(|qubit| self.bring_to_either_pole(qubit));
            for (pole, other) in poles.into_iter().zip([b, a]) {
                if pole < 0.0 {
                    self.owe(other, Quaternion::of(Gate::Z));
                }
            }
            return self.next.push(Op::Cz(a, b));
        }
        self.entangle(a, b, 0.25);
        [a, b]
            .into_iter()
            .for_each(|qubit| self.owe(qubit, Quaternion::rz(-FRAC_PI_2)));
    }

    fn lower(&mut self, op: Op) {
        match op {
            Op::Gate(gate, qubit) => self.owe(qubit, Quaternion::of(gate)),
            Op::Rz(qubit, angle) => self.owe(qubit, Quaternion::rz(angle)),
            Op::Rzz(a, b, angle) => self.entangle(a, b, to_turns(angle)),
            Op::Cz(a, b) => self.controlled_z(a, b),
            Op::Cx(control, target) => {
                self.owe(target, Quaternion::of(Gate::H));
                self.controlled_z(control, target);
                self.owe(target, Quaternion::of(Gate::H));
            }
            Op::Measure(qubit, _) | Op::Reset(qubit) => {
                // With its axis in place before a reset too, the circuit can be checked outcome by outcome.
                if matches!(op, Op::Measure(..)) || self.pulses != Pulses::Ionq {
                    self.bring_to_pole(qubit, 1.0);
                }
                self.frames[qubit.index()] = Quaternion::IDENTITY;
                self.next.push(op);
            }
            Op::Barrier { qubit, last } => {
                // Only a Z rotation, which is no pulse, may cross.
                self.bring_to_pole(qubit, 1.0);
                self.barrier.push(qubit);
                if last {
                    self.next
                        .push_all(self.barrier.drain(..).map(|own| Op::Barrier {
                            qubit: own,
                            last: own == qubit,
                        }));
                }
            }
            Op::Checkpoint | Op::While | Op::EndWhile => {
                self.settle_all();
                self.next.push(op);
            }
            _ => self.next.push(op),
        }
    }

    /// A frame cannot depend on a classical bit, so it is paid before the branch and within it.
    fn lower_conditional(&mut self) {
        let ops = std::mem::take(&mut self.conditional);
        let mut touched = Vec::new();
        ops.iter()
            .for_each(|op| op.for_each_qubit(|qubit| touched.push(qubit)));
        touched.iter().for_each(|&qubit| self.settle(qubit));
        ops.iter().for_each(|&op| self.lower(op));
        touched.iter().for_each(|&qubit| self.settle(qubit));
        self.next.push(Op::EndIf);
    }
}

impl<S: Sink> Sink for Native<S> {
    fn push(&mut self, op: Op) {
        match op {
            Op::EndIf => self.lower_conditional(),
            _ if matches!(op, Op::If(_)) || !self.conditional.is_empty() => {
                self.conditional.push(op)
            }
            _ => self.lower(op),
        }
    }

    fn status(&mut self) -> Result<()> {
        self.next.status()
    }

    fn finish(&mut self) -> Result<()> {
        self.settle_all();
        self.next.finish()
    }
}
