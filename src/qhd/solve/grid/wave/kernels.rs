//! The split step when the resolution is a power of two. Each vector lane transforms its own line of
//! the grid. `docs/benchmarks.md` has what this gains over `rustfft`.

use super::fourier::Transform;
use super::{Dynamics, FEWEST_SHARED_POINTS};
use crate::support::vector::{Complexes, Real, align_the_stack, transpose};
use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd, bytemuck};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// What one step multiplies by.
struct Factors {
    resolution: usize,
    axes: usize,
    transform: Transform,
    /// For each axis in turn, each mode's phase over the resolution.
    cosines: Vec<f64>,
    sines: Vec<f64>,
}

struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;
    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

pub(super) fn evolve(amplitudes: &mut [Complex64], r: usize, dynamics: &Dynamics, vectors: Arch) {
    let lanes = vectors.dispatch(Lanes);
    let axes = dynamics.lengths.len();
    let points = amplitudes.len();
    let state: &mut [f64] = bytemuck::cast_slice_mut(amplitudes);
    reorder(state, 2 * lanes, |k| 2 * (k % lanes) + k / lanes);

    let mode = |place: usize| place.reverse_bits() >> (usize::BITS - r.ilog2());
    let energies: Vec<f64> = (0..axes * r)
        .map(|k| dynamics.energy(k / r, mode(k % r), r))
        .collect();
    let mut factors = Factors {
        resolution: r,
        axes,
        transform: Transform::new(r),
        cosines: energies.clone(),
        sines: energies.clone(),
    };

    let threads = if points < FEWEST_SHARED_POINTS {
        1
    } else {
        rayon::current_num_threads()
    };
    // A slab holds whole lines of every axis but the slowest, and enough of them to fill the lanes.
    let row = points / r;
    let slab = (points / r).max(r * lanes);
    let share = (points / slab).div_ceil(threads) * slab;
    let width = (row / lanes).div_ceil(threads) * lanes;
    let mut buffers = vec![vec![0.0; 2 * lanes * (r + 1)]; threads];
    for (potential_time, kinetic_time) in dynamics.stages() {
        vectors.dispatch(Phases {
            factors: &mut factors,
            energies: &energies,
            time: kinetic_time.unwrap_or(0.0),
        });
        let run = |(work, buffer): (Work, &mut Vec<f64>)| {
            vectors.dispatch(Kernel {
                work,
                factors: &factors,
                buffer,
            })
        };
        let turns = -potential_time / TAU;
        let moves = kinetic_time.is_some();
        let slabs = |(state, potential)| Work::Slabs {
            state,
            potential,
            slab,
            turns,
            moves,
        };
        if threads == 1 {
            run((slabs((&mut *state, dynamics.potential)), &mut buffers[0]));
        } else {
            state
                .par_chunks_mut(2 * share)
                .zip(dynamics.potential.par_chunks(share))
                .map(slabs)
                .zip(&mut buffers)
                .for_each(run);
        }
        if moves && threads == 1 {
            run((Work::Slowest(state), &mut buffers[0]));
        } else if moves {
            let mut shares: Vec<Vec<_>> = (0..row.div_ceil(width))
                .map(|_| Vec::with_capacity(r))
                .collect();
            for row in state.chunks_exact_mut(2 * row) {
                shares
                    .iter_mut()
                    .zip(row.chunks_mut(2 * width))
                    .for_each(|(share, part)| share.push(part));
            }
            shares
                .into_par_iter()
                .map(Work::Rows)
                .zip(&mut buffers)
                .for_each(run);
        }
    }
    reorder(state, 2 * lanes, |k| k % 2 * lanes + k / 2);
}

/// Sets the modes' phases for this time.
struct Phases<'a> {
    factors: &'a mut Factors,
    energies: &'a [f64],
    time: f64,
}

impl WithSimd for Phases<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        align_the_stack();
        let scale = simd.splat_f64s((self.factors.resolution as f64).recip());
        let cosines = S::as_mut_simd_f64s(&mut self.factors.cosines).0;
        let sines = S::as_mut_simd_f64s(&mut self.factors.sines).0;
        for ((cos, sin), &energy) in cosines
            .iter_mut()
            .zip(sines)
            .zip(S::as_simd_f64s(self.energies).0)
        {
            let [phase] = f64::phasors(simd, [simd.mul_f64s(energy, simd.splat_f64s(-self.time))]);
            *cos = simd.mul_f64s(phase[0], scale);
            *sin = simd.mul_f64s(phase[1], scale);
        }
    }
}

/// One thread's part of a step. The state alternates vectors of real and of imaginary parts.
enum Work<'a> {
    /// The potential, and then, if it `moves`, every axis but the slowest.
    Slabs {
        state: &'a mut [f64],
        potential: &'a [f64],
        slab: usize,
        turns: f64,
        moves: bool,
    },
    /// The slowest axis of the whole state, or of the same part of every row.
    Slowest(&'a mut [f64]),
    Rows(Vec<&'a mut [f64]>),
}

struct Kernel<'a> {
    work: Work<'a>,
    factors: &'a Factors,
    buffer: &'a mut [f64],
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        align_the_stack();
        let factors = self.factors;
        let lanes = S::F64_LANES;
        let start = self.buffer.as_ptr().align_offset(8 * lanes).min(lanes);
        let line = vectors::<S>(&mut self.buffer[start..][..2 * lanes * factors.resolution]);
        match self.work {
            Work::Slabs {
                state,
                potential,
                slab,
                turns,
                moves,
            } => {
                for (state, potential) in state
                    .chunks_exact_mut(2 * slab)
                    .zip(potential.chunks_exact(slab))
                {
                    let state = vectors::<S>(state);
                    let values = S::as_simd_f64s(potential).0.as_chunks::<4>().0;
                    for (entries, mut values) in state
                        .as_chunks_mut::<4>()
                        .0
                        .iter_mut()
                        .zip(values.iter().copied())
                    {
                        for value in &mut values {
                            *value = simd.mul_f64s(*value, simd.splat_f64s(turns));
                        }
                        let phases = f64::phasors(simd, values);
                        for k in 0..4 {
                            entries[k] = f64::times(simd, entries[k], phases[k]);
                        }
                    }
                    if moves {
                        factors.along_inner_axes(simd, state, line);
                    }
                }
            }
            Work::Slowest(state) => {
                factors.along(simd, vectors::<S>(state), factors.axes - 1, line)
            }
            Work::Rows(rows) => {
                let mut rows: Vec<_> = rows.into_iter().map(vectors::<S>).collect();
                for column in 0..rows[0].len() {
                    for (entry, row) in line.iter_mut().zip(&rows) {
                        *entry = row[column];
                    }
                    factors.propagate(simd, line, factors.axes - 1);
                    for (entry, row) in line.iter().zip(&mut rows) {
                        row[column] = *entry;
                    }
                }
            }
        }
    }
}

/// Permutes each group of `size` numbers, so that place k takes the one from `source(k)`.
fn reorder(numbers: &mut [f64], size: usize, source: impl Fn(usize) -> usize) {
    let mut copy = vec![0.0; size];
    for group in numbers.chunks_exact_mut(size) {
        copy.copy_from_slice(group);
        group
            .iter_mut()
            .enumerate()
            .for_each(|(k, number)| *number = copy[source(k)]);
    }
}

#[inline(always)]
fn vectors<S: Simd>(numbers: &mut [f64]) -> &mut [Complexes<S>] {
    bytemuck::cast_slice_mut(numbers)
}

#[inline(always)]
fn copy_transposed<S: Simd>(
    from: &[Complexes<S>],
    from_stride: usize,
    to: &mut [Complexes<S>],
    to_stride: usize,
) {
    let mut re = [from[0][0]; 8];
    let mut im = [from[0][1]; 8];
    for k in 1..S::F64_LANES {
        [re[k], im[k]] = from[k * from_stride];
    }
    transpose::<S>(&mut re);
    transpose::<S>(&mut im);
    for k in 0..S::F64_LANES {
        to[k * to_stride] = [re[k], im[k]];
    }
}

impl Factors {
    /// Every axis but the slowest.
    #[inline(always)]
    fn along_inner_axes<S: Simd>(
        &self,
        simd: S,
        state: &mut [Complexes<S>],
        line: &mut [Complexes<S>],
    ) {
        let r = self.resolution;
        let lanes = S::F64_LANES;
        // The fastest axis lies along the lanes, so squares of it are transposed on the way.
        for lines in state.chunks_exact_mut(r) {
            let row = r / lanes;
            for (block, square) in line.chunks_exact_mut(lanes).enumerate() {
                copy_transposed::<S>(&lines[block..], row, square, 1);
            }
            self.propagate(simd, line, 0);
            for (block, square) in line.chunks_exact(lanes).enumerate() {
                copy_transposed::<S>(square, 1, &mut lines[block..], row);
            }
        }
        for axis in 1..self.axes - 1 {
            self.along(simd, state, axis, line);
        }
    }

    #[inline(always)]
    fn along<S: Simd>(
        &self,
        simd: S,
        state: &mut [Complexes<S>],
        axis: usize,
        line: &mut [Complexes<S>],
    ) {
        let stride = self.resolution.pow(axis as u32) / S::F64_LANES;
        for block in state.chunks_exact_mut(stride * self.resolution) {
            if stride == 1 {
                self.propagate(simd, block, axis);
                continue;
            }
            for column in 0..stride {
                for (k, entry) in line.iter_mut().enumerate() {
                    *entry = block[k * stride + column];
                }
                self.propagate(simd, line, axis);
                for (k, entry) in line.iter().enumerate() {
                    block[k * stride + column] = *entry;
                }
            }
        }
    }

    /// Takes a line to its Fourier modes, gives them their phases, and takes it back.
    #[inline(always)]
    fn propagate<S: Simd>(&self, simd: S, line: &mut [Complexes<S>], axis: usize) {
        let first = axis * self.resolution;
        self.transform
            .filter(simd, line, &self.cosines[first..], &self.sines[first..]);
    }
}
