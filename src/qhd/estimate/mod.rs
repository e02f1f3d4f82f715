//! What a circuit costs. Counts come from streaming the circuit itself into a counter, or, for
//! `--bound`, from the closed forms of the compiler.

mod breakdown;
mod cheapest;
mod cost;
mod crossing;
mod drop_curve;
mod file;
mod fit;
mod for_machines;
mod lanes;
mod plan;
mod rotation_cost;
mod settings;
mod shard;
mod t_count;
mod workload;

pub(crate) use breakdown::Breakdown;
pub(crate) use cheapest::{Cheapest, Choice};
pub use cost::{CircuitCost, Split, Unrouted};
pub(crate) use crossing::Crossing;
pub(crate) use drop_curve::DropPoint;
pub(crate) use file::FileMachines;
pub(crate) use file::Pricing;
pub use file::{FileCounts, OptimisedCounts};
pub(crate) use fit::{Fit, power_law};
pub(crate) use lanes::LanePoint;
pub(crate) use plan::CircuitPlan;
pub(crate) use rotation_cost::{COMPARED_SAMPLES, DEFAULT_SAMPLES, RotationCost};
pub(crate) use settings::CountSettings;
pub(crate) use shard::Shard;
pub(crate) use workload::Workload;

use crate::qhd::compile::QhdCircuit;
use crate::support::error::Result;
use crate::support::progress::Progress;
use rayon::prelude::*;

/// One instance for each plan, in order, with its saving over the ladder on the same problem.
pub(crate) fn estimate(
    plans: &[CircuitPlan],
    settings: CountSettings,
    workload: &Workload,
) -> Result<Vec<CircuitCost>> {
    plans
        .par_iter()
        .try_for_each(|plan| workload.check(plan, settings.synthesiser.synthesis))?;
    let circuit = |plan| CircuitPlan::circuit(plan, settings);
    let circuits: Vec<Option<QhdCircuit>> = plans
        .par_iter()
        .with_max_len(1)
        .map(circuit)
        .collect::<Result<_>>()?;
    let work = plans
        .iter()
        .zip(&circuits)
        .filter_map(|(plan, circuit)| Some(plan.work(circuit.as_ref()?, settings)));
    let progress = Progress::new("counting", work.sum());
    let instance = |(plan, circuit): (&CircuitPlan, &Option<QhdCircuit>)| {
        let mut cost = plan.instance(circuit.as_ref(), settings, workload.routing(), &progress)?;
        cost.recompiled = plan.for_other_architectures(settings, workload.design)?;
        Ok(cost)
    };
    // The largest instances come last in the list. They start first, so that no thread ends on one alone.
    let mut instances: Vec<_> = plans
        .par_iter()
        .zip(&circuits)
        .rev()
        .with_max_len(1)
        .map(instance)
        .collect::<Result<_>>()?;
    instances.reverse();
    cost::compare_with_ladder(&mut instances);
    instances
        .par_iter_mut()
        .try_for_each(|instance| workload.complete(instance))?;
    Ok(instances)
}
