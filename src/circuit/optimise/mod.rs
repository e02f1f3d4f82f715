//! Makes any circuit cheaper for a target, up to its global phase.
//!
//! The circuit streams through in long stretches, each of which is optimised in memory on a thread of
//! its own. `search` tries the passes on a stretch and keeps what gains: `cancel` for gates that meet,
//! `fold` for rotations about the same axis, `runs` and `blocks` for one and two qubits, and `network` for
//! the CNOTs between rotations. For Clifford+T, `general` then makes each general one-qubit gate cheaper.

mod accuracy;
mod ands;
mod blocks;
mod cancel;
mod cutter;
mod fold;
mod general;
mod kak;
mod network;
mod overview;
mod runs;
mod search;
mod stretch;
mod swaps;
mod tableau;
#[cfg(test)]
mod tests;

pub(crate) use overview::Overview;

use crate::circuit::gates::{GateSource, Op, Shape, Sink, Tally};
use crate::circuit::synthesis::{Added, LARGEST_EPSILON, Synthesis, Synthesiser};
use crate::circuit::target::{Goal, Lowering, Target};
use crate::support::error::Result;
use crate::support::random::stream;
use accuracy::widest_epsilon;
use ands::AndFinder;
use cutter::{Cutter, STRETCH};
use general::GeneralGates;
use search::Settings;

/// What an exact target may lose in one rotation, unless it is given an accuracy.
const EXACT_SHARE: f64 = 1e-12;

/// A circuit, and what may be done to it.
#[derive(Clone, Copy)]
pub(crate) struct Original<'a> {
    pub(crate) source: &'a dyn GateSource,
    pub(crate) shape: &'a Shape,
    pub(crate) overview: &'a Overview,
    /// The error allowed for the whole circuit. `None` keeps it exact.
    pub(crate) accuracy: Option<f64>,
    /// Whether a Toffoli's target may be taken to start in 0.
    pub(crate) starts_in_zero: bool,
    pub(crate) synthesiser: Synthesiser,
    /// Whether it is for a chip with a coupling graph, where only two-qubit gates matter. No pass makes a gate on a new pair of qubits.
    pub(crate) is_for_a_chip: bool,
}

/// The cheaper circuit. A long one is optimised again each time it is played.
pub(crate) struct Optimised<'a> {
    original: Original<'a>,
    settings: Settings,
    held: Option<Vec<Op>>,
    pub(crate) lowering: Lowering,
}

impl<'a> Optimised<'a> {
    pub(crate) fn new(original: Original<'a>, target: Target) -> Result<Self> {
        let tally = original.overview.tally;
        let share = original.accuracy.map_or(EXACT_SHARE, |accuracy| {
            accuracy / tally.rotations.max(1) as f64
        });
        let plain = Lowering::new(target, share, tally)?.by(original.synthesiser);
        let is_short = original.overview.weight <= STRETCH;
        let mut optimised = Self {
            settings: Settings {
                goal: match target.gate_set().goal {
                    Goal::Cnots if original.is_for_a_chip => Goal::CnotsAlone,
                    goal => goal,
                },
                share: share.min(LARGEST_EPSILON),
                is_thorough: is_short,
                may_join_any_qubits: !original.is_for_a_chip,
                synthesis: original.synthesiser.synthesis,
            },
            original,
            held: None,
            lowering: plain,
        };
        if is_short {
            optimised.hold_the_better(plain)?;
        } else if optimised.finds_ands() {
            let mut found = Tally::default();
            optimised.play_with_ands(&mut found)?;
            optimised.lowering = Lowering::new(target, share, found)?.by(plain.synthesiser);
        }
        Ok(optimised)
    }

    fn finds_ands(&self) -> bool {
        let Original {
            overview,
            starts_in_zero,
            ..
        } = self.original;
        overview.tally.toffoli > 0
            && (starts_in_zero || overview.has_reset || overview.has_checkpoint)
    }

    fn play_with_ands(&self, sink: &mut dyn Sink) -> Result<()> {
        let Original {
            source,
            shape,
            starts_in_zero,
            ..
        } = self.original;
        match self.finds_ands() {
            true => source.play(&mut AndFinder::new(shape.qubits, starts_in_zero, sink)),
            false => source.play(sink),
        }
    }

    /// Plays the optimised stretches, and returns the error that they make.
    fn play_stretches(
        &self,
        general_gates: Option<GeneralGates>,
        sink: &mut dyn Sink,
    ) -> Result<f64> {
        let mut cutter = Cutter::new(self.settings, general_gates, sink);
        self.play_with_ands(&mut cutter)?;
        cutter.close()
    }

    /// With this error for each, if the target is Clifford+T.
    fn general_gates(&self, epsilon: f64) -> Option<GeneralGates> {
        let Synthesiser { synthesis, seed } = self.original.synthesiser;
        (self.settings.goal == Goal::TGates).then(|| GeneralGates {
            qubits: self.original.shape.qubits,
            epsilon: epsilon.min(LARGEST_EPSILON),
            synthesis,
            random: stream(seed, "magnitude", 0),
        })
    }

    /// Prices both circuits, since what a rotation costs depends on its very angle.
    fn hold_the_better(&mut self, plain: Lowering) -> Result<()> {
        let mut ops = Vec::new();
        let mut left =
            self.original.accuracy.unwrap_or(0.0) - self.play_stretches(None, &mut ops)?;
        let rotations = Tally::of(ops.iter().copied()).rotations;
        let mut epsilon = plain.epsilon;
        if let Some(mut general_gates) =
            self.general_gates((left / rotations.max(1) as f64).max(epsilon))
        {
            left -= general_gates.approximate(&mut ops);
            epsilon = widest_epsilon(&ops, left, epsilon, self.settings.synthesis)?;
        }
        let lowering = Lowering::new(plain.target, epsilon, Tally::of(ops.iter().copied()))?
            .by(plain.synthesiser);
        let mut unchanged = Vec::new();
        self.original.source.play(&mut unchanged)?;
        // Synthesis takes long, and half the rotations cannot cost more than all of them.
        let before = self.original.overview.tally;
        let is_surely_better =
            plain.target.is_synthesised() && before.rotations > 2 * rotations + 20;
        (self.held, self.lowering) = match is_surely_better
            || self.price(&ops, lowering)? <= self.price(&unchanged, plain)?
        {
            true => (Some(ops), lowering),
            false => (Some(unchanged), plain),
        };
        Ok(())
    }

    /// The target's counts, with the one that matters most first.
    fn price(&self, ops: &Vec<Op>, lowering: Lowering) -> Result<[u128; 3]> {
        if lowering.target.is_synthesised() {
            let own = Tally::of(ops.iter().copied());
            let added = Added::to(ops, lowering.epsilon, self.settings.synthesis)?;
            return Ok([
                own.t + added.t(),
                own.lowered_two_qubit(),
                own.clifford + added.cliffords(),
            ]);
        }
        let mut lowered = Tally::default();
        lowering.run_into_any(ops, self.original.shape, &mut lowered)?;
        Ok([lowered.two_qubit, lowered.rotations, lowered.single_qubit])
    }
}

impl GateSource for Optimised<'_> {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        match &self.held {
            Some(ops) => ops.play(sink),
            None => self
                .play_stretches(self.general_gates(self.settings.share), sink)
                .map(drop),
        }
    }
}

/// A short circuit of our own with fewer CNOTs or T gates and no more of either, exactly. Or else itself.
pub(crate) fn exactly_improved(ops: Vec<Op>) -> Vec<Op> {
    let settings = Settings {
        goal: Goal::Cnots,
        share: EXACT_SHARE,
        is_thorough: false,
        may_join_any_qubits: false,
        synthesis: Synthesis::Diagonal,
    };
    let (found, spent) = search::optimised(ops.clone(), settings);
    let [before, after] = [&ops, &found].map(|ops| Tally::of(ops.iter().copied()));
    let counts = |tally: Tally| {
        [
            tally.two_qubit,
            tally.rotations,
            tally.t,
            tally.single_qubit,
            tally.clifford,
        ]
    };
    let is_no_worse = counts(after)
        .into_iter()
        .zip(counts(before))
        .all(|(after, before)| after <= before);
    if spent == 0.0 && is_no_worse && after.two_qubit < before.two_qubit {
        found
    } else {
        ops
    }
}
