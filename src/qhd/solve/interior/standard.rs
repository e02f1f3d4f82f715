//! A problem in the form that the interior-point method takes: equalities and bounds alone.
//!
//! Its columns are the free variables, and then some that are at least 0. Each inequality `c <= 0` becomes
//! `c + s = 0`. Each kink `rise * max(0, x - at)` of the objective becomes `rise * t`, with `x - at - t + s = 0`.

use crate::model::problem::{
    ConstrainedProblem, Derivatives, Differentiable, OBJECTIVE_ROW, SeparableProblem, Slope,
};
use smallvec::SmallVec;

/// Each row is scaled so that no slope at the start is steeper than this (Wächter and Biegler, section 3.8).
const STEEPEST_SLOPE: f64 = 100.0;

/// The three views of a problem that the method reads.
#[derive(Clone, Copy)]
pub(crate) struct Views<'a> {
    pub(crate) problem: &'a ConstrainedProblem,
    pub(crate) separable: &'a SeparableProblem,
    pub(crate) exact: &'a dyn Differentiable,
}

pub(super) struct StandardForm<'a> {
    views: Views<'a>,
    /// The start, which also gives the values of the variables that are held.
    start: Vec<f64>,
    /// For each variable, its column unless it is held.
    columns: Vec<Option<usize>>,
    pub(super) bounds: Vec<[f64; 2]>,
    /// The terms that this form adds, by column and already scaled.
    added: Vec<Slope>,
    /// Each row's constant, after scaling.
    constants: Vec<f64>,
    /// The factor of each of the problem's own rows.
    scales: Vec<f64>,
}

impl<'a> StandardForm<'a> {
    /// The variables that `is_held` picks stay at their values in `start`.
    pub(super) fn new(views: Views<'a>, start: Vec<f64>, is_held: impl Fn(usize) -> bool) -> Self {
        let mut bounds = Vec::new();
        let column = |variable: usize| {
            (!is_held(variable)).then(|| {
                bounds.push(views.separable.bounds[variable]);
                bounds.len() - 1
            })
        };
        let columns = (0..start.len()).map(column).collect();
        let scales = scales(views, &start);
        let mut form = Self {
            views,
            start,
            columns,
            bounds,
            added: Vec::new(),
            constants: vec![0.0; scales.len()],
            scales,
        };
        for (row, constraint) in (1..).zip(&views.problem.constraints) {
            if !constraint.is_equality {
                form.add_column(&[(row, 1.0)]);
            }
        }
        for kink in &views.separable.kinks {
            let Some(variable) = form.columns[kink.variable] else {
                continue;
            };
            let row = form.constants.len();
            form.constants.push(-kink.at);
            form.added.push(Slope {
                row,
                variable,
                value: 1.0,
            });
            form.add_column(&[
                (row, -1.0),
                (OBJECTIVE_ROW, kink.rise * form.scales[OBJECTIVE_ROW]),
            ]);
            form.add_column(&[(row, 1.0)]);
        }
        form
    }

    /// Adds a column that is at least 0, with its slope in each of these rows.
    fn add_column(&mut self, slopes: &[(usize, f64)]) {
        let variable = self.bounds.len();
        self.bounds.push([0.0, f64::INFINITY]);
        self.added.extend(slopes.iter().map(|&(row, value)| Slope {
            row,
            variable,
            value,
        }));
    }

    pub(super) fn constraints(&self) -> usize {
        self.constants.len() - 1
    }

    /// The columns at the start, after `inside` has moved each within its bounds. An added column meets its row
    /// if it can.
    pub(super) fn first_columns(&self, inside: impl Fn(f64, [f64; 2]) -> f64) -> Vec<f64> {
        let free = self.start.iter().zip(&self.columns);
        let mut found: Vec<f64> = free
            .filter_map(|(&value, column)| Some(inside(value, self.bounds[(*column)?])))
            .collect();
        let own = found.len();
        found.resize(self.bounds.len(), 0.0);
        let values = self.values(&found);
        for term in &self.added {
            if term.variable >= own && term.row != OBJECTIVE_ROW {
                found[term.variable] =
                    inside(-values[term.row] / term.value, self.bounds[term.variable]);
            }
        }
        found
    }

    pub(super) fn point(&self, columns: &[f64]) -> Vec<f64> {
        let variables = self.start.iter().zip(&self.columns);
        variables
            .map(|(&held, column)| column.map_or(held, |column| columns[column]))
            .collect()
    }

    /// The problem's own multipliers, from those of the scaled rows.
    pub(super) fn multipliers(&self, scaled: &[f64]) -> Vec<f64> {
        let rows = self.scales[1..].iter().zip(scaled);
        rows.map(|(scale, multiplier)| multiplier * scale / self.scales[OBJECTIVE_ROW])
            .collect()
    }

    /// The objective, and then each constraint.
    pub(super) fn values(&self, columns: &[f64]) -> Vec<f64> {
        let point = self.point(columns);
        let mut values = self.constants.clone();
        for element in &self.views.separable.elements {
            let mut own = SmallVec::<[f64; 8]>::from_elem(0.0, element.rows.len());
            (element.evaluate)(&point, &mut own);
            for (&row, value) in element.rows.iter().zip(own) {
                values[row] += self.scales[row] * value;
            }
        }
        for term in &self.added {
            values[term.row] += term.value * columns[term.variable];
        }
        values
    }

    /// The derivatives by column, with the Hessian of the Lagrangian for these multipliers.
    pub(super) fn derivatives(&self, columns: &[f64], multipliers: &[f64]) -> Derivatives {
        let weights = [1.0].iter().chain(multipliers).zip(&self.scales);
        let weights: Vec<f64> = weights.map(|(weight, scale)| weight * scale).collect();
        let mut found = self.views.exact.derivatives(&self.point(columns), &weights);
        found.slopes.retain_mut(|slope| {
            slope.value *= self.scales[slope.row];
            self.columns[slope.variable]
                .map(|column| slope.variable = column)
                .is_some()
        });
        found.slopes.extend(&self.added);
        found.curvatures.retain_mut(|entry| {
            let [one, other] = entry.variables.map(|variable| self.columns[variable]);
            one.zip(other)
                .map(|pair| entry.variables = pair.into())
                .is_some()
        });
        found
    }
}

fn scales(views: Views, start: &[f64]) -> Vec<f64> {
    let sizes = &views.separable.sizes;
    let mut steepest = vec![0.0; sizes.len()];
    for slope in views.exact.derivatives(start, &steepest).slopes {
        steepest[slope.row] = slope.value.abs().max(steepest[slope.row]);
    }
    let scale = |(size, steepest): (&f64, f64)| {
        Some(size.max(steepest / STEEPEST_SLOPE).recip())
            .filter(|scale| scale.is_normal())
            .unwrap_or(1.0)
    };
    sizes.iter().zip(steepest).map(scale).collect()
}
