//! Shots under noise: a depolarising channel after each gate, and a flip of each measured bit.
//!
//! `trajectories` runs a pure state for each draw of the errors. Where that would take longer,
//! `density` evolves the whole mixed state once. Both sample the same distribution.

mod density;
mod reframe;
#[cfg(test)]
mod tests;
mod trajectories;

use super::runner::push_unitary;
use super::shots::sample;
use super::{Dense, Engine, EngineChoice, Precision, Reading, Samples, Simulation};
use crate::circuit::device::NoiseModel;
use crate::circuit::gates::{GateSource, Op, Qubit, Shape, Sink, expand_toffoli};
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::random::Random;
use rand::RngExt;
use rand_distr::Binomial;
use std::collections::{BTreeMap, HashSet};

/// A noisy circuit is held in memory, at 40 bytes an instruction.
const MOST_OPS: usize = 10_000_000;

/// A density matrix of this many qubits takes 128 MiB.
const MOST_DENSITY_QUBITS: usize = 12;

/// Past this, only the circuit's own frames may keep a state sparse enough to fit.
const MOST_REFRAMED_QUBITS: usize = 26;

/// How often each bit string came up, with bit 0 last.
pub(crate) type Histogram = BTreeMap<String, u64>;

#[derive(Debug, Clone, Copy)]
enum Channel {
    One(Qubit),
    Two([Qubit; 2]),
    /// Flips the outcome of the measurement before it, and leaves the qubit as it was measured.
    Misread(Qubit),
}

/// A channel, and how many instructions come before it.
#[derive(Debug, Clone, Copy)]
struct Site {
    after: usize,
    channel: Channel,
}

/// Takes instructions, and marks where the channels go.
#[derive(Default)]
struct Marker {
    ops: Vec<Op>,
    sites: Vec<Site>,
    /// The instructions of the file's gate that is being read.
    open: Vec<Op>,
    is_each_op_a_gate: bool,
    /// Whether a rotation about Z has no channel.
    has_virtual_z: bool,
}

impl Marker {
    fn mark(&mut self, qubits: &[Qubit]) {
        let channel = match *qubits {
            [qubit] => Channel::One(qubit),
            [a, b] => Channel::Two([a, b]),
            _ => return,
        };
        self.sites.push(Site {
            after: self.ops.len(),
            channel,
        });
    }

    fn add_as_a_gate(&mut self, op: Op) {
        expand_toffoli(op, |op| {
            push_unitary(op, &mut self.ops);
            if !(self.has_virtual_z && op.is_z_rotation()) {
                self.mark(&op.qubits());
            }
        });
    }

    fn is_full(&self) -> bool {
        self.ops.len() + self.open.len() + self.sites.len() > MOST_OPS
    }
}

impl Sink for Marker {
    fn push(&mut self, op: Op) {
        match op {
            _ if self.is_full() => {}
            Op::GlobalPhase(_) | Op::Begin(_) | Op::Checkpoint | Op::Barrier { .. } => {}
            // A reset may stand within a file's gate, after other parts of it.
            _ if op.is_classical() || matches!(op, Op::Measure(..) | Op::Reset(_)) => {
                self.ops.extend(self.open.drain(..).chain([op]))
            }
            _ if self.is_each_op_a_gate => self.add_as_a_gate(op),
            _ => self.open.push(op),
        }
    }

    /// No machine has a gate on three qubits, so each part of such a one is noisy.
    fn end_gate(&mut self, qubits: &[Qubit]) {
        if qubits.len() > 2 {
            return std::mem::take(&mut self.open)
                .into_iter()
                .for_each(|op| self.add_as_a_gate(op));
        }
        let is_virtual =
            self.has_virtual_z && matches!(self.open[..], [only] if only.is_z_rotation());
        let mut rest = &self.open[..];
        while let Some((&op, later)) = rest.split_first() {
            rest = match *rest {
                [Op::Cx(a, b), Op::Rz(qubit, angle), last, ..] if qubit == b && last == op => {
                    self.ops.push(Op::Rzz(a, b, angle));
                    &rest[3..]
                }
                _ => {
                    self.ops.push(op);
                    later
                }
            };
        }
        self.open.clear();
        if !is_virtual {
            self.mark(qubits);
        }
    }

    fn status(&mut self) -> Result<()> {
        match self.is_full() {
            true => Err(Error::input(format!(
                "a noisy circuit is over the limit of {MOST_OPS} instructions and channels"
            ))),
            false => Ok(()),
        }
    }
}

pub(crate) struct NoisyCircuit {
    ops: Vec<Op>,
    sites: Vec<Site>,
    shape: Shape,
    noise: NoiseModel,
    /// The bits whose misreading changes nothing else, and so can be left until the end, each with the qubit that it reads.
    late_bits: BTreeMap<usize, Qubit>,
    /// How many instructions come before the measurements, if nothing but those follows.
    unitary_length: Option<usize>,
    /// The floats of each trajectory's state, where that is dense.
    pub(crate) precision: Precision,
}

/// Where the errors come.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NoiseFollows {
    /// Each gate as a file has it, however many instructions that gate takes.
    Gates,
    Instructions,
}

impl NoisyCircuit {
    pub(super) fn of(
        source: &dyn GateSource,
        shape: Shape,
        noise: NoiseModel,
        follows: NoiseFollows,
        choice: EngineChoice,
    ) -> Result<Self> {
        let mut marker = Marker {
            is_each_op_a_gate: follows == NoiseFollows::Instructions,
            has_virtual_z: noise.has_virtual_z,
            ..Marker::default()
        };
        source.play(&mut marker)?;
        marker.status()?;
        Ok(Self::new(marker, shape, noise, choice))
    }

    fn new(marker: Marker, shape: Shape, noise: NoiseModel, choice: EngineChoice) -> Self {
        let Marker { ops, sites, .. } = marker;
        let mut circuit = Self {
            ops,
            sites,
            shape,
            noise,
            late_bits: BTreeMap::new(),
            unitary_length: None,
            precision: Precision::Double,
        };
        circuit.put_measurements_last();
        if let Some(length) = circuit.unitary_length
            && circuit.shape.qubits <= MOST_REFRAMED_QUBITS
            && choice != EngineChoice::Sparse
        {
            let measurements = circuit.ops.split_off(length);
            circuit.ops = reframe::reframed(&circuit.ops, &mut circuit.sites, circuit.shape.qubits);
            circuit.unitary_length = Some(circuit.ops.len());
            circuit.ops.extend(measurements);
        }
        circuit.mark_measurements();
        circuit
    }

    /// Moves the measurements to the end, if nothing follows any of them on its own qubit.
    fn put_measurements_last(&mut self) {
        let mut is_measured = vec![false; self.shape.qubits];
        let (mut gates, mut measurements) = (Vec::new(), Vec::new());
        // For each number of instructions, how many of them are gates.
        let mut gates_among = vec![0];
        for &op in &self.ops {
            let mut is_in_the_way = matches!(op, Op::Reset(_)) || op.is_classical();
            if let Op::Measure(qubit, _) = op {
                is_measured[qubit.index()] = true;
                measurements.push(op);
            } else {
                op.for_each_qubit(|qubit| is_in_the_way |= is_measured[qubit.index()]);
                gates.push(op);
            }
            if is_in_the_way {
                return;
            }
            gates_among.push(gates.len());
        }
        self.sites
            .iter_mut()
            .for_each(|site| site.after = gates_among[site.after]);
        self.unitary_length = Some(gates.len());
        self.ops = [gates, measurements].concat();
    }

    fn mark_measurements(&mut self) {
        let mut matters_early = HashSet::new();
        let mut is_in_branch = false;
        for &op in &self.ops {
            match op {
                Op::If(_) | Op::Clause(_) => matters_early.extend(op.tested_bits()),
                Op::Store(bit) => _ = matters_early.insert(bit.0 as usize),
                Op::Measure(_, bit) if is_in_branch => _ = matters_early.insert(bit.0 as usize),
                _ => {}
            }
            is_in_branch = matches!(op, Op::If(_)) || (is_in_branch && op != Op::EndIf);
        }
        for (after, &op) in (1..).zip(&self.ops) {
            match op {
                Op::Measure(qubit, bit) if matters_early.contains(&(bit.0 as usize)) => {
                    self.sites.push(Site {
                        after,
                        channel: Channel::Misread(qubit),
                    });
                }
                Op::Measure(qubit, bit) => _ = self.late_bits.insert(bit.0 as usize, qubit),
                _ => {}
            }
        }
        let own_bits = self.shape.own_bits();
        self.late_bits.retain(|&bit, _| bit < own_bits);
        if !self.ops.iter().any(|op| {
            op.written_bit()
                .is_some_and(|bit| (bit.0 as usize) < own_bits)
        }) {
            self.late_bits = (0..self.shape.own_qubits())
                .map(|own| (own, Qubit(own as u32)))
                .collect();
        }
        self.sites
            .sort_by_key(|site| (site.after, !matches!(site.channel, Channel::Misread(_))));
    }

    fn chance(&self, channel: Channel) -> f64 {
        match channel {
            Channel::One(qubit) => self.noise.one_qubit(qubit),
            Channel::Two(qubits) => self.noise.two_qubit(qubits),
            Channel::Misread(qubit) => self.noise.measurement(qubit),
        }
    }

    /// Whether a density matrix is quicker than trajectories, by round figures for the nanoseconds that a gate takes.
    fn prefers_density(&self, shots: u64, hazard: f64) -> bool {
        let states = (self.shape.qubits as f64).exp2();
        let runs = 1.0 + shots as f64 * -(-hazard).exp_m1();
        self.unitary_length.is_some()
            && self.shape.qubits <= MOST_DENSITY_QUBITS
            && 1e4 + 0.6 * states * states < runs * (300.0 + 0.2 * states)
    }

    /// `memory` is in bytes. The result does not depend on the threads.
    pub(crate) fn run(
        &self,
        choice: EngineChoice,
        shots: u64,
        mut random: Random,
        memory: u64,
        progress: &Progress,
    ) -> Result<Samples> {
        let hazards = self.hazards();
        let hazard = hazards.last().copied().unwrap_or(0.0);
        let mut samples = match choice == EngineChoice::Auto && self.prefers_density(shots, hazard)
        {
            true => self.by_density(shots, &mut random, memory)?,
            false => {
                self.by_trajectories(choice, shots, &hazards, &mut random, memory, progress)?
            }
        };
        for (&bit, &qubit) in &self.late_bits {
            samples.counts = misread(
                samples.counts,
                bit,
                self.noise.measurement(qubit),
                &mut random,
            );
        }
        Ok(samples)
    }

    /// What each bit of the result reads, in a circuit that measures only at its end.
    fn final_readings(&self) -> Result<Vec<Reading>> {
        let sources = Simulation::of(&self.ops, &self.shape)?.sources();
        let reading = |source: Option<Qubit>| source.map_or(Reading::Known(false), Reading::Final);
        Ok(sources.into_iter().map(reading).collect())
    }

    fn by_density(&self, shots: u64, random: &mut Random, memory: u64) -> Result<Samples> {
        let mut state = Dense::new(self.shape.qubits, memory)?;
        let chances = (0..).zip(density::probabilities(self));
        state.load(&mut chances.map(|(index, chance)| (vec![index], chance.sqrt().into())));
        let bits = self.final_readings()?;
        let mut counts = Histogram::new();
        sample(&mut state, &bits, shots, random, &mut counts)?;
        Ok(Samples {
            engine: EngineChoice::Auto,
            counts,
        })
    }
}

/// Flips one bit of each shot with this chance.
fn misread(counts: Histogram, bit: usize, chance: f64, random: &mut Random) -> Histogram {
    let mut read = Histogram::new();
    for (key, count) in counts {
        let flips = Binomial::new(count, chance).map_or(0, |binomial| random.sample(binomial));
        if flips > 0 {
            let place = key.len() - 1 - bit;
            let digit = if &key[place..=place] == "1" { "0" } else { "1" };
            *read
                .entry([&key[..place], digit, &key[place + 1..]].concat())
                .or_default() += flips;
        }
        if flips < count {
            *read.entry(key).or_default() += count - flips;
        }
    }
    read
}
