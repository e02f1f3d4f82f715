//! Count, transpile and simulate anyone's OpenQASM.

use super::Options;
use crate::circuit::qasm::QasmFile;
use crate::job::source::Held;
use crate::job::{CountRequest, Error, SimulateRequest, Source, TranspileRequest};
use crate::support::context::run_in_place;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

/// An OpenQASM 2 or 3 circuit. Each job reads it anew, and reports any error in it.
///
/// ```
/// let bell = alqhd::Circuit::parse("bell", "OPENQASM 2.0; include \"qelib1.inc\"; qreg q[2]; h q[0]; cx q[0], q[1];");
/// let mut options = alqhd::Options::default();
/// assert_eq!(bell.count(&options)?.depth, 2);
/// assert_eq!(bell.simulate(100, &options)?.keys().collect::<Vec<_>>(), ["00", "11"]);
///
/// let mut native = Vec::new();
/// options.target = alqhd::Target::IonqMs;
/// bell.transpile(&options, &mut native)?;
/// assert!(String::from_utf8_lossy(&native).contains("\nms("));
/// # Ok::<(), alqhd::Error>(())
/// ```
#[derive(Clone)]
pub struct Circuit(Source);

impl From<&Circuit> for Source {
    fn from(circuit: &Circuit) -> Self {
        circuit.0.clone()
    }
}

/// What a circuit holds.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CircuitCounts {
    /// The qubits in all its registers.
    pub qubits: usize,
    /// The number of gates of each name, as they are written.
    pub gates: BTreeMap<String, u64>,
    /// The depth, as Qiskit defines it.
    pub depth: u64,
    /// Its own T gates, and those of its rotations at their mean cost for the accuracy.
    pub t: u128,
}

impl Circuit {
    /// A file, of any size.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let file = QasmFile::open(path.as_ref())?;
        Ok(Self(Source::holding(
            path.as_ref(),
            Held::Circuit(Arc::new(file)),
            true,
        )))
    }

    /// A text. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Self {
        let file = QasmFile::in_memory(name, text.as_bytes());
        Self(Source::holding(
            Path::new(name),
            Held::Circuit(Arc::new(file)),
            false,
        ))
    }

    /// It takes the accuracy, the synthesis, the device and the seed from the options.
    pub fn count(&self, options: &Options) -> Result<CircuitCounts, Error> {
        options.check()?;
        let request = CountRequest {
            file: self.into(),
            accuracy: Some(options.accuracy),
            synthesis: options.chosen_synthesis(),
            no_optimise: true,
            device: options.device.clone(),
            seed: Some(options.seed),
            ..CountRequest::default()
        };
        let counts = run_in_place(|| request.execute())?.result;
        Ok(CircuitCounts {
            qubits: counts.qubits,
            gates: counts.gates.into_iter().collect(),
            depth: counts.depth,
            t: counts.t,
        })
    }

    /// Writes it in the options' target and language.
    pub fn transpile(&self, options: &Options, mut out: impl Write) -> Result<(), Error> {
        options.check()?;
        let request = TranspileRequest {
            file: self.into(),
            accuracy: (options.target.is_synthesised()).then_some(options.accuracy),
            synthesis: options.chosen_synthesis(),
            seed: options.seed_of_draws(),
            no_optimise: !options.optimise,
            destination: options.destination(),
            ..TranspileRequest::default()
        };
        run_in_place(|| request.execute(&mut out))?;
        Ok(())
    }

    /// How often each bit string comes up, with bit 0 last.
    pub fn simulate(&self, shots: u64, options: &Options) -> Result<BTreeMap<String, u64>, Error> {
        let request = SimulateRequest {
            file: self.into(),
            seed: Some(options.seed),
            device: options.device.clone(),
            ..SimulateRequest::default()
        };
        Ok(run_in_place(|| request.take(shots))?.result.counts)
    }
}
