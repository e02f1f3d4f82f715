//! Adds rows into a register, modulo its size.

use super::rows::Row;
use super::{Adder, ArithmeticCost, Direction, Register, Rounded};
use crate::circuit::gates::{Gate, Op, Sink};
use crate::support::wide::Word;

/// One row, and the bits of the target that it can reach.
#[derive(Debug, Clone)]
struct Addition {
    row: Row,
    total: Register,
    /// Whether those bits are still 0, so that CNOTs will do.
    is_copy: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Accumulation {
    target: Register,
    additions: Vec<Addition>,
    constant: Word,
}

impl Accumulation {
    /// Into a target that holds anything.
    pub(crate) fn onto(target: Register, rounded: &Rounded) -> Self {
        Self::new(target, rounded, target.ones(), Word::ZERO)
    }

    /// Into a target that is 0, and then adds the constant. The lowest rows go first, so that no carry goes further
    /// than the sum so far can reach.
    pub(crate) fn fresh(target: Register, rounded: &Rounded, constant: Word) -> Self {
        Self::new(target, rounded, Word::ZERO, constant & target.ones())
    }

    fn new(target: Register, rounded: &Rounded, mut most: Word, constant: Word) -> Self {
        let mut rows = rounded.rows.clone();
        rows.retain(|row| (row.exponent as usize) < target.width);
        rows.sort_by_key(|row| row.exponent as usize + row.source.width);
        let place = |mut row: Row| {
            let shift = row.exponent as usize;
            row.source = row.source.lowest(target.width - shift);
            let is_copy = (most >> shift).is_zero();
            most = (most + (row.source.ones() << shift)).min(target.ones());
            Addition {
                row,
                total: target.lowest(most.bit_len()).from(shift),
                is_copy,
            }
        };
        Self {
            target,
            additions: rows.into_iter().map(place).collect(),
            constant,
        }
    }

    /// It is loaded into the scratch qubits, without its trailing zeros.
    fn constant_adder(&self, scratch: usize) -> Option<(Adder, Word)> {
        let zeros = self.constant.trailing_zeros();
        let word = Some(self.constant >> zeros).filter(|word| !word.is_zero())?;
        let addend = Register {
            first: scratch,
            width: word.bit_len(),
        };
        Some((
            Adder {
                addend,
                total: self.target.from(zeros),
            },
            word,
        ))
    }

    pub(crate) fn cost(&self, direction: Direction) -> ArithmeticCost {
        let of_constant = self.constant_adder(0).map(|(adder, word)| {
            let own = adder.cost(direction);
            ArithmeticCost {
                nots: own.nots + 2 * word.count_ones() as u128,
                scratch: own.scratch + adder.addend.width,
                ..own
            }
        });
        self.additions
            .iter()
            .map(|addition| addition.cost(direction))
            .chain(of_constant)
            .sum()
    }

    pub(crate) fn emit(&self, direction: Direction, scratch: usize, sink: &mut impl Sink) {
        if direction == Direction::Compute {
            self.additions
                .iter()
                .for_each(|addition| addition.emit(direction, scratch, sink));
        }
        if let Some((adder, word)) = self.constant_adder(scratch) {
            adder.addend.flip(word, None, sink);
            adder.emit(direction, adder.addend.end(), sink);
            adder.addend.flip(word, None, sink);
        }
        if direction == Direction::Uncompute {
            self.additions
                .iter()
                .rev()
                .for_each(|addition| addition.emit(direction, scratch, sink));
        }
    }
}

impl Addition {
    fn adder(&self) -> Adder {
        Adder {
            addend: self.row.source,
            total: self.total,
        }
    }

    fn cost(&self, direction: Direction) -> ArithmeticCost {
        let width = self.row.source.width as u128;
        let signing = match (self.row.control, self.row.is_negated) {
            (Some(_), is_negated) => ArithmeticCost {
                cnots: 2 * width,
                nots: 2 * u128::from(is_negated),
                ..ArithmeticCost::default()
            },
            (None, is_negated) => ArithmeticCost {
                nots: 2 * width * u128::from(is_negated),
                ..ArithmeticCost::default()
            },
        };
        signing
            + if self.is_copy {
                ArithmeticCost {
                    cnots: width,
                    ..ArithmeticCost::default()
                }
            } else {
                self.adder().cost(direction)
            }
    }

    fn emit(&self, direction: Direction, scratch: usize, sink: &mut impl Sink) {
        let Row {
            source,
            control,
            is_negated,
            ..
        } = self.row;
        let flips = if control.is_some() || is_negated {
            source.ones()
        } else {
            Word::ZERO
        };
        let negation = control
            .filter(|_| is_negated)
            .map(|control| Op::Gate(Gate::X, control));
        sink.push_all(negation);
        source.flip(flips, control, sink);
        match self.is_copy {
            true => sink.push_all(
                source
                    .qubits()
                    .zip(self.total.qubits())
                    .map(|(from, to)| Op::Cx(from, to)),
            ),
            false => self.adder().emit(direction, scratch, sink),
        }
        source.flip(flips, control, sink);
        sink.push_all(negation);
    }
}
