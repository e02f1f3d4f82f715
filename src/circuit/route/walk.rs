//! Searches for a short walk of CNOTs on a tree, in which each of some parities is on a wire at some time. It inserts no swaps.
//!
//! It is a beam search. A state holds every parity's coordinates, 64 parities to a word, and a CNOT is scored by how near it brings
//! them all to one wire. It changes each distance by at most 1, so a few operations on words score it for all 64.

use super::restore::restore;
use super::tree::{Basis, Cnot, MOST_WIRES, Mask, Tree};
use crate::support::context::checkpoint;
use crate::support::vector::vectorised;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// A distance is under 32, and is held as this many planes of bits.
const PLANES: usize = 5;

/// What a parity gains as its distance falls from 2, 3, ... 7, and from any more than that. The nearest count most. These were
/// tuned on the potentials of two buses, where falls of 0.3 to 0.7 a step changed a walk by under a tenth.
const GAINS: [i32; 6] = [522, 266, 138, 74, 42, 26];
const GAIN_FROM_AFAR: i32 = 10;

/// What a visit gains. Walks differ by a few percent from one of these to the next, with no trend, so a wide beam tries them all.
const GAINS_OF_A_VISIT: [i32; 4] = [4000, 1500, 8000, 16_000];
const WIDE_BEAM: usize = 128;

/// A search that visits nothing for so many CNOTs goes straight to the nearest parity.
const PATIENCE: usize = 2 * MOST_WIRES;

/// How a walk ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Ending {
    /// Each wire holds one qubit again, in any order.
    Restored,
    /// The last wire's qubit is in no other wire. The walk can then be taken backward with another value in its place.
    LastQubitConfined,
}

pub(super) struct Walk {
    pub(super) cnots: Vec<Cnot>,
    pub(super) end: Basis,
}

/// The state of 64 parities.
#[derive(Clone, Copy, Default)]
struct Word {
    coordinates: [u64; MOST_WIRES],
    distances: [u64; PLANES],
    unvisited: u64,
}

#[derive(Clone)]
struct State {
    words: Vec<Word>,
    basis: Basis,
    left: usize,
    score: i64,
    /// Where this walk's last CNOT stands in the search's history.
    last: Option<usize>,
}

struct Search<'a> {
    tree: &'a Tree<'a>,
    cnots: Vec<Cnot>,
    /// What a parity gains as its distance falls from 1, 2, ... 8.
    gains: [i32; GAINS.len() + 2],
    /// Each CNOT that a state has taken, with the one before it.
    history: Vec<(Cnot, Option<usize>)>,
}

impl Word {
    /// The parities that a CNOT brings nearer, among those that it moves. `beyond` are those with a coordinate past its control.
    #[inline(always)]
    fn nearer(&self, cnot: Cnot, beyond: u64) -> u64 {
        self.coordinates[cnot.control] ^ beyond
    }

    #[inline(always)]
    fn at_distance(&self, distance: usize) -> u64 {
        let planes = self.distances.iter().enumerate();
        planes.fold(self.unvisited, |all, (plane, &bits)| {
            all & if distance >> plane & 1 == 1 {
                bits
            } else {
                !bits
            }
        })
    }
}

impl Search<'_> {
    fn first_state(&self, parities: &[Mask]) -> State {
        let mut words = vec![Word::default(); parities.len().div_ceil(64)];
        for (place, &parity) in parities.iter().enumerate() {
            let (word, bit, distance) = (
                &mut words[place / 64],
                place % 64,
                self.tree.distance(parity),
            );
            (0..MOST_WIRES)
                .for_each(|wire| word.coordinates[wire] |= u64::from(parity >> wire & 1) << bit);
            (0..PLANES)
                .for_each(|plane| word.distances[plane] |= u64::from(distance >> plane & 1) << bit);
            word.unvisited |= u64::from(distance > 0) << bit;
        }
        let left = words
            .iter()
            .map(|word| word.unvisited.count_ones() as usize)
            .sum();
        State {
            words,
            basis: Basis::new(),
            left,
            score: 0,
            last: None,
        }
    }

    /// What each of `self.cnots` would gain.
    #[inline(always)]
    fn gains_of_each_cnot(&self, state: &State) -> [i32; 2 * MOST_WIRES] {
        let parents = self.tree.parents;
        let mut gains = [0; 2 * MOST_WIRES];
        for word in state.words.iter().filter(|word| word.unvisited != 0) {
            // For each wire: the parities with a coordinate below it, below two of its children, and outside its subtree.
            let [mut below, mut twice, mut outside] = [[0u64; MOST_WIRES]; 3];
            for wire in (1..parents.len()).rev() {
                let own = below[wire] | word.coordinates[wire];
                twice[parents[wire]] |= below[parents[wire]] & own;
                below[parents[wire]] |= own;
            }
            let mut levels = [0; GAINS.len() + 1];
            (0..levels.len()).for_each(|level| levels[level] = word.at_distance(level + 1));
            let far = word.unvisited & (word.distances[3] | word.distances[4]);
            for (wire, &parent) in parents.iter().enumerate().skip(1) {
                let above = outside[parent]
                    | twice[parent]
                    | (below[parent] & !(below[wire] | word.coordinates[wire]));
                outside[wire] = above | word.coordinates[parent];
                for (place, beyond) in [(2 * wire - 2, below[wire]), (2 * wire - 1, above)] {
                    let cnot = self.cnots[place];
                    let (moved, nearer) =
                        (word.coordinates[cnot.target], word.nearer(cnot, beyond));
                    let [down, up] = [moved & nearer, moved & !nearer];
                    let count = |parities: u64| parities.count_ones() as i32;
                    let mut gain = GAIN_FROM_AFAR * (count(down & far) - count(up & far));
                    for (level, &own) in levels.iter().enumerate() {
                        gain += self.gains[level] * count(down & own)
                            - self.gains[level + 1] * count(up & own);
                    }
                    gains[place] += gain;
                }
            }
        }
        gains
    }

    #[inline(always)]
    fn take(&mut self, state: &mut State, cnot: Cnot) {
        let past_the_control = self.tree.side(cnot.control, cnot.target) ^ 1 << cnot.control;
        for word in state.words.iter_mut().filter(|word| word.unvisited != 0) {
            let beyond = (0..MOST_WIRES).fold(0, |all, wire| {
                all | (word.coordinates[wire] * u64::from(past_the_control >> wire & 1))
            });
            let (nearer, mut carry) = (word.nearer(cnot, beyond), word.coordinates[cnot.target]);
            word.coordinates[cnot.control] ^= carry;
            for plane in &mut word.distances {
                (*plane, carry) = (*plane ^ carry, carry & (*plane ^ nearer));
            }
            let visited = word.at_distance(0);
            word.unvisited ^= visited;
            state.left -= visited.count_ones() as usize;
        }
        state.basis.apply(cnot);
        self.history
            .push((cnot, state.last.replace(self.history.len())));
    }

    /// The best states that are one CNOT further, and that the search has not met.
    #[inline(always)]
    fn advance(
        &mut self,
        beam: &[State],
        width: usize,
        met: &mut FxHashSet<([Mask; MOST_WIRES], usize)>,
    ) -> Vec<State> {
        let mut moves = Vec::with_capacity(beam.len() * self.cnots.len());
        for (from, state) in beam.iter().enumerate() {
            let gains = self.gains_of_each_cnot(state);
            moves.extend((0..self.cnots.len()).map(|place| {
                (
                    -(state.score + i64::from(gains[place])),
                    from as u32,
                    place as u32,
                )
            }));
        }
        if moves.len() > 4 * width {
            moves.select_nth_unstable(4 * width);
            moves.truncate(4 * width);
        }
        moves.sort_unstable();
        let mut next = Vec::with_capacity(width);
        for (loss, from, place) in moves {
            let (from, cnot) = (&beam[from as usize], self.cnots[place as usize]);
            let mut basis = from.basis;
            basis.apply(cnot);
            if next.len() < width && met.insert((basis.values, from.left)) {
                let mut state = State {
                    score: -loss,
                    ..from.clone()
                };
                self.take(&mut state, cnot);
                next.push(state);
            }
        }
        next
    }

    fn go_to_the_nearest(&mut self, state: &mut State, parities: &[Mask]) {
        let unvisited = (0..parities.len())
            .filter(|place| state.words[place / 64].unvisited >> (place % 64) & 1 == 1);
        let nearest = unvisited
            .map(|place| state.basis.coordinates(parities[place]))
            .min_by_key(|&own| self.tree.distance(own));
        for cnot in nearest.map_or(Vec::new(), |own| {
            self.tree.collapse(own, own.trailing_zeros() as usize)
        }) {
            self.take(state, cnot);
        }
    }

    /// The states that have visited every parity, from the first layer of the search that has any and a few more.
    #[inline(always)]
    fn run(&mut self, parities: &[Mask], width: usize) -> Vec<State> {
        let mut beam = vec![self.first_state(parities)];
        let (mut met, mut finished) = (FxHashSet::default(), Vec::new());
        let mut best = beam[0].clone();
        let mut idle = 0;
        while !beam.is_empty() || finished.is_empty() {
            checkpoint();
            finished.extend(beam.extract_if(.., |state| state.left == 0));
            if finished.len() >= width || (!finished.is_empty() && idle > 2) {
                break;
            }
            beam = self.advance(&beam, width, &mut met);
            idle += 1;
            match beam.iter().min_by_key(|state| state.left) {
                Some(state) if state.left < best.left => (best, idle) = (state.clone(), 0),
                Some(_) if idle <= PATIENCE => {}
                _ if !finished.is_empty() => break,
                _ => {
                    self.go_to_the_nearest(&mut best, parities);
                    (beam, idle) = (vec![best.clone()], 0);
                }
            }
            if met.len() > 256 * width {
                met.clear();
            }
        }
        finished
    }
}

impl Walk {
    /// A walk from the basis in which wire k holds qubit k. The search keeps `width` states at a time.
    pub(super) fn through(tree: &Tree, parities: &[Mask], ending: Ending, width: usize) -> Self {
        if width < WIDE_BEAM {
            return Self::searched(tree, parities, ending, width, GAINS_OF_A_VISIT[0]);
        }
        let each = GAINS_OF_A_VISIT
            .par_iter()
            .map(|&gain| Self::searched(tree, parities, ending, width / 2, gain));
        each.collect::<Vec<_>>()
            .into_iter()
            .min_by_key(|walk| walk.cnots.len())
            .expect("there are gains to try")
    }

    fn searched(
        tree: &Tree,
        parities: &[Mask],
        ending: Ending,
        width: usize,
        gain_of_a_visit: i32,
    ) -> Self {
        let mut gains = [GAIN_FROM_AFAR; GAINS.len() + 2];
        gains[0] = gain_of_a_visit;
        gains[1..=GAINS.len()].copy_from_slice(&GAINS);
        let mut search = Search {
            gains,
            tree,
            cnots: tree.cnots(),
            history: Vec::new(),
        };
        // This is compiled for the processor's own instruction that counts bits.
        let finished = vectorised(
            #[inline(always)]
            || search.run(parities, width),
        );
        let ended = |state: &State, width: usize| {
            let places = std::iter::successors(state.last, |&place| search.history[place].1);
            let (mut cnots, mut end): (Vec<Cnot>, _) = (
                places.map(|place| search.history[place].0).collect(),
                state.basis,
            );
            cnots.reverse();
            cnots.extend(match ending {
                Ending::Restored => restore(tree, &mut end, width),
                Ending::LastQubitConfined => {
                    tree.confine(&mut end, tree.wires() - 1, tree.wires() - 1)
                }
            });
            Self { cnots, end }
        };
        let best = finished
            .iter()
            .min_by_key(|state| ended(state, 0).cnots.len());
        ended(best.expect("the search ends with a finished state"), width)
    }
}
