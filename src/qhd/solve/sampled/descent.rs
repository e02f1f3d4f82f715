//! One sweep of the local search: the blocks to sample about the held point, and what came of them.
//!
//! The axes are the conjugate directions of F's curvature, so all of them can be searched from the same
//! point at once. A block is a few neighbouring axes. Its width comes from the norm of F's slope within
//! it, which says how far the minimum is and not where. The width shrinks after a block's samples
//! have gained nothing, as a trust region does.

use super::grids::BlockGrid;
use super::oracle::{Axis, Derivatives, Landscape, Subproblem};
use crate::model::problem::{OBJECTIVE_ROW, Variable};
use crate::support::elimination::{Elimination, Factors};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// No axis moves any variable by more than this share of its range.
const LONGEST_MOVE: f64 = 0.25;

const TRUST_AFTER_A_GAIN: f64 = 1.5;
const TRUST_AFTER_NONE: f64 = 0.6;

/// A block with less trust than this has failed at every width that matters, and is left alone.
const LEAST_TRUST: f64 = 1e-3;

/// A block is skipped if it promises less than this share of the most that any block does.
const WORTHWHILE_SHARE: f64 = 0.02;

/// A move is taken to gain this share of what the last sweep promised, when walls are weighed.
const WALL_ENERGY_SHARE: f64 = 0.3;

/// The directions of one batch must fit in memory.
const MOST_BLOCKS: usize = 256;

/// Where F curves downward, this much is added to its curvature, in units of the objective's size
/// over each squared range (Levenberg's damping). It grows until the sum curves upward.
const LEAST_DAMPING: f64 = 1e-9;
const DAMPING_GROWTH: f64 = 4.0;

/// What the local search has learnt.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Descent {
    /// For each run of axes, the share of its usual width that it gets.
    trust: Vec<f64>,
    damping: f64,
    /// What the last sweep promised.
    last_promise: f64,
}

/// The axes, cut into runs of nearly equal length.
pub(super) struct Partition {
    elimination: Elimination,
    runs: Vec<Range<usize>>,
}

impl Partition {
    pub(super) fn new(landscape: &Landscape, longest_run: usize) -> Self {
        let elimination = Elimination::new(
            landscape.variables.len(),
            landscape.smooth_variables(),
            landscape.couplings(),
        );
        let axes = elimination.variables.len();
        let count = axes.div_ceil(longest_run);
        Self {
            elimination,
            runs: (0..count)
                .map(|run| run * axes / count..(run + 1) * axes / count)
                .collect(),
        }
    }
}

/// How things stand at one point.
pub(super) struct Outlook<'a> {
    partition: &'a Partition,
    factors: Factors<'a>,
    /// The gain that F's slope promises along each run of axes.
    promises: Vec<f64>,
}

impl Descent {
    pub(super) fn new(landscape: &Landscape, partition: &Partition) -> Self {
        Self {
            trust: vec![1.0; partition.runs.len()],
            damping: LEAST_DAMPING,
            last_promise: landscape.rows[OBJECTIVE_ROW].size,
        }
    }

    pub(super) fn fits(&self, partition: &Partition) -> bool {
        self.trust.len() == partition.runs.len() && self.damping > 0.0
    }

    /// About what the next sweep may gain.
    pub(super) fn energy(&self) -> f64 {
        WALL_ENERGY_SHARE * self.last_promise
    }

    /// `None` if F's curvature is beyond what doubles can hold.
    pub(super) fn look<'a>(
        &mut self,
        landscape: &Landscape,
        partition: &'a Partition,
        derivatives: &Derivatives,
    ) -> Option<Outlook<'a>> {
        let size = landscape.rows[OBJECTIVE_ROW].size;
        self.damping = (self.damping / DAMPING_GROWTH.powi(2)).max(LEAST_DAMPING);
        let factorise = |damping: f64| {
            partition
                .elimination
                .factorise(&derivatives.curvature, |variable| {
                    damping * size / landscape.range(variable).powi(2)
                })
        };
        while factorise(self.damping).is_none() {
            self.damping =
                Some(self.damping * DAMPING_GROWTH).filter(|damping| damping.is_finite())?;
        }
        // Just enough damping would leave one direction nearly flat.
        let factors = factorise(2.0 * self.damping)?;
        let promises = factors.promised_gains(&derivatives.gradient, &partition.runs);
        self.last_promise = (0..promises.len()).map(|run| promises[run]).sum();
        Some(Outlook {
            partition,
            factors,
            promises,
        })
    }

    /// What the blocks that are still trusted promise together.
    pub(super) fn promise(&self, outlook: &Outlook) -> f64 {
        self.trusted().map(|run| outlook.promises[run]).sum()
    }

    fn trusted(&self) -> impl Iterator<Item = usize> {
        (0..self.trust.len()).filter(|&run| self.trust[run] >= LEAST_TRUST)
    }

    /// The runs that are worth a circuit now, the most promising first.
    pub(super) fn choose(&self, outlook: &Outlook) -> Vec<usize> {
        let mut runs: Vec<usize> = self.trusted().collect();
        let expected = |run: usize| outlook.promises[run] * self.trust[run];
        runs.sort_by(|&a, &b| expected(b).total_cmp(&expected(a)));
        let least = runs
            .first()
            .map_or(0.0, |&best| WORTHWHILE_SHARE * expected(best));
        runs.into_iter()
            .take_while(|&run| expected(run) >= least && expected(run) > 0.0)
            .take(MOST_BLOCKS)
            .collect()
    }

    pub(super) fn block(
        &self,
        landscape: &Landscape,
        outlook: &Outlook,
        run: usize,
        grid: BlockGrid,
    ) -> Subproblem {
        let BlockGrid {
            resolution,
            steps,
            shots,
            reach,
            ..
        } = grid;
        let distance = (2.0 * outlook.promises[run]).sqrt();
        let axis = |place: usize| {
            let direction = outlook.factors.direction(place);
            let longest_share = direction
                .iter()
                .map(|&(variable, share)| share.abs() / landscape.range(variable))
                .fold(0.0, f64::max);
            let usual = reach * distance / outlook.factors.pivots[place].sqrt();
            let half = self.trust[run] * usual.min(LONGEST_MOVE / longest_share);
            let name = format!(
                "along_{}",
                landscape.variables[outlook.partition.elimination.variables[place]].name
            );
            Axis {
                grid: Variable::real(name, -half, half),
                origin: 0.0,
                direction,
            }
        };
        Subproblem {
            axes: outlook.partition.runs[run].clone().map(axis).collect(),
            resolution,
            steps,
            shots,
        }
    }

    pub(super) fn learn(&mut self, run: usize, has_gained: bool) {
        let factor = if has_gained {
            TRUST_AFTER_A_GAIN
        } else {
            TRUST_AFTER_NONE
        };
        self.trust[run] = (self.trust[run] * factor).min(1.0);
    }

    /// After the multipliers have moved, F is another function.
    pub(super) fn trust_again(&mut self, energy: f64) {
        self.last_promise += energy;
        self.trust
            .iter_mut()
            .for_each(|trust| *trust = trust.max(TRUST_AFTER_NONE.powi(3)));
    }
}

impl Outlook<'_> {
    /// What all the blocks promise together, trusted or not.
    pub(super) fn whole_promise(&self) -> f64 {
        self.promises.iter().sum()
    }
}
