//! Predicts a run's shots by classical trajectories, at any size. This is the only code of a whole-problem solve that follows a
//! gradient.
//!
//! Where F is close to quadratic across the packet, its Wigner function moves as classical points do (Heller, J. Chem. Phys. 65,
//! 1289, 1976). A trajectory draws y from the first packet and p with the width `1 / (2 sigma)`. It then takes the circuit's own
//! steps, `p -= b_k grad F(y)` and `y += a_k p`. Its last y is a shot.

use super::landscape::{Landscape, add_into, outputs};
use crate::model::problem::{Element, Prediction, RunRegister, Weight, WholeRun};
use crate::qhd::evolution::Schedule;
use crate::support::context::checkpoint;
use crate::support::random::{Random, stream};
use indexmap::IndexMap;
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use std::time::Instant;

/// The trajectories of one run evaluate about this many elements in all, which takes a few tenths of a second at most.
const ELEMENT_EVALUATIONS: u64 = 4_000_000;

/// Two trajectories are the fewest that span the packet. The most give a mean to a hundredth of a standard deviation.
const FEWEST_AND_MOST_TRAJECTORIES: [u64; 2] = [2, 10_000];

/// How far F is from quadratic is measured between so many pairs of trajectories, at so many steps of the run.
const PROBED_PAIRS: usize = 32;
const PROBED_STEPS: u64 = 64;

/// The step of a central difference, as a share of the packet's width. It is kept between these shares of the variable's size,
/// or of its range if that is smaller, so that neither rounding nor F's third derivative spoils it.
const DIFFERENCE_STEP: f64 = 1e-2;
const SHORTEST_AND_LONGEST_STEP: [f64; 2] = [1e-7, 1e-5];

/// F's gradient at any point of a run.
struct Forces<'a> {
    landscape: &'a Landscape,
    weights: &'a [Weight],
    /// The step of a central difference along each variable.
    steps: &'a [f64],
    prices: Vec<f64>,
    gradient: Vec<f64>,
}

impl Forces<'_> {
    /// The point is as it was on return.
    fn at(&mut self, point: &mut [f64]) -> &[f64] {
        let Landscape {
            elements,
            hinges,
            rows,
            ..
        } = self.landscape;
        let elements = &elements[..elements.len() - hinges.len()];
        self.prices.fill(0.0);
        self.gradient.fill(0.0);
        elements
            .iter()
            .for_each(|element| add_into(element, point, &mut self.prices));
        for ((value, row), &weight) in self.prices.iter_mut().zip(rows).zip(self.weights) {
            *value = row.price(weight, *value);
        }
        for element in elements {
            match &element.add_gradient {
                Some(add) => add(point, &self.prices, &mut self.gradient),
                None => self.add_differences(element, point),
            }
        }
        for hinge in hinges {
            let value = hinge.sign * (point[hinge.variable] - hinge.at);
            self.gradient[hinge.variable] +=
                hinge.sign * rows[hinge.row].price(self.weights[hinge.row], value);
        }
        &self.gradient
    }

    fn add_differences(&mut self, element: &Element, point: &mut [f64]) {
        for &variable in &element.variables {
            let held = point[variable];
            let ends = [held + self.steps[variable], held - self.steps[variable]];
            let [ahead, behind] = ends.map(|end| {
                point[variable] = end;
                outputs(element, point)
            });
            point[variable] = held;
            let changes = element.rows.iter().zip(ahead.iter().zip(behind));
            let change: f64 = changes
                .map(|(&row, (ahead, behind))| self.prices[row] * (ahead - behind))
                .sum();
            self.gradient[variable] += change / (ends[0] - ends[1]);
        }
    }
}

/// One run of a solve, with the F that it descends.
pub(super) struct Dynamics<'a> {
    landscape: &'a Landscape,
    weights: &'a [Weight],
    run: &'a WholeRun,
    /// Each register, with its variable's place in the problem.
    registers: Vec<(usize, RunRegister)>,
    /// The first packet's centre, with the fixed variables too.
    centre: &'a [f64],
    difference_steps: Vec<f64>,
}

struct Trajectory {
    /// Its last point, unless it left a register or that register's range of momentum.
    end: Option<Vec<f64>>,
    /// The largest size of each register's momentum.
    most_momenta: Vec<f64>,
    /// Its points at the probed steps, if it is one of the probed trajectories.
    path: Vec<Vec<f64>>,
    seconds: f64,
}

/// What the trajectories of one run show.
pub(super) struct Ensemble {
    /// Each shot's place on every register, or `None` if its trajectory failed.
    pub(super) shots: Vec<Option<Vec<usize>>>,
    pub(super) prediction: Prediction,
    /// The share of the probed trajectories that failed. Those are the same however closely the run is predicted.
    pub(super) escaped: f64,
    /// The time that the shots' own trajectories took, each on one core.
    pub(super) seconds: f64,
}

impl<'a> Dynamics<'a> {
    pub(super) fn new(
        landscape: &'a Landscape,
        weights: &'a [Weight],
        centre: &'a [f64],
        run: &'a WholeRun,
    ) -> Self {
        let registers: Vec<_> = landscape
            .free_variables()
            .zip(run.registers.values().copied())
            .collect();
        let mut difference_steps = vec![0.0; centre.len()];
        for &(variable, register) in &registers {
            let size = register
                .centre
                .abs()
                .max(1.0)
                .min(landscape.range(variable))
                .max(1e-3 * register.centre.abs());
            let [shortest, longest] = SHORTEST_AND_LONGEST_STEP.map(|share| share * size);
            difference_steps[variable] = (DIFFERENCE_STEP * run.sigma * register.length)
                .max(shortest)
                .min(longest);
        }
        Self {
            landscape,
            weights,
            run,
            registers,
            centre,
            difference_steps,
        }
    }

    fn forces(&self) -> Forces<'_> {
        Forces {
            landscape: self.landscape,
            weights: self.weights,
            steps: &self.difference_steps,
            prices: vec![0.0; self.landscape.rows.len()],
            gradient: vec![0.0; self.centre.len()],
        }
    }

    fn follow(&self, mut random: Random, is_probed: bool) -> Trajectory {
        let (started, sigma) = (Instant::now(), self.run.sigma);
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let mut point = self.centre.to_vec();
        self.registers.iter().for_each(|&(variable, register)| {
            point[variable] += sigma * register.length * normal()
        });
        let mut momenta: Vec<f64> = self
            .registers
            .iter()
            .map(|_| normal() / (2.0 * sigma))
            .collect();
        let mut most_momenta: Vec<f64> = momenta.iter().map(|p| p.abs()).collect();
        let limits: Vec<[f64; 3]> = self
            .registers
            .iter()
            .map(|(_, own)| [own.first, own.last(), own.most_momentum()])
            .collect();
        let is_inside = |point: &[f64], momenta: &[f64]| {
            let each = self.registers.iter().zip(momenta).zip(&limits);
            each.fold(
                true,
                |so_far, (((variable, _), p), &[first, last, most])| {
                    so_far
                        & (first <= point[*variable])
                        & (point[*variable] <= last)
                        & (p.abs() < most)
                },
            )
        };

        let (schedule, mut forces, mut path) = (
            Schedule::of_a_whole_run(self.run),
            self.forces(),
            Vec::new(),
        );
        let mut has_failed = !is_inside(&point, &momenta);
        for step in 0..schedule.steps {
            if has_failed {
                break;
            }
            if step % schedule.steps.div_ceil(PROBED_STEPS) == 0 {
                path.extend(is_probed.then(|| point.clone()));
            }
            if step % 256 == 0 {
                checkpoint();
            }
            let kinetic = schedule.kinetic_over(step as f64, 1.0);
            let potential = self.run.eta / kinetic;
            let gradient = forces.at(&mut point);
            for ((&(variable, register), p), most) in self
                .registers
                .iter()
                .zip(&mut momenta)
                .zip(&mut most_momenta)
            {
                *p -= potential * register.length * gradient[variable];
                point[variable] += kinetic * register.length * *p;
                *most = most.max(p.abs());
            }
            has_failed = !is_inside(&point, &momenta);
        }
        Trajectory {
            end: (!has_failed).then_some(point),
            most_momenta,
            path,
            seconds: started.elapsed().as_secs_f64(),
        }
    }

    /// Follows a trajectory for each shot, and those that are probed if they are cheap. A close prediction takes as many more as are cheap.
    pub(super) fn ensemble(&self, shots: u64, predicts_closely: bool, seed: u64) -> Ensemble {
        let [fewest, most] = FEWEST_AND_MOST_TRAJECTORIES;
        let affordable =
            ELEMENT_EVALUATIONS / self.run.steps / self.landscape.elements.len().max(1) as u64;
        let most = if predicts_closely {
            most
        } else {
            2 * PROBED_PAIRS as u64
        };
        let count = affordable.clamp(fewest, most).max(shots) as usize;
        let follow = |place: usize| {
            self.follow(
                stream(seed, "trajectory", place as u64),
                place < 2 * PROBED_PAIRS,
            )
        };
        let trajectories: Vec<Trajectory> = (0..count).into_par_iter().map(follow).collect();
        let place = |end: &Vec<f64>| {
            let index = |&(variable, own): &(usize, RunRegister)| {
                ((end[variable] - own.first) / own.spacing).round() as usize
            };
            self.registers.iter().map(index).collect()
        };
        let shots = &trajectories[..shots as usize];
        let probed = &trajectories[..count.min(2 * PROBED_PAIRS).max(shots.len())];
        Ensemble {
            escaped: probed.iter().filter(|own| own.end.is_none()).count() as f64
                / probed.len() as f64,
            shots: shots
                .iter()
                .map(|own| own.end.as_ref().map(place))
                .collect(),
            prediction: self.prediction(&trajectories),
            seconds: shots.iter().map(|own| own.seconds).sum(),
        }
    }

    fn prediction(&self, trajectories: &[Trajectory]) -> Prediction {
        let held: Vec<&Trajectory> = trajectories
            .iter()
            .filter(|own| own.end.is_some())
            .collect();
        let count = held.len() as f64;
        let (mut mean, mut std, mut bits_needed) =
            (IndexMap::new(), IndexMap::new(), IndexMap::new());
        for (place, (name, &(variable, register))) in
            self.run.registers.keys().zip(&self.registers).enumerate()
        {
            let ends = || {
                held.iter()
                    .filter_map(|own| Some(own.end.as_ref()?[variable] - register.centre))
            };
            let shift = ends().sum::<f64>() / count;
            let variance = ends().map(|end| (end - shift).powi(2)).sum::<f64>() / (count - 1.0);
            mean.extend((count > 0.0).then(|| (name.clone(), register.centre + shift)));
            std.extend((count > 1.0).then(|| (name.clone(), variance.sqrt())));
            let momentum = held
                .iter()
                .map(|own| own.most_momenta[place])
                .fold(0.0, f64::max);
            let bits =
                f64::from(register.bits) + (momentum / register.most_momentum()).log2().ceil();
            bits_needed.extend((count > 0.0).then(|| (name.clone(), bits.max(1.0) as u32)));
        }
        Prediction {
            mean,
            std,
            bits_needed,
            trajectories: trajectories.len(),
            failed: trajectories.len() - held.len(),
            anharmonicity: self.anharmonicity(trajectories),
        }
    }

    /// Between two points of the packet with gradients g and h, and m half way between them, a quadratic F has `g + h = 2 m`. This
    /// is the size of `g + h - 2 m` over that of `g - h`, each as a root mean square over the run, for the worst variable.
    fn anharmonicity(&self, trajectories: &[Trajectory]) -> f64 {
        let mut forces = self.forces();
        let (mut bends, mut changes) = (vec![0.0; self.centre.len()], vec![0.0; self.centre.len()]);
        for pair in trajectories.chunks_exact(2) {
            for (one, other) in pair[0].path.iter().zip(&pair[1].path) {
                let middle = one.iter().zip(other).map(|(a, b)| a.midpoint(*b)).collect();
                let [g, h, m] = [one.clone(), other.clone(), middle]
                    .map(|mut point| forces.at(&mut point).to_vec());
                for &(own, register) in self
                    .registers
                    .iter()
                    .filter(|own| (g[own.0] + h[own.0] + m[own.0]).is_finite())
                {
                    bends[own] += (g[own] + h[own] - 2.0 * m[own]).powi(2);
                    // A gradient that hardly changes across the packet would leave only rounding to compare.
                    changes[own] += (g[own] - h[own]).powi(2)
                        + (1e-4 * self.run.sigma / register.length).powi(2);
                }
            }
        }
        bends
            .iter()
            .zip(changes)
            .map(|(bend, change)| (bend / change).sqrt())
            .fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::power::tests::features_network;
    use crate::support::random::seeded;

    #[test]
    fn a_power_grids_exact_gradient_is_that_of_its_f() {
        let network = features_network();
        let problem = network.constrained_at_reference();
        let landscape = Landscape::new(&problem, network.separable_with_every_kink());
        let mut random = seeded(1);
        for _ in 0..20 {
            let mut weight = |_| Weight {
                multiplier: random.random_range(0.0..500.0),
                rho: random.random_range(1.0..100.0),
            };
            let weights: Vec<Weight> = (0..landscape.rows.len()).map(&mut weight).collect();
            let mut point = problem.random_point(&mut random);
            let value = |variable: usize, step: f64| {
                let mut moved = point.clone();
                moved[variable] += step;
                landscape.value(&landscape.position_at(moved, &mut 0), &weights)
            };
            let slopes: Vec<_> = landscape
                .free_variables()
                .map(|own| (own, (value(own, 1e-6) - value(own, -1e-6)) / 2e-6))
                .collect();
            let (prices, gradient) = (vec![0.0; landscape.rows.len()], vec![0.0; point.len()]);
            // No element may need a difference, so there are no steps for any.
            let mut forces = Forces {
                landscape: &landscape,
                weights: &weights,
                steps: &[],
                prices,
                gradient,
            };
            let largest = slopes.iter().map(|own| own.1.abs()).fold(0.0, f64::max);
            let gradient = forces.at(&mut point);
            for (own, slope) in slopes {
                assert!(
                    (gradient[own] - slope).abs() < 1e-8 * largest,
                    "{}: {} against {slope}",
                    problem.variables[own].name,
                    gradient[own]
                );
            }
        }
    }
}
