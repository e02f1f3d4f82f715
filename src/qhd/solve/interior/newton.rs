//! The Newton system of the barrier problem, `[H + D, J^T; J, 0] [dx; dy] = right side`, where D is the barrier's
//! curvature. Its unknowns are the columns, and then the constraints' multipliers.

use crate::model::problem::{Derivatives, OBJECTIVE_ROW};
use crate::support::elimination::{Elimination, Entry, Factors};

/// The factorisation does not pivot, so the constraints' diagonal is minus this. Refinement takes its effect out again.
/// A much smaller one lets rounding change the signs of pivots.
const REGULARISATION: f64 = 1e-7;

/// The shifts of H's diagonal that correct the inertia (Wächter and Biegler, algorithm IC).
const FIRST_SHIFT: f64 = 1e-4;
const LEAST_SHIFT: f64 = 1e-9;
const LARGEST_SHIFT: f64 = 1e12;
const SHIFT_GROWTH: f64 = 8.0;
const SHIFT_DECAY: f64 = 3.0;

const MOST_REFINEMENTS: usize = 8;

/// Refinement ends once the residual is this share of the right side.
const REFINED: f64 = 1e-10;

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// The entries of H and J.
pub(super) fn matrix(derivatives: Derivatives, columns: usize) -> Vec<Entry> {
    let of_constraints = derivatives
        .slopes
        .iter()
        .filter(|slope| slope.row != OBJECTIVE_ROW);
    let mut entries = derivatives.curvatures;
    entries.extend(of_constraints.map(|slope| Entry {
        variables: [slope.variable, columns + slope.row - 1],
        value: slope.value,
    }));
    entries
}

pub(super) fn elimination(matrix: &[Entry], unknowns: usize) -> Elimination {
    let couplings = matrix.iter().map(|entry| entry.variables.to_vec());
    Elimination::new(unknowns, 0..unknowns, couplings.collect())
}

pub(super) struct NewtonSystem<'a> {
    matrix: Vec<Entry>,
    /// D, with the shift.
    diagonal: Vec<f64>,
    factors: Factors<'a>,
    pub(super) shift: f64,
}

impl<'a> NewtonSystem<'a> {
    /// Shifts H until it is positive along the constraints. `last_shift` is the last shift that was needed, or 0.
    pub(super) fn factorise(
        elimination: &'a Elimination,
        matrix: Vec<Entry>,
        barrier: &[f64],
        last_shift: f64,
    ) -> Option<Self> {
        let constraints = elimination.variables.len() - barrier.len();
        let first = if last_shift > LEAST_SHIFT {
            last_shift / SHIFT_DECAY
        } else {
            FIRST_SHIFT
        };
        let growing = std::iter::successors(Some(first), |shift| Some(shift * SHIFT_GROWTH));
        let mut shifts = [LEAST_SHIFT]
            .into_iter()
            .chain(growing.take_while(|&shift| shift < LARGEST_SHIFT));
        let (factors, shift) = shifts.find_map(|shift| {
            let diagonal = |unknown: usize| {
                barrier
                    .get(unknown)
                    .map_or(-REGULARISATION, |own| own + shift)
            };
            Some((
                elimination.factorise_with_inertia(&matrix, &diagonal, constraints)?,
                shift,
            ))
        })?;
        Some(Self {
            matrix,
            diagonal: barrier.iter().map(|own| own + shift).collect(),
            factors,
            shift: if shift > LEAST_SHIFT { shift } else { 0.0 },
        })
    }

    fn residual(&self, right_side: &[f64], solution: &[f64]) -> Vec<f64> {
        let mut residual = right_side.to_vec();
        for (unknown, own) in self.diagonal.iter().enumerate() {
            residual[unknown] -= own * solution[unknown];
        }
        for &Entry {
            variables: [one, other],
            value,
        } in &self.matrix
        {
            residual[one] -= value * solution[other];
            if one != other {
                residual[other] -= value * solution[one];
            }
        }
        residual
    }

    /// Solves the system, and refines the solution for as long as that halves the residual.
    pub(super) fn solve(&self, right_side: &[f64]) -> Vec<f64> {
        let mut solution = self.factors.solve(right_side);
        let mut residual = self.residual(right_side, &solution);
        for _ in 0..MOST_REFINEMENTS {
            if largest(&residual) <= REFINED * largest(right_side) {
                break;
            }
            let mut refined = self.factors.solve(&residual);
            refined
                .iter_mut()
                .zip(&solution)
                .for_each(|(sum, part)| *sum += part);
            let left = self.residual(right_side, &refined);
            if largest(&left) > largest(&residual) / 2.0 {
                break;
            }
            (solution, residual) = (refined, left);
        }
        solution
    }
}
