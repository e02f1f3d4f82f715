//! The outer loop: minimise the augmented Lagrangian, move each multiplier by `rho` times its
//! constraint, and raise `rho` (Nocedal and Wright, Numerical Optimization, chapter 17).

use super::reduced::Reduction;
use super::{Answer, Density, Settings, rank, zoom};
use crate::error::Result;
use crate::problem::{Constrained, Round, Weight};
use crate::random::seeded;
use rand::RngExt;
use std::sync::Arc;

const LARGEST_PUBLISHED_RHO: f64 = 1e9;

/// Past this growth of rho the objective is lost in rounding, so the problem looks infeasible.
const MOST_GROWTH: f64 = 1e12;

const SCALE_SAMPLES: u64 = 256;

pub(crate) struct Finished {
    pub(crate) answer: Answer,
    pub(crate) converged: bool,
    pub(crate) rounds: Vec<Round>,
    /// Of the round that gave the answer: the best point after each level, and the first and last
    /// level's densities.
    pub(crate) levels: Vec<Answer>,
    pub(crate) densities: [Density; 2],
}

/// Tells `on_round` of each round as it ends.
pub(crate) fn solve(
    full: &Arc<Constrained>,
    settings: &Settings,
    on_round: &mut dyn FnMut(&Round) -> Result<()>,
) -> Result<Finished> {
    settings.points(full)?;
    let reduction = Reduction::new(full);
    let problem = reduction.problem();
    let (first_rho, mut weights) = first_weights(&problem, settings);
    let mut evaluations = if settings.rho.is_none() && !weights.is_empty() { SCALE_SAMPLES } else { 0 };
    let (mut rho, mut rounds, mut last_residual) = (first_rho, Vec::new(), f64::INFINITY);
    let centre = problem.variables.iter().map(|variable| variable.lower.midpoint(variable.upper)).collect();
    let (mut previous, mut best) = ((centre, 1.0), None::<Finished>);
    loop {
        let start = (!settings.published && !weights.is_empty()).then_some(&previous);
        let zoomed = zoom::search(&problem, &weights, start, settings)?;
        let point = zoomed.point;
        let round = reduction.round(rounds.len() + 1, rho, &weights, &zoomed.boxes, &point);
        on_round(&round)?;
        rounds.push(round);

        let answer = |point: &[f64], evaluations| Answer::at(full, &reduction.complete(point), evaluations);
        let levels = zoomed.trail.iter().map(|(point, spent)| answer(point, evaluations + spent)).collect();
        evaluations += zoomed.evaluations;
        let found = Finished {
            answer: answer(&point, 0),
            converged: false,
            rounds: Vec::new(),
            levels,
            densities: zoomed.densities,
        };
        let is_feasible = found.answer.violation <= settings.tolerance;
        let order = |found: &Finished| rank(found.answer.objective, found.answer.violation, settings.tolerance);
        let leader = best.take().filter(|best| order(best) < order(&found)).unwrap_or(found);

        // A multiplier's move over its rho is the constraint's violation, or its slack if it is still priced.
        let before = weights.clone();
        problem.update_multipliers(&problem.at(&point).1, &mut weights);
        let moves = || {
            before
                .iter()
                .zip(&weights)
                .map(|(old, new)| ((new.multiplier - old.multiplier).abs() / new.rho, new.rho / rho))
        };
        let residual = moves().map(|(step, _)| step).fold(0.0, f64::max);
        let scaled = moves().map(|(step, weight)| step * weight.sqrt()).fold(0.0, f64::max);
        let converged = is_feasible && (settings.published || (residual <= settings.tolerance && !zoomed.is_loose));
        if converged || rounds.len() >= settings.rounds || rho > first_rho * MOST_GROWTH {
            return Ok(Finished { answer: Answer { evaluations, ..leader.answer }, converged, rounds, ..leader });
        }
        let growth = match settings.published {
            true => (LARGEST_PUBLISHED_RHO / rho).clamp(1.0, 2.0),
            false if scaled > last_residual / 4.0 && residual > settings.tolerance => 4.0,
            false => 1.0,
        };
        rho *= growth;
        weights.iter_mut().for_each(|weight| weight.rho *= growth);
        let moved = zoom::share(previous.0.iter().zip(&point).map(|(a, b)| a - b), &problem.variables);
        (previous, best, last_residual) = ((point, moved), Some(leader), scaled);
    }
}

/// Unless rho is given, each penalty starts at 50 times the objective's spread over the box when
/// its constraint is off by its own spread. So no result depends on their units.
fn first_weights(problem: &Constrained, settings: &Settings) -> (f64, Vec<Weight>) {
    let rhos: Vec<f64> = match settings.rho {
        Some(rho) => vec![rho; problem.constraints.len()],
        None => {
            let mut random = seeded(settings.seed);
            let mut sample = |_| {
                problem.at(&problem
                    .variables
                    .iter()
                    .map(|v| random.random_range(v.lower..=v.upper))
                    .collect::<Vec<_>>())
            };
            let samples: Vec<_> = (0..SCALE_SAMPLES).map(&mut sample).collect();
            let objective = spread(samples.iter().map(|sample| sample.0));
            let rho = |k: usize| 100.0 * objective / spread(samples.iter().map(|sample| sample.1[k])).powi(2);
            (0..problem.constraints.len()).map(|k| rho(k).clamp(1e-100, 1e100)).collect()
        }
    };
    let least = rhos.iter().copied().reduce(f64::min).or(settings.rho).unwrap_or(1.0);
    (least, rhos.into_iter().map(|rho| Weight { multiplier: 0.0, rho }).collect())
}

/// Between the quartiles, or else the extremes, or else 1.
pub(super) fn spread(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    let between = |skipped: usize| Some(values.iter().nth_back(skipped)? - values[skipped]);
    [values.len() / 4, 0].into_iter().filter_map(between).find(|&spread| spread > 0.0).unwrap_or(1.0)
}
