//! Variables, their boxes and their grids.

use crate::support::error::excerpt;
use crate::support::wide::{Wide, whole, wide};
use indexmap::IndexMap;
use smallvec::SmallVec;

/// A variable's place in the problem's list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VariableId(pub(crate) u32);

impl VariableId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Distinct variables in rising order.
pub(crate) type VariableSet = SmallVec<[VariableId; 6]>;

#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// Then so are its bounds.
    #[serde(rename = "integer", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_integer: bool,
    /// How many of an integer's last values only fill its binary register, and lie past its stated bound.
    #[serde(skip)]
    pub(crate) spare_values: usize,
    /// The width of its grid, where that is another variable's and differs from its own box's only by rounding.
    #[serde(skip)]
    pub(crate) shared_width: Option<f64>,
}

/// An end of a variable's box that we chose, since the input leaves that end open.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ChosenBound {
    pub(crate) variable: usize,
    pub(crate) value: f64,
}

impl ChosenBound {
    pub(crate) fn is_touched(self, variables: &[Variable], point: &[f64]) -> bool {
        /// A variable this near to a bound touches it, as a share of the variable's range.
        const TOUCHING: f64 = 1e-4;
        let variable = &variables[self.variable];
        (point[self.variable] - self.value).abs() <= TOUCHING * (variable.upper - variable.lower)
    }
}

/// A grid of more points is given by its first point and its spacing, and is never listed.
pub(crate) const MOST_LISTED_POINTS: usize = 4096;

impl Variable {
    pub(crate) fn real(name: String, lower: f64, upper: f64) -> Self {
        Self {
            name,
            lower,
            upper,
            is_integer: false,
            spare_values: 0,
            shared_width: None,
        }
    }

    /// How many values it can take, if it is an integer.
    pub(crate) fn values(&self) -> Option<usize> {
        self.is_integer
            .then(|| (self.upper - self.lower) as usize + 1)
    }

    /// Its value at this share of the way through its box. Each of an integer's has an equal share.
    pub(crate) fn at_share(&self, share: f64) -> f64 {
        let offset = match self.values() {
            Some(values) => (share * values as f64).floor(),
            None => share * (self.upper - self.lower),
        };
        (self.lower + offset).clamp(self.lower, self.upper)
    }

    pub(crate) fn share_of(&self, value: f64) -> f64 {
        match self.values() {
            Some(values) => (value - self.lower + 0.5) / values as f64,
            None => ((value - self.lower) / (self.upper - self.lower)).max(0.0),
        }
    }

    /// Point `index` of `resolution` evenly spaced ones, both ends included. An integer's points are
    /// its values. Only a block of the solver has more points than that, and then repeats them.
    pub(crate) fn point(&self, index: usize, resolution: usize) -> f64 {
        if let Some(values) = self.values() {
            return self.lower + (index as u128 * values as u128 / resolution as u128) as f64;
        }
        if index + 1 == resolution {
            return self.upper;
        }
        self.lower + index as f64 * ((self.upper - self.lower) / (resolution - 1) as f64)
    }

    /// The inverse of [`Self::point`]. Of the points that repeat a value, it gives the first.
    pub(crate) fn index_of(&self, point: f64, resolution: usize) -> usize {
        let offset = point - self.lower;
        let index = match self.values() {
            Some(values) => (offset as usize * resolution).div_ceil(values),
            None => (offset / (self.upper - self.lower) * (resolution - 1) as f64 + 0.5) as usize,
        };
        index.min(resolution - 1)
    }

    /// The exact distance between neighbouring points. That of a grid which is not listed is a double, as its layout
    /// gives it.
    pub(crate) fn spacing(&self, points: usize) -> Wide {
        let width = self
            .shared_width
            .map_or(wide(self.upper) - wide(self.lower), wide);
        match points > MOST_LISTED_POINTS {
            true => {
                wide(self.shared_width.unwrap_or(self.upper - self.lower) / (points - 1) as f64)
            }
            false => width / whole(points - 1),
        }
    }

    /// The point that [`Self::point`] rounds.
    pub(crate) fn exact_point(&self, index: usize, points: usize) -> Wide {
        match self.is_integer {
            true => wide(self.point(index, points)),
            false => wide(self.lower) + whole(index) * self.spacing(points),
        }
    }

    /// Gives boxes that are equally wide, to rounding, exactly one spacing. The difference of two such variables then
    /// depends only on that of their grid indices.
    pub(crate) fn share_widths(variables: &mut [Self]) {
        let mut by_width: Vec<&mut Self> = variables.iter_mut().collect();
        by_width.sort_by(|a, b| (a.upper - a.lower).total_cmp(&(b.upper - b.lower)));
        for equals in by_width.chunk_by_mut(|a, b| a.has_the_width_of(b)) {
            let (width, is_one_box) = (
                equals[0].upper - equals[0].lower,
                equals.is_sorted_by(|a, b| (a.lower, a.upper) == (b.lower, b.upper)),
            );
            equals
                .iter_mut()
                .for_each(|own| own.shared_width = (!is_one_box).then_some(width));
        }
    }

    /// Whether the two boxes are as wide as each other, to rounding.
    fn has_the_width_of(&self, other: &Self) -> bool {
        let size = [self.lower, self.upper, other.lower, other.upper]
            .into_iter()
            .fold(0.0, |size, x| x.abs().max(size));
        ((self.upper - self.lower) - (other.upper - other.lower)).abs() <= 4.0 * f64::EPSILON * size
    }

    pub(crate) fn grid(&self, resolution: usize) -> Vec<f64> {
        (0..resolution)
            .map(|index| self.point(index, resolution))
            .collect()
    }
}

/// A point in words, such as `x = 0.5, y = -1`.
pub(crate) fn describe_point<'a>(
    variables: impl IntoIterator<Item = &'a Variable>,
    point: &[f64],
) -> String {
    let parts = variables
        .into_iter()
        .zip(point)
        .map(|(variable, value)| format!("{} = {value:?}", excerpt(&variable.name)));
    parts.collect::<Vec<_>>().join(", ")
}

/// A variable, or the constant that stands in for one whose box is a single point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Free(VariableId),
    Fixed(f64),
}

impl Quantity {
    /// The variables among these.
    pub(crate) fn variables(quantities: impl IntoIterator<Item = Self>) -> VariableSet {
        let id = |quantity| {
            if let Self::Free(id) = quantity {
                Some(id)
            } else {
                None
            }
        };
        let mut set: VariableSet = quantities.into_iter().filter_map(id).collect();
        set.sort_unstable();
        set.dedup();
        set
    }

    /// Adds to its entry in a vector over the variables. A constant has none.
    #[inline]
    pub(crate) fn add_to(self, vector: &mut [f64], value: f64) {
        if let Self::Free(id) = self {
            vector[id.index()] += value;
        }
    }

    pub(crate) fn at<T: Copy + From<f64>>(self, point: &[T]) -> T {
        match self {
            Self::Free(id) => point[id.index()],
            Self::Fixed(value) => value.into(),
        }
    }
}

/// Gathers the variables that are free.
#[derive(Default)]
pub(crate) struct Variables {
    free: Vec<Variable>,
    /// These replace the declared boxes.
    boxes: IndexMap<String, [f64; 2]>,
}

impl Variables {
    pub(super) fn within(boxes: IndexMap<String, [f64; 2]>) -> Self {
        Self {
            free: Vec::new(),
            boxes,
        }
    }

    pub(crate) fn declare(&mut self, name: String, lower: f64, upper: f64) -> Quantity {
        self.add(Variable::real(name, lower, upper))
    }

    pub(crate) fn add(&mut self, mut variable: Variable) -> Quantity {
        if let Some(&[lower, upper]) = self.boxes.get(&variable.name) {
            [variable.lower, variable.upper] = match variable.is_integer {
                true => [lower, upper].map(|end| end.round().clamp(variable.lower, variable.upper)),
                false => [lower, upper],
            };
        }
        if variable.lower == variable.upper {
            return Quantity::Fixed(variable.lower);
        }
        self.free.push(variable);
        Quantity::Free(VariableId(self.free.len() as u32 - 1))
    }

    pub(crate) fn free(&self) -> &[Variable] {
        &self.free
    }

    pub(crate) fn finish(self) -> Vec<Variable> {
        self.free
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_variable_may_be_wider_than_any_count() {
        assert_eq!(Variable::real("x".into(), 0.0, 1e308).values(), None);
    }
}
