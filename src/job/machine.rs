//! The options that name a machine.

use super::check::{self, no_effect};
use super::keywords;
use crate::circuit::device::{Device, Purpose};
use crate::circuit::physical::{Architecture, Design, Factory, Storage, cost_model};
use crate::circuit::target::Target;
use crate::support::context::warn;
use crate::support::error::{Result, excerpt};
use serde::{Deserialize, Serialize};

const LONGEST_REACTION_SECONDS: f64 = 1000.0;

/// The machine that circuits are priced on.
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Machine")]
#[serde(default)]
#[non_exhaustive]
pub struct MachineOptions {
    /// Add physical qubits and run times, with error correction and without
    #[arg(long)]
    pub physical: bool,
    /// superconducting, trapped-ion, either with -e4, ionq-forte, or a TOML file; implies --physical (default: superconducting)
    #[arg(long, value_name = "PROFILE", alias = "profile")]
    pub hardware: Option<String>,
    /// The architecture of the error-corrected machine, beside which the others are shown; implies --physical (default: surface)
    #[arg(long)]
    pub architecture: Option<Architecture>,
    /// The time from a measurement to the choice that depends on it; implies --physical (default: the architecture's own)
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub reaction_time: Option<f64>,
    /// The chance that one error-corrected run may fail (default: 1e-3)
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    #[serde(deserialize_with = "keywords::number")]
    pub error_budget: Option<f64>,
    /// How T states are made; implies --physical (default: distillation)
    #[arg(long)]
    pub factory: Option<Factory>,
    /// Give each Toffoli a CCZ state, rather than four T states; implies --physical
    #[arg(long)]
    pub ccz: bool,
    /// Size the smallest machine, rather than the fastest; implies --physical
    #[arg(long)]
    pub fewest_qubits: bool,
    /// A profile as for --hardware, whose errors the bare circuits suffer
    #[arg(long, value_name = "PROFILE")]
    pub noise: Option<String>,
    /// Route the circuits onto line:N, grid:RxC, ibm-heron, iqm-crystal, quantinuum-h2, ionq-forte, or a TOML file, under its errors
    #[arg(long, value_name = "DEVICE")]
    pub device: Option<String>,
}

/// The device that a request names.
pub(super) fn device(name: &Option<String>) -> Result<Option<Device>> {
    name.as_deref()
        .map(|name| Device::named(name, Purpose::Compiling))
        .transpose()
}

/// The profiles that a request names for its circuits without error correction.
pub(super) struct Profiles {
    pub(super) device: Option<Device>,
    /// The profile whose errors the circuits suffer: that of `--noise`, or else the device if it has any errors.
    pub(super) noise: Option<Device>,
}

impl Profiles {
    pub(super) fn read(device_name: &Option<String>, noise_name: &Option<String>) -> Result<Self> {
        let device = device(device_name)?;
        let noise = match noise_name {
            Some(name) => Some(Device::named(name, Purpose::Noise)?),
            None => device.clone().filter(|device| device.has_errors),
        };
        Ok(Self { device, noise })
    }

    /// The gate set that the device names, or else the one that the profile of its noise names.
    pub(super) fn native_target(&self) -> Option<Target> {
        self.device
            .iter()
            .chain(&self.noise)
            .find_map(|own| own.target)
    }
}

/// What a layout stores of its device, so that its circuit can be checked without the device's file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct DeviceRecord {
    name: String,
    definition: String,
}

impl DeviceRecord {
    pub(super) fn of(device: &Device) -> Self {
        Self {
            name: device.name.clone(),
            definition: device.definition.to_string(),
        }
    }

    pub(super) fn device(&self) -> Result<Device> {
        let mut device = Device::named(&self.definition, Purpose::Compiling)?;
        device.name = excerpt(&self.name);
        Ok(device)
    }
}

impl MachineOptions {
    /// `None` if no physical estimate is wanted.
    pub(super) fn hardware(&self) -> Result<Option<Device>> {
        check::chance("--error-budget", self.error_budget)?;
        check::within(
            "--reaction-time",
            self.reaction_time,
            0.0..=LONGEST_REACTION_SECONDS,
        )?;
        self.warn_of_a_flag_of_the_surface_code("--factory", self.factory.is_some());
        self.warn_of_a_flag_of_the_surface_code("--ccz", self.ccz);
        let name = self
            .hardware
            .as_deref()
            .or(self.is_physical().then_some("superconducting"));
        no_effect(
            self.error_budget.is_some() && name.is_none(),
            "--error-budget",
            "it belongs to --physical",
        );
        let hardware = name
            .map(|name| Device::named(name, Purpose::Correction))
            .transpose()?;
        hardware
            .iter()
            .try_for_each(|own| cost_model(self.design(), own).map(drop))?;
        Ok(hardware)
    }

    pub(super) fn warn_of_a_flag_of_the_surface_code(&self, flag: &str, is_given: bool) {
        if is_given && self.design().architecture != Architecture::Surface {
            warn(format!(
                "{flag} changes only the `surface` row of the comparison, since every other architecture has its own factories and memory"
            ));
        }
    }

    pub(super) fn is_physical(&self) -> bool {
        self.physical_flags().iter().any(|flag| flag.1)
    }

    /// The flags that ask for a physical estimate, and whether each is given.
    pub(super) fn physical_flags(&self) -> [(&'static str, bool); 7] {
        [
            ("--physical", self.physical),
            ("--hardware", self.hardware.is_some()),
            ("--architecture", self.architecture.is_some()),
            ("--reaction-time", self.reaction_time.is_some()),
            ("--factory", self.factory.is_some()),
            ("--ccz", self.ccz),
            ("--fewest-qubits", self.fewest_qubits),
        ]
    }

    pub(super) fn profiles(&self) -> Result<Profiles> {
        Profiles::read(&self.device, &self.noise)
    }

    pub(super) fn design(&self) -> Design {
        Design {
            architecture: self.architecture.unwrap_or_default(),
            reaction_time: self.reaction_time,
            error_budget: self.error_budget.unwrap_or(Design::default().error_budget),
            factory: self.factory.unwrap_or_default(),
            ccz: self.ccz,
            storage: Storage::Surface,
            fewest_qubits: self.fewest_qubits,
        }
    }

    pub(super) fn used(&self, hardware: Option<&Device>) -> Self {
        Self {
            physical: hardware.is_some(),
            hardware: hardware.map(|hardware| hardware.name.clone()),
            error_budget: hardware.map(|_| self.design().error_budget),
            factory: hardware.map(|_| self.design().factory),
            ..self.clone()
        }
    }
}
