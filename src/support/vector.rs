//! Vector arithmetic that the simulator and the solver share. It is generic over the vector width,
//! and is inlined into whichever kernel `pulp` picks at run time.

use pulp::Simd;
use pulp::bytemuck::Pod;
use std::f64::consts::FRAC_PI_2;

pub(crate) const CACHE_LINE: usize = 64;

/// A vector of real parts and one of imaginary parts.
pub(crate) type Complexes<S, T = f64> = [<T as Real>::Vector<S>; 2];

/// `(pi / 2)^n / n!`, with the sign that it has in the cosine or the sine.
const SERIES: [f64; 18] = {
    let mut series = [1.0; 18];
    let mut n = 1;
    while n < series.len() {
        series[n] = series[n - 1] * FRAC_PI_2 / n as f64 * if n % 2 == 0 { -1.0 } else { 1.0 };
        n += 1;
    }
    series
};

/// Runs plain loops as compiled for the processor's widest vectors. The work must be inlined into the closure.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            align_the_stack();
            work()
        },
    )
}

/// Aligns the calling kernel's stack frame to a cache line. Otherwise the vectors that the compiler keeps on the stack
/// straddle two lines, and a kernel with more values than registers takes up to 1.7 times as long.
#[inline(always)]
pub(crate) fn align_the_stack() {
    #[repr(align(64))]
    struct CacheLine {
        _first_byte: u8,
    }
    std::hint::black_box(&mut CacheLine { _first_byte: 0 });
}

/// A float of either precision, with its vectors.
pub(crate) trait Real: Pod + Default + PartialEq + Into<f64> + Send + Sync {
    type Vector<S: Simd>: Pod;
    /// Adding this and taking it away rounds to a whole number.
    const ROUNDER: f64;
    /// How many terms of `SERIES` its precision needs.
    const TERMS: usize;

    fn of(value: f64) -> Self;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn add<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn sub<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn mul<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    /// `sum + a b`.
    fn mul_add<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        sum: Self::Vector<S>,
    ) -> Self::Vector<S>;
    /// `sum - a b`.
    fn mul_sub<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        sum: Self::Vector<S>,
    ) -> Self::Vector<S>;

    #[inline(always)]
    fn times<S: Simd>(
        simd: S,
        [a, b]: Complexes<S, Self>,
        [c, d]: Complexes<S, Self>,
    ) -> Complexes<S, Self> {
        [
            Self::mul_sub(simd, b, d, Self::mul(simd, a, c)),
            Self::mul_add(simd, a, d, Self::mul(simd, b, c)),
        ]
    }

    /// `exp(2 pi i turns)`: Taylor series at a quarter of the angle, squared twice. For turns under a third
    /// of `ROUNDER`. Several are taken side by side, since one alone waits on its own long chain of products.
    #[inline(always)]
    fn phasors<S: Simd, const N: usize>(
        simd: S,
        turns: [Self::Vector<S>; N],
    ) -> [Complexes<S, Self>; N] {
        let rounder = Self::splat(simd, Self::of(Self::ROUNDER));
        let mut x = turns;
        let mut squares = turns;
        for k in 0..N {
            x[k] = Self::sub(
                simd,
                turns[k],
                Self::sub(simd, Self::add(simd, turns[k], rounder), rounder),
            );
            squares[k] = Self::mul(simd, x[k], x[k]);
        }
        let last = [
            Self::splat(simd, Self::of(SERIES[Self::TERMS - 2])),
            Self::splat(simd, Self::of(SERIES[Self::TERMS - 1])),
        ];
        let mut results = [last; N];
        for n in (0..Self::TERMS / 2 - 1).rev() {
            for ([cos, sin], &square) in results.iter_mut().zip(&squares) {
                *cos = Self::mul_add(
                    simd,
                    *cos,
                    square,
                    Self::splat(simd, Self::of(SERIES[2 * n])),
                );
                *sin = Self::mul_add(
                    simd,
                    *sin,
                    square,
                    Self::splat(simd, Self::of(SERIES[2 * n + 1])),
                );
            }
        }
        for ([_, sin], &x) in results.iter_mut().zip(&x) {
            *sin = Self::mul(simd, *sin, x);
        }
        for _ in 0..2 {
            for [cos, sin] in &mut results {
                (*cos, *sin) = (
                    Self::mul_sub(simd, *sin, *sin, Self::mul(simd, *cos, *cos)),
                    Self::mul(simd, Self::add(simd, *sin, *sin), *cos),
                );
            }
        }
        results
    }
}

macro_rules! real {
    ($float:ty, $vector:ident, $terms:literal, $splat:ident, $($name:ident($($argument:ident),*) = $method:ident),*) => {
        impl Real for $float {
            type Vector<S: Simd> = S::$vector;
            const ROUNDER: f64 = (3u64 << (<$float>::MANTISSA_DIGITS - 2)) as f64;
            const TERMS: usize = $terms;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }

            $(
                #[inline(always)]
                fn $name<S: Simd>(simd: S, $($argument: S::$vector),*) -> S::$vector {
                    simd.$method($($argument),*)
                }
            )*
        }
    };
}

real!(
    f64,
    f64s,
    18,
    splat_f64s,
    add(a, b) = add_f64s,
    sub(a, b) = sub_f64s,
    mul(a, b) = mul_f64s,
    mul_add(a, b, sum) = mul_add_e_f64s,
    mul_sub(a, b, sum) = negate_mul_add_e_f64s
);
real!(
    f32,
    f32s,
    10,
    splat_f32s,
    add(a, b) = add_f32s,
    sub(a, b) = sub_f32s,
    mul(a, b) = mul_f32s,
    mul_add(a, b, sum) = mul_add_e_f32s,
    mul_sub(a, b, sum) = negate_mul_add_e_f32s
);

/// Transposes the square in the first `S::F64_LANES` vectors.
#[inline(always)]
pub(crate) fn transpose<S: Simd>(rows: &mut [S::f64s; 8]) {
    let lanes = S::F64_LANES;
    #[cfg(target_arch = "x86_64")]
    {
        use pulp::bytemuck::cast;
        use std::arch::x86_64::*;
        macro_rules! exchange {
            ($stride:literal, |$a:ident, $b:ident| $low:expr, $high:expr) => {
                for row in 0..lanes {
                    if row & $stride == 0 {
                        let $a = cast(rows[row]);
                        let $b = cast(rows[row | $stride]);
                        (rows[row], rows[row | $stride]) = (cast($low), cast($high));
                    }
                }
            };
        }
        if lanes == 8 {
            // SAFETY: `pulp::Arch` gives vectors of eight doubles only where the processor has AVX-512.
            unsafe {
                let low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
                let high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
                exchange!(1, |a, b| _mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
                exchange!(
                    2,
                    |a, b| _mm512_permutex2var_pd(a, low, b),
                    _mm512_permutex2var_pd(a, high, b)
                );
                exchange!(
                    4,
                    |a, b| _mm512_shuffle_f64x2::<0x44>(a, b),
                    _mm512_shuffle_f64x2::<0xee>(a, b)
                );
            }
            return;
        }
        if lanes == 4 {
            // SAFETY: `pulp::Arch` gives vectors of four doubles only where the processor has AVX2.
            unsafe {
                exchange!(1, |a, b| _mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
                exchange!(
                    2,
                    |a, b| _mm256_permute2f128_pd::<0x20>(a, b),
                    _mm256_permute2f128_pd::<0x31>(a, b)
                );
            }
            return;
        }
    }
    let entries: &mut [f64] = pulp::bytemuck::cast_slice_mut(rows);
    for row in 0..lanes {
        (0..row).for_each(|column| entries.swap(row * lanes + column, column * lanes + row));
    }
}

/// Every vector width that this processor has.
/// Asks for memory that will soon be read, where the processor cannot foresee it.
#[inline(always)]
pub(crate) fn prefetch<T>(place: *const T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing, and every x86-64 has it.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(place.cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// Prefetches every cache line that holds one of these bytes.
#[inline(always)]
pub(crate) fn prefetch_bytes(first: *const u8, length: usize) {
    let skipped = first.addr() % CACHE_LINE;
    for offset in (0..skipped + length).step_by(CACHE_LINE) {
        prefetch(first.wrapping_add(offset).wrapping_sub(skipped));
    }
}

#[inline(always)]
pub(crate) fn prefetch_all<T>(values: &[T]) {
    prefetch_bytes(values.as_ptr().cast(), size_of_val(values));
}

#[cfg(test)]
pub(crate) fn every_width() -> Vec<pulp::Arch> {
    let mut widths = vec![pulp::Arch::Scalar, pulp::Arch::new()];
    #[cfg(target_arch = "x86_64")]
    widths.extend(pulp::x86::V3::try_new().map(pulp::Arch::V3));
    widths
}
