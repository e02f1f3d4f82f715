//! The flags that say what a circuit evolves.

use super::flags::{self, Accuracy};
use crate::compile::{Method, Recipe};
use crate::error::{Error, Result};
use crate::estimate::Job;
use crate::input::Model;
use crate::problem::{Evolution, Order, Schedule};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    /// exp(-i tau F)
    Potential,
    /// exp(-i tau K)
    Kinetic,
    /// One Trotter step
    Step,
    /// State preparation, --steps steps and measurement
    Run,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Evolution")]
pub(super) struct EvolutionFlags {
    /// What to build [default: step, or run with --steps]
    #[arg(long)]
    part: Option<Part>,

    /// The time of a single part or step [default: 1]
    #[arg(long, value_name = "T", value_parser = flags::finite, allow_negative_numbers = true)]
    tau: Option<f64>,

    /// The Trotter steps of a whole run
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1_000_000_000))]
    steps: Option<u64>,

    /// The length of a whole run [default: 10]
    #[arg(long, value_name = "T", value_parser = flags::positive, allow_negative_numbers = true)]
    time: Option<f64>,

    /// What a whole run divides F by [default: F's spread over the grid]
    #[arg(long, value_name = "X", value_parser = flags::positive, allow_negative_numbers = true)]
    scale: Option<f64>,

    /// The order of the Trotter steps
    #[arg(long, default_value = "1")]
    order: Order,

    #[command(flatten)]
    pub(super) accuracy: Accuracy,
}

impl EvolutionFlags {
    pub(super) fn evolution(&self, model: &Model) -> Result<Evolution> {
        let (tau, order) = (self.tau.unwrap_or(1.0), self.order);
        let evolution = match (self.part, self.steps) {
            (Some(Part::Run), None) => return Err(Error::usage("`--part run` needs `--steps N`")),
            (Some(Part::Run) | None, Some(steps)) => {
                let scale = self.scale.unwrap_or_else(|| model.problem.spread(model.registers.resolution));
                Evolution::Run {
                    schedule: Schedule { steps, time: self.time.unwrap_or(Schedule::USUAL_TIME), scale },
                    order,
                }
            }
            (Some(_), Some(_)) => return Err(Error::usage("--steps makes a whole run; drop it, or use `--part run`")),
            (Some(Part::Potential), None) => Evolution::Potential { tau },
            (Some(Part::Kinetic), None) => Evolution::Kinetic { tau },
            (Some(Part::Step) | None, None) => Evolution::Step { tau, order },
        };
        match self.steps {
            Some(_) if self.tau.is_some() => {
                Err(Error::usage("a whole run takes its times from --time and --steps; drop --tau"))
            }
            None if self.time.or(self.scale).is_some() => {
                Err(Error::usage("--time and --scale belong to a whole run; add `--steps N`"))
            }
            _ => Ok(evolution),
        }
    }

    /// A method's recipe for this evolution, and the bound on its cost.
    pub(super) fn plan<'a>(&self, model: &'a Model, evolution: Evolution, method: Method) -> Result<Job<'a>> {
        Job::new(model, Recipe { method, registers: model.registers, evolution, accuracy: self.accuracy.accuracy })
    }
}
