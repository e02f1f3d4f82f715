//! Numbers of 237 bits (IEEE 754's binary256), for phases that doubles cannot hold.

use num_complex::Complex;
use ruint::aliases::U512;
use std::ops::Neg;

pub(crate) type Wide = f256::f256;

/// The bits of a register, as a whole number.
pub(crate) type Word = ruint::aliases::U256;

pub(crate) const TAU: Wide = f256::consts::TAU;

/// A long calculation in wide numbers keeps at least this many bits.
pub(crate) const KEPT_BITS: i32 = 220;

pub(crate) fn wide(value: f64) -> Wide {
    value.into()
}

pub(crate) fn whole(number: usize) -> Wide {
    (number as u128).into()
}

pub(crate) fn power_of_two(exponent: i32) -> Wide {
    Wide::from_sign_exp_signif(0, exponent, (0, 1))
}

/// `2^exponent` as a double. `powi` gives the same, but takes a loop.
#[inline]
pub(crate) fn two_to_the(exponent: i32) -> f64 {
    match exponent {
        -1022..=1023 => f64::from_bits(((exponent + 1023) as u64) << 52),
        _ => f64::from(exponent).exp2(),
    }
}

/// A double within one unit in its last place.
pub(crate) fn narrow(value: Wide) -> f64 {
    if !value.is_finite() {
        let sign = if value.is_sign_negative() { -1.0 } else { 1.0 };
        return if value.is_nan() {
            f64::NAN
        } else {
            sign * f64::INFINITY
        };
    }
    let (sign, exponent, (high, low)) = value.as_sign_exp_signif();
    let significand = high as f64 * 2f64.powi(128) + low as f64;
    let size = significand * two_to_the(exponent / 2) * two_to_the(exponent - exponent / 2);
    if sign == 0 { size } else { -size }
}

/// The magnitude, as a double.
pub(crate) fn size(value: Wide) -> f64 {
    narrow(value).abs()
}

/// The exponent of the nearest power of two, by the rule of signed digits: the choice changes at 4/3 of a power.
pub(crate) fn leading_digit(value: Wide) -> i32 {
    const FRACTION_BITS: u32 = 108;
    const BIAS: i32 = (1 << 18) - 1;
    let high = value.abs().to_bits().0;
    let is_nearer_the_next = high & ((1 << FRACTION_BITS) - 1) > (1 << FRACTION_BITS) / 3;
    (high >> FRACTION_BITS) as i32 - BIAS + i32::from(is_nearer_the_next)
}

/// Whether the magnitude is a power of two, to rounding.
pub(crate) fn is_power_of_two(value: Wide) -> bool {
    let exponent = leading_digit(value);
    (value.abs() - power_of_two(exponent)).abs() <= power_of_two(exponent - KEPT_BITS)
}

/// The floor of a finite number, modulo `2^256`.
pub(crate) fn floor_word(value: Wide) -> Word {
    let floor = Unpacked::from(value.floor());
    let word = floor
        .significand
        .wrapping_shl(floor.exponent.max(0) as usize);
    if floor.is_negative {
        word.wrapping_neg()
    } else {
        word
    }
}

/// What a number has beyond a whole one, in units of `2^-128`.
pub(crate) fn fraction(value: Wide) -> u128 {
    floor_word(value.mul_pow2(128)).wrapping_to()
}

/// A finite wide number as its sign, its power of two and its significand, which multiply faster than it does.
#[derive(Clone, Copy)]
pub(crate) struct Unpacked {
    is_negative: bool,
    exponent: i32,
    significand: Word,
}

impl From<Wide> for Unpacked {
    fn from(value: Wide) -> Self {
        let (sign, exponent, (high, low)) = value.as_sign_exp_signif();
        Self {
            is_negative: sign != 0,
            exponent,
            significand: Word::from(high) << 128 | Word::from(low),
        }
    }
}

impl Unpacked {
    /// The [`fraction`] of the product, to within one unit.
    #[inline]
    pub(crate) fn fraction_of_product(&self, other: &Self) -> u128 {
        let product: U512 = self.significand.widening_mul(other.significand);
        let size = match self.exponent + other.exponent + 128 {
            shift @ 0.. => product.wrapping_to::<u128>().unbounded_shl(shift as u32),
            shift => product
                .wrapping_shr(shift.unsigned_abs() as usize)
                .wrapping_to(),
        };
        if self.is_negative == other.is_negative {
            size
        } else {
            size.wrapping_neg()
        }
    }
}

/// An angle less its whole turns, as a double from -pi to pi.
pub(crate) fn reduced(radians: Wide) -> f64 {
    let turns = radians / TAU;
    narrow((turns - turns.round()) * TAU)
}

/// A double or a wide number, so that one formula serves both.
pub(crate) trait Scalar:
    Copy + num_traits::Num + Neg<Output = Self> + From<f64> + PartialOrd + Send + Sync + 'static
{
    fn sine_and_cosine(self) -> (Self, Self);
    fn raised(self, power: i32) -> Self;
    fn rounded(self) -> f64;

    /// `modulus exp(i angle)`.
    fn phasor(modulus: Self, angle: Self) -> Complex<Self> {
        let (sine, cosine) = angle.sine_and_cosine();
        Complex::new(modulus * cosine, modulus * sine)
    }

    fn complex(value: Complex<f64>) -> Complex<Self> {
        Complex::new(value.re.into(), value.im.into())
    }
}

impl Scalar for f64 {
    fn sine_and_cosine(self) -> (Self, Self) {
        self.sin_cos()
    }

    fn raised(self, power: i32) -> Self {
        self.powi(power)
    }

    fn rounded(self) -> f64 {
        self
    }
}

impl Scalar for Wide {
    fn sine_and_cosine(self) -> (Self, Self) {
        self.sin_cos()
    }

    fn raised(self, power: i32) -> Self {
        num_traits::pow(
            if power < 0 { self.recip() } else { self },
            power.unsigned_abs() as usize,
        )
    }

    fn rounded(self) -> f64 {
        narrow(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_come_back_and_huge_angles_keep_their_phase() {
        for value in [0.0, 0.1, -3.0, 1e300, -1e-300, f64::INFINITY] {
            assert_eq!(narrow(wide(value)), value);
        }
        // sin(1e22) = -0.8522008497671888 is the textbook test of argument reduction.
        assert!((reduced(wide(1e22)).sin() + 0.8522008497671888).abs() < 1e-15);
        assert_eq!(
            [wide(2.25), wide(-2.25)].map(fraction),
            [1 << 126, 3 << 126]
        );
        assert_eq!(
            [1.0, 1.3, 1.4, -0.7].map(wide).map(leading_digit),
            [0, 0, 1, 0]
        );
    }

    #[test]
    fn unpacked_numbers_give_the_fraction_of_their_product() {
        let sizes = [0.0, 0.25, -3.0, 1e-60, -1e-30, 1e20, 2f64.powi(140)];
        let numbers: Vec<Wide> = sizes
            .into_iter()
            .flat_map(|own| [wide(own), wide(own) / TAU])
            .collect();
        for (&a, &b) in numbers
            .iter()
            .flat_map(|a| numbers.iter().map(move |b| (a, b)))
        {
            let miss = Unpacked::from(a)
                .fraction_of_product(&b.into())
                .wrapping_sub(fraction(a * b)) as i128;
            // The product in wide numbers is rounded to 237 bits.
            assert!(
                miss.unsigned_abs() as f64 <= 1.0 + size(a * b) * 2f64.powi(128 - 236),
                "{a} {b}"
            );
        }
    }
}
