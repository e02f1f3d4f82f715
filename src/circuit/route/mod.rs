//! Puts a circuit on a device, so that each two-qubit gate is on an edge of its coupling graph.
//!
//! A [`Routed`] circuit is a source like any other, whose qubits are the device's. A measurement keeps its classical bit, and the
//! global phase is not kept. `parities` routes a potential from its structure, `swaps` routes any gates, and `trials` chooses.

mod chip;
mod compact;
mod embedding;
mod off_the_graph;
mod order;
mod parities;
mod placement;
mod restore;
mod stream;
mod swaps;
#[cfg(test)]
mod tests;
mod tree;
mod trials;
mod walk;

use crate::circuit::target::Lowering;
pub(crate) use compact::Compact;
pub(crate) use off_the_graph::OffTheGraph;
pub(crate) use placement::Placement;

use crate::circuit::device::{CouplingGraph, Device, Node};
use crate::circuit::gates::{GateSource, Op, Qubit, Shape, Sink, Tally};
use crate::support::error::{Error, Result};
use chip::Chip;
use parities::Beam;
use std::sync::{Arc, OnceLock};
use stream::Router;
use swaps::Heuristic;
use trials::{Recording, Trials, random_of};

/// The distances between the qubits that a circuit uses are held in memory.
const MOST_ROUTED_QUBITS: usize = 1 << 14;

/// On a larger device, a circuit keeps to one patch, with so many nodes to spare beside a quarter of its own.
const SPARE_NODES: usize = 256;

/// How much time the search for a good routing gets.
#[derive(Clone, Copy)]
pub(crate) struct Thoroughness {
    /// The trials by swaps route about so many instructions in all.
    work: usize,
    most_trials: usize,
    beam: Beam,
}

impl Thoroughness {
    /// For one circuit, which may take a second or so.
    pub(crate) const FULL: Self = Self {
        work: 100_000,
        most_trials: 48,
        beam: Beam {
            work: 3_000_000,
            widest: 256,
        },
    };

    /// For the many circuits of a solve, and for the many sets of a circuit that streams.
    pub(crate) const QUICK: Self = Self {
        work: 4000,
        most_trials: 4,
        beam: Beam {
            work: 10_000,
            widest: 16,
        },
    };
}

enum Way {
    /// Any two qubits can meet.
    InPlace,
    Held(Vec<Op>),
    /// The circuit is routed again each time that it is played, from these nodes.
    Streamed(Arc<CouplingGraph>, Vec<Node>),
}

pub(crate) struct Routed<'a> {
    source: &'a dyn GateSource,
    pub(crate) shape: Shape,
    way: Way,
    /// A circuit that streams has it once it has been played.
    placement: OnceLock<Placement>,
}

impl<'a> Routed<'a> {
    /// With no device, it is the circuit as it was.
    pub(crate) fn new(
        source: &'a dyn GateSource,
        shape: &Shape,
        device: Option<&Device>,
        thoroughness: Thoroughness,
    ) -> Result<Self> {
        let mut routed = Self {
            source,
            shape: shape.clone(),
            way: Way::InPlace,
            placement: OnceLock::new(),
        };
        let Some(device) = device else {
            routed.placement = Placement::default().into();
            return Ok(routed);
        };
        device.check_room(shape.qubits)?;
        match device.graph.as_ref().filter(|_| shape.qubits > 0) {
            Some(graph) => routed.put_on(graph, thoroughness)?,
            None => routed.placement = Placement::in_place(shape.qubits).into(),
        }
        routed.shape.qubits = device
            .qubits
            .filter(|_| device.graph.is_some())
            .unwrap_or(shape.qubits);
        Ok(routed)
    }

    fn put_on(&mut self, graph: &Arc<CouplingGraph>, thoroughness: Thoroughness) -> Result<()> {
        let qubits = self.shape.qubits;
        if qubits > MOST_ROUTED_QUBITS {
            return Err(Error::input(format!(
                "the circuit has {qubits} qubits, and one that is routed may have at most {MOST_ROUTED_QUBITS}"
            )));
        }
        let graph = match qubits + qubits / 4 + SPARE_NODES {
            room if room < graph.size() => Arc::new(graph.regions(room, 1).remove(0)),
            _ => graph.clone(),
        };
        let trials = Trials::new(&graph, qubits, thoroughness);
        let recording = Recording::of(self.source, true)?;
        let best = match (recording.is_whole(), recording.has_parities()) {
            (true, true) => {
                let plain = Some(Recording::of(self.source, false)?).filter(Recording::is_whole);
                trials.best(plain.as_ref(), Some(&recording))?
            }
            (true, false) => trials.best(Some(&recording), None)?,
            (false, has_parities) => {
                let start = match has_parities {
                    true => trials.plain_start(),
                    false => trials.improved_start(
                        &recording.skeleton(),
                        0,
                        Heuristic::USUAL,
                        &mut random_of(0),
                    ),
                };
                self.way = Way::Streamed(graph.clone(), start);
                return Ok(());
            }
        };
        let on_the_device = |node: Qubit| graph.qubit(node.index());
        self.way = Way::Held(
            best.ops
                .iter()
                .map(|op| op.map_qubits(on_the_device))
                .collect(),
        );
        self.placement = best.placement.map(on_the_device).into();
        Ok(())
    }

    /// Whether its gates differ from those of its source.
    pub(crate) fn is_moved(&self) -> bool {
        !matches!(self.way, Way::InPlace)
    }

    /// The lowering of its source, as it applies to this circuit.
    pub(crate) fn lowering(&self, of_the_source: Lowering) -> Result<Lowering> {
        if self.is_moved() {
            of_the_source.on_a_graph()
        } else {
            Ok(of_the_source)
        }
    }

    pub(crate) fn placement(&self) -> Result<Placement> {
        if self.placement.get().is_none() {
            self.play(&mut Tally::default())?;
        }
        Ok(self.placement.get().cloned().unwrap_or_default())
    }
}

impl GateSource for Routed<'_> {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        let (graph, start) = match &self.way {
            Way::InPlace => return self.source.play(sink),
            Way::Held(ops) => return ops.play(sink),
            Way::Streamed(graph, start) => (graph, start),
        };
        let on_the_device = |node: Qubit| graph.qubit(node.index());
        let mut pass_on = |ops: Vec<Op>| {
            ops.into_iter()
                .for_each(|op| sink.push(op.map_qubits(on_the_device)));
            sink.status()
        };
        let chip = Chip::new(graph, start.clone());
        let mut router = Router::new(
            chip,
            Thoroughness::QUICK.beam,
            Heuristic::USUAL,
            random_of(0),
            &mut pass_on,
        );
        self.source.play(&mut router)?;
        let placement = router.close()?;
        self.placement.get_or_init(|| placement.map(on_the_device));
        Ok(())
    }
}
