//! The reports of `simulate`, `decode` and `verify`.

use super::Show;
use super::table::{counted, grouped, label, render, rounded};
use crate::circuit::device::Device;
use crate::circuit::simulate::EngineChoice;
use crate::qhd::decode::{Decoded, Point};
use crate::qhd::verify::Verdict;
use crate::support::error::excerpt;
use serde::Serialize;
use serde_json::json;
use std::collections::BTreeMap;

const MOST_SHOWN: usize = 32;

/// The shots of a circuit.
#[derive(Serialize)]
#[non_exhaustive]
pub struct SimulationReport {
    /// The qubits in all its registers.
    pub qubits: usize,
    /// How many samples were taken.
    pub shots: u64,
    pub(crate) engine: EngineChoice,
    /// How often each bit string came up, with bit 0 last.
    pub counts: BTreeMap<String, u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) noise: Option<Device>,
    /// The samples as points of the problem, if there is a layout.
    #[serde(flatten)]
    pub decoded: Option<Decoded>,
    /// The state before the final measurements, if it was asked for. Qubit 0 is least significant.
    #[serde(skip)]
    pub state: Option<Vec<num_complex::Complex64>>,
}

impl SimulationReport {
    fn by_frequency(&self) -> Vec<(&String, &u64)> {
        let mut counts: Vec<_> = self.counts.iter().collect();
        counts.sort_by(|a, b| b.1.cmp(a.1));
        counts
    }
}

/// What a machine measured.
#[derive(Default, Serialize)]
#[non_exhaustive]
pub struct DecodeReport {
    /// The number of shots, unless only probabilities are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shots: Option<u64>,
    /// The results as points of the problem, if there is a layout.
    #[serde(flatten)]
    pub decoded: Option<Decoded>,
    /// If there is a job, the count or probability of each value of its classical bits, with bit 0 last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits: Option<BTreeMap<String, f64>>,
}

/// A spreadsheet reads bare bits as a number, and drops their leading zeros.
fn ket(bits: &str) -> String {
    format!("|{bits}>")
}

fn first_rows(header: Vec<String>, rows: impl ExactSizeIterator<Item = Vec<String>>) -> String {
    let more = match rows.len().saturating_sub(MOST_SHOWN) {
        0 => String::new(),
        hidden => format!("... and {hidden} more; --format json or csv lists them all\n"),
    };
    render(header, rows.take(MOST_SHOWN)) + &more
}

impl Decoded {
    fn table(&self) -> String {
        let discarded = self.discarded_shots.map_or(String::new(), |shots| {
            format!(", {} discarded", counted(shots, "shot"))
        });
        let mut text = format!(
            "invalid samples: {:.2}%{discarded}\n",
            100.0 * self.invalid_share
        );
        let mut header = vec![
            if self.discarded_shots.is_some() {
                "count"
            } else {
                "weight"
            }
            .to_owned(),
        ];
        if let Some(best) = &self.best {
            let values: Vec<_> = best
                .variables()
                .map(|(name, x)| format!("{} = {x:.6}", excerpt(name)))
                .collect();
            let objective = rounded(best.objective.unwrap_or_default(), 10);
            text += &format!(
                "best: F = {objective}, with a weight of {}, at {}\n",
                rounded(best.weight, 3),
                values.join(", ")
            );
            header.push("F".into());
        }
        header.extend(
            self.samples
                .iter()
                .take(1)
                .flat_map(Point::variables)
                .map(|(name, _)| excerpt(name)),
        );
        let row = |point: &Point| {
            let mut cells = vec![
                point
                    .count
                    .map_or_else(|| rounded(point.weight, 4), grouped),
            ];
            cells.extend(self.best.as_ref().map(|_| {
                point
                    .objective
                    .map_or("-".into(), |value| rounded(value, 7))
            }));
            cells.extend(point.variables().map(|(_, value)| format!("{value:.6}")));
            cells
        };
        text + &first_rows(header, self.samples.iter().map(row))
    }
}

impl Show for SimulationReport {
    fn table(&self) -> String {
        let noise = self
            .noise
            .as_ref()
            .map_or(String::new(), |profile| profile.describe_noise() + "\n");
        let row = |(bits, count): (&String, &u64)| vec![grouped(count), bits.clone()];
        let shots = match &self.decoded {
            Some(decoded) => decoded.table(),
            None => first_rows(
                vec!["count".into(), "bits".into()],
                self.by_frequency().into_iter().map(row),
            ),
        };
        format!(
            "{} qubits, {} shots, {} engine\n{noise}{shots}",
            self.qubits,
            grouped(self.shots),
            label(self.engine)
        )
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        let of_a_point = |point: &Point, decoded: &Decoded| {
            json!({
                "count": point.count,
                "value": point.values,
                "invalid_share": decoded.invalid_share,
                "weight": point.weight,
                "objective": point.objective,
            })
        };
        let of_bits = |(bits, count): (&String, &u64)| json!({"count": count, "bits": bits, "state": ket(bits)});
        let rows: Vec<_> = match &self.decoded {
            Some(decoded) => decoded
                .samples
                .iter()
                .map(|point| of_a_point(point, decoded))
                .collect(),
            None => self.by_frequency().into_iter().map(of_bits).collect(),
        };
        rows.into_iter()
    }
}

impl Show for DecodeReport {
    fn table(&self) -> String {
        let row = |(bits, &weight): (&String, &f64)| vec![rounded(weight, 7), bits.clone()];
        let bits = self
            .bits
            .iter()
            .map(|bits| first_rows(vec!["weight".into(), "bits".into()], bits.iter().map(row)));
        self.decoded
            .iter()
            .map(Decoded::table)
            .chain(bits)
            .collect()
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        let of_a_point = |point: &Point, valid: f64| json!({"weight": point.weight, "count": point.count, "objective": point.objective, "x": point.x, "valid": valid});
        let rows: Vec<_> = match &self.decoded {
            Some(decoded) => decoded
                .samples
                .iter()
                .map(|point| of_a_point(point, decoded.valid))
                .collect(),
            None => self
                .bits
                .iter()
                .flatten()
                .map(|(bits, weight)| json!({"weight": weight, "bits": bits, "state": ket(bits)}))
                .collect(),
        };
        rows.into_iter()
    }
}

impl Show for Verdict {
    fn table(&self) -> String {
        let states = if self.phase_error.is_some() {
            "sampled paths"
        } else if self.sampled {
            "sampled basis states"
        } else {
            "valid states"
        };
        let outcome = if self.passed { "passed" } else { "FAILED" };
        let mut figures = vec![
            ("infidelity", self.infidelity),
            ("leakage", self.leakage),
            ("tolerance", self.tolerance),
        ];
        figures.extend(self.dropped.map(|error| ("error of F' against F", error)));
        figures.extend(
            self.phase_error
                .map(|error| ("largest error of a phase", error)),
        );
        figures.extend(
            self.allowed_phase_error
                .map(|error| ("allowed error of a phase", error)),
        );
        if let Some(run) = &self.run {
            let trotter = if run.trotter_error_converged {
                "Trotter error"
            } else {
                "Trotter error (not converged)"
            };
            figures.extend([
                (trotter, run.trotter_error),
                ("chance of the best point", run.best_point_probability),
                ("Trotter error, as a norm", run.trotter_distance),
            ]);
        }
        figures.extend(
            self.trotter_bound
                .flatten()
                .map(|bound| ("bound on the Trotter norm", bound)),
        );
        let counts = [
            ("instructions off the device's graph", self.off_the_graph),
            (
                "steps checked",
                self.checked_steps.filter(|_| self.part == "run"),
            ),
            (
                "steps really needed",
                self.run.as_ref().and_then(|run| run.steps_needed),
            ),
        ];
        let lines: String = figures
            .into_iter()
            .map(|(name, value)| format!("{name:<30}{value:.3e}\n"))
            .chain(
                counts
                    .into_iter()
                    .filter_map(|(name, count)| Some(format!("{name:<30}{}\n", grouped(count?)))),
            )
            .collect();
        let identity = match self.unchanged {
            Some(true) => "the file is, gate for gate, the circuit that its layout describes\n",
            Some(false) => "the file differs from the circuit that its layout describes\n",
            None => "",
        };
        format!(
            "{outcome}: the {} on {} qubits, over {} {states}\n{identity}{lines}",
            self.part,
            grouped(self.qubits),
            grouped(self.states)
        )
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        std::iter::once(self)
    }
}
