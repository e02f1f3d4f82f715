//! `alqhd completions`.

use crate::error::Result;
use std::io::Write;

/// Print a script that completes alqhd's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd completions bash")]
pub(super) struct Arguments {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

pub(super) fn run(Arguments { shell }: Arguments, mut program: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "alqhd", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
