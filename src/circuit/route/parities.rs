//! Routes a set of parity rotations from its structure. Its qubits are gathered on a tree of the graph, and a walk of CNOTs there
//! visits every parity.
//!
//! A set that is too wide for one walk has inner qubits, which are on the tree, and outer ones. One wire of the tree holds a parity
//! of the outer qubits while a walk visits all that goes with it. Distant CNOTs then change that parity, and the same walk runs
//! backward. So a set that is a product of its registers needs only one search.

use super::chip::Chip;
use super::tree::{Basis, Cnot, MOST_WIRES, Mask, Tree};
use super::walk::{Ending, Walk};
use crate::circuit::device::{Node, Patch};
use crate::circuit::gates::{Op, Parities, ParityRotation, Qubit, gray_rank};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The inner qubits are whole registers where those add up to so many.
const INNER_QUBITS: std::ops::RangeInclusive<usize> = 6..=10;
const USUAL_INNER_QUBITS: usize = 8;

/// With so many rotations for each qubit, a compact tree repays the swaps that fill it.
const ROTATIONS_THAT_REPAY_A_QUBIT: usize = 8;

const MOST_KNOWN_WALKS: usize = 1 << 14;

/// How hard walks are searched for.
#[derive(Clone, Copy)]
pub(super) struct Beam {
    /// The width times the parities times the words that hold them is kept under this.
    pub(super) work: usize,
    pub(super) widest: usize,
}

impl Beam {
    /// The beam of each of so many sets. A few sets get all of it, and none gets under a sixteenth.
    pub(super) fn shared_among(self, sets: usize) -> Self {
        let share = sets.div_ceil(4).clamp(1, 16);
        Self {
            work: self.work / share,
            widest: (self.widest / share).max(2),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct WalkShape {
    parents: Vec<usize>,
    parities: Vec<Mask>,
    ending: Ending,
}

pub(super) struct ParityRouter {
    beam: Beam,
    /// Sets of the same shape share one walk.
    known: FxHashMap<WalkShape, Rc<Walk>>,
}

/// The angle of each parity of a tree's wires.
type Angles = FxHashMap<Mask, f64>;

/// The rotations that share their outer qubits.
struct Class {
    outer: u64,
    angles: Angles,
}

/// Writes these CNOTs from this basis on, and each rotation when its parity is first on a wire.
fn follow(
    chip: &mut Chip,
    patch: &Patch,
    mut basis: Basis,
    cnots: impl Iterator<Item = Cnot>,
    angles: &mut Angles,
) {
    let mut visit = |chip: &mut Chip, basis: &Basis, wire: usize| {
        if let Some(angle) = angles.remove(&basis.values[wire]) {
            chip.write_rotation(patch.nodes[wire], angle);
        }
    };
    (0..patch.nodes.len()).for_each(|wire| visit(chip, &basis, wire));
    for cnot in cnots {
        chip.write_cnot(patch.nodes[cnot.control], patch.nodes[cnot.target]);
        basis.apply(cnot);
        visit(chip, &basis, cnot.target);
    }
    assert!(angles.is_empty(), "a walk visits each of its parities");
}

/// Brings each qubit beside those before it, the nearest first. It takes few swaps, and gives any tree.
fn gather_loosely(chip: &mut Chip, qubits: &[Qubit]) -> Patch {
    let mut patch = Patch {
        nodes: vec![chip.node_of(qubits[0])],
        parents: vec![0],
    };
    let mut apart = qubits[1..].to_vec();
    while !apart.is_empty() {
        let pairs = (0..apart.len())
            .flat_map(|own| (0..patch.nodes.len()).map(move |parent| (own, parent)));
        let distance = |&(own, parent): &(usize, usize)| {
            chip.distance(chip.node_of(apart[own]), patch.nodes[parent])
        };
        let (own, parent) = pairs.min_by_key(distance).expect("a qubit is apart");
        let qubit = apart.remove(own);
        let beside = chip.graph.path(patch.nodes[parent], chip.node_of(qubit))[1];
        chip.bring(qubit, beside, &|_| false);
        patch.nodes.push(beside);
        patch.parents.push(parent);
    }
    patch
}

/// Puts the qubits in their order on a compact tree, near where they are.
fn gather_in_order(chip: &mut Chip, qubits: &[Qubit], rotations: usize) -> Patch {
    let places: Vec<Node> = qubits.iter().map(|&qubit| chip.node_of(qubit)).collect();
    // A step of a qubit takes three CNOTs, and each step that the tree spreads adds about one for every 32 rotations.
    let cnots = |patch: &Patch| {
        let steps: usize = places
            .iter()
            .map(|&place| chip.distance(place, patch.nodes[0]))
            .sum();
        3 * steps + rotations * patch.spread() / 32
    };
    let patches = places
        .iter()
        .map(|&root| chip.graph.nearest(root, qubits.len(), |_| true));
    let patch = patches.min_by_key(cnots).expect("a set has a qubit");
    for (slot, &qubit) in qubits.iter().enumerate() {
        chip.bring(qubit, patch.nodes[slot], &|node| {
            patch.nodes[..slot].contains(&node)
        });
    }
    patch
}

impl ParityRouter {
    pub(super) fn new(beam: Beam) -> Self {
        Self {
            beam,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn route(&mut self, chip: &mut Chip, parities: &Parities) {
        for factor in parities.factors() {
            match factor.qubits[..] {
                [only] => chip.apply(Op::Rz(only, factor.rotations[0].angle), &[]),
                _ if factor.qubits.len() <= MOST_WIRES => self.in_one_walk(chip, &factor),
                _ => self.by_classes(chip, &factor),
            }
        }
    }

    fn walk(&mut self, patch: &Patch, mut parities: Vec<Mask>, ending: Ending) -> Rc<Walk> {
        parities.sort_unstable();
        parities.dedup();
        if self.known.len() >= MOST_KNOWN_WALKS {
            self.known.clear();
        }
        let width = (self.beam.work / (parities.len() * parities.len().div_ceil(64)).max(1))
            .clamp(2, self.beam.widest);
        let search = |shape: &WalkShape| {
            Rc::new(Walk::through(
                &Tree::new(&shape.parents),
                &shape.parities,
                ending,
                width,
            ))
        };
        self.known
            .entry(WalkShape {
                parents: patch.parents.clone(),
                parities,
                ending,
            })
            .or_insert_with_key(search)
            .clone()
    }

    fn in_one_walk(&mut self, chip: &mut Chip, set: &Parities) {
        let patch = match set.rotations.len() >= ROTATIONS_THAT_REPAY_A_QUBIT * set.qubits.len() {
            true => gather_in_order(chip, &set.qubits, set.rotations.len()),
            false => gather_loosely(chip, &set.qubits),
        };
        let held: Vec<Qubit> = patch
            .nodes
            .iter()
            .filter_map(|&node| chip.holder(node))
            .collect();
        held.iter().for_each(|&qubit| chip.catch_up(qubit));
        let bits: Vec<usize> = held
            .iter()
            .filter_map(|qubit| set.qubits.iter().position(|own| own == qubit))
            .collect();
        let on_the_wires = |own: &ParityRotation| {
            (
                bits.iter()
                    .rev()
                    .fold(0, |mask, bit| mask << 1 | (own.mask >> bit & 1) as Mask),
                own.angle,
            )
        };
        let mut angles: Angles = set.rotations.iter().map(on_the_wires).collect();
        let walk = self.walk(&patch, angles.keys().copied().collect(), Ending::Restored);
        follow(
            chip,
            &patch,
            Basis::new(),
            walk.cnots.iter().copied(),
            &mut angles,
        );
        let ends = patch.nodes.iter().zip(walk.end.values);
        chip.permute(ends.map(|(&node, value)| (held[value.trailing_zeros() as usize], node)));
    }

    fn by_classes(&mut self, chip: &mut Chip, set: &Parities) {
        let whole_registers = set
            .register_ends
            .iter()
            .copied()
            .filter(|end| INNER_QUBITS.contains(end));
        let inner = whole_registers.max().unwrap_or(USUAL_INNER_QUBITS);
        let (inner_qubits, outer_qubits) = set.qubits.split_at(inner);
        let (mut within, mut beyond): (Vec<ParityRotation>, Vec<_>) =
            set.rotations.iter().partition(|own| own.mask >> inner == 0);
        beyond.sort_by_key(|own| gray_rank(own.mask >> inner));
        let class = |rotations: &[ParityRotation]| Class {
            outer: rotations[0].mask >> inner,
            angles: rotations
                .iter()
                .map(|own| ((own.mask % (1 << inner)) as Mask | 1 << inner, own.angle))
                .collect(),
        };
        let mut classes: Vec<Class> = beyond
            .chunk_by(|a, b| a.mask >> inner == b.mask >> inner)
            .map(class)
            .collect();

        // The pivot is the outer qubit on the tree. It serves every class that it is in.
        while !classes.is_empty() {
            let served = |bit: &usize| {
                classes
                    .iter()
                    .filter(|class| class.outer >> bit & 1 == 1)
                    .count()
            };
            let pivot = (0..outer_qubits.len())
                .rev()
                .max_by_key(served)
                .expect("a wide set has outer qubits");
            let own: Vec<Class> = classes
                .extract_if(.., |class| class.outer >> pivot & 1 == 1)
                .collect();
            let on_the_tree = [inner_qubits, &[outer_qubits[pivot]]].concat();
            let patch = gather_in_order(
                chip,
                &on_the_tree,
                own.iter().map(|class| class.angles.len()).sum(),
            );
            bring_the_busiest_near(chip, &patch, outer_qubits, &own, pivot);
            set.qubits.iter().for_each(|&qubit| chip.catch_up(qubit));
            self.around_a_pivot(chip, &patch, outer_qubits, own, pivot);
        }
        if !within.is_empty() {
            within.sort_by_key(|own| own.mask);
            self.route(
                chip,
                &Parities {
                    qubits: inner_qubits.to_vec(),
                    register_ends: Vec::new(),
                    rotations: within,
                },
            );
        }
    }

    /// The pivot is on the patch's last node, and every class has it.
    fn around_a_pivot(
        &mut self,
        chip: &mut Chip,
        patch: &Patch,
        outer_qubits: &[Qubit],
        mut classes: Vec<Class>,
        pivot: usize,
    ) {
        let port = patch.nodes[patch.nodes.len() - 1];
        let mut held: u64 = 1 << pivot;
        let mut change_to = |chip: &mut Chip, outer: u64| {
            let changed = std::mem::replace(&mut held, outer) ^ outer;
            for bit in (0..outer_qubits.len()).filter(|bit| changed >> bit & 1 == 1) {
                chip.write_distant_cnot(chip.node_of(outer_qubits[bit]), port);
            }
        };
        for pair in classes.chunks_mut(2) {
            let parities = pair
                .iter()
                .flat_map(|class| class.angles.keys().copied())
                .collect();
            let walk = self.walk(patch, parities, Ending::LastQubitConfined);
            change_to(chip, pair[0].outer);
            follow(
                chip,
                patch,
                Basis::new(),
                walk.cnots.iter().copied(),
                &mut pair[0].angles,
            );
            // A last class that is alone has no rotations left for the way back.
            let back = &mut pair[pair.len() - 1];
            change_to(chip, back.outer);
            follow(
                chip,
                patch,
                walk.end,
                walk.cnots.iter().rev().copied(),
                &mut back.angles,
            );
        }
        change_to(chip, 1 << pivot);
    }
}

/// Moves the outer qubits that change most often toward the pivot, wherever that repays its swaps.
fn bring_the_busiest_near(
    chip: &mut Chip,
    patch: &Patch,
    outer_qubits: &[Qubit],
    classes: &[Class],
    pivot: usize,
) {
    let port = patch.nodes[patch.nodes.len() - 1];
    let outers: Vec<u64> = [1 << pivot]
        .into_iter()
        .chain(classes.iter().map(|class| class.outer))
        .chain([1 << pivot])
        .collect();
    let changes = |bit: usize| {
        outers
            .windows(2)
            .filter(|pair| (pair[0] ^ pair[1]) >> bit & 1 == 1)
            .count()
    };
    let mut busiest: Vec<(usize, Qubit)> = (0..)
        .zip(outer_qubits)
        .map(|(bit, &qubit)| (changes(bit), qubit))
        .filter(|own| own.0 > 0)
        .collect();
    busiest.sort_by_key(|own| std::cmp::Reverse(own.0));
    let mut fixed = patch.nodes.clone();
    let near = chip
        .graph
        .nearest(port, fixed.len() + busiest.len(), |_| true)
        .nodes;
    for (changes, qubit) in busiest {
        let here = chip.node_of(qubit);
        // Each edge adds four CNOTs to a distant CNOT, and three to a move.
        let repays = |&slot: &Node| {
            4 * changes
                * chip
                    .distance(here, port)
                    .saturating_sub(chip.distance(slot, port))
                > 3 * chip.distance(here, slot)
        };
        if let Some(slot) = near
            .iter()
            .copied()
            .find(|slot| !fixed.contains(slot))
            .filter(repays)
        {
            chip.bring(qubit, slot, &|node| fixed.contains(&node));
        }
        fixed.push(chip.node_of(qubit));
    }
}
