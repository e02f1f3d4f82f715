//! A pass that cancels pairs of CNOTs and turns CNOT-Rz-CNOT into one `Rzz`, within a window of
//! recent instructions. It keeps the global phase. Diagonal gates leave it as `Rz`.

use super::{Op, Qubit, Sink};
use crate::support::error::Result;
use std::collections::VecDeque;

const WINDOW: usize = 4096;

/// Larger angles would lose precision in a sum.
const LARGEST_MERGED_ANGLE: f64 = 64.0;

/// An instruction's place in the stream. 0 is before the start.
type Place = u64;

struct Entry {
    op: Option<Op>,
    /// For an `Rz` or a `Cx`, the instruction before it on each of its qubits.
    previous: [Place; 2],
}

pub(crate) struct Peephole<S> {
    window: VecDeque<Entry>,
    /// The place of the window's oldest entry.
    oldest: Place,
    latest: Vec<Place>,
    next: S,
}

impl<S: Sink> Peephole<S> {
    pub(crate) fn new(qubits: usize, next: S) -> Self {
        Self {
            window: VecDeque::new(),
            oldest: 1,
            latest: vec![0; qubits],
            next,
        }
    }

    fn entry(&mut self, place: Place) -> Option<&mut Entry> {
        self.window
            .get_mut(place.checked_sub(self.oldest)? as usize)
    }

    fn append(&mut self, op: Op) {
        let place = self.oldest + self.window.len() as Place;
        let mut previous = [0; 2];
        let mut slot = 0;
        op.for_each_qubit(|qubit| {
            previous[slot % 2] = std::mem::replace(&mut self.latest[qubit.index()], place);
            slot += 1;
        });
        self.window.push_back(Entry {
            op: Some(op),
            previous,
        });
        self.release(WINDOW);
    }

    /// Passes entries on until only `keep` are left.
    fn release(&mut self, keep: usize) {
        while self.window.len() > keep {
            self.oldest += 1;
            if let Some(op) = self.window.pop_front().and_then(|entry| entry.op) {
                self.next.push(op);
            }
        }
    }

    fn rotate(&mut self, qubit: Qubit, angle: f64) {
        match self.entry(self.latest[qubit.index()]) {
            Some(Entry {
                op: Some(Op::Rz(_, held)),
                ..
            }) if held.abs() + angle.abs() < LARGEST_MERGED_ANGLE => *held += angle,
            _ => self.append(Op::Rz(qubit, angle)),
        }
    }

    /// The last instruction on a qubit, looking past one `Rz`, and that rotation's angle.
    fn behind_rotation(&mut self, qubit: Qubit) -> (Place, Option<f64>) {
        let latest = self.latest[qubit.index()];
        match self.entry(latest) {
            Some(&mut Entry {
                op: Some(Op::Rz(_, angle)),
                previous,
            }) => (previous[0], Some(angle)),
            _ => (latest, None),
        }
    }

    /// Joins a CNOT with an equal one before it, if there is one.
    fn join(&mut self, control: Qubit, target: Qubit) -> Option<()> {
        let (place, control_angle) = self.behind_rotation(control);
        let (target_place, angle) = self.behind_rotation(target);
        let first = self
            .entry(place)
            .filter(|first| place == target_place && first.op == Some(Op::Cx(control, target)))?;
        first.op = angle
            .filter(|&angle| angle != 0.0)
            .map(|angle| Op::Rzz(control, target, angle));
        let [before_control, before_target] = if first.op.is_some() {
            [place; 2]
        } else {
            first.previous
        };
        let rotation = std::mem::replace(&mut self.latest[target.index()], before_target);
        if angle.is_some() {
            self.entry(rotation)?.op = None;
        }
        match control_angle {
            Some(_) => self.entry(self.latest[control.index()])?.previous[0] = before_control,
            None => self.latest[control.index()] = before_control,
        }
        Some(())
    }
}

impl<S: Sink> Sink for Peephole<S> {
    fn push(&mut self, op: Op) {
        match op {
            Op::Rz(qubit, angle) => self.rotate(qubit, angle),
            Op::Gate(gate, qubit) if let Some(phase) = gate.phase() => {
                self.append(Op::GlobalPhase(phase / 2.0));
                self.rotate(qubit, phase);
            }
            Op::Cx(control, target) => {
                if self.join(control, target).is_none() {
                    self.append(op);
                }
            }
            _ if op.is_classical() || op == Op::Checkpoint => {
                self.release(0);
                self.next.push(op);
            }
            _ => self.append(op),
        }
    }

    fn status(&mut self) -> Result<()> {
        self.next.status()
    }

    fn finish(&mut self) -> Result<()> {
        self.release(0);
        self.next.finish()
    }
}
