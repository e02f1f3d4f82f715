//! `decode`: what a machine measured, as points of the problem.

use super::check::{needs_no_seed, no_effect};
use super::layout_record::LayoutRecord;
use super::{ModelOptions, record};
use crate::circuit::gates::{MOST_WIRES, Qubit};
use crate::circuit::results::{BitMap, BitOrder, Expected, Results};
use crate::circuit::target::Language;
use crate::qhd::decode::{Decoded, Decoder};
use crate::report::{DecodeReport, Report};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::text::Text;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// Turn a machine's counts or probabilities into points of the problem
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct DecodeRequest {
    /// Counts as JSON, a report of `simulate`, or a saved result of IonQ, Braket, IBM or pytket; `-` for standard input
    #[arg(required = true)]
    #[serde(serialize_with = "record::path")]
    pub results: Option<PathBuf>,
    /// The results' JSON, in place of their file
    #[arg(skip)]
    #[serde(skip)]
    pub results_text: Option<String>,
    /// The layout that was written with the circuit
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub layout: Option<PathBuf>,
    /// The layout's JSON, in place of its file
    #[arg(skip)]
    #[serde(skip)]
    pub layout_text: Option<String>,
    /// The IonQ job that was run, to list the weights by its circuit's classical bits
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub job: Option<PathBuf>,
    /// Which end of an outcome is qubit 0, where the file does not say (default: qubit-0-last, for bit strings only)
    #[arg(long, value_name = "ORDER")]
    pub bit_order: Option<BitOrder>,
    /// The problem, for F at each point. The layout says which it is, unless it is an older one
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

/// A file if one is named, or else the text in memory.
pub(super) fn file_or_text(
    path: &Option<PathBuf>,
    name: &str,
    text: &Option<String>,
) -> Result<Option<Text>> {
    let held = text.as_ref().map(|text| Text::new(name, text));
    Ok(path.as_deref().map(Text::read).transpose()?.or(held))
}

impl DecodeRequest {
    /// Does the job.
    pub fn run(&self, context: &Context) -> Result<Report<DecodeReport>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    pub(crate) fn execute(&self) -> Result<Report<DecodeReport>> {
        self.model.check_single()?;
        needs_no_seed(self.seed);
        let text = file_or_text(&self.results, "the results", &self.results_text)?;
        let text = text.ok_or_else(|| Error::usage("`decode` needs RESULTS"))?;
        let layout = file_or_text(&self.layout, "the layout", &self.layout_text)?;
        if layout.is_none() && self.job.is_none() {
            return Err(Error::usage(
                "`decode` needs `--layout FILE`, which `compile -o` writes beside the circuit",
            ));
        }
        let mut report = DecodeReport::default();
        if let Some(job) = &self.job {
            let map = BitMap::read(&Text::read(job)?)?;
            let results = Results::read(
                &text,
                Expected {
                    widths: &[map.qubits],
                    is_ionq_job: true,
                    bit_order: self.bit_order,
                },
            )?;
            report.shots = results.shots;
            report.bits = Some(map.apply(&results.weights));
        }
        match layout {
            Some(layout) => {
                (report.shots, report.decoded) = self
                    .points(&text, &layout)
                    .map(|(shots, all)| (shots, Some(all)))?
            }
            None => self.warn_of_model_flags(&[], "there is no --layout"),
        }
        Ok(Report::new(report, record::effective("decode", self)))
    }

    fn warn_of_model_flags(&self, but: &[&str], reason: &str) {
        for (key, _) in record::given(&self.model).filter(|(key, _)| !but.contains(&key.as_str())) {
            let flag = if key == "input" {
                "INPUT".into()
            } else {
                format!("--{}", key.replace('_', "-"))
            };
            no_effect(true, &flag, reason);
        }
    }

    /// With the number of shots, if that is known.
    fn points(&self, text: &Text, layout: &Text) -> Result<(Option<u64>, Decoded)> {
        let original = LayoutRecord::read(layout)?;
        if original.request.is_some() {
            self.warn_of_model_flags(&["input", "buses"], "the layout records the problem");
        }
        let qubits = original.layout.qubits;
        let data = original.layout.width();
        if !(1..=MOST_WIRES).contains(&qubits) || data > qubits {
            return Err(Error::in_file(
                &layout.name,
                format!("its {qubits} qubits cannot hold its registers"),
            ));
        }
        // IonQ measures the ancillas too, and Clifford+T has one more bit for undoing its ANDs.
        let widths = [data, qubits, data + usize::from(qubits > data)];
        let language = original
            .request
            .as_ref()
            .map(|(_, request)| request.destination.language());
        let is_ionq_job = self.job.is_some() || language == Some(Language::IonqJson);
        let mut results = Results::read(
            text,
            Expected {
                widths: &widths,
                is_ionq_job,
                bit_order: self.bit_order,
            },
        )?;

        original.layout.as_own_bits(&mut results, &text.name)?;
        let width = results.weights.keys().next().map_or(0, String::len);
        let sources: Vec<_> = (0..width.min(data) as u32)
            .map(|bit| Some(original.layout.placement.end_of(Qubit(bit))))
            .collect();
        let weights = results.weights.iter().map(|(key, &weight)| (key, weight));
        let mut decoded =
            Decoder::new(layout, qubits, &sources)?.decode(weights, results.shots.is_some());
        original.evaluate(&mut decoded, &self.model)?;
        for point in decoded.samples.iter_mut().chain(&mut decoded.best) {
            point.values.clear();
        }
        Ok((results.shots, decoded))
    }
}
