//! The check of a point before any solver calls it a minimum, or calls its problem infeasible. It shares
//! no step and no stopping rule with those solvers.
//!
//! The real variables must meet the first-order conditions, which `reals` solves from the point. No move
//! of one integer by one may gain either, with the real variables solved again. A point counts as better
//! only by direct evaluation. The check can go on from a better point, and then counts that as help.

mod expansion;
mod quadratic;
mod reals;
#[cfg(test)]
mod tests;

use super::{Answer, Stop};
use crate::model::problem::{ConstrainedProblem, Multipliers, SeparableProblem};
use crate::support::random::{DEFAULT_SEED, seeded};
use reals::{RealSolver, Stationary};
use serde::Serialize;

/// The check's first step moves no real variable by more than this share of its range, so that it stays
/// in the point's own basin.
const FIRST_REACH: f64 = 1e-3;

/// A gain or a move counts from this many times the tolerance, within these limits.
const SLACK: f64 = 10.0;
const LEAST_AND_MOST_SLACK: [f64; 2] = [1e-6, 1e-3];

/// Two points whose real variables have both been solved differ from this share of the objective.
const SOLVED_SLACK: f64 = 1e-9;

/// Multipliers are confirmed if no move of 1 gains this share of the objective, to first order.
const CONFIRMED: f64 = 1e-5;

/// Two integers are also moved together, if there are no more than so many. Each such move solves the
/// real variables again, so the limit is lower where there are any.
const MOST_PAIRED_INTEGERS: usize = 100;
const MOST_PAIRED_INTEGERS_BESIDE_REALS: usize = 24;

/// A descent that still gains after this many moves of integers ends as not a minimum.
const MOST_INTEGER_MOVES: u64 = 10_000;

/// A problem is called infeasible only if the check finds no feasible point from the solver's own point,
/// nor from so many random ones.
const STARTS_FOR_FEASIBILITY: usize = 4;

/// What the check of a solve's point took, and how far it moved that point.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct ClassicalHelp {
    /// How often the check moved the answer to a better point. At 0 the answer is the solver's own.
    pub moves: u64,
    /// The moves that changed an integer.
    pub integer_moves: u64,
    /// The moves that changed only real variables. Each is one Newton step.
    pub real_moves: u64,
    /// The check's evaluations of the objective and the constraints, whether it moved the answer or not.
    pub evaluations: u64,
    /// The solver's own answer, if the check has moved it.
    pub before: Option<Answer>,
}

/// A solver's answer, and why it stopped, once both have been checked.
pub(crate) struct Checked {
    pub(crate) answer: Answer,
    pub(crate) stop: Stop,
    pub(crate) help: ClassicalHelp,
    /// Those of the nearest point that meets the first-order conditions, if the check has found one.
    pub(crate) multipliers: Option<Multipliers>,
}

impl Checked {
    /// An answer that the check has not moved, and has no multipliers for.
    pub(crate) fn unmoved(answer: Answer, stop: Stop, evaluations: u64) -> Self {
        Self {
            answer,
            stop,
            help: ClassicalHelp {
                evaluations,
                ..ClassicalHelp::default()
            },
            multipliers: None,
        }
    }
}

/// A point with its real variables solved.
struct Candidate {
    solved: Stationary,
    /// This is 0 if the point is feasible, and otherwise the sum of the constraints' relative violations.
    shortfall: f64,
}

pub(crate) struct Check<'a> {
    solver: RealSolver<'a>,
    integers: Vec<usize>,
    tolerance: f64,
    /// Whether it may move the point, and so can hold it to a stricter standard at no risk to the verdict.
    may_help: bool,
    help: ClassicalHelp,
    multipliers: Option<Multipliers>,
}

impl<'a> Check<'a> {
    pub(crate) fn new(
        problem: &'a ConstrainedProblem,
        separable: &'a SeparableProblem,
        tolerance: f64,
    ) -> Self {
        let is_integer = |&k: &usize| {
            problem.variables[k]
                .values()
                .is_some_and(|values| values > 1)
        };
        Self {
            solver: RealSolver::new(problem, separable),
            integers: (0..problem.variables.len()).filter(is_integer).collect(),
            tolerance,
            may_help: true,
            help: ClassicalHelp::default(),
            multipliers: None,
        }
    }

    /// Corrects a solver's verdict, and leaves its point where it is.
    pub(crate) fn judge(mut self, answer: Answer, stop: Stop) -> Checked {
        self.may_help = false;
        let checked = self.go_on(answer.clone(), stop);
        let stop = match (checked.help.moves, stop) {
            (0, _) => checked.stop,
            (_, Stop::Converged | Stop::NotAMinimum) => Stop::NotAMinimum,
            _ => Stop::Stalled,
        };
        Checked {
            multipliers: checked.multipliers,
            ..Checked::unmoved(answer, stop, checked.help.evaluations)
        }
    }

    /// Checks a solver's verdict, and goes on from any better point that it finds. A solver that was cut
    /// short has made no claim, and is not checked.
    pub(crate) fn go_on(mut self, answer: Answer, stop: Stop) -> Checked {
        let problem = self.solver.problem;
        let is_claim = matches!(
            stop,
            Stop::Converged | Stop::NotAMinimum | Stop::Infeasible | Stop::NoFeasiblePoint
        );
        if !is_claim {
            return Checked::unmoved(answer, stop, 0);
        }
        let mut random = seeded(DEFAULT_SEED);
        let others = (0..STARTS_FOR_FEASIBILITY).map(|_| problem.random_point(&mut random));
        let feasible = std::iter::once(answer.point())
            .chain(others)
            .enumerate()
            .find_map(|(start, point)| {
                // A fresh start is itself a move.
                (self.help.integer_moves, self.help.real_moves) = (0, u64::from(start > 0));
                self.descend(point)
            });
        let evaluations = self.solver.evaluations;
        let Some((point, is_minimum)) = feasible else {
            return Checked::unmoved(answer, stop, evaluations);
        };
        let moves = self.help.integer_moves + self.help.real_moves;
        Checked {
            answer: if moves == 0 {
                answer.clone()
            } else {
                Answer::at(problem, &point, answer.evaluations)
            },
            stop: if is_minimum {
                Stop::Converged
            } else {
                Stop::NotAMinimum
            },
            help: ClassicalHelp {
                moves,
                evaluations,
                before: (moves > 0).then_some(answer),
                ..self.help
            },
            multipliers: self.multipliers,
        }
    }

    /// Tests a solver's own multipliers, with the elements' gradients, which are apart from that solver's derivatives. No
    /// move of one variable within its bounds may lower the Lagrangian, and no multiplier may belong to a slack limit.
    pub(crate) fn confirms(&self, Multipliers { point, values }: &Multipliers) -> bool {
        let (problem, separable) = (self.solver.problem, self.solver.separable);
        let prices = [&[1.0], &values[..]].concat();
        let mut gradient = vec![0.0; point.len()];
        for add in separable
            .elements
            .iter()
            .filter_map(|element| element.add_gradient.as_ref())
        {
            add(point, &prices, &mut gradient);
        }
        let (objective, sides) = problem.at(point);
        let largest_price = values
            .iter()
            .fold(separable.sizes[0], |most, price| price.abs().max(most));
        let most_gain = CONFIRMED * objective.abs().max(largest_price);
        // The slopes just below each variable's value, and just above it.
        let mut slopes: Vec<[f64; 2]> = gradient.iter().map(|&slope| [slope; 2]).collect();
        for kink in &separable.kinks {
            let past = point[kink.variable] - kink.at;
            slopes[kink.variable][0] += kink.rise * f64::from(past > FIRST_REACH);
            slopes[kink.variable][1] += kink.rise * f64::from(past > -FIRST_REACH);
        }
        let is_stationary = self.solver.reals.iter().all(|&k| {
            let ([below, above], [lower, upper]) = (slopes[k], separable.bounds[k]);
            below * (point[k] - lower).min(1.0) <= most_gain
                && -above * (upper - point[k]).min(1.0) <= most_gain
        });
        let mut limits = problem
            .constraints
            .iter()
            .zip(sides.iter().zip(values))
            .filter(|own| !own.0.is_equality);
        is_stationary
            && problem.is_feasible(point, &sides, self.tolerance)
            && limits.all(|(_, (side, multiplier))| {
                (side * multiplier).abs() <= most_gain && *multiplier >= -most_gain
            })
    }

    /// The check's own method as a solver, from this point: the classical counterpart of a solver that
    /// takes the same first and second derivatives.
    pub(crate) fn solve_from(mut self, point: Vec<f64>) -> Answer {
        let found = self.descend(point.clone()).map_or(point, |found| found.0);
        Answer::at(self.solver.problem, &found, self.solver.evaluations)
    }

    /// Returns the feasible point that it ends at, if any, and whether that is a local minimum.
    fn descend(&mut self, start: Vec<f64>) -> Option<(Vec<f64>, bool)> {
        let start = self.solver.evaluate(start);
        let start_shortfall = self.shortfall(&start);
        let reach = if start_shortfall == 0.0 {
            FIRST_REACH
        } else {
            1.0
        };
        let mut best = self.solved(start.point.clone(), reach);
        let mut is_settled = best.solved.is_settled;
        self.multipliers = Some(Multipliers {
            point: best.solved.at.point.clone(),
            values: best.solved.multipliers.clone(),
        });
        let own = Candidate {
            solved: Stationary {
                at: start,
                multipliers: best.solved.multipliers.clone(),
                ..best.solved
            },
            shortfall: start_shortfall,
        };
        if self.refutes(&best, &own) {
            self.help.real_moves += best.solved.steps;
        } else {
            // A descent that found nothing better is no evidence against the point, though it had not settled.
            is_settled = true;
            best = if best.shortfall <= own.shortfall {
                best
            } else {
                own
            };
        }
        while self.help.integer_moves < MOST_INTEGER_MOVES {
            let moves_before = self.help.integer_moves;
            self.move_integers(&mut best);
            if self.help.integer_moves == moves_before {
                return (best.shortfall == 0.0).then_some((best.solved.at.point, is_settled));
            }
            is_settled = best.solved.is_settled;
        }
        (best.shortfall == 0.0).then_some((best.solved.at.point, false))
    }

    /// Takes every move of one integer that gains. If none does, it takes the first move of two that gains.
    fn move_integers(&mut self, best: &mut Candidate) {
        let singles: Vec<(usize, f64)> = self
            .integers
            .iter()
            .flat_map(|&k| [(k, -1.0), (k, 1.0)])
            .collect();
        let mut has_moved = false;
        for &single in &singles {
            has_moved |= self.move_along(&[single], best);
        }
        let most = if self.solver.reals.is_empty() {
            MOST_PAIRED_INTEGERS
        } else {
            MOST_PAIRED_INTEGERS_BESIDE_REALS
        };
        if !has_moved && self.integers.len() <= most {
            let pairs = singles
                .iter()
                .flat_map(|&one| singles.iter().map(move |&other| [one, other]));
            pairs
                .filter(|[one, other]| one.0 < other.0)
                .any(|pair| self.move_along(&pair, best));
        }
    }

    /// Moves some integers in a direction, twice as far each time, for as long as that gains.
    fn move_along(&mut self, direction: &[(usize, f64)], best: &mut Candidate) -> bool {
        let variables = &self.solver.problem.variables;
        let mut length = 1.0;
        loop {
            let mut point = best.solved.at.point.clone();
            direction
                .iter()
                .for_each(|&(k, sign)| point[k] += sign * length);
            let is_inside = direction
                .iter()
                .all(|&(k, _)| (variables[k].lower..=variables[k].upper).contains(&point[k]));
            match is_inside.then(|| self.solved(point, 1.0)) {
                Some(moved) if self.gains(&moved, best, SOLVED_SLACK) => *best = moved,
                _ => return length > 1.0,
            }
            self.help.integer_moves += 1;
            length *= 2.0;
        }
    }

    fn solved(&mut self, point: Vec<f64>, reach: f64) -> Candidate {
        let start = self.solver.evaluate(point);
        let solved = self.solver.solve(start, reach);
        Candidate {
            shortfall: self.shortfall(&solved.at),
            solved,
        }
    }

    fn shortfall(&self, at: &reals::Evaluated) -> f64 {
        let problem = self.solver.problem;
        if !at.objective.is_finite() {
            return f64::INFINITY;
        }
        if problem.is_feasible(&at.point, &at.values, self.tolerance) {
            return 0.0;
        }
        let misses = problem
            .constraints
            .iter()
            .zip(&at.values)
            .map(|(constraint, &value)| constraint.miss(value));
        misses
            .enumerate()
            .map(|(k, miss)| miss / problem.size_of(k))
            .sum()
    }

    fn slack(&self) -> f64 {
        (SLACK * self.tolerance).clamp(LEAST_AND_MOST_SLACK[0], LEAST_AND_MOST_SLACK[1])
    }

    /// Whether `new` is better than `old`, by more than `slack` of the objective and by more than rounding
    /// and the constraints' misses can explain.
    fn gains(&self, new: &Candidate, old: &Candidate, slack: f64) -> bool {
        if new.shortfall > 0.0 || old.shortfall > 0.0 {
            return new.shortfall < (1.0 - 1e-9) * old.shortfall;
        }
        // To first order, missing a constraint changes the objective by the miss times its multiplier.
        let worth_of_misses = |Stationary {
                                   at, multipliers, ..
                               }: &Stationary|
         -> f64 {
            let constraints = self
                .solver
                .problem
                .constraints
                .iter()
                .zip(&at.values)
                .zip(multipliers);
            constraints
                .map(|((constraint, &value), multiplier)| constraint.miss(value) * multiplier.abs())
                .sum()
        };
        let size = old.solved.at.objective.abs();
        let largest_scale = if self.may_help {
            size.max(1.0)
        } else {
            f64::MAX
        };
        let scale = old
            .solved
            .objective_change
            .scale_of(size)
            .min(largest_scale);
        let of_misses =
            (worth_of_misses(&old.solved) + worth_of_misses(&new.solved)).min(self.slack() * scale);
        old.solved.at.objective - new.solved.at.objective
            > slack * scale + of_misses + 64.0 * f64::EPSILON * size
    }

    /// Whether the point that the real variables were solved to shows that the solver's `own` is no minimum.
    fn refutes(&self, solved: &Candidate, own: &Candidate) -> bool {
        if solved.shortfall > 0.0 || own.shortfall > 0.0 {
            return self.gains(solved, own, self.slack());
        }
        let [there, here] = [solved, own].map(|candidate| &candidate.solved.at);
        let unit = |k: usize| self.solver.problem.variables[k].unit_at(here.point[k]);
        let lie_apart = self
            .solver
            .reals
            .iter()
            .any(|&k| (there.point[k] - here.point[k]).abs() > self.slack() * unit(k));
        // In a well far narrower than its box, a move within the tolerance can still change the objective much.
        let is_far_off = (there.objective - here.objective).abs()
            > 2.0 * self.slack() * there.objective.abs().max(1.0);
        (lie_apart && self.gains(solved, own, self.slack())) || (self.may_help && is_far_off)
    }
}
