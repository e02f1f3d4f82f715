//! The languages that a lowered circuit is written in.

use super::{IonqJob, Lowering, Target};
use crate::circuit::gates::{GateSource, Shape, Tallied, Tally};
use crate::circuit::qasm::{Version, Writer};
use crate::support::error::{Error, Result};
use crate::support::remedy::Setting;
use std::io::Write;

/// What a circuit is written in.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Language {
    /// OpenQASM 2
    Qasm2,
    /// OpenQASM 3
    Qasm3,
    /// The body of a job for IonQ's API
    IonqJson,
}

impl Language {
    /// The target that was asked for, if this language can hold it, or else its usual one.
    pub(crate) fn target(self, asked: Option<Target>) -> Result<Target> {
        match (self, asked) {
            (Self::IonqJson, None) => Ok(Target::IonqZz),
            (Self::IonqJson, Some(target)) if !target.is_ionq() => Err(Error::usage(
                "the format `ionq-json` holds only native gates",
            )
            .advising([Setting::Target.to("ionq-zz"), Setting::Target.to("ionq-ms")])),
            (_, target) => Ok(target.unwrap_or(Target::CxRz)),
        }
    }

    /// Returns the gates that it wrote.
    pub(crate) fn write(
        self,
        source: &dyn GateSource,
        shape: &Shape,
        lowering: Lowering,
        out: &mut dyn Write,
    ) -> Result<Tally> {
        let version = match self {
            Self::Qasm2 => Version::Two,
            Self::Qasm3 => Version::Three,
            Self::IonqJson => return IonqJob::default().write(source, shape, lowering, out),
        };
        let preamble = lowering.target.gate_set().preamble;
        let writer = Writer::new(version, &lowering.shape(shape), preamble, out);
        let mut gates = Tally::default();
        lowering.run(source, shape, Tallied(&mut gates, writer))?;
        Ok(gates)
    }
}
