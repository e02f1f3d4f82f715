//! Marginal prices and shadow prices: the Lagrange multipliers of a solution, in the units of MATPOWER's result
//! columns (its User's Manual, appendix B).
//!
//! A bound's multiplier is what is left of the Lagrangian's slope along its variable.

use super::case::{Case, Limits};
use super::cost::CostCurve;
use super::network::Network;
use crate::model::problem::{Multipliers, Quantity};
use indexmap::IndexMap;
use num_complex::Complex64;
use serde::Serialize;

/// A limit binds if its multiplier is over this share of the largest marginal price, both in per unit.
const BINDING: f64 = 1e-6;

/// A variable within this many per unit of a bound may rest on it.
const NEAR: f64 = 1e-3;

/// What one more unit of load at a bus would cost.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct BusPrice {
    /// The price of a MWh.
    pub p: f64,
    /// The price of a MVArh.
    pub q: f64,
}

/// A kind of limit of a power grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// A bus's highest voltage.
    VmMax,
    /// A bus's lowest voltage.
    VmMin,
    /// A generator's largest real output.
    PMax,
    /// A generator's least real output.
    PMin,
    /// A generator's largest reactive output.
    QMax,
    /// A generator's least reactive output.
    QMin,
    /// A side of a generator's capability curve.
    Capability,
    /// A branch's rating, at its first end.
    FlowFrom,
    /// A branch's rating, at its second end.
    FlowTo,
    /// The least angle across a branch.
    AngleMin,
    /// The largest angle across a branch.
    AngleMax,
}

/// What an hour's cost would fall by, if a limit that binds gave way by one unit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ShadowPrice {
    /// Which limit binds.
    pub limit: Limit,
    /// What has the limit: a `bus`, a `generator` or a `branch`.
    pub element: &'static str,
    /// That bus's number, or that generator's or branch's row in the case, from 1.
    pub number: u64,
    /// The saving, in the case's currency an hour.
    pub price: f64,
    /// The unit that the limit gives way by.
    pub per: &'static str,
}

/// The prices of a solved power grid.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Prices {
    /// Each bus's marginal prices, by its number.
    #[serde(rename = "prices")]
    pub buses: IndexMap<u64, BusPrice>,
    /// The shadow price of each limit that binds.
    #[serde(rename = "shadow_prices")]
    pub limits: Vec<ShadowPrice>,
}

/// Gathers the limits that bind.
struct Binding {
    base_mva: f64,
    least: f64,
    found: Vec<ShadowPrice>,
}

impl Binding {
    fn add(&mut self, limit: Limit, number: u64, multiplier: f64) {
        let (element, per, units_in_one) = match limit {
            Limit::VmMax | Limit::VmMin => ("bus", "per unit", 1.0),
            Limit::PMax | Limit::PMin => ("generator", "MW", self.base_mva),
            Limit::QMax | Limit::QMin => ("generator", "MVAr", self.base_mva),
            Limit::Capability => ("generator", "MVA", self.base_mva),
            Limit::FlowFrom | Limit::FlowTo => ("branch", "MVA", self.base_mva),
            Limit::AngleMin | Limit::AngleMax => ("branch", "degree", 1f64.to_degrees()),
        };
        if multiplier > self.least {
            self.found.push(ShadowPrice {
                limit,
                element,
                number,
                price: multiplier / units_in_one,
                per,
            });
        }
    }

    /// `slopes` are the Lagrangian's just above the lower bound, and just below the upper one.
    fn add_bounds(
        &mut self,
        [lower, upper]: [Limit; 2],
        number: u64,
        value: f64,
        bounds: Limits,
        slopes: [f64; 2],
    ) {
        self.add(
            upper,
            number,
            if bounds.upper - value < NEAR {
                -slopes[1]
            } else {
                0.0
            },
        );
        self.add(
            lower,
            number,
            if value - bounds.lower < NEAR {
                slopes[0]
            } else {
                0.0
            },
        );
    }
}

impl Network {
    pub(crate) fn prices(&self, case: &Case, multipliers: &Multipliers) -> Prices {
        let (balances, rest) = multipliers.values.split_at(2 * self.buses.len());
        let balances: Vec<Complex64> = balances
            .as_chunks()
            .0
            .iter()
            .map(|&[real, reactive]| Complex64::new(real, reactive))
            .collect();
        // With no costs, every price is 0 but for rounding.
        let scale = if self.costs.iter().all(|(_, cost)| cost.is_constant()) {
            0.0
        } else {
            1.0 / self.base_mva
        };
        let price = |bus: usize| BusPrice {
            p: balances[bus].re * scale + 0.0,
            q: balances[bus].im * scale + 0.0,
        };
        let mut buses: IndexMap<u64, BusPrice> = self
            .in_the_files_order(case)
            .map(|bus| (self.buses[bus].number.0, price(bus)))
            .collect();
        for (merged, into) in &case.merged_buses {
            buses.extend(buses.get(&into.0).map(|&price| (merged.0, price)));
        }
        let largest = balances
            .iter()
            .fold(0.0, |most, price| price.norm().max(most));
        let least = if scale == 0.0 {
            f64::INFINITY
        } else {
            BINDING * largest
        };
        let mut binding = Binding {
            base_mva: self.base_mva,
            least,
            found: Vec::new(),
        };
        // The first after the balances is the reference angle's.
        let mut rest = rest[1..].iter().copied();
        let voltage_slopes =
            self.price_branches(&multipliers.point, &balances, &mut rest, &mut binding);
        for bus in self.in_the_files_order(case) {
            let own = &self.buses[bus];
            let bounds = case.buses[case.bus_places[&own.number]].magnitude_limits;
            let value = own.magnitude.at(&multipliers.point);
            binding.add_bounds(
                [Limit::VmMin, Limit::VmMax],
                own.number.0,
                value,
                bounds,
                [voltage_slopes[bus]; 2],
            );
        }
        self.price_generators(case, &multipliers.point, &balances, rest, &mut binding);
        Prices {
            buses,
            limits: binding.found,
        }
    }

    /// Takes the multipliers of the flow and angle limits. Returns the Lagrangian's slope along each bus's voltage.
    fn price_branches(
        &self,
        point: &[f64],
        balances: &[Complex64],
        multipliers: &mut impl Iterator<Item = f64>,
        binding: &mut Binding,
    ) -> Vec<f64> {
        let of_shunts = self.buses.iter().zip(balances);
        let mut slopes: Vec<f64> = of_shunts
            .map(|(bus, price)| 2.0 * bus.magnitude.at(point) * (price * bus.shunt).re)
            .collect();
        for line in &self.lines {
            for (end, limit) in [Limit::FlowFrom, Limit::FlowTo].into_iter().enumerate() {
                let flow = self.end_flow(line, end, point);
                // The constraint is on the square of the apparent power.
                let multiplier = line
                    .flow_limit
                    .and_then(|_| multipliers.next())
                    .unwrap_or(0.0);
                binding.add(limit, line.row as u64, 2.0 * multiplier * flow.power.norm());
                let weight = (balances[line.ends[end]] + 2.0 * multiplier * flow.power).conj();
                slopes[line.ends[end]] += (weight * flow.slopes[0]).re;
                slopes[line.ends[1 - end]] += (weight * flow.slopes[1]).re;
            }
        }
        for line in &self.lines {
            for (limit, multiplier) in line.angle_limits.iter().zip(&mut *multipliers) {
                binding.add(
                    if limit.sign < 0.0 {
                        Limit::AngleMin
                    } else {
                        Limit::AngleMax
                    },
                    line.row as u64,
                    multiplier,
                );
            }
        }
        slopes
    }

    /// `multipliers` are those of the linear constraints.
    fn price_generators(
        &self,
        case: &Case,
        point: &[f64],
        balances: &[Complex64],
        multipliers: impl Iterator<Item = f64>,
        binding: &mut Binding,
    ) {
        let mut of_constraints = vec![[0.0; 2]; case.generators.len() + 1];
        for (linear, multiplier) in self.linear.iter().zip(multipliers) {
            let Some(row) = linear.generator else {
                continue;
            };
            (0..2).for_each(|part| of_constraints[row][part] += multiplier * linear.terms[part].0);
            if !linear.constraint.is_equality {
                binding.add(Limit::Capability, row as u64, multiplier);
            }
        }
        let base = self.base_mva;
        // At a corner of a cost, the slope that counts is the one within the bounds.
        let slopes_of = |cost: Option<&CostCurve>, output: Quantity| {
            let is_piecewise = cost.is_some_and(|cost| !matches!(cost, CostCurve::Polynomial(_)));
            let inward = if is_piecewise { NEAR / 10.0 } else { 0.0 };
            [inward, -inward].map(|step| {
                cost.map_or(0.0, |cost| {
                    base * cost.slope_at(base * (output.at(point) + step))
                })
            })
        };
        for unit in &self.generators {
            let (own, price) = (&case.generators[unit.row - 1], balances[unit.bus]);
            let costs = [
                own.real_cost.as_ref().ok(),
                own.reactive_cost
                    .as_ref()
                    .and_then(|cost| cost.as_ref().ok()),
            ];
            let parts = [
                (
                    [Limit::PMin, Limit::PMax],
                    unit.real,
                    own.real_limits,
                    price.re,
                ),
                (
                    [Limit::QMin, Limit::QMax],
                    unit.reactive,
                    own.reactive_limits,
                    price.im,
                ),
            ];
            for (part, (limits, output, bounds, price)) in parts.into_iter().enumerate() {
                let slopes = slopes_of(costs[part], output)
                    .map(|slope| slope - price + of_constraints[unit.row][part]);
                binding.add_bounds(
                    limits,
                    unit.row as u64,
                    output.at(point),
                    bounds.times(1.0 / base),
                    slopes,
                );
            }
        }
    }
}
