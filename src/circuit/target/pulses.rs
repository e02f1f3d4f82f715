//! The one-qubit gates of each kind of machine, and how they pay a frame.

use super::frame::{Frame, TOLERANCE, at_pole, azimuth, on_equator, tidy};
use super::ionq;
use crate::circuit::gates::{Gate, Op, Quaternion};
use std::f64::consts::{PI, TAU};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pulses {
    /// GPi and GPi2.
    Ionq,
    /// `sx`, `x` and a virtual `rz`.
    Ibm,
    /// A rotation about any equatorial axis, and no `rz`.
    Iqm,
    /// That rotation, and a virtual `rz`.
    Quantinuum,
}

fn rotate_about_z(frame: &mut Frame, turns: f64) {
    let turns = tidy(turns);
    if turns.abs() > TOLERANCE / 16.0 {
        frame.pay(Op::Rz(frame.qubit, TAU * turns));
    }
}

/// `sx` turns y to z, and z to -y. So it takes the plane of x and z to the equator, and then takes y to a pole.
fn bring_to_pole_by_sx(frame: &mut Frame, pole: Option<f64>) {
    let nearest_half_turn = |turns: f64| turns - (2.0 * turns).round() / 2.0;
    let shadow = |frame: &Frame| azimuth(frame.axis()[0], frame.axis()[1]);
    if !on_equator(frame.axis()) {
        rotate_about_z(frame, nearest_half_turn(-shadow(frame)));
        frame.pay(Op::Sx(frame.qubit));
    }
    let onto_y = pole.map_or(nearest_half_turn(0.25 - shadow(frame)), |pole| {
        pole / 4.0 - shadow(frame)
    });
    rotate_about_z(frame, onto_y);
    frame.pay(Op::Sx(frame.qubit));
}

impl Pulses {
    /// Rotates by `angle` about the equatorial axis at `turns`.
    fn rotate(self, frame: &mut Frame, angle: f64, turns: f64) {
        let gate = if self == Self::Iqm { Op::Prx } else { Op::U1q };
        frame.pay(gate(frame.qubit, [angle, TAU * tidy(turns)]));
    }

    /// Brings the frame's axis to this pole, which is 1 or -1, or else to whichever takes fewer gates.
    pub(super) fn bring_to_pole(self, frame: &mut Frame, pole: Option<f64>) {
        let axis @ [x, y, z] = frame.axis();
        let nearest = if z < -TOLERANCE { -1.0 } else { 1.0 };
        let wanted = pole.unwrap_or(nearest);
        match self {
            _ if at_pole(axis) && wanted == nearest => {}
            Self::Ionq => ionq::bring_to_pole(frame, wanted),
            Self::Ibm if at_pole(axis) => frame.pay(Op::Gate(Gate::X, frame.qubit)),
            Self::Ibm => bring_to_pole_by_sx(frame, pole),
            Self::Iqm | Self::Quantinuum => self.rotate(
                frame,
                x.hypot(y).atan2(wanted * z),
                azimuth(x, y) - wanted / 4.0,
            ),
        }
    }

    /// Pays the whole frame.
    pub(super) fn settle(self, frame: &mut Frame) {
        let axis = frame.axis();
        if at_pole(axis) && axis[2] > 0.0 && frame.owed.z.abs() < TOLERANCE {
            return;
        }
        match self {
            Self::Ionq => ionq::settle(frame),
            Self::Ibm | Self::Quantinuum => {
                self.bring_to_pole(frame, Some(1.0));
                let Quaternion { w, z, .. } = *frame.owed;
                rotate_about_z(frame, z.atan2(w) / PI);
            }
            Self::Iqm => {
                // With its axis at the south pole, a frame is half a turn about the equator.
                if frame.owed.z.abs() >= TOLERANCE {
                    self.bring_to_pole(frame, Some(-1.0));
                }
                let Quaternion { w, x, y, .. } = *frame.owed;
                let sign = if w < 0.0 { -1.0 } else { 1.0 };
                self.rotate(
                    frame,
                    2.0 * x.hypot(y).atan2(w.abs()),
                    (sign * y).atan2(sign * x) / TAU,
                );
            }
        }
        *frame.owed = Quaternion::IDENTITY;
    }
}
