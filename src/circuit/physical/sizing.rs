//! Sizes the machines that can run a circuit, from the fastest to the smallest.

use super::estimate::{StateFactory, keep_the_frontier};
use super::factories::{DISTANCES_TRIED, Tiles, unbeaten};
use super::storage::YOKED_QUBITS;
use super::{Design, Factory, Machine, Physical, Program, code, distillation};
use crate::circuit::device::Device;
use crate::support::error::Result;

/// Each slower machine is given this many times as long as the last.
const SLOWDOWN: f64 = 1.5;

/// Keeps a whole number of runs or cycles from being lost to rounding.
const SLACK: f64 = 1.0 + 1e-12;

/// Where an architecture keeps one program's qubits, apart from the factories, and how long it takes over the gates.
pub(super) trait Floorplan {
    /// The tiles of the active qubits, with any for routing.
    fn tiles(&self) -> u128;

    /// The cycles of the program, if its factories keep pace.
    fn cycles(&self, distance: u32) -> f64;

    /// The chance that a tile or a stored qubit fails in a run of so many cycles.
    fn error(&self, distance: u32, cycles: f64) -> f64;
}

/// A machine, with its T factory and its CCZ factory.
#[derive(Clone, Copy)]
struct Built<'a> {
    machine: Machine,
    supplies: [Option<&'a StateFactory>; 2],
}

pub(super) struct Sizing<'a> {
    device: &'a Device,
    design: Design,
    program: Program,
    tiles: &'a dyn Tiles,
    floorplan: &'a dyn Floorplan,
    /// How many T states and CCZ states are needed, and then the factories to choose from for each. `None` is no
    /// factory.
    states: [u128; 2],
    supplies: [Vec<Option<StateFactory>>; 2],
    /// The most of the error budget that the tiles may take.
    tile_budget: f64,
}

impl<'a> Sizing<'a> {
    /// Tiles and magic states share the error budget as it saves most, as they do in `qdk.qre`. The states come from any of
    /// these kinds of factory, and the last one explains a shortfall.
    pub(super) fn pooled(
        program: Program,
        device: &'a Device,
        design: Design,
        factories: &[Factory],
        tiles: &'a dyn Tiles,
        floorplan: &'a dyn Floorplan,
    ) -> Result<Self> {
        let states = program.states(design.ccz);
        let [t_error, ccz_error] = states.map(|count| design.error_budget / count as f64);
        let choices = |supplies: &dyn Fn(Factory) -> Vec<StateFactory>, wanted: f64| {
            let all = unbeaten(factories.iter().flat_map(|&own| supplies(own)).collect());
            match all.is_empty() {
                true => Err(factories[factories.len() - 1].shortfall(device, wanted)),
                false => Ok(all.into_iter().map(Some).collect()),
            }
        };
        let is_raw_enough =
            factories.contains(&Factory::Distillation) && device.t_error <= t_error / 2.0;
        let t_supplies = match states[0] == 0 || is_raw_enough {
            true => vec![None],
            false => choices(&|own| own.t_supplies(device, t_error), t_error)?,
        };
        let ccz_supplies = match states[1] {
            0 => vec![None],
            _ => choices(
                &|own| own.ccz_supplies(device, tiles, ccz_error),
                Factory::t_error_for_ccz(ccz_error),
            )?,
        };
        Ok(Self {
            device,
            design,
            program,
            tiles,
            floorplan,
            states,
            supplies: [t_supplies, ccz_supplies],
            tile_budget: design.error_budget,
        })
    }

    /// The tiles and the distilled T states each get half of the error budget. Beverland et al. use thirds, with one for the
    /// synthesis of rotations, which `--accuracy` bounds here.
    pub(super) fn halved(
        program: Program,
        device: &'a Device,
        design: Design,
        tiles: &'a dyn Tiles,
        floorplan: &'a dyn Floorplan,
    ) -> Result<Self> {
        let states = program.states(false);
        let half = design.error_budget / 2.0;
        let t_error = half / states[0] as f64;
        let factory = match states[0] == 0 || device.t_error <= t_error {
            true => None,
            false => Some(
                distillation::best(device, t_error)
                    .ok_or_else(|| Factory::Distillation.shortfall(device, t_error))?,
            ),
        };
        Ok(Self {
            device,
            design,
            program,
            tiles,
            floorplan,
            states,
            supplies: [vec![factory], vec![None]],
            tile_budget: if states[0] == 0 {
                design.error_budget
            } else {
                half
            },
        })
    }

    /// The machine that the design asks for, with its factories and the slower machines.
    pub(super) fn physical(&self) -> Result<Physical> {
        let frontier = self.frontier();
        let machines: Vec<Machine> = frontier.iter().map(|built| built.machine).collect();
        let physical = Physical::of(self.design, self.device, self.program, &machines)?;
        let chosen = frontier[self.design.place_in(frontier.len())];
        let [factory, ccz_factory] = chosen.supplies.map(Option::<&StateFactory>::cloned);
        Ok(Physical {
            logical_qubits: self.floorplan.tiles(),
            factory,
            ccz_factory,
            ..physical
        })
    }

    /// Each is slower than the last, and smaller. It is empty if none meets the budget.
    fn frontier(&self) -> Vec<Built<'_>> {
        let mut all = Vec::new();
        let mut slowdown = 1.0;
        let distances = if self.tile_budget < self.design.error_budget {
            1
        } else {
            DISTANCES_TRIED
        };
        loop {
            let smallest_at =
                |distance| self.smallest(distance, slowdown * self.floorplan.cycles(distance));
            let found: Vec<_> = code::distances(self.device)
                .filter_map(smallest_at)
                .take(distances)
                .collect();
            let can_shrink = found
                .iter()
                .any(|built| built.machine.factories.max(built.machine.ccz_factories) > 1);
            all.extend(found);
            if !can_shrink {
                break;
            }
            slowdown *= SLOWDOWN;
        }
        keep_the_frontier(&mut all, |built| &built.machine);
        all
    }

    /// The smallest machine with this distance, whose factories keep pace with a run of so many cycles.
    fn smallest(&self, distance: u32, cycles: f64) -> Option<Built<'_>> {
        if self
            .floorplan
            .error(distance, self.floorplan.cycles(distance))
            > self.tile_budget
        {
            return None;
        }
        let [t_supplies, ccz_supplies] = &self.supplies;
        let pairs = t_supplies.iter().flat_map(|t| {
            ccz_supplies
                .iter()
                .map(move |ccz| [t.as_ref(), ccz.as_ref()])
        });
        pairs
            .filter_map(|supplies| self.build(distance, cycles, supplies))
            .min_by_key(|built| built.machine.qubits)
    }

    fn build<'s>(
        &self,
        distance: u32,
        allowed_cycles: f64,
        supplies: [Option<&'s StateFactory>; 2],
    ) -> Option<Built<'s>> {
        let cycle = self.tiles.cycle_seconds(distance);
        let tile = self.tiles.qubits(distance);
        let mut cycles = self.floorplan.cycles(distance);
        let mut copies = [0; 2];
        let mut factory_qubits = 0;
        let mut state_error = 0.0;
        for kind in (0..2).filter(|&kind| self.states[kind] > 0) {
            let states = self.states[kind] as f64;
            // With no factory, a tile prepares a raw T state in each cycle.
            let (qubits, period, error) = supplies[kind]
                .map_or((tile, cycle, self.device.t_error), |own| {
                    (own.qubits, own.seconds, own.error)
                });
            let runs = (allowed_cycles * cycle / period * SLACK).floor().max(1.0);
            let count = (states / runs).ceil();
            cycles = cycles.max(((states / count).ceil() * period / cycle / SLACK).ceil());
            copies[kind] = count as u128;
            factory_qubits += copies[kind] * qubits;
            state_error += states * error;
        }
        let idle_error = self.floorplan.error(distance, cycles);
        let storage_qubits = self.program.counts.stored_qubits() * YOKED_QUBITS;
        let machine = Machine {
            qubits: self.floorplan.tiles() * tile + factory_qubits + storage_qubits,
            seconds: cycles * cycle,
            code_distance: distance,
            factories: copies[0],
            ccz_factories: copies[1],
            factory_qubits,
            storage_qubits,
            error: idle_error + state_error,
        };
        (idle_error <= self.tile_budget && machine.error <= self.design.error_budget)
            .then_some(Built { machine, supplies })
    }
}
