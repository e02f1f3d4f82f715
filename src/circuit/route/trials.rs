//! Routes a circuit that is held in memory in several ways, and keeps the one that is expected to meet the fewest errors.
//!
//! Some trials walk its sets of parities, if it has any. The others swap its plain gates, from a placement that passes forward and
//! backward through the circuit have improved (Li, Ding and Xie, arXiv:1809.02573).

use super::chip::Chip;
use super::embedding::Usage;
use super::order::Order;
use super::stream::Router;
use super::swaps::{self, Heuristic};
use super::{Placement, Thoroughness};
use crate::circuit::device::{CouplingGraph, Node, Patch};
use crate::circuit::gates::{GateSource, Op, Parities, Qubit, Sink, expand_toffoli};
use crate::support::error::{Error, Result};
use crate::support::random::{DEFAULT_SEED, Random, stream};
use rand::seq::SliceRandom;
use rayon::prelude::*;
use std::collections::HashSet;

/// A longer circuit is routed once, as it streams.
const MOST_HELD: usize = 1 << 18;

/// A placement is improved on no more than the first so many two-qubit gates, since later ones hardly depend on it.
const GATES_THAT_PLACE: usize = 2000;

/// A wider circuit takes more swaps for each gate, and so gets fewer trials.
const USUAL_QUBITS: usize = 12;

/// The trials start from so many of the best patches.
const MOST_PATCHES: usize = 32;

enum Piece {
    Op(Op),
    Parities(Box<Parities>),
}

/// The start of a circuit, or all of it. Its Toffolis are taken apart.
pub(super) struct Recording {
    pieces: Vec<Piece>,
    takes_parities: bool,
    /// The number of recorded instructions, with each rotation of a set as one.
    size: usize,
}

impl Sink for Recording {
    fn push(&mut self, op: Op) {
        if self.is_whole() {
            expand_toffoli(op, |op| {
                self.size += 1;
                self.pieces.push(Piece::Op(op));
            });
        }
    }

    fn takes_parities(&self) -> bool {
        self.takes_parities
    }

    fn push_parities(&mut self, parities: Parities) {
        self.size += parities.rotations.len();
        self.pieces.push(Piece::Parities(Box::new(parities)));
    }

    /// An error stops the source once the recording is full.
    fn status(&mut self) -> Result<()> {
        self.is_whole()
            .then_some(())
            .ok_or_else(|| Error::input("the circuit is too long to hold"))
    }
}

impl Recording {
    pub(super) fn of(source: &dyn GateSource, takes_parities: bool) -> Result<Self> {
        let mut recording = Self {
            pieces: Vec::new(),
            takes_parities,
            size: 0,
        };
        match source.play(&mut recording) {
            Err(error) if recording.is_whole() => Err(error),
            _ => Ok(recording),
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.size <= MOST_HELD
    }

    pub(super) fn has_parities(&self) -> bool {
        self.pieces
            .iter()
            .any(|piece| matches!(piece, Piece::Parities(_)))
    }

    /// The steps of a run repeat their sets, which then share their walks.
    fn distinct_sets(&self) -> usize {
        let sets = self.pieces.iter().filter_map(|piece| {
            if let Piece::Parities(own) = piece {
                Some(&own.qubits)
            } else {
                None
            }
        });
        sets.collect::<HashSet<_>>().len()
    }

    fn ops(&self) -> impl Iterator<Item = Op> {
        self.pieces.iter().filter_map(|piece| {
            if let Piece::Op(op) = piece {
                Some(*op)
            } else {
                None
            }
        })
    }

    /// The recording's first two-qubit gates.
    pub(super) fn skeleton(&self) -> Vec<Op> {
        self.ops()
            .filter(|op| op.qubits().len() == 2)
            .take(GATES_THAT_PLACE)
            .collect()
    }
}

/// A circuit whose qubits are the nodes of a graph.
pub(super) struct Trial {
    pub(super) ops: Vec<Op>,
    pub(super) placement: Placement,
    errors: f64,
}

pub(super) struct Trials<'a> {
    graph: &'a CouplingGraph,
    qubits: usize,
    patches: Vec<Patch>,
    thoroughness: Thoroughness,
}

/// No seed of a job changes how its circuit is routed.
pub(super) fn random_of(trial: usize) -> Random {
    stream(DEFAULT_SEED, "routing", trial as u64)
}

impl<'a> Trials<'a> {
    pub(super) fn new(graph: &'a CouplingGraph, qubits: usize, thoroughness: Thoroughness) -> Self {
        let mut patches = graph.patches(qubits, &|_| true);
        patches.truncate(MOST_PATCHES);
        Self {
            graph,
            qubits,
            patches,
            thoroughness,
        }
    }

    /// The qubits in their order on the best patch.
    pub(super) fn plain_start(&self) -> Vec<Node> {
        self.patches[0].nodes.clone()
    }

    /// A random start on a good patch, improved by routing these gates forward and backward.
    pub(super) fn improved_start(
        &self,
        skeleton: &[Op],
        number: usize,
        heuristic: Heuristic,
        random: &mut Random,
    ) -> Vec<Node> {
        let backward: Vec<Op> = skeleton.iter().rev().copied().collect();
        let orders = [skeleton, &backward].map(|ops| Order::new(ops, self.qubits));
        let mut places = self.patches[number % self.patches.len()].nodes.clone();
        places.shuffle(random);
        for order in orders.iter().cycle().take(4) {
            let mut chip = Chip::new(self.graph, places);
            swaps::route(order, &mut chip, heuristic, random);
            places = chip
                .placement()
                .last
                .iter()
                .map(|node| node.index())
                .collect();
        }
        places
    }

    fn run(
        &self,
        circuit: &Recording,
        start: Vec<Node>,
        heuristic: Heuristic,
        random: Random,
    ) -> Result<Trial> {
        let mut ops = Vec::new();
        let mut keep = |written: Vec<Op>| {
            ops.extend(written);
            Ok(())
        };
        let mut router = Router::new(
            Chip::new(self.graph, start),
            self.thoroughness.beam.shared_among(circuit.distinct_sets()),
            heuristic,
            random,
            &mut keep,
        );
        for piece in &circuit.pieces {
            match piece {
                Piece::Op(op) => router.push(*op),
                Piece::Parities(parities) => router.push_parities(Parities::clone(parities)),
            }
        }
        let placement = router.close()?;
        Ok(Trial {
            errors: Usage::of(&ops, self.graph.size()).errors(self.graph),
            ops,
            placement,
        })
    }

    /// `plain` has gates in place of any sets of parities that `structured` has.
    pub(super) fn best(
        &self,
        plain: Option<&Recording>,
        structured: Option<&Recording>,
    ) -> Result<Trial> {
        let (count, skeleton) = plain.map_or((0, Vec::new()), |own| {
            (
                (self.thoroughness.work / (own.size * self.qubits.div_ceil(USUAL_QUBITS)).max(1))
                    .clamp(2, self.thoroughness.most_trials),
                own.skeleton(),
            )
        });
        let all: Vec<usize> = (0..self.qubits).collect();
        let fit = |own: &Recording| {
            Usage::of(&own.ops().collect::<Vec<_>>(), self.qubits).best_nodes(
                self.graph,
                &all,
                f64::INFINITY,
            )
        };
        let without_swaps: Option<Vec<Node>> = plain
            .and_then(fit)
            .map(|nodes| nodes.into_iter().flatten().collect());
        let by_swaps = |number: usize| {
            let mut random = random_of(number);
            let heuristic = if number == 0 {
                Heuristic::USUAL
            } else {
                Heuristic::drawn(&mut random)
            };
            let start = without_swaps
                .clone()
                .unwrap_or_else(|| self.improved_start(&skeleton, number, heuristic, &mut random));
            plain.map(|own| self.run(own, start, heuristic, random))
        };
        let by_walks = || {
            structured.map(|own| self.run(own, self.plain_start(), Heuristic::USUAL, random_of(0)))
        };
        let count = if without_swaps.is_some() { 1 } else { count };
        let trial = |number: usize| {
            Some((
                number,
                number.checked_sub(1).map_or_else(by_walks, by_swaps)?,
            ))
        };
        let errors = |own: &Result<Trial>| own.as_ref().map_or(-1.0, |trial| trial.errors);
        let trials = (0..count + 1)
            .into_par_iter()
            .with_max_len(1)
            .filter_map(trial);
        let best = trials.min_by(|a, b| errors(&a.1).total_cmp(&errors(&b.1)).then(a.0.cmp(&b.0)));
        best.expect("a circuit has a recording")
            .1
            .map(|trial| self.on_the_best_nodes(trial))
    }

    /// The same gates, wherever on a calibrated graph they meet the fewest errors.
    fn on_the_best_nodes(&self, trial: Trial) -> Trial {
        if !self.graph.is_calibrated() {
            return trial;
        }
        let mut used: Vec<usize> = trial
            .ops
            .iter()
            .flat_map(|op| op.qubits())
            .chain(trial.placement.initial.iter().copied())
            .map(Qubit::index)
            .collect();
        used.sort_unstable();
        used.dedup();
        let Some(nodes) =
            Usage::of(&trial.ops, self.graph.size()).best_nodes(self.graph, &used, trial.errors)
        else {
            return trial;
        };
        let moved = |node: Qubit| {
            Qubit(nodes[node.index()].expect("every wire that is used has a node") as u32)
        };
        Trial {
            ops: trial.ops.iter().map(|op| op.map_qubits(moved)).collect(),
            placement: trial.placement.map(moved),
            ..trial
        }
    }
}
