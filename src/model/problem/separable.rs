//! A problem as sums of elements that each take a few variables (the partially separable form of
//! Griewank and Toint, 1982). A move of some variables then needs only their elements.

use super::{Quantity, Variable};
use smallvec::SmallVec;

/// Adds something to a few of the problem's rows.
pub(crate) struct Element {
    pub(crate) variables: SmallVec<[usize; 4]>,
    /// Row 0 is the objective, and row k + 1 is constraint k.
    pub(crate) rows: SmallVec<[usize; 8]>,
    /// Takes the whole point, and writes one value for each of its rows.
    pub(crate) evaluate: super::constrained::RowWriter,
    /// Its exact slopes. An element that has none is differentiated by central differences.
    pub(crate) add_gradient: Option<GradientAdder>,
}

/// Takes the whole point and a price for every row, and adds the slopes of its own priced values into the gradient.
pub(crate) type GradientAdder = Box<dyn Fn(&[f64], &[f64], &mut [f64]) + Send + Sync>;

pub(crate) const OBJECTIVE_ROW: usize = 0;

/// The objective also has `rise * max(0, x - at)`, which no element holds.
pub(crate) struct Kink {
    pub(crate) variable: usize,
    pub(crate) at: f64,
    pub(crate) rise: f64,
}

pub(crate) struct SeparableProblem {
    pub(crate) elements: Vec<Element>,
    pub(crate) kinks: Vec<Kink>,
    /// Each variable's box as the user states it. An end that the user leaves open is infinite here.
    pub(crate) bounds: Vec<[f64; 2]>,
    /// A change of each row that counts as large.
    pub(crate) sizes: Vec<f64>,
    /// Whether distant basins may hold a better minimum, so that the whole box is worth a look.
    pub(crate) may_have_many_minima: bool,
}

impl Element {
    pub(crate) fn of_one_row(
        row: usize,
        variables: impl IntoIterator<Item = usize>,
        value: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let evaluate = Box::new(move |point: &[f64], values: &mut [f64]| values[0] = value(point));
        Self {
            variables: variables.into_iter().collect(),
            rows: smallvec::smallvec![row],
            evaluate,
            add_gradient: None,
        }
    }

    /// Gives an element of one row its constant slope along each of these quantities.
    pub(crate) fn with_slopes<const N: usize>(self, slopes: [(f64, Quantity); N]) -> Self {
        let row = self.rows[0];
        self.with_gradient(move |_, prices, gradient| {
            for (slope, quantity) in slopes {
                quantity.add_to(gradient, prices[row] * slope);
            }
        })
    }

    pub(crate) fn with_gradient(
        self,
        add: impl Fn(&[f64], &[f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        Self {
            add_gradient: Some(Box::new(add)),
            ..self
        }
    }
}

pub(crate) fn boxes_of(variables: &[Variable]) -> Vec<[f64; 2]> {
    variables
        .iter()
        .map(|variable| [variable.lower, variable.upper])
        .collect()
}
