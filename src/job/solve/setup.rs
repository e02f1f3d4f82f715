//! All that decides the course of a solve from samples: its problem, its circuits and its loop.

use super::SolveRequest;
use super::folder::{MOST_ROUNDS, SolveIdentity};
use crate::circuit::device::{Device, Noise};
use crate::circuit::synthesis::Synthesiser;
use crate::circuit::target::{Language, Target};
use crate::job::check;
use crate::job::machine::Profiles;
use crate::job::opened::Opened;
use crate::model::encoding::Encoding;
use crate::model::input::SolverInput;
use crate::model::problem::{ConstrainedProblem, SeparableProblem};
use crate::qhd::compile::Method;
use crate::qhd::evolution::{Schedule, ScheduleKind};
use crate::qhd::solve::SamplerKind;
use crate::qhd::solve::sampled::{
    BlockGrid, CircuitStyle, Fitting, LoopSettings, SolveContext, Survey,
};
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::text::sha256;
use serde_json::json;

const DEFAULT_TOLERANCE: f64 = 1e-6;
const DEFAULT_ROUNDS: usize = 100;

/// Each is the number with which its sampler takes the fewest shots in all: see `docs/solver.md`.
const CIRCUIT_SHOTS: u64 = 1;
pub(super) const UNIFORM_SHOTS: u64 = 3;

const SWEEP_RESOLUTION: usize = 4;
const SWEEP_POINTS: usize = 256;

/// With so many shots a circuit finds the best point of its grid, and only a finer grid saves batches. Its blocks have fewer axes.
const MANY_SHOTS: u64 = 32;
const FINE_SWEEP_RESOLUTION: usize = 8;
const FINE_SWEEP_POINTS: usize = 64;

const SURVEY_POINTS: usize = 4096;
const SURVEY_STEPS: u64 = 20;
const SURVEY_SHOTS: u64 = 32;
const NOISY_SURVEY_RESOLUTION: usize = 8;
const NOISY_SURVEY_POINTS: usize = 64;

/// Each surveys the box afresh, and the best one counts.
const ATTEMPTS_WITH_A_SURVEY: usize = 3;

/// A block's circuit is held in memory.
const MOST_STEPS: u64 = 1000;

/// Under noise, however faint, no circuit has more two-qubit gates than today's machines have run.
const MOST_NOISY_TWO_QUBIT: u64 = 1000;

pub(super) struct Setup {
    pub(super) input: SolverInput,
    pub(super) style: CircuitStyle,
    pub(super) settings: LoopSettings,
    /// What a saved state must match, to be this solve's.
    pub(super) identity: SolveIdentity,
}

impl Setup {
    pub(super) fn new(
        request: &SolveRequest,
        sampler: SamplerKind,
        opened: &Opened,
        input: SolverInput,
        target: Target,
        noise: Option<Noise>,
        device: Option<&Device>,
    ) -> Result<Self> {
        let style = style(request, target, noise)?;
        check_the_method(style.method, sampler, device)?;
        let usual_shots = if sampler == SamplerKind::Uniform {
            UNIFORM_SHOTS
        } else {
            CIRCUIT_SHOTS
        };
        let separable = opened.input.separable(&input);
        let shots = shots(request, device);
        let settings = loop_settings(
            request,
            style,
            &input.problem,
            &separable,
            shots.unwrap_or(usual_shots),
            device.is_some(),
        )?;
        let mut identity = SolveIdentity {
            settings: json!({
                "sampler": if sampler.is_outside() { SamplerKind::Files } else { sampler },
                "loop": settings,
                "circuits": style,
                "noise": noise,
                "angle_range": opened.scope.angle_range,
            }),
            ..SolveIdentity::of(opened, &input)
        };
        identify_the_device(&mut identity, sampler, device);
        Ok(Self {
            input,
            style,
            settings,
            identity,
        })
    }

    pub(super) fn context(&self, opened: &Opened) -> SolveContext<'_> {
        SolveContext::new(
            &self.input.problem,
            opened.input.separable(&self.input),
            self.settings,
        )
    }
}

pub(super) fn target(
    request: &SolveRequest,
    sampler: SamplerKind,
    profiles: &Profiles,
) -> Result<Target> {
    let language = request.service.language(request.circuit_format);
    match sampler.is_outside() && (language == Language::IonqJson || request.service.is_given()) {
        true => request.service.target(language, request.target),
        false => Ok(request
            .target
            .or(profiles.native_target())
            .unwrap_or(Target::LOGICAL)),
    }
}

/// The shots of each circuit, if the request or the device's service decides them.
pub(super) fn shots(request: &SolveRequest, device: Option<&Device>) -> Option<u64> {
    let least = device.map(|own| own.least_shots).filter(|&least| least > 1);
    if let Some((asked, least)) = request
        .shots
        .zip(least)
        .filter(|(asked, least)| asked < least)
    {
        warn(format!(
            "--shots is {asked}, and the device takes no fewer than {least}, so each circuit gets {least}"
        ));
    }
    request.shots.max(least)
}

pub(super) fn check_the_method(
    method: Method,
    sampler: SamplerKind,
    device: Option<&Device>,
) -> Result<()> {
    if method.has_gradient()
        && sampler == SamplerKind::Circuit
        && device.is_some_and(|own| own.graph.is_some())
    {
        return Err(Error::usage(
            "a solve's simulator cannot hold a gradient register that is routed; drop --device, or use `--method parity`",
        ));
    }
    Ok(())
}

/// A real machine is calibrated afresh every day, so a solve on one goes on for as long as the device keeps its name.
pub(super) fn identify_the_device(
    identity: &mut SolveIdentity,
    sampler: SamplerKind,
    device: Option<&Device>,
) {
    let Some(device) = device else { return };
    let settings = &mut identity.settings;
    if sampler.is_outside() {
        settings["device"] = json!(device.name);
        settings["noise"].take();
        settings["circuits"]["fitting"].take();
    } else {
        settings["device"] = json!(sha256(device.definition.as_bytes()));
    }
}

fn style(request: &SolveRequest, target: Target, noise: Option<Noise>) -> Result<CircuitStyle> {
    check::within("--steps", request.steps, 1..=MOST_STEPS)?;
    let time = match request.schedule.unwrap_or(ScheduleKind::Ramp) {
        ScheduleKind::Ramp => None,
        ScheduleKind::QhdC => Some(request.time.unwrap_or(Schedule::USUAL_TIME)),
        _ => return Err(Error::usage("a circuit's --schedule is ramp or qhd-c")),
    };
    // The binary encoding takes only powers of two.
    let needs_one_hot = request
        .model
        .resolution
        .first()
        .is_some_and(|resolution| !resolution.is_power_of_two());
    let method = request.method.unwrap_or(Method::DEFAULT);
    if noise.is_some() && method.has_gradient() {
        return Err(Error::usage(
            "the lookup is for machines with error correction; drop --noise or a --device with errors, or use `--method parity`",
        ));
    }
    if method.is_arithmetic() {
        warn("a block's F is known only as a table, so its potential is compiled by the lookup");
    }
    let fitting = noise.map(|noise| Fitting {
        most_two_qubit: Fitting::gates_within(noise).min(MOST_NOISY_TWO_QUBIT),
        may_drop: request.model.drop.is_none() && method.drops_terms(),
        may_shorten: request.steps.is_none(),
    });
    let usual_drop = if fitting.is_some_and(|fitting| fitting.may_drop) {
        Fitting::LEAST_DROP
    } else {
        0.0
    };
    Ok(CircuitStyle {
        method,
        drop: request.model.drop.unwrap_or(usual_drop),
        fitting,
        lanes: None,
        encoding: request.model.encoding.unwrap_or(if needs_one_hot {
            Encoding::OneHot
        } else {
            Encoding::Binary
        }),
        target,
        time,
        accuracy: check::accuracy(request.accuracy)?,
        synthesiser: Synthesiser::new(request.synthesis, request.seed),
    })
}

fn loop_settings(
    request: &SolveRequest,
    style: CircuitStyle,
    constrained: &ConstrainedProblem,
    problem: &SeparableProblem,
    shots: u64,
    pays_by_the_job: bool,
) -> Result<LoopSettings> {
    let resolution = request.model.resolution.first().copied();
    let grid = |points, usual_resolution, usual_steps, usual_shots| {
        let resolution = resolution.unwrap_or(usual_resolution);
        BlockGrid::within(
            points,
            style.encoding,
            resolution,
            request.steps.unwrap_or(usual_steps),
            usual_shots,
        )
    };
    // As fine as it can be with up to three variables in one circuit.
    let survey_resolution = match (style.encoding, problem.bounds.len()) {
        (Encoding::Binary, _) if style.fitting.is_some() => NOISY_SURVEY_RESOLUTION,
        (Encoding::Binary, ..=2) => 32,
        (Encoding::Binary, _) => 16,
        (Encoding::OneHot, ..=2) => 8,
        (Encoding::OneHot, _) => 5,
    };
    // Integers alone need no more points than they have values.
    let free = constrained.free_variables();
    let needed = free
        .map(|variable| variable.values().unwrap_or(usize::MAX))
        .max()
        .unwrap_or(usize::MAX);
    let survey_resolution = match (style.encoding, needed.min(survey_resolution)) {
        (Encoding::Binary, points) => points.next_power_of_two(),
        (Encoding::OneHot, points) => points,
    };
    let survey = Survey {
        grid: grid(
            if style.fitting.is_some() {
                NOISY_SURVEY_POINTS
            } else {
                SURVEY_POINTS
            },
            survey_resolution,
            SURVEY_STEPS,
            shots.max(SURVEY_SHOTS),
        )?,
        levels: request.zoom.unwrap_or(Survey::USUAL_LEVELS),
    };
    let attempts = if problem.may_have_many_minima {
        ATTEMPTS_WITH_A_SURVEY
    } else {
        1
    };
    let mut sweep = grid(
        SWEEP_POINTS,
        SWEEP_RESOLUTION,
        Schedule::USUAL_RAMP_STEPS,
        shots,
    )?;
    let may_be_finer = style.encoding == Encoding::Binary
        && resolution.is_none_or(|own| own == FINE_SWEEP_RESOLUTION);
    if pays_by_the_job && shots >= MANY_SHOTS && may_be_finer {
        sweep = grid(
            FINE_SWEEP_POINTS,
            FINE_SWEEP_RESOLUTION,
            Schedule::USUAL_RAMP_STEPS,
            shots,
        )?;
        sweep.reach = BlockGrid::REACH_OF_MANY_SHOTS;
    }
    Ok(LoopSettings {
        sweep,
        survey: problem.may_have_many_minima.then_some(survey),
        attempts,
        rho: request.model.rho,
        tolerance: request.tolerance.unwrap_or(DEFAULT_TOLERANCE),
        most_rounds: request
            .rounds
            .unwrap_or(DEFAULT_ROUNDS)
            .min(MOST_ROUNDS / attempts),
        seed: request.seed(),
    })
}
