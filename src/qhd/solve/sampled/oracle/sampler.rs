//! The seam for a sampler: circuits go in, and counts come out.

use super::circuit::SolveCircuit;
use crate::circuit::device::Noise;
use crate::circuit::gates::{GateSource, Op, Qubit, Sink};
use crate::circuit::simulate::{EngineChoice, Histogram, NoisyCircuit, Runner, is_set};
use crate::qhd::engine::{engine_for, state_of_the_registers};
use crate::support::error::Result;
use crate::support::memory::available_bytes;
use crate::support::progress::Progress;
use crate::support::random::{Random, stream};
use rand::RngExt;
use rayon::prelude::*;

pub(crate) trait Sampler: Sync {
    /// The counts of each circuit, for its own number of shots. `None` if they have yet to be run.
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Histogram>>>;

    /// How many circuits it should be given together. Fewer take less memory.
    fn circuits_at_once(&self) -> usize {
        64
    }
}

/// Runs each circuit gate by gate, in the target's gates.
pub(crate) struct Simulator {
    seed: u64,
    memory: u64,
    noise: Option<Noise>,
}

impl Sampler for Simulator {
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Histogram>>> {
        let shots = |circuit| match self.noise {
            Some(noise) => self.noisy_shots_of(circuit, noise),
            None => self.shots_of(circuit),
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
    pub(crate) fn new(seed: u64, noise: Option<Noise>) -> Self {
        Self {
            seed,
            memory: available_bytes() / rayon::current_num_threads() as u64,
            noise,
        }
    }

    fn noisy_shots_of(&self, circuit: &SolveCircuit, noise: Noise) -> Result<Histogram> {
        let random = stream(self.seed, "shots", circuit.number);
        let noisy = NoisyCircuit::of_ops(&Lowered(circuit), circuit.shape(), noise)?;
        let samples = noisy.run(
            EngineChoice::Auto,
            circuit.shots,
            random,
            self.memory,
            &Progress::hidden(),
        )?;
        Ok(samples.counts)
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
