//! The report of `synth`.

use super::Report;
use super::table::render;
use crate::synthesis::Approximation;
use serde::Serialize;

#[derive(Serialize)]
struct Rotation {
    angle: f64,
    gates: String,
    t_count: usize,
    error: f64,
}

#[derive(Serialize)]
struct PerGate {
    t: f64,
    h: f64,
    s: f64,
}

#[derive(Serialize)]
pub(crate) struct SynthesisReport {
    epsilon: f64,
    rotations: Vec<Rotation>,
    mean: PerGate,
    /// Of the angles given, not of a population that they sample.
    std: PerGate,
}

impl SynthesisReport {
    pub(crate) fn new(angles: &[f64], found: Vec<Approximation>, epsilon: f64) -> Self {
        let rotation = |(&angle, found): (_, Approximation)| Rotation {
            angle,
            gates: found.word.letters(),
            t_count: found.word.t_count(),
            error: found.error,
        };
        let rotations: Vec<_> = angles.iter().zip(found).map(rotation).collect();
        let [t, h, s] = b"THS".map(|letter| {
            let count = |rotation: &Rotation| rotation.gates.bytes().filter(|&own| own == letter).count() as f64;
            let counts: Vec<_> = rotations.iter().map(count).collect();
            let mean = counts.iter().sum::<f64>() / counts.len() as f64;
            (mean, (counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / counts.len() as f64).sqrt())
        });
        Self { epsilon, rotations, mean: PerGate { t: t.0, h: h.0, s: s.0 }, std: PerGate { t: t.1, h: h.1, s: s.1 } }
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
            let row = |(name, gates): (&str, &PerGate)| {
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
