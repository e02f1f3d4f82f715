//! What a caller may choose.

use crate::error::{Error, Result};
use crate::{compile, encoding, target};

/// How the potential is compiled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// As published: a CNOT ladder and a rotation for each Z string.
    Ladder,
    /// For NISQ: fewer strings, at about one CNOT each.
    Parity,
    /// For fault tolerance: table lookup into a phase-gradient register.
    Lookup,
}

/// How a variable is held in qubits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// One qubit for each grid point.
    OneHot,
    /// The grid index in binary. The resolution must be a power of two.
    Binary,
}

/// A gate set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// CNOT, Rz, one-qubit Clifford+T gates and Toffolis.
    CxRz,
    /// IonQ's GPi, GPi2 and MS.
    IonqMs,
    /// IonQ's GPi, GPi2 and ZZ.
    IonqZz,
    /// Clifford+T, within the accuracy.
    CliffordT,
}

/// What a circuit is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// OpenQASM 2.
    Qasm2,
    /// OpenQASM 3.
    Qasm3,
    /// The body of a job for IonQ's API. It needs one of IonQ's targets.
    IonqJson,
}

/// How much of a power grid to take. A problem file ignores it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Buses {
    /// This many, breadth first from the seed bus.
    First(usize),
    /// The seed bus's whole island.
    All,
}

/// The settings of a job, each as the flag of the same name. Start from the default, and change fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Default: all.
    pub buses: Buses,
    /// Default: the bus with the largest total Pmax.
    pub seed_bus: Option<u64>,
    /// Keep generators that are out of service.
    pub all_generators: bool,
    /// Keep each branch that leaves the subgraph as a fixed load.
    pub boundary_injections: bool,
    /// Penalise flows over each branch's rating.
    pub line_limits: bool,
    /// The weight of the penalty. Default: 1000, or for a solve the problem's own scales.
    pub rho: Option<f64>,
    /// Grid points for each variable. Default: 5, or for a solve what suits the number of variables.
    pub resolution: Option<usize>,
    /// Default: one-hot.
    pub encoding: Encoding,
    /// Default: parity.
    pub method: Method,
    /// Default: CNOT and Rz.
    pub target: Target,
    /// Default: OpenQASM 2.
    pub language: Language,
    /// The time of a single Trotter step. Default: 1.
    pub tau: f64,
    /// Build a whole run of this many steps instead, or give a solve's evolutions this many.
    pub steps: Option<u64>,
    /// The error allowed for the whole circuit. Default: 1e-6.
    pub accuracy: f64,
    /// Fixes every random choice.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            buses: Buses::All,
            seed_bus: None,
            all_generators: false,
            boundary_injections: false,
            line_limits: false,
            rho: None,
            resolution: None,
            encoding: Encoding::OneHot,
            method: Method::Parity,
            target: Target::CxRz,
            language: Language::Qasm2,
            tau: 1.0,
            steps: None,
            accuracy: compile::Recipe::DEFAULT_ACCURACY,
            seed: crate::random::DEFAULT_SEED,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        let rules = [
            (self.buses != Buses::First(0), "buses must be at least 1"),
            (self.rho.is_none_or(|rho| rho > 0.0 && rho.is_finite()), "rho must be finite and above 0"),
            (self.tau.is_finite(), "tau must be finite"),
            (self.steps.is_none_or(|steps| (1..=1_000_000_000).contains(&steps)), "steps must be from 1 to 1e9"),
            (compile::Recipe::ACCURACIES.contains(&self.accuracy), "accuracy must be from 1e-30 to 1"),
        ];
        rules.into_iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(Error::usage(rule.1)))
    }

    pub(super) fn method(&self) -> compile::Method {
        match self.method {
            Method::Ladder => compile::Method::Ladder,
            Method::Parity => compile::Method::Parity,
            Method::Lookup => compile::Method::Lookup,
        }
    }

    pub(super) fn encoding(&self) -> encoding::Encoding {
        match self.encoding {
            Encoding::OneHot => encoding::Encoding::OneHot,
            Encoding::Binary => encoding::Encoding::Binary,
        }
    }

    pub(super) fn target(&self) -> target::Target {
        match self.target {
            Target::CxRz => target::Target::CxRz,
            Target::IonqMs => target::Target::IonqMs,
            Target::IonqZz => target::Target::IonqZz,
            Target::CliffordT => target::Target::CliffordT,
        }
    }

    pub(super) fn language(&self) -> Result<target::Language> {
        let language = match self.language {
            Language::Qasm2 => target::Language::Qasm2,
            Language::Qasm3 => target::Language::Qasm3,
            Language::IonqJson => target::Language::IonqJson,
        };
        language.target(Some(self.target())).map(|_| language)
    }
}
