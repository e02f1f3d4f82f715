//! Reads the power grids of other tools. Each reader fills the tables of `converted`, which are then read as
//! MATPOWER's are, so every format gets the same checks and can be written out as a MATPOWER case.

mod converted;
mod json;
mod pandapower;
mod powermodels;
mod psse;
#[cfg(test)]
mod tests;

pub(crate) use psse::{is_psse, read_psse};

use super::Case;
use crate::support::error::{Error, Result};
use crate::support::text::Text;

/// Reads a pandapower net or a PowerModels network, which are told apart by their keys.
pub(crate) fn read_json_grid(text: &Text, warnings: &mut Vec<String>) -> Result<Case> {
    let root = json::parse(&text.name, &text.content)?;
    let has = |key: &str| root.get(key).is_some();
    let foreign = if root["_class"] == "pandapowerNet" || root["bus"]["_class"] == "DataFrame" {
        return pandapower::read(&text.name, &root, warnings);
    } else if has("multinetwork") && has("nw") {
        "a PowerModels multinetwork; save one of its networks by itself"
    } else if has("conductors") || has("conductor_ids") || has("data_model") {
        "a PowerModelsDistribution network, whose separate phases are not modelled"
    } else if has("baseMVA") && root["bus"].is_object() {
        return powermodels::read(&text.name, &root, warnings);
    } else if root["network"].get("caseid").is_some() {
        "a PSS/E .rawx file; save the case as a .raw file of version 33 to 35"
    } else if has("schema") {
        "a report or a saved round; give the grid or the problem that it was made from"
    } else {
        "JSON, but neither a pandapower net nor a PowerModels network"
    };
    Err(Error::in_file(&text.name, format!("this is {foreign}")))
}
