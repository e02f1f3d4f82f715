//! MATLAB's characters: blanks, comments, continued lines, words and quoted texts.

use crate::support::error::{Cause, Error, Result};
use crate::support::text::Text;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    name: &'a str,
    text: &'a str,
    pub(super) at: usize,
    pub(super) line: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a Text) -> Self {
        Self {
            name: &text.name,
            text: &text.content,
            at: 0,
            line: 1,
        }
    }

    pub(super) fn error(&self, line: usize, cause: impl Into<Cause>) -> Error {
        Error::at_line(self.name, line, cause)
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn since(&self, start: &Self) -> &'a str {
        &self.text[start.at..self.at]
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    pub(super) fn rest_of_line(&self) -> &'a str {
        self.rest().lines().next().unwrap_or("")
    }

    /// Passes one character.
    pub(super) fn advance(&mut self) {
        self.line += usize::from(self.peek() == Some(b'\n'));
        self.at += self.rest().chars().next().map_or(0, char::len_utf8);
    }

    /// Passes spaces, comments and `...`, but no line end that ends a row or a statement. Returns
    /// whether there were any.
    pub(super) fn skip_blanks(&mut self) -> bool {
        let start = self.at;
        loop {
            match self.peek() {
                Some(b' ' | b'\t' | 0x0c) => self.at += 1,
                // A no-break space, from a table pasted out of a document.
                Some(0xc2) if self.rest().starts_with('\u{a0}') => self.at += 2,
                Some(b'%' | b'#') => self.skip_comment(),
                Some(b'.') if self.rest().starts_with("...") => {
                    self.at += self.rest_of_line().len();
                    self.advance();
                }
                _ => return self.at > start,
            }
        }
    }

    fn skip_comment(&mut self) {
        let alone = self.text[..self.at]
            .trim_end_matches([' ', '\t'])
            .bytes()
            .next_back()
            .is_none_or(|b| b == b'\n');
        let mut open_blocks = 0;
        loop {
            match self.rest_of_line().trim() {
                "%{" | "#{" if alone => open_blocks += 1,
                "%}" | "#}" if open_blocks > 0 => open_blocks -= 1,
                _ => {}
            }
            self.at += self.rest_of_line().len();
            if open_blocks == 0 || self.peek().is_none() {
                return;
            }
            self.advance();
        }
    }

    /// Takes this sign if it comes next, with no blank before it.
    pub(super) fn take_here(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        self.at += if found { sign.len() } else { 0 };
        found
    }

    pub(super) fn take(&mut self, sign: &str) -> bool {
        self.skip_blanks();
        self.take_here(sign)
    }

    /// A name, with any fields after it. Empty if there is none.
    pub(super) fn name(&mut self) -> &'a str {
        self.skip_blanks();
        let start = self.at;
        let bytes = self.text.as_bytes();
        let is_letter = |place: usize| bytes.get(place).is_some_and(u8::is_ascii_alphabetic);
        while is_letter(self.at) {
            self.at += bytes[self.at..]
                .iter()
                .take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_')
                .count();
            self.at += usize::from(self.peek() == Some(b'.') && is_letter(self.at + 1));
        }
        &self.text[start..self.at]
    }

    pub(super) fn ends_statement(&mut self) -> bool {
        self.skip_blanks();
        matches!(self.peek(), None | Some(b';' | b',' | b'\n'))
    }

    /// Moves to the start of the next statement, if there is one.
    pub(super) fn next_statement(&mut self) -> bool {
        while self.ends_statement() && self.peek().is_some() {
            self.advance();
        }
        self.peek().is_some()
    }

    /// Returns whether it names a function that could change any variable.
    pub(super) fn skip_statement(&mut self) -> Result<bool> {
        let line = self.line;
        let mut depth = 0usize;
        let mut evaluates = false;
        while !self.ends_statement() || depth > 0 {
            // Straight after a value, an apostrophe transposes it.
            let follows_value = || {
                self.text[..self.at]
                    .ends_with(|c: char| c.is_ascii_alphanumeric() || ")]}._'".contains(c))
            };
            match self.peek() {
                None => {
                    return Err(self.error(
                        line,
                        "the file ends before this statement's bracket closes; is it cut off?",
                    ));
                }
                Some(quote @ (b'\'' | b'"')) if quote == b'"' || !follows_value() => {
                    self.quoted()?;
                    continue;
                }
                Some(letter) if letter.is_ascii_alphabetic() => {
                    evaluates |=
                        ["eval", "evalc", "evalin", "feval", "assignin"].contains(&self.name());
                    continue;
                }
                Some(b'(' | b'[' | b'{') => depth += 1,
                Some(b')' | b']' | b'}') => depth = depth.saturating_sub(1),
                Some(_) => {}
            }
            self.advance();
        }
        Ok(evaluates)
    }

    /// The texts of a statement's value such as `{'a'; 'b'}`, if that is one row or one column of them.
    pub(super) fn list_of_texts(mut self) -> Option<Vec<String>> {
        self.take("{").then_some(())?;
        let mut texts = Vec::new();
        let mut rows = 0;
        while !self.take("}") {
            let starts_a_row = matches!(self.peek()?, b';' | b'\n');
            self.next_statement();
            if self.take("}") {
                break;
            }
            let quote = self
                .rest()
                .get(..1)
                .filter(|quote| ["'", "\""].contains(quote))?;
            rows += usize::from(starts_a_row || texts.is_empty());
            texts.push(self.quoted().ok()?.replace(&quote.repeat(2), quote));
        }
        (self.ends_statement() && (rows <= 1 || rows == texts.len())).then_some(texts)
    }

    /// Reads a text from an opening quote. A doubled quote stands for itself.
    pub(super) fn quoted(&mut self) -> Result<&'a str> {
        let quote = &self.rest()[..1];
        let start = self.at + 1;
        while self.take_here(quote) {
            self.at += self
                .rest()
                .bytes()
                .take_while(|&byte| byte != quote.as_bytes()[0] && byte != b'\n')
                .count();
            if !self.take_here(quote) {
                return Err(self.error(
                    self.line,
                    "a quoted text does not close; is the file cut off?",
                ));
            }
        }
        Ok(&self.text[start..self.at - 1])
    }
}
