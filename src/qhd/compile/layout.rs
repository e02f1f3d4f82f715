//! The layout file: which qubits hold which variable, and the value of each grid point.

use crate::circuit::gates::Qubit;
use crate::circuit::results::Results;
use crate::circuit::route::{Placement, Routed};
use crate::circuit::target::Lowering;
use crate::model::encoding::Encoding;
use crate::model::problem::{MOST_LISTED_POINTS, Variable};
use crate::support::error::{Error, Result};
use crate::support::text::Text;
use crate::support::wide::narrow;
use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// The report that holds a layout writes this key.
    #[serde(skip_serializing)]
    pub(crate) schema: u32,
    pub(crate) qubits: usize,
    pub(crate) encoding: Encoding,
    pub(crate) variables: Vec<VariableLayout>,
    /// These start and end in 0.
    #[serde(default)]
    pub(crate) ancillas: Vec<Qubit>,
    /// The phase-gradient register, least significant first.
    #[serde(default)]
    pub(crate) gradient: Vec<Qubit>,
    /// Where the qubits that this layout names lie on the device, if they were moved.
    #[serde(default, skip_serializing_if = "Placement::is_empty")]
    pub(crate) placement: Placement,
    /// What F is divided by, in a whole run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) scale: Option<f64>,
    /// About how much phase doubles lose, in radians.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) phase_rounding: Option<f64>,
    /// What the registers mean, if the circuit is one of a solve's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) block: Option<BlockLayout>,
}

/// What the registers of a solve's circuit mean: each is a distance along an axis, from one point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct BlockLayout {
    pub(crate) circuit: u64,
    pub(crate) shots: u64,
    pub(crate) steps: u64,
    pub(crate) point: IndexMap<String, f64>,
    pub(crate) axes: Vec<AxisLayout>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct AxisLayout {
    /// The register's value that leaves the point where it is.
    pub(crate) origin: f64,
    pub(crate) direction: IndexMap<String, f64>,
}

impl BlockLayout {
    /// The problem's point for these values of the registers.
    pub(crate) fn moved<'a>(&self, values: impl Iterator<Item = &'a f64>) -> IndexMap<String, f64> {
        let mut point = self.point.clone();
        for (axis, value) in self.axes.iter().zip(values) {
            for (name, share) in &axis.direction {
                point
                    .get_mut(name)
                    .into_iter()
                    .for_each(|x| *x += (value - axis.origin) * share);
            }
        }
        point
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct VariableLayout {
    pub(crate) name: String,
    pub(crate) qubits: Vec<Qubit>,
    /// Its points, unless there are too many to list. Point k is then `first + k * spacing`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) grid: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    first: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    spacing: Option<f64>,
    /// The number of points that are not listed, if they do not fill a binary register.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    points: Option<usize>,
}

impl VariableLayout {
    /// An integer's spare values are left out, so that no shot is decoded to one.
    pub(super) fn new(variable: &Variable, points: usize, qubits: Vec<Qubit>) -> Self {
        let valid = points - variable.spare_values;
        let is_listed = valid <= MOST_LISTED_POINTS;
        Self {
            name: variable.name.clone(),
            qubits,
            grid: (0..if is_listed { valid } else { 0 })
                .map(|index| variable.point(index, points))
                .collect(),
            first: (!is_listed).then_some(variable.lower),
            spacing: (!is_listed).then(|| narrow(variable.spacing(points))),
            points: (!is_listed && valid < points).then_some(valid),
        }
    }

    /// The size of its grid. That is 0 if the file gives none.
    pub(crate) fn points(&self) -> usize {
        match self.first.and(self.spacing) {
            Some(_) if self.grid.is_empty() => self
                .points
                .or(1usize.checked_shl(self.qubits.len() as u32))
                .unwrap_or(0),
            _ => self.grid.len(),
        }
    }

    pub(crate) fn point(&self, index: usize) -> f64 {
        let computed =
            || (index as f64).mul_add(self.spacing.unwrap_or(0.0), self.first.unwrap_or(0.0));
        self.grid.get(index).copied().unwrap_or_else(computed)
    }
}

impl Layout {
    pub(crate) fn read(text: &Text) -> Result<Self> {
        let layout: Self = serde_json::from_str(&text.content).map_err(|error| {
            Error::at_line(
                &text.name,
                error.line(),
                format!("this is not a layout: {error}"),
            )
        })?;
        match layout.schema {
            1 if layout.placement.is_empty()
                || layout.placement.fits(layout.width(), layout.qubits) =>
            {
                Ok(layout)
            }
            1 => Err(Error::in_file(
                &text.name,
                "its placement must give each of the circuit's qubits a place of its own on the device",
            )),
            schema => Err(Error::in_file(
                &text.name,
                format!("schema {schema} is unknown; this version reads schema 1"),
            )),
        }
    }

    /// The layout of the circuit on its device.
    pub(crate) fn placed(self, routed: &Routed) -> Result<Self> {
        Ok(Self {
            qubits: routed.shape.qubits,
            placement: routed.placement()?,
            ..self
        })
    }

    /// The layout with any ancilla that the target adds.
    pub(crate) fn lowered(mut self, lowering: Lowering) -> Self {
        if lowering.adds_ancilla() {
            self.ancillas.push(Qubit(self.qubits as u32));
            self.qubits += 1;
        }
        self
    }

    /// The qubits of the variables, which come first and are the ones measured.
    pub(crate) fn width(&self) -> usize {
        self.variables
            .iter()
            .map(|register| register.qubits.len())
            .sum()
    }

    /// For each bit of a run's result, the device's qubit that is measured into it.
    pub(crate) fn measured_qubits(&self) -> IndexSet<Qubit> {
        (0..self.width() as u32)
            .map(|own| self.placement.end_of(Qubit(own)))
            .collect()
    }

    /// Whether any qubit starts or ends away from its own number.
    pub(crate) fn is_moved(&self) -> bool {
        let Placement { initial, last } = &self.placement;
        [initial, last]
            .iter()
            .any(|places| (0..).zip(*places).any(|(own, place)| place.0 != own))
    }

    /// Makes bit k of a result the circuit's own qubit k, where the machine has given it by the device's qubits.
    pub(crate) fn as_own_bits(&self, results: &mut Results, file: &str) -> Result<()> {
        if !results.are_by_qubit || !self.is_moved() {
            return Ok(());
        }
        let qubits: Vec<usize> = self
            .measured_qubits()
            .iter()
            .map(|qubit| qubit.index())
            .collect();
        results
            .keep_bits(&qubits)
            .map_err(|cause| Error::in_file(file, cause))
    }

    /// Whether the two put the same grids on the same qubits.
    pub(crate) fn has_variables_of(&self, other: &Self) -> bool {
        let same_grid = |own: &VariableLayout, other: &VariableLayout| {
            let slack = 1e-12 * own.grid.iter().fold(0.0, |size, x| x.abs().max(size));
            // The JSON reader may miss a number's last bit.
            let is_close = |a: Option<f64>, b: Option<f64>| {
                a.zip(b)
                    .map_or(a == b, |(a, b)| (a - b).abs() <= 1e-15 * a.abs())
            };
            own.points() == other.points()
                && is_close(own.first, other.first)
                && is_close(own.spacing, other.spacing)
                && own
                    .grid
                    .iter()
                    .zip(&other.grid)
                    .all(|(a, b)| (a - b).abs() <= slack)
        };
        let same = |(own, other): (&VariableLayout, &VariableLayout)| {
            own.name == other.name && own.qubits == other.qubits && same_grid(own, other)
        };
        (self.encoding, self.variables.len()) == (other.encoding, other.variables.len())
            && self.variables.iter().zip(&other.variables).all(same)
    }

    pub(crate) fn has_ancillas_of(&self, other: &Self) -> bool {
        (self.qubits, &self.ancillas, &self.gradient)
            == (other.qubits, &other.ancillas, &other.gradient)
    }

    /// Whether an integer's grid repeats its values, as those of older layouts do.
    pub(crate) fn repeats_values(&self) -> bool {
        self.variables
            .iter()
            .any(|own| own.grid.windows(2).any(|pair| pair[0] == pair[1]))
    }
}
