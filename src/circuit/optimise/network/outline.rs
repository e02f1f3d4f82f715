//! Takes the one-qubit Cliffords and the signs out of a circuit, and puts them back into another with the same outline.
//!
//! A tableau gives each rotation's axis, with its sign, as it would be before all the Cliffords. The new circuit is the
//! same operator if those axes are the same, and if each qubit has the same X and Z at every fence and at the end.

use super::super::general::for_each_general_gate;
use super::super::stretch::{Stretch, as_rz, marked, single_qubit};
use super::super::tableau::{Tableau, as_power_of_s};
use super::pauli::{Axis, Element, Leg, LocalClifford, X, Y, Z};
use crate::circuit::gates::{Gate, Op, Qubit};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::ops::Range;

/// A row of a tableau.
#[derive(Clone, Copy)]
struct Fingerprint {
    hash: u64,
    phase: u8,
}

/// What a qubit's Z and X were before the Cliffords so far.
struct QubitFrame {
    qubit: Qubit,
    rows: [Fingerprint; 2],
}

/// Consecutive instructions that nothing may cross, and the frames of their qubits.
struct Fence {
    places: Range<usize>,
    frames: Vec<QubitFrame>,
}

pub(super) struct Outline<'a> {
    stretch: &'a Stretch,
    /// Each rotation's angle and axis.
    rotations: Vec<(f64, Fingerprint)>,
    /// The last fence is on every qubit, and holds whatever follows the last gate.
    fences: Vec<Fence>,
}

/// The Cliffords so far: all of them exactly, and those on single qubits as permutations of the axes.
struct Frames {
    tableau: Tableau,
    locals: Vec<LocalClifford>,
}

impl Frames {
    fn new(qubits: usize) -> Self {
        Self {
            tableau: Tableau::new(qubits),
            locals: vec![LocalClifford::IDENTITY; qubits],
        }
    }

    /// Returns false if the instruction is not a Clifford.
    fn apply(&mut self, op: Op) -> bool {
        let local = match op {
            Op::Gate(Gate::H, qubit) => Some((qubit, LocalClifford::H)),
            _ => as_rz(op)
                .filter(|&(_, angle)| as_power_of_s(angle).is_some_and(|power| power % 2 == 1))
                .map(|(qubit, _)| (qubit, LocalClifford::S)),
        };
        if let Some((qubit, local)) = local {
            self.locals[qubit.index()] = self.locals[qubit.index()].then(local);
        }
        self.tableau.apply(op)
    }

    fn leg(&self, qubit: Qubit, axis: Axis) -> Leg {
        Leg {
            qubit: qubit.0,
            axis: self.locals[qubit.index()].inverse().apply(axis),
        }
    }

    fn axis(&self, leg: Leg) -> Axis {
        self.locals[leg.qubit as usize].apply(leg.axis)
    }

    fn fingerprint(&self, row: usize) -> Fingerprint {
        Fingerprint {
            hash: FxBuildHasher.hash_one(self.tableau.row(row)),
            phase: self.tableau.phases[row],
        }
    }

    fn of(&self, qubit: Qubit) -> QubitFrame {
        QubitFrame {
            qubit,
            rows: [0, 1].map(|row| self.fingerprint(2 * qubit.index() + row)),
        }
    }
}

/// Whether each instruction is a gate that may be rewritten.
fn movable(stretch: &Stretch, keeps_general_gates: bool) -> Vec<bool> {
    let is_gate = |op| single_qubit(op).is_some() || matches!(op, Op::Cx(..) | Op::Cz(..));
    let mut movable: Vec<bool> = marked(&stretch.ops)
        .map(|(op, is_free)| is_free && is_gate(op))
        .collect();
    if keeps_general_gates {
        for_each_general_gate(&stretch.ops, stretch.qubits, |run| {
            run.places.iter().for_each(|&place| movable[place] = false)
        });
    }
    movable
}

impl<'a> Outline<'a> {
    pub(super) fn of(stretch: &'a Stretch, keeps_general_gates: bool) -> (Self, Vec<Element>) {
        let movable = movable(stretch, keeps_general_gates);
        let end = movable
            .iter()
            .rposition(|&is_movable| is_movable)
            .map_or(0, |last| last + 1);
        let mut frames = Frames::new(stretch.qubits);
        let (mut elements, mut rotations, mut fences) = (Vec::new(), Vec::new(), Vec::new());
        let mut start = 0;
        for run in movable[..end].chunk_by(|one, other| one == other) {
            let places = start..start + run.len();
            start = places.end;
            if !run[0] {
                let mut qubits: Vec<Qubit> = stretch.ops[places.clone()]
                    .iter()
                    .flat_map(|op| op.qubits())
                    .collect();
                qubits.sort_unstable_by_key(|qubit| qubit.0);
                qubits.dedup();
                elements.extend(
                    qubits
                        .iter()
                        .map(|qubit| Element::Fence(qubit.0, fences.len() as u32)),
                );
                fences.push(Fence {
                    places,
                    frames: qubits.into_iter().map(|qubit| frames.of(qubit)).collect(),
                });
                continue;
            }
            for &op in &stretch.ops[places] {
                let is_clifford = frames.apply(op);
                match op {
                    Op::Cx(a, b) => {
                        elements.push(Element::Entangler([frames.leg(a, Z), frames.leg(b, X)]))
                    }
                    Op::Cz(a, b) => {
                        elements.push(Element::Entangler([frames.leg(a, Z), frames.leg(b, Z)]))
                    }
                    _ if !is_clifford && let Some((qubit, angle)) = as_rz(op) => {
                        elements.push(Element::Rotation(
                            frames.leg(qubit, Z),
                            rotations.len() as u32,
                        ));
                        rotations.push((angle, frames.fingerprint(2 * qubit.index())));
                    }
                    _ => {}
                }
            }
        }
        fences.push(Fence {
            places: end..stretch.ops.len(),
            frames: (0..stretch.qubits as u32)
                .map(|qubit| frames.of(Qubit(qubit)))
                .collect(),
        });
        (
            Self {
                stretch,
                rotations,
                fences,
            },
            elements,
        )
    }

    /// The circuit with these elements. It is `None` if they turn out not to make the same operator.
    pub(super) fn rebuilt(&self, elements: &[Element]) -> Option<Vec<Op>> {
        let mut builder = Builder {
            frames: Frames::new(self.stretch.qubits),
            ops: Vec::with_capacity(self.stretch.ops.len()),
        };
        let mut passed = 0;
        // A fence on no qubit is not among the elements, so it is written with the next one.
        let mut pass_fences = |builder: &mut Builder, count: usize| {
            for fence in self.fences.get(passed..count).unwrap_or_default() {
                fence
                    .frames
                    .iter()
                    .try_for_each(|frame| builder.restore(frame))?;
                builder.ops.extend(&self.stretch.ops[fence.places.clone()]);
                passed += 1;
            }
            Some(())
        };
        for &element in elements {
            match element {
                Element::Entangler(legs) => builder.entangle(legs),
                Element::Rotation(leg, number) => {
                    let (angle, axis) = self.rotations[number as usize];
                    builder.rotate(leg, angle, axis)?;
                }
                Element::Fence(_, number) => pass_fences(&mut builder, number as usize + 1)?,
            }
        }
        pass_fences(&mut builder, self.fences.len())?;
        Some(builder.ops)
    }
}

struct Builder {
    frames: Frames,
    ops: Vec<Op>,
}

impl Builder {
    fn push(&mut self, op: Op) {
        self.frames.apply(op);
        self.ops.push(op);
    }

    /// The fewest gates that turn the leg's axis into this one, which is X or Z.
    fn word(&self, leg: Leg, wanted: Axis) -> &'static [Gate] {
        match (self.frames.axis(leg), wanted) {
            (Y, X) => &[Gate::S],
            (Y, _) => &[Gate::S, Gate::H],
            (axis, _) if axis != wanted => &[Gate::H],
            _ => &[],
        }
    }

    fn turn(&mut self, leg: Leg, wanted: Axis) -> Qubit {
        let qubit = Qubit(leg.qubit);
        self.word(leg, wanted)
            .iter()
            .for_each(|&gate| self.push(Op::Gate(gate, qubit)));
        qubit
    }

    fn entangle(&mut self, [a, b]: [Leg; 2]) {
        let length = |control, target| self.word(control, Z).len() + self.word(target, X).len();
        let [control, target] = if length(b, a) < length(a, b) {
            [b, a]
        } else {
            [a, b]
        };
        let cnot = Op::Cx(self.turn(control, Z), self.turn(target, X));
        self.push(cnot);
    }

    fn rotate(&mut self, leg: Leg, angle: f64, axis: Fingerprint) -> Option<()> {
        let qubit = self.turn(leg, Z);
        let own = self.frames.fingerprint(2 * qubit.index());
        self.ops.push(Op::Rz(
            qubit,
            if own.phase == axis.phase {
                angle
            } else {
                -angle
            },
        ));
        (own.hash == axis.hash).then_some(())
    }

    /// H and S in turn go through all six permutations of the axes. A Pauli then mends the signs.
    fn restore(&mut self, wanted: &QubitFrame) -> Option<()> {
        let qubit = wanted.qubit;
        let mut gates = [Gate::H, Gate::S].into_iter().cycle().take(5);
        while self.frames.of(qubit).rows.map(|row| row.hash) != wanted.rows.map(|row| row.hash) {
            self.push(Op::Gate(gates.next()?, qubit));
        }
        for (row, gate) in [Gate::X, Gate::Z].into_iter().enumerate() {
            if self.frames.of(qubit).rows[row].phase != wanted.rows[row].phase {
                self.push(Op::Gate(gate, qubit));
            }
        }
        Some(())
    }
}
