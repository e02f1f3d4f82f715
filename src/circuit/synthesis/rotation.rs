//! The only high-precision reals in the synthesis: coordinates along and across the target
//! direction `z = exp(-i angle / 2)`, in fixed point with `BITS / 2 - 4` fraction bits.

use super::integer::{Int128, Integer, power_of_two, split_double};
use super::ring::Omega;
use ruint::Uint;
use std::sync::LazyLock;

/// Enough bits of `1 / (4 pi)` to reduce the largest double and keep 256 bits of the result.
const REDUCTION_BITS: usize = 1408;
type Reduction = Uint<1536, 24>;
type Huge = Uint<2880, 45>;

/// The circle is tabulated at `2^TABLE_BITS` points, and a Taylor series covers the rest.
const TABLE_BITS: usize = 7;

/// pi with `REDUCTION_BITS` fraction bits, by Machin's formula.
static PI: LazyLock<Huge> = LazyLock::new(|| {
    const GUARD_BITS: usize = 32;
    let arctan_of_inverse = |x: u64| {
        let mut power = (Huge::ONE << (REDUCTION_BITS + GUARD_BITS)) / Huge::from(x);
        let mut sum = Huge::ZERO;
        let mut n = 1u64;
        while !power.is_zero() {
            let term = power / Huge::from(n);
            sum = if n % 4 == 1 { sum + term } else { sum - term };
            power /= Huge::from(x * x);
            n += 2;
        }
        sum
    };
    ((arctan_of_inverse(5) << 4) - (arctan_of_inverse(239) << 2)) >> GUARD_BITS
});

static INVERSE_FOUR_PI: LazyLock<Reduction> =
    LazyLock::new(|| Reduction::from((Huge::ONE << (2 * REDUCTION_BITS - 2)) / *PI));

pub(super) struct Constants<const BITS: usize, const LIMBS: usize> {
    two_pi: Uint<BITS, LIMBS>,
    inverse_root_two: Uint<BITS, LIMBS>,
    /// `|1 + omega| = 2 cos(pi/8)`.
    pub(super) delta_modulus: Uint<BITS, LIMBS>,
    inverse_factorials: Vec<Uint<BITS, LIMBS>>,
    /// How many of those the series needs within one step of the table.
    short_series: usize,
    circle: Vec<[Uint<BITS, LIMBS>; 2]>,
}

impl Constants<256, 4> {
    pub(super) fn narrow() -> &'static Self {
        static CONSTANTS: LazyLock<Constants<256, 4>> = LazyLock::new(Constants::new);
        &CONSTANTS
    }
}

impl Constants<512, 8> {
    pub(super) fn wide() -> &'static Self {
        static CONSTANTS: LazyLock<Constants<512, 8>> = LazyLock::new(Constants::new);
        &CONSTANTS
    }
}

const fn fraction_bits(bits: usize) -> usize {
    bits / 2 - 4
}

fn multiply<const BITS: usize, const LIMBS: usize>(
    a: Uint<BITS, LIMBS>,
    b: Uint<BITS, LIMBS>,
) -> Uint<BITS, LIMBS> {
    (a * b).arithmetic_shr(fraction_bits(BITS))
}

fn to_double<const BITS: usize, const LIMBS: usize>(fixed: Uint<BITS, LIMBS>) -> f64 {
    fixed.approximate() * power_of_two(-(fraction_bits(BITS) as i32))
}

/// The nearest integer, modulo `2^128`, and what is left over.
pub(super) fn round<const BITS: usize, const LIMBS: usize>(
    fixed: Uint<BITS, LIMBS>,
) -> (Int128, f64) {
    let fraction = fraction_bits(BITS);
    let whole = (fixed + (Uint::ONE << (fraction - 1))) >> fraction;
    (
        Int128::of(whole.low()),
        to_double(fixed - (whole << fraction)),
    )
}

impl<const BITS: usize, const LIMBS: usize> Constants<BITS, LIMBS> {
    fn new() -> Self {
        let fraction = fraction_bits(BITS);
        let mut inverse_factorials = vec![Uint::ONE << fraction];
        while let Some(&last) = inverse_factorials.last().filter(|last| !last.is_zero()) {
            inverse_factorials.push(last / Uint::from(inverse_factorials.len()));
        }
        let step = std::f64::consts::TAU / f64::from(1 << TABLE_BITS);
        let matters =
            |&(n, &c): &(usize, &Uint<BITS, LIMBS>)| c.approximate() * step.powi(n as i32) > 0.1;
        let mut constants = Self {
            two_pi: Uint::from(*PI >> (REDUCTION_BITS - fraction - 1)),
            inverse_root_two: Uint::ZERO,
            delta_modulus: Uint::ZERO,
            short_series: inverse_factorials
                .iter()
                .enumerate()
                .take_while(matters)
                .count(),
            inverse_factorials,
            circle: Vec::new(),
        };
        let eighth = 1 << (TABLE_BITS - 3);
        for index in 0..1usize << TABLE_BITS {
            // The series runs only to pi/4; symmetry gives the rest without further rounding.
            let point = if index <= eighth {
                let angle = (constants.two_pi * Uint::from(index)) >> TABLE_BITS;
                constants.series(angle, constants.inverse_factorials.len())
            } else if index < 2 * eighth {
                let [cos, sin] = constants.circle[2 * eighth - index];
                [sin, cos]
            } else {
                let [cos, sin] = constants.circle[index - 2 * eighth];
                [-sin, cos]
            };
            constants.circle.push(point);
        }
        constants.inverse_root_two = constants.circle[eighth][0];
        constants.delta_modulus = constants.circle[eighth / 2][0] << 1;
        constants
    }

    /// The cosine and sine, from the first `terms` terms of `exp(i x)`.
    fn series(&self, x: Uint<BITS, LIMBS>, terms: usize) -> [Uint<BITS, LIMBS>; 2] {
        let square = multiply(x, x);
        let mut sums = [Uint::ZERO; 2];
        for n in (0..terms).rev() {
            sums[n % 2] = self.inverse_factorials[n] - multiply(square, sums[n % 2]);
        }
        [sums[0], multiply(x, sums[1])]
    }

    /// The cosine and sine of `angle / 2`.
    fn half_angle(&self, angle: f64) -> [Uint<BITS, LIMBS>; 2] {
        let fraction = fraction_bits(BITS);
        let (mantissa, exponent) = split_double(angle.abs());
        let shift = ((REDUCTION_BITS - fraction) as i32 - exponent) as usize;
        let turns = Uint::<BITS, LIMBS>::wrapping_from(
            (*INVERSE_FOUR_PI * Reduction::from(mantissa)) >> shift,
        );
        let below_table = fraction - TABLE_BITS;
        let steps = turns >> below_table;
        let rest = multiply(turns - (steps << below_table), self.two_pi);
        let [a, b] = self.circle[steps.low() as usize % self.circle.len()];
        let [c, d] = self.series(rest, self.short_series);
        let sin = multiply(a, d) + multiply(b, c);
        [
            multiply(a, c) - multiply(b, d),
            if angle < 0.0 { -sin } else { sin },
        ]
    }
}

/// The real and imaginary parts of `omega^j conj(z)`, for j from 0 to 3.
pub(super) struct TargetRotation<const BITS: usize, const LIMBS: usize> {
    along: [Uint<BITS, LIMBS>; 4],
    across: [Uint<BITS, LIMBS>; 4],
}

impl<const BITS: usize, const LIMBS: usize> TargetRotation<BITS, LIMBS> {
    pub(super) fn new(constants: &Constants<BITS, LIMBS>, angle: f64) -> Self {
        Self::of_half_angle(constants, constants.half_angle(angle))
    }

    /// The target whose `z` is this one's over the phase of `x`, which is not zero.
    pub(super) fn over_phase_of(
        &self,
        constants: &Constants<BITS, LIMBS>,
        x: Omega<Int128>,
    ) -> Self {
        let [along, across] = self.locate(x);
        let bits = along.hypot(across).log2().floor() as i32;
        let point = [Self::project(&self.along, x), self.across(x)].map(|part| match bits {
            0.. => part.arithmetic_shr(bits as usize),
            _ => part << bits.unsigned_abs() as usize,
        });
        // The point's length is now from 1 to 2.
        let length = (point[0] * point[0] + point[1] * point[1]).root(2);
        let inverse = (Uint::ONE << (2 * fraction_bits(BITS))) / length;
        Self::of_half_angle(constants, point.map(|part| multiply(part, inverse)))
    }

    fn of_half_angle(
        constants: &Constants<BITS, LIMBS>,
        [cos, sin]: [Uint<BITS, LIMBS>; 2],
    ) -> Self {
        let turned_cos = multiply(cos - sin, constants.inverse_root_two);
        let turned_sin = multiply(cos + sin, constants.inverse_root_two);
        Self {
            along: [cos, turned_cos, -sin, -turned_sin],
            across: [sin, turned_sin, cos, turned_cos],
        }
    }

    pub(super) fn scaled(&self, factor: Uint<BITS, LIMBS>) -> Self {
        Self {
            along: self.along.map(|c| multiply(c, factor)),
            across: self.across.map(|c| multiply(c, factor)),
        }
    }

    #[inline(always)]
    fn project(axis: &[Uint<BITS, LIMBS>; 4], x: Omega<Int128>) -> Uint<BITS, LIMBS> {
        // Four products of a limb and a coefficient of this size, with a carry, fit 128 bits.
        const SMALL: i128 = 1 << 60;
        if x.0
            .iter()
            .fold(0, |all, c| all | c.0.wrapping_add(SMALL) as u128)
            >= 2 * SMALL as u128
        {
            return Self::project_large(axis, x);
        }
        // The axis's numbers fit the lower half of their limbs, of which the last one carries the sign.
        let (mut limbs, mut sum) = ([0; LIMBS], 0i128);
        for (place, limb) in limbs.iter_mut().enumerate() {
            for j in (0..4).filter(|_| place < LIMBS / 2) {
                let digit = axis[j].as_limbs()[place];
                let digit = if place + 1 == LIMBS / 2 {
                    i128::from(digit as i64)
                } else {
                    i128::from(digit)
                };
                sum = sum.wrapping_add(digit.wrapping_mul(i128::from(x.0[j].0 as i64)));
            }
            (*limb, sum) = (sum as u64, sum >> 64);
        }
        Uint::from_limbs(limbs)
    }

    #[inline(never)]
    fn project_large(axis: &[Uint<BITS, LIMBS>; 4], x: Omega<Int128>) -> Uint<BITS, LIMBS> {
        (0..4).map(|j| axis[j] * Uint::of(x.0[j].0)).sum()
    }

    /// `Im(x conj z)`, in fixed point.
    pub(super) fn across(&self, x: Omega<Int128>) -> Uint<BITS, LIMBS> {
        Self::project(&self.across, x)
    }

    /// The real and imaginary parts of `x conj z`, each to full relative precision.
    pub(super) fn locate(&self, x: Omega<Int128>) -> [f64; 2] {
        [Self::project(&self.along, x), self.across(x)].map(to_double)
    }
}
