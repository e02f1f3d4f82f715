//! `if` and `switch`. A branch on a constant is chosen while the file is read.

use super::Version;
use super::census::Construct;
use super::classical::{Truth, Value};
use super::flow::{Guard, GuardKind};
use super::lexer::Token;
use super::names::Action;
use super::number::Purpose;
use super::reader::Reader;
use crate::support::error::Result;

impl Reader<'_> {
    pub(super) fn bracketed_condition(&mut self) -> Result<Truth> {
        self.lexer.expect(b'(')?;
        let value = self.expression(Purpose::Logic)?;
        self.lexer.expect(b')')?;
        self.truth(&value)
    }

    /// Reads a statement that a measurement decides, which a census counts as one instruction.
    pub(super) fn construct(
        &mut self,
        construct: Construct,
        condition: &Truth,
        body: Action<Self>,
    ) -> Result<()> {
        self.flow.open_constructs += 1;
        body(self)?;
        self.flow.open_constructs -= 1;
        let is_nested = self.flow.open_constructs > 0;
        self.audience.tell_census(|census| {
            census.note_bits(condition.tested_bits());
            census.end_construct(construct, is_nested);
        });
        Ok(())
    }

    /// Reads a block, or passes it over if it cannot run.
    fn block_if(&mut self, truth: Truth) -> Result<()> {
        match truth == Truth::FALSE || self.flow.is_left() {
            true => self.lexer.capture().map(drop),
            false => self.under(truth, &mut Self::block),
        }
    }

    pub(super) fn conditional(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let truth = self.bracketed_condition()?;
        if self.version == Version::Two {
            return self.block_if(truth);
        }
        if let Truth::Known(value) = truth {
            self.block_if(truth)?;
            return match self.lexer.take_word("else")? {
                true => self.block_if(Truth::Known(!value)),
                false => Ok(()),
            };
        }
        self.construct(Construct::If, &truth, &mut |reader| {
            // The guard may have been copied in the first block, so the second takes it over.
            let mut guard = reader.guarded(
                Guard::new(GuardKind::Branch, truth.clone()),
                &mut Self::block,
            )?;
            if reader.lexer.take_word("else")? {
                (guard.truth, guard.is_left) = (!guard.truth, false);
                reader.guarded(guard, &mut Self::block)?;
            }
            Ok(())
        })
    }

    /// `switch (value) { case 1, 2 { ... } default { ... } }`
    pub(super) fn switch(&mut self) -> Result<()> {
        self.lexer.advance()?;
        self.lexer.expect(b'(')?;
        let value = self.expression(Purpose::Logic)?;
        self.lexer.expect(b')')?;
        if !value.kind().is_integer() {
            return Err(self.lexer.error_behind("a `switch` takes a whole number"));
        }
        let value = self.frozen_value(value)?;
        let condition = self.truth(&value)?;
        let mut cases = |reader: &mut Self| {
            reader.lexer.expect(b'{')?;
            let (mut labels, mut is_unmatched) = (rustc_hash::FxHashSet::default(), Truth::TRUE);
            while reader.lexer.take_word("case")? {
                let mut is_matched = Truth::FALSE;
                loop {
                    let label = reader.integer()?;
                    if !labels.insert(label) {
                        return Err(reader
                            .lexer
                            .error_behind(format!("the case {label} is repeated")));
                    }
                    is_matched =
                        is_matched.or(reader.are_equal(&value, &Value::whole(label as f64))?);
                    if !reader.lexer.take(b',')? || reader.lexer.token == Token::Sign(b'{') {
                        break;
                    }
                }
                is_unmatched = is_unmatched.and(!is_matched.clone());
                reader.check_length(&is_unmatched)?;
                reader.block_if(is_matched)?;
            }
            if reader.lexer.take_word("default")? {
                reader.block_if(is_unmatched)?;
            }
            reader.lexer.expect(b'}')
        };
        match matches!(value, Value::Number(_)) {
            true => cases(self),
            false => self.construct(Construct::Switch, &condition, &mut cases),
        }
    }
}
