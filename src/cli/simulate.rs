//! `alqhd simulate`.

use super::flags::ReportFlags;
use crate::error::{Error, Result};
use crate::io::output::Output;
use crate::io::text::Text;
use crate::qasm::QasmFile;
use crate::report::SimulationReport;
use crate::simulate::{Decoder, EngineChoice, Samples, Simulation};
use std::path::PathBuf;

/// Run any OpenQASM circuit, for shots or for its state vector
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  alqhd compile two-bus --resolution 3 --steps 20 -o run.qasm\n  alqhd simulate run.qasm --shots 2000 --layout run.qasm.layout.json"
)]
pub(super) struct Arguments {
    /// OpenQASM 2 or 3, or `-` for standard input
    file: PathBuf,
    /// How many samples to take
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = clap::value_parser!(u64).range(1..=100_000_000))]
    shots: u64,
    /// Decode the samples into variable values with this layout
    #[arg(long, value_name = "FILE")]
    layout: Option<PathBuf>,
    /// Write the state before the final measurements, as complex128
    #[arg(long, value_name = "FILE.npy")]
    statevector: Option<PathBuf>,
    /// How to hold the state
    #[arg(long, default_value = "auto")]
    engine: EngineChoice,
    #[command(flatten)]
    report: ReportFlags,
}

pub(super) fn run(arguments: Arguments, seed: u64) -> Result<()> {
    arguments.report.deliver(|| simulate(&arguments, seed)).map(drop)
}

fn simulate(arguments: &Arguments, seed: u64) -> Result<SimulationReport> {
    let file = QasmFile::open(&arguments.file)?;
    let simulation = Simulation::new(&file)?;
    let qubits = simulation.shape.qubits;
    let decoder = arguments
        .layout
        .as_ref()
        .map(|path| Decoder::new(&Text::read(path)?, qubits, &simulation.sources()))
        .transpose()?;
    let mut state_file = arguments.statevector.as_deref().map(|path| Output::open(Some(path))).transpose()?;
    let Samples { engine, counts } =
        simulation.run(arguments.engine, arguments.shots, seed, state_file.as_mut()).map_err(|error| match error {
            Error::Input(cause) => Error::in_file(&file.name, cause),
            other => other,
        })?;
    state_file.map_or(Ok(()), Output::commit)?;
    Ok(SimulationReport {
        qubits,
        shots: arguments.shots,
        engine,
        decoded: decoder.map(|decoder| decoder.decode(&counts)),
        counts,
    })
}
