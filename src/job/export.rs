//! `subgraph`: the part of a power grid that the model's flags choose, as a MATPOWER case.

use super::check::{needs_no_seed, no_effect};
use super::destination::Destination;
use super::subgraph::warn_of_dropped_branches;
use super::{ModelOptions, record};
use crate::model::power::{DefaultSizes, Selection};
use crate::model::problem::Penalty;
use crate::report::Report;
use crate::support::context::{Context, warn};
use crate::support::error::{Error, Result};
use crate::support::foreign::extension;
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Write a part of a power grid as a MATPOWER case
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SubgraphRequest {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub output: Option<PathBuf>,
    /// The power grid, and which part of it to take
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

/// The name of a written case's function. A file whose extension promises another format is refused.
pub(super) fn function_name(path: Option<&Path>) -> Result<String> {
    let path = path.unwrap_or(Path::new("subgraph"));
    if matches!(&*extension(path), "mat" | "raw" | "json") {
        return Err(Error::usage(format!(
            "a case is written as a MATPOWER .m file, so {} needs that extension",
            path.display()
        )));
    }
    Ok(path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into())
}

impl SubgraphRequest {
    /// Writes the case to the request's `output`, or else to `stream`.
    pub fn run(
        &self,
        context: &Context,
        mut stream: impl Write + Send,
    ) -> Result<Report<()>, super::Error> {
        Ok(context.run(|| self.execute(&mut stream))?)
    }

    pub(crate) fn execute(&self, stream: &mut dyn Write) -> Result<Report<()>> {
        let name = function_name(self.output.as_deref())?;
        let mut output = Destination::open(self.output.as_deref(), stream)?;
        self.model.check_single()?;
        let opened = self.model.open()?;
        let Some(case) = opened.case() else {
            return Err(Error::in_file(
                &opened.input.origin.name,
                "`subgraph` takes a power grid, and this is not one",
            ));
        };
        self.warn_of_idle_flags();
        let mut warnings = Vec::new();
        let defaults = if self.model.round.is_some() {
            DefaultSizes::Whole
        } else {
            DefaultSizes::Two
        };
        let network = Selection {
            uses_boxes: false,
            ..opened.selection(defaults)
        }
        .networks(case, &Penalty::default(), &mut warnings)?
        .remove(0);
        let part = network.as_case(case, &mut warnings);
        warnings.into_iter().for_each(warn);
        warn_of_dropped_branches(case, &network);
        part.write(&name, &mut output)?;
        let used = Self {
            model: opened.used(&[&network]),
            seed: None,
            ..self.clone()
        };
        output
            .commit()
            .map(|()| Report::new((), record::effective("subgraph", &used)))
    }

    fn warn_of_idle_flags(&self) {
        needs_no_seed(self.seed);
        let model = &self.model;
        for (flag, is_given) in [
            ("--line-limits", model.line_limits),
            ("--angle-limits", model.angle_limits),
            ("--generator-limits", model.generator_limits),
        ] {
            no_effect(is_given, flag, "the written case keeps every limit");
        }
        for (flag, is_given) in [
            ("--angle-range", model.angle_range.is_some()),
            ("--rho", model.rho.is_some()),
            ("--level", model.level.is_some()),
            ("--resolution", !model.resolution.is_empty()),
            ("--resolution-of", !model.resolution_of.is_empty()),
            ("--margin", model.margin.is_some()),
            ("--encoding", model.encoding.is_some()),
            ("--drop", model.drop.is_some()),
        ] {
            no_effect(is_given, flag, "a case has no penalty and no qubits");
        }
    }
}
