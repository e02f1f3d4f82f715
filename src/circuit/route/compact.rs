//! A routed circuit without the device's idle qubits, so that it can be simulated. Each of its own qubits starts at its own number.

use super::Placement;
use crate::circuit::gates::{GateSource, QubitSelection, Sink};
use crate::support::error::Result;

pub(crate) struct Compact<'a> {
    source: &'a (dyn GateSource + Sync),
    used: QubitSelection,
    /// The wire on which each of the circuit's own qubits starts and ends.
    pub(crate) placement: Placement,
}

impl<'a> Compact<'a> {
    pub(crate) fn new(source: &'a (dyn GateSource + Sync), placement: &Placement) -> Result<Self> {
        let ends = placement.initial.iter().chain(&placement.last);
        let mut used: QubitSelection = ends.copied().collect();
        source.play(&mut used)?;
        let placement =
            placement.map(|qubit| used.wire_of(qubit).expect("each placed qubit was selected"));
        Ok(Self {
            source,
            used,
            placement,
        })
    }

    pub(crate) fn qubits(&self) -> usize {
        self.used.qubits().len()
    }
}

impl GateSource for Compact<'_> {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        self.used.play(self.source, sink)
    }
}
