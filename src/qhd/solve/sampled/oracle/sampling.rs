//! From blocks to samples: through circuits and a sampler, or uniformly at random for the control.

use super::bill::Bill;
use super::block::{Sample, Subproblem};
use super::circuit::{CircuitStyle, SolveCircuit};
use super::landscape::{Landscape, Position};
use super::sampler::Sampler;
use crate::circuit::simulate::Histogram;
use crate::model::encoding::Encoding;
use crate::model::problem::Weight;
use crate::qhd::decode::Decoder;
use crate::support::error::Result;
use crate::support::random::stream;
use indexmap::IndexSet;
use rand::RngExt;
use rayon::prelude::*;

#[derive(Clone, Copy)]
pub(crate) enum Sampling<'a> {
    Circuits {
        style: CircuitStyle,
        sampler: &'a dyn Sampler,
    },
    /// Every grid point is as likely as any other.
    Uniform { encoding: Encoding, seed: u64 },
}

/// What some blocks gave.
pub(crate) struct Draws {
    /// Each block's distinct samples.
    pub(crate) samples: Vec<Vec<Sample>>,
    /// One for each block, or none for the control.
    pub(crate) circuits: Vec<SolveCircuit>,
}

impl Sampling<'_> {
    pub(crate) fn blocks_at_once(&self) -> usize {
        match self {
            Self::Circuits { sampler, .. } => sampler.circuits_at_once(),
            Self::Uniform { .. } => usize::MAX,
        }
    }

    /// Adds what it runs to the bill. `None` if the machine has yet to run the circuits.
    pub(crate) fn draw(
        &self,
        landscape: &Landscape,
        position: &Position,
        weights: &[Weight],
        blocks: &[Subproblem],
        bill: &mut Bill,
    ) -> Result<Option<Draws>> {
        let first_number = bill.circuits() + 1;
        match *self {
            Self::Uniform { encoding, seed } => {
                blocks.iter().for_each(|block| {
                    bill.add_uniform_shots(
                        block.shots,
                        block.axes.len() * encoding.width(block.resolution),
                    )
                });
                let samples = blocks
                    .iter()
                    .zip(first_number..)
                    .map(|(block, number)| uniform_samples(block, seed, number));
                Ok(Some(Draws {
                    samples: samples.collect(),
                    circuits: Vec::new(),
                }))
            }
            Self::Circuits { style, sampler } => {
                let compile = |(place, block): (usize, &Subproblem)| {
                    SolveCircuit::compile(
                        landscape,
                        position,
                        weights,
                        block,
                        style,
                        first_number + place as u64,
                    )
                };
                let circuits: Vec<_> = blocks
                    .par_iter()
                    .enumerate()
                    .with_max_len(1)
                    .map(compile)
                    .collect::<Result<_>>()?;
                let Some(counts) = sampler.run(&circuits)? else {
                    return Ok(None);
                };
                let samples = circuits
                    .iter()
                    .zip(&counts)
                    .map(|(circuit, counts)| read(circuit, counts, bill))
                    .collect();
                Ok(Some(Draws { samples, circuits }))
            }
        }
    }
}

fn uniform_samples(block: &Subproblem, seed: u64, number: u64) -> Vec<Sample> {
    let mut random = stream(seed, "dice", number);
    let mut point = || {
        block
            .axes
            .iter()
            .map(|_| random.random_range(0..block.resolution))
            .collect()
    };
    (0..block.shots)
        .map(|_| point())
        .collect::<IndexSet<Vec<usize>>>()
        .into_iter()
        .map(Sample)
        .collect()
}

/// A shot in which a one-hot register is not valid is paid for, and dropped.
pub(super) fn read(circuit: &SolveCircuit, counts: &Histogram, bill: &mut Bill) -> Vec<Sample> {
    let decoder = Decoder::of_run(circuit.layout.clone());
    let mut samples = Vec::new();
    let mut discarded = 0;
    for (key, &count) in counts {
        match decoder.grid_indices(key) {
            Some(indices) => samples.push(Sample(indices)),
            None => discarded += count,
        }
    }
    bill.add_circuit(&circuit.counts, counts.values().sum(), discarded);
    samples
}
