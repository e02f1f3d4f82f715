//! `solve`: minimises a problem by AL-QHD. `whole` does it with every variable in one circuit, `sampled` a block at a time, and `grid` by an idealised search.

mod answers;
mod choice;
mod classical;
mod earlier;
mod folder;
mod grid;
mod outside;
mod sampled;
mod setup;
mod spool;
mod whole;

use crate::model::encoding::LARGEST_COARSE_RESOLUTION;
pub use outside::{MachineCircuit, SamplerFunction};

use super::check::{self, exclusive, no_effect};
use super::opened::Opened;
use super::subgraph::warn_of_narrow_angles;
use super::{MachineOptions, ModelOptions, ServiceOptions, keywords, record};
use crate::circuit::results::BitOrder;
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::{Language, Target};
use crate::model::encoding::Encoding;
use crate::model::input::SolverInput;
use crate::model::power::{DefaultSizes, Selection};
use crate::model::problem::MOST_RUN_STEPS;
use crate::qhd::compile::{CircuitOptions, Method};
use crate::qhd::evolution::{Schedule, ScheduleKind};
use crate::qhd::solve::{Baseline, Findings, SamplerKind, Stop, StrategyKind};
use crate::report::{Page, Provenance, Report, SolveReport, label};
use crate::support::context::{Context, warn};
use crate::support::error::{Error, Result};
use crate::support::random::DEFAULT_SEED;
use choice::Choice;
use folder::{MOST_ROUNDS, SolveFolder};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const DEFAULT_STARTS: u32 = 100;
const MOST_SHOTS: u64 = 1_000_000;

/// Most baselines hold dense matrices, and so may the loop on a problem file.
const MOST_DENSE_VARIABLES: usize = 2000;

/// Minimise a problem by AL-QHD
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SolveRequest {
    /// What one circuit holds (default: blocks, or whole with `--sampler semiclassical`)
    #[arg(long)]
    pub strategy: Option<StrategyKind>,
    /// Where the samples come from (default: semiclassical for whole; otherwise grid where that takes seconds and there is no --noise or --device, or else circuit)
    #[arg(long)]
    pub sampler: Option<SamplerKind>,
    /// The most zoom levels: in a round of the grid (default: up to 80), or in a problem file's survey (default: 8)
    #[arg(long, value_name = "Z", value_parser = keywords::count::<usize>)]
    pub zoom: Option<usize>,
    /// The time steps of one evolution (default: 100 times the resolution; in a circuit 8, or 20 in a survey; whole chooses them for each run)
    #[arg(long, value_name = "N", value_parser = keywords::count::<u64>)]
    pub steps: Option<u64>,
    /// How many times narrower each run of `--strategy whole` makes its packet (default: 12)
    #[arg(long, value_name = "C", allow_negative_numbers = true)]
    pub contraction: Option<f64>,
    /// The length of one evolution, unless it is a ramp (default: 10)
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub time: Option<f64>,
    /// How the weights of K and F change with time (default: qhd-c; in a circuit, ramp)
    #[arg(long)]
    pub schedule: Option<ScheduleKind>,
    /// The most augmented Lagrangian rounds (default: 40; from samples, 100)
    #[arg(long, value_name = "N", value_parser = keywords::count::<usize>)]
    pub rounds: Option<usize>,
    /// The violation that counts as none (default: 1e-8; from samples, 1e-6; for whole, 1e-4)
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Leave out a case's line ratings and angle limits, but for those that a flag asks for
    #[arg(long)]
    pub no_limits: bool,
    /// Use the paper's settings and zoom, on the grid
    #[arg(long)]
    pub published: bool,
    /// Also finish with a local solver, and report that apart
    #[arg(long)]
    pub polish: bool,
    /// Classical solvers to compare with
    #[arg(long, value_name = "NAME", value_delimiter = ',', ignore_case = true)]
    #[serde(deserialize_with = "keywords::list")]
    pub baseline: Vec<Baseline>,
    /// The starts, or hops, of a baseline (default: 100)
    #[arg(long, value_name = "N", value_parser = keywords::count::<u32>)]
    pub starts: Option<u32>,
    /// Save each round as it ends, and then the reports and plots, here. An unfinished solve from samples goes on from there
    #[arg(long, value_name = "DIR")]
    #[serde(serialize_with = "record::path")]
    pub out: Option<PathBuf>,
    /// Write a power grid's solution here, as a MATPOWER case with its result columns
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub write_case: Option<PathBuf>,
    /// Start even if the job would take over an hour
    #[arg(long)]
    pub force: bool,
    /// The problem, and its grid
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,

    /// Shots of each circuit (default: 1, or the device's least, or 3 of the uniform control; 32 in a survey)
    #[arg(long, value_name = "N", help_heading = "Circuits", value_parser = keywords::count::<u64>)]
    pub shots: Option<u64>,
    /// Stop, as not converged, after this many circuits in this call (default: 1,000,000)
    #[arg(long, value_name = "N", help_heading = "Circuits", value_parser = keywords::count::<u64>)]
    pub max_circuits: Option<u64>,
    /// How to compile the potential (default: parity, with --encoding binary and --resolution 4; for whole, arithmetic)
    #[arg(long, help_heading = "Circuits")]
    pub method: Option<Method>,
    /// The gate set that the circuits run in (default: the device's, or cx-rz; for IonQ, ionq-zz)
    #[arg(long, help_heading = "Circuits")]
    pub target: Option<Target>,
    /// The error allowed for each circuit, which sets its T count (default: 1e-6; for whole, 0.01)
    #[arg(
        long,
        value_name = "E",
        allow_negative_numbers = true,
        help_heading = "Circuits"
    )]
    pub accuracy: Option<f64>,
    /// How rotations become Clifford+T gates (default: diagonal)
    #[arg(long, value_name = "PROTOCOL", help_heading = "Circuits")]
    pub synthesis: Option<Synthesis>,
    /// How many parts of F each run of `--strategy whole` computes side by side, on work qubits of their own (default: 1)
    #[arg(long, value_name = "N", help_heading = "Circuits", value_parser = keywords::count::<usize>)]
    pub lanes: Option<usize>,
    /// Also run the same loop on uniform samples, for up to 20 times the shots; --out implies it
    #[arg(long, help_heading = "Circuits")]
    pub control: bool,
    /// The language of the circuits that another machine runs (default: qasm2, or ionq-json with --backend)
    #[arg(long, value_name = "FORMAT", help_heading = "Circuits")]
    pub circuit_format: Option<Language>,
    /// Which end of an outcome is qubit 0, where a result does not say (default: qubit-0-last, for bit strings only)
    #[arg(long, value_name = "ORDER", help_heading = "Circuits")]
    pub bit_order: Option<BitOrder>,
    /// Where they go as IonQ jobs
    #[command(flatten, next_help_heading = "Circuits")]
    #[serde(flatten)]
    pub service: ServiceOptions,
    /// Runs the circuits, in place of any `sampler`
    #[arg(skip)]
    #[serde(skip)]
    pub sampler_function: Option<SamplerFunction>,
    /// The machine to price the circuits on
    #[command(flatten)]
    #[serde(flatten)]
    pub machine: MachineOptions,

    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
    /// The flags as they stood on a command line
    #[arg(skip)]
    #[serde(skip)]
    pub(crate) typed: serde_json::Map<String, serde_json::Value>,
}

/// What either solver hands back.
struct Solved {
    input: SolverInput,
    findings: Findings,
    /// The request, with every default filled in, but for the baselines'.
    used: SolveRequest,
    folder: SolveFolder,
}

impl SolveRequest {
    /// Does the job. A solve that does not converge is no error: see [`SolveReport::converged`]. Nor
    /// is a solve from samples that is cancelled, which reports its best point.
    pub fn run(&self, context: &Context) -> Result<Report<SolveReport>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    fn check(&self) -> Result<()> {
        check::within("--zoom", self.zoom, 1..=10_000)?;
        check::within("--steps", self.steps, 1..=MOST_RUN_STEPS)?;
        check::within("--lanes", self.lanes, CircuitOptions::LANES)?;
        check::within("--contraction", self.contraction, 1.001..=1e6)?;
        exclusive(
            self.strategy == Some(StrategyKind::Blocks)
                && self.sampler == Some(SamplerKind::Semiclassical),
            "--strategy blocks",
            "--sampler semiclassical",
        )?;
        check::within("--time", self.time, 1e-6..=1e4)?;
        check::within("--rounds", self.rounds, 1..=MOST_ROUNDS)?;
        check::positive("--tolerance", self.tolerance)?;
        check::within("--starts", self.starts, 1..=10_000_000)?;
        check::within("--shots", self.shots, 1..=MOST_SHOTS)?;
        check::within("--max-circuits", self.max_circuits, 1..=u64::MAX)?;
        check::accuracy(self.accuracy)?;
        exclusive(
            self.published
                && self
                    .sampler
                    .is_some_and(|sampler| sampler != SamplerKind::Grid),
            "--published",
            "that --sampler",
        )?;
        self.model.check_single()?;
        if self.model.needs_arithmetic() && !self.is_whole() {
            return Err(Error::input(format!(
                "`solve` lists its grids, which may have at most {LARGEST_COARSE_RESOLUTION} points a variable; lower --resolution"
            )));
        }
        if self.model.margin.is_some() || !self.model.resolution_of.is_empty() {
            return Err(Error::usage(
                "`solve` chooses its own grids; drop --margin and --resolution-of",
            ));
        }
        if self.sampler == Some(SamplerKind::Files) && self.out.is_none() {
            return Err(Error::usage(
                "`--sampler files` needs `--out DIR`, for the circuits and their results",
            ));
        }
        if self.sampler.is_some_and(|sampler| {
            (sampler == SamplerKind::Function) != self.sampler_function.is_some()
        }) {
            return Err(Error::usage(
                "give either the name of a sampler or a function",
            ));
        }
        exclusive(
            self.published && self.sampler_function.is_some(),
            "--published",
            "a sampler function",
        )?;
        match (&self.model.input, &self.model.round) {
            (None, _) => Err(Error::usage("`solve` needs an INPUT")),
            (_, Some(_)) => Err(Error::usage(
                "`solve` saves rounds, and starts from none; drop --round",
            )),
            _ => Ok(()),
        }
    }

    /// Each flag that only circuits take, and whether it is given.
    fn circuit_flags(&self) -> impl Iterator<Item = (&'static str, bool)> {
        [
            ("--encoding", self.model.encoding.is_some()),
            ("--shots", self.shots.is_some()),
            ("--max-circuits", self.max_circuits.is_some()),
            ("--method", self.method.is_some()),
            ("--target", self.target.is_some()),
            ("--accuracy", self.accuracy.is_some()),
            ("--synthesis", self.synthesis.is_some()),
            ("--control", self.control),
            ("--drop", self.model.drop.is_some()),
            ("--noise", self.machine.noise.is_some()),
            ("--device", self.machine.device.is_some()),
            ("--debiasing", self.service.debiasing.is_some()),
            ("--circuit-format", self.circuit_format.is_some()),
            ("--bit-order", self.bit_order.is_some()),
            ("--backend", self.service.backend.is_some()),
            ("--noise-model", self.service.noise_model.is_some()),
            ("--error-budget", self.machine.error_budget.is_some()),
        ]
        .into_iter()
        .chain(self.machine.physical_flags())
    }

    fn is_whole(&self) -> bool {
        self.strategy == Some(StrategyKind::Whole)
            || self.sampler == Some(SamplerKind::Semiclassical)
    }

    fn seed(&self) -> u64 {
        self.seed.unwrap_or(DEFAULT_SEED)
    }

    fn open(&self) -> Result<Opened> {
        let mut opened = self.model.open()?;
        opened.scope.line_limits |= !self.no_limits;
        opened.scope.angle_limits |= !self.no_limits;
        opened.scope.generator_limits = true;
        opened.scope.solver_boxes = true;
        opened.scope.all_islands = self.model.buses.is_empty()
            && self.model.seed_bus.is_none()
            && self.model.bus_order.is_none();
        no_effect(
            self.no_limits && opened.case().is_none(),
            "--no-limits",
            "only a power grid has such limits",
        );
        Ok(opened)
    }

    fn input(&self, opened: &Opened) -> Result<SolverInput> {
        let mut warnings = Vec::new();
        // The resolution of a run on every variable is only a limit on its registers.
        let resolution = self
            .model
            .resolution
            .first()
            .copied()
            .filter(|_| !self.is_whole());
        let has_dense_solver = self.polish || self.baseline.iter().any(|name| name.is_dense());
        let uses_boxes = has_dense_solver || self.sampler != Some(SamplerKind::None);
        let input = opened.input.for_a_solver(
            &Selection {
                uses_boxes,
                ..opened.selection(DefaultSizes::Whole)
            },
            resolution,
            &mut warnings,
        )?;
        warnings.into_iter().for_each(warn);
        let is_dense = input.network.is_none() || has_dense_solver;
        let free = input.problem.free_variables().count();
        if is_dense && free > MOST_DENSE_VARIABLES {
            let cause = format!(
                "its {free} variables are over the limit of {MOST_DENSE_VARIABLES} for solving a problem file, and for any classical solver but the interior-point method"
            );
            return Err(Error::in_file(&opened.input.origin.name, cause));
        }
        Ok(input)
    }

    pub(crate) fn execute(&self) -> Result<Report<SolveReport>> {
        self.check()?;
        let mut opened = self.open()?;
        let input = self.input(&opened)?;
        let case_output = self
            .write_case
            .as_deref()
            .map(|path| answers::CaseOutput::open(path, &opened))
            .transpose()?;
        let choice = Choice::of(self, &input);
        no_effect(
            self.starts.is_some() && !classical::takes_starts(self, &input),
            "--starts",
            "no --baseline that takes starts was asked for",
        );
        no_effect(
            self.rounds.is_some()
                && input.problem.constraints.is_empty()
                && choice.sampler == SamplerKind::Grid,
            "--rounds",
            "the problem has no constraints",
        );
        for (flag, is_given) in [
            ("--contraction", self.contraction.is_some()),
            ("--lanes", self.lanes.is_some()),
        ] {
            no_effect(
                is_given && !self.is_whole(),
                flag,
                "it belongs to `--strategy whole`",
            );
        }
        answers::warn_of_the_case(&opened, &input);
        let Solved {
            input,
            mut findings,
            used,
            mut folder,
        } = match choice.sampler {
            sampler if self.is_whole() => whole::solve(self, sampler, &opened, input)?,
            SamplerKind::Grid => {
                if let (Some(case), Some(network)) = (opened.case(), &input.network) {
                    warn_of_narrow_angles(case, network, opened.scope);
                }
                grid::solve(self, &mut opened, input)?
            }
            SamplerKind::None => classical::solve(self, &mut opened, input)?,
            _ => sampled::solve(self, choice, &opened, input)?,
        };
        if findings.stop == Stop::Converged
            && opened.input.rests_on_our_box(&findings.answer.point())
        {
            findings.stop = Stop::OwnBound;
        }
        let multipliers = findings.multipliers.take();
        let is_waiting = findings.stop == Stop::Waiting;
        if findings.stop != Stop::Converged && !is_waiting {
            warn(format!(
                "not converged after {} rounds, with a violation of {:.2e}: {}",
                findings.rounds.len(),
                findings.answer.violation,
                findings.stop.explanation(findings.whole.is_some())
            ));
        }

        let predicted = findings
            .whole
            .iter()
            .filter(|_| findings.sampler == SamplerKind::Semiclassical);
        predicted
            .filter_map(|whole| whole.unvouched_in_words())
            .for_each(warn);
        findings.help_in_words().into_iter().for_each(warn);

        let request = self.record(&used, &findings);
        let options = self.options_as_texts(&used);
        let mut result = SolveReport::new(
            Provenance::new(opened.input.origin.clone(), options),
            findings,
        );
        answers::add_the_grids(&opened, &input, multipliers.as_ref(), &mut result);
        if result.stopped != Stop::Interrupted && !is_waiting {
            classical::compare(self, &opened, &input, &mut result);
        }
        case_output
            .filter(|_| !is_waiting)
            .map_or(Ok(()), |output| output.write(&opened, &input, &result))?;
        let report = Report::new(result.in_the_sense(opened.input.sense()), request);
        folder
            .files
            .iter_mut()
            .filter(|_| !is_waiting)
            .try_for_each(|files| Page::publish(&report, files))?;
        Ok(report)
    }

    /// A report's `options`. A flag that was not given has the value that the solve ran with.
    fn options_as_texts(&self, used: &Self) -> serde_json::Map<String, serde_json::Value> {
        // Each step of the ramp lasts 1.
        let time = used.time.or(used.steps.map(|steps| steps as f64));
        let time = time.unwrap_or(Schedule::USUAL_TIME).to_string();
        let schedule = label(used.schedule.unwrap_or(ScheduleKind::QhdC));
        let encoding = label(used.model.encoding.unwrap_or(Encoding::OneHot));
        let defaults = [
            ("time", &*time),
            ("schedule", &schedule),
            ("starts", &DEFAULT_STARTS.to_string()),
            ("boundary", "drop"),
            ("encoding", &encoding),
        ];
        record::as_texts("solve", self, &defaults, &self.typed)
    }

    fn record(&self, used: &Self, findings: &Findings) -> serde_json::Value {
        let first_rho = findings
            .rounds
            .first()
            .filter(|round| !round.multipliers.is_empty())
            .map(|round| round.rho);
        let used = Self {
            sampler: Some(findings.sampler),
            write_case: self.write_case.clone(),
            starts: Some(self.starts.unwrap_or(DEFAULT_STARTS)),
            seed: Some(self.seed()),
            model: ModelOptions {
                rho: first_rho,
                ..used.model.clone()
            },
            ..used.clone()
        };
        let mut request = record::effective("solve", &used);
        request["rho_from_scales"] =
            (self.model.rho.is_none() && !self.published && first_rho.is_some()).into();
        request
    }
}
