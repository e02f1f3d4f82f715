//! What a circuit evolves: one part, one Trotter step, or a whole run of QHD under
//! `H(t) = a(t) K + b(t) F / scale`.

use crate::model::problem::WholeRun;
use crate::support::wide::{Wide, floor_word, narrow};

/// The order of the product formula.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(into = "u8", try_from = "u8")]
#[non_exhaustive]
pub enum Order {
    /// The potential, then the kinetic part
    #[value(name = "1")]
    First = 1,
    /// Half the potential, the kinetic part, then the other half
    #[value(name = "2")]
    Second = 2,
}

impl From<Order> for u8 {
    fn from(order: Order) -> Self {
        order as Self
    }
}

impl TryFrom<u8> for Order {
    type Error = &'static str;
    fn try_from(number: u8) -> Result<Self, Self::Error> {
        [Self::First, Self::Second]
            .into_iter()
            .find(|&order| order as u8 == number)
            .ok_or("the order is 1 or 2")
    }
}

/// How the weights of K and F change with time.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ScheduleKind {
    /// The paper's: a = (2 / (s + t))^3, b = 2 t^3
    QhdC,
    /// A few steps from K's ground state, in which K fades as F grows; for circuits only
    Ramp,
    /// After Nesterov's method: a = 2 / (s + t^3), b = 2 t^3; for the grid solver only
    Nesterov,
    /// Constant friction: qhd-c's values at T / 10 and at T, joined geometrically; for the grid solver only
    Exponential,
}

/// The kinetic operator of one register, whose box is mapped to the unit interval.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kinetic {
    /// The three-point difference
    #[default]
    Difference,
    /// p^2 / 2 on each Fourier mode, in the binary encoding
    Spectral,
}

/// A Gaussian on one register. Its probability has the standard deviation `width`, about `cell + fraction`, in grid cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Packet {
    pub(crate) cell: u64,
    /// This is from -1/2 to 1/2.
    pub(crate) fraction: f64,
    pub(crate) width: f64,
}

impl Packet {
    /// Both arguments are in grid cells, and the centre is on the grid.
    pub(crate) fn new(centre: Wide, width: f64) -> Self {
        let cell = centre.round();
        Self {
            cell: floor_word(cell).to(),
            fraction: narrow(centre - cell),
            // No narrower packet differs from one cell, and no wider one from a flat state.
            width: width.clamp(1e-12, 1e30),
        }
    }

    /// Its amplitude so many cells from `cell`, over that at `cell`.
    pub(crate) fn amplitude(self, offset: f64) -> f64 {
        (-(offset * (offset - 2.0 * self.fraction) / self.width / self.width / 4.0).max(0.0)).exp()
    }

    /// Its amplitude once it is wrapped round a ring of so many points, but for a constant factor.
    pub(crate) fn amplitude_on_a_ring(self, point: u64, points: u64) -> f64 {
        /// Up to this width, in turns of the ring, so many images hold the sum to rounding. A wider packet is flat.
        const WIDEST: f64 = 1.0;
        const IMAGES: i32 = 14;
        let offset = point as f64 - self.cell as f64;
        match self.width <= WIDEST * points as f64 {
            true => (-IMAGES..=IMAGES)
                .map(|image| self.amplitude(offset + f64::from(image) * points as f64))
                .sum(),
            false => 1.0,
        }
    }
}

/// The weights `a(t)` of K and `b(t)` of `F / scale`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Weights {
    /// `a = (2 / (offset + t))^3` and `b = 2 t^3`, from the uniform superposition (Leng et al., arXiv:2303.01471).
    QhdC { offset: f64 },
    /// `a = kinetic (1 - t / T)` and `b = potential t / T`, from K's ground state. A step lasts 1.
    Ramp { kinetic: f64, potential: f64 },
    /// Constant friction. Step k lasts 1, and gives K the time `first_kinetic momentum^k`, and F `eta` over that.
    Geometric {
        first_kinetic: f64,
        momentum: f64,
        eta: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Schedule {
    pub(crate) steps: u64,
    pub(crate) time: f64,
    pub(crate) weights: Weights,
    /// What F is divided by.
    pub(crate) scale: f64,
}

impl Schedule {
    pub(crate) const USUAL_TIME: f64 = 10.0;
    pub(crate) const USUAL_RAMP_STEPS: u64 = 8;

    /// The ramp's last step turns the phase by about this many radians for each standard deviation
    /// of F, and its first by about this many for each unit of `h^2 K`. Both are from trials.
    pub(crate) const RAMP_POTENTIAL: f64 = 3.0;
    pub(crate) const RAMP_KINETIC: f64 = 1.4;

    /// QHD-C, with an offset of one step.
    pub(crate) fn new(steps: u64, time: f64, scale: f64) -> Self {
        Self {
            steps,
            time,
            weights: Weights::QhdC {
                offset: time / steps as f64,
            },
            scale,
        }
    }

    /// `deviation` is F's standard deviation over the grid.
    pub(crate) fn ramp(steps: u64, resolution: usize, deviation: f64) -> Self {
        let cell = 1.0 / (resolution - 1) as f64;
        let weights = Weights::Ramp {
            kinetic: Self::RAMP_KINETIC * cell * cell,
            potential: Self::RAMP_POTENTIAL,
        };
        Self {
            steps,
            time: steps as f64,
            weights,
            scale: deviation,
        }
    }

    pub(crate) fn of_a_whole_run(run: &WholeRun) -> Self {
        Self {
            steps: run.steps,
            time: run.steps as f64,
            weights: Weights::Geometric {
                first_kinetic: run.first_kinetic,
                momentum: run.momentum(),
                eta: run.eta,
            },
            scale: 1.0,
        }
    }

    pub(crate) fn is_geometric(&self) -> bool {
        matches!(self.weights, Weights::Geometric { .. })
    }

    pub(crate) fn starts_in_ground_state(&self) -> bool {
        matches!(self.weights, Weights::Ramp { .. })
    }

    pub(crate) fn step_length(&self) -> f64 {
        self.time / self.steps as f64
    }

    /// The weight of K.
    pub(crate) fn kinetic(&self, t: f64) -> f64 {
        match self.weights {
            Weights::QhdC { offset } => (2.0 / (offset + t)).powi(3),
            Weights::Ramp { kinetic, .. } => kinetic * (1.0 - t / self.time),
            Weights::Geometric {
                first_kinetic,
                momentum,
                ..
            } => first_kinetic * geometric_weight(momentum, t),
        }
    }

    /// The weight of F.
    pub(crate) fn potential(&self, t: f64) -> f64 {
        match self.weights {
            Weights::QhdC { .. } => 2.0 * t.powi(3) / self.scale,
            Weights::Ramp { potential, .. } => potential * t / self.time / self.scale,
            Weights::Geometric {
                first_kinetic,
                momentum,
                eta,
            } => eta / first_kinetic * geometric_weight(momentum.recip(), t),
        }
    }

    /// The integral of K's weight.
    pub(crate) fn kinetic_over(&self, start: f64, length: f64) -> f64 {
        let offset = match self.weights {
            Weights::QhdC { offset } => offset,
            Weights::Ramp { .. } => return length * self.kinetic(start + length / 2.0),
            Weights::Geometric {
                first_kinetic,
                momentum,
                ..
            } => return first_kinetic * geometric_sum(momentum, start, length),
        };
        // This is `4 / near^2 - 4 / far^2`, with no difference to lose digits in.
        let near = offset + start;
        let far = offset + start + length;
        4.0 * length * (near + far) / (near * far).powi(2)
    }

    /// The integral of F's weight.
    pub(crate) fn potential_over(&self, start: f64, length: f64) -> f64 {
        let end = start + length;
        match self.weights {
            // This is `(end^4 - start^4) / (2 scale)`, with no difference to lose digits in.
            Weights::QhdC { .. } => {
                length * (start + end) * (start * start + end * end) / (2.0 * self.scale)
            }
            Weights::Ramp { .. } => length * self.potential(start + length / 2.0),
            Weights::Geometric {
                first_kinetic,
                momentum,
                eta,
            } => eta / first_kinetic * geometric_sum(momentum.recip(), start, length),
        }
    }
}

/// The exponential whose integral from k to k + 1 is `ratio^k`.
fn geometric_weight(ratio: f64, t: f64) -> f64 {
    ratio.powf(t) * ratio.ln() / (ratio - 1.0)
}

/// The integral of `geometric_weight`.
fn geometric_sum(ratio: f64, start: f64, length: f64) -> f64 {
    ratio.powf(start) * (length * ratio.ln()).exp_m1() / ratio.ln().exp_m1()
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Evolution {
    Potential {
        tau: f64,
    },
    Kinetic {
        tau: f64,
    },
    Step {
        tau: f64,
        order: Order,
    },
    /// A whole run, from the schedule's first state to a measurement.
    Run {
        schedule: Schedule,
        order: Order,
    },
}

impl Evolution {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Potential { .. } => "potential",
            Self::Kinetic { .. } => "kinetic",
            Self::Step { .. } => "step",
            Self::Run { .. } => "run",
        }
    }

    pub(crate) fn steps(self) -> u64 {
        match self {
            Self::Run { schedule, .. } => schedule.steps,
            _ => 1,
        }
    }

    pub(crate) fn starts_in_ground_state(self) -> bool {
        matches!(self, Self::Run { schedule, .. } if schedule.starts_in_ground_state())
    }

    /// What a run divides F by.
    pub(crate) fn scale(self) -> Option<f64> {
        if let Self::Run { schedule, .. } = self {
            Some(schedule.scale)
        } else {
            None
        }
    }

    /// How many potential and how many kinetic stages make up this many of its steps.
    pub(crate) fn stages(self, steps: u64) -> [u64; 2] {
        match self {
            Self::Potential { .. } => [steps, 0],
            Self::Kinetic { .. } => [0, steps],
            Self::Step { order, .. } | Self::Run { order, .. } => {
                [steps + u64::from(order == Order::Second), steps]
            }
        }
    }
}
