//! The report of `solve`.

mod grid;
mod page;
mod prose;
mod tables;
mod whole;

use crate::model::power::{Dispatch, Prices};
use crate::model::problem::{Round, Sense};
use crate::qhd::solve::grid::Density;
use crate::qhd::solve::sampled::{Cost, Largest, Mark, NoisyMachine, SolveMachine};
use crate::qhd::solve::{
    Answer, BaselineResult, ClassicalHelp, Control, Findings, PendingCircuit, SamplerKind, Stop,
    StrategyKind, WholeRuns,
};
use crate::report::table::{TextTable, counted, grouped, label, list, rounded};
use crate::report::{Page, Provenance, Show, architectures};
use indexmap::IndexMap;
use prose::{LARGEST_NOTE, help_in_words, note};
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Serialize)]
pub(crate) struct RoundSummary {
    round: usize,
    objective: f64,
    violation: f64,
    rho: f64,
    levels: usize,
    multipliers: IndexMap<String, f64>,
}

/// What a solve found.
#[derive(Serialize)]
#[non_exhaustive]
pub struct SolveReport {
    /// QHD's, with any `classical_help` and no polish. With no sampler, it is the best baseline's.
    #[serde(flatten)]
    pub answer: Answer,
    /// Whether the point is feasible and a local minimum. It may not be the global one.
    pub converged: bool,
    sense: Sense,
    /// Why the solve ended.
    pub stopped: Stop,
    /// Whether the check of the solver's point moved it, and what that check took.
    pub classical_help: ClassicalHelp,
    /// The rounds of the augmented Lagrangian loop.
    pub alm_iterations: usize,
    /// The penalty of the last round, or 0 with no constraints.
    pub rho: f64,
    /// What one circuit held.
    pub strategy: StrategyKind,
    /// Where the samples came from.
    pub sampler: SamplerKind,
    /// What this solver is, and what its result does not show.
    pub note: &'static str,
    /// The cost, summed from the circuits that ran.
    pub cost: Cost,
    /// The most that any one of them needed.
    pub largest: Largest,
    /// How `largest` relates to the saved `largest.qasm`, if any circuit ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    largest_note: Option<&'static str>,
    /// The runs of `--strategy whole`.
    #[serde(flatten)]
    pub whole: Option<WholeRuns>,
    /// With `--sampler files`, the circuits to run before the next call. None are left at the end.
    pub pending: Vec<PendingCircuit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    noise: Option<NoisyMachine>,
    #[serde(skip_serializing_if = "Option::is_none")]
    physical: Option<SolveMachine>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) dispatch: Option<Dispatch>,
    /// A power grid's marginal and shadow prices, if the solve has converged.
    #[serde(flatten)]
    pub prices: Option<Prices>,
    /// The interior-point method on the same problem. A problem file of over 200 variables has it only on request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classical: Option<BaselineResult>,
    /// A local solver's answer from there, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub polished: Option<Answer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    control: Option<Control>,
    /// A classical solver's answer from the loop's own start and derivatives, with evaluations counted alike.
    #[serde(skip_serializing_if = "Option::is_none")]
    newton: Option<Answer>,
    pub(crate) baselines: Vec<BaselineResult>,
    history: Vec<RoundSummary>,
    levels: Vec<Answer>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    trace: Vec<Mark>,
    settings: Value,
    #[serde(flatten)]
    provenance: Provenance,
    #[serde(skip)]
    pub(crate) tolerance: f64,
    #[serde(skip)]
    densities: Option<[Density; 2]>,
}

impl SolveReport {
    pub(crate) fn new(provenance: Provenance, findings: Findings) -> Self {
        let summary = |round: Round| RoundSummary {
            round: round.round,
            objective: round.objective,
            violation: round.violation,
            rho: round.rho,
            levels: round.boxes.len().max(1),
            multipliers: round.multipliers,
        };
        Self {
            answer: findings.answer,
            converged: findings.stop == Stop::Converged,
            sense: Sense::Minimize,
            stopped: findings.stop,
            classical_help: findings.help,
            newton: findings.newton,
            alm_iterations: findings.rounds.len(),
            rho: findings
                .rounds
                .last()
                .filter(|round| !round.multipliers.is_empty())
                .map_or(0.0, |round| round.rho),
            strategy: if findings.whole.is_some() {
                StrategyKind::Whole
            } else {
                StrategyKind::Blocks
            },
            sampler: findings.sampler,
            note: note(findings.sampler, findings.whole.is_some()),
            cost: findings.bill.cost,
            largest: findings.bill.largest,
            largest_note: (findings.bill.largest.two_qubit > 0 && findings.whole.is_none())
                .then_some(LARGEST_NOTE),
            whole: findings.whole,
            pending: findings.pending,
            noise: findings.noise,
            physical: findings.bill.machine,
            dispatch: None,
            prices: None,
            classical: None,
            polished: None,
            control: findings.control,
            baselines: findings.baselines,
            history: findings.rounds.into_iter().map(summary).collect(),
            levels: findings.levels,
            trace: findings.trace,
            settings: findings.settings,
            provenance,
            tolerance: findings.tolerance,
            densities: findings.densities,
        }
    }

    /// The report with every objective as the user stated it. Answers can no longer be ranked after this.
    pub(crate) fn in_the_sense(mut self, sense: Sense) -> Self {
        let (control, control_trace) = self
            .control
            .as_mut()
            .map(|own| {
                (
                    std::iter::once(&mut own.answer).chain(&mut own.classical_help.before),
                    &mut own.trace,
                )
            })
            .unzip();
        let answers = std::iter::once(&mut self.answer)
            .chain(&mut self.classical_help.before)
            .chain(&mut self.polished)
            .chain(&mut self.newton)
            .chain(control.into_iter().flatten())
            .chain(&mut self.levels)
            .chain(
                self.baselines
                    .iter_mut()
                    .chain(&mut self.classical)
                    .map(|baseline| &mut baseline.answer),
            );
        let marks = self
            .trace
            .iter_mut()
            .chain(control_trace.into_iter().flatten());
        answers
            .map(|answer| &mut answer.objective)
            .chain(marks.map(|mark| &mut mark.objective))
            .chain(self.history.iter_mut().map(|round| &mut round.objective))
            .for_each(|objective| *objective = sense.as_stated(*objective));
        Self { sense, ..self }
    }

    /// The solver's answer before any classical help.
    pub(crate) fn own_answer(&self) -> &Answer {
        self.classical_help.before.as_ref().unwrap_or(&self.answer)
    }

    /// Each solver's answer, with QHD's first if it ran.
    fn answers(&self) -> impl Iterator<Item = (String, &Answer)> {
        let has_qhd = self.sampler != SamplerKind::None;
        let before = self.classical_help.before.as_ref();
        let own = match has_qhd {
            true => [
                Some(("qhd", &self.answer)),
                before.map(|before| ("qhd before help", before)),
            ],
            false => [before.map(|_| ("best with help", &self.answer)), None],
        };
        let polished = self
            .polished
            .iter()
            .map(move |answer| (if has_qhd { "qhd+polish" } else { "polish" }, answer));
        let baselines = self
            .baselines
            .iter()
            .map(|baseline| (label(baseline.name), &baseline.answer));
        let named = own.into_iter().flatten().chain(polished);
        named
            .map(|(name, answer)| (name.to_owned(), answer))
            .chain(baselines)
    }

    /// The headline and the notes, around the text of some tables.
    fn around(&self, tables: &str) -> String {
        let footnote = self
            .largest_note
            .map_or(String::new(), |note| format!("\n{note}\n"));
        let notes = [vec![self.note.to_owned()], self.whole_in_words()].concat();
        let omissions = self.physical.as_ref().map_or(String::new(), |machine| {
            list(
                architectures::NOTES_TITLE,
                &architectures::notes(&machine.architectures),
            )
        });
        format!(
            "{}\n{}\n{tables}{footnote}{omissions}",
            self.headline(),
            notes.join("\n")
        )
    }
}

impl Show for SolveReport {
    fn page(&self, warnings: &[String]) -> Option<String> {
        Some(self.html(self.sections(), warnings))
    }

    fn table(&self) -> String {
        if !self.pending.is_empty() {
            let row = |own: &PendingCircuit| {
                vec![own.circuit.clone(), grouped(own.shots), own.result.clone()]
            };
            let table = TextTable::new(
                "Pending",
                ["circuit", "shots", "save its result as"],
                self.pending.iter().map(row),
            );
            return format!(
                "Run {}, save the results, and repeat this command. So far: {}, a violation of {}.\n{}",
                counted(self.pending.len(), "circuit"),
                counted(self.cost.shots, "shot"),
                rounded(self.answer.violation, 2),
                table.text()
            );
        }
        let tables: String = self
            .tables(true)
            .into_iter()
            .map(TextTable::brief_text)
            .collect();
        self.around(&tables)
    }

    fn verbose_table(&self) -> String {
        if !self.pending.is_empty() {
            return self.table();
        }
        let tables: String = self.tables(false).iter().map(TextTable::text).collect();
        self.around(&tables)
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        let pending = self.pending.iter().map(|circuit| json!(circuit));
        let answers = self.answers().filter(|_| self.pending.is_empty());
        pending.chain(answers.map(|(solver, answer)| {
            let is_own = solver == "qhd";
            let mut row = self.provenance.stamp(json!({
                "solver": solver,
                "objective": answer.objective,
                "violation": answer.violation,
                "converged": is_own.then_some(self.converged),
                "evaluations": answer.evaluations,
                "x": answer.x,
            }));
            row["sampler"] = json!(is_own.then_some(self.sampler));
            row["cost"] = json!(if is_own { self.cost } else { Cost::default() });
            row["largest"] = json!(if is_own {
                self.largest
            } else {
                Largest::default()
            });
            let has_help = is_own || solver == "best with help";
            row["classical_moves"] = json!(if has_help {
                self.classical_help.moves
            } else {
                0
            });
            row
        }))
    }
}
