//! K on one register, as the reference applies it: through the eigenvectors of its matrix between walls, and through a
//! fast Fourier transform on a ring.

use crate::qhd::evolution::Kinetic;
use crate::support::vector::vectorised;
use crate::support::wide::{self, Wide, narrow, whole};
use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::{Fft, FftPlanner};
use smallvec::SmallVec;
use std::sync::Arc;

/// Each thread takes at least this many amplitudes.
pub(super) const SHORTEST_JOB: usize = 2048;

pub(super) struct Modes {
    energies: Vec<f64>,
    change_of_basis: ChangeOfBasis,
}

enum ChangeOfBasis {
    /// Each eigenvector, and for each grid point every eigenvector's value there.
    Vectors {
        by_mode: Vec<Vec<f64>>,
        by_point: Vec<Vec<f64>>,
    },
    Fourier {
        forward: Arc<dyn Fft<f64>>,
        inverse: Arc<dyn Fft<f64>>,
    },
}

/// K's eigenvalue on a ring of so many points, for the mode of this index.
pub(super) fn energy_on_a_ring(mode: usize, points: usize, kinetic: Kinetic) -> Wide {
    let turn = wide::TAU * whole(mode.min(points - mode)) / whole(points);
    whole(points - 1).square()
        * match kinetic {
            Kinetic::Difference => Wide::ONE - turn.cos(),
            Kinetic::Spectral => turn.square().div2(),
        }
}

impl Modes {
    pub(super) fn on_a_ring(points: usize, kinetic: Kinetic) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            energies: (0..points)
                .map(|mode| narrow(energy_on_a_ring(mode, points, kinetic)))
                .collect(),
            change_of_basis: ChangeOfBasis::Fourier {
                forward: planner.plan_fft_forward(points),
                inverse: planner.plan_fft_inverse(points),
            },
        }
    }

    pub(super) fn between_walls(points: usize) -> Self {
        let inverse_h_squared = ((points - 1) as f64).powi(2);
        let entry = |row: usize, column: usize| {
            inverse_h_squared * [1.0, -0.5].get(row.abs_diff(column)).unwrap_or(&0.0)
        };
        let matrix = (0..points).map(|row| (0..points).map(|column| entry(row, column)).collect());
        let (energies, by_mode): (Vec<_>, Vec<_>) =
            eigenpairs(matrix.collect()).into_iter().unzip();
        let by_point = (0..points)
            .map(|k| by_mode.iter().map(|mode| mode[k]).collect())
            .collect();
        Self {
            energies,
            change_of_basis: ChangeOfBasis::Vectors { by_mode, by_point },
        }
    }

    /// The ground state at a grid point, but for a constant factor.
    pub(super) fn lowest_at(&self, point: usize) -> f64 {
        let ChangeOfBasis::Vectors { by_point, .. } = &self.change_of_basis else {
            return 1.0;
        };
        let lowest = by_point[point]
            .iter()
            .zip(&self.energies)
            .min_by(|a, b| a.1.total_cmp(b.1));
        lowest.map_or(1.0, |own| *own.0)
    }

    /// About how many multiplications one amplitude takes.
    pub(super) fn work_at_a_point(&self) -> usize {
        match self.change_of_basis {
            ChangeOfBasis::Vectors { .. } => self.energies.len(),
            ChangeOfBasis::Fourier { .. } => 2 * self.energies.len().ilog2() as usize,
        }
    }

    /// Writes the state after `exp(-i tau K)` on its slowest axis, with that axis as the fastest.
    pub(super) fn evolve_the_slowest_axis(
        &self,
        state: &[Complex64],
        next: &mut [Complex64],
        tau: f64,
    ) {
        let (r, rest) = (self.energies.len(), state.len() / self.energies.len());
        let phases: Vec<_> = self
            .energies
            .iter()
            .map(|energy| Complex64::cis(-tau * energy))
            .collect();
        next.par_chunks_mut(r * SHORTEST_JOB)
            .enumerate()
            .for_each(|(job, lines)| {
                for (others, line) in (job * SHORTEST_JOB..).zip(lines.chunks_exact_mut(r)) {
                    line.iter_mut()
                        .enumerate()
                        .for_each(|(k, own)| *own = state[k * rest + others]);
                }
                match &self.change_of_basis {
                    ChangeOfBasis::Vectors { by_mode, by_point } => {
                        for line in lines.chunks_exact_mut(r) {
                            let overlaps = combine(by_point, line);
                            line.iter_mut()
                                .zip(overlaps.zip(&phases))
                                .for_each(|(own, (overlap, phase))| *own = overlap * phase);
                            let after = combine(by_mode, line);
                            line.iter_mut().zip(after).for_each(|(old, new)| *old = new);
                        }
                    }
                    ChangeOfBasis::Fourier { forward, inverse } => {
                        forward.process(lines);
                        lines
                            .iter_mut()
                            .zip(phases.iter().cycle())
                            .for_each(|(own, phase)| *own *= phase / r as f64);
                        inverse.process(lines);
                    }
                }
            });
    }
}

/// The sum of a square matrix's real rows, each times its weight.
fn combine(rows: &[Vec<f64>], weights: &[Complex64]) -> impl Iterator<Item = Complex64> + use<> {
    let rows = rows.iter();
    let mut re: SmallVec<[f64; 32]> = SmallVec::from_elem(0.0, rows.len());
    let mut im = re.clone();
    let sums = [re.as_mut_slice(), im.as_mut_slice()];
    vectorised(
        #[inline(always)]
        || {
            let [re, im] = sums;
            for (row, weight) in rows.zip(weights) {
                for ((re, im), entry) in re.iter_mut().zip(im.iter_mut()).zip(row) {
                    *re += weight.re * entry;
                    *im += weight.im * entry;
                }
            }
        },
    );
    re.into_iter()
        .zip(im)
        .map(|(re, im)| Complex64::new(re, im))
}

/// The eigenvalues and eigenvectors of a real symmetric matrix, by Jacobi's rotations.
fn eigenpairs(mut matrix: Vec<Vec<f64>>) -> Vec<(f64, Vec<f64>)> {
    let size = matrix.len();
    let mut vectors: Vec<Vec<f64>> = (0..size)
        .map(|row| (0..size).map(|column| f64::from(row == column)).collect())
        .collect();
    let negligible = 1e-18 * matrix[0][0];
    for _sweep in 0..40 {
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if matrix[p][q].abs() <= negligible {
                continue;
            }
            let (sin, cos) =
                (0.5 * (2.0 * matrix[p][q] / (matrix[p][p] - matrix[q][q])).atan()).sin_cos();
            let turn = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for rows in [&mut matrix, &mut vectors] {
                (0..size).for_each(|k| (rows[p][k], rows[q][k]) = turn(rows[p][k], rows[q][k]));
            }
            matrix
                .iter_mut()
                .for_each(|row| (row[p], row[q]) = turn(row[p], row[q]));
            (matrix[p][q], matrix[q][p]) = (0.0, 0.0);
        }
    }
    (0..size).map(|k| matrix[k][k]).zip(vectors).collect()
}
