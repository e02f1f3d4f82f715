//! Classical solvers to set beside QHD, on the same problem.

use super::Answer;
use super::interior::{self, LocalAnswer, Views};
use super::local::{Cube, Visit};
use crate::model::power::Network;
use crate::model::problem::{ConstrainedProblem, Multipliers, Units};
use crate::support::random::{Random, seeded};
use rand::RngExt;
use serde::Serialize;
use std::time::Instant;

const SMALL_OBJECTIVE: f64 = 1e-6;

/// A classical solver.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Baseline {
    /// L-BFGS-B from --starts random points
    #[value(alias = "l-bfgs-b", alias = "lbfgs")]
    #[serde(alias = "l-bfgs-b", alias = "lbfgs")]
    Lbfgsb,
    /// SLSQP from --starts random points
    Slsqp,
    /// 300 generations of 15 points a variable
    #[value(alias = "de", alias = "differential_evolution")]
    #[serde(alias = "de", alias = "differential_evolution")]
    DifferentialEvolution,
    /// --starts hops between local minima
    #[value(alias = "basinhopping", alias = "basin_hopping")]
    #[serde(alias = "basinhopping", alias = "basin_hopping")]
    BasinHopping,
    /// A sparse interior-point method with exact derivatives: from one start on a power grid, or else from --starts points
    #[value(alias = "interior_point", alias = "ipm")]
    #[serde(alias = "interior_point", alias = "ipm")]
    InteriorPoint,
}

impl Baseline {
    /// Whether it holds matrices of every variable against every other.
    pub(crate) fn is_dense(self) -> bool {
        self != Self::InteriorPoint
    }
}

/// What a classical solver found, and how long it took.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct BaselineResult {
    /// Which solver it is.
    pub name: Baseline,
    /// The best point that it found.
    #[serde(flatten)]
    pub answer: Answer,
    /// Whether it beats QHD's raw answer.
    pub wins: bool,
    /// Whether its point meets the first-order conditions. Only the interior-point method tests that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub converged: Option<bool>,
    /// How much worse the solve's objective is than this one, as a share of this one. It is known if this point is feasible.
    pub gap: Option<f64>,
    /// Its time on one core. It is measured, so no seed fixes it.
    pub seconds: f64,
    #[serde(skip)]
    pub(crate) multipliers: Option<Multipliers>,
}

impl BaselineResult {
    /// Sets it beside the answer of a solve. `own` is that answer before any classical help.
    pub(crate) fn beside(mut self, answer: &Answer, own: &Answer, tolerance: f64) -> Self {
        self.wins = self.answer.beats(own, tolerance);
        // An objective near 0 has no share worth stating, so the gap is then the difference itself.
        let scale = Some(self.answer.objective.abs())
            .filter(|&size| size > SMALL_OBJECTIVE)
            .unwrap_or(1.0);
        self.gap = self
            .answer
            .is_feasible(tolerance)
            .then(|| (answer.objective - self.answer.objective) / scale);
        self
    }
}

/// A problem as the classical solvers take it.
pub(crate) struct Classical<'a> {
    pub(crate) views: Views<'a>,
    pub(crate) network: Option<&'a Network>,
    pub(crate) tolerance: f64,
    pub(crate) seed: u64,
}

impl Classical<'_> {
    /// A larger `starts` begins with the same points as a smaller one.
    pub(crate) fn run(&self, name: Baseline, starts: usize) -> BaselineResult {
        let clock = Instant::now();
        let LocalAnswer {
            answer,
            multipliers,
        } = match name {
            Baseline::InteriorPoint => self.interior_point(starts),
            _ => LocalAnswer {
                answer: name.run_dense(self.views.problem, starts, self.tolerance, self.seed),
                multipliers: None,
            },
        };
        let converged = (!name.is_dense() && !self.views.problem.has_integers())
            .then_some(multipliers.is_some());
        BaselineResult {
            name,
            answer,
            wins: false,
            converged,
            gap: None,
            seconds: clock.elapsed().as_secs_f64(),
            multipliers,
        }
    }

    /// A power grid gets a second start only if the first fails. Any other problem starts in the middle of its box, and
    /// then at random points.
    fn interior_point(&self, starts: usize) -> LocalAnswer {
        let (problem, mut random) = (self.views.problem, seeded(self.seed));
        let middle = || {
            problem
                .variables
                .iter()
                .map(|own| own.lower.midpoint(own.upper))
                .collect()
        };
        let solve = |start| interior::solve(self.views, start, self.tolerance);
        let mut best = solve(self.network.map_or_else(middle, Network::smooth_start));
        let (second, random_starts) = match self.network {
            Some(_) => (best.multipliers.is_none().then(middle), 0),
            None => (None, starts),
        };
        let rank = |own: &LocalAnswer| {
            (
                self.network.is_some() && own.multipliers.is_none(),
                own.answer.rank(self.tolerance),
            )
        };
        for start in second
            .into_iter()
            .chain((0..random_starts).map(|_| problem.random_point(&mut random)))
        {
            let found = solve(start);
            let evaluations = best.answer.evaluations + found.answer.evaluations;
            if rank(&found) < rank(&best) {
                best = found;
            }
            best.answer.evaluations = evaluations;
        }
        best
    }
}

impl Baseline {
    /// On a power grid a local solver also takes the middle of the box, the engineer's flat start, since random starts
    /// often fail there.
    pub(crate) fn run_dense(
        self,
        problem: &ConstrainedProblem,
        starts: usize,
        tolerance: f64,
        seed: u64,
    ) -> Answer {
        let mut random = seeded(seed);
        let cube = Cube::new(problem, tolerance, &mut random);
        if matches!(problem.units, Units::PerUnit) {
            let middle = vec![0.5; problem.variables.len()];
            match self {
                Self::Lbfgsb => cube.lbfgsb(middle),
                Self::Slsqp | Self::BasinHopping => drop(cube.slsqp(middle)),
                Self::DifferentialEvolution | Self::InteriorPoint => {}
            }
        }
        match self {
            Self::Lbfgsb => (0..starts).for_each(|_| cube.lbfgsb(cube.random_place(&mut random))),
            Self::Slsqp => {
                (0..starts).for_each(|_| drop(cube.slsqp(cube.random_place(&mut random))))
            }
            Self::DifferentialEvolution => cube.differential_evolution(seed),
            Self::BasinHopping => hop(&cube, starts, &mut random),
            Self::InteriorPoint => unreachable!("the interior-point method is sparse"),
        }
        cube.answer()
    }
}

/// Wales and Doye's basin hopping, over SLSQP so that it keeps the constraints. A hop is up to a tenth
/// of each range, and the temperature is a hundredth of the objective's spread.
fn hop(cube: &Cube, hops: usize, random: &mut Random) {
    let energy = |visit: &Visit| {
        100.0 * visit.objective / cube.scale + 1e6 * (visit.violation - cube.tolerance).max(0.0)
    };
    let mut here = cube.slsqp(cube.random_place(random));
    for _ in 0..hops {
        let next = cube.slsqp(
            here.place
                .iter()
                .map(|x| (x + random.random_range(-0.1..0.1)).clamp(0.0, 1.0))
                .collect(),
        );
        if !energy(&here).is_finite()
            || random.random::<f64>() < (energy(&here) - energy(&next)).exp()
        {
            here = next;
        }
    }
}
