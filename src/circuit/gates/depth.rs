//! The longest weighted path through a circuit, over qubits and classical bits, as Qiskit's `depth`
//! defines it. An instruction of weight 0 adds nothing but still lines its wires up.

use super::table::GateQubits;
use super::{Bit, Op, Qubit};
use std::hint::black_box;

/// It follows `N` weightings at once. A wire's levels then share a line of the cache.
#[derive(Default)]
pub(crate) struct Depth<const N: usize = 1> {
    qubits: Vec<[u64; N]>,
    bits: Vec<[u64; N]>,
    /// The bits of the condition in force.
    watched: Vec<usize>,
    barrier: Vec<Qubit>,
}

#[inline(always)]
fn deepest<const N: usize>(levels: impl Iterator<Item = [u64; N]>, weights: [u64; N]) -> [u64; N] {
    let most = levels.fold([0; N], |most, own| {
        std::array::from_fn(|k| own[k].max(most[k]))
    });
    std::array::from_fn(|k| most[k] + weights[k])
}

impl<const N: usize> Depth<N> {
    /// Makes room for this many wires.
    pub(crate) fn widen(&mut self, qubits: usize, bits: usize) {
        self.qubits.resize(qubits, [0; N]);
        self.bits.resize(bits, [0; N]);
    }

    pub(crate) fn longest(&self) -> [u64; N] {
        deepest(self.qubits.iter().chain(&self.bits).copied(), [0; N])
    }

    /// The levels of the qubits, to be raised directly, unless a condition is in force.
    #[inline(always)]
    pub(super) fn unconditional_levels(&mut self) -> Option<&mut [[u64; N]]> {
        self.watched.is_empty().then_some(&mut self.qubits)
    }

    /// One instruction on these qubits, and on these bits.
    pub(crate) fn place(
        &mut self,
        qubits: &[Qubit],
        bits: impl Iterator<Item = usize> + Clone,
        weight: [u64; N],
    ) {
        let levels = qubits.iter().map(|qubit| self.qubits[qubit.index()]);
        let level = deepest(levels.chain(bits.clone().map(|bit| self.bits[bit])), weight);
        qubits
            .iter()
            .for_each(|qubit| self.qubits[qubit.index()] = level);
        bits.for_each(|bit| self.bits[bit] = level);
    }

    #[inline(always)]
    pub(crate) fn gate<const WIDTH: usize>(&mut self, qubits: [Qubit; WIDTH], weight: [u64; N]) {
        if self.watched.is_empty() {
            let level = deepest(
                qubits.iter().map(|qubit| self.qubits[qubit.index()]),
                weight,
            );
            qubits
                .iter()
                .for_each(|qubit| self.qubits[qubit.index()] = level);
        } else {
            // These copies keep the operands of the other branch in registers, which is a fifth faster.
            self.conditional(&black_box(qubits), None, black_box(weight));
        }
    }

    #[cold]
    fn conditional(&mut self, qubits: &[Qubit], bit: Option<Bit>, weight: [u64; N]) {
        let watched = std::mem::take(&mut self.watched);
        self.place(
            qubits,
            watched.iter().copied().chain(bit.map(|bit| bit.0 as usize)),
            weight,
        );
        self.watched = watched;
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, op: Op, weight: [u64; N]) {
        match op.gate_qubits() {
            Some(GateQubits::One(qubits)) => self.gate(qubits, weight),
            Some(GateQubits::Two(qubits)) => self.gate(qubits, weight),
            Some(GateQubits::Three(qubits)) => self.gate(qubits, weight),
            None => self.add_other(op, weight),
        }
    }

    /// Instructions that are not gates stay out of line, which keeps the many copies of `add` small.
    #[inline(never)]
    fn add_other(&mut self, op: Op, weight: [u64; N]) {
        match op {
            Op::Reset(qubit) => self.gate([qubit], weight),
            Op::Measure(qubit, bit) => self.conditional(&[qubit], Some(bit), weight),
            Op::Barrier { qubit, last } => {
                self.barrier.push(qubit);
                if last {
                    let qubits = std::mem::take(&mut self.barrier);
                    self.conditional(&qubits, None, [0; N]);
                }
            }
            Op::If(_) | Op::Clause(_) => self.watched.extend(op.tested_bits()),
            Op::Store(bit) => {
                self.conditional(&[], Some(bit), [0; N]);
                self.watched.clear();
            }
            Op::EndIf | Op::While | Op::EndWhile => self.watched.clear(),
            _ => {}
        }
    }
}
