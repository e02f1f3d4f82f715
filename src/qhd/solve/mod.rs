//! Minimises a problem: from the shots of circuits (`sampled`), by an idealised search of a grid
//! (`grid`), or classically, for comparison (`baseline`). Each is a strategy of the one loop in `lagrangian`,
//! unless it handles constraints itself. `check` tests what any of them claims.

mod baseline;
mod check;
mod findings;
pub(crate) mod grid;
mod interior;
mod lagrangian;
mod local;
mod outcome;
pub(crate) mod sampled;

pub(crate) use baseline::Classical;
pub use baseline::{Baseline, BaselineResult};
pub use check::ClassicalHelp;
pub(crate) use check::{Check, Checked};
pub(crate) use findings::{Control, Findings};
pub use findings::{PendingCircuit, WholeRuns};
pub(crate) use interior::Views;
pub(crate) use local::polish;
pub use outcome::{Answer, Stop};

/// Where a solve's samples come from.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SamplerKind {
    /// No samples: an idealised classical search, which reads F on a whole grid and exact probabilities
    Grid,
    /// The shots of compiled circuits, run gate by gate in the simulator
    Circuit,
    /// The control: the same loop as `circuit`, on uniformly random samples
    Uniform,
    /// Any machine: circuits are left in --out, and the same command takes their results
    Files,
    /// No QHD at all: only the classical solvers of --baseline, or else the interior-point method on a power grid and SLSQP on any other problem
    None,
    /// Any machine, through the request's `sampler_function`
    #[value(skip)]
    Function,
    /// Shots that one classical trajectory each predicts, at any size; for --strategy whole
    Semiclassical,
}

/// What one circuit of a solve holds.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StrategyKind {
    /// A few directions that a classical factorisation supplies, in about 8 qubits
    #[default]
    Blocks,
    /// Every variable, as in the paper: each round is one run, a shot, and a move of the multipliers
    Whole,
}

impl SamplerKind {
    /// Whether its shots are taken elsewhere, and may have been paid for.
    pub(crate) fn is_outside(self) -> bool {
        matches!(self, Self::Files | Self::Function)
    }
}
