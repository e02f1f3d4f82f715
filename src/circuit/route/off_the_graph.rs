//! The sink that finds the instructions which a device cannot run where they are.

use crate::circuit::device::Device;
use crate::circuit::gates::{Op, Qubit, Sink};

pub(crate) struct OffTheGraph<'a> {
    device: &'a Device,
    pub(crate) count: u64,
    first: Vec<Qubit>,
}

impl<'a> OffTheGraph<'a> {
    pub(crate) fn new(device: &'a Device) -> Self {
        Self {
            device,
            count: 0,
            first: Vec::new(),
        }
    }

    fn allows(&self, qubits: &[Qubit]) -> bool {
        let Some(graph) = &self.device.graph else {
            return qubits
                .iter()
                .all(|qubit| self.device.qubits.is_none_or(|count| qubit.index() < count));
        };
        match *qubits {
            [] => true,
            [only] => graph.node(only).is_some(),
            [a, b] => graph
                .node(a)
                .zip(graph.node(b))
                .is_some_and(|(a, b)| graph.edge_error(a, b).is_some()),
            _ => false,
        }
    }

    /// A clause on the first such instruction, if there is one.
    pub(crate) fn finding(&self) -> Option<String> {
        let qubits: Vec<String> = self
            .first
            .iter()
            .map(|qubit| format!("q[{}]", qubit.0))
            .collect();
        (self.count > 0).then(|| {
            format!(
                "an instruction on {} is off the graph of the device `{}`, the first of {}",
                qubits.join(", "),
                self.device.name,
                self.count
            )
        })
    }
}

impl Sink for OffTheGraph<'_> {
    fn push(&mut self, op: Op) {
        let qubits = op.qubits();
        if !matches!(op, Op::Barrier { .. }) && !self.allows(&qubits) {
            self.first.extend(qubits.iter().filter(|_| self.count == 0));
            self.count += 1;
        }
    }
}
