//! What a solve from samples records as it goes: its rounds, its trace and its progress.

use super::oracle::SolveCircuit;
use crate::model::problem::{ConstrainedProblem, Round, Weight};
use crate::qhd::solve::Answer;
use crate::support::error::Result;
use crate::support::progress::Progress;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// How things stood after so many shots. It is for the report, and the loop never sees it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub(crate) shots: u64,
    pub(crate) objective: f64,
    pub(crate) violation: f64,
}

/// Hears of what is worth keeping.
pub(crate) trait Journal<State> {
    fn round_ended(&mut self, _round: &Round) -> Result<()> {
        Ok(())
    }

    /// `name` is `first`, or `largest` for each circuit that is the largest so far.
    fn notable_circuit(
        &mut self,
        _name: &str,
        _circuit: &SolveCircuit,
        _layout: &dyn Fn() -> Value,
    ) -> Result<()> {
        Ok(())
    }

    /// The solve has moved on, and could be taken up from here.
    fn advanced(&mut self, _state: &State) -> Result<()> {
        Ok(())
    }
}

/// Keeps nothing.
impl<State> Journal<State> for () {}

/// Progress, as the digits that the violation has gained on its way from 1 to the tolerance.
pub(super) struct Digits {
    progress: Progress,
    tolerance: f64,
    percent: usize,
}

impl Digits {
    pub(super) fn new(tolerance: f64) -> Self {
        Self {
            progress: Progress::new("solving", 100.0),
            tolerance,
            percent: 0,
        }
    }

    pub(super) fn reach(&mut self, violation: f64) {
        let percent =
            ((100.0 * violation.ln() / self.tolerance.ln()) as usize).clamp(self.percent, 99);
        self.progress.advance(percent - self.percent);
        self.percent = percent;
    }
}

/// A round in the form that `--round` reads. Its one box is the whole of each variable's.
pub(super) fn saved_round(
    problem: &ConstrainedProblem,
    number: usize,
    weights: &[Weight],
    answer: &Answer,
) -> Round {
    let weights = &weights[1..=problem.constraints.len()];
    let rho = weights
        .iter()
        .map(|weight| weight.rho)
        .reduce(f64::min)
        .unwrap_or(1.0);
    let names = || {
        problem
            .constraints
            .iter()
            .map(|constraint| constraint.name.clone())
    };
    let boxes = problem.variables.iter().zip(answer.point());
    Round {
        schema: 1,
        input_sha256: None,
        options: None,
        round: number,
        rho,
        multipliers: names()
            .zip(weights.iter().map(|weight| weight.multiplier))
            .collect(),
        weights: names()
            .zip(weights.iter().map(|weight| weight.rho / rho))
            .collect(),
        boxes: vec![
            boxes
                .map(|(variable, x)| {
                    (
                        variable.name.clone(),
                        [variable.lower.min(x), variable.upper.max(x)],
                    )
                })
                .collect(),
        ],
        x: answer.x.clone(),
        objective: answer.objective,
        violation: answer.violation,
        run: None,
    }
}
