//! The dense engine: every amplitude, in one array.
//!
//! `fuse` merges gates into steps, `pass` groups steps that fit one cache-sized tile of the state,
//! and `kernels` runs them with the widest vectors that the processor has.

mod affine;
mod fuse;
mod kernels;
mod pass;

use super::{Bits, Engine};
use crate::circuit::gates::{Matrix, Op, Qubit, Sink};
use crate::support::angle::to_turns;
use crate::support::error::{Error, Result};
use crate::support::memory::describe;
use crate::support::progress::Progress;
use crate::support::remedy::Setting;
use crate::support::vector::Real;
use fuse::Fuser;
use kernels::{Aligned, Group, LANES};
use num_complex::Complex64;
use pass::{LANE_BITS, TileSweep};
use pulp::Arch;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// A gate takes two qubits past those that span the vector lanes, so small states are padded.
const FEWEST_QUBITS: usize = LANE_BITS + 2;

/// From here on, the passes take long enough to be worth a progress bar.
const FEWEST_WATCHED_QUBITS: usize = 22;

/// Steps wait until there are this many to choose passes from.
const MOST_WAITING_STEPS: usize = 1024;

/// Sums are taken over chunks of this many groups, so that they do not depend on the threads.
const CHUNK: usize = 1 << 10;

/// Qubits are numbered, and masks have a bit for each.
#[derive(Clone)]
enum FusedStep {
    One(usize, Matrix<2>),
    Two([usize; 2], Box<Matrix<4>>),
    /// Flips the target where the `all` qubits are 1 and the `parity` qubits' parity is `odd`.
    Flip {
        target: usize,
        all: u64,
        parity: u64,
        odd: bool,
    },
    /// A phase of `sum of turns * (-1)^(parity of mask)`.
    Phase(Vec<(u64, f64)>),
}

impl FusedStep {
    /// The qubits along which it moves amplitudes.
    fn moved(&self) -> u64 {
        match self {
            Self::One(qubit, _) | Self::Flip { target: qubit, .. } => 1 << qubit,
            Self::Two([a, b], _) => 1 << a | 1 << b,
            Self::Phase(_) => 0,
        }
    }

    /// The qubits that it only reads. Steps that only read a qubit commute on it.
    fn read(&self) -> u64 {
        match self {
            Self::Flip { all, parity, .. } => all | parity,
            Self::Phase(terms) => terms.iter().fold(0, |qubits, term| qubits | term.0),
            Self::One(..) | Self::Two(..) => 0,
        }
    }
}

/// The floats of a dense state.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Precision {
    /// About 7 digits, in half the memory and about half the time
    Single,
    /// About 16 digits
    #[default]
    Double,
}

impl Precision {
    fn bytes(self) -> f64 {
        if self == Self::Single { 8.0 } else { 16.0 }
    }

    pub(crate) fn check_room(self, qubits: usize, memory: u64) -> Result<()> {
        let bytes = self.bytes() * (qubits as f64).exp2();
        if bytes <= 0.95 * memory as f64 {
            return Ok(());
        }
        let needed = match bytes.is_finite() {
            true => describe(bytes),
            false => format!("2^{} bytes", qubits as f64 + self.bytes().log2()),
        };
        let single_fits = self == Self::Double && Self::Single.check_room(qubits, memory).is_ok();
        Err(Error::input(format!(
            "a dense state of {qubits} qubits needs {needed} of memory, but {} is available",
            describe(memory as f64)
        ))
        .advising(single_fits.then(|| Setting::Precision.to("single"))))
    }

    pub(super) fn engine(self, qubits: usize, memory: u64) -> Result<Box<dyn Engine>> {
        Ok(match self {
            Self::Single => Box::new(DenseIn::<f32>::new(qubits, memory)?),
            Self::Double => Box::new(Dense::new(qubits, memory)?),
        })
    }
}

/// Adds up about how many nanoseconds the engine would take, by round figures for two cores.
pub(super) struct DenseTime {
    fuser: Fuser,
    /// The time of one pass of one plain step.
    unit: f64,
    pub(super) nanoseconds: f64,
}

impl DenseTime {
    pub(super) const OF_AN_OP: f64 = 40.0;

    /// It starts with the time to make the state and to sample it.
    pub(super) fn new(qubits: usize, precision: Precision) -> Self {
        let unit = 0.012 * precision.bytes() * (qubits as f64).exp2();
        Self {
            fuser: Fuser::new(qubits.max(FEWEST_QUBITS)),
            unit,
            nanoseconds: 16.0 * unit,
        }
    }

    fn add_steps(&mut self) {
        let units = |step: FusedStep| match step {
            FusedStep::One(..) | FusedStep::Flip { .. } => 1.0,
            FusedStep::Two(..) => 2.0,
            FusedStep::Phase(_) => 3.0,
        };
        self.nanoseconds += self.unit * self.fuser.steps.drain(..).map(units).sum::<f64>();
    }
}

impl Sink for DenseTime {
    fn push(&mut self, op: Op) {
        self.fuser.add(op);
        self.nanoseconds += Self::OF_AN_OP;
        self.add_steps();
    }

    fn finish(&mut self) -> Result<()> {
        self.fuser.close_all();
        self.add_steps();
        Ok(())
    }
}

pub(crate) type Dense = DenseIn<f64>;

pub(crate) struct DenseIn<T> {
    qubits: usize,
    amplitudes: Aligned<T>,
    /// The qubits that may be 1.
    live: u64,
    global_turns: f64,
    fuser: Fuser,
    vectors: Arch,
}

fn amplitudes_of<T: Real>(groups: &[Group<T>]) -> impl Iterator<Item = Complex64> {
    groups.iter().flat_map(|[re, im]| {
        re.iter()
            .zip(im)
            .map(|(&re, &im)| Complex64::new(re.into(), im.into()))
    })
}

/// For each lane, the sum of its squared amplitudes.
fn lane_weights<T: Real>(groups: &[Group<T>]) -> [f64; LANES] {
    let mut weights = [0.0; LANES];
    for part in groups.as_flattened() {
        weights
            .iter_mut()
            .zip(part)
            .for_each(|(weight, &value)| *weight += value.into() * value.into());
    }
    weights
}

fn no_room(qubits: usize) -> Error {
    Error::input(format!(
        "there is not the memory for a dense state of {qubits} qubits"
    ))
}

impl<T: Real> DenseIn<T> {
    /// A copy that goes on by itself. Gates that may still merge with later ones stay open in both.
    pub(super) fn fork(&mut self) -> Result<Self> {
        self.run_steps(0);
        Ok(Self {
            amplitudes: self.amplitudes.copy().ok_or_else(|| no_room(self.qubits))?,
            fuser: self.fuser.clone(),
            ..*self
        })
    }

    pub(crate) fn new(qubits: usize, memory: u64) -> Result<Self> {
        let precision = if size_of::<T>() == size_of::<f32>() {
            Precision::Single
        } else {
            Precision::Double
        };
        precision.check_room(qubits, memory)?;
        let padded = qubits.max(FEWEST_QUBITS);
        let mut amplitudes = Aligned::new(2 << padded).ok_or_else(|| no_room(qubits))?;
        amplitudes.groups_mut()[0][0][0] = T::of(1.0);
        Ok(Self {
            qubits,
            amplitudes,
            live: 0,
            global_turns: 0.0,
            fuser: Fuser::new(padded),
            vectors: Arch::new(),
        })
    }

    #[cfg(test)]
    pub(super) fn with_vectors(self, vectors: Arch) -> Self {
        Self { vectors, ..self }
    }

    fn run_steps(&mut self, leave: usize) {
        let steps = &mut self.fuser.steps;
        let progress = match self.qubits >= FEWEST_WATCHED_QUBITS {
            true => Progress::new("applying gates", steps.len().saturating_sub(leave) as f64),
            false => Progress::hidden(),
        };
        while steps.len() > leave {
            let waiting = steps.len();
            let pass =
                TileSweep::take_from(steps, self.qubits.max(FEWEST_QUBITS), 2 * size_of::<T>());
            kernels::run(&pass, self.amplitudes.groups_mut(), self.live, self.vectors);
            self.live |= pass.moved;
            progress.advance(waiting - steps.len());
        }
    }

    fn settle(&mut self) {
        self.fuser.close_all();
        self.run_steps(0);
    }
}

impl<T: Real> Sink for DenseIn<T> {
    fn push(&mut self, op: Op) {
        match op {
            Op::GlobalPhase(angle) => {
                self.global_turns = (self.global_turns + to_turns(angle)).fract()
            }
            _ => self.fuser.add(op),
        }
        if self.fuser.steps.len() >= MOST_WAITING_STEPS {
            self.run_steps(MOST_WAITING_STEPS / 2);
        }
    }
}

impl<T: Real> Engine for DenseIn<T> {
    fn load(&mut self, states: &mut dyn Iterator<Item = (Vec<u64>, Complex64)>) {
        let groups = self.amplitudes.groups_mut();
        groups[0][0][0] = T::default();
        for (bits, amplitude) in states {
            let (lane, [re, im]) = (
                bits[0] as usize % LANES,
                &mut groups[bits[0] as usize / LANES],
            );
            (re[lane], im[lane]) = (T::of(amplitude.re), T::of(amplitude.im));
            self.live |= bits[0];
        }
    }

    fn weights(&mut self, qubit: Qubit) -> [f64; 2] {
        self.settle();
        let weigh = |(chunk, groups): (usize, &[Group<T>])| {
            let mut weights = [0.0; 2];
            for (index, amplitude) in (chunk * CHUNK * LANES..).zip(amplitudes_of(groups)) {
                weights[index >> qubit.0 & 1] += amplitude.norm_sqr();
            }
            weights
        };
        let parts: Vec<_> = self
            .amplitudes
            .groups()
            .par_chunks(CHUNK)
            .enumerate()
            .map(weigh)
            .collect();
        [0, 1].map(|value| parts.iter().map(|part| part[value]).sum())
    }

    fn collapse(&mut self, qubit: Qubit, outcome: bool, scale: f64) {
        let mut projector = [Complex64::ZERO; 2];
        projector[usize::from(outcome)] = scale.into();
        self.fuser.close_all();
        self.fuser
            .steps
            .push(FusedStep::One(qubit.index(), Matrix::diagonal(projector)));
    }

    fn for_each(&mut self, visit: &mut dyn FnMut(&Bits, Complex64)) -> Result<()> {
        self.settle();
        let phase = Complex64::cis(TAU * self.global_turns);
        (0..1 << self.qubits)
            .zip(amplitudes_of(self.amplitudes.groups()))
            .for_each(|(index, amplitude)| visit(&[index], phase * amplitude));
        Ok(())
    }

    /// Passes over whole chunks, and makes up for the norm that rounding has lost.
    fn for_each_past(
        &mut self,
        mut threshold: f64,
        visit: &mut dyn FnMut(&Bits, f64) -> f64,
    ) -> Result<()> {
        self.settle();
        let groups = self.amplitudes.groups();
        let weights: Vec<f64> = groups
            .par_chunks(CHUNK)
            .map(|chunk| lane_weights(chunk).iter().sum())
            .collect();
        let whole: f64 = weights.iter().sum();
        let mut before = 0.0;
        for (chunk, (groups, weight)) in groups.chunks(CHUNK).zip(weights).enumerate() {
            if threshold * whole < before + weight {
                let mut sum = before;
                for (index, amplitude) in
                    ((chunk * CHUNK * LANES) as u64..).zip(amplitudes_of(groups))
                {
                    sum += amplitude.norm_sqr();
                    if threshold * whole < sum && amplitude != Complex64::ZERO {
                        threshold = visit(&[index], sum / whole);
                    }
                }
            }
            before += weight;
        }
        Ok(())
    }
}
