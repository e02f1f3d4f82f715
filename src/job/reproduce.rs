//! `reproduce`: the paper's tables and figures.

use super::model::source_parser;
use super::{Source, record};
use crate::model::input::DEFAULT_CASE;
use crate::qhd::reproduce::Reproduction;
use crate::report::{Page, Provenance, Report, ReproduceReport};
use crate::support::context::{Context, warn};
use crate::support::error::Result;
use crate::support::folder::Folder;
use crate::support::random::DEFAULT_SEED;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// Compute every table and figure of the paper, beside the published values
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReproduceRequest {
    /// The Texas7k case (default: the embedded ACTIVSg2000, which is another grid)
    #[arg(long, value_name = "TEXAS7K.m", value_parser = source_parser())]
    pub case: Option<Source>,
    /// Write the reports and plots to this directory
    #[arg(long, value_name = "DIR", required = true)]
    #[serde(serialize_with = "record::path")]
    pub out: Option<PathBuf>,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

impl ReproduceRequest {
    /// Does the job.
    pub fn run(&self, context: &Context) -> Result<Report<ReproduceReport>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    pub(crate) fn execute(&self) -> Result<Report<ReproduceReport>> {
        let case = self.case.clone().unwrap_or(DEFAULT_CASE.into());
        let seed = self.seed.unwrap_or(DEFAULT_SEED);
        let input = case.problem()?;
        let mut folder = self
            .out
            .as_deref()
            .map(|path| Folder::open(path, ReproduceReport::files()))
            .transpose()?;
        let mut warnings = Vec::new();
        let reproduction = Reproduction::compute(&input, seed, &mut warnings)?;
        warnings.into_iter().for_each(warn);
        let rounding = reproduction
            .instances
            .iter()
            .map(|instance| instance.phase_rounding)
            .fold(0.0, f64::max);
        super::lost_accuracy::warn_of_lost_phase(
            rounding,
            crate::qhd::compile::CircuitOptions::DEFAULT_ACCURACY,
        );

        let options = record::as_texts("reproduce", self, &[], &Default::default());
        let result = ReproduceReport {
            provenance: Provenance::new(input.origin.clone(), options),
            reproduction,
        };
        let used = Self {
            case: Some(case),
            seed: Some(seed),
            out: None,
        };
        let report = Report::new(result, record::effective("reproduce", &used));
        folder
            .iter_mut()
            .try_for_each(|folder| Page::publish(&report, folder))?;
        Ok(report)
    }
}
