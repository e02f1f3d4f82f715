//! The classical solvers of `solve`: beside its answer, or with `--sampler none` alone. The best of them, once it is checked, is
//! then the answer.

use super::folder::SolveFolder;
use super::{DEFAULT_STARTS, SolveRequest, Solved};
use crate::job::check::no_effect;
use crate::job::opened::Opened;
use crate::model::input::SolverInput;
use crate::model::power::NetworkScope;
use crate::qhd::solve::{
    Answer, Baseline, BaselineResult, Check, Findings, SamplerKind, Stop, polish,
};
use crate::report::SolveReport;
use crate::support::error::Result;
use crate::support::random::seeded;

const DEFAULT_TOLERANCE: f64 = 1e-6;

/// SLSQP is dense, so the page of a larger problem goes without it.
const MOST_VARIABLES_OF_A_PAGES_BASELINE: usize = 200;
const STARTS_OF_A_PAGES_BASELINE: u32 = 3;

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

pub(super) fn solve(request: &SolveRequest, opened: &mut Opened) -> Result<Solved> {
    warn_of_idle_flags(request);
    let tolerance = request.tolerance.unwrap_or(DEFAULT_TOLERANCE);
    let names = if request.baseline.is_empty() {
        vec![Baseline::Slsqp]
    } else {
        request.baseline.clone()
    };
    let starts = request.starts.unwrap_or(DEFAULT_STARTS) as usize;
    let folder = SolveFolder::open(request, opened, &request.input(opened)?, false)?;
    loop {
        let input = request.input(opened)?;
        let answers: Vec<Answer> = names
            .iter()
            .map(|name| name.run(&input.problem, starts, tolerance, request.seed()))
            .collect();
        let best = answers
            .iter()
            .fold(&answers[0], |best, own| {
                if own.rank(tolerance) < best.rank(tolerance) {
                    own
                } else {
                    best
                }
            })
            .clone();
        let own_bound = input
            .network
            .as_ref()
            .and_then(|network| network.binding_bound(&best.point()));
        let scope = &mut opened.scope;
        if own_bound.as_ref().is_some_and(|bound| bound.is_angle)
            && request.model.angle_range.is_none()
            && scope.angle_range < NetworkScope::WHOLE_TURN
        {
            scope.angle_range = (2.0 * scope.angle_range).min(NetworkScope::WHOLE_TURN);
            continue;
        }
        let stop = match own_bound {
            Some(bound) if bound.is_angle => Stop::OwnBound,
            _ if best.is_feasible(tolerance) => Stop::Converged,
            _ => Stop::NoFeasiblePoint,
        };
        let separable = opened.input.separable(&input);
        let checked = Check::new(&input.problem, &separable, tolerance).go_on(best, stop);
        let baselines = names
            .iter()
            .zip(answers)
            .map(|(&name, answer)| BaselineResult {
                name,
                answer,
                wins: false,
            });
        let findings = Findings::of_baselines(checked, tolerance, baselines.collect());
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
            findings,
            used,
            folder,
        });
    }
}

/// Sets the baselines that were asked for, and a polished point, beside the answer.
pub(super) fn compare(request: &SolveRequest, input: &SolverInput, report: &mut SolveReport) {
    let (problem, tolerance) = (&input.problem, report.tolerance);
    let baseline = |name: Baseline, starts: u32| {
        let answer = name.run(problem, starts as usize, tolerance, request.seed());
        BaselineResult {
            name,
            wins: answer.beats(report.own_answer(), tolerance),
            answer,
        }
    };
    if report.sampler != SamplerKind::None {
        let starts = request.starts.unwrap_or(DEFAULT_STARTS);
        let mut baselines: Vec<_> = request
            .baseline
            .iter()
            .map(|&name| baseline(name, starts))
            .collect();
        // The page of a solve from samples always says what a classical solver takes.
        let has_page = request.out.is_some() && report.sampler != SamplerKind::Grid;
        if has_page
            && baselines.is_empty()
            && problem.variables.len() <= MOST_VARIABLES_OF_A_PAGES_BASELINE
        {
            baselines.push(baseline(Baseline::Slsqp, STARTS_OF_A_PAGES_BASELINE));
        }
        report.baselines = baselines;
    }
    report.polished = request.polish.then(|| {
        polish(
            problem,
            &report.answer,
            tolerance,
            &mut seeded(request.seed()),
        )
    });
}
