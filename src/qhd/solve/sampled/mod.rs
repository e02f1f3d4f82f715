//! Solves a problem from samples alone, over any sampler: a block of variables at a time, or in `whole` all at once.
//!
//! `search` says what to sample next. `survey` and `descent` choose its blocks, and `oracle` turns them into
//! circuits and samples. `run` drives the two, and is what a folder saves.

mod descent;
mod grids;
mod journal;
mod multipliers;
mod oracle;
mod run;
mod search;
mod survey;
#[cfg(test)]
mod tests;
mod whole;

pub(crate) use grids::BlockGrid;
pub(crate) use journal::{Journal, Mark};
pub(crate) use oracle::{
    CircuitStyle, Fitting, Measured, NoisyMachine, Priced, Sampler, Sampling, SharedDevice,
    ShotSource, Simulator, SolveCircuit, SolveMachine, WholeSampling,
};
pub use oracle::{Cost, Largest};
pub(crate) use run::{Budget, Run};
pub(crate) use search::{LoopSettings, SolveContext};
pub(crate) use survey::Survey;
pub use whole::RunSummary;
pub(crate) use whole::{WholeContext, WholeSettings, WholeSolve};
