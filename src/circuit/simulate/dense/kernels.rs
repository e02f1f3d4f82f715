//! The vector kernels. A tile is copied out, worked on, and copied back. One generic body is compiled
//! for each precision, and for AVX-512, for AVX2 with FMA, and for plain floats.

use super::pass::{Kernel, LANE_BITS, Mask, TileSweep, deposit};
use crate::circuit::gates::Matrix;
use crate::support::vector::{CACHE_LINE, Real, align_the_stack, prefetch_bytes};
use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

pub(super) const LANES: usize = 1 << LANE_BITS;

/// Neighbouring amplitudes: their real parts, and then their imaginary ones.
pub(super) type Group<T> = [[T; LANES]; 2];

/// Floats that start on a cache line.
pub(super) struct Aligned<T> {
    floats: Vec<T>,
    start: usize,
}

impl<T: Real> Aligned<T> {
    /// `None` if there is no room for so many zeros.
    pub(super) fn new(length: usize) -> Option<Self> {
        let mut floats = Vec::<T>::new();
        floats.try_reserve_exact(length + CACHE_LINE).ok()?;
        let start = floats.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        prefer_huge_pages(floats.spare_capacity_mut());
        match length < 1 << 20 {
            true => floats.resize(start + length, T::default()),
            false => floats.par_extend(
                rayon::iter::repeat_n(T::default(), start + length).with_min_len(1 << 18),
            ),
        }
        Some(Self { floats, start })
    }

    /// A copy of a list's floats would not start on a cache line.
    pub(super) fn copy(&self) -> Option<Self> {
        let mut copy = Self::new(self.floats.len() - self.start)?;
        copy.groups_mut().copy_from_slice(self.groups());
        Some(copy)
    }

    pub(super) fn groups(&self) -> &[Group<T>] {
        cast_slice(&self.floats[self.start..])
    }

    pub(super) fn groups_mut(&mut self) -> &mut [Group<T>] {
        cast_slice_mut(&mut self.floats[self.start..])
    }
}

/// The state, shared between threads that each work on their own tiles.
#[derive(Clone, Copy)]
struct SharedState<T> {
    start: *mut Group<T>,
    length: usize,
}

// SAFETY: threads reach the state only through `run`, and only at their own tiles' amplitudes.
unsafe impl<T> Sync for SharedState<T> {}

impl<T> SharedState<T> {
    /// # Safety
    /// No other reference to these groups may be alive.
    #[inline(always)]
    unsafe fn run<'a>(self, start: usize, length: usize) -> &'a mut [Group<T>] {
        assert!(start + length <= self.length);
        // SAFETY: the range is within the state, and the caller has it to itself.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(start), length) }
    }

    /// Runs lie too far apart for the processor to foresee them.
    #[inline(always)]
    fn prefetch(self, start: usize, length: usize) {
        prefetch_bytes(
            self.start.wrapping_add(start).cast(),
            length * size_of::<Group<T>>(),
        );
    }
}

/// A tile's runs lie far apart, and on small pages each would miss the address cache.
fn prefer_huge_pages<T>(memory: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = memory.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies within `memory`, and this advice changes none of its contents.
            unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = memory;
}

/// Only the qubits of `live` can be 1 so far, so a tile in which another one is has nothing in it.
pub(super) fn run<T: Real>(pass: &TileSweep, groups: &mut [Group<T>], live: u64, vectors: Arch) {
    let run_length = pass.run_length / LANES;
    let size = pass.runs.len() * run_length;
    let scratch =
        |groups: usize| Aligned::<T>::new(2 * LANES * groups).expect("a tile fits in the cache");
    let has_phases = pass
        .kernels
        .iter()
        .any(|kernel| matches!(kernel, Kernel::Phase(_)));
    let turns_size = if has_phases { size / 2 } else { 0 };
    if pass.outside == 0 {
        let mut turns = scratch(turns_size);
        return vectors.dispatch(Tile {
            pass,
            base: 0,
            groups,
            turns: turns.groups_mut().as_flattened_mut(),
        });
    }
    let state = &SharedState {
        start: groups.as_mut_ptr(),
        length: groups.len(),
    };
    let tiles = 1usize << (pass.outside & live).count_ones();
    let work = |scratch: &mut Aligned<T>, tile: usize| {
        const RUNS_AHEAD: usize = 4;
        let base = deposit(tile, pass.outside & live);
        let (groups, turns) = scratch.groups_mut().split_at_mut(size);
        let exchange = |groups: &mut [Group<T>], copy: fn(&mut [Group<T>], &mut [Group<T>])| {
            for (index, own) in groups.chunks_exact_mut(run_length).enumerate() {
                let start =
                    |index: usize| (base as usize + pass.runs[index % pass.runs.len()]) / LANES;
                state.prefetch(start(index + RUNS_AHEAD), run_length);
                // SAFETY: tiles differ in the qubits outside them, so no two hold the same amplitude.
                copy(own, unsafe { state.run(start(index), run_length) });
            }
        };
        exchange(groups, |own, run| own.copy_from_slice(run));
        vectors.dispatch(Tile {
            pass,
            base,
            groups,
            turns: turns.as_flattened_mut(),
        });
        exchange(groups, |own, run| run.copy_from_slice(own));
    };
    (0..tiles)
        .into_par_iter()
        .with_min_len(tiles.div_ceil(16))
        .for_each_init(|| scratch(size + turns_size), work);
}

struct Tile<'a, T> {
    pass: &'a TileSweep,
    /// The values of the qubits outside the tile.
    base: u64,
    groups: &'a mut [Group<T>],
    turns: &'a mut [[T; LANES]],
}

impl<T: Real> WithSimd for Tile<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        align_the_stack();
        for kernel in &self.pass.kernels {
            match *kernel {
                Kernel::One(place, ref gate) => self.multiply(simd, gate, [0, 1 << place]),
                Kernel::Two([a, b], ref gate) => {
                    self.multiply(simd, gate, [0, 1 << a, 1 << b, 1 << a | 1 << b])
                }
                Kernel::Flip {
                    target,
                    all,
                    parity,
                    odd,
                } => self.flip(target, all, parity, odd),
                Kernel::Phase(ref terms) => {
                    self.sum_phases(simd, terms);
                    self.rotate(simd);
                }
                Kernel::Exchange { lane: 0, place } => self.exchange::<1>(place),
                Kernel::Exchange { lane: 1, place } => self.exchange::<2>(place),
                Kernel::Exchange { lane: 2, place } => self.exchange::<4>(place),
                Kernel::Exchange { place, .. } => self.exchange::<8>(place),
            }
        }
    }
}

#[inline(always)]
fn is_odd(bits: u64) -> bool {
    bits.count_ones() % 2 == 1
}

/// The next number after `index` that is 0 on each bit of `mask`.
#[inline(always)]
fn next_clear_of(index: usize, mask: usize) -> usize {
    ((index | mask) + 1) & !mask
}

/// How many vectors a group's real parts take.
#[inline(always)]
fn vectors_of_lanes<S: Simd, T: Real>() -> usize {
    size_of::<[T; LANES]>() / size_of::<T::Vector<S>>()
}

impl<T: Real> Tile<'_, T> {
    /// Swaps the qubit on one bit of the lanes with the one in a higher place.
    #[inline(always)]
    fn exchange<const BIT: usize>(&mut self, place: usize) {
        let stride = 1 << (place - LANE_BITS);
        for pair in self.groups.chunks_exact_mut(2 * stride) {
            let (lows, highs) = pair.split_at_mut(stride);
            for (low, high) in lows
                .as_flattened_mut()
                .iter_mut()
                .zip(highs.as_flattened_mut())
            {
                let (a, b) = (*low, *high);
                for lane in 0..LANES {
                    low[lane] = if lane & BIT == 0 {
                        a[lane]
                    } else {
                        b[lane ^ BIT]
                    };
                }
                for lane in 0..LANES {
                    high[lane] = if lane & BIT == 0 {
                        a[lane ^ BIT]
                    } else {
                        b[lane]
                    };
                }
            }
        }
    }

    /// Applies a matrix to each set of amplitudes at these offsets. A complex product takes three real
    /// ones: `(a + ib)(x + iy) = a (x + y) - (a + b) y + i (a (x + y) + (b - a) x)`.
    #[inline(always)]
    fn multiply<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        gate: &Matrix<N>,
        offsets: [usize; N],
    ) {
        let imaginary = vectors_of_lanes::<S, T>();
        let offsets = offsets.map(|offset| offset / LANES * 2 * imaginary);
        let weights = gate.0.map(|row| {
            row.map(|entry| {
                [entry.re, entry.re + entry.im, entry.im - entry.re]
                    .map(|weight| T::splat(simd, T::of(weight)))
            })
        });
        let parts: &mut [T::Vector<S>] = cast_slice_mut(self.groups);
        let moved = offsets[N - 1] | imaginary;
        assert!(
            parts.len().is_power_of_two()
                && offsets.iter().all(|offset| offset | moved == moved)
                && moved < parts.len()
        );
        let mut index = 0;
        while index < parts.len() {
            // SAFETY: the index is clear of the bits of `moved`, and both are below the length, which is a power of two.
            let first = unsafe { parts.as_mut_ptr().add(index) };
            let places = offsets.map(|offset| {
                [
                    first.wrapping_add(offset),
                    first.wrapping_add(offset + imaginary),
                ]
            });
            let mut inputs = [[weights[0][0][0]; 3]; N];
            for column in 0..N {
                // SAFETY: these places are within `parts`, as above.
                let [x, y] = unsafe { [*places[column][0], *places[column][1]] };
                inputs[column] = [T::add(simd, x, y), y, x];
            }
            for row in 0..N {
                let mut shared = T::mul(simd, weights[row][0][0], inputs[0][0]);
                for column in 1..N {
                    shared = T::mul_add(simd, weights[row][column][0], inputs[column][0], shared);
                }
                let (mut re, mut im) = (shared, shared);
                for column in 0..N {
                    re = T::mul_sub(simd, weights[row][column][1], inputs[column][1], re);
                    im = T::mul_add(simd, weights[row][column][2], inputs[column][2], im);
                }
                // SAFETY: these places are within `parts`, as above.
                unsafe { (*places[row][0], *places[row][1]) = (re, im) };
            }
            index = next_clear_of(index, moved);
        }
    }

    #[inline(always)]
    fn flip(&mut self, target: usize, all: Mask, parity: Mask, odd: bool) {
        if self.base & all.outside != all.outside {
            return;
        }
        // For even and odd groups, all ones in each 32 bits that swap.
        let odd = odd != is_odd(self.base & parity.outside);
        let words_of_a_lane = size_of::<T>() / size_of::<u32>();
        let swaps = [odd, !odd].map(|odd| -> [u32; 2 * LANES] {
            let swaps = |lane: usize| {
                !lane & all.inside & (LANES - 1) == 0
                    && is_odd((lane & parity.inside & (LANES - 1)) as u64) == odd
            };
            std::array::from_fn(|word| {
                if swaps(word / words_of_a_lane) {
                    u32::MAX
                } else {
                    0
                }
            })
        });
        let stride = 1 << (target - LANE_BITS);
        let (all, parity) = (all.inside / LANES, parity.inside / LANES);
        let mut index = 0;
        while index < self.groups.len() {
            let swaps = &swaps[usize::from(is_odd((index & parity) as u64))];
            let (lows, highs) = self.groups.split_at_mut(index | all | stride);
            for (low, high) in lows[index | all].iter_mut().zip(&mut highs[0]) {
                let words = cast_slice_mut::<T, u32>(low)
                    .iter_mut()
                    .zip(cast_slice_mut::<T, u32>(high));
                for ((low, high), swaps) in words.zip(swaps) {
                    let change = (*low ^ *high) & swaps;
                    (*low, *high) = (*low ^ change, *high ^ change);
                }
            }
            index = next_clear_of(index, all | stride);
        }
    }

    /// Every amplitude's phase, as the Walsh-Hadamard transform of the terms.
    #[inline(always)]
    fn sum_phases<S: Simd>(&mut self, simd: S, terms: &[(Mask, f64)]) {
        self.turns.fill([T::default(); LANES]);
        for of_a_group in terms.chunk_by(|a, b| a.0.inside / LANES == b.0.inside / LANES) {
            let mut sums = [0.0; LANES];
            for &(mask, turns) in of_a_group {
                sums[mask.inside % LANES] += if is_odd(self.base & mask.outside) {
                    -turns
                } else {
                    turns
                };
            }
            for bit in [1, 2, 4, 8] {
                sums = std::array::from_fn(|lane| {
                    if lane & bit == 0 {
                        sums[lane] + sums[lane | bit]
                    } else {
                        sums[lane ^ bit] - sums[lane]
                    }
                });
            }
            // Whole turns would only take up the digits of a single float.
            self.turns[of_a_group[0].0.inside / LANES] =
                sums.map(|sum| T::of(sum - ((sum + f64::ROUNDER) - f64::ROUNDER)));
        }
        let turns: &mut [T::Vector<S>] = cast_slice_mut(self.turns);
        let mut stride = vectors_of_lanes::<S, T>();
        while stride < turns.len() {
            if 8 * stride <= turns.len() {
                butterflies::<S, T, 8>(simd, turns, stride);
                stride *= 8;
            } else {
                butterflies::<S, T, 2>(simd, turns, stride);
                stride *= 2;
            }
        }
    }

    /// Multiplies by `exp(2 pi i turns)`.
    #[inline(always)]
    fn rotate<S: Simd>(&mut self, simd: S) {
        let imaginary = vectors_of_lanes::<S, T>();
        let parts: &mut [T::Vector<S>] = cast_slice_mut(self.groups);
        let turns: &[T::Vector<S>] = cast_slice(self.turns);
        for (chunk, &turns) in turns.as_chunks::<4>().0.iter().enumerate() {
            for (vector, phase) in (4 * chunk..).zip(T::phasors(simd, turns)) {
                let place = vector + vector / imaginary * imaginary;
                [parts[place], parts[place + imaginary]] =
                    T::times(simd, [parts[place], parts[place + imaginary]], phase);
            }
        }
    }
}

/// `log2(N)` levels of the Walsh-Hadamard transform, from `stride` up.
#[inline(always)]
fn butterflies<S: Simd, T: Real, const N: usize>(
    simd: S,
    values: &mut [T::Vector<S>],
    stride: usize,
) {
    let mut index = 0;
    while index < values.len() {
        let mut group = [values[index]; N];
        for k in 1..N {
            group[k] = values[index + k * stride];
        }
        for level in 0..N.ilog2() {
            for low in 0..N {
                let high = low | 1 << level;
                if high != low {
                    (group[low], group[high]) = (
                        T::add(simd, group[low], group[high]),
                        T::sub(simd, group[low], group[high]),
                    );
                }
            }
        }
        for k in 0..N {
            values[index + k * stride] = group[k];
        }
        index = next_clear_of(index, (N - 1) * stride);
    }
}
