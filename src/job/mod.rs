//! One request and one result for each command. The command line, the library and Python all come
//! through here.
//!
//! A request's fields are its command's flags, and one that is `None` takes its default. `run` does
//! the job within a [`Context`](crate::Context). `execute` is the same job inside a running one.

mod assignment;
mod check;
mod compile;
mod count;
mod decode;
mod destination;
mod draw;
mod effort;
mod error;
mod estimate;
mod evolution;
mod export;
mod hamiltonian;
mod keywords;
mod layout_record;
mod lost_accuracy;
mod machine;
mod model;
mod opened;
mod parameters;
mod record;
mod reproduce;
mod shard;
mod shard_report;
mod simple;
mod simulate;
mod solve;
mod source;
mod start;
mod subgraph;
mod synth;
mod transpile;
mod verify;

pub use assignment::Assignment;
pub use compile::{CompileReport, CompileRequest, WrittenGates};
pub use count::CountRequest;
pub use decode::DecodeRequest;
pub use destination::{CircuitOutput, ServiceOptions};
pub use draw::{DrawRequest, DrawingFormat};
pub use error::{Error, ErrorKind};
pub use estimate::EstimateRequest;
pub use evolution::{EvolutionOptions, Part};
pub use export::SubgraphRequest;
pub use hamiltonian::HamiltonianRequest;
pub use machine::MachineOptions;
pub use model::ModelOptions;
pub use reproduce::ReproduceRequest;
pub use shard::ShardRequest;
pub use shard_report::ShardReport;
pub use simple::{
    Circuit, CircuitCounts, Estimate, Options, Problem, ProblemBuilder, Solution, Verification,
    synthesise,
};
pub use simulate::SimulateRequest;
pub use solve::{MachineCircuit, SamplerFunction, SolveRequest};
pub use source::Source;
pub use start::Start;
pub use synth::{Angle, SynthRequest};
pub use transpile::TranspileRequest;
pub use verify::VerifyRequest;
