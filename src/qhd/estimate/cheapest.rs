//! The cheapest way to run one problem's circuit, among the methods, protocols, factories and storage.

use super::rotation_cost::COMPARED_SAMPLES;
use super::{CircuitCost, Workload};
use crate::circuit::device::Device;
use crate::circuit::physical::{
    Architecture, Design, Factory, Machine, Physical, Storage, cost_model,
};
use crate::circuit::synthesis::Synthesis;
use crate::qhd::compile::Method;
use clap::ValueEnum;
use rayon::prelude::*;
use serde::Serialize;

/// One machine, and what gives it.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Choice {
    pub(crate) method: Method,
    pub(crate) synthesis: Synthesis,
    #[serde(flatten)]
    design: Design,
    pub(crate) t: u128,
    #[serde(flatten)]
    pub(crate) machine: Machine,
    /// The share of its cycles that swap qubits with storage, at a cost that is assumed.
    pub(crate) swap_share: f64,
    /// The flags that give this machine, in place of the estimate's own flags of these kinds.
    pub(crate) flags: String,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Cheapest {
    pub(crate) buses: usize,
    pub(crate) variables: usize,
    pub(crate) resolution: usize,
    rho: f64,
    accuracy: f64,
    /// The choices that were tried, and those of them that meet the error budget within their published ranges.
    pub(crate) tried: usize,
    pub(crate) feasible: usize,
    pub(crate) by_qubits: Choice,
    /// The smallest machine that does not rest on the assumed cost of swaps.
    pub(crate) by_qubits_without_swaps: Choice,
    pub(crate) by_time: Choice,
}

fn name(value: impl ValueEnum) -> String {
    value
        .to_possible_value()
        .map_or(String::new(), |own| own.get_name().into())
}

impl Choice {
    fn new(
        instance: &CircuitCost,
        synthesis: Synthesis,
        design: Design,
        physical: &Physical,
    ) -> Self {
        let is_surface = design.architecture == Architecture::Surface;
        let flags = [
            (true, format!("--method {}", name(instance.method))),
            (true, format!("--synthesis {}", name(synthesis))),
            (
                synthesis != instance.synthesis,
                format!("--samples {COMPARED_SAMPLES}"),
            ),
            (is_surface, format!("--factory {}", name(design.factory))),
            (design.ccz, "--ccz".into()),
            (is_surface, format!("--storage {}", name(design.storage))),
            (design.fewest_qubits, "--fewest-qubits".into()),
        ];
        let flags: Vec<_> = flags
            .into_iter()
            .filter_map(|(is_needed, flag)| is_needed.then_some(flag))
            .collect();
        Self {
            method: instance.method,
            synthesis,
            design,
            t: instance.t_by_synthesis[&synthesis],
            machine: match design.fewest_qubits {
                true => physical.smallest(),
                false => physical.machine,
            },
            swap_share: physical.swap_share,
            flags: flags.join(" "),
        }
    }
}

/// The designs that differ for this circuit, with the plainest first.
fn designs(instance: &CircuitCost, given: Design) -> Vec<Design> {
    let given = Design {
        fewest_qubits: false,
        ..given
    };
    if given.architecture != Architecture::Surface {
        return vec![given];
    }
    let mut designs = Vec::new();
    let storages = [Storage::Surface]
        .into_iter()
        .chain(instance.paging.map(|_| Storage::Yoked));
    for storage in storages {
        for factory in [Factory::Distillation, Factory::Cultivation] {
            for ccz in [false]
                .into_iter()
                .chain((instance.and.total > 0).then_some(true))
            {
                designs.push(Design {
                    factory,
                    ccz,
                    storage,
                    ..given
                });
            }
        }
    }
    designs
}

impl Cheapest {
    /// One for each size and resolution.
    pub(crate) fn all(instances: &[CircuitCost], workload: &Workload) -> Vec<Self> {
        let Some(hardware) = &workload.hardware else {
            return Vec::new();
        };
        let problems = instances.chunk_by(CircuitCost::is_of_the_same_problem);
        problems
            .filter_map(|own| Self::of(own, hardware, workload.design))
            .collect()
    }

    fn of(instances: &[CircuitCost], hardware: &Device, given: Design) -> Option<Self> {
        // The chains of gates and of reactions are measured for the chosen protocol alone.
        let needs_chains =
            given.architecture != Architecture::Surface || given.reaction_time.is_some();
        let mut tried = Vec::new();
        for instance in instances {
            for design in designs(instance, given) {
                let protocols = Synthesis::ALL.into_iter();
                let protocols = protocols.filter(|&own| !needs_chains || own == instance.synthesis);
                tried.extend(protocols.map(|synthesis| (instance, synthesis, design)));
            }
        }
        let fastest_and_smallest =
            |&(instance, synthesis, design): &(&CircuitCost, Synthesis, Design)| {
                let program = instance.program(synthesis, design.storage_of(design.architecture));
                let physical = cost_model(design, hardware).ok()?.estimate(program).ok()?;
                let slowed = Design {
                    fewest_qubits: !physical.tradeoff.is_empty(),
                    ..design
                };
                Some([
                    Choice::new(instance, synthesis, design, &physical),
                    Choice::new(instance, synthesis, slowed, &physical),
                ])
            };
        let feasible: Vec<_> = tried.par_iter().filter_map(fastest_and_smallest).collect();
        let by_time = |a: &&Choice, b: &&Choice| a.machine.seconds.total_cmp(&b.machine.seconds);
        let by_qubits = |a: &&Choice, b: &&Choice| a.machine.qubits.cmp(&b.machine.qubits);
        let smallest = |most_swaps: f64| {
            let choices = feasible.iter().flatten();
            choices
                .filter(|own| own.swap_share <= most_swaps)
                .min_by(|a, b| by_qubits(a, b).then(by_time(a, b)))
                .cloned()
        };
        Some(Self {
            buses: instances[0].buses,
            variables: instances[0].variables,
            resolution: instances[0].resolution,
            rho: instances[0].rho,
            accuracy: instances[0].accuracy,
            tried: tried.len(),
            feasible: feasible.len(),
            by_qubits: smallest(1.0)?,
            by_qubits_without_swaps: smallest(0.0).or_else(|| smallest(1.0))?,
            by_time: feasible
                .iter()
                .flatten()
                .min_by(|a, b| by_time(a, b).then(by_qubits(a, b)))?
                .clone(),
        })
    }
}
