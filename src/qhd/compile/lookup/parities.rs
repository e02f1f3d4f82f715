//! Shares CNOTs among the parities of a table's products, by the method of four Russians (Arlazarov et al., 1970).
//!
//! The products are taken in groups of k, and the XOR of each subset of a group is written to an ancilla once. Any parity of
//! the products then takes one CNOT from each group, where it took one from half of the products.

use crate::circuit::gates::{Op, Qubit};
use crate::circuit::physical::GatePrices;

/// A larger group has more subsets than a table has parities to share them.
pub(super) const LARGEST_GROUP: u32 = 6;

/// What the parities of so many products take, in groups of one size.
#[derive(Debug, Clone, Copy)]
pub(super) struct Grouped {
    pub(super) products: u128,
    pub(super) size: u32,
}

impl Grouped {
    /// The sum of a figure over the groups, of which the last may be short.
    fn sum(self, of_a_group: impl Fn(u32) -> u128) -> u128 {
        let size = u128::from(self.size);
        self.products / size * of_a_group(self.size) + of_a_group((self.products % size) as u32)
    }

    pub(super) fn groups(self) -> u128 {
        self.products.div_ceil(self.size.into())
    }

    /// The subsets of two products or more.
    pub(super) fn ancillas(self) -> u128 {
        self.sum(|size| (1 << size) - 1 - u128::from(size))
    }

    /// The CNOTs that fill the ancillas. Each product fans out to the subsets that hold it.
    pub(super) fn filling_cnots(self) -> u128 {
        self.sum(|size| u128::from(size) * ((1u128 << size) / 2).saturating_sub(1))
    }

    /// The expected price of loading so many random words of these bits, and of filling and clearing the ancillas.
    pub(super) fn price(self, words: u128, bits: u128, prices: GatePrices) -> u128 {
        // In parts of `2^-LARGEST_GROUP`: a group needs no CNOT only if the parity holds none of its products.
        let cnots_of_a_parity =
            self.sum(|size| (1 << LARGEST_GROUP) - (1 << (LARGEST_GROUP - size)));
        let cnots =
            ((words * bits * cnots_of_a_parity) >> LARGEST_GROUP) + 2 * self.filling_cnots();
        let fans = match self.size {
            1 => words * self.products * prices.fan_out,
            _ => words * bits * prices.fan_in + 2 * self.products * prices.fan_out,
        };
        cnots * prices.cnot + fans
    }
}

/// For each group, the qubit that holds the XOR of each of its subsets but the empty one, by the subset's bits less one.
pub(super) fn subset_parities(
    products: &[Qubit],
    size: u32,
    first_free: &mut Qubit,
    circuit: &mut Vec<Op>,
) -> Vec<Vec<Qubit>> {
    let of_a_group = |group: &[Qubit]| {
        let qubit_of = |subset: usize| match subset.is_power_of_two() {
            true => group[subset.trailing_zeros() as usize],
            false => std::mem::replace(first_free, Qubit(first_free.0 + 1)),
        };
        let qubits: Vec<Qubit> = (1..1 << group.len()).map(qubit_of).collect();
        for (place, &product) in group.iter().enumerate() {
            let holders = (1usize..)
                .zip(&qubits)
                .filter(|(subset, _)| subset >> place & 1 == 1 && !subset.is_power_of_two());
            circuit.extend(holders.map(|(_, &qubit)| Op::Cx(product, qubit)));
        }
        qubits
    };
    products.chunks(size as usize).map(of_a_group).collect()
}
