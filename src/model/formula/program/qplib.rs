//! Reads the format of QPLIB (Furini et al., "QPLIB: a library of quadratic programming instances", 2019).
//!
//! As in the library's own files, each quadratic entry `i j v` stands for `v x_i x_j / 2`, off the diagonal too.

use super::{MOST_ROWS, MOST_VARIABLES, OPEN, Program};
use crate::model::formula::Formulas;
use crate::model::problem::Sense;
use crate::support::error::{Result, excerpt};
use crate::support::text::Text;

/// The letters for the objective, the variables and the constraints.
fn kind(word: &str) -> Option<[u8; 3]> {
    let letters: [u8; 3] = word.to_ascii_uppercase().as_bytes().try_into().ok()?;
    let allowed: [&[u8]; 3] = [b"LDCQ", b"CBMIG", b"NBLDCQ"];
    letters
        .iter()
        .zip(allowed)
        .all(|(letter, allowed)| allowed.contains(letter))
        .then_some(letters)
}

fn sense(word: &str) -> Option<Sense> {
    match &*word.to_ascii_lowercase() {
        "minimize" => Some(Sense::Minimize),
        "maximize" => Some(Sense::Maximize),
        _ => None,
    }
}

fn lines(text: &Text) -> impl Iterator<Item = (usize, &str)> {
    let all = (1..).zip(text.content.lines().map(str::trim));
    all.filter(|(_, line)| !line.is_empty() && !line.starts_with(['!', '%', '#']))
}

pub(crate) fn is_qplib(text: &Text) -> bool {
    let mut words = lines(text)
        .skip(1)
        .filter_map(|(_, line)| line.split_whitespace().next());
    words.next().and_then(kind).is_some() && words.next().and_then(sense).is_some()
}

struct Reader<'a> {
    program: Program<'a>,
    lines: Box<dyn Iterator<Item = (usize, &'a str)> + 'a>,
}

pub(crate) fn read_qplib(text: &Text, warnings: &mut Vec<String>) -> Result<Formulas> {
    let mut reader = Reader {
        program: Program::new(&text.name),
        lines: Box::new(lines(text).skip(1)),
    };
    let [word] = reader.words("the problem's type")?;
    let unknown = || {
        reader.program.error(format!(
            "`{}` is not the type of a QPLIB problem, such as QCL",
            excerpt(word)
        ))
    };
    let [objective, variables, constraints] = kind(word).ok_or_else(unknown)?;
    let [word] = reader.words("the sense")?;
    reader.program.sense =
        sense(word).ok_or_else(|| reader.program.error("expected `minimize` or `maximize`"))?;
    let has_rows = !b"NB".contains(&constraints);
    reader.declare(has_rows)?;

    if objective != b'L' {
        reader.entries(
            "the objective's quadratic terms",
            |reader, [first, second, value]| reader.term(None, first, Some(second), value),
        )?;
    }
    let linear = reader.vector("the objective's linear terms", reader.program.columns.len())?;
    for (column, coefficient) in linear.into_iter().enumerate() {
        reader.program.add_term(None, coefficient, column, None)?;
    }
    let constant = reader.number("the objective's constant")?;
    reader.program.objective.constant = reader.program.finite(constant)?;
    if has_rows && constraints != b'L' {
        reader.entries(
            "the constraints' quadratic terms",
            |reader, [row, first, second, value]| {
                reader.term(Some(row), first, Some(second), value)
            },
        )?;
    }
    if has_rows {
        reader.entries(
            "the constraints' linear terms",
            |reader, [row, first, value]| reader.term(Some(row), first, None, value),
        )?;
    }
    reader.bounds(has_rows, variables)?;
    reader.starts_and_names(has_rows)?;
    reader.program.finish(warnings)
}

impl<'a> Reader<'a> {
    /// The first words of the next line. The rest of it is a comment.
    fn words<const N: usize>(&mut self, what: &str) -> Result<[&'a str; N]> {
        let (number, line) = self.lines.next().ok_or_else(|| {
            self.program
                .error(format!("the file ends before {what}; is it cut off?"))
        })?;
        self.program.line = number;
        let words: Vec<&str> = line.split_whitespace().take(N).collect();
        words
            .try_into()
            .map_err(|_| self.program.error(format!("expected {N} fields of {what}")))
    }

    fn number(&mut self, what: &str) -> Result<f64> {
        let [word] = self.words(what)?;
        self.program.number(word)
    }

    fn count(&mut self, what: &str) -> Result<usize> {
        let [word] = self.words(what)?;
        word.parse().map_err(|_| {
            self.program.error(format!(
                "expected the number of {what}, found `{}`",
                excerpt(word)
            ))
        })
    }

    /// The place, from 0, of an index among so many.
    fn place(&self, word: &str, count: usize) -> Result<usize> {
        let index = word
            .parse::<usize>()
            .ok()
            .filter(|index| (1..=count).contains(index));
        index.map(|index| index - 1).ok_or_else(|| {
            self.program.error(format!(
                "expected an index from 1 to {count}, found `{}`",
                excerpt(word)
            ))
        })
    }

    /// A count, and then so many lines.
    fn entries<const N: usize>(
        &mut self,
        what: &str,
        mut read: impl FnMut(&mut Self, [&'a str; N]) -> Result<()>,
    ) -> Result<()> {
        for _ in 0..self.count(what)? {
            let words = self.words(what)?;
            read(self, words)?;
        }
        Ok(())
    }

    /// A default, and then the entries that differ from it.
    fn vector(&mut self, what: &str, length: usize) -> Result<Vec<f64>> {
        let mut values = vec![self.number(what)?; length];
        self.entries(what, |reader, [index, value]| {
            values[reader.place(index, length)?] = reader.program.number(value)?;
            Ok(())
        })?;
        Ok(values)
    }

    fn declare(&mut self, has_rows: bool) -> Result<()> {
        let columns = self.count("variables")?;
        self.program.within(columns, MOST_VARIABLES, "variables")?;
        let rows = if has_rows {
            self.count("constraints")?
        } else {
            0
        };
        self.program.within(rows, MOST_ROWS, "constraints")?;
        (1..=columns).try_for_each(|index| self.program.column(&format!("x{index}")).map(drop))?;
        (0..rows).try_for_each(|_| self.program.add_row("", OPEN).map(drop))
    }

    fn term(
        &mut self,
        row: Option<&str>,
        first: &str,
        second: Option<&str>,
        value: &str,
    ) -> Result<()> {
        let row = row
            .map(|row| self.place(row, self.program.rows.len()))
            .transpose()?;
        let column = |word| self.place(word, self.program.columns.len());
        let (first, second) = (column(first)?, second.map(column).transpose()?);
        let coefficient = self.program.number(value)? * if second.is_some() { 0.5 } else { 1.0 };
        self.program.add_term(row, coefficient, first, second)
    }

    fn bounds(&mut self, has_rows: bool, variables: u8) -> Result<()> {
        let infinite = self.number("the value of infinity")?;
        let open = |value: f64| {
            if value.abs() >= infinite {
                f64::INFINITY.copysign(value)
            } else {
                value
            }
        };
        let count = self.program.columns.len();
        for end in (0..2).filter(|_| has_rows) {
            let values = self.vector("the constraints' bounds", self.program.rows.len())?;
            self.program
                .rows
                .iter_mut()
                .zip(values)
                .for_each(|(row, value)| row.bounds[end] = open(value));
        }
        for end in (0..2).filter(|_| variables != b'B') {
            for (column, value) in self
                .vector("the variables' bounds", count)?
                .into_iter()
                .enumerate()
            {
                self.program.set_bound(column, end, open(value));
            }
        }
        // A type is 0 for a real variable, 1 for an integer, and 2 for a binary one.
        let types = match variables {
            b'C' => vec![0.0; count],
            b'I' => vec![1.0; count],
            b'B' => vec![2.0; count],
            _ => self.vector("the variables' types", count)?,
        };
        if !types.iter().all(|own| [0.0, 1.0, 2.0].contains(own)) {
            return Err(self.program.error("a variable's type must be 0, 1 or 2"));
        }
        for (column, own) in self.program.columns.values_mut().zip(types) {
            column.is_integer = own != 0.0;
            column.bounds = if own == 2.0 {
                [0.0, 1.0]
            } else {
                column.bounds
            };
        }
        Ok(())
    }

    fn starts_and_names(&mut self, has_rows: bool) -> Result<()> {
        let (columns, rows) = (self.program.columns.len(), self.program.rows.len());
        if self
            .vector("the starting point", columns)?
            .iter()
            .any(|&value| value != 0.0)
        {
            self.program.warn("the starting point is not used");
        }
        if has_rows {
            self.vector("the constraints' starting multipliers", rows)?;
        }
        self.vector("the bounds' starting multipliers", columns)?;
        let mut names: Vec<String> = self.program.columns.keys().cloned().collect();
        self.entries("the variables' names", |reader, [index, name]| {
            names[reader.place(index, columns)?] = name.into();
            reader.program.check_name(name)
        })?;
        self.program.columns = names
            .into_iter()
            .zip(std::mem::take(&mut self.program.columns).into_values())
            .collect();
        if self.program.columns.len() < columns {
            return Err(self.program.error("two variables have the same name"));
        }
        if !has_rows {
            return Ok(());
        }
        self.entries("the constraints' names", |reader, [index, name]| {
            let row = reader.place(index, rows)?;
            reader.program.rows[row].name = name.into();
            reader.program.check_name(name)
        })
    }
}
