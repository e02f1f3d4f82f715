//! Keeps a piece of a program as text, so that a loop or a subroutine can read it any number of times.

use super::{Lexer, Token};
use crate::support::error::{Error, Result};
use std::rc::Rc;

/// A captured text is held in memory.
pub(crate) const LONGEST_CAPTURE: usize = 16 << 20;

/// Some tokens with spaces between them, each on its own line of the file.
pub(crate) struct Captured {
    text: Vec<u8>,
    file: Rc<str>,
    line: usize,
    statements: u64,
}

impl Captured {
    /// About the steps that one reading takes.
    pub(crate) fn size(&self) -> u64 {
        1 + self.statements.max(self.text.len() as u64 / 64)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(crate) fn lexer(&self) -> Result<Lexer<'static>> {
        let mut lexer = Lexer {
            file: self.file.clone(),
            token: Token::End,
            line: self.line,
            previous_line: self.line,
            passed_checkpoint: false,
            source: None,
            buffer: self.text.clone(),
            start: 0,
            at: 0,
        };
        lexer.advance().map(|()| lexer)
    }
}

impl Lexer<'_> {
    fn start_capture(&self) -> Captured {
        Captured {
            text: Vec::new(),
            file: self.file.clone(),
            line: self.line,
            statements: 0,
        }
    }

    /// Passes the current token, and adds it to the text.
    fn keep(&mut self, captured: &mut Captured) -> Result<()> {
        if self.token == Token::End {
            return Err(self.unexpected("the end of the block"));
        }
        captured.statements += u64::from(self.token == Token::Sign(b';'));
        captured.text.extend(self.text());
        self.advance()?;
        let line_ends = (self.line - self.previous_line).min(LONGEST_CAPTURE);
        captured
            .text
            .extend(std::iter::repeat_n(b'\n', line_ends).chain([b' ']));
        if captured.text.len() > LONGEST_CAPTURE {
            let cause = format!(
                "this block is over the limit of {} MiB",
                LONGEST_CAPTURE >> 20
            );
            return Err(Error::at_line(&self.file, captured.line, cause));
        }
        Ok(())
    }

    /// Keeps the current token, and if it opens brackets of any kind, all up to their end.
    fn keep_group(&mut self, captured: &mut Captured) -> Result<()> {
        let mut depth = 0usize;
        loop {
            match self.token {
                Token::Sign(b'(' | b'[' | b'{') => depth += 1,
                Token::Sign(b')' | b']' | b'}') => {
                    depth = depth
                        .checked_sub(1)
                        .ok_or_else(|| self.unexpected("a statement"))?
                }
                _ => {}
            }
            self.keep(captured)?;
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Passes a pair of brackets with what stands between them.
    pub(crate) fn capture_brackets(&mut self) -> Result<Captured> {
        let mut captured = self.start_capture();
        self.keep_group(&mut captured).map(|()| captured)
    }

    /// Passes one statement or block.
    pub(crate) fn capture(&mut self) -> Result<Captured> {
        let mut captured = self.start_capture();
        let (mut ifs_with_no_else, mut expects_values) = (0, false);
        loop {
            // The braces of `for k in {1, 2}` and of an array's values end nothing.
            let is_end = self.token == Token::Sign(b';')
                || (self.token == Token::Sign(b'{') && !expects_values);
            expects_values = self.is_word("in") || self.token == Token::Sign(b'=');
            ifs_with_no_else += usize::from(self.is_word("if"));
            self.keep_group(&mut captured)?;
            if is_end && (ifs_with_no_else == 0 || !self.is_word("else")) {
                return Ok(captured);
            }
            ifs_with_no_else -= usize::from(is_end);
        }
    }
}
