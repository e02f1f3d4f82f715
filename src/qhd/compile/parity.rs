//! The parity method: one CNOT and one Rz for each string. `walsh` has it for binary registers, and
//! this file for one-hot ones.
//!
//! Strings are products of prefix parities, and neighbouring prefixes differ by one qubit, so a Gray
//! code walks through a block. The parity is kept in a register's last qubit, which the others fix
//! and so can be cleared. No string reads those qubits, so all of them can walk blocks at once.

use super::CircuitOptions;
use super::construction::{Construction, PotentialBound, SetCosts, StringCost};
use super::lanes::interleave;
use super::walk::Walker;
use super::{parity_sets, walsh};
use crate::circuit::gates::{Op, Qubit, Sink};
use crate::model::encoding::{Block, Encoding, Hamiltonian, Registers};
use crate::model::problem::PenalisedProblem;
use crate::support::ahead::map_ahead;
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::random::{DEFAULT_SEED, seeded};
use rand::seq::SliceRandom;

/// The most coefficients held for the blocks being walked.
const MOST_IN_FLIGHT: usize = 1 << 22;

/// Blocks are worked out in groups of up to this many strings, whose reads of memory overlap.
const STRINGS_FETCHED_TOGETHER: usize = 1 << 12;

pub(super) struct Parity<'a> {
    hamiltonian: Hamiltonian<'a>,
    routes: walsh::KnownRoutes,
}

impl<'a> Construction<'a> for Parity<'a> {
    fn plan(problem: &'a PenalisedProblem, options: &CircuitOptions) -> Result<Self> {
        Ok(Self {
            hamiltonian: Hamiltonian::compact(problem, &options.registers, options.drop)?,
            routes: Default::default(),
        })
    }

    fn bound(
        _: &PenalisedProblem,
        coupled_sets: &[u64],
        options: &CircuitOptions,
    ) -> Result<PotentialBound> {
        let registers = &options.registers;
        // Each one-hot register's last qubit is cleared, and then restored.
        let clearing = match registers.encoding {
            Encoding::OneHot => 2 * (registers.qubits() - registers.count) as u128,
            Encoding::Binary => 0,
        };
        Ok(PotentialBound::of_strings(coupled_sets, clearing, |k| {
            set_cost(k, registers)
        }))
    }

    fn set_costs(_: &PenalisedProblem, options: &CircuitOptions) -> Option<SetCosts> {
        let registers = options.registers.clone();
        Some(Box::new(move |set| {
            set_cost(set.len() as u32, &registers).cnots as f64
        }))
    }

    fn emit(&self, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64> {
        match self.hamiltonian.registers.encoding {
            _ if sink.takes_parities() && parity_sets::suit(&self.hamiltonian) => {
                parity_sets::emit(&self.hamiltonian, tau, sink, progress)
            }
            Encoding::OneHot => emit_in_lanes(&self.hamiltonian, tau, sink, progress),
            Encoding::Binary => walsh::emit(&self.hamiltonian, &self.routes, tau, sink, progress),
        }
    }

    fn work(&self) -> usize {
        self.hamiltonian.entries()
    }

    fn thinned(&self) -> Option<&Hamiltonian<'a>> {
        Some(&self.hamiltonian).filter(|hamiltonian| hamiltonian.dropped.is_some())
    }

    fn hamiltonian(&mut self) -> Option<&mut Hamiltonian<'a>> {
        self.routes.take();
        Some(&mut self.hamiltonian)
    }
}

/// The cost of one set of k variables, if each has the largest register.
fn set_cost(k: u32, registers: &Registers) -> StringCost {
    let r = registers.most_points as u128;
    let width = registers.most_width() as u128;
    let size = u128::from(k);
    let strings = (r - 1).pow(k);
    // One CNOT from each string to the next, and the ways onto the walk and off it at their longest.
    let onto_and_off = match registers.encoding {
        Encoding::OneHot => size * r,
        Encoding::Binary => 2 * size * width + 1,
    };
    StringCost {
        strings,
        cnots: strings - 1 + onto_and_off,
    }
}

/// A block, with the figures that order it. Once the list is shuffled, to look them up would miss the caches.
#[derive(Clone, Copy)]
struct ListedBlock<'a> {
    block: &'a Block,
    size: u32,
    variables: u32,
}

fn emit_in_lanes<'h>(
    hamiltonian: &'h Hamiltonian,
    tau: f64,
    sink: &mut impl Sink,
    progress: &Progress,
) -> Result<u64> {
    let registers = &hamiltonian.registers;
    // Shuffled, so that blocks walked together seldom share a register. Large ones first, so that
    // the lanes end together.
    let listed = |block: &'h Block| ListedBlock {
        block,
        size: hamiltonian.size(block) as u32,
        variables: block.variables.len() as u32,
    };
    let mut blocks: Vec<ListedBlock> = hamiltonian.blocks.iter().map(listed).collect();
    blocks.shuffle(&mut seeded(DEFAULT_SEED));
    blocks.sort_by_key(|own| std::cmp::Reverse(own.variables));
    let largest = blocks
        .iter()
        .map(|own| own.size as usize)
        .max()
        .unwrap_or(1);
    let owners = || {
        registers
            .variables()
            .take((MOST_IN_FLIGHT / largest).max(1))
    };

    // A register's parity is odd, so this leaves 1 in its last qubit, and again restores it.
    let last = |owner| registers.qubit(owner, registers.width(owner) - 1);
    let clear = || {
        owners().flat_map(|owner| {
            (0..registers.width(owner) - 1)
                .map(move |k| Op::Cx(registers.qubit(owner, k), last(owner)))
        })
    };
    sink.push_all(clear());

    let accumulators: Vec<Qubit> = owners().map(last).collect();
    let walker = Walker::new(hamiltonian, tau, sink.as_counter().is_some());
    let groups: Vec<_> = blocks
        .chunks((STRINGS_FETCHED_TOGETHER / largest).max(1))
        .collect();
    // The lanes end their walks together, so a new one for each must be ready.
    let strings = map_ahead(
        &groups,
        accumulators
            .len()
            .div_ceil(groups.first().map_or(1, |group| group.len())),
        |group| group.iter().map(|own| own.size as usize).sum(),
        |group| walker.walks(group.iter().map(|own| own.block)),
        |walks| {
            let walks = walks.flatten().zip(&blocks).map(|(walk, own)| {
                progress.advance(own.size as usize);
                walk
            });
            interleave(accumulators, walks, sink)
        },
    )?;
    sink.push_all(clear());
    Ok(strings)
}
