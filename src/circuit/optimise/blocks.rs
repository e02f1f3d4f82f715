//! Blocks on two qubits, rewritten with at most three entangling gates.

use super::kak::Kak;
use super::runs::{Axis, cheapest_word, euler_word, hard_gates};
use super::stretch::{Budget, Edits, ROUNDING, Stretch, marked, single_qubit};
use crate::circuit::gates::{Gate, Matrix, Op, Qubit};
use crate::support::angle::eighth_turns;

const PAIR: [Qubit; 2] = [Qubit(0), Qubit(1)];

/// Which blocks are rewritten, and in which gates.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// Rewrites the blocks that then take fewer partly entangling gates.
    FewerEntanglers,
    /// Rewrites the blocks that then take fewer CNOTs or hard gates, and no more of either.
    NoLoss,
    /// Rewrites the blocks with rotations that then take fewer CNOTs. Their new one-qubit gates may merge later.
    FewerCnots,
    /// Rewrites every block that then takes fewer CNOTs, even one of Cliffords and T gates alone.
    AlwaysFewerCnots,
}

struct TwoQubitBlock {
    qubits: [Qubit; 2],
    places: Vec<usize>,
    entanglers: usize,
    /// The place of the block's first two-qubit gate. The whole block can stand there.
    anchor: usize,
}

/// Visits each longest block that has two entangling gates or more.
fn for_each_block(ops: &[Op], qubits: usize, mut visit: impl FnMut(&TwoQubitBlock)) {
    let mut blocks = Vec::<TwoQubitBlock>::new();
    // Each qubit's block, or else its one-qubit gates that the next block will take.
    let mut open: Vec<Option<usize>> = vec![None; qubits];
    let mut waiting = vec![Vec::new(); qubits];
    let mut unused = Vec::new();
    let mut close = |qubit: Qubit,
                     open: &mut [Option<usize>],
                     blocks: &[TwoQubitBlock],
                     unused: &mut Vec<usize>| {
        if let Some(index) = open[qubit.index()] {
            blocks[index]
                .qubits
                .iter()
                .for_each(|qubit| open[qubit.index()] = None);
            unused.push(index);
            if blocks[index].entanglers > 1 {
                visit(&blocks[index]);
            }
        }
    };
    for (place, (op, is_free)) in marked(ops).enumerate() {
        match op {
            _ if is_free && let Some(qubit) = single_qubit(op) => match open[qubit.index()] {
                Some(index) => blocks[index].places.push(place),
                None => waiting[qubit.index()].push(place),
            },
            Op::Cx(a, b) | Op::Cz(a, b) | Op::Rzz(a, b, _) if is_free => {
                let shared = open[a.index()].filter(|_| open[a.index()] == open[b.index()]);
                let index = shared.unwrap_or_else(|| {
                    [a, b]
                        .into_iter()
                        .for_each(|qubit| close(qubit, &mut open, &blocks, &mut unused));
                    let index = unused.pop().unwrap_or(blocks.len());
                    blocks.extend((index == blocks.len()).then(|| TwoQubitBlock {
                        qubits: [a, b],
                        places: Vec::new(),
                        entanglers: 0,
                        anchor: 0,
                    }));
                    let block = &mut blocks[index];
                    (block.qubits, block.entanglers, block.anchor) = ([a, b], 0, place);
                    block.places.clear();
                    for qubit in [a, b] {
                        block.places.append(&mut waiting[qubit.index()]);
                        open[qubit.index()] = Some(index);
                    }
                    index
                });
                blocks[index].places.push(place);
                blocks[index].entanglers += 1;
            }
            _ => op.for_each_qubit(|qubit| {
                close(qubit, &mut open, &blocks, &mut unused);
                waiting[qubit.index()].clear();
            }),
        }
    }
    (0..qubits as u32).for_each(|index| close(Qubit(index), &mut open, &blocks, &mut unused));
}

/// With its angles snapped, and any that are 0 in the places of YY and then of XX.
fn arranged(mut kak: Kak, mut budget: Budget) -> Kak {
    kak.angles = kak.angles.map(|angle| budget.snapped(angle));
    let once = kak.cycled();
    let twice = once.cycled();
    let gaps = |kak: &Kak| (kak.angles[1] != 0.0, kak.angles[0] != 0.0);
    [once, twice].into_iter().fold(kak, |best, other| {
        if gaps(&other) < gaps(&best) {
            other
        } else {
            best
        }
    })
}

fn as_entanglers(angles: [f64; 3]) -> Vec<Op> {
    let mut ops = Vec::new();
    for (axis, angle) in [Axis::X, Axis::Y, Axis::Z]
        .into_iter()
        .zip(angles)
        .filter(|part| part.1 != 0.0)
    {
        let onto_z: Vec<Op> = PAIR
            .into_iter()
            .flat_map(|qubit| axis.onto_z(qubit))
            .collect();
        ops.extend(
            onto_z
                .iter()
                .copied()
                .chain([Op::Rzz(PAIR[0], PAIR[1], angle)])
                .chain(Op::undo(&onto_z)),
        );
    }
    ops
}

/// A CNOT turns XX into X on its control, ZZ into Z on its target, and YY into `-XZ`. A CZ turns that
/// last one into X too, and the second CZ and CNOT together are one controlled Y (Vidal and Dawson,
/// arXiv:quant-ph/0307177).
fn as_cnots([xx, yy, zz]: [f64; 3]) -> Vec<Op> {
    let [a, b] = PAIR;
    let (cnot, gate) = (Op::Cx(a, b), Op::Gate);
    let rx = |angle| [gate(Gate::H, a), Op::Rz(a, angle), gate(Gate::H, a)];
    let cz = [gate(Gate::H, b), cnot, gate(Gate::H, b)];
    let start = [&[cnot][..], &rx(xx), &[Op::Rz(b, zz)]].concat();
    match (xx, yy, eighth_turns(zz)) {
        (0.0, 0.0, Some(0)) => Vec::new(),
        (0.0, 0.0, Some(2 | 6)) => [&cz[..], &[Op::Rz(a, zz), Op::Rz(b, zz)]].concat(),
        (_, 0.0, _) => [&start[..], &[cnot]].concat(),
        _ => [
            &start[..],
            &cz,
            &rx(-yy),
            &[
                gate(Gate::Sdg, b),
                cnot,
                gate(Gate::S, b),
                gate(Gate::Sdg, a),
            ],
        ]
        .concat(),
    }
}

/// The new gates and their error, if the rule takes them.
fn rewritten(old: &[Op], entanglers: usize, rule: Rule, budget: Budget) -> Option<(Vec<Op>, f64)> {
    let unitary = Matrix::<4>::of_circuit(old.iter().copied());
    let kak = arranged(Kak::of(&unitary), budget);
    let core = if rule == Rule::FewerEntanglers {
        as_entanglers(kak.angles)
    } else {
        as_cnots(kak.angles)
    };
    let count = core
        .iter()
        .filter(|&&op| single_qubit(op).is_none())
        .count();
    let hard = hard_gates(old.iter().copied());
    let may_gain =
        count < entanglers || (rule == Rule::NoLoss && count == entanglers && hard[0] > 3);
    if !may_gain || (rule == Rule::FewerCnots && hard[0] == 0) {
        return None;
    }
    let local = |(gate, qubit)| match rule {
        Rule::FewerEntanglers => euler_word(gate, qubit, [Axis::Z; 2], budget),
        _ => cheapest_word(gate, qubit, [Axis::Z; 2], budget),
    };
    let mut new: Vec<Op> = kak.before.into_iter().zip(PAIR).flat_map(local).collect();
    new.extend(
        core.into_iter()
            .chain(kak.after.into_iter().zip(PAIR).flat_map(local)),
    );
    let new_hard = hard_gates(new.iter().copied());
    if rule == Rule::NoLoss && (new_hard > hard || (count, new_hard) == (entanglers, hard)) {
        return None;
    }
    let error = Matrix::of_circuit(new.iter().copied()).distance_up_to_phase(&unitary);
    (error <= ROUNDING + budget.share * hard[0].max(1) as f64).then_some((new, error))
}

/// False if none was rewritten.
pub(super) fn resynthesise(stretch: &mut Stretch, rule: Rule) -> bool {
    let mut edits = Edits::default();
    let mut budget = stretch.budget;
    let mut old = Vec::new();
    for_each_block(&stretch.ops, stretch.qubits, |block| {
        let onto_pair = |qubit: Qubit| PAIR[usize::from(qubit == block.qubits[1])];
        old.clear();
        old.extend(
            block
                .places
                .iter()
                .map(|&place| stretch.ops[place].map_qubits(onto_pair)),
        );
        if let Some((new, error)) = rewritten(&old, block.entanglers, rule, budget) {
            budget.charge(error);
            let back = |op: Op| op.map_qubits(|qubit| block.qubits[qubit.index()]);
            edits.replace(&block.places, block.anchor, new.into_iter().map(back));
        }
    });
    stretch.budget = budget;
    edits.apply(&mut stretch.ops)
}
