//! An induced subgraph of a case, in per unit and radians, with its variables declared. Its first
//! bus is the reference.

use super::admittance::PiModel;
use super::case::{BusNumber, Case, Limits};
use super::cost::Cost;
use super::limits::Boxes;
use super::subgraph::BusOrder;
use crate::error::Result;
use crate::problem::{Quantity, Variable, Variables};
use num_complex::Complex64;
use std::f64::consts::FRAC_PI_6;

/// What becomes of the branches that leave the subgraph.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Boundary {
    /// Drop them, as published
    #[default]
    Drop,
    /// Keep each as a fixed load: its flow at the stored voltages
    Injections,
}

/// Which parts of a case a subgraph takes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Scope {
    pub(crate) all_generators: bool,
    pub(crate) boundary: Boundary,
    pub(crate) line_limits: bool,
}

/// The name of the constraint that holds it at 0.
pub(super) const REFERENCE_ANGLE: &str = "reference_angle";

#[derive(Clone)]
pub(super) struct Node {
    pub(super) number: BusNumber,
    pub(super) load: Complex64,
    pub(super) shunt: Complex64,
    pub(super) magnitude: Quantity,
    pub(super) angle: Quantity,
}

impl Node {
    pub(super) fn balance_names(&self) -> [String; 2] {
        ["p", "q"].map(|part| format!("{part}_{}", self.number))
    }
}

#[derive(Clone)]
pub(super) struct Unit {
    /// In the case, from 1.
    pub(super) row: usize,
    pub(super) bus: usize,
    pub(super) real: Quantity,
    pub(super) reactive: Quantity,
}

#[derive(Clone)]
pub(super) struct Line {
    /// Among the subgraph's branches, from 1.
    number: usize,
    pub(super) ends: [usize; 2],
    pub(super) model: PiModel,
    /// If it is to be enforced.
    pub(super) rating: Option<f64>,
}

impl Line {
    pub(super) fn limit_names(&self) -> [String; 2] {
        ["from", "to"].map(|end| format!("flow_{}_{end}", self.number))
    }
}

#[derive(Clone)]
pub(crate) struct Network {
    pub(super) base_mva: f64,
    pub(crate) variables: Vec<Variable>,
    pub(super) buses: Vec<Node>,
    pub(super) generators: Vec<Unit>,
    /// Each priced output, with its cost in terms of MW or MVAr.
    pub(super) costs: Vec<(Quantity, Cost)>,
    pub(super) lines: Vec<Line>,
}

impl Network {
    /// The first `count` buses of `order`.
    pub(crate) fn cut(
        case: &Case,
        order: &BusOrder,
        count: usize,
        Scope { all_generators, boundary, line_limits }: Scope,
        mut variables: Variables,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let places = order.first(count)?;
        let mut inside = vec![None; case.buses.len()];
        for (index, &place) in places.iter().enumerate() {
            inside[place] = Some(index);
        }
        let kept: Vec<_> = places.iter().map(|&place| &case.buses[place]).collect();
        let units = case.generators.iter().zip(1..).filter(|(unit, _)| unit.in_service || all_generators);
        let units: Vec<_> = units.filter_map(|(unit, row)| Some((unit, row, inside[unit.bus]?))).collect();
        units.iter().try_for_each(|(unit, ..)| case.check_generator(unit))?;

        let mut boxes = Boxes::new(case);
        let mut declare = |name: String, limits: Limits| variables.declare(name, limits.lower, limits.upper);
        let magnitudes: Vec<_> =
            kept.iter().map(|bus| declare(format!("vm_{}", bus.number), boxes.voltage(bus.magnitude_limits))).collect();
        let mut buses = Vec::new();
        for (bus, magnitude) in kept.iter().zip(magnitudes) {
            let stored = (bus.degrees - kept[0].degrees).to_radians();
            let angle =
                declare(format!("va_{}", bus.number), Limits { lower: stored - FRAC_PI_6, upper: stored + FRAC_PI_6 });
            let (load, shunt) = (bus.load / case.base_mva, bus.shunt / case.base_mva);
            buses.push(Node { number: bus.number, load, shunt, magnitude, angle });
        }
        let reals: Vec<_> =
            units.iter().map(|(unit, row, _)| declare(format!("pg_{row}"), boxes.power(unit.real_limits))).collect();
        let (mut generators, mut costs) = (Vec::new(), Vec::new());
        for (&(unit, row, bus), real) in units.iter().zip(reals) {
            let reactive = declare(format!("qg_{row}"), boxes.power(unit.reactive_limits));
            generators.push(Unit { row, bus, real, reactive });
            costs.push((real, unit.real_cost.clone()));
            costs.extend(unit.reactive_cost.clone().map(|cost| (reactive, cost)));
        }
        warnings.extend(boxes.warning());

        let mut lines = Vec::new();
        for branch in &case.branches {
            let model = PiModel::of(branch);
            let stored = || {
                branch
                    .ends
                    .map(|end| Complex64::from_polar(case.buses[end].magnitude, case.buses[end].degrees.to_radians()))
            };
            match (branch.ends.map(|end| inside[end]), boundary) {
                ([Some(from), Some(to)], _) => {
                    let rating = branch.rating.filter(|_| line_limits).map(|mva| mva / case.base_mva);
                    lines.push(Line { number: lines.len() + 1, ends: [from, to], model, rating });
                }
                ([Some(from), None], Boundary::Injections) => buses[from].load += model.flow(0, stored()),
                ([None, Some(to)], Boundary::Injections) => buses[to].load += model.flow(1, stored()),
                _ => {}
            }
        }
        Ok(Self { base_mva: case.base_mva, variables: variables.finish(), buses, generators, costs, lines })
    }

    pub(crate) fn bus_numbers(&self) -> impl ExactSizeIterator<Item = BusNumber> {
        self.buses.iter().map(|bus| bus.number)
    }

    /// A quantity as it reads in an expression.
    pub(super) fn text_of(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Free(id) => self.variables[id.index()].name.clone(),
            Quantity::Fixed(value) => format!("{value:?}"),
        }
    }
}
