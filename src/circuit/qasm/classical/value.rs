//! What an expression gives.

use super::{Truth, Word};
use crate::circuit::qasm::angle::Number;
use crate::circuit::qasm::number::{LARGEST_INTEGER, NumberType};
use crate::circuit::qasm::wires::Wires;
use smallvec::{SmallVec, smallvec};

#[derive(Debug, Clone)]
pub(crate) enum Value {
    /// It is known while the file is read, or once a gate's parameters are.
    Number(Number),
    /// Some of the circuit's bits. A register of any width can be compared with a number in this form.
    Bits(Wires),
    Word(Word),
    /// A real number that a measurement decides.
    Cases(Vec<Case<Number>>),
}

/// One of several possibilities, of which no two hold together.
#[derive(Debug, Clone)]
pub(crate) struct Case<T> {
    pub(crate) when: Truth,
    pub(crate) then: T,
}

pub(crate) type Cases<T> = SmallVec<[Case<T>; 1]>;

impl<T> Case<T> {
    #[inline]
    pub(crate) fn only(then: T) -> Cases<T> {
        smallvec![Self {
            when: Truth::TRUE,
            then
        }]
    }

    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> Case<U> {
        Case {
            when: self.when,
            then: change(self.then),
        }
    }
}

/// The number that a word stands for, if its bits spell `whole`.
pub(crate) fn number_of(kind: NumberType, whole: f64) -> Number {
    Number::stored(
        kind,
        kind.angle_step()
            .map_or(whole, |step| kind.cast(whole * step)),
    )
}

impl From<Word> for Value {
    fn from(word: Word) -> Self {
        match word.known() {
            Some(whole) if whole.abs() < LARGEST_INTEGER => {
                Self::Number(number_of(word.kind, whole))
            }
            _ => Self::Word(word),
        }
    }
}

impl From<Truth> for Value {
    fn from(truth: Truth) -> Self {
        Self::from(Word {
            bits: vec![truth],
            kind: NumberType::Bool,
        })
    }
}

impl Value {
    pub(crate) fn whole(value: f64) -> Self {
        Self::Number(Number::of(NumberType::INTEGER, value))
    }

    pub(crate) fn kind(&self) -> NumberType {
        match self {
            Self::Number(number) => number.kind,
            Self::Bits(wires) => NumberType::Bit(wires.is_register.then_some(wires.size)),
            Self::Word(word) => word.kind,
            Self::Cases(cases) => cases[0].then.kind,
        }
    }
}
