//! `verify --circuit`: a file that exists, against what its layout says that it was made from.

use super::VerifyRequest;
use crate::circuit::arithmetic::gradient::MOST_BITS;
use crate::circuit::gates::{Shape, Tally};
use crate::circuit::qasm::QasmFile;
use crate::circuit::target::{Language, Target};
use crate::job::check::no_effect;
use crate::job::compile::REVISION;
use crate::job::destination::layout_path;
use crate::job::layout_record::LayoutRecord;
use crate::job::transpile::TranspiledLayout;
use crate::job::{CompileRequest, Source, TranspileRequest, machine, record};
use crate::model::input::EncodedProblem;
use crate::model::power::DefaultSizes;
use crate::qhd::compile::{CircuitOptions, Layout, Method};
use crate::qhd::estimate::CircuitPlan;
use crate::qhd::verify::{
    CircuitCheck, Equivalence, SMALLEST_TOLERANCE, Verdict, checkable, same_gates, same_ionq_job,
    takes_paths,
};
use crate::report::Report;
use crate::support::context::warn;
use crate::support::draft::Draft;
use crate::support::error::{Error, Result};
use crate::support::text::Text;
use serde::Deserialize;
use serde_json::Value;
use std::path::Path;

const NO_LOOPS: &str = "only a circuit with a fixed list of gates can be verified";

impl VerifyRequest {
    pub(super) fn of_file(&self, path: &Path) -> Result<Report<Verdict>> {
        let text = Text::read(&layout_path(path))?;
        if let Some(layout) = TranspiledLayout::read(&text) {
            return self.of_transpiled(path, &layout, &text.name);
        }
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
        request.compiled_for = making.device.as_ref().map(|own| own.device()).transpose()?;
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
        let mut fresh = circuit.layout().lowered(check.lowering);
        if let Some(device) = request
            .compiled_for
            .as_ref()
            .filter(|_| request.has_a_graph())
        {
            fresh.qubits = device.qubits.unwrap_or(fresh.qubits);
        }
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
        let can_follow =
            takes_paths(&plan.options) && !request.is_lowered() && plan.options.start.is_none();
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
        if language != Language::IonqJson {
            let device = machine::device(&self.device)?.or(request.compiled_for.clone());
            verdict = verdict.on_device(&QasmFile::open(path)?, device.as_ref())?;
        }
        verdict.passed &= unchanged != Some(false);
        verdict.unchanged = unchanged;
        verdict.trotter_bound = plan.trotter_bound();
        drop(circuit);
        request.report(verdict, loaded)
    }

    /// A routed circuit against the one that it was transpiled from. That is the request's input, or else the recorded one.
    fn of_transpiled(
        &self,
        path: &Path,
        layout: &TranspiledLayout,
        layout_name: &str,
    ) -> Result<Report<Verdict>> {
        let in_the_layout = |cause: String| Error::in_file(layout_name, cause);
        let recorded = TranspileRequest::deserialize(&layout.request)
            .map_err(|error| in_the_layout(format!("its options cannot be read: {error}")))?;
        let name = Path::new(layout.request["file"].as_str().unwrap_or_default());
        let beside = path.with_file_name(name.file_name().unwrap_or_default());
        let found = [name, &beside]
            .into_iter()
            .find(|own| own.is_file())
            .map(Source::from);
        let source = self.model.input.clone().or(found).ok_or_else(|| {
            in_the_layout(format!("the circuit that it was transpiled from, {}, cannot be found; name it as the input", name.display()))
        })?;
        let (original, routed) = (
            source
                .circuit_with(&recorded.param)?
                .without_loops(NO_LOOPS),
            QasmFile::open(path)?.without_loops(NO_LOOPS),
        );
        let target = recorded.destination.target.unwrap_or(Target::LOGICAL);
        let (_, census) = original.census()?;
        if recorded.destination.language() == Language::IonqJson
            || (target.is_ionq() && census.gates.contains_key("reset"))
        {
            let cause = "an IonQ job, or a circuit with a reset in IonQ's gates, cannot be compared with its original; transpile it to another target";
            return Err(Error::in_file(path.display(), cause));
        }
        for (key, _) in record::given(self)
            .filter(|own| !["input", "circuit", "device", "tolerance", "seed"].contains(&&*own.0))
        {
            no_effect(
                true,
                &format!("--{}", key.replace('_', "-")),
                "the circuit is compared with the one that it was transpiled from",
            );
        }
        let accuracy = recorded.accuracy.unwrap_or(0.0);
        let equivalence = Equivalence {
            original: &original,
            routed: &routed,
            placement: &layout.placement,
            starts_in_zero: layout.starts_in_zero,
            tolerance: self
                .tolerance
                .unwrap_or(SMALLEST_TOLERANCE + (3.0 * accuracy).powi(2)),
            seed: self.seed(),
        };
        let device = machine::device(&self.device)?.map_or_else(|| layout.device.device(), Ok)?;
        let verdict = equivalence.check()?.on_device(&routed, Some(&device))?;
        let used = Self {
            tolerance: Some(verdict.tolerance),
            seed: Some(self.seed()),
            ..self.clone()
        };
        Ok(Report::new(verdict, record::effective("verify", &used)))
    }

    /// This request with the options that made the file. A flag that says otherwise is an error.
    fn as_recorded(
        &self,
        original: &CompileRequest,
        recorded: &Value,
        layout: &str,
    ) -> Result<Self> {
        const OWN: [&str; 7] = [
            "device",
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
}

fn is_as_compiled(path: &Path, check: &CircuitCheck, language: Language) -> Result<bool> {
    let fresh = Draft::scratch()?;
    check.write(language, &mut &fresh.file)?;
    match language {
        Language::IonqJson => same_ionq_job(&Text::read(path)?, &Text::read(&fresh.path())?),
        _ => same_gates(&QasmFile::open(path)?, &QasmFile::open(&fresh.path())?),
    }
}

/// The file, if it has the wires that its layout describes.
fn open_as_laid_out(path: &Path, check: &CircuitCheck, layout: &Layout) -> Result<QasmFile> {
    let file = QasmFile::open(path)?.without_loops(NO_LOOPS);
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
