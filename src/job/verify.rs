//! `verify`: a circuit against the mathematics. It is compiled afresh, or is a file that exists.

use super::check::{self, no_effect};
use super::compile::REVISION;
use super::compile::{layout_path, warn_of_idle_accuracy};
use super::effort::Effort;
use super::evolution::warn_of_rounding;
use super::layout_record::LayoutRecord;
use super::opened::Loaded;
use super::{CompileRequest, EvolutionOptions, ModelOptions, record};
use crate::circuit::arithmetic::gradient::MOST_BITS;
use crate::circuit::gates::{Shape, Tally};
use crate::circuit::qasm::QasmFile;
use crate::circuit::synthesis::Synthesiser;
use crate::circuit::target::{Language, Target};
use crate::model::input::EncodedProblem;
use crate::model::power::DefaultSizes;
use crate::qhd::compile::{CircuitOptions, Layout, Method, QhdCircuit};
use crate::qhd::estimate::CircuitPlan;
use crate::qhd::evolution::Evolution;
use crate::qhd::verify::{
    CircuitCheck, Verdict, checkable, checked_steps, same_gates, same_ionq_job, takes_paths,
    whole_state,
};
use crate::report::Report;
use crate::support::context::{Context, warn};
use crate::support::draft::Draft;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::random::DEFAULT_SEED;
use crate::support::text::Text;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::path::{Path, PathBuf};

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
    /// The gate set (default: cx-rz)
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
        Self {
            method,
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

    fn check<'a>(&self, plan: &CircuitPlan, circuit: &'a QhdCircuit) -> Result<CircuitCheck<'a>> {
        warn_of_rounding(plan);
        Ok(CircuitCheck {
            circuit,
            lowering: plan
                .lowering(circuit, self.target())?
                .by(self.synthesiser()),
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
            self.target() != Target::LOGICAL && matches!(asked, Evolution::Potential { .. });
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
        if self.target() != Target::LOGICAL {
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

    fn of_file(&self, path: &Path) -> Result<Report<Verdict>> {
        let text = Text::read(&layout_path(path))?;
        let making = LayoutRecord::read(&text)?;
        let layout = &making.layout;
        if layout.block.is_some() {
            let cause = "this is one of a solve's circuits, whose F the layout does not record; `verify` takes those of `compile`";
            return Err(Error::in_file(path.display(), cause));
        }
        let (mut request, mut opened, language) = match &making.request {
            Some((recorded, original)) => {
                let request = self.as_recorded(original, recorded, &text.name)?;
                let opened = request.model.open_as(making.stored.clone())?;
                (request, opened, original.destination.language())
            }
            None => {
                warn(format!(
                    "{} records no options, so the flags stand for them, and only a simulation judges the file",
                    text.name
                ));
                let request = self.with_registers_of(layout);
                let opened = request.model.open()?;
                (request, opened, Language::Qasm2)
            }
        };
        request.evolution.check(&request.model)?;
        opened.repeats_integers = layout.repeats_values();
        let loaded = opened.load(DefaultSizes::Two)?;
        let model = &loaded.models[0];
        request.method = request.method.or(loaded.needed_method());
        let (method, evolution) = (request.method(), request.evolution.evolution(model)?);
        // The first lookup can still be compiled gate for gate, and the first arithmetic cannot.
        let is_older = making.revision != Some(REVISION);
        let options = CircuitOptions {
            keeps_to_doubles: is_older,
            ..request.evolution.options(model, evolution, method)?
        };
        let plan = CircuitPlan::new(model, options)?;
        let circuit = request.prepare(&plan, evolution.steps())?;
        let check = request.check(&plan, &circuit)?;
        let fresh = circuit.layout().lowered(check.lowering, Default::default());
        let has_other_gates = is_older && method.is_arithmetic();
        if !layout.has_variables_of(&fresh) || !(has_other_gates || layout.has_ancillas_of(&fresh))
        {
            return Err(Error::in_file(
                &text.name,
                "the layout's qubits or grids do not match this input and these options",
            ));
        }

        let is_comparable =
            making.version.as_deref() == Some(env!("CARGO_PKG_VERSION")) && !has_other_gates;
        let is_identical = making.request.is_some() && is_as_compiled(path, &check, language)?;
        let unchanged = (is_identical || is_comparable).then_some(is_identical);
        if unchanged.is_none() && making.request.is_some() {
            warn(
                "another version compiled this circuit to other gates, so only a simulation judges the file",
            );
        }
        let can_simulate = language != Language::IonqJson
            && checkable(evolution, &model.registers).ok() == Some(evolution);
        let can_follow = takes_paths(&plan.options)
            && request.target() == Target::LOGICAL
            && plan.options.start.is_none();
        let mut verdict = match (can_simulate, unchanged) {
            _ if can_follow => check.follow(&open_as_laid_out(path, &check, layout)?, layout)?,
            (true, _) => check.compare(&open_as_laid_out(path, &check, layout)?, layout)?,
            (false, Some(_)) => request.stand_in(model, &plan.options)?,
            (false, None) => {
                return Err(Error::in_file(
                    path.display(),
                    "this file can be neither simulated nor compared; compile it again",
                ));
            }
        };
        verdict.passed &= unchanged != Some(false);
        verdict.unchanged = unchanged;
        verdict.trotter_bound = plan.trotter_bound();
        drop(circuit);
        request.report(verdict, loaded)
    }

    /// This request with the options that made the file. A flag that says otherwise is an error.
    fn as_recorded(
        &self,
        original: &CompileRequest,
        recorded: &Value,
        layout: &str,
    ) -> Result<Self> {
        const OWN: [&str; 6] = [
            "input",
            "circuit",
            "tolerance",
            "seed",
            "bus_order",
            "round",
        ];
        let same = |given: &Value, original: &Value| {
            given == original || given.as_f64().is_some_and(|x| Some(x) == original.as_f64())
        };
        for (key, value) in record::given(self)
            .filter(|(key, value)| !OWN.contains(&key.as_str()) && value != "all")
        {
            if !same(&value, &recorded[&key]) {
                let flag = key.replace('_', "-");
                let value = record::text_of(&value);
                let cause = format!(
                    "the circuit was not made with `--{flag} {value}`; drop that flag to use the recorded options"
                );
                return Err(Error::in_file(layout, cause));
            }
        }
        for (flag, is_given) in [
            ("--bus-order", self.model.bus_order.is_some()),
            ("--round", self.model.round.is_some()),
        ] {
            no_effect(
                is_given,
                flag,
                "the layout holds what the circuit was made with",
            );
        }
        Ok(Self {
            method: original.method,
            target: original.destination.target,
            model: LayoutRecord::model(&original.model, &self.model),
            evolution: original.evolution.clone(),
            recorded_seed: original.seed,
            ..self.clone()
        })
    }

    /// This request, with what even an older layout tells.
    fn with_registers_of(&self, layout: &Layout) -> Self {
        let mut request = self.clone();
        request.model.encoding.get_or_insert(layout.encoding);
        if request.model.resolution.is_empty() {
            request.model.resolution.extend(
                layout
                    .variables
                    .iter()
                    .map(|variable| variable.points())
                    .max(),
            );
        }
        if !layout.gradient.is_empty() {
            request.method.get_or_insert(Method::DEFAULT_WITH_GRADIENT);
        }
        request
    }

    /// Checks as much of a fresh circuit as can be checked, in place of a file that cannot be simulated itself.
    fn stand_in(&self, model: &EncodedProblem, options: &CircuitOptions) -> Result<Verdict> {
        if takes_paths(options) {
            warn(
                "the file is compared gate for gate with a fresh circuit, which is then checked along paths",
            );
        } else if checkable(options.evolution, &model.registers).ok() == Some(options.evolution) {
            warn(
                "an IonQ job is compared gate for gate with a fresh circuit, whose QASM is then simulated",
            );
        } else {
            warn(
                "the grid is too large for a whole state, so the file is compared gate for gate with a fresh circuit, and \
                 only that circuit's potential is simulated",
            );
            return self.of_one_potential(model, options.evolution);
        }
        self.of_fresh_circuit(model)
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

fn is_as_compiled(path: &Path, check: &CircuitCheck, language: Language) -> Result<bool> {
    let fresh = Draft::scratch()?;
    let circuit = check.circuit;
    let progress = Progress::new("compiling", circuit.work(None));
    language.write(
        &circuit.source(None, &progress),
        &circuit.shape(),
        check.lowering,
        &mut &fresh.file,
    )?;
    match language {
        Language::IonqJson => same_ionq_job(&Text::read(path)?, &Text::read(&fresh.path())?),
        _ => same_gates(&QasmFile::open(path)?, &QasmFile::open(&fresh.path())?),
    }
}

/// The file, if it has the wires that its layout describes.
fn open_as_laid_out(path: &Path, check: &CircuitCheck, layout: &Layout) -> Result<QasmFile> {
    let file = QasmFile::open(path)?;
    let shape = file.read(&mut Tally::default())?;
    let expected = Shape {
        qubits: layout.qubits,
        ..check.shape()
    };
    let is_named_past_the_end = layout
        .ancillas
        .iter()
        .chain(&layout.gradient)
        .any(|qubit| qubit.index() >= layout.qubits);
    if (shape.qubits, shape.bits()) != (expected.qubits, expected.bits())
        || is_named_past_the_end
        || layout.qubits < layout.width()
        || layout.gradient.len() > MOST_BITS
    {
        let cause = format!(
            "the file has {} qubits and {} bits, but its layout describes a circuit of {} and {}",
            shape.qubits,
            shape.bits(),
            expected.qubits,
            expected.bits()
        );
        return Err(Error::in_file(&file.name, cause));
    }
    Ok(file)
}
