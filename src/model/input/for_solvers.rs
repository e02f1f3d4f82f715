//! From an input to the problem that a solver takes.

use super::{Content, EncodedProblem, Grids, Input};
use crate::model::encoding::Encoding;
use crate::model::power::{Network, Selection};
use crate::model::problem::{ConstrainedProblem, Differentiable, Penalty, Round, SeparableProblem};
use crate::support::error::Result;
use std::sync::Arc;

/// A problem with its constraints apart, for the solvers.
pub(crate) struct SolverInput {
    pub(crate) problem: Arc<ConstrainedProblem>,
    pub(crate) network: Option<Arc<Network>>,
    /// The resolution that the caller asked for, or else the one that the file names.
    pub(crate) resolution: Option<usize>,
}

impl Input {
    pub(crate) fn for_a_solver(
        &self,
        selection: &Selection,
        resolution: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<SolverInput> {
        let (problem, network, resolution) = match &self.content {
            Content::Formulas(formulas) => (
                formulas.constrained(),
                None,
                resolution.or(formulas.resolution),
            ),
            Content::Case(case) => {
                let network = selection
                    .networks(case, &Penalty::default(), warnings)?
                    .remove(0);
                (
                    network.constrained_at_reference(),
                    Some(network),
                    resolution,
                )
            }
        };
        resolution.map_or(Ok(()), |resolution| Encoding::OneHot.check(resolution))?;
        Ok(SolverInput {
            problem: Arc::new(problem),
            network,
            resolution,
        })
    }

    /// The problem of a round with a run on every variable, on that run's registers.
    pub(crate) fn model_of_a_run(
        &self,
        selection: &Selection,
        round: Round,
    ) -> Result<EncodedProblem> {
        let penalty = Penalty::of_round(&self.origin.name, round)?;
        let registers = penalty.run.iter().flat_map(|run| &run.registers);
        let own_resolutions: Vec<_> = registers
            .map(|(name, own)| (name.clone(), own.points()))
            .collect();
        let most: Vec<_> = own_resolutions
            .iter()
            .map(|own| own.1)
            .max()
            .into_iter()
            .collect();
        let grids = Grids {
            own_resolutions: &own_resolutions,
            ..Grids::plain(Encoding::Binary, &most)
        };
        Ok(self
            .models(selection, &penalty, grids, &mut Vec::new())?
            .remove(0))
    }

    pub(crate) fn differentiable<'a>(&'a self, input: &'a SolverInput) -> &'a dyn Differentiable {
        match (&self.content, &input.network) {
            (Content::Formulas(formulas), _) => formulas,
            (Content::Case(_), Some(network)) => &**network,
            (Content::Case(_), None) => unreachable!("a case gives its solver a network"),
        }
    }

    /// Whether a point rests on an end of a box that we gave an unbounded variable of a program.
    pub(crate) fn rests_on_our_box(&self, point: &[f64]) -> bool {
        let Content::Formulas(formulas) = &self.content else {
            return false;
        };
        formulas
            .own_bounds
            .iter()
            .any(|bound| bound.is_touched(&formulas.variables, point))
    }

    /// The same problem as sums of small elements.
    pub(crate) fn separable(&self, input: &SolverInput) -> SeparableProblem {
        match (&self.content, &input.network) {
            (Content::Formulas(formulas), _) => formulas.separable(),
            (Content::Case(_), Some(network)) => network.separable(),
            (Content::Case(_), None) => unreachable!("a case gives its solver a network"),
        }
    }
}
