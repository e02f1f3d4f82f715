//! Groups the summands of F into tables, and sizes the phases to the error budget.

use super::axis::{Merge, Pair};
use super::cost::{TableAxes, TableCost};
use crate::circuit::gates::Tally;
use crate::circuit::physical::GatePrices;
use crate::model::encoding::Registers;
use crate::model::problem::{Summands, VariableId, VariableSet};
use crate::qhd::compile::CircuitOptions;
use crate::qhd::compile::kinetic_style::KineticStyle;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::f64::consts::PI;

/// The most of the accuracy that rounding may take. A bit of phase costs far more than the few
/// rotations gain from a larger share.
pub(in crate::qhd::compile) const ROUNDING_SHARE: f64 = 0.9;

type Pairs = SmallVec<[Pair; 2]>;

pub(super) struct PhaseTable {
    pub(super) variables: VariableSet,
    /// The merges in use, in the order of `Merge`.
    pub(super) pairs: Pairs,
    pub(super) summands: SmallVec<[u32; 4]>,
}

impl PhaseTable {
    /// The variables that have an axis to themselves.
    pub(super) fn whole(&self) -> impl Iterator<Item = VariableId> {
        self.variables.iter().copied().filter(|variable| {
            !self
                .pairs
                .iter()
                .any(|pair| pair.variables.contains(variable))
        })
    }
}

fn shape(variables: &[VariableId], pairs: &[Pair], registers: &Registers) -> TableAxes {
    let whole = variables
        .iter()
        .filter(|id| !pairs.iter().any(|pair| pair.variables.contains(id)));
    TableAxes {
        whole: whole.map(|&id| registers.points_of(id)).collect(),
        merged: pairs.iter().map(|pair| (pair.merge, pair.points)).collect(),
    }
}

pub(in crate::qhd::compile) struct LookupPlan {
    pub(in crate::qhd::compile) registers: Registers,
    pub(super) tables: Vec<PhaseTable>,
    /// The width of a phase, and of the gradient register.
    pub(in crate::qhd::compile) bits: usize,
    /// A bound on the phase error of the whole circuit.
    pub(in crate::qhd::compile) rounding_error: f64,
    costs: FxHashMap<TableAxes, TableCost>,
    shares_rotations: bool,
}

impl LookupPlan {
    pub(in crate::qhd::compile) fn new(problem: Summands, options: &CircuitOptions) -> Self {
        let registers = &options.registers;
        let potentials = options.evolution.stages(options.evolution.steps())[0] as f64;
        // Each lookup rounds its phase by at most pi / 2^bits.
        let error =
            |tables: usize, bits: usize| tables as f64 * potentials * PI * 0.5f64.powi(bits as i32);
        let bits_for = |tables| {
            3 + (3..)
                .take_while(|&bits| error(tables, bits) > ROUNDING_SHARE * options.accuracy)
                .count()
        };

        let mut groups = IndexMap::<VariableSet, SmallVec<[u32; 4]>, FxBuildHasher>::default();
        for (summand, support) in (0..)
            .zip(problem.potential.supports())
            .filter(|(_, support)| !support.is_empty())
        {
            groups.entry(support).or_default().push(summand);
        }
        groups.sort_by(|a, _, b, _| b.len().cmp(&a.len()));
        let prices = options.architecture.prices();
        let mut grouping = Grouping {
            problem,
            registers,
            bits: bits_for(groups.len()),
            prices,
            table_prices: FxHashMap::default(),
            tables: Vec::new(),
            tables_of: FxHashMap::default(),
        };
        groups
            .into_iter()
            .for_each(|(variables, summands)| grouping.place(variables, summands));

        let mut tables = std::mem::take(&mut grouping.tables);
        let bits = bits_for(tables.len());
        let mut costs = FxHashMap::default();
        for table in &mut tables {
            table.pairs = grouping.cheapest(&table.variables, &table.pairs).1;
            let shape = shape(&table.variables, &table.pairs, registers);
            costs.entry(shape).or_insert_with_key(|shape| {
                TableCost::new(shape, registers.encoding, bits, prices)
            });
        }
        let shares_rotations = KineticStyle::of(options) == KineticStyle::SharedRotations;
        Self {
            registers: registers.clone(),
            rounding_error: error(tables.len(), bits),
            tables,
            bits,
            costs,
            shares_rotations,
        }
    }

    pub(super) fn cost(&self, table: &PhaseTable) -> &TableCost {
        &self.costs[&shape(&table.variables, &table.pairs, &self.registers)]
    }

    /// The qubits after the gradient register. Every table and every shared rotation reuses them.
    pub(in crate::qhd::compile) fn ancillas(&self) -> u128 {
        let count = self.registers.count;
        let for_weights = if self.shares_rotations {
            count - count.count_ones() as usize
        } else {
            0
        };
        self.costs
            .values()
            .map(|cost| cost.ancillas)
            .fold(for_weights as u128, u128::max)
    }

    /// Each table's variables and ANDs.
    pub(in crate::qhd::compile) fn ands(&self) -> impl Iterator<Item = (VariableSet, u128)> {
        self.tables
            .iter()
            .map(|table| (table.variables.clone(), self.cost(table).ands))
    }

    /// An upper bound on one potential stage. Its Toffolis and T gates are exact.
    pub(in crate::qhd::compile) fn bound(&self) -> Tally {
        self.tables
            .iter()
            .map(|table| self.cost(table).bound())
            .sum()
    }

    pub(in crate::qhd::compile) fn table_count(&self) -> usize {
        self.tables.len()
    }
}

/// Places groups of summands, the widest first, where they add the least to the price. While it works, a
/// table's `pairs` are all the merges that it still allows.
struct Grouping<'a> {
    problem: Summands<'a>,
    registers: &'a Registers,
    bits: usize,
    prices: GatePrices,
    table_prices: FxHashMap<TableAxes, u128>,
    tables: Vec<PhaseTable>,
    tables_of: FxHashMap<VariableId, Vec<usize>>,
}

impl Grouping<'_> {
    /// The least price of a table that allows these merges, and the merges that give that.
    fn cheapest(&mut self, variables: &[VariableId], allowed: &[Pair]) -> (u128, Pairs) {
        let option = |choice: usize| {
            let pairs: Pairs = (0..allowed.len())
                .filter(|bit| choice >> bit & 1 == 1)
                .map(|bit| allowed[bit])
                .collect();
            let shape = shape(variables, &pairs, self.registers);
            (
                *self.table_prices.entry(shape).or_insert_with_key(|shape| {
                    TableCost::new(shape, self.registers.encoding, self.bits, self.prices).price
                }),
                pairs,
            )
        };
        (0..1 << allowed.len())
            .map(option)
            .min_by_key(|option| option.0)
            .unwrap_or_default()
    }

    fn respected(&self, pair: Pair, summands: &[u32]) -> bool {
        summands
            .iter()
            .all(|&summand| pair.is_respected_by(self.problem, summand))
    }

    /// Disjoint pairs that all these summands let merge.
    fn possible_pairs(&self, variables: &[VariableId], summands: &[u32]) -> Pairs {
        let mut pairs = Pairs::new();
        for merge in Merge::ALL {
            for (index, &a) in variables.iter().enumerate() {
                for &b in &variables[index + 1..] {
                    let pair = Pair {
                        merge,
                        variables: [a, b],
                        points: self.registers.points_of(a),
                    };
                    let taken = pairs
                        .iter()
                        .any(|other| other.variables.contains(&a) || other.variables.contains(&b));
                    let is_even = pair.points == self.registers.points_of(b);
                    if !taken
                        && is_even
                        && self.respected(pair, summands)
                        && pair.fits_grids(self.problem)
                    {
                        pairs.push(pair);
                    }
                }
            }
        }
        pairs
    }

    fn place(&mut self, variables: VariableSet, summands: SmallVec<[u32; 4]>) {
        let own_pairs = self.possible_pairs(&variables, &summands);
        let mut least = self.cheapest(&variables, &own_pairs).0;
        let mut host = None;
        let holders = variables
            .iter()
            .map(|variable| self.tables_of.get(variable).map_or(&[][..], Vec::as_slice));
        let of_the_rarest = holders
            .min_by_key(|tables| tables.len())
            .unwrap_or_default()
            .to_vec();
        for index in of_the_rarest {
            let table = &self.tables[index];
            if least == 0
                || !variables
                    .iter()
                    .all(|variable| table.variables.contains(variable))
            {
                continue;
            }
            let held = table.variables.clone();
            let before = table.pairs.clone();
            let after: Pairs = before
                .iter()
                .copied()
                .filter(|&pair| self.respected(pair, &summands))
                .collect();
            let added = self.cheapest(&held, &after).0 - self.cheapest(&held, &before).0;
            if added < least {
                least = added;
                host = Some((index, after));
            }
        }
        match host {
            Some((index, pairs)) => {
                self.tables[index].pairs = pairs;
                self.tables[index].summands.extend(summands);
            }
            None => {
                variables.iter().for_each(|variable| {
                    self.tables_of
                        .entry(*variable)
                        .or_default()
                        .push(self.tables.len())
                });
                self.tables.push(PhaseTable {
                    variables,
                    pairs: own_pairs,
                    summands,
                });
            }
        }
    }
}
