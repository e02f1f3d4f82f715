//! A Gaussian first state, at a cost that is polynomial in the register's bits.
//!
//! A narrow packet is loaded directly on a few low qubits (Moettoenen et al., arXiv:quant-ph/0407010). A wider one is narrow
//! in momentum, so it is loaded there, and a Fourier transform widens it. An addition then moves it to its centre.

use super::fourier::Transform;
use crate::circuit::arithmetic::{Accumulation, Direction, Register, Rounded};
use crate::circuit::gates::{Gate, Op, Qubit};
use crate::qhd::evolution::Packet;
use crate::support::wide::Word;
use std::f64::consts::{PI, TAU};

/// The share of the accuracy that the packets' cut tails may take.
pub(super) const TAIL_SHARE: f64 = 0.01;

/// The fewest bits whose signed values reach this far from 0, and one cell more.
fn bits_to_reach(distance: f64) -> usize {
    (2.0 * (distance + 1.5)).log2().ceil() as usize
}

/// The packet on a binary register that starts in 0, to within `tolerance` in norm. The work qubits follow the gradient
/// register.
pub(super) fn by_transform(
    packet: Packet,
    register: Register,
    gradient: Register,
    tolerance: f64,
) -> Vec<Op> {
    // Amplitudes fall as `exp(-d^2)`. Past this d, the tails that are cut or wrapped are within the tolerance together.
    let cut = (4.0 / tolerance).ln().sqrt();
    let ring = register.lowest(bits_to_reach(2.0 * packet.width * cut).min(register.width));
    let size = 1u64 << ring.width;
    let local = Packet {
        cell: if ring == register {
            packet.cell
        } else {
            size / 2
        },
        ..packet
    };
    let momentum_bits = bits_to_reach(cut * size as f64 / (TAU * packet.width));
    let mut ops = match momentum_bits < ring.width {
        true => in_momentum(local, ring, momentum_bits, gradient),
        false => directly(local, ring),
    };
    let shift = Word::from(packet.cell).wrapping_sub(Word::from(local.cell));
    Accumulation::fresh(register, &Rounded::default(), shift).emit(
        Direction::Compute,
        gradient.end(),
        &mut ops,
    );
    ops
}

/// The packet on all of a small binary register, with a rotation for each point.
pub(super) fn directly(packet: Packet, register: Register) -> Vec<Op> {
    let points = 1 << register.width;
    let weights = (0..points).map(|point| packet.amplitude_on_a_ring(point, points).powi(2));
    load(weights.collect(), &register.qubits().collect::<Vec<_>>())
}

/// Mode m has the amplitude `exp(-(2 pi width m / r)^2 + 2 pi i m centre / r)`. It is loaded in two's complement.
fn in_momentum(packet: Packet, ring: Register, bits: usize, gradient: Register) -> Vec<Op> {
    let size = 1u64 << ring.width;
    let qubits: Vec<Qubit> = (0..ring.width)
        .rev()
        .map(|place| ring.qubit(place))
        .collect();
    let mode = |word: i64| (word << (64 - bits) >> (64 - bits)) as f64;
    let weight =
        |word: i64| (-2.0 * (2.0 * PI * packet.width * mode(word) / size as f64).powi(2)).exp();
    let mut ops = load((0..1 << bits).map(weight).collect(), &qubits[..bits]);
    for (bit, &qubit) in qubits[..bits].iter().enumerate() {
        let turns = ((packet.cell << bit) % size) as f64 / size as f64
            + packet.fraction * (1u64 << bit) as f64 / size as f64;
        ops.push(Op::Rz(
            qubit,
            if bit + 1 == bits { -TAU } else { TAU } * turns,
        ));
    }
    ops.extend(
        qubits[bits..]
            .iter()
            .map(|&higher| Op::Cx(qubits[bits - 1], higher)),
    );
    Transform::exact(ring.width).emit(&[ring], Direction::Uncompute, gradient, &mut ops);
    ops
}

/// The state whose amplitudes are the roots of these weights. From the top down, each qubit is rotated by an angle that
/// depends on those above it, through the Gray code of their parities.
fn load(weights: Vec<f64>, qubits: &[Qubit]) -> Vec<Op> {
    let mut ops = Vec::new();
    for (bit, &target) in qubits.iter().enumerate().rev() {
        let angle = |both: &[f64]| {
            let [low, high] =
                [0, 1].map(|half| both[half << bit..][..1 << bit].iter().sum::<f64>().sqrt());
            2.0 * high.atan2(low)
        };
        let angles: Vec<f64> = weights.chunks_exact(2 << bit).map(angle).collect();
        let gray = |step: usize| (step ^ step >> 1) * usize::from(step < angles.len());
        ops.push(Op::Gate(Gate::H, target));
        for step in 0..angles.len() {
            let signed = angles.iter().enumerate().map(|(above, angle)| {
                if (above & gray(step)).count_ones() % 2 == 0 {
                    *angle
                } else {
                    -angle
                }
            });
            ops.push(Op::Rz(target, signed.sum::<f64>() / angles.len() as f64));
            let changed = gray(step) ^ gray(step + 1);
            ops.extend(
                (changed != 0).then(|| Op::Cx(qubits[bit + 1 + changed.ilog2() as usize], target)),
            );
        }
        ops.extend([Op::Gate(Gate::H, target), Op::Gate(Gate::S, target)]);
    }
    ops
}
