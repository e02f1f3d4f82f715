//! Which instructions of a circuit must come before which. Gates that commute on a qubit may run in any order there.

use crate::circuit::gates::{Gate, Op, Qubit};
use smallvec::SmallVec;
use std::ops::Range;

/// The basis in which an instruction is diagonal on one of its qubits, if there is one.
#[derive(Clone, Copy, PartialEq)]
enum Basis {
    Z,
    X,
    Neither,
}

/// One instruction with its condition, or one whole barrier.
pub(super) struct Task {
    /// Where its instructions, and those that open its condition, are in the circuit.
    pub(super) ops: Range<usize>,
    pub(super) guard: Range<usize>,
    /// The qubits of a two-qubit gate, and its place among each one's two-qubit gates.
    pub(super) pair: Option<[(Qubit, usize); 2]>,
    /// The instruction's group on each of its wires.
    pub(super) groups: SmallVec<[usize; 2]>,
    /// How many of those groups wait for an earlier one.
    pub(super) blockers: u32,
}

/// The tasks that follow each other on one wire, and commute there.
#[derive(Default)]
pub(super) struct Group {
    pub(super) tasks: SmallVec<[u32; 4]>,
    pub(super) next: Option<usize>,
    is_first: bool,
}

pub(super) struct Order<'a> {
    pub(super) ops: &'a [Op],
    pub(super) tasks: Vec<Task>,
    pub(super) groups: Vec<Group>,
    /// Each qubit's tasks that are two-qubit gates.
    pub(super) pairs_of: Vec<Vec<u32>>,
}

fn basis(op: Op, qubit: Qubit) -> Basis {
    match op {
        Op::Cx(_, target) | Op::Gate(Gate::X, target) if target == qubit => Basis::X,
        Op::Cx(..) | Op::Cz(..) | Op::Rzz(..) => Basis::Z,
        _ if op.is_z_rotation() => Basis::Z,
        _ => Basis::Neither,
    }
}

impl<'a> Order<'a> {
    /// The circuit must have no Toffoli. All classical bits and all resets share one more wire, and so keep their order.
    pub(super) fn new(ops: &'a [Op], qubits: usize) -> Self {
        let mut order = Self {
            ops,
            tasks: Vec::new(),
            groups: Vec::new(),
            pairs_of: vec![Vec::new(); qubits],
        };
        let mut open: Vec<Option<(usize, Basis)>> = vec![None; qubits + 1];
        let (mut guard, mut first) = (0..0, 0);
        for (place, &op) in ops.iter().enumerate() {
            match op {
                Op::Barrier { last: false, .. } => continue,
                Op::Clause(_) | Op::If(_) if guard.is_empty() => guard = place..place + 1,
                Op::Clause(_) | Op::If(_) => guard.end += 1,
                Op::EndIf => guard = 0..0,
                Op::Store(_) => order.add(first..place + 1, std::mem::take(&mut guard), &mut open),
                Op::GlobalPhase(_) => {}
                _ => order.add(first..place + 1, guard.clone(), &mut open),
            }
            first = place + 1;
        }
        order
    }

    /// `open` has each wire's last group.
    fn add(&mut self, ops: Range<usize>, guard: Range<usize>, open: &mut [Option<(usize, Basis)>]) {
        let (number, op) = (self.tasks.len() as u32, self.ops[ops.start]);
        let is_classical = !guard.is_empty() || matches!(op, Op::Measure(..) | Op::Reset(_));
        let qubits = self.ops[ops.clone()].iter().flat_map(|op| op.qubits());
        let wires = qubits.map(|qubit| (qubit.index(), basis(op, qubit)));
        let mut task = Task {
            ops,
            guard,
            pair: None,
            groups: SmallVec::new(),
            blockers: 0,
        };
        for (wire, basis) in wires.chain(is_classical.then_some((open.len() - 1, Basis::Neither))) {
            let group = match open[wire] {
                Some((group, own)) if own == basis && basis != Basis::Neither => group,
                before => {
                    let group = self.groups.len();
                    self.groups.push(Group {
                        is_first: before.is_none(),
                        ..Group::default()
                    });
                    before
                        .into_iter()
                        .for_each(|(before, _)| self.groups[before].next = Some(group));
                    open[wire] = Some((group, basis));
                    group
                }
            };
            self.groups[group].tasks.push(number);
            task.blockers += u32::from(!self.groups[group].is_first);
            task.groups.push(group);
        }
        if let [a, b] = op.qubits()[..] {
            task.pair = Some([a, b].map(|qubit| {
                self.pairs_of[qubit.index()].push(number);
                (qubit, self.pairs_of[qubit.index()].len() - 1)
            }));
        }
        self.tasks.push(task);
    }
}
