//! Reads and writes MATPOWER case files, format versions 1 and 2 (MATPOWER User's Manual, appendix B).
//!
//! `fields` runs the file, `tables` gives its tables their meaning, and `unmodelled` warns of the rest. `export`
//! puts a subgraph or a solution into those tables, and `write` prints them.

mod costs;
mod export;
mod fields;
#[cfg(test)]
mod octave;
mod outputs;
mod record;
mod tables;
#[cfg(test)]
mod tests;
mod unmodelled;
mod write;

pub(super) use fields::Fields;
pub(super) use tables::interpret;

use super::Case;
use crate::support::error::{Error, Result};
use crate::support::foreign::SPREADSHEET;
use crate::support::text::Text;

pub(crate) fn read_case(text: &Text, warnings: &mut Vec<String>) -> Result<Case> {
    let is_table = [".csv", ".tsv"]
        .iter()
        .any(|extension| text.name.to_lowercase().ends_with(extension));
    let fields = Fields::read(text).map_err(|error| {
        if is_table {
            Error::in_file(&text.name, SPREADSHEET)
        } else {
            error
        }
    })?;
    interpret(&text.name, fields, warnings)
}

pub(crate) fn read_binary_case(
    file: &str,
    bytes: &[u8],
    warnings: &mut Vec<String>,
) -> Result<Case> {
    interpret(file, Fields::read_binary(file, bytes)?, warnings)
}
