//! Exact synthesis of a column over `Z[omega]`, after Kliuchnikov, Maslov and Mosca
//! (arXiv:1206.5236), and the check of the finished word. Here `delta = 1 + omega`.

use super::Word;
use super::integer::{Int64, Int128, Integer, power_of_two};
use super::ring::Omega;
use super::rotation::TargetRotation;
use smallvec::SmallVec;
use std::f64::consts::{FRAC_PI_8, SQRT_2};
use std::ops::Shr;

/// An integer of the machine's own, which holds the coefficients of a column.
trait Coefficient: Integer + Shr<usize, Output = Self> {
    /// A unit column over `sqrt 2^k` has coefficients of at most `sqrt 2^k`, so up to this `k` no sum
    /// of a few of them can overflow.
    const LARGEST_EXPONENT: i32 = 16 * size_of::<Self>() as i32 - 16;
}

impl Coefficient for Int64 {}
impl Coefficient for Int128 {}

type Entry = Omega<Int128>;

/// The powers of T of a word that is being made. Most words are never kept, so they stay off the heap.
pub(super) type Powers = SmallVec<[u8; 192]>;

#[inline(always)]
fn halved<T: Coefficient>(x: Omega<T>) -> Omega<T> {
    Omega(x.0.map(|c| c >> 1))
}

#[inline(always)]
fn over_root_two<T: Coefficient>(x: Omega<T>) -> Omega<T> {
    halved(x.times_root_two())
}

/// The `j` with `x = omega^j` modulo `delta^3`: the coefficient whose parity is the odd one out.
fn residue<T: Coefficient>(x: Omega<T>) -> u8 {
    let [_, b, c, d] = x.0.map(|c| c.low() as u8);
    let is_in_the_second_half = (c ^ d) & 1;
    let is_at_an_odd_place = (b ^ d) & 1;
    is_in_the_second_half << 1 | is_at_an_odd_place
}

/// The powers of T, in time order and with an H between each two, that take `|0>` to the column
/// `(x, t)`, up to a phase on each entry. The first power is left for `complete` to choose.
pub(super) fn decompose(x: Entry, t: Entry) -> Option<Powers> {
    let is_small = |c: &Int128| c.0.unsigned_abs() < 1 << (Int64::LARGEST_EXPONENT / 2);
    match x.0.iter().chain(&t.0).all(is_small) {
        true => decompose_in::<Int64>(x.convert(), t.convert()),
        false => decompose_in(x, t),
    }
}

fn decompose_in<T: Coefficient>(mut x: Omega<T>, mut t: Omega<T>) -> Option<Powers> {
    while x.divisible_by_root_two() && t.divisible_by_root_two() && !x.is_zero() {
        x = over_root_two(x);
        t = over_root_two(t);
    }
    if x.parities().count_ones().is_multiple_of(2) {
        [x, t] = [x, t].map(|entry| over_root_two(entry - entry.times_omega()));
    }
    // The phase of t is free, and this choice spares the last T gate.
    t = t.times_omega_power(8 + residue(x) - residue(t));

    let mut powers = Powers::new();
    while !t.is_zero() {
        // Of the two powers that lower the denominator, take the one that is a single gate.
        let gap = (4 + residue(t) - residue(x)) % 4;
        let mut power = [0, 1, 2, 7][usize::from(gap)];
        let turned = t.times_omega_power(8 - power);
        let mut sum = x + turned;
        let mut difference = x - turned;
        if sum.is_zero() {
            (sum, difference, power) = (difference, sum, (power + 4) % 8);
        }
        // Divide by delta^3, up to units that cancel over two steps.
        [x, t] = match powers.len() % 2 {
            0 => [sum, difference].map(|entry| halved(entry - entry.times_omega())),
            _ => [sum, difference].map(|entry| halved(entry + entry.times_omega())),
        };
        powers.push(power);
        if powers.len() > 2 * Int128::LARGEST_EXPONENT as usize {
            return None;
        }
    }
    powers.push(0);
    powers.reverse();
    Some(powers)
}

/// A finished word, and the first column `(u, v)` of its matrix with determinant 1.
#[derive(Clone)]
pub(super) struct Measured {
    pub(super) word: Word,
    /// The real and imaginary parts of `u conj z`, up to their common sign.
    pub(super) along: f64,
    pub(super) across: f64,
    /// `|v|^2`.
    pub(super) off_axis: f64,
    /// A positive multiple of `v`, or of `-v`.
    pub(super) lower_entry: Entry,
}

impl Measured {
    /// `sin^2 a`, for the angle `a` between the word and the rotation.
    pub(super) fn sine_squared(&self) -> f64 {
        self.across * self.across + self.off_axis
    }

    /// The operator norm of the difference, up to phase: `2 sin(a / 2)`.
    pub(super) fn distance(&self) -> f64 {
        let sine_squared = self.sine_squared();
        (2.0 * sine_squared / (1.0 + (1.0 - sine_squared).sqrt())).sqrt()
    }
}

/// A word's matrix, without its first power of T.
struct Product {
    /// The first column, times `sqrt 2` to the exponent.
    column: [Entry; 2],
    exponent: i32,
    /// The determinant is omega to this power.
    determinant: u8,
}

/// It is `None` if these integers might overflow.
fn multiplied_out<T: Coefficient>(powers: &[u8]) -> Option<Product> {
    let mut x = Omega::<T>::of([1, 0, 0, 0]);
    let mut t = Omega::<T>::of([0; 4]);
    let mut exponent = 0;
    let mut determinant = 0;
    for &power in &powers[1..] {
        (x, t) = (x + t, (x - t).times_omega_power(power));
        exponent += 1;
        determinant = (determinant + 4 + power) % 8;
        while x.divisible_by_root_two() && t.divisible_by_root_two() {
            x = over_root_two(x);
            t = over_root_two(t);
            exponent -= 1;
        }
        if exponent > T::LARGEST_EXPONENT {
            return None;
        }
    }

    Some(Product {
        column: [x.convert(), t.convert()],
        exponent,
        determinant,
    })
}

/// Multiplies the word out exactly, chooses its first power of T, and sets it against the target.
pub(super) fn complete<const BITS: usize, const LIMBS: usize>(
    mut powers: Powers,
    frame: &TargetRotation<BITS, LIMBS>,
) -> Option<Measured> {
    let Product {
        column: [x, t],
        exponent,
        determinant,
    } = multiplied_out::<Int64>(&powers).or_else(|| multiplied_out::<Int128>(&powers))?;

    // With determinant omega^n, the word is near the rotation when x exp(-i n pi/8) is near z or -z.
    let [along, across] = frame.locate(x);
    let wanted = ((across.atan2(along) / FRAC_PI_8).round() as i32).rem_euclid(8) as u8;
    powers[0] = (8 + wanted - determinant) % 8;
    let mut column = [x, t].map(|entry| entry.times_omega_power(8 - wanted / 2));
    let mut scale = power_of_two(-exponent);
    if wanted % 2 == 1 {
        // conj(delta) has the phase -pi/8.
        column = column.map(|entry| entry + entry.times_omega_power(7));
        scale /= 2.0 + SQRT_2;
    }
    let [along, across] = frame.locate(column[0]).map(|part| part * scale.sqrt());
    let [t_along, t_across] = frame.locate(column[1]);
    Some(Measured {
        word: Word::new(&powers),
        along,
        across,
        off_axis: (t_along * t_along + t_across * t_across) * scale,
        lower_entry: column[1],
    })
}
