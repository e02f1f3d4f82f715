//! The command line: one file a command, and one for each group of flags that commands share.

mod compile;
mod completions;
mod count;
mod effort;
mod emit;
mod estimate;
mod evolution;
mod flags;
mod hamiltonian;
mod model;
mod reproduce;
mod simulate;
mod solve;
mod synth;
mod transpile;
mod verify;

use crate::error::{Error, Result};
use crate::random::DEFAULT_SEED;
use crate::report::Provenance;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use serde_json::Value;
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

/// Quantum Hamiltonian Descent circuits and resource estimates for AC optimal power flow
#[derive(Parser)]
#[command(name = "alqhd", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Threads to use; no result depends on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), display_order = 100)]
    threads: Option<u16>,

    /// Fixes every random choice
    #[arg(long, global = true, value_name = "N", default_value_t = DEFAULT_SEED, display_order = 100)]
    seed: u64,
}

#[derive(Subcommand)]
enum Command {
    Estimate(estimate::Arguments),
    Compile(compile::Arguments),
    Hamiltonian(hamiltonian::Arguments),
    Synth(synth::Arguments),
    Count(count::Arguments),
    Transpile(transpile::Arguments),
    Simulate(simulate::Arguments),
    Verify(verify::Arguments),
    Solve(solve::Arguments),
    Reproduce(reproduce::Arguments),
    Completions(completions::Arguments),
}

/// Runs the `alqhd` command line on these arguments, the first of which is the program's name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let matches = Cli::command().try_get_matches_from(synth::shield_negative_angles(arguments.into_iter().collect()));
    let (cli, provenance) =
        match matches.and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, provenance(&matches)))) {
            Ok(parsed) => parsed,
            Err(error) => {
                let _ = error.print();
                return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
            }
        };
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)).stack_size(16 << 20).build();
    match pool.map_err(Error::input).and_then(|pool| pool.install(|| execute(cli, provenance))) {
        Ok(()) | Err(Error::ClosedPipe) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
        }
    }
}

fn execute(Cli { command, seed, .. }: Cli, provenance: Provenance) -> Result<()> {
    match command {
        Command::Estimate(arguments) => estimate::run(arguments, seed, provenance),
        Command::Compile(arguments) => compile::run(arguments),
        Command::Hamiltonian(arguments) => hamiltonian::run(arguments),
        Command::Synth(arguments) => synth::run(arguments, seed),
        Command::Count(arguments) => count::run(arguments, seed),
        Command::Transpile(arguments) => transpile::run(arguments),
        Command::Simulate(arguments) => simulate::run(arguments, seed),
        Command::Verify(arguments) => verify::run(arguments, seed),
        Command::Solve(arguments) => solve::run(arguments, seed, provenance),
        Command::Reproduce(arguments) => reproduce::run(arguments, seed, provenance),
        Command::Completions(arguments) => completions::run(arguments, Cli::command()),
    }
}

/// Every flag of the command, but for those that change no result.
fn provenance(matches: &ArgMatches) -> Provenance {
    let (mut program, mut options) = (Cli::command(), serde_json::Map::new());
    program.build();
    if let Some((name, matches)) = matches.subcommand() {
        options.insert("command".into(), name.into());
        for flag in program.find_subcommand(name).into_iter().flat_map(clap::Command::get_arguments) {
            let Some(long) =
                flag.get_long().filter(|long| !["help", "threads", "format", "output", "out", "force"].contains(long))
            else {
                continue;
            };
            let values = matches
                .get_raw(flag.get_id().as_str())
                .map(|values| values.map(|value| value.to_string_lossy()).collect::<Vec<_>>());
            options.insert(long.into(), values.map_or(Value::Null, |values| values.join(",").into()));
        }
    }
    Provenance::new(options)
}

fn warn(warning: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "warning: {warning}");
}
