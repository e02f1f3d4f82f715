//! AL-QHD, simulated classically (Wu et al., arXiv:2605.12066, sections III and V).
//!
//! `lagrangian` is the outer loop. Each of its rounds runs `zoom`, each of whose levels is one
//! evolution of `wave` on a grid. `docs/solver.md` says where our defaults leave the paper's.

mod baseline;
mod damping;
mod frame;
mod lagrangian;
mod level;
mod local;
mod reduced;
#[cfg(test)]
mod tests;
mod wave;
mod zoom;

pub(crate) use baseline::Baseline;
pub(crate) use damping::Damping;
pub(crate) use lagrangian::{Finished, solve};
pub(crate) use level::Density;
pub(crate) use local::polish;

use crate::error::{Error, Result};
use crate::io::memory::{available_bytes, describe};
use crate::problem::{Constrained, Schedule};
use indexmap::IndexMap;
use serde::Serialize;

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Settings {
    /// Follow the paper, rather than our own defaults.
    pub(crate) published: bool,
    pub(crate) resolution: usize,
    /// The most levels in a round.
    pub(crate) zoom: usize,
    pub(crate) steps: u64,
    pub(crate) time: f64,
    pub(crate) schedule: Damping,
    /// The most rounds.
    pub(crate) rounds: usize,
    /// The first penalty. Without one it follows the problem's scales.
    pub(crate) rho: Option<f64>,
    /// The violation that counts as none.
    pub(crate) tolerance: f64,
    pub(crate) seed: u64,
}

impl Settings {
    pub(crate) fn new(problem: &Constrained, resolution: Option<usize>, published: bool, seed: u64) -> Self {
        let resolution = resolution.unwrap_or(match reduced::dimensions(problem) {
            ..=1 => 64,
            2 => 32,
            3 => 16,
            4..=6 => 8,
            _ => 4,
        });
        let own = Self {
            published,
            resolution,
            zoom: 80,
            steps: 100 * resolution.clamp(8, 500) as u64,
            time: Schedule::USUAL_TIME,
            schedule: Damping::QhdC,
            rounds: 40,
            rho: None,
            tolerance: 1e-8,
            seed,
        };
        if !published {
            return own;
        }
        let zoom = if problem.constraints.is_empty() { 19 } else { 4 };
        Self { zoom, steps: 50_000, rounds: 15, rho: Some(1.0), tolerance: 1e-9, ..own }
    }

    /// The points of one level's grid, if they fit in memory.
    pub(crate) fn points(&self, problem: &Constrained) -> Result<usize> {
        /// The wave function, the potential, and one working copy of the wave function.
        const BYTES_A_POINT: f64 = 48.0;
        let (axes, available) = (reduced::dimensions(problem), available_bytes() as f64);
        let points = (self.resolution as f64).powf(axes as f64);
        if points * BYTES_A_POINT > available {
            return Err(Error::input(format!(
                "a grid of {}^{axes} points needs {} of memory, but {} is available; lower --resolution or use fewer variables",
                self.resolution,
                describe((points * BYTES_A_POINT).min(f64::MAX)),
                describe(available)
            )));
        }
        Ok(points as usize)
    }
}

/// A point, and what it took to find.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Answer {
    pub(crate) x: IndexMap<String, f64>,
    pub(crate) objective: f64,
    pub(crate) violation: f64,
    pub(crate) evaluations: u64,
}

impl Answer {
    fn at(problem: &Constrained, point: &[f64], evaluations: u64) -> Self {
        let (objective, values) = problem.at(point);
        let x = problem.variables.iter().map(|variable| variable.name.clone()).zip(point.iter().copied()).collect();
        Self { x, objective, violation: problem.violation(&values), evaluations }
    }

    pub(crate) fn point(&self) -> Vec<f64> {
        self.x.values().copied().collect()
    }

    /// Whether it is better by more than rounding and the tolerance can explain.
    pub(crate) fn beats(&self, other: &Self, tolerance: f64) -> bool {
        let constrained = self.violation > 0.0 || other.violation > 0.0;
        let margin = if constrained { 1e-6 } else { 1e-12 } * self.objective.abs().max(other.objective.abs());
        self.violation <= tolerance && (other.violation > tolerance || self.objective < other.objective - margin)
    }
}

/// Lower is better: any feasible point before any other, and then the lower objective.
fn rank(objective: f64, violation: f64, tolerance: f64) -> (f64, f64) {
    (if violation <= tolerance { 0.0 } else { violation }, objective)
}
