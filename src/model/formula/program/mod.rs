//! Linear and quadratic programs, with integers, in the formats of other solvers: LP, MPS and QPLIB.

mod boxes;
mod lp;
mod mps;
mod qplib;
#[cfg(test)]
mod tests;

pub(crate) use lp::{is_lp, read_lp};
pub(crate) use mps::{is_mps, read_mps};
pub(crate) use qplib::{is_qplib, read_qplib};

use super::Formulas;
use super::builder::{FormulaBuilder, MOST_VARIABLES, Objective, VariableKind};
use super::expression::Expression;
use crate::model::problem::{Constraint, Sense, VariableId};
use crate::support::error::{Error, Result, excerpt};
use indexmap::{IndexMap, IndexSet};

const MOST_ROWS: usize = 1 << 18;
const MOST_TERMS: usize = 1 << 21;
const LONGEST_NAME: usize = 255;

/// A bound or a right side of this size stands for none, as it does in CPLEX and HiGHS.
const INFINITE: f64 = 1e20;

const OPEN: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A coefficient times one variable, or times two.
#[derive(Clone, Copy)]
struct Term {
    coefficient: f64,
    first: usize,
    second: Option<usize>,
}

#[derive(Default)]
struct Quadratic {
    constant: f64,
    terms: Vec<Term>,
}

struct Column {
    /// The line that last set a bound, or else that first named it.
    line: usize,
    bounds: [f64; 2],
    is_integer: bool,
}

struct Row {
    name: String,
    side: Quadratic,
    bounds: [f64; 2],
}

struct Program<'a> {
    file: &'a str,
    /// The line that is being read.
    line: usize,
    sense: Sense,
    objective: Quadratic,
    columns: IndexMap<String, Column>,
    rows: Vec<Row>,
    terms: usize,
    warnings: Vec<String>,
}

impl<'a> Program<'a> {
    fn new(file: &'a str) -> Self {
        Self {
            file,
            line: 1,
            sense: Sense::Minimize,
            objective: Quadratic::default(),
            columns: IndexMap::new(),
            rows: Vec::new(),
            terms: 0,
            warnings: Vec::new(),
        }
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at_line(self.file, self.line, cause.to_string())
    }

    fn warn(&mut self, text: impl std::fmt::Display) {
        self.warnings.push(self.error(text).to_string());
    }

    fn within(&self, count: usize, limit: usize, what: &str) -> Result<()> {
        if count > limit {
            Err(self.error(format!("the problem is over the limit of {limit} {what}")))
        } else {
            Ok(())
        }
    }

    /// It may be infinite. Fortran writes an exponent with a D.
    fn number(&self, text: &str) -> Result<f64> {
        let number = text
            .parse()
            .or_else(|_| text.replace(['D', 'd'], "e").parse());
        number
            .ok()
            .filter(|number: &f64| !number.is_nan())
            .ok_or_else(|| self.error(format!("expected a number, found `{}`", excerpt(text))))
    }

    /// The place of a variable, which is added if it is new. By default it is real and at least 0.
    fn column(&mut self, name: &str) -> Result<usize> {
        if let Some(place) = self.columns.get_index_of(name) {
            return Ok(place);
        }
        self.within(self.columns.len() + 1, MOST_VARIABLES, "variables")?;
        self.check_name(name)?;
        let column = Column {
            line: self.line,
            bounds: [0.0, f64::INFINITY],
            is_integer: false,
        };
        Ok(self.columns.insert_full(name.into(), column).0)
    }

    fn check_name(&self, name: &str) -> Result<()> {
        self.within(name.len(), LONGEST_NAME, "letters in a name")?;
        if name.contains(char::is_control) {
            return Err(self.error(format!(
                "the name `{}` holds a control character",
                excerpt(name)
            )));
        }
        Ok(())
    }

    /// `end` is 0 for the lower bound, and 1 for the upper.
    fn set_bound(&mut self, column: usize, end: usize, value: f64) {
        self.columns[column].bounds[end] = or_infinite(value);
        self.columns[column].line = self.line;
    }

    fn add_row(&mut self, name: &str, bounds: [f64; 2]) -> Result<usize> {
        self.within(self.rows.len() + 1, MOST_ROWS, "constraints")?;
        self.check_name(name)?;
        self.rows.push(Row {
            name: name.into(),
            side: Quadratic::default(),
            bounds,
        });
        Ok(self.rows.len() - 1)
    }

    /// A row, or with none the objective.
    fn side(&mut self, row: Option<usize>) -> &mut Quadratic {
        match row {
            Some(row) => &mut self.rows[row].side,
            None => &mut self.objective,
        }
    }

    fn finite(&self, coefficient: f64) -> Result<f64> {
        if coefficient.is_finite() {
            Ok(coefficient)
        } else {
            Err(self.error("a coefficient is infinite"))
        }
    }

    fn add_term(
        &mut self,
        row: Option<usize>,
        coefficient: f64,
        first: usize,
        second: Option<usize>,
    ) -> Result<()> {
        self.terms += 1;
        self.within(self.terms, MOST_TERMS, "terms")?;
        if self.finite(coefficient)? != 0.0 {
            self.side(row).terms.push(Term {
                coefficient,
                first,
                second,
            });
        }
        Ok(())
    }

    fn finish(mut self, warnings: &mut Vec<String>) -> Result<Formulas> {
        if self.columns.is_empty() {
            return Err(Error::in_file(self.file, "the problem has no variables"));
        }
        self.rows
            .iter_mut()
            .for_each(|row| row.bounds = row.bounds.map(or_infinite));
        let own_bounds = self.close_the_boxes();
        let mut builder = FormulaBuilder::default();
        for (name, column) in &self.columns {
            let kind = if column.is_integer {
                VariableKind::Integer
            } else {
                VariableKind::Real
            };
            let [lower, upper] = column.bounds;
            builder
                .add_variables(name, Vec::new(), kind, [&[lower], &[upper]])
                .map_err(|cause| Error::at_line(self.file, column.line, cause))?;
        }
        let constraints = self.constraints()?;
        let objective = Objective::new(self.sense, self.objective.expression(1.0, 0.0));
        warnings.append(&mut self.warnings);
        Ok(Formulas {
            constraints,
            own_bounds,
            ..builder.finish(self.file, objective)
        })
    }

    /// A row with two different ends becomes two constraints, whose names end in `_min` and `_max`.
    fn constraints(&self) -> Result<Vec<(Constraint, Expression)>> {
        let mut names = IndexSet::new();
        let mut constraints = Vec::new();
        for (
            number,
            Row {
                name,
                side,
                bounds: [lower, upper],
            },
        ) in (1..).zip(&self.rows)
        {
            let name = if name.is_empty() {
                &format!("c{number}")
            } else {
                name
            };
            if *lower == f64::INFINITY || *upper == f64::NEG_INFINITY {
                return Err(Error::in_file(
                    self.file,
                    format!(
                        "the constraint `{}` can never hold, since its right side is infinite",
                        excerpt(name)
                    ),
                ));
            }
            if side.terms.is_empty() && (*lower..=*upper).contains(&side.constant) {
                continue;
            }
            let is_equality = lower == upper;
            let is_range = lower.is_finite() && upper.is_finite() && !is_equality;
            for (sign, end, suffix) in [(-1.0, *lower, "_min"), (1.0, *upper, "_max")] {
                if end.is_finite() && !(is_equality && sign < 0.0) {
                    // Saved rounds know a multiplier by its constraint's name, so no two may share one.
                    let mut name = format!("{name}{}", if is_range { suffix } else { "" });
                    while !names.insert(name.clone()) {
                        name += &format!("_{number}");
                    }
                    constraints
                        .push((Constraint { name, is_equality }, side.expression(sign, end)));
                }
            }
        }
        Ok(constraints)
    }
}

fn or_infinite(value: f64) -> f64 {
    if value.abs() >= INFINITE {
        f64::INFINITY.copysign(value)
    } else {
        value
    }
}

impl Quadratic {
    /// `sign * (self - less)`.
    fn expression(&self, sign: f64, less: f64) -> Expression {
        let variable = |place: usize| Expression::Variable(VariableId(place as u32));
        let term = |term: &Term| {
            let factor = Expression::Number(sign * term.coefficient);
            Expression::Product(match term.second {
                None => vec![factor, variable(term.first)],
                Some(same) if same == term.first => vec![
                    factor,
                    Expression::Power(Box::new([variable(same), Expression::Number(2.0)])),
                ],
                Some(second) => vec![factor, variable(term.first), variable(second)],
            })
        };
        let constant = (self.constant != less || self.terms.is_empty())
            .then_some(Expression::Number(sign * (self.constant - less)));
        Expression::Sum(self.terms.iter().map(term).chain(constant).collect())
    }
}
