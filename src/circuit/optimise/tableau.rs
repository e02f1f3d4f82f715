//! The stabiliser tableau of a Clifford circuit (Aaronson and Gottesman, arXiv:quant-ph/0406196).

use super::stretch::as_rz;
use crate::circuit::gates::{Gate, Op};
use crate::support::angle::eighth_turns;

/// Each row is the Pauli `i^phase X^x Z^z`, with its words of x and then those of z. Row `2 q` is
/// what Z on qubit q was before the Cliffords so far, and the next row what X was.
pub(super) struct Tableau {
    /// The 64-bit words in half a row.
    pub(super) words: usize,
    bits: Vec<u64>,
    pub(super) phases: Vec<u8>,
}

impl Tableau {
    pub(super) fn new(qubits: usize) -> Self {
        let words = qubits.div_ceil(64).max(1);
        let mut bits = vec![0; 4 * qubits * words];
        for qubit in 0..qubits {
            bits[(4 * qubit + 1) * words + qubit / 64] = 1 << (qubit % 64);
            bits[(4 * qubit + 2) * words + qubit / 64] = 1 << (qubit % 64);
        }
        Self {
            words,
            bits,
            phases: vec![0; 2 * qubits],
        }
    }

    pub(super) fn row(&self, row: usize) -> &[u64] {
        &self.bits[2 * row * self.words..][..2 * self.words]
    }

    /// Multiplies a row by another on its right.
    #[inline]
    fn multiply(&mut self, row: usize, other: usize) {
        let (own, theirs, words) = (2 * row * self.words, 2 * other * self.words, self.words);
        let mut swaps = 0;
        for word in 0..words {
            swaps ^= self.bits[own + words + word] & self.bits[theirs + word];
            self.bits[own + word] ^= self.bits[theirs + word];
            self.bits[own + words + word] ^= self.bits[theirs + words + word];
        }
        self.turn(row, self.phases[other] + 2 * (swaps.count_ones() % 2) as u8);
    }

    fn turn(&mut self, row: usize, quarters: u8) {
        self.phases[row] = (self.phases[row] + quarters) % 4;
    }

    fn hadamard(&mut self, qubit: usize) {
        let (z, x) =
            self.bits[4 * qubit * self.words..][..4 * self.words].split_at_mut(2 * self.words);
        z.swap_with_slice(x);
        self.phases.swap(2 * qubit, 2 * qubit + 1);
    }

    /// S turns X into `-i X Z`.
    pub(super) fn power_of_s(&mut self, qubit: usize, power: u8) {
        if power % 2 == 1 {
            self.multiply(2 * qubit + 1, 2 * qubit);
        }
        self.turn(2 * qubit + 1, 3 * power);
    }

    pub(super) fn cnot(&mut self, control: usize, target: usize) {
        self.multiply(2 * control + 1, 2 * target + 1);
        self.multiply(2 * target, 2 * control);
    }

    /// Takes in a Clifford gate. Returns false for any other instruction.
    #[inline]
    pub(super) fn apply(&mut self, op: Op) -> bool {
        match op {
            Op::Gate(Gate::H, qubit) => self.hadamard(qubit.index()),
            Op::Gate(gate @ (Gate::X | Gate::Y), qubit) => {
                self.turn(2 * qubit.index(), 2);
                self.power_of_s(qubit.index(), if gate == Gate::Y { 2 } else { 0 });
            }
            Op::Cx(control, target) => self.cnot(control.index(), target.index()),
            Op::Cz(a, b) => {
                self.multiply(2 * a.index() + 1, 2 * b.index());
                self.multiply(2 * b.index() + 1, 2 * a.index());
            }
            _ if let Some((qubit, angle)) = as_rz(op)
                && let Some(power) = as_power_of_s(angle) =>
            {
                self.power_of_s(qubit.index(), power)
            }
            _ => return false,
        }
        true
    }
}

/// The power of S that an Rz by this angle is, if it is a Clifford.
pub(super) fn as_power_of_s(angle: f64) -> Option<u8> {
    eighth_turns(angle)
        .filter(|power| power % 2 == 0)
        .map(|power| power / 2)
}
