//! A routed circuit without the device's idle qubits, so that it can be simulated. Each of its own qubits starts at its own number.

use super::Placement;
use crate::circuit::gates::{GateSource, Op, Qubit, Sink};
use crate::support::error::Result;
use indexmap::IndexSet;

pub(crate) struct Compact<'a> {
    source: &'a (dyn GateSource + Sync),
    /// The device's qubit on each wire.
    wires: IndexSet<Qubit, rustc_hash::FxBuildHasher>,
    /// The wire on which each of the circuit's own qubits starts and ends.
    pub(crate) placement: Placement,
}

impl<'a> Compact<'a> {
    pub(crate) fn new(source: &'a (dyn GateSource + Sync), placement: &Placement) -> Result<Self> {
        struct Used(IndexSet<Qubit, rustc_hash::FxBuildHasher>);
        impl Sink for Used {
            fn push(&mut self, op: Op) {
                self.0.extend(op.qubits());
            }
        }
        let mut used = Used(
            placement
                .initial
                .iter()
                .chain(&placement.last)
                .copied()
                .collect(),
        );
        source.play(&mut used)?;
        let mut compact = Self {
            source,
            wires: used.0,
            placement: Placement::default(),
        };
        compact.placement = placement.map(|qubit| compact.wire_of(qubit));
        Ok(compact)
    }

    pub(crate) fn qubits(&self) -> usize {
        self.wires.len()
    }

    fn wire_of(&self, qubit: Qubit) -> Qubit {
        Qubit(
            self.wires
                .get_index_of(&qubit)
                .expect("every qubit that is used has a wire") as u32,
        )
    }
}

impl GateSource for Compact<'_> {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        struct Renumbering<'s>(&'s Compact<'s>, &'s mut dyn Sink);
        impl Sink for Renumbering<'_> {
            fn push(&mut self, op: Op) {
                self.1.push(op.map_qubits(|qubit| self.0.wire_of(qubit)));
            }

            fn status(&mut self) -> Result<()> {
                self.1.status()
            }
        }
        self.source.play(&mut Renumbering(self, sink))
    }
}
