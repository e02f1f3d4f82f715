//! An evolution as a sequence of stages. A step's times are the integrals of the schedule's weights over it.

use crate::qhd::evolution::{Evolution, Order, Weights};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    FirstState,
    /// `exp(-i tau F)`.
    Potential(f64),
    /// `exp(-i tau K)`.
    Kinetic(f64),
    Measurement,
}

/// The sums of `|tau|` over the potential stages and over the kinetic ones.
pub(super) fn total_times(evolution: Evolution) -> [f64; 2] {
    match evolution {
        Evolution::Potential { tau } => [tau.abs(), 0.0],
        Evolution::Kinetic { tau } => [0.0, tau.abs()],
        Evolution::Step { tau, .. } => [tau.abs(); 2],
        Evolution::Run { schedule, .. } => [
            schedule.potential_over(0.0, schedule.time),
            schedule.kinetic_over(0.0, schedule.time),
        ],
    }
}

/// The stages in order. With `only`, a run keeps just that many of its steps, evenly spread.
pub(crate) fn sequence(evolution: Evolution, only: Option<u64>) -> Box<dyn Iterator<Item = Stage>> {
    use Stage::*;
    match evolution {
        Evolution::Potential { tau } => Box::new([Potential(tau)].into_iter()),
        Evolution::Kinetic { tau } => Box::new([Kinetic(tau)].into_iter()),
        Evolution::Step { tau, order } => Box::new(trotter(std::iter::once((tau, tau)), order)),
        Evolution::Run { schedule, order } => {
            let length = schedule.step_length();
            let kept = only.unwrap_or(schedule.steps);
            let weights = (0..kept).map(move |index| {
                let step = (2 * index + 1) * schedule.steps / (2 * kept);
                let start = step as f64 * length;
                (
                    schedule.potential_over(start, length),
                    schedule.kinetic_over(start, length),
                )
            });
            Box::new(
                [FirstState]
                    .into_iter()
                    .chain(trotter(weights, order))
                    .chain([Measurement]),
            )
        }
    }
}

/// The stages of a product formula, from each step's potential and kinetic times. At second order, adjacent half steps
/// are merged.
fn trotter(steps: impl Iterator<Item = (f64, f64)>, order: Order) -> impl Iterator<Item = Stage> {
    let mut owed = 0.0;
    steps
        .map(Some)
        .chain([None])
        .flat_map(move |step| match (step, order) {
            (Some((potential, kinetic)), _) => {
                let deferred = if order == Order::Second {
                    potential / 2.0
                } else {
                    0.0
                };
                let now = std::mem::replace(&mut owed, deferred) + (potential - deferred);
                vec![Stage::Potential(now), Stage::Kinetic(kinetic)]
            }
            (None, Order::Second) => vec![Stage::Potential(owed)],
            (None, Order::First) => Vec::new(),
        })
}

/// The tau of each potential stage, or with `only` of so many evenly spread steps.
pub(super) fn potential_times(
    evolution: Evolution,
    only: Option<u64>,
) -> impl Iterator<Item = f64> {
    sequence(evolution, only).filter_map(|stage| match stage {
        Stage::Potential(tau) => Some(tau),
        _ => None,
    })
}

/// Whether a circuit has too many stages for each of them to be sized before the first is written.
pub(super) fn is_sized_by_a_ladder(evolution: Evolution) -> bool {
    const MOST_STAGES: u64 = 65;
    evolution.stages(evolution.steps())[0] > MOST_STAGES
}

/// The times of the potential and the kinetic stages that a circuit's qubits are sized for, if each stage has so many parts.
///
/// A short run's are all of its own. Words grow with the time, but a table may grow or shrink, so a long run takes a ladder
/// of times that starts well past its longest. The more parts there are, the more those changes even out.
pub(super) fn sized_times(evolution: Evolution, parts: usize) -> [Vec<f64>; 2] {
    const MARGIN: f64 = 8.0;
    const SIZED_PARTS: usize = 2000;
    const RUNGS: [usize; 2] = [5, 130];
    const GEOMETRIC_RUNGS: [usize; 2] = [3, 24];
    match evolution {
        Evolution::Run { schedule, .. } if is_sized_by_a_ladder(evolution) => {
            // The weight of F rises in every schedule, and that of K falls.
            let length = schedule.step_length();
            let longest = [
                schedule.potential_over(schedule.time - length, length),
                schedule.kinetic_over(0.0, length),
            ];
            let [fewest, most] = if schedule.is_geometric() {
                GEOMETRIC_RUNGS
            } else {
                RUNGS
            };
            let rungs = (SIZED_PARTS / parts.max(1)).clamp(fewest, most);
            let ratio = match schedule.weights {
                // Its times span few enough halvings for the ladder to reach the shortest.
                Weights::Geometric { momentum, .. } => {
                    (momentum.powf(schedule.time) / MARGIN).powf(1.0 / (rungs - 1) as f64)
                }
                _ if rungs < 16 => 0.5,
                _ => 0.5f64.sqrt(),
            };
            longest.map(|tau| {
                std::iter::successors(Some(MARGIN * tau), |tau| Some(tau * ratio))
                    .take(rungs)
                    .collect()
            })
        }
        _ => {
            let kinetic = sequence(evolution, None).filter_map(|stage| {
                if let Stage::Kinetic(tau) = stage {
                    Some(tau)
                } else {
                    None
                }
            });
            [
                potential_times(evolution, None).collect(),
                kinetic.collect(),
            ]
        }
    }
}
