//! Reads MATPOWER case files, format version 2 (MATPOWER User's Manual, appendix B).
//!
//! `script` takes the literal tables out of the MATLAB text, and `tables` gives them meaning.

mod script;
mod tables;
#[cfg(test)]
mod tests;

use super::Case;
use crate::error::Result;
use crate::io::text::Text;

pub(crate) fn read_case(text: &Text, warnings: &mut Vec<String>) -> Result<Case> {
    tables::interpret(&text.name, &script::read_fields(text)?, warnings)
}
