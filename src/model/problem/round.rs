//! The file in which `solve` saves one round of the augmented Lagrangian loop.

use super::WholeRun;
use crate::support::error::{Error, Result};
use crate::support::text::Text;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Round {
    pub(crate) schema: u32,
    /// The hash of the input, and which part of it was solved. Older rounds have neither.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) input_sha256: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) options: Option<serde_json::Value>,
    /// The round's number, from 1.
    pub(crate) round: usize,
    /// What the round ran with, by constraint. A constraint's penalty is `rho` times its weight.
    pub(crate) rho: f64,
    pub(crate) multipliers: IndexMap<String, f64>,
    #[serde(default)]
    pub(crate) weights: IndexMap<String, f64>,
    /// For each zoom level, each variable's first and last grid point.
    pub(crate) boxes: Vec<IndexMap<String, [f64; 2]>>,
    /// What the round found.
    #[serde(default)]
    pub(crate) x: IndexMap<String, f64>,
    #[serde(default)]
    pub(crate) objective: f64,
    #[serde(default)]
    pub(crate) violation: f64,
    /// The round's one circuit, if that held every variable.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) run: Option<Arc<WholeRun>>,
}

impl Round {
    /// Drops the boxes of every other zoom level.
    pub(crate) fn keep_level(&mut self, level: usize, file: &str) -> Result<()> {
        let levels = self.boxes.len();
        if !(1..=levels).contains(&level) {
            return Err(Error::in_file(
                file,
                format!("there is no level {level}; this round has {levels}"),
            ));
        }
        self.boxes = vec![self.boxes.swap_remove(level - 1)];
        Ok(())
    }

    /// The round without its boxes, point, weights and run, as a report keeps it.
    pub(crate) fn summary(self) -> Self {
        Self {
            boxes: Vec::new(),
            x: IndexMap::new(),
            weights: IndexMap::new(),
            run: None,
            ..self
        }
    }

    pub(crate) fn read(text: &Text) -> Result<Self> {
        let round: Self = serde_json::from_str(&text.content).map_err(|error| {
            Error::at_line(
                &text.name,
                error.line(),
                format!("this is not a round that `solve` saved: {error}"),
            )
        })?;
        match round.schema {
            1 => Ok(round),
            schema => Err(Error::in_file(
                &text.name,
                format!("schema {schema} needs a newer alqhd"),
            )),
        }
    }
}
