//! `transpile`: anyone's circuit in a target's gates.

use super::check::{self, no_effect};
use super::destination::Destination;
use super::effort::Effort;
use super::machine::DeviceRecord;
use super::model::source_parser;
use super::{CircuitOutput, Source, record};
use crate::circuit::device::Device;
use crate::circuit::gates::{GateSource, Shape};
use crate::circuit::optimise::{Optimised, Original, Overview};
use crate::circuit::qasm::{Conditions, QasmFile};
use crate::circuit::route::{OffTheGraph, Placement, Routed, Thoroughness};
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::{Language, Lowering};
use crate::report::Report;
use crate::support::context::{Context, warn};
use crate::support::error::Result;
use crate::support::text::Text;
use serde::{Deserialize, Serialize};
use std::io::Write;

/// Optimise any OpenQASM circuit, and rewrite it for a hardware target or route it onto a device
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TranspileRequest {
    /// OpenQASM 2 or 3, or `-` for standard input
    #[arg(value_parser = source_parser())]
    pub file: Source,
    /// The value of one of the circuit's `input`s; repeat it for each
    #[arg(long, value_name = "NAME=VALUE")]
    pub param: Vec<String>,
    /// The error allowed for the whole circuit (default: 1e-6 in clifford-t, and none in the other targets)
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub accuracy: Option<f64>,
    /// How rotations become Clifford+T gates (default: diagonal)
    #[arg(long, value_name = "PROTOCOL")]
    pub synthesis: Option<Synthesis>,
    /// Translate gate by gate
    #[arg(long, alias = "no-optimize")]
    pub no_optimise: bool,
    /// Assume that every qubit starts in 0, which can make Toffolis and gates with many controls cheaper
    #[arg(long)]
    pub from_zero: bool,
    /// How and where it is written
    #[command(flatten)]
    #[serde(flatten)]
    pub destination: CircuitOutput,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

/// The layout file of a circuit that `transpile` has put on a device.
#[derive(Serialize, Deserialize)]
pub(super) struct TranspiledLayout {
    schema: u32,
    qubits: usize,
    pub(super) placement: Placement,
    pub(super) device: DeviceRecord,
    /// Whether the optimiser may have taken it that every qubit starts in 0.
    pub(super) starts_in_zero: bool,
    pub(super) request: serde_json::Value,
}

impl TranspiledLayout {
    /// `None` if the text is not the layout of a transpiled circuit.
    pub(super) fn read(text: &Text) -> Option<Self> {
        serde_json::from_str(&text.content)
            .ok()
            .filter(|own: &Self| own.schema == 1 && own.request["command"] == "transpile")
    }
}

/// What a circuit was written as.
struct Transpiled {
    shape: Shape,
    placement: Placement,
    starts_in_zero: bool,
    /// The request, with every default filled in.
    used: TranspileRequest,
}

/// A circuit as `transpile` routes it, with its placement. `None` if the device can run it as it is.
pub(super) fn routed_if_need_be(
    file: &QasmFile,
    device: &Device,
) -> Result<Option<(QasmFile, Placement)>> {
    let mut off = OffTheGraph::new(device);
    file.play(&mut off)?;
    let Some(finding) = off.finding() else {
        return Ok(None);
    };
    let mut request = TranspileRequest::default();
    request.destination.format = Some(Language::Qasm3);
    let mut text = Vec::new();
    let transpiled = request.write(file, Some(device), &mut Destination::open(None, &mut text)?)?;
    warn(format!(
        "{}: {finding}, so the circuit is taken as `transpile` routes it",
        file.name
    ));
    Ok(Some((
        QasmFile::in_memory(&file.name, &text),
        transpiled.placement,
    )))
}

impl TranspileRequest {
    /// Streams the circuit to the request's `output`, or else to `stream`.
    pub fn run(
        &self,
        context: &Context,
        mut stream: impl Write + Send,
    ) -> Result<Report<()>, super::Error> {
        Ok(context.run(|| self.execute(&mut stream))?)
    }

    pub(crate) fn execute(&self, stream: &mut dyn Write) -> Result<Report<()>> {
        let device = self.destination.device()?;
        check::accuracy(self.accuracy)?;
        self.destination.target(device.as_ref())?;
        let file = self
            .file
            .circuit_with(&self.param)?
            .lending_qubits(self.from_zero);
        let path = self.destination.output.as_deref();
        let mut output = Destination::open(path, stream)?;
        let layout_output = output.open_its_layout(path.filter(|_| device.is_some()))?;
        let transpiled = self.write(&file, device.as_ref(), &mut output)?;
        let request = record::effective("transpile", &transpiled.used);
        let layout = device.map(|device| TranspiledLayout {
            schema: 1,
            qubits: transpiled.shape.qubits,
            placement: transpiled.placement,
            device: DeviceRecord::of(&device),
            starts_in_zero: transpiled.starts_in_zero,
            request: request.clone(),
        });
        output.commit_with(layout_output, &layout)?;
        Ok(Report::new((), request))
    }

    fn write(
        &self,
        file: &QasmFile,
        device: Option<&Device>,
        output: &mut Destination,
    ) -> Result<Transpiled> {
        let accuracy = check::accuracy(self.accuracy)?;
        let target = self.destination.target(device)?;
        let synthesiser = check::synthesiser(self.synthesis, self.seed, target);
        let is_exact = !target.is_synthesised() && (self.no_optimise || self.accuracy.is_none());
        no_effect(
            self.accuracy.is_some() && is_exact,
            "--accuracy",
            "only clifford-t and the optimiser approximate",
        );
        // This first pass finds every error in the file before anything is written.
        let mut first_pass = (Overview::default(), Conditions::default());
        let shape = file.read(&mut first_pass)?;
        let (overview, conditions) = first_pass;
        let tally = overview.tally;
        if conditions.has_loops && !is_exact && tally.rotations > 0 {
            warn(format!(
                "{}: the accuracy holds for one round of each `while`, and each further round adds its errors again",
                file.name
            ));
        }
        device.map_or(Ok(()), |device| device.check_room(shape.qubits))?;
        let mut destination = self.destination.clone();
        if destination.format.is_none()
            && destination.language() == Language::Qasm2
            && conditions.need_version_three(&shape)
        {
            warn(format!(
                "{}: OpenQASM 2 cannot say its conditions or assignments, so it is written as OpenQASM 3",
                file.name
            ));
            destination.format = Some(Language::Qasm3);
        }
        let lowering = Lowering::sharing(target, accuracy, tally)?.by(synthesiser);
        let effort = Effort::of_writing(tally, target, lowering.epsilon, synthesiser.synthesis);
        effort.on(device, tally).check(
            self.destination.force,
            output.free_bytes(),
            "split the circuit",
        )?;
        let is_for_a_chip = device.is_some_and(|device| device.graph.is_some());
        let original = Original {
            source: file,
            shape: &shape,
            overview: &overview,
            accuracy: (!is_exact).then_some(accuracy),
            starts_in_zero: self.from_zero,
            synthesiser,
            is_for_a_chip,
        };
        let optimised = (!self.no_optimise)
            .then(|| Optimised::new(original, target))
            .transpose()?;
        let source = optimised
            .as_ref()
            .map_or(file as &dyn GateSource, |own| own);
        let routed = Routed::new(source, &shape, device, Thoroughness::FULL)?;
        let lowering = routed
            .lowering(optimised.as_ref().map_or(lowering, |own| own.lowering))?
            .hiding_its_bit();
        // The swaps open new cancellations. In Clifford+T the first pass has shared out all of the accuracy.
        if routed.is_moved() && !self.no_optimise && !target.is_synthesised() {
            let mut overview = Overview::default();
            routed.play(&mut overview)?;
            let again = Original {
                source: &routed,
                shape: &routed.shape,
                overview: &overview,
                accuracy: None,
                ..original
            };
            destination.write(
                &Optimised::new(again, target)?,
                &routed.shape,
                lowering,
                output,
            )?;
        } else {
            destination.write(&routed, &routed.shape, lowering, output)?;
        }
        let used = Self {
            accuracy: Some(accuracy),
            destination: destination.used(target)?,
            synthesis: Some(synthesiser.synthesis),
            seed: lowering.draws().then_some(synthesiser.seed),
            ..self.clone()
        };
        Ok(Transpiled {
            placement: routed.placement()?,
            shape: lowering.shape(&routed.shape),
            starts_in_zero: self.from_zero
                || (!self.no_optimise && tally.toffoli > 0 && overview.has_checkpoint),
            used,
        })
    }
}
