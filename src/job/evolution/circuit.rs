//! Turns the evolution's options and a model into a schedule, and into the plan of a method's circuit.

use super::{EvolutionOptions, NEEDS_STEPS, Part};
use crate::circuit::gates::CircuitPart;
use crate::job::check::{self, no_effect};
use crate::job::start::Gaussians;
use crate::model::encoding::{Encoding, deviation};
use crate::model::input::EncodedProblem;
use crate::model::problem::{MOST_RUN_STEPS, WholeRun};
use crate::qhd::compile::{CircuitOptions, Method};
use crate::qhd::estimate::CircuitPlan;
use crate::qhd::evolution::{Evolution, Kinetic, Order, Schedule, Weights};
use crate::qhd::trotter::Commutators;
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};

impl EvolutionOptions {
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

    pub(in crate::job) fn evolution(&self, model: &EncodedProblem) -> Result<Evolution> {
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

    /// All that decides a method's circuit for this evolution.
    pub(in crate::job) fn options(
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
    pub(in crate::job) fn plan<'a>(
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
