//! The sink that counts a compiled circuit, part by part, and measures its depths.

use super::{CircuitPart, Depth, Op, Qubit, Shape, Sink, Tally};
use crate::support::angle::eighth_turns;
use crate::support::bits::set_bits;
use crate::support::vector::{prefetch, vectorised};
use smallvec::SmallVec;
use std::hint::black_box;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct CircuitTally {
    /// The gates of each part, in the order of `CircuitPart`.
    pub(crate) parts: [Tally; 3],
    pub(crate) depth: u128,
    /// The most generic rotations on any path, and the most Toffolis that cost magic states.
    pub(crate) rotation_depth: u128,
    pub(crate) toffoli_depth: u128,
}

impl CircuitTally {
    pub(crate) fn total(&self) -> Tally {
        self.parts.into_iter().sum()
    }
}

pub(crate) struct Counter {
    finished: [Tally; 3],
    part: CircuitPart,
    current: Tally,
    /// The depths of all gates, and of generic rotations.
    depths: Depth<2>,
    /// It is followed from the first Toffoli on, which many circuits never reach.
    toffoli_depth: Option<Depth>,
    shape: Shape,
}

/// What some gates add to a counter, on whichever qubits they act. A qubit's new depth is the largest, over all the
/// qubits, of the old depth plus the longest path from there.
pub(crate) struct CountedGates {
    tally: Tally,
    /// For each qubit in turn, the longest paths from it to each qubit: in gates, and in generic rotations.
    paths: Vec<[i64; 2]>,
}

/// A level that is above every depth. A path of minus this length stands for no path.
const ABOVE_ALL: i64 = 1 << 62;

#[cold]
fn depth_of<const N: usize>(shape: &Shape) -> Depth<N> {
    let mut depth = Depth::default();
    depth.widen(shape.qubits, shape.bits());
    depth
}

impl Counter {
    pub(crate) fn new(shape: &Shape) -> Self {
        Self {
            finished: Default::default(),
            part: CircuitPart::Preparation,
            current: Tally::default(),
            depths: depth_of(shape),
            toffoli_depth: None,
            shape: shape.clone(),
        }
    }

    fn begin(&mut self, part: CircuitPart) {
        let finished = &mut self.finished[self.part as usize];
        *finished = *finished + std::mem::take(&mut self.current);
        self.part = part;
    }

    /// Adds CNOTs and generic rotations whose depths have been followed already.
    #[inline(always)]
    fn add_counts(&mut self, cnots: usize, rotations: usize) {
        let tally = &mut self.current;
        tally.two_qubit += cnots as u128;
        tally.clifford += cnots as u128;
        tally.single_qubit += rotations as u128;
        tally.rotations += rotations as u128;
    }

    /// Fetches the depths of this qubit and of the next few, which will soon be used.
    pub(crate) fn expect(&mut self, qubit: Qubit) {
        if let Some(levels) = self.depths.unconditional_levels() {
            [0, 3]
                .into_iter()
                .for_each(|offset| prefetch(levels.as_ptr().wrapping_add(qubit.index() + offset)));
        }
    }

    /// For each pair in turn, a CNOT from the control onto the target and then a generic rotation of the target.
    pub(crate) fn push_cnots_and_rotations(&mut self, controls: &[Qubit], targets: &[Qubit]) {
        const PAIRS_AHEAD: usize = 12;
        let pairs = controls.iter().zip(targets);
        let Some(levels) = self.plain_levels() else {
            return self
                .push_all(pairs.flat_map(|(&control, &target)| {
                    [Op::Cx(control, target), Op::Rz(target, 1.0)]
                }));
        };
        for (place, (control, target)) in pairs.enumerate() {
            if let Some(later) = controls.get(place + PAIRS_AHEAD) {
                prefetch(levels.as_ptr().wrapping_add(later.index()));
            }
            let [a, b] = [levels[control.index()], levels[target.index()]];
            let [depth, rotation_depth] = [a[0].max(b[0]) + 1, a[1].max(b[1])];
            levels[control.index()] = [depth, rotation_depth];
            levels[target.index()] = [depth + 1, rotation_depth + 1];
        }
        self.add_counts(controls.len(), controls.len());
    }

    /// The levels of the qubits, unless a condition or the depth of Toffolis needs each gate to be seen.
    #[inline(always)]
    fn plain_levels(&mut self) -> Option<&mut [[u64; 2]]> {
        self.depths
            .unconditional_levels()
            .filter(|_| self.toffoli_depth.is_none())
    }

    /// Finds what some gates would add, and leaves this counter as it is. They must act only on these qubits, and hold no
    /// Toffoli. Each qubit in turn starts far above the others, so that the depths then give the paths from it.
    pub(crate) fn rehearse(
        &mut self,
        qubits: &[Qubit],
        push: impl Fn(&mut Self),
    ) -> Option<CountedGates> {
        let levels = self.plain_levels()?;
        let before: Vec<_> = qubits.iter().map(|qubit| levels[qubit.index()]).collect();
        let (tally_before, mut paths) = (self.current, Vec::new());
        for start in qubits {
            self.plain_levels()?[start.index()] = [ABOVE_ALL as u64; 2];
            self.current = Tally::default();
            push(self);
            let levels = self.plain_levels()?;
            for (end, &level) in qubits.iter().zip(&before) {
                let reached = std::mem::replace(&mut levels[end.index()], level);
                paths.push(reached.map(|own| {
                    own.checked_sub(ABOVE_ALL as u64)
                        .map_or(-ABOVE_ALL, |length| length as i64)
                }));
            }
        }
        let tally = std::mem::replace(&mut self.current, tally_before);
        Some(CountedGates { tally, paths })
    }

    /// Adds the gates on these qubits. It is `None`, and adds nothing, if they must be pushed one by one.
    pub(crate) fn push_counted(&mut self, qubits: &[Qubit], gates: &CountedGates) -> Option<()> {
        let levels = self.plain_levels()?;
        let mut after = SmallVec::<[[i64; 2]; 32]>::from_elem([0; 2], qubits.len());
        vectorised(
            #[inline(always)]
            || {
                for (start, paths) in qubits.iter().zip(gates.paths.chunks_exact(qubits.len())) {
                    let before = levels[start.index()];
                    for (level, path) in after.iter_mut().zip(paths) {
                        for kind in 0..2 {
                            level[kind] =
                                level[kind].max(path[kind].wrapping_add(before[kind] as i64));
                        }
                    }
                }
            },
        );
        for (qubit, level) in qubits.iter().zip(after) {
            levels[qubit.index()] = level.map(|own| own as u64);
        }
        self.current = self.current + gates.tally;
        Some(())
    }

    pub(crate) fn counts(mut self) -> CircuitTally {
        self.begin(self.part);
        let [depth, rotation_depth] = self.depths.longest().map(u128::from);
        CircuitTally {
            parts: self.finished,
            depth,
            rotation_depth,
            toffoli_depth: self.toffoli_depth.map_or(0, |own| own.longest()[0].into()),
        }
    }
}

impl Sink for Counter {
    // All of it is inlined: an instruction that is passed on through memory takes twice the time.
    #[inline(always)]
    fn push(&mut self, op: Op) {
        if let Op::Begin(part) = op {
            self.begin(part);
        }
        let rotations = self.current.rotations;
        self.current.push(op);
        self.depths
            .add(op, [1, (self.current.rotations != rotations).into()]);
        let is_toffoli = matches!(op, Op::Ccx(_) | Op::And(_));
        if is_toffoli && self.toffoli_depth.is_none() {
            self.toffoli_depth = Some(depth_of(&self.shape));
        }
        if let Some(depth) = &mut self.toffoli_depth {
            depth.add(op, [is_toffoli.into()]);
        }
    }

    /// Every path through a ladder's last gates passes its rotation, so the new levels follow from the rotation's.
    #[inline(always)]
    fn push_ladder(&mut self, qubits: &[Qubit], angle: f64) {
        let Some(levels) = self
            .plain_levels()
            .filter(|_| eighth_turns(angle).is_none())
        else {
            return GateByGate(self).push_ladder(qubits, angle);
        };
        let [mut depth, mut rotation_depth] = levels[qubits[0].index()];
        for qubit in &qubits[1..] {
            let own = levels[qubit.index()];
            (depth, rotation_depth) = (depth.max(own[0]) + 1, rotation_depth.max(own[1]));
        }
        let rungs = qubits.len() - 1;
        for (place, qubit) in qubits.iter().enumerate() {
            let rungs_undone = rungs - place.saturating_sub(1);
            levels[qubit.index()] = [depth + 1 + rungs_undone as u64, rotation_depth + 1];
        }
        self.add_counts(2 * rungs, 1);
    }

    /// The targets' three depths are copied side by side and padded to one vector, since every control goes through them.
    fn push_fan_outs(&mut self, controls: &[Qubit], targets: &[Qubit], chosen: &[u64]) {
        let toffoli_levels = self
            .toffoli_depth
            .as_mut()
            .and_then(Depth::unconditional_levels);
        let Some((levels, toffoli_levels)) = self.depths.unconditional_levels().zip(toffoli_levels)
        else {
            return GateByGate(self).push_fan_outs(controls, targets, chosen);
        };
        let copy_of = |levels: &[[u64; 2]], toffoli_levels: &[[u64; 1]], qubit: &Qubit| {
            let [depth, rotation_depth] = levels[qubit.index()];
            [depth, rotation_depth, toffoli_levels[qubit.index()][0], 0]
        };
        let put_back = |levels: &mut [[u64; 2]],
                        toffoli_levels: &mut [[u64; 1]],
                        qubit: &Qubit,
                        copy: [u64; 4]| {
            (levels[qubit.index()], toffoli_levels[qubit.index()]) =
                ([copy[0], copy[1]], [copy[2]]);
        };
        let mut copies = [[0; 4]; u64::BITS as usize];
        for (copy, target) in copies.iter_mut().zip(targets) {
            *copy = copy_of(levels, toffoli_levels, target);
        }
        let mut cnots = 0;
        // With the weights hidden from it, the compiler treats the four depths alike.
        let weights = black_box([1, 0, 0, 0]);
        vectorised(
            #[inline(always)]
            || {
                for (control, &chosen) in controls.iter().zip(chosen) {
                    let mut level = copy_of(levels, toffoli_levels, control);
                    for place in set_bits(chosen) {
                        for kind in 0..4 {
                            level[kind] = level[kind].max(copies[place][kind]) + weights[kind];
                        }
                        copies[place] = level;
                    }
                    put_back(levels, toffoli_levels, control, level);
                    cnots += chosen.count_ones() as usize;
                }
            },
        );
        for (&copy, target) in copies.iter().zip(targets) {
            put_back(levels, toffoli_levels, target, copy);
        }
        self.add_counts(cnots, 0);
    }

    fn as_counter(&mut self) -> Option<&mut Counter> {
        Some(self)
    }
}

/// A counter that takes no shorter way.
struct GateByGate<'a>(&'a mut Counter);

impl Sink for GateByGate<'_> {
    #[inline(never)]
    fn push(&mut self, op: Op) {
        self.0.push(op);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::seeded;
    use rand::RngExt;
    use rand::seq::SliceRandom;

    #[test]
    fn the_shorter_ways_leave_every_qubit_at_the_same_depths() {
        let (shape, mut random) = (
            Shape {
                qubits: 8,
                ..Shape::default()
            },
            seeded(1),
        );
        let [mut quick, mut plain] = [(); 2].map(|()| Counter::new(&shape));
        let mut qubits: Vec<Qubit> = (0..8).map(Qubit).collect();
        for round in 0..400 {
            qubits.shuffle(&mut random);
            let length = random.random_range(1..5);
            let chosen = [(); 2].map(|()| random.random_range(0..64));
            let angle = [0.3, 0.3, std::f64::consts::FRAC_PI_4][round % 3];
            quick.push_ladder(&qubits[..length], angle);
            GateByGate(&mut plain).push_ladder(&qubits[..length], angle);
            quick.push_fan_outs(&qubits[6..], &qubits[..6], &chosen);
            GateByGate(&mut plain).push_fan_outs(&qubits[6..], &qubits[..6], &chosen);
            quick.push_cnots_and_rotations(&[qubits[5]; 2], &qubits[2..4]);
            plain.push_all(
                qubits[2..4]
                    .iter()
                    .flat_map(|&target| [Op::Cx(qubits[5], target), Op::Rz(target, 0.1)]),
            );
            // The gates are rehearsed on some qubits and added on others, and they leave the last qubit idle.
            let ladders = |sink: &mut Counter, own: &[Qubit]| {
                sink.push_ladder(&own[..length], angle);
                sink.push_ladder(&own[2..5], 0.3);
            };
            let counted = quick.rehearse(&qubits[2..], |own| ladders(own, &qubits[2..]));
            assert_eq!(counted.is_some(), round <= 200);
            if let Some(counted) = counted {
                quick.push_counted(&qubits[..6], &counted).unwrap();
                ladders(&mut plain, &qubits);
            }
            if round >= 200 {
                [&mut quick, &mut plain]
                    .into_iter()
                    .for_each(|own| own.push(Op::And([qubits[0], qubits[4], qubits[6]])));
            }
            assert_eq!(
                quick.depths.unconditional_levels(),
                plain.depths.unconditional_levels()
            );
        }
        assert_eq!(quick.counts(), plain.counts());
    }
}
