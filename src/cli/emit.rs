//! The flags that say how a circuit is written.

use super::effort::Force;
use crate::target::{Language, Target};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct EmitFlags {
    /// The gate set [default: cx-rz, or ionq-ms for ionq-json]
    #[arg(long)]
    pub(super) target: Option<Target>,

    /// The circuit's language
    #[arg(long, default_value = "qasm2")]
    pub(super) format: Language,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,

    #[command(flatten)]
    pub(super) force: Force,
}
