//! One block's strings in one-hot registers, as the CNOTs and angles that lead from each to the next.
//!
//! The CNOTs depend only on the sizes of the registers, unless a string is missing. So blocks of one shape share them.

use super::gray::GrayCode;
use crate::circuit::gates::Qubit;
use crate::model::encoding::{Block, Hamiltonian};
use crate::support::angle::is_near_an_eighth_turn;
use crate::support::vector::vectorised;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

/// The most strings of all the shared walks together.
const MOST_SHARED_STRINGS: usize = 1 << 22;

/// For each of a block's registers, how many of its qubits are in the accumulator's parity.
type Prefixes = SmallVec<[u32; 6]>;

/// The number of strings of each of a block's registers.
type Radices = SmallVec<[usize; 6]>;

/// A CNOT onto the accumulator, and then a rotation if that has reached a string.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The control's register, as a place among the block's, and its place in that register.
    pub(super) register: u8,
    pub(super) offset: u16,
    pub(super) reaches_string: bool,
}

/// Some strings of a block, in the order of the Gray code.
pub(super) struct Route {
    pub(super) first: Prefixes,
    /// The steps from the first string to the last.
    pub(super) steps: Vec<Step>,
    pub(super) last: Prefixes,
    /// The index of each string among the block's coefficients.
    strings: Vec<u32>,
}

impl Route {
    /// It is `None` if no string is wanted.
    fn through(radices: &[usize], is_wanted: impl Fn(usize) -> bool) -> Option<Self> {
        let mut code = GrayCode::new(radices.iter().copied());
        while !is_wanted(code.index) {
            code.advance().then_some(())?;
        }
        let first: Prefixes = code.digits.iter().map(|&digit| digit as u32 + 1).collect();
        let mut last = first.clone();
        let held = last.as_mut_slice();
        let size = radices.iter().product();
        let (mut steps, mut strings) = (Vec::with_capacity(size), Vec::with_capacity(size));
        strings.push(code.index as u32);
        let mut is_one_move_away = true;
        while let Some(place) = code.advance_digit() {
            if !is_wanted(code.index) {
                is_one_move_away = false;
                continue;
            }
            let moved = if is_one_move_away {
                place..place + 1
            } else {
                0..held.len()
            };
            for place in moved {
                let wanted = code.digits[place] as u32 + 1;
                let before = std::mem::replace(&mut held[place], wanted);
                for offset in before.min(wanted)..before.max(wanted) {
                    steps.push(Step {
                        register: place as u8,
                        offset: offset as u16,
                        reaches_string: false,
                    });
                }
            }
            steps.last_mut().expect("two strings differ").reaches_string = true;
            strings.push(code.index as u32);
            is_one_move_away = true;
        }
        Some(Self {
            first,
            steps,
            last,
            strings,
        })
    }
}

/// A route with its angles. Any thread can work it out ahead, which leaves little to the one that interleaves the lanes.
pub(super) struct Walk {
    /// The first qubit of each of the block's registers.
    pub(super) starts: SmallVec<[Qubit; 6]>,
    /// It is `None` if the block has no string.
    pub(super) route: Option<Arc<Route>>,
    /// The angle of each string in turn. It is `None` if they are only to be counted, and all are generic.
    pub(super) angles: Option<Vec<f64>>,
}

/// Makes the walks of one stage.
pub(super) struct Walker<'a> {
    hamiltonian: &'a Hamiltonian<'a>,
    tau: f64,
    only_counts: bool,
    full_routes: FxHashMap<Radices, Option<Arc<Route>>>,
}

fn radices(block: &Block, hamiltonian: &Hamiltonian) -> Radices {
    block
        .variables
        .iter()
        .map(|&id| hamiltonian.radix(id))
        .collect()
}

impl<'a> Walker<'a> {
    pub(super) fn new(hamiltonian: &'a Hamiltonian<'a>, tau: f64, only_counts: bool) -> Self {
        let (mut full_routes, mut room) = (FxHashMap::default(), MOST_SHARED_STRINGS);
        for block in &hamiltonian.blocks {
            full_routes
                .entry(radices(block, hamiltonian))
                .or_insert_with_key(|radices: &Radices| {
                    room = room.checked_sub(hamiltonian.size(block))?;
                    Route::through(radices, |_| true).map(Arc::new)
                });
        }
        Self {
            hamiltonian,
            tau,
            only_counts,
            full_routes,
        }
    }

    pub(super) fn walks<'b>(&self, blocks: impl Iterator<Item = &'b Block> + Clone) -> Vec<Walk> {
        self.hamiltonian.expect(blocks.clone());
        let mut coefficients = Vec::new();
        let walk = |block| {
            self.hamiltonian
                .write_coefficients(block, &mut coefficients);
            self.walk(block, &coefficients)
        };
        blocks.map(walk).collect()
    }

    fn walk(&self, block: &Block, coefficients: &[f64]) -> Walk {
        // The accumulator starts at 1, which turns the sign.
        let angle = |coefficient: f64| -2.0 * self.tau * coefficient;
        let (mut has_a_zero, mut may_be_special) = (false, false);
        vectorised(
            #[inline(always)]
            || {
                let (mut zeros, mut specials) = (0u64, 0u64);
                for &coefficient in coefficients {
                    zeros += u64::from(coefficient == 0.0);
                    specials += u64::from(
                        (coefficient != 0.0) & is_near_an_eighth_turn(angle(coefficient)),
                    );
                }
                (has_a_zero, may_be_special) = (zeros > 0, specials > 0);
            },
        );
        let radices = radices(block, self.hamiltonian);
        let route = match self.full_routes.get(&radices) {
            Some(Some(full)) if !has_a_zero => Some(full.clone()),
            _ => Route::through(&radices, |string| coefficients[string] != 0.0).map(Arc::new),
        };
        let angles = |route: &Arc<Route>| {
            route
                .strings
                .iter()
                .map(|&string| angle(coefficients[string as usize]))
                .collect()
        };
        Walk {
            starts: block
                .variables
                .iter()
                .map(|&variable| self.hamiltonian.registers.qubit(variable, 0))
                .collect(),
            angles: route
                .as_ref()
                .filter(|_| may_be_special || !self.only_counts)
                .map(angles),
            route,
        }
    }
}
