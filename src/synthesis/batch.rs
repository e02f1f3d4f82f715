//! Many rotations at once, on every thread.

use super::{Approximation, synthesise};
use crate::error::Result;
use crate::random::seeded;
use rand::RngExt;
use rayon::prelude::*;
use std::f64::consts::{PI, TAU};

/// Seeded angles, uniform in (-pi, pi].
pub(crate) fn sample_angles(count: usize, seed: u64) -> Vec<f64> {
    let mut random = seeded(seed);
    (0..count).map(|_| PI - TAU * random.random::<f64>()).collect()
}

pub(crate) fn synthesise_all(angles: &[f64], epsilon: f64) -> Result<Vec<Approximation>> {
    angles.par_iter().map(|&angle| synthesise(angle, epsilon)).collect()
}
