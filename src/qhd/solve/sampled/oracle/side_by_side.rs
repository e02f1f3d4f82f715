//! Puts the blocks of a batch side by side on a device, so that one circuit samples several of them.

use super::circuit::{CircuitStyle, SolveCircuit};
use crate::circuit::device::Device;
use crate::circuit::gates::{Bit, BitRegister, Op, Qubit, Shape};
use crate::qhd::compile::Layout;
use crate::support::error::Result;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// A result that is written as a whole number is read up to this many bits.
const MOST_QUBITS: usize = 128;

/// A device, with the regions that it has for blocks of each width.
pub(crate) struct SharedDevice<'a> {
    pub(super) device: &'a Device,
    regions: Mutex<FxHashMap<usize, Arc<[Device]>>>,
}

impl<'a> SharedDevice<'a> {
    pub(crate) fn new(device: &'a Device) -> Self {
        Self {
            device,
            regions: Mutex::default(),
        }
    }

    /// Where the blocks of one circuit go, if none is wider than this. A block with ancillas has the whole device.
    pub(super) fn regions(&self, width: usize, style: CircuitStyle) -> Result<Arc<[Device]>> {
        self.device.check_room(width)?;
        if style.method.has_gradient() || style.target.is_synthesised() {
            return Ok([self.device.clone()].into());
        }
        let most = (self
            .device
            .side_by_side_qubits
            .unwrap_or(MOST_QUBITS)
            .min(MOST_QUBITS)
            / width)
            .max(1);
        let mut known = self.regions.lock().expect("no thread panics with the lock");
        Ok(known
            .entry(width)
            .or_insert_with(|| self.device.regions(width, most).into())
            .clone())
    }

    /// One circuit of these, which lie on distinct regions. With no coupling graph, each moves up past those before it.
    pub(super) fn join(
        &self,
        mut blocks: Vec<SolveCircuit>,
        style: CircuitStyle,
    ) -> Result<SolveCircuit> {
        if blocks.len() == 1 {
            return Ok(blocks.remove(0));
        }
        let first = &blocks[0];
        let mut layout = Layout {
            variables: Vec::new(),
            placement: Default::default(),
            scale: None,
            phase_rounding: None,
            ..first.layout.clone()
        };
        let (mut ops, mut measurements) = (Vec::new(), Vec::new());
        for block in &blocks {
            let offset = layout.width() as u32;
            let place = |qubit: Qubit| {
                Qubit(
                    qubit.0
                        + if self.device.graph.is_some() {
                            0
                        } else {
                            offset
                        },
                )
            };
            for op in &block.ops {
                match op.map_qubits(place) {
                    Op::Measure(qubit, bit) => {
                        measurements.push(Op::Measure(qubit, Bit(bit.0 + offset)))
                    }
                    op => ops.push(op),
                }
            }
            let placement = block.layout.placement.map(place);
            layout.placement.initial.extend(placement.initial);
            layout.placement.last.extend(placement.last);
            for mut variable in block.layout.variables.iter().cloned() {
                variable
                    .qubits
                    .iter_mut()
                    .for_each(|qubit| qubit.0 += offset);
                layout.variables.push(variable);
            }
        }
        ops.extend(measurements);
        layout.qubits = layout.qubits.max(layout.width());
        let shape = Shape {
            qubits: layout.qubits,
            registers: vec![BitRegister {
                name: "c".into(),
                size: layout.width() as u32,
            }],
        };
        let each = || blocks.iter().map(|block| &block.counts);
        let epsilon = each()
            .map(|own| own.lowering.epsilon)
            .fold(f64::MAX, f64::min);
        let mut counts = style.counts_of(
            &ops,
            &shape,
            &layout,
            Some(self.device),
            &|_| epsilon,
            first.number,
        )?;
        counts.blocks = blocks.len() as u64;
        counts.steps = each().map(|own| own.steps).max().unwrap_or(0);
        counts.points = each().map(|own| own.points).sum();
        counts.dropped = each().map(|own| own.dropped).fold(0.0, f64::max);
        Ok(SolveCircuit {
            number: first.number,
            shots: first.shots,
            layout,
            ops,
            shape,
            counts,
            is_plain_arithmetic: false,
            blocks: blocks.into_iter().map(|block| block.layout).collect(),
        })
    }
}
