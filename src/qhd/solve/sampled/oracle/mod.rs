//! All that can see F on a grid, fenced off from the loop.
//!
//! The loop, outside this module, holds a [`Position`]. It can ask for values and derivatives there,
//! each counted, and can describe a [`Subproblem`]. It cannot tabulate a block or see an amplitude, and a
//! position moves only to a [`Sample`] of a block. The loop does get the whole gradient, and chooses each
//! block's axes, so it is the code of `descent`, and no type, that leaves the gradient's direction unused.
//!
//! The loop of runs on every variable asks only for [`Scales`], which hold no direction, and for shots.

mod bill;
mod block;
mod circuit;
mod counts;
mod derivatives;
mod landscape;
mod sampler;
mod sampling;
mod scales;
mod side_by_side;
mod trajectory;
mod whole_shots;

pub(crate) use bill::{Bill, NoisyMachine, Priced, SolveMachine};
pub use bill::{Cost, Largest};
pub(crate) use block::{Axis, Sample, Subproblem};
pub(crate) use circuit::{CircuitStyle, Fitting, SolveCircuit};
pub(crate) use derivatives::Derivatives;
pub(crate) use landscape::{HingeRow, Landscape, Position, Row};
pub(crate) use sampler::{Measured, Sampler, Simulator};
pub(crate) use sampling::Sampling;
pub(crate) use scales::Scales;
pub(crate) use side_by_side::SharedDevice;
pub(crate) use whole_shots::{Prepared, ShotSource, WholeSampling};
