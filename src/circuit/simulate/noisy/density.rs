//! A mixed state as its real coefficients of the Pauli strings, two bits a qubit in the order I, X,
//! Y, Z. A gate is then a real matrix that is mostly 0, and a depolarising channel only scales it
//! (Pauli transfer matrices: Greenbaum, arXiv:1509.02921).

use super::{Channel, NoisyCircuit};
use crate::circuit::gates::{Gate, Matrix, Op, Qubit};
use crate::support::context::checkpoint;
use crate::support::vector::vectorised;
use std::array::from_fn;

/// An entry this small is the rounding of a zero.
const ROUNDING: f64 = 1e-15;

type Transfer<const N: usize> = [[f64; N]; N];

fn identity<const N: usize>() -> Transfer<N> {
    from_fn(|row| from_fn(|column| f64::from(row == column)))
}

fn product<const N: usize>(later: &Transfer<N>, earlier: &Transfer<N>) -> Transfer<N> {
    later.map(|weights| {
        let mut row = [0.0; N];
        for (weight, other) in weights.iter().zip(earlier).filter(|pair| *pair.0 != 0.0) {
            (0..N).for_each(|column| row[column] += weight * other[column]);
        }
        row
    })
}

/// `tr(P U Q U^-1) / D` for each two Paulis.
fn transfer<const D: usize, const N: usize>(
    gate: Matrix<D>,
    paulis: &[Matrix<D>; N],
) -> Transfer<N> {
    let images = paulis.map(|pauli| gate * pauli * gate.adjoint());
    paulis.map(|pauli| {
        from_fn(|column| {
            let entries = pauli
                .0
                .as_flattened()
                .iter()
                .zip(images[column].0.as_flattened());
            let trace: f64 = entries.map(|(a, b)| a.re * b.re + a.im * b.im).sum();
            if trace.abs() < ROUNDING {
                0.0
            } else {
                trace / D as f64
            }
        })
    })
}

/// Any Pauli but the identity strikes with this chance.
fn depolarise<const N: usize>(transfer: &mut Transfer<N>, chance: f64) {
    let kept = 1.0 - chance * N as f64 / (N - 1) as f64;
    transfer[1..]
        .as_flattened_mut()
        .iter_mut()
        .for_each(|entry| *entry *= kept);
}

struct Density {
    coefficients: Vec<f64>,
    /// What has yet to be applied: first `pair`, and then each qubit's own.
    pair: Option<([Qubit; 2], Transfer<16>)>,
    singles: Vec<Transfer<4>>,
    single_paulis: [Matrix<2>; 4],
    pair_paulis: [Matrix<4>; 16],
    /// Of the last two-qubit gate on qubits 0 and 1, since most gates are the same.
    last_gate: Option<(Op, Transfer<16>)>,
}

impl Density {
    /// All zeros is the product of each qubit's `(I + Z) / 2`.
    fn new(qubits: usize) -> Self {
        let mut coefficients = vec![0.0; 1 << (2 * qubits)];
        (0..1 << qubits).for_each(|bits| coefficients[z_string(bits)] = 1.0);
        let [x, y, z] = [Gate::X, Gate::Y, Gate::Z].map(Matrix::gate);
        let single_paulis = [Matrix::identity(), x, y, z];
        Self {
            coefficients,
            pair: None,
            singles: vec![identity(); qubits],
            single_paulis,
            pair_paulis: from_fn(|code| single_paulis[code & 3].beside(&single_paulis[code >> 2])),
            last_gate: None,
        }
    }

    /// What these two qubits still have to undergo, as one matrix.
    fn open(&mut self, qubits: [Qubit; 2]) -> &mut Transfer<16> {
        if self.pair.as_ref().is_some_and(|pair| pair.0 != qubits) {
            self.apply_the_pair();
        }
        let [low, high] =
            qubits.map(|qubit| std::mem::replace(&mut self.singles[qubit.index()], identity()));
        let both =
            from_fn(|row| from_fn(|column| low[row & 3][column & 3] * high[row >> 2][column >> 2]));
        let all = self
            .pair
            .as_ref()
            .map_or(both, |pair| product(&both, &pair.1));
        &mut self.pair.insert((qubits, all)).1
    }

    fn add_gate(&mut self, op: Op) {
        if let Some((qubit, gate)) = Matrix::of(op) {
            let held = &mut self.singles[qubit.index()];
            *held = product(&transfer(gate, &self.single_paulis), held);
        } else if let Some((qubits, gate)) = Matrix::of_pair(op) {
            let kind = op.map_qubits(|qubit| Qubit(u32::from(qubit == qubits[1])));
            let known = self.last_gate.filter(|last| last.0 == kind);
            let own = known.map_or_else(|| transfer(gate, &self.pair_paulis), |last| last.1);
            self.last_gate = Some((kind, own));
            let held = self.open(qubits);
            *held = product(&own, held);
        }
    }

    fn add_channel(&mut self, channel: Channel, chance: f64) {
        match channel {
            Channel::One(qubit) => depolarise(&mut self.singles[qubit.index()], chance),
            Channel::Two([a, b]) => {
                let is_turned = self.pair.as_ref().is_some_and(|pair| pair.0 == [b, a]);
                depolarise(self.open(if is_turned { [b, a] } else { [a, b] }), chance);
            }
            Channel::Misread(_) => unreachable!("only final measurements come here"),
        }
    }

    fn apply_the_pair(&mut self) {
        let Some((qubits, matrix)) = self.pair.take() else {
            return;
        };
        checkpoint();
        let offsets =
            from_fn(|code| (code & 3) << (2 * qubits[0].0) | (code >> 2) << (2 * qubits[1].0));
        let coefficients = &mut self.coefficients;
        vectorised(
            #[inline(always)]
            || match qubits[0].0.min(qubits[1].0) {
                0 => multiply::<1>(coefficients, &matrix, offsets),
                1 => multiply::<4>(coefficients, &matrix, offsets),
                _ => multiply::<16>(coefficients, &matrix, offsets),
            },
        );
    }
}

/// The place of the string with a Z on each of these bits.
fn z_string(bits: usize) -> usize {
    (0..usize::BITS / 2)
        .map(|qubit| (3 * (bits >> qubit & 1)) << (2 * qubit))
        .sum()
}

/// Applies the matrix to each group of coefficients at these offsets, `RUN` neighbouring groups at a time.
#[inline(always)]
fn multiply<const RUN: usize>(
    coefficients: &mut [f64],
    matrix: &Transfer<16>,
    offsets: [usize; 16],
) {
    const LANES: usize = 16;
    let terms = matrix.map(|row| {
        row.into_iter()
            .enumerate()
            .filter(|term| term.1 != 0.0)
            .collect::<Vec<_>>()
    });
    let skipped = offsets[15] | (RUN - 1);
    let mut start = 0;
    while start < coefficients.len() {
        let mut starts = [0; LANES];
        let mut inputs = [[0.0; LANES]; 16];
        for run in 0..LANES / RUN {
            starts[run] = start;
            for (input, offset) in inputs.iter_mut().zip(offsets) {
                input[run * RUN..][..RUN].copy_from_slice(&coefficients[start + offset..][..RUN]);
            }
            start = ((start | skipped) + 1) & !skipped;
        }
        for (row, offset) in terms.iter().zip(offsets) {
            let mut sums = [0.0; LANES];
            for &(column, weight) in row {
                let input = &inputs[column & 15];
                (0..LANES).for_each(|lane| sums[lane] += weight * input[lane]);
            }
            for run in 0..LANES / RUN {
                coefficients[starts[run] + offset..][..RUN]
                    .copy_from_slice(&sums[run * RUN..][..RUN]);
            }
        }
    }
}

/// The probability of each basis state, before the final measurements.
pub(super) fn probabilities(circuit: &NoisyCircuit) -> Vec<f64> {
    // A pair and the sixteen lanes take four qubits, and pairs must cover them all.
    let qubits = circuit.shape.qubits.max(4);
    let mut density = Density::new(qubits);
    let mut sites = circuit.sites.iter().peekable();
    for place in 0..=circuit.ops.len() {
        while let Some(site) = sites.next_if(|site| site.after == place) {
            density.add_channel(site.channel, circuit.chance(site.channel));
        }
        circuit
            .ops
            .get(place)
            .into_iter()
            .for_each(|&op| density.add_gate(op));
    }
    for qubit in (0..qubits as u32).step_by(2) {
        density.open([Qubit(qubit), Qubit((qubit + 1) % qubits as u32)]);
    }
    density.apply_the_pair();

    // The Walsh-Hadamard transform of the Z strings' coefficients.
    let measured = circuit.shape.qubits;
    let mut chances: Vec<f64> = (0..1 << measured)
        .map(|bits| density.coefficients[z_string(bits)])
        .collect();
    for bit in (0..measured).map(|qubit| 1 << qubit) {
        for low in (0..chances.len()).filter(|index| index & bit == 0) {
            let (even, odd) = (chances[low], chances[low | bit]);
            (chances[low], chances[low | bit]) = ((even + odd) / 2.0, (even - odd) / 2.0);
        }
    }
    chances.into_iter().map(|chance| chance.max(0.0)).collect()
}
