//! The modifiers `ctrl`, `negctrl`, `inv` and `pow`, as instructions.
//!
//! Controls commute with powers, so a chain of modifiers is some powers and then some controls. A
//! fractional power takes each eigenvalue's phase from -pi to pi, with pi itself.

use super::Flaw;
use super::control::Controller;
use super::spare::SpareQubits;
use crate::circuit::gates::{Gate, Matrix, Op, Quaternion, Qubit, Sink};
use crate::support::angle::to_turns;
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

pub(super) const MOST_CONTROLS: usize = 64;

/// What a modifier applies to is held in memory.
pub(super) const LARGEST_MODIFIED: u64 = 1_000_000;

/// An entry or an angle this near to a special value is that value, rounded.
const ROUNDING: f64 = 2e-14;

#[derive(Clone, Default)]
pub(super) struct Modifiers {
    /// For each control qubit, the value at which the gate acts.
    pub(super) controls: Vec<bool>,
    /// The innermost first. `inv` is -1.
    pub(super) powers: Vec<f64>,
}

/// A one-qubit unitary by its eigenvectors: the phases on the two ends of an axis.
struct Spectrum {
    axis: [f64; 3],
    phases: [f64; 2],
}

/// From -pi to pi, with pi itself, and exact if it is within rounding of a multiple of pi/4.
fn principal(angle: f64) -> f64 {
    let wrapped = TAU * to_turns(angle);
    let eighths = (wrapped / FRAC_PI_4).round();
    match (wrapped - eighths * FRAC_PI_4).abs() < ROUNDING {
        true if eighths == -4.0 => PI,
        true => eighths * FRAC_PI_4,
        false => wrapped,
    }
}

impl Spectrum {
    fn of(matrix: Matrix<2>) -> Self {
        let (phase, Quaternion { w, x, y, z }) = matrix.split_phase();
        let sine = x.hypot(y).hypot(z);
        let half = sine.atan2(w);
        let axis = if sine < ROUNDING {
            [0.0, 0.0, 1.0]
        } else {
            [x, y, z].map(|part| part / sine)
        };
        let [first, second] = [phase - half, phase + half].map(principal);
        // A first phase of 0 needs no gate, and neither does an axis along Z.
        let is_diagonal = x.hypot(y) < ROUNDING;
        match if is_diagonal {
            axis[2] < 0.0
        } else {
            second == 0.0
        } {
            true => Self {
                axis: axis.map(|part| -part),
                phases: [second, first],
            },
            false => Self {
                axis,
                phases: [first, second],
            },
        }
    }

    fn raised(self, power: f64) -> Self {
        Self {
            phases: self.phases.map(|phase| principal(phase * power)),
            ..self
        }
    }

    fn push_controlled(&self, controls: &[Qubit], target: Qubit, controller: &mut Controller) {
        let [x, y, z] = self.axis;
        let [first, second] = self.phases;
        let between = principal(second - first);
        // A gate of determinant 1 needs no phase of its own on the controls.
        let on_controls = principal(first + between / 2.0);
        let is_rotation = controls.len() > 1 && (on_controls == 0.0 || on_controls == PI);
        controller.push_phase(if is_rotation { on_controls } else { first }, controls);
        if between == 0.0 {
            return;
        }
        let gate = |gate| Op::Gate(gate, target);
        if between == PI
            && !is_rotation
            && (x - 1.0).abs() + y.abs() + z.abs() < ROUNDING
            && controls.len() <= 2
        {
            return controller.push_not(controls, target, &[]);
        }
        let mut onto_z = Vec::new();
        if x.hypot(y) >= ROUNDING {
            let tilt = Op::Rz(target, principal(x.hypot(y).atan2(z)));
            onto_z.extend([
                Op::Rz(target, principal(PI / 2.0 - y.atan2(x))),
                gate(Gate::H),
                tilt,
                gate(Gate::H),
            ]);
        }
        controller.ops.extend(&onto_z);
        match is_rotation {
            true => controller.push_rz(between, controls, target),
            false => controller.push_phase(between, &[controls, &[target]].concat()),
        }
        controller.ops.extend(Op::undo(&onto_z));
    }
}

/// The matrix of the gate on the last qubit, if these gates on up to three qubits are that one gate controlled by all
/// the others.
fn controlled_core(ops: &[Op], qubits: usize) -> Option<Matrix<2>> {
    match qubits {
        1 => return Some(Matrix::of_circuit(ops.iter().copied())),
        2 | 3 => {}
        _ => return None,
    }
    let whole = Matrix::<8>::of_circuit(ops.iter().copied());
    let size = 1 << qubits;
    let active = [size / 2 - 1, size - 1];
    let is_idle = |row: usize| {
        (0..size).all(|column| {
            (whole.0[row][column] - Complex64::from(f64::from(row == column))).norm() < ROUNDING
        })
    };
    let is_controlled = (0..size).all(|row| active.contains(&row) || is_idle(row));
    is_controlled.then(|| Matrix::from_fn(|row, column| whole.0[active[row]][active[column]]))
}

impl Modifiers {
    /// The same modifiers on a gate that has so many controls of its own.
    pub(super) fn with_inner_controls(&self, count: usize) -> Self {
        let mut modifiers = self.clone();
        modifiers.controls.resize(self.controls.len() + count, true);
        modifiers
    }

    pub(super) fn has_fraction(&self) -> bool {
        self.powers.iter().any(|power| power.fract() != 0.0)
    }

    fn whole_power(&self) -> f64 {
        self.powers.iter().product()
    }

    pub(super) fn shows_the_phase(&self) -> bool {
        !self.controls.is_empty() || self.has_fraction()
    }

    /// An upper bound on the steps that it expands to, for a gate of so many steps and qubits.
    pub(super) fn size(&self, steps: u64, qubits: usize) -> u64 {
        let controlled = |others: usize| 16 * (self.controls.len() + others).pow(2) as u64;
        match qubits {
            0 | 1 => steps + controlled(1),
            _ if self.has_fraction() => steps + controlled(3),
            _ if self.controls.is_empty() => {
                steps.saturating_mul(self.whole_power().abs().max(1.0) as u64)
            }
            _ => steps
                .saturating_mul(self.whole_power().abs().max(1.0) as u64)
                .saturating_mul(controlled(2)),
        }
    }

    /// `inner` is on qubits 0, 1, ..., which stand for those of `qubits` that follow the controls.
    pub(super) fn apply(
        &self,
        inner: &[Op],
        qubits: &[Qubit],
        spare: SpareQubits,
        sink: &mut dyn Sink,
    ) -> Result<(), Flaw> {
        let (controls, own) = qubits.split_at(self.controls.len());
        let negated = controls
            .iter()
            .zip(&self.controls)
            .filter(|control| !control.1);
        let flips: Vec<Op> = negated
            .map(|(&qubit, _)| Op::Gate(Gate::X, qubit))
            .collect();
        flips.iter().for_each(|&op| sink.push(op));
        match self.as_one_gate(inner, controls, own, spare) {
            Some(ops) => ops.into_iter().for_each(|op| sink.push(op)),
            None if self.has_fraction() => {
                return Err(
                    "a fractional `pow` is supported for a one-qubit gate, a controlled one and a swap",
                );
            }
            None => self.gate_by_gate(inner, controls, own, spare, sink),
        }
        flips.iter().for_each(|&op| sink.push(op));
        Ok(())
    }

    fn as_one_gate(
        &self,
        inner: &[Op],
        controls: &[Qubit],
        own: &[Qubit],
        spare: SpareQubits,
    ) -> Option<Vec<Op>> {
        let mut controller = Controller::new(spare);
        let Some((&target, others)) = own.split_last() else {
            let phase = Matrix::<1>::of_circuit(inner.iter().copied()).0[0][0].arg();
            let raise = |phase: f64, power: &f64| principal(phase * power);
            controller.push_phase(self.powers.iter().fold(principal(phase), raise), controls);
            return Some(controller.ops);
        };
        if !self.shows_the_phase() && self.whole_power().abs() <= 1.0 {
            return None;
        }
        // A swap is a CNOT between two others.
        let turn = Op::Cx(Qubit(1), Qubit(0));
        let turned =
            || controlled_core(&[&[turn], inner, &[turn]].concat(), 2).filter(|_| own.len() == 2);
        let (core, frame) = match controlled_core(inner, own.len()) {
            Some(core) => (core, None),
            None if own.len() == 2 => (turned()?, Some(Op::Cx(own[1], own[0]))),
            None => return None,
        };
        let spectrum = self
            .powers
            .iter()
            .fold(Spectrum::of(core), |spectrum, &power| {
                spectrum.raised(power)
            });
        controller.ops.extend(frame);
        spectrum.push_controlled(&[controls, others].concat(), target, &mut controller);
        controller.ops.extend(frame);
        Some(controller.ops)
    }

    fn gate_by_gate(
        &self,
        inner: &[Op],
        controls: &[Qubit],
        own: &[Qubit],
        spare: SpareQubits,
        sink: &mut dyn Sink,
    ) {
        let gates = inner.iter().filter(|op| !matches!(op, Op::Barrier { .. }));
        let mut once: Vec<Op> = gates
            .map(|op| op.map_qubits(|qubit| own[qubit.index()]))
            .collect();
        if self.whole_power() < 0.0 {
            once = Op::undo(&once).collect();
        }
        let mut controller = Controller::new(spare);
        for _ in 0..self.whole_power().abs() as u64 {
            for &op in &once {
                push_controlled(op, controls, &mut controller);
                controller.ops.drain(..).for_each(|op| sink.push(op));
            }
        }
    }
}

fn push_controlled(op: Op, controls: &[Qubit], controller: &mut Controller) {
    let mut push = |others: &[Qubit], target, gate| {
        Spectrum::of(gate).push_controlled(&[controls, others].concat(), target, controller)
    };
    match op {
        _ if controls.is_empty() => controller.ops.push(op),
        Op::Cx(control, target) => push(&[control], target, Matrix::gate(Gate::X)),
        Op::Cz(control, target) => push(&[control], target, Matrix::gate(Gate::Z)),
        Op::Ccx([a, b, target]) => push(&[a, b], target, Matrix::gate(Gate::X)),
        Op::GlobalPhase(phase) => controller.push_phase(principal(phase), controls),
        _ if let Some((target, gate)) = Matrix::of(op) => push(&[], target, gate),
        _ => unreachable!("no definition expands to {op:?}"),
    }
}
