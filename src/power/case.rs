//! A power grid as its file states it: megawatts, degrees, and impedances per unit.

use super::cost::Cost;
use crate::error::Error;
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use std::fmt::{self, Display};

/// The label that the file gives a bus. Everywhere else a bus is its place in a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BusNumber(pub(crate) u64);

impl Display for BusNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Limits {
    pub(super) lower: f64,
    pub(super) upper: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Bus {
    pub(super) line: usize,
    pub(super) number: BusNumber,
    pub(super) isolated: bool,
    pub(super) load: Complex64,
    /// The shunt's admittance, in MW and MVAr at 1 per unit.
    pub(super) shunt: Complex64,
    pub(super) magnitude: f64,
    pub(super) degrees: f64,
    pub(super) magnitude_limits: Limits,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Generator {
    pub(super) line: usize,
    pub(super) bus: usize,
    pub(super) in_service: bool,
    pub(super) real_limits: Limits,
    pub(super) reactive_limits: Limits,
    pub(super) real_cost: Cost,
    pub(super) reactive_cost: Option<Cost>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Branch {
    pub(super) ends: [usize; 2],
    pub(super) impedance: Complex64,
    pub(super) charging: f64,
    /// In MVA, if the branch is rated.
    pub(super) rating: Option<f64>,
    /// The tap ratio and phase shift, at the first end.
    pub(super) tap: Complex64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Case {
    pub(crate) name: String,
    pub(super) base_mva: f64,
    pub(super) buses: Vec<Bus>,
    pub(super) bus_places: FxHashMap<BusNumber, usize>,
    /// All of them, since a generator is named by its row.
    pub(super) generators: Vec<Generator>,
    /// Only those in service between buses that are not isolated.
    pub(super) branches: Vec<Branch>,
}

impl Case {
    pub(super) fn error_at(&self, line: usize, cause: impl Display) -> Error {
        Error::at_line(&self.name, line, cause)
    }
}
