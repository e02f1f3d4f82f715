//! One row of a MATPOWER table, read by the names of its columns.

use super::fields::Field;
use crate::model::power::case::{BusNumber, Limits, Place};
use crate::support::error::{Cause, Error, Result};
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use std::fmt::Display;

/// A row that is long enough.
pub(super) struct Record<'a> {
    file: &'a str,
    table: &'static str,
    columns: &'static [&'static str],
    pub(super) place: Place,
    pub(super) values: &'a [f64],
}

impl Record<'_> {
    pub(super) fn error(&self, cause: impl Into<Cause>) -> Error {
        self.place.error(self.file, cause)
    }

    /// A message that names this row.
    pub(super) fn remark(&self, text: impl Display) -> String {
        self.error(text.to_string()).to_string()
    }

    fn position(&self, column: &str) -> usize {
        self.columns
            .iter()
            .take_while(|&&name| name != column)
            .count()
    }

    /// A column's value as it stands, even if it is NaN.
    pub(super) fn raw(&self, column: &str) -> f64 {
        self.values[self.position(column)]
    }

    pub(super) fn number(&self, column: &str) -> Result<f64> {
        let value = self.raw(column);
        if value.is_nan() {
            let place = self.position(column) + 1;
            let table = self.table;
            return Err(self.error(format!(
                "column {place} ({column}) of `{table}` is NaN; give it a number"
            )));
        }
        Ok(value)
    }

    pub(super) fn finite(&self, column: &str) -> Result<f64> {
        let value = self.number(column)?;
        if value.is_finite() {
            Ok(value)
        } else {
            Err(self.error(format!("{column} is infinite")))
        }
    }

    pub(super) fn complex(&self, real: &str, imaginary: &str) -> Result<Complex64> {
        Ok(Complex64::new(self.finite(real)?, self.finite(imaginary)?))
    }

    pub(super) fn whole(&self, column: &str) -> Result<u64> {
        let value = self.number(column)?;
        if value.fract() == 0.0 && (0.0..9e15).contains(&value) {
            return Ok(value as u64);
        }
        Err(self.error(format!(
            "{column} is {value:?}; expected a whole number that is not negative"
        )))
    }

    pub(super) fn limits(&self, lower: &str, upper: &str) -> Result<Limits> {
        Ok(Limits {
            lower: self.number(lower)?,
            upper: self.number(upper)?,
        })
    }

    pub(super) fn bus(
        &self,
        column: &str,
        owner: &str,
        places: &FxHashMap<BusNumber, usize>,
    ) -> Result<usize> {
        let number = BusNumber(self.whole(column)?);
        let unknown = || {
            self.error(format!(
                "this {owner} is on the unknown bus {number}; add it to the table `bus`"
            ))
        };
        places.get(&number).copied().ok_or_else(unknown)
    }
}

pub(super) fn records<'a>(
    file: &'a str,
    name: &'static str,
    field: &'a Field,
    columns: &'static [&'static str],
) -> Result<Vec<Record<'a>>> {
    let check = |(row, (line, values)): (usize, (Option<usize>, &'a [f64]))| {
        let of_line = line
            .or(field.line)
            .map_or(Place::Row(name, row + 1), Place::Line);
        let record = Record {
            file,
            table: name,
            columns,
            place: field.places.get(row).cloned().unwrap_or(of_line),
            values,
        };
        if values.len() < columns.len() {
            return Err(record.error(format!(
                "this row of `{name}` is too short: {} columns, expected {}",
                values.len(),
                columns.len()
            )));
        }
        Ok(record)
    };
    field.matrix.each_row().enumerate().map(check).collect()
}
