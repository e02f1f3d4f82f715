//! The report of `synth`.

use super::Report;
use super::table::render;
use crate::synthesis::{Approximation, LetterCounts};
use serde::Serialize;

#[derive(Serialize)]
struct Rotation {
    angle: f64,
    gates: String,
    t_count: usize,
    error: f64,
}

#[derive(Serialize)]
pub(crate) struct SynthesisReport {
    epsilon: f64,
    rotations: Vec<Rotation>,
    mean: LetterCounts,
    /// Of the angles given, not of a population that they sample.
    std: LetterCounts,
}

impl SynthesisReport {
    pub(crate) fn new(angles: &[f64], found: Vec<Approximation>, epsilon: f64) -> Self {
        let rotation = |(&angle, found): (_, Approximation)| Rotation {
            angle,
            gates: found.word.letters(),
            t_count: found.word.t_count(),
            error: found.error,
        };
        let [mean, std] = LetterCounts::mean_and_deviation(&found);
        Self { epsilon, rotations: angles.iter().zip(found).map(rotation).collect(), mean, std }
    }
}

impl Report for SynthesisReport {
    fn table(&self) -> String {
        const MOST_SHOWN: usize = 100;
        let row = |r: &Rotation| {
            vec![format!("{:?}", r.angle), r.t_count.to_string(), format!("{:.2e}", r.error), r.gates.clone()]
        };
        let mut text =
            render(["angle", "T", "error", "gates, in time order"], self.rotations.iter().take(MOST_SHOWN).map(row));
        if self.rotations.len() > MOST_SHOWN {
            text +=
                &format!("... and {} more; --format json or csv lists them all\n", self.rotations.len() - MOST_SHOWN);
        }
        if self.rotations.len() > 1 {
            let row = |(name, gates): (&str, &LetterCounts)| {
                [name.into()]
                    .into_iter()
                    .chain([gates.t, gates.h, gates.s].map(|value| format!("{value:.2}")))
                    .collect()
            };
            text += &format!("\n{}", render(["", "T", "H", "S"], [("mean", &self.mean), ("std", &self.std)].map(row)));
        }
        text
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        self.rotations.iter()
    }
}
