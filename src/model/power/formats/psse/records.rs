//! The records of a PSS/E .raw file. Commas or blanks part the fields, quotes hold texts, and a `/` starts a comment.

use crate::model::power::case::Place;
use crate::support::error::{Error, Result, excerpt};
use crate::support::text::Text;
use num_complex::Complex64;

/// No record that we read has as many fields, and the rest of a longer line is not split.
const MOST_FIELDS: usize = 64;

pub(super) struct Record<'a> {
    file: &'a str,
    line: usize,
    fields: Vec<&'a str>,
}

pub(super) fn split(line: &str) -> Vec<&str> {
    let mut fields = Vec::new();
    let mut rest = line.trim();
    while !rest.is_empty() && !rest.starts_with('/') && fields.len() < MOST_FIELDS {
        let (field, after) = match rest.as_bytes()[0] {
            quote @ (b'\'' | b'"') => rest[1..]
                .split_once(char::from(quote))
                .unwrap_or((&rest[1..], "")),
            _ => rest.split_at(rest.find([',', '/', ' ', '\t']).unwrap_or(rest.len())),
        };
        fields.push(field.trim());
        let after = after.trim_start();
        rest = after.strip_prefix(',').unwrap_or(after).trim_start();
    }
    fields
}

impl Record<'_> {
    pub(super) fn place(&self) -> Place {
        Place::Line(self.line)
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at_line(self.file, self.line, cause.to_string())
    }

    pub(super) fn text(&self, field: usize) -> &str {
        self.fields.get(field).copied().unwrap_or_default()
    }

    /// A field that is empty or missing has its usual value.
    pub(super) fn number_or(&self, field: usize, usual: f64) -> Result<f64> {
        match self.text(field) {
            "" => Ok(usual),
            _ => self.number(field),
        }
    }

    pub(super) fn number(&self, field: usize) -> Result<f64> {
        let text = self.text(field);
        let number = text
            .parse()
            .or_else(|_| text.replace(['D', 'd'], "e").parse());
        number
            .ok()
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| self.unexpected(field, "a number"))
    }

    pub(super) fn unexpected(&self, field: usize, expected: &str) -> Error {
        let found = match self.text(field) {
            "" => "missing".into(),
            text => format!("`{}`", excerpt(text)),
        };
        self.error(format!(
            "field {} is {found}; expected {expected}",
            field + 1
        ))
    }

    /// This field and the next, which are 0 if they are missing.
    pub(super) fn complex(&self, field: usize) -> Result<Complex64> {
        Ok(Complex64::new(
            self.number_or(field, 0.0)?,
            self.number_or(field + 1, 0.0)?,
        ))
    }

    /// A minus sign only marks the end that is metered.
    pub(super) fn bus(&self, field: usize) -> Result<u64> {
        let number = self.text(field).trim_start_matches('-').parse::<u32>();
        number
            .map(u64::from)
            .map_err(|_| self.unexpected(field, "a bus number"))
    }

    pub(super) fn is_in_service(&self, field: usize) -> Result<bool> {
        Ok(self.number_or(field, 1.0)? != 0.0)
    }

    /// The first three ratings, from this field on.
    pub(super) fn ratings(&self, field: usize) -> Result<[f64; 3]> {
        Ok([
            self.number_or(field, 0.0)?,
            self.number_or(field + 1, 0.0)?,
            self.number_or(field + 2, 0.0)?,
        ])
    }

    fn ends_section(&self) -> bool {
        self.text(0) == "0" && self.fields[1..].iter().all(|field| field.is_empty())
    }
}

pub(super) struct Records<'a> {
    file: &'a str,
    lines: std::iter::Zip<std::ops::RangeFrom<usize>, std::str::Lines<'a>>,
    /// A record that was read and put back.
    waiting: Option<Record<'a>>,
    last_line: usize,
    /// Whether a `Q` has ended the data, which leaves every later section empty.
    pub(super) has_quit: bool,
}

impl<'a> Records<'a> {
    pub(super) fn of(text: &'a Text) -> Self {
        Self {
            file: &text.name,
            lines: (1..).zip(text.content.lines()),
            waiting: None,
            last_line: 1,
            has_quit: false,
        }
    }

    /// Passes the two lines of the title, which may be blank or hold anything.
    pub(super) fn skip_title(&mut self) {
        self.lines.nth(1);
    }

    /// The next record that holds anything, if there is one.
    pub(super) fn next(&mut self) -> Option<Record<'a>> {
        if self.waiting.is_some() || self.has_quit {
            return self.waiting.take();
        }
        let lines = self
            .lines
            .by_ref()
            .filter(|(_, text)| !text.trim_start().starts_with("@!"));
        let (line, fields) = lines
            .map(|(line, text)| (line, split(text)))
            .find(|(_, fields)| !fields.is_empty())?;
        self.last_line = line;
        self.has_quit = fields[0].eq_ignore_ascii_case("q");
        (!self.has_quit).then_some(Record {
            file: self.file,
            line,
            fields,
        })
    }

    pub(super) fn peek(&mut self) -> Option<&Record<'a>> {
        self.waiting = self.next();
        self.waiting.as_ref()
    }

    /// A record that must follow. `part` names what it belongs to.
    pub(super) fn required(&mut self, part: &str) -> Result<Record<'a>> {
        let next = self.next();
        next.ok_or_else(|| {
            Error::at_line(
                self.file,
                self.last_line,
                format!("the file ends within {part}; is it cut off?"),
            )
        })
    }

    /// The next record of a section, or `None` at that section's end.
    pub(super) fn next_of(&mut self, section: &str) -> Result<Option<Record<'a>>> {
        if self.peek().is_none() && self.has_quit {
            return Ok(None);
        }
        Ok(Some(self.required(section)?).filter(|record| !record.ends_section()))
    }
}
