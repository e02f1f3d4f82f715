//! Power grids: from a file to the penalised AC optimal power flow on a part of it.

mod acopf;
mod admittance;
mod attribution;
mod case;
mod cost;
mod dc_flow;
mod derivatives;
mod direct;
mod dispatch;
mod elements;
mod formats;
mod islands;
mod kept;
mod limits;
mod linear;
mod matpower;
mod network;
mod parts;
mod penalised;
mod pi_model;
mod prices;
mod scope;
mod selection;
mod shifts;
mod start;
mod subgraph;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use attribution::{CostSource, TermGroup, Topology};
pub(crate) use case::{BusNumber, Case};
pub(crate) use dispatch::{BranchState, BusState, Dispatch, GeneratorState};
pub(crate) use formats::{is_psse, read_json_grid, read_psse};
pub(crate) use islands::UnservedLoad;
pub(crate) use matpower::{read_binary_case, read_case};
pub(crate) use network::Network;
pub(crate) use penalised::penalised_acopf;
pub use prices::{BusPrice, Limit, Prices, ShadowPrice};
pub use scope::Boundary;
pub(crate) use scope::NetworkScope;
pub use selection::Buses;
pub(crate) use selection::{DefaultSizes, Selection};
pub(crate) use subgraph::BusOrder;
