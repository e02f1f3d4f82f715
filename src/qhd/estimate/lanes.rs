//! Qubits against time, as arithmetic runs on more and more lanes. Each point is counted from its own circuit.

use super::{CircuitPlan, CountSettings, Workload, estimate};
use crate::circuit::physical::Compared;
use crate::qhd::compile::CircuitOptions;
use crate::support::error::Result;
use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct LanePoint {
    pub(crate) lanes: usize,
    /// The logical qubits.
    pub(crate) qubits: u128,
    pub(crate) and: u128,
    pub(crate) toffoli_depth: Option<u128>,
    pub(crate) architectures: Vec<Compared>,
}

impl CircuitPlan<'_> {
    /// The points of 1, 2, 4, ... lanes, and last of the plan's own number.
    pub(crate) fn lane_frontier(
        &self,
        settings: CountSettings,
        workload: &Workload,
    ) -> Result<Vec<LanePoint>> {
        let most = self.options.lanes;
        let powers = (0..).map(|power| 1 << power).take_while(|&own| own < most);
        let point = |lanes| {
            let options = CircuitOptions {
                lanes,
                ..self.options.clone()
            };
            let plan = CircuitPlan::new(self.model, options)?;
            let cost = estimate(&[plan], settings, workload)?.remove(0);
            Ok(LanePoint {
                lanes,
                qubits: cost.qubits,
                and: cost.and.total,
                toffoli_depth: cost.toffoli_depth,
                architectures: cost.architectures,
            })
        };
        powers.chain([most]).map(point).collect()
    }
}
