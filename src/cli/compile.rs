//! `alqhd compile`.

use super::effort::Effort;
use super::emit::EmitFlags;
use super::evolution::EvolutionFlags;
use super::model::ModelFlags;
use super::warn;
use crate::compile::{Method, Program};
use crate::error::Result;
use crate::estimate::Job;
use crate::io::output::Output;
use crate::io::progress::Progress;
use crate::report::write_json;

/// Write a QHD circuit, and with -o its layout beside it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd compile two-bus --resolution 3 --target ionq-ms -o step.qasm")]
pub(super) struct Arguments {
    /// How to compile the potential
    #[arg(long, default_value = "parity")]
    method: Method,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    evolution: EvolutionFlags,
    #[command(flatten)]
    emit: EmitFlags,
}

pub(super) fn run(Arguments { method, model, evolution, emit }: Arguments) -> Result<()> {
    let (target, model) = (emit.format.target(emit.target)?, model.single()?);
    let job = evolution.plan(&model, evolution.evolution(&model)?, method)?;
    let Job { recipe, ref bound, .. } = job;
    let mut output = Output::open(emit.output.as_deref())?;
    let layout_path =
        emit.output.as_ref().filter(|_| output.is_file()).map(|path| path.with_added_extension("layout.json"));
    let layout_output = layout_path.map(|path| Output::open(Some(&path))).transpose()?;

    let most = bound.counts.total();
    let effort = Effort::of_writing(most, target, bound.epsilon(recipe.accuracy, most.rotations));
    emit.force.check(effort, output.free_bytes(), "use fewer buses or steps or a lower resolution")?;
    let program = Program::new(&model.problem, recipe)?;
    warn_of_rounding(&program);

    let lowering = job.lowering(&program, target)?;
    let progress = Progress::new("compiling", program.work(None));
    emit.format.write(&program.source(None, &progress), &program.shape(), lowering, &mut output)?;
    let Some(mut layout_output) = layout_output else { return output.commit() };
    write_json(&program.layout(), &mut layout_output)?;
    std::io::Write::flush(&mut layout_output)?;
    output.commit().and_then(|()| layout_output.commit())
}

pub(super) fn warn_of_rounding(program: &Program) {
    if program.rounding_loss() > program.recipe.accuracy {
        warn(format!(
            "the phases are so large that double precision may lose {:.1e} of them, more than the accuracy of {:e}; \
             a smaller --tau or --rho avoids that",
            program.rounding_loss(),
            program.recipe.accuracy
        ));
    }
}
