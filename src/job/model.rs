//! The input and the model's options: from them to problems on a grid.

use super::check::{self, exclusive, no_effect};
use super::{Assignment, Source, keywords, record};
use crate::model::encoding::{Encoding, LARGEST_COARSE_RESOLUTION};
use crate::model::power::Boundary;
use crate::model::power::Buses;
use crate::qhd::compile::Method;
use crate::support::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// What is optimised, and how it is put on a grid of qubits.
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Model")]
#[serde(default)]
#[non_exhaustive]
pub struct ModelOptions {
    /// A power grid (MATPOWER .m or .mat, PSS/E .raw, pandapower or PowerModels JSON), a problem (.toml, .lp, .mps or .qplib), `-` for standard input, or `two-bus`, `ackley` or `rastrigin` (default: the embedded ACTIVSg2000)
    #[arg(help_heading = None, value_parser = source_parser())]
    pub input: Option<Source>,

    /// How many buses to keep, or `all`; `estimate` takes a list (default: 2; the paper's sizes for `estimate`; every island for `solve`)
    #[arg(long, value_name = "N", value_delimiter = ',')]
    #[serde(deserialize_with = "keywords::list")]
    pub buses: Vec<Buses>,

    /// Where the breadth-first search starts (default: the bus with the largest total Pmax)
    #[arg(long, value_name = "B")]
    pub seed_bus: Option<u64>,

    /// Take the buses from this list, one number a line, instead of searching
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub bus_order: Option<PathBuf>,

    /// Keep generators that are out of service
    #[arg(long)]
    pub all_generators: bool,

    /// What becomes of branches that leave the subgraph (default: drop)
    #[arg(long)]
    pub boundary: Option<Boundary>,

    /// Penalise flows over each branch's rateA
    #[arg(long)]
    pub line_limits: bool,

    /// Penalise angle differences beyond each branch's angmin and angmax
    #[arg(long)]
    pub angle_limits: bool,

    /// Penalise outputs off each generator's capability curve, or off a dispatchable load's power factor
    #[arg(long)]
    pub generator_limits: bool,

    /// How far each angle's box reaches from the stored angle (default: 30; `solve` widens it as needed)
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub angle_range: Option<f64>,

    /// The weight of the penalty; `estimate` takes a list (default: 1000; `solve` starts from the problem's own scales)
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub rho: Option<f64>,

    /// Take the subgraph, multipliers, penalty and box from a round that `solve --out` saved
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub round: Option<PathBuf>,

    /// Which of that round's zoom levels gives the box (default: 1, the box that it searched)
    #[arg(long, value_name = "Z")]
    pub level: Option<usize>,

    /// Grid points for each real variable, up to 2^48 with arithmetic; `estimate` takes a list (default: 5, or what the integers need; for `solve`, 64 down to 4, and with `--strategy whole` it is the most)
    #[arg(long, value_name = "R", value_delimiter = ',')]
    #[serde(deserialize_with = "keywords::list")]
    pub resolution: Vec<usize>,

    /// A real variable's own number of grid points
    #[arg(long, value_name = "NAME=R", value_delimiter = ',')]
    #[serde(deserialize_with = "keywords::list")]
    pub resolution_of: Vec<Assignment>,

    /// Let each real variable's grid reach past its bounds by this share of its box, and penalise those bounds (default: 0)
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub margin: Option<f64>,

    /// How a variable is held in qubits (default: one-hot, or binary past a resolution of 65,536)
    #[arg(long)]
    pub encoding: Option<Encoding>,

    /// Let the parity method drop terms of F, up to this share of its standard deviation (default: 0)
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub drop: Option<f64>,
}

pub(super) fn source_parser() -> impl clap::builder::TypedValueParser<Value = Source> {
    clap::builder::TypedValueParser::map(clap::builder::PathBufValueParser::new(), Source::from)
}

impl ModelOptions {
    pub(super) fn check(&self) -> Result<()> {
        if self.buses.contains(&Buses::First(0)) {
            return Err(Error::usage("--buses must be at least 1"));
        }
        check::positive("--rho", self.rho)?;
        check::within("--margin", self.margin, 0.0..=100.0)?;
        if let Some(own) = self
            .resolution_of
            .iter()
            .find(|own| own.name.is_none() || own.value.fract() != 0.0 || own.value < 0.0)
        {
            return Err(Error::usage(format!(
                "invalid value `{own}` for --resolution-of: expected NAME=R, with a whole number R"
            )));
        }
        check::within("--drop", self.drop, 0.0..=1.0)?;
        check::within("--angle-range", self.angle_range, 1e-6..=360.0)?;
        exclusive(
            self.seed_bus.is_some() && self.bus_order.is_some(),
            "--seed-bus",
            "--bus-order",
        )?;
        exclusive(
            self.round.is_some() && self.rho.is_some(),
            "--round",
            "--rho",
        )?;
        if self.level.is_some() && self.round.is_none() {
            return Err(Error::usage(
                "--level picks a box from a saved round; add `--round FILE`",
            ));
        }
        Ok(())
    }

    /// Whether a register is asked for that only arithmetic in binary can take. Those are then the defaults.
    pub(super) fn needs_arithmetic(&self) -> bool {
        let own = self.resolution_of.iter().map(|own| own.value as usize);
        own.chain(self.resolution.iter().copied())
            .any(|points| points > LARGEST_COARSE_RESOLUTION)
    }

    pub(super) fn drops_terms(&self) -> bool {
        self.drop.is_some_and(|error| error > 0.0)
    }

    pub(super) fn warn_if_nothing_drops(&self, method: Method) {
        no_effect(
            self.drops_terms() && !method.drops_terms(),
            "--drop",
            "the ladder and the lookup keep all of F; only `--method parity` drops terms",
        );
    }

    pub(super) fn check_single(&self) -> Result<()> {
        match self.buses.len().max(self.resolution.len()) {
            ..=1 => Ok(()),
            _ => Err(Error::usage(
                "this command takes one value of --buses and of --resolution; only `estimate` takes lists",
            )),
        }
    }
}
