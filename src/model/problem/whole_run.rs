//! A run of QHD on all of a problem's variables, as a saved round describes it. `docs/whole-problem.md` has the method.
//!
//! Each variable x has a length d, and the run is in `y = x / d`. It starts in a Gaussian of one width in every y. Step k
//! applies `exp(-i b_k F)` and then `exp(-i a_k sum(p^2) / 2)`, with `a_k = a_0 beta^k` and `a_k b_k = eta`.

use crate::support::error::{Cause, excerpt};
use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

/// The most bits of a binary register. Each of its points is then still a double of its own.
pub(crate) const MOST_REGISTER_BITS: u32 = 48;

pub(crate) const MOST_RUN_STEPS: u64 = 1_000_000_000;

/// All that decides a run's circuit, but for the constraints' weights.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct WholeRun {
    pub(crate) steps: u64,
    /// One for each variable that is not fixed, in the problem's order.
    pub(crate) registers: IndexMap<String, RunRegister>,
    /// The standard deviation of the first packet's probability, in y.
    pub(crate) sigma: f64,
    pub(crate) eta: f64,
    /// The first step's weight of the kinetic part, `a_0`.
    pub(crate) first_kinetic: f64,
    /// `beta^(-steps / 2)`, by which the packet narrows.
    pub(crate) contraction: f64,
    /// The error allowed to the circuit.
    pub(crate) accuracy: f64,
    /// The penalties of the bounds and kinks that the registers reach.
    pub(crate) hinges: Vec<Hinge>,
    /// The limits of a power grid that F goes without, since no shot has yet passed them.
    #[serde(default)]
    pub(crate) left_out: IndexSet<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) predicted: Option<Prediction>,
}

/// A register whose point k is `first + k * spacing`, and whose ends are periodic.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct RunRegister {
    pub(crate) bits: u32,
    pub(crate) first: f64,
    pub(crate) spacing: f64,
    /// The variable's length d.
    pub(crate) length: f64,
    /// The centre of the first packet.
    pub(crate) centre: f64,
}

/// The augmented Lagrangian's term for a bound `sign (x - at) <= 0`, or for a cost's kink `rise * max(0, x - at)`. Its slope is
/// `multiplier + rho * sign (x - at)`, kept between 0 and the rise.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Hinge {
    pub(crate) variable: String,
    pub(crate) sign: f64,
    pub(crate) at: f64,
    /// A bound has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) rise: Option<f64>,
    pub(crate) multiplier: f64,
    pub(crate) rho: f64,
}

/// What classical trajectories say of a run's shots.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Prediction {
    pub(crate) mean: IndexMap<String, f64>,
    pub(crate) std: IndexMap<String, f64>,
    /// The fewest bits that hold the largest momentum of any trajectory, on a register of the same width.
    pub(crate) bits_needed: IndexMap<String, u32>,
    pub(crate) trajectories: usize,
    /// The trajectories that left a register or its range of momentum. The other figures leave them out.
    pub(crate) failed: usize,
    /// How far F is from quadratic across the packet: 0 if it is quadratic, and over 1 where the packet spans several wells.
    pub(crate) anharmonicity: f64,
}

impl RunRegister {
    pub(crate) fn points(self) -> usize {
        1 << self.bits
    }

    pub(crate) fn point(self, index: usize) -> f64 {
        self.first + index as f64 * self.spacing
    }

    pub(crate) fn last(self) -> f64 {
        self.point(self.points() - 1)
    }

    /// The largest momentum in y that it can hold.
    pub(crate) fn most_momentum(self) -> f64 {
        std::f64::consts::PI * self.length / self.spacing
    }
}

impl WholeRun {
    /// The `beta` by which each step's weight of the kinetic part is less than the last's.
    pub(crate) fn momentum(&self) -> f64 {
        self.contraction.powf(-2.0 / self.steps as f64)
    }

    /// Says what is wrong with a run that was read from a file.
    pub(crate) fn check(&self) -> Result<(), Cause> {
        let is_positive = |value: f64| value > 0.0 && value.is_finite();
        if !(1..=MOST_RUN_STEPS).contains(&self.steps) {
            let steps = self.steps;
            return Err(
                format!("its run has {steps} steps, and needs from 1 to {MOST_RUN_STEPS}").into(),
            );
        }
        let scalars = [
            self.sigma,
            self.eta,
            self.first_kinetic,
            self.contraction - 1.0,
        ];
        if !scalars.into_iter().all(is_positive) || !(1e-30..=1.0).contains(&self.accuracy) {
            return Err("its run needs a sigma, an eta and a first_kinetic above 0, a contraction above 1, \
                        and an accuracy from 1e-30 to 1".into());
        }
        let is_sound = |own: &RunRegister| {
            (1..=MOST_REGISTER_BITS).contains(&own.bits)
                && [own.spacing, own.length, own.last() - own.first]
                    .into_iter()
                    .all(is_positive)
                && (own.first..=own.last()).contains(&own.centre)
        };
        if let Some((name, _)) = self.registers.iter().find(|(_, own)| !is_sound(own)) {
            return Err(format!(
                "the register of `{}` needs from 1 to {MOST_REGISTER_BITS} bits, a spacing and a length above 0, and its centre on its grid",
                excerpt(name)
            ).into());
        }
        let is_sound = |own: &&Hinge| {
            self.registers.contains_key(&own.variable)
                && own.sign.abs() == 1.0
                && is_positive(own.rho)
                && own.rise.is_none_or(is_positive)
        };
        match self.hinges.iter().find(|own| !is_sound(own)) {
            Some(hinge) => Err(format!(
                "a hinge of `{}` needs a register of that name, a sign of 1 or -1, and a rho and any rise above 0",
                excerpt(&hinge.variable)
            ).into()),
            None => Ok(()),
        }
    }
}
