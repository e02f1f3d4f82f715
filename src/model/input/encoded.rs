//! From an input to the penalised problems that are compiled, each with its grid and its registers.

use super::{Content, Input};
use crate::model::encoding::{
    DEFAULT_RESOLUTION, Encoding, LARGEST_BLOCK, LARGEST_COARSE_RESOLUTION, Registers, Variation,
    count_coupled_sets,
};
use crate::model::formula::{Tabulation, WithSlacks};
use crate::model::power::{Network, Selection, penalised_acopf};
use crate::model::problem::{PenalisedProblem, Penalty, Variable, WholeRun};
use crate::support::error::{Cause, Error, Result, excerpt, unknown};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, OnceLock};

/// The most grid points of a tabulated linear inequality. A file with no indexed variable may be one
/// whose figures were made without slacks, so it is tabulated as far as any table goes.
const LARGEST_INDEXED_TABLE: usize = 1 << 16;

/// One penalised problem, on one grid.
#[derive(Clone)]
pub(crate) struct EncodedProblem {
    /// The subgraph that it models, if it comes from a case.
    pub(crate) network: Option<Arc<Network>>,
    pub(crate) problem: Arc<PenalisedProblem>,
    pub(crate) registers: Registers,
    pub(crate) coupled_sets: Vec<u64>,
    /// How many of its variables, the last, are slack variables.
    pub(crate) slacks: usize,
    /// The error that may be made by dropping terms of F.
    pub(crate) drop: f64,
    /// The penalty that F was made with.
    pub(crate) rho: f64,
    /// The run on every variable that its saved round describes.
    pub(crate) run: Option<Arc<WholeRun>>,
    variations: Arc<OnceLock<Vec<Variation>>>,
}

/// How the variables are put on grids.
#[derive(Clone, Copy)]
pub(crate) struct Grids<'a> {
    pub(crate) encoding: Encoding,
    /// One problem is made for each.
    pub(crate) resolutions: &'a [usize],
    /// The real variables that have a resolution of their own.
    pub(crate) own_resolutions: &'a [(String, usize)],
    /// How far each real variable's grid reaches past its bounds, as a share of its box.
    pub(crate) margin: f64,
    /// Whether integers take the resolution too, and repeat their values, as they do in an older layout.
    pub(crate) repeats_integers: bool,
}

impl<'a> Grids<'a> {
    pub(crate) fn plain(encoding: Encoding, resolutions: &'a [usize]) -> Self {
        Self {
            encoding,
            resolutions,
            own_resolutions: &[],
            margin: 0.0,
            repeats_integers: false,
        }
    }

    fn points(self, variables: &[Variable], resolution: usize) -> Vec<usize> {
        let named: FxHashMap<&str, usize> = self
            .own_resolutions
            .iter()
            .map(|own| (&*own.0, own.1))
            .collect();
        let own = |variable: &Variable| named.get(&*variable.name).copied();
        let points = |variable: &Variable| {
            variable
                .values()
                .filter(|_| !self.repeats_integers)
                .or(own(variable))
        };
        variables
            .iter()
            .map(|variable| points(variable).unwrap_or(resolution))
            .collect()
    }

    fn registers(self, variables: &[Variable], resolution: usize) -> Result<Registers> {
        let reals = || {
            variables
                .iter()
                .filter(|variable| !variable.is_integer)
                .map(|variable| &*variable.name)
        };
        let known: FxHashSet<&str> = reals().collect();
        if let Some((name, _)) = self
            .own_resolutions
            .iter()
            .find(|own| !known.contains(&*own.0))
        {
            return Err(Error::input(unknown("real variable", name, reals())));
        }
        let has_too_many = |variable: &&Variable| {
            variable
                .values()
                .is_some_and(|values| self.encoding.check(values).is_err())
        };
        if let Some(integer) = variables
            .iter()
            .filter(|_| !self.repeats_integers)
            .find(has_too_many)
        {
            let error = self
                .encoding
                .check(integer.values().unwrap_or(0))
                .err()
                .map(Cause::from)
                .unwrap_or_default();
            return Err(Error::input(error.after(format!(
                "the integer `{}` takes a grid point for each of its values, so ",
                excerpt(&integer.name)
            ))));
        }
        Registers::of_sizes(
            self.encoding,
            resolution,
            self.points(variables, resolution),
        )
    }

    fn widened(self, problem: PenalisedProblem, penalty: &Penalty) -> PenalisedProblem {
        match &penalty.run {
            Some(run) => problem.with_hinges(&run.hinges),
            None if self.margin > 0.0 => problem.with_margin(self.margin, penalty),
            None => problem,
        }
    }
}

impl Input {
    /// The resolution that is used when none is asked for. It is no less than the values of any integer.
    pub(crate) fn usual_resolution(&self, encoding: Encoding) -> usize {
        let Content::Formulas(formulas) = &self.content else {
            return DEFAULT_RESOLUTION;
        };
        let free = formulas
            .variables
            .iter()
            .filter(|variable| variable.lower < variable.upper);
        let points = free
            .clone()
            .map(|variable| variable.values().unwrap_or(DEFAULT_RESOLUTION))
            .max();
        match (points, encoding) {
            (Some(points), Encoding::Binary)
                if free.clone().any(|variable| variable.is_integer) =>
            {
                points.next_power_of_two()
            }
            _ => points.unwrap_or(DEFAULT_RESOLUTION),
        }
    }

    /// One model for each subgraph and each resolution.
    pub(crate) fn models(
        &self,
        selection: &Selection,
        penalty: &Penalty,
        grids: Grids,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<EncodedProblem>> {
        let own_resolutions = grids.own_resolutions.iter().map(|own| &own.1);
        grids
            .resolutions
            .iter()
            .chain(own_resolutions.clone())
            .try_for_each(|&resolution| grids.encoding.check(resolution))?;
        let mut models = Vec::new();
        match &self.content {
            // Which inequalities need a slack depends on the resolution.
            Content::Formulas(formulas) => {
                let most_points = if formulas.has_indexed_variables {
                    LARGEST_INDEXED_TABLE
                } else {
                    LARGEST_BLOCK
                };
                for &resolution in grids.resolutions {
                    let is_tabulated = own_resolutions
                        .clone()
                        .copied()
                        .chain([resolution])
                        .all(|own| own <= LARGEST_COARSE_RESOLUTION);
                    // A saved run has a register for each variable, and none for a slack.
                    let is_tabulated = is_tabulated && penalty.run.is_none();
                    let tabulation = Tabulation {
                        widest_table: is_tabulated.then(|| most_points.ilog(resolution) as usize),
                        has_spare_values: grids.encoding == Encoding::Binary
                            && !grids.repeats_integers,
                    };
                    let WithSlacks {
                        mut problem,
                        slacks,
                    } = formulas.penalised(penalty, tabulation)?;
                    if tabulation.has_spare_values {
                        problem = problem.with_spare_values(|own| {
                            own.spread(&grids.points(&own.variables, resolution))
                        });
                    }
                    let model = EncodedProblem {
                        slacks,
                        ..self.encode(
                            grids.widened(problem, penalty),
                            penalty,
                            grids,
                            resolution,
                        )?
                    };
                    warnings.extend(model.what_the_grids_add(&self.origin.name));
                    models.push(model);
                }
            }
            Content::Case(case) => {
                for network in selection.networks(case, penalty, warnings)? {
                    let problem = penalised_acopf(&network, penalty)
                        .map_err(|cause| Error::in_file(&case.name, cause))?;
                    let first = self.encode(
                        grids.widened(problem, penalty),
                        penalty,
                        grids,
                        grids.resolutions[0],
                    )?;
                    for &resolution in grids.resolutions {
                        models.push(EncodedProblem {
                            network: Some(network.clone()),
                            registers: grids.registers(&first.problem.variables, resolution)?,
                            variations: Arc::default(),
                            ..first.clone()
                        });
                    }
                }
            }
        }
        Ok(models)
    }

    fn encode(
        &self,
        problem: PenalisedProblem,
        penalty: &Penalty,
        grids: Grids,
        resolution: usize,
    ) -> Result<EncodedProblem> {
        if problem.variables.is_empty() {
            return Err(Error::in_file(
                &self.origin.name,
                "every variable is fixed, so there is nothing to encode",
            ));
        }
        let names = problem.variables.iter().map(|variable| &variable.name);
        if penalty
            .run
            .as_ref()
            .is_some_and(|run| !names.eq(run.registers.keys()))
        {
            return Err(Error::in_file(
                &self.origin.name,
                "the round's run must have one register for each variable that is not fixed, in their order",
            ));
        }
        Ok(EncodedProblem {
            network: None,
            registers: grids
                .registers(&problem.variables, resolution)
                .map_err(|cause| Error::in_file(&self.origin.name, cause))?,
            coupled_sets: count_coupled_sets(&problem),
            problem: Arc::new(problem),
            slacks: 0,
            drop: 0.0,
            rho: penalty.rho,
            run: penalty.run.clone(),
            variations: Arc::default(),
        })
    }
}

impl EncodedProblem {
    pub(crate) fn slack_qubits(&self) -> usize {
        self.registers
            .variables()
            .skip(self.registers.count - self.slacks)
            .map(|id| self.registers.width(id))
            .sum()
    }

    /// How much F changes along each variable. It is found once, when it is first asked for.
    pub(crate) fn variations(&self) -> &[Variation] {
        // Found outside the lock, since finding it shares out work among threads.
        if self.variations.get().is_none() {
            let _ = self
                .variations
                .set(Variation::all(&self.problem, &self.registers));
        }
        self.variations.get().map_or(&[], Vec::as_slice)
    }

    /// Warnings of spare values and of slack variables.
    fn what_the_grids_add(&self, file: &str) -> Vec<String> {
        let (variables, resolution) = (&self.problem.variables, self.registers.usual_points);
        let mut warnings = Vec::new();
        if let Some(integer) = variables.iter().find(|variable| variable.spare_values > 0) {
            warnings.push(format!(
                "{file}: a binary register has states that are none of its integer's values, such as {} of `{}`'s; F rises on \
                 those, and a shot that ends on one is discarded",
                integer.spare_values,
                excerpt(&integer.name)
            ));
        }
        let slacks = &variables[variables.len() - self.slacks..];
        if let Some(widest) = slacks.iter().max_by(|a, b| a.upper.total_cmp(&b.upper)) {
            warnings.push(format!(
                "{file}: each linear inequality that is too wide to tabulate gets a slack variable, here {}, which adds {} qubits. \
                 `{}` moves in steps of {:.3e}, and a point that meets its inequality between two steps is still penalised",
                self.slacks,
                self.slack_qubits(),
                widest.name,
                widest.upper / (resolution - 1) as f64
            ));
        }
        warnings
    }

    /// The number of its buses, which is 0 for a problem file.
    pub(crate) fn buses(&self) -> usize {
        self.network
            .as_ref()
            .map_or(0, |network| network.bus_numbers().len())
    }
}
