//! The coefficients of F's Z strings, block by block.
//!
//! A product of one-variable functions gives a block the outer product of those functions' string
//! coefficients, times the constant parts of the functions outside the block.

use super::sets::{listable_supports, map_coupled_sets};
use super::{Basis, Dropped, Registers, Sampled, in_batches};
use crate::model::problem::{PenalisedProblem, VariableId, VariableSet};
use crate::support::error::Result;
use crate::support::qubit::Qubit;
use crate::support::vector::{prefetch, prefetch_all, vectorised};
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::slice::from_ref;

const MOST_REMEMBERED: usize = 1 << 16;

/// One coupled set. Its strings act on every one of its registers.
pub(crate) struct Block {
    pub(crate) variables: VariableSet,
    summands: SmallVec<[u32; 4]>,
}

/// A number, with the sum of the magnitudes that were added to make it.
type Tracked<T> = (T, f64);

/// An outer product of factors: its real parts, its imaginary parts and its magnitudes, each in a row for vector code.
#[derive(Default)]
struct Product(Vec<f64>);

impl Product {
    #[inline(always)]
    fn parts(&mut self, length: usize) -> [&mut [f64]; 3] {
        if self.0.len() < 3 * length {
            self.0.resize(3 * length, 0.0);
        }
        let (re, rest) = self.0.split_at_mut(length);
        let (im, rest) = rest.split_at_mut(length);
        [re, im, &mut rest[..length]]
    }
}

/// The working memory for one block's coefficients.
#[derive(Default)]
struct Scratch {
    magnitudes: Vec<f64>,
    products: [Product; 2],
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(crate) struct Hamiltonian<'a> {
    problem: &'a PenalisedProblem,
    pub(crate) registers: Registers,
    pub(crate) basis: Basis,
    /// The basis's rows, for each number of points that a register has.
    rows: FxHashMap<usize, Vec<Vec<(usize, f64)>>>,
    sampled: Sampled,
    /// For each distinct factor, its constant part and then its strings' coefficients.
    spectra: Vec<Vec<Tracked<Complex64>>>,
    pub(crate) blocks: Vec<Block>,
    /// These stand in for the blocks' own coefficients. The empty set has the constant.
    pub(super) remembered: FxHashMap<VariableSet, Vec<f64>>,
    /// What is left out, if this is some F' and not F.
    pub(crate) dropped: Option<Dropped>,
}

impl<'a> Hamiltonian<'a> {
    pub(crate) fn new(
        problem: &'a PenalisedProblem,
        registers: &Registers,
        basis: Basis,
    ) -> Result<Self> {
        let sampled = Sampled::new(problem.summands(), registers)?;
        let rows: FxHashMap<_, _> = registers
            .by_size()
            .into_keys()
            .map(|points| (points, basis.rows(points)))
            .collect();
        let spectrum = |values: &Vec<Complex64>| {
            let add = |(sum, magnitude): Tracked<Complex64>, &(k, weight): &(usize, f64)| {
                (
                    sum + weight * values[k],
                    magnitude + weight.abs() * values[k].norm(),
                )
            };
            rows[&values.len()]
                .iter()
                .map(|row| row.iter().fold(Default::default(), add))
                .collect()
        };
        let spectra = sampled.factors.iter().map(spectrum).collect();
        let block = |set: &VariableSet, summands: &[u32]| Block {
            variables: VariableSet::from_slice(set),
            summands: SmallVec::from_slice(summands),
        };
        let blocks =
            map_coupled_sets(&listable_supports(problem), problem.variables.len(), block).collect();
        Ok(Self {
            problem,
            registers: registers.clone(),
            basis,
            rows,
            sampled,
            spectra,
            blocks,
            remembered: FxHashMap::default(),
            dropped: None,
        })
    }

    /// The strings of one register.
    pub(crate) fn radix(&self, variable: VariableId) -> usize {
        self.basis.strings(self.registers.points_of(variable))
    }

    pub(crate) fn size(&self, block: &Block) -> usize {
        block
            .variables
            .iter()
            .fold(1, |size: usize, &id| size.saturating_mul(self.radix(id)))
    }

    /// The strings of all blocks, zero or not.
    pub(crate) fn entries(&self) -> usize {
        self.blocks.iter().map(|block| self.size(block)).sum()
    }

    /// The coefficient of the identity.
    pub(crate) fn constant(&self) -> f64 {
        let summands = (0..self.problem.potential.supports().count() as u32).collect();
        self.coefficients(&Block {
            variables: VariableSet::new(),
            summands,
        })[0]
    }

    /// Each block with its coefficients, computed ahead on every thread.
    pub(crate) fn stream<'b>(
        &self,
        blocks: impl Iterator<Item = &'b Block>,
    ) -> impl Iterator<Item = (&'b Block, Vec<f64>)> {
        in_batches(
            blocks,
            |block| self.size(block),
            |block| self.coefficients(block),
        )
    }

    /// Whether all of its coefficients are few enough to keep.
    pub(crate) fn is_small(&self) -> bool {
        self.entries() <= MOST_REMEMBERED
    }

    /// Keeps the coefficients if they are few, for a run that needs them in every step.
    pub(crate) fn remember_if_small(&mut self) {
        if self.is_small() && self.remembered.is_empty() {
            self.remembered = self
                .stream(self.blocks.iter())
                .map(|(block, all)| (block.variables.clone(), all))
                .collect();
        }
    }

    /// Fetches into the cache what these blocks' coefficients will read. It lies far apart in memory, behind a chain of
    /// pointers, so each link of the chain is fetched for all the blocks before the next is followed.
    pub(crate) fn expect<'b>(&self, blocks: impl Iterator<Item = &'b Block> + Clone) {
        blocks
            .clone()
            .for_each(|block| prefetch_all(from_ref(block)));
        let terms = blocks
            .flat_map(|block| &block.summands)
            .filter_map(|&summand| {
                let term = self.problem.potential.terms.get(summand as usize)?;
                Some((term, &self.sampled.term_factors[summand as usize]))
            });
        terms.clone().for_each(|(term, places)| {
            prefetch_all(from_ref(term));
            prefetch(places);
        });
        let mut spectra = SmallVec::<[_; 256]>::new();
        terms.for_each(|(term, places)| {
            prefetch_all(&term.factors);
            for spectrum in places.iter().map(|&place| &self.spectra[place as usize]) {
                prefetch(spectrum);
                spectra.push(spectrum);
            }
        });
        spectra.iter().for_each(|spectrum| prefetch_all(spectrum));
    }

    /// One for each choice of a string in every register, the last register running fastest. Those
    /// that are zero to rounding are exactly 0.
    pub(crate) fn coefficients(&self, block: &Block) -> Vec<f64> {
        let mut coefficients = Vec::new();
        self.write_coefficients(block, &mut coefficients);
        coefficients
    }

    /// As `coefficients`, in a list that serves many blocks.
    pub(crate) fn write_coefficients(&self, block: &Block, sums: &mut Vec<f64>) {
        if let Some(remembered) = self.remembered.get(&block.variables) {
            return sums.clone_from(remembered);
        }
        let size = self.size(block);
        sums.clear();
        sums.resize(size, 0.0);
        let mut work = |scratch: &mut Scratch| {
            scratch.magnitudes.clear();
            scratch.magnitudes.resize(size, 0.0);
            vectorised(
                #[inline(always)]
                || self.add_summands(block, sums, scratch),
            );
        };
        match size <= MOST_REMEMBERED {
            true => SCRATCH.with_borrow_mut(work),
            false => work(&mut Scratch::default()),
        }
    }

    #[inline(always)]
    fn add_summands(&self, block: &Block, sums: &mut [f64], scratch: &mut Scratch) {
        for summand in block.summands.iter().map(|&summand| summand as usize) {
            match summand.checked_sub(self.problem.potential.terms.len()) {
                None => self.add_term(summand, &block.variables, sums, scratch),
                Some(table) => {
                    self.add_table(table, &block.variables, sums, &mut scratch.magnitudes)
                }
            }
        }
        let share = self.basis.rounding_share();
        for (sum, magnitude) in sums.iter_mut().zip(&scratch.magnitudes) {
            *sum = if sum.abs() <= share * magnitude {
                0.0
            } else {
                *sum
            };
        }
    }

    #[inline(always)]
    fn add_term(&self, index: usize, set: &[VariableId], sums: &mut [f64], scratch: &mut Scratch) {
        let term = &self.problem.potential.terms[index];
        let mut inside = SmallVec::<[&[Tracked<Complex64>]; 6]>::new();
        let mut scale = (term.coefficient, term.magnitude);
        for (factor, &place) in term.factors.iter().zip(&self.sampled.term_factors[index]) {
            let spectrum = &self.spectra[place as usize];
            if set.contains(&factor.variable) {
                inside.push(&spectrum[1..]);
            } else {
                scale = (scale.0 * spectrum[0].0, scale.1 * spectrum[0].1);
            }
        }
        // The first register's factor goes straight into the sums, where only real parts matter.
        let (first, others) = inside
            .split_first()
            .map_or((&[(Complex64::ONE, 1.0)][..], &[][..]), |(a, b)| (*a, b));
        let Scratch {
            magnitudes,
            products: [product, next],
        } = scratch;
        let (mut product, mut next, mut length) = (product, next, 1);
        let [re, im, size] = product.parts(1);
        (re[0], im[0], size[0]) = (scale.0.re, scale.0.im, scale.1);
        for strings in others.iter().rev() {
            let [re, im, size] = product.parts(length);
            let [next_re, next_im, next_size] = next.parts(length * strings.len());
            for (string, &(factor, factor_size)) in strings.iter().enumerate() {
                let row = string * length..(string + 1) * length;
                let rows = (
                    &mut next_re[row.clone()],
                    &mut next_im[row.clone()],
                    &mut next_size[row],
                );
                for k in 0..length {
                    rows.0[k] = re[k] * factor.re - im[k] * factor.im;
                    rows.1[k] = re[k] * factor.im + im[k] * factor.re;
                    rows.2[k] = size[k] * factor_size;
                }
            }
            (product, next, length) = (next, product, length * strings.len());
        }
        let [re, im, size] = product.parts(length);
        for (string, &(factor, factor_size)) in first.iter().enumerate() {
            let row = string * length..(string + 1) * length;
            let (sums, magnitudes) = (&mut sums[row.clone()], &mut magnitudes[row]);
            for k in 0..length {
                sums[k] += factor.re * re[k] - factor.im * im[k];
                magnitudes[k] += factor_size * size[k];
            }
        }
    }

    /// Transforms the table one variable at a time: to strings inside the set, to the constant outside.
    #[inline(never)]
    fn add_table(
        &self,
        index: usize,
        set: &[VariableId],
        sums: &mut [f64],
        magnitudes: &mut [f64],
    ) {
        let mut values: Vec<Tracked<f64>> = self.sampled.tables[index]
            .iter()
            .map(|&v| (v, v.abs()))
            .collect();
        let mut stride = values.len();
        for variable in &self.problem.potential.tables[index].variables {
            let resolution = self.registers.points_of(*variable);
            stride /= resolution;
            let rows = if set.contains(variable) {
                &self.rows[&resolution][1..]
            } else {
                &self.rows[&resolution][..1]
            };
            let mut next = vec![(0.0, 0.0); values.len() / resolution * rows.len()];
            let sources = values
                .chunks_exact(resolution * stride)
                .flat_map(|slab| rows.iter().map(move |row| (slab, row)));
            for (line, (slab, row)) in next.chunks_exact_mut(stride).zip(sources) {
                for &(k, weight) in row {
                    for (total, value) in line.iter_mut().zip(&slab[k * stride..]) {
                        *total = (total.0 + weight * value.0, total.1 + weight.abs() * value.1);
                    }
                }
            }
            values = next;
        }
        for ((sum, magnitude), value) in sums.iter_mut().zip(magnitudes).zip(values) {
            *sum += value.0;
            *magnitude += value.1;
        }
    }

    /// Visits a block's strings that are not zero, each as its qubits in rising order.
    #[inline(always)]
    pub(crate) fn for_each_string(
        &self,
        block: &Block,
        coefficients: &[f64],
        mut visit: impl FnMut(&[Qubit], f64),
    ) {
        let Some((&last, others)) = block.variables.split_last() else {
            return;
        };
        let mut qubits = Vec::new();
        let mut strings = SmallVec::<[usize; 6]>::from_elem(0, others.len());
        for row in coefficients.chunks_exact(self.radix(last)) {
            qubits.clear();
            for (&variable, &string) in others.iter().zip(&strings) {
                self.basis.for_each_offset(string, |offset| {
                    qubits.push(self.registers.qubit(variable, offset))
                });
            }
            let shared = qubits.len();
            for (string, &coefficient) in row.iter().enumerate().filter(|(_, c)| **c != 0.0) {
                qubits.truncate(shared);
                self.basis.for_each_offset(string, |offset| {
                    qubits.push(self.registers.qubit(last, offset))
                });
                visit(&qubits, coefficient);
            }
            for (string, &variable) in strings.iter_mut().zip(others).rev() {
                *string = if *string + 1 == self.radix(variable) {
                    0
                } else {
                    *string + 1
                };
                if *string != 0 {
                    break;
                }
            }
        }
    }
}
