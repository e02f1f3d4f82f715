//! Tells whether outcomes are written as bits, in hex or in decimal, and turns each into a string of bits.

use super::entries::Entry;
use super::{BitOrder, Expected};
use crate::support::context::warn;
use crate::support::error::{Cause, Result, excerpt};
use crate::support::remedy::{Remedy, Setting};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    BitZeroLast,
    BitZeroFirst,
    Hex,
    Decimal,
}

fn is_binary(key: &str) -> bool {
    key.bytes().all(|byte| matches!(byte, b'0' | b'1' | b' '))
}

fn digits(key: &str) -> String {
    key.replace(' ', "")
}

/// A string of 0 and 1 that has the circuit's width is too large to be a decimal of that width, so
/// only a shorter one can be either.
pub(super) fn spelling(entries: &[Entry], expected: Expected, name: &str) -> Spelling {
    let keys = || entries.iter().map(|entry| entry.key.as_str());
    if keys().all(|key| key.starts_with("0x")) {
        return Spelling::Hex;
    }
    if !keys().all(is_binary) {
        return Spelling::Decimal;
    }
    let is_bits = |key: &str| {
        expected.widths.contains(&digits(key).len())
            || key.contains(' ')
            || (key.len() > 1 && key.starts_with('0'))
    };
    let widest = expected.widths.iter().copied().max().unwrap_or(0);
    if keys().any(|key| is_bits(key) || as_bits(key, Spelling::Decimal, &[widest]).is_err()) {
        return Spelling::BitZeroLast;
    }
    let is_one_length = keys().all(|key| key.len() == entries[0].key.len());
    if is_one_length && !expected.is_ionq_job && entries.iter().all(|entry| entry.is_whole) {
        warn(format!(
            "{name}: its keys, such as `{}`, are too short for this circuit's bits, so they are read as IonQ's decimal numbers",
            excerpt(&entries[0].key)
        ));
    }
    Spelling::Decimal
}

/// The spelling of outcomes that come with no word of their order.
pub(super) fn unstated_spelling(
    entries: &[Entry],
    expected: Expected,
    name: &str,
) -> Result<Spelling, Cause> {
    let are_bits = entries.iter().all(|entry| is_binary(&entry.key));
    match expected.bit_order {
        Some(BitOrder::QubitZeroFirst) if are_bits => Ok(Spelling::BitZeroFirst),
        Some(BitOrder::QubitZeroLast) if are_bits => Ok(Spelling::BitZeroLast),
        Some(BitOrder::QubitZeroFirst) => Err(Cause::new(
            "its outcomes are whole numbers, which always have qubit 0 as their least significant bit",
            [
                Remedy::Drop(Setting::BitOrder),
                Remedy::Other("save them as bits"),
            ],
        )),
        None if entries.iter().any(|entry| entry.is_list) => Err(Cause::new(
            "its outcomes are lists of bits, which do not say which end is qubit 0 (Braket, Cirq, PennyLane and pytket put \
             it first, and Qiskit last)",
            [
                Setting::BitOrder.to("qubit-0-first"),
                Setting::BitOrder.to("qubit-0-last"),
            ],
        )),
        _ => Ok(spelling(entries, expected, name)),
    }
}

pub(super) fn as_bits(key: &str, spelling: Spelling, widths: &[usize]) -> Result<String, String> {
    let shown = excerpt(key);
    let widest = widths.iter().copied().max().unwrap_or(0);
    let (number, radix) = match spelling {
        Spelling::Hex => (&key[2..], 16),
        Spelling::Decimal => (key, 10),
        _ if !is_binary(key) => return Err(format!("`{shown}` is not a string of bits")),
        _ if !widths.contains(&digits(key).len()) => {
            return Err(format!(
                "it has the wrong width: `{shown}` has {} bits, and the circuit measures {}; is it another circuit's?",
                digits(key).len(),
                widths[0]
            ));
        }
        Spelling::BitZeroLast => return Ok(digits(key)),
        Spelling::BitZeroFirst => return Ok(digits(key).chars().rev().collect()),
    };
    if number.is_empty() || !number.chars().all(|digit| digit.is_digit(radix)) {
        return Err(format!(
            "`{shown}` is not a measured state: neither bits nor a whole number"
        ));
    }
    match u128::from_str_radix(number, radix).map(|value| format!("{value:b}")) {
        Ok(bits) if bits.len() <= widest => Ok("0".repeat(widest - bits.len()) + &bits),
        _ => Err(format!(
            "it has the wrong width: the state `{shown}` needs more than the circuit's {widest} bits; is it another circuit's?"
        )),
    }
}
