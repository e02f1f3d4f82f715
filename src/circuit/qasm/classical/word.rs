//! A whole number, or an angle with a width, as its bits.

use super::Truth;
use crate::circuit::qasm::number::NumberType;

#[derive(Debug, Clone)]
pub(crate) struct Word {
    /// The least significant bit comes first. An `int` is in two's complement, and one with no width
    /// has only the bits that its value needs.
    pub(crate) bits: Vec<Truth>,
    pub(crate) kind: NumberType,
}

impl Word {
    /// An `int` with no width. The last of the bits is its sign.
    pub(crate) fn signed(mut bits: Vec<Truth>) -> Self {
        while matches!(&bits[..], [.., below, top] if below == top) {
            bits.pop();
        }
        Self {
            bits,
            kind: NumberType::INTEGER,
        }
    }

    pub(crate) fn unsigned(mut bits: Vec<Truth>) -> Self {
        bits.push(Truth::FALSE);
        Self::signed(bits)
    }

    pub(crate) fn of_integer(value: i128) -> Self {
        let length = i128::BITS - (value ^ (value >> 127)).leading_zeros() + 1;
        Self::signed(
            (0..length)
                .map(|place| Truth::Known(value >> place & 1 == 1))
                .collect(),
        )
    }

    /// A number of any length, from its decimal digits in ASCII.
    pub(crate) fn of_decimal(digits: &[u8]) -> Self {
        let mut limbs = vec![0u64];
        for digit in digits {
            let mut carry = u128::from(digit - b'0');
            for limb in &mut limbs {
                carry += 10 * u128::from(*limb);
                *limb = carry as u64;
                carry >>= 64;
            }
            limbs.extend((carry > 0).then_some(carry as u64));
        }
        let bits_of = |limb: u64| (0..64).map(move |place| Truth::Known(limb >> place & 1 == 1));
        Self::unsigned(limbs.into_iter().flat_map(bits_of).collect())
    }

    pub(crate) fn of_bits(bits: Vec<Truth>) -> Self {
        Self {
            kind: NumberType::Bit(Some(bits.len() as u32)),
            bits,
        }
    }

    fn is_signed(&self) -> bool {
        matches!(self.kind, NumberType::Int(_))
    }

    /// Whether it is negative.
    pub(crate) fn sign(&self) -> Truth {
        let last = self.bits.last().filter(|_| self.is_signed());
        last.cloned().unwrap_or(Truth::FALSE)
    }

    /// The bit at any place. Past its end the sign repeats.
    pub(crate) fn bit(&self, place: usize) -> Truth {
        self.bits.get(place).cloned().unwrap_or_else(|| self.sign())
    }

    /// The bits that it takes in two's complement.
    pub(crate) fn signed_length(&self) -> usize {
        self.bits.len() + usize::from(!self.is_signed())
    }

    /// The same value as an `int` with no width.
    pub(crate) fn exact(&self) -> Self {
        Self::signed(
            (0..self.signed_length())
                .map(|place| self.bit(place))
                .collect(),
        )
    }

    /// Its low bits, as a value of another type.
    pub(crate) fn wrapped(&self, kind: NumberType) -> Self {
        let bits = (0..kind.width() as usize)
            .map(|place| self.bit(place))
            .collect();
        match kind {
            NumberType::INTEGER => Self::signed(bits),
            _ => Self { bits, kind },
        }
    }

    /// It times this power of 2, exactly.
    pub(crate) fn shifted_up(&self, places: usize) -> Self {
        let zeros = std::iter::repeat_n(Truth::FALSE, places);
        Self::signed(zeros.chain(self.exact().bits).collect())
    }

    pub(crate) fn bit_by_bit(&self, other: &Self, combine: impl Fn(Truth, Truth) -> Truth) -> Self {
        let places = 0..self.signed_length().max(other.signed_length());
        Self::signed(
            places
                .map(|place| combine(self.bit(place), other.bit(place)))
                .collect(),
        )
    }

    pub(crate) fn equals(&self, other: &Self) -> Truth {
        let places = 0..self.signed_length().max(other.signed_length());
        Truth::all(places.map(|place| !self.bit(place).xor(other.bit(place))))
    }

    /// The highest bit that differs decides, and a sign counts the other way.
    pub(crate) fn is_below(&self, other: &Self) -> Truth {
        let sign_place = self.signed_length().max(other.signed_length()) - 1;
        let lower = (0..sign_place).fold(Truth::FALSE, |lower, place| {
            Truth::majority([lower, !self.bit(place), other.bit(place)])
        });
        Truth::majority([lower, self.sign(), !other.sign()])
    }

    /// Its value as a whole number, if every bit is known. Past 2^53 that is rounded.
    pub(crate) fn known(&self) -> Option<f64> {
        let digit = |bit: &Truth| match *bit {
            Truth::Known(value) => Some(f64::from(value)),
            Truth::Tested(_) => None,
        };
        let from_the_top = -digit(&self.sign())?;
        let mut digits = self.bits.iter().rev().map(digit);
        digits.try_fold(from_the_top, |value, digit| Some(2.0 * value + digit?))
    }
}
