//! What IonQ's service takes: its backends and their limits, from docs.ionq.com (API v0.4).

use super::Target;
use crate::support::error::{Cause, Error, Result, unknown};
use crate::support::remedy::{Remedy, Setting};

pub(crate) const SIMULATOR: &str = "simulator";
pub(crate) const MOST_SHOTS: u64 = 1_000_000;
pub(super) const MOST_GATES: u64 = 150_000;
pub(super) const MOST_BYTES: usize = 10_000_000;
pub(super) const LONGEST_METADATA: usize = 400;
/// From so many shots on, a job on a machine is debiased unless it says otherwise. One with fewer cannot be.
pub(super) const FEWEST_DEBIASED_SHOTS: u64 = 500;
const SIMULATOR_QUBITS: usize = 29;
const IDEAL: &str = "ideal";

/// One of IonQ's devices. Its backend is `qpu.` and its name, and the simulator has a noise model of that name.
#[derive(Debug, Clone, Copy)]
struct IonqSystem {
    name: &'static str,
    qubits: usize,
    target: Target,
    is_retired: bool,
}

const fn forte(name: &'static str) -> IonqSystem {
    IonqSystem {
        name,
        qubits: 36,
        target: Target::IonqZz,
        is_retired: false,
    }
}

const fn aria(name: &'static str) -> IonqSystem {
    IonqSystem {
        name,
        qubits: 25,
        target: Target::IonqMs,
        is_retired: true,
    }
}

const SYSTEMS: [IonqSystem; 4] = [
    forte("forte-1"),
    forte("forte-enterprise-1"),
    aria("aria-1"),
    aria("aria-2"),
];

/// What becomes of a job that the service would refuse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnRefusal {
    Fail,
    Warn,
    Ignore,
}

/// Where a job goes, and how it is run there.
#[derive(Debug, Clone)]
pub(crate) struct IonqJob {
    pub(crate) name: String,
    pub(crate) shots: u64,
    /// The one that runs it, or whose noise the simulator has.
    machine: Option<IonqSystem>,
    is_simulated: bool,
    /// `None` leaves it to the service.
    pub(crate) debiasing: Option<bool>,
    pub(crate) on_refusal: OnRefusal,
}

impl Default for IonqJob {
    fn default() -> Self {
        Self {
            name: "alqhd".into(),
            shots: 1024,
            machine: None,
            is_simulated: true,
            debiasing: None,
            on_refusal: OnRefusal::Ignore,
        }
    }
}

impl IonqJob {
    /// A refusal is an error only if the backend is named.
    pub(crate) fn new(backend: Option<&str>, noise_model: Option<&str>) -> Result<Self> {
        let machine = |name: &str| SYSTEMS.into_iter().find(|machine| machine.name == name);
        let misnamed = |kind: &str, name: &str, prefix: &str, other: &str| {
            let mut names = SYSTEMS
                .map(|machine| format!("{prefix}{}", machine.name))
                .to_vec();
            names.push(other.into());
            let cause = unknown(kind, name, names.iter().map(String::as_str));
            let stop = if cause.ends_with('?') { "" } else { "." };
            Error::usage(format!("{cause}{stop} IonQ has {}", names.join(", ")))
        };
        let qpu = backend.filter(|&name| name != SIMULATOR);
        let machine = match (qpu, noise_model) {
            (Some(_), Some(_)) => {
                return Err(Error::usage(
                    "a noise model was given for a real machine, which has its own noise",
                )
                .advising([
                    Remedy::Drop(Setting::NoiseModel),
                    Setting::Backend.to(SIMULATOR),
                ]));
            }
            (Some(name), None) => Some(
                machine(name.strip_prefix("qpu.").unwrap_or(name))
                    .ok_or_else(|| misnamed("backend", name, "qpu.", SIMULATOR))?,
            ),
            (None, None | Some(IDEAL)) => None,
            (None, Some(name)) => {
                Some(machine(name).ok_or_else(|| misnamed("noise model", name, "", IDEAL))?)
            }
        };
        Ok(Self {
            machine,
            is_simulated: qpu.is_none(),
            on_refusal: if backend.is_some() {
                OnRefusal::Fail
            } else {
                OnRefusal::Warn
            },
            ..Self::default()
        })
    }

    pub(crate) fn backend(&self) -> String {
        match self.machine.filter(|_| !self.is_simulated) {
            Some(machine) => format!("qpu.{}", machine.name),
            None => SIMULATOR.into(),
        }
    }

    pub(crate) fn noise_model(&self) -> Option<&'static str> {
        self.machine
            .filter(|_| self.is_simulated)
            .map(|machine| machine.name)
    }

    /// The ideal simulator gives exact probabilities.
    pub(crate) fn ignores_shots(&self) -> bool {
        self.machine.is_none()
    }

    pub(crate) fn native_target(&self) -> Target {
        self.machine
            .map_or(Target::IonqZz, |machine| machine.target)
    }

    /// Why the service would refuse any circuit of this width in these gates, each with its remedy.
    pub(super) fn objections(&self, qubits: usize, target: Target) -> Vec<Cause> {
        let mut objections = Vec::new();
        let roomiest = SYSTEMS[0];
        let use_the_roomiest = || Setting::Backend.to(format!("qpu.{}", roomiest.name));
        if self
            .machine
            .is_some_and(|machine| machine.is_retired && !self.is_simulated)
        {
            objections.push(Cause::new("that machine is retired", [use_the_roomiest()]));
        }
        if self.machine.is_some_and(|machine| machine.target != target) {
            let (gate, flag) = match self.native_target() {
                Target::IonqMs => ("MS", "ionq-ms"),
                _ => ("ZZ", "ionq-zz"),
            };
            objections.push(Cause::new(
                format!("its entangling gate is {gate}"),
                [Setting::Target.to(flag)],
            ));
        }
        let limits = self.machine.map(|machine| machine.qubits).into_iter();
        let most = limits
            .chain(self.is_simulated.then_some(SIMULATOR_QUBITS))
            .min()
            .unwrap_or(0);
        if qubits > most {
            let narrower = [
                Setting::Encoding.to("binary"),
                Remedy::Lower(Setting::Resolution),
                Remedy::Lower(Setting::Buses),
            ];
            let roomier = (qubits <= roomiest.qubits).then(use_the_roomiest);
            objections.push(Cause::new(
                format!("the circuit has {qubits} qubits, and it holds {most}"),
                narrower.into_iter().chain(roomier),
            ));
        }
        objections
    }
}
