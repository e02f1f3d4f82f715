//! What the report of `solve --strategy whole` says of its runs: their bill, and how far their prediction holds.

use super::SolveReport;
use crate::qhd::solve::sampled::RunSummary;
use crate::qhd::solve::{SamplerKind, WholeRuns};
use crate::report::table::{Column, TextTable, counted, duration, grouped, rounded};

pub(super) fn note(sampler: SamplerKind) -> &'static str {
    match sampler {
        SamplerKind::Semiclassical => {
            "This is the paper's algorithm, with every variable in one circuit, and its bill is predicted: no circuit ran. Each shot \
             is one classical trajectory through the circuit's own steps. Where that prediction holds there is no quantum advantage, \
             since the trajectory is itself a classical solver."
        }
        SamplerKind::Uniform => {
            "This is the control: the loop of `--strategy whole` on uniformly random points of its registers, with no circuit."
        }
        _ => {
            "This is the paper's algorithm, with every variable in one circuit, and each shot is that circuit's. It is a measured \
             cost, not a quantum advantage."
        }
    }
}

/// The method and its limits, for a page.
pub(super) const METHOD: [&str; 4] = [
    "Each round starts a Gaussian packet at the point that the loop holds, takes Trotter steps of F and of the kinetic energy under \
     constant friction, and measures. The point moves only to a shot, and the multipliers then move.",
    "The loop sees F and the constraints at shots, the diagonal and the row sums of the curvature, and the norms of gradients. It \
     fixes every register before its run. A shot at which F is too high is rejected, and is billed like any other.",
    "Where F is close to quadratic across the packet, the packet's Wigner function moves as classical points do. The tests hold \
     gate-level states of one to three variables to such trajectories: means within a tenth of a standard deviation, and deviations \
     within 15%. No larger circuit has been simulated.",
    "The anharmonicity is the part of the change in F's gradient across the packet that is not linear, for the worst variable. It is 0 \
     for a quadratic F, and about 1 or more where the packet spans several wells. The solve is local, and may miss the global minimum.",
];

const RUNS: [Column<RunSummary>; 8] = [
    ("round", |run| run.round.to_string()),
    ("steps", |run| grouped(run.steps)),
    ("qubits", |run| grouped(run.qubits)),
    ("mean bits", |run| format!("{:.1}", run.mean_bits)),
    ("most bits", |run| run.most_bits.to_string()),
    ("Toffolis", |run| rounded(run.and as f64, 3)),
    ("anharmonicity", |run| {
        run.anharmonicity.map_or("-".into(), |own| rounded(own, 2))
    }),
    ("shot", |run| {
        let verdict = if run.accepted { "accepted" } else { "rejected" };
        format!(
            "{}{verdict}",
            if run.failed_shots > 0 { "failed, " } else { "" }
        )
    }),
];

impl WholeRuns {
    pub(super) fn table(&self) -> TextTable {
        TextTable::of("Runs", &RUNS, &self.runs)
    }

    /// A sentence on the runs whose trajectories may not be their circuits, if there are any.
    pub(crate) fn unvouched_in_words(&self) -> Option<String> {
        let rounds: Vec<String> = self.unvouched_rounds.iter().map(usize::to_string).collect();
        (!rounds.is_empty()).then(|| {
            format!(
                "the prediction cannot be vouched for in {} of {} ({} {}), where F is far from quadratic across the packet, or a part of the packet leaves its registers",
                rounds.len(),
                counted(self.runs.len(), "run"),
                if rounds.len() == 1 { "round" } else { "rounds" },
                rounds.join(", ")
            )
        })
    }
}

impl SolveReport {
    pub(super) fn whole_bill_in_words(&self) -> String {
        format!(
            " {} {} of {} on up to {}: {}, {} Toffolis and {} T gates in all.",
            if self.sampler == SamplerKind::Semiclassical {
                "Its predicted bill is"
            } else {
                "It took"
            },
            counted(self.cost.shots, "shot"),
            counted(self.cost.circuits, "circuit"),
            counted(self.largest.qubits, "qubit"),
            counted(self.cost.steps, "Trotter step"),
            rounded(self.cost.and as f64, 3),
            rounded(self.cost.t as f64, 3)
        )
    }

    /// What a reader must know beside the bill, in sentences.
    pub(super) fn whole_in_words(&self) -> Vec<String> {
        let Some(whole) = self
            .whole
            .as_ref()
            .filter(|_| self.sampler != SamplerKind::Uniform)
        else {
            return Vec::new();
        };
        let machine = self.physical.as_ref().map_or(String::new(), |machine| {
            format!(
                ", and the error-corrected machine of {} would take {}",
                counted(machine.qubits, "qubit"),
                duration(machine.seconds)
            )
        });
        let failures = match self.sampler {
            SamplerKind::Semiclassical => format!(
                "{} left a register or its range of momentum, and the",
                counted(whole.failed_shots, "shot")
            ),
            _ => "The".into(),
        };
        let extrapolated = whole.runs.iter().filter(|run| run.extrapolated).count();
        let mut sentences = vec![
            format!(
                "One core followed a classical trajectory for every shot in {}{machine}.",
                duration(whole.classical_seconds)
            ),
            format!(
                "{failures} loop rejected {}. The bill holds every run.",
                counted(whole.rejected_runs, "run")
            ),
            whole.unvouched_in_words().map_or(
                "In every run F was close to quadratic across the packet, and no trajectory left its registers.".into(),
                |own| format!("Note that {own}."),
            ),
            format!(
                "Each circuit is within {0} of its ideal, so its shot differs from an ideal one with a chance of at most {0}. The loop \
                 judges every shot by F, so a wrong one costs one more round.",
                whole.accuracy
            ),
        ];
        sentences.extend((extrapolated > 0).then(|| {
            format!(
                "The gates of {} were counted on evenly spread steps, and scaled to all of them.",
                counted(extrapolated, "run")
            )
        }));
        sentences
    }
}
