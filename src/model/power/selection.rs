//! Which subgraphs of a case a job takes: those that were asked for, or its command's default.

use super::{BusNumber, BusOrder, Case, Network, NetworkScope, UnservedLoad};
use crate::model::problem::{Penalty, Variables};
use crate::support::error::Result;
use crate::support::remedy::Setting;
use crate::support::text::Text;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use std::sync::Arc;

const PAPER_SIZES: [usize; 7] = [2, 5, 12, 32, 70, 132, 198];

/// How much of a power grid to take. A problem file ignores it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Buses {
    /// This many, breadth first from the seed bus.
    First(usize),
    /// The seed bus's whole island.
    All,
}

impl std::str::FromStr for Buses {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().parse() {
            Ok(count @ 1..) => Ok(Self::First(count)),
            _ if text.trim() == "all" => Ok(Self::All),
            _ => Err("expected a number of buses from 1 up, or `all`"),
        }
    }
}

impl Serialize for Buses {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::First(count) => count.serialize(serializer),
            Self::All => "all".serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Buses {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        value
            .as_str()
            .map_or_else(|| value.to_string().parse(), str::parse)
            .map_err(serde::de::Error::custom)
    }
}

/// What a command takes when no size is asked for.
#[derive(Clone, Copy)]
pub(crate) enum DefaultSizes {
    Whole,
    Two,
    /// The paper's that fit, and then the whole of a case that is smaller than the last.
    Paper,
    /// Each of these sizes that the case is large enough for.
    Listed(&'static [usize]),
}

impl DefaultSizes {
    fn for_case_of(self, whole: usize) -> Vec<usize> {
        let listed = match self {
            Self::Whole => &[][..],
            Self::Two => &[2],
            Self::Paper => &PAPER_SIZES,
            Self::Listed(sizes) => sizes,
        };
        let mut sizes: Vec<usize> = listed
            .iter()
            .copied()
            .filter(|&size| size <= whole)
            .collect();
        if sizes.is_empty() || (matches!(self, Self::Paper) && sizes.len() < listed.len()) {
            sizes.push(whole);
        }
        sizes.dedup();
        sizes
    }
}

pub(crate) struct Selection<'a> {
    pub(crate) buses: &'a [Buses],
    pub(crate) defaults: DefaultSizes,
    /// Whether the user named the case, and so may take a result to be of all of it.
    pub(crate) is_named: bool,
    /// Whether the job keeps to the finite boxes that stand in for infinite limits.
    pub(crate) uses_boxes: bool,
    pub(crate) seed_bus: Option<u64>,
    pub(crate) bus_order: Option<&'a Text>,
    pub(crate) scope: NetworkScope,
}

impl Selection<'_> {
    pub(crate) fn networks(
        &self,
        case: &Case,
        penalty: &Penalty,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Arc<Network>>> {
        let order = match self.bus_order {
            Some(list) => BusOrder::from_list(case, list)?,
            None if self.scope.all_islands => {
                BusOrder::all_islands(case, self.scope.all_generators, warnings)?
            }
            None => BusOrder::breadth_first(
                case,
                self.seed_bus.map(BusNumber),
                self.scope.all_generators,
            )?,
        };
        let count = |&size: &Buses| {
            if let Buses::First(count) = size {
                count
            } else {
                order.len()
            }
        };
        let sizes: Vec<usize> = match self.buses {
            [] => self.defaults.for_case_of(order.len()),
            asked => asked.iter().map(count).collect(),
        };
        warnings.extend(self.what_is_left_out(case, &order, &sizes));
        let cut = |size: usize| {
            if penalty.is_saved() {
                let whole = Network::cut(case, &order, size, self.scope, Variables::default())?;
                penalty.check_names(&whole.variables, &whole.constraints())?;
            }
            Network::cut(case, &order, size, self.scope, penalty.variables()).map(|mut network| {
                if penalty.run.is_some() {
                    network.remove_the_corners_of_costs();
                }
                Arc::new(network)
            })
        };
        let networks: Vec<Arc<Network>> = sizes.into_iter().map(cut).collect::<Result<_>>()?;
        warnings.extend(
            networks
                .iter()
                .filter(|_| self.uses_boxes)
                .filter_map(|network| network.replaced_limits.clone()),
        );
        warnings.extend(
            networks
                .last()
                .and_then(|network| UnservedLoad::warning(case, &network.unserved)),
        );
        Ok(networks)
    }

    /// A warning, if the user may not expect so few buses.
    fn what_is_left_out(&self, case: &Case, order: &BusOrder, sizes: &[usize]) -> Option<String> {
        let largest = *sizes.iter().max()?;
        let whole = order.len();
        if largest < whole {
            return (self.is_named && self.buses.is_empty()).then(|| {
                format!(
                    "{}: by default this takes only the first {largest} of {whole} buses; `{} all` takes them all", case.name, Setting::Buses
                )
            });
        }
        let left_out = order.left_out(case);
        let place = if self.bus_order.is_some() {
            "are not in the list"
        } else if self.scope.all_islands {
            "lie in islands that cannot run"
        } else {
            "lie in other islands"
        };
        (left_out > 0 && (self.bus_order.is_none() || self.buses.contains(&Buses::All)))
            .then(|| format!("{}: {left_out} buses {place}, and are left out", case.name))
    }
}
