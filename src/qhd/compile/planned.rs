//! From a method's name to its construction.

use super::arithmetic::Arithmetic;
use super::construction::{Ancillas, Construction, PotentialBound, SetCosts};
use super::gradient_kinetic::GradientKinetic;
use super::ladder::Ladder;
use super::lookup::Lookup;
use super::parity::Parity;
use super::{CircuitOptions, Method};
use crate::circuit::gates::Sink;
use crate::model::encoding::Hamiltonian;
use crate::model::problem::PenalisedProblem;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// Any method's plan. It is an enum so that `emit` can be compiled for each sink.
pub(super) enum Planned<'a> {
    Ladder(Ladder<'a>),
    Parity(Parity<'a>),
    Lookup(Lookup<'a>),
    Arithmetic(Box<Arithmetic<'a>>),
}

/// Calls a function of the method's type, which takes no plan.
macro_rules! of_method {
    ($method:expr, $function:ident $arguments:tt) => {
        match $method {
            Method::Ladder => Ladder::$function $arguments,
            Method::Parity => Parity::$function $arguments,
            Method::Lookup => Lookup::$function $arguments,
            Method::Arithmetic | Method::PureArithmetic => Arithmetic::$function $arguments,
        }
    };
}

/// Calls a function of whichever plan it is.
macro_rules! of_plan {
    ($planned:expr, $function:ident $arguments:tt) => {
        match $planned {
            Planned::Ladder(plan) => plan.$function $arguments,
            Planned::Parity(plan) => plan.$function $arguments,
            Planned::Lookup(plan) => plan.$function $arguments,
            Planned::Arithmetic(plan) => plan.$function $arguments,
        }
    };
}

impl<'a> Construction<'a> for Planned<'a> {
    fn plan(problem: &'a PenalisedProblem, options: &CircuitOptions) -> Result<Self> {
        match options.method {
            Method::Ladder => Ladder::plan(problem, options).map(Self::Ladder),
            Method::Parity => Parity::plan(problem, options).map(Self::Parity),
            Method::Lookup => Lookup::plan(problem, options).map(Self::Lookup),
            Method::Arithmetic | Method::PureArithmetic => {
                Arithmetic::plan(problem, options).map(|own| Self::Arithmetic(Box::new(own)))
            }
        }
    }

    fn bound(
        problem: &PenalisedProblem,
        coupled_sets: &[u64],
        options: &CircuitOptions,
    ) -> Result<PotentialBound> {
        of_method!(options.method, bound(problem, coupled_sets, options))
    }

    fn set_costs(problem: &PenalisedProblem, options: &CircuitOptions) -> Option<SetCosts> {
        of_method!(options.method, set_costs(problem, options))
    }

    fn emit(&self, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64> {
        of_plan!(self, emit(tau, sink, progress))
    }

    fn known_bound(&self) -> Option<PotentialBound> {
        of_plan!(self, known_bound())
    }

    fn work(&self) -> usize {
        of_plan!(self, work())
    }

    fn ancillas(&self) -> Ancillas {
        of_plan!(self, ancillas())
    }

    fn kinetic(&self) -> Option<&GradientKinetic> {
        of_plan!(self, kinetic())
    }

    fn thinned(&self) -> Option<&Hamiltonian<'a>> {
        of_plan!(self, thinned())
    }

    fn hamiltonian(&mut self) -> Option<&mut Hamiltonian<'a>> {
        of_plan!(self, hamiltonian())
    }
}

pub(crate) fn set_costs(problem: &PenalisedProblem, options: &CircuitOptions) -> Option<SetCosts> {
    Planned::set_costs(problem, options)
}
