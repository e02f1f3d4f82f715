//! What a table costs, from its shape alone, and the best place to split its address.

use super::axis::{Merge, register_radices};
use super::parities::{Grouped, LARGEST_GROUP};
use crate::circuit::gates::{Gate, Op, Qubit, Tally};
use crate::circuit::physical::GatePrices;
use crate::model::encoding::Encoding;
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// The CNOTs for each bit in Gidney's adder (arXiv:1709.06648, figure 2).
const ADDER_CNOTS_PER_BIT: u128 = 6;

/// The points of each of a table's axes. Its digits come in this order.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct TableAxes {
    pub(super) whole: SmallVec<[usize; 6]>,
    /// Each merged axis, with the points of each of its two variables.
    pub(super) merged: SmallVec<[(Merge, usize); 2]>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct TableCost {
    pub(super) entries: u128,
    /// The digits in the small half of the address, as bits.
    pub(super) small_digits: u128,
    /// How many of the large half's products share their parities.
    pub(super) group_size: u32,
    pub(super) ands: u128,
    /// The expected price of its ANDs and its CNOTs together.
    pub(super) price: u128,
    pub(super) ancillas: u128,
    /// Upper bounds, for a table whose every bit is set.
    most_cnots: u128,
    most_nots: u128,
}

impl TableCost {
    pub(super) fn new(
        shape: &TableAxes,
        encoding: Encoding,
        bits: usize,
        prices: GatePrices,
    ) -> Self {
        let bits = bits as u128;
        let mut radices: Vec<usize> = shape
            .whole
            .iter()
            .flat_map(|&points| register_radices(encoding, points))
            .collect();
        let (mut ands, mut indicators, mut address_cnots) = (0, 0, 0);
        for &(merge, points) in &shape.merged {
            let (pairs, classes) = ((points as u128).pow(2), merge.classes(points));
            let qubits: usize = register_radices(encoding, points)
                .iter()
                .map(|radix| radix - 1)
                .sum();
            radices.push(classes);
            ands += pairs - 1 - 2 * qubits as u128;
            indicators += classes as u128 - 1;
            // Each indicator gathers up to r^2 products, and is computed and then uncomputed.
            address_cnots += 2 * (classes as u128 - 1) * pairs;
        }

        let mut halves = BTreeMap::from([(1u128, 0u128)]);
        for (digit, &radix) in radices.iter().enumerate() {
            for (size, digits) in halves.clone() {
                halves
                    .entry(size * radix as u128)
                    .or_insert(digits | 1 << digit);
            }
        }
        let entries: u128 = radices.iter().map(|&radix| radix as u128).product();
        // Of a half's products, the constant and the single qubits are free.
        let free = 2 + radices.iter().map(|&radix| radix as u128 - 1).sum::<u128>();
        let lookup_ands = |small: u128| small + entries / small - free + (small - 1) * bits;
        let grouped = |small: u128, size| Grouped {
            products: entries / small - 1,
            size,
        };
        // Each row's parities are loaded and cleared again.
        let lookup_price = |small: u128, size| {
            lookup_ands(small) * prices.and + grouped(small, size).price(2 * small, bits, prices)
        };
        let sizes = 1..=if prices.cnot > 0 { LARGEST_GROUP } else { 1 };
        let (small, small_digits, group_size) = halves
            .into_iter()
            .flat_map(|(small, digits)| sizes.clone().map(move |size| (small, digits, size)))
            .min_by_key(|&(small, _, size)| lookup_price(small, size))
            .unwrap_or((1, 0, 1));
        let other_price = (ands + bits - 1) * prices.and;
        ands += lookup_ands(small) + bits - 1;
        let groups = grouped(small, group_size);
        // For each bit of the phase: each row's parity, and the sum of the rows, both undone again.
        let table_cnots = 2 * small * (groups.groups() + 1) + 2 * small;
        Self {
            entries,
            small_digits,
            group_size,
            ands,
            price: other_price + lookup_price(small, group_size),
            ancillas: ands + indicators + bits + groups.ancillas(),
            most_cnots: address_cnots
                + 2 * groups.filling_cnots()
                + bits * (table_cnots + ADDER_CNOTS_PER_BIT),
            most_nots: 2 * indicators + 2 * bits * small,
        }
    }

    pub(super) fn bound(&self) -> Tally {
        let qubits = [0, 1, 2].map(Qubit);
        Tally::of([Op::And(qubits), Op::Unand(qubits)]) * self.ands
            + Tally::of([Op::Cx(qubits[0], qubits[1])]) * self.most_cnots
            + Tally::of([Op::Gate(Gate::X, qubits[0])]) * self.most_nots
    }
}
