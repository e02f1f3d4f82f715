//! The rings `Z[sqrt 2]` and `Z[omega]`, with `omega = exp(i pi/4)`.
//!
//! Each element has two values: its own, and its *twin's*, in which `sqrt 2` and `omega` change
//! sign (the bullet of Ross and Selinger).

use super::integer::Integer;
use num_complex::Complex64;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::hint::select_unpredictable;
use std::ops::{Add, Mul, Sub};

/// The logarithm of the fundamental unit `lambda = 1 + sqrt 2`.
pub(super) const LN_LAMBDA: f64 = 0.881373587019543;

/// `a + b sqrt 2`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct RootTwo<T>(pub(super) T, pub(super) T);

impl<T: Integer> RootTwo<T> {
    pub(super) fn of(a: i128, b: i128) -> Self {
        Self(T::of(a), T::of(b))
    }

    pub(super) fn lambda_power(exponent: i32) -> Self {
        let mut base = Self::of(if exponent < 0 { -1 } else { 1 }, 1);
        let mut result = Self::of(1, 0);
        let mut left = exponent.unsigned_abs();
        while left > 0 {
            if left & 1 == 1 {
                result = result * base;
            }
            base = base * base;
            left >>= 1;
        }
        result
    }

    /// The element with this value and twin value, to the nearest coefficients.
    pub(super) fn nearest(value: f64, twin: f64) -> Self {
        Self(
            T::nearest((value + twin) / 2.0),
            T::nearest((value - twin) / (2.0 * SQRT_2)),
        )
    }

    pub(super) fn twin(self) -> Self {
        Self(self.0, -self.1)
    }

    /// The product with its twin.
    pub(super) fn norm(self) -> T {
        let square = self.1 * self.1;
        self.0 * self.0 - square - square
    }

    /// `ln(value / twin value)` for an element with both positive, free of cancellation.
    pub(super) fn imbalance(self) -> f64 {
        let a = self.0.approximate();
        let b = self.1.approximate();
        let larger = a + b.abs() * SQRT_2;
        (larger * larger / self.norm().approximate())
            .ln()
            .copysign(b)
    }
}

impl<T: Integer> Mul for RootTwo<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let roots = self.1 * other.1;
        Self(
            self.0 * other.0 + roots + roots,
            self.0 * other.1 + self.1 * other.0,
        )
    }
}

/// `a + b omega + c omega^2 + d omega^3`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Omega<T>(pub(super) [T; 4]);

impl<T: Integer> Omega<T> {
    pub(super) fn of(coefficients: [i128; 4]) -> Self {
        Self(coefficients.map(T::of))
    }

    pub(super) fn convert<U: Integer>(self) -> Omega<U> {
        Omega::of(self.0.map(T::low))
    }

    pub(super) fn is_zero(self) -> bool {
        self.0.iter().all(|&c| c == T::of(0))
    }

    pub(super) fn times_omega(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([-d, a, b, c])
    }

    /// It has no branch, which a word's random powers would mispredict.
    #[inline(always)]
    pub(super) fn times_omega_power(self, power: u8) -> Self {
        let turned_if = |bit: u8, turned: [T; 4], plain: [T; 4]| -> [T; 4] {
            std::array::from_fn(|j| select_unpredictable(power & bit != 0, turned[j], plain[j]))
        };
        let sign = T::of((1 - i64::from(power >> 1 & 2)).into());
        let x = self.0.map(|own| own * sign);
        let x = turned_if(2, [-x[2], -x[3], x[0], x[1]], x);
        Self(turned_if(1, Self(x).times_omega().0, x))
    }

    pub(super) fn times_root_two(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([b - d, a + c, b + d, c - a])
    }

    pub(super) fn scaled(self, by: RootTwo<T>) -> Self {
        Self(self.0.map(|c| c * by.0)) + Self(self.times_root_two().0.map(|c| c * by.1))
    }

    pub(super) fn conjugate(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a, -d, -c, -b])
    }

    pub(super) fn modulus_squared(self) -> RootTwo<T> {
        let [a, b, c, d] = self.0;
        RootTwo(a * a + b * b + c * c + d * d, b * (a + c) + d * (c - a))
    }

    /// `sqrt 2` times the imaginary part.
    pub(super) fn imaginary_root_two(self) -> RootTwo<T> {
        let [_, b, c, d] = self.0;
        RootTwo(b + d, c)
    }

    /// The coefficients' lowest bits, the first in bit 0.
    pub(super) fn parities(self) -> u8 {
        let [a, b, c, d] = self.0.map(|c| c.low() as u8 & 1);
        a | b << 1 | c << 2 | d << 3
    }

    pub(super) fn divisible_by_root_two(self) -> bool {
        let parities = self.parities();
        parities & 3 == parities >> 2
    }

    /// The value and the twin value.
    pub(super) fn values(self) -> (Complex64, Complex64) {
        let [a, b, c, d] = self.0.map(T::approximate);
        let even = Complex64::new(a, c);
        let odd = Complex64::new(b - d, b + d) * FRAC_1_SQRT_2;
        (even + odd, even - odd)
    }

    /// Euclidean division. Doubles estimate the quotient, and a large one takes several rounds.
    pub(super) fn div_rem(self, divisor: Self) -> (Self, Self) {
        const TRUSTED_QUOTIENT: f64 = 1e6;
        let (value, twin) = divisor.values();
        let inverse = value.inv();
        let twin_inverse = twin.inv();
        let mut quotient = Self::of([0; 4]);
        let mut remainder = self;
        for _ in 0..16 {
            let (value, twin) = remainder.values();
            let value = value * inverse;
            let twin = twin * twin_inverse;
            let even = (value + twin) / 2.0;
            let odd = (value - twin) * (FRAC_1_SQRT_2 / 2.0);
            let estimate = [even.re, odd.re + odd.im, even.im, odd.im - odd.re];
            let step = Self(estimate.map(T::nearest));
            quotient = quotient + step;
            remainder = remainder - step * divisor;
            if estimate.iter().all(|c| c.abs() < TRUSTED_QUOTIENT) {
                break;
            }
        }
        (quotient, remainder)
    }

    /// A greatest common divisor, or `None` if rounding keeps Euclid's algorithm from ending.
    pub(super) fn gcd(self, other: Self) -> Option<Self> {
        let (mut a, mut b) = (self, other);
        for _ in 0..400 {
            if b.is_zero() {
                return Some(a);
            }
            (a, b) = (b, a.div_rem(b).1);
        }
        None
    }
}

impl<T: Integer> From<RootTwo<T>> for Omega<T> {
    fn from(RootTwo(a, b): RootTwo<T>) -> Self {
        Self([a, b, T::of(0), -b])
    }
}

impl<T: Integer> Add for Omega<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] + other.0[i]))
    }
}

impl<T: Integer> Sub for Omega<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] - other.0[i]))
    }
}

impl<T: Integer> Mul for Omega<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let [a, b, c, d] = self.0;
        let [e, f, g, h] = other.0;
        Self([
            a * e - b * h - c * g - d * f,
            a * f + b * e - c * h - d * g,
            a * g + b * f + c * e - d * h,
            a * h + b * g + c * f + d * e,
        ])
    }
}
