//! Phases and rotations under any number of controls. They use spare qubits where the job lends some, and otherwise
//! only their own (Barenco et al., arXiv:quant-ph/9503016).

use super::spare::SpareQubits;
use crate::circuit::gates::{Ancillas, Gate, Op, Qubit, many_controlled_z, narrowed_to_two};
use std::f64::consts::PI;

pub(super) struct Controller<'a> {
    spare: SpareQubits<'a>,
    pub(super) ops: Vec<Op>,
}

impl<'a> Controller<'a> {
    pub(super) fn new(spare: SpareQubits<'a>) -> Self {
        Self {
            spare,
            ops: Vec::new(),
        }
    }

    /// The ancillas of a gate on these qubits. A gate on three qubits or fewer needs none.
    fn ancillas(&self, qubits: &[Qubit]) -> Option<Ancillas> {
        self.spare.beside(qubits.get(3).and(Some(qubits))?)
    }

    /// The NOT in the fewest T gates, if it has many controls and the job lends it a qubit.
    fn not_with_ancillas(&self, controls: &[Qubit], target: Qubit) -> Option<Vec<Op>> {
        let qubits = [controls, &[target]].concat();
        let hadamard = [Op::Gate(Gate::H, target)];
        Some(
            [
                &hadamard[..],
                &many_controlled_z(&qubits, &self.ancillas(&qubits)?)?,
                &hadamard,
            ]
            .concat(),
        )
    }

    /// X on the target if all the controls are 1. With no spare qubit it is all Toffolis, which simulate quickly, and
    /// each control past two takes one of `borrowed`, in whatever state (lemma 7.2).
    pub(super) fn push_not(&mut self, controls: &[Qubit], target: Qubit, borrowed: &[Qubit]) {
        match *controls {
            [] => self.ops.push(Op::Gate(Gate::X, target)),
            [control] => self.ops.push(Op::Cx(control, target)),
            [a, b] => self.ops.push(Op::Ccx([a, b, target])),
            _ if let Some(ops) = self.not_with_ancillas(controls, target) => self.ops.extend(ops),
            [a, b, .., last] => {
                let borrowed = &borrowed[..controls.len() - 2];
                let rung = |k: usize| Op::Ccx([controls[k + 1], borrowed[k - 1], borrowed[k]]);
                for _ in 0..2 {
                    self.ops
                        .push(Op::Ccx([last, borrowed[borrowed.len() - 1], target]));
                    self.ops.extend((1..borrowed.len()).rev().map(rung));
                    self.ops.push(Op::Ccx([a, b, borrowed[0]]));
                    self.ops.extend((1..borrowed.len()).map(rung));
                }
            }
        }
    }

    /// An Rz on the target if all the controls are 1. Two NOTs between opposite rotations make it (lemma 7.9). With no
    /// spare qubit there are four NOTs, in which each half of the controls borrows the other.
    pub(super) fn push_rz(&mut self, angle: f64, controls: &[Qubit], target: Qubit) {
        let whole = match *controls {
            [] => return self.ops.push(Op::Rz(target, angle)),
            [control] => Some(vec![Op::Cx(control, target)]),
            _ => self.not_with_ancillas(controls, target),
        };
        if let Some(not) = whole {
            for sign in [1.0, -1.0] {
                self.ops.push(Op::Rz(target, sign * angle / 2.0));
                self.ops.extend(&not);
            }
            return;
        }
        let (low, high) = controls.split_at(controls.len() / 2);
        for (own, other, sign) in [(low, high, 1.0), (high, low, -1.0)].repeat(2) {
            self.ops.push(Op::Rz(target, sign * angle / 4.0));
            self.push_not(own, target, other);
        }
    }

    /// The phase on the state in which all these qubits are 1. In general that is an Rz on the last under the control
    /// of the rest, and half the phase on those.
    pub(super) fn push_phase(&mut self, phase: f64, qubits: &[Qubit]) {
        let Some((&last, rest)) = qubits.split_last() else {
            return self.ops.push(Op::GlobalPhase(phase));
        };
        let hadamard = Op::Gate(Gate::H, last);
        let ancillas = self.ancillas(qubits).unwrap_or_default();
        match *rest {
            _ if phase == 0.0 => {}
            [control] if phase == PI => self.ops.push(Op::Cz(control, last)),
            [a, b] if phase == PI => self.ops.extend([hadamard, Op::Ccx([a, b, last]), hadamard]),
            _ if phase == PI
                && let Some(ops) = many_controlled_z(qubits, &ancillas) =>
            {
                self.ops.extend(ops)
            }
            _ if let Some(clean) = ancillas.clean => {
                let (narrowing, pair) = narrowed_to_two(qubits, clean);
                self.ops.extend(&narrowing);
                self.push_phase(phase, &pair);
                self.ops.extend(Op::undo(&narrowing));
            }
            _ => {
                self.push_rz(phase, rest, last);
                self.push_phase(phase / 2.0, rest);
            }
        }
    }
}
