//! Removes swaps by renaming the qubits of the later gates. The permutation that is left is undone by new swaps.

use super::stretch::{Stretch, marked};
use crate::circuit::gates::{Op, Qubit};

/// Brings each qubit back to its own place. `places` says where each one is.
fn restore(places: &mut [Qubit], ops: &mut Vec<Op>) {
    for qubit in 0..places.len() {
        // The qubit whose home this one stands in moves home, and takes this one to its own old place.
        while places[qubit].index() != qubit {
            let other = places[qubit].index();
            let (a, b) = (places[qubit], places[other]);
            ops.extend([Op::Cx(a, b), Op::Cx(b, a), Op::Cx(a, b)]);
            places.swap(qubit, other);
        }
    }
}

/// The same operator with fewer swaps, if there is one. Every measurement, reset and condition keeps its qubits.
pub(super) fn with_fewer_swaps(stretch: &Stretch) -> Option<Stretch> {
    let mut places: Vec<Qubit> = (0..stretch.qubits as u32).map(Qubit).collect();
    let (mut ops, mut is_permuted) = (Vec::new(), false);
    let mut old = marked(&stretch.ops).enumerate();
    while let Some((index, (op, is_free))) = old.next() {
        match stretch.ops[index..] {
            [Op::Cx(a, b), second, third, ..]
                if is_free && second == Op::Cx(b, a) && third == op =>
            {
                places.swap(a.index(), b.index());
                is_permuted = true;
                old.nth(1);
            }
            _ => {
                let may_move =
                    is_free && (op.gate_qubits().is_some() || matches!(op, Op::Barrier { .. }));
                if !may_move && std::mem::take(&mut is_permuted) {
                    restore(&mut places, &mut ops);
                }
                ops.push(op.map_qubits(|qubit| places[qubit.index()]));
            }
        }
    }
    restore(&mut places, &mut ops);
    (ops.len() < stretch.ops.len()).then_some(Stretch { ops, ..*stretch })
}
