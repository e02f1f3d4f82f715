//! The surface code, by the model of Beverland et al., "Assessing requirements to scale to practical
//! quantum advantage" (arXiv:2211.07629).
//!
//! Cliffords are absorbed, and a tile of `code` holds each logical qubit. `factories` makes the magic states,
//! and `sizing` puts tiles, factories and storage together within the error budget.

use super::factories::Tiles;
use super::sizing::{Floorplan, Sizing};
use super::storage::YOKED_ERROR;
use super::{CostModel, Design, Factory, Machine, Physical, Program, Storage, Uncharged, code};
use crate::circuit::device::Device;
use crate::support::error::Result;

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

    /// Whether the tiles and the T states each get half of the error budget, as they do under plain distillation.
    fn splits_budget(&self) -> bool {
        let design = self.design;
        (design.factory, design.ccz, design.storage)
            == (Factory::Distillation, false, Storage::Surface)
    }

    fn uncharged(&self, program: Program) -> Vec<Uncharged> {
        let counts = program.counts;
        let unpaid_reactions = program
            .reaction_depth()
            .filter(|_| self.design.reaction_time.is_none());
        let has_wide_layers = counts.rotation_depth < counts.rotation_count;
        Uncharged::listing([
            ("Clifford gates", program.cliffords()),
            (
                "magic states to be routed from their factories",
                program.states(self.design.ccz).iter().sum(),
            ),
            (
                "waits in a row for a measurement to be decoded",
                unpaid_reactions.unwrap_or(0),
            ),
            (
                "layers of rotations that are timed by their mean word, and not by their longest",
                u128::from(has_wide_layers) * counts.rotation_depth,
            ),
            (
                "swaps with yoked storage, beyond the three cycles that we assume for each",
                counts.swaps(),
            ),
        ])
    }
}

impl Tiles for SurfaceCode<'_> {
    fn qubits(&self, distance: u32) -> u128 {
        code::tile_qubits(distance)
    }

    fn cycle_seconds(&self, distance: u32) -> f64 {
        code::cycle_seconds(self.device, distance)
    }

    fn error(&self, distance: u32) -> f64 {
        code::logical_error(self.device, distance)
    }
}

/// One program's tiles, in rows with lanes for routing between them.
struct Plane<'a> {
    surface: &'a SurfaceCode<'a>,
    program: Program,
}

impl Floorplan for Plane<'_> {
    fn tiles(&self) -> u128 {
        let active = self.program.counts.num_qubits - self.program.counts.stored_qubits();
        2 * active + (8.0 * active as f64).sqrt().ceil() as u128 + 1
    }

    fn cycles(&self, distance: u32) -> f64 {
        let Self { surface, program } = self;
        let waiting = program.reaction_depth().unwrap_or(0) as f64
            * surface.design.reaction_seconds(surface.device);
        (program.cycles().max(1) as f64).max((waiting / surface.cycle_seconds(distance)).ceil())
    }

    fn error(&self, distance: u32, cycles: f64) -> f64 {
        let stored = self.program.counts.stored_qubits() as f64 * f64::from(distance) * YOKED_ERROR;
        (self.surface.error(distance) * self.tiles() as f64 + stored) * cycles
    }
}

impl CostModel for SurfaceCode<'_> {
    fn estimate(&self, program: Program) -> Result<Physical> {
        let Self { design, device } = *self;
        let plane = Plane {
            surface: self,
            program,
        };
        let sizing = match self.splits_budget() {
            true => Sizing::halved(program, device, design, self, &plane)?,
            false => Sizing::pooled(program, device, design, &[design.factory], self, &plane)?,
        };
        let physical = sizing.physical()?;
        Ok(Physical {
            depth_seconds: program.least_cycles() as f64
                * self.cycle_seconds(physical.machine.code_distance),
            swap_share: program.swap_cycles() as f64 / program.cycles().max(1) as f64,
            uncharged: self.uncharged(program),
            ..physical
        })
    }

    fn work(&self, program: Program, machine: &Machine) -> f64 {
        let plane = Plane {
            surface: self,
            program,
        };
        plane.cycles(machine.code_distance)
    }

    fn assumptions(&self) -> Vec<String> {
        let Self { design, device } = *self;
        let sharing = if self.splits_budget() {
            "half in the tiles and half in the T states"
        } else {
            "shared as it saves most"
        };
        let parts = [
            (
                true,
                "A T gate, a measurement and the injection of a rotation each take one cycle, a Toffoli three, and Cliffords none. \
                    The rotations of one layer are then synthesised side by side, at their mean T count rounded up. \
                    Fallbacks share one ancilla, so they run one after another, and their mean includes the corrections of those that fail.",
            ),
            (
                design.reaction_time.is_some(),
                "A run lasts at least as long as its longest chain of measurements takes to be decoded.",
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
