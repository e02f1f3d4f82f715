//! The zoom that chooses a basin: upright grids, from the whole box down to a small window about the
//! best sample so far. It is also all that moves an integer.

use super::grids::BlockGrid;
use super::oracle::{Axis, Landscape, Position, Subproblem};
use crate::model::problem::Variable;
use crate::support::random::{Random, stream};
use rand::RngExt;
use rand::seq::SliceRandom;

/// Each level's window is this share of the last one's.
const SHRINKING: f64 = 0.6;

/// The last levels, which each later round repeats for the sake of the integers.
const REPEATED_LEVELS: usize = 3;

#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Survey {
    pub(crate) grid: BlockGrid,
    pub(crate) levels: usize,
}

impl Survey {
    /// The last window is then about a thirtieth of each range.
    pub(crate) const USUAL_LEVELS: usize = 8;

    fn turns_a_level(self, landscape: &Landscape) -> usize {
        landscape.free_variables().count().div_ceil(self.grid.axes)
    }

    pub(super) fn first_repeated_turn(self, landscape: &Landscape) -> usize {
        self.levels.saturating_sub(REPEATED_LEVELS) * self.turns_a_level(landscape)
    }

    /// Circuit `turn` of a survey, until it is over. Each level takes the variables a few at a time.
    /// `batch` counts the whole solve's batches.
    pub(super) fn block(
        self,
        landscape: &Landscape,
        position: &Position,
        turn: usize,
        seed: u64,
        batch: u64,
    ) -> Option<Subproblem> {
        let BlockGrid {
            axes,
            resolution,
            steps,
            shots,
            ..
        } = self.grid;
        let turns = self.turns_a_level(landscape);
        let level = turn
            .checked_div(turns)
            .filter(|&level| level < self.levels)?;
        let mut free: Vec<usize> = landscape.free_variables().collect();
        // Integers may gain only by moving together, so each level groups them anew.
        if free
            .iter()
            .any(|&variable| landscape.variables[variable].is_integer)
        {
            free.shuffle(&mut stream(
                seed,
                "groups",
                batch.saturating_sub((turn % turns) as u64),
            ));
        }
        let mut random = stream(seed, "survey", batch);
        let axis = |&variable: &usize| {
            let origin = position.point()[variable];
            Axis {
                grid: window(
                    &landscape.variables[variable],
                    origin,
                    level,
                    resolution,
                    &mut random,
                ),
                origin,
                direction: vec![(variable, 1.0)],
            }
        };
        Some(Subproblem {
            axes: free
                .chunks(axes)
                .nth(turn % turns)?
                .iter()
                .map(axis)
                .collect(),
            resolution,
            steps,
            shots,
        })
    }
}

/// A level's grid about `origin`.
fn window(
    variable: &Variable,
    origin: f64,
    level: usize,
    resolution: usize,
    random: &mut Random,
) -> Variable {
    let Variable { lower, upper, .. } = *variable;
    let [lower, upper] = match variable.values() {
        Some(values) if values <= resolution => [lower, upper],
        // The stride falls by equal factors, to 1 in the last two of the usual levels.
        Some(values) => {
            let fineness = (level as f64 / (Survey::USUAL_LEVELS - 2) as f64).min(1.0);
            let stride = ((values as f64 / resolution as f64).powf(1.0 - fineness))
                .floor()
                .max(1.0);
            let width = stride * resolution as f64 - 1.0;
            let centred = origin - stride * (resolution / 2) as f64;
            let first = centred.min(upper - width).max(lower);
            [first, first + width]
        }
        None => {
            let width = (upper - lower) * SHRINKING.powi(level as i32);
            let start = (origin - width / 2.0).min(upper - width).max(lower);
            // A grid that starts anywhere in its first cell does not miss the same wells each time.
            let cell = width / resolution as f64;
            let first = start + cell * random.random::<f64>();
            [first, first + width - cell]
        }
    };
    Variable {
        lower,
        upper,
        ..variable.clone()
    }
}
