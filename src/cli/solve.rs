//! `alqhd solve`.

use super::effort::{Effort, Force};
use super::flags::{self, ReportFlags};
use super::model::ModelFlags;
use super::warn;
use crate::error::{Error, Result};
use crate::io::folder::Folder;
use crate::io::progress::Progress;
use crate::random::seeded;
use crate::report::{BaselineResult, Page, Provenance, SolveReport, write_json};
use crate::solve::{Baseline, Damping, Settings, polish, solve};
use std::path::PathBuf;
use std::sync::Arc;

/// Minimise a problem by AL-QHD, simulated classically
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd solve ackley --zoom 15 --baseline lbfgsb")]
#[command(mut_arg("input", |input| input.required(true)))]
pub(super) struct Arguments {
    /// The most zoom levels in a round [default: until they gain nothing, up to 80]
    #[arg(long, value_name = "Z", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    zoom: Option<u16>,
    /// The time steps of one evolution [default: 100 times the resolution]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1_000_000_000))]
    steps: Option<u64>,
    /// The length of one evolution
    #[arg(long, value_name = "T", default_value = "10", value_parser = flags::time, allow_negative_numbers = true)]
    time: f64,
    /// How the weights of K and V change with time
    #[arg(long, default_value = "qhd-c")]
    schedule: Damping,
    /// The most augmented Lagrangian rounds [default: 40]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    rounds: Option<u16>,
    /// The violation that counts as none [default: 1e-8]
    #[arg(long, value_name = "E", value_parser = flags::positive, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Use the paper's settings and zoom instead of our own
    #[arg(long)]
    published: bool,
    /// Also finish with a local solver, and report that apart
    #[arg(long)]
    polish: bool,
    /// Classical solvers to compare with
    #[arg(long, value_name = "NAME", value_delimiter = ',', ignore_case = true)]
    baseline: Vec<Baseline>,
    /// The starts, or hops, of a baseline
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    starts: u32,
    /// Save each round as it ends, and then the reports and plots, in this directory
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    model: ModelFlags,
}

pub(super) fn run(arguments: Arguments, seed: u64, provenance: Provenance) -> Result<()> {
    let report = arguments.report.deliver(|| report(&arguments, seed, provenance))?;
    if !report.converged {
        warn(format!(
            "not converged after {} rounds; the violation is {:.2e}",
            report.alm_iterations, report.answer.violation
        ));
    }
    Ok(())
}

fn report(arguments: &Arguments, seed: u64, provenance: Provenance) -> Result<SolveReport> {
    let task = arguments.model.task()?;
    let problem = Arc::new(task.problem);
    let usual = Settings::new(&problem, task.resolution, arguments.published, seed);
    let settings = Settings {
        zoom: arguments.zoom.map_or(usual.zoom, usize::from),
        steps: arguments.steps.unwrap_or(usual.steps),
        time: arguments.time,
        schedule: arguments.schedule,
        rounds: arguments.rounds.map_or(usual.rounds, usize::from),
        rho: arguments.model.rho.or(usual.rho),
        tolerance: arguments.tolerance.unwrap_or(usual.tolerance),
        ..usual
    };
    let in_input = |cause| Error::in_file(&task.origin.name, cause);
    let rounds = if problem.constraints.is_empty() { 1 } else { settings.rounds.min(10) };
    let updates = settings.points(&problem).map_err(in_input)? as f64
        * settings.steps as f64
        * (settings.zoom.min(25) * rounds) as f64;
    arguments.force.check(
        Effort { seconds: updates / 2e8, bytes: 0.0 },
        None,
        "lower --resolution, --steps or --zoom",
    )?;

    let names = SolveReport::files().chain((1..=1000).map(round_file));
    let mut folder = arguments.out.as_deref().map(|path| Folder::open(path, names)).transpose()?;
    let progress = Progress::new("solving", settings.rounds as f64);
    let mut unsaved = Ok(());
    let finished = solve(&problem, &settings, &mut |round| {
        progress.advance(1);
        unsaved = folder
            .iter_mut()
            .try_for_each(|folder| folder.write(&round_file(round.round), |out| write_json(round, out)));
        unsaved.clone()
    });
    unsaved?;
    let finished = finished.map_err(in_input)?;

    let baseline = |&name: &Baseline| {
        let answer = name.run(&problem, arguments.starts as usize, settings.tolerance, seed);
        BaselineResult { name, wins: answer.beats(&finished.answer, settings.tolerance), answer }
    };
    let baselines = arguments.baseline.iter().map(baseline).collect();
    let polished = arguments.polish.then(|| polish(&problem, &finished.answer, settings.tolerance, &mut seeded(seed)));
    let dispatch = task.network.map(|network| network.dispatch(&finished.answer.point()));
    let report = SolveReport::new(provenance.of(task.origin), settings, finished, polished, baselines, dispatch);
    folder.map_or(Ok(()), |folder| report.publish(folder))?;
    Ok(report)
}

fn round_file(round: usize) -> String {
    format!("round-{round}.json")
}
