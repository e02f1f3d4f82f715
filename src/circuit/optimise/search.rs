//! Tries the passes on one stretch, and keeps each result that is cheaper for the goal.

use super::blocks::{self, Rule};
use super::cancel::cancel;
use super::fold::fold;
use super::network::{self, Effort};
use super::runs::{self, hard_gates, shorten_cliffords};
use super::stretch::{Budget, ROUNDING, Stretch, marked, named};
use super::swaps::with_fewer_swaps;
use crate::circuit::gates::{Op, Peephole, Qubit, Sink, Tally, expand_toffoli};
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::Goal;
use crate::support::context::checkpoint;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) goal: Goal,
    /// The error that each of the original's rotations may take.
    pub(super) share: f64,
    /// Whether to repeat the passes for as long as they gain. A long circuit gets each once.
    pub(super) is_thorough: bool,
    /// Whether a pass may make a gate on a pair of qubits that had none.
    pub(super) may_join_any_qubits: bool,
    pub(super) synthesis: Synthesis,
}

#[derive(Clone, Copy)]
struct StretchCost {
    rotations: usize,
    /// T gates, with the rotations at their usual price.
    t: usize,
    two_qubit: usize,
    gates: usize,
}

#[derive(Clone)]
struct Search {
    settings: Settings,
    original: StretchCost,
    best: Stretch,
    least: StretchCost,
}

impl Settings {
    /// A block is decomposed in floating point, so a rotation's share of the error must be well above the rounding.
    fn affords_resynthesis(self) -> bool {
        self.share >= 10.0 * ROUNDING
    }

    fn cost(self, ops: &[Op]) -> StretchCost {
        let t_of_a_rotation = self.synthesis.usual_t_gates(self.share) as usize;
        let [rotations, t] = hard_gates(ops.iter().copied());
        let is_pair = |op: &&Op| matches!(op, Op::Cx(..) | Op::Cz(..) | Op::Rzz(..) | Op::Unand(_));
        StretchCost {
            rotations,
            t: t + t_of_a_rotation * rotations,
            two_qubit: ops.iter().filter(is_pair).count(),
            gates: ops.len(),
        }
    }

    /// Cancels and folds, none of which adds a hard gate.
    fn simplify(self, stretch: &mut Stretch, fuses: bool) {
        checkpoint();
        cancel(stretch, fuses);
        for _ in 0..if self.is_thorough { 8 } else { 1 } {
            if !(fold(stretch) | shorten_cliffords(stretch)) {
                break;
            }
            cancel(stretch, fuses);
        }
    }

    fn resynthesise_network(self, stretch: &mut Stretch) -> bool {
        let effort = if self.is_thorough {
            Effort::THOROUGH
        } else {
            Effort::ONE_SWEEP
        };
        self.may_join_any_qubits
            && network::resynthesise(stretch, &effort, self.goal == Goal::TGates)
    }

    fn fuses(self) -> bool {
        self.goal == Goal::Entanglers
    }
}

impl Search {
    /// True if it is the best so far.
    fn offer(&mut self, stretch: Stretch) -> bool {
        let (cost, original) = (self.settings.cost(&stretch.ops), self.original);
        let rank = |cost: StretchCost| match self.settings.goal {
            Goal::TGates => [cost.t, cost.two_qubit, cost.gates],
            Goal::Cnots | Goal::CnotsAlone | Goal::Entanglers => {
                [cost.two_qubit, cost.t, cost.gates]
            }
        };
        // The rotations that are left keep their shares for their synthesis.
        let shares = |kept: usize| (original.rotations as f64 - kept as f64) * self.settings.share;
        let is_allowed = match self.settings.goal {
            Goal::TGates => {
                cost.two_qubit <= original.two_qubit
                    && stretch.budget.spent <= shares(cost.rotations)
            }
            Goal::Cnots => {
                cost.t <= original.t
                    && cost.rotations <= original.rotations
                    && stretch.budget.spent <= shares(0)
            }
            Goal::CnotsAlone | Goal::Entanglers => stretch.budget.spent <= shares(0),
        };
        let is_best = is_allowed && rank(cost) < rank(self.least);
        if is_best {
            (self.best, self.least) = (stretch, cost);
        }
        is_best
    }

    /// Tries a rewriting of the best so far, which says whether it changed anything.
    fn attempt(&mut self, rewrite: impl Fn(&mut Stretch) -> bool) -> bool {
        let mut stretch = self.best.clone();
        rewrite(&mut stretch) && {
            self.settings.simplify(&mut stretch, self.settings.fuses());
            self.offer(stretch)
        }
    }

    /// Tries every pass in turn, from this form of the circuit.
    fn start_from(&mut self, mut stretch: Stretch, has_toffolis: bool) {
        let settings = self.settings;
        if has_toffolis {
            cancel(&mut stretch, false);
            stretch.ops = expanded(&stretch.ops, settings.goal);
        }
        let unfused = (settings.fuses() && settings.is_thorough).then(|| stretch.clone());
        settings.simplify(&mut stretch, settings.fuses());
        self.offer(stretch);
        self.resynthesise_while_it_gains();
        if let Some(unfused) = unfused {
            self.try_other_orders(&unfused);
        }
        if !settings.fuses()
            && self.attempt(|stretch| settings.resynthesise_network(stretch))
            && settings.is_thorough
        {
            self.resynthesise_while_it_gains();
        }
    }

    fn resynthesise_while_it_gains(&mut self) {
        let rounds = if self.settings.is_thorough { 8 } else { 1 };
        if self.settings.affords_resynthesis() {
            _ = (0..rounds).all(|_| self.resynthesise());
        }
    }

    /// Partly entangling gates hide their CNOTs from the other passes, so several orders of the passes are tried, each
    /// from the unfused circuit and each to its end.
    fn try_other_orders(&mut self, unfused: &Stretch) {
        let settings = self.settings;
        let mut simplified = unfused.clone();
        settings.simplify(&mut simplified, false);
        let mut rewired = simplified.clone();
        let is_rewired = settings.resynthesise_network(&mut rewired);
        // Folding moves rotations from block to block, which can spoil blocks that were cheap as they stood.
        let mut by_blocks = unfused.clone();
        let has_blocks = settings.affords_resynthesis()
            && blocks::resynthesise(&mut by_blocks, Rule::FewerEntanglers);
        for mut start in [
            Some(simplified),
            is_rewired.then_some(rewired),
            has_blocks.then_some(by_blocks),
        ]
        .into_iter()
        .flatten()
        {
            self.offer(start.clone());
            settings.simplify(&mut start, true);
            let mut branch = Search {
                least: settings.cost(&start.ops),
                best: start,
                ..*self
            };
            branch.resynthesise_while_it_gains();
            self.offer(branch.best);
        }
    }

    fn resynthesise(&mut self) -> bool {
        let settings = self.settings;
        if settings.goal == Goal::Entanglers {
            return self.attempt(|stretch| blocks::resynthesise(stretch, Rule::FewerEntanglers));
        }
        if settings.goal == Goal::CnotsAlone {
            return self.attempt(|stretch| blocks::resynthesise(stretch, Rule::AlwaysFewerCnots));
        }
        let boldly = |stretch: &mut Stretch| {
            blocks::resynthesise(stretch, Rule::FewerCnots) && {
                settings.simplify(stretch, false);
                runs::resynthesise(stretch, true);
                settings.simplify(stretch, false);
                runs::resynthesise(stretch, false);
                true
            }
        };
        let gains = [
            self.attempt(|stretch| {
                blocks::resynthesise(stretch, Rule::NoLoss) | runs::resynthesise(stretch, false)
            }),
            settings.is_thorough && self.attempt(boldly),
            settings.is_thorough && self.attempt(|stretch| runs::resynthesise(stretch, false)),
            settings.is_thorough && self.attempt(|stretch| runs::resynthesise(stretch, true)),
        ];
        gains.contains(&true)
    }
}

/// Every Toffoli as its circuit, but for an AND's undoing where that is by measurement.
fn expanded(ops: &[Op], goal: Goal) -> Vec<Op> {
    let mut all = Vec::with_capacity(ops.len());
    for &op in ops {
        match op {
            Op::Unand(_) if goal == Goal::TGates => all.push(op),
            _ => expand_toffoli(op, |op| all.push(op)),
        }
    }
    all
}

/// The stretch as its target would take it with no optimiser.
fn plainly(stretch: &Stretch, goal: Goal) -> Stretch {
    let mut ops = expanded(&stretch.ops, goal);
    if goal == Goal::Entanglers {
        let mut fused = Vec::new();
        let mut peephole = Peephole::new(stretch.qubits, &mut fused);
        peephole.push_all(ops);
        // A list takes anything.
        let _ = peephole.finish();
        fused.retain(|op| !matches!(op, Op::GlobalPhase(_)));
        ops = fused;
    }
    Stretch { ops, ..*stretch }
}

/// The cheapest circuit that was found, and its distance from the given one.
pub(super) fn optimised(mut ops: Vec<Op>, settings: Settings) -> (Vec<Op>, f64) {
    let mut qubits = IndexSet::<u32, FxBuildHasher>::default();
    ops.iter_mut()
        .for_each(|op| *op = op.map_qubits(|qubit| Qubit(qubits.insert_full(qubit.0).0 as u32)));
    let mut stretch = Stretch {
        ops,
        qubits: qubits.len(),
        budget: Budget {
            share: settings.share,
            spent: 0.0,
        },
    };
    let best = plainly(&stretch, settings.goal);
    let mut original = settings.cost(&best.ops);
    let least = original;
    let tally = Tally::of(stretch.ops.iter().copied());
    original.rotations = tally.rotations as usize;
    let mut search = Search {
        settings,
        original,
        best,
        least,
    };

    let snap = |(op, is_free)| match op {
        Op::Rz(qubit, angle) if is_free => Op::Rz(qubit, stretch.budget.snapped(angle)),
        _ => op,
    };
    stretch.ops = marked(&stretch.ops).map(snap).collect();
    let unswapped = (settings.is_thorough && settings.may_join_any_qubits)
        .then(|| with_fewer_swaps(&stretch))
        .flatten();
    let other_start = unswapped.map(|unswapped| (unswapped, search.clone()));
    search.start_from(stretch, tally.toffoli > 0);
    if let Some((unswapped, mut other)) = other_start {
        other.start_from(unswapped, tally.toffoli > 0);
        search.offer(other.best);
    }

    let Stretch {
        mut ops, budget, ..
    } = search.best;
    ops.iter_mut()
        .for_each(|op| *op = named(op.map_qubits(|qubit| Qubit(qubits[qubit.index()]))));
    (ops, budget.spent)
}
