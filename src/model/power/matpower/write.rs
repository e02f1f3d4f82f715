//! Writes a case's fields as a MATPOWER .m file, in format version 2. Text from the user's file stays within quotes.

use crate::support::error::excerpt;
use indexmap::IndexMap;
use std::io::{Result, Write};

/// MATPOWER's names for the columns of its tables, with those of the results.
const HEADINGS: [(&str, &str); 3] = [
    (
        "bus",
        "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin lam_P lam_Q mu_Vmax mu_Vmin",
    ),
    (
        "gen",
        "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max ramp_agc ramp_10 ramp_30 \
         ramp_q apf mu_Pmax mu_Pmin mu_Qmax mu_Qmin",
    ),
    (
        "branch",
        "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax Pf Qf Pt Qt mu_Sf mu_St mu_angmin mu_angmax",
    ),
];

pub(super) enum Written {
    Numbers(Vec<Vec<f64>>),
    Text(String),
    /// A column of texts, such as the buses' names.
    Texts(Vec<String>),
}

/// A case that is ready to be written.
pub(crate) struct CaseFile {
    /// One sentence that says what it is.
    pub(super) description: String,
    pub(super) fields: IndexMap<String, Written>,
}

pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|own| own.is_ascii_alphanumeric() || own == '_')
}

fn quoted(text: &str) -> String {
    format!(
        "'{}'",
        text.replace('\'', "''").replace(char::is_control, " ")
    )
}

/// The shortest text that reads back as the same double.
fn number(value: f64) -> String {
    let text = format!("{:?}", value + 0.0).replace("inf", "Inf");
    text.strip_suffix(".0").unwrap_or(&text).into()
}

impl CaseFile {
    /// MATLAB calls a function by its file's name, so that is the function's `name` where it can be.
    pub(crate) fn write(&self, name: &str, out: &mut dyn Write) -> Result<()> {
        let mut out = std::io::BufWriter::new(out);
        writeln!(
            out,
            "function mpc = {}",
            if is_identifier(name) {
                name
            } else {
                "grid_case"
            }
        )?;
        writeln!(out, "% {}\nmpc.version = '2';", self.description)?;
        for (name, field) in &self.fields {
            match field {
                Written::Text(text) => writeln!(out, "mpc.{name} = {};", quoted(text))?,
                Written::Texts(texts) => {
                    writeln!(out, "\nmpc.{name} = {{")?;
                    texts
                        .iter()
                        .try_for_each(|text| writeln!(out, "\t{};", quoted(text)))?;
                    writeln!(out, "}};")?;
                }
                Written::Numbers(rows) => write_table(name, rows, &mut out)?,
            }
        }
        out.flush()
    }
}

fn write_table(name: &str, rows: &[Vec<f64>], out: &mut impl Write) -> Result<()> {
    if let [only] = rows
        && let [value] = only[..]
    {
        return writeln!(out, "mpc.{name} = {};", number(value));
    }
    writeln!(out)?;
    if let (Some((_, heading)), Some(first)) =
        (HEADINGS.iter().find(|own| own.0 == name), rows.first())
    {
        writeln!(
            out,
            "%\t{}",
            heading
                .split(' ')
                .take(first.len())
                .collect::<Vec<_>>()
                .join("\t")
        )?;
    }
    writeln!(out, "mpc.{name} = [")?;
    for row in rows {
        row.iter()
            .try_for_each(|&value| write!(out, "\t{}", number(value)))?;
        writeln!(out, ";")?;
    }
    writeln!(out, "];")
}

/// A file's name as a comment can hold it.
pub(super) fn short_name(path: &str) -> String {
    excerpt(path.rsplit(['/', '\\']).next().unwrap_or(path))
}
