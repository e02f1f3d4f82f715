//! An optimisation problem as QHD sees it: boxed variables and one potential, held symbolically.

mod bounds;
mod constrained;
mod curve;
mod derivatives;
mod feasibility;
mod graph;
mod leaves;
mod parts;
mod penalty;
mod polynomial;
mod potential;
mod range;
mod round;
mod separable;
#[cfg(test)]
pub(crate) mod testing;
mod variable;
mod whole_run;

pub(crate) use constrained::{ConstrainedProblem, Constraint, Sense, Slack, Units, Values};
pub(crate) use curve::{Curve, MOST_DEGREE, Smooth, Wave};
pub(crate) use derivatives::{Derivatives, Differentiable, Multipliers, Slope};
pub(crate) use feasibility::spread;
pub(crate) use graph::{Index, Node, Operation, Shared, TableValues};
pub(crate) use leaves::{Leaves, MOST_TABULATED_POINTS};
pub(crate) use parts::{Expanded, Form, Parts, PartsMaker};
pub(crate) use penalty::{Penalty, Weight};
pub(crate) use polynomial::{Factor, Polynomial, Term};
pub(crate) use potential::{Formula, Potential, TabulatedTerm};
pub(crate) use round::Round;
pub(crate) use separable::{Element, Kink, OBJECTIVE_ROW, SeparableProblem, boxes_of};
pub(crate) use variable::{
    ChosenBound, MOST_LISTED_POINTS, Quantity, Variable, VariableId, VariableSet, Variables,
    describe_point,
};
pub(crate) use whole_run::{
    Hinge, MOST_REGISTER_BITS, MOST_RUN_STEPS, Prediction, RunRegister, WholeRun,
};

use crate::support::wide::Wide;
use num_complex::Complex;
use rustc_hash::FxHashMap;

/// A function of some variables' values.
pub(crate) type PointFunction = Box<dyn Fn(&[f64]) -> f64 + Send + Sync>;

pub(crate) struct PenalisedProblem {
    pub(crate) variables: Vec<Variable>,
    pub(crate) potential: Potential,
    /// F again, from its definition and without the symbolic expansion.
    pub(crate) direct: PointFunction,
    /// `None` where F is known only as tables.
    pub(crate) parts: Option<PartsMaker>,
}

/// Some terms, and the variables that they are of.
#[derive(Clone, Copy)]
pub(crate) struct Summands<'a> {
    pub(crate) variables: &'a [Variable],
    pub(crate) potential: &'a Potential,
}

impl PenalisedProblem {
    pub(crate) fn summands(&self) -> Summands<'_> {
        Summands {
            variables: &self.variables,
            potential: &self.potential,
        }
    }

    /// F from its definition, at a grid index for each variable. `points` has the size of each one's grid.
    pub(crate) fn at_grid_point(&self, indices: &[usize], points: &[usize]) -> f64 {
        let coordinate =
            |(place, variable): (usize, &Variable)| variable.point(indices[place], points[place]);
        (self.direct)(
            &self
                .variables
                .iter()
                .enumerate()
                .map(coordinate)
                .collect::<Vec<_>>(),
        )
    }

    /// The same in wide numbers, from F's expansion, as a function of the grid indices.
    pub(crate) fn exactly_on<'a>(
        &'a self,
        points: &'a [usize],
    ) -> impl Fn(&[usize]) -> Wide + Sync + 'a {
        let coefficients = self.potential.exact_coefficients();
        move |indices| {
            crate::support::context::checkpoint();
            let mut known = FxHashMap::<Factor, Complex<Wide>>::default();
            let mut sum = Wide::ZERO;
            for (term, &coefficient) in self.potential.terms.iter().zip(&coefficients) {
                let values = term.factors.iter().map(|&factor| {
                    let place = factor.variable.index();
                    *known.entry(factor).or_insert_with(|| {
                        factor.at(self.variables[place].exact_point(indices[place], points[place]))
                    })
                });
                sum += values
                    .fold(coefficient, |product, value| product * value)
                    .re;
            }
            for table in &self.potential.tables {
                sum += table.exactly_at(
                    &self.variables,
                    points,
                    table.variables.iter().map(|id| indices[id.index()]),
                );
            }
            sum
        }
    }
}
