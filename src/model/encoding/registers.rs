//! Which qubits hold which variable.

use crate::model::problem::{
    Leaves, MOST_REGISTER_BITS, MOST_TABULATED_POINTS, Variable, VariableId,
};
use crate::support::error::{Error, Result};
use crate::support::qubit::Qubit;
use crate::support::remedy::Setting;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) const DEFAULT_RESOLUTION: usize = 5;

/// The most points of a register whose cost the methods other than arithmetic can bound.
pub(crate) const LARGEST_COARSE_RESOLUTION: usize = 1 << 16;

/// How a variable is held in qubits.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Encoding {
    /// One qubit for each grid point
    OneHot,
    /// The grid index in binary; the resolution must be a power of two
    Binary,
}

impl Encoding {
    /// The qubits that one variable takes.
    pub(crate) fn width(self, resolution: usize) -> usize {
        match self {
            Self::OneHot => resolution,
            Self::Binary => resolution.next_power_of_two().ilog2() as usize,
        }
    }

    pub(crate) fn check(self, resolution: usize) -> Result<()> {
        let (most, remedy) = match self {
            Self::OneHot => (
                LARGEST_COARSE_RESOLUTION,
                Some(Setting::Encoding.to("binary")),
            ),
            Self::Binary => (1 << MOST_REGISTER_BITS, None),
        };
        if !(2..=most).contains(&resolution) {
            let cause =
                format!("the resolution is {resolution}; it must be at least 2 and at most {most}");
            return Err(Error::input(cause).advising(remedy.filter(|_| resolution > most)));
        }
        if self == Self::Binary && !resolution.is_power_of_two() {
            let below = 1 << resolution.ilog2();
            let above = resolution.next_power_of_two();
            let nearest = if resolution - below <= above - resolution {
                below
            } else {
                above
            };
            return Err(Error::input(format!(
                "the resolution is {resolution}, and the binary encoding needs a power of two"
            ))
            .advising([Setting::Resolution.to(nearest)].into_iter().chain(
                (resolution <= LARGEST_COARSE_RESOLUTION).then(|| Setting::Encoding.to("one-hot")),
            )));
        }
        Ok(())
    }
}

/// One register for each variable, side by side from qubit 0.
#[derive(Debug, Clone)]
pub(crate) struct Registers {
    pub(crate) encoding: Encoding,
    /// The points of a real variable's grid, unless it was given its own.
    pub(crate) usual_points: usize,
    pub(crate) most_points: usize,
    pub(crate) count: usize,
    /// The size of each variable's grid.
    pub(crate) points: Arc<[usize]>,
    /// Each register's first qubit, and then the end of the last.
    starts: Arc<[usize]>,
}

impl Registers {
    /// Registers that are all of one size.
    pub(crate) fn new(encoding: Encoding, resolution: usize, count: usize) -> Result<Self> {
        Self::of_sizes(encoding, resolution, vec![resolution; count])
    }

    pub(crate) fn of_sizes(
        encoding: Encoding,
        usual_points: usize,
        points: Vec<usize>,
    ) -> Result<Self> {
        let mut starts = vec![0];
        for &own in &points {
            encoding.check(own)?;
            starts.push(starts[starts.len() - 1] + encoding.width(own));
        }
        Ok(Self {
            encoding,
            usual_points,
            most_points: points.iter().copied().max().unwrap_or(usual_points),
            count: points.len(),
            points: points.into(),
            starts: starts.into(),
        })
    }

    pub(crate) fn qubits(&self) -> usize {
        self.starts[self.count]
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.count as u32).map(VariableId)
    }

    pub(crate) fn points_of(&self, variable: VariableId) -> usize {
        self.points[variable.index()]
    }

    /// The points of these variables' joint grid, or `usize::MAX` if there are more.
    pub(crate) fn grid_size(&self, variables: impl IntoIterator<Item = VariableId>) -> usize {
        variables
            .into_iter()
            .fold(1, |size: usize, id| size.saturating_mul(self.points_of(id)))
    }

    pub(crate) fn width(&self, variable: VariableId) -> usize {
        self.starts[variable.index() + 1] - self.starts[variable.index()]
    }

    pub(crate) fn most_width(&self) -> usize {
        self.encoding.width(self.most_points)
    }

    /// The variables with each number of points, which take the same kinetic circuit.
    pub(crate) fn by_size(&self) -> BTreeMap<usize, Vec<VariableId>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        self.variables()
            .for_each(|id| groups.entry(self.points_of(id)).or_default().push(id));
        groups
    }

    pub(crate) fn leaves<'a>(&'a self, variables: &'a [Variable]) -> Leaves<'a> {
        Leaves {
            variables,
            points: &self.points,
            has_fine: self.has_fine(),
        }
    }

    /// Whether any register has too many points for a table.
    pub(crate) fn has_fine(&self) -> bool {
        self.most_points > MOST_TABULATED_POINTS
    }

    #[inline(always)]
    pub(crate) fn qubit(&self, variable: VariableId, offset: usize) -> Qubit {
        Qubit((self.starts[variable.index()] + offset) as u32)
    }

    pub(crate) fn register(&self, variable: VariableId) -> Vec<Qubit> {
        (0..self.width(variable))
            .map(|offset| self.qubit(variable, offset))
            .collect()
    }
}
