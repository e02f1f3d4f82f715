//! The same work on every architecture, at the hardware's own error rate and over a range of error rates.

use super::{Architecture, Design, Machine, Physical, Program, Uncharged, cost_model};
use crate::circuit::device::Device;
use crate::support::error::Result;
use rayon::prelude::*;
use serde::Serialize;

/// The physical error rates of a comparison's curves.
const ERROR_RATES: [f64; 8] = [1e-4, 2e-4, 3e-4, 5e-4, 7e-4, 1e-3, 2e-3, 3e-3];

/// The circuits that one machine runs, one after another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Runs {
    /// The most that any one circuit needs, which sets the machine.
    pub(crate) largest: Program,
    /// The sum over all of them.
    pub(crate) all: Program,
}

/// A machine's qubits, and its time over all the runs.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct MachineSize {
    pub(crate) qubits: u128,
    pub(crate) seconds: f64,
    pub(crate) code_distance: u32,
}

/// The machines of one architecture for some runs.
pub(crate) struct SizedMachines {
    pub(crate) largest_run: Physical,
    /// The design's own choice of machine.
    pub(crate) chosen: MachineSize,
    smallest: MachineSize,
}

impl Runs {
    pub(crate) fn one(program: Program) -> Self {
        Self {
            largest: program,
            all: program,
        }
    }

    pub(crate) fn on(self, design: Design, device: &Device) -> Result<SizedMachines> {
        let model = cost_model(design, device)?;
        let largest_run = model.estimate(self.largest)?;
        let size = |machine: Machine| MachineSize {
            qubits: machine.qubits,
            seconds: machine.seconds
                * (model.work(self.all, &machine) / model.work(self.largest, &machine)),
            code_distance: machine.code_distance,
        };
        Ok(SizedMachines {
            chosen: size(largest_run.machine),
            smallest: size(largest_run.smallest()),
            largest_run,
        })
    }
}

/// One architecture's row of a comparison. It has either its machines or a refusal.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Compared {
    pub(crate) architecture: Architecture,
    pub(crate) fastest: Option<MachineSize>,
    pub(crate) smallest: Option<MachineSize>,
    /// Why the model's published range holds no machine for this work.
    pub(crate) refusal: Option<String>,
    /// What the model does not charge for, with its size in the largest run.
    pub(crate) uncharged: Vec<Uncharged>,
    /// What the architecture needs that nobody has built.
    pub(crate) needs: &'static str,
}

/// The machines of one architecture if every physical error had this rate.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct ErrorRatePoint {
    pub(crate) architecture: Architecture,
    pub(crate) error_rate: f64,
    pub(crate) fastest: MachineSize,
    pub(crate) smallest: MachineSize,
}

/// Some work, with the circuits that each architecture would run for it.
pub(crate) struct Comparison<'a> {
    pub(crate) design: Design,
    pub(crate) device: &'a Device,
    pub(crate) runs_on: &'a (dyn Fn(Architecture) -> Runs + Sync),
}

impl Comparison<'_> {
    fn machines(&self, architecture: Architecture, device: &Device) -> Result<SizedMachines> {
        let design = Design {
            architecture,
            fewest_qubits: false,
            ..self.design
        };
        (self.runs_on)(architecture).on(design, device)
    }

    pub(crate) fn rows(&self) -> Vec<Compared> {
        let row = |architecture: Architecture| {
            let found = self.machines(architecture, self.device);
            Compared {
                architecture,
                fastest: found.as_ref().ok().map(|own| own.chosen),
                smallest: found.as_ref().ok().map(|own| own.smallest),
                refusal: found.as_ref().err().map(ToString::to_string),
                uncharged: found.map_or(Vec::new(), |own| own.largest_run.uncharged),
                needs: architecture.unbuilt_needs(),
            }
        };
        Architecture::ALL.into_par_iter().map(row).collect()
    }

    /// A rate that is past an architecture's range has no point.
    pub(crate) fn by_error_rate(&self) -> Vec<ErrorRatePoint> {
        let point = |architecture, error_rate| {
            let device = self.device.with_error_rate(error_rate);
            let found = self.machines(architecture, &device).ok()?;
            Some(ErrorRatePoint {
                architecture,
                error_rate,
                fastest: found.chosen,
                smallest: found.smallest,
            })
        };
        let curve = |architecture| {
            let rates = ERROR_RATES.into_iter();
            rates.filter_map(move |rate| point(architecture, rate))
        };
        Architecture::ALL
            .into_par_iter()
            .flat_map_iter(curve)
            .collect()
    }
}
