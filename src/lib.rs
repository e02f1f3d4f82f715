//! A quantum circuit compiler and resource estimator for Quantum Hamiltonian Descent on AC optimal
//! power flow (Wu et al., arXiv:2605.12066).
//!
//! [`Problem`] estimates, compiles, verifies and solves a power grid or a problem file. [`Circuit`]
//! counts, transpiles and simulates any OpenQASM. [`synthesise`] turns a rotation into Clifford+T
//! gates, and [`run`] is the whole command line.
//!
//! ```
//! let mut options = alqhd::Options::default();
//! options.resolution = Some(3);
//! let mut qasm = Vec::new();
//! alqhd::Problem::open("two-bus")?.compile(&options, &mut qasm)?;
//! assert!(qasm.starts_with(b"OPENQASM 2.0;"));
//! # Ok::<(), alqhd::Error>(())
//! ```

#![warn(missing_docs)]

mod angle;
mod api;
mod circuit;
mod cli;
mod compile;
mod encoding;
mod error;
mod estimate;
mod formula;
#[cfg(test)]
mod fuzz;
mod input;
mod io;
mod matlab;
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

pub use api::{
    Buses, Circuit, CircuitCounts, Encoding, Error, Estimate, Language, Method, Options, Problem, Rotation, Solution,
    Target, Verification, synthesise,
};
pub use cli::run;
