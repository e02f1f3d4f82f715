//! The seam for a method of compiling `exp(-i tau F)`. A new method is a file with a
//! [`Construction`], a name and its `Phases` in `method`, and a line in each list of `planned`.

use super::CircuitOptions;
use super::gradient_kinetic::GradientKinetic;
use crate::circuit::arithmetic::gradient::MOST_BITS;
use crate::circuit::gates::{Op, Qubit, Sink, Tally};
use crate::model::encoding::Hamiltonian;
use crate::model::problem::{PenalisedProblem, VariableSet};
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::remedy::{Remedy, Setting};

/// The qubits that a method needs after the variables' registers, in this order.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Ancillas {
    pub(super) gradient: usize,
    /// These start and end in 0.
    pub(super) work: usize,
}

impl Ancillas {
    pub(super) fn check_gradient(bits: usize) -> Result<()> {
        if bits > MOST_BITS {
            return Err(Error::input(format!(
                "this accuracy needs {bits}-bit phases, over the limit of {MOST_BITS}"
            ))
            .advising([Remedy::Raise(Setting::Accuracy)]));
        }
        Ok(())
    }
}

pub(super) trait Construction<'a>: Sized {
    /// Does all that does not depend on tau.
    fn plan(problem: &'a PenalisedProblem, options: &CircuitOptions) -> Result<Self>;

    /// The bound, if planning has found it already.
    fn known_bound(&self) -> Option<PotentialBound> {
        None
    }

    /// Bounds the cost in closed form, with no plan. `coupled_sets` counts the sets of 1, 2, ... variables.
    fn bound(
        problem: &PenalisedProblem,
        coupled_sets: &[u64],
        options: &CircuitOptions,
    ) -> Result<PotentialBound>;

    /// What each coupled set costs, in the gates that are hard for this method, if it goes set by set.
    fn set_costs(problem: &PenalisedProblem, options: &CircuitOptions) -> Option<SetCosts>;

    /// Emits `exp(-i tau F)`, and returns the number of Z strings in it.
    fn emit(&self, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64>;

    /// The units that one `emit` reports to its progress.
    fn work(&self) -> usize;

    fn ancillas(&self) -> Ancillas {
        Ancillas::default()
    }

    /// The kinetic part, if that goes through its gradient register.
    fn kinetic(&self) -> Option<&GradientKinetic> {
        None
    }

    /// The F' that it compiles, if that is not F.
    fn thinned(&self) -> Option<&Hamiltonian<'a>> {
        None
    }

    /// The blocks that it turns into rotations, if it works that way.
    fn hamiltonian(&mut self) -> Option<&mut Hamiltonian<'a>> {
        None
    }
}

/// An upper bound on one potential stage.
#[derive(Default, Clone)]
pub(super) struct PotentialBound {
    pub(super) gates: Tally,
    pub(super) strings: u128,
    pub(super) tables: usize,
    pub(super) gradient_qubits: usize,
    pub(super) work_qubits: u128,
    pub(super) preparation: Tally,
    /// The part of the accuracy that rounding may take, over the whole circuit.
    pub(super) rounding_error: f64,
    /// One kinetic stage, if that goes through the gradient register.
    pub(super) kinetic: Option<Tally>,
    pub(super) arithmetic: ArithmeticUse,
}

/// How much of F the arithmetic method computes.
#[derive(Debug, Clone, Default)]
pub(crate) struct ArithmeticUse {
    pub(crate) parts: usize,
    /// The names of the parts that it cannot compute, and so looks up.
    pub(crate) unsupported: Vec<String>,
}

pub(crate) type SetCosts = Box<dyn Fn(&VariableSet) -> f64>;

/// What one coupled set costs a method that rotates each of its strings.
pub(super) struct StringCost {
    pub(super) strings: u128,
    pub(super) cnots: u128,
}

impl PotentialBound {
    /// Every string on every coupled set. `cost` is that of a set of so many variables.
    pub(super) fn of_strings(
        coupled_sets: &[u64],
        other_cnots: u128,
        cost: impl Fn(u32) -> StringCost,
    ) -> Self {
        let mut strings = 0;
        let mut cnots = other_cnots;
        for (size, &sets) in (1..).zip(coupled_sets) {
            strings += u128::from(sets) * cost(size).strings;
            cnots += u128::from(sets) * cost(size).cnots;
        }
        let gates = Tally::of([Op::Rz(Qubit(0), 1.0)]) * strings
            + Tally::of([Op::Cx(Qubit(0), Qubit(1))]) * cnots;
        Self {
            gates,
            strings,
            ..Self::default()
        }
    }
}
