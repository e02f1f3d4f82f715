//! One solve by runs on every variable, from its first round to its last. It can be saved after any round, and then goes on exactly
//! as if it had never stopped.

use super::context::WholeContext;
use super::plan::{Planner, RegisterLimits};
use super::search::WholeSearch;
use crate::model::problem::{Round, WholeRun};
use crate::qhd::solve::lagrangian::{self, Multipliers, Strategy, Update};
use crate::qhd::solve::sampled::journal::{Digits, Journal, Mark, saved_round};
use crate::qhd::solve::sampled::oracle::{Bill, Prepared, WholeSampling};
use crate::qhd::solve::{Answer, Stop};
use crate::support::context::{checkpoint, warn};
use crate::support::error::Result;
use serde::{Deserialize, Serialize};
use std::ops::ControlFlow;
use std::sync::Arc;

/// One round's run, for the report.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunSummary {
    /// The number of the run's round, from 1.
    pub round: usize,
    /// The Trotter steps of one shot of the run.
    pub steps: u64,
    /// The run's qubits, with the ancillas.
    pub qubits: u64,
    /// The mean of the bits of the run's registers.
    pub mean_bits: f64,
    /// The bits of the run's largest register.
    pub most_bits: u32,
    /// The Toffolis that cost magic states, in one shot of the run.
    pub and: u64,
    /// Whether the run's gates were counted from some of its steps, and not from all of them.
    pub extrapolated: bool,
    /// Whether the loop moved to the run's shot.
    pub accepted: bool,
    /// The run's predicted shots whose trajectories left a register, or that register's range of momentum.
    pub failed_shots: u64,
    /// How far F is from quadratic across the run's packet. Uniform samples have no packet.
    pub anharmonicity: Option<f64>,
    /// The share of the packet that left a register or its range of momentum, as far as the run's trajectories show.
    pub escaped: Option<f64>,
}

impl RunSummary {
    /// Up to this anharmonicity a prediction is vouched for. `docs/whole-problem.md` shows the circuits that it was chosen on.
    pub(crate) const MOST_ANHARMONICITY: f64 = 0.5;

    /// Whether the run is outside the conditions under which trajectories have been held to circuits.
    pub(crate) fn is_unvouched(&self) -> bool {
        self.anharmonicity
            .is_some_and(|own| own > Self::MOST_ANHARMONICITY)
            || self.escaped.is_some_and(|share| share > 0.0)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct WholeSolve {
    pub(super) search: WholeSearch,
    pub(crate) bill: Bill,
    /// The rounds so far, without their boxes, points and runs.
    pub(crate) rounds: Vec<Round>,
    pub(crate) runs: Vec<RunSummary>,
    pub(crate) trace: Vec<Mark>,
    /// The time that a trajectory for each shot took.
    pub(crate) classical_seconds: f64,
    /// The loop's verdict, once it has one.
    stop: Option<Stop>,
}

impl WholeSolve {
    pub(crate) fn new(context: &WholeContext) -> Result<Self> {
        let search = WholeSearch::new(context);
        if !search
            .position
            .values()
            .iter()
            .all(|value| value.is_finite())
        {
            return Err(context.landscape.undefined_at(search.position.point()));
        }
        Ok(Self {
            search,
            bill: Bill::default(),
            rounds: Vec::new(),
            runs: Vec::new(),
            trace: Vec::new(),
            classical_seconds: 0.0,
            stop: None,
        })
    }

    /// Whether a saved solve can be one of this problem's.
    pub(crate) fn fits(&self, context: &WholeContext) -> bool {
        self.search.fits(context)
    }

    /// Goes on until the loop's own test ends it, so many more circuits have run, or the job is cancelled.
    pub(crate) fn go_on(
        &mut self,
        context: &WholeContext,
        sampling: &WholeSampling,
        most_circuits: u64,
        journal: &mut dyn Journal<Self>,
    ) -> Result<(Answer, Stop)> {
        let mut strategy = WholeStrategy {
            last_circuit: self.bill.circuits().saturating_add(most_circuits),
            solve: self,
            context,
            sampling,
            journal,
            digits: Digits::new(context.settings.tolerance),
        };
        let stop = lagrangian::run_until_cancelled(&mut strategy)?;
        Ok((self.search.answer(context), stop))
    }
}

/// A round that is ready to run.
struct PlannedRound {
    round: Round,
    run: WholeRun,
    prepared: Prepared,
}

struct WholeStrategy<'a> {
    solve: &'a mut WholeSolve,
    context: &'a WholeContext<'a>,
    sampling: &'a WholeSampling<'a>,
    last_circuit: u64,
    journal: &'a mut dyn Journal<WholeSolve>,
    digits: Digits,
}

impl WholeStrategy<'_> {
    /// The next round as it will be saved, but for what its shot finds.
    fn round_of(&self, search: &WholeSearch, run: &WholeRun) -> Round {
        let (problem, point) = (self.context.problem, search.position.point());
        let mut round = saved_round(
            problem,
            self.solve.rounds.len() + 1,
            &search.multipliers.weights,
            &search.answer(self.context),
        );
        for (variable, &x) in problem.variables.iter().zip(point) {
            round.boxes[0][&variable.name] = run
                .registers
                .get(&variable.name)
                .map_or([x; 2], |own| [own.first, own.last()]);
        }
        Round {
            run: Some(Arc::new(run.clone())),
            ..round
        }
    }

    /// The first plan of the next run that the compiler can build, and that the sampler can take.
    fn prepare(&self, search: &mut WholeSearch) -> Result<PlannedRound> {
        let context = self.context;
        let weights = search.weights_of_the_run();
        let scales = context
            .landscape
            .scales(&search.position, &weights, &mut search.evaluations);
        let planner = Planner {
            context,
            position: &search.position,
            weights: &weights,
            scales: &scales,
        };
        let forecast = search.forecast(context, &scales);
        let name = |row: &usize| context.problem.constraints[row - 1].name.clone();
        // A power grid's F is smooth everywhere, so other registers would not mend its error.
        let attempts = if context.is_a_formula { usize::MAX } else { 1 };
        let (mut of_the_compiler, mut of_the_sampler) = (None, None);
        for limits in RegisterLimits::all(context.settings.most_bits).take(attempts) {
            let run = WholeRun {
                left_out: search.left_out.iter().map(name).collect(),
                ..planner.run(&forecast, limits)
            };
            let round = self.round_of(search, &run);
            match self.sampling.prepare(&round) {
                Err(error) => drop(of_the_compiler.get_or_insert(error)),
                Ok(Prepared::TooLarge(error)) if !context.is_small() => return Err(error),
                Ok(Prepared::TooLarge(error)) => drop(of_the_sampler.get_or_insert(error)),
                Ok(prepared) => {
                    if of_the_compiler.or(of_the_sampler).is_some() {
                        warn(
                            "F cannot be compiled on all the registers that the runs ask for, so some have fewer points, or stay nearer to their bounds",
                        );
                    }
                    return Ok(PlannedRound {
                        round,
                        run,
                        prepared,
                    });
                }
            }
        }
        Err(of_the_sampler
            .or(of_the_compiler)
            .expect("there was an attempt"))
    }
}

impl Strategy for WholeStrategy<'_> {
    fn multipliers(&mut self) -> &mut Multipliers {
        &mut self.solve.search.multipliers
    }

    fn run_round(&mut self) -> Result<ControlFlow<Stop, Update>> {
        let context = self.context;
        loop {
            checkpoint();
            let pause = match self.solve.rounds.len() {
                rounds if rounds >= context.settings.most_rounds => Some(Stop::RoundLimit),
                rounds => (rounds as u64 >= self.last_circuit).then_some(Stop::CircuitLimit),
            };
            if let Some(stop) = self.solve.stop.or(pause) {
                return Ok(ControlFlow::Break(stop));
            }
            self.journal.advanced(self.solve)?;

            // Copies go ahead, so that a cancellation finds the solve whole.
            let (mut search, mut bill) = (self.solve.search.clone(), self.solve.bill.clone());
            let PlannedRound {
                round,
                mut run,
                prepared,
            } = self.prepare(&mut search)?;
            let held = (&search.position, &search.weights_of_the_run()[..]);
            let Some(shots) = self.sampling.draw(
                &context.landscape,
                held,
                (&run, &prepared),
                &mut bill,
                &mut search.evaluations,
            )?
            else {
                self.journal.round_ended(&round)?;
                return Ok(ControlFlow::Break(Stop::Waiting));
            };
            let verdict = search.judge(context, &run, shots.positions);
            let answer = search.answer(context);

            let bits = || run.registers.values().map(|own| own.bits);
            let counts = prepared.counts();
            let summary = RunSummary {
                round: round.round,
                steps: run.steps,
                qubits: counts.map_or(bits().sum::<u32>().into(), |own| own.qubits as u64),
                mean_bits: f64::from(bits().sum::<u32>()) / bits().len() as f64,
                most_bits: bits().max().unwrap_or(0),
                and: counts.map_or(0, |own| own.logical.costly_toffolis() as u64),
                extrapolated: matches!(
                    prepared,
                    Prepared::Counted {
                        is_extrapolated: true,
                        ..
                    }
                ),
                accepted: verdict.update.is_some(),
                failed_shots: shots.failed,
                escaped: shots.escaped,
                anharmonicity: shots.prediction.as_ref().map(|own| own.anharmonicity),
            };
            run.predicted = shots.prediction;
            let round = Round {
                x: answer.x.clone(),
                objective: answer.objective,
                violation: answer.violation,
                run: Some(Arc::new(run)),
                ..round
            };
            self.journal.round_ended(&round)?;
            self.digits.reach(answer.scaled_violation);

            let solve = &mut *self.solve;
            solve.trace.push(Mark {
                shots: bill.shots(),
                objective: answer.objective,
                violation: answer.violation,
            });
            solve.rounds.push(round.summary());
            solve.runs.push(summary);
            solve.classical_seconds += shots.seconds;
            (solve.search, solve.bill, solve.stop) = (search, bill, verdict.stop);
            if let Some(update) = verdict.update {
                return Ok(ControlFlow::Continue(update));
            }
        }
    }
}
