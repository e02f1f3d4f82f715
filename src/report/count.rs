//! The report of `count`.

use super::table::{counted, duration, grouped, label, list, render};
use super::{Show, architectures};
use crate::qhd::estimate::{FileCounts, FileMachines};
use serde::Serialize;

fn describe(machines: &FileMachines) -> String {
    let FileMachines {
        hardware,
        physical,
        architectures: rows,
        ..
    } = machines;
    let title = format!("One run on {} hardware, by architecture", hardware.name);
    format!(
        "\nOn `{}` it takes {} for {}. {}\n{}{}{}",
        label(physical.architecture),
        counted(physical.machine.qubits, "physical qubit"),
        duration(physical.machine.seconds),
        architectures::range(rows).unwrap_or_default(),
        architectures::table(title, rows).text(),
        list(architectures::NOTES_TITLE, &architectures::notes(rows)),
        list("Assumptions", &machines.machine_assumptions)
    )
}

impl Show for FileCounts {
    fn table(&self) -> String {
        let totals = [
            ("qubits", grouped(self.qubits)),
            ("one-qubit gates", grouped(self.single_qubit)),
            ("two-qubit gates", grouped(self.two_qubit)),
            ("larger gates", grouped(self.multi_qubit)),
            ("depth", grouped(self.depth)),
            (
                "T gates before synthesis",
                grouped(self.t_without_rotations),
            ),
            ("T depth before synthesis", grouped(self.t_depth)),
            ("rotations", grouped(self.rotations)),
            ("T gates a rotation", format!("{:.1}", self.t_per_rotation)),
            ("T gates in all", grouped(self.t)),
        ];
        let plain = self
            .gates
            .iter()
            .map(|(name, count)| vec![name.clone(), grouped(count)]);
        let conditional = self
            .conditional
            .iter()
            .map(|(name, count)| vec![format!("{name} under a condition"), grouped(count)]);
        let optimised = self.optimised.iter().flat_map(|own| {
            [
                ("optimised: CNOTs and CZs", own.two_qubit),
                ("optimised: rotations", own.rotations),
                ("optimised: T gates in all", own.t),
            ]
        });
        let totals = totals
            .into_iter()
            .chain((self.t_worst != self.t).then(|| ("T gates at worst", grouped(self.t_worst))))
            .chain(optimised.map(|(name, count)| (name, grouped(count))));
        let totals = totals.map(|(name, value)| vec![name.into(), value]);
        let headline = format!(
            "{}, {} at a depth of {}; {} in Clifford+T.\n\n",
            counted(self.qubits, "qubit"),
            counted(
                self.single_qubit + self.two_qubit + self.multi_qubit,
                "gate"
            ),
            grouped(self.depth),
            counted(self.t, "T gate")
        );
        headline
            + &render(["instruction", "count"], plain.chain(conditional))
            + "\n"
            + &render(["total", ""], totals)
            + &[&self.conditions, &self.caveat]
                .into_iter()
                .flatten()
                .map(|note| format!("\nNote: {note}.\n"))
                .collect::<String>()
            + &self.machines.as_ref().map_or(String::new(), describe)
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        let mut row = serde_json::json!(self);
        architectures::remove_lists(&mut row);
        std::iter::once(row)
    }
}
