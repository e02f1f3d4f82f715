//! The seam for a sampler: circuits go in, and counts come out.

use super::circuit::SolveCircuit;
use crate::circuit::device::NoiseModel;
use crate::circuit::gates::{GateSource, Op, Qubit, Sink};
use crate::circuit::results::SentGates;
use crate::circuit::simulate::{
    EngineChoice, Histogram, NoiseFollows, Precision, Runner, Sampling, is_set,
};
use crate::qhd::engine::{engine_for, state_of_the_registers};
use crate::support::error::Result;
use crate::support::memory::available_bytes;
use crate::support::random::{Random, stream};
use rand::RngExt;
use rayon::prelude::*;

/// What came of one circuit.
pub(crate) struct Measured {
    pub(crate) counts: Histogram,
    /// The gates that ran, if they are not the circuit's own.
    pub(crate) sent: Option<SentGates>,
}

impl From<Histogram> for Measured {
    fn from(counts: Histogram) -> Self {
        Self { counts, sent: None }
    }
}

pub(crate) trait Sampler: Sync {
    /// The counts of each circuit, for its own number of shots. `None` if they have yet to be run.
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Measured>>>;

    /// How many circuits it should be given together. Fewer take less memory.
    fn circuits_at_once(&self) -> usize {
        64
    }

    /// Whether the circuits that it is given together are one job, even with no device.
    fn takes_one_job(&self) -> bool {
        false
    }
}

/// Runs each circuit gate by gate, in the target's gates.
pub(crate) struct Simulator {
    seed: u64,
    memory: u64,
    noise: Option<NoiseModel>,
}

impl Sampler for Simulator {
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Measured>>> {
        let shots = |circuit: &SolveCircuit| {
            let is_plain = self.noise.is_none()
                && (circuit.layout.placement.is_empty() || !circuit.layout.gradient.is_empty());
            if is_plain {
                self.shots_of(circuit)
            } else {
                self.shots_on_a_device(circuit)
            }
            .map(Measured::from)
        };
        circuits
            .par_iter()
            .with_max_len(1)
            .map(shots)
            .collect::<Result<_>>()
            .map(Some)
    }
}

/// The circuit in the target's gates. Whoever plays it finishes the sink.
struct Lowered<'a>(&'a SolveCircuit);

struct Unfinished<'a>(&'a mut dyn Sink);

impl Sink for Unfinished<'_> {
    fn push(&mut self, op: Op) {
        self.0.push(op);
    }

    fn status(&mut self) -> Result<()> {
        self.0.status()
    }
}

impl GateSource for Lowered<'_> {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        self.0.play(Unfinished(sink))
    }
}

impl Simulator {
    pub(crate) fn new(seed: u64, noise: Option<NoiseModel>) -> Self {
        Self {
            seed,
            memory: available_bytes() / rayon::current_num_threads() as u64,
            noise,
        }
    }

    /// Blocks that lie side by side on a device are simulated apart.
    fn shots_on_a_device(&self, circuit: &SolveCircuit) -> Result<Histogram> {
        let random = stream(self.seed, "shots", circuit.number);
        let sampling = Sampling {
            noise: self.noise.as_ref(),
            noise_follows: NoiseFollows::Instructions,
            choice: EngineChoice::Auto,
            precision: Precision::Double,
            shots: circuit.shots,
            memory: self.memory,
            shows_progress: false,
        };
        let (mut gates, shape) = (Vec::new(), circuit.shape());
        circuit.play(&mut gates)?;
        if !circuit.layout.placement.is_empty()
            && let Some(samples) = sampling.in_parts(&gates, &shape, random.clone())?
        {
            return Ok(samples.counts);
        }
        Ok(sampling.whole(&gates, &shape, random)?.counts)
    }

    /// Visits each basis state of the circuit's first 64 qubits, with its probability. One path serves all the shots: the only
    /// early measurements undo ANDs, and leave the same state whatever they give.
    pub(crate) fn for_each_outcome(
        &self,
        circuit: &SolveCircuit,
        random: &mut Random,
        visit: &mut dyn FnMut(u64, f64),
    ) -> Result<()> {
        if circuit.is_plain_arithmetic {
            let state = state_of_the_registers(&Lowered(circuit), &circuit.layout)?;
            (0..)
                .zip(state)
                .for_each(|(basis, amplitude)| visit(basis, amplitude.norm_sqr()));
            return Ok(());
        }
        let results = circuit.layout.measured_qubits();
        let mut engine = engine_for(
            &circuit.layout,
            circuit.counts.lowering,
            true,
            random.clone(),
            self.memory,
        )?;
        let is_result = |_, qubit: Qubit, _| results.contains(&qubit);
        Runner::run(
            &Lowered(circuit),
            &circuit.shape(),
            &mut *engine,
            &is_result,
            &mut |chance| random.random::<f64>() < chance,
        )?;
        engine.for_each(&mut |bits, amplitude| visit(bits[0], amplitude.norm_sqr()))
    }

    fn shots_of(&self, circuit: &SolveCircuit) -> Result<Histogram> {
        let mut random = stream(self.seed, "shots", circuit.number);
        let results = circuit.layout.measured_qubits();
        let mut total = 0.0;
        let mut running_totals = Vec::new();
        self.for_each_outcome(circuit, &mut random, &mut |basis, probability| {
            total += probability;
            running_totals.push((basis, total));
        })?;
        let mut counts = Histogram::new();
        for _ in 0..circuit.shots {
            let drawn = total * random.random::<f64>();
            let state = running_totals[running_totals
                .partition_point(|entry| entry.1 <= drawn)
                .min(running_totals.len() - 1)]
            .0;
            let digit = |&qubit: &Qubit| if is_set(&[state], qubit) { '1' } else { '0' };
            *counts
                .entry(results.iter().rev().map(digit).collect())
                .or_default() += 1;
        }
        Ok(counts)
    }
}
