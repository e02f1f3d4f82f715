//! Which part of a case a job took. Rounds and layouts store it, so that later jobs take the same.

use crate::model::power::{Boundary, Case, Network, NetworkScope};
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Subgraph {
    pub(super) buses: usize,
    /// The first bus, which is the reference.
    pub(super) seed_bus: u64,
    /// Every bus, if they came from a list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) bus_order: Option<Vec<u64>>,
    pub(super) all_generators: bool,
    pub(super) boundary: Boundary,
    pub(super) line_limits: bool,
    pub(super) angle_limits: bool,
    /// Whether the model had any capability curve or power factor.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) generator_limits: bool,
    /// Whether the buses are those of several islands: of every one whose generators can run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) all_islands: bool,
}

impl Subgraph {
    pub(super) fn of(network: &Network, scope: NetworkScope, is_listed: bool) -> Self {
        let numbers: Vec<u64> = network.bus_numbers().map(|number| number.0).collect();
        Self {
            buses: numbers.len(),
            seed_bus: numbers[0],
            bus_order: is_listed.then_some(numbers),
            all_generators: scope.all_generators,
            boundary: scope.boundary,
            line_limits: scope.line_limits,
            angle_limits: scope.angle_limits,
            generator_limits: network.has_generator_limits(),
            all_islands: network.islands() > 1,
        }
    }

    pub(super) fn has_several_islands(&self) -> bool {
        self.all_islands
    }

    /// `file` stored this subgraph, and `taken` is what the job would take.
    pub(super) fn check_same(&self, taken: &Self, file: &str) -> Result<()> {
        let differences = [
            ("--buses", self.buses != taken.buses),
            ("--seed-bus or --bus-order", self.seed_bus != taken.seed_bus),
            (
                "--all-generators",
                self.all_generators != taken.all_generators,
            ),
            ("--boundary", self.boundary != taken.boundary),
            ("--line-limits", self.line_limits != taken.line_limits),
            ("--angle-limits", self.angle_limits != taken.angle_limits),
            (
                "--generator-limits",
                self.generator_limits != taken.generator_limits,
            ),
        ];
        match differences.into_iter().find(|difference| difference.1) {
            Some((flag, _)) => Err(Error::in_file(
                file,
                format!(
                    "this was made for another problem, with another choice of {flag}; drop that flag to use the recorded one"
                ),
            )),
            None => Ok(()),
        }
    }
}

/// Says which of a case's limits the paper's model leaves out.
pub(super) fn warn_of_omitted_limits(case: &Case, network: &Network) {
    let omitted = &network.omissions;
    let (branches, generators) = (["branch", "branches"], ["generator", "generators"]);
    for (count, limits, [one, many], flag) in [
        (omitted.ratings, "ratings", branches, "--line-limits"),
        (
            omitted.angle_limits,
            "angle-difference limits",
            branches,
            "--angle-limits",
        ),
        (
            omitted.generator_limits,
            "capability curves or fixed power factors",
            generators,
            "--generator-limits",
        ),
    ] {
        if count > 0 {
            let owners = if count == 1 { one } else { many };
            warn(format!(
                "{}: the {limits} of {count} {owners} are left out, as in the paper; {flag} adds them",
                case.name
            ));
        }
    }
}

/// With branches dropped the flows are not the case's, so there is nothing to forecast.
pub(super) fn warn_of_narrow_angles(case: &Case, network: &Network, scope: NetworkScope) {
    if network.omissions.branches > 0 || scope.angle_range >= NetworkScope::WHOLE_TURN {
        return;
    }
    if let Some(farthest) = network
        .farthest_dc_angle(case)
        .filter(|farthest| farthest.degrees > scope.angle_range)
    {
        warn(format!(
            "{}: a DC power flow puts bus {} at {:.0} degrees from its stored angle, outside the box of {} degrees, \
             which may then exclude the optimum; raise --angle-range",
            case.name, farthest.bus, farthest.degrees, scope.angle_range
        ));
    }
}

pub(super) fn warn_of_dropped_branches(case: &Case, network: &Network) {
    if network.omissions.branches > 0 {
        warn(format!(
            "{}: the branches that leave the subgraph ({}) are dropped, which often leaves no feasible point; \
             `--boundary injections` keeps their flows",
            case.name, network.omissions.branches
        ));
    }
}
