//! From what a user names, a file or a built-in example, to the problems that the rest works on.

use crate::encoding::{Encoding, Registers, count_coupled_sets};
use crate::error::{Error, Result};
use crate::formula::{Formulas, read_problem};
use crate::io::text::{Origin, Text, is_bare_name};
use crate::power::{BusNumber, BusOrder, Case, Network, Scope, penalised_acopf, read_case};
use crate::problem::{Constrained, Penalty, Problem, Variables};
use std::path::Path;
use std::sync::Arc;

pub(crate) const DEFAULT_CASE: &str = "ACTIVSg2000";
pub(crate) const PAPER_SIZES: [usize; 7] = [2, 5, 12, 32, 70, 132, 198];

const EXAMPLES: [(&str, &str); 4] = [
    (DEFAULT_CASE, include_str!("../data/case_ACTIVSg2000.m")),
    ("two-bus", include_str!("../data/two_bus.m")),
    ("ackley", include_str!("../data/ackley.toml")),
    ("rastrigin", include_str!("../data/rastrigin.toml")),
];

pub(crate) enum Content {
    Case(Case),
    Formulas(Formulas),
}

pub(crate) struct Input {
    pub(crate) origin: Origin,
    pub(crate) content: Content,
}

impl Input {
    pub(crate) fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        match EXAMPLES.into_iter().find(|(name, _)| path.as_os_str() == *name) {
            Some((name, content)) => Self::parse(&Text::new(name, content), warnings),
            None if is_bare_name(path) => {
                let names = EXAMPLES.map(|example| example.0).join(", ");
                Err(Error::in_file(
                    path.display(),
                    format!("cannot read the file: there is none, and the built-in examples are {names}"),
                ))
            }
            None => Self::parse(&Text::read(path)?, warnings),
        }
    }

    /// The extension says what it is, or else its first words do.
    pub(crate) fn parse(text: &Text, warnings: &mut Vec<String>) -> Result<Self> {
        let is_problem = match Path::new(&text.name).extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "toml" || extension == "m" => extension == "toml",
            _ => text.items().next().is_some_and(|(_, line)| {
                ["minimi", "maximi", "subject_to", "[", "variables"].iter().any(|start| line.starts_with(start))
            }),
        };
        let content =
            if is_problem { Content::Formulas(read_problem(text)?) } else { Content::Case(read_case(text, warnings)?) };
        Ok(Self { origin: text.origin(), content })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Buses {
    First(usize),
    All,
}

/// Which subgraphs of a case to take.
pub(crate) struct Selection<'a> {
    /// If there are none: the defaults that fit, or else the whole case.
    pub(crate) buses: &'a [Buses],
    pub(crate) defaults: &'a [usize],
    pub(crate) seed_bus: Option<u64>,
    pub(crate) bus_order: Option<&'a Text>,
    pub(crate) scope: Scope,
}

impl Selection<'_> {
    pub(crate) fn networks(&self, case: &Case, penalty: &Penalty, warnings: &mut Vec<String>) -> Result<Vec<Network>> {
        let order = match self.bus_order {
            Some(list) => BusOrder::from_list(case, list)?,
            None => BusOrder::breadth_first(case, self.seed_bus.map(BusNumber), self.scope.all_generators)?,
        };
        let mut sizes: Vec<usize> = match self.buses {
            [] => self.defaults.iter().copied().filter(|&size| size <= order.len()).collect(),
            asked => {
                asked.iter().map(|&size| if let Buses::First(count) = size { count } else { order.len() }).collect()
            }
        };
        if sizes.is_empty() {
            sizes.push(order.len());
        }
        let left_out = order.left_out(case);
        if left_out > 0
            && sizes.contains(&order.len())
            && (self.bus_order.is_none() || self.buses.contains(&Buses::All))
        {
            let place = if self.bus_order.is_some() { "are not in the list" } else { "lie in other islands" };
            warnings.push(format!("{}: {left_out} buses {place}, and are left out", case.name));
        }
        let cut = |size: usize| {
            if penalty.is_saved() {
                let whole = Network::cut(case, &order, size, self.scope, Variables::default(), warnings)?;
                penalty.check_names(&whole.variables, &whole.constraints())?;
            }
            Network::cut(case, &order, size, self.scope, penalty.variables(), warnings)
        };
        sizes.into_iter().map(cut).collect()
    }
}

/// One penalised problem, on one grid.
#[derive(Clone)]
pub(crate) struct Model {
    /// If it comes from a case.
    pub(crate) network: Option<Arc<Network>>,
    pub(crate) problem: Arc<Problem>,
    pub(crate) registers: Registers,
    pub(crate) coupled_sets: Vec<u64>,
}

/// A problem with its constraints apart, for the solvers.
pub(crate) struct Task {
    pub(crate) origin: Origin,
    pub(crate) problem: Constrained,
    pub(crate) network: Option<Network>,
    /// As it was asked for, by the caller or else by the file.
    pub(crate) resolution: Option<usize>,
}

impl Input {
    pub(crate) fn task(
        &self,
        selection: &Selection,
        resolution: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<Task> {
        let (problem, network, resolution) = match &self.content {
            Content::Formulas(formulas) => (formulas.constrained(), None, resolution.or(formulas.resolution)),
            Content::Case(case) => {
                let network = selection.networks(case, &Penalty::default(), warnings)?.remove(0);
                (network.constrained_at_reference(), Some(network), resolution)
            }
        };
        resolution.map_or(Ok(()), |resolution| Encoding::OneHot.check(resolution))?;
        Ok(Task { origin: self.origin.clone(), problem, network, resolution })
    }

    /// One model for each subgraph and each resolution.
    pub(crate) fn models(
        &self,
        selection: &Selection,
        penalty: &Penalty,
        encoding: Encoding,
        resolutions: &[usize],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Model>> {
        resolutions.iter().try_for_each(|&resolution| encoding.check(resolution))?;
        let problems = match &self.content {
            Content::Formulas(formulas) => vec![(formulas.penalised(penalty)?, None)],
            Content::Case(case) => {
                let penalise = |network| {
                    Ok((
                        penalised_acopf(&network, penalty).map_err(|cause| Error::in_file(&case.name, cause))?,
                        Some(Arc::new(network)),
                    ))
                };
                selection.networks(case, penalty, warnings)?.into_iter().map(penalise).collect::<Result<_>>()?
            }
        };
        let mut models = Vec::new();
        for (problem, network) in problems {
            if problem.variables.is_empty() {
                return Err(Error::in_file(
                    &self.origin.name,
                    "every variable is fixed, so there is nothing to encode",
                ));
            }
            let (coupled_sets, problem) = (count_coupled_sets(&problem), Arc::new(problem));
            for &resolution in resolutions {
                let registers = Registers::new(encoding, resolution, problem.variables.len())?;
                models.push(Model {
                    network: network.clone(),
                    problem: problem.clone(),
                    registers,
                    coupled_sets: coupled_sets.clone(),
                });
            }
        }
        Ok(models)
    }
}

impl Model {
    /// 0 for a problem file.
    pub(crate) fn buses(&self) -> usize {
        self.network.as_ref().map_or(0, |network| network.bus_numbers().len())
    }
}
