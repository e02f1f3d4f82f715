//! The classical solvers of `solve`: beside its answer, or with `--sampler none` alone. The best of them, once it is checked, is
//! then the answer.

use super::folder::SolveFolder;
use super::{DEFAULT_STARTS, MOST_DENSE_VARIABLES, SolveRequest, Solved};
use crate::job::check::no_effect;
use crate::job::opened::Opened;
use crate::model::input::SolverInput;
use crate::model::power::{Network, NetworkScope};
use crate::qhd::solve::{
    Baseline, BaselineResult, Check, Checked, Classical, Findings, SamplerKind, Stop, Views, polish,
};
use crate::report::SolveReport;
use crate::support::context::warn;
use crate::support::error::Result;
use crate::support::random::seeded;

const DEFAULT_TOLERANCE: f64 = 1e-6;

/// A problem file's matrices may be dense, so a larger one gets no classical solver unasked.
const MOST_VARIABLES_UNASKED: usize = 200;
const STARTS_UNASKED: u32 = 3;

fn warn_of_idle_flags(request: &SolveRequest) {
    let of_the_search = [
        ("--zoom", request.zoom.is_some()),
        ("--steps", request.steps.is_some()),
        ("--time", request.time.is_some()),
        ("--schedule", request.schedule.is_some()),
        ("--rounds", request.rounds.is_some()),
        ("--rho", request.model.rho.is_some()),
        ("--resolution", !request.model.resolution.is_empty()),
        ("--force", request.force),
    ];
    for (flag, is_given) in of_the_search.into_iter().chain(request.circuit_flags()) {
        no_effect(is_given, flag, "`--sampler none` runs only the baselines");
    }
}

/// The solvers of `--sampler none`.
fn names(request: &SolveRequest, input: &SolverInput) -> Vec<Baseline> {
    match request.baseline[..] {
        [] if input.network.is_some() => vec![Baseline::InteriorPoint],
        [] => vec![Baseline::Slsqp],
        _ => request.baseline.clone(),
    }
}

/// Whether any solver that will run takes `--starts`.
pub(super) fn takes_starts(request: &SolveRequest, input: &SolverInput) -> bool {
    let is_alone = request.sampler == Some(SamplerKind::None);
    let all = if is_alone {
        names(request, input)
    } else {
        request.baseline.clone()
    };
    all.iter().any(|&name| {
        name != Baseline::DifferentialEvolution && (name.is_dense() || input.network.is_none())
    })
}

/// Runs each of these solvers, from so many starts.
fn run_all(
    request: &SolveRequest,
    opened: &Opened,
    input: &SolverInput,
    tolerance: f64,
    solvers: impl IntoIterator<Item = (Baseline, u32)>,
) -> Vec<BaselineResult> {
    let network = input.network.as_deref();
    let separable = network.map_or_else(
        || opened.input.separable(input),
        Network::separable_with_every_kink,
    );
    let views = Views {
        problem: &input.problem,
        separable: &separable,
        exact: opened.input.differentiable(input),
    };
    let classical = Classical {
        views,
        network,
        tolerance,
        seed: request.seed(),
    };
    solvers
        .into_iter()
        .map(|(name, starts)| classical.run(name, starts as usize))
        .collect()
}

fn warn_if_it_failed(baseline: &BaselineResult) {
    if baseline.converged == Some(false) {
        warn(format!(
            "the interior-point method did not converge, and ended with a violation of {:.2e}",
            baseline.answer.violation
        ));
    }
}

pub(super) fn solve(
    request: &SolveRequest,
    opened: &mut Opened,
    mut input: SolverInput,
) -> Result<Solved> {
    warn_of_idle_flags(request);
    let tolerance = request.tolerance.unwrap_or(DEFAULT_TOLERANCE);
    let names = names(request, &input);
    no_effect(
        request.model.angle_range.is_some()
            && input.network.is_some()
            && !names.iter().any(|name| name.is_dense()),
        "--angle-range",
        "the interior-point method needs no box for an angle",
    );
    let starts = request.starts.unwrap_or(DEFAULT_STARTS);
    let folder = SolveFolder::open(request, opened, &input, false)?;
    loop {
        let baselines = run_all(
            request,
            opened,
            &input,
            tolerance,
            names.iter().map(|&name| (name, starts)),
        );
        let is_better = |own: &BaselineResult, best: &BaselineResult| {
            own.answer.rank(tolerance) < best.answer.rank(tolerance)
        };
        let best =
            baselines.iter().fold(
                &baselines[0],
                |best, own| if is_better(own, best) { own } else { best },
            );
        let boxed = input.network.as_ref().filter(|_| best.name.is_dense());
        let is_on_an_angles_box = boxed
            .and_then(|network| network.binding_bound(&best.answer.point()))
            .is_some_and(|bound| bound.is_angle);
        let scope = &mut opened.scope;
        if is_on_an_angles_box
            && request.model.angle_range.is_none()
            && scope.angle_range < NetworkScope::WHOLE_TURN
        {
            scope.angle_range = (2.0 * scope.angle_range).min(NetworkScope::WHOLE_TURN);
            input = request.input(opened)?;
            continue;
        }
        baselines.iter().for_each(warn_if_it_failed);
        let checked = match is_on_an_angles_box {
            true => Checked::unmoved(best.answer.clone(), Stop::OwnBound, 0),
            false => checked(opened, &input, best, tolerance),
        };
        let beside = |own: BaselineResult| BaselineResult {
            wins: false,
            ..own.beside(&checked.answer, &checked.answer, tolerance)
        };
        let baselines = baselines.into_iter().map(beside).collect();
        let used = SolveRequest {
            tolerance: Some(tolerance),
            no_limits: request.no_limits,
            polish: request.polish,
            baseline: names,
            model: opened.used(input.network.as_deref().as_slice()),
            ..SolveRequest::default()
        };
        return Ok(Solved {
            input,
            findings: Findings::of_baselines(checked, tolerance, baselines),
            used,
            folder,
        });
    }
}

/// On a power grid, the interior-point method's multipliers prove its point, and only need to be tested. Any other point
/// goes to the check, unless the grid is too large for that.
fn checked(opened: &Opened, input: &SolverInput, best: &BaselineResult, tolerance: f64) -> Checked {
    let answer = best.answer.clone();
    let is_feasible = answer.is_feasible(tolerance);
    let separable = opened.input.separable(input);
    let check = Check::new(&input.problem, &separable, tolerance);
    match &best.multipliers {
        Some(multipliers) if input.network.is_some() && check.confirms(multipliers) => Checked {
            multipliers: Some(multipliers.clone()),
            ..Checked::unmoved(answer, Stop::Converged, 1)
        },
        _ if input.problem.variables.len() > MOST_DENSE_VARIABLES && !best.name.is_dense() => {
            Checked::unmoved(
                answer,
                if is_feasible {
                    Stop::NotAMinimum
                } else {
                    Stop::NoFeasiblePoint
                },
                0,
            )
        }
        _ => check.go_on(
            answer,
            if is_feasible {
                Stop::Converged
            } else {
                Stop::NoFeasiblePoint
            },
        ),
    }
}

/// Sets the baselines that were asked for, the interior-point method and a polished point beside the answer.
pub(super) fn compare(
    request: &SolveRequest,
    opened: &Opened,
    input: &SolverInput,
    report: &mut SolveReport,
) {
    let (problem, tolerance) = (&input.problem, report.tolerance);
    let is_small = problem.variables.len() <= MOST_VARIABLES_UNASKED;
    let run = |solvers: Vec<(Baseline, u32)>, report: &SolveReport| -> Vec<BaselineResult> {
        let found = run_all(request, opened, input, tolerance, solvers).into_iter();
        found
            .map(|own| own.beside(&report.answer, report.own_answer(), tolerance))
            .collect()
    };
    if report.sampler != SamplerKind::None {
        let starts = request.starts.unwrap_or(DEFAULT_STARTS);
        let mut solvers: Vec<_> = request
            .baseline
            .iter()
            .map(|&name| (name, starts))
            .collect();
        // The page of a solve from samples always says what a classical solver takes.
        if request.out.is_some() && report.sampler != SamplerKind::Grid && solvers.is_empty() {
            match input.network {
                Some(_) => solvers.push((Baseline::InteriorPoint, 0)),
                None => solvers.extend(is_small.then_some((Baseline::Slsqp, STARTS_UNASKED))),
            }
        }
        report.baselines = run(solvers, report);
        report.baselines.iter().for_each(warn_if_it_failed);
    }
    let asked = report
        .baselines
        .iter()
        .find(|own| own.name == Baseline::InteriorPoint)
        .cloned();
    let is_cheap = input.network.is_some() || is_small;
    report.classical = asked.or_else(|| {
        is_cheap.then(|| run(vec![(Baseline::InteriorPoint, STARTS_UNASKED)], report).remove(0))
    });
    report.polished = request.polish.then(|| {
        polish(
            problem,
            &report.answer,
            tolerance,
            &mut seeded(request.seed()),
        )
    });
}
