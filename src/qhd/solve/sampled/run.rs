//! One solve, from its first circuit to its last. It can be saved after any circuit, and then goes on
//! exactly as if it had never stopped.

use super::journal::{Digits, Journal, Mark, saved_round};
use super::oracle::{Bill, Sample, Sampling, Subproblem};
use super::search::{Batch, Next, Search, SolveContext};
use crate::model::problem::Round;
use crate::qhd::solve::lagrangian::{self, Multipliers, Strategy, Update};
use crate::qhd::solve::{Answer, Stop};
use crate::support::context::checkpoint;
use crate::support::error::Result;
use serde::{Deserialize, Serialize};
use std::ops::ControlFlow;

/// The trace gets a mark whenever the shots have grown by this factor.
const MARK_SPACING: f64 = 1.05;

/// How much one call may spend.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) circuits: u64,
    pub(crate) shots: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Run {
    /// The search, as it was before it asked for the batch in hand.
    search: Search,
    /// The samples that have been taken, of the first blocks of the batch in hand.
    samples: Vec<Vec<Sample>>,
    pub(crate) bill: Bill,
    /// The rounds so far, without their boxes and points.
    pub(crate) rounds: Vec<Round>,
    pub(crate) trace: Vec<Mark>,
    /// The two-qubit gates and the rotations of the largest circuit.
    largest: Option<[u64; 2]>,
}

impl Run {
    pub(crate) fn new(context: &SolveContext) -> Result<Self> {
        let search = Search::new(context);
        if !search
            .position()
            .values()
            .iter()
            .all(|value| value.is_finite())
        {
            return Err(context.landscape.undefined_at(search.position().point()));
        }
        Ok(Self {
            search,
            samples: Vec::new(),
            bill: Bill::default(),
            rounds: Vec::new(),
            trace: Vec::new(),
            largest: None,
        })
    }

    /// Whether a saved run can be one of this problem's.
    pub(crate) fn fits(&self, context: &SolveContext) -> bool {
        let has_these_samples = |batch: Batch| {
            let are_own = |(block, samples): (&Subproblem, &Vec<Sample>)| {
                samples.iter().all(|sample| block.holds(sample))
            };
            self.samples.len() <= batch.blocks.len()
                && batch.blocks.iter().zip(&self.samples).all(are_own)
        };
        self.search.fits(context)
            && match self.search.clone().next(context) {
                Next::Sample(batch) => has_these_samples(batch),
                _ => self.samples.is_empty(),
            }
    }

    /// Goes on until the loop's own test ends it, the budget is spent, or the job is cancelled.
    /// Returns the best point, and the reason.
    pub(crate) fn go_on(
        &mut self,
        context: &SolveContext,
        sampling: &Sampling,
        budget: Budget,
        journal: &mut dyn Journal<Run>,
    ) -> Result<(Answer, Stop)> {
        let limit = Budget {
            circuits: self.bill.circuits().saturating_add(budget.circuits),
            shots: self.bill.shots().saturating_add(budget.shots),
        };
        let digits = Digits::new(context.settings.tolerance);
        let mut strategy = BlockStrategy {
            run: self,
            context,
            sampling,
            limit,
            journal,
            digits,
        };
        let unfinished = lagrangian::run_until_cancelled(&mut strategy)?;
        let mut search = self.search.clone();
        if !self.samples.is_empty()
            && let Next::Sample(batch) = search.next(context)
        {
            search.absorb(context, &batch, &self.samples);
        }
        let (answer, stop) = search.outcome(context);
        Ok((answer, stop.unwrap_or(unfinished)))
    }

    /// Takes the samples of the batch in hand, if there is one. Returns false if it still waits for them.
    pub(crate) fn finish_the_batch(
        &mut self,
        context: &SolveContext,
        sampling: &Sampling,
    ) -> Result<bool> {
        let mut search = self.search.clone();
        let limit = Budget {
            circuits: u64::MAX,
            shots: u64::MAX,
        };
        match search.next(context) {
            Next::Sample(batch) => Ok(self
                .sample(context, search, &batch, sampling, limit, &mut ())?
                .is_none()),
            _ => Ok(true),
        }
    }

    /// Between two batches, moves the run with its point and its bill from the `earlier` problem to another.
    pub(crate) fn carry_over(&mut self, earlier: &SolveContext, context: &SolveContext) {
        self.search = self.search.carried_to(earlier, context);
    }

    /// Samples the rest of the batch that `search` asked for, and moves on by it. Or else says why it has
    /// to pause.
    fn sample(
        &mut self,
        context: &SolveContext,
        mut search: Search,
        batch: &Batch,
        sampling: &Sampling,
        limit: Budget,
        journal: &mut dyn Journal<Run>,
    ) -> Result<Option<Stop>> {
        while self.samples.len() < batch.blocks.len() {
            let allowed = limit.circuits.saturating_sub(self.bill.circuits());
            if allowed == 0 || self.bill.shots() >= limit.shots {
                return Ok(Some(Stop::CircuitLimit));
            }
            let waiting = &batch.blocks[self.samples.len()..];
            let mut blocks = &waiting[..sampling.blocks_at_once(waiting, allowed)?];
            let draws = sampling.draw(
                &context.landscape,
                search.position(),
                search.weights(),
                blocks,
                &mut self.bill,
            )?;
            let Some(draws) = draws else {
                return Ok(Some(Stop::Waiting));
            };
            self.samples.extend(draws.samples);
            for circuit in &draws.circuits {
                let own = blocks
                    .split_off(..circuit.block_count())
                    .unwrap_or_default();
                let layout = || circuit.layout_file(&context.landscape, search.position(), own);
                if circuit.number == 1 {
                    journal.notable_circuit("first", circuit, &layout)?;
                }
                let size = Some([
                    circuit.counts.native.two_qubit as u64,
                    circuit.counts.logical.rotations as u64,
                ]);
                if size > self.largest {
                    journal.notable_circuit("largest", circuit, &layout)?;
                    self.largest = size;
                }
            }
            journal.advanced(self)?;
        }
        search.absorb(context, batch, &std::mem::take(&mut self.samples));
        self.search = search;
        self.bill.add_batch();
        self.mark(context);
        Ok(None)
    }

    fn mark(&mut self, context: &SolveContext) {
        let shots = self.bill.shots();
        if self
            .trace
            .last()
            .is_none_or(|last| shots as f64 >= MARK_SPACING * last.shots as f64)
        {
            let (objective, values) = context.problem.at(&context
                .landscape
                .within_bounds(self.search.position().point()));
            let violation = context.problem.violation(&values);
            self.trace
                .extend((objective + violation).is_finite().then_some(Mark {
                    shots,
                    objective,
                    violation,
                }));
        }
    }
}

/// The block solver as a strategy of the augmented Lagrangian loop, over any source of samples.
struct BlockStrategy<'a> {
    run: &'a mut Run,
    context: &'a SolveContext<'a>,
    sampling: &'a Sampling<'a>,
    limit: Budget,
    journal: &'a mut dyn Journal<Run>,
    digits: Digits,
}

impl Strategy for BlockStrategy<'_> {
    fn multipliers(&mut self) -> &mut Multipliers {
        self.run.search.multipliers()
    }

    /// The reason for a pause counts only if the search is not done.
    fn run_round(&mut self) -> Result<ControlFlow<Stop, Update>> {
        let (run, context) = (&mut *self.run, self.context);
        loop {
            checkpoint();
            // A copy goes ahead, so that a cancellation finds the run whole.
            let mut search = run.search.clone();
            match search.next(context) {
                Next::Done => return Ok(ControlFlow::Break(Stop::CircuitLimit)),
                Next::RoundEnded(end) => {
                    let round = saved_round(
                        context.problem,
                        run.rounds.len() + 1,
                        &end.weights,
                        &end.answer,
                    );
                    self.journal.round_ended(&round)?;
                    self.digits.reach(end.answer.scaled_violation);
                    run.rounds.push(round.summary());
                    run.search = search;
                    if let Some(update) = end.update {
                        return Ok(ControlFlow::Continue(update));
                    }
                }
                Next::Sample(batch) => {
                    if let Some(pause) = run.sample(
                        context,
                        search,
                        &batch,
                        self.sampling,
                        self.limit,
                        self.journal,
                    )? {
                        return Ok(ControlFlow::Break(pause));
                    }
                }
            }
        }
    }
}
