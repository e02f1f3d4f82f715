//! What one of a solve's circuits adds to its bill, from the gates that the compiler streams.

use crate::circuit::gates::{CircuitTally, Counter, GateSource, NearMisses, Shape, Snapped, Tally};
use crate::circuit::synthesis::{Added, Synthesiser};
use crate::circuit::target::{Lowering, Placement, Target};
use crate::support::error::Result;

#[derive(Clone)]
pub(crate) struct BilledCounts {
    pub(super) steps: u64,
    /// The qubits with any ancillas, and those that are measured.
    pub(crate) qubits: usize,
    pub(super) measured: usize,
    pub(crate) lowering: Lowering,
    /// Where the lowering left the qubits.
    pub(super) placement: Placement,
    pub(crate) logical: Tally,
    /// The rotations that are within their share of a multiple of pi/4.
    pub(super) snapped: Snapped,
    /// Its counts in the target's gate set.
    pub(crate) native: Tally,
    pub(super) depth: u128,
    pub(super) rotation_depth: u128,
    /// How many grid points the compiler evaluated F on.
    pub(super) points: u64,
    /// The error made by dropping terms.
    pub(super) dropped: f64,
}

/// A circuit to be counted.
pub(super) struct Counting<'a> {
    pub(super) source: &'a dyn GateSource,
    pub(super) shape: &'a Shape,
    /// The whole circuit's counts, before it is lowered.
    pub(super) before: CircuitTally,
    /// The part of the circuit whose rotations are looked at one by one, for those that need no synthesis.
    pub(super) rotations: &'a dyn GateSource,
    pub(super) steps: u64,
    pub(super) target: Target,
    pub(super) synthesiser: Synthesiser,
    /// The error allowed to each rotation, if there are so many.
    pub(super) epsilon: &'a dyn Fn(u128) -> f64,
    /// From the counts of what the source plays to those of the whole circuit.
    pub(super) scaled: &'a dyn Fn(CircuitTally) -> CircuitTally,
}

impl Counting<'_> {
    pub(super) fn counts(self) -> Result<BilledCounts> {
        let Self {
            source,
            shape,
            before,
            scaled,
            ..
        } = self;
        let mut near_misses = NearMisses::default();
        self.rotations.play(&mut near_misses)?;
        let logical = before.total();
        let lowering = Lowering::new(self.target, (self.epsilon)(logical.rotations), logical)?
            .by(self.synthesiser);
        let (mut after, mut placement) = (before, Placement::default());
        if self.target != Target::LOGICAL {
            let mut counter = Counter::new(&lowering.shape(shape));
            placement = lowering.run(source, shape, &mut counter)?;
            after = scaled(counter.counts());
        }
        let mut native = after.total();
        if lowering.adds_ancilla() {
            // Most corrections never run.
            native.t =
                logical.t + Added::to(source, lowering.epsilon, self.synthesiser.synthesis)?.t();
        }
        Ok(BilledCounts {
            steps: self.steps,
            qubits: lowering.shape(shape).qubits,
            measured: shape.bits(),
            lowering,
            placement,
            logical,
            snapped: near_misses.within(lowering.epsilon),
            native,
            depth: after.depth,
            rotation_depth: before.rotation_depth,
            points: 0,
            dropped: 0.0,
        })
    }
}
