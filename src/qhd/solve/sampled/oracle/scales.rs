//! What a run on every variable may know of F's derivatives: the diagonal and the row sums of the curvature, and the norms of
//! gradients. No direction leaves this module.

use super::derivatives::RowSlope;
use super::landscape::{Landscape, Position};
use crate::model::problem::{OBJECTIVE_ROW, Weight};
use std::collections::BTreeMap;

/// A curvature under this share of the usual one across the box may be only the rounding of its differences.
const STRAIGHT: f64 = 1e-6;

/// Each pass brings the row sums nearer to equal. The lengths are safe after any number.
const BALANCING_PASSES: usize = 3;

pub(crate) struct Scales {
    /// Each variable's length d, which is 0 for a fixed one. In `y = x / d` no row sum of the curvature's sizes is over 1, and so
    /// no eigenvalue is (Gershgorin).
    pub(crate) lengths: Vec<f64>,
    /// The norm of F's gradient in y.
    pub(crate) gradient_norm: f64,
}

impl Landscape {
    /// For each row, its variables and the squares of its slopes along them. An inequality that is slack has those that it will have
    /// where it binds: `c'^2 - 2 c c''`, if it is quadratic.
    pub(crate) fn squared_slopes(
        &self,
        position: &Position,
        weights: &[Weight],
        evaluations: &mut u64,
    ) -> Vec<Vec<(usize, f64)>> {
        let rows = self
            .derivatives_with(position, weights, &|_| 0.0, evaluations)
            .rows;
        let of_row = |(row, slopes): (usize, Vec<RowSlope>)| {
            let slack = if self.rows[row].prices[0] == 0.0 {
                -position.values[row].min(0.0)
            } else {
                0.0
            };
            slopes
                .iter()
                .map(|own| {
                    (
                        own.variable,
                        own.slope.powi(2) + 2.0 * slack * own.curvature.max(0.0),
                    )
                })
                .collect()
        };
        rows.into_iter().enumerate().map(of_row).collect()
    }

    /// F's curvature along each variable, without its bounds and kinks.
    pub(crate) fn diagonal(
        &self,
        position: &Position,
        weights: &[Weight],
        evaluations: &mut u64,
    ) -> Vec<f64> {
        let (sizes, _) = self.curvature_sizes(position, weights, false, evaluations);
        (0..self.variables.len())
            .map(|own| sizes.get(&[own; 2]).copied().unwrap_or(0.0))
            .collect()
    }

    pub(crate) fn scales(
        &self,
        position: &Position,
        weights: &[Weight],
        evaluations: &mut u64,
    ) -> Scales {
        let (sizes, gradient) = self.curvature_sizes(position, weights, true, evaluations);
        let row_sums = |lengths: &[f64]| {
            let mut sums = vec![0.0; lengths.len()];
            for (&[one, other], size) in &sizes {
                let scaled = size * lengths[one] * lengths[other];
                sums[one] += scaled;
                sums[other] += if one == other { 0.0 } else { scaled };
            }
            sums
        };
        let from_diagonal = |own| sizes.get(&[own; 2]).map_or(0.0, |size| size.sqrt().recip());
        let mut lengths: Vec<f64> = (0..self.variables.len()).map(from_diagonal).collect();
        for _ in 0..BALANCING_PASSES {
            let sums = row_sums(&lengths);
            self.free_variables()
                .for_each(|own| lengths[own] /= sums[own].sqrt());
        }
        let largest = row_sums(&lengths).into_iter().fold(0.0, f64::max);
        lengths
            .iter_mut()
            .for_each(|length| *length /= largest.sqrt());
        let gradient_norm = gradient
            .iter()
            .zip(&lengths)
            .fold(0.0, |norm, (slope, length)| (slope * length).hypot(norm));
        Scales {
            lengths,
            gradient_norm,
        }
    }

    /// The size of each entry of the curvature, and the gradient. Every inequality of F counts as binding, since a run may come to it.
    /// A variable meets its bounds and kinks one at a time, so only the stiffest of them counts.
    fn curvature_sizes(
        &self,
        position: &Position,
        weights: &[Weight],
        with_hinges: bool,
        evaluations: &mut u64,
    ) -> (BTreeMap<[usize; 2], f64>, Vec<f64>) {
        let constraints = OBJECTIVE_ROW + 1..self.rows.len() - self.hinges.len();
        let stiffness = |row| {
            if constraints.contains(&row) {
                weights[row].rho
            } else {
                0.0
            }
        };
        let derivatives = self.derivatives_with(position, weights, &stiffness, evaluations);
        let mut sizes = BTreeMap::new();
        for entry in derivatives.curvature {
            let [one, other] = entry.variables;
            *sizes.entry([one.min(other), one.max(other)]).or_insert(0.0) += entry.value;
        }
        sizes
            .values_mut()
            .for_each(|size: &mut f64| *size = size.abs());
        let mut added: Vec<f64> = vec![0.0; self.variables.len()];
        for hinge in self.hinges.iter().filter(|_| with_hinges) {
            added[hinge.variable] = added[hinge.variable].max(weights[hinge.row].rho);
        }
        for own in self.free_variables() {
            let size = sizes.entry([own; 2]).or_insert(0.0);
            // Where F is straight, the objective's usual size across the box stands in for its curvature.
            let of_the_box = self.rows[OBJECTIVE_ROW].size / self.range(own).powi(2);
            *size = if *size > STRAIGHT * of_the_box {
                *size
            } else {
                of_the_box
            } + added[own];
        }
        (sizes, derivatives.gradient)
    }
}
