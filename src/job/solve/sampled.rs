//! A solve from samples: those of the simulator, of another machine, or of the uniform control.

use super::choice::Choice;
use super::folder::SolveFolder;
use super::outside::Outside;
use super::setup::{Setup, UNIFORM_SHOTS};
use super::{SolveRequest, Solved, earlier};
use crate::circuit::device::Device;
use crate::job::ModelOptions;
use crate::job::check::no_effect;
use crate::job::opened::Opened;
use crate::model::input::SolverInput;
use crate::qhd::evolution::ScheduleKind;
use crate::qhd::solve::sampled::{
    BlockGrid, Budget, CircuitStyle, LoopSettings, Run, Sampler, Sampling, SharedDevice, Simulator,
    SolveContext,
};
use crate::qhd::solve::{
    Answer, Check, Checked, Control, Findings, PendingCircuit, SamplerKind, Stop,
};
use crate::support::context::{until_cancelled, warn, wind_up};
use crate::support::error::{Error, Result};
use serde::Serialize;
use serde_json::json;

pub(super) const DEFAULT_MAX_CIRCUITS: u64 = 1_000_000;

/// The control stops at this many times the shots that the circuits took.
pub(super) const CONTROL_ALLOWANCE: u64 = 20;

fn warn_of_idle_flags(
    request: &SolveRequest,
    sampler: SamplerKind,
    style: CircuitStyle,
    settings: &LoopSettings,
) {
    no_effect(
        request.zoom.is_some() && settings.survey.is_none(),
        "--zoom",
        "a power grid gets no survey",
    );
    no_effect(
        request.time.is_some() && style.time.is_none(),
        "--time",
        "the ramp's steps each last 1",
    );
    if request.model.angle_range.is_some() && settings.survey.is_none() {
        warn("--angle-range only limits each move here: a solve from samples has no angle box");
    }
    request.model.warn_if_nothing_drops(style.method);
    warn_of_idle_circuit_flags(request, sampler);
}

/// The flags that neither strategy uses with this sampler.
pub(super) fn warn_of_idle_circuit_flags(request: &SolveRequest, sampler: SamplerKind) {
    if request.synthesis.is_some_and(|own| own.is_mixed()) && sampler != SamplerKind::Uniform {
        warn(
            "a mixture's accuracy holds only on average over fresh draws; each circuit has one, which its shots share",
        );
    }
    for (flag, is_given) in [
        ("--circuit-format", request.circuit_format.is_some()),
        ("--bit-order", request.bit_order.is_some()),
        ("--backend", request.service.backend.is_some()),
        ("--debiasing", request.service.debiasing.is_some()),
        ("--noise-model", request.service.noise_model.is_some()),
    ] {
        no_effect(
            is_given && !sampler.is_outside(),
            flag,
            "only `--sampler files` hands circuits out",
        );
    }
    no_effect(
        request.force,
        "--force",
        "--max-circuits limits a solve from samples",
    );
    for (flag, is_given) in [
        ("--steps", request.steps.is_some()),
        ("--schedule", request.schedule.is_some()),
        ("--method", request.method.is_some()),
        ("--target", request.target.is_some()),
        ("--accuracy", request.accuracy.is_some()),
        ("--synthesis", request.synthesis.is_some()),
        ("--control", request.control),
        ("--drop", request.model.drop.is_some()),
        ("--noise", request.machine.noise.is_some()),
    ]
    .into_iter()
    .chain(request.machine.physical_flags())
    {
        no_effect(
            is_given && sampler == SamplerKind::Uniform,
            flag,
            "uniform samples need no circuits",
        );
    }
}

/// The options that decide the solve's course, with no default left open.
fn course(
    request: &SolveRequest,
    opened: &Opened,
    input: &SolverInput,
    style: CircuitStyle,
    settings: &LoopSettings,
) -> SolveRequest {
    let model = opened.used(input.network.as_deref().as_slice());
    SolveRequest {
        zoom: settings.survey.map(|survey| survey.levels),
        steps: Some(settings.sweep.steps),
        time: style.time,
        schedule: Some(if style.time.is_some() {
            ScheduleKind::QhdC
        } else {
            ScheduleKind::Ramp
        }),
        rounds: Some(settings.most_rounds),
        tolerance: Some(settings.tolerance),
        no_limits: request.no_limits,
        shots: Some(settings.sweep.shots),
        method: Some(style.method),
        target: Some(style.target),
        accuracy: Some(style.accuracy),
        synthesis: Some(style.synthesiser.synthesis),
        model: ModelOptions {
            resolution: vec![settings.sweep.resolution],
            encoding: Some(style.encoding),
            drop: Some(style.drop),
            ..model
        },
        ..SolveRequest::default()
    }
}

/// The options of a solve's course, and those that may differ from one call of it to the next.
pub(super) fn with_the_options_of_this_call(
    request: &SolveRequest,
    sampler: SamplerKind,
    hardware: Option<&Device>,
    course: SolveRequest,
) -> Result<SolveRequest> {
    let language = request.service.language(request.circuit_format);
    Ok(SolveRequest {
        circuit_format: sampler.is_outside().then_some(language),
        service: if sampler.is_outside() {
            request.service.used(language)?
        } else {
            Default::default()
        },
        bit_order: request.bit_order.filter(|_| sampler.is_outside()),
        polish: request.polish,
        baseline: request.baseline.clone(),
        max_circuits: Some(request.max_circuits.unwrap_or(DEFAULT_MAX_CIRCUITS)),
        machine: request.machine.used(hardware),
        ..course
    })
}

pub(super) fn solve(
    request: &SolveRequest,
    choice: Choice,
    opened: &Opened,
    input: SolverInput,
) -> Result<Solved> {
    let sampler = choice.sampler;
    let profiles = request.machine.profiles()?;
    let target = super::setup::target(request, sampler, &profiles)?;
    let profile = profiles.noise.filter(|_| sampler != SamplerKind::Uniform);
    let device = profiles.device;
    let setup = Setup::new(
        request,
        sampler,
        opened,
        input,
        target,
        profile.as_ref().map(Device::noise),
        device.as_ref(),
    )?;
    let hardware = request.machine.hardware()?;
    warn_of_idle_flags(request, sampler, setup.style, &setup.settings);
    let mut folder = SolveFolder::open(request, opened, &setup.input, true)?;

    let outside = sampler
        .is_outside()
        .then(|| Outside::new(request, device.is_some()))
        .transpose()?;
    let simulator = Simulator::new(
        setup.settings.seed,
        profile.as_ref().map(Device::noise_model),
    );
    let shared_device = device.as_ref().map(SharedDevice::new);
    let machine = outside
        .as_ref()
        .map_or(&simulator as &dyn Sampler, |outside| outside);
    let uniform = Sampling::Uniform {
        encoding: setup.style.encoding,
        seed: setup.settings.seed,
    };
    let sampling_in = |style| match sampler {
        SamplerKind::Uniform => uniform,
        _ => Sampling::Circuits {
            style,
            sampler: machine,
            device: shared_device.as_ref(),
        },
    };
    let earlier = earlier::setup(request, sampler, opened, &setup, profile.as_ref(), &folder)?;
    let (setup, carried) = match earlier {
        Some(earlier) => earlier::take_up(
            &mut folder,
            opened,
            sampling_in(earlier.style),
            earlier,
            setup,
        )?,
        None => (setup, None),
    };
    let (style, settings, context) = (setup.style, setup.settings, setup.context(opened));
    let (input, sampling) = (&setup.input, sampling_in(style));
    let saved = match carried {
        None => folder.take_up(setup.identity.clone(), |run: &Run| run.fits(&context))?,
        carried => carried,
    };
    let in_the_input = |cause| Error::in_file(&opened.input.origin.name, cause);
    let mut run = saved.map_or_else(|| Run::new(&context).map_err(in_the_input), Ok)?;
    let budget = Budget {
        circuits: request.max_circuits.unwrap_or(DEFAULT_MAX_CIRCUITS),
        shots: u64::MAX,
    };
    let Paused {
        answer,
        stop,
        pending,
    } = go_on_and_save(
        &mut run,
        &mut folder,
        outside.as_ref(),
        |run| run.bill.circuits(),
        |run, folder| run.go_on(&context, &sampling, budget, folder),
    )?;

    let separable = opened.input.separable(input);
    let check = || Check::new(&input.problem, &separable, settings.tolerance);
    let checked = checked(check(), answer, stop, true)?;

    let machine = hardware
        .as_ref()
        .map(|hardware| (hardware, request.machine.design()));
    let bill = run
        .bill
        .priced(checked.answer.evaluations, style.synthesiser, machine)?;
    let is_compared = request.control || request.out.is_some() || choice.stands_in_for_the_grid;
    let has_control = is_compared && sampler != SamplerKind::Uniform;
    let has_ended = !matches!(checked.stop, Stop::Interrupted | Stop::Waiting);
    let control = (has_control && has_ended)
        .then(|| {
            // On a device the control gets the circuits' shots where those are more, since they must be bought.
            let each = device
                .as_ref()
                .map_or(UNIFORM_SHOTS, |_| settings.sweep.shots.max(UNIFORM_SHOTS));
            control(
                opened,
                input,
                settings,
                &uniform,
                each,
                bill.cost.block_shots,
            )
        })
        .transpose()?;
    let newton = (has_ended && (is_compared || !request.baseline.is_empty()))
        .then(|| check().solve_from(context.first_point()));
    let mut used = SolveRequest {
        control: has_control,
        ..with_the_options_of_this_call(
            request,
            sampler,
            hardware.as_ref(),
            course(request, opened, input, style, &settings),
        )?
    };
    let noisy_machine =
        profile.map(|profile| bill.on_noisy(profile, request.machine.noise.is_none()));
    let mut findings = Findings::of_samples(sampler, settings, checked, run, bill, control);
    if choice.stands_in_for_the_grid {
        // Each step of the ramp lasts 1, and a solve with no survey has one level.
        used.time.get_or_insert(settings.sweep.steps as f64);
        used.zoom.get_or_insert(1);
        findings.add_the_grid_solvers_keys(json!({
            "published": false,
            "resolution": settings.sweep.resolution,
            "zoom": used.zoom,
            "steps": used.steps,
            "time": used.time,
            "schedule": used.schedule,
            "rounds": used.rounds,
        }));
    }
    findings.newton = newton;
    findings.noise = noisy_machine;
    findings.pending = pending;
    Ok(Solved {
        input: setup.input,
        findings,
        used,
        folder,
    })
}

/// Where one call has left a solve.
pub(super) struct Paused {
    pub(super) answer: Answer,
    pub(super) stop: Stop,
    pub(super) pending: Vec<PendingCircuit>,
}

/// Goes on with a solve of either strategy. Whatever goes wrong, the shots that were taken are kept.
pub(super) fn go_on_and_save<Solve: Serialize>(
    solve: &mut Solve,
    folder: &mut SolveFolder,
    outside: Option<&Outside>,
    circuits_of: fn(&Solve) -> u64,
    go_on: impl FnOnce(&mut Solve, &mut SolveFolder) -> Result<(Answer, Stop)>,
) -> Result<Paused> {
    if outside.is_some() {
        folder.save_after_every_batch(solve)?;
    }
    let outcome = go_on(solve, folder);
    let circuits = circuits_of(solve);
    if circuits > 0 {
        folder.save(solve)?;
    }
    let (answer, stop) = outcome?;
    let pending = outside.map_or(Ok(Vec::new()), |outside| outside.close(circuits))?;
    Ok(Paused {
        answer,
        stop,
        pending,
    })
}

/// The loop's answer once it is checked. The check goes on from a better point only where the loop has
/// reached a verdict of its own, so that it never stands in for samples that tell nothing.
pub(super) fn checked(check: Check, answer: Answer, stop: Stop, may_help: bool) -> Result<Checked> {
    let own = answer.clone();
    let checked = until_cancelled(|| {
        Ok(match may_help && stop != Stop::NotAMinimum {
            true => check.go_on(own, stop),
            false => check.judge(own, stop),
        })
    });
    match checked {
        Err(Error::Cancelled) => {
            wind_up();
            Ok(Checked::unmoved(answer, Stop::Interrupted, 0))
        }
        checked => checked,
    }
}

/// The same loop on uniform samples, with so many for each block. The circuits took `shots` of their blocks in all.
fn control(
    opened: &Opened,
    input: &SolverInput,
    settings: LoopSettings,
    uniform: &Sampling,
    shots_of_a_block: u64,
    shots: u64,
) -> Result<Control> {
    let settings = LoopSettings {
        sweep: BlockGrid {
            shots: shots_of_a_block,
            ..settings.sweep
        },
        ..settings
    };
    let context = SolveContext::new(&input.problem, opened.input.separable(input), settings);
    let mut run = Run::new(&context)?;
    let budget = Budget {
        circuits: u64::MAX,
        shots: CONTROL_ALLOWANCE * shots,
    };
    let (answer, stop) = run.go_on(&context, uniform, budget, &mut ())?;
    let separable = opened.input.separable(input);
    let checked = checked(
        Check::new(&input.problem, &separable, settings.tolerance),
        answer,
        stop,
        true,
    )?;
    Ok(Control::new("uniform", checked).after_shots(run.bill.shots(), run.trace))
}
