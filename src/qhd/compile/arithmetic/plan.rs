//! Decides which parts of F are computed and which are looked up, and shares the accuracy among them.

use crate::model::problem::{
    Form, MOST_TABULATED_POINTS, Node, Parts, PenalisedProblem, Polynomial, Potential, Summands,
};
use crate::qhd::compile::CircuitOptions;
use crate::qhd::compile::fixed_point::{Effort, Needs, Stage};
use crate::qhd::compile::gradient_kinetic::GradientKinetic;
use crate::qhd::compile::kinetic_style::KineticStyle;
use crate::qhd::compile::lookup::{LookupPlan, ROUNDING_SHARE};
use crate::qhd::compile::method::Phases;
use crate::qhd::compile::stages::{potential_times, sized_times};
use crate::support::context::checkpoint;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};
use rayon::prelude::*;

/// The rows that a bit more costs a phase table, in the units of `Effort`.
const PHASE_TABLE_ROWS: f64 = 1.0;

/// The same for the diagonal of a fine register's kinetic part.
const FINE_KINETIC_ROWS: f64 = 16.0;

/// A part that arithmetic computes.
pub(super) struct Computed {
    part: usize,
    node: Node,
    effort: f64,
    /// Whether no table could take its place.
    is_fine: bool,
}

pub(super) struct ArithmeticPlan<'a> {
    problem: &'a PenalisedProblem,
    pub(super) options: CircuitOptions,
    parts: Option<Box<dyn Parts>>,
    pub(super) computed: Vec<Computed>,
    pub(super) unsupported: Vec<String>,
    /// What is looked up, unless that is all of F.
    rest: Option<Potential>,
    /// That of everything which shares the accuracy.
    total_effort: f64,
}

impl<'a> ArithmeticPlan<'a> {
    pub(super) fn new(problem: &'a PenalisedProblem, options: CircuitOptions) -> Result<Self> {
        let parts = problem.parts.as_ref().map(|make| make());
        let middle_tau = potential_times(options.evolution, Some(1)).next();
        let may_look_up = options.method.phases() == Phases::ArithmeticOrTables;
        let mut plan = Self {
            problem,
            options,
            parts,
            computed: Vec::new(),
            unsupported: Vec::new(),
            rest: None,
            total_effort: 1.0,
        };
        let Some(middle_tau) = middle_tau else {
            plan.rest = Some(Potential::new(Polynomial::default(), Vec::new()));
            plan.share_accuracy();
            return Ok(plan);
        };
        plan.compute_all_that_can_be()?;
        if may_look_up {
            plan.keep_the_cheaper(middle_tau)?;
        }
        plan.look_up_the_rest()?;
        if may_look_up && !plan.computed.is_empty() && !plan.options.registers.has_fine() {
            // Neighbouring parts share tables, which a choice for each part alone does not see.
            let mixed =
                plan.needs_at(&plan.computed, middle_tau)?.cost.ands + ands_of(&plan.lookup());
            if ands_of(&LookupPlan::new(problem.summands(), &plan.options)) <= mixed {
                plan.computed.clear();
                plan.look_up_the_rest()?;
            }
        }
        Ok(plan)
    }

    fn compute_all_that_can_be(&mut self) -> Result<()> {
        let Some(parts) = &self.parts else {
            return Ok(());
        };
        let leaves = self.options.registers.leaves(&self.problem.variables);
        let form = |part| {
            checkpoint();
            parts.form(part, leaves)
        };
        let forms: Vec<_> = (0..parts.count()).into_par_iter().map(form).collect();
        for (part, form) in forms.into_iter().enumerate() {
            let is_fine = parts.is_fine(part, leaves);
            match form {
                Form::Graph(node) if node.is_computable() => self.computed.push(Computed {
                    part,
                    effort: Effort::of(&node).total().max(1.0),
                    node,
                    is_fine,
                }),
                Form::OneVariable => {}
                _ if is_fine => return Err(not_computable(&parts.name(part))),
                _ => self.unsupported.push(parts.name(part)),
            }
        }
        self.total_effort = self.computed.iter().map(|own| own.effort).sum();
        Ok(())
    }

    fn expanded(&self, chosen: impl Iterator<Item = usize>) -> Result<Potential> {
        let mut polynomial = Polynomial::default();
        let mut tables = Vec::new();
        for (parts, part) in self.parts.iter().cycle().zip(chosen) {
            let own = parts.expanded(part)?;
            polynomial = polynomial + own.polynomial;
            tables.extend(own.tables);
        }
        Ok(Potential::of_wide(polynomial, tables))
    }

    /// Prices each part both ways, at the same share of the accuracy.
    fn keep_the_cheaper(&mut self, tau: f64) -> Result<()> {
        let is_cheaper = |computed: &Computed| {
            if computed.is_fine {
                return Ok(true);
            }
            let potential = &self.expanded([computed.part].into_iter())?;
            let summands = Summands {
                variables: &self.problem.variables,
                potential,
            };
            let lookup = LookupPlan::new(summands, &self.options_for(computed.effort));
            // Words that would be too wide leave the lookup.
            let needs = self.needs_at(std::slice::from_ref(computed), tau);
            Ok(needs.is_ok_and(|own| own.cost.ands < ands_of(&lookup)))
        };
        let verdicts: Vec<bool> = self
            .computed
            .par_iter()
            .map(is_cheaper)
            .collect::<Result<_>>()?;
        let mut verdicts = verdicts.into_iter();
        self.computed.retain(|_| verdicts.next() == Some(true));
        Ok(())
    }

    fn look_up_the_rest(&mut self) -> Result<()> {
        let count = self.parts.as_ref().map_or(0, |parts| parts.count());
        let others = (0..count).filter(|part| {
            self.computed
                .binary_search_by_key(part, |own| own.part)
                .is_err()
        });
        self.rest = (!self.computed.is_empty())
            .then(|| self.expanded(others))
            .transpose()?;
        self.share_accuracy();
        Ok(())
    }

    fn share_accuracy(&mut self) {
        let computed: f64 = self.computed.iter().map(|own| own.effort).sum();
        self.total_effort = (computed + self.lookup_effort() + self.kinetic_effort()).max(1.0);
    }

    fn lookup_effort(&self) -> f64 {
        let supports: rustc_hash::FxHashSet<_> = self.rest().potential.supports().collect();
        PHASE_TABLE_ROWS * supports.len() as f64
    }

    fn stages(&self) -> [u64; 2] {
        self.options
            .evolution
            .stages(self.options.evolution.steps())
    }

    fn kinetic_effort(&self) -> f64 {
        let rounds =
            KineticStyle::of(&self.options) == KineticStyle::Gradient && self.stages()[1] > 0;
        let rows = |&points: &usize| {
            if points > MOST_TABULATED_POINTS {
                FINE_KINETIC_ROWS
            } else {
                PHASE_TABLE_ROWS
            }
        };
        if rounds {
            self.options.registers.points.iter().map(rows).sum()
        } else {
            0.0
        }
    }

    /// The options with the share of the accuracy that goes with this effort.
    fn options_for(&self, effort: f64) -> CircuitOptions {
        CircuitOptions {
            accuracy: self.options.accuracy * (effort / self.total_effort),
            ..self.options.clone()
        }
    }

    /// The error allowed to this effort, in radians, over the whole circuit.
    fn allowance(&self, effort: f64) -> f64 {
        ROUNDING_SHARE * self.options.accuracy * (effort / self.total_effort)
    }

    /// A bound on all the rounding but the lookup's.
    pub(super) fn rounding_error(&self) -> f64 {
        self.allowance(
            self.computed.iter().map(|own| own.effort).sum::<f64>() + self.kinetic_effort(),
        )
    }

    pub(super) fn rest(&self) -> Summands<'_> {
        Summands {
            potential: self.rest.as_ref().unwrap_or(&self.problem.potential),
            ..self.problem.summands()
        }
    }

    pub(super) fn lookup(&self) -> LookupPlan {
        LookupPlan::new(self.rest(), &self.options_for(self.lookup_effort()))
    }

    pub(super) fn kinetic(&self) -> Result<Option<GradientKinetic>> {
        let each = self.allowance(self.kinetic_effort())
            / (self.options.registers.count as f64 * self.stages()[1] as f64);
        let is_used =
            KineticStyle::of(&self.options) == KineticStyle::Gradient && self.stages()[1] > 0;
        is_used
            .then(|| GradientKinetic::new(&self.options, each))
            .transpose()
    }

    /// The work qubits start at `first_work`.
    pub(super) fn stage<'s>(
        &'s self,
        parts: &'s [Computed],
        tau: f64,
        first_work: usize,
    ) -> Result<Stage<'s>> {
        let parts = parts.iter().map(|own| {
            (
                &own.node,
                self.allowance(own.effort) / self.stages()[0] as f64,
            )
        });
        Stage::new(
            parts.collect(),
            tau,
            &self.options.registers,
            first_work,
            self.options.lanes,
        )
    }

    fn needs_at(&self, parts: &[Computed], tau: f64) -> Result<Needs> {
        self.stage(parts, tau, self.options.registers.qubits())?
            .needs()
    }

    /// What the computed parts take, in the costliest stage.
    pub(super) fn needs(&self) -> Result<Needs> {
        let [times, _] = sized_times(self.options.evolution, self.computed.len());
        let each = times
            .par_iter()
            .map(|&tau| self.needs_at(&self.computed, tau));
        each.try_reduce(Needs::default, |a, b| Ok(a.max(b)))
    }
}

fn not_computable(name: &str) -> Error {
    let cause = format!(
        "arithmetic cannot compute {name}, which has a jump, a pole or an infinite slope in its box, or is too large; \
         a table could, but only of up to {MOST_TABULATED_POINTS} points a variable"
    );
    Error::input(cause).advising([
        Remedy::Other("narrow the box to where the term is smooth"),
        Remedy::Lower(Setting::Resolution),
    ])
}

fn ands_of(lookup: &LookupPlan) -> u128 {
    lookup.bound().ands
}
