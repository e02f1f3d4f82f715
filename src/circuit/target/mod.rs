//! Hardware targets: streaming passes that rewrite any circuit in one gate set.

mod clifford_t;
mod cx_rz;
mod frame;
mod gate_set;
mod ionq;
mod ionq_json;
mod ionq_service;
mod language;
mod native;
mod pass;
mod pulses;
#[cfg(test)]
mod tests;

use crate::support::remedy::{Remedy, Setting};
pub(crate) use gate_set::Goal;
pub use gate_set::Target;
pub(crate) use ionq_json::BITS_KEY;
pub(crate) use ionq_service::{IonqJob, MOST_SHOTS as MOST_IONQ_SHOTS};
pub use language::Language;

use crate::circuit::gates::{
    Bit, BitRegister, FALLBACK_REGISTER, GateSource, OUTCOME_REGISTER, Qubit, Shape, Sink, Tally,
};
use crate::circuit::synthesis::{SMALLEST_EPSILON, Synthesiser};
use crate::support::error::{Error, Result};
use clifford_t::Spare;
use gate_set::Rewriting;
use native::Entangler;
use pass::Pass;

/// A target, with what it needs to know of the whole circuit before it starts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lowering {
    pub(crate) target: Target,
    /// The error allowed to each rotation, if the target synthesises them.
    pub(crate) epsilon: f64,
    /// Whether the source uncomputes any AND, which Clifford+T does through a classical bit.
    uncomputes: bool,
    rotates: bool,
    /// Whether the added bit is a helper register even where the source has bits of its own.
    hides_its_bit: bool,
    pub(crate) synthesiser: Synthesiser,
}

impl Lowering {
    /// The lowering of a source with these gates. Only Clifford+T looks at them.
    pub(crate) fn new(target: Target, epsilon: f64, source: Tally) -> Result<Self> {
        if target.is_synthesised() && source.rotations > 0 && epsilon < SMALLEST_EPSILON {
            return Err(Error::input(format!(
                "the accuracy leaves each of {} rotations an error of {epsilon:.1e}, under the limit of \
                 {SMALLEST_EPSILON:e}", source.rotations)).advising([Remedy::Raise(Setting::Accuracy)]));
        }
        Ok(Self {
            target,
            epsilon,
            uncomputes: source.uncomputations > 0,
            rotates: source.rotations > 0,
            hides_its_bit: false,
            synthesiser: Synthesiser::default(),
        })
    }

    pub(crate) fn by(self, synthesiser: Synthesiser) -> Self {
        Self {
            synthesiser,
            ..self
        }
    }

    /// Keeps the added bit out of the result of a user's circuit. A compiled run keeps the bit, as its layout says.
    pub(crate) fn hiding_its_bit(self) -> Self {
        Self {
            hides_its_bit: true,
            ..self
        }
    }

    /// The lowering of the same circuit once it is routed. Its Toffolis are then taken apart, and no ancilla has a place.
    pub(crate) fn on_a_graph(self) -> Result<Self> {
        if self.adds_ancilla() {
            return Err(Error::usage(
                "a fallback's ancilla would need an edge to every qubit of the device",
            )
            .advising([
                Setting::Synthesis.to("diagonal"),
                Setting::Synthesis.to("mixed"),
                Remedy::Drop(Setting::Device),
            ]));
        }
        Ok(Self {
            uncomputes: false,
            ..self
        })
    }

    /// Whether it adds a last qubit, for fallbacks.
    pub(crate) fn adds_ancilla(&self) -> bool {
        self.target.is_synthesised() && self.rotates && self.synthesiser.synthesis.falls_back()
    }

    /// Whether its circuit is one draw of many, and is within the accuracy only on average.
    pub(crate) fn draws(&self) -> bool {
        self.target.is_synthesised() && self.rotates && self.synthesiser.synthesis.is_mixed()
    }

    /// The lowering that shares the whole accuracy equally among the rotations.
    pub(crate) fn sharing(target: Target, accuracy: f64, source: Tally) -> Result<Self> {
        Self::new(target, accuracy / source.rotations.max(1) as f64, source)
    }

    /// The wires of the output.
    pub(crate) fn shape(&self, source: &Shape) -> Shape {
        let mut shape = source.clone();
        shape.qubits += usize::from(self.adds_ancilla());
        if self.adds_ancilla() || (self.target.is_synthesised() && self.uncomputes) {
            let name = source.unused_name(match self.hides_its_bit || source.bits() == 0 {
                true if self.adds_ancilla() => FALLBACK_REGISTER,
                true => OUTCOME_REGISTER,
                false => "m",
            });
            shape.registers.push(BitRegister { name, size: 1 });
        }
        shape
    }

    /// The target's passes, in the order that an instruction meets them.
    fn passes(&self, shape: &Shape) -> Vec<Pass> {
        match self.target.gate_set().rewriting {
            Rewriting::CxRz => vec![Pass::CxRz],
            // A machine with only CZ gains nothing from fusing two CNOTs.
            Rewriting::Native(pulses, Entangler::Cz) => {
                vec![Pass::ExpandToffolis, Pass::Native(pulses, Entangler::Cz)]
            }
            Rewriting::Native(pulses, entangler) => vec![
                Pass::ExpandToffolis,
                Pass::Peephole,
                Pass::Native(pulses, entangler),
            ],
            Rewriting::CliffordT => vec![Pass::CliffordT {
                epsilon: self.epsilon,
                synthesiser: self.synthesiser,
                spare: Spare {
                    outcome: Bit(shape.bits() as u32),
                    ancilla: Qubit(shape.qubits as u32),
                },
            }],
        }
    }

    /// Plays the source through the target's passes into the sink, and finishes the sink.
    pub(crate) fn run(
        &self,
        source: &dyn GateSource,
        shape: &Shape,
        sink: impl Sink,
    ) -> Result<()> {
        let mut first = pass::chain(self.passes(shape), shape.qubits, sink);
        source.play(&mut *first)?;
        first.finish()
    }

    /// Does what `run` does, for a sink that is slow beside a call. The passes are not compiled again for it.
    pub(crate) fn run_into_any(
        &self,
        source: &dyn GateSource,
        shape: &Shape,
        sink: impl Sink,
    ) -> Result<()> {
        self.run(source, shape, Box::new(sink) as Box<dyn Sink>)
    }
}
