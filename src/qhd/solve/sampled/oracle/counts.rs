//! What one of a solve's circuits adds to its bill, from the gates that the compiler streams.

use crate::circuit::device::{Device, ShotCost, ShotMeter};
use crate::circuit::gates::{
    CircuitTally, Counter, GateSource, NearMisses, Qubit, Shape, Snapped, Tally,
};
use crate::circuit::physical::StreamCounts;
use crate::circuit::synthesis::{Added, Synthesiser};
use crate::circuit::target::{Lowering, Target};
use crate::support::error::Result;

#[derive(Clone)]
pub(crate) struct BilledCounts {
    pub(super) steps: u64,
    /// The blocks that it holds side by side.
    pub(super) blocks: u64,
    /// The qubits that it uses, with any ancillas, and those that are measured.
    pub(crate) qubits: usize,
    pub(super) measured: usize,
    pub(crate) lowering: Lowering,
    /// One shot on its device, if it has one.
    pub(super) shot: Option<ShotCost>,
    pub(crate) logical: Tally,
    /// The rotations that are within their share of a multiple of pi/4.
    pub(super) snapped: Snapped,
    /// Its counts in the target's gate set.
    pub(crate) native: Tally,
    pub(super) depth: u128,
    pub(super) rotation_depth: u128,
    /// A predicted run has these only if a physical estimate is wanted.
    pub(super) stream: Option<StreamCounts>,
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
    pub(super) stream: Option<StreamCounts>,
    /// The part of the circuit whose rotations are looked at one by one, for those that need no synthesis.
    pub(super) rotations: &'a dyn GateSource,
    pub(super) on_a_device: Option<OnADevice<'a>>,
    pub(super) steps: u64,
    pub(super) target: Target,
    pub(super) synthesiser: Synthesiser,
    /// The error allowed to each rotation, if there are so many.
    pub(super) epsilon: &'a dyn Fn(u128) -> f64,
    /// From the counts of what the source plays to those of the whole circuit.
    pub(super) scaled: &'a dyn Fn(CircuitTally) -> CircuitTally,
}

/// What is known of a source whose qubits are a device's.
pub(super) struct OnADevice<'a> {
    pub(super) device: &'a Device,
    pub(super) own_qubits: usize,
    /// The qubits that are measured. A circuit that streams knows them once it has been played.
    pub(super) measured: &'a dyn Fn() -> Result<Vec<Qubit>>,
    /// How many times longer the whole circuit is than what the source plays.
    pub(super) repeats: f64,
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
        let mut lowering = Lowering::new(self.target, (self.epsilon)(logical.rotations), logical)?
            .by(self.synthesiser);
        let (mut after, mut shot, mut qubits) = (before, None, lowering.shape(shape).qubits);
        if let Some(OnADevice {
            device,
            own_qubits,
            measured,
            repeats,
        }) = self.on_a_device
        {
            if device.graph.is_some() {
                (lowering, qubits) = (lowering.on_a_graph()?, own_qubits);
            }
            let (counts, meter) = ShotMeter::of_lowered(device, source, shape, lowering)?;
            shot = Some(meter.cost(repeats, measured()?.into_iter()));
            after = scaled(counts);
        } else if self.target != Target::LOGICAL {
            let mut counter = Counter::new(&lowering.shape(shape));
            lowering.run(source, shape, &mut counter)?;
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
            blocks: 1,
            qubits,
            measured: shape.bits(),
            lowering,
            shot,
            logical,
            snapped: near_misses.within(lowering.epsilon),
            native,
            depth: after.depth,
            rotation_depth: before.rotation_depth,
            stream: self.stream,
            points: 0,
            dropped: 0.0,
        })
    }
}
