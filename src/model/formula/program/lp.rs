//! Reads the LP format of CPLEX, which Gurobi, HiGHS and SCIP also write (the CPLEX manual, "LP file format").

use super::{OPEN, Program};
use crate::model::formula::Formulas;
use crate::model::problem::Sense;
use crate::support::error::{Error, Result, excerpt};
use crate::support::text::Text;
use std::cmp::Ordering;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Objective(Sense),
    Constraints,
    Bounds,
    Integers,
    Binaries,
    /// It is refused by this name, unless it is empty.
    Unmodelled(&'static str),
    End,
}

/// A heading that starts with another comes first.
const HEADINGS: [(&str, Section); 11] = [
    (
        "minimize multi-objectives|maximize multi-objectives",
        Section::Unmodelled("several objectives"),
    ),
    (
        "minimize|minimise|minimum|min",
        Section::Objective(Sense::Minimize),
    ),
    (
        "maximize|maximise|maximum|max",
        Section::Objective(Sense::Maximize),
    ),
    (
        "subject to|such that|s.t.|st.|st|lazy constraints|user cuts",
        Section::Constraints,
    ),
    ("bounds|bound", Section::Bounds),
    (
        "general constraints|general constraint|gencons|pwlobj|pwl",
        Section::Unmodelled("general constraints and piecewise-linear terms"),
    ),
    ("generals|general|gen|integers|integer", Section::Integers),
    ("binaries|binary|bin", Section::Binaries),
    (
        "semi-continuous|semis|semi",
        Section::Unmodelled("semi-continuous variables"),
    ),
    ("sos", Section::Unmodelled("special ordered sets")),
    ("end", Section::End),
];

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Heading(Section),
    Number(f64),
    Name(&'a str),
    /// How the left side compares with the right.
    Relation(Ordering),
    Sign(char),
}

/// The heading that a line starts with, and the rest of that line. A word before `:` or a relation is a name.
fn heading(line: &str) -> Option<(Section, &str)> {
    let mut all = HEADINGS
        .iter()
        .flat_map(|(words, section)| words.split('|').map(|word| (word, *section)));
    all.find_map(|(word, section)| {
        let (start, rest) = line.split_at_checked(word.len())?;
        let stands_alone = rest.is_empty() || rest.starts_with([' ', '\t']);
        let is_name = rest.trim_start().starts_with([':', '<', '>', '='])
            || rest.trim().eq_ignore_ascii_case("free");
        (start.eq_ignore_ascii_case(word) && stands_alone && !is_name).then_some((section, rest))
    })
}

fn without_comment(line: &str) -> &str {
    line.split('\\').next().unwrap_or_default().trim()
}

pub(crate) fn is_lp(text: &Text) -> bool {
    let first = text
        .content
        .lines()
        .map(without_comment)
        .find(|line| !line.is_empty());
    first.and_then(heading).is_some_and(|(section, _)| {
        matches!(section, Section::Objective(_) | Section::Unmodelled(_))
    })
}

/// A name may hold brackets of its own, as Gurobi's `x[1,2]` does.
fn name_length(text: &str) -> usize {
    let mut depth = 0;
    let ends = |letter: char| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        depth < 0 || letter.is_whitespace() || (depth == 0 && "+-*^<>=:".contains(letter))
    };
    text.find(ends).unwrap_or(text.len())
}

/// The first token of a text that starts with no blank, and that token's length.
fn token(text: &str) -> (Token<'_>, usize) {
    match text.as_bytes() {
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Relation(Ordering::Less), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Token::Relation(Ordering::Greater), 2),
        [b'=', b'=', ..] => (Token::Relation(Ordering::Equal), 2),
        [b'<', ..] => (Token::Relation(Ordering::Less), 1),
        [b'>', ..] => (Token::Relation(Ordering::Greater), 1),
        [b'=', ..] => (Token::Relation(Ordering::Equal), 1),
        [b'-', b'>', ..] => (Token::Sign('>'), 2),
        [
            sign @ (b'+' | b'-' | b'*' | b'^' | b'/' | b':' | b'[' | b']'),
            ..,
        ] => (Token::Sign(char::from(*sign)), 1),
        [b'0'..=b'9' | b'.', ..] if let Ok((number, length)) = fast_float2::parse_partial(text) => {
            (Token::Number(number), length)
        }
        _ => match &text[..name_length(text)] {
            word if ["inf", "infinity"]
                .iter()
                .any(|own| word.eq_ignore_ascii_case(own)) =>
            {
                (Token::Number(f64::INFINITY), word.len())
            }
            name => (Token::Name(name), name.len()),
        },
    }
}

/// The tokens from some place on. A copy looks ahead.
#[derive(Clone)]
struct Tokens<'a> {
    lines: std::str::Lines<'a>,
    rest: &'a str,
    line: usize,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        while self.rest.is_empty() {
            self.rest = without_comment(self.lines.next()?);
            self.line += 1;
            if let Some((section, rest)) = heading(self.rest) {
                self.rest = rest.trim_start();
                return Some(Token::Heading(section));
            }
        }
        let (token, length) = token(self.rest);
        self.rest = self.rest[length..].trim_start();
        Some(token)
    }
}

struct Reader<'a> {
    program: Program<'a>,
    tokens: Tokens<'a>,
    /// The next token, which `tokens` has passed.
    next: Option<Token<'a>>,
}

pub(crate) fn read_lp(text: &Text, warnings: &mut Vec<String>) -> Result<Formulas> {
    let tokens = Tokens {
        lines: text.content.lines(),
        rest: "",
        line: 0,
    };
    let mut reader = Reader {
        program: Program::new(&text.name),
        tokens,
        next: None,
    };
    reader.advance();
    match reader.next {
        Some(Token::Heading(Section::Objective(sense))) => reader.objective(sense)?,
        Some(Token::Heading(Section::Unmodelled(_))) => {}
        _ => {
            return Err(reader.unexpected("`Minimize` or `Maximize`, as in the LP format of CPLEX"));
        }
    }
    while reader.next != Some(Token::Heading(Section::End)) {
        let Some(Token::Heading(section)) = reader.next else {
            return Err(reader.unexpected("`+`, `-`, a heading such as `Subject To`, or `End`"));
        };
        reader.advance();
        while !matches!(reader.next, None | Some(Token::Heading(_))) {
            reader.entry_of(section)?;
        }
    }
    reader.advance();
    if reader.next.is_some() {
        reader.program.line = reader.tokens.line;
        reader.program.warn("what follows `End` is not read");
    }
    reader.program.finish(warnings)
}

impl<'a> Reader<'a> {
    fn advance(&mut self) {
        self.program.line = self.tokens.line.max(1);
        self.next = self.tokens.next();
    }

    fn take(&mut self, token: Token) -> bool {
        let is_there = self.next == Some(token);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = match self.next {
            None => "the end of the file; is it cut off?".into(),
            Some(Token::Sign('>')) => {
                return Error::at_line(
                    self.program.file,
                    self.tokens.line,
                    "indicator constraints are not modelled",
                );
            }
            Some(Token::Heading(_)) => "a heading".into(),
            Some(Token::Number(number)) => format!("the number {number}"),
            Some(Token::Name(name)) => format!("`{}`", excerpt(name)),
            Some(Token::Relation(_)) => "a relation".into(),
            Some(Token::Sign(sign)) => format!("`{sign}`"),
        };
        Error::at_line(
            self.program.file,
            self.tokens.line.max(1),
            format!("expected {expected}, found {found}"),
        )
    }

    fn label(&mut self) -> &'a str {
        let label = self.next_label();
        label
            .iter()
            .for_each(|_| (0..2).for_each(|_| self.advance()));
        label.unwrap_or_default()
    }

    fn next_label(&self) -> Option<&'a str> {
        match (self.next, self.tokens.clone().next()) {
            (Some(Token::Name(name)), Some(Token::Sign(':'))) => Some(name),
            _ => None,
        }
    }

    /// The product of any signs that come next.
    fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Some(Token::Sign(sign @ ('+' | '-'))) = self.next {
            product = Some(product.unwrap_or(1.0) * if sign == '-' { -1.0 } else { 1.0 });
            self.advance();
        }
        product
    }

    fn unsigned(&mut self) -> Option<f64> {
        let Some(Token::Number(number)) = self.next else {
            return None;
        };
        self.advance();
        Some(number)
    }

    fn number(&mut self) -> Result<f64> {
        let sign = self.signs().unwrap_or(1.0);
        self.unsigned()
            .map(|number| sign * number)
            .ok_or_else(|| self.unexpected("a number"))
    }

    fn variable(&mut self) -> Result<usize> {
        let Some(Token::Name(name)) = self.next else {
            return Err(self.unexpected("a variable"));
        };
        self.advance();
        self.program.column(name)
    }

    fn relation(&mut self) -> Option<Ordering> {
        let Some(Token::Relation(relation)) = self.next else {
            return None;
        };
        self.advance();
        Some(relation)
    }

    /// A number and a relation, as in `2 <= ...`. The relation is turned round, so that the number is on its right.
    fn leading_bound(&mut self) -> Result<Option<(Ordering, f64)>> {
        let ahead = self.next.into_iter().chain(self.tokens.clone());
        let mut ahead = ahead.skip_while(|token| matches!(token, Token::Sign('+' | '-')));
        let (Some(Token::Number(_)), Some(Token::Relation(relation))) =
            (ahead.next(), ahead.next())
        else {
            return Ok(None);
        };
        let number = self.number()?;
        self.advance();
        Ok(Some((relation.reverse(), number)))
    }

    fn trailing_bound(&mut self) -> Result<Option<(Ordering, f64)>> {
        self.relation()
            .map(|relation| Ok((relation, self.number()?)))
            .transpose()
    }

    fn objective(&mut self, sense: Sense) -> Result<()> {
        self.program.sense = sense;
        self.advance();
        self.label();
        self.sum(None)
    }

    /// Reads terms into a row, or with none into the objective. Each after the first needs a sign.
    fn sum(&mut self, row: Option<usize>) -> Result<()> {
        let starts = matches!(
            self.next,
            Some(Token::Number(_) | Token::Name(_) | Token::Sign('['))
        );
        let mut next_sign = self.signs().or(starts.then_some(1.0));
        while let Some(sign) = next_sign {
            if self.take(Token::Sign('[')) {
                self.quadratic_terms(row, sign)?;
            } else {
                match self.unsigned() {
                    Some(constant) if !matches!(self.next, Some(Token::Name(_))) => {
                        self.program.side(row).constant += self.program.finite(sign * constant)?;
                    }
                    coefficient => {
                        let variable = self.variable()?;
                        self.program.add_term(
                            row,
                            sign * coefficient.unwrap_or(1.0),
                            variable,
                            None,
                        )?;
                    }
                }
            }
            next_sign = self.signs();
        }
        Ok(())
    }

    /// Reads from after the `[`. The objective's brackets are followed by `/ 2`.
    fn quadratic_terms(&mut self, row: Option<usize>, sign: f64) -> Result<()> {
        let start = self.program.side(row).terms.len();
        let mut is_first = true;
        while !self.take(Token::Sign(']')) {
            let own_sign = self
                .signs()
                .or(is_first.then_some(1.0))
                .ok_or_else(|| self.unexpected("`+`, `-` or `]`"))?;
            let coefficient = sign * own_sign * self.unsigned().unwrap_or(1.0);
            let first = self.variable()?;
            let second = match () {
                () if self.take(Token::Sign('*')) => self.variable()?,
                () if self.take(Token::Sign('^')) && self.take(Token::Number(2.0)) => first,
                () => return Err(self.unexpected("`^ 2`, or `*` and a variable")),
            };
            self.program
                .add_term(row, coefficient, first, Some(second))?;
            is_first = false;
        }
        let is_halved = self.take(Token::Sign('/'));
        if (is_halved || row.is_none()) && !(is_halved && self.take(Token::Number(2.0))) {
            return Err(self.unexpected("`/ 2` after the quadratic terms"));
        }
        for term in self.program.side(row).terms[start..]
            .iter_mut()
            .filter(|_| is_halved)
        {
            term.coefficient /= 2.0;
        }
        Ok(())
    }

    fn entry_of(&mut self, section: Section) -> Result<()> {
        match section {
            Section::Constraints => self.constraint(),
            Section::Bounds => self.bound(),
            Section::Integers | Section::Binaries => {
                let place = self.variable()?;
                let column = &mut self.program.columns[place];
                column.is_integer = true;
                if section == Section::Binaries {
                    column.bounds = [column.bounds[0].max(0.0), column.bounds[1].min(1.0)];
                }
                Ok(())
            }
            Section::Unmodelled(name) => {
                Err(self.program.error(format!("{name} are not modelled")))
            }
            Section::Objective(_) | Section::End => {
                Err(self.program.error("the problem has an objective already"))
            }
        }
    }

    fn constraint(&mut self) -> Result<()> {
        let name = self.label();
        let row = self.program.add_row(name, OPEN)?;
        let leading = self.leading_bound()?;
        self.sum(Some(row))?;
        let trailing = self.trailing_bound()?;
        if leading.or(trailing).is_none() || self.next == Some(Token::Sign('>')) {
            return Err(self.unexpected("`+`, `-`, `<=`, `>=` or `=`"));
        }
        if self.next.is_some()
            && self.tokens.line == self.program.line
            && self.next_label().is_none()
        {
            return Err(
                self.unexpected("the end of the constraint, whose right side is one number")
            );
        }
        for (relation, value) in leading.into_iter().chain(trailing) {
            ends_of(relation).for_each(|end| self.program.rows[row].bounds[end] = value);
        }
        Ok(())
    }

    fn bound(&mut self) -> Result<()> {
        let leading = self.leading_bound()?;
        let column = self.variable()?;
        if matches!(self.next, Some(Token::Name(word)) if word.eq_ignore_ascii_case("free")) {
            self.advance();
            (0..2).for_each(|end| self.program.set_bound(column, end, OPEN[end]));
            return Ok(());
        }
        let trailing = self.trailing_bound()?;
        if leading.or(trailing).is_none() {
            return Err(self.unexpected("`<=`, `>=`, `=` or `free`"));
        }
        for (relation, value) in leading.into_iter().chain(trailing) {
            ends_of(relation).for_each(|end| self.program.set_bound(column, end, value));
        }
        Ok(())
    }
}

/// Which of the lower and the upper bound a relation to a number sets.
fn ends_of(relation: Ordering) -> std::ops::Range<usize> {
    match relation {
        Ordering::Greater => 0..1,
        Ordering::Equal => 0..2,
        Ordering::Less => 1..2,
    }
}
