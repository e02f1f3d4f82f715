//! A bound on the norm of the difference between a run's state and the exact evolution's.
//!
//! A step applies the integrals A and B of the weights `a(t)` and `b(t)`. Let `C = |[K, F]|`, and let
//! `W = (1/2) int(b(t) A(t) - a(t) B(t))` over the step, which bounds what ignoring the order of times costs. Then a step of
//! order 1 errs by at most `C (W + A B / 2)` (An, Fang and Lin, arXiv:2012.13105). One of order 2 errs by at most `C W`
//! plus the less of `C A B / 4` and `A^2 B |[K, [K, F]]| / 12 + A B^2 |[F, [F, K]]| / 24` (Childs et al., arXiv:1912.08854,
//! proposition 16). The steps' errors add.

use crate::model::encoding::{Registers, Variation};
use crate::model::input::EncodedProblem;
use crate::qhd::evolution::{Kinetic, Order, Schedule, Weights};
use std::f64::consts::PI;

/// No two states are further apart.
const LARGEST_DISTANCE: f64 = 2.0;

/// So many steps are summed one by one. Later ones go in blocks of this share of those before them.
const SINGLE_STEPS: u64 = 5000;
const STEPS_OVER_A_BLOCK: u64 = 500;

/// A block's steps count as its larger end times this, which covers a peak between the ends.
const BLOCK_MARGIN: f64 = 1.001;

/// This covers the rounding of doubles and the error of the quadrature.
const MARGIN: f64 = 1.0 + 1e-6;

/// Gauss and Legendre's rule of four points on -1 to 1: each node that is above 0, with its weight.
const QUADRATURE: [(f64, f64); 2] = [
    (0.3399810435848563, 0.6521451548625461),
    (0.8611363115940526, 0.3478548451374538),
];

/// The rule is applied to pieces of a step over which `offset + t` grows by at most this factor.
const GROWTH_OF_A_PIECE: f64 = 1.1;

/// Bounds on the norms of `[K, F]`, `[K, [K, F]]` and `[F, [F, K]]`.
#[derive(Clone, Copy)]
pub(crate) struct Commutators {
    single: f64,
    twice_kinetic: f64,
    twice_potential: f64,
}

impl Commutators {
    /// The least that any way of summing F gives. `None` if there is no way, or F is not finite.
    pub(crate) fn of(model: &EncodedProblem, kinetic: Kinetic) -> Option<Self> {
        let each = model
            .variations()
            .iter()
            .map(|own| Self::of_variation(own, &model.registers, kinetic));
        let least = each.reduce(|a, b| Self {
            single: a.single.min(b.single),
            twice_kinetic: a.twice_kinetic.min(b.twice_kinetic),
            twice_potential: a.twice_potential.min(b.twice_potential),
        });
        least.filter(|own| own.single.is_finite())
    }

    /// `|[X, Y]| <= 2 |X| |Y|`, once a constant is taken from each. The three-point difference also only links
    /// neighbours, so its commutators' row sums bound their norms.
    fn of_variation(variation: &Variation, registers: &Registers, kinetic: Kinetic) -> Self {
        let inverse_square = |place: usize| ((registers.points[place] - 1) as f64).powi(2);
        let half_spectrum = |place: usize| {
            inverse_square(place)
                * if kinetic == Kinetic::Spectral {
                    PI * PI / 4.0
                } else {
                    1.0
                }
        };
        let mut reaches = vec![0.0; registers.count];
        let mut twice_kinetic = 0.0;
        for piece in &variation.reaches {
            let kinetic_norm: f64 = piece.iter().map(|(id, _)| half_spectrum(id.index())).sum();
            for &(id, reach) in piece {
                reaches[id.index()] += reach;
                twice_kinetic += 4.0 * kinetic_norm * half_spectrum(id.index()) * reach;
            }
        }
        let (mut single, mut twice_potential) = (0.0, 0.0);
        for (place, (links, reach)) in variation.links.iter().zip(reaches).enumerate() {
            let row_sum = |power: i32| {
                let sums = links
                    .iter()
                    .zip(links.iter().cycle().skip(1))
                    .map(|(a, b)| a.powi(power) + b.powi(power));
                let largest = sums.fold(0.0, f64::max) * inverse_square(place) / 2.0;
                if kinetic == Kinetic::Difference {
                    largest
                } else {
                    f64::INFINITY
                }
            };
            let own = row_sum(1).min(2.0 * half_spectrum(place) * reach);
            single += own;
            twice_potential += row_sum(2).min(2.0 * reach * own);
        }
        let kinetic_norm: f64 = (0..registers.count).map(half_spectrum).sum();
        Self {
            single,
            twice_kinetic: twice_kinetic.min(2.0 * kinetic_norm * single),
            twice_potential,
        }
    }

    fn of_a_step(self, schedule: Schedule, order: Order, step: u64) -> f64 {
        let (start, length) = (step as f64 * schedule.step_length(), schedule.step_length());
        let (a, b) = (
            schedule.kinetic_over(start, length),
            schedule.potential_over(start, length),
        );
        let splitting = match order {
            Order::First => self.single * a * b / 2.0,
            Order::Second => (self.single * a * b / 4.0).min(
                a * a * b * self.twice_kinetic / 12.0 + a * b * b * self.twice_potential / 24.0,
            ),
        };
        splitting + self.single * time_ordering(schedule, start, length)
    }

    /// The sum of the steps' errors, which may pass the largest distance of two states.
    fn sum(self, schedule: Schedule, order: Order) -> f64 {
        let of_a_step = |step| self.of_a_step(schedule, order, step);
        let mut done = schedule.steps.min(SINGLE_STEPS);
        let mut sum: f64 = (0..done).map(of_a_step).sum();
        while done < schedule.steps {
            let count = (done / STEPS_OVER_A_BLOCK).min(schedule.steps - done);
            sum += BLOCK_MARGIN * count as f64 * of_a_step(done).max(of_a_step(done + count - 1));
            done += count;
        }
        MARGIN * sum
    }

    pub(crate) fn bound(self, schedule: Schedule, order: Order) -> f64 {
        self.sum(schedule, order).min(LARGEST_DISTANCE)
    }

    /// The fewest steps whose bound is within this error. `None` if there are more than 64 bits can count.
    pub(crate) fn fewest_steps(
        self,
        error: f64,
        order: Order,
        schedule: impl Fn(u64) -> Schedule,
    ) -> Option<u64> {
        fewest_that_do(1 << 62, |steps| self.sum(schedule(steps), order) <= error)
    }
}

/// A number up to `most` that will do, where one less will not, by doubling and then bisection.
pub(crate) fn fewest_that_do(most: u64, will_do: impl Fn(u64) -> bool) -> Option<u64> {
    let (mut fails, mut does) = (0, 1);
    while !will_do(does) {
        (fails, does) = (does, (does < most).then(|| most.min(2 * does))?);
    }
    while does - fails > 1 {
        let middle = fails.midpoint(does);
        *if will_do(middle) {
            &mut does
        } else {
            &mut fails
        } = middle;
    }
    Some(does)
}

/// W. In both schedules `b / a` rises, so its integrand is never negative.
fn time_ordering(schedule: Schedule, start: f64, length: f64) -> f64 {
    let integrand = |since: f64| {
        schedule.potential(start + since) * schedule.kinetic_over(start, since)
            - schedule.kinetic(start + since) * schedule.potential_over(start, since)
    };
    let distance_to_the_pole = match schedule.weights {
        Weights::QhdC { offset } => offset + start,
        Weights::Ramp { .. } | Weights::Geometric { .. } => f64::INFINITY,
    };
    let (mut from, mut sum) = (0.0, 0.0);
    while from < length {
        let to = (from
            + (GROWTH_OF_A_PIECE - 1.0) * (distance_to_the_pole + from).max(1e-12 * length))
        .min(length);
        let (middle, half) = (from.midpoint(to), (to - from) / 2.0);
        sum += half
            * QUADRATURE
                .iter()
                .map(|&(node, weight)| {
                    weight * (integrand(middle - half * node) + integrand(middle + half * node))
                })
                .sum::<f64>();
        from = to;
    }
    sum.abs() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blocks_cover_the_sum_of_their_steps_and_little_more() {
        let norms = Commutators {
            single: 3.0,
            twice_kinetic: 70.0,
            twice_potential: 11.0,
        };
        for schedule in [
            Schedule::new(60_000, 10.0, 2.0),
            Schedule::ramp(60_000, 8, 2.0),
        ] {
            for order in [Order::First, Order::Second] {
                let one_by_one: f64 = (0..schedule.steps)
                    .map(|step| norms.of_a_step(schedule, order, step))
                    .sum();
                assert!((1.0..1.01).contains(&(norms.sum(schedule, order) / one_by_one)));
            }
        }
    }

    #[test]
    fn the_time_ordering_of_a_first_step_has_its_closed_form() {
        // With s = 1 over 0 <= t <= 1: int(2 t^3 (4 - 4 / (1 + t)^2)) = 18 - 24 ln 2, A = 3 and B = 1/2.
        let found = time_ordering(Schedule::new(1, 1.0, 1.0), 0.0, 1.0);
        assert!((found - (18.0 - 24.0 * 2f64.ln() - 0.75)).abs() < 1e-10);
    }
}
