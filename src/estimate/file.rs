//! What anyone's OpenQASM file holds, and what it costs in T gates.

use super::{DEFAULT_SAMPLES, RotationCost};
use crate::circuit::Tally;
use crate::error::Result;
use crate::qasm::QasmFile;
use crate::target::{Lowering, Target};
use indexmap::IndexMap;
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct FileCounts {
    pub(crate) qubits: usize,
    pub(crate) gates: IndexMap<String, u64>,
    /// What stands inside each `if_else`.
    pub(crate) conditional: IndexMap<String, u64>,
    pub(crate) two_qubit: u64,
    pub(crate) single_qubit: u64,
    /// On three qubits or more.
    pub(crate) multi_qubit: u64,
    pub(crate) rotations: u128,
    /// With the synthesis of the rotations.
    pub(crate) t: u128,
    pub(crate) t_without_rotations: u128,
    pub(crate) depth: u64,
    pub(crate) t_depth: u64,
    pub(crate) epsilon: f64,
    pub(crate) t_per_rotation: f64,
}

impl FileCounts {
    /// With `exact`, the file's own rotations are synthesised rather than a sample.
    pub(crate) fn of(
        file: &QasmFile,
        accuracy: f64,
        exact: bool,
        seed: u64,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (shape, census) = file.census()?;
        if let Some(opaque_use) = &census.opaque_use {
            warnings.push(format!("{opaque_use}, so the rotations and T gates leave it out"));
        }
        let expanded = census.expanded;
        let epsilon = accuracy / expanded.rotations.max(1) as f64;
        let (synthesised, t_per_rotation) = if expanded.rotations == 0 {
            (0, 0.0)
        } else if exact {
            let mut lowered = Tally::default();
            Lowering::new(Target::CliffordT, epsilon, expanded)?.run(file, &shape, &mut lowered)?;
            (lowered.t - expanded.t, (lowered.t - expanded.t) as f64 / expanded.rotations as f64)
        } else {
            let cost = RotationCost::sample(epsilon, DEFAULT_SAMPLES, seed)?;
            (cost.t_gates(expanded.rotations), cost.t)
        };
        let [single_qubit, two_qubit, multi_qubit] = census.by_width;
        Ok(Self {
            qubits: shape.qubits,
            depth: census.depth(),
            t_depth: census.t_depth(),
            gates: census.gates,
            conditional: census.conditional,
            two_qubit,
            single_qubit,
            multi_qubit,
            rotations: expanded.rotations,
            t: expanded.t + synthesised,
            t_without_rotations: expanded.t,
            epsilon,
            t_per_rotation,
        })
    }
}
