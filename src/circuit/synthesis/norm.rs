//! Solves `t conj(t) = xi` in `Z[omega]`, prime by prime (Ross and Selinger, appendix C).

use super::factor::{imaginary_root, mod_eight, useful_primes};
use super::integer::{Int64, Int128, Int256, Integer};
use super::level::SearchLevel;
use super::ring::{LN_LAMBDA, Omega, RootTwo};

/// Euclid's remainders are no larger than the norm, so one of this size leaves room in 64 bits.
const MOST_NARROW_NORM_BITS: usize = 58;

/// A `t` that makes `(x, t)` a unit column over the level's denominator, and is at most `largest` of it.
pub(super) fn complete_column(
    x: Omega<Int128>,
    level: SearchLevel,
    largest: f64,
) -> Option<Omega<Int128>> {
    // With radius R, xi is under (largest R)^2 and its twin under R^2.
    let norm_bits = 2.0 * (level.exponent as f64 + largest.log2());
    if level.exponent <= 120 && norm_bits <= 112.0 {
        complete_at_width::<Int128>(x, level)
    } else {
        complete_at_width::<Int256>(x, level)
    }
}

fn complete_at_width<T: Integer>(x: Omega<Int128>, level: SearchLevel) -> Option<Omega<Int128>> {
    let whole = level.radius_squared::<T>();
    let taken = x.convert::<T>().modulus_squared();
    solve(RootTwo(whole.0 - taken.0, whole.1 - taken.1)).map(Omega::convert)
}

pub(super) fn solve<T: Integer>(xi: RootTwo<T>) -> Option<Omega<T>> {
    let norm = xi.norm();
    if xi.0.negative() || norm.negative() || norm == T::of(0) {
        return None;
    }
    let twos = norm.widened().trailing_zeros();
    let primes = useful_primes(norm.widened() >> twos)?;

    // Division goes through doubles, which need the value and its twin to be of a size.
    let balance = half_unit_power(xi);
    let balanced = xi * RootTwo::lambda_power(-2 * balance);
    let (t, unit_power) = if norm.widened().bit_len() <= MOST_NARROW_NORM_BITS {
        let narrow = RootTwo::<Int64>::of(balanced.0.low(), balanced.1.low());
        split(narrow, twos, &primes).map(|(t, power)| (t.convert(), power))?
    } else {
        split(balanced, twos, &primes)?
    };
    let t = t.scaled(RootTwo::lambda_power(balance + unit_power));
    (t.modulus_squared() == xi).then_some(t)
}

/// Takes one of each conjugate pair of primes out of `rest`, whose norm has these twos and odd primes. Returns their
/// product, and half the power of lambda that is left.
fn split<T: Integer>(
    mut rest: RootTwo<T>,
    twos: usize,
    primes: &[Int256],
) -> Option<(Omega<T>, i32)> {
    let mut t = Omega::of([1, 0, 0, 0]);
    let mut take = |rest: &mut RootTwo<T>, factor: Omega<T>| {
        let (quotient, remainder) = Omega::from(*rest).div_rem(factor.modulus_squared().into());
        *rest = RootTwo(quotient.0[0], quotient.0[1]);
        t = t * factor;
        remainder.is_zero().then_some(())
    };
    for index in 0..twos {
        // 1 + omega and 1 - omega are the same prime; taking them in turn keeps the balance.
        take(
            &mut rest,
            Omega::of([1, if index % 2 == 0 { 1 } else { -1 }, 0, 0]),
        )?;
    }
    for &prime in primes {
        let splitter = splitter::<T>(prime)?;
        while (rest.norm().widened() % prime).is_zero() {
            let common = Omega::from(RootTwo(T::narrowed(prime), T::of(0))).gcd(rest.into())?;
            let factor = splitter.gcd(common)?;
            if factor.modulus_squared().norm() == T::of(1) {
                return None;
            }
            take(&mut rest, factor)?;
        }
    }
    // What is left is a unit with both values positive: an even power of lambda.
    Some((t, half_unit_power(rest)))
}

/// The `m` that best balances `xi / lambda^(2m)`.
fn half_unit_power<T: Integer>(xi: RootTwo<T>) -> i32 {
    (xi.imbalance() / (4.0 * LN_LAMBDA)).round() as i32
}

/// An element that holds one of each conjugate pair of primes above `prime`. Those above a prime of
/// 7 modulo 8 are their own conjugates, and zero holds them all.
fn splitter<T: Integer>(prime: Int256) -> Option<Omega<T>> {
    let imaginary_part = match mod_eight(prime) {
        7 => return Some(Omega::of([0; 4])),
        3 => [0, 1, 0, 1],
        _ => [0, 0, 1, 0],
    };
    let root = RootTwo(T::narrowed(imaginary_root(prime)?), T::of(0));
    Some(Omega::from(root) + Omega::of(imaginary_part))
}
