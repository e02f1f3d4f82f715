//! The loop's own state: its point and its multipliers, what it expects of the next run, and its verdict on each shot.
//!
//! The constants were tuned together, for the fewest T gates on the seventeen cases that `docs/whole-problem.md` names. Near these
//! values, halving or doubling one of them changed those gates by a tenth to a half.

use super::context::WholeContext;
use super::penalties::FirstPenalties;
use super::plan::Forecast;
use crate::model::problem::{OBJECTIVE_ROW, Weight, WholeRun};
use crate::qhd::solve::lagrangian::{Growth, Multipliers, RowState, Update};
use crate::qhd::solve::sampled::multipliers::{MultiplierResidual, row_states};
use crate::qhd::solve::sampled::oracle::{Landscape, Position, Scales};
use crate::qhd::solve::{Answer, Stop};
use serde::{Deserialize, Serialize};

/// Half of the 4 at which the steps become unstable, since the curvature changes during a run.
const ETA: f64 = 2.0;
const CONTRACTION: f64 = 12.0;

/// The first run takes this many steps, times the variables to the power 2/3. No run takes over so many times that.
const FIRST_STEPS: f64 = 8.0;
const MOST_GROWTH_OF_STEPS: f64 = 300.0;

/// sigma is this many times each variable's share of the swing. A wider packet takes fewer bits, and ends less exactly.
const SIGMA_OVER_SWING: f64 = 1.5;

/// However small the contraction, the last packet is at least this many times narrower than that share.
const LEAST_NARROWING: f64 = 3.0;

/// No packet on a small problem or a problem file is wider than this share of the narrowest box. A problem file's first is just so wide.
const WIDEST_PACKET: f64 = 0.1;

/// This share of the last run's gain is expected to swing in the next.
const GAIN_THAT_SWINGS: f64 = 0.05;

/// A variable may drift so many times as far as the last shots moved, times the growth of the steps to this power.
const DRIFT_OVER_MOVE: f64 = 2.0;
const DRIFT_POWER: f64 = 1.5;

/// Those moves are a geometric mean of the farthest variable's and, with this weight, of its own.
const OWN_MOVE_WEIGHT: f64 = 0.3;

/// A packet that has narrowed by C keeps an energy of about `(sigma / C)^2` for each variable. A shot may have so many times that.
const LEFT_IN_THE_PACKET: f64 = 10.0;

/// A rejected run multiplies the caution by this and divides eta by that. An accepted one undoes a factor of 2 of each.
const CAUTION_GROWTH: f64 = 4.0;
const ETA_FALL: f64 = 3.0;
const MOST_CAUTION: f64 = 256.0;

/// The loop gives up after so many rejected runs in a row, or so many accepted ones that neither drift nor halve the residual.
const MOST_REJECTED_RUNS: u32 = 12;
const MOST_IDLE_RUNS: u32 = 20;
const MOST_GROWTH_OF_A_PENALTY: f64 = 1e10;

/// A limit joins F once a shot comes within this share of its size.
const NEAR_A_LIMIT: f64 = 0.1;

/// The multipliers move this many times as far as the plain method moves them.
const OVER_RELAXATION: f64 = 1.2;

/// A run has drifted if F fell by over so many times what the multipliers' move had added, and by this share of the tolerance. The
/// next is then longer. If the fall is over that many times the new residuals' energy, the penalties soften too.
const DRIFT_OVER_ENERGY: f64 = 4.0;
const LEAST_DRIFT: f64 = 0.05;
const STEPS_AFTER_DRIFT: f64 = 1.25;
const SOFTENING_OVER_ENERGY: f64 = 20.0;
const SOFTENING: f64 = 1.3;

/// Otherwise the largest residual should fall to this share. If it does not, the penalties of those that stay above it grow, and
/// so do the steps.
const RESIDUAL_FALL: f64 = 0.6;
const LARGE_RESIDUAL: f64 = 0.1;
const PENALTY_GROWTH: f64 = 5.0;
const STEPS_AFTER_A_SLOW_FALL: f64 = 1.1;

/// A feasible point has settled once the objective and F each move by under this share of the tolerance, relative to the objective.
const SETTLED: f64 = 0.2;

/// A drift gains as the square of a run's steps, so beside a stiff line a short run can hide it. A solve therefore ends only on a
/// run this long, unless its problem is small or its steps are given.
const SHORTEST_LAST_RUN: f64 = 1000.0;

/// What the last shot that was accepted showed.
#[derive(Clone, Serialize, Deserialize)]
struct LastShot {
    /// How far each variable moved.
    moves: Vec<f64>,
    steps: u64,
    /// How far F fell.
    gain: f64,
    /// The largest residual of a row, in that row's unit.
    residual: f64,
    /// What moving the multipliers adds to F.
    energy: f64,
    objective: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct WholeSearch {
    pub(super) position: Position,
    pub(super) multipliers: Multipliers,
    /// The unit of each row's residual.
    units: Vec<f64>,
    /// The rows of a power grid's limits that no shot has come near. F goes without them, which spares their gates.
    pub(super) left_out: Vec<usize>,
    steps: f64,
    eta: f64,
    caution: f64,
    /// The runs that were rejected since one was accepted.
    rejected_runs: u32,
    /// The largest residual when the search last made progress, and the runs that were accepted since.
    marked_residual: Option<f64>,
    idle_runs: u32,
    last: Option<LastShot>,
    pub(super) evaluations: u64,
}

/// How a round ended.
pub(super) struct ShotVerdict {
    /// How the multipliers move. A run that is rejected moves nothing.
    pub(super) update: Option<Update>,
    pub(super) stop: Option<Stop>,
}

fn first_steps(context: &WholeContext) -> f64 {
    FIRST_STEPS * (context.variables() as f64).powf(2.0 / 3.0)
}

impl WholeSearch {
    pub(super) fn new(context: &WholeContext) -> Self {
        let WholeContext {
            problem, landscape, ..
        } = context;
        let mut evaluations = 0;
        let position = landscape.position_at(context.first_point.clone(), &mut evaluations);
        let FirstPenalties { weights, units } = FirstPenalties::new(
            problem,
            landscape,
            &position,
            context.settings.rho,
            &mut evaluations,
        );
        let is_slack = |&row: &usize| {
            !problem.constraints[row - 1].is_equality && position.values()[row] < 0.0
        };
        let rows = OBJECTIVE_ROW + 1..=problem.constraints.len();
        Self {
            left_out: rows
                .filter(|_| !context.is_a_formula)
                .filter(is_slack)
                .collect(),
            position,
            multipliers: Multipliers::new(weights),
            units,
            steps: first_steps(context),
            eta: ETA,
            caution: 1.0,
            rejected_runs: 0,
            marked_residual: None,
            idle_runs: 0,
            last: None,
            evaluations,
        }
    }

    /// Whether a saved search can be one of this problem's.
    pub(super) fn fits(&self, context: &WholeContext) -> bool {
        let landscape = &context.landscape;
        landscape.holds(&self.position)
            && self.multipliers.has_rows(landscape.rows.len())
            && self.units.len() == landscape.rows.len()
            && self
                .left_out
                .iter()
                .all(|row| (1..=context.problem.constraints.len()).contains(row))
            && self
                .last
                .as_ref()
                .is_none_or(|last| last.moves.len() == landscape.variables.len())
            && (1.0..=MOST_GROWTH_OF_STEPS * first_steps(context)).contains(&self.steps)
    }

    /// The weights of the next run's F.
    pub(super) fn weights_of_the_run(&self) -> Vec<Weight> {
        let mut weights = self.multipliers.weights.clone();
        self.left_out
            .iter()
            .for_each(|&row| weights[row] = Weight::NEGLIGIBLE);
        weights
    }

    /// The point, moved within its bounds.
    pub(super) fn answer(&self, context: &WholeContext) -> Answer {
        Answer::at(
            context.problem,
            &context.landscape.within_bounds(self.position.point()),
            self.evaluations,
        )
    }

    fn row_states(&self, landscape: &Landscape) -> Vec<RowState> {
        let rows = row_states(landscape, &self.position, &self.weights_of_the_run());
        rows.into_iter()
            .zip(&self.units)
            .map(|(row, &size)| RowState { size, ..row })
            .collect()
    }

    pub(super) fn forecast(&self, context: &WholeContext, scales: &Scales) -> Forecast {
        let (landscape, settings) = (&context.landscape, context.settings);
        let steps = settings.steps.unwrap_or(self.steps.round() as u64);
        let contraction = settings.contraction.unwrap_or(CONTRACTION);
        let energy = match &self.last {
            Some(last) => last.energy.max(GAIN_THAT_SWINGS * last.gain),
            None => {
                MultiplierResidual::new(&self.row_states(landscape), &self.multipliers.weights)
                    .energy
            }
        };
        // No curvature in y is over 1, so an energy E swings at least as far as the root of 2 E.
        let swing = (2.0 * energy).sqrt().max(scales.gradient_norm);
        let in_y = |distance: &dyn Fn(usize) -> f64| {
            let mut all = vec![0.0; landscape.variables.len()];
            landscape
                .free_variables()
                .for_each(|own| all[own] = distance(own) / scales.lengths[own]);
            all
        };
        let boxes = in_y(&|own| landscape.range(own));
        let drifts = self.last.as_ref().map_or(boxes.clone(), |last| {
            let moves = in_y(&|own| last.moves[own].abs());
            let farthest = moves.iter().copied().fold(0.0, f64::max);
            let factor = DRIFT_OVER_MOVE * (steps as f64 / last.steps as f64).powf(DRIFT_POWER);
            let drift = |own: f64| {
                factor
                    * farthest.powf(1.0 - OWN_MOVE_WEIGHT)
                    * own.max(swing).min(farthest).powf(OWN_MOVE_WEIGHT)
            };
            moves.into_iter().map(drift).collect()
        });

        let narrowest_box = landscape
            .free_variables()
            .map(|own| boxes[own])
            .fold(f64::MAX, f64::min);
        let widest = if context.is_a_formula || context.is_small() {
            // A rejected run may have met a far higher curvature within its packet, so the next is narrower.
            WIDEST_PACKET * narrowest_box * (self.eta / ETA).sqrt()
        } else {
            f64::MAX
        };
        let of_swings = (SIGMA_OVER_SWING.min(contraction / LEAST_NARROWING) * swing
            / (context.variables() as f64).sqrt())
        .max(1e-12 * narrowest_box);
        let is_a_survey = context.is_a_formula && self.last.is_none();
        let sigma = if is_a_survey {
            widest
        } else {
            of_swings.min(widest)
        };
        Forecast {
            steps,
            contraction,
            eta: self.eta,
            sigma,
            swing,
            drifts,
            caution: self.caution,
        }
    }

    /// Moves to the best of a run's shots, unless F is higher there than the packet's own width explains.
    pub(super) fn judge(
        &mut self,
        context: &WholeContext,
        run: &WholeRun,
        shots: Vec<Position>,
    ) -> ShotVerdict {
        let (landscape, weights) = (&context.landscape, self.weights_of_the_run());
        let before = landscape.value(&self.position, &weights);
        let valued = shots
            .into_iter()
            .map(|shot| (landscape.value(&shot, &weights), shot));
        let best = valued
            .filter(|own| own.0.is_finite())
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let share = (LEFT_IN_THE_PACKET / run.contraction.powi(2)).min(1.0);
        let allowed = share * context.variables() as f64 * run.sigma * run.sigma
            + 64.0 * f64::EPSILON * before.abs();
        match best.filter(|own| own.0 <= before + allowed) {
            Some((after, shot)) => self.accept(context, run, shot, before - after),
            None => self.reject(),
        }
    }

    /// Noise does not tell whether a register was too small or the steps were unstable, so the next run guards against both.
    fn reject(&mut self) -> ShotVerdict {
        self.rejected_runs += 1;
        self.caution = (self.caution * CAUTION_GROWTH).min(MOST_CAUTION);
        self.eta /= ETA_FALL;
        ShotVerdict {
            update: None,
            stop: (self.rejected_runs >= MOST_REJECTED_RUNS).then_some(Stop::Stalled),
        }
    }

    fn accept(
        &mut self,
        context: &WholeContext,
        run: &WholeRun,
        shot: Position,
        gain: f64,
    ) -> ShotVerdict {
        let landscape = &context.landscape;
        let moves = shot
            .point()
            .iter()
            .zip(self.position.point())
            .map(|(to, from)| to - from)
            .collect();
        self.position = shot;
        self.rejected_runs = 0;
        self.caution = (self.caution / 2.0).max(1.0);
        self.eta = (self.eta * 2.0).min(ETA);

        self.evaluations += context.problem.evaluations_of_an_answer();
        let (answer, mut rows) = (self.answer(context), self.row_states(landscape));
        self.left_out
            .retain(|&row| self.position.values()[row] < -NEAR_A_LIMIT * landscape.rows[row].size);
        let now = LastShot {
            moves,
            steps: run.steps,
            gain,
            residual: self.multipliers.largest_residual(&rows),
            energy: MultiplierResidual::new(&rows, &self.multipliers.weights).energy,
            objective: answer.objective,
        };
        let is_feasible = answer.is_feasible(context.settings.tolerance);
        let (growth, stop) = match self.last.replace(now.clone()) {
            Some(last) => self.adapt(context, [&last, &now], is_feasible),
            None => (Growth::Fixed(1.0), None),
        };
        for ((state, weight), row) in rows
            .iter_mut()
            .zip(&self.multipliers.weights)
            .zip(&landscape.rows)
        {
            let further = weight.multiplier + OVER_RELAXATION * (state.price - weight.multiplier);
            state.price = further.clamp(row.prices[0], row.prices[1]);
        }
        ShotVerdict {
            update: Some(Update { rows, growth }),
            stop,
        }
    }

    /// Compares two shots, sets the next run's steps, and says how the penalties change and whether the loop stops.
    fn adapt(
        &mut self,
        context: &WholeContext,
        [last, now]: [&LastShot; 2],
        is_feasible: bool,
    ) -> (Growth, Option<Stop>) {
        let tolerance = context.settings.tolerance;
        // An objective near 0 is judged against its size across the box instead.
        let noticeable = tolerance
            * now
                .objective
                .abs()
                .max(tolerance * context.landscape.rows[OBJECTIVE_ROW].size);
        let has_drifted = now.gain > DRIFT_OVER_ENERGY * last.energy + LEAST_DRIFT * noticeable;
        let is_slow = now.residual > RESIDUAL_FALL * last.residual
            && (!is_feasible || now.residual > tolerance);
        let (growth, more_steps) = if has_drifted {
            let softens = now.gain > SOFTENING_OVER_ENERGY * now.energy;
            (
                Growth::Fixed(if softens { SOFTENING.recip() } else { 1.0 }),
                STEPS_AFTER_DRIFT,
            )
        } else if is_slow {
            let least = (LARGE_RESIDUAL * now.residual).max(RESIDUAL_FALL * last.residual);
            (
                Growth::EachOver {
                    least,
                    factor: PENALTY_GROWTH,
                },
                STEPS_AFTER_A_SLOW_FALL,
            )
        } else {
            (Growth::Fixed(1.0), 1.0)
        };
        self.steps = (self.steps * more_steps).min(MOST_GROWTH_OF_STEPS * first_steps(context));

        self.idle_runs += 1;
        if has_drifted
            || self
                .marked_residual
                .is_none_or(|marked| now.residual < marked / 2.0)
        {
            (self.marked_residual, self.idle_runs) = (Some(now.residual), 0);
        }
        let has_settled =
            (now.objective - last.objective).abs().max(now.gain.abs()) <= SETTLED * noticeable;
        let is_stuck = self.idle_runs >= MOST_IDLE_RUNS
            || self.multipliers.has_grown_past(MOST_GROWTH_OF_A_PENALTY);
        let may_hide_a_drift = (now.steps as f64) < SHORTEST_LAST_RUN
            && !context.is_small()
            && context.settings.steps.is_none();
        let stop = match (is_feasible, has_settled, is_stuck) {
            (true, true, _) if may_hide_a_drift => {
                self.steps = self.steps.max(SHORTEST_LAST_RUN);
                None
            }
            (true, true, _) => Some(Stop::Converged),
            (true, false, true) => Some(Stop::Stalled),
            (false, _, true) => Some(Stop::Infeasible),
            _ => None,
        };
        (growth, stop)
    }
}
