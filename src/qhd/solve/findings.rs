//! What any solver hands back: its checked answer, its rounds, its bill and its control.

use super::grid::{Density, Finished, GridSettings};
use super::sampled::{
    Cost, LoopSettings, Mark, NoisyMachine, Priced, Run, RunSummary, WholeSettings, WholeSolve,
};
use super::{Answer, BaselineResult, Checked, ClassicalHelp, SamplerKind, Stop};
use crate::model::problem::{Multipliers, Round};
use serde::Serialize;
use serde_json::{Value, json};

/// The same solve without the evolution.
#[derive(Serialize)]
pub(crate) struct Control {
    pub(crate) name: &'static str,
    #[serde(flatten)]
    pub(crate) answer: Answer,
    pub(crate) converged: bool,
    pub(crate) classical_help: ClassicalHelp,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shots: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) trace: Vec<Mark>,
}

impl Control {
    pub(crate) fn new(name: &'static str, checked: Checked) -> Self {
        Self {
            name,
            answer: checked.answer,
            converged: checked.stop == Stop::Converged,
            classical_help: checked.help,
            shots: None,
            trace: Vec::new(),
        }
    }

    pub(crate) fn after_shots(self, shots: u64, trace: Vec<Mark>) -> Self {
        Self {
            shots: Some(shots),
            trace,
            ..self
        }
    }
}

/// A circuit that a solve waits for.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PendingCircuit {
    /// The file that holds the circuit.
    pub circuit: String,
    /// How often to run it.
    pub shots: u64,
    /// The file to save its result as.
    pub result: String,
}

/// What the runs on every variable show, and how far their prediction can be trusted.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WholeRuns {
    /// One for each round.
    pub runs: Vec<RunSummary>,
    /// The predicted shots whose trajectories left a register, or that register's range of momentum. They are in the bill.
    pub failed_shots: u64,
    /// The runs whose shots the loop did not move to, since F was too high there.
    pub rejected_runs: usize,
    /// The rounds in which a trajectory may not stand for the circuit: F was far from quadratic across the packet, or a part of the
    /// packet left its registers.
    pub unvouched_rounds: Vec<usize>,
    /// The error allowed to each circuit.
    pub accuracy: f64,
    /// The time in which one core followed a trajectory for each shot. It is measured, so no seed fixes it.
    pub classical_seconds: f64,
}

/// What a solver found, before anything is set beside it.
pub(crate) struct Findings {
    pub(crate) sampler: SamplerKind,
    pub(crate) answer: Answer,
    pub(crate) stop: Stop,
    pub(crate) help: ClassicalHelp,
    pub(crate) multipliers: Option<Multipliers>,
    pub(crate) newton: Option<Answer>,
    pub(crate) rounds: Vec<Round>,
    pub(crate) tolerance: f64,
    pub(crate) settings: Value,
    pub(crate) bill: Priced,
    pub(crate) control: Option<Control>,
    pub(crate) levels: Vec<Answer>,
    pub(crate) trace: Vec<Mark>,
    pub(crate) densities: Option<[Density; 2]>,
    pub(crate) noise: Option<NoisyMachine>,
    pub(crate) pending: Vec<PendingCircuit>,
    pub(crate) baselines: Vec<BaselineResult>,
    pub(crate) whole: Option<WholeRuns>,
}

impl Findings {
    /// Findings with no rounds, no circuits and nothing beside it.
    fn new(sampler: SamplerKind, checked: Checked, tolerance: f64) -> Self {
        let Checked {
            answer,
            stop,
            help,
            multipliers,
        } = checked;
        let cost = Cost {
            classical_evaluations: answer.evaluations,
            ..Cost::default()
        };
        Self {
            sampler,
            answer,
            stop,
            help,
            multipliers,
            newton: None,
            rounds: Vec::new(),
            tolerance,
            settings: json!({"tolerance": tolerance}),
            bill: Priced::without_circuits(cost),
            control: None,
            levels: Vec::new(),
            trace: Vec::new(),
            densities: None,
            noise: None,
            pending: Vec::new(),
            baselines: Vec::new(),
            whole: None,
        }
    }

    pub(crate) fn of_baselines(
        best: Checked,
        tolerance: f64,
        baselines: Vec<BaselineResult>,
    ) -> Self {
        Self {
            baselines,
            ..Self::new(SamplerKind::None, best, tolerance)
        }
    }

    pub(crate) fn of_the_grid(
        settings: GridSettings,
        finished: Finished,
        checked: Checked,
        control: Option<Control>,
    ) -> Self {
        Self {
            rounds: finished.rounds,
            settings: json!(settings),
            control,
            levels: finished.levels,
            densities: Some(finished.densities),
            ..Self::new(SamplerKind::Grid, checked, settings.tolerance)
        }
    }

    pub(crate) fn of_samples(
        sampler: SamplerKind,
        settings: LoopSettings,
        checked: Checked,
        run: Run,
        bill: Priced,
        control: Option<Control>,
    ) -> Self {
        Self {
            rounds: run.rounds,
            settings: json!(settings),
            bill,
            control,
            trace: run.trace,
            ..Self::new(sampler, checked, settings.tolerance)
        }
    }

    pub(crate) fn of_whole_runs(
        sampler: SamplerKind,
        settings: WholeSettings,
        checked: Checked,
        solve: WholeSolve,
        bill: Priced,
    ) -> Self {
        let whole = WholeRuns {
            failed_shots: solve.runs.iter().map(|run| run.failed_shots).sum(),
            rejected_runs: solve.runs.iter().filter(|run| !run.accepted).count(),
            unvouched_rounds: solve
                .runs
                .iter()
                .filter(|run| run.is_unvouched())
                .map(|run| run.round)
                .collect(),
            accuracy: settings.accuracy,
            classical_seconds: solve.classical_seconds,
            runs: solve.runs,
        };
        Self {
            rounds: solve.rounds,
            settings: json!(settings),
            bill,
            trace: solve.trace,
            whole: Some(whole),
            ..Self::new(sampler, checked, settings.tolerance)
        }
    }

    /// Gives a solve from samples these `settings` of the grid solver's, and its answer as the one level.
    pub(crate) fn add_the_grid_solvers_keys(&mut self, settings: Value) {
        for (key, value) in settings.as_object().into_iter().flatten() {
            self.settings[key] = value.clone();
        }
        self.levels = vec![self.answer.clone()];
    }
}
