//! The split step on any grid, through `rustfft`.

use super::{Dynamics, FEWEST_SHARED_POINTS};
use crate::support::vector::{Real, align_the_stack};
use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd, bytemuck};
use rayon::prelude::*;
use rustfft::FftPlanner;
use std::f64::consts::TAU;

pub(super) fn evolve(amplitudes: &mut [Complex64], r: usize, dynamics: &Dynamics, vectors: Arch) {
    let mut planner = FftPlanner::new();
    let forward = planner.plan_fft_forward(r);
    let inverse = planner.plan_fft_inverse(r);
    let energies = |axis| {
        (0..r)
            .map(|mode| dynamics.energy(axis, mode, r))
            .collect::<Vec<_>>()
    };
    let energies: Vec<_> = (0..dynamics.lengths.len()).map(energies).collect();
    let batch = (FEWEST_SHARED_POINTS / 2).next_multiple_of(r);
    let lines = amplitudes.len() / r;
    let mut turned = vec![Complex64::ZERO; amplitudes.len()];
    let mut phases = vec![Complex64::ZERO; r];
    for (potential_time, kinetic_time) in dynamics.stages() {
        amplitudes
            .par_chunks_mut(batch)
            .zip(dynamics.potential.par_chunks(batch))
            .for_each(|(amplitudes, values)| {
                vectors.dispatch(Rotate {
                    amplitudes,
                    values,
                    turns: -potential_time / TAU,
                });
            });
        let Some(time) = kinetic_time else { return };
        // Each round makes the slowest axis the fastest and acts on it, so all come round in turn.
        for values in energies.iter().rev() {
            phases.fill((r as f64).recip().into());
            vectors.dispatch(Rotate {
                amplitudes: &mut phases,
                values,
                turns: -time,
            });
            turned
                .par_chunks_mut(batch)
                .enumerate()
                .for_each(|(index, batch_lines)| {
                    for (line, entries) in
                        (index * batch / r..).zip(batch_lines.chunks_exact_mut(r))
                    {
                        entries
                            .iter_mut()
                            .enumerate()
                            .for_each(|(k, entry)| *entry = amplitudes[k * lines + line]);
                    }
                    forward.process(batch_lines);
                    for entries in batch_lines.chunks_exact_mut(r) {
                        entries
                            .iter_mut()
                            .zip(&phases)
                            .for_each(|(entry, phase)| *entry *= phase);
                    }
                    inverse.process(batch_lines);
                });
            amplitudes.copy_from_slice(&turned);
        }
    }
}

/// Multiplies each amplitude by `exp(2 pi i turns value)`.
struct Rotate<'a> {
    amplitudes: &'a mut [Complex64],
    values: &'a [f64],
    turns: f64,
}

impl WithSimd for Rotate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        align_the_stack();
        for (amplitudes, values) in self
            .amplitudes
            .chunks_mut(S::F64_LANES)
            .zip(self.values.chunks(S::F64_LANES))
        {
            let phases = f64::phasors(
                simd,
                [simd.mul_f64s(simd.partial_load_f64s(values), simd.splat_f64s(self.turns))],
            );
            let (cosines, sines) = bytemuck::cast_slice::<_, f64>(&phases).split_at(S::F64_LANES);
            for ((amplitude, &cos), &sin) in amplitudes.iter_mut().zip(cosines).zip(sines) {
                *amplitude *= Complex64::new(cos, sin);
            }
        }
    }
}
