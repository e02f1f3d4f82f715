//! Decodes a table's address into products of its digits' qubits.
//!
//! A digit has one qubit for each of its values but 0. Any function of some digits is then an XOR of
//! products that take at most one qubit from each: its algebraic normal form.

use super::axis::{Merge, Pair, register_radices};
use super::cost::TableCost;
use super::parities::subset_parities;
use super::plan::{LookupPlan, PhaseTable};
use crate::circuit::gates::{Gate, Op, Qubit};
use crate::model::encoding::{Encoding, Registers};
use crate::model::problem::VariableId;
use rustc_hash::FxHashMap;

type Digit = Vec<Qubit>;

/// Turns a function's values, the first digit running fastest, into its normal form.
pub(super) fn to_normal_form(words: &mut [u64], radices: &[usize]) {
    let mut stride = 1;
    for radix in radices {
        for slab in words.chunks_exact_mut(stride * radix) {
            let (at_zero, others) = slab.split_at_mut(stride);
            others.chunks_exact_mut(stride).for_each(|line| {
                line.iter_mut()
                    .zip(&*at_zero)
                    .for_each(|(w, zero)| *w ^= zero)
            });
        }
        stride *= radix;
    }
}

pub(super) struct Address {
    /// Computes the products.
    pub(super) circuit: Vec<Op>,
    /// The products of each half, without the constant 1 that comes first.
    pub(super) small: Vec<Qubit>,
    pub(super) large: Vec<Qubit>,
    /// The parities of the groups of the large half's products. It is empty if they are not grouped.
    pub(super) subset_parities: Vec<Vec<Qubit>>,
    pub(super) radices: Vec<usize>,
    pub(super) small_digits: u128,
    pub(super) first_free: Qubit,
}

impl Address {
    fn allocate(&mut self) -> Qubit {
        self.first_free.0 += 1;
        Qubit(self.first_free.0 - 1)
    }

    /// Every product but the constant, the first digit running fastest.
    fn products<'a>(&mut self, digits: impl Iterator<Item = &'a Digit>) -> Vec<Qubit> {
        let mut products = Vec::new();
        for digit in digits {
            let earlier = products.len();
            for &qubit in digit {
                products.push(qubit);
                for index in 0..earlier {
                    let and = self.allocate();
                    self.circuit.push(Op::And([products[index], qubit, and]));
                    products.push(and);
                }
            }
        }
        products
    }
}

/// How the classes of one kind of merge are made from a pair of registers.
pub(super) struct Classes {
    /// A pair of grid indices in each class.
    pub(super) members: Vec<[usize; 2]>,
    /// For each class but 0, the products that its qubit is the XOR of. Product 0 is the constant.
    parities: Vec<Vec<usize>>,
}

impl Classes {
    fn new(merge: Merge, encoding: Encoding, r: usize) -> Self {
        let class_of: Vec<_> = (0..r * r)
            .map(|pair| merge.class(r, pair % r, pair / r))
            .collect();
        let mut members = vec![[0; 2]; merge.classes(r)];
        class_of
            .iter()
            .enumerate()
            .for_each(|(pair, &class)| members[class] = [pair % r, pair / r]);
        let parity = |class: usize| {
            let mut words: Vec<u64> = class_of
                .iter()
                .map(|&own| u64::from(own == class))
                .collect();
            to_normal_form(&mut words, &register_radices(encoding, r).repeat(2));
            (0..words.len())
                .filter(|&product| words[product] == 1)
                .collect()
        };
        Self {
            parities: (1..members.len()).map(parity).collect(),
            members,
        }
    }
}

pub(super) struct AddressDecoder {
    registers: Registers,
    /// The classes of each merge that a table uses, by its kind and its variables' points.
    classes: FxHashMap<(Merge, usize), Classes>,
}

impl AddressDecoder {
    pub(super) fn new(plan: &LookupPlan) -> Self {
        let mut classes = FxHashMap::default();
        for pair in plan.tables.iter().flat_map(|table| &table.pairs) {
            classes
                .entry((pair.merge, pair.points))
                .or_insert_with(|| Classes::new(pair.merge, plan.registers.encoding, pair.points));
        }
        Self {
            registers: plan.registers.clone(),
            classes,
        }
    }

    pub(super) fn classes(&self, pair: &Pair) -> &Classes {
        &self.classes[&(pair.merge, pair.points)]
    }

    fn digits(&self, variable: VariableId) -> Vec<Digit> {
        let register = self.registers.register(variable);
        match self.registers.encoding {
            Encoding::OneHot => vec![register[1..].to_vec()],
            Encoding::Binary => register.into_iter().map(|qubit| vec![qubit]).collect(),
        }
    }

    pub(super) fn address(
        &self,
        table: &PhaseTable,
        cost: &TableCost,
        first_free: Qubit,
    ) -> Address {
        let small_digits = cost.small_digits;
        let mut address = Address {
            circuit: Vec::new(),
            small: Vec::new(),
            large: Vec::new(),
            subset_parities: Vec::new(),
            radices: Vec::new(),
            small_digits,
            first_free,
        };
        let mut digits: Vec<Digit> = table
            .whole()
            .flat_map(|variable| self.digits(variable))
            .collect();
        for pair in &table.pairs {
            let products = address.products(
                pair.variables
                    .map(|variable| self.digits(variable))
                    .iter()
                    .flatten(),
            );
            let indicator = |parity: &Vec<usize>| {
                let qubit = address.allocate();
                address
                    .circuit
                    .extend(parity.iter().map(|&product| match product {
                        0 => Op::Gate(Gate::X, qubit),
                        _ => Op::Cx(products[product - 1], qubit),
                    }));
                qubit
            };
            digits.push(self.classes(pair).parities.iter().map(indicator).collect());
        }
        let half = |small: u128| {
            digits
                .iter()
                .enumerate()
                .filter(move |(k, _)| small_digits >> k & 1 == small)
                .map(|d| d.1)
        };
        address.small = address.products(half(1));
        address.large = address.products(half(0));
        if cost.group_size > 1 {
            address.subset_parities = subset_parities(
                &address.large,
                cost.group_size,
                &mut address.first_free,
                &mut address.circuit,
            );
        }
        address.radices = digits.iter().map(|digit| digit.len() + 1).collect();
        address
    }
}
