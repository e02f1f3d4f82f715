//! The Pinnacle architecture of Webster et al., arXiv:2602.11457v2, as one processing unit with one magic engine.
//!
//! Generalised bicycle codes hold up to 16 logical qubits in a block. Cliffords are tracked in software, and each logical
//! cycle measures one Pauli product over all the blocks, which may consume one T state.

use super::{CostModel, Design, Machine, Physical, Program, Uncharged, code};
use crate::circuit::device::Device;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};

/// A code block with its gadgets and bridges.
struct ProcessingBlock {
    logical_qubits: u128,
    distance: u32,
    qubits: u128,
}

/// The paper's table I.
#[rustfmt::skip]
const BLOCKS: [ProcessingBlock; 5] = [
    ProcessingBlock { logical_qubits: 8, distance: 4, qubits: 140 },
    ProcessingBlock { logical_qubits: 10, distance: 6, qubits: 244 },
    ProcessingBlock { logical_qubits: 12, distance: 10, qubits: 452 },
    ProcessingBlock { logical_qubits: 14, distance: 16, qubits: 860 },
    ProcessingBlock { logical_qubits: 16, distance: 24, qubits: 1620 },
];

/// A block fails at `A (p / B)^(d / 2 + C)` in a cycle with a logical measurement (the paper's table II).
const FIT_A: f64 = 6.2;
const FIT_B: f64 = 0.0158;
const FIT_C: f64 = 0.47;

/// A factory of T states within one code block.
struct MagicEngine {
    physical_error: f64,
    state_error: f64,
    qubits: u128,
    /// The share of its attempts that give no state.
    rejected: f64,
    /// The distance of its own block, and that of the surface codes which inject its raw states.
    distance: u32,
    ancilla_distance: u32,
    postselection_rounds: u32,
}

/// The paper's section V.B.2.
#[rustfmt::skip]
const ENGINES: [MagicEngine; 4] = [
    MagicEngine { physical_error: 1e-4, state_error: 1e-9, qubits: 592, rejected: 0.0019, distance: 10, ancilla_distance: 1, postselection_rounds: 1 },
    MagicEngine { physical_error: 1e-4, state_error: 1e-11, qubits: 1807, rejected: 0.02, distance: 16, ancilla_distance: 5, postselection_rounds: 1 },
    MagicEngine { physical_error: 1e-3, state_error: 1e-9, qubits: 4410, rejected: 0.1, distance: 24, ancilla_distance: 7, postselection_rounds: 2 },
    MagicEngine { physical_error: 1e-3, state_error: 1e-11, qubits: 5430, rejected: 0.1, distance: 24, ancilla_distance: 9, postselection_rounds: 2 },
];

const BEST_ENGINE: &MagicEngine = &ENGINES[3];

impl MagicEngine {
    /// The code cycles of one attempt (the paper's equation 11), which are at least a logical cycle of its own block.
    fn rounds(&self, reaction_rounds: f64) -> f64 {
        let distance = f64::from(self.ancilla_distance);
        let postselection = f64::from(self.postselection_rounds);
        (2.0 * distance + 4.0 * postselection)
            .max(reaction_rounds + 4.0 * postselection)
            .max(distance + reaction_rounds + 3.0 * postselection)
            .max(f64::from(self.distance + 2))
    }
}

pub(super) struct Pinnacle<'a> {
    design: Design,
    device: &'a Device,
}

fn t_states(program: Program) -> f64 {
    let [rounded_up, _] = program.states(false);
    let excess = program.t_per_rotation as f64 - program.mean_t_per_rotation;
    rounded_up as f64 - excess * program.counts.rotation_count as f64
}

/// A general Toffoli is an AND onto a spare qubit, which is then measured.
fn measurements(program: Program) -> f64 {
    (program.counts.measurement_count + program.counts.ccz_count) as f64
}

fn logical_qubits(program: Program) -> u128 {
    program.counts.num_qubits + u128::from(program.counts.ccz_count > 0)
}

impl<'a> Pinnacle<'a> {
    pub(super) fn new(design: Design, device: &'a Device) -> Result<Self> {
        design.check_errors(device, BEST_ENGINE.physical_error)?;
        Ok(Self { design, device })
    }

    fn engines(&self) -> impl Iterator<Item = &'static MagicEngine> + use<> {
        let worst = self.device.worst_error().max(self.device.t_error);
        ENGINES
            .iter()
            .filter(move |engine| worst <= engine.physical_error)
    }

    /// A circuit with no T gate has no engine.
    fn machine(
        &self,
        program: Program,
        block: &ProcessingBlock,
        engine: Option<&MagicEngine>,
    ) -> Machine {
        let round = code::cycle_seconds(self.device, 1);
        // The rounding of a double must not add a whole round.
        let reaction_rounds = (self.design.reaction_seconds(self.device) / round - 1e-9).ceil();
        let own_rounds = f64::from(block.distance + 2);
        let rounds = engine.map_or(reaction_rounds, |own| own.rounds(reaction_rounds));
        let rounds = rounds.max(own_rounds);
        let attempts = t_states(program) / (1.0 - engine.map_or(0.0, |own| own.rejected));
        let cycles = (attempts + measurements(program)).max(1.0);
        let blocks = logical_qubits(program).div_ceil(block.logical_qubits);
        let exponent = f64::from(block.distance) / 2.0 + FIT_C;
        let block_error = FIT_A * (self.device.worst_error() / FIT_B).powf(exponent);
        let engine_qubits = engine.map_or(0, |own| own.qubits);
        Machine {
            qubits: blocks * block.qubits + engine_qubits,
            seconds: cycles * rounds * round,
            code_distance: block.distance,
            factories: engine.is_some().into(),
            factory_qubits: engine_qubits,
            // A block that waits for the engine goes on failing.
            error: blocks as f64 * cycles * rounds / own_rounds * block_error
                + t_states(program) * engine.map_or(0.0, |own| own.state_error),
            ..Machine::default()
        }
    }

    fn shortfall(&self, program: Program) -> Error {
        let largest = self.machine(program, &BLOCKS[BLOCKS.len() - 1], Some(BEST_ENGINE));
        let wanted = self.design.error_budget / t_states(program);
        let finding = match wanted < BEST_ENGINE.state_error {
            true => format!(
                "the best published magic engine gives T states with an error of {:e}, and this circuit's error budget \
                 needs {wanted:.1e}",
                BEST_ENGINE.state_error
            ),
            false => format!(
                "the largest published code, of distance {}, does not meet the error budget of {:e} on `{}`",
                largest.code_distance, self.design.error_budget, self.device.name
            ),
        };
        let cause = format!(
            "{finding}; with the largest published code and engine it would take {:.2e} qubits for {:.2e} s, and meet {:.1e} errors",
            largest.qubits as f64, largest.seconds, largest.error
        );
        Error::input(cause).advising([
            Remedy::Raise(Setting::ErrorBudget),
            Remedy::Change(Setting::Architecture),
        ])
    }
}

impl CostModel for Pinnacle<'_> {
    fn estimate(&self, program: Program) -> Result<Physical> {
        let engines: Vec<_> = match t_states(program) > 0.0 {
            true => self.engines().map(Some).collect(),
            false => vec![None],
        };
        let mut machines: Vec<Machine> = BLOCKS
            .iter()
            .flat_map(|block| engines.iter().map(|&own| self.machine(program, block, own)))
            .filter(|machine| machine.error <= self.design.error_budget)
            .collect();
        if machines.is_empty() {
            return Err(self.shortfall(program));
        }
        super::estimate::keep_the_frontier(&mut machines, |machine| machine);
        let mut physical = Physical::of(self.design, self.device, program, &machines)?;
        physical.logical_qubits = logical_qubits(program);
        physical.depth_seconds = physical.machine.seconds;
        let block = BLOCKS
            .iter()
            .find(|own| own.distance == physical.machine.code_distance);
        physical.uncharged = Uncharged::listing([
            (
                "Clifford gates, which a classical computer must fold into the measurements",
                program.cliffords(),
            ),
            (
                "blocks that one measurement may join, with no more error than each has alone",
                block.map_or(0, |own| {
                    physical.logical_qubits.div_ceil(own.logical_qubits)
                }),
            ),
        ]);
        Ok(physical)
    }

    fn work(&self, program: Program, machine: &Machine) -> f64 {
        let engine = ENGINES
            .iter()
            .find(|own| own.qubits == machine.factory_qubits);
        let rejected = engine.map_or(0.0, |own| own.rejected);
        (t_states(program) / (1.0 - rejected) + measurements(program)).max(1.0)
    }

    fn assumptions(&self) -> Vec<String> {
        vec![
            self.device.describe(),
            format!(
                "One processing unit of generalised bicycle codes makes one logical measurement a cycle, and one magic engine feeds it \
                 (Webster et al., arXiv:2602.11457). A block fails at {FIT_A} (p / {FIT_B})^(d / 2 + {FIT_C}) a cycle. That fit is of an \
                 optimal decoder on the smaller codes, and is extrapolated to distance 24."
            ),
            self.design.describe_limits(self.device),
        ]
    }
}
