//! One of a net's tables: a pandas DataFrame, as JSON in its "split" layout.

use super::super::json::{self, Element};
use crate::model::power::case::Place;
use crate::support::error::{Error, Result, excerpt};
use rustc_hash::FxHashMap;
use serde_json::Value;

#[derive(Default)]
pub(super) struct Table<'a> {
    file: &'a str,
    pub(super) name: &'a str,
    columns: FxHashMap<String, usize>,
    /// Each row's index and values.
    rows: Vec<(u64, Vec<Value>)>,
}

pub(super) struct Row<'a> {
    table: &'a Table<'a>,
    pub(super) index: u64,
    values: &'a [Value],
}

/// The value that pandapower has wrapped with its class, which is often JSON within a string.
pub(super) fn unwrapped(file: &str, wrapper: &Value) -> Result<Value> {
    match &wrapper["_object"] {
        Value::String(inner) => json::parse(file, inner),
        inner => Ok(inner.clone()),
    }
}

impl<'a> Table<'a> {
    /// A table that the net lacks has no rows.
    pub(super) fn of(file: &'a str, net: &Value, name: &'a str) -> Result<Self> {
        let mut table = Self {
            file,
            name,
            ..Self::default()
        };
        if net[name].is_null() {
            return Ok(table);
        }
        let malformed = |cause: &str| {
            Error::in_file(
                file,
                format!(
                    "the table `{}` {cause}; write the net with `pandapower.to_json`",
                    excerpt(name)
                ),
            )
        };
        let mut frame =
            unwrapped(file, &net[name]).map_err(|_| malformed("does not hold valid JSON"))?;
        let parts = ["columns", "index", "data"].map(|key| frame.get_mut(key).map(Value::take));
        let [
            Some(Value::Array(columns)),
            Some(Value::Array(index)),
            Some(Value::Array(data)),
        ] = parts
        else {
            return Err(malformed("lacks its columns, its index or its data"));
        };
        if index.len() != data.len() {
            return Err(malformed("has an index and data of different lengths"));
        }
        let names = columns.iter().zip(0..);
        table.columns = names
            .filter_map(|(name, place)| Some((name.as_str()?.to_owned(), place)))
            .collect();
        for (index, values) in index.iter().zip(data) {
            match (index.as_u64().filter(|&index| index < 1 << 48), values) {
                (Some(index), Value::Array(values)) if values.len() == columns.len() => {
                    table.rows.push((index, values))
                }
                (None, _) => {
                    return Err(malformed(
                        "has an index that is not a whole number from 0 up",
                    ));
                }
                _ => return Err(malformed("has a row that does not fit its columns")),
            }
        }
        Ok(table)
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(index, values)| Row {
            table: self,
            index: *index,
            values,
        })
    }
}

impl Row<'_> {
    pub(super) fn is_in_service(&self) -> Result<bool> {
        self.flag_or("in_service", true)
    }

    pub(super) fn has_column(&self, key: &str) -> bool {
        self.table.columns.contains_key(key)
    }
}

impl Element for Row<'_> {
    fn file(&self) -> &str {
        self.table.file
    }

    fn place(&self) -> Place {
        Place::element(self.table.name, self.index)
    }

    fn value(&self, key: &str) -> &Value {
        self.table
            .columns
            .get(key)
            .map_or(&Value::Null, |&place| &self.values[place])
    }
}

/// A table of characteristics, whose rows go by a curve's number and a step.
pub(super) struct Characteristics<'a>(FxHashMap<[i64; 2], Row<'a>>);

impl<'a> Characteristics<'a> {
    pub(super) fn of(table: &'a Table) -> Result<Self> {
        let keyed = |row: Row<'a>| {
            Ok((
                [
                    row.number("id_characteristic")? as i64,
                    row.number("step")? as i64,
                ],
                row,
            ))
        };
        table.rows().map(keyed).collect::<Result<_>>().map(Self)
    }

    /// The row for an element's present step, if its column `flag` says that it follows the table.
    pub(super) fn of_step(
        &self,
        element: &Row,
        flag: &str,
        step: &str,
    ) -> Result<Option<&Row<'a>>> {
        if !element.flag_or(flag, false)? {
            return Ok(None);
        }
        let key = [
            element.number("id_characteristic_table")? as i64,
            element.number(step)? as i64,
        ];
        let missing = || {
            element.error(format!(
                "its characteristic {} has no row for the step {}",
                key[0], key[1]
            ))
        };
        self.0.get(&key).map(Some).ok_or_else(missing)
    }
}
