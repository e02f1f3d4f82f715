//! `alqhd transpile`.

use super::effort::Effort;
use super::emit::EmitFlags;
use super::flags::Accuracy;
use crate::circuit::Tally;
use crate::error::Result;
use crate::io::output::Output;
use crate::qasm::QasmFile;
use crate::target::Lowering;
use std::path::PathBuf;

/// Rewrite any OpenQASM circuit for a hardware target
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd transpile step.qasm --target ionq-zz --format qasm3 -o native.qasm")]
pub(super) struct Arguments {
    /// OpenQASM 2 or 3, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    accuracy: Accuracy,
    #[command(flatten)]
    emit: EmitFlags,
}

pub(super) fn run(Arguments { file, accuracy, emit }: Arguments) -> Result<()> {
    let (target, file) = (emit.format.target(emit.target)?, QasmFile::open(&file)?);
    let mut output = Output::open(emit.output.as_deref())?;
    // This first pass finds every error in the file before anything is written.
    let mut tally = Tally::default();
    let shape = file.read(&mut tally)?;
    let lowering = Lowering::sharing(target, accuracy.accuracy, tally)?;
    emit.force.check(Effort::of_writing(tally, target, lowering.epsilon), output.free_bytes(), "split the circuit")?;
    emit.format.write(&file, &shape, lowering, &mut output)?;
    output.commit()
}
