//! Reads the JSON of a power grid, and the values of one of its elements.

use crate::model::power::case::{Limits, Place};
use crate::support::error::{Error, Result, excerpt};
use num_complex::Complex64;
use serde_json::Value;

/// A value takes about 100 bytes once it is read. A grid of 70,000 buses has under half as many.
const MOST_VALUES: usize = 1 << 23;

pub(super) fn parse(file: &str, text: &str) -> Result<Value> {
    if text.bytes().filter(|byte| b",[{".contains(byte)).count() > MOST_VALUES {
        return Err(Error::in_file(
            file,
            format!("the file is over the limit of {MOST_VALUES} JSON values"),
        ));
    }
    serde_json::from_str(&with_standard_numbers(text)).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.split(" at line ").next().unwrap_or_default();
        let advice = if error.is_eof() {
            "; is the file cut off?"
        } else {
            ""
        };
        Error::at_line(
            file,
            error.line(),
            format!("this is not valid JSON: {cause}{advice}"),
        )
    })
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. Each becomes a missing value.
fn with_standard_numbers(text: &str) -> String {
    let mut standard = String::with_capacity(text.len());
    let (mut rest, mut in_string, mut is_escaped) = (text, false, false);
    while let Some(next) = rest.chars().next() {
        let mut words = ["NaN", "Infinity", "-Infinity"]
            .iter()
            .filter(|_| !in_string);
        if let Some(after) = words.find_map(|word| rest.strip_prefix(word)) {
            standard.push_str("null");
            rest = after;
            continue;
        }
        in_string ^= next == '"' && !is_escaped;
        is_escaped = in_string && next == '\\' && !is_escaped;
        standard.push(next);
        rest = &rest[next.len_utf8()..];
    }
    standard
}

/// One element of a grid, such as a bus or a line, whose values go by name.
pub(super) trait Element {
    fn file(&self) -> &str;
    fn place(&self) -> Place;
    /// A value that is missing is null.
    fn value(&self, key: &str) -> &Value;

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.place().error(self.file(), cause.to_string())
    }

    fn unexpected(&self, key: &str, expected: &str) -> Error {
        let found = excerpt(&self.value(key).to_string());
        self.error(format!("`{key}` is {found}; expected {expected}"))
    }

    fn optional(&self, key: &str) -> Result<Option<f64>> {
        match self.value(key) {
            Value::Null => Ok(None),
            value => value
                .as_f64()
                .map(Some)
                .ok_or_else(|| self.unexpected(key, "a number")),
        }
    }

    fn number(&self, key: &str) -> Result<f64> {
        self.optional(key)?
            .ok_or_else(|| self.error(format!("`{key}` is missing; give it a number")))
    }

    fn number_or(&self, key: &str, usual: f64) -> Result<f64> {
        Ok(self.optional(key)?.unwrap_or(usual))
    }

    fn positive(&self, key: &str) -> Result<f64> {
        Some(self.number(key)?)
            .filter(|&value| value > 0.0)
            .ok_or_else(|| self.unexpected(key, "a positive number"))
    }

    fn whole(&self, key: &str) -> Result<u64> {
        match self.number(key)? {
            value if value.fract() == 0.0 && (0.0..1e15).contains(&value) => Ok(value as u64),
            _ => Err(self.unexpected(key, "a whole number that is not negative")),
        }
    }

    /// A part that is missing is 0.
    fn complex(&self, real: &str, imaginary: &str) -> Result<Complex64> {
        Ok(Complex64::new(
            self.number_or(real, 0.0)?,
            self.number_or(imaginary, 0.0)?,
        ))
    }

    /// An end that is missing is infinite.
    fn limits(&self, lower: &str, upper: &str) -> Result<Limits> {
        Ok(Limits {
            lower: self.number_or(lower, f64::NEG_INFINITY)?,
            upper: self.number_or(upper, f64::INFINITY)?,
        })
    }

    fn flag_or(&self, key: &str, usual: bool) -> Result<bool> {
        match self.value(key) {
            Value::Null => Ok(usual),
            Value::Bool(flag) => Ok(*flag),
            Value::Number(number) => Ok(number.as_f64() != Some(0.0)),
            _ => Err(self.unexpected(key, "true or false")),
        }
    }

    fn text(&self, key: &str) -> &str {
        self.value(key).as_str().unwrap_or_default()
    }

    /// Its name, which may be a number.
    fn name(&self) -> String {
        match self.value("name") {
            Value::Number(number) => number.to_string(),
            _ => self.text("name").into(),
        }
    }
}

/// An element that is a JSON object.
pub(super) struct Object<'a> {
    pub(super) file: &'a str,
    pub(super) place: Place,
    pub(super) values: &'a Value,
}

impl Element for Object<'_> {
    fn file(&self) -> &str {
        self.file
    }

    fn place(&self) -> Place {
        self.place.clone()
    }

    fn value(&self, key: &str) -> &Value {
        &self.values[key]
    }
}
