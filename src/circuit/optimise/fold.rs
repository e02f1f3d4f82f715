//! Merges rotations about the same Pauli axis, through any Cliffords (Zhang and Chen, arXiv:1903.12456).
//!
//! A tableau gives each rotation's axis as it would be before all the Cliffords. An earlier rotation
//! about that axis moves here if it commutes with all those between, and no Clifford changes. A sum
//! that is a Clifford joins the tableau (Vandaele, arXiv:2407.07846).

use super::stretch::{Budget, Stretch, as_rz, marked};
use super::tableau::{Tableau, as_power_of_s};
use crate::circuit::gates::{Gate, Op, Qubit};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// Past either of these the folding starts afresh, which keeps its time and memory in proportion.
const MOST_QUBITS: usize = 1024;
const MOST_HELD_WORDS: usize = 1 << 22;

/// The words of axes that may be compared: so many at first, and so many more for each instruction.
const FIRST_CREDIT: usize = 1 << 22;
const CREDIT_OF_AN_OP: usize = 48;

fn anticommute(one: &[u64], other: &[u64]) -> bool {
    let (x, z) = one.split_at(one.len() / 2);
    let (other_x, other_z) = other.split_at(x.len());
    let crossings = x.iter().zip(other_z).chain(z.iter().zip(other_x));
    crossings.fold(0, |all, (a, b)| all ^ (a & b)).count_ones() % 2 == 1
}

/// A rotation that later ones may take in, or an axis that none may cross unless they commute.
struct Rotation {
    place: usize,
    angle: f64,
    phase: u8,
    is_gone: bool,
}

struct Folding {
    tableau: Tableau,
    /// Each qubit's place in the tableau.
    rows: FxHashMap<u32, usize>,
    rotations: Vec<Rotation>,
    axes: Vec<u64>,
    /// The latest rotation about each axis, by the axis's hash.
    latest: FxHashMap<u64, usize>,
    /// The rotations from here on have only CNOTs and phases after them, so they commute with the next.
    diagonal_from: usize,
}

impl Folding {
    fn new(qubits: usize) -> Self {
        Self {
            tableau: Tableau::new(qubits.min(MOST_QUBITS)),
            rows: FxHashMap::default(),
            rotations: Vec::new(),
            axes: Vec::new(),
            latest: FxHashMap::default(),
            diagonal_from: 0,
        }
    }

    fn is_full(&self, qubits: usize) -> bool {
        (qubits > MOST_QUBITS && self.rows.len() + 3 > MOST_QUBITS)
            || self.axes.len() > MOST_HELD_WORDS
    }

    fn local(&mut self, qubit: Qubit) -> usize {
        let next = self.rows.len();
        *self.rows.entry(qubit.0).or_insert(next)
    }

    fn axis(&self, rotation: usize) -> &[u64] {
        let length = 2 * self.tableau.words;
        &self.axes[rotation * length..][..length]
    }

    fn keep(&mut self, row: usize, place: usize, angle: f64) {
        self.axes.extend(self.tableau.row(row));
        self.rotations.push(Rotation {
            place,
            angle,
            phase: self.tableau.phases[row],
            is_gone: false,
        });
    }

    /// Whatever acts on the qubit is made of its X and its Z.
    fn fence(&mut self, qubit: usize, is_diagonal: bool) {
        self.keep(2 * qubit, 0, 0.0);
        if !is_diagonal {
            self.keep(2 * qubit + 1, 0, 0.0);
            self.diagonal_from = self.rotations.len();
        }
    }

    fn can_move_here(&self, earlier: usize, axis: &[u64], credit: &mut usize) -> bool {
        let is_passed = |between: usize| {
            *credit = credit.saturating_sub(self.tableau.words);
            *credit > 0
                && (self.rotations[between].is_gone || !anticommute(self.axis(between), axis))
        };
        !self.rotations[earlier].is_gone
            && self.axis(earlier) == axis
            && (earlier + 1..self.diagonal_from).rev().all(is_passed)
    }

    /// An Rz on the qubit. Returns its angle now, and the place of any rotation that it has taken in.
    fn rotate(
        &mut self,
        qubit: usize,
        mut angle: f64,
        place: usize,
        budget: &mut Budget,
        credit: &mut usize,
    ) -> (f64, Option<usize>) {
        let mut taken = None;
        let mut hash = 0;
        if as_power_of_s(angle).is_none() {
            let axis = self.tableau.row(2 * qubit);
            hash = FxBuildHasher.hash_one(axis);
            if let Some(&earlier) = self
                .latest
                .get(&hash)
                .filter(|&&earlier| self.can_move_here(earlier, axis, credit))
            {
                let other = &mut self.rotations[earlier];
                let sign = if other.phase == self.tableau.phases[2 * qubit] {
                    1.0
                } else {
                    -1.0
                };
                angle = budget.sum([angle, sign * other.angle]);
                other.is_gone = true;
                taken = Some(other.place);
            }
        }
        match as_power_of_s(angle) {
            Some(power) => self.tableau.power_of_s(qubit, power),
            None => {
                self.latest.insert(hash, self.rotations.len());
                self.keep(2 * qubit, place, angle);
            }
        }
        (angle, taken)
    }

    fn add_other(&mut self, op: Op, is_free: bool) {
        let op = op.map_qubits(|qubit| Qubit(self.local(qubit) as u32));
        match op {
            _ if is_free && self.tableau.apply(op) => {
                if matches!(op, Op::Gate(Gate::H, _)) {
                    self.diagonal_from = self.rotations.len();
                }
            }
            Op::Unand([a, b, target]) => {
                [(a, true), (b, true), (target, false)]
                    .into_iter()
                    .for_each(|(qubit, is_control)| self.fence(qubit.index(), is_control));
            }
            _ => op.for_each_qubit(|qubit| self.fence(qubit.index(), false)),
        }
    }
}

/// False if nothing was merged.
pub(super) fn fold(stretch: &mut Stretch) -> bool {
    let mut folder = Folding::new(stretch.qubits);
    let mut credit = FIRST_CREDIT;
    let mut ops: Vec<Option<Op>> = Vec::with_capacity(stretch.ops.len());
    let mut has_merged = false;
    for (op, is_free) in marked(&stretch.ops) {
        if folder.is_full(stretch.qubits) {
            folder = Folding::new(stretch.qubits);
        }
        credit += CREDIT_OF_AN_OP;
        let mut rotate = |folder: &mut Folding, qubit, angle| {
            let (angle, taken) =
                folder.rotate(qubit, angle, ops.len(), &mut stretch.budget, &mut credit);
            taken.into_iter().for_each(|place| ops[place] = None);
            has_merged |= taken.is_some();
            angle
        };
        let folded = match op {
            _ if is_free && let Some((qubit, angle)) = as_rz(op) => {
                let own = folder.local(qubit);
                Op::Rz(qubit, rotate(&mut folder, own, angle))
            }
            Op::Rzz(a, b, angle) if is_free => {
                let [control, target] = [a, b].map(|qubit| folder.local(qubit));
                folder.tableau.cnot(control, target);
                let angle = rotate(&mut folder, target, angle);
                folder.tableau.cnot(control, target);
                Op::Rzz(a, b, angle)
            }
            _ => {
                folder.add_other(op, is_free);
                op
            }
        };
        ops.push(Some(folded));
    }
    if has_merged {
        stretch.ops = ops.into_iter().flatten().collect();
    }
    has_merged
}
