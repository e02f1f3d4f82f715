//! The devices that have a name: models of error-corrected machines, real machines, lines and grids.

use super::connectivity::{Connectivity, MOST_QUBITS};
use super::{Device, GateErrors, Purpose};
use crate::circuit::gates::Qubit;
use crate::support::error::{Error, Result, excerpt};
use crate::support::text::Text;

/// A model of Beverland et al. (arXiv:2211.07629, table II), and no maker's machine.
struct Model {
    name: &'static str,
    gate_seconds: f64,
    measurement_seconds: f64,
    error: f64,
    t_error: f64,
}

#[rustfmt::skip]
const MODELS: [Model; 4] = [
    Model { name: "superconducting", gate_seconds: 50e-9, measurement_seconds: 100e-9, error: 1e-3, t_error: 1e-3 },
    Model { name: "superconducting-e4", gate_seconds: 50e-9, measurement_seconds: 100e-9, error: 1e-4, t_error: 1e-4 },
    Model { name: "trapped-ion", gate_seconds: 100e-6, measurement_seconds: 100e-6, error: 1e-3, t_error: 1e-6 },
    Model { name: "trapped-ion-e4", gate_seconds: 100e-6, measurement_seconds: 100e-6, error: 1e-4, t_error: 1e-6 },
];

/// Each machine's name and profile. Only the first has the figures that error correction needs.
const MACHINES: [(&str, &str); 4] = [
    (
        "ionq-forte",
        include_str!("../../../data/devices/ionq-forte.toml"),
    ),
    (
        "ibm-heron",
        include_str!("../../../data/devices/ibm-heron.toml"),
    ),
    (
        "iqm-crystal",
        include_str!("../../../data/devices/iqm-crystal.toml"),
    ),
    (
        "quantinuum-h2",
        include_str!("../../../data/devices/quantinuum-h2.toml"),
    ),
];

pub(super) fn names(purpose: Purpose) -> Vec<&'static str> {
    let machines = if purpose == Purpose::Correction {
        &MACHINES[..1]
    } else {
        &MACHINES
    };
    let lattices = ["line:N", "grid:RxC"]
        .into_iter()
        .filter(|_| purpose == Purpose::Compiling);
    MODELS
        .iter()
        .map(|own| own.name)
        .chain(machines.iter().map(|own| own.0))
        .chain(lattices)
        .collect()
}

/// `None` if the name is not built in.
pub(super) fn device(name: &str, purpose: Purpose) -> Result<Option<Device>> {
    if let Some(model) = MODELS.iter().find(|own| own.name == name) {
        return Ok(Some(Device {
            one_qubit_seconds: model.gate_seconds,
            two_qubit_seconds: model.gate_seconds,
            measurement_seconds: model.measurement_seconds,
            one_qubit_error: model.error,
            two_qubit_error: model.error,
            measurement_error: model.error,
            t_error: model.t_error,
            gate_errors: GateErrors::Pauli,
            has_errors: true,
            ..Device::bare(name)
        }));
    }
    if let Some((_, profile)) = MACHINES.iter().find(|own| own.0 == name) {
        return Device::read(&Text::new(name, profile), purpose).map(Some);
    }
    match name
        .split_once(':')
        .filter(|_| purpose == Purpose::Compiling)
    {
        Some(("line", length)) => lattice(name, Some(["1", length])).map(Some),
        Some(("grid", sides)) => {
            lattice(name, sides.split_once(['x', 'X']).map(Into::into)).map(Some)
        }
        _ => Ok(None),
    }
}

/// A rectangle of qubits, numbered row by row.
fn lattice(name: &str, sides: Option<[&str; 2]>) -> Result<Device> {
    let (rows, columns) = match sides.map(|sides| sides.map(str::parse::<u32>)) {
        Some([Ok(rows), Ok(columns)])
            if (1..=MOST_QUBITS).contains(&(rows as usize * columns as usize)) =>
        {
            (rows, columns)
        }
        _ => {
            return Err(Error::input(format!(
                "`{}` is not a device; write a line as `line:12` and a grid as `grid:3x4`, with 1 to {MOST_QUBITS} qubits",
                excerpt(name)
            )));
        }
    };
    let qubits = rows * columns;
    let across = (0..qubits)
        .filter(|own| (own + 1) % columns != 0)
        .map(|own| [own, own + 1]);
    let down = (columns..qubits).map(|own| [own - columns, own]);
    let connectivity = Connectivity {
        qubits: qubits as usize,
        edges: Some(across.chain(down).map(|ends| ends.map(Qubit)).collect()),
        ..Connectivity::default()
    };
    let mut device = Device::bare(name);
    connectivity.give_to(&mut device)?;
    Ok(device)
}
