//! The boxes that a case's limits give: checked to be in order, and made finite.

use super::case::{Case, Generator, Limits, Place};
use super::scope::NetworkScope;
use crate::model::problem::{Quantity, VariableId, Variables};
use crate::support::error::Result;
use std::f64::consts::FRAC_PI_6;

/// How far an infinite voltage limit lies from 1 per unit.
const VOLTAGE_REACH: f64 = 0.5;

/// In a solver's boxes, a generator's limit counts as far if it is this many times the case's load.
const FAR_LIMIT: f64 = 10.0;

impl Limits {
    /// An infinite limit becomes `reach` beyond `centre`, or beyond the other limit if that is
    /// farther out.
    fn finite(self, centre: f64, reach: f64) -> Self {
        Self {
            lower: if self.lower.is_finite() {
                self.lower
            } else {
                centre.min(self.upper) - reach
            },
            upper: if self.upper.is_finite() {
                self.upper
            } else {
                centre.max(self.lower) + reach
            },
        }
    }
}

impl Case {
    /// Checks what is in service. Other generators are checked if they are ever used.
    pub(super) fn check_limits(&self) -> Result<()> {
        for bus in self.buses.iter().filter(|bus| !bus.isolated) {
            self.check_order(&bus.place, "V", bus.magnitude_limits)?;
        }
        self.generators
            .iter()
            .filter(|unit| unit.in_service)
            .try_for_each(|unit| self.check_generator(unit))
    }

    pub(super) fn check_generator(&self, generator: &Generator) -> Result<()> {
        generator.real_cost.as_ref().map_err(Clone::clone)?;
        generator
            .reactive_cost
            .as_ref()
            .map(Result::as_ref)
            .transpose()
            .map_err(Clone::clone)?;
        self.check_order(&generator.place, "P", generator.real_limits)?;
        self.check_order(&generator.place, "Q", generator.reactive_limits)
    }

    fn check_order(
        &self,
        place: &Place,
        quantity: &str,
        Limits { lower, upper }: Limits,
    ) -> Result<()> {
        if lower.is_nan() || upper.is_nan() {
            return Err(place.error(
                &self.name,
                format!("{quantity}min or {quantity}max is NaN; give it a number"),
            ));
        }
        if lower > upper {
            let cause = format!(
                "the minimum {quantity}min = {lower} is above the maximum {quantity}max = {upper}"
            );
            return Err(place.error(&self.name, cause));
        }
        if lower == upper && lower.is_infinite() {
            return Err(place.error(
                &self.name,
                format!("{quantity}min and {quantity}max are both {lower}"),
            ));
        }
        Ok(())
    }
}

/// An end of a variable's box that we chose, and that the case does not state.
#[derive(Debug, Clone)]
pub(crate) struct OwnBound {
    pub(crate) variable: VariableId,
    pub(crate) value: f64,
    /// The limit that the case does state there, which is infinite or lies farther out.
    pub(super) stated: f64,
    pub(crate) is_angle: bool,
}

/// Declares a subgraph's variables, each with a finite box, and notes the ends that are ours.
pub(super) struct Boxes {
    base_mva: f64,
    /// In MW or MVAr, from the case's total apparent load, or its base if that is larger.
    power_reach: f64,
    /// In MW or MVAr: a limit beyond this gives way to `power_reach`, as an infinite one does.
    far_power: f64,
    voltage_reach: f64,
    /// How far an angle's box reaches, in radians.
    angle_reach: f64,
    pub(super) variables: Variables,
    pub(super) own_bounds: Vec<OwnBound>,
}

impl Boxes {
    pub(super) fn new(case: &Case, scope: NetworkScope, variables: Variables) -> Self {
        let load: f64 = case.buses.iter().map(|bus| bus.load.norm()).sum();
        Self {
            base_mva: case.base_mva,
            power_reach: load.max(case.base_mva) * scope.widening,
            far_power: match scope.solver_boxes {
                true => load.max(case.base_mva) * scope.widening.max(FAR_LIMIT),
                false => f64::INFINITY,
            },
            voltage_reach: VOLTAGE_REACH * scope.widening,
            // Written so that the default gives exactly pi / 6.
            angle_reach: FRAC_PI_6 * (scope.angle_range / 30.0),
            variables,
            own_bounds: Vec::new(),
        }
    }

    fn declare(
        &mut self,
        name: String,
        stated: Limits,
        finite: Limits,
        is_angle: bool,
    ) -> Quantity {
        let quantity = self.variables.declare(name, finite.lower, finite.upper);
        for (stated, value) in [(stated.lower, finite.lower), (stated.upper, finite.upper)] {
            if let Quantity::Free(variable) = quantity
                && stated != value
            {
                self.own_bounds.push(OwnBound {
                    variable,
                    value,
                    stated,
                    is_angle,
                });
            }
        }
        quantity
    }

    pub(super) fn magnitude(&mut self, name: String, stated: Limits) -> Quantity {
        let mut finite = stated.finite(1.0, self.voltage_reach);
        if stated.lower.is_infinite() && stated.upper > 0.0 {
            finite.lower = finite.lower.max(0.0);
        }
        self.declare(name, stated, finite, false)
    }

    /// About an angle in radians.
    pub(super) fn angle(&mut self, name: String, centre: f64) -> Quantity {
        self.declare(
            name,
            Limits::NONE,
            Limits::NONE.finite(centre, self.angle_reach),
            true,
        )
    }

    /// A power with these limits, converted from MW or MVAr to per unit.
    pub(super) fn power(&mut self, name: String, stated: Limits) -> Quantity {
        let near = Limits {
            lower: if stated.lower < -self.far_power {
                f64::NEG_INFINITY
            } else {
                stated.lower
            },
            upper: if stated.upper > self.far_power {
                f64::INFINITY
            } else {
                stated.upper
            },
        };
        let finite = near.finite(0.0, self.power_reach);
        let per_unit = |lower: f64, upper: f64| Limits {
            lower: lower / self.base_mva,
            upper: upper / self.base_mva,
        };
        let within_stated = per_unit(
            finite.lower.max(stated.lower),
            finite.upper.min(stated.upper),
        );
        self.declare(
            name,
            per_unit(stated.lower, stated.upper),
            within_stated,
            false,
        )
    }

    pub(super) fn warning(&self) -> Option<String> {
        let replaced = self
            .own_bounds
            .iter()
            .filter(|bound| !bound.is_angle && bound.stated.is_infinite())
            .count();
        (replaced > 0).then(|| {
            format!(
                "{replaced} infinite limits were replaced: powers reach {:.1} MW or MVAr from 0, and voltages \
                 {} per unit from 1",
                self.power_reach, self.voltage_reach
            )
        })
    }
}
