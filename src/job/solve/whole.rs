//! `solve --strategy whole`: one run on every variable in each round.

use super::folder::{SolveFolder, SolveIdentity};
use super::outside::Outside;
use super::sampled::{
    CONTROL_ALLOWANCE, DEFAULT_MAX_CIRCUITS, Paused, checked, go_on_and_save,
    warn_of_idle_circuit_flags, with_the_options_of_this_call,
};
use super::{SolveRequest, Solved, setup};
use crate::circuit::device::Device;
use crate::circuit::synthesis::Synthesiser;
use crate::job::ModelOptions;
use crate::job::check::{exclusive, no_effect, within};
use crate::job::opened::Opened;
use crate::model::encoding::Encoding;
use crate::model::input::SolverInput;
use crate::model::power::DefaultSizes;
use crate::model::problem::MOST_REGISTER_BITS;
use crate::qhd::compile::Method;
use crate::qhd::solve::sampled::{
    CircuitStyle, ShotSource, Simulator, WholeContext, WholeSampling, WholeSettings, WholeSolve,
};
use crate::qhd::solve::{Check, Control, Findings, SamplerKind, Stop, StrategyKind};
use crate::support::context::warn;
use crate::support::error::{Error, Result, excerpt};
use serde_json::json;

const DEFAULT_TOLERANCE: f64 = 1e-4;
const DEFAULT_ROUNDS: usize = 100;
const FEWEST_POINTS: usize = 8;

/// Each shot of a run is a whole point, held in memory.
const MOST_SHOTS: u64 = 10_000;

/// A circuit within this of its ideal gives another shot at most once in a hundred, and the loop recovers from any shot.
const DEFAULT_ACCURACY: f64 = 1e-2;

/// The simulator holds an amplitude, and every ancilla's value, for each point of the registers' joint grid.
const MOST_SIMULATED_BITS: usize = 24;

fn check(
    request: &SolveRequest,
    sampler: SamplerKind,
    opened: &Opened,
    input: &SolverInput,
) -> Result<()> {
    for (is_given, flag) in [
        (sampler == SamplerKind::Grid, "--sampler grid"),
        (sampler == SamplerKind::None, "--sampler none"),
        (request.published, "--published"),
        (request.machine.noise.is_some(), "--noise"),
        (
            request.model.encoding == Some(Encoding::OneHot),
            "--encoding one-hot",
        ),
    ] {
        exclusive(is_given, "--strategy whole", flag)?;
    }
    within("--shots", request.shots, 1..=MOST_SHOTS)?;
    for &points in &request.model.resolution {
        within(
            "--resolution",
            Some(points),
            FEWEST_POINTS..=1 << MOST_REGISTER_BITS,
        )?;
        Encoding::Binary.check(points)?;
    }
    let in_the_input = |cause: String| Err(Error::in_file(&opened.input.origin.name, cause));
    if let Some(integer) = input
        .problem
        .free_variables()
        .find(|variable| variable.is_integer)
    {
        let name = excerpt(&integer.name);
        return in_the_input(format!(
            "`{name}` is an integer, and a run on every variable needs them all real; use `--strategy blocks`"
        ));
    }
    if input.problem.free_variables().next().is_none() {
        return in_the_input("every variable is fixed, so there is nothing to encode".into());
    }
    for (is_given, flag) in [
        (request.zoom.is_some(), "--zoom"),
        (request.time.is_some(), "--time"),
        (request.schedule.is_some(), "--schedule"),
        (request.model.angle_range.is_some(), "--angle-range"),
        (request.model.drop.is_some(), "--drop"),
    ] {
        no_effect(
            is_given,
            flag,
            "`--strategy whole` chooses each run's schedule and registers, and keeps all of F",
        );
    }
    warn_of_idle_circuit_flags(request, sampler);
    Ok(())
}

fn settings(
    request: &SolveRequest,
    sampler: SamplerKind,
    input: &SolverInput,
    device: Option<&Device>,
) -> WholeSettings {
    // A run whose schedule is given in full is likely to be simulated too.
    let has_circuits = sampler == SamplerKind::Circuit
        || sampler.is_outside()
        || (request.steps.is_some() && request.contraction.is_some());
    let asked_bits = request
        .model
        .resolution
        .first()
        .map(|points| points.ilog2());
    WholeSettings {
        most_bits: asked_bits.unwrap_or(MOST_REGISTER_BITS),
        wanted_bits: WholeSettings::bits_to_simulate(input.problem.free_variables().count())
            .filter(|_| has_circuits && asked_bits.is_none()),
        steps: request.steps,
        contraction: request.contraction,
        shots: setup::shots(request, device).unwrap_or(1),
        accuracy: request.accuracy.unwrap_or(DEFAULT_ACCURACY),
        rho: request.model.rho,
        tolerance: request.tolerance.unwrap_or(DEFAULT_TOLERANCE),
        most_rounds: request.rounds.unwrap_or(DEFAULT_ROUNDS),
        seed: request.seed(),
    }
}

pub(super) fn solve(
    request: &SolveRequest,
    sampler: SamplerKind,
    opened: &Opened,
    input: SolverInput,
) -> Result<Solved> {
    check(request, sampler, opened, &input)?;
    let profiles = request.machine.profiles()?;
    let target = setup::target(request, sampler, &profiles)?;
    let device = profiles.device;
    let settings = settings(request, sampler, &input, device.as_ref());
    let style = CircuitStyle {
        method: request.method.unwrap_or(Method::DEFAULT_WHEN_FINE),
        encoding: Encoding::Binary,
        target,
        time: None,
        accuracy: settings.accuracy,
        synthesiser: Synthesiser::new(request.synthesis, request.seed),
        drop: 0.0,
        fitting: None,
        lanes: request.lanes.filter(|&lanes| lanes > 1),
    };
    setup::check_the_method(style.method, sampler, device.as_ref())?;
    if device.as_ref().is_some_and(|own| own.has_errors) && !sampler.is_outside() {
        warn(
            "the runs of `--strategy whole` are routed onto the device and priced, but their shots suffer none of its errors",
        );
    }
    let hardware = request.machine.hardware()?;
    let mut folder = SolveFolder::open(request, opened, &input, true)?;
    let outside = sampler
        .is_outside()
        .then(|| Outside::new(request, device.is_some()))
        .transpose()?;
    let simulator = Simulator::new(settings.seed, None);
    let sampling = WholeSampling {
        source: match (sampler, &outside) {
            (_, Some(outside)) => ShotSource::Circuits {
                sampler: outside,
                most_bits: usize::MAX,
            },
            (SamplerKind::Circuit, _) => ShotSource::Circuits {
                sampler: &simulator,
                most_bits: MOST_SIMULATED_BITS,
            },
            (SamplerKind::Uniform, _) => ShotSource::Uniform,
            _ => ShotSource::Trajectories,
        },
        style,
        device: device.as_ref(),
        shots: settings.shots,
        seed: settings.seed,
        is_physical: hardware.is_some(),
        keeps_predictions: request.out.is_some(),
        model_of: &|round| {
            opened
                .input
                .model_of_a_run(&opened.selection(DefaultSizes::Whole), round)
        },
    };

    let context_with = |settings| match &input.network {
        Some(network) => WholeContext::new(
            &input.problem,
            network.separable_with_every_kink(),
            Some(network.flat_start()),
            settings,
        ),
        None => WholeContext::new(
            &input.problem,
            opened.input.separable(&input),
            None,
            settings,
        ),
    };
    let context = context_with(settings);
    let mut identity = SolveIdentity {
        settings: json!({
            "strategy": StrategyKind::Whole,
            "sampler": if sampler.is_outside() { SamplerKind::Files } else { sampler },
            "loop": settings,
            "circuits": style,
            "angle_range": opened.scope.angle_range,
        }),
        ..SolveIdentity::of(opened, &input)
    };
    setup::identify_the_device(&mut identity, sampler, device.as_ref());
    let mut solve = match folder.take_up(identity, |saved: &WholeSolve| saved.fits(&context))? {
        Some(saved) => saved,
        None => WholeSolve::new(&context)
            .map_err(|cause| Error::in_file(&opened.input.origin.name, cause))?,
    };
    let most_circuits = request.max_circuits.unwrap_or(DEFAULT_MAX_CIRCUITS);
    let Paused {
        answer,
        stop,
        pending,
    } = go_on_and_save(
        &mut solve,
        &mut folder,
        outside.as_ref(),
        |solve| solve.bill.circuits(),
        |solve, folder| solve.go_on(&context, &sampling, most_circuits, folder),
    )?;

    // The check may correct the loop's verdict, but it never moves the point.
    let separable = opened.input.separable(&input);
    let new_check = || Check::new(&input.problem, &separable, settings.tolerance);
    let checked_answer = checked(new_check(), answer, stop, false)?;
    let has_ended = !matches!(checked_answer.stop, Stop::Interrupted | Stop::Waiting);
    let machine = hardware
        .as_ref()
        .map(|hardware| (hardware, request.machine.design()));
    let bill = solve.bill.priced(
        checked_answer.answer.evaluations,
        style.synthesiser,
        machine,
    )?;
    let control = || {
        let context = context_with(WholeSettings {
            most_rounds: CONTROL_ALLOWANCE as usize * solve.rounds.len(),
            ..settings
        });
        let mut control = WholeSolve::new(&context)?;
        let (answer, stop) = control.go_on(
            &context,
            &WholeSampling {
                source: ShotSource::Uniform,
                ..sampling
            },
            u64::MAX,
            &mut (),
        )?;
        let checked = checked(new_check(), answer, stop, false)?;
        Ok::<_, Error>(
            Control::new("uniform", checked).after_shots(control.bill.shots(), control.trace),
        )
    };
    let is_compared = request.control || request.out.is_some();
    let has_control = is_compared && sampler != SamplerKind::Uniform;
    let control = (has_control && has_ended).then(control).transpose()?;
    let newton = (has_ended && (is_compared || !request.baseline.is_empty()))
        .then(|| new_check().solve_from(context.first_point.clone()));

    let course = SolveRequest {
        strategy: Some(StrategyKind::Whole),
        steps: settings.steps,
        contraction: settings.contraction,
        rounds: Some(settings.most_rounds),
        tolerance: Some(settings.tolerance),
        no_limits: request.no_limits,
        shots: Some(settings.shots),
        method: Some(style.method),
        target: Some(style.target),
        accuracy: Some(style.accuracy),
        synthesis: Some(style.synthesiser.synthesis),
        lanes: style.lanes,
        control: has_control,
        model: ModelOptions {
            encoding: Some(style.encoding),
            ..opened.used(input.network.as_deref().as_slice())
        },
        ..SolveRequest::default()
    };
    let used = with_the_options_of_this_call(request, sampler, hardware.as_ref(), course)?;
    let findings = Findings {
        control,
        newton,
        pending,
        ..Findings::of_whole_runs(sampler, settings, checked_answer, solve, bill)
    };
    Ok(Solved {
        input,
        findings,
        used,
        folder,
    })
}
