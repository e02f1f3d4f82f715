//! A variable's bounds as inequality terms of F, for a register that reaches past them. A cost's kink that has
//! a multiplier is the difference of two such terms.

use super::{
    Expanded, Form, Formula, Hinge, Leaves, Node, Parts, PenalisedProblem, Penalty, Quantity,
    TabulatedTerm, VariableId, Weight,
};
use crate::support::error::{Result, excerpt};
use crate::support::wide::{Scalar, Wide, wide};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// `sign (x - limit) <= 0`, or with a rise `rise * max(0, sign (x - limit))`.
#[derive(Clone)]
struct Bound {
    variable: VariableId,
    name: String,
    sign: f64,
    limit: f64,
    weight: Weight,
    rise: Option<f64>,
}

impl Formula<1> for Bound {
    fn at<T: Scalar>(&self, [x]: [T; 1]) -> T {
        let excess = T::from(self.sign) * (x - self.limit.into());
        let past_the_kink = self
            .past_the_kink()
            .map_or(T::zero(), |weight| weight.on_inequality(excess));
        self.weight.on_inequality(excess) - past_the_kink
    }
}

impl Bound {
    /// The weight of the term that is subtracted, so that the slope stops growing at the rise.
    fn past_the_kink(&self) -> Option<Weight> {
        self.rise.map(|rise| Weight {
            multiplier: self.weight.multiplier - rise,
            ..self.weight
        })
    }

    fn table(&self) -> TabulatedTerm {
        let text = format!(
            "{}({:?}*{} + {:?})",
            if self.rise.is_some() {
                "kink_penalty"
            } else {
                "inequality_penalty"
            },
            self.sign,
            self.name,
            -self.sign * self.limit
        );
        TabulatedTerm::new(text, [Quantity::Free(self.variable)], self.clone())
    }

    fn node(&self, leaves: Leaves) -> Node {
        let x = leaves.quantity(Quantity::Free(self.variable));
        let excess = Node::sum(wide(-self.sign * self.limit), [(wide(self.sign), x)]);
        let own = self.weight.on_node(excess.clone(), false);
        match self.past_the_kink() {
            None => Node::sum(Wide::ZERO, [own]),
            // The register lies wholly past the kink, where the two squares differ by a straight line.
            Some(past) if past.multiplier + past.rho * excess.range.low > 0.0 => {
                excess.scaled(wide(self.weight.multiplier) - wide(past.multiplier))
            }
            Some(past) => {
                let (factor, square) = past.on_node(excess, false);
                Node::sum(Wide::ZERO, [own, (-factor, square)])
            }
        }
    }
}

impl PenalisedProblem {
    /// Moves both ends of each real variable's grid out by this share of its box, and penalises its bounds.
    pub(crate) fn with_margin(mut self, margin: f64, penalty: &Penalty) -> Self {
        let mut bounds = Vec::new();
        for (id, variable) in (0..)
            .map(VariableId)
            .zip(&mut self.variables)
            .filter(|own| !own.1.is_integer)
        {
            for (side, sign, limit) in [("min", -1.0, variable.lower), ("max", 1.0, variable.upper)]
            {
                let weight = penalty.weight(&format!("{}_{side}", variable.name));
                bounds.push(Bound {
                    variable: id,
                    name: variable.name.clone(),
                    sign,
                    limit,
                    weight,
                    rise: None,
                });
            }
            let width = variable
                .shared_width
                .unwrap_or(variable.upper - variable.lower);
            variable.lower -= margin * width;
            variable.upper += margin * width;
            variable.shared_width = variable.shared_width.map(|_| width * (1.0 + 2.0 * margin));
        }
        self.with_bounds(bounds)
    }

    /// Gives each integer the spare values that fill a binary register. F must take those for the integer's largest.
    /// Their penalty rises to `spread`, so that no spare value is ever a minimum.
    pub(crate) fn with_spare_values(mut self, spread: impl Fn(&Self) -> f64) -> Self {
        let needs_any = self
            .variables
            .iter()
            .any(|own| own.values().is_some_and(|values| !values.is_power_of_two()));
        let spread = if needs_any {
            spread(&self)
        } else {
            return self;
        };
        let mut bounds = Vec::new();
        for (id, variable) in (0..).map(VariableId).zip(&mut self.variables) {
            variable.spare_values = variable
                .values()
                .map_or(0, |values| values.next_power_of_two() - values);
            let spare = variable.spare_values as f64;
            if spare > 0.0 {
                let weight = Weight {
                    multiplier: 0.0,
                    rho: 2.0 * spread / (spare * spare),
                };
                bounds.push(Bound {
                    variable: id,
                    name: variable.name.clone(),
                    sign: 1.0,
                    limit: variable.upper,
                    weight,
                    rise: None,
                });
                variable.upper += spare;
            }
        }
        self.with_bounds(bounds)
    }

    /// Adds the terms of a saved run's bounds and kinks.
    pub(crate) fn with_hinges(self, hinges: &[Hinge]) -> Self {
        let ids: FxHashMap<&str, VariableId> = self
            .variables
            .iter()
            .map(|own| &*own.name)
            .zip((0..).map(VariableId))
            .collect();
        let bound = |hinge: &Hinge| {
            Some(Bound {
                variable: *ids.get(&*hinge.variable)?,
                name: hinge.variable.clone(),
                sign: hinge.sign,
                limit: hinge.at,
                weight: Weight {
                    multiplier: hinge.multiplier,
                    rho: hinge.rho,
                },
                rise: hinge.rise,
            })
        };
        let bounds = hinges.iter().filter_map(bound).collect();
        self.with_bounds(bounds)
    }

    fn with_bounds(mut self, bounds: Vec<Bound>) -> Self {
        self.potential
            .tables
            .extend(bounds.iter().map(Bound::table));
        let bounds: Arc<[Bound]> = bounds.into();
        let (direct, own) = (self.direct, bounds.clone());
        self.direct = Box::new(move |point| {
            direct(point)
                + own
                    .iter()
                    .map(|bound| bound.at([point[bound.variable.index()]]))
                    .sum::<f64>()
        });
        if let Some(make) = self.parts {
            self.parts = Some(Box::new(move || {
                Box::new(WithBounds {
                    others: make(),
                    bounds: bounds.clone(),
                })
            }));
        }
        self
    }
}

/// A problem's own parts, and then one for each bound.
struct WithBounds {
    others: Box<dyn Parts>,
    bounds: Arc<[Bound]>,
}

impl WithBounds {
    fn bound(&self, part: usize) -> Option<&Bound> {
        self.bounds.get(part.checked_sub(self.others.count())?)
    }
}

impl Parts for WithBounds {
    fn count(&self) -> usize {
        self.others.count() + self.bounds.len()
    }

    fn name(&self, part: usize) -> String {
        self.bound(part).map_or_else(
            || self.others.name(part),
            |bound| format!("a bound of `{}`", excerpt(&bound.name)),
        )
    }

    fn is_fine(&self, part: usize, leaves: Leaves) -> bool {
        self.bound(part).map_or_else(
            || self.others.is_fine(part, leaves),
            |bound| leaves.is_fine(bound.variable),
        )
    }

    fn form(&self, part: usize, leaves: Leaves) -> Form {
        match self.bound(part) {
            None => self.others.form(part, leaves),
            Some(bound) if !leaves.is_fine(bound.variable) => Form::OneVariable,
            Some(bound) => Form::Graph(bound.node(leaves)),
        }
    }

    fn expanded(&self, part: usize) -> Result<Expanded> {
        match self.bound(part) {
            None => self.others.expanded(part),
            Some(bound) => Ok(Expanded {
                polynomial: Default::default(),
                tables: vec![bound.table()],
            }),
        }
    }
}
