//! Stores the values that depend on a measurement in the work register.

use crate::circuit::gates::{Bit, BitRegister, Op, WORK_REGISTER};
use crate::circuit::qasm::classical::WorkPlan;
use crate::circuit::qasm::classical::{Case, Truth, Value, Word};
use crate::circuit::qasm::reader::Reader;
use crate::support::error::Result;

/// A longer formula is stored in a work bit before it is used again, so that formulas cannot double at each step.
const LONGEST_REUSED_FORMULA: usize = 12;

const LONGEST_FORMULA: usize = 100_000;

impl Reader<'_> {
    /// A new work bit that may be written any number of times.
    pub(crate) fn work_bit(&mut self) -> Result<Bit> {
        // A rehearsal numbers work bits among the file's own, since any distinct numbers will do there.
        let number = match self.work.rehearsal {
            Some(_) => self.bits,
            None => self.file.work_plan()?.own_bits + self.work.size,
        };
        self.bits += usize::from(self.work.rehearsal.is_some());
        self.work.size += 1;
        self.work.end = number + 1;
        self.widen(false, self.bits as u64)?;
        Ok(Bit(number as u32))
    }

    /// A new work bit that is written once, before it is read.
    pub(crate) fn constant_bit(&mut self) -> Result<Bit> {
        let bit = self.work_bit()?;
        self.work.constant_bits.insert(bit);
        Ok(bit)
    }

    /// Adds the work register to the shape at the file's end, and returns the plan of a rehearsal.
    pub(crate) fn close_work(&mut self) -> WorkPlan {
        if self.work.size > 0 {
            let register = BitRegister {
                name: self.shape.unused_name(WORK_REGISTER),
                size: self.work.size as u32,
            };
            self.shape.registers.push(register);
        }
        WorkPlan {
            own_bits: self.bits.saturating_sub(self.work.size),
            ..self.work.rehearsal.take().unwrap_or_default()
        }
    }

    pub(crate) fn check_length(&self, truth: &Truth) -> Result<()> {
        match truth.size() > LONGEST_FORMULA {
            true => Err(self.lexer.error_behind(format!(
                "a condition is over the limit of {LONGEST_FORMULA} parts"
            ))),
            false => Ok(()),
        }
    }

    pub(crate) fn push_clauses(&mut self, truth: Truth) -> Result<()> {
        self.check_length(&truth)?;
        for clause in truth.clauses() {
            self.audience.sink().push(Op::Clause(clause));
        }
        self.flow.instructions += 1;
        Ok(())
    }

    /// Gives the bit this value, whatever conditions are in force.
    pub(crate) fn store(&mut self, bit: Bit, truth: Truth) -> Result<()> {
        self.spend(truth.size() as u64)?;
        self.push_clauses(truth)?;
        self.audience.sink().push(Op::Store(bit));
        Ok(())
    }

    pub(crate) fn copied(&mut self, truth: Truth) -> Result<Truth> {
        let bit = self.constant_bit()?;
        self.store(bit, truth).map(|()| Truth::is_set(bit))
    }

    pub(crate) fn shortened(&mut self, truth: Truth) -> Result<Truth> {
        match truth.size() > LONGEST_REUSED_FORMULA {
            true => self.copied(truth),
            false => Ok(truth),
        }
    }

    /// A short formula that keeps this value, whatever is written later.
    pub(crate) fn frozen(&mut self, truth: Truth) -> Result<Truth> {
        let is_constant = (truth.tested_bits()).all(|bit| self.work.constant_bits.contains(&bit));
        match is_constant {
            true => self.shortened(truth),
            false => self.copied(truth),
        }
    }

    /// Changes each bit of a word, and a run of equal bits only once.
    pub(super) fn each_bit(
        &mut self,
        word: &Word,
        change: fn(&mut Self, Truth) -> Result<Truth>,
    ) -> Result<Word> {
        let mut bits = Vec::with_capacity(word.bits.len());
        for run in word.bits.chunk_by(PartialEq::eq) {
            bits.extend(std::iter::repeat_n(
                change(self, run[0].clone())?,
                run.len(),
            ));
        }
        Ok(Word {
            bits,
            kind: word.kind,
        })
    }

    /// The same value as an `int` with no width, in short formulas.
    pub(crate) fn shortened_word(&mut self, word: &Word) -> Result<Word> {
        self.each_bit(&word.exact(), Self::shortened)
    }

    pub(crate) fn frozen_value(&mut self, value: Value) -> Result<Value> {
        match value {
            Value::Number(_) => Ok(value),
            Value::Cases(mut cases) => self.freeze_cases(&mut cases).map(|()| Value::Cases(cases)),
            _ => {
                let word = self.word(&value)?;
                self.each_bit(&word, Self::frozen).map(Value::from)
            }
        }
    }

    pub(crate) fn freeze_cases<T>(&mut self, cases: &mut [Case<T>]) -> Result<()> {
        for case in cases {
            case.when = self.frozen(case.when.clone())?;
        }
        Ok(())
    }
}
