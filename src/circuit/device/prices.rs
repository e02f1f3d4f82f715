//! What a service charges for a device. No price is built in.

use super::GatesByWidth;
use serde::Serialize;

/// Each is in the profile's own currency, and is 0 unless the profile gives it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct Prices {
    pub(crate) job: f64,
    pub(crate) shot: f64,
    pub(crate) one_qubit_gate: f64,
    pub(crate) two_qubit_gate: f64,
    pub(crate) second: f64,
    /// No job costs less than this in all.
    pub(crate) least_of_a_job: f64,
}

impl Prices {
    /// What one shot of a circuit adds to its job.
    pub(crate) fn of_a_shot(&self, gates: GatesByWidth, seconds: f64) -> f64 {
        let [single, double] = gates.without_toffolis();
        self.shot
            + single * self.one_qubit_gate
            + double * self.two_qubit_gate
            + seconds * self.second
    }

    /// What a job costs whose shots add up to so much.
    pub(crate) fn of_a_job(&self, of_its_shots: f64) -> f64 {
        (self.job + of_its_shots).max(self.least_of_a_job)
    }
}
