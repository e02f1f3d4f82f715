//! `alqhd count`.

use super::flags::{Accuracy, ReportFlags};
use super::warn;
use crate::circuit::Tally;
use crate::error::Result;
use crate::estimate::{DEFAULT_SAMPLES, RotationCost};
use crate::qasm::QasmFile;
use crate::report::CountReport;
use crate::target::{Lowering, Target};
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

pub(super) fn run(arguments: Arguments, seed: u64) -> Result<()> {
    arguments.report.deliver(|| count(&arguments, seed)).map(drop)
}

fn count(arguments: &Arguments, seed: u64) -> Result<CountReport> {
    let file = QasmFile::open(&arguments.file)?;
    let (shape, census) = file.census()?;
    if let Some(opaque_use) = &census.opaque_use {
        warn(format!("{opaque_use}, so the rotations and T gates leave it out"));
    }
    let expanded = census.expanded;
    let epsilon = arguments.accuracy.accuracy / expanded.rotations.max(1) as f64;
    let (synthesised, t_per_rotation) = if expanded.rotations == 0 {
        (0, 0.0)
    } else if arguments.exact {
        let mut lowered = Tally::default();
        Lowering::new(Target::CliffordT, epsilon, expanded)?.run(&file, &shape, &mut lowered)?;
        (lowered.t - expanded.t, (lowered.t - expanded.t) as f64 / expanded.rotations as f64)
    } else {
        let cost = RotationCost::sample(epsilon, DEFAULT_SAMPLES, seed)?;
        (cost.t_gates(expanded.rotations), cost.t)
    };
    let [single_qubit, two_qubit, multi_qubit] = census.by_width;
    Ok(CountReport {
        qubits: shape.qubits,
        depth: census.depth(),
        t_depth: census.t_depth(),
        gates: census.gates,
        conditional: census.conditional,
        two_qubit,
        single_qubit,
        multi_qubit,
        rotations: expanded.rotations,
        t: expanded.t + synthesised,
        t_without_rotations: expanded.t,
        epsilon,
        t_per_rotation,
    })
}
