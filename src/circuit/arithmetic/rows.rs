//! Multiples, products and squares of registers, as rows to be added up.
//!
//! All are of centred values, `x = sum_i 2^i (b_i - 1/2)`. A product's row is then one register with its bits
//! flipped by a bit of the other, which takes no AND (Litinski, arXiv:2410.00899). Low bits that are dropped
//! from a row are as often too little as too much.

use super::Register;
use crate::circuit::gates::Qubit;
use crate::support::wide::{KEPT_BITS, Wide, leading_digit, power_of_two, size, two_to_the, wide};

/// `2^exponent` times the source's centred value, negated if asked, and again if the control is set.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub(super) source: Register,
    pub(super) control: Option<Qubit>,
    pub(super) is_negated: bool,
    pub(super) exponent: i32,
}

impl Row {
    /// How many of its bits weigh under `2^unit`.
    fn bits_below(self, unit: i32) -> usize {
        ((unit - self.exponent).max(0) as usize).min(self.source.width)
    }

    /// The most that so many bits of it can be, of either sign.
    fn reach(self, bits: usize) -> f64 {
        two_to_the(self.exponent - 1) * (two_to_the(bits as i32) - 1.0)
    }
}

/// A constant plus rows.
#[derive(Debug)]
pub(crate) struct Rows {
    pub(crate) constant: Wide,
    rows: Vec<Row>,
    /// A multiple's digits end where all the rest are worth less than this, and `cut` is what those are worth.
    negligible: f64,
    cut: f64,
}

/// A rounded sum, in units of the lowest bit that is kept: `offset` plus each row's bits, read as a whole number.
#[derive(Debug, Clone, Default)]
pub(crate) struct Rounded {
    pub(crate) offset: Wide,
    /// Their exponents are from 0 up.
    pub(super) rows: Vec<Row>,
}

impl Rounded {
    /// The whole number that one register holds.
    pub(crate) fn of_register(source: Register) -> Self {
        Self {
            offset: Wide::ZERO,
            rows: vec![Row {
                source,
                control: None,
                is_negated: false,
                exponent: 0,
            }],
        }
    }
}

impl Rows {
    pub(crate) fn new(negligible: f64) -> Self {
        Self {
            constant: Wide::ZERO,
            rows: Vec::new(),
            negligible,
            cut: 0.0,
        }
    }

    /// In canonical signed digits, of which about one in three is not 0.
    pub(crate) fn add_multiple(&mut self, source: Register, factor: Wide) {
        let mut left = factor;
        while left.is_normal()
            && source.width > 0
            && leading_digit(left) > leading_digit(factor) - KEPT_BITS
        {
            let row = Row {
                source,
                control: None,
                is_negated: left.is_sign_negative(),
                exponent: leading_digit(left),
            };
            // All that is left is under twice this row.
            let rest = 2.0 * row.reach(source.width);
            if rest < self.negligible {
                return self.cut += rest;
            }
            self.rows.push(row);
            left -= power_of_two(row.exponent).copysign(left);
        }
    }

    /// The factor is a power of two of either sign, to rounding. The registers share no qubit.
    pub(crate) fn add_product(&mut self, a: Register, b: Register, factor: Wide) {
        let [short, long] = if a.width <= b.width { [a, b] } else { [b, a] };
        for bit in 0..short.width {
            self.add_signed_by(short.qubit(bit), long, bit as i32 - 1, factor);
        }
    }

    /// Adds `factor` times the square of a register. Each pair of bits comes once, and each bit's own square is a
    /// constant.
    pub(crate) fn add_square(&mut self, source: Register, factor: Wide) {
        self.constant += factor * (power_of_two(2 * source.width as i32) - Wide::ONE) / wide(12.0);
        for bit in 1..source.width {
            self.add_signed_by(
                source.qubit(bit - 1),
                source.from(bit),
                2 * bit as i32 - 1,
                factor,
            );
        }
    }

    /// Adds `factor 2^exponent (2 control - 1) x`.
    fn add_signed_by(&mut self, control: Qubit, source: Register, exponent: i32, factor: Wide) {
        let exponent = exponent + leading_digit(factor);
        self.rows.push(Row {
            source,
            control: Some(control),
            is_negated: factor.is_sign_positive(),
            exponent,
        });
    }

    /// The most by which `rounded` can miss.
    pub(crate) fn rounding_error(&self, unit: i32) -> f64 {
        self.cut
            + self
                .rows
                .iter()
                .map(|row| row.reach(row.bits_below(unit)))
                .sum::<f64>()
    }

    /// The exponent of its lowest bit.
    pub(crate) fn finest(&self) -> Option<i32> {
        self.rows.iter().map(|row| row.exponent).min()
    }

    /// The most that its parts can add up to, with no cancelling.
    pub(crate) fn magnitude(&self) -> f64 {
        size(self.constant)
            + self
                .rows
                .iter()
                .map(|row| row.reach(row.source.width))
                .sum::<f64>()
    }

    /// The sum without the bits that weigh under `2^unit`.
    pub(crate) fn rounded(&self, unit: i32) -> Rounded {
        let mut rounded = Rounded {
            offset: self.constant * power_of_two(-unit),
            rows: Vec::new(),
        };
        for &row in &self.rows {
            let dropped = row.bits_below(unit);
            let kept = Row {
                source: row.source.from(dropped),
                exponent: row.exponent + dropped as i32 - unit,
                ..row
            };
            if kept.source.width > 0 {
                rounded.offset -= kept.source.middle().mul_pow2(kept.exponent as u32);
                rounded.rows.push(kept);
            }
        }
        rounded
    }
}
