//! Splits a stream of bytes into tokens through a fixed buffer, one token ahead.

mod capture;

pub(super) use capture::{Captured, LONGEST_CAPTURE};

use super::CHECKPOINT;
use crate::support::error::Cause;
use crate::support::error::{Error, Result};
use crate::support::text::unreadable;
use std::io::Read;
use std::rc::Rc;

const BUFFER: usize = 1 << 16;

/// The longest name, number or quoted text.
const LONGEST_TOKEN: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Token {
    /// Its letters are the lexer's `text`.
    Name,
    Integer(u64),
    Real(f64),
    /// Quoted text.
    Quoted,
    /// A physical qubit, `$n`.
    Physical(u64),
    Sign(u8),
    Arrow,
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
    And,
    Or,
    Concatenation,
    Power,
    ShiftLeft,
    ShiftRight,
    End,
}

pub(super) struct Lexer<'a> {
    pub(super) file: Rc<str>,
    pub(super) token: Token,
    /// The line of the current token, and of the one before it.
    pub(super) line: usize,
    pub(super) previous_line: usize,
    /// Whether a checkpoint comment has gone by.
    pub(super) passed_checkpoint: bool,
    source: Option<Box<dyn Read + 'a>>,
    buffer: Vec<u8>,
    start: usize,
    at: usize,
}

#[inline]
pub(super) fn in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 0x80
}

/// The index in a `12]` at the start of the text, if it is below `size`, and the text after the bracket.
#[inline(always)]
pub(super) fn closed_index(text: &[u8], size: u32) -> Option<(u32, &[u8])> {
    let mut index = 0;
    for (length, &byte) in text.iter().take(9).enumerate() {
        match byte {
            b'0'..=b'9' => index = 10 * index + u32::from(byte - b'0'),
            b']' if length > 0 && index < size => return Some((index, &text[length + 1..])),
            _ => break,
        }
    }
    None
}

impl<'a> Lexer<'a> {
    pub(super) fn new(file: &str, source: impl Read + 'a) -> Result<Self> {
        let mut lexer = Self {
            file: file.into(),
            token: Token::End,
            line: 1,
            previous_line: 1,
            passed_checkpoint: false,
            source: Some(Box::new(source)),
            buffer: Vec::new(),
            start: 0,
            at: 0,
        };
        lexer.refill()?;
        if lexer.buffer.starts_with("\u{feff}".as_bytes()) {
            lexer.at = 3;
        }
        lexer.advance()?;
        Ok(lexer)
    }

    /// The current token as it is written.
    #[inline]
    pub(super) fn text(&self) -> &[u8] {
        &self.buffer[self.start..self.at]
    }

    pub(super) fn string(&self) -> String {
        String::from_utf8_lossy(self.text()).into_owned()
    }

    /// An error at the current token.
    #[cold]
    pub(super) fn error(&self, cause: impl Into<Cause>) -> Error {
        Error::at_line(
            &self.file,
            if self.token == Token::End {
                self.previous_line
            } else {
                self.line
            },
            cause,
        )
    }

    /// An error in what has just been read.
    #[cold]
    pub(super) fn error_behind(&self, cause: impl Into<Cause>) -> Error {
        Error::at_line(&self.file, self.previous_line, cause)
    }

    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        match self.token {
            Token::End => self.error(format!(
                "expected {wanted}, but the text ends; is it cut off?"
            )),
            _ => {
                let cause = format!(
                    "expected {wanted}, found `{}`",
                    crate::support::error::excerpt(&self.string())
                );
                // A missing semicolon is the fault of the line that lacks it.
                if wanted == "`;`" {
                    self.error_behind(cause)
                } else {
                    self.error(cause)
                }
            }
        }
    }

    /// Passes the sign if it comes next.
    #[inline]
    pub(super) fn take(&mut self, sign: u8) -> Result<bool> {
        let found = matches!(self.token, Token::Sign(own) if own == sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    #[inline]
    pub(super) fn expect(&mut self, sign: u8) -> Result<()> {
        if self.take(sign)? {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", char::from(sign))))
        }
    }

    pub(super) fn is_word(&self, word: &str) -> bool {
        self.token == Token::Name && self.text() == word.as_bytes()
    }

    pub(super) fn take_token(&mut self, token: Token) -> Result<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub(super) fn take_word(&mut self, word: &str) -> Result<bool> {
        Ok(self.is_word(word) && self.take_token(Token::Name)?)
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Result<()> {
        match self.take_word(word)? {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{word}`"))),
        }
    }

    /// The text after the current token, as far as it has been read.
    #[inline]
    pub(super) fn ahead(&self) -> &[u8] {
        &self.buffer[self.at..]
    }

    /// Passes so many bytes of that text, which hold so many line feeds, and reads the next token.
    pub(super) fn pass_lines(&mut self, bytes: usize, lines: usize) -> Result<()> {
        self.line += lines;
        self.at += bytes;
        self.advance()
    }

    pub(super) fn name(&mut self) -> Result<String> {
        let name = if self.token == Token::Name {
            self.string()
        } else {
            return Err(self.unexpected("a name"));
        };
        self.advance().map(|()| name)
    }

    /// The index in a `[12]` straight after this token, if it is below `size`. Most of a large file is
    /// these, so they take one step rather than three.
    #[inline]
    pub(super) fn subscript(&mut self, size: u32) -> Option<u32> {
        let digits = self.buffer[self.at..].strip_prefix(b"[")?;
        let (index, rest) = closed_index(digits, size)?;
        self.at = self.buffer.len() - rest.len();
        Some(index)
    }

    /// Makes sure that a whole token lies in the buffer.
    #[inline]
    fn top_up(&mut self) -> Result<()> {
        if self.buffer.len() - self.at <= LONGEST_TOKEN && self.source.is_some() {
            self.refill()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.buffer.drain(..self.at);
        (self.start, self.at) = (0, 0);
        let Some(source) = &mut self.source else {
            return Ok(());
        };
        let read = source
            .take(BUFFER as u64)
            .read_to_end(&mut self.buffer)
            .map_err(|error| unreadable(&self.file, error))?;
        if read < BUFFER {
            self.source = None;
        }
        Ok(())
    }

    #[inline]
    fn peek(&self, ahead: usize) -> Option<u8> {
        self.buffer.get(self.at + ahead).copied()
    }

    #[inline]
    fn skip_while(&mut self, belongs: impl Fn(u8) -> bool) {
        while self.peek(0).is_some_and(&belongs) {
            self.at += 1;
        }
    }

    /// Passes one byte, counting LF, CRLF and CR as one line end each.
    #[inline]
    fn skip_byte(&mut self, byte: u8) {
        self.line += usize::from(byte == b'\n' || (byte == b'\r' && self.peek(1) != Some(b'\n')));
        self.at += 1;
    }

    #[cold]
    fn skip_comment(&mut self) -> Result<()> {
        self.passed_checkpoint |= self.buffer[self.at..].starts_with(CHECKPOINT.as_bytes());
        let block = self.peek(1) == Some(b'*');
        let line = self.line;
        self.at += 2;
        loop {
            self.top_up()?;
            match self.peek(0) {
                None if block => {
                    return Err(Error::at_line(
                        &self.file,
                        line,
                        "this comment never closes",
                    ));
                }
                None | Some(b'\n' | b'\r') if !block => return Ok(()),
                Some(b'*') if block && self.peek(1) == Some(b'/') => {
                    self.at += 2;
                    return Ok(());
                }
                byte => self.skip_byte(byte.unwrap_or_default()),
            }
        }
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        self.previous_line = self.line;
        let first = loop {
            self.top_up()?;
            self.start = self.at;
            match self.peek(0) {
                Some(byte @ (b' ' | b'\t' | b'\n' | b'\r' | 0x0c)) => self.skip_byte(byte),
                Some(b'/') if matches!(self.peek(1), Some(b'/' | b'*')) => self.skip_comment()?,
                Some(byte) => break byte,
                None => {
                    self.token = Token::End;
                    return Ok(());
                }
            }
        };
        self.token = match first {
            b'[' | b']' | b',' | b';' | b'(' | b')' => {
                self.at += 1;
                self.token = Token::Sign(first);
                return Ok(());
            }
            b'0'..=b'9' | b'.' => self.number(),
            _ if in_name(first) => {
                self.skip_while(in_name);
                Token::Name
            }
            _ => self.rare_token(first),
        };
        if self.at - self.start >= LONGEST_TOKEN {
            return Err(self.error(format!(
                "a name, number or text is over the limit of {LONGEST_TOKEN} characters"
            )));
        }
        Ok(())
    }

    #[inline]
    fn number(&mut self) -> Token {
        let mut whole = Some(0u64);
        while let Some(digit @ b'0'..=b'9') = self.peek(0) {
            whole =
                whole.and_then(|whole| whole.checked_mul(10)?.checked_add(u64::from(digit - b'0')));
            self.at += 1;
        }
        match (whole, self.peek(0)) {
            (Some(0), Some(b'x' | b'X' | b'b' | b'B' | b'o')) | (_, Some(b'_')) => {
                return self.rare_integer();
            }
            (None, _) | (_, Some(b'.' | b'e' | b'E')) => {}
            (Some(whole), _) => return Token::Integer(whole),
        }
        let (token, length) = match fast_float2::parse_partial(&self.buffer[self.start..]) {
            Ok((value, length)) => (Token::Real(value), length),
            Err(_) => (Token::Sign(b'.'), 1),
        };
        self.at = self.start + length;
        token
    }

    /// Reads an integer such as `0x1f`, `0b101` or `1_000`.
    #[cold]
    fn rare_integer(&mut self) -> Token {
        self.skip_while(in_name);
        let text = self.string().replace('_', "").to_ascii_lowercase();
        let bases = [("0x", 16), ("0b", 2), ("0o", 8)];
        let prefixed = bases
            .into_iter()
            .find_map(|(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)));
        let (digits, radix) = prefixed.unwrap_or((&text, 10));
        u64::from_str_radix(digits, radix).map_or(Token::Name, Token::Integer)
    }

    /// What is left of the line after the current token, up to the length of one token.
    pub(super) fn rest_of_line(&mut self) -> Result<String> {
        let mut text = Vec::new();
        loop {
            self.top_up()?;
            match self.peek(0) {
                None | Some(b'\n' | b'\r') => break,
                Some(byte) => text.extend((text.len() < LONGEST_TOKEN).then_some(byte)),
            }
            self.at += 1;
        }
        self.advance()
            .map(|()| String::from_utf8_lossy(&text).trim().into())
    }

    fn rare_token(&mut self, first: u8) -> Token {
        let pair = match (first, self.peek(1)) {
            (b'-', Some(b'>')) => Token::Arrow,
            (b'=', Some(b'=')) => Token::Equal,
            (b'!', Some(b'=')) => Token::NotEqual,
            (b'<', Some(b'=')) => Token::AtMost,
            (b'>', Some(b'=')) => Token::AtLeast,
            (b'&', Some(b'&')) => Token::And,
            (b'|', Some(b'|')) => Token::Or,
            (b'+', Some(b'+')) => Token::Concatenation,
            (b'*', Some(b'*')) => Token::Power,
            (b'<', Some(b'<')) => Token::ShiftLeft,
            (b'>', Some(b'>')) => Token::ShiftRight,
            _ => Token::End,
        };
        self.at += if pair == Token::End { 1 } else { 2 };
        match first {
            _ if pair != Token::End => pair,
            b'$' => {
                self.skip_while(|byte| byte.is_ascii_digit());
                String::from_utf8_lossy(&self.text()[1..])
                    .parse()
                    .map_or(Token::Sign(first), Token::Physical)
            }
            b'"' | b'\'' => {
                self.skip_while(|byte| byte != first && byte != b'\n' && byte != b'\r');
                let closed = self.peek(0) == Some(first);
                self.at += usize::from(closed);
                if closed {
                    Token::Quoted
                } else {
                    Token::Sign(first)
                }
            }
            _ => Token::Sign(first),
        }
    }
}
