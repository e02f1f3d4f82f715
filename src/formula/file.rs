//! The TOML of a problem file: `minimize`, `subject_to`, `[variables]` and `[solve]`.

use super::expression::Function;
use super::parser::{self, CONSTANTS, Parsed};
use super::{Formulas, unknown};
use crate::error::{Error, Result, excerpt};
use crate::io::text::Text;
use crate::problem::Variable;
use indexmap::IndexSet;
use std::fmt::Display;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const LARGEST_FILE: usize = 1 << 20;

type Value<'a> = Spanned<DeValue<'a>>;

struct File<'a>(&'a Text);

pub(crate) fn read_problem(text: &Text) -> Result<Formulas> {
    if text.content.len() > LARGEST_FILE {
        return Err(Error::in_file(
            &text.name,
            format!("a problem file is over the limit of {} MiB", LARGEST_FILE >> 20),
        ));
    }
    let file = File(text);
    let document = DeTable::parse(&text.content).map_err(|error| {
        file.error(error.span().map_or(0, |span| span.start), format!("this is not TOML: {}", error.message()))
    })?;
    let [objective, constraints, variables, solve] =
        file.keys(document.get_ref(), ["minimize", "subject_to", "variables", "solve"])?;

    let mut declared = Vec::new();
    for (name, bounds) in variables.map(|table| file.table(table)).transpose()?.into_iter().flatten() {
        declared.push(file.variable(name.get_ref(), bounds)?);
    }
    let missing = |what: &str| Error::in_file(&text.name, format!("the problem has no {what}"));
    let objective = objective.ok_or_else(|| missing("objective; add a first line such as `minimize = \"x^2\"`"))?;
    if declared.is_empty() {
        return Err(missing("variables; add a table `[variables]` with lines such as `x = [-5, 5]`"));
    }

    let names: IndexSet<String> = declared.iter().map(|variable| variable.name.clone()).collect();
    let objective = file.expression(objective, |text| parser::objective(text, &names))?;
    let mut parsed = Vec::new();
    let listed =
        constraints.map(|value| value.get_ref().as_array().map_or(std::slice::from_ref(value), |list| &list[..]));
    for constraint in listed.into_iter().flatten() {
        parsed.extend(file.expression(constraint, |text| parser::comparisons(text, &names))?);
    }
    let [resolution] = solve.map_or(Ok([None]), |table| file.keys(file.table(table)?, ["resolution"]))?;
    let whole = |value: &Value| match number(value) {
        Some(points) if points.fract() == 0.0 && points >= 2.0 => Ok(points as usize),
        _ => Err(file.error(value.span().start, "expected a whole number from 2 up")),
    };
    let resolution = resolution.map(whole).transpose()?;
    Ok(Formulas { file: text.name.clone(), variables: declared, objective, constraints: parsed, resolution })
}

fn number(value: &Value) -> Option<f64> {
    match value.get_ref() {
        DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole as f64),
        DeValue::Float(float) => float.as_str().parse().ok(),
        _ => None,
    }
}

impl File<'_> {
    fn error(&self, offset: usize, cause: impl Display) -> Error {
        let before = &self.0.content[..self.0.content.floor_char_boundary(offset)];
        let (line, column) =
            (1 + before.matches('\n').count(), 1 + before.chars().rev().take_while(|&c| c != '\n').count());
        Error::in_file(&self.0.name, format!("line {line}, column {column}: {cause}"))
    }

    fn table<'v, 'a>(&self, value: &'v Value<'a>) -> Result<&'v DeTable<'a>> {
        value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.error(value.span().start, "expected a table, under a heading in `[ ]`"))
    }

    /// The value of each of these keys. Any other key is an error.
    fn keys<'v, 'a, const N: usize>(
        &self,
        table: &'v DeTable<'a>,
        keys: [&str; N],
    ) -> Result<[Option<&'v Value<'a>>; N]> {
        let mut values = [None; N];
        for (key, value) in table {
            let Some(place) = keys.iter().position(|known| key.get_ref() == known) else {
                let cause = match key.get_ref().starts_with("maximi") {
                    true => "only `minimize` is read; to maximise f, minimise -(f)".into(),
                    false => unknown("key", key.get_ref(), keys.into_iter()),
                };
                return Err(self.error(key.span().start, cause));
            };
            values[place] = Some(value);
        }
        Ok(values)
    }

    fn variable(&self, name: &str, bounds: &Value) -> Result<Variable> {
        let error = |cause: &str| Err(self.error(bounds.span().start, format!("`{}` {cause}", excerpt(name))));
        if ["minimize", "subject_to"].contains(&name) {
            return error("must come before the heading `[variables]`");
        }
        if CONSTANTS.iter().any(|constant| constant.0 == name) || Function::NAMED.iter().any(|named| named.0 == name) {
            return error("is a built-in name; call the variable something else");
        }
        // A bound may be a constant expression, such as "2*pi".
        let bound = |value: &Value| match value.get_ref() {
            DeValue::String(_) => {
                self.expression(value, |text| parser::objective(text, &IndexSet::new())).map(|e| Some(e.at(&[])))
            }
            _ => Ok(number(value)),
        };
        let listed = bounds.get_ref().as_array().into_iter().flatten().map(bound).collect::<Result<Vec<_>>>()?;
        match listed[..] {
            [Some(lower), Some(upper)] if !(upper - lower).is_finite() => {
                error("needs finite bounds, since its grid spans them")
            }
            [Some(lower), Some(upper)] if lower > upper => {
                error(&format!("has reversed bounds: {lower} is above {upper}"))
            }
            [Some(lower), Some(upper)] => Ok(Variable { name: name.into(), lower, upper }),
            [_, _, _, ..] => error("has more than two bounds; if those are decimal commas, write 0.5, not 0,5"),
            _ => error("needs two numbers as bounds, such as `[-5, 5]`"),
        }
    }

    fn expression<T>(&self, value: &Value, parse: impl Fn(&str) -> Parsed<T>) -> Result<T> {
        let start = value.span().start;
        let text = value.get_ref().as_str().ok_or_else(|| self.error(start, "expected an expression in quotes"))?;
        parse(text).map_err(|(offset, cause)| {
            // The file holds the same characters, among quotes and escaped line ends.
            let mut written = self.0.content[value.span()].char_indices().skip(1);
            let mut place = 0;
            for (index, wanted) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
                let Some((found, _)) = written.find(|&(_, c)| c == wanted) else { break };
                place = found + if index < offset { wanted.len_utf8() } else { 0 };
                if index >= offset {
                    break;
                }
            }
            self.error(start + place, cause)
        })
    }
}
