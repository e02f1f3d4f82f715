//! `shard`: one share of an exact T count, for another process or computer to add up.
//!
//! Shard k of n synthesises the rotations of every n-th block of the Hamiltonian. A channel depends only
//! on its angle and on epsilon, so the shards sum to the one-process count, to the gate.

use super::shard_report::{Identity, ShardReport};
use super::{EstimateRequest, check, record};
use crate::qhd::estimate::Shard;
use crate::report::Report;
use crate::support::context::Context;
use crate::support::error::Result;
use serde::{Deserialize, Serialize};

const MOST_SHARDS: usize = 1_000_000;

/// Synthesise one share of an exact T count, for `estimate --from-shards` to add up
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ShardRequest {
    /// Which share, from 0
    #[arg(long, value_name = "K")]
    pub shard: usize,
    /// How many shares there are
    #[arg(long, value_name = "N")]
    pub shards: usize,
    /// The estimate that it is a share of
    #[command(flatten)]
    #[serde(flatten)]
    pub estimate: EstimateRequest,
}

impl ShardRequest {
    /// Does the job.
    pub fn run(&self, context: &Context) -> Result<Report<ShardReport>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    pub(crate) fn execute(&self) -> Result<Report<ShardReport>> {
        check::within("--shards", Some(self.shards), 1..=MOST_SHARDS)?;
        check::within("--shard", Some(self.shard), 0..=self.shards - 1)?;
        check::exclusive(self.estimate.bound, "a shard", "--bound")?;
        let profiles = self.estimate.machine.profiles()?;
        let synthesis = self.estimate.settings(&profiles)?.synthesiser.synthesis;
        let loaded = self.estimate.load()?;
        let plans = self.estimate.plans(&loaded)?;
        let used = self.estimate.circuits_used(&loaded, &plans);
        let circuits = record::effective("shard", &used);
        for (key, _) in record::given(&self.estimate).filter(|(key, _)| {
            key != "exact" && circuits.get(key).is_none_or(|value| *value == false)
        }) {
            check::no_effect(
                true,
                &format!("--{}", key.replace('_', "-")),
                "it belongs to the estimate that adds the shards up",
            );
        }
        check::no_effect(
            self.estimate.out.is_some(),
            "--out",
            "a shard has no page; save it with -o",
        );
        check::no_effect(
            !self.estimate.from_shards.is_empty(),
            "--from-shards",
            "a shard adds nothing up",
        );

        let shard = Shard {
            index: self.shard,
            count: self.shards,
        };
        let instances = plans
            .iter()
            .map(|plan| plan.synthesise_shard(shard, synthesis))
            .collect::<Result<_>>()?;
        let circuits_sha256 = Identity::of(&loaded, &used);
        let result = ShardReport {
            shard: self.shard,
            shards: self.shards,
            circuits_sha256,
            instances,
        };
        Ok(Report::new(result, record::effective("estimate", &used)))
    }
}
