//! Magnitude approximation (Kliuchnikov et al., arXiv:2203.10064, section 3.1): a word that is `Rx(tilt)` between
//! any two Z rotations. Only `|u|^2 = cos^2(tilt / 2)` matters, so it takes a third of a rotation's T gates.
//!
//! `|x|^2` is chosen in `Z[sqrt 2]`, and two norm equations give the column `(x, t)`.

use super::choice::balancing_probability;
use super::integer::Int128;
use super::level::SearchLevel;
use super::ring::{LN_LAMBDA, Omega, RootTwo};
use super::search::{Interval, elements_within};
use super::{Synthesis, Word, exact, norm};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

/// The angles are doubles, so below this a general gate stays three rotations.
const SMALLEST_EPSILON: f64 = 1e-13;

/// What doubles may add to the error of a gate that is rebuilt around a word.
const ROUNDING: f64 = 1e-14;

const MOST_OF_A_LEVEL: usize = 256;

/// One word, or a mixture of two.
pub(crate) struct Magnitude {
    pub(crate) words: Vec<Word>,
    /// The probability of the first word.
    pub(crate) probability: f64,
    /// A bound on half the diamond distance.
    pub(crate) error: f64,
}

/// A word, and how far its half tilt is past the one that is wanted.
struct Found {
    word: Word,
    miss: f64,
}

impl Magnitude {
    /// The approximation for a tilt from 0 to pi. `None` where it would be no cheaper than a rotation.
    pub(crate) fn of(tilt: f64, epsilon: f64, synthesis: Synthesis) -> Option<Self> {
        if epsilon < SMALLEST_EPSILON {
            return None;
        }
        let allowed = epsilon - ROUNDING;
        let within = |misses| {
            first_within(
                tilt / 2.0,
                misses,
                synthesis.usual_t_gates(epsilon) as usize,
            )
        };
        if !synthesis.is_mixed() {
            let Found { word, miss } = within(Interval(-allowed, allowed))?;
            return Some(Self {
                words: vec![word],
                probability: 1.0,
                error: miss.abs() + ROUNDING,
            });
        }
        let under = within(Interval(-allowed.sqrt(), 0.0))?;
        let over = within(Interval(0.0, allowed.sqrt()))?;
        let misses = [under.miss, over.miss];
        let probability = balancing_probability(misses.map(|miss| (2.0 * miss).sin()));
        let [first, second] = misses.map(|miss| miss.sin().powi(2));
        Some(Self {
            words: vec![under.word, over.word],
            probability,
            error: probability * first + (1.0 - probability) * second + ROUNDING,
        })
    }
}

/// The first word within these misses that has fewer than `most_t` T gates.
fn first_within(half_tilt: f64, misses: Interval, most_t: usize) -> Option<Found> {
    // The smaller of the two weights is the one that doubles hold well.
    let is_lower_smaller = half_tilt < FRAC_PI_4;
    let [low, high] = [misses.0, misses.1].map(|miss| (half_tilt + miss).clamp(0.0, FRAC_PI_2));
    let weights = match is_lower_smaller {
        true => Interval(low.sin().powi(2), high.sin().powi(2)),
        false => Interval(high.cos().powi(2), low.cos().powi(2)),
    };
    (0..most_t).find_map(|t_count| {
        let level = SearchLevel::of_t_count(t_count);
        weights_within(weights, level)
            .take(MOST_OF_A_LEVEL)
            .find_map(|weight| {
                let whole = level.radius_squared::<Int128>();
                let smaller = norm::solve(weight)?;
                let larger = norm::solve(RootTwo(whole.0 - weight.0, whole.1 - weight.1))?;
                let [x, t] = if is_lower_smaller {
                    [larger, smaller]
                } else {
                    [smaller, larger]
                };
                let miss = t.values().0.norm().atan2(x.values().0.norm()) - half_tilt;
                let word = Word::new(&exact::decompose(x, t)?);
                (misses.0 <= miss && miss <= misses.1).then_some(Found { word, miss })
            })
    })
}

/// The numerators of the weights in this interval whose twins are from 0 to 1.
fn weights_within(weights: Interval, level: SearchLevel) -> impl Iterator<Item = RootTwo<Int128>> {
    let (radius, twin_radius) = level.radii();
    let value = weights.scaled(radius * radius);
    let twin = Interval(0.0, twin_radius * twin_radius);
    // An even power of lambda makes the two intervals of a size, and keeps their signs.
    let imbalance = (twin.1 / (value.1 - value.0)).ln().min(60.0);
    let power = 2 * (imbalance / (4.0 * LN_LAMBDA)).round() as i32;
    let stretch = Omega::from(RootTwo::<Int128>::lambda_power(power.abs()))
        .values()
        .0
        .re
        .powi(power.signum());
    let back = RootTwo::lambda_power(-power);
    elements_within(value.scaled(stretch), twin.scaled(1.0 / stretch))
        .map(move |element| element * back)
}
