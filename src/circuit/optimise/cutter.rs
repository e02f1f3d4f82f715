//! Cuts a stream into stretches, and passes each on once it is optimised.

use super::general::GeneralGates;
use super::overview::weight;
use super::search::{self, Settings};
use crate::circuit::gates::{Op, Sink};
use crate::support::error::Result;
use rayon::prelude::*;

/// The weight of the longest stretch. Nothing is merged across the end of one.
pub(super) const STRETCH: usize = 1 << 18;

pub(super) struct Cutter<'a> {
    settings: Settings,
    general_gates: Option<GeneralGates>,
    stretches: Vec<Vec<Op>>,
    /// The weight of the last stretch, which is being filled.
    weight: usize,
    /// Whether the stream is within a conditional.
    is_inside: bool,
    spent: f64,
    next: &'a mut dyn Sink,
}

impl<'a> Cutter<'a> {
    /// Bounds the memory, however many threads there are.
    const MOST_AT_ONCE: usize = 4;

    pub(super) fn new(
        settings: Settings,
        general_gates: Option<GeneralGates>,
        next: &'a mut dyn Sink,
    ) -> Self {
        Self {
            settings,
            general_gates,
            stretches: vec![Vec::new()],
            weight: 0,
            is_inside: false,
            spent: 0.0,
            next,
        }
    }

    /// Passes on the last stretches, and returns the error that all of them have made.
    pub(super) fn close(mut self) -> Result<f64> {
        self.release();
        self.status().map(|()| self.spent)
    }

    fn release(&mut self) {
        let settings = self.settings;
        let stretches = std::mem::take(&mut self.stretches)
            .into_par_iter()
            .with_max_len(1);
        for (mut ops, spent) in stretches
            .map(|ops| search::optimised(ops, settings))
            .collect::<Vec<_>>()
        {
            self.spent += spent
                + self
                    .general_gates
                    .as_mut()
                    .map_or(0.0, |own| own.approximate(&mut ops));
            ops.into_iter().for_each(|op| self.next.push(op));
        }
    }
}

impl Sink for Cutter<'_> {
    fn push(&mut self, op: Op) {
        if let Some(stretch) = self.stretches.last_mut().filter(|_| weight(op) > 0) {
            stretch.push(op);
        }
        self.weight += weight(op);
        self.is_inside =
            matches!(op, Op::Clause(_) | Op::If(_)) || (self.is_inside && !op.is_classical());
        let may_cut = !self.is_inside && !matches!(op, Op::Barrier { last: false, .. });
        if may_cut && (self.weight > STRETCH || op == Op::Checkpoint || op.bounds_a_loop()) {
            self.weight = 0;
            if self.stretches.len() >= Self::MOST_AT_ONCE {
                self.release();
            }
            self.stretches.push(Vec::new());
        }
    }

    fn status(&mut self) -> Result<()> {
        self.next.status()
    }
}
