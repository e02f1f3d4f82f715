//! The flags that say how a circuit is written, and the writing.

use super::effort::Force;
use crate::circuit::{Shape, Source};
use crate::error::{Error, Result};
use crate::qasm::{Version, Writer};
use crate::target::{IonqJson, Lowering, Target};
use std::io::Write;
use std::path::PathBuf;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum CircuitFormat {
    Qasm2,
    Qasm3,
    /// The body of a job for IonQ's API
    IonqJson,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct EmitFlags {
    /// The gate set [default: cx-rz, or ionq-ms for ionq-json]
    #[arg(long)]
    target: Option<Target>,

    /// The circuit's language
    #[arg(long, default_value = "qasm2")]
    format: CircuitFormat,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,

    #[command(flatten)]
    pub(super) force: Force,
}

impl EmitFlags {
    pub(super) fn target(&self) -> Result<Target> {
        match (self.format, self.target) {
            (CircuitFormat::IonqJson, None) => Ok(Target::IonqMs),
            (CircuitFormat::IonqJson, Some(target)) if !target.is_ionq() => {
                Err(Error::usage("the format `ionq-json` holds only native gates; use `--target ionq-ms` or `ionq-zz`"))
            }
            (_, target) => Ok(target.unwrap_or(Target::CxRz)),
        }
    }

    pub(super) fn write(&self, source: &dyn Source, shape: &Shape, lowering: Lowering, out: impl Write) -> Result<()> {
        let version = match self.format {
            CircuitFormat::Qasm2 => Version::Two,
            CircuitFormat::Qasm3 => Version::Three,
            CircuitFormat::IonqJson => return lowering.run(source, shape, IonqJson::new(shape.qubits, out)?),
        };
        lowering.run(source, shape, Writer::new(version, &lowering.shape(shape), lowering.target.is_ionq(), out))
    }
}
