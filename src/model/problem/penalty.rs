//! The augmented Lagrangian's penalty: `lambda h + (rho / 2) h^2` for an equality `h = 0`, and
//! `(max(0, mu + rho g)^2 - mu^2) / (2 rho)` for an inequality `g <= 0`.

use super::{ConstrainedProblem, Constraint, Node, Round, Variable, Variables, WholeRun};
use crate::support::error::{Error, Result, excerpt};
use crate::support::wide::{Scalar, Wide, wide};
use indexmap::IndexMap;
use std::collections::HashSet;
use std::sync::Arc;

/// What one constraint is penalised with.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Weight {
    pub(crate) multiplier: f64,
    pub(crate) rho: f64,
}

impl Weight {
    /// The weight of a constraint that F goes without. Its rho is not quite 0, since the penalties divide by it.
    pub(crate) const NEGLIGIBLE: Self = Self {
        multiplier: 0.0,
        rho: 1e-100,
    };

    pub(crate) fn on_equality<T: Scalar>(self, h: T) -> T {
        h * (T::from(self.multiplier) + T::from(self.rho / 2.0) * h)
    }

    /// The penalty of `h = 0` or of `h <= 0` as a completed square, which differs from it by a constant.
    pub(crate) fn on_node(self, h: Node, is_equality: bool) -> (Wide, Node) {
        let shifted = h.plus(wide(self.multiplier) / wide(self.rho));
        (
            wide(self.rho / 2.0),
            if is_equality {
                shifted
            } else {
                shifted.positive_part()
            }
            .squared(),
        )
    }

    pub(crate) fn on_inequality<T: Scalar>(self, g: T) -> T {
        let least = T::from(-self.multiplier) / T::from(self.rho);
        self.on_equality(if g < least { least } else { g })
    }
}

impl ConstrainedProblem {
    /// The augmented Lagrangian.
    pub(crate) fn lagrangian(&self, point: &[f64], weights: &[Weight]) -> f64 {
        let (objective, values) = self.at(point);
        objective + self.penalty(&values, weights)
    }

    pub(crate) fn penalty(&self, values: &[f64], weights: &[Weight]) -> f64 {
        let penalty = |((constraint, weight), &value): ((&Constraint, &Weight), &f64)| {
            if constraint.is_equality {
                weight.on_equality(value)
            } else {
                weight.on_inequality(value)
            }
        };
        self.constraints
            .iter()
            .zip(weights)
            .zip(values)
            .map(penalty)
            .sum()
    }
}

impl Constraint {
    /// The slope of its penalty at this value. That of an inequality stops at 0.
    pub(crate) fn price(&self, weight: Weight, value: f64) -> f64 {
        let least = if self.is_equality { f64::MIN } else { 0.0 };
        (weight.multiplier + weight.rho * value).max(least)
    }
}

/// Every constraint's weight, and the boxes that a saved round narrows the variables to.
#[derive(Debug, Clone, Default)]
pub(crate) struct Penalty {
    pub(crate) rho: f64,
    /// The file that the rest came from.
    origin: Option<String>,
    weights: IndexMap<String, Weight>,
    boxes: IndexMap<String, [f64; 2]>,
    /// A saved run on every variable. Its hinges stand for the bounds, and for the kinks of the costs.
    pub(crate) run: Option<Arc<WholeRun>>,
}

impl Penalty {
    pub(crate) const DEFAULT_RHO: f64 = 1000.0;
    pub(crate) const DEFAULT_LEVEL: usize = 1;

    /// A penalty with every multiplier at zero.
    pub(crate) fn plain(rho: f64) -> Self {
        Self {
            rho,
            ..Self::default()
        }
    }

    /// The penalty as in a round of `solve`, at the first of its zoom levels. That is the box that the round searched;
    /// the last is so small that F hardly changes across it.
    pub(crate) fn of_round(file: &str, mut round: Round) -> Result<Self> {
        round.keep_level(Self::DEFAULT_LEVEL, file)?;
        let weigh = |(name, multiplier): (String, f64)| {
            let rho = round.rho * round.weights.get(&name).unwrap_or(&1.0);
            (name, Weight { multiplier, rho })
        };
        let weights: IndexMap<_, _> = round.multipliers.into_iter().map(weigh).collect();
        let mut boxes = round.boxes.swap_remove(0);
        if let Some(run) = &round.run {
            run.check().map_err(|cause| Error::in_file(file, cause))?;
            for (name, register) in &run.registers {
                boxes.insert(name.clone(), [register.first, register.last()]);
            }
        }
        let is_positive = |rho: f64| rho > 0.0 && rho.is_finite();
        if !is_positive(round.rho) || !weights.values().all(|weight| is_positive(weight.rho)) {
            return Err(Error::in_file(file, "rho and the weights must be above 0"));
        }
        if let Some((name, _)) = boxes
            .iter()
            .find(|(_, [lower, upper])| lower > upper || !(upper - lower).is_finite())
        {
            return Err(Error::in_file(
                file,
                format!("the box of `{}` is reversed or infinite", excerpt(name)),
            ));
        }
        Ok(Self {
            rho: round.rho,
            origin: Some(file.into()),
            weights,
            boxes,
            run: round.run,
        })
    }

    pub(crate) fn leaves_out(&self, constraint: &str) -> bool {
        self.run
            .as_ref()
            .is_some_and(|run| run.left_out.contains(constraint))
    }

    pub(crate) fn weight(&self, constraint: &str) -> Weight {
        if self.leaves_out(constraint) {
            return Weight::NEGLIGIBLE;
        }
        self.weights.get(constraint).copied().unwrap_or(Weight {
            multiplier: 0.0,
            rho: self.rho,
        })
    }

    /// An empty list of variables, in which each takes its saved box.
    pub(crate) fn variables(&self) -> Variables {
        Variables::within(self.boxes.clone())
    }

    pub(crate) fn is_saved(&self) -> bool {
        self.origin.is_some()
    }

    /// A saved round must name just this problem's variables and constraints.
    pub(crate) fn check_names(
        &self,
        variables: &[Variable],
        constraints: &[Constraint],
    ) -> Result<()> {
        let Some(file) = &self.origin else {
            return Ok(());
        };
        let own = variables
            .iter()
            .map(|variable| &variable.name)
            .chain(constraints.iter().map(|constraint| &constraint.name));
        let saved = self.boxes.keys().chain(self.weights.keys());
        let (own_set, saved_set): (HashSet<_>, HashSet<_>) =
            (own.clone().collect(), saved.clone().collect());
        let Some(name) = own
            .chain(saved)
            .find(|name| !own_set.contains(name) || !saved_set.contains(name))
        else {
            return Ok(());
        };
        let cause = format!(
            "this round is of another problem: only one of the two has `{}`; use the input and model flags that `solve` had",
            excerpt(name)
        );
        Err(Error::in_file(file, cause))
    }
}
