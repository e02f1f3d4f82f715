//! Solves the first-order (Karush-Kuhn-Tucker) conditions for the real variables, with the integers held.
//!
//! It is sequential quadratic programming on the exact l1 penalty, in a trust region and with a
//! second-order correction (Fletcher's Sl1QP: Nocedal and Wright, Numerical Optimization, section 18.5).
//! At a point that meets the conditions, the quadratic program promises no gain. Where the constraints
//! cannot be met, the method ends at a local minimum of their violation.

use super::expansion::{Expansion, Stencil};
use super::quadratic::{QuadraticProgram, Row, Solution, times};
use crate::model::problem::{ConstrainedProblem, OBJECTIVE_ROW, SeparableProblem, Units, Values};
use crate::support::context::checkpoint;
use crate::support::elimination::Entry;

const MOST_ITERATIONS: usize = 300;

/// The steps of the differences, against each variable's length. The finer ones are tried when the
/// expansion promises a gain that no step realises, as it does beside a kink.
const DIFFERENCE_STEPS: [f64; 3] = [1e-4, 1e-6, 1e-8];

/// The largest multiplier of a constraint, against the objective's size over the constraint's size.
/// That of a bound is larger, so that bounds hold where constraints cannot.
const LARGEST_MULTIPLIER: f64 = 1e8;
const LARGEST_MULTIPLIER_OF_A_BOUND: f64 = 1e12;

/// A step is taken if it gains this share of what the quadratic program promised.
const SUFFICIENT_GAIN: f64 = 0.1;

/// The trust region grows or shrinks by this factor.
const TRUST_FACTOR: f64 = 4.0;

/// A promised gain under this share of the objective's size is none.
const NEGLIGIBLE_GAIN: f64 = 1e-10;

/// An objective near 0 is measured against this share of its change over one unit of a variable.
const SMALLEST_OBJECTIVE: f64 = 1e-7;

/// A value within these shares of its variable's usual length may be that variable's true scale. Under
/// them it is a 0 with rounding.
const SMALL_VALUES: std::ops::Range<f64> = 1e-12..1e-3;

/// A point, with the objective and the constraints there.
#[derive(Clone)]
pub(super) struct Evaluated {
    pub(super) point: Vec<f64>,
    pub(super) objective: f64,
    pub(super) values: Values,
}

/// How much the objective changes when real variables move by one unit each.
#[derive(Clone, Copy, Default)]
pub(super) struct ObjectiveChange {
    of_all: f64,
    /// The change by the variable that changes it least, among those that change it.
    of_the_flattest: f64,
}

impl ObjectiveChange {
    /// What a gain is measured against. It is the objective's own size, unless a constant makes up most of
    /// that, or it is near 0.
    pub(super) fn scale_of(self, objective: f64) -> f64 {
        objective
            .abs()
            .min(self.of_all)
            .max(SMALLEST_OBJECTIVE * self.of_the_flattest)
    }
}

/// Where the method ended.
pub(super) struct Stationary {
    pub(super) at: Evaluated,
    /// One for each constraint.
    pub(super) multipliers: Vec<f64>,
    pub(super) objective_change: ObjectiveChange,
    pub(super) steps: u64,
    /// False if the iterations ran out while the point was still moving.
    pub(super) is_settled: bool,
}

pub(super) struct RealSolver<'a> {
    pub(super) problem: &'a ConstrainedProblem,
    pub(super) separable: &'a SeparableProblem,
    /// The free real variables. A variable's place in this list is its column.
    pub(super) reals: Vec<usize>,
    /// A second-order expansion counts as many as the element with the most real variables takes.
    pub(super) evaluations: u64,
}

/// The state of one descent.
struct Descent {
    here: Evaluated,
    multipliers: Vec<f64>,
    /// How far each real variable may move in one step.
    radii: Vec<f64>,
    /// The place in `DIFFERENCE_STEPS`.
    fineness: usize,
    /// Whether a small value is taken as its variable's length.
    is_magnified: bool,
}

/// What became of one quadratic program's step.
enum Attempt {
    NothingPromised,
    Taken(Evaluated),
    Refused,
}

impl<'a> RealSolver<'a> {
    pub(super) fn new(problem: &'a ConstrainedProblem, separable: &'a SeparableProblem) -> Self {
        let is_real = |&k: &usize| {
            let variable = &problem.variables[k];
            variable.lower < variable.upper && !variable.is_integer
        };
        Self {
            problem,
            separable,
            reals: (0..problem.variables.len()).filter(is_real).collect(),
            evaluations: 0,
        }
    }

    pub(super) fn evaluate(&mut self, point: Vec<f64>) -> Evaluated {
        checkpoint();
        self.evaluations += 1;
        let (objective, values) = self.problem.at(&point);
        Evaluated {
            point,
            objective,
            values,
        }
    }

    fn range(&self, variable: usize) -> f64 {
        self.problem.variables[variable].upper - self.problem.variables[variable].lower
    }

    /// For each column, a move that counts as large: the variable's value, or 1, up to its range.
    fn lengths(&self, point: &[f64], is_magnified: bool) -> Vec<f64> {
        let length = |&k: &usize| {
            let (size, usual) = (point[k].abs(), point[k].abs().max(1.0).min(self.range(k)));
            if is_magnified && SMALL_VALUES.contains(&(size / usual)) {
                size
            } else {
                usual
            }
        };
        self.reals.iter().map(length).collect()
    }

    fn objective_change(&self, expansion: &Expansion, point: &[f64]) -> ObjectiveChange {
        let units = self
            .reals
            .iter()
            .map(|&k| self.problem.variables[k].unit_at(point[k]));
        let changes = expansion.objective_changes(&units.collect::<Vec<_>>());
        ObjectiveChange {
            of_all: changes.iter().sum(),
            of_the_flattest: changes
                .into_iter()
                .filter(|&change| change > 0.0)
                .reduce(f64::min)
                .unwrap_or(0.0),
        }
    }

    fn expand(&mut self, descent: &Descent) -> Expansion {
        let (point, fineness) = (&descent.here.point, descent.fineness);
        let mut stencils = vec![None; point.len()];
        for ((column, &k), length) in self
            .reals
            .iter()
            .enumerate()
            .zip(self.lengths(point, descent.is_magnified))
        {
            let step =
                (DIFFERENCE_STEPS[fineness] * length).max(16.0 * f64::EPSILON * point[k].abs());
            let [lower, upper] = self.separable.bounds[k];
            let centre = point[k].min(upper - step).max(lower + step);
            // The step is made exact, so that rounding the variable does not bend a straight line.
            let step = (centre.abs() + step) - centre.abs();
            stencils[k] = Some(Stencil {
                column,
                centre,
                step,
            });
        }
        let elements = &self.separable.elements;
        let widths = elements.iter().map(|element| {
            element
                .variables
                .iter()
                .filter(|&&k| stencils[k].is_some())
                .count()
        });
        let widest = widths.max().unwrap_or(0) as u64;
        self.evaluations += widest * (widest + 1) + 1;
        Expansion::at(
            elements,
            self.problem.constraints.len() + 1,
            point,
            &stencils,
        )
    }

    /// Its rows are the constraints, then the kinks, and then the bounds within the trust region.
    fn program(&self, descent: &Descent, expansion: &Expansion) -> QuadraticProgram {
        let Evaluated { point, values, .. } = &descent.here;
        let lengths = self.lengths(point, descent.is_magnified);
        let sizes = expansion.changes_within(&lengths);
        let or_one = |size: f64| if size > 0.0 { size } else { 1.0 };
        let objective_size = or_one(
            sizes[OBJECTIVE_ROW]
                + self
                    .kinks()
                    .map(|(column, _, rise)| rise * lengths[column])
                    .sum::<f64>(),
        );
        let mut gradient = vec![0.0; lengths.len()];
        expansion.slopes[OBJECTIVE_ROW]
            .iter()
            .for_each(|&(column, slope)| gradient[column] = slope);

        let constraints = self
            .problem
            .constraints
            .iter()
            .enumerate()
            .map(|(k, constraint)| {
                let size = or_one(sizes[k + 1]);
                let most = LARGEST_MULTIPLIER * objective_size / size;
                Row {
                    // No real variable moves a constraint that is flat, so it is left out.
                    value: if sizes[k + 1] > 0.0 { values[k] } else { 0.0 },
                    slopes: expansion.slopes[k + 1].clone(),
                    multipliers: [if constraint.is_equality { -most } else { 0.0 }, most],
                    size,
                }
            });
        let of_one_variable = |column: usize, sign: f64, value: f64, most: f64| Row {
            value,
            slopes: vec![(column, sign)],
            multipliers: [0.0, most],
            size: lengths[column].min(descent.radii[column]),
        };
        let kinks = self.kinks().map(|(column, at, rise)| {
            of_one_variable(column, 1.0, point[self.reals[column]] - at, rise)
        });
        let bounds = self.reals.iter().enumerate().flat_map(|(column, &k)| {
            let ([lower, upper], radius) = (self.separable.bounds[k], descent.radii[column]);
            let most = LARGEST_MULTIPLIER_OF_A_BOUND * objective_size / lengths[column];
            [(-1.0, point[k] - lower), (1.0, upper - point[k])]
                .map(|(sign, room)| of_one_variable(column, sign, -room.min(radius), most))
        });
        QuadraticProgram {
            rows: constraints.chain(kinks).chain(bounds).collect(),
            hessian: expansion.hessian(&descent.multipliers),
            gradient,
            objective_size,
            lengths,
        }
    }

    /// Each kink of the objective: its column, where it is, and the rise of the slope there.
    fn kinks(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let kinks = self.separable.kinks.iter();
        kinks.filter_map(|kink| {
            Some((
                self.reals.binary_search(&kink.variable).ok()?,
                kink.at,
                kink.rise,
            ))
        })
    }

    fn moved(&mut self, from: &[f64], step: &[f64]) -> Evaluated {
        let mut point = from.to_vec();
        for (&k, step) in self.reals.iter().zip(step) {
            let [lower, upper] = self.separable.bounds[k];
            point[k] = (point[k] + step).clamp(lower, upper);
        }
        self.evaluate(point)
    }

    /// Tries a solution's step, and then that step corrected for the constraints' curvature.
    fn attempt(
        &mut self,
        here: &Evaluated,
        program: &mut QuadraticProgram,
        solution: &Solution,
        negligible: f64,
    ) -> Attempt {
        let (problem, step) = (self.problem, &solution.step);
        let count = problem.constraints.len();
        let weight = |(row, multiplier): (&Row, &f64)| match row.slopes.is_empty() {
            true => 0.0,
            false => (2.0 * multiplier.abs() + 1e-3 * program.objective_size / row.size)
                .min(row.multipliers[1]),
        };
        let weights: Vec<f64> = program.rows[..count]
            .iter()
            .zip(&solution.multipliers)
            .map(weight)
            .collect();
        let relief = |values: &[f64]| -> f64 {
            let of_one = |k: usize| {
                let constraint = &problem.constraints[k];
                weights[k] * (constraint.miss(here.values[k]) - constraint.miss(values[k]))
            };
            (0..count).map(of_one).sum()
        };
        let linear: Vec<f64> = (0..count)
            .map(|k| here.values[k] + program.rows[k].change_along(step))
            .collect();
        let bent = times(&program.hessian, step);
        let smooth_rise: f64 = (0..step.len())
            .map(|k| step[k] * (program.gradient[k] + bent[k] / 2.0))
            .sum();
        let kink_rise = |row: &Row| {
            row.multipliers[1]
                * ((row.value + row.change_along(step)).max(0.0) - row.value.max(0.0))
        };
        let kinks = &program.rows[count..program.rows.len() - 2 * step.len()];
        let promised = relief(&linear) - smooth_rise - kinks.iter().map(kink_rise).sum::<f64>();

        let sizes = program.rows.iter().map(|row| row.size);
        let rounding: f64 = sizes
            .zip(&here.values)
            .zip(&weights)
            .map(|((size, value), weight)| weight * (size + value.abs()))
            .sum();
        if promised.abs() <= negligible + 8.0 * f64::EPSILON * rounding {
            return Attempt::NothingPromised;
        }
        let gains = |trial: &Evaluated| {
            promised > 0.0
                && trial.objective.is_finite()
                && here.objective - trial.objective + relief(&trial.values)
                    >= SUFFICIENT_GAIN * promised
        };
        let trial = self.moved(&here.point, step);
        if gains(&trial) {
            return Attempt::Taken(trial);
        }
        if count == 0 || !trial.values.iter().all(|value| value.is_finite()) {
            return Attempt::Refused;
        }
        (0..count).for_each(|k| program.rows[k].value += trial.values[k] - linear[k]);
        let corrected = program
            .solve()
            .map(|corrected| self.moved(&here.point, &corrected.step));
        corrected
            .filter(gains)
            .map_or(Attempt::Refused, Attempt::Taken)
    }

    /// Descends from `start`. The first step moves no variable by more than `reach` of its range.
    pub(super) fn solve(&mut self, start: Evaluated, reach: f64) -> Stationary {
        let multipliers = vec![0.0; start.values.len()];
        let is_defined = start
            .values
            .iter()
            .chain([&start.objective])
            .all(|value| value.is_finite());
        let mut found = Stationary {
            at: start,
            multipliers,
            objective_change: ObjectiveChange::default(),
            steps: 0,
            is_settled: true,
        };
        if self.reals.is_empty() || !is_defined {
            return found;
        }
        found = self.descend(found, reach, false);
        // A problem file's variables have no units, so a well may be far narrower than its box.
        let point = &found.at.point;
        if matches!(self.problem.units, Units::Arbitrary(_))
            && self.lengths(point, true) != self.lengths(point, false)
        {
            found = self.descend(found, reach, true);
        }
        found
    }

    fn descend(&mut self, from: Stationary, reach: f64, is_magnified: bool) -> Stationary {
        let first_radii: Vec<f64> = self.reals.iter().map(|&k| reach * self.range(k)).collect();
        let Stationary {
            at,
            multipliers,
            mut objective_change,
            mut steps,
            ..
        } = from;
        let mut descent = Descent {
            here: at,
            multipliers,
            radii: first_radii.clone(),
            fineness: 0,
            is_magnified,
        };
        let mut expansion = None;
        // Whether the last program promised nothing, and whether a refused step has narrowed the region.
        let (mut was_still, mut is_narrowed) = (false, false);
        let is_settled = (0..MOST_ITERATIONS).any(|_| {
            let expanded = expansion.get_or_insert_with(|| self.expand(&descent));
            if !is_magnified {
                objective_change = self.objective_change(expanded, &descent.here.point);
            }
            let mut program = self.program(&descent, expanded);
            let Some(solution) = solve_convexified(&mut program) else {
                return true;
            };
            let objective = descent.here.objective;
            let negligible = NEGLIGIBLE_GAIN * objective_change.scale_of(objective)
                + 4.0 * f64::EPSILON * objective.abs();
            let attempt = self.attempt(&descent.here, &mut program, &solution, negligible);
            // The first program has no multipliers for its Hessian, so a second must confirm it.
            let is_confirmed = was_still || descent.multipliers.is_empty();
            was_still = matches!(attempt, Attempt::NothingPromised);
            let count = descent.multipliers.len();
            descent
                .multipliers
                .copy_from_slice(&solution.multipliers[..count]);
            let shares = solution
                .step
                .iter()
                .zip(&program.lengths)
                .map(|(step, length)| step.abs() / length);
            let longest = shares.fold(0.0, f64::max);
            match attempt {
                Attempt::Taken(next) => {
                    (descent.here, expansion, steps) = (next, None, steps + 1);
                    for (radius, step) in descent.radii.iter_mut().zip(&solution.step) {
                        *radius = radius.max(TRUST_FACTOR * step.abs());
                    }
                }
                Attempt::Refused if longest > 1e-3 * DIFFERENCE_STEPS[descent.fineness] => {
                    is_narrowed = true;
                    for (radius, length) in descent.radii.iter_mut().zip(&program.lengths) {
                        *radius = radius.min(length * longest / TRUST_FACTOR);
                    }
                }
                Attempt::NothingPromised if !is_confirmed => {}
                Attempt::NothingPromised if !is_narrowed => return true,
                _ if descent.fineness + 1 == DIFFERENCE_STEPS.len() => return true,
                _ => {
                    (descent.fineness, descent.radii) = (descent.fineness + 1, first_radii.clone());
                    (expansion, was_still, is_narrowed) = (None, false, false);
                }
            }
            false
        });
        Stationary {
            at: descent.here,
            multipliers: descent.multipliers,
            objective_change,
            steps,
            is_settled,
        }
    }
}

/// Adds to the Hessian's diagonal until the program is convex where its constraints allow a move
/// (Levenberg's damping).
fn solve_convexified(program: &mut QuadraticProgram) -> Option<Solution> {
    let undamped = program.hessian.len();
    std::iter::once(0.0)
        .chain((-6..=20).map(|power| 10f64.powi(power)))
        .find_map(|damping| {
            program.hessian.truncate(undamped);
            program
                .hessian
                .extend(
                    program
                        .lengths
                        .iter()
                        .enumerate()
                        .map(|(column, length)| Entry {
                            variables: [column; 2],
                            value: damping * program.objective_size / length.powi(2),
                        }),
                );
            program.solve()
        })
}
