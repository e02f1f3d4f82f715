//! What an operand names: some qubits or bits, and the ranges that pick them.

use super::lexer::closed_index;
use crate::support::qubit::Qubit;
use std::rc::Rc;

/// Some qubits, or some bits, in order.
#[derive(Debug, Clone)]
pub(crate) struct Wires {
    pub(super) first: u32,
    pub(super) size: u32,
    pub(super) quantum: bool,
    /// A whole register broadcasts; a single wire does not.
    pub(super) is_register: bool,
    /// The wires one by one, unless they run on from `first`.
    pub(super) listed: Option<Rc<[u32]>>,
}

impl Wires {
    #[inline]
    pub(super) fn run(first: u32, size: u32, quantum: bool, is_register: bool) -> Self {
        Self {
            first,
            size,
            quantum,
            is_register,
            listed: None,
        }
    }

    pub(super) fn list(wires: Vec<u32>, quantum: bool) -> Self {
        let run = Self::run(
            wires.first().copied().unwrap_or(0),
            wires.len() as u32,
            quantum,
            true,
        );
        let is_run = wires.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        Self {
            listed: (!is_run).then(|| wires.into()),
            ..run
        }
    }

    /// The wire for one round of a broadcast.
    #[inline]
    pub(super) fn at(&self, round: u32) -> u32 {
        match &self.listed {
            Some(wires) => wires[round as usize],
            None => self.first + if self.is_register { round } else { 0 },
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = u32> {
        (0..self.size).map(|round| self.at(round))
    }

    #[inline]
    pub(super) fn single(&self, index: u32) -> Self {
        Self::run(self.at(index), 1, self.quantum, false)
    }
}

/// The indices from `first` to `last`, with both included.
pub(super) struct Range {
    pub(super) first: i64,
    pub(super) step: i64,
    pub(super) last: i64,
}

impl Range {
    pub(super) fn len(&self) -> u64 {
        let span = (self.last - self.first) * self.step.signum();
        if span < 0 {
            0
        } else {
            (span / self.step.abs()) as u64 + 1
        }
    }

    pub(super) fn values(&self) -> impl Iterator<Item = i64> + use<> {
        let (first, step) = (self.first, self.step);
        (0..self.len() as i64).map(move |round| first + round * step)
    }
}

/// The register of the latest operand, which is usually that of the next.
#[derive(Default)]
pub(super) struct LatestRegister {
    /// Its name, with the opening bracket.
    pub(super) prefix: Vec<u8>,
    pub(super) first: u32,
    pub(super) size: u32,
}

impl LatestRegister {
    /// A qubit of this register, and the text after it.
    #[inline(always)]
    pub(super) fn qubit<'t>(&self, text: &'t [u8]) -> Option<(Qubit, &'t [u8])> {
        let (name, digits) = text.split_at_checked(self.prefix.len())?;
        if name.iter().zip(&self.prefix).any(|(a, b)| a != b) {
            return None;
        }
        closed_index(digits, self.size).map(|(index, rest)| (Qubit(self.first + index), rest))
    }
}
