//! Problems that users write as ordinary expressions, in TOML files, and the programs of other solvers.

mod builder;
mod constants;
mod derivatives;
mod exact;
mod expand;
mod expression;
mod file;
mod function;
mod parser;
mod parts;
mod program;
mod reading;
mod scope;
mod series;
mod sheet;
mod slack;
mod syntax;
#[cfg(test)]
mod tests;
mod variables;

use crate::model::problem::{ChosenBound, Element, SeparableProblem, boxes_of};
use crate::model::problem::{
    ConstrainedProblem, Constraint, PenalisedProblem, Penalty, Polynomial, Potential, Quantity,
    Sense, Units, Variable,
};
use crate::support::error::{Error, Result};
pub(crate) use builder::{FormulaBuilder, VariableKind};
use expression::Expression;
pub(crate) use file::read_problem;
use function::{Fold, Function};
use parts::FormulaParts;
pub(crate) use program::{is_lp, is_mps, is_qplib, read_lp, read_mps, read_qplib};
use reading::DataFile;

#[derive(Clone)]
pub(crate) struct Formulas {
    file: String,
    /// Every declared variable, fixed or not. The expressions number them in this order.
    pub(crate) variables: Vec<Variable>,
    pub(crate) has_indexed_variables: bool,
    pub(crate) sense: Sense,
    /// The expression to be minimised, whatever the sense.
    objective: Expression,
    /// Each is `== 0` or `<= 0`.
    constraints: Vec<(Constraint, Expression)>,
    /// The grid that the file asks `solve` to use.
    pub(crate) resolution: Option<usize>,
    pub(crate) data: Vec<DataFile>,
    pub(crate) own_bounds: Vec<ChosenBound>,
}

pub(crate) struct WithSlacks {
    pub(crate) problem: PenalisedProblem,
    /// How many of its variables, the last, are slack variables.
    pub(crate) slacks: usize,
}

/// What the grid and its registers ask of F's form.
#[derive(Clone, Copy)]
pub(crate) struct Tabulation {
    /// A linear inequality over more variables gets a slack variable. `None` is for a grid that nothing tabulates.
    pub(crate) widest_table: Option<usize>,
    /// Whether an integer's register may hold spare values. F then takes those for its largest.
    pub(crate) has_spare_values: bool,
}

#[cfg(test)]
impl Tabulation {
    pub(crate) fn up_to(widest_table: usize) -> Self {
        Self {
            widest_table: Some(widest_table),
            has_spare_values: false,
        }
    }
}

impl Formulas {
    pub(crate) fn has_constraints(&self) -> bool {
        !self.constraints.is_empty()
    }

    pub(crate) fn constrained(&self) -> ConstrainedProblem {
        let (objective, (constraints, sides)): (_, (Vec<_>, Vec<_>)) = (
            self.objective.clone(),
            self.constraints.iter().cloned().unzip(),
        );
        let evaluate = move |point: &[f64], values: &mut [f64]| {
            values
                .iter_mut()
                .zip(&sides)
                .for_each(|(value, side)| *value = side.at(point));
            objective.at(point)
        };
        let variables = self.variables.clone();
        let evaluate = Box::new(evaluate);
        ConstrainedProblem {
            variables,
            constraints,
            slacks: Vec::new(),
            units: Units::PerUnit,
            evaluate,
        }
        .in_arbitrary_units()
    }

    /// One element for each summand of the objective and of each constraint.
    pub(crate) fn separable(&self) -> SeparableProblem {
        let sides =
            std::iter::once(&self.objective).chain(self.constraints.iter().map(|(_, side)| side));
        let elements = sides.enumerate().flat_map(|(row, side)| {
            side.summands().into_iter().map(move |summand| {
                let variables = summand.variables().into_iter().map(|id| id.index());
                Element::of_one_row(row, variables, move |point| summand.at(point))
            })
        });
        let problem = self.constrained();
        let constraint_sizes = (0..self.constraints.len()).map(|k| problem.size_of(k));
        SeparableProblem {
            elements: elements.collect(),
            kinks: Vec::new(),
            bounds: boxes_of(&self.variables),
            sizes: std::iter::once(problem.objective_spread())
                .chain(constraint_sizes)
                .collect(),
            may_have_many_minima: true,
        }
    }

    /// `F = objective + the penalty of each constraint`. Any slack variables come last.
    pub(crate) fn penalised(
        &self,
        penalty: &Penalty,
        tabulation: Tabulation,
    ) -> Result<WithSlacks> {
        use Expression::{Call, Folded, Number, Power, Product, Sum};
        let mut variables = penalty.variables();
        let quantities: Vec<_> = self
            .variables
            .iter()
            .map(|variable| variables.add(variable.clone()))
            .collect();
        let declared = variables.free().len();
        let square = |base| Power(Box::new([base, Number(2.0)]));
        let mut parts = vec![self.objective.substitute(&quantities)];
        let mut slacks = Vec::new();
        for (place, (constraint, side)) in self.constraints.iter().enumerate() {
            let weight = penalty.weight(&constraint.name);
            let side = side.substitute(&quantities);
            let slack = (!constraint.is_equality)
                .then(|| slack::needed_range(&side, variables.free(), tabulation.widest_table?))
                .flatten()
                .map(|range| variables.declare(slack::name(place, &self.variables), 0.0, range));
            slacks.push(slack);
            // Both penalties are a completed square.
            let shifted = if weight.multiplier == 0.0 {
                side
            } else {
                Sum(vec![side, Number(weight.multiplier / weight.rho)])
            };
            let excess = match slack {
                Some(Quantity::Free(id)) => Sum(vec![shifted, Expression::Variable(id)]),
                None if !constraint.is_equality => Call(Function::Excess, Box::new(shifted)),
                _ => shifted,
            };
            parts.push(Product(vec![Number(weight.rho / 2.0), square(excess)]));
            parts.extend(
                (weight.multiplier != 0.0)
                    .then(|| Number(-weight.multiplier.powi(2) / (2.0 * weight.rho))),
            );
        }
        let variables = variables.finish();
        let has_spares = |variable: &Variable| {
            tabulation.has_spare_values
                && variable
                    .values()
                    .is_some_and(|values| !values.is_power_of_two())
        };
        let ceilings: Vec<Option<f64>> = variables
            .iter()
            .map(|own| has_spares(own).then_some(own.upper))
            .collect();
        let whole = Sum(parts).replace_variables(&|id| match ceilings[id.index()] {
            Some(ceiling) => Folded(Fold::Min, vec![Expression::Variable(id), Number(ceiling)]),
            None => Expression::Variable(id),
        });
        let tables = match expand::into_tables(whole.clone(), &variables) {
            Err(_) if tabulation.widest_table.is_none() => whole
                .exact_summands()
                .iter()
                .map(|summand| expand::as_table(summand, summand.variables(), &variables))
                .collect(),
            expanded => expanded.map_err(|cause| Error::in_file(&self.file, cause))?,
        };

        let mut constrained = self.constrained();
        penalty.check_names(&constrained.variables, &constrained.constraints)?;
        let weights: Vec<_> = constrained
            .constraints
            .iter()
            .map(|constraint| penalty.weight(&constraint.name))
            .collect();
        for (constraint, slack) in constrained.constraints.iter_mut().zip(&slacks) {
            constraint.is_equality |= slack.is_some();
        }
        let direct = move |point: &[f64]| {
            let within =
                |(&x, ceiling): (&f64, &Option<f64>)| ceiling.map_or(x, |ceiling| x.min(ceiling));
            let point: &[f64] = &point.iter().zip(&ceilings).map(within).collect::<Vec<_>>();
            let declared: Vec<_> = quantities
                .iter()
                .map(|quantity| quantity.at(point))
                .collect();
            let (objective, mut values) = constrained.at(&declared);
            for (value, slack) in values.iter_mut().zip(&slacks) {
                *value += slack.map_or(0.0, |slack| slack.at(point));
            }
            objective + constrained.penalty(&values, &weights)
        };
        let (file, named) = (self.file.clone(), variables.clone());
        let slacks = variables.len() - declared;
        let problem = PenalisedProblem {
            parts: Some(Box::new(move || {
                Box::new(FormulaParts {
                    file: file.clone(),
                    variables: named.clone(),
                    summands: whole.exact_summands(),
                })
            })),
            variables,
            potential: Potential::new(Polynomial::default(), tables),
            direct: Box::new(direct),
        };
        Ok(WithSlacks { problem, slacks })
    }
}
