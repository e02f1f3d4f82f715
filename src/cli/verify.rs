//! `alqhd verify`.

use super::effort::{Effort, Force};
use super::evolution::EvolutionFlags;
use super::flags::{self, ReportFlags};
use super::model::ModelFlags;
use super::warn;
use crate::compile::{Method, Program};
use crate::encoding::grid_size;
use crate::error::{Error, Result};
use crate::estimate::Job;
use crate::target::Target;
use crate::verify::{Check, LARGEST_GRID, Verdict, checkable};

/// Compile a circuit, simulate its QASM, and compare it with the mathematics
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd verify two-bus --resolution 3 --method lookup --target clifford-t")]
pub(super) struct Arguments {
    /// How to compile the potential
    #[arg(long, default_value = "parity")]
    method: Method,
    /// The gate set
    #[arg(long, default_value = "cx-rz")]
    target: Target,
    /// The largest infidelity and leakage that pass [default: 1e-10, plus what --accuracy and rounding allow]
    #[arg(long, value_name = "E", value_parser = flags::positive, allow_negative_numbers = true)]
    tolerance: Option<f64>,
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
    match arguments.report.deliver(|| verify(&arguments, seed))? {
        Verdict { passed: true, .. } => Ok(()),
        Verdict { infidelity, leakage, tolerance, .. } => Err(Error::input(format!(
            "verification failed: infidelity {infidelity:.2e} and leakage {leakage:.2e}, against a tolerance of {tolerance:.2e}"
        ))),
    }
}

fn verify(arguments: &Arguments, seed: u64) -> Result<Verdict> {
    let model = arguments.model.single()?;
    let states = grid_size(model.registers.resolution, model.registers.count);
    let asked = arguments.evolution.evolution(&model)?;
    let job = arguments.evolution.plan(&model, checkable(asked, &model.registers)?, arguments.method)?;
    let Job { recipe, ref bound, .. } = job;
    if recipe.evolution != asked {
        warn(format!("the grid has over {LARGEST_GRID} points, so only the potential is checked"));
    }
    let most = bound.counts.total();
    let effort = Effort::of_verifying(
        most,
        arguments.target,
        bound.epsilon(recipe.accuracy, most.rotations),
        if states > LARGEST_GRID { 0 } else { states },
    );
    arguments.force.check(
        effort,
        fs4::available_space(std::env::temp_dir()).ok(),
        "use fewer buses or steps or a lower resolution",
    )?;

    let program = Program::new(&model.problem, recipe)?;
    super::compile::warn_of_rounding(&program);
    let lowering = job.lowering(&program, arguments.target)?;
    Check { program: &program, lowering, tolerance: arguments.tolerance, seed }.run()
}
