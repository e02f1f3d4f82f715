//! From blocks to samples: through circuits and a sampler, or uniformly at random for the control.

use super::bill::{Bill, Job};
use super::block::{Sample, Subproblem};
use super::circuit::{CircuitStyle, SolveCircuit};
use super::landscape::{Landscape, Position};
use super::sampler::{Measured, Sampler};
use super::side_by_side::SharedDevice;
use crate::model::encoding::Encoding;
use crate::model::problem::Weight;
use crate::qhd::compile::Layout;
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
        device: Option<&'a SharedDevice<'a>>,
    },
    /// Every grid point is as likely as any other.
    Uniform { encoding: Encoding, seed: u64 },
}

/// What some blocks gave.
pub(crate) struct Draws {
    /// Each block's distinct samples.
    pub(crate) samples: Vec<Vec<Sample>>,
    /// The circuits of those blocks in their order, or none for the control.
    pub(crate) circuits: Vec<SolveCircuit>,
}

impl Sampling<'_> {
    /// How many of these blocks it takes in one draw of at most so many circuits.
    pub(crate) fn blocks_at_once(&self, blocks: &[Subproblem], circuits: u64) -> Result<usize> {
        let circuits = usize::try_from(circuits).unwrap_or(usize::MAX);
        Ok(blocks.len().min(match *self {
            Self::Circuits {
                style,
                device: Some(device),
                ..
            } => circuits.saturating_mul(device.regions(widest(blocks, style), style)?.len()),
            Self::Circuits { sampler, .. } => circuits.min(sampler.circuits_at_once()),
            Self::Uniform { .. } => circuits,
        }))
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
            Self::Circuits {
                style,
                sampler,
                device,
            } => {
                let regions = device
                    .map(|own| own.regions(widest(blocks, style), style))
                    .transpose()?;
                let side_by_side = regions.as_ref().map_or(1, |own| own.len());
                let compile = |(place, block): (usize, &Subproblem)| {
                    let region = regions.as_ref().map(|own| &own[place % side_by_side]);
                    SolveCircuit::compile(
                        landscape,
                        position,
                        weights,
                        block,
                        style,
                        region,
                        first_number + (place / side_by_side) as u64,
                    )
                };
                let mut circuits: Vec<_> = blocks
                    .par_iter()
                    .enumerate()
                    .with_max_len(1)
                    .map(compile)
                    .collect::<Result<_>>()?;
                if let Some(device) = device {
                    let mut apart = circuits.into_iter();
                    let join = |_| device.join(apart.by_ref().take(side_by_side).collect(), style);
                    circuits = (0..blocks.len().div_ceil(side_by_side))
                        .map(join)
                        .collect::<Result<_>>()?;
                }
                let Some(results) = sampler.run(&circuits)? else {
                    return Ok(None);
                };
                let mut job = bill.job(device.map(|own| own.device), sampler.takes_one_job());
                let samples = circuits
                    .iter()
                    .zip(&results)
                    .flat_map(|(circuit, measured)| read(circuit, measured, &mut job))
                    .collect();
                job.close();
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

fn widest(blocks: &[Subproblem], style: CircuitStyle) -> usize {
    blocks
        .iter()
        .map(|block| block.axes.len() * style.encoding.width(block.resolution))
        .max()
        .unwrap_or(1)
}

/// The samples of each of a circuit's blocks. A block in which a one-hot register is not valid is paid for, and dropped.
pub(super) fn read(circuit: &SolveCircuit, measured: &Measured, job: &mut Job) -> Vec<Vec<Sample>> {
    let layouts = if circuit.blocks.is_empty() {
        std::slice::from_ref(&circuit.layout)
    } else {
        &circuit.blocks
    };
    let (mut is_discarded, mut first_bit) = (vec![false; measured.counts.len()], 0);
    let samples_of = |layout: &Layout| {
        let (decoder, mut samples) = (Decoder::of_run(layout.clone()), IndexSet::new());
        for (key, is_discarded) in measured.counts.keys().zip(&mut is_discarded) {
            let indices = decoder.grid_indices(&key[..key.len() - first_bit]);
            *is_discarded |= indices.is_none();
            samples.extend(indices);
        }
        first_bit += layout.width();
        samples.into_iter().map(Sample).collect()
    };
    let samples = layouts.iter().map(samples_of).collect();
    let discarded = measured
        .counts
        .values()
        .zip(is_discarded)
        .filter(|own| own.1)
        .map(|own| own.0)
        .sum();
    let mut counts = circuit.counts.clone();
    if let Some(sent) = measured.sent {
        (
            counts.native.two_qubit,
            counts.native.single_qubit,
            counts.native.toffoli,
        ) = (sent.two_qubit.into(), sent.single_qubit.into(), 0);
    }
    job.add(&counts, measured.counts.values().sum(), discarded);
    samples
}
