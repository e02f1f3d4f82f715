//! Exact first and second derivatives of a problem, as lists of the entries that may not be 0.

use super::Quantity;
use crate::support::elimination::Entry;

/// One first derivative. Entries in the same place add up.
#[derive(Clone, Copy)]
pub(crate) struct Slope {
    /// Row 0 is the objective, and row k + 1 is constraint k.
    pub(crate) row: usize,
    pub(crate) variable: usize,
    pub(crate) value: f64,
}

#[derive(Default)]
pub(crate) struct Derivatives {
    pub(crate) slopes: Vec<Slope>,
    /// The Hessian of the weighted sum of the rows.
    pub(crate) curvatures: Vec<Entry>,
}

pub(crate) trait Differentiable: Sync {
    /// `weights` has one number for each row. The objective's kinks are left out. The entries lie in the same
    /// places at every point, so that one order of elimination serves a whole solve.
    fn derivatives(&self, point: &[f64], weights: &[f64]) -> Derivatives;
}

impl Derivatives {
    pub(crate) fn add_slope(&mut self, row: usize, quantity: Quantity, value: f64) {
        if let Quantity::Free(id) = quantity {
            self.slopes.push(Slope {
                row,
                variable: id.index(),
                value,
            });
        }
    }

    pub(crate) fn add_curvature(&mut self, quantities: [Quantity; 2], value: f64) {
        if let [Quantity::Free(one), Quantity::Free(other)] = quantities {
            self.curvatures.push(Entry {
                variables: [one.index(), other.index()],
                value,
            });
        }
    }
}

/// A point that meets the first-order conditions, and each constraint's Lagrange multiplier there.
#[derive(Debug, Clone)]
pub(crate) struct Multipliers {
    pub(crate) point: Vec<f64>,
    pub(crate) values: Vec<f64>,
}
