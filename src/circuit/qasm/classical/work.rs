//! The work register, which holds the values that depend on a measurement and have no bit of the file's own.
//!
//! It comes after all the file's registers. Their size is not known until the file's end, so a file
//! that needs a work bit is first rehearsed: it is read once, and its instructions are thrown away.

use super::Truth;
use crate::circuit::gates::Bit;
use crate::circuit::qasm::wires::Wires;
use rustc_hash::{FxHashMap, FxHashSet};

/// What a rehearsal finds.
#[derive(Debug, Default)]
pub(crate) struct WorkPlan {
    /// The bits of the file's own registers.
    pub(crate) own_bits: usize,
    /// The numbers of those measurements into a bit of their own condition, after which the condition is still needed.
    pub(crate) needed_copies: FxHashSet<usize>,
}

#[derive(Default)]
pub(crate) struct Work {
    /// What has been found so far, if this reading is the rehearsal.
    pub(crate) rehearsal: Option<WorkPlan>,
    pub(crate) size: usize,
    /// The number after that of the last work bit.
    pub(crate) end: usize,
    /// The work bits that are written only once.
    pub(crate) constant_bits: FxHashSet<Bit>,
    /// The bits that were last given a constant.
    pub(crate) known: FxHashMap<Bit, bool>,
    /// How many measurements have overwritten a bit of their own condition.
    pub(crate) overwritten_conditions: usize,
}

impl Work {
    pub(crate) fn rehearsing() -> Self {
        Self {
            rehearsal: Some(WorkPlan::default()),
            ..Self::default()
        }
    }

    pub(crate) fn reading(&self, bit: Bit) -> Truth {
        let known = self.known.get(&bit);
        known.map_or_else(|| Truth::is_set(bit), |&value| Truth::Known(value))
    }

    pub(crate) fn knows_any_of(&self, wires: &Wires) -> bool {
        !self.known.is_empty() && wires.all().any(|wire| self.known.contains_key(&Bit(wire)))
    }

    pub(crate) fn note(&mut self, bit: Bit, value: bool) {
        self.known.insert(bit, value);
    }

    pub(crate) fn forget(&mut self, bit: Bit) {
        self.known.remove(&bit);
    }

    /// In a loop that repeats at run time, and after it, any bit may have changed.
    pub(crate) fn forget_all(&mut self) {
        self.known.clear();
    }
}
