//! What a check of a circuit reports.

use super::reference::RunQuality;
use crate::circuit::device::Device;
use crate::circuit::gates::GateSource;
use crate::circuit::qasm::QasmFile;
use crate::circuit::route::OffTheGraph;
use crate::support::context::warn;
use crate::support::error::Result;

/// How a simulated circuit compares with the mathematics.
#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether both figures are within the tolerance, F' is within `--drop` of F, a given file is unchanged, and no gate is off
    /// the device's graph.
    pub passed: bool,
    /// `1 - |<reference|state>|^2`, widened by whatever the sparse engine dropped.
    pub infidelity: f64,
    /// The weight outside the valid states, ancillas included.
    pub leakage: f64,
    /// The standard deviation of `F - F'` over that of F on the compared states, if terms were dropped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropped: Option<f64>,
    /// The most that passes.
    pub tolerance: f64,
    /// About how much phase the rounding of constants loses, in radians.
    pub phase_rounding: f64,
    /// Whether a given file has, gate for gate, the circuit that its layout describes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unchanged: Option<bool>,
    /// With a device, the instructions that are not on its graph.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub off_the_graph: Option<u64>,
    pub(crate) part: &'static str,
    pub(crate) qubits: usize,
    /// The valid basis states in the comparison.
    pub(crate) states: usize,
    /// Whether those are a sample of the grid.
    pub(crate) sampled: bool,
    /// Where paths through the circuit were followed: the steps that they went through, half of the range by which their
    /// phases missed, and the most that the accuracy allows that to be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) checked_steps: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) phase_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) allowed_phase_error: Option<f64>,
    /// A run has this key, which is null where it has no bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trotter_bound: Option<Option<f64>>,
    #[serde(flatten)]
    pub(crate) run: Option<RunQuality>,
}

impl Verdict {
    /// Fails the file if the device cannot run it.
    pub(crate) fn on_device(mut self, file: &QasmFile, device: Option<&Device>) -> Result<Self> {
        if let Some(device) = device {
            let mut off = OffTheGraph::new(device);
            file.play(&mut off)?;
            off.finding()
                .into_iter()
                .for_each(|finding| warn(format!("{}: {finding}", file.name)));
            self.passed &= off.count == 0;
            self.off_the_graph = Some(off.count);
        }
        Ok(self)
    }
}
