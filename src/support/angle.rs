//! Angles held as doubles: which of them are multiples of pi/4, and how they reduce to turns.

use std::f64::consts::{FRAC_PI_4, TAU};

/// pi/4 less the double nearest to it.
const FRAC_PI_4_TAIL: f64 = 3.061616997868383e-17;

/// Past this multiple, doubles are so sparse that being the nearest one means nothing.
const LARGEST_EXACT_MULTIPLE: f64 = (1 << 20) as f64;

/// Rounds to the nearest integer without a library call. Needs `|x| < 2^51`.
#[inline(always)]
fn round(x: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (x + SHIFT) - SHIFT
}

/// The multiple `k` of pi/4 that `angle` is very near, with the double nearest to `k pi/4`.
#[inline(always)]
fn nearby_multiple(angle: f64) -> Option<(i64, f64)> {
    let k = round(angle * (1.0 / FRAC_PI_4));
    is_near_an_eighth_turn(angle).then(|| (k as i64, k.mul_add(FRAC_PI_4, k * FRAC_PI_4_TAIL)))
}

/// A quick test with no branch. Where it is false, `eighth_turns` is `None`.
#[inline(always)]
pub(crate) fn is_near_an_eighth_turn(angle: f64) -> bool {
    let multiple = angle * (1.0 / FRAC_PI_4);
    let k = round(multiple);
    ((multiple - k).abs() < 1e-9) & (k.abs() <= LARGEST_EXACT_MULTIPLE)
}

/// `k mod 8`, if `angle` is the double nearest to `k pi/4`.
#[inline(always)]
pub(crate) fn eighth_turns(angle: f64) -> Option<u8> {
    let (k, nearest) = nearby_multiple(angle)?;
    (nearest == angle).then_some(k.rem_euclid(8) as u8)
}

/// The nearest multiple of pi/4, from 0 to 7, and how far an Rz by the angle is from an Rz by that.
#[inline]
pub(crate) fn nearest_eighth_turn(angle: f64) -> (u8, f64) {
    let turns = to_turns(angle);
    let multiple = round(8.0 * turns);
    (
        (multiple as i64).rem_euclid(8) as u8,
        (turns - multiple / 8.0).abs() * TAU / 2.0,
    )
}

/// Undoes the rounding in an expression such as `11*pi/4`, which may miss the nearest double.
pub(crate) fn snap_to_eighth_turn(angle: f64) -> f64 {
    match nearby_multiple(angle) {
        Some((_, nearest)) if (nearest - angle).abs() <= 2.0 * f64::EPSILON * angle.abs() => {
            nearest
        }
        _ => angle,
    }
}

/// The angle in turns, from -1/2 to 1/2, to full precision however large it is.
pub(crate) fn to_turns(angle: f64) -> f64 {
    /// `1 / (2 pi)` as the sum of two doubles.
    const INVERSE_TAU: [f64; 2] = [1.0 / TAU, -9.839338337591243e-18];
    if angle.abs() > 1e15 {
        // The sine and cosine reduce any argument exactly, but slowly.
        let (sin, cos) = angle.sin_cos();
        return sin.atan2(cos) / TAU;
    }
    let rough = angle * INVERSE_TAU[0];
    let turns =
        (rough - round(rough)) + (angle.mul_add(INVERSE_TAU[0], -rough) + angle * INVERSE_TAU[1]);
    turns - round(turns)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    #[test]
    fn only_the_nearest_double_is_a_multiple() {
        assert_eq!(eighth_turns(0.0), Some(0));
        assert_eq!(eighth_turns(-PI / 4.0), Some(7));
        assert_eq!(eighth_turns(3.0 * PI), Some(4));
        assert_eq!(eighth_turns(FRAC_PI_4.next_up()), None);
        assert_eq!(eighth_turns(1e-300), None);
        assert_eq!(eighth_turns(1e300), None);
    }

    #[test]
    fn every_written_multiple_snaps() {
        for k in -2000..2000i32 {
            let snapped = snap_to_eighth_turn(f64::from(k) * PI / 4.0);
            assert_eq!(eighth_turns(snapped), Some(k.rem_euclid(8) as u8));
        }
        assert_eq!(snap_to_eighth_turn(1e-20), 1e-20);
    }

    #[test]
    fn large_angles_keep_their_precision() {
        // sin(1e22) = -0.8522008497671888, the textbook test of argument reduction.
        assert!(((to_turns(1e22) * TAU).sin() + 0.8522008497671888).abs() < 1e-15);
        for angle in [0.3, -7.0, 123456.789, -9.87654321e14f64] {
            assert!(((to_turns(angle) * TAU).sin() - angle.sin()).abs() < 1e-15);
        }
    }
}
