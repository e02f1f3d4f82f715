//! IonQ's pulses, GPi and GPi2, with phases in turns from -1/2 to 1/2, as IonQ's guide to its native gates requires.

use super::frame::{Frame, TOLERANCE, at_pole, azimuth, on_equator, tidy};
use crate::circuit::gates::{Op, Quaternion};

fn gpi(frame: &mut Frame, phase: f64) {
    frame.pay(Op::Gpi(frame.qubit, tidy(phase)));
}

fn gpi2(frame: &mut Frame, phase: f64) {
    frame.pay(Op::Gpi2(frame.qubit, tidy(phase)));
}

/// Takes at most one pulse: a quarter turn about the axis's own shadow. Returns the azimuth there.
pub(super) fn bring_to_equator(frame: &mut Frame) -> f64 {
    let axis = frame.axis();
    if !on_equator(axis) {
        gpi2(frame, azimuth(axis[0], axis[1]));
    }
    let [x, y, _] = frame.axis();
    azimuth(x, y)
}

/// Takes at most two pulses. `pole` is 1 or -1.
pub(super) fn bring_to_pole(frame: &mut Frame, pole: f64) {
    let axis = frame.axis();
    if !at_pole(axis) {
        let azimuth = bring_to_equator(frame);
        gpi2(frame, azimuth - pole / 4.0);
    } else if axis[2] * pole < 0.0 {
        gpi(frame, 0.0);
    }
}

/// Pays the whole frame, in the fewest pulses: three at most.
pub(super) fn settle(frame: &mut Frame) {
    let is_gpi2 = |owed: Quaternion| on_equator(owed.z_axis()) && owed.z.abs() < TOLERANCE;
    let axis = frame.axis();
    if !at_pole(axis) && !on_equator(axis) {
        // Either quarter turn about the shadow reaches the equator, and one may leave a lone GPi2.
        let shadow = azimuth(axis[0], axis[1]);
        let lucky = is_gpi2(*frame.owed * Quaternion::gpi2(shadow + 0.5).inverse());
        gpi2(frame, if lucky { shadow + 0.5 } else { shadow });
    }
    let owed = *frame.owed;
    if is_gpi2(owed) {
        gpi2(frame, azimuth(owed.x * owed.w, owed.y * owed.w));
    } else {
        bring_to_pole(frame, -1.0);
        let Quaternion { x, y, .. } = *frame.owed;
        gpi(frame, azimuth(x, y));
    }
}
