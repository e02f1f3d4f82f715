//! One run with no error correction, from a circuit's counts alone.

use super::{Device, GatesByWidth};
use serde::Serialize;
use std::f64::consts::LN_10;

/// The layers of a Toffoli in one-qubit and two-qubit gates.
const TOFFOLI_DEPTH: f64 = 11.0;

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Nisq {
    /// The time of a run. Where the device runs gates side by side and that is quicker, each layer of the
    /// depth takes as long as the slowest gate.
    pub(crate) seconds: f64,
    pub(crate) serial_seconds: f64,
    /// The chance that no gate and no final measurement fails. Too small a chance reads 0, so its log is here too.
    pub(crate) success_probability: f64,
    pub(crate) log10_success_probability: f64,
}

impl Nisq {
    pub(crate) fn estimate(
        gates: GatesByWidth,
        depth: Option<u128>,
        measured: u128,
        device: &Device,
    ) -> Self {
        let gate_seconds = device.serial_seconds(gates, 0);
        let layers = depth
            .filter(|_| device.parallel_gates)
            .map_or(f64::INFINITY, |depth| {
                depth as f64 + (TOFFOLI_DEPTH - 1.0) * (gates.toffoli as f64).min(depth as f64)
            });
        let layered_seconds = layers * device.one_qubit_seconds.max(device.two_qubit_seconds);
        let log = device.noise().log_fidelity(gates, measured);
        Self {
            seconds: gate_seconds.min(layered_seconds) + device.measurement_seconds,
            serial_seconds: gate_seconds + device.measurement_seconds,
            success_probability: log.exp(),
            log10_success_probability: log / LN_10,
        }
    }
}
