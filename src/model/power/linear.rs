//! The linear constraints of a power grid: the reference angle of each island after the first, the power
//! factor of each dispatchable load, and the sloping sides of each capability curve.

use super::case::{BusNumber, OutputLimit, OutputLimitKind};
use crate::model::problem::{Constraint, Quantity};
use crate::support::wide::Scalar;

/// The name of the constraint that holds the first bus's angle at 0.
pub(super) const REFERENCE_ANGLE: &str = "reference_angle";

/// `sum(coefficient * quantity) + constant`, in per unit or radians, is 0 or at most 0.
#[derive(Clone)]
pub(super) struct LinearConstraint {
    pub(super) constraint: Constraint,
    pub(super) terms: [(f64, Quantity); 2],
    pub(super) constant: f64,
    /// The place in the subgraph of the bus that it belongs to.
    pub(super) bus: usize,
    /// The row in the case of the generator that it limits, if any.
    pub(super) generator: Option<usize>,
}

impl LinearConstraint {
    pub(super) fn reference_angle(bus: usize, number: BusNumber, angle: Quantity) -> Self {
        Self {
            constraint: Constraint {
                name: format!("{REFERENCE_ANGLE}_{number}"),
                is_equality: true,
            },
            terms: [(1.0, angle), (0.0, Quantity::Fixed(0.0))],
            constant: 0.0,
            bus,
            generator: None,
        }
    }

    /// `row` is the generator's in the case, and `outputs` are its real and reactive power.
    pub(super) fn on_outputs(
        limit: OutputLimit,
        row: usize,
        bus: usize,
        outputs: [Quantity; 2],
        base_mva: f64,
    ) -> Self {
        let name = match limit.kind {
            OutputLimitKind::PowerFactor => format!("power_factor_{row}"),
            OutputLimitKind::UpperCurve => format!("capability_{row}_max"),
            OutputLimitKind::LowerCurve => format!("capability_{row}_min"),
        };
        Self {
            constraint: Constraint {
                name,
                is_equality: limit.kind == OutputLimitKind::PowerFactor,
            },
            terms: [0, 1].map(|k| (limit.normal[k], outputs[k])),
            constant: -limit.distance / base_mva,
            bus,
            generator: Some(row),
        }
    }

    pub(super) fn quantities(&self) -> [Quantity; 2] {
        self.terms.map(|term| term.1)
    }

    pub(super) fn of_values<T: Scalar>(&self, [first, second]: [T; 2]) -> T {
        T::from(self.terms[0].0) * first + T::from(self.terms[1].0) * second + self.constant.into()
    }

    pub(super) fn at(&self, point: &[f64]) -> f64 {
        self.of_values(self.quantities().map(|quantity| quantity.at(point)))
    }
}
