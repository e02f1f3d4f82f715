//! The parity method for a router: F's strings as a few sets of rotations, with no order and no CNOTs.
//!
//! A set has the blocks of one coupled set that no other contains, and of its subsets. Each set shares as many variables as it can
//! with the one before, so that few qubits move between them.

use crate::circuit::gates::{Parities, ParityRotation, Qubit, Sink};
use crate::model::encoding::{Block, Encoding, Hamiltonian, in_batches};
use crate::model::problem::VariableId;
use crate::support::error::Result;
use crate::support::progress::Progress;
use std::cmp::Reverse;

/// Sets join while they have no more qubits together than one walk of the router takes.
const MOST_QUBITS_OF_JOINED_SETS: usize = 12;

/// A set is held in memory.
const MOST_STRINGS_OF_A_BLOCK: usize = 1 << 22;

#[derive(Default)]
struct Set<'a> {
    variables: Vec<VariableId>,
    blocks: Vec<&'a Block>,
}

/// No string has the last qubit of a one-hot register.
fn used_qubits(hamiltonian: &Hamiltonian, variable: VariableId) -> usize {
    let registers = &hamiltonian.registers;
    registers.width(variable) - usize::from(registers.encoding == Encoding::OneHot)
}

fn width(hamiltonian: &Hamiltonian, variables: &[VariableId]) -> usize {
    variables
        .iter()
        .map(|&variable| used_qubits(hamiltonian, variable))
        .sum()
}

/// Whether each of its blocks fits in a set.
pub(super) fn suit(hamiltonian: &Hamiltonian) -> bool {
    let fits = |block: &Block| {
        width(hamiltonian, &block.variables) <= Parities::MOST_QUBITS
            && hamiltonian.size(block) <= MOST_STRINGS_OF_A_BLOCK
    };
    hamiltonian.blocks.iter().all(fits)
}

/// Pushes `exp(-i tau F)`, and returns the number of strings.
pub(super) fn emit(
    hamiltonian: &Hamiltonian,
    tau: f64,
    sink: &mut dyn Sink,
    progress: &Progress,
) -> Result<u64> {
    let sets = sets(hamiltonian);
    let entries = |set: &Set| set.blocks.iter().map(|block| hamiltonian.size(block)).sum();
    let mut strings = 0;
    for (set, parities) in in_batches(sets.iter(), entries, |set| set.parities(hamiltonian, tau)) {
        strings += parities.rotations.len() as u64;
        sink.push_parities(parities);
        progress.advance(entries(set));
        sink.status()?;
    }
    Ok(strings)
}

fn sets<'a>(hamiltonian: &'a Hamiltonian) -> Vec<Set<'a>> {
    let mut blocks: Vec<&Block> = hamiltonian
        .blocks
        .iter()
        .filter(|block| !block.variables.is_empty())
        .collect();
    blocks.sort_by_key(|block| Reverse(block.variables.len()));
    let mut sets: Vec<Set> = Vec::new();
    let mut sets_with = vec![Vec::new(); hamiltonian.registers.count];
    for block in blocks {
        let contains = |&place: &usize| {
            block
                .variables
                .iter()
                .all(|own| sets[place].variables.contains(own))
        };
        let place = sets_with[block.variables[0].index()]
            .iter()
            .copied()
            .find(contains)
            .unwrap_or(sets.len());
        if place == sets.len() {
            block
                .variables
                .iter()
                .for_each(|own| sets_with[own.index()].push(place));
            sets.push(Set {
                variables: block.variables.to_vec(),
                blocks: Vec::new(),
            });
        }
        sets[place].blocks.push(block);
    }

    let mut left: Vec<Option<Set>> = sets.into_iter().map(Some).collect();
    let mut ordered: Vec<Set> = Vec::new();
    for first in 0..left.len() {
        let mut next = left[first].take();
        while let Some(set) = next {
            let shared = |place: &usize| {
                Some(
                    left[*place]
                        .as_ref()?
                        .variables
                        .iter()
                        .filter(|own| set.variables.contains(own))
                        .count(),
                )
            };
            let nearest = set
                .variables
                .iter()
                .flat_map(|own| &sets_with[own.index()])
                .copied()
                .max_by_key(shared);
            next = nearest.and_then(|place| left[place].take());
            let before = ordered.last().map_or(&[][..], |own| &own.variables);
            let new: Vec<VariableId> = set
                .variables
                .iter()
                .copied()
                .filter(|own| !before.contains(own))
                .collect();
            match ordered.last_mut() {
                Some(last)
                    if width(hamiltonian, &last.variables) + width(hamiltonian, &new)
                        <= MOST_QUBITS_OF_JOINED_SETS =>
                {
                    last.variables.extend(new);
                    last.blocks.extend(set.blocks);
                }
                _ => ordered.push(set),
            }
        }
    }
    ordered
}

impl Set<'_> {
    fn parities(&self, hamiltonian: &Hamiltonian, tau: f64) -> Parities {
        let entries_with = |variable: &VariableId| -> usize {
            self.blocks
                .iter()
                .filter(|block| block.variables.contains(variable))
                .map(|block| hamiltonian.size(block))
                .sum()
        };
        let mut variables = self.variables.clone();
        variables.sort_by_cached_key(|variable| Reverse(entries_with(variable)));
        let (mut qubits, mut register_ends, mut rotations) = (Vec::new(), Vec::new(), Vec::new());
        for variable in variables {
            qubits.extend(
                (0..used_qubits(hamiltonian, variable))
                    .map(|offset| hamiltonian.registers.qubit(variable, offset)),
            );
            register_ends.push(qubits.len());
        }
        let bit = |qubit: &Qubit| {
            1 << qubits
                .iter()
                .position(|own| own == qubit)
                .expect("a block's qubits are in its set")
        };
        for block in &self.blocks {
            hamiltonian.for_each_string(
                block,
                &hamiltonian.coefficients(block),
                |string, coefficient| {
                    rotations.push(ParityRotation {
                        mask: string.iter().map(bit).sum::<u64>(),
                        angle: 2.0 * tau * coefficient,
                    });
                },
            );
        }
        Parities {
            qubits,
            register_ends,
            rotations,
        }
    }
}
