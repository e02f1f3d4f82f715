//! Approximates `Rz(angle)` by a Clifford+T word, up to global phase, after Ross and Selinger,
//! "Optimal ancilla-free Clifford+T approximation of z-rotations" (arXiv:1403.2975).
//!
//! For T counts 0, 1, 2, ... in turn, `search` lists the candidates `x` for the top-left entry,
//! `norm` completes one to a unit column `(x, t)`, and `exact` turns that column into gates. The
//! word is then multiplied out again, and returned only if its error is within epsilon.
//!
//! `choice` builds mixtures and fallbacks from the same search, and `magnitude` serves a general gate.

mod added;
mod batch;
mod channel;
mod choice;
mod exact;
mod factor;
mod integer;
mod lattice;
mod level;
mod magnitude;
mod norm;
mod protocol;
mod ring;
mod rotation;
mod search;
#[cfg(test)]
mod tests;
mod waiting;
mod word;

pub(crate) use added::Added;
pub(crate) use batch::{LetterCounts, sample_angles, synthesise_all};
pub(crate) use channel::Channel;
pub(crate) use magnitude::Magnitude;
pub use protocol::Synthesis;
pub(crate) use protocol::Synthesiser;
pub(crate) use waiting::{ChannelSink, Synthesising};
pub(crate) use word::Word;

use crate::support::angle::eighth_turns;
use crate::support::error::{Error, Result};
use choice::Chooser;
use rotation::{Constants, TargetRotation};

pub(crate) const SMALLEST_EPSILON: f64 = 1e-24;
pub(crate) const LARGEST_EPSILON: f64 = 1e-1;

/// The region is `epsilon^2` deep, which 124 fraction bits resolve down to here.
const SMALLEST_NARROW_EPSILON: f64 = 1e-15;

pub(crate) fn synthesise(angle: f64, epsilon: f64, synthesis: Synthesis) -> Result<Channel> {
    crate::support::context::checkpoint();
    if !angle.is_finite() {
        return Err(Error::input(format!("the angle {angle} is not finite")));
    }
    if !(SMALLEST_EPSILON..=LARGEST_EPSILON).contains(&epsilon) {
        return Err(Error::input(format!(
            "cannot synthesise to an error of {epsilon:e} a rotation: \
             the range is {SMALLEST_EPSILON:e} to {LARGEST_EPSILON:e}"
        )));
    }
    if let Some(power) = eighth_turns(angle) {
        return Ok(Channel::of_word(Word::new(&[power]), 0.0));
    }
    // A mixture's region is only epsilon deep.
    let found = if epsilon >= SMALLEST_NARROW_EPSILON || synthesis.is_mixed() {
        approximate(Constants::narrow(), angle, epsilon, synthesis)
    } else {
        approximate(Constants::wide(), angle, epsilon, synthesis)
    };
    found.ok_or_else(|| {
        Error::input(format!(
            "found no Clifford+T word within {epsilon:e} of Rz({angle:?}); please report this"
        ))
    })
}

fn approximate<const BITS: usize, const LIMBS: usize>(
    constants: &Constants<BITS, LIMBS>,
    angle: f64,
    epsilon: f64,
    synthesis: Synthesis,
) -> Option<Channel> {
    let frame = &TargetRotation::new(constants, angle);
    Chooser {
        constants,
        frame,
        epsilon,
        synthesis,
    }
    .channel()
}
