//! The arithmetic method: each part of F is computed in reversible fixed point, and added into a phase-gradient
//! register (Sanders et al., arXiv:2007.07391). Its words grow with the logarithm of the resolution, and on a fine
//! grid its only tables are of a register's top bits.
//!
//! `plan` chooses between arithmetic and the lookup for each part, and `fixed_point` computes the parts.

mod plan;
#[cfg(test)]
mod tests;

use super::CircuitOptions;
use super::construction::{Ancillas, ArithmeticUse, Construction, PotentialBound, SetCosts};
use super::gradient_kinetic::GradientKinetic;
use super::lookup::{LookupPlan, PhaseTables};
use super::rounding::needs_wide_numbers;
use super::stages::is_sized_by_a_ladder;
use crate::circuit::arithmetic::{Register, gradient};
use crate::circuit::gates::{Op, Sink, Tally};
use crate::model::problem::PenalisedProblem;
use crate::support::error::Result;
use crate::support::progress::Progress;
use plan::ArithmeticPlan;

/// The spare work qubits are for one part's tables, so they do not grow with the problem.
const MOST_SPARE_WORK_QUBITS: usize = 1024;

pub(super) struct Arithmetic<'a> {
    plan: ArithmeticPlan<'a>,
    tables: PhaseTables,
    kinetic: Option<GradientKinetic>,
    bound: PotentialBound,
}

fn bound_of(
    plan: &ArithmeticPlan,
    lookup: &LookupPlan,
    kinetic: Option<&GradientKinetic>,
) -> Result<PotentialBound> {
    let needs = plan.needs()?;
    let most = kinetic.map_or(needs, |own| needs.max(own.needs));
    // Between two rungs a phase may drop bits from more of its rows, and then needs one bit more to keep its tolerance.
    let has_spare_bit = most.phase_bits > 0 && is_sized_by_a_ladder(plan.options.evolution);
    let gradient_qubits = (most.phase_bits + usize::from(has_spare_bit)).max(lookup.bits);
    // Between two rungs a table may take another shape, with more scratch. Every step of a solve's run must still fit.
    let spare_work = match plan.options.kinetic_weights.is_some() && has_spare_bit {
        true => (most.cost.scratch / 8).min(MOST_SPARE_WORK_QUBITS),
        false => 0,
    };
    Ok(PotentialBound {
        gates: needs.cost.tally() + lookup.bound(),
        strings: 0,
        tables: lookup.table_count(),
        gradient_qubits,
        work_qubits: lookup
            .ancillas()
            .max((most.cost.scratch + spare_work) as u128),
        preparation: Tally::of(gradient::preparation(Register {
            first: 0,
            width: gradient_qubits,
        })),
        rounding_error: plan.rounding_error() + lookup.rounding_error,
        kinetic: kinetic.map(GradientKinetic::bound),
        arithmetic: ArithmeticUse {
            parts: plan.computed.len(),
            unsupported: plan.unsupported.clone(),
        },
    })
}

impl<'a> Construction<'a> for Arithmetic<'a> {
    fn plan(problem: &'a PenalisedProblem, options: &CircuitOptions) -> Result<Self> {
        let plan = ArithmeticPlan::new(problem, options.clone())?;
        let tables = PhaseTables::new(
            plan.rest(),
            plan.lookup(),
            needs_wide_numbers(problem, options),
        )?;
        let kinetic = plan.kinetic()?;
        let bound = bound_of(&plan, &tables.plan, kinetic.as_ref())?;
        Ancillas::check_gradient(bound.gradient_qubits)?;
        Ok(Self {
            plan,
            tables,
            kinetic,
            bound,
        })
    }

    fn known_bound(&self) -> Option<PotentialBound> {
        Some(self.bound.clone())
    }

    fn bound(
        problem: &PenalisedProblem,
        _: &[u64],
        options: &CircuitOptions,
    ) -> Result<PotentialBound> {
        let plan = ArithmeticPlan::new(problem, options.clone())?;
        bound_of(&plan, &plan.lookup(), plan.kinetic()?.as_ref())
    }

    fn set_costs(_: &PenalisedProblem, _: &CircuitOptions) -> Option<SetCosts> {
        None
    }

    fn work(&self) -> usize {
        self.plan.computed.len() + self.tables.plan.table_count()
    }

    fn ancillas(&self) -> Ancillas {
        Ancillas {
            gradient: self.bound.gradient_qubits,
            work: self.bound.work_qubits as usize,
        }
    }

    fn kinetic(&self) -> Option<&GradientKinetic> {
        self.kinetic.as_ref()
    }

    fn emit(&self, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64> {
        let gradient = Register {
            first: self.plan.options.registers.qubits(),
            width: self.ancillas().gradient,
        };
        self.plan
            .stage(&self.plan.computed, tau, gradient.end())?
            .emit(gradient, self.ancillas().work, sink, progress)?;
        self.tables
            .emit(self.plan.rest().potential, gradient, tau, sink, progress)?;
        sink.push(Op::Checkpoint);
        Ok(0)
    }
}
