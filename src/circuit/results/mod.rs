//! What a machine measured, from the JSON that its software saves.
//!
//! | source | form | qubit 0 |
//! |---|---|---|
//! | Qiskit, and our own `simulate` | bit strings or hex, perhaps under `counts` | last |
//! | IonQ, version 1 | whole numbers in decimal | least significant |
//! | IonQ, version 2 | bit strings under `registers` and `output_all` | first |
//! | Braket, IBM's runtime and pytket | their own records: see `vendors` | as each record says |
//!
//! Bit strings by themselves are Qiskit's form, unless the caller gives another order. Lists of bits by
//! themselves are nobody's form, so the caller must give their order.

mod bit_map;
mod entries;
mod json;
mod spelling;
#[cfg(test)]
mod tests;
mod vendors;

pub(crate) use bit_map::BitMap;

use crate::support::context::warn;
use crate::support::error::{Cause, Error, Result};
use crate::support::random::Random;
use crate::support::remedy::Setting;
use crate::support::text::Text;
use entries::{Entry, entries, unwrap};
use json::parse;
use rand::RngExt;
use serde_json::Value;
use spelling::{Spelling, as_bits, spelling, unstated_spelling};
use std::collections::BTreeMap;

/// Saved probabilities are rounded, so their sum may miss 1 by this much.
const SUM_TOLERANCE: f64 = 1e-3;

/// A double counts no further.
const MOST_SHOTS: f64 = (1u64 << 53) as f64;

/// Which end of a bit string, or of a list of bits, belongs to qubit 0.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[non_exhaustive]
pub enum BitOrder {
    /// Qubit 0 is the last bit, as Qiskit writes outcomes
    #[value(name = "qubit-0-last")]
    #[serde(rename = "qubit-0-last")]
    QubitZeroLast,
    /// Qubit 0 is the first bit, as Braket, Cirq, PennyLane and pytket write outcomes
    #[value(name = "qubit-0-first")]
    #[serde(rename = "qubit-0-first")]
    QubitZeroFirst,
}

/// What is known of the circuit that was run.
#[derive(Clone, Copy)]
pub(crate) struct Expected<'a> {
    /// The numbers of bits that a result of it may have.
    pub(crate) widths: &'a [usize],
    /// Whether it went out as an IonQ job.
    pub(crate) is_ionq_job: bool,
    /// The order that the user gave, for a result that does not say its own.
    pub(crate) bit_order: Option<BitOrder>,
}

#[derive(Debug)]
pub(crate) struct Results {
    /// Counts or probabilities, by bit strings with bit 0 last.
    pub(crate) weights: BTreeMap<String, f64>,
    /// Their sum, if they are counts.
    pub(crate) shots: Option<u64>,
    /// What the result calls its circuit or its job, if anything.
    pub(crate) circuit: Option<String>,
    /// Whether each place of a bit string is a qubit of the device, as IonQ and Braket have it, and not a classical bit.
    pub(crate) are_by_qubit: bool,
    /// The gates of the circuit that ran, if whoever sent it had to change it.
    pub(crate) sent: Option<SentGates>,
}

#[derive(Debug, Clone, Copy, serde::Deserialize)]
pub(crate) struct SentGates {
    pub(crate) two_qubit: u32,
    pub(crate) single_qubit: u32,
}

impl Results {
    pub(crate) fn read(text: &Text, expected: Expected) -> Result<Self> {
        Self::of(&parse(text)?, &text.name, expected)
            .map_err(|cause| Error::in_file(&text.name, cause))
    }

    /// The result of each circuit of a job of several. IonQ gives them as a list, or in order under each circuit's own job.
    /// They may also be under the circuits' `names`.
    pub(crate) fn of_several<'a>(
        text: &Text,
        names: &[String],
        expected: &dyn Fn(usize) -> Expected<'a>,
    ) -> Result<Vec<Self>> {
        let whole = parse(text)?;
        let parts: Vec<&Value> = match &whole {
            Value::Object(fields) if names.iter().all(|name| fields.contains_key(name)) => {
                names.iter().map(|name| &fields[name]).collect()
            }
            Value::Object(fields) => fields.values().collect(),
            Value::Array(items) => items.iter().collect(),
            _ => Vec::new(),
        };
        if parts.len() != names.len()
            || !parts.iter().all(|part| part.is_object() || part.is_array())
        {
            return Err(Error::in_file(
                &text.name,
                format!(
                    "its job has {} circuits, and it does not hold one result for each",
                    names.len()
                ),
            ));
        }
        let read = |(place, part)| {
            Self::of(part, &text.name, expected(place))
                .map_err(|cause| Error::in_file(&text.name, cause))
        };
        parts.into_iter().enumerate().map(read).collect()
    }

    /// Turns strings of a device's qubits into those of the classical bits, which read these qubits.
    pub(crate) fn keep_bits(&mut self, qubits: &[usize]) -> Result<(), String> {
        let mut kept = BTreeMap::<String, f64>::new();
        for (key, weight) in &self.weights {
            let bit = |&qubit: &usize| {
                key.len()
                    .checked_sub(qubit + 1)
                    .map(|place| char::from(key.as_bytes()[place]))
            };
            let bits = qubits.iter().rev().map(bit).collect::<Option<String>>();
            *kept
                .entry(bits.ok_or("it lacks some of the device's qubits that the circuit ends on")?)
                .or_default() += weight;
        }
        self.weights = kept;
        Ok(())
    }

    fn of(whole: &Value, name: &str, expected: Expected) -> Result<Self, Cause> {
        let of_a_vendor = vendors::outcomes(whole)?;
        let (outcomes, is_version_two) = match &of_a_vendor {
            Some(outcomes) => (outcomes, false),
            None => unwrap(whole)?,
        };
        let entries = entries(outcomes)?;
        let sum: f64 = entries.iter().map(|entry| entry.weight).sum();
        if !(sum > 0.0 && sum <= MOST_SHOTS) {
            return Err(format!("it holds {} shots", sum.abs()).into());
        }
        let is_near_one = (sum - 1.0).abs() <= SUM_TOLERANCE;
        let are_whole =
            |entry: &Entry| entry.is_whole || (!is_near_one && entry.weight.fract() == 0.0);
        let are_counts =
            entries.iter().all(are_whole) && !(is_near_one && whole.get("probabilities").is_some());
        if !are_counts && !is_near_one {
            return Err(
                format!("its probabilities sum to {sum:.4}, not 1; is it cut short?").into(),
            );
        }
        if let Some(stated) = whole
            .get("shots")
            .and_then(Value::as_u64)
            .filter(|&stated| are_counts && stated as f64 != sum)
        {
            return Err(format!(
                "it says that it has {stated} shots, but holds {sum}; is it cut short?"
            )
            .into());
        }
        let says_its_order =
            is_version_two || of_a_vendor.is_some() || whole.get("schema").is_some();
        if says_its_order && expected.bit_order.is_some() {
            warn(format!(
                "{} has no effect on a result that says its own order",
                Setting::BitOrder
            ));
        }
        let spelling = match says_its_order {
            true if is_version_two || of_a_vendor.is_some() => Spelling::BitZeroFirst,
            true => spelling(&entries, expected, name),
            false => unstated_spelling(&entries, expected, name)?,
        };
        let mut weights = BTreeMap::<String, f64>::new();
        for entry in entries {
            let bits = as_bits(&entry.key, spelling, expected.widths)?;
            if weights
                .keys()
                .next()
                .is_some_and(|other| other.len() != bits.len())
            {
                return Err("its bit strings differ in width".into());
            }
            *weights.entry(bits).or_default() += entry.weight;
        }
        weights.retain(|_, weight| *weight > 0.0);
        let circuit = ["/request/file", "/name"]
            .iter()
            .find_map(|path| whole.pointer(path)?.as_str());
        Ok(Self {
            weights,
            shots: are_counts.then_some(sum as u64),
            circuit: circuit.map(String::from),
            are_by_qubit: expected.is_ionq_job
                || is_version_two
                || spelling == Spelling::Decimal
                || vendors::is_brakets(whole),
            sent: whole
                .get("sent")
                .map(serde::Deserialize::deserialize)
                .transpose()
                .map_err(|_| "its `sent` must have the counts `two_qubit` and `single_qubit`")?,
        })
    }

    /// The shots themselves, if it has counts or the shares of exactly this many.
    pub(crate) fn counts(&self, shots: u64) -> Option<BTreeMap<String, u64>> {
        const ROUNDING: f64 = 1e-2;
        let scale = if self.shots.is_some() {
            1.0
        } else {
            shots as f64
        };
        let count = |(key, weight): (&String, &f64)| {
            let count = (weight * scale).round();
            ((weight * scale - count).abs() < ROUNDING && count > 0.0)
                .then(|| (key.clone(), count as u64))
        };
        self.weights.iter().map(count).collect()
    }

    /// Shots drawn from its distribution.
    pub(crate) fn sampled(&self, shots: u64, random: &mut Random) -> BTreeMap<String, u64> {
        let mut sum = 0.0;
        let running = |(key, weight)| {
            sum += weight;
            (key, sum)
        };
        let sums: Vec<(&String, f64)> = self.weights.iter().map(running).collect();
        let mut counts = BTreeMap::new();
        for _ in 0..shots {
            let drawn = sum * random.random::<f64>();
            let place = sums
                .partition_point(|entry| entry.1 <= drawn)
                .min(sums.len() - 1);
            *counts.entry(sums[place].0.clone()).or_default() += 1;
        }
        counts
    }
}
