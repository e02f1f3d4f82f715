//! What every layer needs: errors, text and files, seeded randomness, vector code, sparse
//! matrices, and a job's context.

pub(crate) mod ahead;
pub(crate) mod angle;
pub(crate) mod bits;
pub(crate) mod context;
pub(crate) mod draft;
pub(crate) mod elimination;
pub(crate) mod error;
pub(crate) mod folder;
pub(crate) mod foreign;
pub(crate) mod interval;
pub(crate) mod ledger;
pub(crate) mod memory;
pub(crate) mod output;
#[cfg(test)]
pub(crate) mod peers;
pub(crate) mod progress;
pub(crate) mod qubit;
pub(crate) mod random;
pub(crate) mod remedy;
pub(crate) mod text;
pub(crate) mod toml;
pub(crate) mod vector;
pub(crate) mod wide;
