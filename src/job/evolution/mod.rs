//! The options that say what a circuit evolves.

mod circuit;

use super::check::{self, no_effect};
use super::{Assignment, Start, keywords};
use crate::circuit::physical::Architecture;
use crate::circuit::synthesis::Synthesis;
use crate::model::problem::MOST_RUN_STEPS;
use crate::qhd::compile::CircuitOptions;
use crate::qhd::evolution::{Evolution, Kinetic, Order, ScheduleKind, Weights};
use crate::support::error::{Error, Result};
use serde::{Deserialize, Serialize};

const NEEDS_STEPS: &str = "`--part run` needs `--steps N`";

/// How much of QHD a circuit holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Part {
    /// exp(-i tau F)
    Potential,
    /// exp(-i tau K)
    Kinetic,
    /// One Trotter step
    Step,
    /// State preparation, --steps steps and measurement
    Run,
}

/// What a circuit evolves.
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Evolution")]
#[serde(default)]
#[non_exhaustive]
pub struct EvolutionOptions {
    /// What to build (default: step, or run with --steps)
    #[arg(long)]
    pub part: Option<Part>,

    /// The time of a single part or step (default: 1)
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub tau: Option<f64>,

    /// The Trotter steps of a whole run (default for the ramp: 8)
    #[arg(long, value_name = "N", value_parser = super::keywords::count::<u64>)]
    pub steps: Option<u64>,

    /// Take the fewest steps whose bound on the Trotter error is within this, in place of --steps
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub trotter_error: Option<f64>,

    /// The kinetic operator (default: difference)
    #[arg(long)]
    pub kinetic: Option<Kinetic>,

    /// The state that a whole run starts in (default: usual, or gaussian with --centre or --width)
    #[arg(long)]
    pub start: Option<Start>,

    /// A Gaussian's centre: a share of every variable's grid, or NAME=VALUE for one (default: 0.5)
    #[arg(
        long,
        alias = "center",
        value_name = "X",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    #[serde(deserialize_with = "keywords::list")]
    pub centre: Vec<Assignment>,

    /// The standard deviation of its probability, given in the same way (default: 0.1)
    #[arg(
        long,
        value_name = "X",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    #[serde(deserialize_with = "keywords::list")]
    pub width: Vec<Assignment>,

    /// A whole run's weights of K and F: qhd-c or ramp (default: qhd-c)
    #[arg(long, hide_possible_values = true)]
    pub schedule: Option<ScheduleKind>,

    /// The length of a whole run (default: 10)
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub time: Option<f64>,

    /// The s in a whole run's weight of K, (2 / (s + t))^3 (default: the length of one step)
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub offset: Option<f64>,

    /// What a whole run divides F by (default: F's spread over the grid; for the ramp, its standard deviation)
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub scale: Option<f64>,

    /// The order of the Trotter steps (default: 1)
    #[arg(long)]
    pub order: Option<Order>,

    /// The error allowed for the whole circuit; `estimate` takes a list (default: 1e-6)
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub accuracy: Option<f64>,

    /// How rotations become Clifford+T gates (default: diagonal)
    #[arg(long, value_name = "PROTOCOL")]
    pub synthesis: Option<Synthesis>,

    /// The architecture by whose prices a lookup weighs CNOTs against ANDs (default: surface; an estimate compiles for each)
    #[arg(long, value_name = "ARCHITECTURE", hide_possible_values = true)]
    pub compile_for: Option<Architecture>,

    /// How many parts of F, or registers of the kinetic part, arithmetic computes side by side, on work qubits of their own (default: 1)
    #[arg(long, value_name = "N", value_parser = super::keywords::count::<usize>)]
    pub lanes: Option<usize>,
}

impl EvolutionOptions {
    fn has_packets(&self) -> bool {
        self.start == Some(Start::Gaussian) || !self.centre.is_empty() || !self.width.is_empty()
    }

    /// Checks the flags' values, before any file is read.
    pub(super) fn check(&self, model: &super::ModelOptions) -> Result<()> {
        check::finite("--tau", self.tau)?;
        check::within("--steps", self.steps, 1..=MOST_RUN_STEPS)?;
        check::within("--lanes", self.lanes, CircuitOptions::LANES)?;
        check::positive("--time", self.time)?;
        check::positive("--offset", self.offset)?;
        check::positive("--scale", self.scale)?;
        check::accuracy(self.accuracy)?;
        check::within("--trotter-error", self.trotter_error, 1e-15..=1.0)?;
        self.width
            .iter()
            .try_for_each(|own| check::positive("--width", Some(own.value)))?;
        check::exclusive(
            self.trotter_error.is_some() && self.steps.is_some(),
            "--trotter-error",
            "--steps",
        )?;
        check::exclusive(
            self.start == Some(Start::Usual) && self.has_packets(),
            "--start usual",
            "--centre or --width",
        )?;
        let is_run = self.part() == Part::Run;
        let conflict = if matches!(
            self.schedule,
            Some(ScheduleKind::Nesterov | ScheduleKind::Exponential)
        ) {
            "a circuit's --schedule is qhd-c or ramp"
        } else if self.trotter_error.is_some() && (self.is_ramp() || !is_run) {
            "--trotter-error chooses the steps of a whole run under qhd-c; drop --part and --schedule"
        } else if !is_run && (self.has_packets() || self.start.is_some()) {
            "--start, --centre and --width belong to a whole run; add `--steps N`"
        } else if self.lacks_steps() && model.round.is_none() {
            NEEDS_STEPS
        } else if is_run && self.tau.is_some() {
            "a whole run takes its times from --time and --steps; drop --tau"
        } else if !is_run && self.steps.is_some() {
            "--steps makes a whole run; drop it, or use `--part run`"
        } else if !is_run
            && (self.time.or(self.scale).or(self.offset).is_some() || self.schedule.is_some())
        {
            "--schedule, --time, --offset and --scale belong to a whole run; add `--steps N`"
        } else {
            return Ok(());
        };
        Err(Error::usage(conflict))
    }

    pub(super) fn warn_of_idle_flags(&self, model: &super::ModelOptions) {
        for (flag, value) in [("--time", self.time), ("--offset", self.offset)] {
            no_effect(
                value.is_some() && self.is_ramp(),
                flag,
                "the ramp's steps each last 1",
            );
        }
        let is_one_stage = matches!(self.part(), Part::Potential | Part::Kinetic);
        no_effect(
            self.order.is_some() && is_one_stage,
            "--order",
            "a single part is exact",
        );
        no_effect(
            self.kinetic.is_some() && self.part() == Part::Potential,
            "--kinetic",
            "the potential does not hold K",
        );
        no_effect(
            model.rho.is_some() && self.part() == Part::Kinetic,
            "--rho",
            "the kinetic part does not hold F",
        );
    }

    fn is_ramp(&self) -> bool {
        self.schedule == Some(ScheduleKind::Ramp)
    }

    fn part(&self) -> Part {
        self.part.unwrap_or(
            if self.steps.is_some() || self.trotter_error.is_some() || self.is_ramp() {
                Part::Run
            } else {
                Part::Step
            },
        )
    }

    fn lacks_steps(&self) -> bool {
        self.part() == Part::Run
            && self.steps.is_none()
            && self.trotter_error.is_none()
            && !self.is_ramp()
    }

    /// The options that give this evolution, with no default left open.
    pub(super) fn used(&self, options: &CircuitOptions) -> Self {
        let common = Self {
            accuracy: Some(options.accuracy),
            synthesis: Some(self.synthesis.unwrap_or_default()),
            // These are left out at their defaults, so that a shard which never had them is still of the same circuits.
            kinetic: self
                .kinetic
                .filter(|&kinetic| kinetic != Kinetic::default()),
            start: self.has_packets().then_some(Start::Gaussian),
            centre: self.centre.clone(),
            width: self.width.clone(),
            compile_for: self.compile_for,
            lanes: self.lanes,
            ..Self::default()
        };
        match options.evolution {
            Evolution::Potential { tau } => Self {
                part: Some(Part::Potential),
                tau: Some(tau),
                ..common
            },
            Evolution::Kinetic { tau } => Self {
                part: Some(Part::Kinetic),
                tau: Some(tau),
                ..common
            },
            Evolution::Step { tau, order } => Self {
                part: Some(Part::Step),
                tau: Some(tau),
                order: Some(order),
                ..common
            },
            Evolution::Run { schedule, order } => {
                let run = Self {
                    part: Some(Part::Run),
                    steps: Some(schedule.steps),
                    scale: Some(schedule.scale),
                    order: Some(order),
                    ..common
                };
                match schedule.weights {
                    Weights::Geometric { .. } => Self { scale: None, ..run },
                    Weights::Ramp { .. } => Self {
                        schedule: Some(ScheduleKind::Ramp),
                        ..run
                    },
                    Weights::QhdC { offset } => Self {
                        schedule: Some(ScheduleKind::QhdC),
                        time: Some(schedule.time),
                        offset: Some(offset),
                        ..run
                    },
                }
            }
        }
    }
}
