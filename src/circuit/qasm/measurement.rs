//! Measurements and resets.

use super::census::Instruction;
use super::classical::{Case, Cases, Place, Truth, Value, Word};
use super::lexer::Token;
use super::number::NumberType;
use super::reader::Reader;
use super::spare::QubitState;
use super::wires::Wires;
use crate::circuit::gates::{Bit, Op, Qubit};
use crate::support::error::Result;

impl Reader<'_> {
    /// `measure qubits -> bits;`, or `measure qubits;` whose outcome nothing keeps.
    pub(super) fn measurement(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let qubits = self.operand_cases(true)?;
        if self.lexer.take_token(Token::Arrow)? {
            let places = self.target()?;
            self.measure_into(qubits, &places)?;
        } else if self.lexer.token == Token::Sign(b';') {
            self.measured(qubits)?;
        } else {
            return Err(self.lexer.unexpected("`->` and the bits to write"));
        }
        self.lexer.expect(b';')
    }

    pub(super) fn measure_into(
        &mut self,
        qubits: Cases<Wires>,
        places: &Cases<Place>,
    ) -> Result<()> {
        let (size, kind) = (qubits[0].then.size, places[0].then.kind());
        if matches!(kind, NumberType::Bit(_) | NumberType::Bool) && size != kind.width() {
            return Err(self.lexer.error_behind(format!(
                "cannot measure {size} qubits into {} bits",
                kind.width()
            )));
        }
        match (&qubits[..], &places[..]) {
            (
                [
                    Case {
                        when: Truth::Known(true),
                        then: qubits,
                    },
                ],
                [
                    Case {
                        when: Truth::Known(true),
                        then: Place::Bits(bits),
                    },
                ],
            ) => self.measure(qubits, bits),
            _ => {
                let outcome = self.measured(qubits)?;
                self.write_place(places, outcome)
            }
        }
    }

    /// Measures into new work bits, and returns their value.
    pub(super) fn measured(&mut self, qubits: Cases<Wires>) -> Result<Value> {
        let bits = (0..qubits[0].then.size)
            .map(|_| self.constant_bit())
            .collect::<Result<Vec<_>>>()?;
        let wires = Wires::list(bits.iter().map(|bit| bit.0).collect(), false);
        self.in_each_case(&qubits, &mut |reader, qubits| {
            reader.measure(qubits, &wires)
        })?;
        Ok(Word::of_bits(bits.into_iter().map(Truth::is_set).collect()).into())
    }

    fn measure(&mut self, qubits: &Wires, bits: &Wires) -> Result<()> {
        self.check_expansion(qubits.size.into())?;
        for (qubit, bit) in qubits.all().map(Qubit).zip(bits.all().map(Bit)) {
            self.work.forget(bit);
            self.single(
                Instruction::Measure,
                Op::Measure(qubit, bit),
                qubit,
                Some(bit),
            )?;
        }
        Ok(())
    }

    pub(super) fn reset(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let cases = self.operand_cases(true)?;
        self.lexer.expect(b';')?;
        self.in_each_case(&cases, &mut |reader, qubits| {
            reader.check_expansion(qubits.size.into())?;
            qubits.all().map(Qubit).try_for_each(|qubit| {
                reader.single(Instruction::Reset, Op::Reset(qubit), qubit, None)
            })
        })
    }

    fn single(
        &mut self,
        instruction: Instruction,
        op: Op,
        qubit: Qubit,
        bit: Option<Bit>,
    ) -> Result<()> {
        let is_certain = self.flow.is_unconditional() && !self.flow.is_in_a_repeating_loop();
        let state = match instruction {
            Instruction::Measure => QubitState::Measured,
            _ if is_certain => QubitState::Zero,
            _ => QubitState::Unknown,
        };
        self.qubit_states.set(qubit, state);
        self.instruction(bit, |reader| {
            reader
                .audience
                .tell_census(|census| census.record(instruction, &[qubit], bit));
            reader.audience.sink().push(op);
            Ok(())
        })
    }
}
