//! Finds the Toffolis whose target is 0 before them or after them. Such an AND takes four T gates,
//! and undoing it takes none (Gidney, arXiv:1709.06648).
//!
//! Each qubit's value, on every path through the circuit, is an XOR of unknowns and of ANDs of such
//! values. A random 128-bit number stands for each, so that equal values are seen at once.

use crate::circuit::gates::{Gate, Op, Qubit, Sink};
use crate::support::error::Result;
use crate::support::random::{DEFAULT_SEED, Random, seeded};
use rand::RngExt;
use sha2::{Digest, Sha256};

type Value = u128;

const ONE: Value = Value::MAX;

pub(super) struct AndFinder<'a> {
    values: Vec<Value>,
    first_values: Vec<Value>,
    /// The value that stands for 0, where one is known.
    zeros: Vec<Option<Value>>,
    is_conditional: bool,
    random: Random,
    next: &'a mut dyn Sink,
}

fn and(a: Value, b: Value) -> Value {
    let digest = Sha256::new()
        .chain_update(a.min(b).to_le_bytes())
        .chain_update(a.max(b).to_le_bytes())
        .finalize();
    digest
        .iter()
        .take(16)
        .fold(0, |value, &byte| value << 8 | Value::from(byte))
}

impl<'a> AndFinder<'a> {
    pub(super) fn new(qubits: usize, starts_in_zero: bool, next: &'a mut dyn Sink) -> Self {
        let mut random = seeded(DEFAULT_SEED);
        let values: Vec<Value> = (0..qubits).map(|_| random.random()).collect();
        let zeros = values
            .iter()
            .map(|&value| starts_in_zero.then_some(value))
            .collect();
        Self {
            first_values: values.clone(),
            values,
            zeros,
            is_conditional: false,
            random,
            next,
        }
    }

    /// The mark says that the ancillas are 0, from its own line on. It does not name them, so they are
    /// taken to be those targets of later Toffolis that hold their first value again.
    fn note_the_ancillas(&mut self) {
        for ((zero, value), first) in self
            .zeros
            .iter_mut()
            .zip(&self.values)
            .zip(&self.first_values)
        {
            *zero = zero.or((value == first).then_some(*value));
        }
    }

    fn forget(&mut self, qubit: Qubit) {
        self.values[qubit.index()] = self.random.random();
    }

    fn toffoli(&mut self, qubits: [Qubit; 3]) -> Op {
        let [a, b, before] = qubits.map(|qubit| self.values[qubit.index()]);
        let after = before ^ and(a, b);
        self.values[qubits[2].index()] = after;
        match self.zeros[qubits[2].index()] {
            Some(zero) if zero == before => Op::And(qubits),
            Some(zero) if zero == after => Op::Unand(qubits),
            _ => Op::Ccx(qubits),
        }
    }
}

impl Sink for AndFinder<'_> {
    fn push(&mut self, mut op: Op) {
        match op {
            Op::If(_) | Op::EndIf => self.is_conditional = op != Op::EndIf,
            // A loop's body meets other values in each round.
            Op::While | Op::EndWhile => self.values.fill_with(|| self.random.random()),
            Op::Checkpoint if !self.is_conditional => self.note_the_ancillas(),
            Op::Rz(..) | Op::Cz(..) | Op::Measure(..) | Op::Barrier { .. } => {}
            Op::Gate(gate, _) if gate.phase().is_some() => {}
            _ if self.is_conditional => op.for_each_qubit(|qubit| self.forget(qubit)),
            Op::Gate(Gate::X | Gate::Y, qubit) => self.values[qubit.index()] ^= ONE,
            Op::Cx(control, target) => self.values[target.index()] ^= self.values[control.index()],
            Op::Ccx(qubits) => op = self.toffoli(qubits),
            Op::Reset(qubit) => {
                self.forget(qubit);
                self.zeros[qubit.index()] = Some(self.values[qubit.index()]);
            }
            _ => op.for_each_qubit(|qubit| self.forget(qubit)),
        }
        self.next.push(op);
    }

    fn status(&mut self) -> Result<()> {
        self.next.status()
    }
}
