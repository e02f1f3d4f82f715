//! The slope and the curvature of the augmented Lagrangian at a held point, by central differences
//! of each element.

use super::landscape::{Landscape, Outputs, Position, outputs};
use crate::model::problem::{Element, Weight};
use crate::support::elimination::Entry;

/// The step of a difference, against the variable's value, or 1 if that is larger, up to its range.
const STEP: f64 = 1e-4;

pub(crate) struct Derivatives {
    pub(crate) gradient: Vec<f64>,
    /// Each pair of variables once.
    pub(crate) curvature: Vec<Entry>,
    /// Each row's own derivatives along each of its variables.
    pub(super) rows: Vec<Vec<RowSlope>>,
}

#[derive(Clone, Copy)]
pub(super) struct RowSlope {
    pub(super) variable: usize,
    pub(super) slope: f64,
    pub(super) curvature: f64,
}

/// Moves a point about, and puts it back.
struct Probe<'a> {
    point: Vec<f64>,
    steps: &'a [f64],
}

impl Probe<'_> {
    fn at(&mut self, element: &Element, variables: &[usize], sign: f64) -> Outputs {
        let held: smallvec::SmallVec<[f64; 2]> = variables
            .iter()
            .map(|&variable| self.point[variable])
            .collect();
        variables
            .iter()
            .for_each(|&variable| self.point[variable] += sign * self.steps[variable]);
        let values = outputs(element, &self.point);
        variables
            .iter()
            .zip(held)
            .for_each(|(&variable, value)| self.point[variable] = value);
        values
    }
}

/// A difference that reaches outside a function's domain tells nothing.
fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

impl Landscape {
    /// `energy` is about what the next moves may gain. It counts as many evaluations as the element with the most variables takes.
    pub(crate) fn derivatives(
        &self,
        position: &Position,
        weights: &[Weight],
        energy: f64,
        evaluations: &mut u64,
    ) -> Derivatives {
        let stiffness =
            |row: usize| self.rows[row].stiffness(weights[row], position.values[row], energy);
        self.derivatives_with(position, weights, &stiffness, evaluations)
    }

    /// `stiffness` gives the curvature of each row's penalty.
    pub(super) fn derivatives_with(
        &self,
        position: &Position,
        weights: &[Weight],
        stiffness: &dyn Fn(usize) -> f64,
        evaluations: &mut u64,
    ) -> Derivatives {
        let widest = self
            .elements
            .iter()
            .map(|element| element.variables.len() as u64)
            .max()
            .unwrap_or(0);
        *evaluations += widest * (widest + 1) + 1;
        let step = |(variable, x): (usize, &f64)| STEP * x.abs().max(1.0).min(self.range(variable));
        let steps: Vec<f64> = position.point.iter().enumerate().map(step).collect();
        let mut probe = Probe {
            point: position.point.clone(),
            steps: &steps,
        };
        let price = |row: usize| self.rows[row].price(weights[row], position.values[row]);

        let mut found = Derivatives {
            gradient: vec![0.0; steps.len()],
            curvature: Vec::new(),
            rows: vec![Vec::new(); self.rows.len()],
        };
        for element in &self.elements {
            let centre = outputs(element, &probe.point);
            // The priced sum of `f(x + s) - 2 f(x) + f(x - s)`.
            let bend = |ahead: &Outputs, behind: &Outputs| {
                let each = element
                    .rows
                    .iter()
                    .enumerate()
                    .map(|(k, &row)| price(row) * (ahead[k] - 2.0 * centre[k] + behind[k]));
                each.sum::<f64>()
            };
            let mut own_bends = Vec::new();
            for &variable in &element.variables {
                let [ahead, behind] = [1.0, -1.0].map(|sign| probe.at(element, &[variable], sign));
                for (k, &row) in element.rows.iter().enumerate() {
                    let slope = finite((ahead[k] - behind[k]) / (2.0 * steps[variable]));
                    found.gradient[variable] += price(row) * slope;
                    let curvature =
                        finite((ahead[k] - 2.0 * centre[k] + behind[k]) / steps[variable].powi(2));
                    match found.rows[row]
                        .iter_mut()
                        .find(|held| held.variable == variable)
                    {
                        Some(held) => {
                            held.slope += slope;
                            held.curvature += curvature;
                        }
                        None => found.rows[row].push(RowSlope {
                            variable,
                            slope,
                            curvature,
                        }),
                    }
                }
                let own_bend = bend(&ahead, &behind);
                found.curvature.push(Entry {
                    variables: [variable; 2],
                    value: finite(own_bend / steps[variable].powi(2)),
                });
                for (&other, other_bend) in element.variables.iter().zip(&own_bends) {
                    let [ahead, behind] =
                        [1.0, -1.0].map(|sign| probe.at(element, &[variable, other], sign));
                    let mixed = (bend(&ahead, &behind) - own_bend - other_bend)
                        / (2.0 * steps[variable] * steps[other]);
                    found.curvature.push(Entry {
                        variables: [variable, other],
                        value: finite(mixed),
                    });
                }
                own_bends.push(own_bend);
            }
        }

        // A penalty's own curvature is its stiffness times the outer product of its row's gradient.
        for (row, slopes) in found.rows.iter().enumerate() {
            let stiffness = stiffness(row);
            if stiffness > 0.0 {
                for (place, own) in slopes.iter().enumerate() {
                    found
                        .curvature
                        .extend(slopes[..=place].iter().map(|other| Entry {
                            variables: [own.variable, other.variable],
                            value: stiffness * own.slope * other.slope,
                        }));
                }
            }
        }
        found
    }
}
