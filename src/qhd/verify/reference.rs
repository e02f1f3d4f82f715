//! The evolution computed straight on the grid, from F's definition and K's spectrum. It shares the
//! problem's data, its grid points and the schedule's weights with the compiler, and nothing of the
//! expansion, the encoding or the circuits. The first variable runs fastest.

use super::modes::{Modes, SHORTEST_JOB};
use crate::model::encoding::Encoding;
use crate::model::problem::PenalisedProblem;
use crate::qhd::compile::{CircuitOptions, needs_wide_numbers};
use crate::qhd::evolution::{Evolution, Order, Schedule, Weights};
use crate::qhd::trotter::fewest_that_do;
use crate::support::progress::Progress;
use crate::support::random::Random;
use crate::support::wide::{reduced, wide};
use num_complex::Complex64;
use rand::RngExt;
use rayon::prelude::*;
use std::collections::BTreeMap;

type State = Vec<Complex64>;

/// The evolution has converged when halving its step moves it this little against the Trotter
/// error, both as infidelities. That gives the error to about one percent.
const CONVERGED_SHARE: f64 = 2e-4;

/// The most amplitude updates to spend on converging.
const MOST_WORK: f64 = 2e10;

#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct RunQuality {
    /// The infidelity between the Trotter steps and the continuous evolution.
    pub(crate) trotter_error: f64,
    /// The norm of the difference between those two, which `trotter_bound` bounds.
    pub(crate) trotter_distance: f64,
    /// The steps with which that norm is within `--trotter-error`, or else within the bound, where one fewer is not.
    pub(crate) steps_needed: Option<u64>,
    /// False if the continuous evolution was too costly to converge.
    pub(crate) trotter_error_converged: bool,
    /// The probability of measuring a grid point where F is least.
    pub(crate) best_point_probability: f64,
}

pub(super) fn random_state(size: usize, random: &mut Random) -> State {
    let state: State = (0..size)
        .map(|_| {
            Complex64::from_polar(
                random.random_range(0.5..1.0),
                random.random_range(-3.2..3.2),
            )
        })
        .collect();
    let norm = state.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
    state
        .into_iter()
        .map(|amplitude| amplitude / norm)
        .collect()
}

/// `1 - |<expected|state>|^2` for a state with the weight `outside` elsewhere. It is summed from the
/// part at right angles, so that a tiny one is not lost in rounding; a wrong norm adds to it.
pub(super) fn infidelity(expected: &[Complex64], state: &[Complex64], outside: f64) -> f64 {
    let overlap: Complex64 = expected.iter().zip(state).map(|(a, b)| a.conj() * b).sum();
    let across = outside
        + expected
            .iter()
            .zip(state)
            .map(|(a, b)| (b - overlap * a).norm_sqr())
            .sum::<f64>();
    across + (1.0 - (across + overlap.norm_sqr()).sqrt()).powi(2)
}

/// The standard deviation of `exact - thinned` over that of `exact`.
pub(super) fn relative_error(exact: &[f64], thinned: &[f64]) -> f64 {
    let deviation = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values
            .iter()
            .fold(0.0, |norm, value| (value - mean).hypot(norm))
    };
    let misses: Vec<f64> = exact.iter().zip(thinned).map(|(a, b)| a - b).collect();
    Some(deviation(exact))
        .filter(|&own| own > 0.0)
        .map_or(0.0, |own| deviation(&misses) / own)
}

pub(super) struct Grid<'a> {
    problem: &'a PenalisedProblem,
    options: &'a CircuitOptions,
    /// K's spectrum for each number of points, unless the evolution has no kinetic part.
    modes: BTreeMap<usize, Modes>,
}

impl<'a> Grid<'a> {
    pub(super) fn new(problem: &'a PenalisedProblem, options: &'a CircuitOptions) -> Self {
        let sizes = options
            .registers
            .by_size()
            .into_keys()
            .filter(|_| options.evolution.stages(1)[1] > 0);
        let modes = |points| match options.registers.encoding {
            Encoding::Binary => (points, Modes::on_a_ring(points, options.kinetic)),
            Encoding::OneHot => (points, Modes::between_walls(points)),
        };
        Self {
            problem,
            options,
            modes: sizes.map(modes).collect(),
        }
    }

    fn points(&self) -> &[usize] {
        &self.options.registers.points
    }

    pub(super) fn size(&self) -> usize {
        self.options
            .registers
            .grid_size(self.options.registers.variables())
    }

    pub(super) fn point(&self, mut index: usize) -> Vec<usize> {
        let digit = |&points: &usize| {
            let own = index % points;
            index /= points;
            own
        };
        self.points().iter().map(digit).collect()
    }

    pub(super) fn random_point(&self, random: &mut Random) -> Vec<usize> {
        self.points()
            .iter()
            .map(|&points| random.random_range(0..points))
            .collect()
    }

    /// Where a run starts: in its packets, or else in the uniform superposition or K's lowest mode on every axis.
    pub(super) fn first_state(&self, schedule: Schedule) -> State {
        let of_one_axis = |(place, &points): (usize, &usize)| {
            let amplitude = |k: usize| match (&self.options.start, self.options.registers.encoding)
            {
                (Some(packets), Encoding::Binary) => {
                    packets[place].amplitude_on_a_ring(k as u64, points as u64)
                }
                (Some(packets), Encoding::OneHot) => {
                    packets[place].amplitude(k as f64 - packets[place].cell as f64)
                }
                (None, _) if schedule.starts_in_ground_state() => self.modes[&points].lowest_at(k),
                (None, _) => 1.0,
            };
            let norm = (0..points).map(amplitude).fold(0.0, f64::hypot);
            (0..points).map(|k| amplitude(k) / norm).collect()
        };
        let axes: Vec<Vec<f64>> = self.points().iter().enumerate().map(of_one_axis).collect();
        let amplitude = |index| {
            self.point(index)
                .into_iter()
                .zip(&axes)
                .map(|(k, axis)| axis[k])
                .product::<f64>()
                .into()
        };
        (0..self.size()).map(amplitude).collect()
    }

    /// The time of a single step whose phases are too large for doubles. Its reference is then found in wide numbers.
    pub(super) fn wide_time(problem: &PenalisedProblem, options: &CircuitOptions) -> Option<f64> {
        match options.evolution {
            Evolution::Potential { tau } | Evolution::Step { tau, .. }
                if tau != 0.0 && needs_wide_numbers(problem, options) =>
            {
                Some(tau)
            }
            _ => None,
        }
    }

    /// F itself. Where doubles would lose its phases, it is less whatever gives whole turns in half of the step.
    pub(super) fn values(&self, points: &[Vec<usize>]) -> Vec<f64> {
        let Some(tau) = Self::wide_time(self.problem, self.options) else {
            return points
                .par_iter()
                .map(|point| self.problem.at_grid_point(point, self.points()))
                .collect();
        };
        let exactly = self.problem.exactly_on(self.points());
        points
            .par_iter()
            .map(|point| reduced(exactly(point) * wide(tau / 2.0)) / (tau / 2.0))
            .collect()
    }

    /// Evolves a state under a potential with these values. That alone may be on any points, and anything else needs
    /// them all, in order.
    pub(super) fn evolve(&self, values: &[f64], mut state: State, evolution: Evolution) -> State {
        let step = |state: &mut State, potential: f64, kinetic: f64, order: Order| {
            let after = if order == Order::Second {
                potential / 2.0
            } else {
                0.0
            };
            apply_potential(state, values, potential - after);
            self.apply_kinetic(state, kinetic);
            apply_potential(state, values, after);
        };
        match evolution {
            Evolution::Potential { tau } => apply_potential(&mut state, values, tau),
            Evolution::Kinetic { tau } => self.apply_kinetic(&mut state, tau),
            Evolution::Step { tau, order } => step(&mut state, tau, tau, order),
            Evolution::Run { schedule, order } => {
                let time = |index: u64| index as f64 * schedule.step_length();
                for index in 0..schedule.steps {
                    let over_step = |so_far: fn(Schedule, f64) -> f64| {
                        so_far(schedule, time(index + 1)) - so_far(schedule, time(index))
                    };
                    step(
                        &mut state,
                        over_step(potential_so_far),
                        over_step(kinetic_so_far),
                        order,
                    );
                }
            }
        }
        state
    }

    fn apply_kinetic(&self, state: &mut State, tau: f64) {
        crate::support::context::checkpoint();
        let mut next = state.clone();
        // Each round acts on the slowest variable and makes it the fastest, so all come round in turn.
        for (place, points) in self.points().iter().enumerate().rev() {
            let tau = tau * self.options.kinetic_weight(place);
            self.modes[points].evolve_the_slowest_axis(state, &mut next, tau);
            std::mem::swap(state, &mut next);
        }
    }

    /// The run without Trotter error, nearly: Strang splitting with the weights' exact integrals.
    fn continuous(&self, values: &[f64], schedule: Schedule, steps: u64) -> State {
        let time =
            |half_steps: u64| schedule.time * half_steps.min(2 * steps) as f64 / (2 * steps) as f64;
        let potential = |t: f64| potential_so_far(schedule, t);
        let kinetic = |t: f64| kinetic_so_far(schedule, t);
        let mut state = self.first_state(schedule);
        apply_potential(&mut state, values, potential(time(1)));
        let progress = Progress::new("finding the Trotter error", steps as f64);
        for start in (0..steps).map(|step| 2 * step) {
            progress.advance(1);
            self.apply_kinetic(&mut state, kinetic(time(start + 2)) - kinetic(time(start)));
            apply_potential(
                &mut state,
                values,
                potential(time(start + 3)) - potential(time(start + 1)),
            );
        }
        state
    }

    /// `stepped` is the reference for the run's own steps under the potential `values`, and `simulated`
    /// is the circuit's state. The best point is that of `exact`, which is F itself.
    pub(super) fn run_quality(
        &self,
        exact: &[f64],
        values: &[f64],
        (schedule, order): (Schedule, Order),
        stepped: &[Complex64],
        simulated: &[Complex64],
        allowed_distance: Option<f64>,
    ) -> RunQuality {
        let least = exact.iter().copied().fold(f64::MAX, f64::min);
        let best = exact
            .iter()
            .zip(simulated)
            .filter(|(value, _)| **value - least <= 1e-12 * least.abs());
        let best_point_probability = best.map(|(_, amplitude)| amplitude.norm_sqr()).sum();

        let work_per_step = self
            .points()
            .iter()
            .map(|points| self.size() * self.modes[points].work_at_a_point() + 64 * points)
            .sum::<usize>() as f64;
        let mut steps = (2 * schedule.steps).max(128);
        let mut coarse = self.continuous(values, schedule, steps);
        loop {
            steps *= 2;
            let fine = self.continuous(values, schedule, steps);
            let trotter_error = infidelity(&fine, stepped, 0.0);
            let trotter_error_converged =
                infidelity(&fine, &coarse, 0.0) <= CONVERGED_SHARE * trotter_error + 1e-14;
            if trotter_error_converged || 4.0 * steps as f64 * work_per_step > MOST_WORK {
                let distance = |state: &[Complex64]| {
                    state
                        .iter()
                        .zip(&fine)
                        .fold(0.0, |norm, (a, b)| (a - b).norm().hypot(norm))
                };
                let with = |steps| {
                    self.evolve(
                        values,
                        self.first_state(schedule),
                        Evolution::Run {
                            schedule: Schedule { steps, ..schedule },
                            order,
                        },
                    )
                };
                let fewest = |allowed: f64| {
                    fewest_that_do(schedule.steps, |steps| distance(&with(steps)) <= allowed)
                };
                return RunQuality {
                    trotter_distance: distance(stepped),
                    steps_needed: allowed_distance
                        .filter(|_| trotter_error_converged)
                        .and_then(fewest),
                    trotter_error,
                    trotter_error_converged,
                    best_point_probability,
                };
            }
            coarse = fine;
        }
    }
}

/// An antiderivative of F's weight.
fn potential_so_far(schedule: Schedule, t: f64) -> f64 {
    match schedule.weights {
        Weights::QhdC { .. } => schedule.potential(t) * t / 4.0,
        Weights::Ramp { .. } => schedule.potential(t) * t / 2.0,
        Weights::Geometric { momentum, .. } => -schedule.potential(t) / momentum.ln(),
    }
}

/// An antiderivative of K's weight.
fn kinetic_so_far(schedule: Schedule, t: f64) -> f64 {
    match schedule.weights {
        Weights::QhdC { offset } => -schedule.kinetic(t) * (offset + t) / 2.0,
        Weights::Ramp { .. } => -schedule.kinetic(t) * (schedule.time - t) / 2.0,
        Weights::Geometric { momentum, .. } => schedule.kinetic(t) / momentum.ln(),
    }
}

fn apply_potential(state: &mut State, values: &[f64], tau: f64) {
    state
        .par_iter_mut()
        .zip(values)
        .with_min_len(SHORTEST_JOB)
        .for_each(|(amplitude, value)| *amplitude *= Complex64::cis(-tau * value));
}
