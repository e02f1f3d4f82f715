//! Finds the outcomes within a saved result, each with its count or its probability.

use super::MOST_SHOTS;
use crate::support::error::{Result, excerpt};
use serde_json::Value;

/// The keys that lead from a whole result to its outcomes, the first that is there.
const WRAPPERS: [&str; 7] = [
    "counts",
    "histogram",
    "probabilities",
    "shots",
    "samples",
    "data",
    "results",
];

/// An outcome as it is written, and its weight.
pub(super) struct Entry {
    pub(super) key: String,
    pub(super) weight: f64,
    pub(super) is_whole: bool,
    /// Whether the outcome was a list of bits, such as `[1, 0]` or `"(1, 0)"`.
    pub(super) is_list: bool,
}

impl Entry {
    fn new(key: &str, weight: f64, is_whole: bool) -> Self {
        let is_list =
            key.starts_with(['(', '[']) && key.chars().all(|sign| "01, ()[]\"".contains(sign));
        Self {
            key: if is_list {
                key.matches(['0', '1']).collect()
            } else {
                key.into()
            },
            weight,
            is_whole,
            is_list,
        }
    }
}

/// Goes down to the outcomes. Says too whether they are in a register of IonQ's version 2.
pub(super) fn unwrap(mut value: &Value) -> Result<(&Value, bool), String> {
    let is_nested = |value: &&Value| value.is_object() || value.is_array();
    loop {
        value = match value {
            Value::Object(fields)
                if let Some(registers) = fields.get("registers").filter(is_nested) =>
            {
                let all = registers.get("output_all");
                return Ok((
                    all.ok_or("its `registers` have no `output_all`, which holds all the qubits")?,
                    true,
                ));
            }
            Value::Object(fields) => {
                let mut known = WRAPPERS
                    .iter()
                    .filter_map(|key| fields.get(*key).filter(is_nested));
                match (known.next(), fields.values().next().filter(is_nested)) {
                    (Some(inner), _) => inner,
                    (None, Some(only)) if fields.len() == 1 => only,
                    (None, Some(_)) => {
                        return Err("it holds no counts or probabilities of one circuit".into());
                    }
                    (None, None) => return Ok((value, false)),
                }
            }
            Value::Array(items)
                if items
                    .first()
                    .is_some_and(|item| item.get("registers").is_some()) =>
            {
                return Ok((value, true));
            }
            Value::Array(items) if items.first().is_some_and(Value::is_object) => {
                match &items[..] {
                    [only] => only,
                    _ => {
                        return Err(format!(
                            "it holds the results of {} circuits; save each by itself",
                            items.len()
                        ));
                    }
                }
            }
            _ => return Ok((value, false)),
        };
    }
}

pub(super) fn entries(outcomes: &Value) -> Result<Vec<Entry>, String> {
    let of_a_pair = |(key, value): (&String, &Value)| {
        let weight = value
            .as_f64()
            .filter(|weight| (0.0..=MOST_SHOTS).contains(weight));
        let unfit = || {
            format!(
                "`{}` has `{}` for its count or probability",
                excerpt(key),
                excerpt(&value.to_string())
            )
        };
        Ok(Entry::new(key, weight.ok_or_else(unfit)?, value.is_u64()))
    };
    let of_a_shot = |shot: &Value| {
        let key = match shot.pointer("/registers/output_all").unwrap_or(shot) {
            Value::String(key) => key.clone(),
            other => other.to_string(),
        };
        Ok(Entry::new(&key, 1.0, true))
    };
    match outcomes {
        Value::Object(fields) => fields.iter().map(of_a_pair).collect(),
        Value::Array(shots) => shots.iter().map(of_a_shot).collect(),
        _ => Err("it holds no counts or probabilities".into()),
    }
}
