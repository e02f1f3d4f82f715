//! The gates in scope, and their expansion into instructions.

use super::Flaw;
use super::angle::Number;
use super::modifier::Modifiers;
use super::spare::SpareQubits;
use crate::circuit::gates::{Gate, Op, Qubit, Sink};
use crate::support::angle::eighth_turns;
use crate::support::context::warn;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The standard gates that are not built in.
pub(super) const STANDARD_GATES: &str = include_str!("../../../qasm/standard.inc");

pub(super) const BRAKET_GATES: &str = include_str!("../../../qasm/braket.inc");
pub(super) const QUANTINUUM_GATES: &str = include_str!("../../../qasm/quantinuum.inc");

pub(super) fn names_in(library: &'static str) -> impl Iterator<Item = &'static str> {
    library
        .lines()
        .filter_map(|line| line.strip_prefix("gate ")?.split([' ', '(']).next())
}

/// Every name that a standard include file may define.
pub(super) fn standard_names() -> impl Iterator<Item = &'static str> {
    Gate::ALL
        .map(Gate::name)
        .into_iter()
        .chain(["rz", "cx", "cz", "ccx"])
        .chain(names_in(STANDARD_GATES))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct GateId(pub(super) usize);

pub(super) enum Body {
    Fixed(Gate),
    Rz,
    U,
    Cx,
    Cz,
    Ccx,
    GlobalPhase,
    Opaque,
    /// It only waits.
    Delay,
    Calls(Vec<Call>),
    Modified(Modifiers, GateId),
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Gate(GateId),
    Barrier,
    Reset,
}

/// A statement in a definition.
pub(super) struct Call {
    pub(super) callee: Callee,
    pub(super) arguments: Vec<Number>,
    /// Places among the definition's qubits.
    pub(super) qubits: Vec<usize>,
}

pub(super) struct Definition {
    pub(super) name: String,
    pub(super) parameters: usize,
    pub(super) qubits: usize,
    pub(super) body: Body,
    /// The steps that one expansion takes, and how deep it goes.
    pub(super) size: u64,
    pub(super) depth: usize,
    /// Whether it reaches a gate with no body.
    pub(super) opaque: bool,
    /// Whether it reaches a reset.
    pub(super) resets: bool,
    /// A file may define a standard gate again, but none of its own.
    pub(super) standard: bool,
}

impl Definition {
    /// The number of its controls, if it is a standard NOT with more than two.
    fn controls_of_a_not(&self) -> Option<usize> {
        (self.standard && matches!(&*self.name, "c3x" | "c4x")).then(|| self.qubits - 1)
    }
}

const NOT: Op = Op::Gate(Gate::X, Qubit(0));

pub(super) struct Gates {
    pub(super) all: Vec<Definition>,
    by_name: FxHashMap<Box<[u8]>, GateId>,
    /// Which convention of global phases holds under a control or a fractional power.
    pub(super) phases: Phases,
}

const NOT_FINITE: Flaw = "an angle is not finite";

/// Whose global phases `U`, `u2` and `u3` have. Only a modifier can tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phases {
    Qiskit,
    /// Of OpenQASM 3.1, where `U` has `exp(i theta / 2)` more, and `u2` and `u3` have determinant 1.
    Specified,
}

impl Gates {
    /// A table that knows only the gates of the language itself.
    pub(super) fn new() -> Self {
        let mut gates = Self {
            all: Vec::new(),
            by_name: FxHashMap::default(),
            phases: Phases::Specified,
        };
        gates.add_built_in("U", 3, 1, Body::U);
        gates.add_built_in("CX", 0, 2, Body::Cx);
        gates.add_built_in("gphase", 1, 0, Body::GlobalPhase);
        gates
    }

    /// The standard gates that are instructions.
    pub(super) fn add_instructions(&mut self) {
        Gate::ALL
            .into_iter()
            .for_each(|gate| self.add_built_in(gate.name(), 0, 1, Body::Fixed(gate)));
        self.add_built_in("rz", 1, 1, Body::Rz);
        self.add_built_in("cx", 0, 2, Body::Cx);
        self.add_built_in("cz", 0, 2, Body::Cz);
        self.add_built_in("ccx", 0, 3, Body::Ccx);
    }

    fn add_built_in(&mut self, name: &str, parameters: usize, qubits: usize, body: Body) {
        self.add(Definition {
            name: name.into(),
            parameters,
            qubits,
            body,
            size: 1,
            depth: 0,
            opaque: false,
            resets: false,
            standard: true,
        });
    }

    pub(super) fn add(&mut self, definition: Definition) {
        self.by_name
            .insert(definition.name.as_bytes().into(), GateId(self.all.len()));
        self.all.push(definition);
    }

    /// Gives the file's own gates their names back, after a standard include took them.
    pub(super) fn prefer_own(&mut self) {
        for (index, definition) in self
            .all
            .iter()
            .enumerate()
            .filter(|(_, definition)| !definition.standard)
        {
            self.by_name
                .insert(definition.name.as_bytes().into(), GateId(index));
        }
    }

    #[inline]
    pub(super) fn find(&self, name: &[u8]) -> Option<GateId> {
        self.by_name.get(name).copied()
    }

    /// A subroutine may take a gate's name.
    pub(super) fn hide(&mut self, name: &[u8]) {
        self.by_name.remove(name);
    }

    /// Whether the gate by a sum of angles is the product of the gates by each.
    pub(super) fn adds_its_angles(&self, gate: GateId) -> bool {
        const ROTATIONS: &str = "gphase p phase u1 rx ry rz cp cphase cu1 crx cry crz rxx rzz";
        match &self.all[gate.0] {
            Definition {
                body: Body::Modified(modifiers, inner),
                ..
            } => !modifiers.has_fraction() && self.adds_its_angles(*inner),
            Definition { name, standard, .. } => {
                *standard && ROTATIONS.split(' ').any(|own| own == name)
            }
        }
    }

    pub(super) fn expand(
        &self,
        gate: GateId,
        angles: &[f64],
        qubits: &[Qubit],
        mut phases: Phases,
        spare: SpareQubits,
        sink: &mut dyn Sink,
    ) -> Result<(), Flaw> {
        if !angles.iter().all(|angle| angle.is_finite()) {
            return Err(NOT_FINITE);
        }
        let definition = &self.all[gate.0];
        if phases == Phases::Specified && definition.standard {
            sink.push(Op::GlobalPhase(specified_phase(&definition.name, angles)));
            phases = Phases::Qiskit;
        }
        match &definition.body {
            Body::Fixed(gate) => sink.push(Op::Gate(*gate, qubits[0])),
            Body::Rz => sink.push(Op::Rz(qubits[0], angles[0])),
            Body::U => expand_u([angles[0], angles[1], angles[2]], qubits[0], sink)?,
            Body::Cx => sink.push(Op::Cx(qubits[0], qubits[1])),
            Body::Cz => sink.push(Op::Cz(qubits[0], qubits[1])),
            Body::Ccx => sink.push(Op::Ccx([qubits[0], qubits[1], qubits[2]])),
            Body::GlobalPhase => sink.push(Op::GlobalPhase(angles[0])),
            Body::Opaque | Body::Delay => {}
            Body::Modified(modifiers, inner)
                if let Some(controls) = self.all[inner.0].controls_of_a_not() =>
            {
                modifiers
                    .with_inner_controls(controls)
                    .apply(&[NOT], qubits, spare, sink)?
            }
            Body::Calls(_)
                if let Some(controls) = definition.controls_of_a_not()
                    && spare
                        .beside(qubits)
                        .is_some_and(|ancillas| !ancillas.is_empty()) =>
            {
                Modifiers::default().with_inner_controls(controls).apply(
                    &[NOT],
                    qubits,
                    spare,
                    sink,
                )?
            }
            Body::Modified(modifiers, inner) => {
                let own: Vec<Qubit> = (0..self.all[inner.0].qubits as u32).map(Qubit).collect();
                let phases = if modifiers.shows_the_phase() {
                    self.phases
                } else {
                    phases
                };
                let mut ops = Vec::new();
                self.expand(
                    *inner,
                    angles,
                    &own,
                    phases,
                    SpareQubits::default(),
                    &mut ops,
                )?;
                modifiers.apply(&ops, qubits, spare, sink)?;
            }
            Body::Calls(calls) => {
                if angles.len() == 5 && definition.standard && definition.name == "Rxxyyzz_zphase" {
                    warn(
                        "`hqslib1.inc` does not define `Rxxyyzz_zphase`; it is read as `Rxxyyzz`, and then an `Rz` on each qubit",
                    );
                }
                for call in calls {
                    let own: SmallVec<[Qubit; 6]> =
                        call.qubits.iter().map(|&place| qubits[place]).collect();
                    let values: SmallVec<[f64; 4]> = call
                        .arguments
                        .iter()
                        .map(|argument| argument.value_at(angles))
                        .collect();
                    match call.callee {
                        Callee::Gate(inner) => {
                            self.expand(inner, &values, &own, phases, spare, sink)?
                        }
                        Callee::Barrier => push_barrier(&own, sink),
                        Callee::Reset => own.iter().for_each(|&qubit| sink.push(Op::Reset(qubit))),
                    }
                }
            }
        }
        Ok(())
    }
}

/// What the specification's matrix of a standard gate has over Qiskit's.
fn specified_phase(name: &str, angles: &[f64]) -> f64 {
    let phase = match (name, angles) {
        ("U", [theta, ..]) => theta / 2.0,
        ("u2" | "u3", [.., phi, lambda]) => -(phi + lambda) / 2.0,
        _ => return 0.0,
    };
    warn(
        "under a modifier, `U`, `u2` and `u3` have the global phases of the OpenQASM 3.1 specification, which are not Qiskit's",
    );
    phase
}

/// The qubits must be distinct.
pub(super) fn push_barrier(qubits: &[Qubit], sink: &mut dyn Sink) {
    qubits.iter().for_each(|&qubit| {
        sink.push(Op::Barrier {
            qubit,
            last: Some(&qubit) == qubits.last(),
        })
    });
}

/// `U = exp(i (phi + lambda) / 2) Rz(phi) Ry(theta) Rz(lambda)`, in the fewest rotations.
fn expand_u([theta, phi, lambda]: [f64; 3], qubit: Qubit, sink: &mut dyn Sink) -> Result<(), Flaw> {
    use Gate::{H, S, Sdg};
    if !(phi.abs() + lambda.abs()).is_finite() {
        return Err(NOT_FINITE);
    }
    // Ry(theta) commutes with Rz, or turns it round, at the multiples of pi.
    let (before, after) = match eighth_turns(theta) {
        Some(0) => (0.0, phi + lambda),
        Some(4) => (0.0, phi - lambda),
        _ => (lambda, phi),
    };
    let rz = |angle: f64| (angle != 0.0).then_some(Op::Rz(qubit, angle));
    let gates = |gates: [Gate; 2]| gates.map(|gate| Op::Gate(gate, qubit));
    let ry = rz(theta)
        .into_iter()
        .flat_map(|rz| gates([Sdg, H]).into_iter().chain([rz]).chain(gates([H, S])));
    sink.push(Op::GlobalPhase((phi + lambda) / 2.0));
    rz(before)
        .into_iter()
        .chain(ry)
        .chain(rz(after))
        .for_each(|op| sink.push(op));
    Ok(())
}
