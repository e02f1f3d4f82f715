//! What a user can do about an error. The core names a [`Setting`], and never spells a flag itself.

use clap::ValueEnum;
use std::fmt::{self, Display, Formatter};

/// An option of a request. It is shown as the command's flag, which Python turns into its keyword.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Setting {
    Accuracy,
    Architecture,
    Backend,
    BitOrder,
    Bound,
    Buses,
    Contraction,
    Debiasing,
    Device,
    Drop,
    Encoding,
    ErrorBudget,
    Factory,
    Format,
    Method,
    Noise,
    NoiseModel,
    Out,
    Param,
    Part,
    Precision,
    Resolution,
    Rho,
    Sampler,
    Seed,
    Shots,
    Statevector,
    Steps,
    Storage,
    Synthesis,
    Target,
    Tau,
    Threads,
    Time,
    TrotterError,
}

impl Setting {
    /// The remedy that gives this option a value.
    pub(crate) fn to(self, value: impl Display) -> Remedy {
        Remedy::Set(self, value.to_string())
    }
}

impl Display for Setting {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let name = self.to_possible_value().ok_or(fmt::Error)?;
        write!(formatter, "--{}", name.get_name())
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Remedy {
    Raise(Setting),
    Lower(Setting),
    Change(Setting),
    Drop(Setting),
    Set(Setting, String),
    /// Count the circuit in closed form, and do not build it.
    EstimateTheBound,
    /// Advice that concerns no option, as a clause that starts with its verb.
    Other(&'static str),
}

impl Display for Remedy {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        match self {
            Self::Raise(setting) => write!(formatter, "raise {setting}"),
            Self::Lower(setting) => write!(formatter, "lower {setting}"),
            Self::Change(setting) => write!(formatter, "use another {setting}"),
            Self::Drop(setting) => write!(formatter, "drop {setting}"),
            Self::Set(setting, value) => write!(formatter, "use `{setting} {value}`"),
            Self::EstimateTheBound => {
                write!(formatter, "count it with `estimate {}`", Setting::Bound)
            }
            Self::Other(advice) => formatter.write_str(advice),
        }
    }
}
