//! What a solve gives back for a power grid: its dispatch, its prices, and the solved case.

use crate::job::export::function_name;
use crate::job::opened::Opened;
use crate::job::subgraph::{warn_of_dropped_branches, warn_of_omitted_limits};
use crate::model::input::SolverInput;
use crate::model::problem::Multipliers;
use crate::report::SolveReport;
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::output::Output;
use std::path::Path;

/// A solve that has not converged has no prices, since they belong to an optimum.
pub(super) fn add_the_grids(
    opened: &Opened,
    input: &SolverInput,
    multipliers: Option<&Multipliers>,
    report: &mut SolveReport,
) {
    if let (Some(case), Some(network)) = (opened.case(), &input.network) {
        report.dispatch = Some(network.dispatch(case, &report.answer.point()));
        report.prices = multipliers
            .filter(|_| report.converged)
            .map(|own| network.prices(case, own));
    }
}

/// The file of `--write-case`.
pub(super) struct CaseOutput<'a> {
    path: &'a Path,
    output: Output,
}

impl<'a> CaseOutput<'a> {
    pub(super) fn open(path: &'a Path, opened: &Opened) -> Result<Self> {
        if opened.case().is_none() {
            return Err(Error::usage(format!(
                "--write-case writes a power grid, and {} is not one",
                opened.input.origin.name
            )));
        }
        if path == Path::new("-") {
            return Err(Error::usage(
                "--write-case needs a file, since standard output takes the report",
            ));
        }
        function_name(Some(path))?;
        Ok(Self {
            path,
            output: Output::open(Some(path))?,
        })
    }

    pub(super) fn write(
        mut self,
        opened: &Opened,
        input: &SolverInput,
        report: &SolveReport,
    ) -> Result<()> {
        let (Some(case), Some(network), Some(dispatch)) =
            (opened.case(), &input.network, &report.dispatch)
        else {
            return Ok(());
        };
        let mut warnings = Vec::new();
        let is_whole = opened.scope.all_islands || network.holds_all_of(case);
        let solved = network.as_solved_case(
            case,
            is_whole,
            dispatch,
            report.prices.as_ref(),
            &mut warnings,
        );
        warnings.into_iter().for_each(warn);
        if !report.converged {
            warn(format!(
                "{} holds a point that has not converged, with `success = 0` and no prices",
                self.path.display()
            ));
        }
        solved.write(&function_name(Some(self.path))?, &mut self.output)?;
        self.output.commit()
    }
}

/// Says where the problem that is solved differs from the case's own.
pub(super) fn warn_of_the_case(opened: &Opened, input: &SolverInput) {
    let (Some(case), Some(network)) = (opened.case(), &input.network) else {
        return;
    };
    warn_of_omitted_limits(case, network);
    warn_of_dropped_branches(case, network);
    if case.references_among(network.bus_numbers()) > network.islands() {
        warn(format!(
            "{}: several buses are references; MATPOWER would fix all their angles, and this fixes one in each island",
            case.name
        ));
    }
}
