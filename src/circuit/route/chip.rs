//! A circuit on its way through a coupling graph: where each qubit is, and the instructions so far.
//!
//! One-qubit gates and measurements wait with their qubit until something needs them. A swap can then merge with the CNOT before
//! it, final measurements stay final, and a swap of two qubits that have had no gate only changes where they start.

use super::Placement;
use crate::circuit::device::{CouplingGraph, Node};
use crate::circuit::gates::{Op, Qubit};

pub(super) struct Chip<'a> {
    pub(super) graph: &'a CouplingGraph,
    /// Each qubit's node, now and at the start.
    places: Vec<Node>,
    starts: Vec<Node>,
    holders: Vec<Option<Qubit>>,
    is_touched: Vec<bool>,
    /// Each qubit's one-qubit gates that have yet to be written.
    waiting: Vec<Vec<Op>>,
    measurements: Vec<Op>,
    is_measured: Vec<bool>,
    /// The instructions so far. Their qubits are nodes.
    written: Vec<Op>,
    /// The places in `written` of the CNOTs that a swap has merged with. Each has the opposite CNOT before it.
    merged: Vec<usize>,
    /// The place in `written` of each node's last instruction, unless that has a condition.
    latest: Vec<Option<usize>>,
}

fn wire(node: Node) -> Qubit {
    Qubit(node as u32)
}

impl<'a> Chip<'a> {
    pub(super) fn new(graph: &'a CouplingGraph, places: Vec<Node>) -> Self {
        let mut holders = vec![None; graph.size()];
        for (qubit, &node) in (0..).zip(&places) {
            holders[node] = Some(Qubit(qubit));
        }
        Self {
            graph,
            holders,
            is_touched: vec![false; graph.size()],
            waiting: vec![Vec::new(); places.len()],
            measurements: Vec::new(),
            is_measured: vec![false; places.len()],
            written: Vec::new(),
            merged: Vec::new(),
            latest: vec![None; graph.size()],
            starts: places.clone(),
            places,
        }
    }

    pub(super) fn qubits(&self) -> usize {
        self.places.len()
    }

    pub(super) fn node_of(&self, qubit: Qubit) -> Node {
        self.places[qubit.index()]
    }

    pub(super) fn holder(&self, node: Node) -> Option<Qubit> {
        self.holders[node]
    }

    pub(super) fn distance(&self, a: Node, b: Node) -> usize {
        self.graph.distances_from(b)[a].into()
    }

    /// The placement so far. Its qubits are nodes.
    pub(super) fn placement(&self) -> Placement {
        let [initial, last] =
            [&self.starts, &self.places].map(|nodes| nodes.iter().copied().map(wire).collect());
        Placement { initial, last }
    }

    pub(super) fn written_length(&self) -> usize {
        self.written.len()
    }

    pub(super) fn take_written(&mut self) -> Vec<Op> {
        self.latest.fill(None);
        self.merged.sort_unstable();
        let mut merged = self.merged.drain(..).peekable();
        let mut all = Vec::with_capacity(self.written.len() + merged.len());
        for (place, op) in self.written.drain(..).enumerate() {
            while let (Some(_), Op::Cx(control, target)) = (merged.next_if_eq(&place), op) {
                all.push(Op::Cx(target, control));
            }
            all.push(op);
        }
        all
    }

    /// Writes a mark that no later gate may cross.
    pub(super) fn write_mark(&mut self, mark: Op) {
        self.latest.fill(None);
        self.written.push(mark);
    }

    /// Writes an instruction whose qubits are nodes.
    fn write(&mut self, op: Op) {
        let place = self.written.len();
        op.for_each_qubit(|node| {
            self.is_touched[node.index()] = true;
            self.latest[node.index()] = Some(place);
        });
        self.written.push(op);
    }

    pub(super) fn write_cnot(&mut self, control: Node, target: Node) {
        self.write(Op::Cx(wire(control), wire(target)));
    }

    pub(super) fn write_rotation(&mut self, node: Node, angle: f64) {
        self.write(Op::Rz(wire(node), angle));
    }

    fn write_in_place(&mut self, op: Op) {
        self.write(op.map_qubits(|qubit| wire(self.node_of(qubit))));
    }

    fn write_gates_of(&mut self, qubit: Qubit) {
        let mut waiting = std::mem::take(&mut self.waiting[qubit.index()]);
        waiting.drain(..).for_each(|op| self.write_in_place(op));
        self.waiting[qubit.index()] = waiting;
    }

    fn write_measurements(&mut self) {
        let measurements = std::mem::take(&mut self.measurements);
        measurements
            .iter()
            .for_each(|op| op.for_each_qubit(|qubit| self.write_gates_of(qubit)));
        for op in measurements {
            op.for_each_qubit(|qubit| self.is_measured[qubit.index()] = false);
            self.write_in_place(op);
        }
    }

    /// Writes all that waits with this qubit.
    pub(super) fn catch_up(&mut self, qubit: Qubit) {
        if self.is_measured[qubit.index()] {
            self.write_measurements();
        }
        self.write_gates_of(qubit);
    }

    pub(super) fn write_waiting_gates(&mut self) {
        (0..self.qubits() as u32).for_each(|qubit| self.write_gates_of(Qubit(qubit)));
    }

    pub(super) fn finish(&mut self) {
        self.write_waiting_gates();
        self.write_measurements();
    }

    /// Takes one of the circuit's own instructions, under the condition that `guard` opens. A gate's two qubits must be neighbours.
    pub(super) fn apply(&mut self, op: Op, guard: &[Op]) {
        let qubits = op.qubits();
        if !guard.is_empty()
            || matches!(op, Op::Reset(_))
            || qubits.iter().any(|qubit| self.is_measured[qubit.index()])
        {
            self.write_measurements();
        }
        match op {
            Op::Gate(_, qubit) | Op::Rz(qubit, _) if guard.is_empty() => {
                self.waiting[qubit.index()].push(op)
            }
            Op::Measure(qubit, _) if guard.is_empty() => {
                self.is_measured[qubit.index()] = true;
                self.measurements.push(op);
            }
            _ => {
                qubits.iter().for_each(|&qubit| self.write_gates_of(qubit));
                self.written.extend(guard);
                self.write_in_place(op);
                if !guard.is_empty() && !matches!(op, Op::Store(_)) {
                    self.written.push(Op::EndIf);
                    qubits
                        .iter()
                        .for_each(|qubit| self.latest[self.places[qubit.index()]] = None);
                }
            }
        }
    }

    pub(super) fn apply_barrier(&mut self, qubits: &[Qubit]) {
        qubits.iter().for_each(|&qubit| self.catch_up(qubit));
        for &qubit in qubits {
            self.write_in_place(Op::Barrier {
                qubit,
                last: Some(&qubit) == qubits.last(),
            });
        }
    }

    /// The place of a CNOT that is the last instruction of both nodes.
    fn shared_cnot(&self, a: Node, b: Node) -> Option<usize> {
        self.latest[a].filter(|&place| {
            self.latest[b] == Some(place) && matches!(self.written[place], Op::Cx(..))
        })
    }

    /// The CNOTs that a swap of two neighbours would add.
    pub(super) fn swap_cost(&self, a: Node, b: Node) -> usize {
        match self.shared_cnot(a, b) {
            _ if !self.is_touched[a] && !self.is_touched[b] => 0,
            Some(_) => 1,
            None => 3,
        }
    }

    /// The nodes must be neighbours, unless neither has had a gate.
    pub(super) fn swap(&mut self, a: Node, b: Node) {
        let is_free = self.swap_cost(a, b) == 0;
        match self.shared_cnot(a, b) {
            _ if is_free => {}
            // A CNOT and then a swap are the opposite CNOT and then that one. A second swap would undo the first.
            Some(place) if self.merged.last() == Some(&place) => _ = self.merged.pop(),
            Some(place) => self.merged.push(place),
            None => {
                self.write_cnot(a, b);
                self.write_cnot(b, a);
                self.write_cnot(a, b);
            }
        }
        self.holders.swap(a, b);
        for node in [a, b] {
            if let Some(qubit) = self.holders[node] {
                self.places[qubit.index()] = node;
                if is_free {
                    self.starts[qubit.index()] = node;
                }
            }
        }
    }

    /// Records that CNOTs have left these qubits on these nodes, which the same qubits held before in another order.
    pub(super) fn permute(&mut self, moved: impl Iterator<Item = (Qubit, Node)>) {
        for (qubit, node) in moved {
            self.places[qubit.index()] = node;
            self.holders[node] = Some(qubit);
        }
    }

    /// Moves a qubit to a node. Whatever is on a node that `is_fixed` ends where it was.
    pub(super) fn bring(&mut self, qubit: Qubit, to: Node, is_fixed: &dyn Fn(Node) -> bool) {
        let from = self.node_of(qubit);
        if self.swap_cost(from, to) == 0 {
            return self.swap(from, to);
        }
        let path = self.graph.path(from, to);
        let mut start = 0;
        for end in (1..path.len()).filter(|&end| !is_fixed(path[end]) || path[end] == to) {
            let (there, back) = (start..end, (start..end - 1).rev());
            there
                .chain(back)
                .for_each(|step| self.swap(path[step], path[step + 1]));
            start = end;
        }
    }

    /// Puts every qubit back where it started.
    pub(super) fn return_to_the_start(&mut self) {
        let mut is_back = vec![false; self.graph.size()];
        for qubit in 0..self.qubits() {
            self.bring(Qubit(qubit as u32), self.starts[qubit], &|node| {
                is_back[node]
            });
            is_back[self.starts[qubit]] = true;
        }
    }

    /// A CNOT along a shortest path of d edges, in `4 (d - 1)` CNOTs, which leaves the qubits between its ends as they were.
    pub(super) fn write_distant_cnot(&mut self, control: Node, target: Node) {
        let path = self.graph.path(control, target);
        let last = path.len() - 1;
        // The first ladder adds every qubit of the path to the target, and the second takes all but the control out again.
        for first in 0..last.min(2) {
            for step in (first..last).chain((first..last - 1).rev()) {
                self.write_cnot(path[step], path[step + 1]);
            }
        }
    }
}
