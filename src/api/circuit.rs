//! Count, transpile and simulate anyone's OpenQASM.

use super::{Error, Options};
use crate::circuit::Tally;
use crate::estimate::FileCounts;
use crate::qasm::QasmFile;
use crate::simulate::{EngineChoice, Simulation};
use crate::target::Lowering;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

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
pub struct Circuit(QasmFile);

/// What a circuit holds.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CircuitCounts {
    /// In all its registers.
    pub qubits: usize,
    /// By name, as they are written.
    pub gates: BTreeMap<String, u64>,
    /// As Qiskit defines it.
    pub depth: u64,
    /// Its own T gates, and those of its rotations at their mean cost for the accuracy.
    pub t: u128,
}

impl Circuit {
    /// A file, of any size.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(QasmFile::open(path.as_ref())?))
    }

    /// A text. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Self {
        Self(QasmFile::in_memory(name, text.as_bytes()))
    }

    /// It takes the accuracy and the seed from the options.
    pub fn count(&self, options: &Options) -> Result<CircuitCounts, Error> {
        options.check()?;
        let FileCounts { qubits, gates, depth, t, .. } =
            FileCounts::of(&self.0, options.accuracy, false, options.seed, &mut Vec::new())?;
        Ok(CircuitCounts { qubits, gates: gates.into_iter().collect(), depth, t })
    }

    /// Writes it in the options' target and language.
    pub fn transpile(&self, options: &Options, out: impl Write) -> Result<(), Error> {
        options.check()?;
        let mut tally = Tally::default();
        let shape = self.0.read(&mut tally)?;
        Ok(options.language()?.write(
            &self.0,
            &shape,
            Lowering::sharing(options.target(), options.accuracy, tally)?,
            out,
        )?)
    }

    /// How often each bit string comes up, with bit 0 last.
    pub fn simulate(&self, shots: u64, options: &Options) -> Result<BTreeMap<String, u64>, Error> {
        let simulation = Simulation::new(&self.0)?;
        Ok(if shots == 0 {
            BTreeMap::new()
        } else {
            simulation.run(EngineChoice::Auto, shots, options.seed, None)?.counts
        })
    }
}
