//! A device: its qubits and which of them can meet, its native gates, their times and errors, and its prices. It is built in, or
//! read from a profile.

mod built_in;
mod connectivity;
mod graph;
mod meter;
mod nisq;
mod noise;
mod prices;
mod profile;
mod regions;

pub(crate) use graph::{CouplingGraph, Node, Patch};
pub(crate) use meter::{ShotCost, ShotMeter};
pub(crate) use nisq::Nisq;
pub(crate) use noise::{GatesByWidth, Noise, NoiseModel};
pub(crate) use prices::Prices;

use crate::circuit::target::Target;
use crate::support::error::{Error, Result, unknown_choice};
use crate::support::remedy::{Remedy, Setting};
use crate::support::text::{Text, is_bare_name};
use noise::Calibration;
use serde::Serialize;
use std::path::Path;
use std::sync::Arc;

/// The surface code's threshold. A device that is to be error-corrected must have smaller errors.
pub(crate) const THRESHOLD: f64 = 0.01;

/// What a profile is read for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Error correction, which needs errors below the threshold.
    Correction,
    /// A noisy run, whose errors may be 0 or large.
    Noise,
    /// Compiling for it, which needs none of its figures.
    Compiling,
}

/// What a profile's errors of gates are.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum GateErrors {
    /// Each is the chance of a Pauli error other than the identity. It is also the process infidelity.
    Pauli,
    /// Each is one less the gate's average fidelity, as randomised benchmarking with Cliffords gives it.
    Infidelity,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Device {
    pub(crate) name: String,
    pub(crate) one_qubit_seconds: f64,
    pub(crate) two_qubit_seconds: f64,
    pub(crate) measurement_seconds: f64,
    one_qubit_error: f64,
    two_qubit_error: f64,
    measurement_error: f64,
    /// The error of a raw T state, before any distillation.
    pub(crate) t_error: f64,
    pub(crate) max_code_distance: u32,
    gate_errors: GateErrors,
    /// Whether gates on different qubits can run at the same time.
    pub(crate) parallel_gates: bool,
    /// The gate set that it runs, if it names one.
    #[serde(skip)]
    pub(crate) target: Option<Target>,
    /// Sentences on where its figures come from, and which are assumed.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) source: String,
    /// The device's qubits, dead ones included, unless it has as many as any circuit needs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) qubits: Option<usize>,
    /// The device's live qubits that are connected, unless any two qubits can meet and all are alike.
    #[serde(skip)]
    pub(crate) graph: Option<Arc<CouplingGraph>>,
    #[serde(skip)]
    calibration: Arc<Calibration>,
    /// Whether it gives any error. Those that it does not give are 0.
    #[serde(skip)]
    pub(crate) has_errors: bool,
    /// The wait between two shots.
    #[serde(skip)]
    shot_seconds: f64,
    /// The fewest shots of a circuit that its service takes.
    #[serde(skip)]
    pub(crate) least_shots: u64,
    /// The most qubits that circuits side by side may take together.
    #[serde(skip)]
    pub(crate) side_by_side_qubits: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) prices: Option<Prices>,
    /// The name or the profile that `named` makes this device from, with no file.
    #[serde(skip)]
    pub(crate) definition: Arc<str>,
}

impl Device {
    /// A built-in device, `line:N`, `grid:RxC`, a profile in a file, or a profile's own text, which has a line break.
    pub(crate) fn named(name: &str, purpose: Purpose) -> Result<Self> {
        if name.contains('\n') {
            return Self::read(&Text::new("given profile", name), purpose);
        }
        match built_in::device(name, purpose)? {
            Some(device) => Ok(Self {
                definition: name.into(),
                ..device
            }),
            None if is_bare_name(Path::new(name)) => {
                let kind = if purpose == Purpose::Compiling {
                    "device"
                } else {
                    "hardware profile"
                };
                Err(Error::input(unknown_choice(
                    kind,
                    name,
                    &built_in::names(purpose),
                )))
            }
            None => Self::read(&Text::read(Path::new(name))?, purpose),
        }
    }

    #[cfg(test)]
    pub(crate) fn built_in(name: &str) -> Result<Self> {
        Self::named(name, Purpose::Compiling)
    }

    /// Up to `most` parts of the device, of so many qubits each, on which circuits can run side by side. The best comes first.
    pub(crate) fn regions(&self, qubits: usize, most: usize) -> Vec<Self> {
        match &self.graph {
            Some(graph) => {
                let on = |region| Self {
                    graph: Some(Arc::new(region)),
                    ..self.clone()
                };
                graph.regions(qubits, most).into_iter().map(on).collect()
            }
            None => vec![self.clone(); self.qubits.map_or(most, |all| most.min(all / qubits))],
        }
    }

    /// The qubits that one circuit can use.
    pub(crate) fn usable_qubits(&self) -> Option<usize> {
        self.graph
            .as_ref()
            .map(|graph| graph.size())
            .or(self.qubits)
    }

    pub(crate) fn check_room(&self, qubits: usize) -> Result<()> {
        let Some(usable) = self.usable_qubits().filter(|&usable| usable < qubits) else {
            return Ok(());
        };
        let which = if Some(usable) == self.qubits {
            ""
        } else {
            " that are live and connected"
        };
        let side = (qubits - 1).isqrt() + 1;
        Err(Error::input(format!(
            "the circuit has {qubits} qubits, and the device `{}` has only {usable}{which}",
            self.name
        ))
        .advising([
            Setting::Device.to(format!("grid:{side}x{side}")),
            Remedy::Other("make the circuit narrower"),
        ]))
    }

    /// The largest error among the operations that a code is made of.
    pub(crate) fn worst_error(&self) -> f64 {
        self.one_qubit_error
            .max(self.two_qubit_error)
            .max(self.measurement_error)
    }

    /// The same device, if every operation and every raw T state had this error.
    pub(crate) fn with_error_rate(&self, error: f64) -> Self {
        Self {
            one_qubit_error: error,
            two_qubit_error: error,
            measurement_error: error,
            t_error: error,
            ..self.clone()
        }
    }

    /// Its times and errors, as a sentence.
    pub(crate) fn describe(&self) -> String {
        format!(
            "Hardware `{}`: one-qubit gates, two-qubit gates and measurements take {:e}, {:e} and {:e} s and fail at \
             {:e}, {:e} and {:e}; a raw T state fails at {:e}.",
            self.name,
            self.one_qubit_seconds,
            self.two_qubit_seconds,
            self.measurement_seconds,
            self.one_qubit_error,
            self.two_qubit_error,
            self.measurement_error,
            self.t_error,
        )
    }

    /// The chance of an error in each kind of instruction. Every chance of no error comes from this.
    pub(crate) fn noise(&self) -> Noise {
        match self.gate_errors {
            GateErrors::Infidelity => self.noise_of_infidelities(),
            GateErrors::Pauli => Noise {
                one_qubit: self.one_qubit_error,
                two_qubit: self.two_qubit_error,
                measurement: self.measurement_error,
            },
        }
    }

    pub(crate) fn noise_model(&self) -> NoiseModel {
        NoiseModel {
            usual: self.noise(),
            calibration: self.calibration.clone(),
            scale: match self.gate_errors {
                GateErrors::Infidelity => Noise::of_infidelities(1.0, 1.0, 1.0),
                GateErrors::Pauli => Noise {
                    one_qubit: 1.0,
                    two_qubit: 1.0,
                    measurement: 1.0,
                },
            },
            places: Vec::new(),
            has_virtual_z: self.target.is_some_and(Target::has_virtual_z),
        }
    }

    /// The noise if the errors of gates are read as average infidelities, whatever the profile says.
    pub(crate) fn noise_of_infidelities(&self) -> Noise {
        Noise::of_infidelities(
            self.one_qubit_error,
            self.two_qubit_error,
            self.measurement_error,
        )
    }

    pub(crate) fn describe_noise(&self) -> String {
        let Calibration {
            one_qubit,
            measurement,
            two_qubit,
        } = &*self.calibration;
        let is_calibrated = one_qubit.len() + measurement.len() + two_qubit.len() > 0;
        let remarks = [
            if is_calibrated {
                "Those are the usual figures, and its qubits and edges have their own."
            } else {
                ""
            },
            if self.noise_model().has_virtual_z {
                "A rotation about Z is virtual, and has no error."
            } else {
                ""
            },
            &self.source,
        ];
        let remarks: String = remarks
            .iter()
            .filter(|own| !own.is_empty())
            .map(|own| format!(" {own}"))
            .collect();
        format!(
            "Noise `{}`: a depolarising channel follows each gate, with {} of {:e} on one qubit and \
             {:e} on two, and a measured bit flips with a chance of {:e}. Idle qubits do not decay.{remarks}",
            self.name,
            match self.gate_errors {
                GateErrors::Pauli => "a chance of a Pauli error",
                GateErrors::Infidelity => "an average infidelity",
            },
            self.one_qubit_error,
            self.two_qubit_error,
            self.measurement_error,
        )
    }

    /// The time of these gates and of so many final measurements, one after another.
    pub(crate) fn serial_seconds(&self, gates: GatesByWidth, readouts: u64) -> f64 {
        let [single, double] = gates.without_toffolis();
        single * self.one_qubit_seconds
            + double * self.two_qubit_seconds
            + readouts as f64 * self.measurement_seconds
    }
}
