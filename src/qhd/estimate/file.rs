//! What anyone's OpenQASM file holds, and what it costs in T gates.

use super::{DEFAULT_SAMPLES, RotationCost};
use crate::circuit::device::Device;
use crate::circuit::gates::{Counter, GateSource, NearMisses, Tally};
use crate::circuit::optimise::{Optimised, Original, Overview};
use crate::circuit::physical::{
    Compared, Comparison, Design, ErrorRatePoint, LogicalCounts, Physical, Program, Runs,
    StreamMeter, cost_model,
};
use crate::circuit::qasm::QasmFile;
use crate::circuit::synthesis::{Added, SMALLEST_EPSILON, Synthesis, Synthesiser};
use crate::circuit::target::{Lowering, Target};
use crate::support::error::Result;
use indexmap::IndexMap;
use serde::Serialize;

/// What an OpenQASM circuit holds.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FileCounts {
    /// The qubits in all its registers.
    pub qubits: usize,
    pub(crate) gates: IndexMap<String, u64>,
    /// What stands inside the `if`, `switch` and `while` statements that a measurement decides.
    pub(crate) conditional: IndexMap<String, u64>,
    /// How the totals count those statements, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conditions: Option<String>,
    /// Gates on two qubits, as they are written.
    pub two_qubit: u64,
    /// Gates on one qubit, as they are written.
    pub single_qubit: u64,
    /// Gates on three qubits or more.
    pub(crate) multi_qubit: u64,
    /// Rotations by other than a multiple of pi/4.
    pub rotations: u128,
    /// How they become T gates.
    pub synthesis: Synthesis,
    /// T gates, with the synthesis of the rotations. For a mixture or a fallback it is the expected count.
    pub t: u128,
    /// T gates, with the costliest draw and outcome of every rotation.
    pub t_worst: u128,
    pub(crate) t_without_rotations: u128,
    /// The depth, as Qiskit defines it.
    pub depth: u64,
    /// The depth of its own T gates.
    pub t_depth: u64,
    pub(crate) epsilon: f64,
    pub(crate) t_per_rotation: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) caveat: Option<String>,
    /// Unless the circuit is very long, or has an opaque gate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimised: Option<OptimisedCounts>,
    #[serde(flatten)]
    pub(crate) machines: Option<FileMachines>,
    /// The number of gates once every definition is expanded, unless one is opaque.
    #[serde(skip)]
    pub(crate) expanded_gates: Option<u128>,
}

/// The error-corrected machines that run a circuit once, as it is written.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct FileMachines {
    pub(crate) hardware: Device,
    #[serde(flatten)]
    design: Design,
    logical_counts: LogicalCounts,
    pub(crate) physical: Physical,
    pub(crate) architectures: Vec<Compared>,
    pub(crate) by_error_rate: Vec<ErrorRatePoint>,
    pub(crate) machine_assumptions: Vec<String>,
}

impl FileMachines {
    pub(crate) fn of(
        file: &QasmFile,
        counts: &FileCounts,
        hardware: Device,
        design: Design,
    ) -> Result<Self> {
        let shape = file.read(&mut Tally::default())?;
        let meter = StreamMeter::new(&shape, counts.synthesis, counts.epsilon);
        let mut sinks = (Counter::new(&shape), meter);
        file.play(&mut sinks)?;
        let (gates, stream) = (sinks.0.counts(), sinks.1.counts());
        let total = gates.total();
        let ancillas = u128::from(counts.synthesis.falls_back() && total.rotations > 0);
        let logical_counts = LogicalCounts::new(
            shape.qubits as u128 + ancillas,
            total,
            gates.rotation_depth,
            stream.measurements,
        );
        let synthesised = (counts.t - counts.t_without_rotations) as f64;
        let t_per_rotation = synthesised / total.rotations.max(1) as f64;
        let program = Program::new(logical_counts, t_per_rotation, gates.toffoli_depth)
            .written_by(counts.synthesis)
            .with_stream(Some(stream));
        let comparison = Comparison {
            design,
            device: &hardware,
            runs_on: &|_| Runs::one(program),
        };
        let model = cost_model(design, &hardware)?;
        Ok(Self {
            design,
            logical_counts: program.counts,
            physical: model.estimate(program)?,
            architectures: comparison.rows(),
            by_error_rate: comparison.by_error_rate(),
            machine_assumptions: model.assumptions(),
            hardware: hardware.clone(),
        })
    }
}

/// What `transpile --target clifford-t` makes of a circuit, before it synthesises the rotations.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct OptimisedCounts {
    /// CNOTs and CZs, with every larger gate taken apart.
    pub two_qubit: u128,
    /// Rotations by other than a multiple of pi/4.
    pub rotations: u128,
    /// T gates, with the synthesis of the rotations.
    pub t: u128,
    /// T gates, with the costliest draw and outcome of every rotation.
    pub t_worst: u128,
    pub(crate) t_without_rotations: u128,
}

/// How rotations are turned into T gates.
#[derive(Clone, Copy)]
pub(crate) struct Pricing {
    pub(crate) accuracy: f64,
    /// Whether the circuit's own are synthesised, rather than a sample.
    pub(crate) exact: bool,
    pub(crate) synthesiser: Synthesiser,
}

/// The T gates that synthesis adds.
struct Price {
    expected: u128,
    worst: u128,
    /// The mean for a rotation that needs it.
    each: f64,
}

impl Pricing {
    fn price(
        self,
        source: &dyn GateSource,
        epsilon: f64,
        tally: Tally,
        near_misses: &NearMisses,
    ) -> Result<Price> {
        let snapped = near_misses.within(epsilon);
        let generic = tally.rotations - u128::from(snapped.rotations);
        if generic == 0 || !self.exact {
            let cost = match generic {
                0 => RotationCost::default(),
                _ => RotationCost::sample(epsilon, DEFAULT_SAMPLES, self.synthesiser)?,
            };
            return Ok(Price {
                expected: cost.t_gates(generic) + u128::from(snapped.t),
                worst: cost.worst_t_gates(generic) + u128::from(snapped.t),
                each: cost.t,
            });
        }
        let lowering = Lowering::new(Target::FAULT_TOLERANT, epsilon, tally)?;
        let added = Added::to(source, lowering.epsilon, self.synthesiser.synthesis)?;
        Ok(Price {
            expected: added.t(),
            worst: added.worst_t(),
            each: added.t() as f64 / tally.rotations as f64,
        })
    }
}

impl OptimisedCounts {
    pub(crate) fn of(file: &QasmFile, pricing: Pricing, starts_in_zero: bool) -> Result<Self> {
        let mut overview = Overview::default();
        let shape = file.read(&mut overview)?;
        // Below its limit nothing can be synthesised, and the price is extrapolated.
        let least = SMALLEST_EPSILON * 2.0 * overview.tally.rotations as f64;
        let accuracy = Some(pricing.accuracy.max(least));
        let original = Original {
            source: file,
            shape: &shape,
            overview: &overview,
            accuracy,
            starts_in_zero,
            is_for_a_chip: false,
            synthesiser: pricing.synthesiser,
        };
        let optimised = Optimised::new(original, Target::FAULT_TOLERANT)?;
        let mut counts = (Tally::default(), NearMisses::default());
        optimised.play(&mut counts)?;
        let (tally, near_misses) = counts;
        let epsilon = match pricing.accuracy < least {
            true => pricing.accuracy / tally.rotations.max(1) as f64,
            false => optimised.lowering.epsilon,
        };
        let price = pricing.price(&optimised, epsilon, tally, &near_misses)?;
        Ok(Self {
            two_qubit: tally.lowered_two_qubit(),
            rotations: tally.rotations,
            t: tally.t + price.expected,
            t_worst: tally.t + price.worst,
            t_without_rotations: tally.t,
        })
    }
}

impl FileCounts {
    /// Each instruction's name as it is written, and its count.
    pub fn gates(&self) -> impl Iterator<Item = (&str, u64)> {
        self.gates
            .iter()
            .map(|(name, &count)| (name.as_str(), count))
    }

    pub(crate) fn of(file: &QasmFile, pricing: Pricing) -> Result<Self> {
        let (shape, census) = file.census()?;
        if let Some(opaque_use) = &census.opaque_use {
            crate::support::context::warn(format!(
                "{opaque_use}, so the rotations and T gates leave it out"
            ));
        }
        let has_loops = [&census.gates, &census.conditional]
            .iter()
            .any(|counts| counts.contains_key("while_loop"));
        if has_loops {
            crate::support::context::warn(format!(
                "{}: a measurement decides how often a `while` repeats, so every figure counts its body once",
                file.name
            ));
        }
        let conditions = (has_loops || !census.conditional.is_empty()).then(|| {
            let loops = if has_loops {
                ", and each `while` as one round after any that are certain"
            } else {
                ""
            };
            format!("the totals count every conditional gate as if it ran, in all branches{loops}")
        });
        let expanded = census.expanded;
        let epsilon = pricing.accuracy / expanded.rotations.max(1) as f64;
        let price = pricing.price(file, epsilon, expanded, &census.near_misses)?;
        let synthesis = pricing.synthesiser.synthesis;
        let [single_qubit, two_qubit, multi_qubit] = census.by_width;
        Ok(Self {
            qubits: shape.qubits,
            depth: census.depth(),
            t_depth: census.t_depth(),
            gates: census.gates,
            conditional: census.conditional,
            conditions,
            two_qubit,
            single_qubit,
            multi_qubit,
            rotations: expanded.rotations,
            synthesis,
            t: expanded.t + price.expected,
            t_worst: expanded.t + price.worst,
            t_without_rotations: expanded.t,
            epsilon,
            t_per_rotation: price.each,
            caveat: synthesis.caveat(),
            optimised: None,
            machines: None,
            expanded_gates: census.opaque_use.is_none().then_some(expanded.gates()),
        })
    }
}
