//! Two's-complement integers of several widths behind one trait.
//!
//! Arithmetic wraps on purpose: the search forms small results as differences of huge products,
//! which are right modulo the width. A wrong width cannot pass unseen, because `exact::complete`
//! multiplies every word out again with a proven bound on its coefficients.

use ruint::Uint;
use std::num::Wrapping;
use std::ops::{Add, Mul, Neg, Sub};

pub(super) type Int64 = Wrapping<i64>;
pub(super) type Int128 = Wrapping<i128>;
pub(super) type Int256 = Uint<256, 4>;

pub(super) trait Integer:
    Copy + PartialEq + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    fn of(value: i128) -> Self;
    /// The lowest 128 bits.
    fn low(self) -> i128;
    fn negative(self) -> bool;
    fn shifted_left(self, bits: usize) -> Self;
    fn approximate(self) -> f64;
    /// A value that is not negative, at the widest width that factoring takes.
    fn widened(self) -> Int256;
    fn narrowed(value: Int256) -> Self;

    fn nearest(value: f64) -> Self {
        if value.abs() < 4e18 {
            return Self::of(i128::from((value + 0.5f64.copysign(value)) as i64));
        }
        let (mantissa, exponent) = split_double(value);
        Self::of(i128::from(mantissa)).shifted_left(exponent as usize)
    }
}

/// `value = mantissa * 2^exponent`, exactly.
pub(super) fn split_double(value: f64) -> (i64, i32) {
    let bits = value.to_bits();
    let fraction = (bits & ((1 << 52) - 1)) as i64;
    let (mantissa, exponent) = match (bits >> 52) as i32 & 0x7ff {
        0 => (fraction, -1074),
        biased => (fraction | 1 << 52, biased - 1075),
    };
    (if value < 0.0 { -mantissa } else { mantissa }, exponent)
}

/// `2^exponent`, for exponents from -1022 to 1023.
pub(super) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

impl Integer for Int64 {
    fn of(value: i128) -> Self {
        Wrapping(value as i64)
    }

    fn low(self) -> i128 {
        self.0.into()
    }

    fn negative(self) -> bool {
        self.0 < 0
    }

    fn shifted_left(self, bits: usize) -> Self {
        Wrapping(self.0.unbounded_shl(bits as u32))
    }

    fn approximate(self) -> f64 {
        self.0 as f64
    }

    fn widened(self) -> Int256 {
        Int256::of(self.low())
    }

    fn narrowed(value: Int256) -> Self {
        Self::of(value.low())
    }
}

impl Integer for Int128 {
    fn of(value: i128) -> Self {
        Wrapping(value)
    }

    fn low(self) -> i128 {
        self.0
    }

    fn negative(self) -> bool {
        self.0 < 0
    }

    fn shifted_left(self, bits: usize) -> Self {
        Wrapping(self.0.checked_shl(bits as u32).unwrap_or(0))
    }

    fn approximate(self) -> f64 {
        // The 128-bit conversion is a library call; the 64-bit one is an instruction.
        match i64::try_from(self.0) {
            Ok(small) => small as f64,
            Err(_) => (self.0 >> 64) as i64 as f64 * power_of_two(64) + self.0 as u64 as f64,
        }
    }

    fn widened(self) -> Int256 {
        Int256::of(self.0)
    }

    fn narrowed(value: Int256) -> Self {
        Wrapping(value.low())
    }
}

impl<const BITS: usize, const LIMBS: usize> Integer for Uint<BITS, LIMBS> {
    fn of(value: i128) -> Self {
        let mut limbs = [(value >> 127) as u64; LIMBS];
        limbs[0] = value as u64;
        limbs[1] = (value >> 64) as u64;
        Self::from_limbs(limbs)
    }

    fn low(self) -> i128 {
        let limbs = self.as_limbs();
        i128::from(limbs[0]) | i128::from(limbs[1]) << 64
    }

    fn negative(self) -> bool {
        self.bit(BITS - 1)
    }

    fn shifted_left(self, bits: usize) -> Self {
        self << bits
    }

    #[inline(always)]
    fn approximate(self) -> f64 {
        // The sign is random, so a branch on it would often be mispredicted.
        let sign = self.arithmetic_shr(BITS - 1);
        let (leading, exponent) = ((self ^ sign) - sign).most_significant_bits();
        (leading as f64 * power_of_two(exponent as i32))
            .copysign(f64::from_bits(sign.as_limbs()[0]))
    }

    fn widened(self) -> Int256 {
        Int256::wrapping_from(self)
    }

    fn narrowed(value: Int256) -> Self {
        Self::wrapping_from(value)
    }
}
