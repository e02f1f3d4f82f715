//! A quantum circuit compiler and resource estimator for Quantum Hamiltonian Descent on AC optimal
//! power flow (Wu et al., arXiv:2605.12066).
//!
//! Each command is a request, such as [`EstimateRequest`], whose fields are its flags. It runs within
//! a [`Context`], which hears warnings and progress and can cancel it, and gives a [`Report`].
//!
//! ```
//! let mut request = alqhd::EstimateRequest::default();
//! request.model.input = Some("two-bus".into());
//! request.method = vec![alqhd::Method::Parity];
//! let report = request.run(&alqhd::Context::default())?;
//! assert_eq!(report.instances[0].qubits, 30);
//! assert!(report.text(alqhd::Format::Json).contains("\"rho\": 1000.0"));
//! # Ok::<(), alqhd::Error>(())
//! ```
//!
//! [`Problem`], [`Circuit`] and [`synthesise`] are a shorter way to the common jobs, and [`run`] is
//! the whole command line.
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

mod circuit;
mod cli;
#[cfg(test)]
mod fuzz;
mod job;
mod model;
mod qhd;
mod report;
mod support;

pub use circuit::physical::{Architecture, Factory, Storage};
pub use circuit::results::BitOrder;
pub use circuit::simulate::{EngineChoice, Precision};
pub use circuit::synthesis::Synthesis;
pub use circuit::target::{Language, Target};
pub use cli::run;
pub use job::{
    Angle, Assignment, Circuit, CircuitCounts, CircuitOutput, CompileReport, CompileRequest,
    CountRequest, DecodeRequest, DrawRequest, DrawingFormat, Error, ErrorKind, Estimate,
    EstimateRequest, EvolutionOptions, HamiltonianRequest, MachineCircuit, MachineOptions,
    ModelOptions, Options, Part, Problem, ProblemBuilder, ReproduceRequest, SamplerFunction,
    ServiceOptions, ShardReport, ShardRequest, SimulateRequest, Solution, SolveRequest, Source,
    Start, SubgraphRequest, SynthRequest, TranspileRequest, Verification, VerifyRequest,
    WrittenGates, synthesise,
};
pub use model::encoding::Encoding;
pub use model::power::{Boundary, BusPrice, Buses, Limit, Prices, ShadowPrice};
pub use qhd::compile::Method;
pub use qhd::decode::{Decoded, Point};
pub use qhd::estimate::{CircuitCost, FileCounts, OptimisedCounts, Split, Unrouted};
pub use qhd::evolution::{Kinetic, Order, ScheduleKind};
pub use qhd::solve::sampled::{Cost, Largest, RunSummary};
pub use qhd::solve::{
    Answer, Baseline, BaselineResult, ClassicalHelp, PendingCircuit, SamplerKind, Stop,
    StrategyKind, WholeRuns,
};
pub use qhd::verify::Verdict;
pub use report::{
    DecodeReport, EstimateReport, Format, MixtureEntry, Report, ReproduceReport, Rotation,
    SimulationReport, SolveReport, SynthesisReport,
};
pub use support::context::{Cancellation, Context, Observer};
