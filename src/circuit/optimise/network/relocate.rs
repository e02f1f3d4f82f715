//! Moves each rotation to a random one of the other places where its axis lies on a single qubit.
//!
//! A random 64-bit number stands for each Pauli operator, so that products are XORs. A rotation adds a new number to
//! the operators that anticommute with it. So two places have the same number just when a rotation can move from the
//! one to the other. A chance match is caught when the circuit is rebuilt.

use super::pauli::{Axis, Element, Leg, X, Y, Z, anticommute};
use crate::support::random::Random;
use rand::RngExt;
use rustc_hash::FxHashMap;

/// The numbers of a qubit's identity, X, Z and Y.
type Labels = [u64; 4];

/// Adds a number to the two operators that anticommute with the axis.
fn add_across(labels: &mut Labels, axis: Axis, number: u64) {
    for other in [X, Z, Y] {
        labels[usize::from(other)] ^= if anticommute(axis, other) { number } else { 0 };
    }
}

struct Destination {
    /// The index of the rotation, and that of the element which it is to follow.
    from: usize,
    after: usize,
    leg: Leg,
    /// How many places have been seen, for a uniform choice among them.
    seen: u32,
}

/// All move the same way, so that two which anticommute cannot pass each other.
pub(super) fn move_rotations(
    elements: &mut Vec<Element>,
    qubits: usize,
    is_backwards: bool,
    random: &mut Random,
) {
    if is_backwards {
        elements.reverse();
    }
    move_rotations_later(elements, qubits, random);
    if is_backwards {
        elements.reverse();
    }
}

fn move_rotations_later(elements: &mut Vec<Element>, qubits: usize, random: &mut Random) {
    let fresh = |random: &mut Random| {
        let [x, z]: [u64; 2] = [random.random(), random.random()];
        [0, x, z, x ^ z]
    };
    let mut labels: Vec<Labels> = (0..qubits).map(|_| fresh(random)).collect();
    let mut destinations = Vec::new();
    let mut by_label = FxHashMap::with_capacity_and_hasher(elements.len(), Default::default());
    for (index, &element) in elements.iter().enumerate() {
        match element {
            Element::Fence(qubit, _) => labels[qubit as usize] = fresh(random),
            Element::Rotation(leg, _) => {
                let own = &mut labels[leg.qubit as usize];
                by_label.insert(own[usize::from(leg.axis)], destinations.len());
                destinations.push(Destination {
                    from: index,
                    after: index,
                    leg,
                    seen: 1,
                });
                add_across(own, leg.axis, random.random());
            }
            Element::Entangler([a, b]) => {
                for (Leg { qubit, axis }, other) in [(a, b), (b, a)] {
                    let number = labels[other.qubit as usize][usize::from(other.axis)];
                    let own = &mut labels[qubit as usize];
                    add_across(own, axis, number);
                    for axis in [X, Z, Y] {
                        if let Some(&rotation) = by_label.get(&own[usize::from(axis)]) {
                            let destination: &mut Destination = &mut destinations[rotation];
                            destination.seen += 1;
                            if random.random_range(0..destination.seen) == 0 {
                                (destination.after, destination.leg) = (index, Leg { qubit, axis });
                            }
                        }
                    }
                }
            }
        }
    }
    destinations.sort_unstable_by_key(|destination| (destination.after, destination.from));
    let mut destinations = destinations.into_iter().peekable();
    let mut moved = Vec::with_capacity(elements.len());
    for (index, &element) in elements.iter().enumerate() {
        if !matches!(element, Element::Rotation(..)) {
            moved.push(element);
        }
        while let Some(destination) = destinations.next_if(|destination| destination.after == index)
        {
            moved.push(elements[destination.from].map_legs(|_| destination.leg));
        }
    }
    *elements = moved;
}
