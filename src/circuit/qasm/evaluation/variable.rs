//! Reads and writes variables.

use crate::circuit::gates::Bit;
use crate::circuit::qasm::angle::Number;
use crate::circuit::qasm::classical::{Axis, Content, Variable};
use crate::circuit::qasm::classical::{Case, Truth, Value, Word};
use crate::circuit::qasm::number::NumberType;
use crate::circuit::qasm::reader::Reader;
use crate::circuit::qasm::wires::Wires;
use crate::support::error::Result;
use std::cell::RefCell;

impl Reader<'_> {
    /// A variable, or an array of these sizes, that holds 0.
    pub(crate) fn new_variable(&self, kind: NumberType, sizes: &[u32]) -> Variable {
        let zero = Content::Value(Value::Number(Number::of(kind, 0.0)));
        let axis = |(place, &size): (usize, &u32)| Axis {
            indices: Wires::run(0, size, false, true),
            stride: sizes[place + 1..].iter().product(),
        };
        Variable {
            kind,
            is_constant: false,
            elements: vec![RefCell::new(zero); sizes.iter().product::<u32>() as usize].into(),
            first: 0,
            axes: sizes.iter().enumerate().map(axis).collect(),
            bits: None,
            guards: self.flow.guards.len(),
        }
    }

    pub(crate) fn variable_holding(&mut self, kind: NumberType, value: Value) -> Result<Variable> {
        let variable = self.new_variable(kind, &[]);
        self.write_variable(&variable, value).map(|()| variable)
    }

    fn whole_value(&mut self, variable: &Variable) -> Result<Value> {
        if !variable.axes.is_empty() {
            return Err(self.lexer.error_behind(
                "an array cannot stand for one value; give it an index for each dimension",
            ));
        }
        match &*variable.content().borrow() {
            Content::Value(value) => Ok(value.clone()),
            Content::Bits(wires) => Ok(self
                .word(&Value::Bits(wires.clone()))?
                .wrapped(variable.kind)
                .into()),
        }
    }

    pub(crate) fn read_variable(&mut self, variable: &Variable) -> Result<Value> {
        let whole = self.whole_value(variable)?;
        let Some(places) = &variable.bits else {
            return Ok(whole);
        };
        let word = self.word(&whole)?;
        Ok(Value::from(Word {
            bits: places.all().map(|place| word.bit(place as usize)).collect(),
            kind: variable.picked_kind(),
        }))
    }

    pub(crate) fn write_variable(&mut self, variable: &Variable, value: Value) -> Result<()> {
        let mut value = self.fitted(variable.picked_kind(), value)?;
        let old = self.whole_value(variable)?;
        if let Some(places) = &variable.bits {
            let (old, part) = (self.word(&old)?, self.word(&value)?);
            let mut bits: Vec<Truth> = (0..old.kind.width())
                .map(|place| old.bit(place as usize))
                .collect();
            for (place, bit) in places.all().zip(part.bits) {
                bits[place as usize] = bit;
            }
            value = Word::unsigned(bits).wrapped(variable.kind).into();
        }
        if let Content::Bits(wires) = &*variable.content().borrow() {
            return self.write_bits(wires, &value, variable.guards);
        }
        if self.flow.repeats_from(variable.guards) {
            return Err(self.lexer.error_behind(
                "a `while` that depends on a measurement cannot change a real number or a slice of an array \
                 that is declared outside it; use an integer, or an angle with a width",
            ));
        }
        let when = self.guard_from(variable.guards);
        if when != Truth::TRUE {
            let otherwise = Case {
                when: !when.clone(),
                then: old,
            };
            value = self.one_of(vec![Case { when, then: value }, otherwise])?;
        }
        *variable.content().borrow_mut() = Content::Value(self.frozen_value(value)?);
        Ok(())
    }

    /// Moves a variable into work bits, before a run-time loop that may change it. A real number has none, and stays.
    pub(crate) fn move_into_bits(&mut self, variable: &Variable) -> Result<()> {
        if variable.is_constant || !variable.kind.has_bits() {
            return Ok(());
        }
        for single in variable.singles() {
            let Content::Value(value) = single.content().borrow().clone() else {
                continue;
            };
            let word = self.word(&value)?;
            let mut wires = Vec::new();
            for place in 0..variable.kind.width() as usize {
                let bit = self.work_bit()?;
                self.store(bit, word.bit(place))?;
                wires.push(bit.0);
            }
            *single.content().borrow_mut() = Content::Bits(Wires::list(wires, false));
        }
        Ok(())
    }

    /// Writes all the bits at once, under the guards from this one on.
    pub(super) fn write_bits(
        &mut self,
        wires: &Wires,
        value: &Value,
        first_guard: usize,
    ) -> Result<()> {
        let word = self.word(value)?;
        let targets: Vec<Bit> = wires.all().map(Bit).collect();
        let mut written = rustc_hash::FxHashSet::default();
        let mut changes = Vec::new();
        for (place, &target) in targets.iter().enumerate() {
            let mut truth = word.bit(place);
            if truth == self.work.reading(target) {
                continue;
            }
            if truth.tested_bits().any(|bit| written.contains(&bit)) {
                truth = self.copied(truth)?;
            }
            self.copy_guards_that_test(target)?;
            written.insert(target);
            changes.push((target, truth));
        }
        let when = self.guard_from(first_guard);
        for (target, truth) in changes {
            let truth = when.choose(truth, self.work.reading(target));
            match truth {
                Truth::Known(value) => self.work.note(target, value),
                Truth::Tested(_) => self.work.forget(target),
            }
            self.store(target, truth)?;
        }
        Ok(())
    }
}
