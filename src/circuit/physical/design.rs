//! What a user chooses of an error-corrected machine, beside its device.

use super::{Storage, code};
use crate::circuit::device::Device;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};
use serde::{Deserialize, Serialize};

/// The usual time from a measurement to the choice that depends on it (Gidney and Ekerå, arXiv:1905.09749). On slower
/// hardware it is so many rounds of the code, as in Webster et al., arXiv:2602.11457.
const USUAL_REACTION_SECONDS: f64 = 10e-6;
const USUAL_REACTION_ROUNDS: u32 = 10;

/// Atoms take 500 µs to be measured, and as long to be decoded (Zhou et al., arXiv:2505.15907).
const ATOM_REACTION_SECONDS: f64 = 1e-3;

/// How an error-corrected machine holds its qubits and applies its gates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Architecture {
    /// Surface codes on a plane, with lattice surgery; Cliffords are free
    #[default]
    Surface,
    /// Surface codes with long-range links; every gate costs blocks
    ActiveVolume,
    /// High-rate codes, as in the Pinnacle architecture; Cliffords are free
    Qldpc,
    /// Surface codes on moving atoms, with slow cycles and transversal gates
    NeutralAtom,
}

/// What the gates of a table lookup cost on an architecture, in any one unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GatePrices {
    /// An AND together with its uncomputation.
    pub(crate) and: u128,
    /// One CNOT of a fan.
    pub(crate) cnot: u128,
    /// What a fan costs on top of its CNOTs, if they share a control and if they share a target.
    pub(crate) fan_out: u128,
    pub(crate) fan_in: u128,
}

impl Architecture {
    pub(crate) const ALL: [Self; 4] = [
        Self::Surface,
        Self::ActiveVolume,
        Self::Qldpc,
        Self::NeutralAtom,
    ];

    /// What it needs that nobody has built.
    pub(super) fn unbuilt_needs(self) -> &'static str {
        match self {
            Self::Surface => {
                "a plane of this many qubits at these errors, and a decoder that keeps pace with all of them"
            }
            Self::ActiveVolume => {
                "links from each patch to a logarithmic number of distant patches, as fast and as good as its own gates"
            }
            Self::Qldpc => {
                "long-range couplers as fast and as good as local ones, and a decoder that is nearly optimal in real time"
            }
            Self::NeutralAtom => {
                "an array of this many atoms that is refilled as it runs, and a decoder of transversal gates that keeps pace"
            }
        }
    }
}

/// How T states are made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Factory {
    /// Rounds of 15-to-1
    #[default]
    Distillation,
    /// Grown in one patch; far smaller, but only down to an error of about 1e-9
    Cultivation,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Design {
    pub(crate) architecture: Architecture,
    /// The seconds from a measurement to the choice that depends on it, if they are not the architecture's usual ones.
    pub(crate) reaction_time: Option<f64>,
    /// The chance that one run may fail.
    pub(crate) error_budget: f64,
    pub(crate) factory: Factory,
    /// Whether a Toffoli takes a CCZ state, rather than four T states.
    pub(crate) ccz: bool,
    pub(crate) storage: Storage,
    /// Whether the smallest machine is wanted, rather than the fastest.
    pub(crate) fewest_qubits: bool,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            architecture: Architecture::default(),
            reaction_time: None,
            error_budget: 1e-3,
            factory: Factory::default(),
            ccz: false,
            storage: Storage::default(),
            fewest_qubits: false,
        }
    }
}

impl Design {
    /// The reaction time that is charged. The model of `surface` has none of its own.
    pub(super) fn reaction_seconds(self, device: &Device) -> f64 {
        self.reaction_time.unwrap_or(match self.architecture {
            Architecture::Surface => 0.0,
            Architecture::NeutralAtom => ATOM_REACTION_SECONDS,
            Architecture::ActiveVolume | Architecture::Qldpc => {
                USUAL_REACTION_SECONDS.max(code::cycle_seconds(device, USUAL_REACTION_ROUNDS))
            }
        })
    }

    /// Only `surface` keeps idle qubits in storage.
    pub(crate) fn storage_of(self, architecture: Architecture) -> Storage {
        match architecture {
            Architecture::Surface => self.storage,
            _ => Storage::Surface,
        }
    }

    /// The place of the wanted machine in a frontier of so many, which starts with the fastest.
    pub(super) fn place_in(self, machines: usize) -> usize {
        match self.fewest_qubits {
            true => machines.saturating_sub(1),
            false => 0,
        }
    }

    /// The error budget and the reaction time, as a sentence.
    pub(super) fn describe_limits(self, device: &Device) -> String {
        format!(
            "Each run may fail with a chance of {:e}, and a measurement is decoded in {:.1e} s.",
            self.error_budget,
            self.reaction_seconds(device)
        )
    }

    /// Refuses hardware that is worse than any for which the architecture's factories are published.
    pub(super) fn check_errors(self, device: &Device, highest: f64) -> Result<()> {
        let worst = device.worst_error().max(device.t_error);
        if worst <= highest {
            return Ok(());
        }
        let cause = format!(
            "`{}` has errors of {worst:e}, and this architecture's factories are published for errors of up to {highest:e}",
            device.name
        );
        Err(Error::input(cause).advising([
            Setting::Architecture.to("surface"),
            Remedy::Other("use better hardware"),
        ]))
    }
}
