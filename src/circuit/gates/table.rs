//! The table of gates: each one's name, its qubits, its parameters, its price in Clifford+T and its action.
//!
//! Writers, counters and simulators read this table. A new native gate is a variant of `Op` and a row here.

use super::op::{Gate, Op};
use crate::support::qubit::Qubit;
use num_complex::Complex64;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

pub(crate) struct GateDescription {
    /// The gate's name in OpenQASM, and in IonQ's jobs.
    pub(crate) name: &'static str,
    /// The key of each parameter in IonQ's jobs. Parameters that share a key make a list.
    pub(crate) parameters: &'static [&'static str],
    pub(crate) price: CliffordTPrice,
    pub(crate) action: Action,
}

/// What a gate becomes in Clifford+T. It is 0 for a rotation, whose price depends on its angle.
#[derive(Clone, Copy)]
pub(crate) struct CliffordTPrice {
    pub(crate) t: u128,
    /// One-qubit and two-qubit Cliffords together.
    pub(crate) cliffords: u128,
    pub(crate) two_qubit: u128,
}

/// How a simulator applies a gate.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// Every engine and pass knows the gate itself.
    Basic,
    /// The rows of its matrix, from its one parameter.
    OneQubit(fn(f64) -> [[Complex64; 2]; 2]),
    /// A circuit of basic gates, from its qubits and parameters, as in `qasm/ionq.inc`.
    Circuit(Expansion),
}

type Expansion = fn(&[Qubit], &[f64], &mut dyn FnMut(Op));

const fn basic(name: &'static str, price: CliffordTPrice) -> GateDescription {
    GateDescription {
        name,
        parameters: &[],
        price,
        action: Action::Basic,
    }
}

const fn rotation(
    name: &'static str,
    parameters: &'static [&'static str],
    action: Action,
) -> GateDescription {
    let price = CliffordTPrice {
        t: 0,
        cliffords: 0,
        two_qubit: 0,
    };
    GateDescription {
        name,
        parameters,
        price,
        action,
    }
}

const CLIFFORD: CliffordTPrice = CliffordTPrice {
    t: 0,
    cliffords: 1,
    two_qubit: 0,
};
const T_GATE: CliffordTPrice = CliffordTPrice {
    t: 1,
    cliffords: 0,
    two_qubit: 0,
};
const ENTANGLING_CLIFFORD: CliffordTPrice = CliffordTPrice {
    two_qubit: 1,
    ..CLIFFORD
};

/// The one-qubit Clifford+T gates, in the order of `Gate`.
const FIXED: [GateDescription; 8] = [
    basic("h", CLIFFORD),
    basic("s", CLIFFORD),
    basic("sdg", CLIFFORD),
    basic("t", T_GATE),
    basic("tdg", T_GATE),
    basic("x", CLIFFORD),
    basic("y", CLIFFORD),
    basic("z", CLIFFORD),
];
const RZ: GateDescription = rotation("rz", &["angle"], Action::Basic);
const CX: GateDescription = basic("cx", ENTANGLING_CLIFFORD);
const CZ: GateDescription = basic("cz", ENTANGLING_CLIFFORD);
const RZZ: GateDescription = rotation("rzz", &["angle"], Action::Basic);

/// The prices of the circuits in `toffoli.rs`. An AND is undone by a measurement (Gidney, arXiv:1709.06648).
#[rustfmt::skip]
pub(crate) const TOFFOLI: GateDescription = basic("ccx", CliffordTPrice { t: 7, cliffords: 8, two_qubit: 6 });
#[rustfmt::skip]
pub(crate) const AND: GateDescription = basic("ccx", CliffordTPrice { t: 4, cliffords: 6, two_qubit: 3 });
#[rustfmt::skip]
pub(crate) const UNAND: GateDescription = basic("ccx", CliffordTPrice { t: 0, cliffords: 3, two_qubit: 1 });

const GPI: GateDescription = rotation("gpi", &["phase"], Action::OneQubit(gpi));
const GPI2: GateDescription = rotation("gpi2", &["phase"], Action::OneQubit(gpi2));
const MS: GateDescription = rotation("ms", &["phases", "phases", "angle"], Action::Circuit(ms));
const ZZ: GateDescription = rotation("zz", &["angle"], Action::Circuit(zz));

const SX: GateDescription = rotation("sx", &[], Action::Circuit(sx));
/// IQM's `prx` has this name in Qiskit, through which its machines take OpenQASM.
const PRX: GateDescription = rotation("r", &["angle", "phase"], Action::Circuit(prx));
const U1Q: GateDescription = rotation("U1q", &["angle", "phase"], Action::Circuit(prx));
const QUANTINUUM_ZZ: GateDescription = rotation("RZZ", &["angle"], Action::Circuit(rzz));

fn sx(qubits: &[Qubit], _: &[f64], emit: &mut dyn FnMut(Op)) {
    for gate in [Gate::H, Gate::S, Gate::H] {
        emit(Op::Gate(gate, qubits[0]));
    }
}

fn prx(qubits: &[Qubit], angles: &[f64], emit: &mut dyn FnMut(Op)) {
    let onto_z = [Op::Rz(qubits[0], -angles[1]), Op::Gate(Gate::H, qubits[0])];
    onto_z.into_iter().for_each(&mut *emit);
    emit(Op::Rz(qubits[0], angles[0]));
    Op::undo(&onto_z).for_each(emit);
}

fn rzz(qubits: &[Qubit], angles: &[f64], emit: &mut dyn FnMut(Op)) {
    emit(Op::Rzz(qubits[0], qubits[1], angles[0]));
}

fn gpi(turns: f64) -> [[Complex64; 2]; 2] {
    let axis = Complex64::cis(TAU * turns);
    [[Complex64::ZERO, axis.conj()], [axis, Complex64::ZERO]]
}

fn gpi2(turns: f64) -> [[Complex64; 2]; 2] {
    let [stays, flips] = [Complex64::ONE, -Complex64::I].map(|factor| factor * FRAC_1_SQRT_2);
    let axis = Complex64::cis(TAU * turns);
    [[stays, flips * axis.conj()], [flips * axis, stays]]
}

fn zz(qubits: &[Qubit], turns: &[f64], emit: &mut dyn FnMut(Op)) {
    emit(Op::Rzz(qubits[0], qubits[1], TAU * turns[0]));
}

fn ms(qubits: &[Qubit], turns: &[f64], emit: &mut dyn FnMut(Op)) {
    let onto_z = [
        Op::Rz(qubits[0], -TAU * turns[0]),
        Op::Rz(qubits[1], -TAU * turns[1]),
        Op::Gate(Gate::H, qubits[0]),
        Op::Gate(Gate::H, qubits[1]),
    ];
    onto_z.into_iter().for_each(&mut *emit);
    zz(qubits, &turns[2..], emit);
    Op::undo(&onto_z).for_each(emit);
}

/// A gate's qubits, by their number, so that a hot loop gets an array of a known length.
pub(crate) enum GateQubits {
    One([Qubit; 1]),
    Two([Qubit; 2]),
    Three([Qubit; 3]),
}

impl Gate {
    pub(crate) fn name(self) -> &'static str {
        FIXED[self as usize].name
    }
}

impl Op {
    /// Calls `visit` with a gate's row, its qubits and its parameters. Any other instruction gives `None`.
    #[inline(always)]
    pub(crate) fn with_gate<R>(
        self,
        visit: impl FnOnce(&'static GateDescription, &[Qubit], &[f64]) -> R,
    ) -> Option<R> {
        Some(match self {
            Self::Gate(gate, q) => visit(&FIXED[gate as usize], &[q], &[]),
            Self::Rz(q, angle) => visit(&RZ, &[q], &[angle]),
            Self::Cx(a, b) => visit(&CX, &[a, b], &[]),
            Self::Cz(a, b) => visit(&CZ, &[a, b], &[]),
            Self::Rzz(a, b, angle) => visit(&RZZ, &[a, b], &[angle]),
            Self::Ccx(qubits) => visit(&TOFFOLI, &qubits, &[]),
            Self::And(qubits) => visit(&AND, &qubits, &[]),
            Self::Unand(qubits) => visit(&UNAND, &qubits, &[]),
            Self::Gpi(q, phase) => visit(&GPI, &[q], &[phase]),
            Self::Gpi2(q, phase) => visit(&GPI2, &[q], &[phase]),
            Self::Ms(a, b, parameters) => visit(&MS, &[a, b], &parameters),
            Self::Zz(a, b, angle) => visit(&ZZ, &[a, b], &[angle]),
            Self::Sx(q) => visit(&SX, &[q], &[]),
            Self::Prx(q, angles) => visit(&PRX, &[q], &angles),
            Self::U1q(q, angles) => visit(&U1Q, &[q], &angles),
            Self::QuantinuumZz(a, b, angle) => visit(&QUANTINUUM_ZZ, &[a, b], &[angle]),
            _ => return None,
        })
    }

    #[inline(always)]
    pub(crate) fn gate_qubits(self) -> Option<GateQubits> {
        match self {
            Self::Gate(_, q)
            | Self::Rz(q, _)
            | Self::Gpi(q, _)
            | Self::Gpi2(q, _)
            | Self::Sx(q)
            | Self::Prx(q, _)
            | Self::U1q(q, _) => Some(GateQubits::One([q])),
            Self::Cx(a, b)
            | Self::Cz(a, b)
            | Self::Rzz(a, b, _)
            | Self::Ms(a, b, _)
            | Self::Zz(a, b, _)
            | Self::QuantinuumZz(a, b, _) => Some(GateQubits::Two([a, b])),
            Self::Ccx(qubits) | Self::And(qubits) | Self::Unand(qubits) => {
                Some(GateQubits::Three(qubits))
            }
            _ => None,
        }
    }

    /// Passes on a gate that the table defines by a circuit as that circuit, and anything else as it is.
    #[inline(always)]
    pub(crate) fn expand_native(self, emit: &mut dyn FnMut(Op)) {
        let is_expanded = self.with_gate(
            #[inline(always)]
            |gate, qubits, parameters| match gate.action {
                Action::Circuit(circuit) => {
                    circuit(qubits, parameters, emit);
                    true
                }
                _ => false,
            },
        );
        if is_expanded != Some(true) {
            emit(self);
        }
    }
}
