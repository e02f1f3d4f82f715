//! The MATLAB text of a case: a function that assigns literal values to a struct's fields.
//!
//! Nothing is evaluated. A statement that could change a field that we use is refused by its line.

use crate::error::{Error, Result, excerpt};
use crate::io::text::Text;
use rustc_hash::FxHashMap;

/// The fields whose values matter. The rest, such as names and fuels, are passed over.
const USED_FIELDS: [&str; 7] = ["version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline"];

pub(super) struct Row {
    pub(super) line: usize,
    pub(super) values: Vec<f64>,
}

/// A matrix. A scalar, or a quoted number, is one row of one value.
pub(super) struct Field {
    pub(super) line: usize,
    pub(super) rows: Vec<Row>,
}

pub(super) type Fields<'a> = FxHashMap<&'a str, Field>;

pub(super) fn read_fields(text: &Text) -> Result<Fields<'_>> {
    if text.content.trim().is_empty() {
        return Err(Error::in_file(&text.name, "the file is empty; expected a MATPOWER case"));
    }
    let mut script = Script { name: &text.name, text: &text.content, at: 0, line: 1, is_case: false };
    let mut fields = Fields::default();
    let mut struct_name = "mpc";
    while script.next_statement() {
        let (start, line) = (script.at, script.line);
        match script.word() {
            "function" if !script.is_case => struct_name = script.function_header()?,
            "end" | "endfunction" | "return" => {
                if script.next_statement() {
                    return Err(script.refusal(script.at, script.line));
                }
            }
            word if word == struct_name && script.take(b'.') => {
                script.is_case = true;
                let field = script.word();
                if !USED_FIELDS.contains(&field) && !field.is_empty() {
                    script.skip_statement()?;
                } else if script.take(b'=')
                    && let Some(rows) = script.literal(field)?
                    && script.ends_statement()
                {
                    fields.insert(field, Field { line, rows });
                } else {
                    return Err(script.refusal(start, line));
                }
            }
            // A plain variable reaches the case only through a later statement, which is refused.
            word if !word.is_empty() && word != struct_name && script.is_case && script.take(b'=') => {
                script.skip_statement()?;
            }
            _ => return Err(script.refusal(start, line)),
        }
    }
    Ok(fields)
}

struct Script<'a> {
    name: &'a str,
    text: &'a str,
    at: usize,
    line: usize,
    /// Whether anything so far looks like a case.
    is_case: bool,
}

impl<'a> Script<'a> {
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn line_from(&self, start: usize) -> &'a str {
        self.text[start..].lines().next().unwrap_or("")
    }

    fn error(&self, line: usize, cause: impl std::fmt::Display) -> Error {
        Error::at_line(self.name, line, cause)
    }

    fn refusal(&self, start: usize, line: usize) -> Error {
        let statement = excerpt(self.line_from(start));
        if !self.is_case {
            return self.error(
                line,
                format!("this is not a MATPOWER case: expected `function mpc = ...`, found `{statement}`"),
            );
        }
        self.error(
            line,
            format!(
                "`{statement}` may change the case, and only literal numbers are read; \
                 load the case in MATPOWER and write it out with `savecase`"
            ),
        )
    }

    fn skip_line(&mut self) {
        self.at += self.line_from(self.at).len();
        self.newline();
    }

    fn newline(&mut self) {
        if self.peek() == Some(b'\n') {
            self.at += 1;
            self.line += 1;
        }
    }

    /// Passes spaces, comments and `...`, but no line end that ends a row or a statement.
    fn skip_blanks(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\t' | 0x0c) => self.at += 1,
                Some(b'%' | b'#') => self.skip_comment(),
                Some(b'.') if self.text[self.at..].starts_with("...") => self.skip_line(),
                _ => return,
            }
        }
    }

    fn skip_comment(&mut self) {
        let alone = self.text[..self.at].trim_end_matches([' ', '\t']).bytes().next_back().is_none_or(|b| b == b'\n');
        let mut open_blocks = 0;
        loop {
            match self.line_from(self.at).trim() {
                "%{" | "#{" if alone => open_blocks += 1,
                "%}" | "#}" if open_blocks > 0 => open_blocks -= 1,
                _ => {}
            }
            self.at += self.line_from(self.at).len();
            if open_blocks == 0 || self.peek().is_none() {
                return;
            }
            self.newline();
        }
    }

    fn take(&mut self, expected: u8) -> bool {
        self.skip_blanks();
        let found = self.peek() == Some(expected);
        self.at += usize::from(found);
        found
    }

    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        self.at += self.text.as_bytes()[start..].iter().take_while(|&&byte| belongs(byte)).count();
        &self.text[start..self.at]
    }

    fn word(&mut self) -> &'a str {
        self.skip_blanks();
        self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    fn ends_statement(&mut self) -> bool {
        self.skip_blanks();
        matches!(self.peek(), None | Some(b';' | b',' | b'\n'))
    }

    /// Moves to the start of the next statement, if there is one.
    fn next_statement(&mut self) -> bool {
        while self.ends_statement() {
            match self.peek() {
                None => return false,
                Some(b'\n') => self.newline(),
                Some(_) => self.at += 1,
            }
        }
        true
    }

    /// The name of the struct that the function returns.
    fn function_header(&mut self) -> Result<&'a str> {
        let bracketed = self.take(b'[');
        let result = self.word();
        if bracketed && !self.take(b']') {
            let cause = "this is case format version 1; convert it with MATPOWER's `savecase(name, loadcase(name))`";
            return Err(self.error(self.line, cause));
        }
        self.is_case = true;
        self.skip_statement()?;
        Ok(result)
    }

    fn skip_statement(&mut self) -> Result<()> {
        let (line, mut depth) = (self.line, 0usize);
        while !self.ends_statement() || depth > 0 {
            let Some(byte) = self.peek() else {
                return Err(self.error(line, "the file ends before this statement's bracket closes; is it cut off?"));
            };
            // Straight after a value, an apostrophe transposes it.
            let follows_value =
                self.text[..self.at].ends_with(|c: char| c.is_ascii_alphanumeric() || ")]}._".contains(c));
            self.at += self.text[self.at..].chars().next().map_or(1, char::len_utf8);
            match byte {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                b'\n' => self.line += 1,
                b'\'' | b'"' if byte == b'"' || !follows_value => {
                    self.rest_of_string(byte)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn rest_of_string(&mut self, quote: u8) -> Result<&'a str> {
        let content = self.take_while(|byte| byte != quote && byte != b'\n');
        if self.peek() != Some(quote) {
            return Err(self.error(self.line, "a quoted text does not close; is the file cut off?"));
        }
        self.at += 1;
        Ok(content)
    }

    /// A number, a quoted number or a matrix. `None` for anything else.
    fn literal(&mut self, field: &str) -> Result<Option<Vec<Row>>> {
        if self.take(b'[') {
            return self.matrix(field).map(Some);
        }
        let text = match self.peek() {
            Some(quote @ (b'\'' | b'"')) if field == "version" => {
                self.at += 1;
                self.rest_of_string(quote)?
            }
            _ => self.entry(),
        };
        Ok(number(text).map(|value| vec![Row { line: self.line, values: vec![value] }]))
    }

    fn entry(&mut self) -> &'a str {
        let start = self.at;
        let entry = self.take_while(|byte| !matches!(byte, b' ' | b'\t' | b'\n' | b',' | b';' | b']' | b'%' | b'#'));
        let entry = entry.strip_suffix("...").unwrap_or(entry);
        self.at = start + entry.len();
        entry
    }

    fn matrix(&mut self, field: &str) -> Result<Vec<Row>> {
        let opening_line = self.line;
        let (mut rows, mut values) = (Vec::new(), Vec::new());
        let (mut line, mut tight_comma, mut bare_space) = (self.line, false, false);
        loop {
            let entry_end = self.at;
            self.skip_blanks();
            match self.peek() {
                None => {
                    let cause = format!("the table `{field}` has no closing `]`; is the file cut off?");
                    return Err(self.error(opening_line, cause));
                }
                Some(b',') => self.at += 1,
                Some(end @ (b';' | b'\n' | b']')) => {
                    if tight_comma && bare_space {
                        return Err(self.error(line, "this row seems to have decimal commas; write 0.5, not 0,5"));
                    }
                    if !values.is_empty() {
                        rows.push(Row { line, values: values.clone() });
                    }
                    values.clear();
                    (tight_comma, bare_space) = (false, false);
                    self.at += 1;
                    self.line += usize::from(end == b'\n');
                    if end == b']' {
                        return Ok(rows);
                    }
                }
                Some(_) => {
                    if values.is_empty() {
                        line = self.line;
                    } else {
                        let after_comma = self.text[..entry_end].ends_with(',');
                        tight_comma |= after_comma && entry_end == self.at;
                        bare_space |= !after_comma;
                    }
                    let entry = self.entry();
                    let cause = || format!("`{}` in the table `{field}` is not a plain number", excerpt(entry));
                    values.push(number(entry).ok_or_else(|| self.error(self.line, cause()))?);
                }
            }
        }
    }
}

fn number(text: &str) -> Option<f64> {
    fast_float2::parse(text).ok()
}
