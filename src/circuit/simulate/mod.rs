//! Runs circuits gate by gate, on a dense or a sparse state.

mod dense;
mod noisy;
pub(crate) mod npy;
mod parts;
mod race;
mod runner;
mod sampling;
mod shots;
mod sparse;
#[cfg(test)]
mod tests;

pub(crate) use dense::Dense;
pub use dense::Precision;
use noisy::NoisyCircuit;
pub(crate) use noisy::{Histogram, NoiseFollows};
pub(crate) use runner::{Reading, Runner};
pub(crate) use sampling::Sampling;
pub use shots::EngineChoice;
pub(crate) use shots::{Samples, Simulation, StateReader};
pub(crate) use sparse::Sparse;

use crate::circuit::gates::{Qubit, Sink};
use crate::support::error::Result;
use num_complex::Complex64;

/// A basis state: qubit k is bit `k % 64` of word `k / 64`.
pub(crate) type Bits = [u64];

pub(crate) fn words_for(qubits: usize) -> usize {
    qubits.div_ceil(64).max(1)
}

#[inline(always)]
pub(crate) fn is_set(bits: &Bits, qubit: Qubit) -> bool {
    bits[qubit.index() / 64] >> (qubit.index() % 64) & 1 == 1
}

#[inline(always)]
pub(crate) fn flip_if(bits: &mut Bits, qubit: Qubit, condition: bool) {
    bits[qubit.index() / 64] ^= u64::from(condition) << (qubit.index() % 64);
}

/// A state that starts as all zeros. As a sink it takes unitary gates.
pub(crate) trait Engine: Sink {
    /// Replaces the state, before any gate. The basis states must be distinct.
    fn load(&mut self, states: &mut dyn Iterator<Item = (Vec<u64>, Complex64)>);

    /// The squared norms of the parts in which the qubit is 0 and 1.
    fn weights(&mut self, qubit: Qubit) -> [f64; 2];

    /// Keeps one of those parts, times `scale`.
    fn collapse(&mut self, qubit: Qubit, outcome: bool, scale: f64);

    /// Visits the basis states in rising order. Any that it leaves out have no amplitude.
    fn for_each(&mut self, visit: &mut dyn FnMut(&Bits, Complex64)) -> Result<()>;

    /// Visits the first basis state at which the running sum of the probabilities passes the threshold,
    /// with that sum. The visit gives the next threshold.
    fn for_each_past(
        &mut self,
        mut threshold: f64,
        visit: &mut dyn FnMut(&Bits, f64) -> f64,
    ) -> Result<()> {
        let mut sum = 0.0;
        self.for_each(&mut |basis, amplitude| {
            sum += amplitude.norm_sqr();
            if threshold < sum {
                threshold = visit(basis, sum);
            }
        })
    }

    /// A bound on the norm of all that was dropped as rounding.
    fn discarded(&self) -> f64 {
        0.0
    }

    /// That norm, if the dropped pieces are at right angles, as a mixture's are on average.
    fn discarded_at_right_angles(&self) -> f64 {
        0.0
    }
}
