//! A qubit's frame: the one-qubit unitary that is still owed to it, of which a virtual Z is the simplest case.
//!
//! A frame is paid by a machine's own pulses, and only as far as the next instruction needs.

use crate::circuit::gates::{Op, Quaternion, Qubit, Sink};
use std::f64::consts::TAU;

/// An axis this near to its place counts as there. What is left stays in the frame.
pub(super) const TOLERANCE: f64 = 1e-12;

/// The direction of a vector in the plane, in turns.
pub(super) fn azimuth(x: f64, y: f64) -> f64 {
    if x.abs() + y.abs() < TOLERANCE {
        0.0
    } else {
        y.atan2(x) / TAU
    }
}

/// Wraps into range, and clears the rounding off a multiple of 1/16.
pub(super) fn tidy(turns: f64) -> f64 {
    let wrapped = turns - turns.round();
    let sixteenths = (16.0 * wrapped).round() / 16.0;
    if (sixteenths - wrapped).abs() < 1e-15 {
        sixteenths + 0.0
    } else {
        wrapped
    }
}

pub(super) fn on_equator([_, _, z]: [f64; 3]) -> bool {
    z.abs() < TOLERANCE
}

pub(super) fn at_pole([x, y, _]: [f64; 3]) -> bool {
    x.abs() + y.abs() < TOLERANCE
}

/// One qubit's frame, and the sink that takes its pulses.
pub(super) struct Frame<'a> {
    pub(super) qubit: Qubit,
    pub(super) owed: &'a mut Quaternion,
    pub(super) sink: &'a mut dyn Sink,
}

impl Frame<'_> {
    /// Where the circuit's Z axis points on the machine.
    pub(super) fn axis(&self) -> [f64; 3] {
        self.owed.z_axis()
    }

    /// Applies a one-qubit gate, which is then no longer owed.
    pub(super) fn pay(&mut self, op: Op) {
        let (_, gate) = Quaternion::of_op(op).expect("a pulse is a one-qubit gate");
        *self.owed = *self.owed * gate.inverse();
        self.sink.push(op);
    }
}
