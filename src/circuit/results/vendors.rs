//! The records in which Braket, IBM's runtime and pytket save a circuit's shots.
//!
//! | record | its shots | their order |
//! |---|---|---|
//! | Braket's `GateModelTaskResult` | `measurements`, or else `measurementProbabilities` | that of `measuredQubits` |
//! | IBM's `PrimitiveResult`, by `RuntimeEncoder` | a `BitArray` for each register | bytes from the highest bit down |
//! | pytket's `BackendResult.to_dict()` | `shots` or `counts`, packed into bytes | that of `bits`, from each byte's top |

use base64::Engine;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;

/// The most bytes that one register's shots may unpack to: ten million shots of 24 bits.
const MOST_UNPACKED_BYTES: usize = 1 << 25;

/// Weights by bit strings that have bit 0 first.
type Outcomes = Result<Value, String>;

pub(super) fn is_brakets(whole: &Value) -> bool {
    let record = whole.get(0).unwrap_or(whole);
    record
        .get("measuredQubits")
        .or(record.get("measured_qubits"))
        .is_some()
}

/// Returns `None` if the result is none of these records.
pub(super) fn outcomes(whole: &Value) -> Result<Option<Value>, String> {
    let of = |vendor: &str, outcomes: Outcomes| {
        outcomes
            .map(Some)
            .map_err(|cause| format!("it looks like a result of {vendor}, but {cause}"))
    };
    match whole {
        Value::Array(items) if items.len() == 1 => outcomes(&items[0]),
        Value::Object(_) if is_brakets(whole) => of("Braket", braket(whole)),
        _ if whole.get("__type__").is_some() => of("IBM's runtime", ibm(whole)),
        _ if whole["bits"].is_array() && whole["qubits"].is_array() => of("pytket", pytket(whole)),
        _ => Ok(None),
    }
}

fn counted(shots: impl Iterator<Item = Result<(String, u64), String>>) -> Outcomes {
    let mut counts = BTreeMap::<String, u64>::new();
    for shot in shots {
        let (bits, count) = shot?;
        let sum = counts.entry(bits).or_default();
        *sum = sum.saturating_add(count);
    }
    Ok(json!(counts))
}

/// The places of some labels, from the least label up.
fn rising_order<T: Ord>(labels: &[T]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..labels.len()).collect();
    places.sort_by_key(|&place| &labels[place]);
    places
}

fn digit(is_set: bool) -> char {
    if is_set { '1' } else { '0' }
}

fn braket(whole: &Value) -> Outcomes {
    let field = |names: [&str; 2]| {
        names
            .into_iter()
            .filter_map(|name| whole.get(name))
            .find(|value| !value.is_null())
    };
    let listed = field(["measuredQubits", "measured_qubits"]).and_then(Value::as_array);
    let qubits: Option<Vec<u64>> =
        listed.and_then(|qubits| qubits.iter().map(Value::as_u64).collect());
    let qubits = qubits.ok_or("its `measuredQubits` are not a list of qubits")?;
    let order = rising_order(&qubits);
    if let Some((missing, _)) = (0..)
        .zip(&order)
        .find(|&(qubit, &place)| qubits[place] != qubit)
    {
        return Err(format!(
            "it does not measure qubit {missing} just once; measure each of the circuit's qubits"
        ));
    }
    let in_order = |bits: Option<Vec<char>>| {
        let bits = bits
            .filter(|bits| bits.len() == order.len() && bits.iter().all(|bit| "01".contains(*bit)));
        let bits = bits.ok_or(format!(
            "an outcome is not one bit for each of its {} measured qubits",
            order.len()
        ))?;
        Ok::<String, String>(order.iter().map(|&place| bits[place]).collect())
    };
    if let Some(shots) = whole["measurements"]
        .as_array()
        .filter(|shots| !shots.is_empty())
    {
        let asked = whole.pointer("/taskMetadata/shots").and_then(Value::as_u64);
        if let Some(asked) = asked.filter(|&asked| asked != shots.len() as u64) {
            crate::support::context::warn(format!(
                "a Braket task of {asked} shots holds {}, and only those are used",
                shots.len()
            ));
        }
        // A simulator writes each bit as text, and a machine writes it as a number.
        let bit = |bit: &Value| {
            [false, true]
                .into_iter()
                .find(|&is_set| *bit == u8::from(is_set) || *bit == digit(is_set).to_string())
                .map(digit)
        };
        return counted(shots.iter().map(|shot| {
            Ok((
                in_order(
                    shot.as_array()
                        .and_then(|bits| bits.iter().map(bit).collect()),
                )?,
                1,
            ))
        }));
    }
    let weights = field(["measurementCounts", "measurement_counts"])
        .or(field([
            "measurementProbabilities",
            "measurement_probabilities",
        ]))
        .and_then(Value::as_object)
        .ok_or("it has no `measurements` and no `measurementProbabilities`")?;
    let reordered = weights
        .iter()
        .map(|(key, weight)| Ok((in_order(Some(key.chars().collect()))?, weight.clone())));
    reordered
        .collect::<Result<Map<_, _>, String>>()
        .map(Value::Object)
}

fn ibm(mut whole: &Value) -> Outcomes {
    let registers: Vec<&Value> = loop {
        let inner = &whole["__value__"];
        whole = match whole["__type__"].as_str().unwrap_or_default() {
            "PrimitiveResult" => match inner["pub_results"].as_array().map(Vec::as_slice) {
                Some([only]) => only,
                all => {
                    return Err(format!(
                        "it holds the results of {} circuits; save each by itself",
                        all.map_or(0, <[_]>::len)
                    ));
                }
            },
            "SamplerPubResult" | "PubResult" => &inner["data"],
            "DataBin" => {
                let names = inner["field_names"].as_array().into_iter().flatten();
                break names
                    .map(|name| &inner["fields"][name.as_str().unwrap_or_default()])
                    .collect();
            }
            "BitArray" => break vec![whole],
            _ => return Err("it holds no shots of a sampler".into()),
        };
    };
    // The circuit's first register has its lowest bits.
    let mut shots: Vec<String> = Vec::new();
    for register in registers {
        let own = bit_array(&register["__value__"])
            .ok_or("a register is not a `BitArray` of one circuit's shots")?;
        if !shots.is_empty() && shots.len() != own.len() {
            return Err("its registers differ in their number of shots".into());
        }
        shots.resize(own.len(), String::new());
        shots
            .iter_mut()
            .zip(own)
            .for_each(|(shot, bits)| *shot += &bits);
    }
    counted(shots.into_iter().map(|shot| Ok((shot, 1))))
}

/// Each shot of a `BitArray`, with bit 0 first. Its array is a NumPy file, compressed by zlib, in Base64.
fn bit_array(register: &Value) -> Option<Vec<String>> {
    let width = usize::try_from(register["num_bits"].as_u64().filter(|&width| width > 0)?).ok()?;
    let packed = base64::prelude::BASE64_STANDARD
        .decode(register["array"]["__value__"].as_str()?)
        .ok()?;
    let file =
        miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&packed, MOST_UNPACKED_BYTES)
            .ok()?;
    let (length, rest) = file
        .strip_prefix(b"\x93NUMPY\x01\x00")?
        .split_first_chunk()?;
    let (header, bytes) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
    let header = str::from_utf8(header).ok()?.replace(' ', "");
    let (stride, shots) = (width.div_ceil(8), bytes.len() / width.div_ceil(8));
    let is_one_table =
        header.contains("'descr':'|u1'") && header.contains(&format!("'shape':({shots},{stride})"));
    let is_by_column = header.contains("'fortran_order':True");
    let byte = |shot: usize, place: usize| match is_by_column {
        true => bytes[place * shots + shot],
        false => bytes[shot * stride + place],
    };
    let shot = |shot| {
        (0..width)
            .map(|bit| digit(byte(shot, stride - 1 - bit / 8) >> (bit % 8) & 1 == 1))
            .collect()
    };
    is_one_table.then(|| (0..shots).map(shot).collect())
}

fn pytket(whole: &Value) -> Outcomes {
    let label = |bit: &Value| Some((bit[0].as_str()?.to_owned(), bit[1][0].as_u64()?));
    let labels: Option<Vec<_>> = whole["bits"]
        .as_array()
        .and_then(|bits| bits.iter().map(label).collect());
    let labels = labels.ok_or("its `bits` are not a list of a register and an index each")?;
    // pytket sorts its registers by name. Ours are `c`, and then any that the target added.
    let order = rising_order(
        &labels
            .iter()
            .map(|(name, index)| (name != "c", name, index))
            .collect::<Vec<_>>(),
    );
    let unpacked = |table: &Value| -> Option<Vec<String>> {
        let shot = |bytes: &Value| {
            let bit = |&place: &usize| {
                Some(digit(
                    bytes[place / 8].as_u64()? >> (7 - place % 8) & 1 == 1,
                ))
            };
            order.iter().map(bit).collect::<Option<String>>()
        };
        let shots = table["array"]
            .as_array()
            .filter(|_| table["width"] == order.len())?;
        shots.iter().map(shot).collect()
    };
    let unfit = || format!("it has no `shots` or `counts` of its {} bits", order.len());
    match whole["counts"].as_array() {
        Some(counts) => counted(counts.iter().map(|entry| {
            let outcome = unpacked(&entry["outcome"])
                .and_then(|mut shots| shots.pop().filter(|_| shots.is_empty()));
            outcome.zip(entry["count"].as_u64()).ok_or_else(unfit)
        })),
        None => counted(
            unpacked(&whole["shots"])
                .ok_or_else(unfit)?
                .into_iter()
                .map(|shot| Ok((shot, 1))),
        ),
    }
}
