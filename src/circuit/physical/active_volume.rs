//! The active-volume architecture of Litinski and Nickerson, arXiv:2211.15465.
//!
//! The machine is a network of surface-code patches, its modules. Half of them are memory. Each of the others executes one
//! block in each logical cycle, so a circuit takes `2 V / modules` cycles, where V is the sum of its gates' blocks. It is
//! never faster than its chain of reactions.

use super::stream::{CNOT_BLOCKS, FAN_IN_BLOCKS, FAN_OUT_BLOCKS, REACTIVE_CNOT_BLOCKS};
use super::{CostModel, Design, GatePrices, Machine, Physical, Program, Uncharged, code};
use crate::circuit::device::Device;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};

/// The blocks of distilling one magic state, and then those of the gates that consume one (the paper's table 1).
const T_STATE_BLOCKS: f64 = 25.0;
const CCZ_STATE_BLOCKS: f64 = 35.0;
const T_GATE_BLOCKS: f64 = 3.5 + T_STATE_BLOCKS;
const TOFFOLI_BLOCKS: f64 = 12.0 + CCZ_STATE_BLOCKS;
const AND_BLOCKS: f64 = 9.0 + CCZ_STATE_BLOCKS;
const UNAND_BLOCKS: f64 = REACTIVE_CNOT_BLOCKS as f64;

/// A synthesised rotation takes these blocks, and these for each of its T gates with the Cliffords between them.
const ROTATION_BLOCKS: f64 = 3.0;
const BLOCKS_FOR_EACH_T_OF_A_ROTATION: f64 = 4.0 + T_STATE_BLOCKS;

/// The physical error rate for which the blocks of distillation are given.
const HIGHEST_ERROR: f64 = 1e-3;

/// The prices of an AND and of CNOTs in fans, in half blocks.
pub(super) const PRICES: GatePrices = GatePrices {
    and: 2 * (AND_BLOCKS + UNAND_BLOCKS) as u128,
    cnot: 3,
    fan_out: 2 * FAN_OUT_BLOCKS,
    fan_in: 2 * FAN_IN_BLOCKS,
};

pub(super) struct ActiveVolume<'a> {
    design: Design,
    device: &'a Device,
}

/// The sum of the blocks of a program's gates.
fn volume(program: Program) -> Result<f64> {
    let counts = program.counts;
    let fallback_blocks = (2 * CNOT_BLOCKS * program.fallbacks) as f64;
    let rotation_blocks =
        ROTATION_BLOCKS + BLOCKS_FOR_EACH_T_OF_A_ROTATION * program.mean_t_per_rotation;
    Ok(program.stream()?.clifford_blocks as f64
        + T_GATE_BLOCKS * counts.t_count as f64
        + TOFFOLI_BLOCKS * counts.ccz_count as f64
        + AND_BLOCKS * counts.ccix_count as f64
        + UNAND_BLOCKS * program.uncomputations() as f64
        + rotation_blocks * counts.rotation_count as f64
        + fallback_blocks)
}

impl<'a> ActiveVolume<'a> {
    pub(super) fn new(design: Design, device: &'a Device) -> Result<Self> {
        design.check_errors(device, HIGHEST_ERROR)?;
        Ok(Self { design, device })
    }

    /// The error that 15-to-1 and then 8T-to-CCZ distillation leave, `28 (35 p^3)^2`, even with faultless Cliffords.
    fn state_error(&self) -> f64 {
        28.0 * (35.0 * self.device.t_error.powi(3)).powi(2)
    }

    fn reaction_seconds(&self, program: Program) -> f64 {
        program.reaction_depth().unwrap_or(0) as f64 * self.design.reaction_seconds(self.device)
    }

    fn seconds(&self, program: Program, volume: f64, workspace: u128, distance: u32) -> f64 {
        let cycles = (volume / workspace as f64).ceil().max(1.0);
        (cycles * code::cycle_seconds(self.device, distance)).max(self.reaction_seconds(program))
    }

    /// The machine with so many modules of workspace, at the least distance that meets the budget.
    fn machine(&self, program: Program, volume: f64, workspace: u128) -> Option<Machine> {
        let states: u128 = program.states(true).iter().sum();
        let at = |distance| {
            let seconds = self.seconds(program, volume, workspace, distance);
            let cycles = seconds / code::cycle_seconds(self.device, distance);
            let idle_error =
                2.0 * workspace as f64 * cycles * code::logical_error(self.device, distance);
            Machine {
                qubits: 2 * workspace * code::tile_qubits(distance),
                seconds,
                code_distance: distance,
                error: idle_error + states as f64 * self.state_error(),
                ..Machine::default()
            }
        };
        let mut machines = code::distances(self.device).map(at);
        machines.find(|machine| machine.error <= self.design.error_budget)
    }

    fn check_states(&self, program: Program) -> Result<()> {
        let states = program.states(true).iter().sum::<u128>() as f64;
        if states * self.state_error() < self.design.error_budget {
            return Ok(());
        }
        let cause = format!(
            "the active-volume model's two rounds of distillation reach an error of {:.1e} at best on `{}`, and this \
             circuit's error budget needs {:.1e} for each state",
            self.state_error(),
            self.device.name,
            self.design.error_budget / states
        );
        Err(Error::input(cause).advising([
            Remedy::Raise(Setting::ErrorBudget),
            Remedy::Other("use better hardware"),
        ]))
    }
}

impl CostModel for ActiveVolume<'_> {
    fn estimate(&self, program: Program) -> Result<Physical> {
        self.check_states(program)?;
        let volume = volume(program)?;
        // The memory must hold every qubit, and the workspace the largest gate.
        let mut workspace = program.counts.num_qubits.max(TOFFOLI_BLOCKS as u128);
        let mut machines = Vec::new();
        while let Some(machine) = self.machine(program, volume, workspace) {
            machines.push(machine);
            let cycle = code::cycle_seconds(self.device, machine.code_distance);
            let fewest_cycles = (self.reaction_seconds(program) / cycle).floor().max(1.0);
            let most_of_use = (volume / fewest_cycles).ceil() as u128;
            if workspace >= most_of_use {
                break;
            }
            workspace = most_of_use.min(2 * workspace);
        }
        super::estimate::keep_the_frontier(&mut machines, |machine| machine);
        let mut physical = Physical::of(self.design, self.device, program, &machines)?;
        physical.logical_qubits =
            physical.machine.qubits / code::tile_qubits(physical.machine.code_distance);
        physical.depth_seconds = self.reaction_seconds(program);
        physical.active_volume = Some(volume);
        physical.uncharged = Uncharged::listing([
            (
                "gates that are taken to fill the workspace with no gap, and to need no memory for bridge qubits",
                program.cliffords() + program.states(true).iter().sum::<u128>(),
            ),
            (
                "magic states whose distillation is taken to fail no more often than its blocks do",
                program.states(true).iter().sum(),
            ),
            (
                "logical cycles in which the memory is rearranged at no cost",
                (physical.machine.seconds
                    / code::cycle_seconds(self.device, physical.machine.code_distance))
                .round() as u128,
            ),
        ]);
        Ok(physical)
    }

    fn work(&self, program: Program, machine: &Machine) -> f64 {
        let workspace = machine.qubits / code::tile_qubits(machine.code_distance) / 2;
        let volume = volume(program).unwrap_or(0.0);
        self.seconds(program, volume, workspace, machine.code_distance)
    }

    fn assumptions(&self) -> Vec<String> {
        vec![
            format!("{} {}", self.device.describe(), code::describe()),
            format!(
                "Every gate costs blocks (Litinski and Nickerson, arXiv:2211.15465): a CNOT {CNOT_BLOCKS}, or 1.5 in a long fan, a T gate \
                 {T_GATE_BLOCKS}, an AND {AND_BLOCKS} and its uncomputation {UNAND_BLOCKS}, with distillation included. Half of the \
                 modules are memory, and each of the others executes one block a cycle."
            ),
            self.design.describe_limits(self.device),
        ]
    }
}
