//! Routes any circuit by swaps, each chosen by how near it brings the qubits of the coming gates (SABRE: Li, Ding and Xie,
//! arXiv:1809.02573; Zou et al., arXiv:2409.08368).
//!
//! It differs from SABRE in three ways. Gates that commute may pass each other. A swap that merges with a CNOT is preferred. A CNOT
//! may bridge one qubit, and then moves none.

use super::chip::Chip;
use super::order::Order;
use crate::circuit::device::Node;
use crate::circuit::gates::{Op, Qubit};
use crate::support::context::checkpoint;
use crate::support::random::Random;
use rand::RngExt;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A swap is judged by so many of each qubit's coming gates.
const LOOKAHEAD: usize = 12;

/// Swaps are tried only for so many of the gates that are ready, which bounds the time on a wide circuit.
const MOST_GATES_SERVED: usize = 12;

/// After so many swaps that have let no gate run, the first gate's qubits are brought together directly.
const MOST_FRUITLESS_SWAPS: usize = 24;

/// How a move is judged. No one choice is best for every circuit, so each trial draws its own.
#[derive(Clone, Copy)]
pub(super) struct Heuristic {
    /// Each of a qubit's gates counts for this share of the one before it.
    decay: f32,
    /// What one CNOT costs, where bringing the next gate's qubits one edge nearer gains 1.
    cnot: f32,
}

impl Heuristic {
    pub(super) const USUAL: Self = Self {
        decay: 0.75,
        cnot: 0.4,
    };

    pub(super) fn drawn(random: &mut Random) -> Self {
        Self {
            decay: random.random_range(0.55..0.9),
            cnot: random.random_range(0.25..0.6),
        }
    }
}

enum Move {
    Swap(Node, Node),
    /// The CNOT at this place of the front runs through the qubit between its two.
    Bridge(usize),
}

struct Swapper<'s, 'g> {
    order: &'s Order<'s>,
    chip: &'s mut Chip<'g>,
    cnot: f32,
    weights: [f32; LOOKAHEAD],
    blockers: Vec<u32>,
    left_in_group: Vec<u32>,
    is_done: Vec<bool>,
    /// How many of each qubit's two-qubit gates are done, from its first on.
    cursors: Vec<usize>,
    ready: BinaryHeap<Reverse<u32>>,
    /// The gates that are ready, but whose qubits are not neighbours.
    front: Vec<u32>,
}

/// Applies every instruction to the chip, with the swaps that they need.
pub(super) fn route(order: &Order, chip: &mut Chip, heuristic: Heuristic, random: &mut Random) {
    let mut weights = [1.0; LOOKAHEAD];
    (1..LOOKAHEAD).for_each(|rank| weights[rank] = weights[rank - 1] * heuristic.decay);
    let tasks = &order.tasks;
    let mut swapper = Swapper {
        order,
        cnot: heuristic.cnot,
        weights,
        blockers: tasks.iter().map(|task| task.blockers).collect(),
        left_in_group: order
            .groups
            .iter()
            .map(|group| group.tasks.len() as u32)
            .collect(),
        is_done: vec![false; tasks.len()],
        cursors: vec![0; chip.qubits()],
        ready: (0..)
            .zip(tasks)
            .filter(|own| own.1.blockers == 0)
            .map(|own| Reverse(own.0))
            .collect(),
        front: Vec::new(),
        chip,
    };
    let mut fruitless = 0;
    loop {
        if swapper.run_what_is_ready() {
            fruitless = 0;
        }
        let Some(&first) = swapper.front.first() else {
            return;
        };
        checkpoint();
        fruitless += 1;
        let next = match fruitless > MOST_FRUITLESS_SWAPS {
            true => {
                let [from, to] = swapper.nodes_of(first);
                Move::Swap(from, swapper.chip.graph.path(from, to)[1])
            }
            false => swapper.best_move(random),
        };
        swapper.make(next);
    }
}

impl Swapper<'_, '_> {
    fn qubits_of(&self, task: u32) -> [Qubit; 2] {
        self.order.tasks[task as usize]
            .pair
            .expect("only a two-qubit gate waits")
            .map(|own| own.0)
    }

    fn nodes_of(&self, task: u32) -> [Node; 2] {
        self.qubits_of(task).map(|qubit| self.chip.node_of(qubit))
    }

    fn distance_of(&self, task: u32) -> usize {
        let [a, b] = self.nodes_of(task);
        self.chip.distance(a, b)
    }

    /// Returns whether anything ran.
    fn run_what_is_ready(&mut self) -> bool {
        let mut has_run = false;
        while let Some(Reverse(number)) = self.ready.pop() {
            let (task, ops) = (&self.order.tasks[number as usize], self.order.ops);
            match ops[task.ops.start] {
                _ if task.pair.is_some() && self.distance_of(number) > 1 => {
                    self.front
                        .insert(self.front.partition_point(|&other| other < number), number);
                    continue;
                }
                Op::Barrier { .. } => {
                    let qubits: Vec<Qubit> = ops[task.ops.clone()]
                        .iter()
                        .flat_map(|op| op.qubits())
                        .collect();
                    self.chip.apply_barrier(&qubits);
                }
                op => self.chip.apply(op, &ops[task.guard.clone()]),
            }
            has_run = true;
            self.mark_done(number);
        }
        has_run
    }

    fn mark_done(&mut self, number: u32) {
        let (order, task) = (self.order, &self.order.tasks[number as usize]);
        self.is_done[number as usize] = true;
        for (qubit, _) in task.pair.into_iter().flatten() {
            let cursor = &mut self.cursors[qubit.index()];
            while order.pairs_of[qubit.index()]
                .get(*cursor)
                .is_some_and(|&own| self.is_done[own as usize])
            {
                *cursor += 1;
            }
        }
        for &group in &task.groups {
            self.left_in_group[group] -= 1;
            let Some(next) = order.groups[group]
                .next
                .filter(|_| self.left_in_group[group] == 0)
            else {
                continue;
            };
            for &later in &order.groups[next].tasks {
                self.blockers[later as usize] -= 1;
                if self.blockers[later as usize] == 0 {
                    self.ready.push(Reverse(later));
                }
            }
        }
    }

    /// A gate counts for less, the more gates its qubits have before it.
    fn weight(&self, task: u32) -> f32 {
        let sides = self.order.tasks[task as usize].pair.into_iter().flatten();
        let rank = sides
            .map(|(qubit, place)| place - self.cursors[qubit.index()])
            .max();
        self.weights[rank.unwrap_or(0).min(LOOKAHEAD - 1)]
    }

    /// How much nearer the qubit on one node would be to the partners of its coming gates, on the other node.
    fn gain(&self, from: Node, to: Node) -> f32 {
        let Some(qubit) = self.chip.holder(from) else {
            return 0.0;
        };
        let [before, after] = [from, to].map(|node| self.chip.graph.distances_from(node));
        let coming = self.order.pairs_of[qubit.index()][self.cursors[qubit.index()]..]
            .iter()
            .take(LOOKAHEAD);
        let gain = |&task: &u32| match self.nodes_of(task) {
            [a, partner] | [partner, a]
                if a == from && partner != to && !self.is_done[task as usize] =>
            {
                self.weight(task) * (f32::from(before[partner]) - f32::from(after[partner]))
            }
            _ => 0.0,
        };
        coming.map(gain).sum()
    }

    fn best_move(&self, random: &mut Random) -> Move {
        let mut best: Option<(f32, Move)> = None;
        let mut offer = |gain: f32, cnots: usize, candidate: Move| {
            let score = gain - self.cnot * cnots as f32 + 0.02 * random.random::<f32>();
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, candidate));
            }
        };
        for (place, &number) in self.front.iter().enumerate().take(MOST_GATES_SERVED) {
            let [a, b] = self.nodes_of(number);
            for (from, partner) in [(a, b), (b, a)] {
                let distances = self.chip.graph.distances_from(partner);
                for to in self
                    .chip
                    .graph
                    .neighbours(from)
                    .iter()
                    .map(|own| own.node)
                    .filter(|&to| distances[to] < distances[from])
                {
                    offer(
                        self.gain(from, to) + self.gain(to, from),
                        self.chip.swap_cost(from, to),
                        Move::Swap(from, to),
                    );
                }
            }
            let task = &self.order.tasks[number as usize];
            if matches!(self.order.ops[task.ops.start], Op::Cx(..))
                && task.guard.is_empty()
                && self.distance_of(number) == 2
            {
                offer(self.weight(number), 3, Move::Bridge(place));
            }
        }
        best.expect("a connected graph has a swap that brings any two qubits nearer")
            .1
    }

    fn make(&mut self, next: Move) {
        match next {
            Move::Swap(a, b) => {
                self.chip.swap(a, b);
                let mut front = std::mem::take(&mut self.front);
                let has_moved = |number: u32| {
                    self.nodes_of(number)
                        .iter()
                        .any(|node| [a, b].contains(node))
                };
                let met: Vec<u32> = front
                    .extract_if(.., |number| {
                        has_moved(*number) && self.distance_of(*number) == 1
                    })
                    .collect();
                self.ready.extend(met.into_iter().map(Reverse));
                self.front = front;
            }
            Move::Bridge(place) => {
                let number = self.front.remove(place);
                self.qubits_of(number)
                    .into_iter()
                    .for_each(|qubit| self.chip.catch_up(qubit));
                let [control, target] = self.nodes_of(number);
                self.chip.write_distant_cnot(control, target);
                self.mark_done(number);
            }
        }
    }
}
