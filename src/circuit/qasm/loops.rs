//! `for` and `while`. A loop is unrolled for as long as no measurement decides whether it goes on.

use super::census::Construct;
use super::classical::{Place, Truth, Value, Word};
use super::definition::LARGEST_EXPANSION;
use super::flow::{Guard, GuardKind};
use super::lexer::{Captured, LONGEST_CAPTURE, Token};
use super::names::{Action, Name, Named};
use super::number::NumberType;
use super::number::Purpose;
use super::reader::Reader;
use super::wires::Range;
use crate::circuit::gates::Op;
use crate::support::error::Result;
use indexmap::IndexSet;

/// The values of a `for`'s variable.
struct LoopValues {
    count: u64,
    values: Box<dyn Iterator<Item = Value>>,
}

impl From<Vec<Value>> for LoopValues {
    fn from(values: Vec<Value>) -> Self {
        Self {
            count: values.len() as u64,
            values: Box::new(values.into_iter()),
        }
    }
}

impl Reader<'_> {
    /// Reads a captured text, which the action must take whole.
    pub(super) fn reread(&mut self, text: &Captured, action: Action<Self>) -> Result<()> {
        crate::support::context::checkpoint();
        let outer = std::mem::replace(&mut self.lexer, text.lexer()?);
        action(self)?;
        if self.lexer.token != Token::End {
            return Err(self.lexer.unexpected("the end of the block"));
        }
        self.lexer = outer;
        Ok(())
    }

    fn round(&mut self, text: &Captured, body: Action<Self>) -> Result<()> {
        self.guarded(Guard::new(GuardKind::Round, Truth::TRUE), &mut |reader| {
            reader.reread(text, body)
        })
        .map(drop)
    }

    pub(super) fn for_loop(&mut self) -> Result<()> {
        self.unroll(LARGEST_EXPANSION, &mut Self::block)
    }

    /// `[first:step:last]`, `{a, b}`, an array or some bits.
    fn loop_values(&mut self, kind: NumberType) -> Result<LoopValues> {
        let mut values = Vec::new();
        if self.lexer.take(b'[')? {
            let first = self.integer()?;
            let (step, last) = self.rest_of_range()?;
            let last = last.ok_or_else(|| self.lexer.unexpected("the range's end"))?;
            self.lexer.expect(b']')?;
            let range = Range { first, step, last };
            return Ok(LoopValues {
                count: range.len(),
                values: Box::new(range.values().map(|value| Value::whole(value as f64))),
            });
        } else if self.lexer.take(b'{')? {
            while values.is_empty() || self.lexer.take(b',')? {
                self.check_argument_count(values.len())?;
                values.push(self.expression(Purpose::of(kind))?);
            }
            self.lexer.expect(b'}')?;
        } else {
            values = self.elements_or_bits()?;
        }
        let frozen = values.into_iter().map(|value| self.frozen_value(value));
        frozen.collect::<Result<Vec<_>>>().map(LoopValues::from)
    }

    fn elements_or_bits(&mut self) -> Result<Vec<Value>> {
        let value = match self.fixed_place()? {
            Place::Variable(array) if array.sizes().len() == 1 => {
                return array
                    .singles()
                    .iter()
                    .map(|single| self.read_variable(single))
                    .collect();
            }
            Place::Variable(variable) => self.read_variable(&variable)?,
            Place::Bits(wires) => Value::Bits(wires),
        };
        if !matches!(value.kind(), NumberType::Bit(_)) {
            return Err(self.lexer.error_behind(
                "a `for` runs over a range `[a:b]`, a set `{a, b}`, an array or some bits",
            ));
        }
        let bits = self.word(&value)?.bits.into_iter();
        Ok(bits.map(|bit| Word::of_bits(vec![bit]).into()).collect())
    }

    /// Reads a `for`'s body once for each value. A loop that is too long is refused before it starts.
    pub(super) fn unroll(&mut self, most_steps: u64, body: Action<Self>) -> Result<()> {
        let too_long = self.lexer.error(format!(
            "this `for` expands past the limit of {most_steps} steps"
        ));
        self.lexer.advance()?;
        let kind = match NumberType::named(self.lexer.text()) {
            Some(_) => self.number_type()?,
            None => NumberType::INTEGER,
        };
        let name: Name = self.lexer.name()?.as_bytes().into();
        self.lexer.expect_word("in")?;
        let LoopValues { count, mut values } = self.loop_values(kind)?;
        let text = self.lexer.capture()?;
        let (outer_rounds, outer_bytes) = (self.flow.rounds, self.flow.bytes);
        self.flow.rounds = outer_rounds.saturating_mul(count);
        self.flow.bytes += text.bytes();
        if self.flow.rounds.saturating_mul(text.size()) > most_steps
            || self.flow.bytes > 2 * LONGEST_CAPTURE
        {
            return Err(too_long);
        }
        if self.flow.open_ended > 0 {
            self.spend_statements(count.saturating_mul(text.size()))?;
        }
        self.guarded(Guard::new(GuardKind::Loop, Truth::TRUE), &mut |reader| {
            while let Some(value) = values.next().filter(|_| !reader.flow.is_left()) {
                reader.in_a_scope(&mut |reader| {
                    let variable = reader.variable_holding(kind, value.clone())?;
                    reader.declare(name.clone(), Named::Variable(variable))?;
                    reader.round(&text, body)
                })?;
            }
            Ok(())
        })?;
        (self.flow.rounds, self.flow.bytes) = (outer_rounds, outer_bytes);
        Ok(())
    }

    pub(super) fn while_loop(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let condition = self.lexer.capture_brackets()?;
        let body = self.lexer.capture()?;
        self.flow.open_ended += 1;
        self.guarded(Guard::new(GuardKind::Loop, Truth::TRUE), &mut |reader| {
            while !reader.flow.is_left() {
                reader.spend_statements(condition.size() + body.size())?;
                let test = reader.test(&condition)?;
                let may_be_left = reader
                    .flow
                    .guards
                    .last()
                    .is_some_and(|guard| guard.may_be_left);
                match test.truth {
                    Truth::Known(false) => break,
                    Truth::Known(true) if !may_be_left => reader.round(&body, &mut Self::block)?,
                    _ => return reader.repeat(&condition, test, &body),
                }
            }
            Ok(())
        })?;
        self.flow.open_ended -= 1;
        Ok(())
    }

    fn test(&mut self, condition: &Captured) -> Result<Test> {
        let (mut truth, before) = (Truth::FALSE, self.flow.instructions);
        self.reread(condition, &mut |reader| {
            reader.bracketed_condition().map(|own| truth = own)
        })?;
        Ok(Test {
            truth,
            made_instructions: self.flow.instructions != before,
        })
    }

    /// Makes the rest of a `while` one loop of the circuit. `first` is the test before its first round.
    fn repeat(&mut self, condition: &Captured, first: Test, body: &Captured) -> Result<()> {
        if let Some(reason) = self.file.refusal_of_loops {
            return Err(condition.lexer()?.error(format!(
                "this `while` depends on a measurement, and {reason}"
            )));
        }
        self.prepare_to_repeat(&[condition, body])?;
        // Variables have moved into bits, so a test that did nothing is made again of those.
        let test = if first.made_instructions {
            first
        } else {
            self.test(condition)?
        };
        // A test that makes instructions leaves its value in a bit, before the loop and at the end of each round.
        let goes_on = test
            .made_instructions
            .then(|| self.work_bit())
            .transpose()?;
        let mut truth = test.truth;
        if let Some(bit) = goes_on {
            self.store(bit, std::mem::replace(&mut truth, Truth::is_set(bit)))?;
        }
        let truth = self.guard_from(0).and(truth);
        self.construct(Construct::While, &truth, &mut |reader| {
            reader.push_clauses(truth.clone())?;
            reader.audience.sink().push(Op::While);
            reader.round(body, &mut Self::block)?;
            if let Some(bit) = goes_on.filter(|_| !reader.flow.is_left()) {
                let test = reader.test(condition)?;
                reader.store(bit, test.truth)?;
            }
            reader.audience.sink().push(Op::EndWhile);
            Ok(())
        })?;
        self.work.forget_all();
        Ok(())
    }

    /// Puts whatever these texts may change into work bits, and copies the conditions that they may disturb.
    fn prepare_to_repeat(&mut self, texts: &[&Captured]) -> Result<()> {
        let mut changed = IndexSet::new();
        texts
            .iter()
            .try_for_each(|text| self.find_what_changes(text, &mut changed))?;
        for place in 0..self.flow.guards.len() {
            if self.flow.guards[place].bit.is_none() {
                self.flow.guards[place].truth =
                    self.frozen(self.flow.guards[place].truth.clone())?;
            }
        }
        for name in &changed {
            if let Some(Named::Variable(variable)) = self.names.find(name) {
                self.move_into_bits(&variable.clone())?;
            }
        }
        for jump in ["break", "return", "end"]
            .into_iter()
            .filter(|jump| changed.contains(jump.as_bytes()))
        {
            let Some(target) = self
                .flow
                .target_of(jump)
                .filter(|&target| self.flow.guards[target].bit.is_none())
            else {
                continue;
            };
            let bit = self.work_bit()?;
            let guard = &mut self.flow.guards[target];
            let (truth, result) = (
                std::mem::replace(&mut guard.truth, Truth::is_set(bit)),
                guard.result.clone(),
            );
            guard.bit = Some(bit);
            self.store(bit, truth)?;
            result.map_or(Ok(()), |result| self.move_into_bits(&result))?;
        }
        if let Some(guard) = self.flow.guards.last_mut() {
            guard.kind = GuardKind::RepeatingLoop;
        }
        self.work.forget_all();
        Ok(())
    }

    /// Finds the names that a text assigns to or measures into, the arrays that it passes on whole, and its jumps.
    fn find_what_changes(&self, text: &Captured, changed: &mut IndexSet<Name>) -> Result<()> {
        let mut lexer = text.lexer()?;
        let (mut latest, mut previous, mut brackets) = (Name::default(), Token::End, 0usize);
        while lexer.token != Token::End {
            let is_array = matches!(self.names.find(&latest), Some(Named::Variable(own)) if !own.sizes().is_empty());
            let is_changed = match lexer.token {
                Token::Name if brackets == 0 => {
                    latest = lexer.text().into();
                    previous == Token::Arrow || matches!(&*latest, b"break" | b"return" | b"end")
                }
                Token::Sign(b',' | b')') => previous == Token::Name && is_array,
                token => token == Token::Sign(b'='),
            };
            changed.extend(is_changed.then(|| latest.clone()));
            brackets = (brackets + usize::from(lexer.token == Token::Sign(b'[')))
                .saturating_sub(usize::from(lexer.token == Token::Sign(b']')));
            previous = lexer.token;
            lexer.advance()?;
        }
        Ok(())
    }
}

/// One evaluation of a `while`'s condition.
struct Test {
    truth: Truth,
    made_instructions: bool,
}
