//! What an architecture gives for one run of a circuit: machines, and the factories in them.

use super::{Architecture, Design, Program};
use crate::circuit::device::Device;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};
use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Physical {
    /// The fastest machine, unless the design asks for the smallest.
    #[serde(flatten)]
    pub(crate) machine: Machine,
    /// The tiles, with those for routing.
    pub(crate) logical_qubits: u128,
    pub(crate) t_per_rotation: u128,
    /// What the circuit's longest chain of gates alone would take at this distance.
    pub(crate) depth_seconds: f64,
    pub(crate) factory: Option<StateFactory>,
    pub(crate) ccz_factory: Option<StateFactory>,
    /// Slower machines, each smaller than the last.
    pub(crate) tradeoff: Vec<Machine>,
    pub(crate) architecture: Architecture,
    /// The most measurements on one path that each wait for the one before to be decoded, and the time of one such wait.
    pub(crate) reaction_depth: Option<u128>,
    pub(super) reaction_time: f64,
    /// The sum of the gates' blocks, on the architecture that charges for those.
    pub(crate) active_volume: Option<f64>,
    /// The share of the cycles that swap qubits in and out of storage, at a cost that is assumed.
    pub(crate) swap_share: f64,
    pub(crate) uncharged: Vec<Uncharged>,
}

/// Something that a model takes to be free, and how many of them the circuit has.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Uncharged {
    /// A plural noun phrase.
    pub(crate) what: String,
    pub(crate) count: u128,
}

impl Uncharged {
    /// Lists those that the circuit has any of.
    pub(super) fn listing<'a>(all: impl IntoIterator<Item = (&'a str, u128)>) -> Vec<Self> {
        let present = all.into_iter().filter(|&(_, count)| count > 0);
        present
            .map(|(what, count)| Self {
                what: what.into(),
                count,
            })
            .collect()
    }
}

/// Sorts machines from the fastest on, and keeps those that are smaller than every faster one.
pub(super) fn keep_the_frontier<T>(all: &mut Vec<T>, machine: impl Fn(&T) -> &Machine) {
    all.sort_by(|a, b| {
        let (a, b) = (machine(a), machine(b));
        a.seconds
            .total_cmp(&b.seconds)
            .then(a.qubits.cmp(&b.qubits))
    });
    let mut fewest = u128::MAX;
    all.retain(|own| {
        let is_smaller = machine(own).qubits < fewest;
        fewest = fewest.min(machine(own).qubits);
        is_smaller
    });
}

impl Physical {
    /// The design's choice from a frontier, with the figures that every architecture gives alike.
    pub(super) fn of(
        design: Design,
        device: &Device,
        program: Program,
        frontier: &[Machine],
    ) -> Result<Self> {
        let Some((&machine, slower)) = frontier[design.place_in(frontier.len())..].split_first()
        else {
            let storage = if program.counts.stored_qubits() > 0 {
                ", beside yoked storage at its published error,"
            } else {
                ""
            };
            let cause = format!(
                "no code distance up to {}{storage} meets the error budget of {:e} on `{}`",
                device.max_code_distance, design.error_budget, device.name
            );
            return Err(Error::input(cause).advising([
                Remedy::Raise(Setting::ErrorBudget),
                Remedy::Other("use better hardware"),
            ]));
        };
        Ok(Self {
            machine,
            logical_qubits: program.counts.num_qubits,
            t_per_rotation: program.t_per_rotation,
            depth_seconds: 0.0,
            factory: None,
            ccz_factory: None,
            tradeoff: slower.to_vec(),
            architecture: design.architecture,
            reaction_depth: program.reaction_depth(),
            reaction_time: design.reaction_seconds(device),
            active_volume: None,
            swap_share: 0.0,
            uncharged: Vec::new(),
        })
    }

    pub(crate) fn smallest(&self) -> Machine {
        *self.tradeoff.last().unwrap_or(&self.machine)
    }
}

/// An error-corrected computer that can run the circuit.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct Machine {
    pub(crate) qubits: u128,
    pub(crate) seconds: f64,
    pub(crate) code_distance: u32,
    /// The factories of T states.
    pub(crate) factories: u128,
    pub(crate) ccz_factories: u128,
    /// The physical qubits of all the T and CCZ factories.
    pub(crate) factory_qubits: u128,
    pub(crate) storage_qubits: u128,
    /// The chance that a run fails.
    pub(super) error: f64,
}

/// One factory of magic states. A run of it gives one state.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct StateFactory {
    pub(super) qubits: u128,
    pub(super) seconds: f64,
    pub(super) error: f64,
    /// Its rounds of distillation. A cultivated state has none.
    pub(super) rounds: Vec<DistillationRound>,
}

impl StateFactory {
    pub(super) fn volume(&self) -> f64 {
        self.qubits as f64 * self.seconds
    }
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct DistillationRound {
    pub(super) unit: &'static str,
    pub(super) code_distance: u32,
    pub(super) units: u128,
    #[serde(skip)]
    pub(super) failure: f64,
}
