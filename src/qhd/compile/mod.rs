//! From a problem to the gates of a QHD circuit. `docs/methods.md` explains each construction.

mod arithmetic;
mod bound;
mod circuit;
mod construction;
mod cosine_table;
mod first_state;
mod fixed_point;
mod fourier;
mod gaussian;
mod gradient_kinetic;
mod gray;
mod kinetic;
mod kinetic_style;
mod ladder;
mod lanes;
mod layout;
mod lookup;
mod method;
mod parity;
mod parity_sets;
mod planned;
mod rounding;
mod stages;
#[cfg(test)]
mod tests;
mod tour;
mod walk;
mod walsh;
mod weight;

pub(crate) use bound::CostBound;
pub(crate) use circuit::QhdCircuit;
pub(crate) use layout::{AxisLayout, BlockLayout, Layout};
pub use method::Method;
pub(crate) use planned::set_costs;
pub(crate) use rounding::{needs_wide_numbers, phase_rounding, rounding_of_doubles};
pub(crate) use stages::{Stage, sequence as stages_of};

use crate::circuit::physical::Architecture;
use crate::model::encoding::Registers;
use crate::model::input::EncodedProblem;
use crate::model::problem::{VariableId, WholeRun};
use crate::qhd::evolution::{Evolution, Kinetic, Order, Packet, Schedule};
use crate::support::wide::{Wide, narrow, wide};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Everything but the problem that decides a circuit.
#[derive(Debug, Clone)]
pub(crate) struct CircuitOptions {
    pub(crate) method: Method,
    pub(crate) registers: Registers,
    pub(crate) evolution: Evolution,
    /// The error allowed for the whole circuit.
    pub(crate) accuracy: f64,
    /// The error that the parity method may make by dropping terms of F.
    pub(crate) drop: f64,
    pub(crate) kinetic: Kinetic,
    /// What each register's K is multiplied by, unless that is 1 for all.
    pub(crate) kinetic_weights: Option<Arc<[f64]>>,
    /// A packet for each register, if a run starts from those and not from its schedule's first state.
    pub(crate) start: Option<Arc<[Packet]>>,
    /// Whether the lookup keeps to doubles however large its phases are, as it did for an older layout.
    pub(crate) keeps_to_doubles: bool,
    /// The architecture by whose prices a lookup weighs CNOTs against ANDs.
    pub(crate) architecture: Architecture,
    /// How many parts of F arithmetic may compute side by side.
    pub(crate) lanes: usize,
}

/// Registers of one size, whose K has one weight.
struct KineticGroup {
    points: usize,
    weight: f64,
    variables: Vec<VariableId>,
}

impl CircuitOptions {
    /// The usual options for this method and evolution.
    pub(crate) fn new(method: Method, registers: Registers, evolution: Evolution) -> Self {
        Self {
            method,
            registers,
            evolution,
            accuracy: Self::DEFAULT_ACCURACY,
            drop: 0.0,
            kinetic: Kinetic::default(),
            kinetic_weights: None,
            start: None,
            keeps_to_doubles: false,
            architecture: Architecture::default(),
            lanes: 1,
        }
    }

    /// The run that a saved round describes, on its problem's registers.
    pub(crate) fn of_a_whole_run(method: Method, model: &EncodedProblem, run: &WholeRun) -> Self {
        let grids = || {
            model
                .problem
                .variables
                .iter()
                .zip(&*model.registers.points)
                .zip(run.registers.values())
        };
        // K maps a variable's box to the unit interval, and the run takes its length for the unit.
        let weights = grids()
            .map(|((variable, _), own)| (own.length / (variable.upper - variable.lower)).powi(2));
        let packets = grids().map(|((variable, &points), own)| {
            let in_cells = |distance: Wide| distance / variable.spacing(points);
            Packet::new(
                in_cells(wide(own.centre) - wide(variable.lower)),
                narrow(in_cells(wide(run.sigma * own.length))),
            )
        });
        let evolution = Evolution::Run {
            schedule: Schedule::of_a_whole_run(run),
            order: Order::First,
        };
        Self {
            accuracy: run.accuracy,
            kinetic: Kinetic::Spectral,
            kinetic_weights: Some(weights.collect()),
            start: Some(packets.collect()),
            ..Self::new(method, model.registers.clone(), evolution)
        }
    }

    pub(crate) fn kinetic_weight(&self, register: usize) -> f64 {
        self.kinetic_weights
            .as_ref()
            .map_or(1.0, |weights| weights[register])
    }

    /// The registers that take the same kinetic circuit, from the smallest up.
    fn kinetic_groups(&self) -> Vec<KineticGroup> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for id in self.registers.variables() {
            let key = (
                self.registers.points_of(id),
                self.kinetic_weight(id.index()).to_bits(),
            );
            groups.entry(key).or_default().push(id);
        }
        let group = |((points, weight), variables)| KineticGroup {
            points,
            weight: f64::from_bits(weight),
            variables,
        };
        groups.into_iter().map(group).collect()
    }

    /// Whether every gate of its stages is a Hadamard on a variable's qubit, or permutes basis states.
    pub(crate) fn is_arithmetic_throughout(&self) -> bool {
        kinetic_style::KineticStyle::of(self) == kinetic_style::KineticStyle::Gradient
    }

    pub(crate) const LANES: std::ops::RangeInclusive<usize> = 1..=4096;
    pub(crate) const DEFAULT_ACCURACY: f64 = 1e-6;
    pub(crate) const ACCURACIES: std::ops::RangeInclusive<f64> = 1e-30..=1.0;
}
