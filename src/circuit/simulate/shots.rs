//! Seeded shots of a circuit, and the choice of engine.
//!
//! Final measurements are sampled from one state. At any other measurement the shots are split at
//! random between the outcomes, and each path is played once from the start, so that only one state
//! is ever held.

use super::race::{Racing, Rival};
use super::{Engine, Precision, Reading, Runner, Sparse, is_set};
use crate::circuit::gates::{Bit, GateSource, Op, Qubit, Shape, Sink};
use crate::circuit::qasm::QasmFile;
use crate::support::error::{Error, Result};
use crate::support::memory::available_bytes;
use crate::support::progress::Progress;
use crate::support::random::{Random, seeded};
use rand::RngExt;
use rand_distr::Binomial;
use std::collections::BTreeMap;

/// A circuit this short is held in memory rather than read again for each path.
const MOST_HELD_OPS: usize = 1 << 16;

/// With up to this many qubits, a dense state is so small that nothing is gained by trying a sparse one.
const ALWAYS_DENSE_QUBITS: usize = 9;

/// A sparse state is given up, however little is left to do, when it holds this share of all basis states.
const SPARSE_SHARE_BITS: usize = 6;

/// How a simulation holds its state.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EngineChoice {
    /// Sparse while that is the faster, and otherwise dense
    Auto,
    /// Every amplitude
    Dense,
    /// A list of the amplitudes that are not zero
    Sparse,
}

/// What one reading of the circuit tells.
#[derive(Default)]
struct Outline {
    measurements: u64,
    gates: u64,
    /// How many measurements came before the last gate on each qubit, and the last test of each bit.
    last_gate: Vec<u64>,
    last_test: Vec<u64>,
    /// The qubit that was last measured into each bit.
    sources: Vec<Option<Qubit>>,
    /// The first bit that an assignment writes.
    first_assigned: Option<usize>,
    ops: Vec<Op>,
}

fn set<T: Clone + Default>(list: &mut Vec<T>, index: usize, value: T) {
    list.resize(list.len().max(index + 1), T::default());
    list[index] = value;
}

impl Sink for Outline {
    fn push(&mut self, op: Op) {
        if self.ops.len() <= MOST_HELD_OPS {
            self.ops.push(op);
        }
        match op {
            Op::Measure(qubit, bit) => {
                self.measurements += 1;
                set(&mut self.sources, bit.0 as usize, Some(qubit));
            }
            Op::If(_) | Op::Clause(_) => op
                .tested_bits()
                .for_each(|bit| set(&mut self.last_test, bit, self.measurements)),
            Op::Store(bit) => {
                let bit = bit.0 as usize;
                set(&mut self.sources, bit, None);
                self.first_assigned = Some(self.first_assigned.map_or(bit, |first| first.min(bit)));
            }
            Op::Barrier { .. } | Op::GlobalPhase(_) => {}
            _ => {
                self.gates += 1;
                op.for_each_qubit(|qubit| {
                    set(&mut self.last_gate, qubit.index(), self.measurements)
                });
            }
        }
    }
}

pub(crate) type StateReader<'a> = &'a mut dyn FnMut(&mut dyn Engine) -> Result<()>;

/// How often each bit string came up, with bit 0 last.
pub(crate) struct Samples {
    pub(crate) engine: EngineChoice,
    pub(crate) counts: BTreeMap<String, u64>,
}

pub(crate) struct Simulation<'a> {
    source: &'a (dyn GateSource + Sync),
    pub(crate) shape: Shape,
    pub(crate) precision: Precision,
    outline: Outline,
}

impl<'a> Simulation<'a> {
    pub(crate) fn new(file: &'a QasmFile) -> Result<Self> {
        let mut outline = Outline::default();
        Ok(Self {
            source: file,
            shape: file.read(&mut outline)?,
            precision: Precision::Double,
            outline,
        })
    }

    pub(crate) fn of(source: &'a (dyn GateSource + Sync), shape: &Shape) -> Result<Self> {
        let mut outline = Outline::default();
        source.play(&mut outline)?;
        Ok(Self {
            source,
            shape: shape.clone(),
            precision: Precision::Double,
            outline,
        })
    }

    /// Whether it measures into, or assigns to, any bit but a helper's.
    pub(crate) fn has_a_result(&self) -> bool {
        let own = self.outline.sources.iter().take(self.shape.own_bits());
        own.flatten().next().is_some()
            || self
                .outline
                .first_assigned
                .is_some_and(|bit| bit < self.shape.own_bits())
    }

    /// The qubit behind each place of a bit string. A circuit that measures nothing has all its
    /// qubits measured at the end. What a target added for its own use is left out.
    pub(crate) fn sources(&self) -> Vec<Option<Qubit>> {
        match self.has_a_result() {
            false => (0..self.shape.own_qubits() as u32)
                .map(|index| Some(Qubit(index)))
                .collect(),
            true => (0..self.shape.own_bits())
                .map(|bit| self.outline.sources.get(bit).copied().flatten())
                .collect(),
        }
    }

    /// Also shows the first path's state, as it is before the final measurements, if asked.
    pub(crate) fn run(
        &self,
        choice: EngineChoice,
        shots: u64,
        seed: u64,
        state_reader: Option<StateReader>,
    ) -> Result<Samples> {
        let progress = Progress::new("simulating", shots as f64);
        self.run_within(
            choice,
            shots,
            seeded(seed),
            state_reader,
            available_bytes(),
            &progress,
        )
    }

    /// `memory` is in bytes.
    pub(crate) fn run_within(
        &self,
        choice: EngineChoice,
        shots: u64,
        mut random: Random,
        mut state_reader: Option<StateReader>,
        memory: u64,
        progress: &Progress,
    ) -> Result<Samples> {
        let qubits = self.shape.qubits;
        let dense_fits = self.precision.check_room(qubits, memory);
        let mut engine = match choice {
            EngineChoice::Auto if qubits <= ALWAYS_DENSE_QUBITS => EngineChoice::Dense,
            EngineChoice::Auto => EngineChoice::Sparse,
            chosen => chosen,
        };
        let can_switch = choice == EngineChoice::Auto && dense_fits.is_ok();
        let sparse_memory = if can_switch {
            Sparse::bytes(qubits, 1 << qubits.saturating_sub(SPARSE_SHARE_BITS))
        } else {
            memory
        };

        let mut paths = vec![(Vec::new(), shots)];
        let mut counts = BTreeMap::new();
        let rival = Rival {
            source: self.gates(),
            qubits,
            precision: self.precision,
            ops: self.outline.gates,
            nanoseconds: Default::default(),
        };
        while let Some((outcomes, shots)) = paths.pop() {
            let sparse = || Sparse::new(qubits, Sparse::ROUNDING, sparse_memory);
            let mut state: Box<dyn Engine> = match engine {
                EngineChoice::Sparse if can_switch => Box::new(Racing::new(sparse(), &rival)),
                EngineChoice::Sparse => Box::new(sparse()),
                _ => self.precision.engine(qubits, memory)?,
            };
            let mut path = ShotPath {
                outcomes: outcomes.clone(),
                taken: 0,
                shots,
                forks: Vec::new(),
                random: random.clone(),
            };
            let bits = match self.play(&mut *state, &mut path) {
                // The state has outgrown the sparse engine. Any other failure will come again.
                Err(_) if can_switch && engine == EngineChoice::Sparse => {
                    engine = EngineChoice::Dense;
                    paths.push((outcomes, shots));
                    continue;
                }
                Err(error)
                    if choice == EngineChoice::Auto
                        && let Err(dense) = &dense_fits =>
                {
                    return Err(Error::input(format!("{dense}, and {error}")));
                }
                played => played?,
            };
            if let Some(read) = state_reader.take() {
                read(&mut *state)?;
            }
            sample(
                &mut *state,
                &bits,
                path.shots,
                &mut path.random,
                &mut counts,
            )?;
            progress.advance(path.shots as usize);
            paths.append(&mut path.forks);
            random = path.random;
        }
        Ok(Samples { engine, counts })
    }

    fn gates(&self) -> &dyn GateSource {
        if self.outline.ops.len() <= MOST_HELD_OPS {
            &self.outline.ops
        } else {
            self.source
        }
    }

    /// Whether nothing after the measurement with this number uses its qubit or tests its bit.
    pub(crate) fn can_wait(&self, number: u64, qubit: Qubit, bit: Bit) -> bool {
        let last_uses = [
            self.outline.last_gate.get(qubit.index()),
            self.outline.last_test.get(bit.0 as usize),
        ];
        last_uses
            .into_iter()
            .flatten()
            .all(|&last_use| last_use < number)
    }

    fn play(&self, state: &mut dyn Engine, path: &mut ShotPath) -> Result<Vec<Reading>> {
        let can_wait = |number, qubit, bit| self.can_wait(number, qubit, bit);
        let mut bits = Runner::run(self.gates(), &self.shape, state, &can_wait, &mut |chance| {
            path.choose(chance)
        })?;
        bits.truncate(self.shape.own_bits());
        Ok(if !self.has_a_result() {
            self.sources()
                .into_iter()
                .flatten()
                .map(Reading::Final)
                .collect()
        } else {
            bits
        })
    }
}

/// One way through the mid-circuit measurements, and the shots that take it.
struct ShotPath {
    outcomes: Vec<bool>,
    taken: usize,
    shots: u64,
    /// The shots that went another way, with their outcomes so far.
    forks: Vec<(Vec<bool>, u64)>,
    random: Random,
}

impl ShotPath {
    fn choose(&mut self, chance_of_one: f64) -> bool {
        if self.taken == self.outcomes.len() {
            let ones = Binomial::new(self.shots, chance_of_one)
                .map_or(0, |binomial| self.random.sample(binomial));
            // The path goes on with a shot drawn at random, so the first path is a fair sample.
            let outcome = self.random.random_range(0..self.shots) < ones;
            let others = if outcome { self.shots - ones } else { ones };
            if others > 0 {
                self.forks
                    .push(([&self.outcomes[..], &[!outcome]].concat(), others));
            }
            self.shots -= others;
            self.outcomes.push(outcome);
        }
        self.taken += 1;
        self.outcomes[self.taken - 1]
    }
}

/// Walks the state once, against uniform numbers that are drawn in rising order.
pub(super) fn sample(
    state: &mut dyn Engine,
    bits: &[Reading],
    shots: u64,
    random: &mut Random,
    counts: &mut BTreeMap<String, u64>,
) -> Result<()> {
    // Rounding leaves the norm a little off 1, and the last draw must still land.
    const SURE_NORM: f64 = 1.0 - 1e-9;
    let mut draw = |above: f64, left: u64| {
        above + (SURE_NORM - above) * -(random.random::<f64>().ln() / left as f64).exp_m1()
    };
    let mut left = shots;
    let mut threshold = draw(0.0, left);
    state.for_each_past(threshold, &mut |basis, sum| {
        let before = left;
        while left > 0 && threshold < sum {
            left -= 1;
            threshold = draw(threshold, left);
        }
        let digit = |bit: &Reading| match *bit {
            Reading::Known(value) => value,
            Reading::Final(qubit) => is_set(basis, qubit),
        };
        if left < before {
            let key = bits
                .iter()
                .rev()
                .map(|bit| if digit(bit) { '1' } else { '0' })
                .collect();
            *counts.entry(key).or_default() += before - left;
        }
        if left > 0 { threshold } else { f64::INFINITY }
    })?;
    match left {
        0 => Ok(()),
        _ => Err(Error::input(
            "rounding has left the state with a norm under 1",
        )),
    }
}
