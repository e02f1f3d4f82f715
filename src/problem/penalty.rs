//! The augmented Lagrangian's penalty, with all multipliers at zero.

use super::Polynomial;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Penalty {
    pub(crate) rho: f64,
}

impl Penalty {
    /// `(rho / 2) |h|^2`. A complex `h` is two equalities: its real and imaginary parts.
    pub(crate) fn on(self, h: Polynomial) -> Polynomial {
        Polynomial::constant(self.rho / 2.0) * h.clone() * h.conjugate()
    }

    /// The term for `g <= 0`: `max(0, rho g)^2 / (2 rho)`.
    pub(crate) fn on_excess(self, g: f64) -> f64 {
        self.rho / 2.0 * g.max(0.0).powi(2)
    }
}
