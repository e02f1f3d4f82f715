//! Follows one shot on a device, gate by gate: its time, and its chance of meeting no error.

use super::{Device, NoiseModel};
use crate::circuit::gates::{
    CircuitTally, Counter, Depth, GateSource, Op, Qubit, Shape, Sink, expand_toffoli,
};
use crate::circuit::target::Lowering;
use crate::support::error::Result;

/// Times are added as whole numbers of this many seconds.
const TICK: f64 = 1e-10;

pub(crate) struct ShotMeter<'a> {
    device: &'a Device,
    noise: NoiseModel,
    log_fidelity: f64,
    serial_seconds: f64,
    ticks: Depth,
}

/// One shot of a circuit on a device.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ShotCost {
    /// The natural log of the chance of no error.
    pub(crate) log_fidelity: f64,
    pub(crate) seconds: f64,
}

impl<'a> ShotMeter<'a> {
    /// Lowers a circuit once, and both counts its native gates and follows a shot of them on the device.
    pub(crate) fn of_lowered(
        device: &'a Device,
        source: &dyn GateSource,
        shape: &Shape,
        lowering: Lowering,
    ) -> Result<(CircuitTally, Self)> {
        let lowered = lowering.shape(shape);
        let mut sinks = (Counter::new(&lowered), Self::new(device, &lowered));
        lowering.run_into_any(source, shape, &mut sinks)?;
        Ok((sinks.0.counts(), sinks.1))
    }

    pub(crate) fn new(device: &'a Device, shape: &Shape) -> Self {
        let mut ticks = Depth::default();
        ticks.widen(shape.qubits, shape.bits());
        Self {
            device,
            noise: device.noise_model(),
            log_fidelity: 0.0,
            serial_seconds: 0.0,
            ticks,
        }
    }

    /// The shot has the gates that were pushed so many times over, and then these measurements.
    pub(crate) fn cost(&self, repeats: f64, measured: impl Iterator<Item = Qubit>) -> ShotCost {
        let gates = match self.device.parallel_gates {
            true => self.ticks.longest()[0] as f64 * TICK,
            false => self.serial_seconds,
        };
        let of_measurements: f64 = measured
            .map(|qubit| (-self.noise.measurement(qubit)).ln_1p())
            .sum();
        ShotCost {
            log_fidelity: repeats * self.log_fidelity + of_measurements,
            seconds: repeats * gates + self.device.measurement_seconds + self.device.shot_seconds,
        }
    }
}

impl Sink for ShotMeter<'_> {
    fn push(&mut self, op: Op) {
        expand_toffoli(op, |op| {
            let (chance, seconds) = match op.qubits()[..] {
                _ if op.gate_qubits().is_none() || self.noise.is_free(op) => (0.0, 0.0),
                [a, b] => (self.noise.two_qubit([a, b]), self.device.two_qubit_seconds),
                ref only => (self.noise.one_qubit(only[0]), self.device.one_qubit_seconds),
            };
            self.log_fidelity += (-chance).ln_1p();
            self.serial_seconds += seconds;
            self.ticks.add(op, [(seconds / TICK).round() as u64]);
        });
    }
}
