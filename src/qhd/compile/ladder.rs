//! The published method: each k-local Z string is a ladder of k - 1 CNOTs, one Rz, and the ladder
//! again.

use super::CircuitOptions;
use super::construction::{Construction, PotentialBound, SetCosts, StringCost};
use crate::circuit::gates::Sink;
use crate::model::encoding::{Basis, Encoding, Hamiltonian, Registers};
use crate::model::problem::PenalisedProblem;
use crate::support::error::Result;
use crate::support::progress::Progress;

pub(super) struct Ladder<'a>(Hamiltonian<'a>);

impl<'a> Construction<'a> for Ladder<'a> {
    fn plan(problem: &'a PenalisedProblem, options: &CircuitOptions) -> Result<Self> {
        Hamiltonian::new(
            problem,
            &options.registers,
            Basis::plain(options.registers.encoding),
        )
        .map(Self)
    }

    fn bound(
        _: &PenalisedProblem,
        coupled_sets: &[u64],
        options: &CircuitOptions,
    ) -> Result<PotentialBound> {
        Ok(PotentialBound::of_strings(coupled_sets, 0, |k| {
            set_cost(k, &options.registers)
        }))
    }

    fn set_costs(_: &PenalisedProblem, options: &CircuitOptions) -> Option<SetCosts> {
        let registers = options.registers.clone();
        Some(Box::new(move |set| {
            set_cost(set.len() as u32, &registers).cnots as f64
        }))
    }

    fn emit(&self, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64> {
        emit(&self.0, tau, sink, progress)
    }

    fn work(&self) -> usize {
        self.0.entries()
    }

    fn hamiltonian(&mut self) -> Option<&mut Hamiltonian<'a>> {
        Some(&mut self.0)
    }
}

/// The cost of one set of k variables, if each has the largest register.
fn set_cost(k: u32, registers: &Registers) -> StringCost {
    let r = registers.most_points as u128;
    let width = registers.most_width() as u128;
    let size = u128::from(k);
    match registers.encoding {
        Encoding::OneHot => StringCost {
            strings: r.pow(k),
            cnots: 2 * (size - 1) * r.pow(k),
        },
        Encoding::Binary => {
            // A string on w qubits takes 2 (w - 1) CNOTs, and each qubit is in r / 2 of its register's masks.
            let strings = (r - 1).pow(k);
            let twice_their_qubits = size * width * r * (r - 1).pow(k - 1);
            StringCost {
                strings,
                cnots: twice_their_qubits - 2 * strings,
            }
        }
    }
}

fn emit(
    hamiltonian: &Hamiltonian,
    tau: f64,
    sink: &mut impl Sink,
    progress: &Progress,
) -> Result<u64> {
    let mut strings = 0;
    for (block, coefficients) in hamiltonian.stream(hamiltonian.blocks.iter()) {
        hamiltonian.for_each_string(block, &coefficients, |qubits, coefficient| {
            sink.push_ladder(qubits, 2.0 * tau * coefficient);
            strings += 1;
        });
        progress.advance(coefficients.len());
        sink.status()?;
    }
    Ok(strings)
}
