//! The tables of `solve`.

use super::{RoundSummary, SolveReport, grid};
use crate::qhd::solve::{Answer, SamplerKind};
use crate::report::architectures;
use crate::report::table::{Column, TextTable, counted, duration, grouped, rounded};
use crate::support::error::excerpt;

impl SolveReport {
    fn bill_tables(&self) -> Vec<TextTable> {
        let (cost, largest) = (self.cost, self.largest);
        let rows = [
            ("circuits", Some(cost.circuits), None),
            ("shots", Some(cost.shots), None),
            ("discarded shots", Some(cost.discarded_shots), None),
            ("batches", Some(cost.batches), None),
            ("jobs", Some(cost.jobs), None),
            (
                "blocks",
                Some(cost.blocks).filter(|&blocks| blocks != cost.circuits),
                None,
            ),
            (
                "shots of a block, as the control counts",
                Some(cost.block_shots).filter(|&shots| shots != cost.shots),
                None,
            ),
            ("qubits", None, Some(largest.qubits)),
            ("Trotter steps", Some(cost.steps), Some(largest.steps)),
            (
                "two-qubit gates",
                Some(cost.two_qubit),
                Some(largest.two_qubit),
            ),
            (
                "Toffolis",
                self.whole.as_ref().map(|_| cost.and),
                self.whole
                    .iter()
                    .flat_map(|own| &own.runs)
                    .map(|run| run.and)
                    .max(),
            ),
            ("T gates", Some(cost.t), Some(largest.t)),
            (
                "evaluations of F by the loop",
                Some(cost.classical_evaluations),
                None,
            ),
            (
                "evaluations of F by the compiler",
                Some(cost.compiler_evaluations),
                None,
            ),
            (
                "evaluations of F by the check",
                Some(self.classical_help.evaluations),
                None,
            ),
        ];
        let cell = |count: Option<u64>| count.map_or("-".into(), grouped);
        let rows = rows
            .into_iter()
            .filter(|(_, all, most)| all.or(*most).is_some());
        let rows = rows.map(|(name, all, most)| vec![name.into(), cell(all), cell(most)]);
        let mut tables = vec![TextTable::new(
            "The bill",
            ["", "in all", "most in one circuit"],
            rows,
        )];
        tables.extend(self.physical.iter().map(|machine| {
            let corrected = [
                grouped(machine.qubits),
                duration(machine.seconds),
                rounded(1.0 - machine.design.error_budget, 4),
            ];
            let bare = [
                grouped(largest.qubits),
                duration(machine.nisq_seconds),
                rounded(machine.largest_circuit_nisq.success_probability, 3),
            ];
            let rows = [("with error correction", corrected), ("without", bare)]
                .map(|(name, cells)| [&[name.to_owned()], &cells[..]].concat());
            let title = format!("Every shot in turn on {} hardware", machine.hardware.name);
            TextTable::new(
                title,
                [
                    "",
                    "physical qubits",
                    "time",
                    "largest circuit's chance of no error",
                ],
                rows,
            )
        }));
        tables.extend(self.physical.iter().map(|machine| {
            architectures::table(
                "Every shot in turn, by architecture".into(),
                &machine.architectures,
            )
        }));
        tables
    }

    /// Which derivatives a solver of the table takes. Only the evaluations of solvers that take the same
    /// ones can be compared: differences of single terms cost a few evaluations however large the problem
    /// is, and differences of the whole problem cost one for each variable.
    fn derivatives_of(&self, solver: &str) -> &'static str {
        let is_the_loop =
            solver.starts_with("control") || ["qhd", "qhd before help"].contains(&solver);
        match solver {
            _ if is_the_loop && self.sampler == SamplerKind::Grid => "none",
            _ if is_the_loop && self.whole.is_some() => "their sizes alone",
            _ if is_the_loop || solver == "newton" => "1st and 2nd, term by term",
            "interior-point" => "1st and 2nd, exact",
            "differential-evolution" => "1st, to polish",
            _ => "1st, of the whole",
        }
    }

    /// A brief list leaves out the rounds, and the points of a power grid, which its other tables say again.
    pub(super) fn tables(&self, is_brief: bool) -> Vec<TextTable> {
        let result = |(name, a): (String, &Answer)| {
            let derivatives = self.derivatives_of(&name).into();
            vec![
                name,
                rounded(a.objective, 10),
                rounded(a.violation, 2),
                grouped(a.evaluations),
                derivatives,
            ]
        };
        let point = |name: &String| {
            std::iter::once(excerpt(name))
                .chain(self.answers().map(|(_, a)| rounded(a.x[name], 10)))
                .collect()
        };
        let solvers =
            std::iter::once("variable".into()).chain(self.answers().map(|(name, _)| name));
        let control = self.control.iter().map(|control| {
            let shots = control.shots.map_or(String::new(), |shots| {
                format!(", {}", counted(shots, "shot"))
            });
            let outcome = match (control.converged, control.classical_help.moves) {
                (true, 0) => "",
                (true, _) => ", with help",
                (false, _) => ", not converged",
            };
            (
                format!("control ({}{shots}{outcome})", control.name),
                &control.answer,
            )
        });
        let newton = self.newton.iter().map(|answer| ("newton".into(), answer));
        let results = self.answers().chain(control).chain(newton).map(result);
        let mut tables = vec![TextTable::new(
            "Results",
            [
                "solver",
                "objective",
                "violation",
                "evaluations",
                "derivatives",
            ],
            results,
        )];
        if !matches!(self.sampler, SamplerKind::Grid | SamplerKind::None) {
            tables.extend(self.bill_tables());
            tables.extend(
                self.whole
                    .iter()
                    .filter(|_| !is_brief)
                    .map(|whole| whole.table()),
            );
        }
        if !is_brief || self.dispatch.is_none() {
            tables.push(TextTable::new(
                "Points",
                solvers,
                self.answer.x.keys().map(point),
            ));
        }
        tables.extend(
            self.dispatch
                .iter()
                .flat_map(|dispatch| grid::tables(dispatch, self.prices.as_ref())),
        );
        tables.extend(
            (self.history.len() > 1 && !is_brief)
                .then(|| TextTable::of("Rounds", &ROUNDS, &self.history)),
        );
        tables
    }
}

const ROUNDS: [Column<RoundSummary>; 5] = [
    ("round", |round| round.round.to_string()),
    ("levels", |round| round.levels.to_string()),
    ("objective", |round| rounded(round.objective, 10)),
    ("violation", |round| rounded(round.violation, 2)),
    ("rho", |round| rounded(round.rho, 4)),
];
