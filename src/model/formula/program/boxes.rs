//! Finite boxes for a program's unbounded variables, since a grid of qubits needs one.
//!
//! An open end first takes any bound that a linear constraint implies, which cuts off no feasible point. Any other is
//! put at `REACH` times the problem's largest finite bound or right side.

use super::{Program, Row};
use crate::model::problem::ChosenBound;
use crate::support::error::excerpt;

const REACH: f64 = 10.0;

/// One implied bound can give another. The constraints are read at most so many times.
const MOST_PASSES: usize = 8;

const MOST_NAMED: usize = 5;

impl Program<'_> {
    /// Returns the ends that are of our own choosing.
    pub(super) fn close_the_boxes(&mut self) -> Vec<ChosenBound> {
        let mut boxes: Vec<[f64; 2]> = self.columns.values().map(|column| column.bounds).collect();
        let open: Vec<usize> = (0..boxes.len())
            .filter(|&place| boxes[place].iter().any(|end| end.is_infinite()))
            .collect();
        let stated = boxes
            .iter()
            .chain(self.rows.iter().map(|row| &row.bounds))
            .flatten();
        let reach = REACH
            * stated
                .filter(|end| end.is_finite())
                .fold(1.0, |most, end| end.abs().max(most));
        for _ in 0..MOST_PASSES {
            let before = boxes.clone();
            self.rows
                .iter()
                .for_each(|row| imply_bounds(row, &mut boxes));
            if boxes == before {
                break;
            }
        }
        let mut chosen = Vec::new();
        for (variable, (column, [lower, upper])) in self.columns.values_mut().zip(boxes).enumerate()
        {
            column.bounds = [
                if lower == f64::NEG_INFINITY {
                    upper.min(0.0) - reach
                } else {
                    lower
                },
                if upper == f64::INFINITY {
                    lower.max(0.0) + reach
                } else {
                    upper
                },
            ];
            if column.is_integer {
                // The margin keeps a whole number that an implied bound has just missed by rounding.
                column.bounds = [
                    (column.bounds[0] - 1e-9).ceil() + 0.0,
                    (column.bounds[1] + 1e-9).floor(),
                ];
            }
            let ends = [lower, upper].into_iter().zip(column.bounds);
            chosen.extend(
                ends.filter(|(end, _)| end.is_infinite())
                    .map(|(_, value)| ChosenBound { variable, value }),
            );
        }
        let mut boxed: Vec<usize> = chosen.iter().map(|bound| bound.variable).collect();
        boxed.dedup();
        let implied: Vec<usize> = open
            .into_iter()
            .filter(|place| boxed.binary_search(place).is_err())
            .collect();
        self.warn_of(&implied, "get the box that the linear constraints imply");
        self.warn_of(&boxed, &format!(
            "get a box that reaches {reach} from 0, which is {REACH} times the largest finite bound or right side; an answer \
             on its edge does not count as converged, so state a bound to go farther"
        ));
        chosen
    }

    fn warn_of(&mut self, places: &[usize], fate: &str) {
        let names = places
            .iter()
            .filter_map(|&place| self.columns.get_index(place));
        let mut names: Vec<String> = names
            .take(MOST_NAMED)
            .map(|(name, _)| format!("`{}`", excerpt(name)))
            .collect();
        names.extend(
            (places.len() > MOST_NAMED).then(|| format!("{} more", places.len() - MOST_NAMED)),
        );
        if !names.is_empty() {
            self.warnings.push(format!(
                "{}: these unbounded variables ({}) {fate}",
                self.file,
                names.join(", ")
            ));
        }
    }
}

/// Closes each open end that a linear row bounds, given the boxes of that row's other terms.
fn imply_bounds(row: &Row, boxes: &mut [[f64; 2]]) {
    if row.side.terms.iter().any(|term| term.second.is_some()) {
        return;
    }
    for (sign, limit) in [(-1.0, row.bounds[0]), (1.0, row.bounds[1])] {
        // The row now reads `sum(slope * x) <= room`.
        let room = sign * (limit - row.side.constant);
        let terms = || {
            row.side
                .terms
                .iter()
                .map(|term| (term.first, sign * term.coefficient))
        };
        let least: Vec<f64> = terms()
            .map(|(place, slope)| slope * boxes[place][usize::from(slope < 0.0)])
            .collect();
        let unbounded = least.iter().filter(|value| !value.is_finite()).count();
        let total: f64 = least.iter().filter(|value| value.is_finite()).sum();
        for ((place, slope), own) in terms().zip(&least) {
            let others = match (unbounded, own.is_finite()) {
                (0, _) => total - own,
                (1, false) => total,
                _ => continue,
            };
            let (bound, [lower, upper]) = ((room - others) / slope, boxes[place]);
            let end = &mut boxes[place][usize::from(slope > 0.0)];
            if end.is_infinite() && bound.abs() < 1e12 {
                *end = bound.max(lower).min(upper);
            }
        }
    }
}
