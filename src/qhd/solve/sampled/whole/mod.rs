//! The paper's algorithm: each round is one run of QHD on all the variables, a shot, and a move of the multipliers.
//!
//! `search` holds the point and the multipliers, and judges each shot. `plan` chooses the next run's schedule and registers, and
//! `rounds` takes its shots and keeps the bill. Nothing here sees the direction of a gradient, and the point moves only to a shot.

mod context;
mod penalties;
mod plan;
mod rounds;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use context::{WholeContext, WholeSettings};
pub use rounds::RunSummary;
pub(crate) use rounds::WholeSolve;
