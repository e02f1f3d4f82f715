//! What a layout file records of how its circuit was made.

use super::machine::DeviceRecord;
use super::opened::Stored;
use super::{CompileRequest, ModelOptions};
use crate::model::input::Input;
use crate::model::power::DefaultSizes;
use crate::model::problem::Penalty;
use crate::qhd::compile::Layout;
use crate::qhd::decode::Decoded;
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::text::{Text, is_standard_input};
use serde::Deserialize;
use serde_json::Value;
use std::path::{Path, PathBuf};

/// An older layout has only its registers.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Record {
    request: Option<Value>,
    version: Option<String>,
    revision: Option<u32>,
    device: Option<DeviceRecord>,
    input: Option<PathBuf>,
}

pub(super) struct LayoutRecord {
    pub(super) layout: Layout,
    pub(super) stored: Stored,
    /// As it is written, and as it is understood.
    pub(super) request: Option<(Value, CompileRequest)>,
    pub(super) version: Option<String>,
    pub(super) revision: Option<u32>,
    pub(super) device: Option<DeviceRecord>,
    input: Option<PathBuf>,
}

impl LayoutRecord {
    pub(super) fn read(text: &Text) -> Result<Self> {
        let layout = Layout::read(text)?;
        let unreadable =
            |error| Error::in_file(&text.name, format!("its options cannot be read: {error}"));
        let record: Record = serde_json::from_str(&text.content).map_err(unreadable)?;
        let understood =
            |value| CompileRequest::deserialize(&value).map(|request| (value, request));
        Ok(Self {
            layout,
            stored: Stored {
                file: text.name.clone(),
                ..serde_json::from_str(&text.content).map_err(unreadable)?
            },
            request: record
                .request
                .map(understood)
                .transpose()
                .map_err(unreadable)?,
            version: record.version,
            revision: record.revision,
            device: record.device,
            input: record.input,
        })
    }

    /// The recorded options, on the given input if there is one. `stored` stands for the files that they name.
    pub(super) fn model(recorded: &ModelOptions, given: &ModelOptions) -> ModelOptions {
        ModelOptions {
            input: given.input.clone().or(recorded.input.clone()),
            buses: if given.buses.is_empty() {
                &recorded.buses
            } else {
                &given.buses
            }
            .clone(),
            // A layout records the default rho too, which nobody gave and which may have no effect.
            rho: recorded.rho.filter(|&rho| rho != Penalty::DEFAULT_RHO),
            bus_order: None,
            round: None,
            level: None,
            ..recorded.clone()
        }
    }

    /// The recorded input: an example, or a file where it was or beside the layout.
    fn find_input(&self) -> Option<PathBuf> {
        let input = self
            .input
            .as_deref()
            .filter(|input| !is_standard_input(input))?;
        let beside = Path::new(&self.stored.file).with_file_name(input.file_name()?);
        [input.to_owned(), beside]
            .into_iter()
            .find(|path| Input::is_example(path) || path.is_file())
    }

    /// Gives each sample its F. A given input must fit, and a recorded one is used if it still does.
    pub(super) fn evaluate(&self, decoded: &mut Decoded, given: &ModelOptions) -> Result<()> {
        let name = &self.stored.file;
        if self.layout.block.is_some() {
            warn(format!(
                "{name} is of a solve's circuit, whose F it does not record, so the samples have no objective"
            ));
        } else if given.input.is_some() {
            self.evaluate_on(decoded, given)?;
        } else if let Some(input) = self.find_input() {
            let found = ModelOptions {
                input: Some(input.into()),
                ..given.clone()
            };
            if let Err(error) = self.evaluate_on(decoded, &found) {
                warn(format!("the samples have no objective: {error}"));
            }
        } else {
            warn(format!(
                "the samples have no objective, since the input of {name} cannot be found; name it"
            ));
        }
        Ok(())
    }

    fn evaluate_on(&self, decoded: &mut Decoded, given: &ModelOptions) -> Result<()> {
        let mut opened = match &self.request {
            Some((_, original)) => {
                Self::model(&original.model, given).open_as(self.stored.clone())?
            }
            None => given.open()?,
        };
        opened.repeats_integers = self.layout.repeats_values();
        let loaded = opened.load(DefaultSizes::Two)?;
        let problem = &loaded.models[0].problem;
        let names = self.layout.variables.iter().map(|register| &register.name);
        if !names.eq(problem.variables.iter().map(|variable| &variable.name)) {
            let cause = format!(
                "its variables are not those of {} with these flags",
                loaded.origin.name
            );
            return Err(Error::in_file(&self.stored.file, cause));
        }
        decoded.evaluate(&problem.direct);
        Ok(())
    }
}
