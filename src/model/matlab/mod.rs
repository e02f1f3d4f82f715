//! Runs the part of MATLAB that case files use: matrices, arithmetic, indexing, a few functions and
//! `if`. It evaluates as it reads, and has no loops.
//!
//! A statement that it cannot evaluate spoils its target, and whatever is computed from that. So it
//! is an error exactly when it could reach the data that the caller needs.

mod expression;
mod functions;
mod literal;
mod mat_file;
mod matrix;
mod scanner;
mod statement;
#[cfg(test)]
mod tests;

pub(crate) use mat_file::{is_mat_file, read_mat_file};
pub(crate) use matrix::Matrix;

use crate::support::error::{Error, Result};
use crate::support::text::Text;
use indexmap::IndexMap;
use scanner::Scanner;
use std::collections::HashSet;
use std::rc::Rc;

/// The most numbers that a file may write or compute. The largest public cases have a quarter of this.
const MOST_NUMBERS: usize = 1 << 24;
const MOST_STATEMENTS: usize = 100_000;
const DEEPEST_NESTING: usize = 100;

/// A function such as `idx_bus`: the names and values of its results, in order.
pub(crate) type Constants = (&'static str, Vec<(&'static str, f64)>);

pub(crate) struct Binding {
    /// The line of its last whole assignment, if it comes from a script.
    pub(crate) line: Option<usize>,
    pub(crate) value: Result<Rc<Matrix>>,
    /// What it holds if it is a list of texts, such as the names of buses. No expression can read those.
    pub(crate) texts: Option<Vec<String>>,
}

impl Binding {
    pub(crate) fn new(line: Option<usize>, value: Result<Rc<Matrix>>) -> Self {
        Self {
            line,
            value,
            texts: None,
        }
    }
}

pub(crate) struct Workspace {
    /// What the function returns, if the file is one.
    pub(crate) outputs: Vec<String>,
    /// A struct's fields are named as they are written, such as `mpc.bus`.
    pub(crate) variables: IndexMap<String, Binding>,
}

struct Interpreter<'a> {
    scanner: Scanner<'a>,
    workspace: Workspace,
    constants: &'a [Constants],
    /// The names that have had a field set. None may then be assigned as a whole.
    structs: HashSet<&'a str>,
    /// The variable being assigned, for messages.
    target: &'a str,
    /// What `end` stands for in the innermost index.
    end: Option<usize>,
    /// Directly inside `[ ]`, where a space parts two entries.
    in_matrix: bool,
    depth: usize,
    numbers: usize,
    statements: usize,
    /// Set by an error that no later statement can make harmless.
    is_past_limit: bool,
}

pub(crate) fn run(text: &Text, constants: &[Constants]) -> Result<Workspace> {
    let mut interpreter = Interpreter {
        scanner: Scanner::new(text),
        workspace: Workspace {
            outputs: Vec::new(),
            variables: IndexMap::new(),
        },
        constants,
        structs: HashSet::new(),
        target: "",
        end: None,
        in_matrix: false,
        depth: 0,
        numbers: 0,
        statements: 0,
        is_past_limit: false,
    };
    interpreter.file()?;
    Ok(interpreter.workspace)
}

impl Interpreter<'_> {
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.scanner.error(self.scanner.line, cause.to_string())
    }

    fn within(&mut self, count: usize, limit: usize, what: &str) -> Result<()> {
        self.is_past_limit |= count > limit;
        if count > limit {
            Err(self.error(format!("the file is over the limit of {limit} {what}")))
        } else {
            Ok(())
        }
    }

    /// Counts these numbers against the limit, before the memory for these numbers is taken.
    fn spend(&mut self, rows: usize, columns: usize) -> Result<()> {
        self.numbers = self
            .numbers
            .saturating_add(rows.max(1).saturating_mul(columns.max(1)));
        self.within(self.numbers, MOST_NUMBERS, "numbers")
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.within(self.depth + 1, DEEPEST_NESTING, "levels of nesting")?;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }
}
