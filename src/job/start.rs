//! A run's Gaussian start, from its flags to a packet on each register.

use super::Assignment;
use crate::model::input::EncodedProblem;
use crate::model::problem::Variable;
use crate::qhd::evolution::Packet;
use crate::support::error::{Error, Result, excerpt, unknown};
use crate::support::wide::{Wide, narrow, whole, wide};
use std::sync::Arc;

/// The centre and the width of a packet, as shares of its variable's grid.
const USUAL_CENTRE: f64 = 0.5;
const USUAL_WIDTH: f64 = 0.1;

/// The state that a run starts in.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Start {
    /// The schedule's own: the uniform superposition, or for the ramp K's ground state
    Usual,
    /// A Gaussian on each register, of any --centre and --width
    Gaussian,
}

/// What the flags say of the packets.
pub(super) struct Gaussians<'a> {
    pub(super) centre: &'a [Assignment],
    pub(super) width: &'a [Assignment],
}

impl Gaussians<'_> {
    /// The packet on each register.
    pub(super) fn packets(&self, model: &EncodedProblem) -> Result<Arc<[Packet]>> {
        let variables = &model.problem.variables;
        let names = || variables.iter().map(|variable| &*variable.name);
        let mut named = self
            .centre
            .iter()
            .chain(self.width)
            .filter_map(|own| own.name.as_deref());
        if let Some(name) = named.find(|&name| !names().any(|own| own == name)) {
            return Err(Error::usage(unknown("variable", name, names())));
        }
        variables
            .iter()
            .zip(&*model.registers.points)
            .map(|(variable, &points)| self.packet(variable, points))
            .collect()
    }

    fn packet(&self, variable: &Variable, points: usize) -> Result<Packet> {
        let last = whole(points - 1 - variable.spare_values);
        let in_cells = |given: &[Assignment], usual: f64, origin: f64| {
            let named = given
                .iter()
                .rfind(|own| own.name.as_ref() == Some(&variable.name));
            let share = given
                .iter()
                .rfind(|own| own.name.is_none())
                .map_or(usual, |own| own.value);
            named.map_or(wide(share) * last, |own| {
                (wide(own.value) - wide(origin)) / variable.spacing(points)
            })
        };
        let centre = in_cells(self.centre, USUAL_CENTRE, variable.lower);
        let cell = centre.round();
        if cell < Wide::ZERO || cell > last {
            let (name, lower, upper) = (
                excerpt(&variable.name),
                variable.lower,
                variable.upper - variable.spare_values as f64,
            );
            return Err(Error::usage(format!(
                "the --centre of `{name}` is off its grid, which runs from {lower} to {upper}; move it there"
            )));
        }
        Ok(Packet::new(
            centre,
            narrow(in_cells(self.width, USUAL_WIDTH, 0.0)),
        ))
    }
}
