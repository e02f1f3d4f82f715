//! Stands in for a phase-gradient register, whose `2^bits` amplitudes no simulator can hold.
//!
//! The register gets a random basis state instead. At each checkpoint, what has been added to it
//! becomes the phase that the gradient state would have given, and it gets a new random value. Its
//! preparation leaves a product state, and is checked qubit by qubit.

use crate::circuit::gates::{Gate, Matrix, Op, Qubit, Sink};
use crate::circuit::simulate::{Bits, Engine, Sparse, flip_if, is_set};
use crate::support::error::Result;
use crate::support::random::Random;
use num_complex::Complex64;
use rand::RngExt;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// One of the register's qubits in mid-fallback, with the ancilla that it is entangled with.
struct Entangled {
    bit: usize,
    ancilla: Qubit,
    /// A row for each value of the ancilla, and a column for each of the qubit.
    amplitudes: Matrix<2>,
}

impl Entangled {
    fn flip_ancilla_by_qubit(&mut self) {
        let [[a, b], [c, d]] = self.amplitudes.0;
        self.amplitudes = Matrix([[a, d], [c, b]]);
    }
}

pub(super) struct WithGradient {
    engine: Sparse,
    /// Where the register is at every checkpoint, and at the end.
    qubits: Vec<Qubit>,
    last_qubits: Vec<Qubit>,
    /// Each of its qubits' states, as a first column, until the checkpoint that ends their preparation.
    preparation: Option<Vec<Matrix<2>>>,
    entangled: Option<Entangled>,
    /// Its qubits' errors, and their squares, summed.
    preparation_error: f64,
    preparation_weight: f64,
    value: u64,
    random: Random,
}

impl WithGradient {
    pub(super) fn new(
        engine: Sparse,
        [qubits, last_qubits]: [Vec<Qubit>; 2],
        is_prepared_by_circuit: bool,
        random: Random,
    ) -> Self {
        let preparation = is_prepared_by_circuit.then(|| vec![Matrix::identity(); qubits.len()]);
        Self {
            engine,
            qubits,
            last_qubits,
            preparation,
            entangled: None,
            preparation_error: 0.0,
            preparation_weight: 0.0,
            value: 0,
            random,
        }
    }

    fn kick_back(&mut self, next_value: u64) {
        let qubits = &self.qubits;
        let before = self.value;
        let mask = (1u64 << self.qubits.len()) - 1;
        self.engine.rewrite(|bits, amplitude| {
            let now: u64 = qubits
                .iter()
                .enumerate()
                .map(|(bit, &qubit)| u64::from(is_set(bits, qubit)) << bit)
                .sum();
            *amplitude *=
                Complex64::cis(TAU * (now.wrapping_sub(before) & mask) as f64 / (mask + 1) as f64);
            qubits
                .iter()
                .enumerate()
                .for_each(|(bit, &qubit)| flip_if(bits, qubit, (now ^ next_value) >> bit & 1 == 1));
        });
        self.value = next_value & mask;
    }

    /// `None` if the instruction is no part of the register's preparation.
    fn prepare(&mut self, op: Op) -> Option<()> {
        let gates = self.preparation.as_mut()?;
        let bit_of = |qubit| self.qubits.iter().position(|&own| own == qubit);
        if let Op::Cx(control, ancilla) = op {
            let bit = bit_of(control)?;
            let state = gates[bit].0.map(|row| row[0]);
            let fresh = Entangled {
                bit,
                ancilla,
                amplitudes: Matrix([state, [Complex64::ZERO; 2]]),
            };
            self.entangled.get_or_insert(fresh).flip_ancilla_by_qubit();
            return Some(());
        }
        let (qubit, gate) = Matrix::of(op)?;
        let state = match self.entangled.as_mut().filter(|own| own.ancilla == qubit) {
            Some(entangled) => &mut entangled.amplitudes,
            None => &mut gates[bit_of(qubit)?],
        };
        *state = gate * *state;
        Some(())
    }

    fn checkpoint(&mut self) {
        for (bit, gates) in self.preparation.take().into_iter().flatten().enumerate() {
            // The part of its state at right angles to |0> + exp(-2 pi i 2^bit / 2^bits) |1>.
            let wanted = Complex64::cis(-TAU * (bit as f64 - self.qubits.len() as f64).exp2());
            let error = FRAC_1_SQRT_2 * (gates.0[0][0] * wanted - gates.0[1][0]).norm();
            self.preparation_error += error;
            self.preparation_weight += error * error;
        }
        let next_value = self.random.random();
        self.kick_back(next_value);
    }
}

impl Sink for WithGradient {
    fn push(&mut self, op: Op) {
        if op == Op::Checkpoint {
            self.checkpoint();
        } else if self.prepare(op).is_none() {
            self.engine.push(op);
        }
    }

    fn status(&mut self) -> Result<()> {
        self.engine.status()
    }
}

impl Engine for WithGradient {
    fn load(&mut self, states: &mut dyn Iterator<Item = (Vec<u64>, Complex64)>) {
        self.engine.load(states);
        self.checkpoint();
    }

    fn weights(&mut self, qubit: Qubit) -> [f64; 2] {
        match self.entangled.as_ref().filter(|own| own.ancilla == qubit) {
            Some(own) => own
                .amplitudes
                .0
                .map(|row| row.iter().map(Complex64::norm_sqr).sum()),
            None => self.engine.weights(qubit),
        }
    }

    fn collapse(&mut self, qubit: Qubit, outcome: bool, scale: f64) {
        let entangled = self.entangled.take_if(|own| own.ancilla == qubit);
        let Some((entangled, gates)) = entangled.zip(self.preparation.as_mut()) else {
            return self.engine.collapse(qubit, outcome, scale);
        };
        let state = entangled.amplitudes.0[usize::from(outcome)];
        gates[entangled.bit] = Matrix(state.map(|amplitude| [amplitude * scale, Complex64::ZERO]));
        if outcome {
            self.engine.push(Op::Gate(Gate::X, qubit));
        }
    }

    fn for_each(&mut self, visit: &mut dyn FnMut(&Bits, Complex64)) -> Result<()> {
        self.qubits.clone_from(&self.last_qubits);
        self.kick_back(0);
        self.engine.for_each(visit)
    }

    fn discarded(&self) -> f64 {
        self.engine.discarded() + self.preparation_error
    }

    fn discarded_at_right_angles(&self) -> f64 {
        self.engine
            .discarded_at_right_angles()
            .hypot(self.preparation_weight.sqrt())
    }
}
