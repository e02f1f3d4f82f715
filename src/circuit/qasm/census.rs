//! Counts a file's instructions as they are written, as Qiskit's `count_ops` and `depth` do, and
//! its T gates and rotations as they stand once every gate is expanded.

use super::gates::{GateId, Gates};
use crate::circuit::gates::{Bit, Depth, NearMisses, Op, Qubit, Sink, Tally, expand_toffoli};
use crate::support::angle::eighth_turns;
use crate::support::error::Error;
use indexmap::{IndexMap, IndexSet};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Instruction {
    Measure,
    Reset,
    Barrier,
    Delay,
    Gate(GateId),
}

/// A statement that a measurement decides, and that holds other instructions.
#[derive(Clone, Copy)]
pub(super) enum Construct {
    If = 4,
    Switch,
    While,
}

const OTHER_NAMES: [&str; 7] = [
    "measure",
    "reset",
    "barrier",
    "delay",
    "if_else",
    "switch_case",
    "while_loop",
];

/// Qiskit's names of the standard gates, where they differ.
const RENAMED: [(&str, &str); 8] = [
    ("U", "u"),
    ("CX", "cx"),
    ("phase", "p"),
    ("cphase", "cp"),
    ("c3sqrtx", "c3sx"),
    ("rc3x", "rcccx"),
    ("c3x", "mcx"),
    ("c4x", "mcx"),
];

/// One instruction as a file has it, on single qubits.
pub(crate) struct Statement {
    pub(crate) name: String,
    /// Whether that name means what it does in the standard library.
    pub(crate) is_standard: bool,
    pub(crate) angles: Vec<f64>,
    pub(crate) qubits: Vec<Qubit>,
    /// That it measures into.
    pub(crate) bit: Option<Bit>,
    pub(crate) is_conditional: bool,
    instruction: Instruction,
}

#[derive(Default)]
pub(crate) struct Census {
    /// The first statements, as many as `most_kept`.
    pub(crate) statements: Vec<Statement>,
    most_kept: usize,
    /// The count of each instruction by name, the commonest first. Each `if`, `switch` or `while` counts as one.
    pub(crate) gates: IndexMap<String, u64>,
    /// What stands inside those.
    pub(crate) conditional: IndexMap<String, u64>,
    /// Gates on one qubit, on two, and on more.
    pub(crate) by_width: [u64; 3],
    pub(crate) expanded: Tally,
    pub(crate) near_misses: NearMisses,
    /// The first use of a gate whose cost is unknown.
    pub(crate) opaque_use: Option<Error>,
    /// The counts outside an `if` and inside one, for the other instructions and then for each gate.
    counts: Vec<[u64; 2]>,
    in_branch: bool,
    /// How many run-time loops are open.
    loops: usize,
    /// The bits of the clauses that have not yet been used.
    tested_bits: Vec<usize>,
    branch_qubits: IndexSet<Qubit>,
    branch_bits: IndexSet<usize>,
    depth: Depth,
    t_depth: Depth,
}

impl Census {
    pub(super) fn keeping(most_kept: usize) -> Self {
        Self {
            most_kept,
            ..Self::default()
        }
    }

    pub(crate) fn depth(&self) -> u64 {
        self.depth.longest()[0]
    }

    /// The most T gates on any path. Rotations that await synthesis add none.
    pub(crate) fn t_depth(&self) -> u64 {
        self.t_depth.longest()[0]
    }

    pub(super) fn widen(&mut self, qubits: usize, bits: usize) {
        self.depth.widen(qubits, bits);
        self.t_depth.widen(qubits, bits);
    }

    #[inline]
    fn count(&mut self, slot: usize, in_branch: bool) {
        if slot >= self.counts.len() {
            self.counts.resize(slot + 1, [0; 2]);
        }
        self.counts[slot][usize::from(in_branch)] += 1;
    }

    #[inline]
    pub(super) fn record_gate(&mut self, gate: GateId, angles: &[f64], qubits: &[Qubit]) {
        let kept = self.statements.len();
        self.record(Instruction::Gate(gate), qubits, None);
        if let Some(statement) = self.statements.get_mut(kept) {
            statement.angles = angles.into();
        }
    }

    #[inline]
    pub(super) fn record(&mut self, instruction: Instruction, qubits: &[Qubit], bit: Option<Bit>) {
        let slot = match instruction {
            Instruction::Measure => 0,
            Instruction::Reset => 1,
            Instruction::Barrier => 2,
            Instruction::Delay => 3,
            Instruction::Gate(_) if qubits.is_empty() => return,
            Instruction::Gate(gate) => {
                self.by_width[qubits.len().min(3) - 1] += 1;
                OTHER_NAMES.len() + gate.0
            }
        };
        self.count(slot, self.in_branch);
        if self.statements.len() < self.most_kept && !qubits.is_empty() {
            self.statements.push(Statement {
                name: OTHER_NAMES.get(slot).copied().unwrap_or_default().into(),
                is_standard: true,
                angles: Vec::new(),
                qubits: qubits.into(),
                bit,
                is_conditional: self.in_branch,
                instruction,
            });
        }
        let bits = bit.map(|bit| bit.0 as usize).into_iter();
        if self.in_branch {
            self.branch_qubits.extend(qubits);
            self.branch_bits.extend(bits);
        } else {
            self.depth.place(
                qubits,
                bits,
                [u64::from(instruction != Instruction::Barrier)],
            );
        }
    }

    /// Whether `add_plain` may stand in for `record_gate` and `push`.
    pub(super) fn takes_plain_gates(&self) -> bool {
        !self.in_branch && self.statements.len() >= self.most_kept
    }

    /// A gate that is one instruction on these qubits, outside any condition.
    #[inline(always)]
    pub(super) fn add_plain<const WIDTH: usize>(
        &mut self,
        gate: GateId,
        op: Op,
        qubits: [Qubit; WIDTH],
    ) {
        self.by_width[WIDTH - 1] += 1;
        self.count(OTHER_NAMES.len() + gate.0, false);
        self.depth.gate(qubits, [1]);
        self.expanded.push(op);
        self.near_misses.push(op);
        self.t_depth.gate(qubits, [is_t(op).into()]);
    }

    /// A whole construct is one instruction on all of its wires.
    pub(super) fn end_construct(&mut self, construct: Construct, is_nested: bool) {
        self.count(construct as usize, is_nested);
        if !is_nested {
            let qubits: Vec<_> = self.branch_qubits.drain(..).collect();
            self.depth
                .place(&qubits, self.branch_bits.iter().copied(), [1]);
            self.branch_bits.clear();
        }
    }

    pub(super) fn note_bits(&mut self, bits: impl Iterator<Item = Bit>) {
        self.branch_bits.extend(bits.map(|bit| bit.0 as usize));
    }

    #[cold]
    fn follow_classical(&mut self, op: Op) {
        self.tested_bits.extend(op.tested_bits());
        match op {
            Op::Clause(_) => return,
            // An assignment adds no depth, but what reads its bit waits for what it read.
            Op::Store(bit) => {
                self.tested_bits.push(bit.0 as usize);
                if self.branch_qubits.is_empty() {
                    self.depth.place(&[], self.tested_bits.iter().copied(), [0]);
                    return self.tested_bits.clear();
                }
            }
            Op::While => self.loops += 1,
            Op::EndWhile => self.loops -= 1,
            _ => {}
        }
        self.in_branch = matches!(op, Op::If(_)) || self.loops > 0;
        self.branch_bits.extend(self.tested_bits.drain(..));
    }

    pub(super) fn name_gates(&mut self, gates: &Gates) {
        for statement in &mut self.statements {
            if let Instruction::Gate(gate) = statement.instruction {
                statement.name.clone_from(&gates.all[gate.0].name);
                statement.is_standard = gates.all[gate.0].standard;
            }
        }
        let gate_names = gates.all.iter().map(|gate| {
            let renamed = RENAMED
                .iter()
                .find(|names| gate.standard && names.0 == gate.name);
            renamed.map_or(&*gate.name, |names| names.1)
        });
        let names = OTHER_NAMES.into_iter().chain(gate_names);
        for (name, counts) in names.zip(&self.counts) {
            for (map, &count) in [&mut self.gates, &mut self.conditional]
                .into_iter()
                .zip(counts)
                .filter(|(_, n)| **n > 0)
            {
                *map.entry(name.into()).or_default() += count;
            }
        }
        self.gates.sort_by(|_, a, _, b| b.cmp(a));
    }
}

#[inline(always)]
fn is_t(op: Op) -> bool {
    match op {
        Op::Gate(gate, _) => gate.is_t(),
        Op::Rz(_, angle) => eighth_turns(angle).is_some_and(|power| power % 2 == 1),
        _ => false,
    }
}

impl Sink for Census {
    fn push(&mut self, op: Op) {
        if op.is_classical() {
            self.follow_classical(op);
        }
        self.expanded.push(op);
        self.near_misses.push(op);
        expand_toffoli(op, |op| self.t_depth.add(op, [is_t(op).into()]));
    }
}
