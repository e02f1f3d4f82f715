//! A power grid as its file states it: megawatts, degrees, and impedances per unit.

use super::cost::CostCurve;
use super::kept::KeptFields;
use crate::support::error::{Cause, Error, Result, excerpt};
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use std::fmt::{self, Display};
use std::sync::Arc;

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

impl Limits {
    pub(super) const NONE: Self = Self {
        lower: f64::NEG_INFINITY,
        upper: f64::INFINITY,
    };

    pub(super) fn at(value: f64) -> Self {
        Self {
            lower: value,
            upper: value,
        }
    }

    /// The values that both allow.
    pub(super) fn within(self, other: Self) -> Self {
        Self {
            lower: self.lower.max(other.lower),
            upper: self.upper.min(other.upper),
        }
    }

    /// A negative factor makes the ends change places.
    pub(super) fn times(self, factor: f64) -> Self {
        let (lower, upper) = if factor < 0.0 {
            (self.upper, self.lower)
        } else {
            (self.lower, self.upper)
        };
        Self {
            lower: lower * factor,
            upper: upper * factor,
        }
    }
}

/// Where a file states something.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// Nowhere in particular.
    File,
    Line(usize),
    /// A row of a table that has no lines, from 1.
    Row(&'static str, usize),
    /// An element as its own tool names it, such as `trafo 3`.
    Element(Arc<str>),
}

impl Place {
    pub(super) fn element(kind: &str, index: impl Display) -> Self {
        Self::Element(excerpt(&format!("{kind} {index}")).into())
    }

    pub(super) fn of_line(line: Option<usize>) -> Self {
        line.map_or(Self::File, Self::Line)
    }

    pub(super) fn name(&self) -> Option<Arc<str>> {
        if let Self::Element(name) = self {
            Some(name.clone())
        } else {
            None
        }
    }

    pub(super) fn error(&self, file: &str, cause: impl Into<Cause>) -> Error {
        match self {
            Self::File => Error::in_file(file, cause),
            Self::Line(line) => Error::at_line(file, *line, cause),
            Self::Row(..) => Error::in_file(file, cause.into().after(format_args!("{self}: "))),
            Self::Element(name) => {
                Error::in_file(file, cause.into().after(format_args!("`{name}`: ")))
            }
        }
    }
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File => write!(formatter, "the file"),
            Self::Line(line) => write!(formatter, "line {line}"),
            Self::Row(table, row) => write!(formatter, "row {row} of `{table}`"),
            Self::Element(name) => name.fmt(formatter),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Bus {
    pub(super) place: Place,
    pub(super) number: BusNumber,
    pub(super) isolated: bool,
    /// Whether the file makes it a reference bus (type 3).
    pub(super) is_reference: bool,
    pub(super) load: Complex64,
    /// The shunt's admittance, in MW and MVAr at 1 per unit.
    pub(super) shunt: Complex64,
    pub(super) magnitude: f64,
    pub(super) degrees: f64,
    pub(super) magnitude_limits: Limits,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Generator {
    pub(super) place: Place,
    pub(super) bus: usize,
    pub(super) in_service: bool,
    /// The real output that the file stores.
    pub(super) stored_output: f64,
    pub(super) real_limits: Limits,
    pub(super) reactive_limits: Limits,
    /// Its capability curve, or its power factor if it is a dispatchable load. Bad data is an error only
    /// once these limits are used.
    pub(super) output_limits: Result<Vec<OutputLimit>>,
    /// A bad cost is an error only once its generator is used.
    pub(super) real_cost: Result<CostCurve>,
    pub(super) reactive_cost: Option<Result<CostCurve>>,
}

/// A line in the plane of a generator's real output P and reactive output Q.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct OutputLimit {
    pub(super) kind: OutputLimitKind,
    /// The line is `normal[0] P + normal[1] Q = distance`, with a normal of length 1 and a distance in MVA.
    pub(super) normal: [f64; 2],
    pub(super) distance: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum OutputLimitKind {
    /// The outputs lie on the line.
    PowerFactor,
    /// The outputs lie below the line.
    UpperCurve,
    /// The outputs lie above the line.
    LowerCurve,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Branch {
    /// Its row in the file's table, from 1.
    pub(super) row: usize,
    pub(super) place: Place,
    pub(super) ends: [usize; 2],
    pub(super) impedance: Complex64,
    pub(super) charging: f64,
    /// The branch's rating in MVA, if it has one.
    pub(super) rating: Option<f64>,
    /// The limits on the first end's angle less the second's, in radians. An infinite one is no limit.
    pub(super) angle_limits: Limits,
    /// The tap ratio and phase shift, at the first end.
    pub(super) tap: Complex64,
}

#[derive(Debug, Clone)]
pub(crate) struct Case {
    pub(crate) name: String,
    pub(super) base_mva: f64,
    pub(super) buses: Vec<Bus>,
    pub(super) bus_places: FxHashMap<BusNumber, usize>,
    /// All of them, since a generator is named by its row.
    pub(super) generators: Vec<Generator>,
    /// Only those in service between buses that are not isolated.
    pub(super) branches: Vec<Branch>,
    /// Each bus that a closed switch has made part of another, and that other.
    pub(super) merged_buses: Vec<(BusNumber, BusNumber)>,
    /// All that the file held, for writing it out again.
    pub(super) kept: KeptFields,
}

impl Case {
    /// How many of these buses the file makes a reference.
    pub(crate) fn references_among(&self, buses: impl Iterator<Item = BusNumber>) -> usize {
        buses
            .filter(|number| self.buses[self.bus_places[number]].is_reference)
            .count()
    }
}
