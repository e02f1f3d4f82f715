//! The augmented Lagrangian as the loop may know it: values and derivatives at a point that it holds.
//!
//! Every constraint, bound and kink is a row with a range for its multiplier y, and adds
//! `max over y of (y c - (y - lambda)^2 / (2 rho))` (Rockafellar, 1976). For an equality that is
//! `lambda c + (rho / 2) c^2`, and for an inequality the model's usual term.

use crate::model::problem::{
    ConstrainedProblem, Element, OBJECTIVE_ROW, SeparableProblem, Variable, Weight,
};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A bound is a constraint like any other, so a point may pass it, by up to this share of the range.
const OVERSHOOT: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// The least and the most that its multiplier can be.
    pub(crate) prices: [f64; 2],
    /// A change that counts as large.
    pub(crate) size: f64,
    is_bound: bool,
}

impl Row {
    /// Whether it is a bound that the point has passed by nearly as much as it may.
    pub(crate) fn is_overrun(self, value: f64) -> bool {
        self.is_bound && value > 0.9 * OVERSHOOT * self.size
    }

    /// The slope of its penalty, which is also its next multiplier.
    pub(crate) fn price(self, weight: Weight, value: f64) -> f64 {
        (weight.multiplier + weight.rho * value).clamp(self.prices[0], self.prices[1])
    }

    #[inline]
    pub(super) fn penalty(self, weight: Weight, value: f64) -> f64 {
        let price = self.price(weight, value);
        price * value - (price - weight.multiplier).powi(2) / (2.0 * weight.rho)
    }

    /// The curvature that its penalty shows to a move that may change F by `energy`. It is rho where
    /// the penalty curves. Short of there it falls as a barrier's does, so that a block is squeezed
    /// against a wall before its samples all hit it (Dikin's ellipsoid).
    pub(super) fn stiffness(self, weight: Weight, value: f64, energy: f64) -> f64 {
        if self.prices[0] == self.prices[1] {
            return 0.0;
        }
        let unclamped = weight.multiplier + weight.rho * value;
        let distance = (unclamped - self.price(weight, value)) / weight.rho;
        weight.rho.min(energy / (distance * distance))
    }
}

/// The row of a bound or of a kink, whose value is `sign * (x - at)`.
#[derive(Clone, Copy)]
pub(crate) struct HingeRow {
    pub(crate) row: usize,
    pub(crate) variable: usize,
    pub(crate) sign: f64,
    pub(crate) at: f64,
    /// A bound has none.
    pub(crate) rise: Option<f64>,
}

/// A point that the loop holds. Once it has started, only a sample can move it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Position {
    pub(super) point: Vec<f64>,
    pub(super) values: Vec<f64>,
}

impl Position {
    pub(crate) fn point(&self) -> &[f64] {
        &self.point
    }

    /// The value of each row.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }
}

pub(crate) struct Landscape {
    pub(crate) variables: Vec<Variable>,
    /// The objective, whose price is 1, then the constraints, then the bounds and kinks.
    pub(crate) rows: Vec<Row>,
    /// The last rows. The last elements are theirs, in the same order.
    pub(crate) hinges: Vec<HingeRow>,
    bounds: Vec<[f64; 2]>,
    /// Each lists only those of its variables that have a slope.
    pub(super) elements: Vec<Element>,
    /// For each variable, the elements that depend on it.
    pub(super) elements_of: Vec<Vec<usize>>,
}

fn has_a_slope(variable: &Variable) -> bool {
    variable.lower < variable.upper && !variable.is_integer
}

impl Landscape {
    pub(crate) fn new(problem: &ConstrainedProblem, separable: SeparableProblem) -> Self {
        let SeparableProblem {
            mut elements,
            kinks,
            bounds,
            sizes,
            ..
        } = separable;
        let variables = problem.variables.clone();
        let least_prices = problem.constraints.iter().map(|constraint| {
            if constraint.is_equality {
                f64::MIN
            } else {
                0.0
            }
        });
        let prices = std::iter::once([1.0; 2]).chain(least_prices.map(|least| [least, f64::MAX]));
        let mut rows: Vec<Row> = prices
            .zip(sizes)
            .map(|(prices, size)| Row {
                prices,
                size,
                is_bound: false,
            })
            .collect();

        let mut hinges = Vec::new();
        let mut add_row = |variable: usize, sign: f64, at: f64, rise: Option<f64>| {
            let range = variables[variable].upper - variables[variable].lower;
            if range > 0.0 && at.is_finite() && !variables[variable].is_integer {
                let row = rows.len();
                elements.push(Element::of_one_row(row, [variable], move |point| {
                    sign * (point[variable] - at)
                }));
                rows.push(Row {
                    prices: [0.0, rise.unwrap_or(f64::MAX)],
                    size: range,
                    is_bound: rise.is_none(),
                });
                hinges.push(HingeRow {
                    row,
                    variable,
                    sign,
                    at,
                    rise,
                });
            }
        };
        for (variable, &[lower, upper]) in bounds.iter().enumerate() {
            add_row(variable, -1.0, lower, None);
            add_row(variable, 1.0, upper, None);
        }
        kinks
            .iter()
            .for_each(|kink| add_row(kink.variable, 1.0, kink.at, Some(kink.rise)));

        let mut elements_of = vec![Vec::new(); variables.len()];
        for (place, element) in elements.iter_mut().enumerate() {
            element
                .variables
                .iter()
                .for_each(|&variable| elements_of[variable].push(place));
            element
                .variables
                .retain(|variable| has_a_slope(&variables[*variable]));
        }
        Self {
            variables,
            rows,
            hinges,
            bounds,
            elements,
            elements_of,
        }
    }

    pub(crate) fn range(&self, variable: usize) -> f64 {
        self.variables[variable].upper - self.variables[variable].lower
    }

    pub(crate) fn free_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.variables.len()).filter(|&variable| self.range(variable) > 0.0)
    }

    /// The variables that are free, and not integers.
    pub(crate) fn smooth_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.variables.len()).filter(|&variable| has_a_slope(&self.variables[variable]))
    }

    /// The sets of variables that the curvature can couple: each element's, and each penalised row's.
    pub(crate) fn couplings(&self) -> Vec<Vec<usize>> {
        let mut of_rows = vec![Vec::new(); self.rows.len()];
        let mut sets = Vec::new();
        for element in &self.elements {
            sets.push(element.variables.to_vec());
            for &row in element.rows.iter().filter(|&&row| row != OBJECTIVE_ROW) {
                of_rows[row].extend(&element.variables);
            }
        }
        [sets, of_rows].concat()
    }

    /// The middle of the box. It takes one evaluation.
    pub(crate) fn start(&self, evaluations: &mut u64) -> Position {
        let point = self
            .variables
            .iter()
            .map(|variable| match variable.is_integer {
                true => variable.lower.midpoint(variable.upper).floor(),
                false => variable.lower.midpoint(variable.upper),
            })
            .collect();
        self.position_at(point, evaluations)
    }

    /// Where a search starts, or is taken up again. It takes one evaluation.
    pub(crate) fn position_at(&self, point: Vec<f64>, evaluations: &mut u64) -> Position {
        let mut position = Position {
            point,
            values: Vec::new(),
        };
        self.refresh(&mut position, evaluations);
        position
    }

    /// Clears the rounding that moves leave in the rows. It takes one evaluation.
    pub(crate) fn refresh(&self, position: &mut Position, evaluations: &mut u64) {
        *evaluations += 1;
        position.values = vec![0.0; self.rows.len()];
        self.elements
            .iter()
            .for_each(|element| add_into(element, &position.point, &mut position.values));
    }

    /// F at a point, with these weights.
    pub(crate) fn value(&self, position: &Position, weights: &[Weight]) -> f64 {
        let rows = self.rows.iter().zip(weights).zip(&position.values);
        rows.map(|((row, &weight), &value)| row.penalty(weight, value))
            .sum()
    }

    /// Whether a saved position can be one of this problem's.
    pub(crate) fn holds(&self, position: &Position) -> bool {
        (position.point.len(), position.values.len()) == (self.variables.len(), self.rows.len())
    }

    /// The nearest point within the bounds.
    pub(crate) fn within_bounds(&self, point: &[f64]) -> Vec<f64> {
        point
            .iter()
            .zip(&self.bounds)
            .map(|(x, &[lower, upper])| x.clamp(lower, upper))
            .collect()
    }

    #[inline]
    pub(super) fn reachable(&self, variable: usize, value: f64) -> f64 {
        let ([lower, upper], overshoot) = (self.bounds[variable], OVERSHOOT * self.range(variable));
        value.clamp(lower - overshoot, upper + overshoot)
    }
}

pub(super) type Outputs = SmallVec<[f64; 8]>;

#[inline]
pub(super) fn outputs(element: &Element, point: &[f64]) -> Outputs {
    let mut values = Outputs::from_elem(0.0, element.rows.len());
    (element.evaluate)(point, &mut values);
    values
}

#[inline]
pub(super) fn add_into(element: &Element, point: &[f64], rows: &mut [f64]) {
    // No element has more rows than a branch.
    let values = &mut [0.0; 8][..element.rows.len()];
    (element.evaluate)(point, values);
    element
        .rows
        .iter()
        .zip(values)
        .for_each(|(&row, value)| rows[row] += *value);
}
