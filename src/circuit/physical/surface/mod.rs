//! The surface code, by the model of Beverland et al., "Assessing requirements to scale to practical
//! quantum advantage" (arXiv:2211.07629).
//!
//! Cliffords are absorbed, and a tile of `code` holds each logical qubit. `factories` makes the magic states,
//! and `sizing` puts tiles, factories and storage together within the error budget.

mod code;
mod distillation;
mod factories;
mod sizing;
#[cfg(test)]
mod tests;

use super::estimate::StateFactory;
use super::{Architecture, Design, Factory, Physical, Program, Storage};
use crate::circuit::device::Device;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};
use sizing::Sizing;

pub(super) struct SurfaceCode<'a> {
    design: Design,
    device: &'a Device,
}

impl<'a> SurfaceCode<'a> {
    pub(super) fn new(design: Design, device: &'a Device) -> Result<Self> {
        design.factory.check(device)?;
        design.storage.check(device)?;
        Ok(Self { design, device })
    }
}

impl Architecture for SurfaceCode<'_> {
    fn estimate(&self, program: Program) -> Result<Physical> {
        let Self { design, device } = *self;
        let sizing = Sizing::new(program, device, design)?;
        let frontier = sizing.frontier();
        let skipped = if design.fewest_qubits {
            frontier.len().saturating_sub(1)
        } else {
            0
        };
        let Some((chosen, slower)) = frontier[skipped..].split_first() else {
            let storage = if program.counts.stored_qubits() > 0 {
                ", beside yoked storage at its published error,"
            } else {
                ""
            };
            let cause = format!(
                "no code distance up to {}{storage} meets the error budget of {:e} on `{}`",
                device.max_code_distance, design.error_budget, device.name
            );
            return Err(Error::input(cause).advising([
                Remedy::Raise(Setting::ErrorBudget),
                Remedy::Other("use better hardware"),
            ]));
        };
        let [factory, ccz_factory] = chosen.supplies.map(Option::<&StateFactory>::cloned);
        Ok(Physical {
            machine: chosen.machine,
            logical_qubits: sizing.tiles,
            t_per_rotation: program.t_per_rotation,
            depth_seconds: program.least_cycles() as f64
                * code::cycle_seconds(device, chosen.machine.code_distance),
            factory,
            ccz_factory,
            tradeoff: slower.iter().map(|built| built.machine).collect(),
        })
    }

    fn assumptions(&self) -> Vec<String> {
        let Self { design, device } = *self;
        let sharing = if sizing::splits_budget(design) {
            "half in the tiles and half in the T states"
        } else {
            "shared as it saves most"
        };
        let parts = [
            (
                true,
                "A T gate, a measurement and the injection of a rotation each take one cycle, a Toffoli three, and Cliffords none. \
                    The rotations of one layer are then synthesised side by side, at their mean T count rounded up.",
            ),
            (
                design.factory == Factory::Distillation,
                "T states come from 15-to-1 factories.",
            ),
            (
                design.factory == Factory::Cultivation,
                "T states are cultivated, at published errors and volumes (Gidney, Shutty and Jones, arXiv:2409.17595). \
                    Growing them past distance 15 is not charged.",
            ),
            (
                design.ccz,
                "A Toffoli takes a CCZ state, from an 8T-to-CCZ factory (arXiv:2409.17595, figure 24).",
            ),
            (
                design.storage == Storage::Yoked,
                "Where 256 qubits or more are idle, each is stored in a published 430 physical qubits, and fails at 1e-15 a round \
                    (Gidney, arXiv:2505.15917). Swapping one out is assumed to take three cycles.",
            ),
        ];
        let mut lines = vec![
            format!(
                "{} {}{}",
                device.describe(),
                code::describe(),
                match device.source.is_empty() {
                    true => String::new(),
                    false => format!(" {}", device.source),
                }
            ),
            format!(
                "Each run may fail with a chance of {:e}, {sharing}.",
                design.error_budget
            ),
        ];
        lines.extend(
            parts
                .into_iter()
                .filter(|part| part.0)
                .map(|part| part.1.into()),
        );
        lines
    }
}
