//! The boxes that a case's limits give: checked to be in order, and made finite.

use super::case::{Case, Generator, Limits};
use crate::error::Result;

/// How far an infinite voltage limit lies from 1 per unit.
const VOLTAGE_REACH: f64 = 0.5;

impl Limits {
    /// An infinite limit becomes `reach` beyond `centre`, or beyond the other limit if that is
    /// farther out.
    fn finite(self, centre: f64, reach: f64) -> Self {
        Self {
            lower: if self.lower.is_finite() { self.lower } else { centre.min(self.upper) - reach },
            upper: if self.upper.is_finite() { self.upper } else { centre.max(self.lower) + reach },
        }
    }
}

impl Case {
    /// Checks what is in service. Other generators are checked if they are ever used.
    pub(super) fn check_limits(&self) -> Result<()> {
        for bus in self.buses.iter().filter(|bus| !bus.isolated) {
            self.check_order(bus.line, "V", bus.magnitude_limits)?;
        }
        self.generators.iter().filter(|unit| unit.in_service).try_for_each(|unit| self.check_generator(unit))
    }

    pub(super) fn check_generator(&self, generator: &Generator) -> Result<()> {
        self.check_order(generator.line, "P", generator.real_limits)?;
        self.check_order(generator.line, "Q", generator.reactive_limits)
    }

    fn check_order(&self, line: usize, quantity: &str, Limits { lower, upper }: Limits) -> Result<()> {
        if lower > upper {
            let cause = format!("the minimum {quantity}min = {lower} is above the maximum {quantity}max = {upper}");
            return Err(self.error_at(line, cause));
        }
        if lower == upper && lower.is_infinite() {
            return Err(self.error_at(line, format!("{quantity}min and {quantity}max are both {lower}")));
        }
        Ok(())
    }
}

/// Makes limits finite, and counts those that were not.
pub(super) struct Boxes {
    base_mva: f64,
    /// The case's total apparent load, or its base if that is larger.
    power_reach: f64,
    replaced: usize,
}

impl Boxes {
    pub(super) fn new(case: &Case) -> Self {
        let load: f64 = case.buses.iter().map(|bus| bus.load.norm()).sum();
        Self { base_mva: case.base_mva, power_reach: load.max(case.base_mva), replaced: 0 }
    }

    fn finite(&mut self, limits: Limits, centre: f64, reach: f64) -> Limits {
        self.replaced += usize::from(limits.lower.is_infinite()) + usize::from(limits.upper.is_infinite());
        limits.finite(centre, reach)
    }

    pub(super) fn voltage(&mut self, limits: Limits) -> Limits {
        self.finite(limits, 1.0, VOLTAGE_REACH)
    }

    /// From MW or MVAr to per unit.
    pub(super) fn power(&mut self, limits: Limits) -> Limits {
        let Limits { lower, upper } = self.finite(limits, 0.0, self.power_reach);
        Limits { lower: lower / self.base_mva, upper: upper / self.base_mva }
    }

    pub(super) fn warning(&self) -> Option<String> {
        (self.replaced > 0).then(|| {
            format!(
                "{} infinite limits were replaced: powers reach {:.1} MW or MVAr from 0, and voltages \
                 {VOLTAGE_REACH} per unit from 1",
                self.replaced, self.power_reach
            )
        })
    }
}
