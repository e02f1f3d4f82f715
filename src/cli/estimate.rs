//! `alqhd estimate`.

use super::effort::{Effort, Force};
use super::evolution::EvolutionFlags;
use super::flags::ReportFlags;
use super::model::ModelFlags;
use crate::compile::Method;
use crate::error::{Error, Result};
use crate::estimate::{DEFAULT_SAMPLES, Fit, Job, Settings, estimate};
use crate::input::PAPER_SIZES;
use crate::report::EstimateReport;
use crate::target::Target;

/// Count what the circuits cost, on NISQ and on fault-tolerant hardware
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd estimate --buses 2,12 --method ladder,lookup --format json")]
pub(super) struct Arguments {
    /// The methods to compare
    #[arg(long, value_delimiter = ',', default_value = "ladder,parity,lookup")]
    method: Vec<Method>,
    /// The gate set of the one- and two-qubit counts and of the depth
    #[arg(long, default_value = "cx-rz")]
    target: Target,
    /// Angles to synthesise for the mean T count of a rotation
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SAMPLES, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    samples: u32,
    /// Synthesise the circuit's own rotations instead
    #[arg(long, conflicts_with = "bound")]
    exact: bool,
    /// Give closed-form upper bounds, at any size and resolution
    #[arg(long)]
    bound: bool,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    evolution: EvolutionFlags,
}

pub(super) fn run(arguments: Arguments, seed: u64) -> Result<()> {
    let Arguments { target, exact, bound, samples, .. } = arguments;
    if bound && target != Target::CxRz {
        return Err(Error::usage("--bound counts cx-rz gates only; drop --target or --bound"));
    }
    arguments.report.deliver(|| report(&arguments, Settings { target, exact, bound, samples, seed })).map(drop)
}

fn report(arguments: &Arguments, settings: Settings) -> Result<EstimateReport> {
    let (input, models) = arguments.model.load(&PAPER_SIZES)?;
    let mut jobs = Vec::new();
    for model in &models {
        let evolution = arguments.evolution.evolution(model)?;
        for &method in &arguments.method {
            let (recipe, bound) = arguments.evolution.plan(model, evolution, method)?;
            jobs.push(Job {
                buses: model.buses(),
                problem: &model.problem,
                coupled_sets: &model.coupled_sets,
                recipe,
                bound,
            });
        }
    }
    let accuracy = arguments.evolution.accuracy.accuracy;
    if !settings.bound {
        let passes = [vec![Target::CxRz], settings.passes()].concat();
        let seconds = |job: &Job| {
            passes.iter().map(|&pass| Effort::of_counting(job.walked(settings), pass, accuracy).seconds).sum::<f64>()
        };
        let effort = Effort { seconds: jobs.iter().map(seconds).sum(), bytes: 0.0 };
        arguments.force.check(effort, None, "use --bound for an answer at once")?;
    }
    let instances = estimate(&jobs, settings)?;
    Ok(EstimateReport { input: input.name, accuracy, fits: Fit::all(&instances), instances })
}
