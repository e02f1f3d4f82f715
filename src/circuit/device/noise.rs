//! A device's errors as channels: a depolarising one after each gate, and a flip of each measured bit.

use crate::circuit::gates::{Op, Qubit, TOFFOLI};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::sync::Arc;

/// A circuit's gates on one, two and three qubits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct GatesByWidth {
    pub(crate) single_qubit: u128,
    pub(crate) two_qubit: u128,
    pub(crate) toffoli: u128,
}

impl GatesByWidth {
    /// The one-qubit gates and the two-qubit gates, once every Toffoli is taken apart.
    pub(super) fn without_toffolis(self) -> [f64; 2] {
        let price = TOFFOLI.price;
        [
            self.single_qubit + (price.t + price.cliffords - price.two_qubit) * self.toffoli,
            self.two_qubit + price.two_qubit * self.toffoli,
        ]
        .map(|count| count as f64)
    }
}

/// The chance of an error in each kind of instruction. A gate's is any Pauli but the identity.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Noise {
    pub(crate) one_qubit: f64,
    pub(crate) two_qubit: f64,
    pub(crate) measurement: f64,
}

impl Noise {
    /// In dimension d, an average infidelity r is a chance of `r (d + 1) / d` (Nielsen, arXiv:quant-ph/0205035).
    pub(crate) fn of_infidelities(one_qubit: f64, two_qubit: f64, measurement: f64) -> Self {
        Self {
            one_qubit: one_qubit * 3.0 / 2.0,
            two_qubit: two_qubit * 5.0 / 4.0,
            measurement,
        }
    }

    /// The natural log of the chance that these gates and so many measurements meet no error.
    pub(crate) fn log_fidelity(self, gates: GatesByWidth, measured: u128) -> f64 {
        let [single, double] = gates.without_toffolis();
        single * (-self.one_qubit).ln_1p()
            + double * (-self.two_qubit).ln_1p()
            + measured as f64 * (-self.measurement).ln_1p()
    }
}

/// The errors that a profile gives to single qubits and edges, in its own convention. A list may be empty.
#[derive(Debug, Default)]
pub(super) struct Calibration {
    pub(super) one_qubit: Vec<f64>,
    pub(super) measurement: Vec<f64>,
    /// The lower qubit of an edge comes first.
    pub(super) two_qubit: FxHashMap<[Qubit; 2], f64>,
}

/// The chance of an error in each instruction, by where on the device it runs.
#[derive(Debug, Clone)]
pub(crate) struct NoiseModel {
    pub(crate) usual: Noise,
    pub(super) calibration: Arc<Calibration>,
    /// The chance of an error for each unit of the calibration's errors.
    pub(super) scale: Noise,
    pub(crate) has_virtual_z: bool,
    /// The device's qubit on each of a circuit's wires. It is empty if those are the same.
    pub(super) places: Vec<Qubit>,
}

impl From<Noise> for NoiseModel {
    fn from(usual: Noise) -> Self {
        Self {
            usual,
            calibration: Arc::default(),
            scale: usual,
            has_virtual_z: false,
            places: Vec::new(),
        }
    }
}

impl NoiseModel {
    /// The noise of a circuit whose wires are these qubits of the device.
    pub(crate) fn on(&self, places: &[Qubit]) -> Self {
        Self {
            places: places.to_vec(),
            ..self.clone()
        }
    }

    fn place(&self, wire: Qubit) -> Qubit {
        *self.places.get(wire.index()).unwrap_or(&wire)
    }

    pub(crate) fn one_qubit(&self, qubit: Qubit) -> f64 {
        let own = self.calibration.one_qubit.get(self.place(qubit).index());
        own.map_or(self.usual.one_qubit, |own| own * self.scale.one_qubit)
    }

    pub(crate) fn two_qubit(&self, wires: [Qubit; 2]) -> f64 {
        let [a, b] = wires.map(|wire| self.place(wire));
        let own = self.calibration.two_qubit.get(&[a.min(b), a.max(b)]);
        own.map_or(self.usual.two_qubit, |own| own * self.scale.two_qubit)
    }

    pub(crate) fn measurement(&self, qubit: Qubit) -> f64 {
        *self
            .calibration
            .measurement
            .get(self.place(qubit).index())
            .unwrap_or(&self.usual.measurement)
    }

    /// Whether this gate takes no pulse, and so no time and no error.
    pub(crate) fn is_free(&self, op: Op) -> bool {
        self.has_virtual_z && op.is_z_rotation()
    }
}
