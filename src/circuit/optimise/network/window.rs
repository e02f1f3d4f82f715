//! Finds another circuit for a few gates on three qubits, by a depth-first search with tables of distances.
//!
//! Up to one-qubit Cliffords at its end, a Clifford on three qubits is one of 6,720 classes, and there are 27
//! entanglers. A circuit is a walk to the identity's class, on which each rotation's axis must come to lie on one qubit.

use super::pauli::{Element, Leg, LocalClifford, X, Z, anticommute};
use crate::support::bits::set_bits;
use crate::support::random::Random;
use rand::RngExt;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::LazyLock;

pub(super) const MOST_ROTATIONS: usize = 8;
const ENTANGLERS: usize = 27;

/// Distances are exact up to here. Longer ones are stored as one more, which is still a lower bound.
const LONGEST_EXACT: u8 = 4;

/// The circuits that one search may look at.
const MOST_VISITS: u32 = 200;

/// A Pauli operator on the three qubits, with two bits for each.
type Pauli = u8;

pub(super) type Elements = SmallVec<[Element; 16]>;

fn pauli(leg: Leg) -> Pauli {
    leg.axis << (2 * leg.qubit)
}

fn axis_on(pauli: Pauli, qubit: u32) -> u8 {
    pauli >> (2 * qubit) & 3
}

/// The qubit and the axis, if the operator acts on only one.
fn as_leg(pauli: Pauli) -> Option<Leg> {
    let qubit = pauli.trailing_zeros() / 2;
    let axis = pauli.checked_shr(2 * qubit)?;
    (axis < 4).then_some(Leg { qubit, axis })
}

fn commute(one: Pauli, other: Pauli) -> bool {
    let swapped = (other & 0b01_01_01) << 1 | (other >> 1) & 0b01_01_01;
    (one & swapped).count_ones().is_multiple_of(2)
}

/// The pairs of qubits are (0, 1), (0, 2) and (1, 2), with nine entanglers on each.
fn legs_of(entangler: usize) -> [Leg; 2] {
    let [first, second] = [[0, 1], [0, 2], [1, 2]][entangler / 9];
    [
        Leg {
            qubit: first,
            axis: (entangler / 3 % 3 + 1) as u8,
        },
        Leg {
            qubit: second,
            axis: (entangler % 3 + 1) as u8,
        },
    ]
}

fn entangler_of([a, b]: [Leg; 2]) -> usize {
    let [a, b] = if a.qubit < b.qubit { [a, b] } else { [b, a] };
    9 * (a.qubit + b.qubit - 1) as usize + usize::from(3 * (a.axis - 1) + b.axis - 1)
}

struct Tables {
    /// What each entangler turns each operator into.
    conjugates: [[Pauli; 64]; ENTANGLERS],
    /// For each entangler, those that make at most one entangler together with it, as a bit mask.
    merging: [u32; ENTANGLERS],
    /// The class that each entangler turns each class into. Class 0 is the identity's.
    successors: Vec<[u16; ENTANGLERS]>,
    /// For each class and operator, the length of the shortest walk to class 0 that puts the operator on one qubit.
    /// The identity operator makes no demand.
    distances: Vec<[u8; 64]>,
    /// For each class and length, the entanglers after which class 0 is within that length, as a bit mask.
    within: Vec<[u32; LONGEST_EXACT as usize + 1]>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

impl Tables {
    fn new() -> Self {
        let conjugates = std::array::from_fn(|entangler| {
            let [a, b] = legs_of(entangler);
            std::array::from_fn(|operator| {
                let spread = |from: Leg, to| match anticommute(
                    axis_on(operator as u8, from.qubit),
                    from.axis,
                ) {
                    true => pauli(to),
                    false => 0,
                };
                operator as u8 ^ spread(a, b) ^ spread(b, a)
            })
        });
        let successors = Self::classes(&conjugates);
        let distances = Self::distances(&conjugates, &successors);
        let near = |class: usize, length: usize| {
            let is_near = |&entangler: &usize| {
                usize::from(distances[usize::from(successors[class][entangler])][0]) <= length
            };
            (0..ENTANGLERS)
                .filter(is_near)
                .map(|entangler| 1 << entangler)
                .sum::<u32>()
        };
        Self {
            conjugates,
            merging: std::array::from_fn(|entangler| {
                near(usize::from(successors[0][entangler]), 1)
            }),
            within: (0..successors.len())
                .map(|class| std::array::from_fn(|length| near(class, length)))
                .collect(),
            successors,
            distances,
        }
    }

    /// A class is known by the operators that end on the first qubit and on the second, three for each.
    fn classes(conjugates: &[[Pauli; 64]; ENTANGLERS]) -> Vec<[u16; ENTANGLERS]> {
        let mut classes = vec![[[1, 2], [4, 8]]];
        let mut numbers = FxHashMap::from_iter([(classes[0], 0)]);
        let mut successors = Vec::new();
        while let Some(&class) = classes.get(successors.len()) {
            successors.push(conjugates.each_ref().map(|conjugate| {
                let next = class.map(|pair: [Pauli; 2]| {
                    let [a, b] = pair.map(|operator| conjugate[usize::from(operator)]);
                    let mut all = [a, b, a ^ b];
                    all.sort_unstable();
                    [all[0], all[1]]
                });
                *numbers.entry(next).or_insert_with(|| {
                    classes.push(next);
                    classes.len() as u16 - 1
                })
            }));
        }
        successors
    }

    /// A breadth-first search from class 0. Each entangler is its own inverse.
    fn distances(
        conjugates: &[[Pauli; 64]; ENTANGLERS],
        successors: &[[u16; ENTANGLERS]],
    ) -> Vec<[u8; 64]> {
        let met: Vec<usize> = (0..64)
            .filter(|&operator| operator == 0 || as_leg(operator as u8).is_some())
            .collect();
        let mut distances = vec![[LONGEST_EXACT + 1; 64]; successors.len()];
        met.iter().for_each(|&operator| distances[0][operator] = 0);
        for length in 0..LONGEST_EXACT {
            for (class, next) in successors.iter().enumerate() {
                let own = distances[class];
                for operator in (0..64).filter(|&operator| own[operator] == length) {
                    for (&next, conjugate) in next.iter().zip(conjugates) {
                        let row = &mut distances[usize::from(next)];
                        let reached = if operator == 0 {
                            &met[..]
                        } else {
                            &[usize::from(conjugate[operator])]
                        };
                        reached
                            .iter()
                            .for_each(|&operator| row[operator] = row[operator].min(length + 1));
                    }
                }
            }
        }
        distances
    }
}

/// What is left to do, in the frame of the gates so far.
#[derive(Clone, Copy)]
struct Remainder {
    class: u16,
    axes: [Pauli; MOST_ROTATIONS],
    /// The rotations that have not been placed, as a bit mask.
    waiting: u8,
}

/// Some gates on the qubits 0, 1 and 2, as the task of doing the same.
pub(super) struct Window {
    tables: &'static Tables,
    start: Remainder,
    /// Each rotation's number in the original circuit, and the earlier rotations that it must follow.
    numbers: [u32; MOST_ROTATIONS],
    predecessors: [u8; MOST_ROTATIONS],
    /// The operators that end as X and Z on each qubit.
    outputs: [[Pauli; 2]; 3],
    /// The entanglers that may be used, as a bit mask.
    allowed: u32,
    visits: u32,
    found: Elements,
}

/// A window's new gates, and the Clifford on each qubit by which their end differs from the old one.
pub(super) struct Replacement {
    pub(super) elements: Elements,
    pub(super) corrections: [LocalClifford; 3],
}

impl Window {
    pub(super) fn new(elements: &[Element]) -> Self {
        let tables = &*TABLES;
        let mut start = Remainder {
            class: 0,
            axes: [0; MOST_ROTATIONS],
            waiting: 0,
        };
        let mut outputs = [0, 1, 2].map(|qubit| [X, Z].map(|axis| pauli(Leg { qubit, axis })));
        let (mut numbers, mut rotations, mut allowed) = ([0; MOST_ROTATIONS], 0, 0u32);
        for &element in elements.iter().rev() {
            match element {
                Element::Entangler(legs) => {
                    let entangler = entangler_of(legs);
                    start.class = tables.successors[usize::from(start.class)][entangler];
                    for operator in outputs
                        .as_flattened_mut()
                        .iter_mut()
                        .chain(&mut start.axes[..rotations])
                    {
                        *operator = tables.conjugates[entangler][usize::from(*operator)];
                    }
                    allowed |= 0x1ff << (entangler / 9 * 9);
                }
                Element::Rotation(leg, number) => {
                    (start.axes[rotations], numbers[rotations]) = (pauli(leg), number);
                    start.waiting |= 1 << rotations;
                    rotations += 1;
                }
                Element::Fence(..) => unreachable!("a window holds no fence"),
            }
        }
        // The rotations are numbered from the last.
        let predecessors = std::array::from_fn(|own| {
            let earlier =
                (own + 1..rotations).filter(|&other| !commute(start.axes[own], start.axes[other]));
            earlier.map(|other| 1 << other).sum()
        });
        Self {
            tables,
            start,
            numbers,
            predecessors,
            outputs,
            // A qubit that the window does not use may have been measured, so it is not drawn in.
            allowed: if allowed.count_ones() > 9 {
                (1 << ENTANGLERS) - 1
            } else {
                allowed
            },
            visits: 0,
            found: Elements::new(),
        }
    }

    /// A random circuit with at most so many entanglers, if the search finds one.
    pub(super) fn resynthesised(&mut self, most: u8, random: &mut Random) -> Option<Replacement> {
        self.found.clear();
        self.visits = 0;
        if !self.may_finish(self.start, most) || !self.search(self.start, most, 0, random) {
            return None;
        }
        let mut outputs = self.outputs;
        for element in &self.found {
            if let Element::Entangler(legs) = *element {
                let conjugate = &self.tables.conjugates[entangler_of(legs)];
                outputs
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|operator| *operator = conjugate[usize::from(*operator)]);
            }
        }
        Some(Replacement {
            elements: std::mem::take(&mut self.found),
            corrections: [0, 1, 2].map(|qubit| {
                let [x, z] = outputs[qubit as usize].map(|operator| axis_on(operator, qubit));
                LocalClifford::mapping(x, z).inverse()
            }),
        })
    }

    fn may_finish(&self, remainder: Remainder, most: u8) -> bool {
        let distances = &self.tables.distances[usize::from(remainder.class)];
        // The axis of a rotation that has been placed is the identity.
        let needed = remainder
            .axes
            .iter()
            .map(|&axis| distances[usize::from(axis & 63)]);
        needed.max() <= Some(most)
    }

    /// Places every rotation that lies on one qubit and waits for no other. Returns whether there was one.
    fn place_rotations(&mut self, remainder: &mut Remainder) -> bool {
        let before = remainder.waiting;
        for rotation in (0..8 - before.leading_zeros() as usize).rev() {
            if remainder.waiting & self.predecessors[rotation] == 0
                && let Some(leg) = as_leg(remainder.axes[rotation])
            {
                self.found
                    .push(Element::Rotation(leg, self.numbers[rotation]));
                remainder.waiting &= !(1 << rotation);
                remainder.axes[rotation] = 0;
            }
        }
        remainder.waiting != before
    }

    /// `wasteful` has the entanglers that would merge with the one before, unless a rotation comes between.
    fn search(
        &mut self,
        mut remainder: Remainder,
        most: u8,
        wasteful: u32,
        random: &mut Random,
    ) -> bool {
        let has_placed = self.place_rotations(&mut remainder);
        if remainder.class == 0 && remainder.waiting == 0 {
            return true;
        }
        self.visits += 1;
        if most == 0 || self.visits > MOST_VISITS {
            return false;
        }
        let (tables, class, length) = (self.tables, usize::from(remainder.class), self.found.len());
        let mut candidates = self.allowed & if has_placed { !0 } else { !wasteful };
        candidates &= tables.within[class]
            .get(usize::from(most - 1))
            .unwrap_or(&!0);
        let first = if candidates.count_ones() > 1 {
            random.random_range(0..ENTANGLERS as u32)
        } else {
            0
        };
        for entangler in
            set_bits(candidates.rotate_right(first).into()).map(|bit| (bit + first as usize) % 32)
        {
            let next = Remainder {
                class: tables.successors[class][entangler],
                axes: remainder
                    .axes
                    .map(|axis| tables.conjugates[entangler][usize::from(axis & 63)]),
                waiting: remainder.waiting,
            };
            if self.may_finish(next, most - 1) {
                self.found.push(Element::Entangler(legs_of(entangler)));
                if self.search(next, most - 1, tables.merging[entangler], random) {
                    return true;
                }
                self.found.truncate(length);
            }
        }
        false
    }
}
