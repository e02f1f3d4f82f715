//! Power grids: from a MATPOWER case to the penalised AC optimal power flow on a part of it.

mod acopf;
mod admittance;
mod attribution;
mod case;
mod cost;
mod direct;
mod dispatch;
mod limits;
mod matpower;
mod network;
mod subgraph;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use acopf::penalised_acopf;
pub(crate) use attribution::{Source, Topology};
pub(crate) use case::{BusNumber, Case};
pub(crate) use dispatch::{BusState, Dispatch, GeneratorState};
pub(crate) use matpower::read_case;
pub(crate) use network::{Boundary, Network, Scope};
pub(crate) use subgraph::BusOrder;
