//! A solution in a power engineer's units.

use super::network::Network;
use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct BusState {
    pub(crate) bus: u64,
    pub(crate) vm_pu: f64,
    pub(crate) va_degrees: f64,
    pub(crate) mismatch_mw: f64,
    pub(crate) mismatch_mvar: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct GeneratorState {
    /// Its row in the case.
    pub(crate) generator: usize,
    pub(crate) bus: u64,
    pub(crate) p_mw: f64,
    pub(crate) q_mvar: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Dispatch {
    /// In the case's currency an hour.
    pub(crate) cost: f64,
    /// The largest real or reactive one.
    pub(crate) mismatch_pu: f64,
    pub(crate) buses: Vec<BusState>,
    pub(crate) generators: Vec<GeneratorState>,
}

impl Network {
    pub(crate) fn dispatch(&self, point: &[f64]) -> Dispatch {
        let (mismatches, base) = (self.mismatches(point, drop), self.base_mva);
        let buses = self.buses.iter().zip(&mismatches).map(|(bus, mismatch)| BusState {
            bus: bus.number.0,
            vm_pu: bus.magnitude.at(point),
            va_degrees: bus.angle.at(point).to_degrees(),
            mismatch_mw: base * mismatch.re,
            mismatch_mvar: base * mismatch.im,
        });
        let generators = self.generators.iter().map(|unit| GeneratorState {
            generator: unit.row,
            bus: self.buses[unit.bus].number.0,
            p_mw: base * unit.real.at(point),
            q_mvar: base * unit.reactive.at(point),
        });
        Dispatch {
            cost: self.cost(point),
            mismatch_pu: mismatches.iter().flat_map(|s| [s.re.abs(), s.im.abs()]).fold(0.0, f64::max),
            buses: buses.collect(),
            generators: generators.collect(),
        }
    }
}
