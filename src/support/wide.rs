//! Numbers of 237 bits (IEEE 754's binary256), for phases that doubles cannot hold.

use num_complex::Complex;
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
    let (sign, exponent, (high, low)) = value.floor().as_sign_exp_signif();
    let significand = Word::from_limbs([
        low as u64,
        (low >> 64) as u64,
        high as u64,
        (high >> 64) as u64,
    ]);
    let word = significand.wrapping_shl(exponent.max(0) as usize);
    if sign == 0 { word } else { word.wrapping_neg() }
}

/// What a number has beyond a whole one, in units of `2^-128`.
pub(crate) fn fraction(value: Wide) -> u128 {
    floor_word(value.mul_pow2(128)).wrapping_to()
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
}
