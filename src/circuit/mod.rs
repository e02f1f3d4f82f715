//! Any circuit: gates and sinks, QASM, synthesis, targets, simulation, devices, routing and error correction. It knows no model.

pub(crate) mod arithmetic;
pub(crate) mod device;
pub(crate) mod gates;
pub(crate) mod optimise;
pub(crate) mod physical;
pub(crate) mod qasm;
pub(crate) mod results;
pub(crate) mod route;
pub(crate) mod simulate;
pub(crate) mod synthesis;
pub(crate) mod target;
