//! Statements: assignments, `if`, and the function around them. Any other is refused by its line.

use super::expression::Index;
use super::matrix::Kind;
use super::scanner::Scanner;
use super::{Binding, Interpreter, MOST_STATEMENTS, Matrix};
use crate::support::error::{Error, Result, excerpt};
use std::rc::Rc;

/// Calls that only print.
const HARMLESS: [&str; 5] = ["disp", "fprintf", "warning", "clc", "format"];
const OPENERS: [&str; 7] = [
    "if",
    "for",
    "parfor",
    "while",
    "switch",
    "try",
    "unwind_protect",
];
const CLOSERS: [&str; 7] = [
    "end",
    "endif",
    "endfor",
    "endwhile",
    "endswitch",
    "end_try_catch",
    "end_unwind_protect",
];

impl<'a> Interpreter<'a> {
    pub(super) fn file(&mut self) -> Result<()> {
        self.scanner.next_statement();
        let start = self.scanner;
        if self.scanner.name() == "function" {
            self.workspace.outputs = self.names().into_iter().map(String::from).collect();
            self.scanner.skip_statement()?;
        } else {
            self.scanner = start;
        }
        match self.block()? {
            "" | "return" | "function" => Ok(()),
            "end" | "endfunction"
                if !self.scanner.next_statement() || { self.scanner }.name() == "function" =>
            {
                Ok(())
            }
            _ => Err(self.refusal(&self.scanner)),
        }
    }

    /// One name, or some in `[ ]`.
    fn names(&mut self) -> Vec<&'a str> {
        if !self.scanner.take("[") {
            return vec![self.scanner.name()];
        }
        let mut names = Vec::new();
        while !self.scanner.take("]") && names.last() != Some(&"") && names.len() < 100 {
            names.push(if self.scanner.take("~") {
                "~"
            } else {
                self.scanner.name()
            });
            self.scanner.take(",");
        }
        names
    }

    fn refusal(&self, start: &Scanner) -> Error {
        let statement = excerpt(start.rest_of_line());
        let cause = match self.workspace.outputs.is_empty() && self.workspace.variables.is_empty() {
            true => format!(
                "this is not a MATPOWER case: expected `function mpc = ...`, found `{statement}`"
            ),
            false => format!(
                "`{statement}` may change the case, and is not evaluated; load the case in MATPOWER and write it out with `savecase`"
            ),
        };
        self.scanner.error(start.line, cause)
    }

    /// Runs statements up to a word that ends a block, and returns that word. Empty at the file's end.
    fn block(&mut self) -> Result<&'a str> {
        while self.scanner.next_statement() {
            self.statements += 1;
            self.within(self.statements, MOST_STATEMENTS, "statements")?;
            let start = self.scanner;
            match self.scanner.name() {
                word @ ("end" | "endif" | "else" | "elseif" | "return" | "endfunction"
                | "function") => {
                    return Ok(word);
                }
                "if" if self.nested(Self::conditional)? => return Ok("return"),
                "if" => {}
                "define_constants" if self.scanner.ends_statement() => {
                    self.constants
                        .iter()
                        .flat_map(|function| &function.1)
                        .for_each(|&(name, value)| self.set(name, Ok(Rc::new(Matrix::of(value)))));
                }
                "" if self.scanner.peek() == Some(b'[') => self
                    .constants_by_name()
                    .ok_or_else(|| self.refusal(&start))?,
                word if HARMLESS.contains(&word)
                    && !self.workspace.variables.contains_key(word)
                    && !{ self.scanner }.take("=") =>
                {
                    if self.scanner.skip_statement()? {
                        return Err(self.refusal(&start));
                    }
                }
                "" => return Err(self.refusal(&start)),
                word if OPENERS.contains(&word) => return Err(self.refusal(&start)),
                name => self.assignment(name, start)?,
            }
        }
        Ok("")
    }

    /// Runs a conditional from after the `if`. Returns whether the function has returned.
    fn conditional(&mut self) -> Result<bool> {
        let line = self.scanner.line;
        let mut word = "if";
        let mut is_done = false;
        while matches!(word, "if" | "elseif" | "else") {
            let holds = match word {
                _ if is_done => false,
                "else" => true,
                _ => self.expression().map(|condition| {
                    !condition.data.is_empty() && !condition.data.contains(&0.0)
                })?,
            };
            word = if holds {
                self.block()?
            } else {
                self.skip_block()?
            };
            is_done |= holds;
        }
        match word {
            "end" | "endif" | "return" => Ok(word == "return"),
            _ => Err(self
                .scanner
                .error(line, "this `if` has no `end`; is the file cut off?")),
        }
    }

    fn skip_block(&mut self) -> Result<&'a str> {
        let mut open = 0;
        while self.scanner.next_statement() {
            match self.scanner.name() {
                word @ ("end" | "endif" | "else" | "elseif") if open == 0 => return Ok(word),
                word if CLOSERS.contains(&word) => open = (open - 1).max(0),
                word if OPENERS.contains(&word) => open += 1,
                "else" => {}
                _ => {
                    // A statement may follow a condition with no comma between, as in `if x y = 1 end`.
                    let start = self.scanner;
                    self.scanner.skip_statement()?;
                    if self
                        .scanner
                        .since(&start)
                        .split('%')
                        .next()
                        .is_some_and(|text| text.trim_end().ends_with(" end"))
                    {
                        return Err(self.error("put a comma or a line end before this `end`"));
                    }
                }
            }
        }
        Ok("")
    }

    /// `[PQ, PV, ...] = idx_bus`. The names take the values in order, whatever they are.
    fn constants_by_name(&mut self) -> Option<()> {
        let names = self.names();
        let function = self.scanner.take("=").then(|| self.scanner.name())?;
        let values = &self.constants.iter().find(|known| known.0 == function)?.1;
        self.scanner.take("()");
        names
            .iter()
            .zip(values)
            .for_each(|(name, value)| self.set(name, Ok(Rc::new(Matrix::of(value.1)))));
        (names.len() <= values.len() && !names.contains(&"") && self.scanner.ends_statement())
            .then_some(())
    }

    fn set(&mut self, name: &str, value: Result<Rc<Matrix>>) {
        self.workspace
            .variables
            .insert(name.into(), Binding::new(Some(self.scanner.line), value));
    }

    fn assignment(&mut self, name: &'a str, start: Scanner<'a>) -> Result<()> {
        if self.structs.contains(name) {
            return Err(self.refusal(&start));
        }
        self.structs
            .extend(name.split_once('.').map(|(owner, _)| owner));
        self.target = name;
        let mut after = self.scanner;
        let error = match self.evaluate_assignment(name, start) {
            Err(error) if !self.is_past_limit => error,
            outcome => return outcome,
        };
        self.scanner = start;
        let evaluates = self.scanner.skip_statement().map_err(|_| error.clone())?;
        let text = self.scanner.since(&start);
        let is_assignment =
            text.contains('=') && ["=", "(", "{", ".("].iter().any(|sign| after.take(sign));
        // The result's fields are set by later statements, so it may only start as an empty struct.
        let is_lost = self.workspace.outputs == [name]
            && !text.trim_end_matches([' ', '(', ')']).ends_with("struct");
        if !is_assignment || evaluates || is_lost {
            return Err(self.refusal(&start));
        }
        self.workspace.variables.insert(
            name.into(),
            Binding {
                texts: after.list_of_texts(),
                ..Binding::new(Some(start.line), Err(error))
            },
        );
        Ok(())
    }

    fn evaluate_assignment(&mut self, name: &str, start: Scanner) -> Result<()> {
        let old = self
            .scanner
            .take("(")
            .then(|| {
                self.workspace
                    .variables
                    .get(name)
                    .map_or(Ok(Rc::default()), |variable| variable.value.clone())
            })
            .transpose()?;
        let indices = old
            .as_deref()
            .map(|old| self.arguments(Some(old)))
            .transpose()?;
        if !self.scanner.take("=") {
            return Err(self.refusal(&start));
        }
        let mut ahead = self.scanner;
        let deletes = ahead.take("[") && ahead.take("]") && ahead.ends_statement();
        let mut value = self.expression()?;
        if !self.scanner.ends_statement() && { self.scanner }.name() != "end" {
            return Err(self.unexpected());
        }
        let mut line = Some(start.line);
        if let Some((mut matrix, indices)) = old.zip(indices) {
            // Without its other owner, the matrix changes in place.
            if let Some(variable) = self.workspace.variables.get_mut(name) {
                line = variable.line;
                variable.value = Ok(Rc::default());
            }
            if Rc::strong_count(&matrix) > 1 {
                self.spend(matrix.rows, matrix.columns)?;
            }
            self.assign_part(
                Rc::make_mut(&mut matrix),
                &indices,
                (!deletes).then_some(&value),
            )?;
            value = matrix;
        }
        self.workspace
            .variables
            .insert(name.into(), Binding::new(line, Ok(value)));
        Ok(())
    }

    /// Assigns to some rows or columns, or with no value deletes them.
    fn assign_part(
        &mut self,
        matrix: &mut Matrix,
        indices: &[Index],
        value: Option<&Matrix>,
    ) -> Result<()> {
        let (rows, columns) = match indices {
            [rows, columns] => (
                self.places(rows, matrix.rows)?,
                self.places(columns, matrix.columns)?,
            ),
            [only] if matrix.rows <= 1 && value.is_some() => {
                (vec![0], self.places(only, matrix.columns)?)
            }
            [only] if matrix.columns == 1 && value.is_some() => {
                (self.places(only, matrix.rows)?, vec![0])
            }
            _ => {
                return Err(self
                    .error("only two indices into a matrix, or one into a vector, are evaluated"));
            }
        };
        let size = |places: &[usize], old: usize| {
            places.iter().fold(old, |size, place| size.max(place + 1))
        };
        let height = size(&rows, matrix.rows);
        let width = size(&columns, matrix.columns);
        let grows = (height, width) != (matrix.rows, matrix.columns);
        let Some(value) = value else {
            self.spend(height, width)?;
            let without = |places: &[usize], length: usize| {
                let mut kept = vec![true; length];
                places.iter().for_each(|&place| kept[place] = false);
                (0..length).filter(|&place| kept[place]).collect::<Vec<_>>()
            };
            let kept = match indices {
                [_, None] if !grows => matrix.select(&without(&rows, height), &columns),
                [None, _] if !grows => matrix.select(&rows, &without(&columns, width)),
                _ => Err("only whole rows or columns that exist can be deleted".into()),
            };
            return kept
                .map(|kept| *matrix = kept)
                .map_err(|cause| self.error(cause));
        };
        let is_line = (rows.len() <= 1 || columns.len() <= 1)
            && value.is_vector()
            && value.data.len() == rows.len() * columns.len();
        if value.scalar().is_none()
            && !is_line
            && (value.rows, value.columns) != (rows.len(), columns.len())
        {
            return Err(self.error(format!(
                "the left side is {} by {}, and the right {} by {}",
                rows.len(),
                columns.len(),
                value.rows,
                value.columns
            )));
        }
        self.spend(rows.len(), columns.len())?;
        if grows && !rows.is_empty() && !columns.is_empty() {
            self.spend(height, width)?;
            matrix.grow(height, width);
        }
        for (j, column) in columns.iter().enumerate() {
            for (i, row) in rows.iter().enumerate() {
                matrix.data[row * width + column] = if is_line {
                    value.data[i + j]
                } else {
                    value.at(i, j)
                };
            }
        }
        if matrix.kind != value.kind {
            matrix.kind = Kind::Numbers;
        }
        Ok(())
    }
}
