//! Reads expressions by precedence climbing, and evaluates each part as soon as it has been read.

use super::Version;
use super::angle::Number;
use super::classical::{Operator, Truth, Value, Word};
use super::file::QasmFile;
use super::lexer::Token;
use super::names::Named;
use super::number::{LARGEST_INTEGER, NumberType, Purpose};
use super::reader::{Audience, Reader};
use crate::circuit::gates::Tally;
use crate::support::error::{Error, Result, excerpt};
use std::f64::consts::{E, PI, TAU};

const DEEPEST_NESTING: usize = 200;
const MOST_STEPS: usize = 100_000;

/// `qasm/ionq.inc` spells 2 pi as fractions that end with this one.
const LAST_FRACTION_OF_TAU: u64 = 104_428_934;

/// The value of a whole text such as `pi/128`, or the cause of its error.
pub(crate) fn evaluate(text: &str) -> Result<f64, String> {
    let value = || {
        let (file, mut sink) = (QasmFile::in_memory("", text.as_bytes()), Tally::default());
        let mut reader = Reader::new(&file, Audience::Sink(&mut sink))?;
        (reader.version, reader.arithmetic) = (Version::Two, Version::Two);
        match (reader.expression(Purpose::Real)?, reader.lexer.token) {
            (Value::Number(number), Token::End) => Ok(number.value()),
            (_, Token::Sign(b',')) => Err(reader.lexer.error("write a decimal point, not a comma")),
            _ => Err(reader.lexer.unexpected("an operator")),
        }
    };
    match value() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err("it is not finite".into()),
        Err(error) => Err(Error::to_string(&error)
            .trim_start_matches(": line 1: ")
            .into()),
    }
}

fn real_function(name: &[u8]) -> Option<fn(f64) -> f64> {
    Some(match name {
        b"sin" => f64::sin,
        b"cos" => f64::cos,
        b"tan" => f64::tan,
        b"asin" | b"arcsin" => f64::asin,
        b"acos" | b"arccos" => f64::acos,
        b"atan" | b"arctan" => f64::atan,
        b"exp" => f64::exp,
        b"ln" | b"log" => f64::ln,
        b"floor" => f64::floor,
        b"ceiling" => f64::ceil,
        b"sqrt" => f64::sqrt,
        _ => return None,
    })
}

fn built_in_constant(name: &[u8]) -> Option<Number> {
    Some(match std::str::from_utf8(name).ok()? {
        "pi" | "π" => Number::stored(NumberType::REAL, PI),
        "tau" | "τ" => Number::stored(NumberType::REAL, TAU),
        "euler" | "ℇ" => Number::of(NumberType::REAL, E),
        "true" => Number::of(NumberType::Bool, 1.0),
        "false" => Number::of(NumberType::Bool, 0.0),
        _ => return None,
    })
}

impl Reader<'_> {
    pub(super) fn for_purpose<T>(
        &mut self,
        purpose: Purpose,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.purpose, purpose);
        let result = work(self);
        self.purpose = outer;
        result
    }

    pub(super) fn expression(&mut self, purpose: Purpose) -> Result<Value> {
        self.for_purpose(purpose, |reader| reader.operations_above(0))
    }

    /// Reads an expression that no measurement decides.
    pub(super) fn number(&mut self, purpose: Purpose) -> Result<Number> {
        let value = self.expression(purpose)?;
        if let Value::Number(number) = value {
            return Ok(number);
        }
        let is_known = !matches!(value, Value::Cases(_)) && self.word(&value)?.known().is_some();
        match is_known {
            true => Ok(self.cases(&value)?.remove(0).then),
            false => Err(self.lexer.error_behind(
                "this value depends on a measurement, but it must be known before the circuit runs",
            )),
        }
    }

    pub(super) fn known_number(&self, number: &Number) -> Result<f64> {
        match number.value() {
            value if value.is_finite() => Ok(value),
            _ if number.is_constant() => Err(self.lexer.error_behind("a number is not finite")),
            _ => Err(self
                .lexer
                .error_behind("this value must be a constant, and no parameter of a gate")),
        }
    }

    pub(super) fn whole_number(&self, value: f64) -> Result<i64> {
        if value.abs() > LARGEST_INTEGER {
            return Err(self
                .lexer
                .error_behind("a whole number is over the limit of 2^53"));
        }
        match value.fract() == 0.0 {
            true => Ok(value as i64),
            false => Err(self
                .lexer
                .error_behind(format!("expected a whole number, found {value}"))),
        }
    }

    pub(super) fn integer(&mut self) -> Result<i64> {
        let number = self.number(Purpose::Integer)?;
        self.whole_number(self.known_number(&number)?)
    }

    fn operator(&self) -> Option<Operator> {
        match Operator::of(self.lexer.token)? {
            Operator::BitXor
                if self.arithmetic == Version::Two && self.purpose != Purpose::Logic =>
            {
                Some(Operator::Power)
            }
            operator => Some(operator),
        }
    }

    /// Reads operands for as long as the operators between them bind more tightly than this.
    fn operations_above(&mut self, precedence: u8) -> Result<Value> {
        let mut left = self.signed()?;
        while let Some(operator) = self.operator().filter(|own| own.precedence() > precedence) {
            self.lexer.advance()?;
            let right = match operator {
                Operator::And | Operator::Or => self
                    .right_of_logic(operator, &mut left)?
                    .unwrap_or(Truth::FALSE.into()),
                _ => self.operations_above(operator.precedence())?,
            };
            left = self.operate(operator, &left, &right)?;
            if matches!(&left, Value::Number(number) if number.len() > MOST_STEPS) {
                return Err(self.too_large());
            }
        }
        Ok(left)
    }

    /// The right side of `&&` or `||` is evaluated only where the left side does not decide.
    fn right_of_logic(&mut self, operator: Operator, left: &mut Value) -> Result<Option<Value>> {
        let truth = self.truth(left)?;
        let is_needed = truth.clone().xor(Truth::Known(operator == Operator::Or));
        *left = truth.into();
        if is_needed != Truth::FALSE {
            let mut right = None;
            self.under(is_needed, &mut |reader| {
                right = Some(reader.operations_above(operator.precedence())?);
                Ok(())
            })?;
            return Ok(right);
        }
        let mut depth = 0;
        loop {
            match self.lexer.token {
                Token::Sign(b'(' | b'[') => depth += 1,
                Token::Sign(b')' | b']') if depth > 0 => depth -= 1,
                Token::End => return Ok(None),
                _ if depth > 0 => {}
                Token::Sign(b')' | b']' | b'}' | b'{' | b',' | b';' | b':') | Token::Or => {
                    return Ok(None);
                }
                _ => {}
            }
            self.lexer.advance()?;
        }
    }

    fn too_large(&self) -> Error {
        self.lexer.error(format!(
            "an expression may nest {DEEPEST_NESTING} deep and have {MOST_STEPS} parts; this one is over the limit"
        ))
    }

    /// Every level of nesting passes through here.
    fn signed(&mut self) -> Result<Value> {
        self.nesting += 1;
        if self.nesting > DEEPEST_NESTING {
            return Err(self.too_large());
        }
        let value = match self.lexer.token {
            Token::Sign(sign @ (b'-' | b'+' | b'!' | b'~')) => {
                self.lexer.advance()?;
                let operand = self.signed()?;
                match sign {
                    b'-' => self.negated(operand)?,
                    b'!' => (!self.truth(&operand)?).into(),
                    b'~' => self.complement(&operand)?,
                    _ => operand,
                }
            }
            _ => self.power()?,
        };
        self.nesting -= 1;
        Ok(value)
    }

    fn power(&mut self) -> Result<Value> {
        let mut base = self.atom()?;
        while self.lexer.take(b'[')? {
            base = self.bits_of(base)?;
        }
        if self.operator() != Some(Operator::Power) {
            return Ok(base);
        }
        self.lexer.advance()?;
        let exponent = self.signed()?;
        self.operate(Operator::Power, &base, &exponent)
    }

    fn bracketed(&mut self, purpose: Purpose) -> Result<Value> {
        self.lexer.expect(b'(')?;
        let value = self.expression(purpose)?;
        self.lexer.expect(b')').map(|()| value)
    }

    fn atom(&mut self) -> Result<Value> {
        let text = self.lexer.text();
        let is_long =
            self.purpose.is_integer() && text.len() > 15 && text.iter().all(u8::is_ascii_digit);
        let value = match self.lexer.token {
            Token::Integer(value)
                if self.purpose.is_integer() && value as f64 >= LARGEST_INTEGER =>
            {
                Word::of_integer(value.into()).into()
            }
            Token::Integer(value) => {
                let mut number = Number::of(NumberType::INTEGER, value as f64);
                (number.is_literal, number.mentions_pi) = (true, value == LAST_FRACTION_OF_TAU);
                Value::Number(number)
            }
            Token::Real(_) if is_long => Word::of_decimal(text).into(),
            Token::Real(value) => Value::Number(Number::of(NumberType::REAL, value)),
            Token::Quoted
                if text.len() > 2
                    && text[1..text.len() - 1]
                        .iter()
                        .all(|byte| b"01_".contains(byte)) =>
            {
                let digits = text.iter().rev().filter(|byte| b"01".contains(byte));
                Word::of_bits(digits.map(|&digit| Truth::Known(digit == b'1')).collect()).into()
            }
            Token::Sign(b'(') => return self.bracketed(self.purpose),
            Token::Name => return self.named_value(),
            _ => return Err(self.lexer.unexpected("a number")),
        };
        self.lexer.advance().map(|()| value)
    }

    fn named_value(&mut self) -> Result<Value> {
        let name = self.lexer.text();
        if let Some(index) = self
            .parameters
            .iter()
            .position(|own| own.as_bytes() == name)
        {
            return self
                .lexer
                .advance()
                .map(|()| Value::Number(Number::parameter(index)));
        }
        match self.names.find(name) {
            Some(Named::Subroutine(subroutine)) => {
                let returned = self.call(&subroutine.clone())?;
                return returned
                    .ok_or_else(|| self.lexer.error_behind("this subroutine returns no value"));
            }
            Some(Named::Variable(_)) => {
                return self.place().and_then(|place| self.read_place(&place));
            }
            Some(Named::Wires(wires)) if !wires.quantum => {
                return self.place().and_then(|place| self.read_place(&place));
            }
            _ => {}
        }
        if let Some(number) = built_in_constant(name) {
            return self.lexer.advance().map(|()| Value::Number(number));
        }
        if let Some(function) = real_function(name) {
            self.lexer.advance()?;
            let purpose = if self.purpose == Purpose::Real {
                Purpose::Argument
            } else {
                self.purpose
            };
            let argument = self.bracketed(purpose)?;
            return self.case_by_case(&[&argument], &|_, numbers| {
                Ok(Value::Number(numbers[0].clone().mapped(function)))
            });
        }
        if NumberType::named(name).is_some() {
            let kind = self.number_type()?;
            let purpose = if kind.is_integer() && !self.purpose.is_integer() {
                Purpose::Integer
            } else {
                self.purpose
            };
            let operand = self.bracketed(purpose)?;
            return self.cast(kind, operand);
        }
        self.built_in_function()
    }

    fn built_in_function(&mut self) -> Result<Value> {
        let operator = match self.lexer.text() {
            b"pow" => Operator::Power,
            b"mod" => Operator::Remainder,
            b"rotl" => Operator::RotateLeft,
            b"rotr" => Operator::RotateRight,
            b"sizeof" => return self.lexer.advance().and_then(|()| self.size_of()),
            b"popcount" => {
                self.lexer.advance()?;
                let value = self.bracketed(Purpose::Logic)?;
                let word = self.word(&value)?;
                return self.count_of_ones(&word).map(Value::from);
            }
            b"measure" if self.version == Version::Three && !self.is_in_a_gate => {
                self.lexer.advance()?;
                let qubits = self.operand_cases(true)?;
                return self.measured(qubits);
            }
            _ => {
                return Err(self.lexer.error(format!(
                    "`{}` is not a known constant, variable, function or parameter",
                    excerpt(&self.lexer.string())
                )));
            }
        };
        self.lexer.advance()?;
        self.lexer.expect(b'(')?;
        let left = self.expression(self.purpose)?;
        self.lexer.expect(b',')?;
        let right = self.expression(self.purpose)?;
        self.lexer.expect(b')')?;
        self.operate(operator, &left, &right)
    }
}
