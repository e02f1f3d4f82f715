//! A solution in a power engineer's units, with the buses in the file's order.

use super::case::Case;
use super::islands::UnservedLoad;
use super::network::{Line, Network};
use serde::Serialize;
use std::sync::Arc;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct BusState {
    pub(crate) bus: u64,
    pub(crate) vm_pu: f64,
    pub(crate) va_degrees: f64,
    pub(crate) mismatch_mw: f64,
    pub(crate) mismatch_mvar: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct GeneratorState {
    /// Its row in the case.
    pub(crate) generator: usize,
    /// What a pandapower or PowerModels file calls it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) element: Option<Arc<str>>,
    pub(crate) bus: u64,
    pub(crate) p_mw: f64,
    pub(crate) q_mvar: f64,
}

/// Powers flow into the branch, at each end.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct BranchState {
    /// Its row in the case.
    pub(crate) branch: usize,
    /// What a pandapower or PowerModels file calls it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) element: Option<Arc<str>>,
    pub(crate) from: u64,
    pub(crate) to: u64,
    pub(crate) p_from_mw: f64,
    pub(crate) q_from_mvar: f64,
    pub(crate) p_to_mw: f64,
    pub(crate) q_to_mvar: f64,
    pub(crate) angle_degrees: f64,
    pub(crate) rating_mva: Option<f64>,
    /// The larger end's apparent power over the rating, enforced or not.
    pub(crate) loading: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Dispatch {
    /// The cost, in the case's currency an hour.
    pub(crate) cost: f64,
    /// The largest real or reactive one.
    pub(crate) mismatch_pu: f64,
    pub(crate) buses: Vec<BusState>,
    pub(crate) generators: Vec<GeneratorState>,
    pub(crate) branches: Vec<BranchState>,
    /// The loads that no generator reaches. They are left out of the solve.
    pub(crate) unserved: Vec<UnservedLoad>,
}

impl Network {
    pub(crate) fn dispatch(&self, case: &Case, point: &[f64]) -> Dispatch {
        let mismatches = self.mismatches(point, drop);
        let base = self.base_mva;
        let degrees = self.angles_from_the_files_reference(case, point);
        let buses = self.in_the_files_order(case).map(|bus| BusState {
            bus: self.buses[bus].number.0,
            vm_pu: self.buses[bus].magnitude.at(point),
            va_degrees: degrees[bus],
            mismatch_mw: base * mismatches[bus].re,
            mismatch_mvar: base * mismatches[bus].im,
        });
        let generators = self.generators.iter().map(|unit| GeneratorState {
            generator: unit.row,
            element: case.generators[unit.row - 1].place.name(),
            bus: self.buses[unit.bus].number.0,
            p_mw: base * unit.real.at(point),
            q_mvar: base * unit.reactive.at(point),
        });
        Dispatch {
            cost: self.cost(point),
            mismatch_pu: mismatches
                .iter()
                .flat_map(|s| [s.re.abs(), s.im.abs()])
                .fold(0.0, f64::max),
            buses: buses.collect(),
            generators: generators.collect(),
            branches: self.branch_states(case, point),
            unserved: self.unserved.clone(),
        }
    }

    /// In each island the file's reference bus keeps its stored angle, as in MATPOWER. If it has none, its first bus does.
    fn angles_from_the_files_reference(&self, case: &Case, point: &[f64]) -> Vec<f64> {
        let stored = |bus: usize| &case.buses[case.bus_places[&self.buses[bus].number]];
        let angle = |bus: usize| self.buses[bus].angle.at(point);
        let of_island = |island: std::ops::Range<usize>| {
            let references = island.clone().filter(|&bus| stored(bus).is_reference);
            let first = references.min_by_key(|&bus| case.bus_places[&self.buses[bus].number]);
            let reference = first.unwrap_or(island.start);
            island.map(move |bus| {
                (angle(bus) - angle(reference)).to_degrees() + stored(reference).degrees
            })
        };
        self.island_ranges().flat_map(of_island).collect()
    }

    fn branch_states(&self, case: &Case, point: &[f64]) -> Vec<BranchState> {
        let voltages = self.voltages(point);
        let base = self.base_mva;
        let state = |line: &Line| {
            let [from, to] =
                [0, 1].map(|end| line.model.flow(end, line.ends.map(|bus| voltages[bus])));
            BranchState {
                branch: line.row,
                element: case.branches[case.branches.partition_point(|own| own.row < line.row)]
                    .place
                    .name(),
                from: self.buses[line.ends[0]].number.0,
                to: self.buses[line.ends[1]].number.0,
                p_from_mw: base * from.re,
                q_from_mvar: base * from.im,
                p_to_mw: base * to.re,
                q_to_mvar: base * to.im,
                angle_degrees: self.angle_across(line, point).to_degrees(),
                rating_mva: line.rating.map(|rating| base * rating),
                loading: line
                    .rating
                    .map(|rating| from.norm().max(to.norm()) / rating),
            }
        };
        self.lines.iter().map(state).collect()
    }
}
