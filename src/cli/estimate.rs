//! `alqhd estimate`.

use super::effort::{Effort, Force};
use super::evolution::EvolutionFlags;
use super::flags::{self, ReportFlags};
use super::model::ModelFlags;
use crate::compile::Method;
use crate::error::{Error, Result};
use crate::estimate::{Breakdown, DEFAULT_SAMPLES, Job, Settings, Workload, estimate};
use crate::input::PAPER_SIZES;
use crate::io::folder::Folder;
use crate::physical::Hardware;
use crate::report::{EstimateReport, Page, Provenance};
use crate::target::Target;
use indexmap::IndexSet;
use std::path::PathBuf;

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
    /// Also write report.json, report.csv, report.html and the plots to this directory
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    evolution: EvolutionFlags,
    #[command(flatten)]
    workload: WorkloadFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A whole solve, and its machine")]
struct WorkloadFlags {
    /// Zoom levels in each round
    #[arg(long, value_name = "Z", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    zoom: u32,
    /// Augmented Lagrangian rounds
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Runs of each level's circuit
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    shots: u32,
    /// Add physical qubits and run times, with error correction and without
    #[arg(long)]
    physical: bool,
    /// superconducting, trapped-ion, either with -e4, or a TOML file; implies --physical [default: superconducting]
    #[arg(long, value_name = "PROFILE", alias = "profile")]
    hardware: Option<String>,
    /// The chance that one error-corrected run may fail
    #[arg(long, value_name = "P", default_value = "1e-3", value_parser = flags::chance, allow_negative_numbers = true)]
    error_budget: f64,
}

impl WorkloadFlags {
    fn workload(&self) -> Result<Workload> {
        let hardware =
            self.hardware.as_deref().or(self.physical.then_some("superconducting")).map(Hardware::named).transpose()?;
        Ok(Workload {
            zoom: self.zoom,
            rounds: self.rounds,
            shots: self.shots,
            error_budget: self.error_budget,
            hardware,
        })
    }
}

pub(super) fn run(arguments: Arguments, seed: u64, provenance: Provenance) -> Result<()> {
    let Arguments { target, exact, bound, samples, .. } = arguments;
    if bound && target != Target::CxRz {
        return Err(Error::usage("--bound counts cx-rz gates only; drop --target or --bound"));
    }
    arguments
        .report
        .deliver(|| report(&arguments, Settings { target, exact, bound, samples, seed }, provenance))
        .map(drop)
}

fn report(arguments: &Arguments, settings: Settings, provenance: Provenance) -> Result<EstimateReport> {
    let workload = arguments.workload.workload()?;
    let (origin, models) = arguments.model.load(&PAPER_SIZES)?;
    let mut jobs = Vec::new();
    for model in &models {
        let evolution = arguments.evolution.evolution(model)?;
        for &method in arguments.method.iter().collect::<IndexSet<_>>() {
            jobs.push(arguments.evolution.plan(model, evolution, method)?);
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
    let folder = arguments.out.as_deref().map(|path| Folder::open(path, EstimateReport::files())).transpose()?;
    let instances = estimate(&jobs, settings, &workload)?;
    let mut report =
        EstimateReport::new(provenance.of(origin), accuracy, jobs[0].recipe.evolution, workload, instances);
    let Some(folder) = folder else { return Ok(report) };

    let largest: Vec<_> = report.largest().map(|(index, instance)| (jobs[index].recipe, instance)).collect();
    let model = jobs[report.largest().next().map_or(0, |(index, _)| index)].model;
    (report.breakdown, report.topology) =
        (Breakdown::all(model, &largest), model.network.as_ref().map(|network| network.topology()));
    report.publish(folder).map(|()| report)
}
