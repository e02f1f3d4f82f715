//! The iteration of the interior-point method: Newton steps on a barrier problem whose weight falls, with a filter
//! line search. The constants and the equations' numbers are those of Wächter and Biegler (2006). There is no
//! restoration phase: where the filter takes no step, it is emptied and the longest step is taken.

use super::newton::{self, NewtonSystem, largest};
use super::standard::StandardForm;
use crate::model::problem::{Derivatives, OBJECTIVE_ROW};

const MOST_ITERATIONS: usize = 300;

/// The error in the scaled first-order conditions at which the method ends.
const TOLERANCE: f64 = 1e-8;

/// An error under this also ends it, once it has lasted so many iterations.
const ACCEPTABLE: f64 = 1e-6;
const ACCEPTABLE_ITERATIONS: usize = 5;

const FIRST_WEIGHT: f64 = 0.1;

/// A start keeps this share of its size or its range from each bound.
const PUSH: f64 = 0.01;

/// The method gives up after so many steps in a row that were shorter than this, as it does on an infeasible problem.
const MOST_SHORT_STEPS: usize = 20;
const SHORT_STEP: f64 = 1e-4;

const MOST_HALVINGS: i32 = 8;

/// A finite bound of one column.
struct Bound {
    column: usize,
    /// This is 1 for a lower bound, and -1 for an upper one.
    sign: f64,
    value: f64,
    multiplier: f64,
}

impl Bound {
    fn room(&self, columns: &[f64]) -> f64 {
        self.sign * (columns[self.column] - self.value)
    }
}

/// What the filter compares: the sum of the constraints' misses, and the objective with its barrier.
#[derive(Clone, Copy)]
struct Merit {
    violation: f64,
    objective: f64,
}

impl Merit {
    /// Equation 18.
    fn gains_on(self, other: Self) -> bool {
        self.violation < (1.0 - 1e-5) * other.violation
            || self.objective
                <= other.objective - 1e-8 * other.violation + 1e-13 * other.objective.abs()
    }
}

pub(super) struct Descent<'a> {
    form: &'a StandardForm<'a>,
    pub(super) columns: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
    /// The objective and the constraints at the columns.
    values: Vec<f64>,
    bounds: Vec<Bound>,
    /// The weight of the barrier.
    weight: f64,
    filter: Vec<Merit>,
    /// The larger of 1 and the first violation.
    usual_violation: f64,
    pub(super) evaluations: u64,
}

fn pushed_inside(value: f64, [lower, upper]: [f64; 2]) -> f64 {
    let push = |end: f64| {
        if end.is_finite() {
            PUSH * end.abs().max(1.0).min(upper - lower)
        } else {
            0.0
        }
    };
    value.max(lower + push(lower)).min(upper - push(upper))
}

/// The longest step, up to 1, that takes no more than `share` of any amount (equation 15).
fn longest_step(share: f64, amounts_and_changes: impl Iterator<Item = (f64, f64)>) -> f64 {
    let falling = amounts_and_changes.filter(|(_, change)| *change < 0.0);
    falling.fold(1.0, |length, (amount, change)| {
        f64::min(length, -share * amount / change)
    })
}

impl<'a> Descent<'a> {
    pub(super) fn new(form: &'a StandardForm<'a>) -> Self {
        let columns = form.first_columns(pushed_inside);
        let of_column = |(column, &[lower, upper]): (usize, &[f64; 2])| {
            [(1.0, lower), (-1.0, upper)].map(|(sign, value)| Bound {
                column,
                sign,
                value,
                multiplier: 1.0,
            })
        };
        let bounds = form
            .bounds
            .iter()
            .enumerate()
            .flat_map(of_column)
            .filter(|bound| bound.value.is_finite())
            .collect();
        let values = form.values(&columns);
        Self {
            form,
            columns,
            multipliers: vec![0.0; form.constraints()],
            usual_violation: values[1..]
                .iter()
                .map(|value| value.abs())
                .sum::<f64>()
                .max(1.0),
            values,
            bounds,
            weight: FIRST_WEIGHT,
            filter: Vec::new(),
            evaluations: 1,
        }
    }

    /// Returns whether it met the first-order conditions, at a point that `is_feasible` accepts.
    pub(super) fn run(&mut self, is_feasible: impl Fn(&[f64]) -> bool) -> bool {
        let count = self.columns.len();
        let mut elimination = None;
        let (mut last_shift, mut short_steps, mut acceptable) = (0.0, 0, 0);
        for _ in 0..MOST_ITERATIONS {
            let derivatives = self.form.derivatives(&self.columns, &self.multipliers);
            let [objective_slopes, gradient] = self.gradients(&derivatives);
            if !gradient
                .iter()
                .chain(&self.values)
                .all(|value| value.is_finite())
            {
                return false;
            }
            let error = self.error(&gradient, 0.0);
            acceptable = if error <= ACCEPTABLE {
                acceptable + 1
            } else {
                0
            };
            if (error <= TOLERANCE || acceptable >= ACCEPTABLE_ITERATIONS)
                && is_feasible(&self.columns)
            {
                return true;
            }
            // Equation 7.
            while self.weight > TOLERANCE / 10.0
                && self.error(&gradient, self.weight) <= 10.0 * self.weight
            {
                self.weight = (0.2 * self.weight)
                    .min(self.weight.powf(1.5))
                    .max(TOLERANCE / 10.0);
                self.filter.clear();
            }
            let matrix = newton::matrix(derivatives, count);
            let order = elimination.get_or_insert_with(|| {
                newton::elimination(&matrix, count + self.multipliers.len())
            });
            let Some(system) =
                NewtonSystem::factorise(order, matrix, &self.barrier_curvatures(), last_shift)
            else {
                return false;
            };
            if system.shift > 0.0 {
                last_shift = system.shift;
            }
            let sides = self
                .with_barrier(gradient)
                .into_iter()
                .chain(self.values[1..].iter().copied());
            let step = system.solve(&sides.map(|side| -side).collect::<Vec<_>>());
            let slopes = self.with_barrier(objective_slopes);
            let slope = slopes
                .iter()
                .zip(&step)
                .map(|(slope, step)| slope * step)
                .sum();
            let Some(length) = self.take(&step, slope) else {
                return false;
            };
            short_steps = if length < SHORT_STEP {
                short_steps + 1
            } else {
                0
            };
            if short_steps == MOST_SHORT_STEPS {
                return false;
            }
        }
        false
    }

    /// The gradient of the objective, and that of the Lagrangian without its bounds.
    fn gradients(&self, derivatives: &Derivatives) -> [Vec<f64>; 2] {
        let [mut objective, mut lagrangian] = [0; 2].map(|_| vec![0.0; self.columns.len()]);
        for slope in &derivatives.slopes {
            if slope.row == OBJECTIVE_ROW {
                objective[slope.variable] += slope.value;
                lagrangian[slope.variable] += slope.value;
            } else {
                lagrangian[slope.variable] += self.multipliers[slope.row - 1] * slope.value;
            }
        }
        [objective, lagrangian]
    }

    fn with_barrier(&self, mut gradient: Vec<f64>) -> Vec<f64> {
        for bound in &self.bounds {
            gradient[bound.column] -= bound.sign * self.weight / bound.room(&self.columns);
        }
        gradient
    }

    fn barrier_curvatures(&self) -> Vec<f64> {
        let mut curvatures = vec![0.0; self.columns.len()];
        for bound in &self.bounds {
            curvatures[bound.column] += bound.multiplier / bound.room(&self.columns);
        }
        curvatures
    }

    /// The error in the first-order conditions of the barrier problem with this weight (equation 5).
    fn error(&self, gradient: &[f64], weight: f64) -> f64 {
        let mut residual = gradient.to_vec();
        let mut dual_error: f64 = 0.0;
        for bound in &self.bounds {
            residual[bound.column] -= bound.sign * bound.multiplier;
            dual_error =
                dual_error.max((bound.multiplier * bound.room(&self.columns) - weight).abs());
        }
        let all = self
            .multipliers
            .iter()
            .chain(self.bounds.iter().map(|bound| &bound.multiplier));
        let mean = all.map(|own| own.abs()).sum::<f64>()
            / (self.multipliers.len() + self.bounds.len()) as f64;
        let scale = (mean / 100.0).max(1.0);
        (dual_error.max(largest(&residual)) / scale).max(largest(&self.values[1..]))
    }

    fn merit(&self, columns: &[f64], values: &[f64]) -> Merit {
        let logarithms: f64 = self
            .bounds
            .iter()
            .map(|bound| bound.room(columns).ln())
            .sum();
        Merit {
            violation: values[1..].iter().map(|value| value.abs()).sum(),
            objective: values[OBJECTIVE_ROW] - self.weight * logarithms,
        }
    }

    /// Takes a part of a Newton step, along which the barrier objective has this slope, and returns that part.
    fn take(&mut self, step: &[f64], slope: f64) -> Option<f64> {
        let share = (1.0 - self.weight).max(0.99);
        let rooms = || {
            self.bounds
                .iter()
                .map(|bound| (bound.room(&self.columns), bound.sign * step[bound.column]))
        };
        let longest = longest_step(share, rooms());
        // Equation 12.
        let changes: Vec<f64> = rooms()
            .zip(&self.bounds)
            .map(|((room, change), bound)| {
                (self.weight - bound.multiplier * change) / room - bound.multiplier
            })
            .collect();
        let amounts = self.bounds.iter().map(|bound| bound.multiplier);
        let dual_length = longest_step(share, amounts.zip(changes.iter().copied()));

        let length = self.search(step, slope, longest)?;
        for (multiplier, change) in self.multipliers.iter_mut().zip(&step[self.columns.len()..]) {
            *multiplier += length * change;
        }
        for (bound, change) in self.bounds.iter_mut().zip(changes) {
            // Equation 16.
            let central = self.weight / bound.room(&self.columns);
            bound.multiplier = (bound.multiplier + dual_length * change)
                .max(1e-10 * central)
                .min(1e10 * central);
        }
        Some(length)
    }

    /// Moves the columns by the longest part of the step that the filter takes, and returns that part.
    fn search(&mut self, step: &[f64], slope: f64, longest: f64) -> Option<f64> {
        let here = self.merit(&self.columns, &self.values);
        let mut fallback = None;
        for length in (0..MOST_HALVINGS).map(|halvings| longest * 0.5f64.powi(halvings)) {
            let moved = self
                .columns
                .iter()
                .zip(step)
                .map(|(column, step)| column + length * step);
            let columns: Vec<f64> = moved.collect();
            let values = self.form.values(&columns);
            self.evaluations += 1;
            let trial = self.merit(&columns, &values);
            if !(trial.objective.is_finite() && trial.violation <= 1e4 * self.usual_violation) {
                continue;
            }
            // Near feasibility, a step that promises enough must lower the objective (equations 19 and 20).
            let must_descend = here.violation <= 1e-4 * self.usual_violation
                && slope < 0.0
                && length * (-slope).powf(2.3) > here.violation.powf(1.1);
            let is_taken = match must_descend {
                true => {
                    trial.objective
                        <= here.objective + 1e-8 * length * slope + 1e-13 * here.objective.abs()
                }
                false => trial.gains_on(here),
            };
            if is_taken && self.filter.iter().all(|&earlier| trial.gains_on(earlier)) {
                self.filter.extend((!must_descend).then_some(here));
                (self.columns, self.values) = (columns, values);
                return Some(length);
            }
            fallback.get_or_insert((length, columns, values));
        }
        let length;
        (length, self.columns, self.values) = fallback?;
        self.filter.clear();
        Some(length)
    }
}
