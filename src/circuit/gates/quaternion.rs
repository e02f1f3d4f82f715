//! One-qubit unitaries up to phase, as unit quaternions: `w - i (x X + y Y + z Z)`.

use super::{Gate, Op, Qubit};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, TAU};
use std::ops::Mul;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Quaternion {
    pub(crate) w: f64,
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) z: f64,
}

impl Quaternion {
    pub(crate) const IDENTITY: Self = Self {
        w: 1.0,
        x: 0.0,
        y: 0.0,
        z: 0.0,
    };

    pub(crate) fn rz(angle: f64) -> Self {
        let (z, w) = (angle / 2.0).sin_cos();
        Self {
            w,
            z,
            ..Self::IDENTITY
        }
    }

    pub(crate) fn of(gate: Gate) -> Self {
        match gate {
            Gate::H => Self {
                w: 0.0,
                x: FRAC_1_SQRT_2,
                y: 0.0,
                z: FRAC_1_SQRT_2,
            },
            Gate::X => Self {
                w: 0.0,
                x: 1.0,
                y: 0.0,
                z: 0.0,
            },
            Gate::Y => Self {
                w: 0.0,
                x: 0.0,
                y: 1.0,
                z: 0.0,
            },
            diagonal => Self::rz(diagonal.phase().unwrap_or_default()),
        }
    }

    /// Half a turn about the equatorial axis at `phase` turns.
    pub(crate) fn gpi(phase: f64) -> Self {
        let (y, x) = (TAU * phase).sin_cos();
        Self {
            w: 0.0,
            x,
            y,
            z: 0.0,
        }
    }

    /// A quarter turn about that axis.
    pub(crate) fn gpi2(phase: f64) -> Self {
        let axis = Self::gpi(phase);
        Self {
            w: FRAC_1_SQRT_2,
            x: axis.x * FRAC_1_SQRT_2,
            y: axis.y * FRAC_1_SQRT_2,
            z: 0.0,
        }
    }

    /// A rotation by `angle` about the equatorial axis at `azimuth`, both in radians.
    pub(crate) fn about_the_equator([angle, azimuth]: [f64; 2]) -> Self {
        let ((sin, w), (y, x)) = ((angle / 2.0).sin_cos(), azimuth.sin_cos());
        Self {
            w,
            x: sin * x,
            y: sin * y,
            z: 0.0,
        }
    }

    /// The qubit and the unitary of a one-qubit gate.
    pub(crate) fn of_op(op: Op) -> Option<(Qubit, Self)> {
        match op {
            Op::Gate(gate, qubit) => Some((qubit, Self::of(gate))),
            Op::Rz(qubit, angle) => Some((qubit, Self::rz(angle))),
            Op::Gpi(qubit, phase) => Some((qubit, Self::gpi(phase))),
            Op::Gpi2(qubit, phase) => Some((qubit, Self::gpi2(phase))),
            Op::Sx(qubit) => Some((qubit, Self::gpi2(0.0))),
            Op::Prx(qubit, angles) | Op::U1q(qubit, angles) => {
                Some((qubit, Self::about_the_equator(angles)))
            }
            _ => None,
        }
    }

    /// One whose `z_axis` is this unit vector.
    pub(crate) fn with_z_axis([x, y, z]: [f64; 3]) -> Self {
        let (sin, cos) = (x.hypot(y).atan2(z) / 2.0).sin_cos();
        let tilt = Self {
            w: cos,
            y: -sin,
            ..Self::IDENTITY
        };
        tilt * Self::rz(-y.atan2(x))
    }

    /// The angles of `Rz`, `Rx` and `Rz` that make it, in time order.
    pub(crate) fn euler_angles(self) -> [f64; 3] {
        let half_sum = self.z.atan2(self.w);
        let half_difference = (-self.x).atan2(self.y) + FRAC_PI_2;
        let tilt = 2.0 * self.x.hypot(self.y).atan2(self.w.hypot(self.z));
        [half_sum - half_difference, tilt, half_sum + half_difference]
    }

    /// The distance in the operator norm, up to phase.
    pub(crate) fn distance(self, other: Self) -> f64 {
        let Self { w, x, y, z } = self * other.inverse();
        (x * x + y * y + z * z + (1.0 - w.abs()).powi(2)).sqrt()
    }

    pub(crate) fn inverse(self) -> Self {
        Self {
            w: self.w,
            x: -self.x,
            y: -self.y,
            z: -self.z,
        }
    }

    /// The Bloch vector of `U^-1 Z U`: where the circuit's Z axis points on the hardware.
    pub(crate) fn z_axis(self) -> [f64; 3] {
        let Self { w, x, y, z } = self;
        [
            2.0 * (x * z - w * y),
            2.0 * (y * z + w * x),
            w * w + z * z - x * x - y * y,
        ]
    }
}

/// The matrix product: the right factor acts first.
impl Mul for Quaternion {
    type Output = Self;
    fn mul(self, b: Self) -> Self {
        let a = self;
        Self {
            w: a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
            x: a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
            y: a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
            z: a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        }
    }
}
