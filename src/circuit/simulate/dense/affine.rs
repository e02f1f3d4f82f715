//! A run of CNOT, X and diagonal gates is `|x> -> exp(i phase(x)) |A x + b>`, with the phase a sum
//! over parities of x. However long it is, it costs one phase step and at most three flips a qubit.

use super::FusedStep;
use crate::circuit::gates::Matrix;
use crate::circuit::gates::Op;
use crate::support::angle::to_turns;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::f64::consts::TAU;

/// An entry this small is the rounding of a zero.
const ROUNDING: f64 = 2e-15;

/// Bounds a run's memory to a few megabytes.
const MOST_TERMS: usize = 1 << 16;

/// About how many plain steps cost as much as a phase step, and as a flip.
const PHASE_COST: usize = 3;
const FLIP_COST: usize = 1;

/// The constant 1, as a bit of a parity mask. No dense state has this many qubits.
const CONSTANT: u64 = 1 << 63;

#[derive(Clone)]
pub(super) struct AffineRun {
    pub(super) qubits: u64,
    /// Each qubit's value, as a parity of the values before the run.
    values: Vec<u64>,
    terms: IndexMap<u64, f64, FxBuildHasher>,
    /// Its first steps as they came, in case the run stays too short to pay.
    plain: Vec<FusedStep>,
}

impl AffineRun {
    pub(super) fn new(qubits: usize) -> Self {
        Self {
            qubits: 0,
            values: (0..qubits).map(|qubit| 1 << qubit).collect(),
            terms: IndexMap::default(),
            plain: Vec::new(),
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.terms.len() >= MOST_TERMS
    }

    /// Whether it is sure to pay, and so keeps no more plain steps.
    pub(super) fn is_long(&self) -> bool {
        self.plain.len() > PHASE_COST + 3 * FLIP_COST * self.values.len()
    }

    /// Takes a CNOT or a Z rotation into a long run, with no matrix.
    pub(super) fn extend(&mut self, op: Op) {
        // exp(-i angle Z / 2) turns an even parity by -angle / 2.
        let turns = |angle: f64| -to_turns(angle / 2.0);
        match op {
            Op::Cx(control, target) => self.values[target.index()] ^= self.values[control.index()],
            Op::Rz(qubit, angle) => self.add_term(self.values[qubit.index()], turns(angle)),
            Op::Rzz(a, b, angle) => self.add_term(
                self.values[a.index()] ^ self.values[b.index()],
                turns(angle),
            ),
            _ => unreachable!("only those gates extend a run"),
        }
        op.for_each_qubit(|qubit| self.qubits |= 1 << qubit.0);
    }

    fn add_term(&mut self, parity: u64, turns: f64) {
        if turns != 0.0 {
            let term = self.terms.entry(parity & !CONSTANT).or_default();
            *term = (*term
                + if parity & CONSTANT == 0 {
                    turns
                } else {
                    -turns
                })
            .fract();
        }
    }

    /// Takes the step in, if it is of this kind.
    pub(super) fn absorb(&mut self, step: &FusedStep) -> bool {
        let absorbed = match step {
            FusedStep::One(qubit, gate) => self.absorb_matrix(&[*qubit], gate),
            FusedStep::Two(qubits, gate) => self.absorb_matrix(qubits, gate),
            FusedStep::Flip { .. } | FusedStep::Phase(_) => false,
        };
        if absorbed {
            self.qubits |= step.moved();
            if !self.is_long() {
                self.plain.push(step.clone());
            }
        }
        absorbed
    }

    fn absorb_matrix<const N: usize>(&mut self, qubits: &[usize], gate: &Matrix<N>) -> bool {
        let Some((images, _)) = gate.as_permutation(ROUNDING) else {
            return false;
        };
        let parities: [u64; N] = std::array::from_fn(|choice| {
            (0..qubits.len())
                .filter(|bit| choice >> bit & 1 == 1)
                .fold(0, |mask, bit| mask ^ self.values[qubits[bit]])
        });
        let turns: [f64; N] = std::array::from_fn(|input| gate.0[images[input]][input].arg() / TAU);
        for (choice, parity) in parities.into_iter().enumerate() {
            let signed = |input: usize| {
                if (input & choice).count_ones().is_multiple_of(2) {
                    turns[input]
                } else {
                    -turns[input]
                }
            };
            let weight = (0..N).map(signed).sum::<f64>() / N as f64;
            self.add_term(parity, weight);
        }
        // Every permutation of two bits is affine.
        for (bit, &qubit) in qubits.iter().enumerate() {
            let inputs =
                (0..qubits.len()).filter(|input| (images[1 << input] ^ images[0]) >> bit & 1 == 1);
            let constant = if images[0] >> bit & 1 == 1 {
                CONSTANT
            } else {
                0
            };
            self.values[qubit] = parities[inputs.map(|input| 1 << input).sum::<usize>()] ^ constant;
        }
        true
    }

    /// Writes the run out, and starts a new one.
    pub(super) fn close(&mut self, steps: &mut Vec<FusedStep>) {
        if self.qubits == 0 {
            return;
        }
        let Self {
            values,
            terms,
            plain,
            ..
        } = std::mem::replace(self, Self::new(self.values.len()));
        let flips = flips(values);
        if plain.len() <= PHASE_COST * usize::from(!terms.is_empty()) + FLIP_COST * flips.len() {
            return steps.extend(plain);
        }
        steps.extend((!terms.is_empty()).then(|| FusedStep::Phase(terms.into_iter().collect())));
        steps.extend(flips);
    }
}

/// Gives each qubit in turn its wanted value, by Gaussian elimination.
fn flips(mut wanted: Vec<u64>) -> Vec<FusedStep> {
    let mut steps = Vec::new();
    let mut flip = |wanted: &mut [u64], target: usize, by: u64| {
        wanted
            .iter_mut()
            .filter(|value| **value >> target & 1 == 1)
            .for_each(|value| *value ^= by);
        steps.push(FusedStep::Flip {
            target,
            all: 0,
            parity: by & !CONSTANT,
            odd: by & CONSTANT == 0,
        });
    };
    for qubit in 0..wanted.len() {
        if wanted[qubit] >> qubit & 1 == 0 {
            // Its present value is about to go, so a later qubit that it depends on must keep it.
            let keeper = qubit + (wanted[qubit] >> qubit).trailing_zeros() as usize;
            flip(&mut wanted, keeper, 1 << qubit);
        }
        let others = wanted[qubit] ^ 1 << qubit;
        if others != 0 {
            flip(&mut wanted, qubit, others);
        }
    }
    steps
}
