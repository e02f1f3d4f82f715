//! The factories that could supply a circuit's T states and CCZ states.

use super::estimate::StateFactory;
use super::{Factory, code, distillation};
use crate::circuit::device::Device;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};

/// A cultivated state's error, its expected qubit-rounds with the retries, and its qubits.
struct Cultivated(f64, f64, u128);

/// Cultivated states, by physical error. These are the end-to-end simulations of Gidney, Shutty and Jones
/// (arXiv:2409.17595, data at doi:10.5281/zenodo.13777072), as `qdk.qre` tabulates them. Better hardware gets no credit
/// beyond its row.
#[rustfmt::skip]
const CULTIVATED: [(f64, &[Cultivated]); 2] = [
    (5e-4, &[
        Cultivated(4.325e-11, 18963.0, 463), Cultivated(5.030e-11, 14702.0, 463), Cultivated(5.976e-11, 13101.0, 463),
        Cultivated(2.147e-10, 11769.0, 463), Cultivated(4.993e-10, 10424.0, 463), Cultivated(1.063e-9, 9227.0, 463),
        Cultivated(1.148e-8, 8214.0, 463), Cultivated(3.195e-8, 7376.0, 463), Cultivated(2.997e-7, 4434.0, 454),
        Cultivated(3.948e-7, 3963.0, 454), Cultivated(8.244e-7, 3564.0, 454), Cultivated(1.293e-5, 3200.0, 454),
    ]),
    (1e-3, &[
        Cultivated(7.885e-10, 127164.0, 463), Cultivated(9.484e-10, 101967.0, 463), Cultivated(1.367e-9, 88163.0, 463),
        Cultivated(1.641e-9, 75635.0, 463), Cultivated(2.123e-9, 57067.0, 463), Cultivated(2.703e-9, 51275.0, 463),
        Cultivated(5.927e-9, 44459.0, 463), Cultivated(9.967e-9, 37819.0, 463), Cultivated(1.309e-8, 32487.0, 463),
        Cultivated(3.224e-8, 28807.0, 463), Cultivated(6.869e-8, 25914.0, 463), Cultivated(9.098e-8, 23124.0, 463),
        Cultivated(1.419e-7, 20705.0, 463), Cultivated(2.061e-7, 18537.0, 463), Cultivated(2.979e-7, 16619.0, 463),
        Cultivated(6.862e-7, 14668.0, 463), Cultivated(2.653e-6, 8071.0, 454), Cultivated(2.976e-6, 7067.0, 454),
        Cultivated(3.357e-6, 6284.0, 454), Cultivated(4.147e-6, 5572.0, 454), Cultivated(6.806e-6, 4948.0, 454),
        Cultivated(2.931e-5, 4291.0, 454), Cultivated(6.425e-5, 3861.0, 454), Cultivated(6.441e-4, 3467.0, 454),
    ]),
];

/// The 8T-to-CCZ factory of the same paper's figure 24: its T states, tiles and cycles, and the pairs of faulty
/// T states that pass unseen.
const CCZ_T_STATES: f64 = 8.0;
const CCZ_TILES: u128 = 12;
const CCZ_CYCLES: f64 = 6.0;
const CCZ_UNSEEN_PAIRS: f64 = 28.0;

/// Distillation is sized for each of these shares of what a state may have.
const SHARES: [f64; 3] = [0.9, 0.5, 0.1];

/// So many code distances are tried, from the least that will do.
pub(super) const DISTANCES_TRIED: usize = 3;

/// The tiles that hold logical qubits, as functions of the code distance.
pub(super) trait Tiles {
    fn qubits(&self, distance: u32) -> u128;

    /// The time of one layer of logical gates.
    fn cycle_seconds(&self, distance: u32) -> f64;

    /// The chance that a tile fails in a cycle in which it takes part in a gate.
    fn error(&self, distance: u32) -> f64;
}

fn cultivated(device: &Device) -> Result<&'static [Cultivated]> {
    let worst = device.worst_error().max(device.t_error);
    let row = CULTIVATED.iter().find(|row| worst <= row.0).ok_or_else(|| {
        Error::input(format!(
            "`{}` has errors of {worst:e}, and cultivation is tabulated for errors of up to {:e}", device.name, CULTIVATED[1].0)).advising([Setting::Factory.to("distillation")])
    })?;
    Ok(row.1)
}

impl Factory {
    pub(super) fn check(self, device: &Device) -> Result<()> {
        match self {
            Self::Distillation => Ok(()),
            Self::Cultivation => cultivated(device).map(drop),
        }
    }

    /// Why it has no state that is this good.
    pub(super) fn shortfall(self, device: &Device, wanted: f64) -> Error {
        let (finding, remedy) = match cultivated(device) {
            Ok(row) if self == Self::Cultivation => {
                let best = row.iter().map(|state| state.0).fold(1.0, f64::min);
                (
                    format!(
                        "cultivation reaches an error of {best:.1e} on `{}`",
                        device.name
                    ),
                    Setting::Factory.to("distillation"),
                )
            }
            _ => (
                format!(
                    "no T factory on `{}` with a code distance up to {} is good enough",
                    device.name, device.max_code_distance
                ),
                Remedy::Other("use better hardware"),
            ),
        };
        Error::input(format!(
            "{finding}, and this circuit's error budget needs {wanted:.1e} for each state"
        ))
        .advising([remedy, Remedy::Raise(Setting::ErrorBudget)])
    }

    /// The T factories whose states have less than this error.
    pub(super) fn t_supplies(self, device: &Device, most_error: f64) -> Vec<StateFactory> {
        let mut supplies: Vec<_> = match self {
            Self::Distillation => SHARES
                .iter()
                .filter_map(|share| distillation::best(device, share * most_error))
                .collect(),
            Self::Cultivation => cultivated(device)
                .unwrap_or_default()
                .iter()
                .map(|&Cultivated(error, volume, qubits)| StateFactory {
                    qubits,
                    seconds: volume / qubits as f64 * code::cycle_seconds(device, 1),
                    error,
                    rounds: Vec::new(),
                })
                .collect(),
        };
        supplies.retain(|supply| supply.error < most_error);
        unbeaten(supplies)
    }

    /// The CCZ factories whose states have less than this error. A factory makes its T states in its own tiles, and
    /// then joins them.
    pub(super) fn ccz_supplies(
        self,
        device: &Device,
        tiles: &dyn Tiles,
        most_error: f64,
    ) -> Vec<StateFactory> {
        let joined = |t: &StateFactory, distance: u32| {
            let qubits = (CCZ_TILES * tiles.qubits(distance)).max(t.qubits);
            let making = CCZ_T_STATES * t.volume() / qubits as f64;
            StateFactory {
                qubits,
                seconds: making
                    + (1.0 + CCZ_T_STATES * t.error) * CCZ_CYCLES * tiles.cycle_seconds(distance),
                error: CCZ_UNSEEN_PAIRS * t.error * t.error
                    + CCZ_CYCLES * CCZ_TILES as f64 * tiles.error(distance),
                rounds: t.rounds.clone(),
            }
        };
        let mut supplies = Vec::new();
        for t in self.t_supplies(device, Self::t_error_for_ccz(most_error)) {
            let all = code::distances(device).map(|distance| joined(&t, distance));
            supplies.extend(
                all.filter(|supply| supply.error < most_error)
                    .take(DISTANCES_TRIED),
            );
        }
        unbeaten(supplies)
    }

    pub(super) fn t_error_for_ccz(ccz_error: f64) -> f64 {
        (ccz_error / CCZ_UNSEEN_PAIRS).sqrt()
    }
}

/// The factories that no other matches in error, qubits and volume at once.
pub(super) fn unbeaten(mut supplies: Vec<StateFactory>) -> Vec<StateFactory> {
    supplies.sort_by(|a, b| a.error.total_cmp(&b.error));
    let mut kept: Vec<StateFactory> = Vec::new();
    for supply in supplies {
        if kept
            .iter()
            .all(|better| supply.qubits < better.qubits || supply.volume() < better.volume())
        {
            kept.push(supply);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factory_with_more_error_is_kept_only_for_fewer_qubits_or_less_volume() {
        let factory = |(error, qubits, seconds)| StateFactory {
            qubits,
            seconds,
            error,
            rounds: Vec::new(),
        };
        let all = [
            (5.0, 40, 1.0),
            (1.0, 100, 1.0),
            (2.0, 100, 1.0),
            (3.0, 200, 0.25),
            (4.0, 50, 4.0),
            (6.0, 40, 2.0),
        ];
        let kept: Vec<f64> = unbeaten(all.map(factory).into())
            .iter()
            .map(|own| own.error)
            .collect();
        assert_eq!(kept, [1.0, 3.0, 4.0, 5.0]);
    }
}
