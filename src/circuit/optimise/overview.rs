//! What the optimiser learns from a first reading of a circuit.

use crate::circuit::gates::{Op, Sink, Tally};

#[derive(Default)]
pub(crate) struct Overview {
    pub(crate) tally: Tally,
    /// The sum of `weight` over the instructions.
    pub(super) weight: usize,
    pub(crate) has_checkpoint: bool,
    pub(super) has_reset: bool,
}

/// The instructions that this one becomes in a stretch, where a Toffoli is taken apart.
pub(super) fn weight(op: Op) -> usize {
    match op {
        Op::GlobalPhase(_) | Op::Begin(_) => 0,
        Op::Ccx(_) | Op::And(_) | Op::Unand(_) => 15,
        _ => 1,
    }
}

impl Sink for Overview {
    #[inline]
    fn push(&mut self, op: Op) {
        self.tally.push(op);
        self.weight += weight(op);
        self.has_checkpoint |= op == Op::Checkpoint;
        self.has_reset |= matches!(op, Op::Reset(_));
    }
}
