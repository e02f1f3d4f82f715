//! The problem that QHD searches: without the variables that are fixed, or that an equality decides.
//! The bounds of a decided variable become two inequalities in place of that equality.

use crate::model::problem::{ConstrainedProblem, Constraint, Round, Variable, Weight};
use indexmap::IndexMap;
use smallvec::SmallVec;
use std::sync::Arc;

type Point = SmallVec<[f64; 16]>;

fn searched(problem: &ConstrainedProblem) -> impl Iterator<Item = usize> {
    let decided: std::collections::HashSet<usize> =
        problem.slacks.iter().map(|slack| slack.variable).collect();
    (0..problem.variables.len()).filter(move |k| {
        problem.variables[*k].lower < problem.variables[*k].upper && !decided.contains(k)
    })
}

pub(super) fn dimensions(problem: &ConstrainedProblem) -> usize {
    searched(problem).count()
}

#[derive(Clone)]
pub(super) struct Reduction {
    full: Arc<ConstrainedProblem>,
    /// Places in the full problem.
    searched: Vec<usize>,
    kept: Vec<usize>,
}

impl Reduction {
    pub(super) fn new(full: &Arc<ConstrainedProblem>) -> Self {
        let kept = (0..full.constraints.len())
            .filter(|&k| full.slacks.iter().all(|slack| slack.constraint != k));
        Self {
            full: full.clone(),
            searched: searched(full).collect(),
            kept: kept.collect(),
        }
    }

    /// Its constraints are the kept ones, and then each decided variable's lower and upper bound.
    pub(super) fn problem(&self) -> ConstrainedProblem {
        let full = &self.full;
        let bounds = full.slacks.iter().flat_map(|slack| {
            let name = &full.variables[slack.variable].name;
            ["min", "max"].map(|end| Constraint {
                name: format!("{name}_{end}"),
                is_equality: false,
            })
        });
        let own = self.clone();
        let evaluate = move |point: &[f64], values: &mut [f64]| {
            let point = own.unbounded(point);
            let (objective, all) = own.full.at(&point);
            let bounds = own.full.slacks.iter().flat_map(|slack| {
                let variable = &own.full.variables[slack.variable];
                let value = point[slack.variable];
                [variable.lower - value, value - variable.upper]
            });
            values
                .iter_mut()
                .zip(own.kept.iter().map(|&k| all[k]).chain(bounds))
                .for_each(|(slot, value)| *slot = value);
            objective
        };
        ConstrainedProblem {
            variables: self
                .searched
                .iter()
                .map(|&k| full.variables[k].clone())
                .collect(),
            constraints: self
                .kept
                .iter()
                .map(|&k| full.constraints[k].clone())
                .chain(bounds)
                .collect(),
            slacks: Vec::new(),
            // Only a grid has decided variables, so a problem file keeps its constraints in order.
            units: full.units.clone(),
            evaluate: Box::new(evaluate),
        }
    }

    fn unbounded(&self, searched: &[f64]) -> Point {
        let mut point: Point = self
            .full
            .variables
            .iter()
            .map(|variable| variable.lower)
            .collect();
        self.searched
            .iter()
            .zip(searched)
            .for_each(|(&k, &value)| point[k] = value);
        if !self.full.slacks.is_empty() {
            let values = self.full.at(&point).1;
            self.full
                .slacks
                .iter()
                .for_each(|slack| point[slack.variable] += values[slack.constraint]);
        }
        point
    }

    /// The point of the full problem, within its box.
    pub(super) fn complete(&self, searched: &[f64]) -> Vec<f64> {
        self.unbounded(searched)
            .into_iter()
            .zip(&self.full.variables)
            .map(|(x, v)| x.clamp(v.lower, v.upper))
            .collect()
    }

    /// A decided variable's box is its range over the corners of the others'.
    fn full_box(&self, axes: &[Variable]) -> IndexMap<String, [f64; 2]> {
        let mut ranges = vec![[f64::MAX, f64::MIN]; self.full.variables.len()];
        for corner in 0..1usize << axes.len() {
            let point: Vec<_> = axes
                .iter()
                .enumerate()
                .map(|(k, v)| {
                    if corner >> k & 1 == 1 {
                        v.upper
                    } else {
                        v.lower
                    }
                })
                .collect();
            ranges
                .iter_mut()
                .zip(self.complete(&point))
                .for_each(|(range, x)| *range = [range[0].min(x), range[1].max(x)]);
        }
        self.full
            .variables
            .iter()
            .map(|variable| variable.name.clone())
            .zip(ranges)
            .collect()
    }

    /// A round in terms of the full problem. The multiplier of an equality that decides a variable is
    /// that variable's marginal cost, with its bounds' multipliers: the two Lagrangians then have the
    /// same gradient.
    pub(super) fn round(
        &self,
        round: usize,
        rho: f64,
        weights: &[Weight],
        boxes: &[Vec<Variable>],
        found: &[f64],
    ) -> Round {
        let full = &self.full;
        let point = self.complete(found);
        let mut all = vec![
            Weight {
                multiplier: 0.0,
                rho
            };
            full.constraints.len()
        ];
        self.kept
            .iter()
            .zip(weights)
            .for_each(|(&k, &weight)| all[k] = weight);
        for (slack, bounds) in full.slacks.iter().zip(weights[self.kept.len()..].chunks(2)) {
            let variable = &full.variables[slack.variable];
            let step = 1e-6 * (variable.upper - variable.lower);
            let moved = |by: f64| {
                let mut point = point.clone();
                point[slack.variable] += by;
                full.at(&point).0
            };
            let multiplier = (moved(step) - moved(-step)) / (2.0 * step) + bounds[1].multiplier
                - bounds[0].multiplier;
            all[slack.constraint] = Weight {
                multiplier,
                rho: bounds[0].rho,
            };
        }
        let by_name = |of: &dyn Fn(&Weight) -> f64| {
            full.constraints
                .iter()
                .map(|c| c.name.clone())
                .zip(all.iter().map(of))
                .collect()
        };
        let answer = crate::qhd::solve::Answer::at(full, &point, 0);
        Round {
            schema: 1,
            run: None,
            input_sha256: None,
            options: None,
            round,
            rho,
            multipliers: by_name(&|weight| weight.multiplier),
            weights: by_name(&|weight| weight.rho / rho),
            boxes: boxes.iter().map(|axes| self.full_box(axes)).collect(),
            x: answer.x,
            objective: answer.objective,
            violation: answer.violation,
        }
    }
}
