//! Phases under many controls, in Clifford+T with the help of other qubits.
//!
//! The Toffolis are right only up to phases that their inverses undo, and so take four T gates each (Maslov,
//! arXiv:1508.03273). Once some controls are known to be 1, they serve as ancillas for the others (Khattar and Gidney,
//! arXiv:2407.17966). A NOT with k controls takes `8k - 9` T gates with one clean ancilla, `8k - 8` with `(k - 2) / 2`
//! dirty ones, and from four controls on `16k - 40` with a single dirty one.

use super::Gate::{H, T, Tdg, X};
use super::{Op, Qubit};

/// Qubits that a gate may use, if it leaves them as they were.
#[derive(Default)]
pub(crate) struct Ancillas {
    /// A qubit that is known to be 0. One is enough.
    pub(crate) clean: Option<Qubit>,
    /// Qubits that may be in any state.
    pub(crate) dirty: Vec<Qubit>,
}

impl Ancillas {
    pub(crate) fn is_empty(&self) -> bool {
        self.clean.is_none() && self.dirty.is_empty()
    }
}

/// `outer`, then `inner`, and then the inverse of `outer`.
fn within(outer: &[Op], inner: &[Op]) -> Vec<Op> {
    outer
        .iter()
        .chain(inner)
        .copied()
        .chain(Op::undo(outer))
        .collect()
}

/// Around a CNOT onto the target, these gates give that CNOT this further control, up to phases.
fn one_more_control(control: Qubit, target: Qubit) -> [Op; 4] {
    [
        Op::Gate(H, target),
        Op::Gate(T, target),
        Op::Cx(control, target),
        Op::Gate(Tdg, target),
    ]
}

/// Flips the target if all the controls are 1, up to phases. Beyond three controls it takes a dirty qubit for each
/// further two, and leaves those changed.
fn toggle(controls: &[Qubit], target: Qubit, dirty: &[Qubit]) -> Vec<Op> {
    let gate = |gate| Op::Gate(gate, target);
    match *controls {
        [a, b] => within(&one_more_control(b, target), &[Op::Cx(a, target)]),
        [a, b, c] => within(
            &[&one_more_control(c, target)[..], &[gate(H)]].concat(),
            &z_up_to_a_phase([a, b], target),
        ),
        [ref inner @ .., b, c] => {
            let helper = Op::Cx(dirty[0], target);
            let turn = [
                gate(H),
                helper,
                gate(T),
                Op::Cx(b, target),
                gate(Tdg),
                helper,
            ];
            within(
                &[&one_more_control(c, target)[..], &turn].concat(),
                &toggle(inner, dirty[0], &dirty[1..]),
            )
        }
        _ => unreachable!("a toggle has two controls or more"),
    }
}

/// `Rz(pi)` on the target if both controls are 1.
fn z_up_to_a_phase([a, b]: [Qubit; 2], target: Qubit) -> [Op; 8] {
    let (gate, cx) = (
        |gate| Op::Gate(gate, target),
        |control| Op::Cx(control, target),
    );
    [
        gate(T),
        cx(a),
        gate(Tdg),
        cx(b),
        gate(T),
        cx(a),
        gate(Tdg),
        cx(b),
    ]
}

/// Returns a qubit that then holds the AND of `qubits`, provided that both of `ones` were 1.
fn push_and(qubits: &[Qubit], ones: [Qubit; 2], ops: &mut Vec<Op>) -> Qubit {
    let store = |pair: [Qubit; 2], target, ops: &mut Vec<Op>| {
        ops.push(Op::Gate(X, target));
        ops.extend(toggle(&pair, target, &[]));
        target
    };
    match *qubits {
        [only] => only,
        [a, b] => store([a, b], ones[0], ops),
        [a, b, ref rest @ ..] => {
            let pair = [store([a, b], ones[1], ops), push_and(rest, [a, b], ops)];
            store(pair, ones[0], ops)
        }
        [] => unreachable!("an AND has an input"),
    }
}

/// Gates after which the returned qubits are both 1 just if all of `qubits` were. There are at least three of those.
pub(crate) fn narrowed_to_two(qubits: &[Qubit], clean: Qubit) -> (Vec<Op>, [Qubit; 2]) {
    let mut ops = toggle(&qubits[..2], clean, &[]);
    let rest = push_and(&qubits[2..], [qubits[0], qubits[1]], &mut ops);
    (ops, [clean, rest])
}

/// The phase -1 on the state in which all of four qubits or more are 1. It is `None` if there is no ancilla.
pub(crate) fn many_controlled_z(qubits: &[Qubit], ancillas: &Ancillas) -> Option<Vec<Op>> {
    let (&last, controls) = qubits.split_last()?;
    if let Some(clean) = ancillas.clean {
        let (narrowing, [a, b]) = narrowed_to_two(controls, clean);
        return Some(within(
            &narrowing,
            &within(&[Op::Gate(H, last)], &[Op::Ccx([a, b, last])]),
        ));
    }
    // The two halves cancel unless the toggle flips the flag, so they may assume that its controls are 1.
    let (&flag, helpers) = ancillas.dirty.split_first()?;
    let (toggling, rest) = controls.split_at((controls.len() - 1).min(2 * helpers.len() + 3));
    let mut narrowing = Vec::new();
    let and = push_and(rest, [toggling[0], toggling[1]], &mut narrowing);
    let half = within(&narrowing, &z_up_to_a_phase([and, last], flag));
    let mut ops = within(&toggle(toggling, flag, helpers), &half);
    ops.extend(Op::undo(&half));
    Some(ops)
}
