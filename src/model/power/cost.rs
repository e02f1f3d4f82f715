//! A generator's cost per hour, as a function of its output in MW or MVAr.

use crate::model::problem::Node;
use crate::support::wide::{Scalar, Wide, narrow, wide};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum CostCurve {
    /// Coefficients from the constant upward.
    Polynomial(Vec<f64>),
    /// A curve through at least two `[output, cost]` points with rising outputs. The end segments are extended.
    Piecewise(Vec<[f64; 2]>),
    /// The highest of the lines through these pairs of points.
    HighestLine(Vec<[[f64; 2]; 2]>),
}

/// The term `rise * max(0, x - at)` of a cost.
pub(super) struct Corner {
    pub(super) at: f64,
    pub(super) rise: f64,
}

impl Corner {
    pub(super) fn total(corners: &[Self], output: f64) -> f64 {
        corners
            .iter()
            .map(|corner| corner.rise * (output - corner.at).max(0.0))
            .sum()
    }
}

fn on_line<T: Scalar>(points: [[f64; 2]; 2], output: T) -> T {
    let [[x0, y0], [x1, y1]] = points.map(|point| point.map(T::from));
    y0 + (y1 - y0) * (output - x0) / (x1 - x0)
}

fn slope(points: [[f64; 2]; 2]) -> Wide {
    on_line(points, Wide::ONE) - on_line(points, Wide::ZERO)
}

impl CostCurve {
    pub(super) fn at<T: Scalar>(&self, output: T) -> T {
        match self {
            Self::Polynomial(coefficients) => coefficients
                .iter()
                .rev()
                .fold(T::zero(), |sum, &c| sum * output + c.into()),
            Self::Piecewise(points) => {
                let end = points
                    .partition_point(|point| T::from(point[0]) < output)
                    .clamp(1, points.len() - 1);
                on_line([points[end - 1], points[end]], output)
            }
            Self::HighestLine(segments) => {
                let costs = segments.iter().map(|&segment| on_line(segment, output));
                costs.fold(
                    f64::MIN.into(),
                    |most, cost| if cost > most { cost } else { most },
                )
            }
        }
    }

    /// The cost of one more MW or MVAr.
    pub(super) fn slope_at(&self, output: f64) -> f64 {
        let of_segment = |[from, to]: [[f64; 2]; 2]| (to[1] - from[1]) / (to[0] - from[0]);
        match self {
            Self::Polynomial(coefficients) => {
                let terms = coefficients.iter().enumerate().skip(1).rev();
                terms.fold(0.0, |sum, (power, c)| sum * output + power as f64 * c)
            }
            Self::Piecewise(points) => {
                let end = points
                    .partition_point(|point| point[0] < output)
                    .clamp(1, points.len() - 1);
                of_segment([points[end - 1], points[end]])
            }
            Self::HighestLine(segments) => {
                let highest = segments
                    .iter()
                    .max_by(|&&a, &&b| on_line(a, output).total_cmp(&on_line(b, output)));
                highest.map_or(0.0, |&segment| of_segment(segment))
            }
        }
    }

    /// The second derivative, away from any corner.
    pub(super) fn curvature_at(&self, output: f64) -> f64 {
        let Self::Polynomial(coefficients) = self else {
            return 0.0;
        };
        let terms = coefficients.iter().enumerate().skip(2).rev();
        terms.fold(0.0, |sum, (power, c)| {
            sum * output + (power * (power - 1)) as f64 * c
        })
    }

    pub(super) fn is_constant(&self) -> bool {
        matches!(self, Self::Polynomial(coefficients) if coefficients.iter().skip(1).all(|&c| c == 0.0))
    }

    /// The same cost, with the highest of some lines given by its corners.
    pub(super) fn through_points(&self) -> Self {
        let Self::HighestLine(segments) = self else {
            return self.clone();
        };
        let envelope = upper_envelope(segments.clone());
        let corners: Vec<f64> = envelope[1..].iter().map(|line| narrow(line.0)).collect();
        let [first, last] =
            [corners.first(), corners.last()].map(|corner| corner.copied().unwrap_or(0.0));
        let reach = 1.0 + first.abs().max(last.abs());
        let mut outputs = [&[first - reach], &corners[..], &[last + reach]].concat();
        // Lines that cross at almost one point leave segments too short to have a slope in doubles.
        outputs.dedup_by(|later, earlier| *later - *earlier < 1e-9 * reach);
        Self::Piecewise(
            outputs
                .into_iter()
                .map(|output| [output, self.at(output)])
                .collect(),
        )
    }

    /// The corners where a piecewise-linear cost grows steeper, for an output in per unit of this base.
    pub(super) fn corners(&self, base: f64) -> Vec<Corner> {
        let Self::Piecewise(points) = self else {
            return Vec::new();
        };
        let slope = |from: [f64; 2], to: [f64; 2]| base * (to[1] - from[1]) / (to[0] - from[0]);
        let corner = |&[left, at, right]: &[[f64; 2]; 3]| Corner {
            at: at[0] / base,
            rise: slope(at, right) - slope(left, at),
        };
        points
            .array_windows()
            .map(corner)
            .filter(|corner| corner.rise > 0.0)
            .collect()
    }

    /// The cost less `rise * max(0, x - at)` for each of its corners. That of a convex curve is a straight line.
    pub(super) fn without_corners(&self, base: f64) -> Self {
        let Self::Piecewise(points) = self else {
            return self.clone();
        };
        let corners = self.corners(base);
        let is_kept = |point: &&[f64; 2]| corners.iter().all(|corner| corner.at != point[0] / base);
        let lowered =
            |&[output, cost]: &[f64; 2]| [output, cost - Corner::total(&corners, output / base)];
        Self::Piecewise(points.iter().filter(is_kept).map(lowered).collect())
    }

    /// The cost for arithmetic, but for a constant. Each kink is one `max(0, x)`.
    pub(super) fn of_node(&self, output: Node) -> Node {
        // Each line that the curve follows, and the output at which it leaves the one before.
        let lines: Vec<(Wide, [[f64; 2]; 2])> = match self {
            Self::Polynomial(coefficients) => {
                let terms = (0..)
                    .zip(coefficients)
                    .map(|(power, &c)| (wide(c), output.clone().power(power)));
                return Node::sum(Wide::ZERO, terms);
            }
            Self::Piecewise(points) => points
                .windows(2)
                .map(|pair| (wide(pair[0][0]), [pair[0], pair[1]]))
                .collect(),
            Self::HighestLine(segments) => upper_envelope(segments.clone()),
        };
        let kinks = lines.windows(2).map(|pair| {
            (
                slope(pair[1].1) - slope(pair[0].1),
                output.clone().plus(-pair[1].0).positive_part(),
            )
        });
        let first = lines.first().map(|line| (slope(line.1), output.clone()));
        Node::sum(Wide::ZERO, first.into_iter().chain(kinks))
    }
}

/// The lines that are highest somewhere, from left to right, each with the output from which it is.
fn upper_envelope(mut lines: Vec<[[f64; 2]; 2]>) -> Vec<(Wide, [[f64; 2]; 2])> {
    let intercept = |line| on_line(line, Wide::ZERO);
    lines.sort_by(|&a, &b| {
        slope(a)
            .total_cmp(&slope(b))
            .then(intercept(b).total_cmp(&intercept(a)))
    });
    lines.dedup_by_key(|line| slope(*line));
    let mut envelope: Vec<(Wide, _)> = Vec::new();
    for line in lines {
        let crossing = |other| (intercept(other) - intercept(line)) / (slope(line) - slope(other));
        while envelope
            .last()
            .is_some_and(|&(start, other)| crossing(other) <= start)
        {
            envelope.pop();
        }
        envelope.push((
            envelope
                .last()
                .map_or(Wide::NEG_INFINITY, |last| crossing(last.1)),
            line,
        ));
    }
    envelope
}
