//! `verify`: a circuit against the mathematics. It is compiled afresh, or is a file that exists.

mod file;

use super::check::{self, no_effect};
use super::compile::warn_of_idle_accuracy;
use super::effort::Effort;
use super::lost_accuracy::warn_of_rounding;
use super::opened::Loaded;
use super::{EvolutionOptions, ModelOptions, machine, record};
use crate::circuit::device::Device;
use crate::circuit::synthesis::Synthesiser;
use crate::circuit::target::Target;
use crate::model::input::EncodedProblem;
use crate::qhd::compile::{Method, QhdCircuit};
use crate::qhd::estimate::CircuitPlan;
use crate::qhd::evolution::Evolution;
use crate::qhd::verify::{
    CircuitCheck, Verdict, checkable, checked_steps, takes_paths, whole_state,
};
use crate::report::Report;
use crate::support::context::{Context, warn};
use crate::support::error::Result;
use crate::support::random::DEFAULT_SEED;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// Compile a circuit, simulate its QASM, and compare it with the mathematics
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct VerifyRequest {
    /// Check this file instead, with the options that FILE.layout.json records
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub circuit: Option<PathBuf>,
    /// How to compile the potential (default: parity, or arithmetic past a resolution of 65,536)
    #[arg(long)]
    pub method: Option<Method>,
    /// Route it onto this device. With --circuit, hold the file to this device's graph
    #[arg(long, value_name = "DEVICE")]
    pub device: Option<String>,
    /// The gate set (default: the device's, or cx-rz)
    #[arg(long)]
    pub target: Option<Target>,
    /// The largest infidelity and leakage that pass (default: 1e-10, plus what --accuracy and rounding allow)
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Start even if the job would take over an hour or fill the disk
    #[arg(long)]
    pub force: bool,
    /// The problem, and its grid
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,
    /// What the circuit evolves
    #[command(flatten)]
    #[serde(flatten)]
    pub evolution: EvolutionOptions,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
    /// What drew the mixtures of a given file
    #[arg(skip)]
    #[serde(skip)]
    pub(crate) recorded_seed: Option<u64>,
    /// The device that the circuit is compiled for
    #[arg(skip)]
    #[serde(skip)]
    pub(crate) compiled_for: Option<Device>,
}

impl VerifyRequest {
    /// Does the job. A circuit that fails the check is no error: see [`Verdict::passed`].
    pub fn run(&self, context: &Context) -> Result<Report<Verdict>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    pub(crate) fn execute(&self) -> Result<Report<Verdict>> {
        check::positive("--tolerance", self.tolerance)?;
        self.model.check_single()?;
        if let Some(path) = &self.circuit {
            return self.of_file(path);
        }
        self.evolution.check(&self.model)?;
        let loaded = self.model.load_single()?;
        let method = self.method.or(loaded.needed_method());
        let compiled_for = machine::device(&self.device)?;
        Self {
            method,
            target: self
                .target
                .or(compiled_for.as_ref().and_then(|own| own.target)),
            compiled_for,
            ..self.clone()
        }
        .of_loaded(loaded)
    }

    fn of_loaded(&self, loaded: Loaded) -> Result<Report<Verdict>> {
        self.evolution.warn_of_idle_flags(&self.model);
        warn_of_idle_accuracy(&self.evolution, self.method(), self.target());
        self.model.warn_if_nothing_drops(self.method());
        let synthesis = check::synthesiser(self.evolution.synthesis, None, self.target()).synthesis;
        let verdict = self.of_fresh_circuit(&loaded.models[0])?;
        let is_certain = verdict.part == "run"
            && !self.method().has_gradient()
            && synthesis == Default::default();
        no_effect(
            self.seed.is_some() && is_certain,
            "--seed",
            "a run starts from a fixed state",
        );
        self.report(verdict, loaded)
    }

    fn method(&self) -> Method {
        self.method.unwrap_or(Method::DEFAULT)
    }

    fn target(&self) -> Target {
        self.target.unwrap_or(Target::LOGICAL)
    }

    fn has_a_graph(&self) -> bool {
        self.compiled_for
            .as_ref()
            .is_some_and(|device| device.graph.is_some())
    }

    /// Whether the circuit's gates are other than the compiler's own.
    fn is_lowered(&self) -> bool {
        self.target() != Target::LOGICAL || self.has_a_graph()
    }

    fn seed(&self) -> u64 {
        self.seed.unwrap_or(DEFAULT_SEED)
    }

    fn synthesiser(&self) -> Synthesiser {
        Synthesiser::new(self.evolution.synthesis, self.recorded_seed.or(self.seed))
    }

    fn report(&self, verdict: Verdict, loaded: Loaded) -> Result<Report<Verdict>> {
        let model = &loaded.models[0];
        let options =
            self.evolution
                .options(model, self.evolution.evolution(model)?, self.method())?;
        let used = Self {
            method: Some(self.method()),
            target: Some(self.target()),
            tolerance: Some(verdict.tolerance),
            evolution: self.evolution.used(&options),
            model: loaded.used,
            seed: Some(self.seed()),
            ..self.clone()
        };
        Ok(Report::new(verdict, record::effective("verify", &used)))
    }

    /// Sizes up the job of checking so many steps, and compiles the circuit.
    fn prepare<'a>(&self, plan: &CircuitPlan<'a>, steps: u64) -> Result<QhdCircuit<'a>> {
        plan.check_room(self.compiled_for.as_ref())?;
        let most = plan.bound.counts.total();
        let epsilon = plan.bound.epsilon(plan.options.accuracy, most.rotations);
        let checked = most.zip(most, |count, _| {
            count * u128::from(steps) / u128::from(plan.options.evolution.steps())
        });
        let states = whole_state(&plan.options.registers).unwrap_or(0);
        Effort::of_verifying(
            checked,
            self.target(),
            epsilon,
            self.synthesiser().synthesis,
            states,
        )
        .check(
            self.force,
            fs4::available_space(std::env::temp_dir()).ok(),
            "use fewer buses or steps or a lower resolution",
        )?;
        QhdCircuit::new(&plan.model.problem, plan.options.clone())
    }

    fn check<'a>(
        &'a self,
        plan: &CircuitPlan,
        circuit: &'a QhdCircuit,
    ) -> Result<CircuitCheck<'a>> {
        warn_of_rounding(plan);
        let lowering = plan
            .lowering(circuit, self.target())?
            .by(self.synthesiser());
        Ok(CircuitCheck {
            circuit,
            lowering: if self.has_a_graph() {
                lowering.on_a_graph()?
            } else {
                lowering
            },
            device: self.compiled_for.as_ref(),
            tolerance: self.tolerance,
            seed: self.seed(),
            allowed_distance: self
                .evolution
                .trotter_error
                .or(plan.trotter_bound().flatten().filter(|&bound| bound < 1.0)),
        })
    }

    fn of_fresh_circuit(&self, model: &EncodedProblem) -> Result<Verdict> {
        let asked = self.evolution.evolution(model)?;
        let options = self.evolution.options(model, asked, self.method())?;
        let is_lowered_potential =
            self.is_lowered() && matches!(asked, Evolution::Potential { .. });
        if takes_paths(&options) && !is_lowered_potential {
            return self.along_paths(model, asked);
        }
        let plan =
            self.evolution
                .plan(model, checkable(asked, &model.registers)?, self.method())?;
        if plan.options.evolution != asked {
            warn("the grid is too large for a whole state, so only the potential is checked");
        }
        let verdict = self
            .check(&plan, &self.prepare(&plan, asked.steps())?)?
            .run()?;
        Ok(Verdict {
            trotter_bound: plan.trotter_bound(),
            ..verdict
        })
    }

    /// Paths are followed through the compiler's own gates. In any other target, one potential is simulated as well.
    fn along_paths(&self, model: &EncodedProblem, evolution: Evolution) -> Result<Verdict> {
        let logical = Self {
            target: Some(Target::LOGICAL),
            compiled_for: None,
            ..self.clone()
        };
        let plan = self.evolution.plan(model, evolution, self.method())?;
        let steps = checked_steps(&plan.options, plan.bound.counts.total().gates());
        if steps < evolution.steps() {
            warn(format!(
                "{steps} of the run's {} steps are checked, from its first to its last",
                evolution.steps()
            ));
        }
        let mut verdict = logical
            .check(&plan, &logical.prepare(&plan, steps)?)?
            .run_along_paths(steps)?;
        verdict.trotter_bound = plan.trotter_bound();
        if self.is_lowered() {
            warn(
                "the grid is too large for a whole state, so the circuit is checked before it is lowered, and one potential after",
            );
            let lowered = self.of_one_potential(model, evolution)?;
            // The one that fails, or else the one that is nearer to failing, is reported.
            if verdict.passed
                && (!lowered.passed
                    || lowered.infidelity / lowered.tolerance
                        > verdict.infidelity / verdict.tolerance)
            {
                verdict = Verdict {
                    passed: lowered.passed,
                    infidelity: lowered.infidelity,
                    leakage: lowered.leakage,
                    tolerance: lowered.tolerance,
                    ..verdict
                };
            }
        }
        Ok(verdict)
    }

    /// Checks a potential stage of about the size of this evolution's.
    fn of_one_potential(&self, model: &EncodedProblem, evolution: Evolution) -> Result<Verdict> {
        let tau = self.evolution.tau.or(evolution.scale().map(f64::recip));
        let potential = EvolutionOptions {
            part: Some(super::Part::Potential),
            tau,
            accuracy: self.evolution.accuracy,
            synthesis: self.evolution.synthesis,
            ..Default::default()
        };
        Self {
            evolution: potential,
            ..self.clone()
        }
        .of_fresh_circuit(model)
    }
}
