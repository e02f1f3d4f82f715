//! `count`: the gates, depth and T cost of anyone's circuit.

use super::check::{self, no_effect};
use super::model::source_parser;
use super::transpile::routed_if_need_be;
use super::{Source, machine, record};
use crate::circuit::synthesis::{Synthesis, Synthesiser};
use crate::qhd::estimate::{FileCounts, OptimisedCounts, Pricing};
use crate::report::Report;
use crate::support::context::{Context, warn};
use crate::support::error::Result;
use serde::{Deserialize, Serialize};

const MOST_OPTIMISED_UNASKED: u128 = 1_000_000;

/// Count the gates, depth and T cost of any OpenQASM circuit
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CountRequest {
    /// OpenQASM 2 or 3, or `-` for standard input
    #[arg(value_parser = source_parser())]
    pub file: Source,
    /// The value of one of the circuit's `input`s; repeat it for each
    #[arg(long, value_name = "NAME=VALUE")]
    pub param: Vec<String>,
    /// The error allowed for the whole circuit (default: 1e-6)
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub accuracy: Option<f64>,
    /// How rotations become Clifford+T gates (default: diagonal)
    #[arg(long, value_name = "PROTOCOL")]
    pub synthesis: Option<Synthesis>,
    /// Synthesise the circuit's own rotations for the T count, rather than a sample
    #[arg(long)]
    pub exact: bool,
    /// Give the optimised figures even for a circuit of over a million gates
    #[arg(long, alias = "optimize")]
    pub optimise: bool,
    /// Leave the optimised figures out
    #[arg(long, alias = "no-optimize")]
    pub no_optimise: bool,
    /// Take it that Toffolis' targets start in 0, which may make ANDs of them. Our own circuits say so themselves
    #[arg(long)]
    pub from_zero: bool,
    /// Count it as `transpile` routes it onto this device, unless the device can run it as it is
    #[arg(long, value_name = "DEVICE")]
    pub device: Option<String>,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

impl CountRequest {
    /// Does the job.
    pub fn run(&self, context: &Context) -> Result<Report<FileCounts>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    pub(crate) fn execute(&self) -> Result<Report<FileCounts>> {
        let accuracy = check::accuracy(self.accuracy)?;
        let synthesiser = Synthesiser::new(self.synthesis, self.seed);
        check::exclusive(
            self.optimise && self.no_optimise,
            "--optimise",
            "--no-optimise",
        )?;
        no_effect(
            self.from_zero && self.no_optimise,
            "--from-zero",
            "only the optimiser looks for ANDs",
        );
        let device = machine::device(&self.device)?;
        let file = self.file.circuit_with(&self.param)?;
        let routed = device.map_or(Ok(None), |device| routed_if_need_be(&file, &device))?;
        let file = routed.map_or(file, |(routed, _)| routed);
        let pricing = Pricing {
            accuracy,
            exact: self.exact,
            synthesiser,
        };
        let mut counts = FileCounts::of(&file, pricing)?;
        match counts.expanded_gates {
            Some(_) if self.no_optimise => {}
            Some(gates) if gates > MOST_OPTIMISED_UNASKED && !self.optimise => {
                warn(format!(
                    "{}: the optimised figures of over {MOST_OPTIMISED_UNASKED} gates take a while; add --optimise",
                    file.name
                ));
            }
            Some(_) => {
                counts.optimised = Some(OptimisedCounts::of(&file, pricing, self.from_zero)?)
            }
            None => {}
        }
        no_effect(
            self.seed.is_some() && self.exact && !synthesiser.synthesis.is_mixed(),
            "--seed",
            "--exact takes no sample",
        );
        let used = Self {
            accuracy: Some(accuracy),
            synthesis: Some(synthesiser.synthesis),
            seed: Some(synthesiser.seed),
            ..self.clone()
        };
        Ok(Report::new(counts, record::effective("count", &used)))
    }
}
