//! Some of a circuit's qubits, numbered from zero, so that a simulator holds only those.

use super::{GateSource, Op, Qubit, Sink};
use crate::support::error::Result;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// The circuit's qubit on each wire.
pub(crate) struct QubitSelection(IndexSet<Qubit, FxBuildHasher>);

impl FromIterator<Qubit> for QubitSelection {
    fn from_iter<I: IntoIterator<Item = Qubit>>(qubits: I) -> Self {
        Self(qubits.into_iter().collect())
    }
}

/// As a sink, the selection takes in each qubit that an instruction uses.
impl Sink for QubitSelection {
    fn push(&mut self, op: Op) {
        self.0.extend(op.qubits());
    }
}

impl QubitSelection {
    pub(crate) fn qubits(&self) -> impl ExactSizeIterator<Item = Qubit> {
        self.0.iter().copied()
    }

    pub(crate) fn wire_of(&self, qubit: Qubit) -> Option<Qubit> {
        self.0.get_index_of(&qubit).map(|wire| Qubit(wire as u32))
    }

    /// Plays the source's instructions that lie within the selection, on its wires. Barriers are left out.
    pub(crate) fn play(&self, source: &dyn GateSource, next: &mut dyn Sink) -> Result<()> {
        source.play(&mut Selecting {
            selection: self,
            next,
        })
    }
}

struct Selecting<'a> {
    selection: &'a QubitSelection,
    next: &'a mut dyn Sink,
}

impl Sink for Selecting<'_> {
    fn push(&mut self, op: Op) {
        let mut is_selected = !matches!(op, Op::Barrier { .. });
        let renumbered = op.map_qubits(|qubit| {
            let wire = self.selection.wire_of(qubit);
            is_selected &= wire.is_some();
            wire.unwrap_or(qubit)
        });
        if is_selected {
            self.next.push(renumbered);
        }
    }

    fn end_gate(&mut self, qubits: &[Qubit]) {
        let wires: SmallVec<[Qubit; 3]> = qubits
            .iter()
            .filter_map(|&qubit| self.selection.wire_of(qubit))
            .collect();
        self.next.end_gate(&wires);
    }

    fn status(&mut self) -> Result<()> {
        self.next.status()
    }
}
