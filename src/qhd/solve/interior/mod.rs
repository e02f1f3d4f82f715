//! A sparse primal-dual interior-point method with exact derivatives, after Wächter and Biegler, "On the
//! implementation of an interior-point filter line-search algorithm for large-scale nonlinear programming" (2006).
//!
//! It keeps only the bounds that the user states, and none of the boxes that a grid of qubits needs.

mod barrier;
mod newton;
mod standard;
#[cfg(test)]
mod tests;

use super::Answer;
use crate::model::problem::Multipliers;
use barrier::Descent;
use standard::StandardForm;
pub(crate) use standard::Views;

/// Where a local solver ended.
#[derive(Clone)]
pub(crate) struct LocalAnswer {
    pub(crate) answer: Answer,
    /// These are known only if the point meets the first-order conditions.
    pub(crate) multipliers: Option<Multipliers>,
}

/// Descends from one start. Integers are first taken as real, and are then rounded and held.
pub(super) fn solve(views: Views, start: Vec<f64>, tolerance: f64) -> LocalAnswer {
    let relaxed = descend(views, start, false, tolerance);
    if !views.problem.has_integers() {
        return relaxed;
    }
    let values = relaxed
        .answer
        .point()
        .into_iter()
        .zip(&views.problem.variables);
    let rounded = values.map(|(value, variable)| {
        if variable.is_integer {
            value.round() + 0.0
        } else {
            value
        }
    });
    let mut found = descend(views, rounded.collect(), true, tolerance);
    found.answer.evaluations += relaxed.answer.evaluations;
    // Rounding shows nothing about the neighbouring integers.
    found.multipliers = None;
    found
}

fn descend(views: Views, start: Vec<f64>, holds_integers: bool, tolerance: f64) -> LocalAnswer {
    let problem = views.problem;
    let form = StandardForm::new(views, start, |place| {
        let variable = &problem.variables[place];
        variable.lower == variable.upper || (holds_integers && variable.is_integer)
    });
    let mut descent = Descent::new(&form);
    let is_stationary = descent.run(|columns| {
        let point = form.point(columns);
        problem.is_feasible(&point, &problem.at(&point).1, tolerance)
    });
    let point = form.point(&descent.columns);
    LocalAnswer {
        answer: Answer::at(problem, &point, descent.evaluations),
        multipliers: is_stationary.then(|| Multipliers {
            point,
            values: form.multipliers(&descent.multipliers),
        }),
    }
}
