//! Runs an arithmetic circuit gate by gate, with an amplitude for each point of the variables' registers and none for any ancilla.
//!
//! Between two one-qubit gates on the registers, every gate permutes basis states and the ancillas return to 0. Such a stretch is
//! run on each value of the register qubits that it touches, 512 values at a time. What it adds to the gradient register is that
//! value's phase. The gradient register's own preparation is taken as exact, which `verify` checks.

use crate::circuit::gates::{Gate, GateSource, Matrix, Op, Qubit, Sink};
use crate::qhd::compile::Layout;
use crate::support::context::checkpoint;
use crate::support::error::{Error, Result};
use crate::support::vector::vectorised;
use num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::TAU;
use std::ops::Range;

const WORDS: usize = 8;
const LANES: usize = 64 * WORDS;

/// One qubit's value in each of the basis states that are run together.
type Wire = [u64; WORDS];

/// The gradient register starts each stretch in this value, so that a circuit which relied on its being 0 would fail.
const GRADIENT_VALUE: u64 = 0x9e37_79b9_7f4a_7c15;

/// Flips the last wire where the first two are set. The wire after the circuit's qubits is always set.
type Toffoli = [u32; 3];

/// What a stretch makes of one value of the qubits that it touches.
#[derive(Clone, Copy)]
struct Image {
    value: usize,
    phasor: Complex64,
}

struct RegisterState<'a> {
    layout: &'a Layout,
    amplitudes: Vec<Complex64>,
    stretch: Vec<Toffoli>,
    /// Whether the gates that prepare the gradient register have yet to end.
    is_preparing: bool,
    has_failed: bool,
}

/// The state of the registers just before a run measures them. Qubit k is bit k of an amplitude's index.
pub(crate) fn state_of_the_registers(
    source: &dyn GateSource,
    layout: &Layout,
) -> Result<Vec<Complex64>> {
    let mut amplitudes = vec![Complex64::ZERO; 1 << layout.width()];
    amplitudes[0] = Complex64::ONE;
    let mut state = RegisterState {
        layout,
        amplitudes,
        stretch: Vec::new(),
        is_preparing: true,
        has_failed: false,
    };
    source.play(&mut state)?;
    state.end_the_stretch();
    state.status().map(|()| state.amplitudes)
}

impl RegisterState<'_> {
    /// The images of the values from `first` on, or `None` if any of them leaves an ancilla set.
    fn images(&self, touched: &Range<usize>, first: usize) -> Option<Vec<Image>> {
        let Layout {
            qubits,
            gradient,
            ancillas,
            ..
        } = self.layout;
        let of_lanes = |is_set: &dyn Fn(usize) -> bool| -> Wire {
            std::array::from_fn(|word| {
                (0..64)
                    .map(|bit| u64::from(is_set(64 * word + bit)) << bit)
                    .sum()
            })
        };
        let mut wires = vec![[0; WORDS]; qubits + 1];
        wires[*qubits] = [u64::MAX; WORDS];
        for (place, qubit) in touched.clone().enumerate() {
            wires[qubit] = of_lanes(&|lane| (first + lane) >> place & 1 == 1);
        }
        for (place, qubit) in gradient.iter().enumerate() {
            wires[qubit.index()] = [(GRADIENT_VALUE >> place & 1).wrapping_neg(); WORDS];
        }
        vectorised(
            #[inline(always)]
            || {
                for &[a, b, target] in &self.stretch {
                    let [a, b, old] =
                        [wires[a as usize], wires[b as usize], wires[target as usize]];
                    wires[target as usize] =
                        std::array::from_fn(|word| old[word] ^ a[word] & b[word]);
                }
            },
        );
        let read = |wires: &[Wire], lane: usize| {
            wires.iter().rev().fold(0, |value, wire| {
                value << 1 | wire[lane / 64] >> (lane % 64) & 1
            })
        };
        let gradient_wires: Vec<Wire> = gradient.iter().map(|qubit| wires[qubit.index()]).collect();
        let image = |lane| {
            let added =
                read(&gradient_wires, lane).wrapping_sub(GRADIENT_VALUE) << (64 - gradient.len());
            Image {
                value: read(&wires[touched.clone()], lane) as usize,
                phasor: Complex64::cis(TAU * added as f64 / 64f64.exp2()),
            }
        };
        let is_clean = ancillas
            .iter()
            .all(|qubit| wires[qubit.index()] == [0; WORDS]);
        is_clean.then(|| (0..LANES.min(1 << touched.len())).map(image).collect())
    }

    fn end_the_stretch(&mut self) {
        if self.stretch.is_empty() {
            return;
        }
        let width = self.layout.width();
        let on_registers = || {
            self.stretch
                .iter()
                .flatten()
                .map(|&wire| wire as usize)
                .filter(|&wire| wire < width)
        };
        let touched =
            on_registers().min().unwrap_or(0)..on_registers().max().map_or(0, |last| last + 1);
        let batch = |number: usize| {
            checkpoint();
            self.images(&touched, number * LANES)
        };
        let batches: Option<Vec<_>> = (0..(1usize << touched.len()).div_ceil(LANES))
            .into_par_iter()
            .map(batch)
            .collect();
        self.stretch.clear();
        let Some(images) = batches.map(|batches| batches.concat()) else {
            return self.has_failed = true;
        };
        let (shift, mask) = (touched.start, images.len() - 1);
        if images
            .iter()
            .enumerate()
            .all(|(value, image)| image.value == value)
        {
            let each = self.amplitudes.iter_mut().enumerate();
            return each
                .for_each(|(index, amplitude)| *amplitude *= images[index >> shift & mask].phasor);
        }
        for (index, amplitude) in self.amplitudes.clone().into_iter().enumerate() {
            let image = images[index >> shift & mask];
            self.amplitudes[index & !(mask << shift) | image.value << shift] =
                amplitude * image.phasor;
        }
    }

    fn apply(&mut self, qubit: Qubit, Matrix([[a, b], [c, d]]): Matrix<2>) {
        self.end_the_stretch();
        for block in self.amplitudes.chunks_exact_mut(2 << qubit.index()) {
            let (zeros, ones) = block.split_at_mut(1 << qubit.index());
            for (zero, one) in zeros.iter_mut().zip(ones) {
                (*zero, *one) = (a * *zero + b * *one, c * *zero + d * *one);
            }
        }
    }
}

impl Sink for RegisterState<'_> {
    fn push(&mut self, op: Op) {
        let always = self.layout.qubits as u32;
        match op {
            Op::Cx(control, target) => self.stretch.push([control.0, always, target.0]),
            Op::Ccx(qubits) | Op::And(qubits) | Op::Unand(qubits) => {
                self.stretch.push(qubits.map(|qubit| qubit.0))
            }
            Op::Gate(Gate::X, qubit) => self.stretch.push([always, always, qubit.0]),
            Op::Checkpoint => {
                self.is_preparing = false;
                self.end_the_stretch();
            }
            Op::Begin(_) | Op::Measure(..) => {}
            _ => match Matrix::of(op) {
                Some((qubit, gate)) if qubit.index() < self.layout.width() => {
                    self.apply(qubit, gate)
                }
                Some((qubit, _)) if self.is_preparing && self.layout.gradient.contains(&qubit) => {}
                _ => self.has_failed = true,
            },
        }
    }

    fn status(&mut self) -> Result<()> {
        match self.has_failed {
            true => Err(Error::input(
                "the circuit leaves an ancilla set, or is not arithmetic throughout; please report this",
            )),
            false => Ok(()),
        }
    }
}
