//! The commands. Each is a request, and perhaps the flags that say how its report is printed.

use super::terminal::Terminal;
use crate::job::{
    CompileRequest, CountRequest, DecodeRequest, DrawRequest, EstimateRequest, HamiltonianRequest,
    ReproduceRequest, ShardRequest, SimulateRequest, SolveRequest, SubgraphRequest, SynthRequest,
    TranspileRequest, VerifyRequest,
};
use crate::qhd::verify::Verdict;
use crate::report::{Format, Report, Show};
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::output::Output;
use clap::{Args, CommandFactory, Subcommand};
use serde_json::{Map, Value};
use std::io::Write;
use std::path::PathBuf;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Count what the circuits cost, on NISQ and on fault-tolerant hardware
    #[command(
        after_help = "Example:\n  alqhd estimate --buses 2,12 --method ladder,lookup --format json"
    )]
    Estimate(Printed<EstimateRequest>),
    /// Write a QHD circuit, and with -o its layout beside it
    #[command(
        after_help = "Example:\n  alqhd compile two-bus --resolution 3 --target ionq-ms -o step.qasm"
    )]
    Compile(CompileRequest),
    /// List the Pauli-Z strings of the potential F, or print F itself
    #[command(after_help = "Example:\n  alqhd hamiltonian two-bus --symbolic")]
    Hamiltonian(HamiltonianRequest),
    /// Approximate Z rotations by Clifford+T gates
    #[command(after_help = "Example:\n  alqhd synth pi/128 -0.3 --epsilon 1e-10")]
    Synth(Printed<SynthRequest>),
    /// Count the gates, depth and T cost of any OpenQASM circuit
    #[command(after_help = "Example:\n  alqhd count step.qasm --format json")]
    Count(Printed<CountRequest>),
    /// Draw a small OpenQASM circuit, in the terminal or as SVG
    #[command(
        after_help = "Example:\n  alqhd compile ackley --resolution 2 -o tiny.qasm\n  alqhd draw tiny.qasm\n  alqhd draw tiny.qasm -o tiny.svg"
    )]
    Draw(DrawRequest),
    /// Optimise any OpenQASM circuit, and rewrite it for a hardware target
    #[command(
        after_help = "Example:\n  alqhd transpile step.qasm --target ionq-zz --format qasm3 -o native.qasm"
    )]
    Transpile(TranspileRequest),
    /// Run any OpenQASM circuit, for shots or for its state vector
    #[command(
        after_help = "Example:\n  alqhd compile two-bus --resolution 3 --steps 20 -o run.qasm\n  \
        alqhd simulate run.qasm --shots 2000 --layout run.qasm.layout.json"
    )]
    Simulate(Printed<SimulateRequest>),
    /// Turn a machine's counts or probabilities into points of the problem
    #[command(
        after_help = "Example:\n  alqhd compile ackley --schedule ramp -o run.qasm\n  \
        alqhd simulate run.qasm --format json -o shots.json\n  \
        alqhd decode shots.json --layout run.qasm.layout.json"
    )]
    Decode(Printed<DecodeRequest>),
    /// Simulate a fresh circuit or a file, and compare it with the mathematics
    #[command(
        after_help = "Example:\n  alqhd verify two-bus --resolution 3 --method lookup --target clifford-t\n  \
        alqhd verify two-bus --circuit step.qasm"
    )]
    Verify(Printed<VerifyRequest>),
    /// Minimise a problem by AL-QHD: from the shots of circuits, or by an idealised search
    #[command(
        after_help = "Example:\n  alqhd solve ackley --zoom 15 --baseline lbfgsb\n  \
        alqhd solve two-bus --sampler circuit --physical --out solved"
    )]
    Solve(Printed<SolveRequest>),
    /// Write a part of a power grid as a MATPOWER case, for other solvers
    #[command(after_help = "Example:\n  alqhd subgraph --buses 12 --boundary injections -o part.m")]
    Subgraph(SubgraphRequest),
    /// Compute every table and figure of the paper, beside the published values
    #[command(after_help = "Example:\n  alqhd reproduce --out paper")]
    Reproduce(Printed<ReproduceRequest>),
    /// Synthesise one share of an exact T count, for `estimate --from-shards` to add up
    #[command(
        after_help = "Example:\n  alqhd shard two-bus --method parity --shard 0 --shards 2 --format json -o 0.json\n  \
        alqhd shard two-bus --method parity --shard 1 --shards 2 --format json -o 1.json\n  \
        alqhd estimate two-bus --method parity --from-shards 0.json 1.json"
    )]
    Shard(Printed<ShardRequest>),
    /// Print a script that completes alqhd's commands and flags in a shell
    #[command(after_help = "Example:\n  alqhd completions bash")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct Printed<Request: Args> {
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    request: Request,
}

#[derive(Args)]
struct Printing {
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print every table in full, and every assumption
    #[arg(short, long)]
    verbose: bool,
}

impl Printing {
    /// Opens the output, does the job, and writes its report.
    fn print<T: Show>(
        &self,
        terminal: &Terminal,
        job: impl FnOnce() -> Result<Report<T>>,
    ) -> Result<Report<T>> {
        let mut output = Output::open(self.output.as_deref())?;
        if self.verbose && self.format != Format::Table {
            warn("--verbose has no effect: JSON and CSV are always whole");
        }
        let report = job()?;
        terminal.clear_for_output();
        match self.format {
            Format::Table if self.verbose => output.write_all(report.verbose_text().as_bytes())?,
            format => report.write(format, &mut output)?,
        }
        output.commit().map(|()| report)
    }
}

/// Runs a job that writes to standard output unless it names a file.
fn stream<T>(
    terminal: &Terminal,
    file: Option<&PathBuf>,
    job: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<()> {
    if file.is_some_and(|file| file.as_os_str() != "-") {
        return job(&mut std::io::sink()).map(drop);
    }
    let mut output = Streamed {
        output: Output::open(None)?,
        terminal: Some(terminal),
    };
    job(&mut output)?;
    output.output.commit()
}

/// Standard output, which clears the progress bar before its first bytes.
struct Streamed<'a> {
    output: Output,
    terminal: Option<&'a Terminal>,
}

impl Write for Streamed<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.terminal
            .take()
            .into_iter()
            .for_each(Terminal::clear_for_output);
        self.output.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.output.flush()
    }
}

impl Command {
    pub(super) fn execute(
        self,
        seed: Option<u64>,
        typed: Map<String, Value>,
        terminal: &Terminal,
    ) -> Result<()> {
        match self {
            Self::Estimate(Printed { printing, request }) => printing
                .print(terminal, || {
                    EstimateRequest {
                        seed,
                        typed,
                        ..request
                    }
                    .execute()
                })
                .map(drop),
            Self::Compile(request) => {
                let request = CompileRequest { seed, ..request };
                let file = request.destination.output.as_ref();
                stream(terminal, file, |out| {
                    let report = request.execute(out)?;
                    if let Some(file) = file.filter(|file| file.as_os_str() != "-") {
                        terminal.clear_for_output();
                        let _ = writeln!(std::io::stderr(), "{}", report.summary(file));
                    }
                    Ok(())
                })
            }
            Self::Draw(request) => {
                let request = DrawRequest { seed, ..request };
                stream(terminal, request.output.as_ref(), |out| {
                    request.execute(out)
                })
            }
            Self::Hamiltonian(request) => {
                let request = HamiltonianRequest { seed, ..request };
                stream(terminal, request.output.as_ref(), |out| {
                    request.execute(out)
                })
            }
            Self::Transpile(request) => {
                let request = TranspileRequest { seed, ..request };
                stream(terminal, request.destination.output.as_ref(), |out| {
                    request.execute(out)
                })
            }
            Self::Synth(Printed { printing, request }) => printing
                .print(terminal, || SynthRequest { seed, ..request }.execute())
                .map(drop),
            Self::Count(Printed { printing, request }) => printing
                .print(terminal, || CountRequest { seed, ..request }.execute())
                .map(drop),
            Self::Simulate(Printed { printing, request }) => printing
                .print(terminal, || SimulateRequest { seed, ..request }.execute())
                .map(drop),
            Self::Decode(Printed { printing, request }) => printing
                .print(terminal, || DecodeRequest { seed, ..request }.execute())
                .map(drop),
            Self::Verify(Printed { printing, request }) => fail_unless_passed(
                &printing
                    .print(terminal, || VerifyRequest { seed, ..request }.execute())?
                    .result,
            ),
            Self::Solve(Printed { printing, request }) => printing
                .print(terminal, || {
                    SolveRequest {
                        seed,
                        typed,
                        ..request
                    }
                    .execute()
                })
                .map(drop),
            Self::Subgraph(request) => {
                let request = SubgraphRequest { seed, ..request };
                stream(terminal, request.output.as_ref(), |out| {
                    request.execute(out)
                })
            }
            Self::Reproduce(Printed { printing, request }) => printing
                .print(terminal, || ReproduceRequest { seed, ..request }.execute())
                .map(drop),
            Self::Shard(Printed {
                printing,
                mut request,
            }) => {
                request.estimate.seed = seed;
                printing.print(terminal, || request.execute()).map(drop)
            }
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut super::Cli::command(), "alqhd", &mut script);
                Ok(std::io::stdout().write_all(&script)?)
            }
        }
    }
}

fn fail_unless_passed(verdict: &Verdict) -> Result<()> {
    let Verdict {
        passed,
        infidelity,
        leakage,
        tolerance,
        unchanged,
        dropped,
        ..
    } = *verdict;
    if passed {
        return Ok(());
    }
    let change = if unchanged == Some(false) {
        "the file differs from the circuit that its layout describes; "
    } else {
        ""
    };
    let dropped = dropped.map_or(String::new(), |error| format!("F' is {error:.2e} from F; "));
    let phases = verdict
        .phase_error
        .zip(verdict.allowed_phase_error)
        .filter(|(error, allowed)| error > allowed);
    let phases = phases.map_or(String::new(), |(error, allowed)| {
        format!("a phase is off by {error:.2e} rad, where {allowed:.2e} is allowed; ")
    });
    Err(Error::input(format!(
        "verification failed: {change}{dropped}{phases}infidelity {infidelity:.2e} and leakage {leakage:.2e}, against a tolerance of {tolerance:.2e}"
    )))
}

#[cfg(test)]
mod tests {
    use crate::support::remedy::Setting;
    use clap::{Subcommand, ValueEnum};

    #[test]
    fn every_setting_that_an_error_names_is_a_flag() {
        let commands = super::Command::augment_subcommands(clap::Command::new("alqhd"));
        let arguments = commands
            .get_subcommands()
            .flat_map(|command| command.get_arguments());
        let mut flags: Vec<_> = arguments
            .filter_map(|flag| Some(format!("--{}", flag.get_long()?)))
            .collect();
        flags.extend(["--seed".into(), "--threads".into()]);
        for setting in Setting::value_variants() {
            assert!(flags.contains(&setting.to_string()), "{setting}");
        }
    }
}
