//! The size, the time and the error of a tile of the surface code (Beverland et al., arXiv:2211.07629).

use crate::circuit::device::{Device, THRESHOLD};

const PREFACTOR: f64 = 0.03;

pub(super) fn distances(device: &Device) -> impl Iterator<Item = u32> + use<> {
    (1..=device.max_code_distance).step_by(2)
}

/// The chance that one tile fails in one logical cycle.
pub(super) fn logical_error(device: &Device, distance: u32) -> f64 {
    PREFACTOR * (device.worst_error() / THRESHOLD).powi(distance.div_ceil(2) as i32)
}

pub(super) fn cycle_seconds(device: &Device, distance: u32) -> f64 {
    (4.0 * device.two_qubit_seconds + 2.0 * device.measurement_seconds) * f64::from(distance)
}

pub(super) fn tile_qubits(distance: u32) -> u128 {
    2 * u128::from(distance).pow(2)
}

pub(super) fn describe() -> String {
    format!(
        "A surface-code tile of distance d has 2 d^2 qubits and fails at {PREFACTOR} (p / {THRESHOLD})^((d + 1) / 2) \
         a cycle (Beverland et al., arXiv:2211.07629)."
    )
}
