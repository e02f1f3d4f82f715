//! `alqhd count`.

use super::flags::{Accuracy, ReportFlags};
use super::warn;
use crate::error::Result;
use crate::estimate::FileCounts;
use crate::qasm::QasmFile;
use std::path::PathBuf;

/// Count the gates, depth and T cost of any OpenQASM circuit
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd count step.qasm --format json")]
pub(super) struct Arguments {
    /// OpenQASM 2 or 3, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    accuracy: Accuracy,
    /// Synthesise the circuit's own rotations for the T count, rather than a sample
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    report: ReportFlags,
}

pub(super) fn run(Arguments { file, accuracy, exact, report }: Arguments, seed: u64) -> Result<()> {
    let mut warnings = Vec::new();
    report.deliver(|| FileCounts::of(&QasmFile::open(&file)?, accuracy.accuracy, exact, seed, &mut warnings))?;
    warnings.into_iter().for_each(warn);
    Ok(())
}
