//! A general one-qubit gate in Clifford+T: its middle rotation becomes a magnitude approximation, and the outer
//! two take up that word's own Z rotations. It then costs about 7/9 of three (arXiv:2203.10064).

use super::runs::{Run, for_each_run, hard_gates, product};
use super::stretch::Edits;
use crate::circuit::gates::Op;
use crate::circuit::synthesis::{Magnitude, Synthesis};
use crate::support::random::Random;
use rand::RngExt;
use rayon::prelude::*;

pub(super) struct GeneralGates {
    pub(super) qubits: usize,
    /// The error allowed to each middle rotation.
    pub(super) epsilon: f64,
    pub(super) synthesis: Synthesis,
    pub(super) random: Random,
}

/// Visits each run of three rotations or more on one qubit.
pub(super) fn for_each_general_gate(ops: &[Op], qubits: usize, mut visit: impl FnMut(Run)) {
    for_each_run(
        ops,
        qubits,
        |_| true,
        |run| {
            if hard_gates(run.places.iter().map(|&place| ops[place]))[0] >= 3 {
                visit(run);
            }
        },
    );
}

impl GeneralGates {
    /// Rewrites each general gate, and returns the error that it made.
    pub(super) fn approximate(&mut self, ops: &mut Vec<Op>) -> f64 {
        let Self {
            qubits,
            epsilon,
            synthesis,
            ..
        } = *self;
        let mut gates = Vec::new();
        for_each_general_gate(ops, qubits, |run| {
            let unitary = product(run.places.iter().map(|&place| ops[place]));
            gates.push((run.qubit, run.places.to_vec(), unitary.euler_angles()));
        });
        let magnitudes: Vec<_> = gates
            .par_iter()
            .map(|(.., [_, tilt, _])| Magnitude::of(*tilt, epsilon, synthesis))
            .collect();

        let mut edits = Edits::default();
        let mut spent = 0.0;
        for ((qubit, places, [before, _, after]), magnitude) in gates.into_iter().zip(magnitudes) {
            let Some(magnitude) = magnitude else { continue };
            let word =
                &magnitude.words[usize::from(self.random.random::<f64>() >= magnitude.probability)];
            let mut middle = Vec::new();
            word.for_each_op(qubit, |op| middle.push(op));
            let [own_before, _, own_after] = product(middle.iter().copied()).euler_angles();
            let [first, last] =
                [before - own_before, after - own_after].map(|angle| [Op::Rz(qubit, angle)]);
            edits.replace(&places, places[0], [&first[..], &middle, &last].concat());
            spent += magnitude.error;
        }
        edits.apply(ops);
        spent
    }
}
