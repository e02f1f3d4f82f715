//! Runs of one-qubit gates: Cliffords in their shortest words, and the rest by Euler's three angles.

use super::stretch::{Budget, Edits, ROUNDING, Stretch, is_clifford, marked, single_qubit};
use crate::circuit::gates::{Gate, Op, Quaternion, Qubit};
use crate::support::angle::eighth_turns;
use smallvec::SmallVec;
use std::sync::LazyLock;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    Z,
    X,
    Y,
}

impl Axis {
    /// The gates that turn it into Z.
    pub(super) fn onto_z(self, qubit: Qubit) -> Word {
        let gates: &[Gate] = match self {
            Self::Z => &[],
            Self::X => &[Gate::H],
            Self::Y => &[Gate::Sdg, Gate::H],
        };
        gates.iter().map(|&gate| Op::Gate(gate, qubit)).collect()
    }
}

pub(super) type Word = SmallVec<[Op; 10]>;

/// The 24 one-qubit Cliffords, each with a shortest word.
static CLIFFORDS: LazyLock<Vec<(Quaternion, Vec<Gate>)>> = LazyLock::new(|| {
    let mut found = vec![(Quaternion::IDENTITY, Vec::new())];
    for next in 0..24 {
        for gate in [Gate::Z, Gate::X, Gate::S, Gate::Sdg, Gate::H, Gate::Y] {
            let unitary = Quaternion::of(gate) * found[next].0;
            if found.iter().all(|known| known.0.distance(unitary) > 0.1) {
                found.push((unitary, [&found[next].1[..], &[gate]].concat()));
            }
        }
    }
    found
});

pub(super) fn product(ops: impl IntoIterator<Item = Op>) -> Quaternion {
    let gates = ops.into_iter().filter_map(Quaternion::of_op);
    gates.fold(Quaternion::IDENTITY, |all, (_, gate)| gate * all)
}

fn shortest_word(clifford: Quaternion) -> &'static [Gate] {
    let overlap = |known: Quaternion| {
        known.w * clifford.w + known.x * clifford.x + known.y * clifford.y + known.z * clifford.z
    };
    CLIFFORDS
        .iter()
        .find(|known| overlap(known.0).abs() > 0.9)
        .map_or(&[], |known| &known.1)
}

/// A run, with the axes about which a rotation crosses the gates before and after it.
pub(super) struct Run<'a> {
    pub(super) qubit: Qubit,
    pub(super) places: &'a [usize],
    neighbours: [Option<Axis>; 2],
}

fn crossing_axis(op: Op, qubit: Qubit) -> Option<Axis> {
    match op {
        Op::Cx(_, target) if target == qubit => Some(Axis::X),
        Op::Cx(..) | Op::Cz(..) | Op::Rzz(..) => Some(Axis::Z),
        _ => None,
    }
}

/// Visits each longest run of two or more of the gates that belong.
pub(super) fn for_each_run(
    ops: &[Op],
    qubits: usize,
    belongs: impl Fn(Op) -> bool,
    mut visit: impl FnMut(Run),
) {
    let mut open = vec![(None, Vec::new()); qubits];
    let mut close = |(before, places): &mut (Option<Axis>, Vec<usize>), qubit, after| {
        if places.len() > 1 {
            visit(Run {
                qubit,
                places,
                neighbours: [*before, after],
            });
        }
        places.clear();
        *before = after;
    };
    for (place, (op, is_free)) in marked(ops).enumerate() {
        match single_qubit(op) {
            None if op.bounds_a_loop() => (0..)
                .zip(&mut open)
                .for_each(|(index, run)| close(run, Qubit(index), None)),
            Some(qubit) if is_free && belongs(op) => open[qubit.index()].1.push(place),
            _ => op.for_each_qubit(|qubit| {
                close(
                    &mut open[qubit.index()],
                    qubit,
                    crossing_axis(op, qubit).filter(|_| is_free),
                )
            }),
        }
    }
    (0..)
        .zip(&mut open)
        .for_each(|(index, run)| close(run, Qubit(index), None));
}

/// False if none could be shortened.
pub(super) fn shorten_cliffords(stretch: &mut Stretch) -> bool {
    let mut edits = Edits::default();
    for_each_run(&stretch.ops, stretch.qubits, is_clifford, |run| {
        let word = shortest_word(product(run.places.iter().map(|&place| stretch.ops[place])));
        if word.len() < run.places.len() {
            edits.replace(
                run.places,
                run.places[0],
                word.iter().map(|&gate| Op::Gate(gate, run.qubit)),
            );
        }
    });
    edits.apply(&mut stretch.ops)
}

/// The rotations that need synthesis, and the T gates.
pub(super) fn hard_gates(ops: impl IntoIterator<Item = Op>) -> [usize; 2] {
    let mut counts = [0; 2];
    for op in ops {
        match op {
            Op::Rz(_, angle) | Op::Rzz(_, _, angle) => match eighth_turns(angle) {
                None => counts[0] += 1,
                Some(power) => counts[1] += usize::from(power % 2),
            },
            Op::Gate(gate, _) => counts[1] += usize::from(gate.is_t()),
            _ => {}
        }
    }
    counts
}

/// The unitary as rotations about the first axis, a second, and the last. Angles are snapped free of charge.
pub(super) fn euler_word(
    unitary: Quaternion,
    qubit: Qubit,
    [first, last]: [Axis; 2],
    mut budget: Budget,
) -> Word {
    let [entry, exit] = [first, last].map(|axis| axis.onto_z(qubit));
    let inner = product(exit.iter().copied()) * unitary * product(entry.iter().copied()).inverse();
    let [mut before, tilt, mut after] = inner.euler_angles();
    let tilt = budget.snapped(tilt);
    // With no tilt the outer rotations are one, and with half a turn they are opposed.
    match eighth_turns(tilt) {
        Some(0) => (before, after) = (0.0, after + before),
        Some(4) => (before, after) = (0.0, after - before),
        _ => {}
    }
    let hadamard = Op::Gate(Gate::H, qubit);
    let mut word = entry;
    word.extend([
        Op::Rz(qubit, budget.snapped(before)),
        hadamard,
        Op::Rz(qubit, tilt),
        hadamard,
        Op::Rz(qubit, budget.snapped(after)),
    ]);
    word.extend(Op::undo(&exit));
    word
}

/// The Euler word with the fewest hard gates, and among those the one that is first in this order.
pub(super) fn cheapest_word(
    unitary: Quaternion,
    qubit: Qubit,
    preferred: [Axis; 2],
    budget: Budget,
) -> Word {
    let axes = [Axis::Z, Axis::X, Axis::Y];
    let others = axes
        .into_iter()
        .flat_map(|first| axes.map(|last| [first, last]));
    let words = [preferred]
        .into_iter()
        .chain(others)
        .map(|ends| euler_word(unitary, qubit, ends, budget));
    words
        .min_by_key(|word| hard_gates(word.iter().copied()))
        .unwrap_or_default()
}

/// Rewrites the runs that then have fewer hard gates. With `aligns`, it rewrites every run of two
/// rotations or more about its neighbours' axes, for `fold` to merge the outer ones.
pub(super) fn resynthesise(stretch: &mut Stretch, aligns: bool) -> bool {
    let mut edits = Edits::default();
    let mut budget = stretch.budget;
    for_each_run(
        &stretch.ops,
        stretch.qubits,
        |_| true,
        |run| {
            let old = || run.places.iter().map(|&place| stretch.ops[place]);
            let cost = hard_gates(old());
            if cost[0] < 2 {
                return;
            }
            let unitary = product(old());
            let ends = run.neighbours.map(|axis| axis.unwrap_or(Axis::Z));
            let word = match aligns {
                true => euler_word(unitary, run.qubit, ends, budget),
                false => cheapest_word(unitary, run.qubit, ends, budget),
            };
            let error = product(word.iter().copied()).distance(unitary);
            if (aligns || hard_gates(word.iter().copied()) < cost)
                && error <= ROUNDING + 3.0 * budget.share
            {
                budget.charge(error);
                edits.replace(run.places, run.places[0], word);
            }
        },
    );
    stretch.budget = budget;
    edits.apply(&mut stretch.ops)
}
