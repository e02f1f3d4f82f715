//! Applies the operators of expressions to values of every form.

use crate::circuit::gates::{Bit, Condition};
use crate::circuit::qasm::Version;
use crate::circuit::qasm::angle::Number;
use crate::circuit::qasm::classical::Operator;
use crate::circuit::qasm::classical::{Case, Truth, Value, Word};
use crate::circuit::qasm::number::Purpose;
use crate::circuit::qasm::number::{LARGEST_INTEGER, NumberType};
use crate::circuit::qasm::reader::Reader;
use crate::support::context::warn;
use crate::support::error::Result;

impl Reader<'_> {
    pub(crate) fn operate(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Result<Value> {
        use Operator::*;
        let truth = match operator {
            Or => self.truth(left)?.or(self.truth(right)?),
            And => self.truth(left)?.and(self.truth(right)?),
            Equal => self.are_equal(left, right)?,
            NotEqual => !self.are_equal(left, right)?,
            Less => self.is_below(left, right)?,
            AtMost => !self.is_below(right, left)?,
            Greater => self.is_below(right, left)?,
            AtLeast => !self.is_below(left, right)?,
            BitOr => return self.bitwise(left, right, Truth::or),
            BitXor => return self.xor(left, right),
            BitAnd => return self.bitwise(left, right, Truth::and),
            ShiftLeft | ShiftRight | RotateLeft | RotateRight => {
                return self.shift(operator, left, right);
            }
            Add | Subtract | Multiply | Divide | Remainder | Power => {
                return self.arithmetic(operator, left, right);
            }
        };
        self.check_length(&truth)?;
        Ok(truth.into())
    }

    pub(crate) fn negated(&mut self, value: Value) -> Result<Value> {
        match value {
            Value::Number(number) => Ok(Value::Number(number.negated())),
            _ => self.arithmetic(Operator::Multiply, &value, &Value::whole(-1.0)),
        }
    }

    pub(crate) fn complement(&mut self, value: &Value) -> Result<Value> {
        let mut word = self.word(value)?;
        word.bits = word.bits.into_iter().map(|bit| !bit).collect();
        Ok(word.into())
    }

    pub(crate) fn are_equal(&mut self, left: &Value, right: &Value) -> Result<Truth> {
        if let (Value::Bits(wires), Value::Number(number))
        | (Value::Number(number), Value::Bits(wires)) = (left, right)
        {
            let value = self.known_number(number)?;
            if wires.size == 0 || (!wires.is_register && value > 1.0) {
                return Err(self
                    .lexer
                    .error_behind(format!("these bits cannot be compared with {value}")));
            }
            let is_in_range = value < f64::from(wires.size).exp2() || self.version == Version::Two;
            let is_whole = value.fract() == 0.0 && (0.0..LARGEST_INTEGER).contains(&value);
            // A whole register against a number is one test, however wide it is.
            if is_whole && is_in_range && wires.listed.is_none() && !self.work.knows_any_of(wires) {
                return Ok(Truth::of(Condition {
                    first: Bit(wires.first),
                    width: wires.size,
                    value: value as u64,
                    equal: true,
                }));
            }
        }
        self.compare(left, right, Word::equals, |a, b| a == b)
    }

    fn is_below(&mut self, left: &Value, right: &Value) -> Result<Truth> {
        self.compare(left, right, Word::is_below, |a, b| a < b)
    }

    fn compare(
        &mut self,
        left: &Value,
        right: &Value,
        of_words: fn(&Word, &Word) -> Truth,
        of_numbers: fn(f64, f64) -> bool,
    ) -> Result<Truth> {
        let kinds = [left.kind(), right.kind()];
        if let (Value::Number(left), Value::Number(right)) = (left, right) {
            return Ok(Truth::Known(of_numbers(
                self.known_number(left)?,
                self.known_number(right)?,
            )));
        }
        if kinds.iter().all(|kind| kind.is_integer())
            || (kinds[0] == kinds[1] && kinds[0].has_bits())
        {
            let (left, right) = (self.word(left)?, self.word(right)?);
            return Ok(of_words(&left, &right));
        }
        let holds = self.case_by_case(&[left, right], &|_, numbers| {
            Ok(Truth::Known(of_numbers(numbers[0].value(), numbers[1].value())).into())
        })?;
        Ok(self.word(&holds)?.bit(0))
    }

    fn xor(&mut self, left: &Value, right: &Value) -> Result<Value> {
        let is_literal =
            |value: &Value| matches!(value, Value::Number(number) if number.is_literal);
        let means_a_power = !self.purpose.is_integer() && is_literal(left) && is_literal(right);
        if means_a_power || !left.kind().has_bits() || !right.kind().has_bits() {
            return Err(self
                .lexer
                .error_behind("`^` is XOR in OpenQASM 3; write `**`"));
        }
        self.bitwise(left, right, Truth::xor)
    }

    /// The result has the type of the wider operand that has a width, if that type holds it.
    fn bitwise(
        &mut self,
        left: &Value,
        right: &Value,
        combine: fn(Truth, Truth) -> Truth,
    ) -> Result<Value> {
        let (left, right) = (self.word(left)?, self.word(right)?);
        let exact = left.bit_by_bit(&right, combine);
        exact
            .bits
            .iter()
            .try_for_each(|bit| self.check_length(bit))?;
        let sized = [left.kind, right.kind]
            .into_iter()
            .filter(|&kind| kind != NumberType::INTEGER);
        let typed = sized
            .max_by_key(|kind| kind.width())
            .map(|kind| exact.wrapped(kind));
        Ok(typed
            .filter(|typed| typed.exact().bits == exact.bits)
            .unwrap_or(exact)
            .into())
    }

    fn shift(&mut self, operator: Operator, value: &Value, distance: &Value) -> Result<Value> {
        let word = self.word(value)?;
        let width = i64::from(word.kind.width());
        let is_rotation = matches!(operator, Operator::RotateLeft | Operator::RotateRight);
        let mut results = Vec::new();
        for Case { when, then } in self.cases(distance)? {
            let distance = self.whole_number(self.known_number(&then)?)?;
            if distance < 0 && !is_rotation && when == Truth::TRUE {
                return Err(self
                    .lexer
                    .error_behind("a shift cannot be by a negative number"));
            }
            self.spend(width as u64)?;
            let source = |place: i64| match operator {
                Operator::ShiftLeft => place - distance,
                Operator::ShiftRight => place + distance,
                Operator::RotateLeft => (place - distance).rem_euclid(width),
                _ => (place + distance).rem_euclid(width),
            };
            let bit = |place| {
                usize::try_from(source(place)).map_or(Truth::FALSE, |source| word.bit(source))
            };
            let moved = Word::unsigned((0..width).map(bit).collect());
            let then = moved.wrapped(word.kind).into();
            results.push(Case { when, then });
        }
        self.one_of(results)
    }

    fn arithmetic(&mut self, operator: Operator, left: &Value, right: &Value) -> Result<Value> {
        use NumberType::Angle;
        let are_whole =
            left.kind().is_integer() && right.kind().is_integer() && operator != Operator::Power;
        if let (Value::Number(one), Value::Number(other)) = (left, right) {
            let result = self.of_numbers(operator, one.clone(), other.clone())?;
            let is_rounded = result.value().is_finite() && result.value().abs() >= LARGEST_INTEGER;
            if !(are_whole && is_rounded && self.purpose.is_integer()) {
                return Ok(Value::Number(result));
            }
        }
        // Angles with a width add, and are multiplied by integers, as whole numbers of steps.
        let (left, right, angle) = match (operator, left.kind(), right.kind()) {
            _ if are_whole => (left.clone(), right.clone(), None),
            (Operator::Add | Operator::Subtract, Angle(Some(one)), Angle(Some(other))) => {
                let kind = Angle(Some(one.max(other)));
                (
                    self.cast(kind, left.clone())?,
                    self.cast(kind, right.clone())?,
                    Some(kind),
                )
            }
            (Operator::Multiply, kind @ Angle(Some(_)), factor)
            | (Operator::Multiply, factor, kind @ Angle(Some(_)))
                if factor.is_integer() =>
            {
                (left.clone(), right.clone(), Some(kind))
            }
            _ => {
                return self.case_by_case(&[left, right], &|reader, numbers| {
                    let [one, other] = [0, 1].map(|side| numbers[side].clone());
                    reader.of_numbers(operator, one, other).map(Value::Number)
                });
            }
        };
        let (left, right) = (self.word(&left)?.exact(), self.word(&right)?.exact());
        let exact = match operator {
            Operator::Multiply => self.product(&left, &right)?,
            Operator::Divide | Operator::Remainder if right.known() == Some(0.0) => {
                return Err(self.lexer.error_behind("this divides by 0"));
            }
            Operator::Divide => self.division(&left, &right)?.quotient,
            Operator::Remainder => self.division(&left, &right)?.remainder,
            _ => self.sum(&left, &right, operator == Operator::Subtract)?,
        };
        Ok(angle
            .map(|kind| exact.wrapped(kind))
            .unwrap_or(exact)
            .into())
    }

    fn of_numbers(&self, operator: Operator, left: Number, right: Number) -> Result<Number> {
        Ok(match operator {
            Operator::Add => left.sum(right, |a, b| a + b),
            Operator::Subtract => left.sum(right, |a, b| a - b),
            Operator::Multiply => left.product(right),
            Operator::Remainder => left.combined(right, |a, b| a % b),
            Operator::Divide => return self.quotient(left, right),
            _ => left.combined(right, f64::powf),
        })
    }

    /// OpenQASM 3 divides integers with no fraction.
    fn quotient(&self, left: Number, right: Number) -> Result<Number> {
        let are_whole = left.kind.is_integer() && right.kind.is_integer();
        let exact = left.ratio(right);
        let has_remainder =
            are_whole && exact.value().fract() != 0.0 && !exact.value().is_infinite();
        let warn_that = |what: &str| warn(self.lexer.error_behind(what).to_string());
        match self.purpose {
            _ if !has_remainder => return Ok(exact),
            purpose if purpose.is_integer() => {}
            _ if self.arithmetic == Version::Two => return Ok(exact),
            Purpose::Power if exact.is_literal => return Ok(exact),
            Purpose::Argument if exact.is_literal => {
                warn_that(
                    "this division of integers is taken as a fraction, though OpenQASM 3 would round it; write `3.0/5`, not `3/5`",
                );
                return Ok(exact);
            }
            _ if exact.is_literal && exact.value().is_finite() => {
                return Err(self.lexer.error_behind(
                    "OpenQASM 3 rounds a division of integers; write `1.0/2`, not `1/2`",
                ));
            }
            _ => warn_that(
                "OpenQASM 3 rounds this division of integers toward 0; for a fraction, divide by a number such as `2.0`",
            ),
        }
        Ok(exact.converted(NumberType::INTEGER))
    }
}
