//! A quick way through the statements that make up nearly all of a large file: a gate by its name,
//! with plain numbers, on single qubits, such as `rz(-0.25) q[7];`. Any other statement is left for the full reader.

use super::gates::{Body, GateId, Gates};
use super::lexer::in_name;
use super::reader::{Audience, Reader};
use super::spare::QubitState;
use crate::circuit::gates::{Op, Qubit};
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

/// The gates that the latest short names stood for. No definition comes within a run of instructions.
#[derive(Default)]
struct InstructionNames([Option<(u32, GateId)>; 8]);

impl InstructionNames {
    /// The gate whose name, of up to three letters, starts the text, and the text after that name.
    #[inline(always)]
    fn find<'t>(&mut self, text: &'t [u8], gates: &Gates) -> Option<(GateId, &'t [u8])> {
        let start: &[u8; 4] = text.first_chunk()?;
        let length = (1..4).find(|&place| matches!(start[place], b' ' | b'('))?;
        let key = u32::from_le_bytes(*start) << (8 * (4 - length)) | length as u32;
        let slot = &mut self.0[(key.wrapping_mul(0x9e37_79b9) >> 29) as usize];
        let gate = match *slot {
            Some((known, gate)) if known == key => gate,
            _ => slot.insert((key, gates.find(&start[..length])?)).1,
        };
        Some((gate, &text[length..]))
    }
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
        // An error in the gate is reported on the line of the token before.
        self.lexer.previous_line = self.lexer.line;
        self.expand(gate, angles, qubits)?;
        self.run_of_instructions(length).map(|()| true)
    }

    /// Reads the single instructions that follow from so far ahead, as far as the lexer's buffer goes, and passes them.
    fn run_of_instructions(&mut self, mut length: usize) -> Result<()> {
        let mut names = InstructionNames::default();
        let mut lines = 0;
        while let Some(more) = self.next_instruction(length, &mut names) {
            (length, lines) = (length + more, lines + 1);
        }
        self.statements_read += lines;
        self.lexer.pass_lines(length, lines)
    }

    /// Reads a line that is one instruction in its usual spelling, from so far ahead. Returns its length, with the line end before it.
    #[inline(always)]
    fn next_instruction(&mut self, start: usize, names: &mut InstructionNames) -> Option<usize> {
        let whole = &self.lexer.ahead()[start..];
        let ([b'\n', text @ ..] | [b'\r', b'\n', text @ ..]) = whole else {
            return None;
        };
        let (gate, text) = names.find(text, &self.gates)?;
        let register = &self.latest_register;
        let operand = |text| register.qubit(text);
        let (op, rest) = match self.gates.all[gate.0].body {
            Body::Fixed(fixed) => operand(text.strip_prefix(b" ")?)
                .map(|(qubit, rest)| (Op::Gate(fixed, qubit), rest))?,
            Body::Rz => {
                let (angle, text) =
                    number(text.strip_prefix(b"(")?).filter(|(angle, _)| angle.is_finite())?;
                operand(text.strip_prefix(b") ")?)
                    .map(|(qubit, rest)| (Op::Rz(qubit, angle), rest))?
            }
            Body::Cx => {
                let (control, text) = operand(text.strip_prefix(b" ")?)?;
                let (target, rest) = operand(without_spaces(text.strip_prefix(b",")?))
                    .filter(|own| own.0 != control)?;
                (Op::Cx(control, target), rest)
            }
            _ => return None,
        };
        let length = whole.len() - rest.strip_prefix(b";")?.len();
        match op {
            Op::Cx(control, target) => self.add_instruction(gate, op, [control, target]),
            Op::Gate(_, qubit) | Op::Rz(qubit, _) => self.add_instruction(gate, op, [qubit]),
            _ => return None,
        }
        Some(length)
    }

    #[inline(always)]
    fn add_instruction<const WIDTH: usize>(
        &mut self,
        gate: GateId,
        op: Op,
        qubits: [Qubit; WIDTH],
    ) {
        qubits
            .iter()
            .for_each(|&qubit| self.qubit_states.set(qubit, QubitState::Unknown));
        match &mut self.audience {
            Audience::Census(census) if census.takes_plain_gates() => {
                census.add_plain(gate, op, qubits)
            }
            audience => {
                let angle = if let Op::Rz(_, angle) = op {
                    Some(angle)
                } else {
                    None
                };
                audience.tell_census(|census| census.record_gate(gate, angle.as_slice(), &qubits));
                audience.sink().push(op);
                audience.sink().end_gate(&qubits);
            }
        }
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
