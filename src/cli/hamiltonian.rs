//! `alqhd hamiltonian`.

use super::effort::{Effort, Force};
use super::flags::ReportFlags;
use super::model::ModelFlags;
use crate::encoding::{Basis, Hamiltonian};
use crate::error::Result;
use crate::io::output::Output;
use crate::report::{write_strings, write_symbolic};

/// List the Pauli-Z strings of the potential F, or print F itself
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd hamiltonian two-bus --symbolic")]
pub(super) struct Arguments {
    /// Print F as a sum of terms
    #[arg(long)]
    symbolic: bool,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    model: ModelFlags,
}

pub(super) fn run(Arguments { symbolic, force, report, model }: Arguments) -> Result<()> {
    let model = model.single()?;
    let mut output = Output::open(report.output.as_deref())?;
    if symbolic {
        write_symbolic(&model.problem, report.format, &mut output)?;
    } else {
        let basis = Basis::plain(model.registers.encoding);
        let radix = basis.strings(model.registers.resolution) as f64;
        let strings: f64 = (1..).zip(&model.coupled_sets).map(|(size, &sets)| sets as f64 * radix.powi(size)).sum();
        let effort = Effort { seconds: strings / 5e6, bytes: 55.0 * strings };
        force.check(effort, output.free_bytes(), "use fewer buses, a lower resolution or --symbolic")?;
        write_strings(&Hamiltonian::new(&model.problem, model.registers, basis)?, report.format, &mut output)?;
    }
    output.commit()
}
