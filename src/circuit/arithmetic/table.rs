//! Table lookup, with the address split in two (Low, Kliuchnikov and Schaeffer, arXiv:1812.00954).
//!
//! Each bit of a word is an XOR of products of address bits. It is gathered as the XOR, over the low half's products,
//! of an AND with a parity of the high half's products.

use super::{Allocator, ArithmeticCost, Register};
use crate::circuit::gates::{Op, Qubit, Sink};
use crate::support::wide::Word;

#[derive(Debug, Clone, Copy)]
pub(crate) struct TableShape {
    address: Register,
    low_bits: usize,
    /// The bits of all the columns together, and then those of the widest.
    bits: usize,
    widest: usize,
}

/// The ANDs that make every product of so many bits.
fn products_of(bits: usize) -> usize {
    (1 << bits) - bits - 1
}

impl TableShape {
    /// Chooses the split that takes the fewest ANDs, if each decoding of the address serves so many loads.
    pub(crate) fn new(
        address: Register,
        widths: impl Iterator<Item = usize> + Clone,
        loads: u128,
    ) -> Self {
        let (bits, widest) = (widths.clone().sum(), widths.max().unwrap_or(0));
        let split = |low_bits| Self {
            address,
            low_bits,
            bits,
            widest,
        };
        (0..=address.width / 2)
            .map(split)
            .min_by_key(|shape| shape.decoding_cost().ands + loads * shape.loading_cost().ands)
            .unwrap_or(split(0))
    }

    /// The cost of one lookup, which is its own inverse.
    pub(crate) fn cost(self) -> ArithmeticCost {
        self.decoding_cost() + self.loading_cost()
    }

    /// The cost of decoding the address and of undoing that. Its scratch qubits are held in between.
    pub(crate) fn decoding_cost(self) -> ArithmeticCost {
        let scratch = products_of(self.low_bits) + products_of(self.address.width - self.low_bits);
        ArithmeticCost {
            ands: scratch as u128,
            scratch,
            ..ArithmeticCost::default()
        }
    }

    /// The cost of one load of the table. A load is its own inverse.
    pub(crate) fn loading_cost(self) -> ArithmeticCost {
        let bits = self.bits as u128;
        let (low, high) = (
            1u128 << self.low_bits,
            1u128 << (self.address.width - self.low_bits),
        );
        let has_parities = low > 1;
        // Each product of the high half may flip each bit once for each of the low half's, and once to clear the parities.
        let passes = low + u128::from(has_parities);
        ArithmeticCost {
            ands: (low - 1) * bits,
            cnots: (passes * (high - 1) + low - 1) * bits,
            nots: passes * bits,
            scratch: self.decoding_cost().scratch + if has_parities { 2 * self.widest } else { 0 },
        }
    }
}

/// `target ^= words[address]`, for each of some columns.
#[derive(Clone)]
pub(crate) struct Table {
    /// Each half's products but the constant, and the ANDs that make them.
    halves: [Vec<Qubit>; 2],
    decoding: Vec<[Qubit; 3]>,
    /// Each column's register, with its words in algebraic normal form: the bits that each product flips.
    columns: Vec<(Register, Vec<Word>)>,
    /// Where a load's own scratch qubits begin.
    scratch: usize,
}

impl Table {
    /// Each column has a word for every address.
    pub(crate) fn new(
        shape: TableShape,
        mut columns: Vec<(Register, Vec<Word>)>,
        scratch: usize,
    ) -> Self {
        for (_, words) in &mut columns {
            for stride in (0..shape.address.width).map(|bit| 1 << bit) {
                for pair in words.chunks_exact_mut(2 * stride) {
                    let (without, with) = pair.split_at_mut(stride);
                    with.iter_mut()
                        .zip(without)
                        .for_each(|(with, without)| *with ^= *without);
                }
            }
        }
        let mut allocator = Allocator {
            first_free: scratch,
        };
        let mut decoding = Vec::new();
        let halves = [
            shape.address.lowest(shape.low_bits),
            shape.address.from(shape.low_bits),
        ]
        .map(|half| {
            let mut products = Vec::new();
            for qubit in half.qubits() {
                let earlier = products.len();
                products.push(qubit);
                for index in 0..earlier {
                    let and = allocator.take(1).qubit(0);
                    decoding.push([products[index], qubit, and]);
                    products.push(and);
                }
            }
            products
        });
        Self {
            halves,
            decoding,
            columns,
            scratch: allocator.first_free,
        }
    }

    pub(crate) fn emit(&self, sink: &mut impl Sink) {
        self.decode(sink);
        self.load(sink);
        self.undo_decoding(sink);
    }

    pub(crate) fn decode(&self, sink: &mut impl Sink) {
        sink.push_all(self.decoding.iter().copied().map(Op::And));
    }

    pub(crate) fn undo_decoding(&self, sink: &mut impl Sink) {
        sink.push_all(self.decoding.iter().rev().copied().map(Op::Unand));
    }

    /// The first qubit that a decoded address leaves free.
    pub(crate) fn first_free(&self) -> usize {
        self.scratch
    }

    pub(crate) fn load(&self, sink: &mut impl Sink) {
        let low = &self.halves[0];
        for (target, words) in &self.columns {
            let word = |row: usize, column: usize| words[row + (low.len() + 1) * column];
            self.flip_by_products(*target, |column| word(0, column), sink);

            let mut allocator = Allocator {
                first_free: self.scratch,
            };
            let [parities, ands] = [(); 2].map(|()| allocator.take(target.width));
            let held = |row: usize, column| {
                if (1..=low.len()).contains(&row) {
                    word(row, column)
                } else {
                    Word::ZERO
                }
            };
            for (row, &product) in (1..).zip(low) {
                self.flip_by_products(
                    parities,
                    |column| held(row - 1, column) ^ held(row, column),
                    sink,
                );
                for bit in 0..target.width {
                    let and = [product, parities.qubit(bit), ands.qubit(bit)];
                    sink.push(Op::And(and));
                    sink.push(Op::Cx(and[2], target.qubit(bit)));
                    sink.push(Op::Unand(and));
                }
            }
            self.flip_by_products(parities, |column| held(low.len(), column), sink);
        }
    }

    /// XORs a word into the register for each product of the high half that is 1.
    fn flip_by_products(
        &self,
        register: Register,
        word: impl Fn(usize) -> Word,
        sink: &mut impl Sink,
    ) {
        register.flip(word(0), None, sink);
        for (column, &product) in (1..).zip(&self.halves[1]) {
            register.flip(word(column), Some(product), sink);
        }
    }
}
