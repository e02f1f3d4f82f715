//! What stays the same throughout a solve by runs on every variable: its problem, its first point and its settings.

use crate::model::problem::{ConstrainedProblem, SeparableProblem};
use crate::qhd::solve::sampled::oracle::Landscape;
use serde::Serialize;

/// The state of up to so many variables can be simulated, if their registers are kept small.
const MOST_VARIABLES_OF_A_SMALL_PROBLEM: usize = 3;

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct WholeSettings {
    /// Every run's steps and its contraction, unless the loop chooses them.
    pub(crate) steps: Option<u64>,
    pub(crate) contraction: Option<f64>,
    /// The most bits of any register.
    pub(crate) most_bits: u32,
    /// The bits that a run is cut down to, if it can be, so that its state is quick to simulate.
    pub(crate) wanted_bits: Option<u32>,
    pub(crate) shots: u64,
    /// The error allowed to each circuit.
    pub(crate) accuracy: f64,
    /// Every constraint's first penalty, unless that comes from the problem's own scales.
    pub(crate) rho: Option<f64>,
    pub(crate) tolerance: f64,
    pub(crate) most_rounds: usize,
    pub(crate) seed: u64,
}

impl WholeSettings {
    /// The `wanted_bits` for circuits on so many variables. Their joint grid then has at most 2^21 points.
    pub(crate) fn bits_to_simulate(variables: usize) -> Option<u32> {
        let bits: [u32; MOST_VARIABLES_OF_A_SMALL_PROBLEM] = [16, 10, 7];
        bits.get(variables.checked_sub(1)?).copied()
    }
}

pub(crate) struct WholeContext<'a> {
    pub(super) problem: &'a ConstrainedProblem,
    pub(super) landscape: Landscape,
    pub(super) settings: WholeSettings,
    pub(crate) first_point: Vec<f64>,
    /// Whether it is a problem file's, whose F may have many minima, and may be undefined past its bounds.
    pub(super) is_a_formula: bool,
}

impl<'a> WholeContext<'a> {
    /// With no first point, the loop starts in the middle of the box.
    pub(crate) fn new(
        problem: &'a ConstrainedProblem,
        separable: SeparableProblem,
        first_point: Option<Vec<f64>>,
        settings: WholeSettings,
    ) -> Self {
        let is_a_formula = separable.may_have_many_minima;
        let landscape = Landscape::new(problem, separable);
        let first_point = first_point.unwrap_or_else(|| landscape.start(&mut 0).point().to_vec());
        Self {
            problem,
            landscape,
            settings,
            first_point,
            is_a_formula,
        }
    }

    /// The variables that are not fixed.
    pub(super) fn variables(&self) -> usize {
        self.landscape.free_variables().count()
    }

    pub(super) fn is_small(&self) -> bool {
        self.variables() <= MOST_VARIABLES_OF_A_SMALL_PROBLEM
    }
}
