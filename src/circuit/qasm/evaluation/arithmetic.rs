//! Exact arithmetic on words: a ripple-carry adder, long multiplication and long division.

use crate::circuit::qasm::classical::{Truth, Word};
use crate::circuit::qasm::reader::Reader;
use crate::support::error::Result;

impl Reader<'_> {
    /// `left + right`, or `left - right` if it subtracts.
    pub(super) fn sum(&mut self, left: &Word, right: &Word, subtracts: bool) -> Result<Word> {
        let (left, right) = (self.shortened_word(left)?, self.shortened_word(right)?);
        let length = left.signed_length().max(right.signed_length());
        self.spend(length as u64)?;
        let mut carry = Truth::Known(subtracts);
        let mut bits = Vec::new();
        for place in 0..=length {
            let (a, b) = (
                left.bit(place),
                right.bit(place).xor(Truth::Known(subtracts)),
            );
            bits.push(a.clone().xor(b.clone()).xor(carry.clone()));
            carry = self.shortened(Truth::majority([a, b, carry]))?;
        }
        Ok(Word::signed(bits))
    }

    pub(super) fn product(&mut self, left: &Word, right: &Word) -> Result<Word> {
        let (left, right) = (self.shortened_word(left)?, self.shortened_word(right)?);
        let mut total = Word::of_integer(0);
        for (place, bit) in right.bits.iter().enumerate() {
            if *bit != Truth::FALSE {
                let row = left.bits.iter().map(|own| own.clone().and(bit.clone()));
                let row = Word::signed(row.collect()).shifted_up(place);
                // The sign has a negative weight.
                total = self.sum(&total, &row, place + 1 == right.bits.len())?;
            }
        }
        Ok(total)
    }

    /// Its negative where the condition holds.
    fn negated_if(&mut self, word: &Word, condition: Truth) -> Result<Word> {
        let condition = self.shortened(condition)?;
        let flipped = word.bit_by_bit(word, |bit, _| bit.xor(condition.clone()));
        self.sum(&flipped, &Word::unsigned(vec![condition]), false)
    }

    fn magnitude(&mut self, word: &Word) -> Result<Word> {
        let mut bits = self.negated_if(word, word.sign())?.bits;
        if bits.len() > word.bits.len() {
            bits.truncate(word.bits.len());
        }
        self.shortened_word(&Word::unsigned(bits))
    }

    /// The quotient rounds toward 0, and the remainder has the sign of the dividend, as in C.
    pub(super) fn division(&mut self, dividend: &Word, divisor: &Word) -> Result<Division> {
        let (top, bottom) = (self.magnitude(dividend)?, self.magnitude(divisor)?);
        let mut rest = Word::of_integer(0);
        let mut quotient = Vec::new();
        for bit in top.bits.iter().rev() {
            let doubled = std::iter::once(bit.clone()).chain(rest.bits);
            rest = self.shortened_word(&Word::signed(doubled.collect()))?;
            let reduced = self.sum(&rest, &bottom, true)?;
            let fits = self.shortened(!reduced.sign())?;
            let kept = |place| fits.choose(reduced.bit(place), rest.bit(place));
            let length = rest.bits.len().min(bottom.bits.len()) - 1;
            rest = Word::unsigned((0..length).map(kept).collect());
            quotient.push(fits);
        }
        quotient.reverse();
        let signs_differ = dividend.sign().xor(divisor.sign());
        Ok(Division {
            quotient: self.negated_if(&Word::unsigned(quotient), signs_differ)?,
            remainder: self.negated_if(&rest, dividend.sign())?,
        })
    }

    pub(crate) fn count_of_ones(&mut self, word: &Word) -> Result<Word> {
        let mut places = 0..word.kind.width() as usize;
        places.try_fold(Word::of_integer(0), |count, place| {
            self.sum(&count, &Word::unsigned(vec![word.bit(place)]), false)
        })
    }
}

pub(super) struct Division {
    pub(super) quotient: Word,
    pub(super) remainder: Word,
}
