//! A start for a local solver at which no branch carries a wild flow.
//!
//! At a flat start, a tap or a phase shift beside a tiny impedance drives a flow of many times the rating. Here the
//! angles solve a DC power flow, and the magnitudes follow the taps by least squares. Each branch weighs as much as its
//! admittance, and nothing is taken from the case's stored solution.

use super::network::{Line, Network};
use crate::support::elimination::{Elimination, Entry};

/// Each magnitude is pulled to the middle of its limits, by an admittance of this over their distance, in per unit.
const PULL_TO_THE_MIDDLE: f64 = 2.0;

/// An angle is held at 0 by so large an admittance to ground at each reference bus.
const PULL_TO_THE_REFERENCE: f64 = 1e9;

impl Network {
    pub(crate) fn smooth_start(&self) -> Vec<f64> {
        let mut point = self.flat_start();
        let mut grounds = vec![0.0; self.buses.len()];
        self.references
            .iter()
            .for_each(|&bus| grounds[bus] = PULL_TO_THE_REFERENCE);
        let ranges: Vec<[f64; 2]> = self
            .buses
            .iter()
            .map(|bus| self.box_of(bus.magnitude))
            .collect();
        let pulls: Vec<f64> = ranges
            .iter()
            .map(|[lower, upper]| PULL_TO_THE_MIDDLE / (upper - lower).max(1e-3))
            .collect();
        let middles = ranges
            .iter()
            .zip(&pulls)
            .map(|([lower, upper], pull)| pull * lower.midpoint(*upper).max(0.1).ln());
        let logarithms = self.potentials(&pulls, middles.collect(), |line| line.tap.norm().ln());
        let angles = self.potentials(&grounds, self.balanced_surpluses(&point), |line| {
            line.tap.arg()
        });
        let (Some(angles), Some(logarithms)) = (angles, logarithms) else {
            return point;
        };
        for (place, bus) in self.buses.iter().enumerate() {
            let [lower, upper] = ranges[place];
            let is_reference = self.references.binary_search(&place).is_ok();
            let values = [
                logarithms[place].exp().clamp(lower, upper),
                if is_reference { 0.0 } else { angles[place] },
            ];
            for (quantity, value) in [bus.magnitude, bus.angle].into_iter().zip(values) {
                let change = value - quantity.at(&point);
                quantity.add_to(&mut point, change);
            }
        }
        point
    }

    /// Each bus's generation less its load, with what an island has left over spread evenly across it.
    fn balanced_surpluses(&self, point: &[f64]) -> Vec<f64> {
        let mut surpluses: Vec<f64> = self
            .buses
            .iter()
            .map(|bus| -bus.load.re - bus.shunt.re)
            .collect();
        self.generators
            .iter()
            .for_each(|unit| surpluses[unit.bus] += unit.real.at(point));
        for island in self.island_ranges() {
            let mean = surpluses[island.clone()].iter().sum::<f64>() / island.len() as f64;
            surpluses[island]
                .iter_mut()
                .for_each(|surplus| *surplus -= mean);
        }
        surpluses
    }

    /// The potentials of a resistive network, where each branch holds a battery of `offset` and each bus has a
    /// conductance to ground and an injected current.
    fn potentials(
        &self,
        grounds: &[f64],
        mut currents: Vec<f64>,
        offset: impl Fn(&Line) -> f64,
    ) -> Option<Vec<f64>> {
        let mut matrix = Vec::new();
        for line in self
            .lines
            .iter()
            .filter(|line| line.ends[0] != line.ends[1])
        {
            let ([from, to], weight) = (line.ends, line.model.0[0][1].norm());
            let entries = [
                ([from, from], weight),
                ([to, to], weight),
                ([from, to], -weight),
            ];
            matrix.extend(entries.map(|(variables, value)| Entry { variables, value }));
            currents[from] += weight * offset(line);
            currents[to] -= weight * offset(line);
        }
        let couplings = self.lines.iter().map(|line| line.ends.to_vec()).collect();
        let elimination = Elimination::new(grounds.len(), 0..grounds.len(), couplings);
        Some(
            elimination
                .factorise(&matrix, |bus| grounds[bus])?
                .solve(&currents),
        )
    }
}
