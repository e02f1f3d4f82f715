//! The lookup method: F is a sum of tables. Each table's phase is looked up as an integer and added
//! into a phase-gradient register, so the potential needs no synthesised rotation.
//!
//! An AND costs four T gates and its uncomputation none (Gidney, arXiv:1709.06648). The address is
//! split in two, as in Low, Kliuchnikov and Schaeffer (arXiv:1812.00954): each bit of the phase is an
//! XOR, over the products of the small half, of an AND with a parity of the large half's products. Where CNOTs have a
//! price, `parities` shares them among those parities.

mod address;
mod axis;
mod cost;
mod parities;
mod plan;
mod values;

use super::CircuitOptions;
use super::construction::{Ancillas, Construction, PotentialBound, SetCosts};
use super::rounding::needs_wide_numbers;
use crate::circuit::arithmetic::{Adder, Allocator, Direction, Register, gradient};
use crate::circuit::gates::{Gate, Op, Qubit, Sink, Tally};
use crate::model::encoding::{ExactSamples, Sampled, in_batches};
use crate::model::problem::{PenalisedProblem, Potential, Summands};
use crate::support::bits::set_bits;
use crate::support::error::Result;
use crate::support::progress::Progress;
use address::{Address, AddressDecoder};
use plan::PhaseTable;
pub(super) use plan::{LookupPlan, ROUNDING_SHARE};

pub(super) struct Lookup<'a> {
    problem: &'a PenalisedProblem,
    tables: PhaseTables,
}

/// The tables of some summands, with all that it takes to fill them.
pub(super) struct PhaseTables {
    pub(super) plan: LookupPlan,
    sampled: Sampled,
    /// The same in wide numbers, where doubles would lose the phases.
    exact: Option<ExactSamples>,
    decoder: AddressDecoder,
}

fn gradient_of(plan: &LookupPlan) -> Register {
    Register {
        first: plan.registers.qubits(),
        width: plan.bits,
    }
}

impl<'a> Construction<'a> for Lookup<'a> {
    fn plan(problem: &'a PenalisedProblem, options: &CircuitOptions) -> Result<Self> {
        let tables = PhaseTables::new(
            problem.summands(),
            LookupPlan::new(problem.summands(), options),
            needs_wide_numbers(problem, options),
        )?;
        Ancillas::check_gradient(tables.plan.bits)?;
        Ok(Self { problem, tables })
    }

    fn bound(
        problem: &PenalisedProblem,
        _: &[u64],
        options: &CircuitOptions,
    ) -> Result<PotentialBound> {
        let plan = LookupPlan::new(problem.summands(), options);
        Ok(PotentialBound {
            gates: plan.bound(),
            tables: plan.tables.len(),
            gradient_qubits: plan.bits,
            work_qubits: plan.ancillas(),
            preparation: Tally::of(gradient::preparation(gradient_of(&plan))),
            rounding_error: plan.rounding_error,
            ..PotentialBound::default()
        })
    }

    /// Only a set that has a table of its own costs any ANDs.
    fn set_costs(problem: &PenalisedProblem, options: &CircuitOptions) -> Option<SetCosts> {
        let ands: rustc_hash::FxHashMap<_, _> = LookupPlan::new(problem.summands(), options)
            .ands()
            .collect();
        Some(Box::new(move |set| {
            ands.get(set).map_or(0.0, |&ands| ands as f64)
        }))
    }

    fn work(&self) -> usize {
        self.tables.plan.tables.len()
    }

    fn ancillas(&self) -> Ancillas {
        Ancillas {
            gradient: self.tables.plan.bits,
            work: self.tables.plan.ancillas() as usize,
        }
    }

    fn emit(&self, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64> {
        self.tables.emit(
            &self.problem.potential,
            gradient_of(&self.tables.plan),
            tau,
            sink,
            progress,
        )?;
        sink.push(Op::Checkpoint);
        Ok(0)
    }
}

impl PhaseTables {
    pub(super) fn new(summands: Summands, plan: LookupPlan, is_wide: bool) -> Result<Self> {
        let sampled = Sampled::new(summands, &plan.registers)?;
        Ok(Self {
            exact: is_wide.then(|| sampled.exactly(summands, &plan.registers)),
            sampled,
            decoder: AddressDecoder::new(&plan),
            plan,
        })
    }

    /// The potential is the one that they were made from. The work qubits follow the gradient register.
    pub(super) fn emit(
        &self,
        potential: &Potential,
        gradient: Register,
        tau: f64,
        sink: &mut impl Sink,
        progress: &Progress,
    ) -> Result<()> {
        let bits = self.plan.bits;
        let mut allocator = Allocator {
            first_free: gradient.end(),
        };
        let adder = Adder {
            addend: allocator.take(bits),
            total: gradient.highest(bits),
        };
        let carries = allocator.take(bits - 1);
        let value: Vec<_> = adder.addend.qubits().collect();
        let first_free = Qubit(allocator.first_free as u32);

        let prepare = |table: &PhaseTable| {
            let address = self
                .decoder
                .address(table, self.plan.cost(table), first_free);
            let rows = values::parity_rows(self, potential, table, &address, tau);
            (address, rows)
        };
        let size = |table: &PhaseTable| self.plan.cost(table).entries as usize;
        for (_, (address, rows)) in in_batches(self.plan.tables.iter(), size, prepare) {
            sink.push_all(address.circuit.iter().copied());
            let load = Load {
                address: &address,
                rows: &rows,
                value: &value,
            };
            load.compute(sink);
            adder.emit(Direction::Compute, carries.first, sink);
            load.uncompute(sink);
            sink.push_all(Op::undo(&address.circuit));
            progress.advance(1);
            sink.status()?;
        }
        Ok(())
    }
}

/// Writes a table's entry into the value register, which first serves to hold each row's parities.
struct Load<'a> {
    address: &'a Address,
    /// For each product of the small half, and each of the large half, the bits that it flips.
    rows: &'a [Vec<u64>],
    value: &'a [Qubit],
}

impl Load<'_> {
    fn compute(&self, sink: &mut impl Sink) {
        let mut held = None;
        for row in 1..self.rows.len() {
            self.change_parities(held.replace(row), Some(row), sink);
            sink.push_all(self.ands(row).map(Op::And));
        }
        self.change_parities(held, Some(0), sink);
        self.add_ands(sink);
    }

    fn uncompute(&self, sink: &mut impl Sink) {
        self.add_ands(sink);
        let mut held = Some(0);
        for row in 1..self.rows.len() {
            self.change_parities(held.replace(row), Some(row), sink);
            sink.push_all(self.ands(row).map(Op::Unand));
        }
        self.change_parities(held, None, sink);
    }

    /// For each bit: the row's product, the parity, and the ancilla for their AND.
    fn ands(&self, row: usize) -> impl Iterator<Item = [Qubit; 3]> {
        let first = self.address.first_free.0 + ((row - 1) * self.value.len()) as u32;
        self.value
            .iter()
            .zip(first..)
            .map(move |(&parity, ancilla)| [self.address.small[row - 1], parity, Qubit(ancilla)])
    }

    fn add_ands(&self, sink: &mut impl Sink) {
        sink.push_all(
            (1..self.rows.len())
                .flat_map(|row| self.ands(row))
                .map(|[_, value, and]| Op::Cx(and, value)),
        );
    }

    /// Takes the value register from one row's parities to another's. `None` is all zeros.
    fn change_parities(&self, from: Option<usize>, to: Option<usize>, sink: &mut impl Sink) {
        let flips_of = |column: usize| {
            let word = |row: Option<usize>| row.map_or(0, |row| self.rows[row][column]);
            word(from) ^ word(to)
        };
        // The constant comes first.
        sink.push_all(set_bits(flips_of(0)).map(|bit| Op::Gate(Gate::X, self.value[bit])));
        let flips: Vec<u64> = (1..=self.address.large.len()).map(flips_of).collect();
        match self.address.subset_parities.is_empty() {
            true => sink.push_fan_outs(&self.address.large, self.value, &flips),
            false => self.gather_parities(&flips, sink),
        }
    }

    /// Flips each bit by one subset of each group, as one fan of CNOTs into that bit.
    fn gather_parities(&self, flips: &[u64], sink: &mut dyn Sink) {
        let groups = &self.address.subset_parities;
        let size = groups[0].len().count_ones() as usize;
        for (bit, &target) in self.value.iter().enumerate() {
            for (words, qubits) in flips.chunks(size).zip(groups) {
                let with_product =
                    |subset: usize, word: &u64| subset << 1 | (word >> bit & 1) as usize;
                if let Some(place) = words.iter().rfold(0, with_product).checked_sub(1) {
                    sink.push(Op::Cx(qubits[place], target));
                }
            }
        }
    }
}
