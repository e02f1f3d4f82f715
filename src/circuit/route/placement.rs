//! Where a circuit's qubits lie on a device, at its start and at its end.

use crate::circuit::gates::Qubit;
use serde::{Deserialize, Serialize};

/// The device's qubit for each of the circuit's own. A qubit past the end of a list has its own number.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Placement {
    pub(crate) initial: Vec<Qubit>,
    #[serde(rename = "final")]
    pub(crate) last: Vec<Qubit>,
}

impl Placement {
    /// So many qubits, each of which stays on the device's qubit of its own number.
    pub(super) fn in_place(qubits: usize) -> Self {
        let initial: Vec<Qubit> = (0..qubits as u32).map(Qubit).collect();
        Self {
            last: initial.clone(),
            initial,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.initial.is_empty() && self.last.is_empty()
    }

    pub(crate) fn start_of(&self, qubit: Qubit) -> Qubit {
        *self.initial.get(qubit.index()).unwrap_or(&qubit)
    }

    pub(crate) fn end_of(&self, qubit: Qubit) -> Qubit {
        *self.last.get(qubit.index()).unwrap_or(&qubit)
    }

    /// Whether it gives each of at least `own` qubits a place of its own among the device's.
    pub(crate) fn fits(&self, own: usize, device: usize) -> bool {
        let are_distinct = |places: &[Qubit]| {
            let distinct: std::collections::HashSet<_> = places
                .iter()
                .filter(|place| place.index() < device)
                .collect();
            distinct.len() == places.len()
        };
        self.initial.len() >= own
            && self.initial.len() == self.last.len()
            && are_distinct(&self.initial)
            && are_distinct(&self.last)
    }

    pub(crate) fn map(&self, to: impl Fn(Qubit) -> Qubit) -> Self {
        let [initial, last] =
            [&self.initial, &self.last].map(|places| places.iter().copied().map(&to).collect());
        Self { initial, last }
    }
}
