//! Lists the candidates `x = alpha b1 + beta b2` for the top-left entry, by rising T count.
//!
//! `beta` picks a line across the segment, and the exact chords of that line in the segment and in
//! the twin disc bound `alpha`. For hard angles the points crowd onto a few lines; cutting each
//! line exactly keeps those as quick as the rest.

use super::integer::{Int128, Integer};
use super::lattice::{Segment, Vector, reduced_basis};
use super::level::SearchLevel;
use super::norm::complete_column;
use super::ring::{Omega, RootTwo};
use super::rotation::{Constants, TargetRotation, round};
use ruint::Uint;
use std::f64::consts::SQRT_2;

/// Caps on a crowded grid. Passing over points can cost a T gate, never accuracy.
const ROWS_EACH_SIDE: f64 = 1024.0;
const COLUMNS_EACH_SIDE: f64 = 16.0;
const CANDIDATES_PER_LINE: usize = 4096;

/// Which of the segment's candidates are wanted, by the sign of `Im(u conj z)`.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Either,
    Under,
    Over,
}

impl Side {
    /// The interval across the region, in units of half its width.
    fn across(self) -> Interval {
        match self {
            Self::Either => Interval(-1.0, 1.0),
            Self::Under => Interval(-1.0, 0.0),
            Self::Over => Interval(0.0, 1.0),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Interval(pub(super) f64, pub(super) f64);

impl Interval {
    fn around(middle: f64, half: f64) -> Self {
        Self(middle - half, middle + half)
    }

    /// Where `a x^2 + b x + c <= 0`, for positive `a` however small.
    fn below_zero(a: f64, b: f64, c: f64) -> Option<Self> {
        let discriminant = b * b - 4.0 * a * c;
        let q = -0.5 * (b + discriminant.sqrt().copysign(b));
        (discriminant > 0.0).then(|| Self((q / a).min(c / q), (q / a).max(c / q)))
    }

    pub(super) fn scaled(self, by: f64) -> Self {
        Self(self.0 * by, self.1 * by)
    }

    /// The `x` of it for which `start + x step` lies within `bounds`.
    fn cut(self, start: f64, step: f64, bounds: Self) -> Self {
        let [a, b] = [bounds.0, bounds.1].map(|bound| (bound - start) / step);
        Self(self.0.max(a.min(b)), self.1.min(a.max(b)))
    }

    /// Its integers, at most `each_side` from the middle.
    fn integers(self, each_side: f64) -> std::ops::RangeInclusive<i64> {
        let middle = (self.0 + self.1) / 2.0;
        let [low, high] = [
            self.0.max(middle - each_side),
            self.1.min(middle + each_side),
        ];
        // `ceil` and `floor` are library calls on the oldest processors that the build serves.
        let [first, last] = [low as i64, high as i64];
        first.saturating_add(((first as f64) < low).into())
            ..=last.saturating_sub(((last as f64) > high).into())
    }
}

/// A real point `(p, q)` of the plane of `p + q sqrt 2`, as the nearest integers and the rest.
struct Centre([(Int128, f64); 2]);

impl Centre {
    /// The elements whose value and twin value lie in these intervals about the centre, each with
    /// those two offsets.
    fn grid(
        self,
        value: Interval,
        twin: Interval,
    ) -> impl Iterator<Item = (RootTwo<Int128>, f64, f64)> {
        let [(p, p_rest), (q, q_rest)] = self.0;
        let rows = Interval(value.0 - twin.1, value.1 - twin.0).scaled(SQRT_2 / 4.0);
        Interval(rows.0 + q_rest, rows.1 + q_rest)
            .integers(ROWS_EACH_SIDE)
            .flat_map(move |row| {
                let y = (row as f64 - q_rest) * SQRT_2;
                let columns = Interval(
                    (value.0 - y).max(twin.0 + y) + p_rest,
                    (value.1 - y).min(twin.1 + y) + p_rest,
                );
                columns.integers(COLUMNS_EACH_SIDE).map(move |column| {
                    let x = column as f64 - p_rest;
                    (
                        RootTwo(p + Int128::of(column.into()), q + Int128::of(row.into())),
                        x + y,
                        x - y,
                    )
                })
            })
    }
}

/// The elements of `Z[sqrt 2]` whose value and twin value lie in these intervals, which are of a size.
pub(super) fn elements_within(
    value: Interval,
    twin: Interval,
) -> impl Iterator<Item = RootTwo<Int128>> {
    Centre([(Int128::of(0), 0.0); 2])
        .grid(value, twin)
        .map(|(element, ..)| element)
}

pub(super) struct LatticeSearch<const BITS: usize, const LIMBS: usize> {
    segment: Segment,
    basis: [Vector; 2],
    /// For even and odd levels, `alpha` and `beta` of the segment's tip at exponent 0, each also
    /// times `sqrt 2`. Higher exponents are shifts of these.
    tips: [[[Uint<BITS, LIMBS>; 2]; 2]; 2],
    most_t_gates: usize,
}

impl<const BITS: usize, const LIMBS: usize> LatticeSearch<BITS, LIMBS> {
    pub(super) fn new(
        constants: &Constants<BITS, LIMBS>,
        frame: &TargetRotation<BITS, LIMBS>,
        segment: Segment,
    ) -> Self {
        let basis = reduced_basis(frame, segment);
        let [first, second] = basis.map(|vector| vector.exact);
        // Cramer's rule. The determinant is a unit over sqrt 2, so the dual basis is integral.
        let unit = (first.conjugate() * second).imaginary_root_two();
        let inverse = unit.twin() * RootTwo(Int128::of(0), unit.norm());
        let duals = [
            second.scaled(inverse),
            first.times_omega_power(4).scaled(inverse),
        ];
        let tip = |frame: &TargetRotation<BITS, LIMBS>| {
            duals.map(|dual| [frame.across(dual), frame.across(dual.times_root_two())])
        };
        Self {
            segment,
            basis,
            tips: [tip(frame), tip(&frame.scaled(constants.delta_modulus))],
            // The hardest angles need two T gates for each bit of the segment's thinness, and a few more.
            most_t_gates: (-2.0 * segment.depth.min(segment.half_width).log2()) as usize + 48,
        }
    }

    /// Below these a line holds far less than one point on average. The rare points there come up in
    /// the first two levels as multiples of sqrt 2; later multiples are repeats.
    pub(super) fn t_counts(&self) -> std::ops::RangeInclusive<usize> {
        let first = &self.basis[0];
        let fewest = (first.value.norm_sqr() * first.twin.norm_sqr()).log2() - 8.0;
        fewest.max(0.0) as usize..=self.most_t_gates
    }

    /// The unit columns of this T count whose top entry lies on this side of the segment.
    pub(super) fn columns(
        &self,
        t_count: usize,
        side: Side,
    ) -> impl Iterator<Item = [Omega<Int128>; 2]> {
        let level = SearchLevel::of_t_count(t_count);
        let takes_multiples = t_count < self.t_counts().start() + 2;
        let on_line = move |(beta, offset, twin_offset)| {
            let (chord, twin_chord) = self.chords(level, side, offset, twin_offset)?;
            let origin = self.basis[1].exact.scaled(beta);
            let points = self
                .centre(level, 0)
                .grid(chord, twin_chord)
                .take(CANDIDATES_PER_LINE);
            Some(points.map(move |(alpha, ..)| origin + self.basis[0].exact.scaled(alpha)))
        };
        self.lines(level)
            .filter_map(on_line)
            .flatten()
            .filter(move |x| takes_multiples || !x.divisible_by_root_two())
            .filter_map(move |x| {
                Some([
                    x,
                    complete_column(x, level, self.segment.largest_other_entry())?,
                ])
            })
    }

    /// Coordinate `axis` of the point with the segment's tip as its value and 0 as its twin.
    fn centre(&self, level: SearchLevel, axis: usize) -> Centre {
        let [plain, times_root_two] = self.tips[usize::from(level.odd)][axis];
        let (value, times_root_two) = match level.exponent % 2 {
            0 => (plain, times_root_two),
            _ => (times_root_two, plain << 1),
        };
        let shift = level.exponent / 2;
        Centre([
            round((value << shift) >> 1),
            round((times_root_two << shift) >> 2),
        ])
    }

    /// The lines that meet the box around the segment and, as twins, the disc.
    fn lines(&self, level: SearchLevel) -> impl Iterator<Item = (RootTwo<Int128>, f64, f64)> {
        let [first, second] = &self.basis;
        let (radius, twin_radius) = level.radii();
        let scale = radius / (first.value.conj() * second.value).im;
        let twin_scale = twin_radius / (first.twin.conj() * second.twin).im;
        self.centre(level, 1).grid(
            Interval::around(first.value.im * scale, first.value.l1_norm() * scale.abs()),
            Interval::around(0.0, first.twin.norm_sqr().sqrt() * twin_scale.abs()),
        )
    }

    /// The offsets of `alpha` that keep a line inside the segment, and its twin inside the disc.
    fn chords(
        &self,
        level: SearchLevel,
        side: Side,
        offset: f64,
        twin_offset: f64,
    ) -> Option<(Interval, Interval)> {
        let [first, second] = &self.basis;
        let (radius, twin_radius) = level.radii();

        // From the tip, the disc is `across_weight im^2 + along_weight re^2 + re <= 0`.
        let start = second.value * (offset / radius);
        let step = first.value;
        let across_weight = self.segment.half_width.powi(2) / self.segment.depth;
        let along_weight = self.segment.depth / 4.0;
        let chord = Interval::below_zero(
            across_weight * step.im * step.im + along_weight * step.re * step.re,
            2.0 * (across_weight * start.im * step.im + along_weight * start.re * step.re)
                + step.re,
            across_weight * start.im * start.im + along_weight * start.re * start.re + start.re,
        )?;
        // The segment's straight side is `re = -2`.
        let chord = chord
            .cut(start.re, step.re, Interval(-2.0, f64::INFINITY))
            .cut(start.im, step.im, side.across());

        let start = second.twin * (twin_offset / twin_radius);
        let step = first.twin;
        let twin_chord = Interval::below_zero(
            step.norm_sqr(),
            2.0 * (start * step.conj()).re,
            start.norm_sqr() - 1.0,
        )?;
        (chord.0 <= chord.1).then(|| (chord.scaled(radius), twin_chord.scaled(twin_radius)))
    }
}
