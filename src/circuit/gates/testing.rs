//! For tests: random circuits, and a plain simulator that shares nothing with the engines.

use super::{Gate, Op, Qubit};
use crate::support::random::Random;
use num_complex::Complex64;
use rand::RngExt;
use rand::seq::index::sample;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

/// Rich in the patterns that passes look for: repeated CNOTs, and multiples of pi/4.
pub(crate) fn random_circuit(qubits: usize, length: usize, random: &mut Random) -> Vec<Op> {
    let mut ops = Vec::new();
    while ops.len() < length {
        let [a, b, c] = <[_; 3]>::try_from(sample(random, qubits, 3).into_vec())
            .unwrap()
            .map(|index| Qubit(index as u32));
        let angle = match random.random_range(0..4) {
            0 => f64::from(random.random_range(-8..=8)) * FRAC_PI_4,
            1 => random.random_range(-1e6..1e6),
            _ => random.random_range(-7.0..7.0),
        };
        match random.random_range(0..12) {
            0..3 => ops.push(Op::Gate(Gate::ALL[random.random_range(0..8)], a)),
            3 => ops.push(Op::Gate(Gate::H, a)),
            4..6 => ops.push(Op::Rz(a, angle)),
            6..8 => ops.push(Op::Cx(a, b)),
            8 => ops.push(Op::Cz(a, b)),
            9 => ops.push(Op::Ccx([a, b, c])),
            _ => {
                let middle = Op::Rz([a, b, c][random.random_range(0..3)], angle);
                ops.extend([
                    Op::Cx(a, b),
                    Op::Cx(b, c),
                    middle,
                    Op::Cx(b, c),
                    Op::Cx(a, b),
                ]);
            }
        }
    }
    ops
}

pub(crate) fn random_state(qubits: usize, random: &mut Random) -> Vec<Complex64> {
    let scale = 0.5f64.powi(qubits as i32).sqrt();
    (0..1 << qubits)
        .map(|_| Complex64::from_polar(scale, random.random_range(0.0..TAU)))
        .collect()
}

/// Each gate by what it does to a basis state.
pub(crate) fn apply(ops: &[Op], state: &[Complex64]) -> Vec<Complex64> {
    let i = Complex64::I;
    let cis = Complex64::cis;
    ops.iter().fold(state.to_vec(), |state, &op| {
        let mut next = vec![Complex64::ZERO; state.len()];
        for (index, amplitude) in state.into_iter().enumerate() {
            let bit = |q: Qubit| index >> q.0 & 1;
            let sign = |q: Qubit| 1.0 - 2.0 * bit(q) as f64;
            // The factor on the state as it is, and on the state with these qubits flipped.
            let (stays, flipped, flips): (Complex64, usize, Complex64) = match op {
                Op::Gate(Gate::H, q) => (
                    (sign(q) * 0.5f64.sqrt()).into(),
                    1 << q.0,
                    0.5f64.sqrt().into(),
                ),
                Op::Gate(Gate::X, q) => (0.0.into(), 1 << q.0, 1.0.into()),
                Op::Gate(Gate::Y, q) => (0.0.into(), 1 << q.0, i * sign(q)),
                Op::Gate(gate, q) => (cis(gate.phase().unwrap() * bit(q) as f64), 0, 0.0.into()),
                Op::Rz(q, angle) => (cis(-angle / 2.0 * sign(q)), 0, 0.0.into()),
                Op::Rzz(a, b, angle) => (cis(-angle / 2.0 * sign(a) * sign(b)), 0, 0.0.into()),
                Op::Zz(a, b, turns) => (cis(-PI * turns * sign(a) * sign(b)), 0, 0.0.into()),
                Op::Cz(a, b) => (cis(PI * (bit(a) & bit(b)) as f64), 0, 0.0.into()),
                Op::Cx(a, b) => (0.0.into(), bit(a) << b.0, 1.0.into()),
                Op::Ccx([a, b, c]) | Op::And([a, b, c]) | Op::Unand([a, b, c]) => {
                    (0.0.into(), (bit(a) & bit(b)) << c.0, 1.0.into())
                }
                Op::Gpi(q, phase) => (0.0.into(), 1 << q.0, cis(TAU * phase * sign(q))),
                Op::Gpi2(q, phase) => (
                    0.5f64.sqrt().into(),
                    1 << q.0,
                    -i * 0.5f64.sqrt() * cis(TAU * phase * sign(q)),
                ),
                Op::QuantinuumZz(a, b, angle) => {
                    (cis(-angle / 2.0 * sign(a) * sign(b)), 0, 0.0.into())
                }
                Op::Sx(q) => ((1.0 + i) / 2.0, 1 << q.0, (1.0 - i) / 2.0),
                Op::Prx(q, [angle, azimuth]) | Op::U1q(q, [angle, azimuth]) => (
                    (angle / 2.0).cos().into(),
                    1 << q.0,
                    -i * (angle / 2.0).sin() * cis(azimuth * sign(q)),
                ),
                Op::Ms(a, b, [first, second, turns]) => {
                    let phase = cis(TAU * (first * sign(a) + second * sign(b)));
                    (
                        (PI * turns).cos().into(),
                        1 << a.0 | 1 << b.0,
                        -i * (PI * turns).sin() * phase,
                    )
                }
                Op::GlobalPhase(angle) => (cis(angle), 0, 0.0.into()),
                Op::Begin(_) | Op::Checkpoint | Op::Barrier { .. } => (1.0.into(), 0, 0.0.into()),
                _ => panic!("{op:?} is not unitary"),
            };
            next[index] += stays * amplitude;
            next[index ^ flipped] += flips * amplitude;
        }
        next
    })
}

pub(crate) fn distance(a: &[Complex64], b: &[Complex64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).norm_sqr())
        .sum::<f64>()
        .sqrt()
}

pub(crate) fn distance_up_to_phase(a: &[Complex64], b: &[Complex64]) -> f64 {
    let phase = Complex64::cis(
        a.iter()
            .zip(b)
            .map(|(a, b)| a.conj() * b)
            .sum::<Complex64>()
            .arg(),
    );
    distance(&a.iter().map(|a| a * phase).collect::<Vec<_>>(), b)
}

/// One basis state, under reversible gates. It checks that each AND finds its target in 0, and leaves it so.
pub(crate) struct Classical(Vec<bool>);

impl Classical {
    pub(crate) fn new(qubits: usize) -> Self {
        Self(vec![false; qubits])
    }

    pub(crate) fn write(&mut self, qubits: impl Iterator<Item = Qubit>, value: u128) {
        qubits.enumerate().for_each(|(bit, qubit)| {
            self.0[qubit.index()] = value.checked_shr(bit as u32).unwrap_or(0) & 1 == 1
        });
    }

    pub(crate) fn read(&self, qubits: impl Iterator<Item = Qubit>) -> u128 {
        qubits
            .enumerate()
            .map(|(bit, qubit)| u128::from(self.0[qubit.index()]) << bit)
            .sum()
    }

    pub(crate) fn is_zero(&self) -> bool {
        !self.0.contains(&true)
    }

    pub(crate) fn run(&mut self, ops: &[Op]) {
        let bits = &mut self.0;
        for &op in ops {
            match op {
                Op::Gate(Gate::X, qubit) => bits[qubit.index()] ^= true,
                Op::Cx(control, target) if control != target => {
                    bits[target.index()] ^= bits[control.index()]
                }
                Op::And([a, b, target]) | Op::Unand([a, b, target]) if a != b => {
                    let and = bits[a.index()] && bits[b.index()];
                    assert_eq!(bits[target.index()], and && matches!(op, Op::Unand(_)));
                    bits[target.index()] ^= and;
                }
                Op::Begin(_) | Op::Checkpoint => {}
                _ => panic!("{op:?} is not a classical gate"),
            }
        }
    }
}
