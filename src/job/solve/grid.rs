//! `solve --sampler grid`.

use super::folder::SolveFolder;
use super::{SolveRequest, Solved};
use crate::job::ModelOptions;
use crate::job::check::no_effect;
use crate::job::effort::Effort;
use crate::job::opened::Opened;
use crate::model::input::SolverInput;
use crate::model::power::NetworkScope;
use crate::qhd::evolution::ScheduleKind;
use crate::qhd::solve::grid::{self, Damping, Finished, GridSettings};
use crate::qhd::solve::{Answer, Check, Control, Findings, Stop};
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::folder::Folder;
use crate::support::progress::Progress;

/// Grid points times steps in a second, on two cores: with the vector kernels, and at any other resolution.
/// Solves of two to six variables were within a factor of two of these.
const UPDATES_A_SECOND: f64 = 1e8;
const UPDATES_A_SECOND_WITHOUT_KERNELS: f64 = 3e7;

/// The levels of a whole solve with no constraints. With constraints, solves of two to six variables took
/// about the second number times their square.
const USUAL_LEVELS: usize = 25;
const LEVELS_A_SQUARED_VARIABLE: usize = 10;

/// When an infinite limit's stand-in binds, it moves this many times as far out, up to the most.
const WIDENING: f64 = 4.0;
const MOST_WIDENING: f64 = 1024.0;

/// One solve, within one set of boxes.
struct Attempt {
    input: SolverInput,
    finished: Finished,
}

pub(super) fn settings(request: &SolveRequest, input: &SolverInput) -> GridSettings {
    let usual = GridSettings::new(
        &input.problem,
        input.resolution,
        request.published,
        request.seed(),
    );
    GridSettings {
        zoom: request.zoom.unwrap_or(usual.zoom),
        steps: request.steps.unwrap_or(usual.steps),
        time: request.time.unwrap_or(usual.time),
        schedule: match request.schedule {
            Some(ScheduleKind::Nesterov) => Damping::Nesterov,
            Some(ScheduleKind::Exponential) => Damping::Exponential,
            _ => Damping::QhdC,
        },
        rounds: request.rounds.unwrap_or(usual.rounds),
        rho: request.model.rho.or(usual.rho),
        tolerance: request.tolerance.unwrap_or(usual.tolerance),
        ..usual
    }
}

/// An error if the grid does not fit in memory.
pub(super) fn effort(settings: &GridSettings, input: &SolverInput) -> Result<Effort> {
    let points = settings.points(&input.problem)?;
    let levels = match input.problem.constraints.is_empty() {
        true => settings.zoom.min(USUAL_LEVELS),
        false => {
            let variables = points.max(1).ilog(settings.resolution) as usize;
            (settings.zoom * settings.rounds)
                .min(USUAL_LEVELS.max(LEVELS_A_SQUARED_VARIABLE * variables.pow(2)))
        }
    };
    let rate = match settings.resolution >= 8 && settings.resolution.is_power_of_two() {
        true => UPDATES_A_SECOND,
        false => UPDATES_A_SECOND_WITHOUT_KERNELS,
    };
    Ok(Effort {
        seconds: points as f64 * settings.steps as f64 * levels as f64 / rate,
        bytes: 0.0,
    })
}

fn warn_of_idle_flags(request: &SolveRequest, input: &SolverInput) {
    for (flag, is_given) in request.circuit_flags() {
        no_effect(
            is_given,
            flag,
            "the grid solver runs no circuits; add `--sampler circuit`",
        );
    }
    let is_unconstrained = input.problem.constraints.is_empty();
    no_effect(
        request.tolerance.is_some() && is_unconstrained,
        "--tolerance",
        "the problem has no constraints",
    );
    let samples_scales = !is_unconstrained && request.model.rho.is_none() && !request.published;
    let is_random = samples_scales || request.polish || !request.baseline.is_empty();
    no_effect(
        request.seed.is_some() && !is_random,
        "--seed",
        "this solve makes no random choice",
    );
}

pub(super) fn solve(
    request: &SolveRequest,
    opened: &mut Opened,
    input: SolverInput,
) -> Result<Solved> {
    if request.schedule == Some(ScheduleKind::Ramp) {
        return Err(Error::usage(
            "the ramp is a schedule of circuits; use `--sampler circuit`",
        ));
    }
    if input.problem.has_integers() {
        return Err(Error::usage(
            "the grid solver zooms in, which an integer cannot; use `--sampler circuit`",
        ));
    }
    warn_of_idle_flags(request, &input);
    let settings = settings(request, &input);
    let effort = effort(&settings, &input)
        .map_err(|cause| Error::in_file(&opened.input.origin.name, cause))?;
    effort.check(
        request.force,
        None,
        "lower --resolution, --steps or --zoom, use `--sampler circuit`",
    )?;
    let mut folder = SolveFolder::open(request, opened, &input, false)?;
    let Attempt { input, finished } =
        within_wide_enough_boxes(request, opened, input, &mut folder)?;

    let separable = opened.input.separable(&input);
    let judge = |finished: &Finished| {
        let check = Check::new(&input.problem, &separable, settings.tolerance);
        let mut checked = check.judge(finished.answer.clone(), finished.stop);
        let own_bound = input
            .network
            .as_ref()
            .and_then(|network| network.binding_bound(&checked.answer.point()));
        if own_bound.is_some() && matches!(checked.stop, Stop::NotAMinimum | Stop::Stalled) {
            checked.stop = Stop::OwnBound;
        }
        checked
    };
    let checked = judge(&finished);
    let control = (settings.steps > 1)
        .then(|| with_one_step(&input, settings))
        .flatten()
        .map(|finished| Control::new("steps 1", judge(&finished)));
    let model = opened.used(input.network.as_deref().as_slice());
    let used = SolveRequest {
        zoom: Some(settings.zoom),
        steps: Some(settings.steps),
        time: Some(settings.time),
        schedule: request.schedule.or(Some(ScheduleKind::QhdC)),
        rounds: Some(settings.rounds),
        tolerance: Some(settings.tolerance),
        no_limits: request.no_limits,
        published: request.published,
        polish: request.polish,
        baseline: request.baseline.clone(),
        model: ModelOptions {
            resolution: vec![settings.resolution],
            encoding: None,
            ..model
        },
        ..SolveRequest::default()
    };
    Ok(Solved {
        findings: Findings::of_the_grid(settings, finished, checked, control),
        input,
        used,
        folder,
    })
}

/// The same search with next to no evolution. Its grids may hold a point where F is not defined.
fn with_one_step(input: &SolverInput, settings: GridSettings) -> Option<Finished> {
    grid::solve(
        &input.problem,
        &GridSettings {
            steps: 1,
            ..settings
        },
        &mut |_| Ok(()),
    )
    .ok()
}

fn attempt(
    request: &SolveRequest,
    opened: &Opened,
    input: SolverInput,
    folder: &mut SolveFolder,
) -> Result<Attempt> {
    let settings = settings(request, &input);
    let progress = Progress::new("solving", settings.rounds as f64);
    let mut saved = Ok(());
    let finished = grid::solve(&input.problem, &settings, &mut |round| {
        saved = folder.save_round(round);
        progress.advance(1);
        saved.clone()
    });
    saved?;
    Ok(Attempt {
        finished: finished.map_err(|cause| Error::in_file(&opened.input.origin.name, cause))?,
        input,
    })
}

/// Solves again in wider boxes, for as long as a bound of our own making binds and that gains.
fn within_wide_enough_boxes(
    request: &SolveRequest,
    opened: &mut Opened,
    input: SolverInput,
    folder: &mut SolveFolder,
) -> Result<Attempt> {
    let tolerance = settings(request, &input).tolerance;
    let mut last = attempt(request, opened, input, folder)?;
    while let Some(bound) = last
        .input
        .network
        .as_ref()
        .and_then(|network| network.binding_bound(&last.finished.answer.point()))
    {
        let name = &last.input.problem.variables[bound.variable.index()].name;
        let scope = &mut opened.scope;
        let is_widest = match bound.is_angle {
            true => {
                request.model.angle_range.is_some() || scope.angle_range >= NetworkScope::WHOLE_TURN
            }
            false => scope.widening >= MOST_WIDENING,
        };
        if is_widest {
            warn(format!(
                "{name} ends on a bound that the case does not state, so the case's own optimum may lie beyond"
            ));
            if last.finished.stop == Stop::Converged {
                last.finished.stop = Stop::OwnBound;
            }
            break;
        }
        warn(format!(
            "{name} reached a bound that the case does not state, so the solve was repeated in a wider box"
        ));
        match bound.is_angle {
            true => scope.angle_range = (2.0 * scope.angle_range).min(NetworkScope::WHOLE_TURN),
            false => scope.widening *= WIDENING,
        }
        folder.files.iter_mut().for_each(Folder::start_again);
        let wider = attempt(request, opened, request.input(opened)?, folder)?;
        let has_gained = gains_on(&wider.finished.answer, &last.finished.answer, tolerance);
        last = wider;
        if !has_gained {
            break;
        }
    }
    Ok(last)
}

fn gains_on(answer: &Answer, earlier: &Answer, tolerance: f64) -> bool {
    answer.beats(earlier, tolerance)
        || (!earlier.is_feasible(tolerance) && answer.violation < 0.99 * earlier.violation)
}
