//! How a circuit is counted: in which gates, and how closely.

use super::DEFAULT_SAMPLES;
use crate::circuit::device::Device;
use crate::circuit::synthesis::{Synthesis, Synthesiser};
use crate::circuit::target::Target;

#[derive(Debug, Clone, Copy)]
pub(crate) struct CountSettings {
    pub(crate) target: Target,
    /// Synthesise the circuit's own angles rather than a sample.
    pub(crate) exact: bool,
    /// Report the closed forms, and build no circuit.
    pub(crate) bound: bool,
    pub(crate) samples: u32,
    pub(crate) synthesiser: Synthesiser,
    /// Price every protocol, and follow the qubits in and out of storage too.
    pub(crate) is_physical: bool,
    pub(crate) active_qubits: Option<usize>,
    /// Whether each architecture of a comparison gets the circuit that is compiled for its own prices.
    pub(crate) recompiles: bool,
}

impl Default for CountSettings {
    fn default() -> Self {
        Self {
            target: Target::LOGICAL,
            exact: false,
            bound: false,
            samples: DEFAULT_SAMPLES,
            synthesiser: Synthesiser::default(),
            is_physical: false,
            active_qubits: None,
            recompiles: false,
        }
    }
}

impl CountSettings {
    /// Whether the lowered circuit's own T gates are the expected ones, so that one pass gives both.
    pub(super) fn writes_what_it_expects(self) -> bool {
        self.target.is_synthesised() && self.synthesiser.synthesis == Synthesis::Diagonal
    }

    /// The targets that the circuit is lowered to, after it has been counted as it is.
    pub(crate) fn passes(self) -> Vec<Target> {
        let native = self.target.is_native().then_some(self.target);
        let is_synthesised_twice = self.target.is_synthesised() && !self.writes_what_it_expects();
        native
            .into_iter()
            .chain(is_synthesised_twice.then_some(Target::FAULT_TOLERANT))
            .chain((self.exact || self.target.is_synthesised()).then_some(Target::FAULT_TOLERANT))
            .collect()
    }
}

/// The device that a circuit is routed onto, and the profile whose errors it suffers there.
#[derive(Clone, Copy)]
pub(crate) struct Routing<'a> {
    pub(super) device: &'a Device,
    pub(super) noise: &'a Device,
}
