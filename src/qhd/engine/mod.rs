//! The simulator's engine that suits a compiled circuit.

mod gradient;
mod registers;

use crate::circuit::route::Placement;
pub(crate) use registers::state_of_the_registers;

use crate::circuit::simulate::{Dense, Engine, Sparse};
use crate::circuit::target::Lowering;
use crate::qhd::compile::Layout;
use crate::support::error::Result;
use crate::support::random::Random;
use gradient::WithGradient;

/// With up to this many qubits the dense engine is quick, and it drops nothing.
const MOST_DENSE_QUBITS: usize = 20;

/// `is_run` says whether the circuit prepares its own gradient register. `memory` is in bytes.
pub(crate) fn engine_for(
    layout: &Layout,
    lowering: Lowering,
    is_run: bool,
    random: Random,
    memory: u64,
) -> Result<Box<dyn Engine>> {
    // A synthesised rotation is a little off its axis, and would fill a sparse state with that.
    // The errors of a few words can add up, but corrections seldom meet.
    let synthesis = lowering.synthesiser.synthesis;
    let words = 4.0 * synthesis.without_fallback().widest_miss(lowering.epsilon);
    let stray = match lowering.target.is_synthesised() {
        true => words.max(1.5 * synthesis.widest_miss(lowering.epsilon)),
        false => lowering.target.gate_set().drift,
    };
    let sparse = || {
        Sparse::new(
            layout.qubits,
            stray.clamp(10.0 * Sparse::ROUNDING, 1e-3),
            memory,
        )
    };
    Ok(if !layout.gradient.is_empty() {
        Box::new(WithGradient::new(
            sparse(),
            [Placement::start_of, Placement::end_of].map(|place| {
                layout
                    .gradient
                    .iter()
                    .map(|&own| place(&layout.placement, own))
                    .collect()
            }),
            is_run,
            random,
        ))
    } else if layout.qubits <= MOST_DENSE_QUBITS {
        Box::new(Dense::new(layout.qubits, memory)?)
    } else {
        Box::new(sparse())
    })
}
