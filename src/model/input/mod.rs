//! Reads what a user names: a power grid, an optimisation problem or a built-in example.

mod drop_error;
mod encoded;
mod for_solvers;
mod format;
#[cfg(test)]
mod public_programs;

pub(crate) use drop_error::DropError;
pub(crate) use encoded::{EncodedProblem, Grids};
pub(crate) use for_solvers::SolverInput;

use crate::model::formula::{Formulas, read_lp, read_mps, read_problem, read_qplib};
use crate::model::matlab::is_mat_file;
use crate::model::power::{Case, read_binary_case, read_case, read_json_grid, read_psse};
use crate::model::problem::Sense;
use crate::support::error::{Error, Result};
use crate::support::text::{Origin, Text, display_name, is_bare_name, read_bytes, sha256};
use format::{FORMATS_READ, TextFormat, foreign_name};
use std::path::Path;

pub(crate) const DEFAULT_CASE: &str = "ACTIVSg2000";

const EXAMPLES: [(&str, &str); 4] = [
    (
        DEFAULT_CASE,
        include_str!("../../../data/case_ACTIVSg2000.m"),
    ),
    ("two-bus", include_str!("../../../data/two_bus.m")),
    ("ackley", include_str!("../../../data/ackley.toml")),
    ("rastrigin", include_str!("../../../data/rastrigin.toml")),
];

pub(crate) enum Content {
    Case(Case),
    Formulas(Formulas),
}

pub(crate) struct Input {
    pub(crate) origin: Origin,
    pub(crate) content: Content,
}

impl Input {
    pub(crate) fn is_example(path: &Path) -> bool {
        EXAMPLES.iter().any(|(name, _)| path.as_os_str() == *name)
    }

    pub(crate) fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        match EXAMPLES
            .into_iter()
            .find(|(name, _)| path.as_os_str() == *name)
        {
            Some((name, content)) => Self::parse(&Text::new(name, content), warnings),
            None if is_bare_name(path) => {
                let names = EXAMPLES.map(|example| example.0).join(", ");
                Err(Error::in_file(
                    path.display(),
                    format!(
                        "cannot read the file: there is none, and the built-in examples are {names}"
                    ),
                ))
            }
            None => Self::from_bytes(&display_name(path), read_bytes(path)?, warnings),
        }
    }

    /// A file that cannot be read is refused by the name of its format, where that can be told.
    pub(crate) fn from_bytes(
        name: &str,
        bytes: Vec<u8>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        if is_mat_file(&bytes) {
            let origin = Origin {
                name: name.into(),
                sha256: sha256(&bytes),
            };
            return Ok(Self {
                origin,
                content: Content::Case(read_binary_case(name, &bytes, warnings)?),
            });
        }
        let foreign = foreign_name(name, &bytes[..bytes.len().min(1024)]);
        let named = |error| {
            foreign.map_or(error, |format| {
                Error::in_file(name, format!("this is {format}; {FORMATS_READ}"))
            })
        };
        let text = Text::decode(name, bytes).map_err(named)?;
        // Whatever no other reader claims is tried as a MATPOWER case.
        let is_unclaimed = matches!(
            TextFormat::of(&text),
            TextFormat::Matpower | TextFormat::Toml
        ) && !name.ends_with(".toml")
            && (!text.content.contains("mpc")
                || text.content.starts_with('#') && !text.content.contains("mpc."));
        Self::parse(&text, warnings)
            .map_err(|error| if is_unclaimed { named(error) } else { error })
    }

    pub(crate) fn parse(text: &Text, warnings: &mut Vec<String>) -> Result<Self> {
        let content = match TextFormat::of(text) {
            TextFormat::Matpower => Content::Case(read_case(text, warnings)?),
            TextFormat::Psse => Content::Case(read_psse(text, warnings)?),
            TextFormat::Json => Content::Case(read_json_grid(text, warnings)?),
            TextFormat::Toml => Content::Formulas(read_problem(text, warnings)?),
            TextFormat::Lp => Content::Formulas(read_lp(text, warnings)?),
            TextFormat::Mps => Content::Formulas(read_mps(text, warnings)?),
            TextFormat::Qplib => Content::Formulas(read_qplib(text, warnings)?),
        };
        let mut origin = text.origin();
        if let Content::Formulas(formulas) = &content
            && !formulas.data.is_empty()
        {
            // Other data make another problem.
            let hashes: String = formulas.data.iter().map(|data| &data.sha256[..]).collect();
            origin = Text::new(&text.name, &(origin.sha256 + &hashes)).origin();
        }
        Ok(Self { origin, content })
    }

    /// The CSV files that it was read with.
    pub(crate) fn data_files(&self) -> Vec<&Path> {
        match &self.content {
            Content::Formulas(formulas) => formulas.data.iter().map(|data| &*data.path).collect(),
            Content::Case(_) => Vec::new(),
        }
    }

    pub(crate) fn sense(&self) -> Sense {
        match &self.content {
            Content::Formulas(formulas) => formulas.sense,
            Content::Case(_) => Sense::Minimize,
        }
    }
}
