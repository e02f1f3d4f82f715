//! The options that say what a circuit evolves.

use super::check::{self, no_effect};
use super::start::Gaussians;
use super::{Assignment, Start, keywords};
use crate::circuit::gates::CircuitPart;
use crate::circuit::physical::Architecture;
use crate::circuit::synthesis::Synthesis;
use crate::model::encoding::{Encoding, deviation};
use crate::model::input::{DropError, EncodedProblem};
use crate::model::problem::{MOST_RUN_STEPS, WholeRun};
use crate::qhd::compile::{CircuitOptions, Method, phase_rounding};
use crate::qhd::estimate::CircuitPlan;
use crate::qhd::evolution::{Evolution, Kinetic, Order, Schedule, ScheduleKind, Weights};
use crate::qhd::trotter::Commutators;
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};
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

    /// The run of the model's saved round, unless a flag asks for another run on its registers.
    fn saved_run<'a>(&self, model: &'a EncodedProblem) -> Option<&'a WholeRun> {
        let run = model.run.as_deref().filter(|_| self.part() == Part::Run)?;
        let asks_for_another = self.steps.is_some_and(|steps| steps != run.steps)
            || self
                .trotter_error
                .or(self.time)
                .or(self.offset)
                .or(self.scale)
                .is_some()
            || self.schedule.is_some()
            || self.start.is_some()
            || self.has_packets()
            || self.order == Some(Order::Second)
            || self.kinetic == Some(Kinetic::Difference)
            || model.registers.encoding != Encoding::Binary;
        if asks_for_another {
            warn(
                "the flags ask for another run than the round's own, so only its F and its registers are used",
            );
        }
        (!asks_for_another).then_some(run)
    }

    pub(super) fn evolution(&self, model: &EncodedProblem) -> Result<Evolution> {
        if self.kinetic == Some(Kinetic::Spectral) && model.registers.encoding != Encoding::Binary {
            return Err(Error::usage(
                "`--kinetic spectral` needs the periodic registers of `--encoding binary`",
            ));
        }
        let tau = self.tau.unwrap_or(1.0);
        let order = self.order.unwrap_or(Order::First);
        Ok(match self.part() {
            Part::Potential => Evolution::Potential { tau },
            Part::Kinetic => Evolution::Kinetic { tau },
            Part::Step => Evolution::Step { tau, order },
            Part::Run => Evolution::Run {
                schedule: self.schedule_for(model, order)?,
                order,
            },
        })
    }

    fn schedule_for(&self, model: &EncodedProblem, order: Order) -> Result<Schedule> {
        let registers = &model.registers;
        if let Some(run) = self.saved_run(model) {
            return Ok(Schedule::of_a_whole_run(run));
        }
        if self.lacks_steps() {
            return Err(Error::usage(NEEDS_STEPS));
        }
        if self.is_ramp() {
            let scale = self.scale.unwrap_or_else(|| deviation_of(model));
            return Ok(Schedule::ramp(
                self.steps.unwrap_or(Schedule::USUAL_RAMP_STEPS),
                registers.most_points,
                scale,
            ));
        }
        let scale = self
            .scale
            .unwrap_or_else(|| model.problem.spread(&registers.points));
        let of_steps = |steps: u64| {
            let usual = Schedule::new(steps, self.time.unwrap_or(Schedule::USUAL_TIME), scale);
            Schedule {
                weights: self
                    .offset
                    .map_or(usual.weights, |offset| Weights::QhdC { offset }),
                ..usual
            }
        };
        let Some(error) = self.trotter_error else {
            return Ok(of_steps(self.steps.unwrap_or(1)));
        };
        check::exclusive(model.drop > 0.0, "--trotter-error", "--drop")?;
        let commutators = Commutators::of(model, self.kinetic.unwrap_or_default());
        let commutators = commutators.ok_or_else(|| Error::input("F has a term whose changes cannot be bounded on this grid, so the Trotter error has no bound; use --steps"))?;
        let needed = match commutators.fewest_steps(error, order, of_steps) {
            Some(steps @ ..=MOST_RUN_STEPS) => return Ok(of_steps(steps)),
            Some(steps) => format!("{:.2e}", steps as f64),
            None => "over 1e18".into(),
        };
        let cause = format!(
            "the bound needs {needed} steps for a Trotter error of {error:e}, and a run may have at most {MOST_RUN_STEPS:e}"
        );
        Err(Error::input(cause).advising([
            Remedy::Raise(Setting::TrotterError),
            Remedy::Lower(Setting::Time),
            Remedy::Lower(Setting::Resolution),
        ]))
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

    /// All that decides a method's circuit for this evolution.
    pub(super) fn options(
        &self,
        model: &EncodedProblem,
        evolution: Evolution,
        method: Method,
    ) -> Result<CircuitOptions> {
        let architecture = self.compile_for.unwrap_or_default();
        let lanes = self.lanes.filter(|_| method.is_arithmetic()).unwrap_or(1);
        if let Some(run) = self.saved_run(model) {
            let saved = CircuitOptions::of_a_whole_run(method, model, run);
            return Ok(CircuitOptions {
                evolution,
                architecture,
                lanes,
                accuracy: self.accuracy.unwrap_or(saved.accuracy),
                drop: model.drop,
                ..saved
            });
        }
        Ok(CircuitOptions {
            architecture,
            lanes,
            accuracy: self.accuracy.unwrap_or(CircuitOptions::DEFAULT_ACCURACY),
            drop: model.drop,
            kinetic: self.kinetic.unwrap_or_default(),
            start: self
                .has_packets()
                .then(|| {
                    Gaussians {
                        centre: &self.centre,
                        width: &self.width,
                    }
                    .packets(model)
                })
                .transpose()?,
            ..CircuitOptions::new(method, model.registers.clone(), evolution)
        })
    }

    /// That circuit, with the bound on its cost.
    pub(super) fn plan<'a>(
        &self,
        model: &'a EncodedProblem,
        evolution: Evolution,
        method: Method,
    ) -> Result<CircuitPlan<'a>> {
        let plan = CircuitPlan::new(model, self.options(model, evolution, method)?)?;
        let kinetic_ands = plan.bound.counts.parts[CircuitPart::Kinetic as usize].ands;
        let can_share =
            plan.bound.arithmetic.parts > 1 || (method.is_arithmetic() && kinetic_ands > 0);
        no_effect(
            self.lanes.is_some_and(|lanes| lanes > 1) && !can_share,
            "--lanes",
            "only arithmetic runs side by side, and this circuit has too little of it",
        );
        if let [first, others @ ..] = &plan.bound.arithmetic.unsupported[..] {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            warn(format!(
                "arithmetic cannot compute {first}{more}, so that is looked up, at a cost that is a power of the resolution"
            ));
        }
        Ok(plan)
    }
}

/// The standard deviation of F, from F's coefficients. Where those are too many for any circuit to be built, a sample
/// serves.
fn deviation_of(model: &EncodedProblem) -> f64 {
    const MOST_COEFFICIENTS: f64 = 1e9;
    let resolution = model.registers.most_points;
    let coefficients: f64 = (1..)
        .zip(&model.coupled_sets)
        .map(|(size, &sets)| sets as f64 * (resolution as f64 - 1.0).powi(size))
        .sum();
    let is_small = coefficients <= MOST_COEFFICIENTS && !model.registers.has_fine();
    let exact = is_small
        .then(|| deviation(&model.problem, &model.registers).ok())
        .flatten();
    exact.unwrap_or_else(|| model.problem.sampled_deviation(&model.registers.points))
}

pub(super) fn warn_of_rounding(plan: &CircuitPlan) {
    warn_of_lost_phase(
        phase_rounding(&plan.model.problem, &plan.options),
        plan.options.accuracy,
    );
}

pub(super) fn warn_of_lost_phase(radians: f64, accuracy: f64) {
    if radians > accuracy {
        warn(format!(
            "the phases are so large that double precision may lose {radians:.1e} rad of them, more than the \
             accuracy of {accuracy:e}; a smaller --tau or --rho avoids that"
        ));
    }
}

/// A few stiff lines hold most of F's variance, so a small error overall can be a large one somewhere.
pub(super) fn warn_of_a_lost_bus(error: &DropError) {
    const LARGE: f64 = 0.5;
    if let Some(worst) = error
        .dropped_worst
        .as_ref()
        .filter(|worst| worst.dropped >= LARGE)
    {
        warn(format!(
            "--drop makes an error of {:.1e} overall, but of {:.2} in the terms of {}, where 1 is all of them",
            error.dropped, worst.dropped, worst.place
        ));
    }
}
