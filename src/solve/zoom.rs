//! Zoom refinement: each level's box comes from the last one's marginals, and the best point is kept.

use super::Settings;
use super::frame::Frame;
use super::level::{self, Candidate, Density, Level, NotFinite};
use crate::error::{Error, Result};
use crate::problem::{Constrained, Variable, Weight, describe_point};

/// The probability that a marginal's interval must hold.
const KEPT_PROBABILITY: f64 = 0.99;

/// An early round may stop when its box is this small beside the move that it has made.
const LOOSE_SHARE: f64 = 3e-3;

/// In a box this small, so many levels without a gain mean that only rounding is left.
const SMALL_SHARE: f64 = 1e-7;
const MOST_IDLE_LEVELS: usize = 4;

/// A box this small has chosen its basin.
const LOCAL_SHARE: f64 = 0.05;

const SLOWEST_SHRINKING: f64 = 0.6;

/// A valley bends, so a box that is still on its way is tilted again.
const MOST_LEVELS_IN_A_FRAME: usize = 16;

pub(super) struct Zoomed {
    pub(super) point: Vec<f64>,
    /// Each level's grid, and the best point and the evaluations after it.
    pub(super) boxes: Vec<Vec<Variable>>,
    pub(super) trail: Vec<(Vec<f64>, u64)>,
    /// Of the first and of the last level.
    pub(super) densities: [Density; 2],
    /// Whether it stopped short because the multipliers are still moving.
    pub(super) is_loose: bool,
    pub(super) evaluations: u64,
}

/// Minimises the augmented Lagrangian. `previous` is the last round's point, and the largest share of
/// any range by which it had moved.
pub(super) fn search(
    problem: &Constrained,
    weights: &[Weight],
    previous: Option<&(Vec<f64>, f64)>,
    settings: &Settings,
) -> Result<Zoomed> {
    let (r, variables) = (settings.resolution, &problem.variables);
    let run = |frame: &Frame, axes: &[Variable], centre: Option<&[f64]>| {
        let objective = |coordinates: &[f64]| problem.lagrangian(&frame.point(coordinates), weights);
        level::run(&objective, axes, centre, settings).map_err(|NotFinite { point, value }| {
            let place = describe_point(variables, &frame.point(&point));
            Error::input(format!(
                "the objective or a constraint is {value:e} at the grid point {place}; change the bounds"
            ))
        })
    };
    let mut rival =
        previous.map(|(point, _)| Candidate { value: problem.lagrangian(point, weights), point: point.clone() });
    let mut frame = Frame::upright(variables);
    let mut axes: Vec<_> = variables.iter().map(|axis| periodic(axis, axis.lower, axis.upper, r)).collect();
    let mut level = run(&frame, &axes, None)?;
    let (first_density, mut best) = (level.density.clone(), level.found.clone());
    let (mut boxes, mut trail, mut evaluations) = (Vec::new(), Vec::new(), 0);
    let (mut idle, mut in_frame) = (0, 0);
    loop {
        let improved = level.found.value < best.value;
        if improved {
            best = level.found.clone();
        }
        (idle, in_frame) = (if improved { 0 } else { idle + 1 }, in_frame + 1);
        evaluations += level.evaluations;
        boxes.push(frame.hull(&axes));
        let mut point = frame.point(&best.point).to_vec();
        let mut next = match settings.published {
            true => axes.iter().zip(&level.marginals).map(|(axis, marginal)| as_published(axis, marginal)).collect(),
            false => refined(&axes, &frame.domain, &level, &best.point, improved),
        };
        let size = share(next.iter().map(|axis| axis.upper - axis.lower), &frame.domain);
        let is_noise = !settings.published && size < SMALL_SHARE && idle >= MOST_IDLE_LEVELS;
        let mut is_done = is_noise || level.is_flat || next == axes || next.iter().any(|axis| axis.lower >= axis.upper);
        let (is_last, mut is_loose) = (boxes.len() >= settings.zoom, false);
        if let Some((start, moved)) = previous {
            // By now a better basin would have shown. If none has, go on from the last round's point.
            let is_local = rival.is_some() && (is_done || is_last || size < LOCAL_SHARE);
            if is_local || in_frame == MOST_LEVELS_IN_A_FRAME {
                let mut width = size.max(SMALL_SHARE);
                if let Some(rival) = rival.take().filter(|rival| rival.value < best.value) {
                    (point, best.value, width) =
                        (rival.point, rival.value, (4.0 * moved).clamp(SMALL_SHARE, LOCAL_SHARE));
                }
                (frame, best.point) = Frame::about(problem, weights, &point, width);
                let window = |(axis, &x): (&Variable, _)| around(axis, x, width * (axis.upper - axis.lower), r);
                next = frame.domain.iter().zip(&best.point).map(window).collect();
                (is_done, idle, in_frame, evaluations) = (false, 0, 0, evaluations + point.len() as u64 + 2);
            } else if rival.is_none() {
                let distance = share(start.iter().zip(&point).map(|(a, b)| a - b), variables);
                is_loose = size < LOOSE_SHARE * distance && distance > SMALL_SHARE;
            }
        }
        trail.push((point.clone(), evaluations));
        if is_done || is_loose || is_last {
            return Ok(Zoomed {
                point,
                boxes,
                trail,
                densities: [first_density, level.density],
                is_loose,
                evaluations,
            });
        }
        axes = next;
        level = run(&frame, &axes, settings.published.then_some(&best.point))?;
    }
}

/// The largest of these lengths, each as a share of its variable's range.
pub(super) fn share(lengths: impl Iterator<Item = f64>, domain: &[Variable]) -> f64 {
    lengths.zip(domain).map(|(length, axis)| length.abs() / (axis.upper - axis.lower)).fold(0.0, f64::max)
}

/// A periodic grid leaves out its upper end.
fn periodic(axis: &Variable, lower: f64, upper: f64, resolution: usize) -> Variable {
    Variable { name: axis.name.clone(), lower, upper: upper - (upper - lower) / resolution as f64 }
}

/// Grows from the peak toward the likelier side, until it holds enough.
fn interval(marginal: &[f64]) -> [usize; 2] {
    let peak = (0..marginal.len()).rev().max_by(|&a, &b| marginal[a].total_cmp(&marginal[b])).unwrap_or(0);
    let (mut first, mut last, mut held) = (peak, peak, marginal[peak]);
    while held < KEPT_PROBABILITY && last - first + 1 < marginal.len() {
        if last + 1 == marginal.len() || (first > 0 && marginal[first - 1] >= marginal[last + 1]) {
            first -= 1;
            held += marginal[first];
        } else {
            last += 1;
            held += marginal[last];
        }
    }
    [first, last]
}

/// The paper's `[x_l, x_(u+1)]`.
fn as_published(axis: &Variable, marginal: &[f64]) -> Variable {
    let ([first, last], cell) = (interval(marginal), (axis.upper - axis.lower) / (marginal.len() - 1) as f64);
    periodic(axis, axis.lower + first as f64 * cell, axis.lower + (last + 1) as f64 * cell, marginal.len())
}

/// A window about `centre`, slid into the domain. It is never finer than the doubles there.
fn around(domain: &Variable, centre: f64, width: f64, resolution: usize) -> Variable {
    let range = domain.upper - domain.lower;
    let width = width.max(resolution as f64 * f64::EPSILON / 4.0 * centre.abs().max(1e-3 * range)).min(range);
    let lower = (centre - width / 2.0).min(domain.upper - width).max(domain.lower);
    let upper = if centre + width / 2.0 >= domain.upper { domain.upper } else { (lower + width).min(domain.upper) };
    Variable { name: domain.name.clone(), lower, upper }
}

/// The marginals' intervals, padded by a cell and holding the best point. The box always shrinks,
/// unless the best point has just moved to its edge: then it follows that point, and grows.
fn refined(axes: &[Variable], domain: &[Variable], level: &Level, best: &[f64], improved: bool) -> Vec<Variable> {
    let r = level.marginals.first().map_or(2, Vec::len);
    let cell = |k: usize| (axes[k].upper - axes[k].lower) / (r - 1) as f64;
    let is_at_edge = |k: usize| {
        let reach = cell(k) * (r as f64 * 0.1).max(0.5);
        (best[k] - axes[k].lower < reach && axes[k].lower > domain[k].lower)
            || (axes[k].upper - best[k] < reach && axes[k].upper < domain[k].upper)
    };
    let is_moving = improved && (0..axes.len()).any(is_at_edge);
    let next = |k: usize| {
        let width = axes[k].upper - axes[k].lower;
        if is_moving {
            return around(&domain[k], best[k], width * if is_at_edge(k) { 3.0 } else { 1.5 }, r);
        }
        let [first, last] = interval(&level.marginals[k]).map(|index| axes[k].point(index, r));
        let (lower, upper) = (first.min(best[k]) - cell(k), last.max(best[k]) + cell(k));
        let widest = SLOWEST_SHRINKING * width;
        if upper - lower > widest {
            around(&domain[k], best[k], widest, r)
        } else {
            around(&domain[k], lower.midpoint(upper), upper - lower, r)
        }
    };
    (0..axes.len()).map(next).collect()
}
