//! Brings the wires of a tree back to one qubit each, in any order, after a walk.
//!
//! An elimination always gets there. A beam search that brings each qubit nearer to one wire gets most of the way in fewer CNOTs, and
//! the elimination ends it from wherever that is cheapest.

use super::tree::{Basis, Cnot, Tree};
use rustc_hash::FxHashSet;

/// A narrower search would take longer than the walk before it, for a few CNOTs.
const NARROWEST_BEAM: usize = 32;

/// Settles one leaf after another (PermRowCol: Meijer-van de Griend and Li, arXiv:2205.00724).
fn eliminate(tree: &Tree, basis: &mut Basis) -> Vec<Cnot> {
    let mut all = Vec::new();
    let mut open_wires: Vec<usize> = (0..tree.wires()).collect();
    let mut open_qubits = open_wires.clone();
    while open_wires.len() > 1 {
        let is_leaf = |wire: &usize| {
            tree.neighbours(*wire)
                .filter(|other| open_wires.contains(other))
                .count()
                == 1
        };
        let settled = |(wire, qubit): (usize, usize)| {
            let mut after = *basis;
            let mut cnots = tree.confine(&mut after, qubit, wire);
            for cnot in tree.collapse(after.coordinates(1 << qubit), wire) {
                after.apply(cnot);
                cnots.push(cnot);
            }
            (cnots, after, wire, qubit)
        };
        let leaves = open_wires.iter().copied().filter(is_leaf);
        let choices = leaves.flat_map(|wire| open_qubits.iter().map(move |&qubit| (wire, qubit)));
        let (cnots, after, wire, qubit) = choices
            .map(settled)
            .min_by_key(|own| own.0.len())
            .expect("a tree has a leaf");
        all.extend(cnots);
        *basis = after;
        open_wires.retain(|&other| other != wire);
        open_qubits.retain(|&other| other != qubit);
    }
    all
}

/// The search keeps `width` states at a time.
pub(super) fn restore(tree: &Tree, basis: &mut Basis, width: usize) -> Vec<Cnot> {
    if width < NARROWEST_BEAM {
        return eliminate(tree, basis);
    }
    let distances: Vec<u32> = (0..1 << tree.wires())
        .map(|mask| if mask == 0 { 0 } else { tree.distance(mask) })
        .collect();
    let disorder = |basis: &Basis| -> u32 {
        let of_a_qubit = |qubit: usize| {
            distances[usize::from(basis.coordinates(1 << qubit))]
                + distances[usize::from(basis.holders(qubit))]
        };
        (0..tree.wires()).map(of_a_qubit).sum()
    };
    let (cnots, mut met) = (tree.cnots(), FxHashSet::default());
    let mut beam = vec![(*basis, Vec::new())];
    let mut best = eliminate(tree, basis);
    while beam.first().is_some_and(|own| own.1.len() + 1 < best.len()) {
        let moved = |(from, cnot): (usize, Cnot)| {
            let mut after = beam[from].0;
            after.apply(cnot);
            (!met.contains(&after)).then(|| (disorder(&after), from, cnot, after))
        };
        let moves = (0..beam.len()).flat_map(|from| cnots.iter().map(move |&cnot| (from, cnot)));
        let mut moves: Vec<_> = moves.filter_map(moved).collect();
        moves.sort_by_key(|own| own.0);
        let fresh = moves
            .into_iter()
            .filter(|own| met.insert(own.3))
            .take(width);
        beam = fresh
            .map(|(_, from, cnot, after)| (after, [&beam[from].1[..], &[cnot]].concat()))
            .collect();
        if let Some((mut end, mut way)) = beam.first().cloned() {
            way.extend(eliminate(tree, &mut end));
            if way.len() < best.len() {
                (best, *basis) = (way, end);
            }
        }
    }
    best
}
