//! A quick way through the statements that make up nearly all of a large file: a gate by its name,
//! with plain numbers, on single qubits, such as `rz(-0.25) q[7];`. Any other statement is left for the full reader.

use super::gates::{Body, GateId};
use super::lexer::in_name;
use super::reader::Reader;
use crate::circuit::gates::Qubit;
use crate::support::error::Result;

const MOST_ARGUMENTS: usize = 3;

#[inline(always)]
fn without_spaces(mut text: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = text {
        text = rest;
    }
    text
}

/// A decimal number, and the text after it.
#[inline(always)]
fn number(text: &[u8]) -> Option<(f64, &[u8])> {
    let ([b'-', b'0'..=b'9', ..] | [b'0'..=b'9', ..]) = text else {
        return None;
    };
    let (value, length) = fast_float2::parse_partial(text).ok()?;
    Some((value, &text[length..]))
}

impl Reader<'_> {
    /// Reads the statement if it is a plain one. The current token is the gate's name.
    #[inline]
    pub(super) fn plain_gate(&mut self, gate: GateId) -> Result<bool> {
        let definition = &self.gates.all[gate.0];
        let (parameters, width) = (definition.parameters, definition.qubits);
        let is_plain = parameters <= MOST_ARGUMENTS
            && (1..=MOST_ARGUMENTS).contains(&width)
            && !definition.opaque
            && !matches!(definition.body, Body::Delay);
        if !is_plain || !self.names.is_outermost() || !self.flow.is_unconditional() {
            return Ok(false);
        }
        let (mut angles, mut qubits) = ([0.0; MOST_ARGUMENTS], [Qubit(0); MOST_ARGUMENTS]);
        let (angles, qubits) = (&mut angles[..parameters], &mut qubits[..width]);
        let Some(length) = self.plain_arguments(angles, qubits) else {
            return Ok(false);
        };
        self.lexer.pass(length)?;
        self.expand(gate, angles, qubits).map(|()| true)
    }

    /// Returns the length of the rest of the statement.
    #[inline(always)]
    fn plain_arguments(&mut self, angles: &mut [f64], qubits: &mut [Qubit]) -> Option<usize> {
        let whole = self.lexer.ahead();
        let mut text = whole;
        for (place, angle) in angles.iter_mut().enumerate() {
            let opening = if place == 0 { b"(" } else { b"," };
            (*angle, text) = number(without_spaces(text.strip_prefix(opening)?))?;
        }
        if !angles.is_empty() {
            text = text.strip_prefix(b")")?;
        }
        for place in 0..qubits.len() {
            text = without_spaces(if place == 0 {
                text
            } else {
                text.strip_prefix(b",")?
            });
            let (qubit, rest) = self.latest_register.qubit(text).or_else(|| {
                let name = &text[..text.iter().position(|&byte| !in_name(byte))?];
                let wires = self
                    .names
                    .wires(name)
                    .filter(|wires| wires.quantum && wires.listed.is_none())?;
                let latest = &mut self.latest_register;
                latest.prefix.clear();
                latest.prefix.extend(name.iter().chain(b"["));
                (latest.first, latest.size) = (wires.first, wires.size);
                latest.qubit(text)
            })?;
            if qubits[..place].contains(&qubit) {
                return None;
            }
            (qubits[place], text) = (qubit, rest);
        }
        Some(whole.len() - text.strip_prefix(b";")?.len())
    }
}
