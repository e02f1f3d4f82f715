//! The augmented Lagrangian loop (Nocedal and Wright, Numerical Optimization, chapter 17): minimise F, move each
//! multiplier by its penalty times its constraint, and raise the penalties that are too weak.
//!
//! How F is minimised, and when that is enough, is a [`Strategy`]'s business.

use super::Stop;
use crate::model::problem::{ConstrainedProblem, Weight};
use crate::support::context::{until_cancelled, wind_up};
use crate::support::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::ControlFlow;

/// A round should cut the largest residual by this factor. If it does not, penalties grow by as much.
pub(super) const GROWTH: f64 = 4.0;

/// A way to minimise F at fixed multipliers.
pub(super) trait Strategy {
    fn multipliers(&mut self) -> &mut Multipliers;

    /// Runs one round, or the rest of one, and says how the loop goes on or why it stops.
    fn run_round(&mut self) -> Result<ControlFlow<Stop, Update>>;
}

/// Runs a strategy's rounds until it stops. One that has only paused can be run again.
pub(super) fn run(strategy: &mut dyn Strategy) -> Result<Stop> {
    loop {
        match strategy.run_round()? {
            ControlFlow::Continue(update) => strategy.multipliers().apply(&update),
            ControlFlow::Break(stop) => return Ok(stop),
        }
    }
}

/// The same for a strategy that still has a point to report when the job is cancelled.
pub(super) fn run_until_cancelled(strategy: &mut dyn Strategy) -> Result<Stop> {
    match until_cancelled(|| run(strategy)) {
        Err(Error::Cancelled) => {
            wind_up();
            Ok(Stop::Interrupted)
        }
        worked => worked,
    }
}

/// What a round hands to the loop.
pub(super) struct Update {
    pub(super) rows: Vec<RowState>,
    pub(super) growth: Growth,
}

/// One constraint at the end of a round.
#[derive(Clone, Copy)]
pub(super) struct RowState {
    /// The slope of its penalty, which is its next multiplier.
    pub(super) price: f64,
    /// What its residual is measured against.
    pub(super) size: f64,
    /// Whether it is a bound that the point has passed by nearly as much as it may.
    pub(super) is_overrun: bool,
}

impl RowState {
    /// The states of a problem's constraints at these values.
    pub(super) fn of(
        problem: &ConstrainedProblem,
        weights: &[Weight],
        values: &[f64],
        size: impl Fn(usize) -> f64,
    ) -> Vec<Self> {
        let state = |row: usize| Self {
            price: problem.constraints[row].price(weights[row], values[row]),
            size: size(row),
            is_overrun: false,
        };
        (0..values.len()).map(state).collect()
    }

    /// Its multiplier's next move over its penalty: its violation, or its slack if it is still priced.
    pub(super) fn residual(self, weight: Weight) -> f64 {
        (self.price - weight.multiplier).abs() / weight.rho
    }
}

/// Which penalties grow after a round.
#[derive(Clone, Copy)]
pub(super) enum Growth {
    /// All of them, by this factor.
    Fixed(f64),
    /// All of them, if the largest residual has fallen too slowly and is over this tolerance.
    AllIfSlow { tolerance: f64 },
    /// Those of the large residuals that have fallen too slowly, as in Powell's first form of the method (1969).
    EachIfSlow,
    /// Those of the residuals over `least`, against their rows' sizes, by this factor.
    EachOver { least: f64, factor: f64 },
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Multipliers {
    /// The multiplier and the penalty for each row.
    pub(super) weights: Vec<Weight>,
    /// The largest residual of the last round.
    last_residual: Option<f64>,
    /// How many times its first value each penalty is.
    growths: Vec<f64>,
}

impl Multipliers {
    pub(super) fn new(weights: Vec<Weight>) -> Self {
        Self {
            growths: vec![1.0; weights.len()],
            weights,
            last_residual: None,
        }
    }

    /// Multipliers of 0, with these penalties.
    pub(super) fn from_zero(penalties: impl IntoIterator<Item = f64>) -> Self {
        Self::new(
            penalties
                .into_iter()
                .map(|rho| Weight {
                    multiplier: 0.0,
                    rho,
                })
                .collect(),
        )
    }

    pub(super) fn has_rows(&self, count: usize) -> bool {
        [self.weights.len(), self.growths.len()] == [count; 2]
    }

    pub(super) fn least_penalty(&self) -> Option<f64> {
        self.weights
            .iter()
            .map(|weight| weight.rho)
            .reduce(f64::min)
    }

    /// Whether any penalty is over this many times its first value.
    pub(super) fn has_grown_past(&self, most: f64) -> bool {
        self.growths.iter().any(|&growth| growth > most)
    }

    /// The largest residual, against its row's size.
    pub(super) fn largest_residual(&self, rows: &[RowState]) -> f64 {
        self.relative_residuals(rows).fold(0.0, f64::max)
    }

    fn relative_residuals(&self, rows: &[RowState]) -> impl Iterator<Item = f64> {
        rows.iter()
            .zip(&self.weights)
            .map(|(row, &weight)| row.residual(weight) / row.size)
    }

    fn apply(&mut self, Update { rows, growth }: &Update) {
        let allowed = self
            .last_residual
            .map_or(f64::INFINITY, |last| last / GROWTH);
        let factor = |grows: bool| if grows { GROWTH } else { 1.0 };
        let largest = self.largest_residual(rows);
        let (measured, factors): (f64, Vec<f64>) = match *growth {
            Growth::Fixed(factor) => (largest, vec![factor; rows.len()]),
            Growth::EachOver { least, factor } => {
                let own = |residual| if residual > least { factor } else { 1.0 };
                (largest, self.relative_residuals(rows).map(own).collect())
            }
            Growth::AllIfSlow { tolerance } => {
                // Each residual counts in proportion to the root of what it adds to F.
                let least = self.least_penalty().unwrap_or(1.0);
                let weigh = |(row, weight): (&RowState, &Weight)| {
                    row.residual(*weight) * (weight.rho / least).sqrt()
                };
                let weighted = rows
                    .iter()
                    .zip(&self.weights)
                    .map(weigh)
                    .fold(0.0, f64::max);
                (
                    weighted,
                    vec![factor(weighted > allowed && largest > tolerance); rows.len()],
                )
            }
            // F's slope says nothing at a point that is held back by force, so such bounds stiffen first.
            Growth::EachIfSlow if largest > allowed && rows.iter().any(|row| row.is_overrun) => (
                largest,
                rows.iter().map(|row| factor(row.is_overrun)).collect(),
            ),
            Growth::EachIfSlow => {
                let least_that_grows = allowed.max(largest / GROWTH.powi(2));
                let residuals = self.relative_residuals(rows);
                (
                    largest,
                    residuals
                        .map(|residual| factor(residual > least_that_grows))
                        .collect(),
                )
            }
        };
        for (place, (row, factor)) in rows.iter().zip(factors).enumerate() {
            self.weights[place].multiplier = row.price;
            self.weights[place].rho *= factor;
            self.growths[place] *= factor;
        }
        self.last_residual = Some(measured);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The penalties, each of 1 at first, after rounds that end with these residuals.
    fn penalties_after(growth: Growth, rounds: &[[f64; 3]], overrun: Option<usize>) -> Vec<f64> {
        let mut multipliers = Multipliers::from_zero([1.0; 3]);
        for residuals in rounds {
            let state = |row: usize| RowState {
                price: multipliers.weights[row].multiplier
                    + multipliers.weights[row].rho * residuals[row],
                size: 1.0,
                is_overrun: overrun == Some(row),
            };
            let rows: Vec<_> = (0..3).map(state).collect();
            multipliers.apply(&Update {
                rows: rows.clone(),
                growth,
            });
            assert!(
                rows.iter()
                    .zip(&multipliers.weights)
                    .all(|(row, weight)| row.price == weight.multiplier)
            );
        }
        assert_eq!(
            multipliers.has_grown_past(3.9),
            multipliers.weights.iter().any(|weight| weight.rho > 3.9)
        );
        multipliers
            .weights
            .iter()
            .map(|weight| weight.rho)
            .collect()
    }

    #[test]
    fn penalties_grow_only_as_their_rule_says() {
        let slow = [[1.0, 1.0, 1.0], [0.5, 0.125, 0.0]];
        let quick = [[1.0, 1.0, 1.0], [0.25, 0.125, 0.0]];
        let worse = [[1.0, 1.0, 1.0], [-16.0, 2.0, 0.5]];
        let together = |tolerance| Growth::AllIfSlow { tolerance };
        assert_eq!(penalties_after(Growth::Fixed(2.0), &quick, None), [4.0; 3]);
        assert_eq!(penalties_after(together(0.0), &slow, None), [4.0; 3]);
        assert_eq!(penalties_after(together(0.5), &slow, None), [1.0; 3]);
        assert_eq!(penalties_after(together(0.0), &quick, None), [1.0; 3]);
        assert_eq!(
            penalties_after(Growth::EachIfSlow, &slow, None),
            [4.0, 1.0, 1.0]
        );
        assert_eq!(
            penalties_after(Growth::EachIfSlow, &worse, None),
            [4.0, 4.0, 1.0]
        );
        assert_eq!(
            penalties_after(Growth::EachIfSlow, &slow, Some(2)),
            [1.0, 1.0, 4.0]
        );
        assert_eq!(
            penalties_after(Growth::EachIfSlow, &quick, Some(2)),
            [1.0; 3]
        );
    }
}
