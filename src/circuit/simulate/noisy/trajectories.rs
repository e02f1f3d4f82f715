//! Noisy shots as runs of a pure state, each with its own random Pauli errors.
//!
//! Shots that meet the same errors share one run, and all the runs share the state up to their first error.

use super::{Channel, Histogram, NoisyCircuit, Site};
use crate::circuit::gates::{Gate, Op, Sink};
use crate::circuit::simulate::dense::DenseIn;
use crate::circuit::simulate::shots::sample;
use crate::circuit::simulate::{EngineChoice, Precision, Samples, Simulation};
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::random::{Random, seeded};
use crate::support::vector::Real;
use rand::RngExt;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The errors of about this many shots and gates are drawn at a time, which bounds their memory.
const ERRORS_AT_ONCE: f64 = 1e6;

/// With up to this many qubits, each thread has a state of its own. Past it they share the work on one.
const MOST_QUBITS_OF_A_THREAD: usize = 20;

/// The errors that a shot meets, in order: each a site, and two bits of a Pauli for each of its qubits.
type Errors = Vec<(u32, u8)>;

/// The states that are copied ahead for each thread.
const FORKS_OF_A_THREAD: usize = 4;

/// Some shots that meet the same errors, and the seed of their outcomes.
struct Trajectory {
    errors: Errors,
    shots: u64,
    seed: u64,
}

impl NoisyCircuit {
    /// For each site, minus the log of the chance of no error up to it and in it.
    pub(super) fn hazards(&self) -> Vec<f64> {
        let add = |sum: &mut f64, site: &Site| {
            *sum -= (-self.chance(site.channel)).ln_1p();
            Some(*sum)
        };
        self.sites.iter().scan(0.0, add).collect()
    }

    /// Skips from each error straight to the next.
    fn draw_errors(&self, hazards: &[f64], random: &mut Random) -> Errors {
        let mut errors = Errors::new();
        let mut passed = 0.0;
        loop {
            let reach = passed - (-random.random::<f64>()).ln_1p();
            let place = hazards.partition_point(|&hazard| hazard <= reach);
            let Some(site) = self.sites.get(place) else {
                return errors;
            };
            let paulis = match site.channel {
                Channel::One(_) => random.random_range(1..4),
                Channel::Two(_) => random.random_range(1..16),
                Channel::Misread(_) => 1,
            };
            errors.push((place as u32, paulis));
            passed = hazards[place];
        }
    }

    fn with_errors(&self, errors: &Errors) -> Vec<Op> {
        let pauli = |qubit, code: u8| {
            let gate = [None, Some(Gate::X), Some(Gate::Y), Some(Gate::Z)][usize::from(code & 3)];
            gate.map(|gate| Op::Gate(gate, qubit))
        };
        let mut ops = Vec::with_capacity(self.ops.len() + 2 * errors.len());
        let mut copied = 0;
        for &(place, paulis) in errors {
            let Site { after, channel } = self.sites[place as usize];
            ops.extend(&self.ops[copied..after]);
            copied = after;
            match channel {
                Channel::One(qubit) => ops.extend(pauli(qubit, paulis)),
                Channel::Two([a, b]) => {
                    ops.extend(pauli(a, paulis).into_iter().chain(pauli(b, paulis >> 2)))
                }
                Channel::Misread(qubit) => {
                    ops.insert(ops.len() - 1, Op::Gate(Gate::X, qubit));
                    ops.push(Op::Gate(Gate::X, qubit));
                }
            }
        }
        ops.extend(&self.ops[copied..]);
        ops
    }

    /// Runs a circuit that measures only at its end. The trajectories come in the order of their first errors.
    fn sharing_the_start<T: Real>(
        &self,
        length: usize,
        trajectories: &[Trajectory],
        memory: u64,
        progress: &Progress,
    ) -> Result<Vec<Histogram>> {
        let bits = self.final_readings()?;
        let measurements = self.ops.len() - length;
        let (mut trunk, mut done) = (DenseIn::<T>::new(self.shape.qubits, memory)?, 0);
        let finish = |(mut state, start, trajectory): (DenseIn<T>, usize, &Trajectory)| {
            let ops = self.with_errors(&trajectory.errors);
            state.push_all(ops[start..ops.len() - measurements].iter().copied());
            let mut counts = Histogram::new();
            sample(
                &mut state,
                &bits,
                trajectory.shots,
                &mut seeded(trajectory.seed),
                &mut counts,
            )?;
            progress.advance(trajectory.shots as usize);
            Ok(counts)
        };
        // The trajectory with no error sorts first, and leaves the trunk last.
        let (clean, others) =
            trajectories.split_at(trajectories.partition_point(|own| own.errors.is_empty()));
        let mut all = Vec::new();
        for batch in others
            .chunks(FORKS_OF_A_THREAD * rayon::current_num_threads())
            .chain([clean])
        {
            crate::support::context::checkpoint();
            let mut forks = Vec::new();
            for trajectory in batch {
                let start = trajectory
                    .errors
                    .first()
                    .map_or(length, |&(site, _)| self.sites[site as usize].after);
                trunk.push_all(self.ops[done..start].iter().copied());
                done = start;
                forks.push((trunk.fork()?, start, trajectory));
            }
            all.extend(
                forks
                    .into_par_iter()
                    .with_max_len(1)
                    .map(finish)
                    .collect::<Result<Vec<_>>>()?,
            );
        }
        Ok(all)
    }

    pub(super) fn by_trajectories(
        &self,
        choice: EngineChoice,
        shots: u64,
        hazards: &[f64],
        random: &mut Random,
        memory: u64,
        progress: &Progress,
    ) -> Result<Samples> {
        let at_once = (ERRORS_AT_ONCE / (1.0 + hazards.last().unwrap_or(&0.0))).ceil() as u64;
        // Errors spread a state out, and a race for each shot would cost more than it saves.
        let is_small = self.shape.qubits <= MOST_QUBITS_OF_A_THREAD;
        let choice = if choice == EngineChoice::Auto && is_small {
            EngineChoice::Dense
        } else {
            choice
        };
        let mut counts = Histogram::new();
        for first in (0..shots).step_by(at_once as usize) {
            let mut alike = BTreeMap::<Errors, u64>::new();
            for _ in 0..at_once.min(shots - first) {
                *alike.entry(self.draw_errors(hazards, random)).or_default() += 1;
            }
            let trajectories: Vec<_> = alike
                .into_iter()
                .map(|(errors, shots)| Trajectory {
                    errors,
                    shots,
                    seed: random.random(),
                })
                .collect();
            let run = |trajectory: &Trajectory| {
                let ops = self.with_errors(&trajectory.errors);
                let mut simulation = Simulation::of(&ops, &self.shape)?;
                simulation.precision = self.precision;
                Ok(simulation
                    .run_within(
                        choice,
                        trajectory.shots,
                        seeded(trajectory.seed),
                        None,
                        memory,
                        progress,
                    )?
                    .counts)
            };
            let all: Vec<Histogram> = match self.unitary_length {
                _ if !is_small => trajectories.iter().map(run).collect::<Result<_>>()?,
                Some(length) if choice == EngineChoice::Dense => match self.precision {
                    Precision::Single => {
                        self.sharing_the_start::<f32>(length, &trajectories, memory, progress)?
                    }
                    Precision::Double => {
                        self.sharing_the_start::<f64>(length, &trajectories, memory, progress)?
                    }
                },
                _ => trajectories.par_iter().map(run).collect::<Result<_>>()?,
            };
            for (key, count) in all.into_iter().flatten() {
                *counts.entry(key).or_default() += count;
            }
        }
        Ok(Samples {
            engine: choice,
            counts,
        })
    }
}
