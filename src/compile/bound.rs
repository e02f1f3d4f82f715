//! Upper bounds on a circuit's cost, in closed form from the coupled sets. Nothing here grows with
//! the resolution, so they serve where the circuit is far too large to walk.

use super::lookup::{self, Plan};
use super::program::hop_for;
use super::{Method, Recipe, kinetic};
use crate::circuit::{Counts, Op, Qubit, Tally};
use crate::encoding::Encoding;
use crate::error::{Error, Result};
use crate::problem::{Evolution, Problem, VariableSet};
use rustc_hash::FxHashMap;

/// Leaves room in 128 bits for the T gates of every rotation.
const MOST_GATES: f64 = 1e33;

pub(crate) struct Bound {
    /// Without a depth.
    pub(crate) counts: Counts,
    /// In one potential stage.
    pub(crate) strings: u128,
    pub(crate) tables: usize,
    pub(crate) gradient_qubits: usize,
    /// All qubits beyond the variables' registers.
    pub(crate) ancillas: u128,
    /// What preparing the gradient register costs, if the circuit expects it to be there already.
    pub(crate) gradient_setup: Tally,
    /// The part of the accuracy that the lookup's rounding may take.
    pub(crate) rounding_error: f64,
}

impl Bound {
    /// `coupled_sets` counts the sets of 1, 2, ... variables.
    pub(crate) fn new(problem: &Problem, coupled_sets: &[u64], recipe: &Recipe) -> Result<Self> {
        let registers = &recipe.registers;
        let [potentials, kinetics] = recipe.evolution.stages(recipe.evolution.steps());
        let points: f64 =
            (1..).zip(coupled_sets).map(|(k, &sets)| sets as f64 * (registers.resolution as f64).powi(k)).sum();
        if points * 256.0 * potentials.max(1) as f64 > MOST_GATES {
            return Err(Error::input(format!(
                "the counts would pass {MOST_GATES:e}; lower the resolution or the steps"
            )));
        }

        let plan = (recipe.method == Method::Lookup).then(|| Plan::new(problem, recipe));
        let (strings, potential) =
            plan.as_ref().map_or_else(|| strings(coupled_sets, recipe), |plan| (0, plan.bound()));
        let on_every_register = |register: Tally| {
            if !lookup::shares_rotations(recipe) {
                return register * registers.count as u128;
            }
            let qubits = (0..registers.count as u32).map(Qubit).collect();
            let shared = Tally::of(lookup::rotate_by_weight(qubits, 1.0, Qubit(registers.count as u32)));
            let own = Tally { single_qubit: register.single_qubit - register.rotations, rotations: 0, ..register };
            own * registers.count as u128 + shared * register.rotations
        };
        let kinetic = on_every_register(kinetic::bound(registers, hop_for(recipe)));
        let gradient = Tally::of(plan.iter().flat_map(Plan::gradient_preparation));
        let (preparation, gradient_setup) = match recipe.evolution {
            Evolution::Run { .. } => (
                gradient + on_every_register(Tally::of(kinetic::superposition(registers, hop_for(recipe)))),
                Tally::default(),
            ),
            _ => (Tally::default(), gradient),
        };
        Ok(Self {
            counts: Counts { parts: [potential * potentials.into(), kinetic * kinetics.into(), preparation], depth: 0 },
            strings: if potentials == 0 { 0 } else { strings },
            tables: plan.as_ref().map_or(0, |plan| plan.tables.len()),
            gradient_qubits: plan.as_ref().map_or(0, |plan| plan.bits),
            ancillas: plan.as_ref().map_or(0, |plan| plan.bits as u128 + plan.ancillas()),
            gradient_setup,
            rounding_error: plan.as_ref().map_or(0.0, |plan| plan.rounding_error),
        })
    }

    /// The error allowed to each of the circuit's rotations, after rounding has had its part.
    pub(crate) fn epsilon(&self, accuracy: f64, rotations: u128) -> f64 {
        (accuracy - self.rounding_error) / (rotations + self.gradient_setup.rotations).max(1) as f64
    }
}

/// What each coupled set costs in a method's hard gates.
pub(crate) enum SetCosts {
    Cnots(Recipe),
    /// Only a set that has a table of its own costs any.
    Ands(FxHashMap<VariableSet, u128>),
}

impl SetCosts {
    pub(crate) fn new(problem: &Problem, recipe: &Recipe) -> Self {
        match recipe.method {
            Method::Lookup => Self::Ands(Plan::new(problem, recipe).ands().collect()),
            _ => Self::Cnots(*recipe),
        }
    }

    pub(crate) fn of(&self, set: &VariableSet) -> f64 {
        match self {
            Self::Cnots(recipe) => strings_and_cnots(set.len() as u32, recipe).1 as f64,
            Self::Ands(tables) => tables.get(set).map_or(0.0, |&ands| ands as f64),
        }
    }
}

/// Of one set of k variables.
fn strings_and_cnots(k: u32, recipe: &Recipe) -> (u128, u128) {
    let (r, width) = (recipe.registers.resolution as u128, recipe.registers.width as u128);
    let (size, compact) = (u128::from(k), (r - 1).pow(k));
    match (recipe.method, recipe.registers.encoding) {
        (Method::Ladder, Encoding::OneHot) => (r.pow(k), 2 * (size - 1) * r.pow(k)),
        // Each of a register's qubits is in half of its r masks.
        (Method::Ladder, Encoding::Binary) => (compact, size * width * r * (r - 1).pow(k - 1) - 2 * compact),
        // One step for each string, with the ways onto the walk and off it at their longest.
        (_, Encoding::OneHot) => (compact, compact - 1 + size * r),
        (_, Encoding::Binary) => (compact, compact + 2 * size * width),
    }
}

/// Every string on every coupled set, and their gates.
fn strings(coupled_sets: &[u64], recipe: &Recipe) -> (u128, Tally) {
    let (registers, mut strings, mut cnots) = (&recipe.registers, 0, 0);
    for (k, sets) in (1..).zip(coupled_sets.iter().map(|&sets| u128::from(sets))) {
        let (set_strings, set_cnots) = strings_and_cnots(k, recipe);
        strings += sets * set_strings;
        cnots += sets * set_cnots;
    }
    if (recipe.method, registers.encoding) == (Method::Parity, Encoding::OneHot) {
        cnots += 2 * (registers.resolution as u128 - 1) * registers.count as u128;
    }
    (strings, Tally::of([Op::Rz(Qubit(0), 1.0)]) * strings + Tally::of([Op::Cx(Qubit(0), Qubit(1))]) * cnots)
}
