//! The report of `estimate`.

use super::Report;
use super::table::{grouped, label, render};
use crate::estimate::{Fit, Instance, Split};
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct EstimateReport {
    pub(crate) input: String,
    pub(crate) accuracy: f64,
    pub(crate) instances: Vec<Instance>,
    pub(crate) fits: Vec<Fit>,
}

type Column = (&'static str, fn(&Instance) -> String);

fn share(share: Option<f64>) -> String {
    share.map_or("-".into(), |share| format!("{:.2}%", 100.0 * share))
}

fn saving(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.1}x"))
}

fn total(split: Split) -> String {
    grouped(split.total)
}

const NISQ: [Column; 12] = [
    ("buses", |i| grouped(i.buses)),
    ("variables", |i| grouped(i.variables)),
    ("method", |i| label(i.method)),
    ("qubits", |i| grouped(i.qubits)),
    ("Z strings", |i| grouped(i.z_strings)),
    ("two-qubit", |i| total(i.two_qubit)),
    ("potential", |i| grouped(i.two_qubit.potential)),
    ("share", |i| share(i.potential_share.two_qubit)),
    ("kinetic", |i| grouped(i.two_qubit.kinetic)),
    ("one-qubit", |i| total(i.single_qubit)),
    ("depth", |i| i.depth.map_or("-".into(), grouped)),
    ("saving", |i| saving(i.saving.two_qubit)),
];

const FAULT_TOLERANT: [Column; 13] = [
    ("buses", |i| grouped(i.buses)),
    ("method", |i| label(i.method)),
    ("ancillas", |i| grouped(i.ancillas)),
    ("Toffolis", |i| total(i.toffoli)),
    ("rotations", |i| total(i.rotations)),
    ("T each", |i| format!("{:.1}", i.t_per_rotation)),
    ("T", |i| grouped(i.t_with_setup)),
    ("potential", |i| grouped(i.t.potential)),
    ("share", |i| share(i.potential_share.t)),
    ("kinetic", |i| grouped(i.t.kinetic)),
    ("Cliffords", |i| total(i.clifford)),
    ("+ synthesis", |i| grouped(i.synthesis_clifford)),
    ("saving", |i| saving(i.saving.t)),
];

impl EstimateReport {
    fn columns(&self, columns: &[Column]) -> String {
        let row = |instance| columns.iter().map(|column| column.1(instance)).collect();
        render(columns.iter().map(|column| column.0), self.instances.iter().map(row))
    }

    fn notes(&self) -> String {
        let notes: [(fn(&Instance) -> bool, &str); 7] = [
            (|i| i.counted == "bound", "These are upper bounds: every string on every coupled set of variables."),
            (|i| i.counted == "extrapolated", "Long runs are counted from a sample of their steps, multiplied up."),
            (
                |i| i.t_counted == "sampled",
                "`T each` is the mean over sampled angles; --exact synthesises the circuit's own.",
            ),
            (
                |i| i.t_counted == "extrapolated",
                "Below an error of 1e-24 a rotation, `T each` is extrapolated at 3 a bit.",
            ),
            (|i| i.t_with_setup != i.t.total, "The lookup's T includes preparing its gradient register once."),
            (
                |i| i.toffoli.total > 0,
                "The lookup's Toffolis come on top of its cx-rz two-qubit gates. Half of them cost no T.",
            ),
            (|i| i.saving.t.is_some(), "`saving` is the ladder's count over this one."),
        ];
        let shown = notes.into_iter().filter(|(applies, _)| self.instances.iter().any(applies));
        shown.flat_map(|(_, note)| [note, "\n"]).collect()
    }
}

impl Report for EstimateReport {
    fn table(&self) -> String {
        let Some(first) = self.instances.first() else { return String::new() };
        let scope = match first.part {
            "run" => format!("a whole run of {} steps", grouped(first.steps)),
            "step" => "one Trotter step".into(),
            part => format!("the {part} part of one step"),
        };
        let mut text =
            format!("{}: {scope}, {} at resolution {}\n", self.input, label(first.encoding), first.resolution);
        text += &format!("\nNISQ ({})\n{}", label(first.target), self.columns(&NISQ));
        text +=
            &format!("\nFault tolerant (Clifford+T, accuracy {:e})\n{}", self.accuracy, self.columns(&FAULT_TOLERANT));
        if !self.fits.is_empty() {
            let row = |fit: &Fit| {
                let law = format!("{:.2e} n^{:.2}", fit.coefficient, fit.exponent);
                vec![
                    label(fit.method),
                    if fit.count == "t" { "T" } else { "two-qubit" }.into(),
                    law,
                    format!("{:.3}", fit.r_squared),
                ]
            };
            text += &format!(
                "\nFits over n variables\n{}",
                render(["method", "count", "fit", "R^2"], self.fits.iter().map(row))
            );
        }
        text + "\n" + &self.notes()
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        self.instances.iter()
    }
}
