//! Surface codes on neutral atoms with transversal gates, after Zhou et al., arXiv:2505.15907.
//!
//! A logical gate moves one patch onto another, and is followed by one round of syndrome extraction where lattice surgery
//! takes d. A circuit therefore lasts for its depth, with its Cliffords, and needs no patches for routing. Of the hardware
//! only the error rates are used, since the times are those of atoms.

use super::factories::Tiles;
use super::sizing::{Floorplan, Sizing};
use super::{CostModel, Design, Factory, GatePrices, Machine, Physical, Program, Uncharged};
use crate::circuit::device::{Device, THRESHOLD};
use crate::support::error::Result;

/// The paper's platform, in metres and seconds.
const SITE_SPACING: f64 = 12e-6;
const ACCELERATION: f64 = 5500.0;
const GATE_SECONDS: f64 = 1e-6;
const MEASUREMENT_SECONDS: f64 = 500e-6;

/// With x CNOTs in each round, a patch fails at `C ((1 + alpha x) p / threshold)^((d + 1) / 2)` a round. These are C and alpha.
const PREFACTOR: f64 = 0.1;
const DECODING_FACTOR: f64 = 1.0 / 6.0;

/// The prices in patches times rounds. An AND takes the 12 patches of a CCZ factory for 6 rounds, and no fan is cheaper than
/// its CNOTs.
pub(super) const PRICES: GatePrices = GatePrices {
    and: 12 * 6,
    cnot: 2,
    fan_out: 0,
    fan_in: 0,
};

/// The time of a move over so many sites, which speeds up for one half and slows down for the other (the paper's equation 1).
fn move_seconds(sites: f64) -> f64 {
    2.0 * (sites * SITE_SPACING / ACCELERATION).sqrt()
}

pub(super) struct NeutralAtoms {
    design: Design,
    /// The given hardware's errors, with the times of atoms.
    device: Device,
}

impl NeutralAtoms {
    pub(super) fn new(design: Design, device: &Device) -> Self {
        let mut device = device.clone();
        device.one_qubit_seconds = GATE_SECONDS;
        device.two_qubit_seconds = GATE_SECONDS;
        device.measurement_seconds = MEASUREMENT_SECONDS;
        Self { design, device }
    }

    fn patch_error(&self, distance: u32, cnots_in_a_round: f64) -> f64 {
        let error = (1.0 + DECODING_FACTOR * cnots_in_a_round) * self.device.worst_error();
        PREFACTOR * (error / THRESHOLD).powi(distance.div_ceil(2) as i32)
    }
}

impl Tiles for NeutralAtoms {
    fn qubits(&self, distance: u32) -> u128 {
        2 * u128::from(distance).pow(2) - 1
    }

    /// Four layers of gates extract the syndromes. The patch then moves by its own width while its ancillas are measured.
    fn cycle_seconds(&self, distance: u32) -> f64 {
        4.0 * (move_seconds(1.0) + GATE_SECONDS)
            + MEASUREMENT_SECONDS.max(move_seconds(distance.into()))
    }

    fn error(&self, distance: u32) -> f64 {
        self.patch_error(distance, 1.0)
    }
}

/// One program's patches.
struct Array<'a> {
    atoms: &'a NeutralAtoms,
    program: Program,
}

impl Array<'_> {
    /// The transversal CNOTs of the circuit, of its fallbacks, and of each magic state's injection.
    fn cnots(&self) -> u128 {
        let [t_states, ccz_states] = self.program.states(true);
        let own = self.program.stream.map_or(0, |own| own.two_qubit_cliffords);
        own + self.program.uncomputations() + 2 * self.program.fallbacks + t_states + 3 * ccz_states
    }
}

impl Floorplan for Array<'_> {
    fn tiles(&self) -> u128 {
        self.program.counts.num_qubits
    }

    /// The longest chain of gates and the longest chain of reactions are added, although they may be different paths.
    fn cycles(&self, distance: u32) -> f64 {
        let Self { atoms, program } = self;
        let layers = program
            .stream
            .map_or(0, |own| own.layers.length(program.t_per_rotation));
        let waiting = program.reaction_depth().unwrap_or(0) as f64
            * atoms.design.reaction_seconds(&atoms.device);
        (layers as f64 + (waiting / atoms.cycle_seconds(distance)).ceil()).max(1.0)
    }

    fn error(&self, distance: u32, cycles: f64) -> f64 {
        let [idle, busy] = [0.0, 1.0].map(|cnots| self.atoms.patch_error(distance, cnots));
        self.tiles() as f64 * cycles * idle + 2.0 * self.cnots() as f64 * (busy - idle)
    }
}

impl CostModel for NeutralAtoms {
    fn estimate(&self, program: Program) -> Result<Physical> {
        let stream = program.stream()?;
        let array = Array {
            atoms: self,
            program,
        };
        let design = Design {
            ccz: true,
            ..self.design
        };
        // Cultivation is the paper's, and distillation stands in where that is not good enough.
        let factories = [Factory::Cultivation, Factory::Distillation];
        let sizing = Sizing::pooled(program, &self.device, design, &factories, self, &array)?;
        let mut physical = sizing.physical()?;
        let distance = physical.machine.code_distance;
        physical.depth_seconds = array.cycles(distance) * self.cycle_seconds(distance);
        let across = (array.tiles() as f64).sqrt() * f64::from(distance);
        let crossing = format!(
            "a move across the array, which is {:.1} times as long as a layer, for CNOTs whose patches are taken to be neighbours",
            (move_seconds(across) / self.cycle_seconds(distance)).max(1.0)
        );
        physical.uncharged = Uncharged::listing([
            (&*crossing, stream.two_qubit_cliffords),
            (
                "magic states that are made at an even rate, and are neither stored nor moved",
                program.states(true).iter().sum(),
            ),
            (
                "rounds of syndrome extraction in which no atom is lost",
                (physical.machine.seconds / self.cycle_seconds(distance)).round() as u128,
            ),
        ]);
        Ok(physical)
    }

    fn work(&self, program: Program, machine: &Machine) -> f64 {
        let array = Array {
            atoms: self,
            program,
        };
        array.cycles(machine.code_distance)
    }

    fn assumptions(&self) -> Vec<String> {
        vec![
            format!(
                "The atoms have the errors of `{}`, at worst {:e}. A gate takes {GATE_SECONDS:e} s and a measurement {MEASUREMENT_SECONDS:e} s, and \
                 atoms {SITE_SPACING:e} m apart accelerate at {ACCELERATION} m/s^2 (Zhou et al., arXiv:2505.15907).",
                self.device.name,
                self.device.worst_error()
            ),
            format!(
                "Each logical gate is transversal, and takes one round. A patch has 2 d^2 - 1 atoms, and fails at {PREFACTOR} (p / {THRESHOLD})^((d + 1) / 2) \
                 a round, with p a sixth larger in a round with a CNOT. A Toffoli takes a CCZ state from a transversal factory."
            ),
            self.design.describe_limits(&self.device),
        ]
    }
}
