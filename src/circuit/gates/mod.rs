//! One instruction type, and the sinks that instructions stream into.
//!
//! Compilers and the QASM reader are sources. Passes, writers, counters and simulators are sinks.
//! Any source meets any sink, so a count is taken from the very gates that would be written.

mod controlled;
mod counter;
mod depth;
mod matrix;
mod near_misses;
mod op;
mod parities;
mod peephole;
mod quaternion;
mod selection;
mod table;
mod tally;
#[cfg(test)]
pub(crate) mod testing;
mod toffoli;

pub(crate) use crate::support::qubit::Qubit;
pub(crate) use controlled::{Ancillas, many_controlled_z, narrowed_to_two};
pub(crate) use counter::{CircuitTally, CountedGates, Counter};
pub(crate) use depth::Depth;
pub(crate) use matrix::Matrix;
pub(crate) use near_misses::{NearMisses, Snapped};
pub(crate) use op::{Bit, CircuitPart, Clause, Condition, Gate, Op};
pub(crate) use parities::{Parities, ParityRotation, gray_rank};
pub(crate) use peephole::Peephole;
pub(crate) use quaternion::Quaternion;
pub(crate) use selection::QubitSelection;
pub(crate) use table::{AND, GateDescription, TOFFOLI};
pub(crate) use tally::{Tallied, Tally};
pub(crate) use toffoli::expand_toffoli;

use crate::support::bits::set_bits;
use crate::support::error::Result;

/// The most qubits, and the most classical bits, in any circuit.
pub(crate) const MOST_WIRES: usize = 1 << 22;

/// The names of a helper register: one bit that a target adds for measurements of its own, and that is no
/// part of the circuit's result. The second name says that the target has added a last qubit too.
pub(crate) const OUTCOME_REGISTER: &str = "alqhd_outcome";
pub(crate) const FALLBACK_REGISTER: &str = "alqhd_fallback";

/// The name of the helper register that holds a program's variables, other than its own bits.
pub(crate) const WORK_REGISTER: &str = "alqhd_work";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct BitRegister {
    pub(crate) name: String,
    pub(crate) size: u32,
}

/// A circuit's wires. Bits are numbered through the registers in order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) qubits: usize,
    pub(crate) registers: Vec<BitRegister>,
}

impl Shape {
    pub(crate) fn bits(&self) -> usize {
        self.registers
            .iter()
            .map(|register| register.size as usize)
            .sum()
    }

    /// The last registers, if the reader or a target added them for its own use.
    fn helpers(&self) -> impl Iterator<Item = &BitRegister> {
        let is_helper = |register: &&BitRegister| match register.name.trim_end_matches('_') {
            OUTCOME_REGISTER | FALLBACK_REGISTER => register.size == 1,
            name => name == WORK_REGISTER,
        };
        self.registers.iter().rev().take_while(is_helper)
    }

    /// The bits that are the circuit's result: all but those of the helper registers.
    pub(crate) fn own_bits(&self) -> usize {
        self.bits()
            - self
                .helpers()
                .map(|register| register.size as usize)
                .sum::<usize>()
    }

    /// This name, with underscores added until no register has it.
    pub(crate) fn unused_name(&self, name: &str) -> String {
        let mut name = String::from(name);
        while self.registers.iter().any(|register| register.name == name) {
            name.push('_');
        }
        name
    }

    /// All the qubits but the last ones that a target added for fallbacks.
    pub(crate) fn own_qubits(&self) -> usize {
        let ancillas = self
            .helpers()
            .filter(|register| register.name.starts_with(FALLBACK_REGISTER));
        self.qubits.saturating_sub(ancillas.count())
    }
}

pub(crate) trait Sink {
    /// Takes one instruction. A sink that fails keeps its error for `status`, so that the hot path
    /// has no branch.
    fn push(&mut self, op: Op);

    /// A rotation of the parity of these qubits: a ladder of CNOTs, an Rz on the last qubit, and the ladder undone.
    #[inline(always)]
    fn push_ladder(&mut self, qubits: &[Qubit], angle: f64) {
        let rungs = || qubits.windows(2).map(|rung| Op::Cx(rung[0], rung[1]));
        rungs().for_each(|op| self.push(op));
        self.push(Op::Rz(qubits[qubits.len() - 1], angle));
        rungs().rev().for_each(|op| self.push(op));
    }

    /// For each control in turn, a CNOT onto each of the targets whose bit is set in that control's word of `chosen`.
    /// There are at most 64 targets, and none of them is a control.
    fn push_fan_outs(&mut self, controls: &[Qubit], targets: &[Qubit], chosen: &[u64]) {
        for (&control, &chosen) in controls.iter().zip(chosen) {
            set_bits(chosen).for_each(|place| self.push(Op::Cx(control, targets[place])));
        }
    }

    /// The sink as a counter, if it is one. A counter needs no angles, so a source may take a shorter way.
    fn as_counter(&mut self) -> Option<&mut Counter> {
        None
    }

    /// A file's gate on these qubits has been pushed, however many instructions it took.
    fn end_gate(&mut self, _qubits: &[Qubit]) {}

    /// Whether it would rather have a set of parities than the gates that a source finds for them. Only a router would.
    fn takes_parities(&self) -> bool {
        false
    }

    fn push_parities(&mut self, _parities: Parities) {
        unreachable!("a source asks before it pushes parities")
    }

    /// Sources ask now and then, and stop on an error.
    fn status(&mut self) -> Result<()> {
        Ok(())
    }

    /// The circuit has ended: pass on whatever is held back.
    fn finish(&mut self) -> Result<()> {
        self.status()
    }

    fn push_all(&mut self, ops: impl IntoIterator<Item = Op>)
    where
        Self: Sized,
    {
        ops.into_iter().for_each(|op| self.push(op));
    }
}

impl Sink for Vec<Op> {
    fn push(&mut self, op: Op) {
        Vec::push(self, op);
    }
}

/// A pair of sinks gives every instruction to both.
impl<A: Sink, B: Sink> Sink for (A, B) {
    #[inline]
    fn push(&mut self, op: Op) {
        self.0.push(op);
        self.1.push(op);
    }

    fn status(&mut self) -> Result<()> {
        self.0.status().and(self.1.status())
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn takes_parities(&self) -> bool {
        (**self).takes_parities()
    }

    fn push_parities(&mut self, parities: Parities) {
        (**self).push_parities(parities);
    }

    #[inline(always)]
    fn push(&mut self, op: Op) {
        (**self).push(op);
    }

    fn status(&mut self) -> Result<()> {
        (**self).status()
    }

    fn finish(&mut self) -> Result<()> {
        (**self).finish()
    }
}

impl Sink for Box<dyn Sink + '_> {
    #[inline(always)]
    fn push(&mut self, op: Op) {
        (**self).push(op);
    }

    fn status(&mut self) -> Result<()> {
        (**self).status()
    }

    fn finish(&mut self) -> Result<()> {
        (**self).finish()
    }
}

/// A circuit that can be played any number of times.
pub(crate) trait GateSource {
    /// Pushes every instruction, without finishing the sink.
    fn play(&self, sink: &mut dyn Sink) -> Result<()>;
}

impl GateSource for Vec<Op> {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        self.iter().for_each(|&op| sink.push(op));
        sink.status()
    }
}
