//! The gate sets that a circuit can be lowered to. `Target` names one, and the rest of the crate reads its row.

use super::native::Entangler;
use super::pulses::Pulses;
use crate::circuit::qasm::Preamble;

/// A gate set.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// CNOT, Rz and one-qubit Clifford+T gates; the lookup method adds Toffolis
    CxRz,
    /// IonQ's GPi, GPi2 and MS
    IonqMs,
    /// IonQ's GPi, GPi2 and ZZ
    IonqZz,
    /// h s sdg t tdg x y z cx cz, within --accuracy
    CliffordT,
    /// IBM's rz, sx, x and cz
    Cz,
    /// IQM's prx, written as r, and cz
    Iqm,
    /// Quantinuum's U1q, rz and RZZ
    Quantinuum,
}

/// All that is known of one target.
pub(crate) struct GateSet {
    pub(super) rewriting: Rewriting,
    /// The names of its gates, where a device has no others.
    pub(crate) native_gates: &'static [&'static str],
    pub(super) preamble: Preamble,
    pub(crate) goal: Goal,
    /// Whether the Z rotations before a measurement are left out, since it cannot show them.
    pub(crate) omits_final_phases: bool,
    /// How far rounding turns a qubit off its axis over a circuit. A sparse simulation drops that much.
    pub(crate) drift: f64,
}

/// The passes that lead to a gate set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rewriting {
    CxRz,
    Native(Pulses, Entangler),
    CliffordT,
}

/// What the optimiser makes least.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// T gates, with no more CNOTs than before.
    TGates,
    /// CNOTs, with no more T gates than before.
    Cnots,
    /// CNOTs, whatever that does to the one-qubit gates.
    CnotsAlone,
    /// Partly entangling gates, each of any angle.
    Entanglers,
}

const CX_RZ: GateSet = GateSet {
    rewriting: Rewriting::CxRz,
    native_gates: &[],
    preamble: Preamble::defining(""),
    goal: Goal::Cnots,
    omits_final_phases: false,
    drift: 0.0,
};

const CLIFFORD_T: GateSet = GateSet {
    rewriting: Rewriting::CliffordT,
    goal: Goal::TGates,
    ..CX_RZ
};

const IONQ_ZZ: GateSet = GateSet {
    rewriting: Rewriting::Native(Pulses::Ionq, Entangler::Zz),
    native_gates: &["gpi", "gpi2", "zz"],
    preamble: Preamble::defining(include_str!("../../../qasm/ionq.inc")),
    goal: Goal::Entanglers,
    omits_final_phases: true,
    drift: 0.0,
};

/// MS gates hold each qubit's basis on the equator, where the rounding of every written phase turns it a
/// little further.
const IONQ_MS: GateSet = GateSet {
    rewriting: Rewriting::Native(Pulses::Ionq, Entangler::Ms),
    native_gates: &["gpi", "gpi2", "ms"],
    drift: 1e-11,
    ..IONQ_ZZ
};

/// CZ gates leave each target's basis on the equator, with the same rounding as MS gates.
const CZ: GateSet = GateSet {
    rewriting: Rewriting::Native(Pulses::Ibm, Entangler::Cz),
    native_gates: &["rz", "sx", "x", "cz"],
    // Only the standard library of OpenQASM 3 has `sx`.
    preamble: Preamble {
        definitions: ["gate sx a { sdg a; h a; sdg a; }\n", ""],
        ..CX_RZ.preamble
    },
    goal: Goal::CnotsAlone,
    ..IONQ_MS
};

const IQM: GateSet = GateSet {
    rewriting: Rewriting::Native(Pulses::Iqm, Entangler::Cz),
    native_gates: &["r", "cz"],
    preamble: Preamble::defining("gate r(p0, p1) a { rz(-p1) a; rx(p0) a; rz(p1) a; }\n"),
    ..CZ
};

const QUANTINUUM: GateSet = GateSet {
    rewriting: Rewriting::Native(Pulses::Quantinuum, Entangler::Rzz),
    native_gates: &["U1q", "rz", "RZZ"],
    preamble: Preamble {
        library_of_version_two: "hqslib1.inc",
        definitions: [
            "",
            "gate U1q(p0, p1) a { rz(-p1) a; rx(p0) a; rz(p1) a; }\ngate RZZ(p0) a, b { cx a, b; rz(p0) b; cx a, b; }\n",
        ],
    },
    goal: Goal::Entanglers,
    ..CZ
};

impl Target {
    /// The compiler's own gates. It is the default, and a count in it needs no lowering.
    pub(crate) const LOGICAL: Self = Self::CxRz;

    /// The gate set in which T gates are counted.
    pub(crate) const FAULT_TOLERANT: Self = Self::CliffordT;

    pub(crate) fn gate_set(self) -> &'static GateSet {
        match self {
            Self::CxRz => &CX_RZ,
            Self::IonqMs => &IONQ_MS,
            Self::IonqZz => &IONQ_ZZ,
            Self::CliffordT => &CLIFFORD_T,
            Self::Cz => &CZ,
            Self::Iqm => &IQM,
            Self::Quantinuum => &QUANTINUUM,
        }
    }

    /// Whether its rotations are approximated by Clifford+T gates.
    pub(crate) fn is_synthesised(self) -> bool {
        self.gate_set().rewriting == Rewriting::CliffordT
    }

    /// Whether it is the gate set of a device with no error correction.
    pub(crate) fn is_native(self) -> bool {
        !self.gate_set().native_gates.is_empty()
    }

    /// Whether a machine with these gates applies `rz` by a change of its later pulses, with no error.
    pub(crate) fn has_virtual_z(self) -> bool {
        self.gate_set().native_gates.contains(&"rz")
    }

    pub(crate) fn is_ionq(self) -> bool {
        matches!(
            self.gate_set().rewriting,
            Rewriting::Native(Pulses::Ionq, _)
        )
    }
}
