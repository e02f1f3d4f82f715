//! From a circuit's logical counts to physical qubits and seconds, under error correction.
//!
//! A new architecture is a module with a [`CostModel`], a variant of [`Architecture`], and a case of `cost_model` and of `prices`.

mod active_volume;
mod code;
mod comparison;
mod counts;
mod design;
mod distillation;
mod estimate;
mod factories;
mod neutral_atom;
mod qldpc;
mod sizing;
mod storage;
mod stream;
mod surface;
#[cfg(test)]
mod tests;

pub(crate) use comparison::{Compared, Comparison, ErrorRatePoint, MachineSize, Runs};
pub(crate) use counts::{LogicalCounts, Program};
pub use design::{Architecture, Factory};
pub(crate) use design::{Design, GatePrices};
pub(crate) use estimate::{Machine, Physical, Uncharged};
pub use storage::Storage;
pub(crate) use storage::{Pager, Paging};
pub(crate) use stream::{StreamCounts, StreamMeter};

use crate::circuit::device::Device;
use crate::support::error::Result;

/// One architecture on one device.
pub(crate) trait CostModel {
    /// The machines that run the program once within the error budget.
    fn estimate(&self, program: Program) -> Result<Physical>;

    /// A measure that is proportional to the time that this machine takes over a program.
    fn work(&self, program: Program, machine: &Machine) -> f64;

    /// What its estimates rest on, in sentences for a report.
    fn assumptions(&self) -> Vec<String>;
}

/// The model of a design. It is an error if its figures are not published for such a device.
pub(crate) fn cost_model(design: Design, device: &Device) -> Result<Box<dyn CostModel + '_>> {
    Ok(match design.architecture {
        Architecture::Surface => Box::new(surface::SurfaceCode::new(design, device)?),
        Architecture::ActiveVolume => Box::new(active_volume::ActiveVolume::new(design, device)?),
        Architecture::Qldpc => Box::new(qldpc::Pinnacle::new(design, device)?),
        Architecture::NeutralAtom => Box::new(neutral_atom::NeutralAtoms::new(design, device)),
    })
}

impl Architecture {
    /// The prices by which a compiler weighs CNOTs against ANDs.
    pub(crate) fn prices(self) -> GatePrices {
        match self {
            Self::Surface | Self::Qldpc => GatePrices {
                and: 1,
                cnot: 0,
                fan_out: 0,
                fan_in: 0,
            },
            Self::ActiveVolume => active_volume::PRICES,
            Self::NeutralAtom => neutral_atom::PRICES,
        }
    }
}
