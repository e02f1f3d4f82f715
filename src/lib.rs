//! A quantum circuit compiler and resource estimator for Quantum Hamiltonian Descent on AC optimal
//! power flow (Wu et al., arXiv:2605.12066).
//!
//! The command line is the interface; [`run`] is its entry point. `docs/architecture.md` maps the
//! modules.

mod angle;
mod circuit;
mod cli;
mod compile;
mod encoding;
mod error;
mod estimate;
mod formula;
mod input;
mod io;
mod physical;
mod power;
mod problem;
mod qasm;
mod random;
mod report;
mod reproduce;
mod simulate;
mod solve;
mod synthesis;
mod target;
mod vector;
mod verify;

pub use cli::run;
