//! The report of `solve`.

use super::table::{grouped, label, render};
use super::{Provenance, Report};
use crate::error::excerpt;
use crate::power::Dispatch;
use crate::solve::{Answer, Baseline, Density, Finished, Settings};
use indexmap::IndexMap;
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct BaselineResult {
    pub(crate) name: Baseline,
    #[serde(flatten)]
    pub(crate) answer: Answer,
    /// Whether it beats QHD's raw answer.
    pub(crate) wins: bool,
}

#[derive(Serialize)]
pub(crate) struct RoundSummary {
    pub(super) round: usize,
    pub(super) objective: f64,
    pub(super) violation: f64,
    pub(super) rho: f64,
    pub(super) levels: usize,
    multipliers: IndexMap<String, f64>,
}

#[derive(Serialize)]
pub(crate) struct SolveReport {
    /// QHD's own, with no polish.
    #[serde(flatten)]
    pub(crate) answer: Answer,
    pub(crate) converged: bool,
    pub(crate) alm_iterations: usize,
    /// Of the last round, or 0 with no constraints.
    pub(crate) rho: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) dispatch: Option<Dispatch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) polished: Option<Answer>,
    pub(super) baselines: Vec<BaselineResult>,
    pub(super) history: Vec<RoundSummary>,
    pub(super) levels: Vec<Answer>,
    pub(super) settings: Settings,
    #[serde(flatten)]
    pub(super) provenance: Provenance,
    #[serde(skip)]
    pub(super) densities: [Density; 2],
}

impl SolveReport {
    pub(crate) const FILES: [&str; 0] = [];
    pub(crate) fn publish(&self, folder: crate::io::folder::Folder) -> crate::error::Result<()> {
        folder.close()
    }

    pub(crate) fn new(
        provenance: Provenance,
        settings: Settings,
        Finished { answer, converged, rounds, levels, densities }: Finished,
        polished: Option<Answer>,
        baselines: Vec<BaselineResult>,
        dispatch: Option<Dispatch>,
    ) -> Self {
        let rho = rounds.last().filter(|round| !round.multipliers.is_empty()).map_or(0.0, |round| round.rho);
        let summary = |round: crate::problem::Round| RoundSummary {
            round: round.round,
            objective: round.objective,
            violation: round.violation,
            rho: round.rho,
            levels: round.boxes.len(),
            multipliers: round.multipliers,
        };
        let (alm_iterations, history) = (rounds.len(), rounds.into_iter().map(summary).collect());
        Self {
            answer,
            converged,
            alm_iterations,
            rho,
            dispatch,
            polished,
            baselines,
            history,
            levels,
            settings,
            provenance,
            densities,
        }
    }

    /// QHD's answer first.
    fn answers(&self) -> impl Iterator<Item = (String, &Answer)> {
        let polished = self.polished.iter().map(|answer| ("qhd+polish".into(), answer));
        let baselines = self.baselines.iter().map(|baseline| (label(baseline.name), &baseline.answer));
        std::iter::once(("qhd".into(), &self.answer)).chain(polished).chain(baselines)
    }

    pub(super) fn headline(&self) -> String {
        let mut text = format!(
            "{}: {} after {} round{}, at an objective of {} with a violation of {:.1e}.",
            self.provenance.input,
            if self.converged { "converged" } else { "NOT converged" },
            self.alm_iterations,
            if self.alm_iterations == 1 { "" } else { "s" },
            precise(self.answer.objective),
            self.answer.violation
        );
        for baseline in self.baselines.iter().filter(|baseline| baseline.wins) {
            text += &format!(" The baseline {} wins: its answer is better than QHD's.", label(baseline.name));
        }
        text
    }

    /// Each has a title, a header and rows.
    pub(super) fn tables(&self) -> Vec<(&'static str, Vec<String>, Vec<Vec<String>>)> {
        let titles = |titles: &[&str]| titles.iter().map(|&title| title.to_owned()).collect::<Vec<_>>();
        let result = |(name, a): (String, &Answer)| {
            vec![name, precise(a.objective), format!("{:.1e}", a.violation), grouped(a.evaluations)]
        };
        let point = |name: &String| {
            std::iter::once(excerpt(name)).chain(self.answers().map(|(_, a)| precise(a.x[name]))).collect()
        };
        let solvers = std::iter::once("variable".into()).chain(self.answers().map(|(name, _)| name)).collect();
        let mut tables = vec![
            (
                "Results",
                titles(&["solver", "objective", "violation", "evaluations"]),
                self.answers().map(result).collect(),
            ),
            ("Points", solvers, self.answer.x.keys().map(point).collect()),
        ];
        if let Some(Dispatch { buses, generators, .. }) = &self.dispatch {
            let unit = generators.iter().map(|g| {
                vec![g.generator.to_string(), g.bus.to_string(), format!("{:.4}", g.p_mw), format!("{:.4}", g.q_mvar)]
            });
            tables.push((
                "Dispatch; the objective is its cost an hour",
                titles(&["generator", "bus", "MW", "MVAr"]),
                unit.collect(),
            ));
            let bus = buses.iter().map(|b| {
                let mismatches = [b.mismatch_mw, b.mismatch_mvar].map(|power| format!("{power:.1e}"));
                [b.bus.to_string(), format!("{:.5}", b.vm_pu), format!("{:.4}", b.va_degrees)]
                    .into_iter()
                    .chain(mismatches)
                    .collect()
            });
            tables.push((
                "Buses",
                titles(&["bus", "per unit", "degrees", "mismatch, MW", "mismatch, MVAr"]),
                bus.collect(),
            ));
        }
        if self.history.len() > 1 {
            let round = |r: &RoundSummary| {
                vec![
                    r.round.to_string(),
                    r.levels.to_string(),
                    precise(r.objective),
                    format!("{:.1e}", r.violation),
                    format!("{:.3e}", r.rho),
                ]
            };
            tables.push((
                "Rounds",
                titles(&["round", "levels", "objective", "violation", "rho"]),
                self.history.iter().map(round).collect(),
            ));
        }
        tables
    }
}

/// Ten significant digits.
fn precise(value: f64) -> String {
    match value.abs().log10().floor() {
        power @ -3.0..=8.0 => format!("{value:.0$}", (9.0 - power) as usize),
        _ if value == 0.0 => "0".into(),
        _ => format!("{value:.9e}"),
    }
}

impl Report for SolveReport {
    fn table(&self) -> String {
        let table = |(title, header, rows)| format!("\n{title}\n{}", render::<String>(header, rows));
        self.headline() + "\n" + &self.tables().into_iter().map(table).collect::<String>()
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        self.answers().map(|(solver, a)| {
            let converged = (solver == "qhd").then_some(self.converged);
            serde_json::json!({"solver": solver, "objective": a.objective, "violation": a.violation, "converged": converged, "evaluations": a.evaluations, "x": a.x})
        })
    }
}
