//! `count`: the gates, depth and T cost of anyone's circuit.

use super::check::{self, no_effect};
use super::model::source_parser;
use super::transpile::routed_if_need_be;
use super::{MachineOptions, Source, keywords, machine, record};
use crate::circuit::physical::{Architecture, Factory};
use crate::circuit::synthesis::{Synthesis, Synthesiser};
use crate::qhd::estimate::{FileCounts, FileMachines, OptimisedCounts, Pricing};
use crate::report::{ERROR_RATE_FILES, Report, write_error_rate_plots};
use crate::support::context::{Context, warn};
use crate::support::error::{Error, Result};
use crate::support::folder::Folder;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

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
    /// Assume that every qubit starts in 0, which can make Toffolis and gates with many controls cheaper
    #[arg(long)]
    pub from_zero: bool,
    /// Count it as `transpile` routes it onto this device, unless the device can run it as it is
    #[arg(long, value_name = "DEVICE")]
    pub device: Option<String>,
    /// Add the physical qubits and the run time of the circuit as it is written, on each architecture
    #[arg(long, help_heading = "Machine")]
    pub physical: bool,
    /// The hardware, as for `estimate`; implies --physical (default: superconducting)
    #[arg(long, value_name = "PROFILE", help_heading = "Machine")]
    pub hardware: Option<String>,
    /// The architecture beside which the others are shown; implies --physical (default: surface)
    #[arg(long, help_heading = "Machine")]
    pub architecture: Option<Architecture>,
    /// The time from a measurement to the choice that depends on it; implies --physical (default: the architecture's own)
    #[arg(
        long,
        value_name = "SECONDS",
        allow_negative_numbers = true,
        help_heading = "Machine"
    )]
    #[serde(deserialize_with = "keywords::number")]
    pub reaction_time: Option<f64>,
    /// The chance that one error-corrected run may fail (default: 1e-3)
    #[arg(
        long,
        value_name = "P",
        allow_negative_numbers = true,
        help_heading = "Machine"
    )]
    #[serde(deserialize_with = "keywords::number")]
    pub error_budget: Option<f64>,
    /// How `surface` makes T states; implies --physical (default: distillation)
    #[arg(long, help_heading = "Machine")]
    pub factory: Option<Factory>,
    /// On `surface`, give each Toffoli a CCZ state; implies --physical
    #[arg(long, help_heading = "Machine")]
    pub ccz: bool,
    /// Size the smallest machine, rather than the fastest; implies --physical
    #[arg(long, help_heading = "Machine")]
    pub fewest_qubits: bool,
    /// Write the plots of qubits and time against the physical error rate to this directory; implies --physical
    #[arg(long, value_name = "DIR", help_heading = "Machine")]
    #[serde(serialize_with = "record::path")]
    pub out: Option<PathBuf>,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

impl CountRequest {
    /// Does the job.
    pub fn run(&self, context: &Context) -> Result<Report<FileCounts>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    fn machine(&self) -> MachineOptions {
        MachineOptions {
            physical: self.physical || self.out.is_some(),
            hardware: self.hardware.clone(),
            architecture: self.architecture,
            reaction_time: self.reaction_time,
            error_budget: self.error_budget,
            factory: self.factory,
            ccz: self.ccz,
            fewest_qubits: self.fewest_qubits,
            ..MachineOptions::default()
        }
    }

    pub(crate) fn execute(&self) -> Result<Report<FileCounts>> {
        let accuracy = check::accuracy(self.accuracy)?;
        let synthesiser = Synthesiser::new(self.synthesis, self.seed);
        check::exclusive(
            self.optimise && self.no_optimise,
            "--optimise",
            "--no-optimise",
        )?;
        let device = machine::device(&self.device)?;
        let hardware = self.machine().hardware()?;
        let file = self
            .file
            .circuit_with(&self.param)?
            .lending_qubits(self.from_zero);
        let open = |path| Folder::open(path, ERROR_RATE_FILES.map(String::from));
        let mut folder = self.out.as_deref().map(open).transpose()?;
        let routed = device.map_or(Ok(None), |device| routed_if_need_be(&file, &device))?;
        let file = routed.map_or(file, |(routed, _)| routed);
        let pricing = Pricing {
            accuracy,
            exact: self.exact,
            synthesiser,
        };
        let mut counts = FileCounts::of(&file, pricing)?;
        if let Some(hardware) = hardware {
            if counts.expanded_gates.is_none() {
                let cause = "it uses an opaque gate, whose cost on an error-corrected machine is unknown; define the gate";
                return Err(Error::in_file(&file.name, cause));
            }
            let machines = FileMachines::of(&file, &counts, hardware, self.machine().design())?;
            if let Some(folder) = &mut folder {
                write_error_rate_plots(&machines.by_error_rate, folder)?;
            }
            counts.machines = Some(machines);
        }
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
