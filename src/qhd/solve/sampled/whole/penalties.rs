//! The first penalty of each row, and the unit that its residual is measured in.

use crate::model::problem::{ConstrainedProblem, OBJECTIVE_ROW, Units, Weight};
use crate::qhd::solve::sampled::oracle::{Landscape, Position};

/// A row that is off by its own size starts at half this many times the objective's size. On the tuning cases, half or twice this
/// changes the steps by up to a third.
const FIRST_PENALTY: f64 = 8.0;

/// A limit, a bound or a kink first adds this share to the curvature along its variables. From 0.1 to 1 it matters little.
const SHARE_OF_THE_CURVATURE: f64 = 0.3;

pub(super) struct FirstPenalties {
    pub(super) weights: Vec<Weight>,
    /// The residual of each row that counts as much as a violation of 1 does.
    pub(super) units: Vec<f64>,
}

impl FirstPenalties {
    /// A given `rho` is for every constraint.
    pub(super) fn new(
        problem: &ConstrainedProblem,
        landscape: &Landscape,
        start: &Position,
        rho: Option<f64>,
        evaluations: &mut u64,
    ) -> Self {
        let usual = FIRST_PENALTY * landscape.rows[OBJECTIVE_ROW].size;
        let mut units: Vec<f64> = landscape.rows.iter().map(|row| row.size).collect();
        let from_its_size = |size: &f64| Weight {
            multiplier: 0.0,
            rho: (usual / (size * size)).clamp(1e-100, 1e100),
        };
        let mut weights: Vec<Weight> = units.iter().map(from_its_size).collect();
        weights[OBJECTIVE_ROW] = Weight {
            multiplier: 1.0,
            rho: 1.0,
        };

        // A problem file's sizes are spreads over its box, which hold its slopes already. A power grid's are not.
        let is_per_unit = matches!(problem.units, Units::PerUnit);
        let slopes = landscape.squared_slopes(start, &weights, evaluations);
        let norm = |row: usize| {
            slopes[row].iter().map(|own| own.1).sum::<f64>().sqrt() / landscape.rows[row].size
        };
        let constraints = OBJECTIVE_ROW + 1..=problem.constraints.len();
        let (balances, limits): (Vec<usize>, Vec<usize>) = constraints
            .clone()
            .filter(|&row| is_per_unit && rho.is_none() && norm(row) > 0.0)
            .partition(|&row| problem.constraints[row - 1].is_equality);
        let mut norms: Vec<f64> = balances.iter().map(|&row| norm(row)).collect();
        norms.sort_by(f64::total_cmp);
        balances
            .iter()
            .for_each(|&row| weights[row].rho *= norms[norms.len() / 2] / norm(row));
        limits
            .iter()
            .for_each(|&row| weights[row] = Weight::NEGLIGIBLE);
        constraints.for_each(|row| weights[row].rho = rho.unwrap_or(weights[row].rho));

        let diagonal = landscape.diagonal(start, &weights, evaluations);
        let matching = |row: usize| {
            slopes[row]
                .iter()
                .map(|&(variable, squared)| diagonal[variable] / squared)
                .fold(1e100, f64::min)
        };
        limits
            .into_iter()
            .for_each(|row| weights[row].rho = SHARE_OF_THE_CURVATURE * matching(row));
        for row in landscape.hinges.iter().map(|hinge| hinge.row) {
            // A formula may fall ever faster past its bounds, so those are never softer than a constraint.
            let least = if is_per_unit { 0.0 } else { weights[row].rho };
            weights[row].rho = (SHARE_OF_THE_CURVATURE * matching(row)).max(least);
            // A voltage that is moved back within its bounds unbalances its buses by far more than it moves.
            if is_per_unit {
                units[row] = (usual / matching(row)).sqrt();
            }
        }
        Self { weights, units }
    }
}
