//! Results as a table for people, or as JSON or CSV for programs.

mod architectures;
mod count;
mod drawing;
mod envelope;
mod estimate;
mod hamiltonian;
mod markup;
mod page;
mod plot;
mod provenance;
mod reproduce;
mod simulation;
mod solve;
mod synthesis;
mod table;

pub(crate) use architectures::{ERROR_RATE_FILES, write_error_rate_plots};
pub(crate) use drawing::Drawing;
pub use envelope::Report;
pub(crate) use envelope::Show;
pub use estimate::EstimateReport;
pub(crate) use hamiltonian::{write_strings, write_symbolic};
pub(crate) use page::Page;
pub(crate) use provenance::Provenance;
pub use reproduce::ReproduceReport;
pub use simulation::{DecodeReport, SimulationReport};
pub use solve::SolveReport;
pub use synthesis::{MixtureEntry, Rotation, SynthesisReport};
pub(crate) use table::counted;
pub(crate) use table::label;

use crate::support::error::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::io::Write;

/// How a report is printed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Tables, for people to read
    #[default]
    Table,
    /// One object
    Json,
    /// A header and rows
    Csv,
}

pub(crate) fn write_json(value: &impl Serialize, out: &mut dyn Write) -> Result<()> {
    // Every destination takes one type of writer, so that a report's serialiser is compiled once.
    let mut buffered = std::io::BufWriter::new(out);
    serde_json::to_writer_pretty(&mut buffered, value).map_err(std::io::Error::from)?;
    buffered.write_all(b"\n")?;
    Ok(buffered.flush()?)
}

fn csv_error(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => Error::input(format!("cannot write the CSV: {other:?}")),
    }
}

/// Nested keys are joined by `_`.
fn write_csv(rows: impl Iterator<Item = impl Serialize>, out: &mut dyn Write) -> Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    for (index, row) in rows.enumerate() {
        let mut cells = Vec::new();
        flatten(
            String::new(),
            serde_json::to_value(row).map_err(|error| Error::input(error.to_string()))?,
            &mut cells,
        );
        if index == 0 {
            writer
                .write_record(cells.iter().map(|cell| &cell.0))
                .map_err(csv_error)?;
        }
        writer
            .write_record(cells.iter().map(|cell| &cell.1))
            .map_err(csv_error)?;
    }
    Ok(writer.flush()?)
}

fn flatten(key: String, value: Value, cells: &mut Vec<(String, String)>) {
    let text = match value {
        Value::Object(fields) => {
            let prefix = if key.is_empty() { key } else { key + "_" };
            return fields
                .into_iter()
                .for_each(|(name, value)| flatten(format!("{prefix}{name}"), value, cells));
        }
        Value::Null => String::new(),
        // A spreadsheet would run this as a formula.
        Value::String(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
            format!("'{text}")
        }
        Value::String(text) => text,
        Value::Array(items) => items
            .iter()
            .map(Value::to_string)
            .collect::<Vec<_>>()
            .join(" "),
        other => other.to_string(),
    };
    cells.push((key, text));
}

#[cfg(test)]
mod tests {
    #[test]
    fn csv_keeps_huge_counts_whole_and_text_as_text() {
        let mut out = Vec::new();
        let row = serde_json::json!({"t": {"total": u128::MAX}, "name": "=1+1", "depth": null, "sets": [1, 2]});
        super::write_csv([row].into_iter(), &mut out).unwrap();
        assert_eq!(
            String::from_utf8(out).unwrap(),
            format!("t_total,name,depth,sets\n{},'=1+1,,1 2\n", u128::MAX)
        );
    }
}
