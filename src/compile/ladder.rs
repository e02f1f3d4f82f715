//! The published method: each k-local Z string is a ladder of k - 1 CNOTs, one Rz, and the ladder
//! again.

use crate::circuit::{Op, Sink};
use crate::encoding::Hamiltonian;
use crate::error::Result;
use crate::io::progress::Progress;

/// Emits `exp(-i tau F)`, and returns the number of strings.
pub(super) fn emit(hamiltonian: &Hamiltonian, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64> {
    let mut strings = 0;
    for (block, coefficients) in hamiltonian.stream(hamiltonian.blocks.iter()) {
        hamiltonian.for_each_string(block, &coefficients, |qubits, coefficient| {
            qubits.windows(2).for_each(|rung| sink.push(Op::Cx(rung[0], rung[1])));
            sink.push(Op::Rz(qubits[qubits.len() - 1], 2.0 * tau * coefficient));
            qubits.windows(2).rev().for_each(|rung| sink.push(Op::Cx(rung[0], rung[1])));
            strings += 1;
        });
        progress.advance(coefficients.len());
        sink.status()?;
    }
    Ok(strings)
}
