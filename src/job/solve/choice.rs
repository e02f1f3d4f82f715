//! Which sampler a solve takes when none is named.

use super::{SolveRequest, grid};
use crate::job::effort::Effort;
use crate::model::input::SolverInput;
use crate::qhd::evolution::ScheduleKind;
use crate::qhd::solve::SamplerKind;
use crate::qhd::solve::grid::GridSettings;

/// Unasked, the grid solver takes only a job whose estimate is under this.
const MOST_SECONDS_UNASKED: f64 = 12.0;

/// With more variables than this, circuits suit a problem file better than a coarse grid does.
const MOST_VARIABLES_UNASKED: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) sampler: SamplerKind,
    /// Whether circuits take a problem that is small enough for the grid solver. The report then has the
    /// grid solver's keys too, so that a program can read it whichever solver ran.
    pub(super) stands_in_for_the_grid: bool,
}

impl Choice {
    pub(super) fn of(request: &SolveRequest, input: &SolverInput) -> Self {
        let needs_the_grid = request.published
            || matches!(
                request.schedule,
                Some(ScheduleKind::Nesterov | ScheduleKind::Exponential)
            );
        // These flags size the grid solver's own search, so they ask for it as long as it can run.
        let is_tuned = request.force
            || request.steps.is_some()
            || request.zoom.is_some()
            || request.time.is_some()
            || request.schedule.is_some();
        let effort = |settings| grid::effort(&settings, input).ok();
        let asked = effort(grid::settings(request, input));
        let usual = effort(GridSettings::new(
            &input.problem,
            None,
            false,
            request.seed(),
        ));
        let is_small = input.network.is_some()
            || is_tuned
            || input.resolution.is_some()
            || input.problem.free_variables().count() <= MOST_VARIABLES_UNASKED;
        let suits_the_grid = is_small
            && !input.problem.has_integers()
            && request.machine.noise.is_none()
            && request.machine.device.is_none()
            && request.schedule != Some(ScheduleKind::Ramp);
        let is_brief = |effort: Option<Effort>| effort.is_some_and(Effort::is_brief);
        // Where only a flag makes the grid too large, the grid solver takes the job, and names that flag.
        let can_run = (request.force && asked.is_some()) || is_brief(asked) || is_brief(usual);
        let is_too_fine = input.resolution.is_some() && !is_brief(asked);
        let is_quick = asked.is_some_and(|effort| effort.seconds <= MOST_SECONDS_UNASKED);
        let takes_the_grid =
            needs_the_grid || (suits_the_grid && can_run && (is_quick || is_tuned || is_too_fine));
        let sampler = match request.sampler {
            Some(named) => named,
            None if request.sampler_function.is_some() => SamplerKind::Function,
            None if request.is_whole() => SamplerKind::Semiclassical,
            None if takes_the_grid => SamplerKind::Grid,
            None => SamplerKind::Circuit,
        };
        let is_unnamed_circuit = request.sampler.is_none() && sampler == SamplerKind::Circuit;
        Self {
            sampler,
            stands_in_for_the_grid: is_unnamed_circuit && suits_the_grid && asked.is_some(),
        }
    }
}
