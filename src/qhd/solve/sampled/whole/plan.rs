//! The next run's schedule and registers, fixed before it runs from the bounds and from earlier shots.

use super::context::{WholeContext, WholeSettings};
use crate::model::problem::{Hinge, MOST_TABULATED_POINTS, RunRegister, Weight, WholeRun};
use crate::qhd::solve::sampled::oracle::{HingeRow, Position, Scales};
use std::f64::consts::PI;

/// A register holds the packet out to this many standard deviations, in position and in momentum.
const DEVIATIONS: f64 = 5.0;

const FEWEST_BITS: u32 = 3;

/// A spacing is at least this share of its register's largest value, so that doubles tell the points apart.
const FINEST_SPACING: f64 = 16.0 * f64::EPSILON;

/// A register may always pass a bound by this share of the variable's range.
const MARGIN: f64 = 0.1;

/// A run that is cut down to fit its registers goes first to the mild limit of each of these, and only then to the least.
const MILD_AND_LEAST_ETA: [f64; 2] = [1.0, 0.5];
const MILD_AND_FEWEST_STEPS: [u64; 2] = [8, 4];

/// With less contraction, a shot is hardly nearer to the minimum than the point that it started from.
const LEAST_CONTRACTION: f64 = 6.0;

/// Each cut changes one figure by this factor.
const CUT: f64 = 1.25;

/// What the loop expects of a run. Every distance is in y.
#[derive(Clone)]
pub(super) struct Forecast {
    pub(super) steps: u64,
    pub(super) contraction: f64,
    pub(super) eta: f64,
    pub(super) sigma: f64,
    /// How far the stiff directions may swing.
    pub(super) swing: f64,
    /// How far each variable may drift.
    pub(super) drifts: Vec<f64>,
    /// What every register's width and its range of momentum are multiplied by, after shots that were rejected.
    pub(super) caution: f64,
}

impl Forecast {
    /// With this `a_0`, the packet's own momentum spreads it by about sigma along a direction in which F is flat.
    fn first_kinetic(&self) -> f64 {
        4.0 * self.sigma * self.sigma * self.contraction.ln() / self.steps as f64
    }

    /// How far the packet's edge swings. Discrete steps carry it further than it starts from its minimum, without end at an eta of 4.
    fn amplitude(&self) -> f64 {
        (self.swing + DEVIATIONS * self.sigma) / (1.0 - self.eta / 4.0).sqrt()
    }

    /// A step moves y by `a_k p`, and `a_k` falls by C squared. A swing's moves shrink by C, and a drift's need not shrink at all.
    fn most_momentum(&self, variable: usize) -> f64 {
        let of_swings = self.eta.sqrt() * self.amplitude() * self.contraction;
        let of_drift = self.drifts[variable] / self.steps as f64 * self.contraction.powi(2);
        self.caution
            * (DEVIATIONS / (2.0 * self.sigma) + of_swings.max(of_drift) / self.first_kinetic())
    }

    /// A run that needs fewer points, by the first change that is left. What the user has chosen stays.
    fn smaller(&self, settings: &WholeSettings) -> Option<Self> {
        let mut smaller = self.clone();
        let [is_long, may_shorten] =
            MILD_AND_FEWEST_STEPS.map(|fewest| settings.steps.is_none() && self.steps > fewest);
        let drifts_far = self.drifts.iter().any(|&drift| drift > self.sigma);
        let shorten = |own: &mut Self| {
            own.steps -= self.steps.div_ceil(8);
            own.drifts
                .iter_mut()
                .for_each(|drift| *drift *= own.steps as f64 / self.steps as f64);
        };
        if self.caution > 1.0 {
            smaller.caution = (self.caution / CUT).max(1.0);
        } else if self.eta > MILD_AND_LEAST_ETA[0] {
            smaller.eta /= CUT;
        } else if is_long {
            shorten(&mut smaller);
        } else if settings.contraction.is_none() && self.contraction > LEAST_CONTRACTION {
            smaller.contraction = (self.contraction / CUT).max(LEAST_CONTRACTION);
        } else if may_shorten {
            shorten(&mut smaller);
        } else if self.eta > MILD_AND_LEAST_ETA[1] {
            smaller.eta /= CUT;
        } else if drifts_far && settings.steps.is_none() {
            smaller.drifts.iter_mut().for_each(|drift| *drift /= CUT);
        } else {
            return None;
        }
        Some(smaller)
    }
}

/// How far the registers may go.
#[derive(Clone, Copy)]
pub(super) struct RegisterLimits {
    /// The share of the wanted distance by which a register may pass a bound.
    past_bounds: f64,
    most_bits: u32,
}

impl RegisterLimits {
    /// F may be undefined past its bounds. It may also be too sharp for arithmetic, which leaves only tables, and those may be too
    /// long to sample. So each of these is tried in turn.
    pub(super) fn all(most_bits: u32) -> impl Iterator<Item = Self> {
        let of_tables = MOST_TABULATED_POINTS.ilog2();
        let with_bits = |most_bits| {
            [1.0, 1.0 / 8.0, 1.0 / 64.0, 0.0].map(|past_bounds| Self {
                past_bounds,
                most_bits,
            })
        };
        let fewer = [of_tables, of_tables - 2]
            .into_iter()
            .filter(move |&bits| bits < most_bits);
        std::iter::once(most_bits).chain(fewer).flat_map(with_bits)
    }
}

pub(super) struct Planner<'a> {
    pub(super) context: &'a WholeContext<'a>,
    pub(super) position: &'a Position,
    pub(super) weights: &'a [Weight],
    pub(super) scales: &'a Scales,
}

impl Planner<'_> {
    /// The run that the forecast asks for, cut down where its registers would be too large.
    pub(super) fn run(&self, forecast: &Forecast, limits: RegisterLimits) -> WholeRun {
        let (landscape, settings) = (&self.context.landscape, &self.context.settings);
        let ever_smaller =
            || std::iter::successors(Some(forecast.clone()), |own| own.smaller(settings));
        let within = |bits: u32| {
            ever_smaller().find(|own| self.fits(own, limits, bits.min(limits.most_bits)))
        };
        let forecast = settings
            .wanted_bits
            .and_then(within)
            .or_else(|| within(limits.most_bits));
        let forecast = forecast
            .or_else(|| ever_smaller().last())
            .expect("the forecast itself is the first");

        let spans = self.spans(&forecast, limits);
        let register = |variable: usize| {
            let points = self.points(&forecast, variable, spans[variable]);
            (
                landscape.variables[variable].name.clone(),
                self.register(variable, spans[variable], points, limits.most_bits),
            )
        };
        let mut run = WholeRun {
            steps: forecast.steps,
            registers: landscape.free_variables().map(register).collect(),
            sigma: forecast.sigma,
            eta: forecast.eta,
            first_kinetic: forecast.first_kinetic(),
            contraction: forecast.contraction,
            accuracy: settings.accuracy,
            hinges: Vec::new(),
            left_out: Default::default(),
            predicted: None,
        };
        run.hinges = landscape
            .hinges
            .iter()
            .filter_map(|hinge| self.hinge_within(hinge, &run))
            .collect();
        run
    }

    /// A register holds momenta up to pi over its spacing, so it needs its width times the largest momentum, over pi.
    fn points(&self, forecast: &Forecast, variable: usize, [low, high]: [f64; 2]) -> f64 {
        1.0 + (high - low) / self.scales.lengths[variable] * forecast.most_momentum(variable) / PI
    }

    fn fits(&self, forecast: &Forecast, limits: RegisterLimits, bits: u32) -> bool {
        let spans = self.spans(forecast, limits);
        self.context
            .landscape
            .free_variables()
            .all(|own| self.points(forecast, own, spans[own]).log2() <= bits.into())
    }

    /// Each variable's lowest and highest point.
    fn spans(&self, forecast: &Forecast, limits: RegisterLimits) -> Vec<[f64; 2]> {
        let (landscape, point, lengths) = (
            &self.context.landscape,
            self.position.point(),
            &self.scales.lengths,
        );
        let span = |(variable, &x): (usize, &f64)| {
            let reach = forecast.caution
                * (forecast.amplitude() + forecast.drifts[variable])
                * lengths[variable];
            [-1.0, 1.0].map(|sign| x + sign * reach.max(256.0 * FINEST_SPACING * x.abs()))
        };
        let mut spans: Vec<_> = point.iter().enumerate().map(span).collect();
        for bound in landscape.hinges.iter().filter(|own| own.rise.is_none()) {
            let (variable, range) = (bound.variable, landscape.range(bound.variable));
            let excess = bound.sign * (point[variable] - bound.at);
            let (passed, gap) = (excess.max(0.0), (-excess).max(0.0));
            // A bound is a spring, which a swing's energy can press in by this much.
            let pressed =
                (forecast.swing + DEVIATIONS * forecast.sigma) / self.weights[bound.row].rho.sqrt();
            let wanted =
                (pressed.max(forecast.amplitude() * lengths[variable]) - gap).max(MARGIN * range);
            let most = if self.context.is_a_formula {
                range
            } else {
                f64::MAX
            };
            let end = bound.at
                + bound.sign
                    * (passed
                        + limits.past_bounds * (forecast.caution * (wanted + passed)).min(most));
            match &mut spans[variable] {
                [low, _] if bound.sign < 0.0 => *low = low.max(end),
                [_, high] => *high = high.min(end),
            }
        }
        spans
    }

    /// A register across the span, with at least so many points if it may have them.
    fn register(
        &self,
        variable: usize,
        [low, high]: [f64; 2],
        points: f64,
        most_bits: u32,
    ) -> RunRegister {
        let width = high - low;
        let finest = FINEST_SPACING * low.abs().max(high.abs());
        let bits_for = |points: f64| (points.log2().ceil() as u32).clamp(FEWEST_BITS, most_bits);
        let mut bits = bits_for(points.min(width / finest / 2.0));
        let (mut first, mut spacing) = (low, width / ((1u64 << bits) - 1) as f64);
        // With spacings that are powers of two, the difference of two angles takes no multiplication. That can cost a bit.
        if !self.context.is_a_formula && !self.context.is_small() {
            let least = finest.max(width / f64::from(most_bits - 1).exp2());
            spacing = (width / points)
                .log2()
                .floor()
                .max(least.log2().ceil())
                .exp2();
            bits = bits_for(width / spacing + 2.0);
            first = (low.midpoint(high) / spacing - f64::from(bits - 1).exp2()).round() * spacing;
        }
        let mut register = RunRegister {
            bits,
            first,
            spacing,
            length: self.scales.lengths[variable],
            centre: 0.0,
        };
        register.centre = self.position.point()[variable].clamp(first, register.last());
        register
    }

    /// A bound or a kink, unless its term of F is constant across its register.
    fn hinge_within(&self, hinge: &HingeRow, run: &WholeRun) -> Option<Hinge> {
        let (name, weight) = (
            &self.context.landscape.variables[hinge.variable].name,
            self.weights[hinge.row],
        );
        let register = run.registers[name];
        let is_priced = |x: f64| weight.multiplier + weight.rho * hinge.sign * (x - hinge.at) > 0.0;
        (is_priced(register.first) || is_priced(register.last())).then(|| Hinge {
            variable: name.clone(),
            sign: hinge.sign,
            at: hinge.at,
            rise: hinge.rise,
            multiplier: weight.multiplier,
            rho: weight.rho,
        })
    }
}
