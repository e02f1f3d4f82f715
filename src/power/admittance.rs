//! The pi model of a branch, and the bus admittance matrix (MATPOWER User's Manual, sections 3.2
//! and 3.6).

use super::case::Branch;
use super::network::Network;
use indexmap::IndexMap;
use num_complex::Complex64;

/// The currents into a branch at its two ends are this matrix times the voltages there.
#[derive(Debug, Clone, Copy)]
pub(super) struct PiModel(pub(super) [[Complex64; 2]; 2]);

impl PiModel {
    pub(super) fn of(branch: &Branch) -> Self {
        let series = branch.impedance.inv();
        let own = series + Complex64::new(0.0, branch.charging / 2.0);
        Self([[own / branch.tap.norm_sqr(), -series / branch.tap.conj()], [-series / branch.tap, own]])
    }

    /// The power that flows into the branch at one end.
    pub(super) fn flow(&self, end: usize, voltages: [Complex64; 2]) -> Complex64 {
        voltages[end] * (self.0[end][0] * voltages[0] + self.0[end][1] * voltages[1]).conj()
    }
}

/// Each row maps a column to its entry.
pub(super) fn admittance_matrix(network: &Network) -> Vec<IndexMap<usize, Complex64>> {
    let mut rows: Vec<_> = network.buses.iter().enumerate().map(|(i, bus)| IndexMap::from([(i, bus.shunt)])).collect();
    for line in &network.lines {
        for (row, entries) in line.ends.into_iter().zip(line.model.0) {
            for (column, entry) in line.ends.into_iter().zip(entries) {
                *rows[row].entry(column).or_default() += entry;
            }
        }
    }
    rows
}
