//! The keys of a profile that say which qubits there are and which can meet, and the coupling graph that they give.

use super::Device;
use super::graph::{CouplingGraph, Edge};
use crate::circuit::gates::Qubit;
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::toml::{Toml, Value, number};
use indexmap::IndexSet;
use std::sync::Arc;

/// A distance on the graph is held in 16 bits.
pub(super) const MOST_QUBITS: usize = 1 << 16;

/// A device with no list of edges gets an edge for every pair, if some of its qubits differ from the rest.
const MOST_QUBITS_OF_A_COMPLETE_GRAPH: usize = 512;

/// Any error does for a device that gives none, since it only weighs one edge against another.
const NOMINAL_ERROR: f64 = 1e-3;

#[derive(Default)]
pub(super) struct Connectivity {
    pub(super) qubits: usize,
    /// Each has its lower qubit first. With no list, any two qubits can meet.
    pub(super) edges: Option<Vec<[Qubit; 2]>>,
    pub(super) dead_qubits: IndexSet<Qubit>,
    pub(super) dead_edges: IndexSet<[Qubit; 2]>,
}

/// The values of `qubits`, `edges`, `dead_qubits` and `dead_edges`.
pub(super) type ConnectivityKeys<'v, 'a> = [Option<&'v Value<'a>>; 4];

pub(super) fn list<'v, 'a>(file: &Toml, value: &'v Value<'a>) -> Result<&'v [Value<'a>]> {
    let items = value.get_ref().as_array().map(|own| &own[..]);
    items.ok_or_else(|| file.error(value.span().start, "expected a list, in `[ ]`"))
}

impl Connectivity {
    /// `None` if the profile gives no qubits and no edges.
    pub(super) fn read(file: &Toml, keys: ConnectivityKeys) -> Result<Option<Self>> {
        let [qubits, edges, dead_qubits, dead_edges] = keys;
        let error = |value: &Value, cause: String| file.error(value.span().start, cause);
        let whole = |value: &Value, range: std::ops::Range<usize>| {
            number(value)
                .filter(|own| own.fract() == 0.0 && *own >= 0.0)
                .map(|own| own as usize)
                .filter(|own| range.contains(own))
        };
        let stated = |value| {
            whole(value, 1..MOST_QUBITS + 1).ok_or_else(|| {
                error(
                    value,
                    format!("`qubits` must be a whole number from 1 to {MOST_QUBITS}"),
                )
            })
        };
        let stated = qubits.map(stated).transpose()?;
        let qubit = |value: &Value, count: usize| {
            let index = whole(value, 0..count).map(|own| Qubit(own as u32));
            index.ok_or_else(|| {
                error(
                    value,
                    format!(
                        "this is not one of the device's qubits, which are numbered from 0 to {}",
                        count - 1
                    ),
                )
            })
        };
        let edge =
            |value: &Value, count: usize| match value.get_ref().as_array().map(|own| &own[..]) {
                Some([a, b]) => match [qubit(a, count)?, qubit(b, count)?] {
                    [a, b] if a == b => Err(error(
                        value,
                        format!("this edge joins qubit {} to itself", a.0),
                    )),
                    [a, b] => Ok([a.min(b), a.max(b)]),
                },
                _ => Err(error(
                    value,
                    "an edge must be a pair of qubits, such as `[0, 1]`".into(),
                )),
            };
        let read_edges = |value| {
            list(file, value)?
                .iter()
                .map(|own| edge(own, stated.unwrap_or(MOST_QUBITS)))
                .collect()
        };
        let edges: Option<Vec<_>> = edges.map(read_edges).transpose()?;
        let edges = edges.filter(|edges| !edges.is_empty());
        let implied = edges.iter().flatten().map(|ends| ends[1].index() + 1).max();
        let Some(count) = stated.or(implied) else {
            return match dead_qubits.or(dead_edges) {
                Some(dead) => Err(error(
                    dead,
                    "a list of dead qubits or edges needs `qubits` or `edges`".into(),
                )),
                None => Ok(None),
            };
        };
        let mut own = Self {
            qubits: count,
            edges,
            ..Self::default()
        };
        for value in dead_qubits.map_or(Ok(&[][..]), |value| list(file, value))? {
            own.dead_qubits.insert(qubit(value, count)?);
        }
        let known: Option<IndexSet<_>> = own
            .edges
            .as_ref()
            .map(|edges| edges.iter().copied().collect());
        for value in dead_edges.map_or(Ok(&[][..]), |value| list(file, value))? {
            let ends = edge(value, count)?;
            if known.as_ref().is_some_and(|known| !known.contains(&ends)) {
                return Err(error(value, "this dead edge is not among `edges`".into()));
            }
            own.dead_edges.insert(ends);
        }
        Ok(Some(own))
    }

    /// Gives the device its qubits and its graph, with the errors that it has already.
    pub(super) fn give_to(self, device: &mut Device) -> Result<()> {
        device.qubits = Some(self.qubits);
        let in_the_profile = |cause: String| Err(Error::in_file(&device.name, cause));
        let all = || (0..self.qubits as u32).map(Qubit);
        let calibration = &device.calibration;
        let are_alike = self.dead_qubits.len()
            + self.dead_edges.len()
            + calibration.one_qubit.len()
            + calibration.measurement.len()
            == 0;
        // An edge may be listed both ways round.
        let edges: IndexSet<[Qubit; 2]> = match &self.edges {
            Some(edges) => edges.iter().copied().collect(),
            None if are_alike => return Ok(()),
            None if self.qubits <= MOST_QUBITS_OF_A_COMPLETE_GRAPH => all()
                .flat_map(|b| (0..b.0).map(move |a| [Qubit(a), b]))
                .collect(),
            None => {
                return in_the_profile(format!(
                    "with no `edges`, a device whose qubits differ may have at most {MOST_QUBITS_OF_A_COMPLETE_GRAPH} qubits"
                ));
            }
        };
        let noise = device.noise_model();
        let graph_of = |qubits: Vec<Qubit>, dead_edges: &IndexSet<[Qubit; 2]>| {
            let error = |ends| {
                if noise.usual.two_qubit > 0.0 {
                    noise.two_qubit(ends)
                } else {
                    NOMINAL_ERROR
                }
            };
            let live = edges.iter().filter(|ends| !dead_edges.contains(*ends));
            CouplingGraph::new(
                qubits,
                live.map(|&ends| Edge {
                    ends,
                    error: error(ends),
                }),
                |qubit| noise.measurement(qubit),
            )
        };

        let listed = graph_of(all().collect(), &IndexSet::new());
        let components = listed.components();
        let live_qubit = |nodes: &Vec<usize>| {
            nodes
                .iter()
                .map(|&node| listed.qubit(node))
                .find(|qubit| !self.dead_qubits.contains(qubit))
        };
        match components
            .iter()
            .filter_map(live_qubit)
            .take(2)
            .collect::<Vec<_>>()[..]
        {
            [] => return in_the_profile("every qubit of the device is dead".into()),
            [one, other] => {
                return in_the_profile(format!(
                    "the graph is disconnected: no path of edges leads from qubit {} to qubit {}; add the missing edges, or list the qubits that are cut off in `dead_qubits`",
                    one.0, other.0
                ));
            }
            _ => {}
        }
        let live = graph_of(
            all()
                .filter(|qubit| !self.dead_qubits.contains(qubit))
                .collect(),
            &self.dead_edges,
        );
        let largest = live.components().swap_remove(0);
        if largest.len() < live.size() {
            warn(format!(
                "{}: its dead qubits and edges cut {} live qubits off from the other {}, so those are not used",
                device.name,
                live.size() - largest.len(),
                largest.len()
            ));
        }
        device.graph = Some(Arc::new(live.part(&largest)));
        Ok(())
    }
}
