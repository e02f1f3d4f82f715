//! An induced subgraph of a case, in per unit and radians, with its variables declared. The first
//! bus of each island is that island's reference.

use super::case::{BusNumber, Case, Limits};
use super::cost::CostCurve;
use super::islands::UnservedLoad;
use super::limits::{Boxes, OwnBound};
use super::linear::LinearConstraint;
use super::pi_model::PiModel;
use super::scope::{Boundary, NetworkScope};
use super::shifts;
use super::subgraph::BusOrder;
use crate::model::problem::{ChosenBound, Quantity, Variable, Variables};
use crate::support::error::Result;
use crate::support::wide::Scalar;
use num_complex::Complex64;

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

pub(super) struct Unit {
    /// The generator's row in the case, from 1.
    pub(super) row: usize,
    pub(super) bus: usize,
    pub(super) real: Quantity,
    pub(super) reactive: Quantity,
}

pub(super) struct Line {
    /// Its number among the subgraph's branches, from 1.
    number: usize,
    /// The branch's row in the case, from 1.
    pub(super) row: usize,
    pub(super) ends: [usize; 2],
    pub(super) model: PiModel,
    /// The tap ratio and phase shift, which the model holds too.
    pub(super) tap: Complex64,
    /// Its rating, as the case states it.
    pub(super) rating: Option<f64>,
    /// The rating, if it is enforced.
    pub(super) flow_limit: Option<f64>,
    /// The angle limits that are enforced.
    pub(super) angle_limits: Vec<AngleLimit>,
}

/// `sign * (va_from - va_to - value) <= 0`.
#[derive(Clone, Copy)]
pub(super) struct AngleLimit {
    pub(super) sign: f64,
    pub(super) value: f64,
}

impl AngleLimit {
    fn finite(limits: Limits) -> Vec<Self> {
        let both = [
            Self {
                sign: -1.0,
                value: limits.lower,
            },
            Self {
                sign: 1.0,
                value: limits.upper,
            },
        ];
        both.into_iter()
            .filter(|limit| limit.value.is_finite())
            .collect()
    }

    pub(super) fn excess<T: Scalar>(self, difference: T) -> T {
        T::from(self.sign) * (difference - self.value.into())
    }

    pub(super) fn side(self) -> &'static str {
        if self.sign < 0.0 { "min" } else { "max" }
    }
}

impl Line {
    pub(super) fn flow_limit_names(&self) -> [String; 2] {
        ["from", "to"].map(|end| format!("flow_{}_{end}", self.number))
    }

    pub(super) fn angle_limit_name(&self, limit: AngleLimit) -> String {
        format!("angle_{}_{}", self.number, limit.side())
    }
}

/// How much of what a case states about a subgraph the model leaves out.
#[derive(Default)]
pub(crate) struct Omissions {
    pub(crate) ratings: usize,
    pub(crate) angle_limits: usize,
    /// The generators with a capability curve or a fixed power factor.
    pub(crate) generator_limits: usize,
    /// That leave the subgraph, and are dropped.
    pub(crate) branches: usize,
}

pub(crate) struct Network {
    pub(super) base_mva: f64,
    pub(crate) variables: Vec<Variable>,
    pub(super) own_bounds: Vec<OwnBound>,
    /// The warning that infinite limits were made finite, if any were.
    pub(crate) replaced_limits: Option<String>,
    pub(crate) omissions: Omissions,
    pub(super) buses: Vec<Node>,
    pub(super) generators: Vec<Unit>,
    /// Each priced output, with its cost in terms of MW or MVAr.
    pub(super) costs: Vec<(Quantity, CostCurve)>,
    pub(super) lines: Vec<Line>,
    /// The place of each island's first bus. The first is 0.
    pub(super) references: Vec<usize>,
    /// The reference angles after the first, and then the generators' output limits.
    pub(super) linear: Vec<LinearConstraint>,
    /// When the subgraph is every island that can run, the loads that lie outside it.
    pub(crate) unserved: Vec<UnservedLoad>,
}

impl Network {
    /// The first `count` buses of `order`.
    pub(crate) fn cut(
        case: &Case,
        order: &BusOrder,
        count: usize,
        scope: NetworkScope,
        variables: Variables,
    ) -> Result<Self> {
        let places = order.first(count)?;
        let mut inside = vec![None; case.buses.len()];
        for (index, &place) in places.iter().enumerate() {
            inside[place] = Some(index);
        }
        let mut boxes = Boxes::new(case, scope, variables);
        let references = order.references_among(count);
        let corrections = match scope.solver_boxes {
            true => shifts::corrections(case, &inside, count),
            false => vec![0.0; count],
        };
        let buses = declare_buses(case, places, &references, &corrections, &mut boxes);
        let held_at_zero = |&bus: &usize| {
            LinearConstraint::reference_angle(bus, buses[bus].number, buses[bus].angle)
        };
        let mut network = Self {
            base_mva: case.base_mva,
            linear: references[1..].iter().map(held_at_zero).collect(),
            references,
            unserved: match scope.all_islands {
                true => UnservedLoad::outside(case, &inside),
                false => Vec::new(),
            },
            variables: Vec::new(),
            own_bounds: Vec::new(),
            replaced_limits: None,
            omissions: Omissions::default(),
            buses,
            generators: Vec::new(),
            costs: Vec::new(),
            lines: Vec::new(),
        };
        network.add_generators(case, &inside, scope, &mut boxes)?;
        network.add_branches(case, &inside, scope);
        network.replaced_limits = boxes.warning();
        network.variables = boxes.variables.finish();
        network.own_bounds = boxes.own_bounds;
        Ok(network)
    }

    /// `inside` gives each of the case's buses its place in the subgraph.
    fn add_generators(
        &mut self,
        case: &Case,
        inside: &[Option<usize>],
        scope: NetworkScope,
        boxes: &mut Boxes,
    ) -> Result<()> {
        let units = case
            .generators
            .iter()
            .zip(1..)
            .filter(|(unit, _)| unit.in_service || scope.all_generators);
        let units: Vec<_> = units
            .filter_map(|(unit, row)| Some((unit, row, inside[unit.bus]?)))
            .collect();
        units
            .iter()
            .try_for_each(|(unit, ..)| case.check_generator(unit))?;
        let reals: Vec<_> = units
            .iter()
            .map(|(unit, row, _)| boxes.power(format!("pg_{row}"), unit.real_limits))
            .collect();
        for (&(unit, row, bus), real) in units.iter().zip(reals) {
            let reactive = boxes.power(format!("qg_{row}"), unit.reactive_limits);
            self.generators.push(Unit {
                row,
                bus,
                real,
                reactive,
            });
            if scope.generator_limits {
                let constraint = |limit| {
                    LinearConstraint::on_outputs(limit, row, bus, [real, reactive], case.base_mva)
                };
                self.linear
                    .extend(unit.output_limits.clone()?.into_iter().map(constraint));
            } else if !unit.output_limits.as_ref().is_ok_and(Vec::is_empty) {
                self.omissions.generator_limits += 1;
            }
            self.costs.push((real, unit.real_cost.clone()?));
            self.costs.extend(
                unit.reactive_cost
                    .clone()
                    .transpose()?
                    .map(|cost| (reactive, cost)),
            );
        }
        Ok(())
    }

    fn add_branches(&mut self, case: &Case, inside: &[Option<usize>], scope: NetworkScope) {
        let stored_voltage = |bus: usize| {
            Complex64::from_polar(
                case.buses[bus].magnitude,
                case.buses[bus].degrees.to_radians(),
            )
        };
        for branch in &case.branches {
            let model = PiModel::of(branch);
            let stored_flow = |end: usize| model.flow(end, branch.ends.map(stored_voltage));
            match (branch.ends.map(|end| inside[end]), scope.boundary) {
                ([Some(from), Some(to)], _) => {
                    let rating = branch.rating.map(|mva| mva / case.base_mva);
                    let stated = AngleLimit::finite(branch.angle_limits);
                    self.omissions.ratings += usize::from(rating.is_some() && !scope.line_limits);
                    self.omissions.angle_limits +=
                        usize::from(!stated.is_empty() && !scope.angle_limits);
                    self.lines.push(Line {
                        number: self.lines.len() + 1,
                        row: branch.row,
                        ends: [from, to],
                        model,
                        tap: branch.tap,
                        rating,
                        flow_limit: rating.filter(|_| scope.line_limits),
                        angle_limits: if scope.angle_limits {
                            stated
                        } else {
                            Vec::new()
                        },
                    });
                }
                ([None, None], _) => {}
                (_, Boundary::Drop) => self.omissions.branches += 1,
                ([Some(from), None], Boundary::Injections) => {
                    self.buses[from].load += stored_flow(0)
                }
                ([None, Some(to)], Boundary::Injections) => self.buses[to].load += stored_flow(1),
            }
        }
    }

    /// One of our own bounds that this point rests on.
    pub(crate) fn binding_bound(&self, point: &[f64]) -> Option<OwnBound> {
        let binds = |own: &&OwnBound| {
            ChosenBound {
                variable: own.variable.index(),
                value: own.value,
            }
            .is_touched(&self.variables, point)
        };
        self.own_bounds.iter().find(binds).cloned()
    }

    /// Leaves the kinks of the free outputs' costs to a saved run's hinges.
    pub(super) fn remove_the_corners_of_costs(&mut self) {
        for (output, cost) in &mut self.costs {
            if let Quantity::Free(_) = output {
                *cost = cost.through_points().without_corners(self.base_mva);
            }
        }
    }

    /// The places of each island's buses.
    pub(super) fn island_ranges(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let ends = self.references[1..]
            .iter()
            .copied()
            .chain([self.buses.len()]);
        self.references
            .iter()
            .zip(ends)
            .map(|(&start, end)| start..end)
    }

    /// The places of the buses, in the order in which the case lists them.
    pub(super) fn in_the_files_order(&self, case: &Case) -> impl Iterator<Item = usize> {
        let mut places: Vec<usize> = (0..self.buses.len()).collect();
        places.sort_by_cached_key(|&bus| case.bus_places[&self.buses[bus].number]);
        places.into_iter()
    }

    /// Whether it has every bus of the case that is not isolated.
    pub(crate) fn holds_all_of(&self, case: &Case) -> bool {
        self.buses.len() == case.buses.iter().filter(|bus| !bus.isolated).count()
    }

    pub(crate) fn islands(&self) -> usize {
        self.references.len()
    }

    /// Whether any capability curve or power factor is among the constraints.
    pub(crate) fn has_generator_limits(&self) -> bool {
        self.linear.len() >= self.references.len()
    }

    pub(crate) fn bus_numbers(&self) -> impl ExactSizeIterator<Item = BusNumber> {
        self.buses.iter().map(|bus| bus.number)
    }

    pub(super) fn box_of(&self, quantity: Quantity) -> [f64; 2] {
        match quantity {
            Quantity::Free(id) => [
                self.variables[id.index()].lower,
                self.variables[id.index()].upper,
            ],
            Quantity::Fixed(value) => [value; 2],
        }
    }

    /// A quantity as it reads in an expression.
    pub(super) fn text_of(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Free(id) => self.variables[id.index()].name.clone(),
            Quantity::Fixed(value) => format!("{value:?}"),
        }
    }
}

/// Every magnitude comes before every angle. An angle's box lies about its stored value, less that of its
/// island's reference, plus its correction.
fn declare_buses(
    case: &Case,
    places: &[usize],
    references: &[usize],
    corrections: &[f64],
    boxes: &mut Boxes,
) -> Vec<Node> {
    let kept = || places.iter().map(|&place| &case.buses[place]);
    let magnitudes: Vec<_> = kept()
        .map(|bus| boxes.magnitude(format!("vm_{}", bus.number), bus.magnitude_limits))
        .collect();
    let node = |(index, (bus, magnitude)): (usize, (&super::case::Bus, Quantity))| {
        let reference = references[references.partition_point(|&first| first <= index) - 1];
        let stored = (bus.degrees - case.buses[places[reference]].degrees).to_radians();
        Node {
            number: bus.number,
            load: bus.load / case.base_mva,
            shunt: bus.shunt / case.base_mva,
            magnitude,
            angle: boxes.angle(format!("va_{}", bus.number), stored + corrections[index]),
        }
    };
    kept().zip(magnitudes).enumerate().map(node).collect()
}
