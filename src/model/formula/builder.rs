//! Puts a problem together from its variables, its objective and its constraints.
//!
//! Every reader of problems ends here, so all of them check names, bounds and expressions alike. An error is
//! only a cause: the reader adds the place.

use super::expression::Expression;
use super::scope::{Array, Entries, Scope};
use super::syntax::Parsed;
use super::{Formulas, parser};
use crate::model::problem::{Constraint, Sense, Variable};
use crate::support::error::excerpt;

/// Any other function's name can be a variable's too, since a call has brackets.
const RESERVED: [&str; 9] = ["pi", "e", "sin", "cos", "tan", "exp", "log", "sqrt", "abs"];

pub(super) const MOST_VARIABLES: usize = 1 << 17;

/// Beyond this size, doubles cannot hold a step of 1 through a solve.
const LARGEST_INTEGER: f64 = 1e12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum VariableKind {
    Real,
    Integer,
    Binary,
}

#[derive(Default)]
pub(crate) struct FormulaBuilder {
    pub(super) scope: Scope,
    variables: Vec<Variable>,
    constraints: Vec<(Constraint, Expression)>,
}

impl FormulaBuilder {
    /// Refuses a name that an expression would read as something else.
    pub(crate) fn check_name(&self, name: &str) -> Result<(), String> {
        let cause = match self.scope.arrays.get(name).map(|array| &array.entries) {
            _ if RESERVED.contains(&name) => "is a built-in name; call it something else",
            Some(Entries::Numbers(_)) => "is a constant already",
            Some(Entries::Variables(_)) => "is a variable already",
            None => return Ok(()),
        };
        Err(format!("`{}` {cause}", excerpt(name)))
    }

    /// The number of variables in an array of this shape, if there is room for them.
    pub(super) fn room_for(&self, name: &str, shape: &[usize]) -> Result<usize, String> {
        let count = shape
            .iter()
            .fold(1usize, |count, &size| count.saturating_mul(size));
        if count > MOST_VARIABLES - self.variables.len() || (count > 1 && name.len() > 100) {
            return Err(format!(
                "this is over the limit of {MOST_VARIABLES} variables, or of 100 letters in an indexed name"
            ));
        }
        Ok(count)
    }

    /// Adds a variable, or an array of them. Each of the two `bounds` is one number, or one for each entry.
    pub(crate) fn add_variables(
        &mut self,
        name: &str,
        shape: Vec<usize>,
        kind: VariableKind,
        bounds: [&[f64]; 2],
    ) -> Result<(), String> {
        let first = self.variables.len();
        for place in 0..self.room_for(name, &shape)? {
            let [lower, upper] = bounds.map(|end| end[place % end.len()]);
            let variable = Variable {
                is_integer: kind != VariableKind::Real,
                ..Variable::real(entry_name(name, &shape, place), lower, upper)
            };
            if let Some(cause) = objection(&variable, kind) {
                return Err(format!("`{}` {cause}", excerpt(&variable.name)));
            }
            self.variables.push(variable);
        }
        self.scope
            .arrays
            .insert(name.into(), Array::new(shape, Entries::Variables(first)));
        Ok(())
    }

    pub(crate) fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    pub(crate) fn objective(&mut self, sense: Sense, text: &str) -> Parsed<Objective> {
        let stated = self.scope.expression(&parser::expression(text)?)?;
        Ok(Objective::new(sense, stated))
    }

    /// Adds a constraint, or a family of them, and returns how many it added.
    pub(crate) fn add_constraints(&mut self, text: &str) -> Parsed<usize> {
        let family = self.scope.constraints(&parser::chain(text)?)?;
        let count = family.len();
        self.constraints.extend(family);
        Ok(count)
    }

    /// The problem, which errors call `name`.
    pub(crate) fn finish(self, name: &str, objective: Objective) -> Formulas {
        Formulas {
            file: name.into(),
            has_indexed_variables: self.scope.has_indexed_variables(),
            variables: self.variables,
            sense: objective.sense,
            objective: objective.minimised,
            constraints: self.constraints,
            resolution: None,
            data: Vec::new(),
            own_bounds: Vec::new(),
        }
    }
}

pub(crate) struct Objective {
    sense: Sense,
    minimised: Expression,
}

impl Objective {
    pub(super) fn new(sense: Sense, stated: Expression) -> Self {
        let minimised = match sense {
            Sense::Minimize => stated,
            Sense::Maximize => Expression::Negative(Box::new(stated)),
        };
        Self { sense, minimised }
    }
}

/// An entry's name, such as `x[1,0]`.
fn entry_name(name: &str, shape: &[usize], mut place: usize) -> String {
    let mut indices = Vec::new();
    for size in shape.iter().rev() {
        indices.insert(0, (place % size).to_string());
        place /= size;
    }
    if indices.is_empty() {
        name.into()
    } else {
        format!("{name}[{}]", indices.join(","))
    }
}

fn objection(variable: &Variable, kind: VariableKind) -> Option<String> {
    let Variable { lower, upper, .. } = *variable;
    let is_whole = |end: f64| end.fract() == 0.0 && end.abs() <= LARGEST_INTEGER;
    Some(match kind {
        _ if !(upper - lower).is_finite() => {
            "needs finite bounds, since its grid spans them".into()
        }
        _ if lower > upper => format!("has reversed bounds: {lower} is above {upper}"),
        VariableKind::Binary if lower < 0.0 || upper > 1.0 => {
            "is binary, so its bounds are 0 and 1".into()
        }
        VariableKind::Integer | VariableKind::Binary if !(is_whole(lower) && is_whole(upper)) => {
            format!(
                "is an integer, so its bounds must be whole numbers, of at most {LARGEST_INTEGER:e}"
            )
        }
        _ => return None,
    })
}
