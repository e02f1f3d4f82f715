//! The layout file: which qubits hold which variable, and the value of each grid point.

use crate::circuit::Qubit;
use crate::encoding::Encoding;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) schema: u32,
    pub(crate) qubits: usize,
    pub(crate) encoding: Encoding,
    pub(crate) variables: Vec<Register>,
    /// These start and end in 0.
    #[serde(default)]
    pub(crate) ancillas: Vec<Qubit>,
    /// The phase-gradient register, least significant first.
    #[serde(default)]
    pub(crate) gradient: Vec<Qubit>,
    /// What F is divided by, in a whole run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) scale: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Register {
    pub(crate) name: String,
    pub(crate) qubits: Vec<Qubit>,
    pub(crate) grid: Vec<f64>,
}
