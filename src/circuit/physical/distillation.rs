//! T factories: rounds of 15-to-1 distillation, each at its own code distance.

use super::code;
use crate::circuit::device::Device;
use crate::circuit::physical::estimate::{DistillationRound, StateFactory};

const MOST_ROUNDS: usize = 4;

/// The chance that a factory's run may give no state.
const MOST_FAILURES: f64 = 0.01;

/// A distillation unit's name, tiles and cycles.
const UNITS: [(&str, u128, f64); 2] = [("space-efficient", 20, 13.0), ("Reed-Muller", 31, 11.0)];

/// The factory with the least product of qubits and seconds, among those whose states are this good.
pub(super) fn best(device: &Device, wanted: f64) -> Option<StateFactory> {
    let mut best = None;
    extend(device, wanted, device.t_error, &mut Vec::new(), &mut best);
    best
}

/// Gives each round enough units to feed the next, and its cheaper kind of unit.
fn sized(device: &Device, stages: &[DistillationRound], error: f64) -> StateFactory {
    let mut rounds = stages.to_vec();
    let mut needed = 1;
    for stage in rounds.iter_mut().rev() {
        stage.units = units_for(needed, stage.failure, MOST_FAILURES / stages.len() as f64);
        needed = 15 * stage.units;
    }
    let with_units = |choice: usize| {
        let mut factory = StateFactory {
            qubits: 0,
            seconds: 0.0,
            error,
            rounds: rounds.clone(),
        };
        for (round, stage) in factory.rounds.iter_mut().enumerate() {
            let (name, tiles, cycles) = UNITS[choice >> round & 1];
            stage.unit = name;
            factory.qubits = factory
                .qubits
                .max(stage.units * tiles * code::tile_qubits(stage.code_distance));
            factory.seconds += cycles * code::cycle_seconds(device, stage.code_distance);
        }
        factory
    };
    (1..1 << stages.len())
        .map(with_units)
        .fold(with_units(0), |best, next| {
            if next.volume() < best.volume() {
                next
            } else {
                best
            }
        })
}

/// Tries every further round on states with this error.
fn extend(
    device: &Device,
    wanted: f64,
    error: f64,
    stages: &mut Vec<DistillationRound>,
    best: &mut Option<StateFactory>,
) {
    let least = stages.last().map_or(1, |stage| stage.code_distance);
    for code_distance in code::distances(device).filter(|&distance| distance >= least) {
        let clifford = code::logical_error(device, code_distance);
        let failure = 15.0 * error + 356.0 * clifford;
        let output = 35.0 * error.powi(3) + 7.1 * clifford;
        if 356.0 * clifford > 0.2 || output >= error {
            continue;
        }
        stages.push(DistillationRound {
            unit: "",
            code_distance,
            units: 0,
            failure,
        });
        if best
            .as_ref()
            .is_some_and(|best| least_volume(device, stages, output > wanted) > best.volume())
        {
            // Neither this factory nor any that goes on from it can win.
        } else if output <= wanted {
            let factory = sized(device, stages, output);
            *best = Some(
                best.take()
                    .filter(|best| best.volume() <= factory.volume())
                    .unwrap_or(factory),
            );
        } else if stages.len() < MOST_ROUNDS {
            extend(device, wanted, output, stages, best);
        }
        stages.pop();
        if 7.1 * clifford < 1e-3 * output.max(wanted) {
            return;
        }
    }
}

/// A lower bound on a factory's volume, with just the units that the mean number of failures asks for, each as small
/// and as quick as any.
fn least_volume(device: &Device, stages: &[DistillationRound], goes_on: bool) -> f64 {
    let mut needed = if goes_on { 15.0 } else { 1.0 };
    let mut qubits = 0f64;
    let mut seconds = 0.0;
    for stage in stages.iter().rev() {
        let units = f64::floor(needed / (1.0 - stage.failure));
        qubits = qubits.max(units * (UNITS[0].1 * code::tile_qubits(stage.code_distance)) as f64);
        seconds += UNITS[1].2 * code::cycle_seconds(device, stage.code_distance);
        needed = 15.0 * units;
    }
    qubits * seconds
}

/// The fewest units of which `needed` succeed, but for a chance of `risk`.
fn units_for(needed: u128, failure: f64, risk: f64) -> u128 {
    let mean = needed as f64 / (1.0 - failure);
    if mean > 500.0 {
        // So many are normally distributed, and three deviations are safer than any risk asked for.
        return (mean + 3.0 * (mean * failure / (1.0 - failure)).sqrt()).ceil() as u128;
    }
    (mean as u128..)
        .find(|&units| too_few(units, needed, failure) <= risk)
        .unwrap_or(needed)
}

/// The chance that fewer than `needed` of these units succeed.
fn too_few(units: u128, needed: u128, failure: f64) -> f64 {
    let mut log_term = units as f64 * (-failure).ln_1p();
    let mut enough = 0.0;
    for failed in 0..=units - needed {
        enough += log_term.exp();
        log_term +=
            ((units - failed) as f64 / (failed + 1) as f64 * failure / (1.0 - failure)).ln();
    }
    1.0 - enough
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_has_the_fewest_units_that_the_binomial_law_allows() {
        for (needed, failure) in [(1, 0.3), (15, 0.02), (240, 0.2), (900, 0.25)] {
            // The chances of each number of successes, as units are added one by one.
            let mut chances = vec![1.0];
            while chances.iter().take(needed).sum::<f64>() > 0.002 {
                chances.push(0.0);
                for k in (0..chances.len()).rev() {
                    chances[k] = failure * chances[k]
                        + (1.0 - failure) * k.checked_sub(1).map_or(0.0, |less| chances[less]);
                }
            }
            let (fewest, found) = (
                chances.len() as u128 - 1,
                units_for(needed as u128, failure, 0.002),
            );
            assert!(
                (fewest..=fewest + fewest / 400).contains(&found),
                "{fewest} and {found}"
            );
        }
    }

    #[test]
    fn the_bound_that_prunes_the_search_is_under_a_factorys_volume_and_near_it() {
        let device = Device::built_in("superconducting").unwrap();
        for wanted in [1e-6, 1e-12, 1e-24] {
            let factory = best(&device, wanted).unwrap();
            assert!(
                (0.3..=1.0)
                    .contains(&(least_volume(&device, &factory.rounds, false) / factory.volume()))
            );
            assert!(factory.error <= wanted);
        }
    }
}
