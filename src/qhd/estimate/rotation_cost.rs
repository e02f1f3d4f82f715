//! `t(epsilon)`: the mean cost of a rotation, over seeded angles that are really synthesised.

use crate::circuit::synthesis::{
    Channel, LARGEST_EPSILON, SMALLEST_EPSILON, Synthesiser, sample_angles, synthesise,
};
use crate::support::error::Result;
use rayon::prelude::*;

/// The number of angles that are sampled, as in the paper.
pub(crate) const DEFAULT_SAMPLES: u32 = 5000;

/// The angles sampled for a protocol that is only set beside the chosen one. The mean is then good to about half a
/// percent.
pub(crate) const COMPARED_SAMPLES: u32 = 100;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RotationCost {
    /// Expected, over draws and outcomes.
    pub(crate) t: f64,
    clifford: f64,
    /// The mean T count, with the costliest draw and outcome of each angle.
    worst_t: f64,
}

fn total(each: f64, rotations: u128) -> u128 {
    (each * rotations as f64).round() as u128
}

impl RotationCost {
    fn of(channel: &Channel) -> Self {
        Self {
            t: channel.expected_t(),
            clifford: channel.expected_cliffords(),
            worst_t: channel.worst_t() as f64,
        }
    }

    /// Below the smallest epsilon that can be synthesised, each further bit is taken to cost the protocol's
    /// usual T gates, and as many H.
    pub(crate) fn sample(epsilon: f64, samples: u32, synthesiser: Synthesiser) -> Result<Self> {
        let Synthesiser { synthesis, seed } = synthesiser;
        let angles = sample_angles(samples as usize, seed);
        let nearest_epsilon = epsilon.clamp(SMALLEST_EPSILON, LARGEST_EPSILON);
        let costs: Vec<Self> = angles
            .par_iter()
            .map(|&angle| synthesise(angle, nearest_epsilon, synthesis).map(|own| Self::of(&own)))
            .collect::<Result<_>>()?;
        let bits_beyond = (SMALLEST_EPSILON / epsilon).log2().max(0.0);
        let beyond = bits_beyond * synthesis.t_gates_a_bit();
        let correction_beyond = if synthesis.falls_back() {
            bits_beyond * synthesis.without_fallback().t_gates_a_bit()
        } else {
            0.0
        };
        let mean =
            |of: fn(&Self) -> f64| costs.iter().map(of).sum::<f64>() / f64::from(samples) + beyond;
        Ok(Self {
            t: mean(|own| own.t),
            clifford: mean(|own| own.clifford),
            worst_t: mean(|own| own.worst_t) + correction_beyond,
        })
    }

    /// The T gates of this many rotations.
    pub(crate) fn t_gates(self, rotations: u128) -> u128 {
        total(self.t, rotations)
    }

    pub(crate) fn worst_t_gates(self, rotations: u128) -> u128 {
        total(self.worst_t, rotations)
    }

    pub(crate) fn cliffords(self, rotations: u128) -> u128 {
        total(self.clifford, rotations)
    }
}
