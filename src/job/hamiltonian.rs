//! `hamiltonian`: F's Pauli-Z strings, or F itself.

use super::check::{needs_no_seed, no_effect};
use super::destination::Destination;
use super::effort::Effort;
use super::lost_accuracy::warn_of_a_lost_bus;
use super::{ModelOptions, record};
use crate::model::encoding::{Basis, Hamiltonian};
use crate::report::{Format, Report, write_strings, write_symbolic};
use crate::support::context::Context;
use crate::support::error::Result;
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::PathBuf;

/// Round figures, for sizing the job up.
const STRINGS_A_SECOND: f64 = 5e6;
const BYTES_A_STRING: f64 = 55.0;

/// List the Pauli-Z strings of the potential F, or print F itself
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct HamiltonianRequest {
    /// Print F as a sum of terms
    #[arg(long)]
    pub symbolic: bool,
    /// Start even if the job would take over an hour or fill the disk
    #[arg(long)]
    pub force: bool,
    /// How to print the result (default: table)
    #[arg(long)]
    pub format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub output: Option<PathBuf>,
    /// The problem, and its grid
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

impl HamiltonianRequest {
    /// There can be billions of strings, so they stream to the request's `output`, or else to `stream`.
    pub fn run(
        &self,
        context: &Context,
        mut stream: impl Write + Send,
    ) -> Result<Report<()>, super::Error> {
        Ok(context.run(|| self.execute(&mut stream))?)
    }

    pub(crate) fn execute(&self, stream: &mut dyn Write) -> Result<Report<()>> {
        let mut output = Destination::open(self.output.as_deref(), stream)?;
        let loaded = self.model.load_single()?;
        needs_no_seed(self.seed);
        let model = &loaded.models[0];
        let format = self.format.unwrap_or_default();
        let used = Self {
            model: loaded.used,
            format: None,
            seed: None,
            ..self.clone()
        };
        let request = record::effective("hamiltonian", &used);
        if self.symbolic {
            no_effect(
                !self.model.resolution.is_empty(),
                "--resolution",
                "F itself has no grid",
            );
            no_effect(
                self.model.encoding.is_some(),
                "--encoding",
                "F itself has no qubits",
            );
            no_effect(
                self.model.drops_terms(),
                "--drop",
                "F itself has no strings",
            );
            write_symbolic(&model.problem, format, &request, &mut output)?;
        } else {
            let basis = Basis::plain(model.registers.encoding);
            let radix = basis.strings(model.registers.most_points) as f64;
            let strings: f64 = (1..)
                .zip(&model.coupled_sets)
                .map(|(size, &sets)| sets as f64 * radix.powi(size))
                .sum();
            let effort = Effort {
                seconds: strings / STRINGS_A_SECOND,
                bytes: BYTES_A_STRING * strings,
            };
            effort.check(
                self.force,
                output.free_bytes(),
                "use fewer buses, a lower resolution or --symbolic",
            )?;
            let hamiltonian = match self.model.drops_terms() {
                true => Hamiltonian::compact(&model.problem, &model.registers, model.drop)?,
                false => Hamiltonian::new(&model.problem, &model.registers, basis)?,
            };
            let drop_error = model.drop_error(Some(&hamiltonian));
            warn_of_a_lost_bus(&drop_error);
            // Gathers the many short lines.
            let mut buffered = std::io::BufWriter::new(&mut output);
            write_strings(&hamiltonian, &drop_error, format, &request, &mut buffered)?;
            buffered.flush()?;
        }
        output.commit().map(|()| Report::new((), request))
    }
}
