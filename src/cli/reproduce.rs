//! `alqhd reproduce`.

use super::flags::ReportFlags;
use super::warn;
use crate::error::Result;
use crate::input::{DEFAULT_CASE, Input};
use crate::io::folder::Folder;
use crate::report::{Page, Provenance, ReproduceReport};
use crate::reproduce::Reproduction;
use std::path::{Path, PathBuf};

/// Compute every table and figure of the paper, beside the published values
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd reproduce --out paper")]
pub(super) struct Arguments {
    /// The Texas7k case [default: the embedded ACTIVSg2000, which is another grid]
    #[arg(long, value_name = "TEXAS7K.m")]
    case: Option<PathBuf>,
    /// Write the reports and plots to this directory
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    report: ReportFlags,
}

pub(super) fn run(Arguments { case, out, report }: Arguments, seed: u64, provenance: Provenance) -> Result<()> {
    let work = || {
        let mut warnings = Vec::new();
        let input = Input::read(case.as_deref().unwrap_or(Path::new(DEFAULT_CASE)), &mut warnings)?;
        let folder = Folder::open(&out, ReproduceReport::files())?;
        let reproduction = Reproduction::compute(&input, seed, &mut warnings)?;
        warnings.into_iter().for_each(warn);
        let report = ReproduceReport { provenance: provenance.of(input.origin), reproduction };
        report.publish(folder).map(|()| report)
    };
    report.deliver(work).map(drop)
}
