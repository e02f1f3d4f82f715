//! The report of `count`.

use super::Report;
use super::table::{grouped, render};
use indexmap::IndexMap;
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct CountReport {
    pub(crate) qubits: usize,
    pub(crate) gates: IndexMap<String, u64>,
    /// What stands inside each `if_else`.
    pub(crate) conditional: IndexMap<String, u64>,
    pub(crate) two_qubit: u64,
    pub(crate) single_qubit: u64,
    /// On three qubits or more.
    pub(crate) multi_qubit: u64,
    pub(crate) rotations: u128,
    /// With the synthesis of the rotations.
    pub(crate) t: u128,
    pub(crate) t_without_rotations: u128,
    pub(crate) depth: u64,
    pub(crate) t_depth: u64,
    pub(crate) epsilon: f64,
    pub(crate) t_per_rotation: f64,
}

impl Report for CountReport {
    fn table(&self) -> String {
        let totals = [
            ("qubits", grouped(self.qubits)),
            ("one-qubit gates", grouped(self.single_qubit)),
            ("two-qubit gates", grouped(self.two_qubit)),
            ("larger gates", grouped(self.multi_qubit)),
            ("depth", grouped(self.depth)),
            ("T gates before synthesis", grouped(self.t_without_rotations)),
            ("T depth before synthesis", grouped(self.t_depth)),
            ("rotations", grouped(self.rotations)),
            ("T gates a rotation", format!("{:.1}", self.t_per_rotation)),
            ("T gates in all", grouped(self.t)),
        ];
        let plain = self.gates.iter().map(|(name, count)| vec![name.clone(), grouped(count)]);
        let conditional =
            self.conditional.iter().map(|(name, count)| vec![format!("{name} inside if_else"), grouped(count)]);
        let totals = totals.map(|(name, value)| vec![name.into(), value]);
        render(["instruction", "count"], plain.chain(conditional)) + "\n" + &render(["total", ""], totals)
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        std::iter::once(self)
    }
}
