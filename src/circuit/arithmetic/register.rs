//! Registers, the allocator that hands them out, and what a block costs.

use crate::circuit::gates::{Gate, Op, Qubit, Sink, Tally};
use crate::support::bits::set_bits;
use crate::support::wide::{Wide, Word, power_of_two};

/// Neighbouring qubits that hold a whole number `m`, least significant first.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Register {
    pub(crate) first: usize,
    pub(crate) width: usize,
}

impl Register {
    #[inline(always)]
    pub(crate) fn qubit(self, bit: usize) -> Qubit {
        Qubit((self.first + bit) as u32)
    }

    pub(crate) fn qubits(self) -> impl Iterator<Item = Qubit> {
        (0..self.width).map(move |bit| self.qubit(bit))
    }

    /// The place after its last qubit.
    pub(crate) fn end(self) -> usize {
        self.first + self.width
    }

    /// Its bits from `low` up.
    pub(crate) fn from(self, low: usize) -> Self {
        let low = low.min(self.width);
        Self {
            first: self.first + low,
            width: self.width - low,
        }
    }

    /// Its lowest bits, up to so many.
    pub(crate) fn lowest(self, width: usize) -> Self {
        Self {
            width: width.min(self.width),
            ..self
        }
    }

    pub(crate) fn highest(self, width: usize) -> Self {
        self.from(self.width - width)
    }

    /// `(2^width - 1) / 2`. Less this, `m` is the register's *centred* value, which a flip of every bit negates.
    pub(crate) fn middle(self) -> Wide {
        power_of_two(self.width as i32 - 1) - power_of_two(-1)
    }

    /// `m ^= word`, or only if the control is set.
    #[inline(always)]
    pub(crate) fn flip(self, word: Word, control: Option<Qubit>, sink: &mut impl Sink) {
        for (place, limb) in word.into_limbs().into_iter().enumerate() {
            for target in set_bits(limb).map(|bit| self.qubit(64 * place + bit)) {
                sink.push(
                    control.map_or(Op::Gate(Gate::X, target), |control| Op::Cx(control, target)),
                );
            }
        }
    }

    /// The largest `m`.
    pub(crate) fn ones(self) -> Word {
        (Word::ONE << self.width) - Word::ONE
    }
}

/// Hands out qubits that are in 0. What lies after the last register is free for any block's scratch.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Allocator {
    pub(crate) first_free: usize,
}

impl Allocator {
    pub(crate) fn take(&mut self, width: usize) -> Register {
        let register = Register {
            first: self.first_free,
            width,
        };
        self.first_free = register.end();
        register
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Compute,
    Uncompute,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct ArithmeticCost {
    /// Each is uncomputed too.
    pub(crate) ands: u128,
    /// Upper bounds, where they depend on a table's words.
    pub(crate) cnots: u128,
    pub(crate) nots: u128,
    pub(crate) scratch: usize,
}

impl ArithmeticCost {
    pub(crate) fn tally(self) -> Tally {
        let qubits = [0, 1, 2].map(Qubit);
        Tally::of([Op::And(qubits), Op::Unand(qubits)]) * self.ands
            + Tally::of([Op::Cx(qubits[0], qubits[1])]) * self.cnots
            + Tally::of([Op::Gate(Gate::X, qubits[0])]) * self.nots
    }

    /// No less than either.
    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            ands: self.ands.max(other.ands),
            cnots: self.cnots.max(other.cnots),
            nots: self.nots.max(other.nots),
            scratch: self.scratch.max(other.scratch),
        }
    }
}

/// One block after the other.
impl std::ops::Add for ArithmeticCost {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            ands: self.ands + other.ands,
            cnots: self.cnots + other.cnots,
            nots: self.nots + other.nots,
            scratch: self.scratch.max(other.scratch),
        }
    }
}

impl std::iter::Sum for ArithmeticCost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), |a, b| a + b)
    }
}
