//! `compile`: writes a QHD circuit, and its layout.

use super::check::{self, no_effect};
use super::destination::{Destination, layout_path};
use super::effort::Effort;
use super::lost_accuracy::{warn_of_a_lost_bus, warn_of_rounding};
use super::machine::DeviceRecord;
use super::opened::Stored;
use super::{CircuitOutput, EvolutionOptions, ModelOptions, record};
use crate::circuit::gates::Tally;
use crate::circuit::route::{Routed, Thoroughness};
use crate::circuit::target::Target;
use crate::model::input::DropError;
use crate::qhd::compile::{Layout, Method, QhdCircuit};
use crate::report::{Report, counted};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::progress::Progress;
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::Path;

/// Rises when the same options give other gates in the methods that use a gradient register.
pub(super) const REVISION: u32 = 2;

/// Write a QHD circuit, and with -o its layout beside it
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CompileRequest {
    /// How to compile the potential (default: parity, or arithmetic past a resolution of 65,536)
    #[arg(long)]
    pub method: Option<Method>,
    /// The problem, and its grid
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,
    /// What the circuit evolves
    #[command(flatten)]
    #[serde(flatten)]
    pub evolution: EvolutionOptions,
    /// How and where it is written
    #[command(flatten)]
    #[serde(flatten)]
    pub destination: CircuitOutput,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

/// Which qubits hold which variable, and what the circuit was made from. Its report is the layout file.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CompileReport {
    #[serde(flatten)]
    layout: Layout,
    /// What the circuit holds.
    pub written: WrittenGates,
    #[serde(flatten)]
    drop_error: DropError,
    /// A run has this key, which is null where it has no bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    trotter_bound: Option<Option<f64>>,
    version: &'static str,
    /// The form of the circuits that use a gradient register. A layout without it is of the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    revision: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<DeviceRecord>,
    input: String,
    #[serde(flatten)]
    stored: Stored,
}

/// The gates of a circuit, as they were written. Those under a condition count in full.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct WrittenGates {
    /// Two-qubit gates, in the target's gate set.
    pub two_qubit: u128,
    /// One-qubit gates, in the target's gate set.
    pub single_qubit: u128,
    /// Toffoli gates, which only `cx-rz` keeps.
    pub toffoli: u128,
    /// T gates, which only Clifford+T has a count of.
    pub t: Option<u128>,
}

impl WrittenGates {
    fn new(tally: Tally, target: Target) -> Self {
        Self {
            two_qubit: tally.two_qubit,
            single_qubit: tally.single_qubit,
            toffoli: tally.toffoli,
            t: (target.is_synthesised()).then_some(tally.t),
        }
    }
}

impl CompileReport {
    /// What was written, in two lines for the user who asked for this file.
    pub(crate) fn summary(&self, file: &Path) -> String {
        let WrittenGates {
            two_qubit,
            single_qubit,
            toffoli,
            t,
        } = self.written;
        let toffolis = if toffoli > 0 {
            format!(", {}", counted(toffoli, "Toffoli"))
        } else {
            String::new()
        };
        let t_gates = t.map_or(String::new(), |t| {
            format!(", among them {}", counted(t, "T gate"))
        });
        let layout = layout_path(file);
        let layout = if layout.is_file() {
            format!(", and its layout {}", layout.display())
        } else {
            String::new()
        };
        format!(
            "wrote {}{layout}\n{}: {}{toffolis} and {}{t_gates}",
            file.display(),
            counted(self.qubits(), "qubit"),
            counted(two_qubit, "two-qubit gate"),
            counted(single_qubit, "one-qubit gate")
        )
    }

    /// The circuit's qubits, with the ancillas. On a device with a coupling graph they are all the device's.
    pub fn qubits(&self) -> usize {
        self.layout.qubits
    }
}

pub(super) fn warn_of_idle_accuracy(evolution: &EvolutionOptions, method: Method, target: Target) {
    let is_exact = !method.has_gradient() && !target.is_synthesised();
    no_effect(
        evolution.accuracy.is_some() && is_exact,
        "--accuracy",
        "only the lookup, arithmetic and clifford-t approximate",
    );
}

impl CompileRequest {
    /// Streams the circuit to the request's `output`, or else to `stream`.
    pub fn run(
        &self,
        context: &Context,
        mut stream: impl Write + Send,
    ) -> Result<Report<CompileReport>, super::Error> {
        Ok(context.run(|| self.execute(&mut stream))?)
    }

    pub(crate) fn execute(&self, stream: &mut dyn Write) -> Result<Report<CompileReport>> {
        let device = self.destination.device()?;
        let target = self.destination.target(device.as_ref())?;
        self.evolution.check(&self.model)?;
        let mut output = Destination::open(self.destination.output.as_deref(), stream)?;
        let layout_output = output.open_its_layout(self.destination.output.as_deref())?;
        let loaded = self.model.load_single()?;
        let method = self
            .method
            .or(loaded.needed_method())
            .unwrap_or(Method::DEFAULT);
        let synthesiser = check::synthesiser(self.evolution.synthesis, self.seed, target);
        self.evolution.warn_of_idle_flags(&self.model);
        warn_of_idle_accuracy(&self.evolution, method, target);
        self.model.warn_if_nothing_drops(method);

        let model = &loaded.models[0];
        let plan = self
            .evolution
            .plan(model, self.evolution.evolution(model)?, method)?;
        let most = plan.bound.counts.total();
        plan.check_room(device.as_ref())?;
        Effort::of_writing(
            most,
            target,
            plan.bound.epsilon(plan.options.accuracy, most.rotations),
            synthesiser.synthesis,
        )
        .on(device.as_ref(), most)
        .check(
            self.destination.force,
            output.free_bytes(),
            "use fewer buses or steps or a lower resolution",
        )?;
        let circuit = QhdCircuit::new(&model.problem, plan.options.clone())?;
        warn_of_rounding(&plan);
        let drop_error = model.drop_error(circuit.thinned());
        warn_of_a_lost_bus(&drop_error);
        let lowering = plan.lowering(&circuit, target)?.by(synthesiser);
        let progress = Progress::new("compiling", circuit.work(None));
        let source = circuit.source(None, &progress);
        let routed = Routed::new(
            &source,
            &circuit.shape(),
            device.as_ref(),
            Thoroughness::FULL,
        )?;
        let lowering = routed.lowering(lowering)?;
        let written = self
            .destination
            .write(&routed, &routed.shape, lowering, &mut output)?;

        let used = Self {
            method: Some(method),
            model: loaded.used,
            evolution: self.evolution.used(&plan.options),
            destination: self.destination.used(target)?,
            seed: lowering.draws().then_some(synthesiser.seed),
        };
        let version = env!("CARGO_PKG_VERSION");
        let input = loaded.origin.name;
        let result = CompileReport {
            layout: circuit.layout().placed(&routed)?.lowered(lowering),
            written: WrittenGates::new(written, target),
            drop_error,
            trotter_bound: plan.trotter_bound(),
            version,
            revision: method.has_gradient().then_some(REVISION),
            device: device.as_ref().map(DeviceRecord::of),
            input,
            stored: loaded.stored,
        };
        let report = Report::new(result, record::effective("compile", &used));
        output.commit_with(layout_output, &report).map(|()| report)
    }
}
