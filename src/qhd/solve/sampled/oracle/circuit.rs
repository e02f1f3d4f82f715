//! A solve's circuit, from the same compiler as any other.

use super::block::Subproblem;
use super::counts::{BilledCounts, Counting, OnADevice};
use super::landscape::{Landscape, Position};
use crate::circuit::device::{Device, Noise};
use crate::circuit::gates::{Counter, GateSource, Op, Shape, Sink};
use crate::circuit::physical::StreamMeter;
use crate::circuit::route::{Routed, Thoroughness};
use crate::circuit::synthesis::Synthesiser;
use crate::circuit::target::{IonqJob, Language, Target};
use crate::model::encoding::{Dropped, Encoding, Registers, deviation};
use crate::model::problem::{
    PenalisedProblem, Polynomial, Potential, TabulatedTerm, Variable, VariableId, Weight,
};
use crate::qhd::compile::{
    AxisLayout, BlockLayout, CircuitOptions, CostBound, Layout, Method, QhdCircuit,
};
use crate::qhd::evolution::{Evolution, Order, Schedule};
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::random::stream;
use rand::RngExt;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use std::sync::Arc;

/// How blocks become circuits.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct CircuitStyle {
    pub(crate) method: Method,
    pub(crate) encoding: Encoding,
    pub(crate) target: Target,
    /// The length of a run under the paper's schedule, or `None` for the ramp.
    pub(crate) time: Option<f64>,
    pub(crate) accuracy: f64,
    pub(crate) synthesiser: Synthesiser,
    pub(crate) drop: f64,
    /// How circuits are cut down for a noisy device.
    pub(crate) fitting: Option<Fitting>,
    /// How many parts of F a run on every variable may compute side by side, if more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lanes: Option<usize>,
}

impl CircuitStyle {
    /// The counts of a circuit that is held in memory, but for its steps.
    pub(super) fn counts_of(
        self,
        ops: &Vec<Op>,
        shape: &Shape,
        layout: &Layout,
        device: Option<&Device>,
        epsilon: &dyn Fn(u128) -> f64,
        number: u64,
    ) -> Result<BilledCounts> {
        let mut counter = Counter::new(shape);
        counter.push_all(ops.iter().copied());
        let before = counter.counts();
        let epsilon_of_each = epsilon(before.total().rotations);
        let mut meter = StreamMeter::new(shape, self.synthesiser.synthesis, epsilon_of_each);
        meter.push_all(ops.iter().copied());
        let measured = || Ok(layout.measured_qubits().into_iter().collect());
        let on_a_device = |device| {
            let used: FxHashSet<_> = ops.iter().flat_map(|op| op.qubits()).collect();
            OnADevice {
                device,
                own_qubits: used.len(),
                measured: &measured,
                repeats: 1.0,
            }
        };
        Counting {
            before,
            stream: Some(meter.counts()),
            rotations: ops,
            source: ops,
            shape,
            on_a_device: device.map(on_a_device),
            steps: 0,
            target: self.target,
            synthesiser: self.synthesiser_of(number),
            epsilon,
            scaled: &|counts| counts,
        }
        .counts()
    }

    /// Each circuit has draws of its own.
    pub(super) fn synthesiser_of(self, number: u64) -> Synthesiser {
        Synthesiser {
            seed: stream(self.synthesiser.seed, "draws", number).random(),
            ..self.synthesiser
        }
    }
}

/// How a circuit that is too long for its machine is cut down: by dropping more terms, and then by
/// taking fewer steps. A choice that the user has made is left alone.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Fitting {
    pub(crate) most_two_qubit: u64,
    pub(crate) may_drop: bool,
    pub(crate) may_shorten: bool,
}

impl Fitting {
    /// A longer evolution samples better, until it meets about this many errors.
    const BEARABLE_ERRORS: f64 = 1.0;

    /// What the search can spare of F at no cost, and the most that it can do without.
    pub(crate) const LEAST_DROP: f64 = 0.1;
    const MOST_DROP: f64 = 0.4;

    /// The most two-qubit gates worth running under this noise.
    pub(crate) fn gates_within(noise: Noise) -> u64 {
        (Self::BEARABLE_ERRORS / noise.two_qubit) as u64
    }

    /// The next drop and steps to try, after these have given too many gates.
    fn smaller(self, drop: f64, steps: u64, two_qubit: u64) -> Option<(f64, u64)> {
        if two_qubit <= self.most_two_qubit {
            None
        } else if self.may_drop && drop < Self::MOST_DROP {
            Some((2.0 * drop, steps))
        } else {
            let fewer = (steps * self.most_two_qubit / two_qubit).max(1);
            (self.may_shorten && fewer < steps).then_some((drop, fewer))
        }
    }
}

/// A circuit for a sampler to run.
pub(crate) struct SolveCircuit {
    /// Its number among all of a solve's circuits, from 1.
    pub(crate) number: u64,
    pub(crate) shots: u64,
    pub(crate) layout: Layout,
    /// The layout of each block that it holds side by side, whose bits follow each other. It is empty if it is one block.
    pub(super) blocks: Vec<Layout>,
    /// The circuit's instructions on its device's qubits, before they are lowered to the target.
    pub(super) ops: Vec<Op>,
    pub(super) shape: Shape,
    pub(crate) counts: BilledCounts,
    /// Whether it is a run on every variable, in unlowered arithmetic, whose ancillas need no amplitudes.
    pub(super) is_plain_arithmetic: bool,
}

/// The block's F as a problem in its axes. It is one term that does not factor.
fn block_problem(block: &Subproblem, table: Vec<f64>) -> PenalisedProblem {
    let variables: Vec<Variable> = block.axes.iter().map(|axis| axis.grid.clone()).collect();
    let (grids, resolution) = (variables.clone(), block.resolution);
    let at = Arc::new(move |point: &[f64]| {
        let place = |(grid, &x): (&Variable, &f64)| grid.index_of(x, resolution);
        let places = grids.iter().zip(point).map(place);
        table[places.fold(0, |index, place| index * resolution + place)]
    });
    let all = (0..variables.len() as u32).map(VariableId).collect();
    let for_the_term = at.clone();
    let term = TabulatedTerm::over("F".into(), all, Box::new(move |point| for_the_term(point)));
    PenalisedProblem {
        parts: None,
        variables,
        potential: Potential::new(Polynomial::default(), vec![term]),
        direct: Box::new(move |point| at(point)),
    }
}

/// One term on `count` variables couples every subset of them.
fn coupled_sets(count: u64) -> Vec<u64> {
    let choose = |ways: &mut u64, size: u64| {
        *ways = *ways * (count + 1 - size) / size;
        Some(*ways)
    };
    (1..=count).scan(1, choose).collect()
}

impl SolveCircuit {
    pub(super) fn compile(
        landscape: &Landscape,
        position: &Position,
        weights: &[Weight],
        block: &Subproblem,
        style: CircuitStyle,
        device: Option<&Device>,
        number: u64,
    ) -> Result<Self> {
        let table = landscape.tabulate(position, weights, block)?;
        let problem = block_problem(block, table);
        let (mut drop, mut steps) = (style.drop, block.steps);
        loop {
            let circuit = Self::of_problem(
                &problem,
                block,
                CircuitStyle { drop, ..style },
                device,
                steps,
                number,
            )?;
            let two_qubit = circuit.counts.native.two_qubit as u64;
            match style
                .fitting
                .and_then(|fitting| fitting.smaller(drop, steps, two_qubit))
            {
                Some(smaller) => (drop, steps) = smaller,
                None => return Ok(circuit),
            }
        }
    }

    fn of_problem(
        problem: &PenalisedProblem,
        block: &Subproblem,
        style: CircuitStyle,
        device: Option<&Device>,
        steps: u64,
        number: u64,
    ) -> Result<Self> {
        let registers = Registers::new(style.encoding, block.resolution, block.axes.len())?;
        let scale = deviation(problem, &registers)?;
        let schedule = match style.time {
            None => Schedule::ramp(steps, block.resolution, scale),
            Some(time) => Schedule::new(steps, time, scale),
        };
        let evolution = Evolution::Run {
            schedule,
            order: Order::First,
        };
        let points = registers.grid_size(registers.variables()) as u64;
        let options = CircuitOptions {
            accuracy: style.accuracy,
            drop: style.drop,
            ..CircuitOptions::new(style.method, registers, evolution)
        };
        let bound = CostBound::new(problem, &coupled_sets(block.axes.len() as u64), &options)?;
        let mut circuit = Self::new(
            &QhdCircuit::new(problem, options)?,
            &bound,
            style,
            device,
            block.shots,
            number,
        )?;
        circuit.counts.points = points;
        Ok(circuit)
    }

    pub(super) fn new(
        circuit: &QhdCircuit,
        bound: &CostBound,
        style: CircuitStyle,
        device: Option<&Device>,
        shots: u64,
        number: u64,
    ) -> Result<Self> {
        let (hidden, mut ops) = (Progress::hidden(), Vec::new());
        let source = circuit.source(None, &hidden);
        let routed = Routed::new(&source, &circuit.shape(), device, Thoroughness::QUICK)?;
        routed.play(&mut ops)?;
        let (layout, shape) = (circuit.layout().placed(&routed)?, routed.shape.clone());
        let epsilon = |rotations| bound.epsilon(style.accuracy, rotations);
        let mut counts = style.counts_of(&ops, &shape, &layout, device, &epsilon, number)?;
        counts.steps = circuit.options.evolution.steps();
        counts.dropped = circuit
            .thinned()
            .and_then(|own| own.dropped.as_ref())
            .map_or(0.0, Dropped::error);
        let layout = layout.lowered(counts.lowering);
        let is_plain_arithmetic = circuit.options.start.is_some()
            && circuit.options.is_arithmetic_throughout()
            && style.target == Target::LOGICAL;
        Ok(Self {
            number,
            shots,
            layout,
            blocks: Vec::new(),
            ops,
            shape,
            counts,
            is_plain_arithmetic,
        })
    }

    /// The blocks that it samples.
    pub(crate) fn block_count(&self) -> usize {
        self.blocks.len().max(1)
    }

    /// The bits of its result.
    pub(crate) fn width(&self) -> usize {
        self.layout.width()
    }

    /// The wires of the circuit in the target's gates.
    pub(crate) fn shape(&self) -> Shape {
        self.counts.lowering.shape(&self.shape)
    }

    /// Plays it in the target's gates, and finishes the sink.
    pub(crate) fn play(&self, sink: impl Sink) -> Result<()> {
        self.counts
            .lowering
            .run_into_any(&self.ops, &self.shape, sink)
    }

    pub(crate) fn write(&self, language: Language, out: &mut dyn std::io::Write) -> Result<()> {
        language
            .write(&self.ops, &self.shape, self.counts.lowering, out)
            .map(drop)
    }

    pub(crate) fn write_job(&self, job: &IonqJob, out: &mut dyn std::io::Write) -> Result<()> {
        job.write(&self.ops, &self.shape, self.counts.lowering, out)
            .map(drop)
    }

    /// Its layout file, which says how its registers move the problem's variables.
    pub(crate) fn layout_file(
        &self,
        landscape: &Landscape,
        position: &Position,
        blocks: &[Subproblem],
    ) -> Value {
        let name = |variable: usize| landscape.variables[variable].name.clone();
        let axis = |axis: &super::Axis| AxisLayout {
            origin: axis.origin,
            direction: axis
                .direction
                .iter()
                .map(|&(variable, share)| (name(variable), share))
                .collect(),
        };
        let block = BlockLayout {
            circuit: self.number,
            shots: self.shots,
            steps: self.counts.steps,
            point: position
                .point
                .iter()
                .enumerate()
                .map(|(variable, &x)| (name(variable), x))
                .collect(),
            axes: blocks
                .iter()
                .flat_map(|block| &block.axes)
                .map(axis)
                .collect(),
        };
        let layout = Layout {
            block: Some(block),
            ..self.layout.clone()
        };
        let mut file = json!({"schema": 1, "dropped": self.counts.dropped});
        for (key, value) in json!(layout).as_object().into_iter().flatten() {
            file[key] = value.clone();
        }
        file
    }

    #[cfg(test)]
    pub(crate) fn without_its_evolution(&self) -> Self {
        use crate::circuit::gates::CircuitPart;
        let mut part = CircuitPart::Preparation;
        let is_kept = |op: &&Op| {
            if let Op::Begin(next) = op {
                part = *next;
            }
            part == CircuitPart::Preparation
        };
        Self {
            ops: self.ops.iter().filter(is_kept).copied().collect(),
            layout: self.layout.clone(),
            blocks: Vec::new(),
            shape: self.shape.clone(),
            counts: self.counts.clone(),
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Axis;
    use super::*;

    #[test]
    fn an_integer_axis_reads_the_table_at_its_own_value() {
        for (values, resolution) in (2..40).flat_map(|values| [(values, 4), (values, 8)]) {
            let grid = Variable {
                is_integer: true,
                ..Variable::real("k".into(), -3.0, f64::from(values - 4))
            };
            let points: Vec<f64> = (0..resolution)
                .map(|index| grid.point(index, resolution))
                .collect();
            let block = Subproblem {
                axes: vec![Axis {
                    grid,
                    origin: 0.0,
                    direction: Vec::new(),
                }],
                resolution,
                steps: 1,
                shots: 1,
            };
            let problem = block_problem(&block, points.clone());
            for point in points {
                assert_eq!(
                    (problem.direct)(&[point]),
                    point,
                    "{values} values on {resolution} points"
                );
            }
        }
    }
}
