//! One pass over the state: as many steps as can run within a tile that fits the cache.
//!
//! A tile is all the values of a few qubits, at one value of the rest. Its lowest places span the
//! vector lanes, along which no kernel moves amplitudes. A qubit there that has to be moved first
//! changes places with the one that can wait longest, and changes back before the pass ends.

use super::FusedStep;
use crate::circuit::gates::Matrix;
use crate::support::bits::set_bits;

pub(super) const LANE_BITS: usize = 4;

const TILE_BYTES: usize = 256 << 10;

/// Every tile holds the lowest qubits, so that memory is read in runs of this length.
const RUN_BYTES: usize = 512;

/// A mask of qubits, split into its places in the tile and its qubits outside.
#[derive(Clone, Copy)]
pub(super) struct Mask {
    pub(super) inside: usize,
    pub(super) outside: u64,
}

/// A step, by places in the tile.
pub(super) enum Kernel {
    One(usize, Matrix<2>),
    Two([usize; 2], Box<Matrix<4>>),
    Flip {
        target: usize,
        all: Mask,
        parity: Mask,
        odd: bool,
    },
    /// Sorted by the mask inside.
    Phase(Vec<(Mask, f64)>),
    /// An exchange of a lane's place and a higher one.
    Exchange {
        lane: usize,
        place: usize,
    },
}

pub(super) struct TileSweep {
    pub(super) kernels: Vec<Kernel>,
    /// The qubits outside the tile, and those along which its steps move amplitudes.
    pub(super) outside: u64,
    pub(super) moved: u64,
    /// The length of a run, and then where each run of the first tile starts, in amplitudes.
    pub(super) run_length: usize,
    pub(super) runs: Vec<usize>,
}

/// Places the bits of `value` on the qubits of `mask`.
pub(super) fn deposit(value: usize, mask: u64) -> u64 {
    set_bits(mask)
        .enumerate()
        .map(|(bit, qubit)| (value as u64 >> bit & 1) << qubit)
        .sum()
}

/// Which qubit is in which place of the tile, as the kernels go by.
struct Seating {
    qubits: Vec<usize>,
    places: [u8; 64],
    outside: u64,
    /// The place that each lane is exchanged with, if any.
    partners: [Option<usize>; LANE_BITS],
    kernels: Vec<Kernel>,
}

impl Seating {
    fn new(inside: u64, outside: u64) -> Self {
        let qubits: Vec<usize> = set_bits(inside).collect();
        let mut places = [0; 64];
        (0..)
            .zip(&qubits)
            .for_each(|(place, &qubit)| places[qubit] = place);
        Self {
            qubits,
            places,
            outside,
            partners: [None; LANE_BITS],
            kernels: Vec::new(),
        }
    }

    fn place(&self, qubit: usize) -> usize {
        self.places[qubit].into()
    }

    fn exchange(&mut self, lane: usize, place: usize) {
        self.places.swap(self.qubits[lane], self.qubits[place]);
        self.qubits.swap(lane, place);
        self.partners[lane] = self.partners[lane].is_none().then_some(place);
        self.kernels.push(Kernel::Exchange { lane, place });
    }

    fn send_home(&mut self, lane: usize) {
        if let Some(place) = self.partners[lane] {
            self.exchange(lane, place);
        }
    }

    /// Takes the qubits of the first of these steps out of the lanes.
    fn make_room(&mut self, moves: &[u64]) {
        while let Some(lane) = set_bits(moves[0])
            .map(|qubit| self.place(qubit))
            .find(|&place| place < LANE_BITS)
        {
            if self.partners[lane].is_some() {
                self.send_home(lane);
                continue;
            }
            let guest = |place: usize| {
                self.partners
                    .iter()
                    .position(|&partner| partner == Some(place))
            };
            let wait = |&place: &usize| {
                // A place with a lane's qubit in it gets its own back first, and both go to lanes.
                let displaced =
                    1 << self.qubits[place] | guest(place).map_or(0, |lane| 1 << self.qubits[lane]);
                let is_needed_now = moves[0] >> self.qubits[place] & 1 == 1;
                (
                    !is_needed_now,
                    moves
                        .iter()
                        .take_while(|&&own| own & displaced == 0)
                        .count(),
                    guest(place).is_none(),
                )
            };
            let place = (LANE_BITS..self.qubits.len())
                .max_by_key(wait)
                .expect("a tile has two places past its lanes");
            match guest(place) {
                Some(other) => self.send_home(other),
                None => self.exchange(lane, place),
            }
        }
    }

    fn split(&self, mask: u64) -> Mask {
        Mask {
            inside: set_bits(mask & !self.outside)
                .map(|qubit| 1 << self.places[qubit])
                .sum(),
            outside: mask & self.outside,
        }
    }

    fn add(&mut self, step: FusedStep) {
        let kernel = match step {
            FusedStep::One(qubit, gate) => Kernel::One(self.place(qubit), gate),
            FusedStep::Two(qubits, gate) => {
                Kernel::Two(qubits.map(|qubit| self.place(qubit)), gate)
            }
            FusedStep::Flip {
                target,
                all,
                parity,
                odd,
            } => Kernel::Flip {
                target: self.place(target),
                all: self.split(all),
                parity: self.split(parity),
                odd,
            },
            FusedStep::Phase(terms) => {
                let mut terms: Vec<_> = terms
                    .into_iter()
                    .map(|(mask, turns)| (self.split(mask), turns))
                    .collect();
                terms.sort_by_key(|term| term.0.inside);
                Kernel::Phase(terms)
            }
        };
        self.kernels.push(kernel);
    }
}

/// Tells of each step in turn whether it moves only these qubits, and need not wait for one that does not.
fn chooser(mut fits: impl FnMut(u64) -> bool) -> impl FnMut([u64; 2]) -> bool {
    let (mut moved_later, mut read_later) = (0, 0);
    move |[moved, read]| {
        let is_taken = (moved | read) & moved_later == 0 && moved & read_later == 0 && fits(moved);
        if !is_taken {
            moved_later |= moved;
            read_later |= read;
        }
        is_taken
    }
}

/// The tile's qubits, grown from `inside` by whichever next step lets it take the most steps for each
/// qubit that it adds.
fn best_tile(steps: &[FusedStep], mut inside: u64, tile_bits: usize) -> u64 {
    const LOOKAHEAD: usize = 256;
    let masks: Vec<[u64; 2]> = steps
        .iter()
        .take(LOOKAHEAD)
        .map(|step| [step.moved(), step.read()])
        .collect();
    let taken = |inside: u64| {
        let mut takes = chooser(|moved| moved & !inside == 0);
        masks.iter().filter(|&&step| takes(step)).count()
    };
    loop {
        let mut wider = Vec::new();
        let mut takes = chooser(|moved| {
            wider.extend(
                Some(inside | moved)
                    .filter(|&own| own != inside && own.count_ones() as usize <= tile_bits),
            );
            moved & !inside == 0
        });
        let so_far = masks.iter().filter(|&&step| takes(step)).count();
        drop(takes);
        let gain = |&own: &u64| 2 * (taken(own) - so_far) / (own & !inside).count_ones() as usize;
        match wider.into_iter().rev().max_by_key(gain) {
            Some(own) => inside = own,
            None => return inside,
        }
    }
}

impl TileSweep {
    /// Takes every step that fits and need not wait for one that does not. An amplitude has so many bytes.
    pub(super) fn take_from(steps: &mut Vec<FusedStep>, qubits: usize, bytes: usize) -> Self {
        let tile_bits = ((TILE_BYTES / bytes).ilog2() as usize).min(qubits);
        let run_bits = if tile_bits == qubits {
            qubits
        } else {
            (RUN_BYTES / bytes).ilog2() as usize
        };
        let (all, in_a_run) = ((1u64 << qubits) - 1, (1u64 << run_bits) - 1);
        let needed = if tile_bits == qubits {
            all
        } else {
            best_tile(steps, in_a_run, tile_bits)
        };
        let spare = set_bits(all & !needed).take(tile_bits - needed.count_ones() as usize);
        let inside = spare.fold(needed, |inside, qubit| inside | 1 << qubit);
        let mut takes = chooser(|moved| moved & !inside == 0);
        let taken: Vec<FusedStep> = steps
            .extract_if(.., |step| takes([step.moved(), step.read()]))
            .collect();

        let moves: Vec<u64> = taken.iter().map(FusedStep::moved).collect();
        let mut seating = Seating::new(inside, all & !inside);
        for (index, step) in taken.into_iter().enumerate() {
            seating.make_room(&moves[index..]);
            seating.add(step);
        }
        (0..LANE_BITS).for_each(|lane| seating.send_home(lane));
        Self {
            kernels: seating.kernels,
            outside: all & !inside,
            moved: moves.iter().fold(0, |all, own| all | own),
            run_length: 1 << run_bits,
            runs: (0..1 << (tile_bits - run_bits))
                .map(|index| deposit(index, inside & !in_a_run) as usize)
                .collect(),
        }
    }
}
