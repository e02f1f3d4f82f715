//! Where a circuit's hard gates go: T gates for the lookup, and two-qubit gates for the rest.
//!
//! The potential's share is divided among the coupled sets by their closed-form costs. A set that
//! several terms need is then split equally among those terms' sources.

use super::CircuitCost;
use crate::model::encoding::map_coupled_sets;
use crate::model::input::EncodedProblem;
use crate::model::power::{CostSource, TermGroup};
use crate::model::problem::VariableSet;
use crate::qhd::compile::{CircuitOptions, Method, set_costs};
use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;

const MOST_LISTED_BUSES: usize = 10;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct BusShare {
    pub(crate) bus: u64,
    pub(crate) share: f64,
}

/// Each list holds shares of the whole circuit's count.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Breakdown {
    pub(crate) method: Method,
    pub(crate) buses: usize,
    pub(crate) resolution: usize,
    /// The key of that count.
    pub(crate) count: &'static str,
    /// The share of the sets of 1, 2, ... variables.
    pub(crate) by_locality: Vec<f64>,
    pub(crate) by_source: IndexMap<&'static str, f64>,
    pub(crate) costliest_buses: Vec<BusShare>,
    /// The share of each bus, in the subgraph's order.
    #[serde(skip)]
    pub(crate) by_bus: Vec<f64>,
}

impl Breakdown {
    /// One for each instance whose method goes set by set. All are of this model.
    pub(crate) fn all(
        model: &EncodedProblem,
        counted: &[(CircuitOptions, &CircuitCost)],
    ) -> Vec<Self> {
        let groups = match &model.network {
            Some(network) => network.sources(),
            None => vec![TermGroup {
                source: CostSource::Formulas,
                bus: 0,
                supports: model.problem.potential.supports().collect(),
            }],
        };
        let (owners, supports): (Vec<usize>, Vec<VariableSet>) = groups
            .iter()
            .enumerate()
            .flat_map(|(owner, group)| {
                group
                    .supports
                    .iter()
                    .map(move |support| (owner, support.clone()))
            })
            .unzip();
        // Each coupled set, once for every group that needs it.
        let needs: Vec<(VariableSet, usize)> =
            map_coupled_sets(&supports, model.problem.variables.len(), |set, summands| {
                let mut needs: Vec<_> = summands
                    .iter()
                    .map(|&summand| (set.clone(), owners[summand as usize]))
                    .collect();
                needs.dedup();
                needs
            })
            .flatten()
            .collect();

        let one = |(options, instance): &(CircuitOptions, &CircuitCost)| {
            let costs = set_costs(&model.problem, options)?;
            let mut by_locality = vec![0.0; model.coupled_sets.len()];
            let mut by_group = vec![0.0; groups.len()];
            for sharing in needs.chunk_by(|a, b| a.0 == b.0) {
                let set = &sharing[0].0;
                let cost = costs(&sharing[0].0);
                let Some(locality) = by_locality.get_mut(set.len() - 1) else {
                    continue;
                };
                *locality += cost;
                sharing
                    .iter()
                    .for_each(|(_, group)| by_group[*group] += cost / sharing.len() as f64);
            }
            let (count, split) = if options.method.has_gradient() {
                ("t", instance.t)
            } else {
                ("two_qubit", instance.two_qubit)
            };
            let scale =
                split.potential_share() / by_locality.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let mut by_source = IndexMap::new();
            let mut by_bus = vec![0.0; model.buses()];
            for (TermGroup { source, bus, .. }, cost) in groups.iter().zip(by_group) {
                *by_source.entry(source.name()).or_default() += cost * scale;
                by_bus
                    .get_mut(*bus)
                    .into_iter()
                    .for_each(|share| *share += cost * scale);
            }
            let share = |part: u128| part as f64 / split.total.max(1) as f64;
            by_source.insert("kinetic", share(split.kinetic));
            by_source
                .extend((split.preparation > 0).then(|| ("preparation", share(split.preparation))));
            let numbers = model
                .network
                .iter()
                .flat_map(|network| network.bus_numbers());
            let mut costliest_buses: Vec<_> = numbers
                .zip(&by_bus)
                .map(|(bus, &share)| BusShare { bus: bus.0, share })
                .collect();
            costliest_buses.sort_by(|a, b| b.share.total_cmp(&a.share));
            costliest_buses.truncate(MOST_LISTED_BUSES);
            let by_locality = by_locality.into_iter().map(|cost| cost * scale).collect();
            Some(Self {
                method: options.method,
                buses: instance.buses,
                resolution: instance.resolution,
                count,
                by_locality,
                by_source,
                costliest_buses,
                by_bus,
            })
        };
        counted.par_iter().filter_map(one).collect()
    }
}
