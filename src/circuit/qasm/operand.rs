//! Reads operands: registers, indices, slices and sets of them, and aliases.

use super::classical::{Case, Cases, Truth, Value, Word};
use super::lexer::Token;
use super::names::Named;
use super::number::Purpose;
use super::reader::Reader;
use super::wires::{Range, Wires};
use crate::circuit::gates::MOST_WIRES;
use crate::support::context::warn;
use crate::support::error::Result;

impl Reader<'_> {
    /// Reads an operand whose index no measurement decides.
    pub(super) fn operand(&mut self, quantum: bool) -> Result<Wires> {
        let cases = self.operand_cases(quantum)?;
        self.only_case(cases)
    }

    pub(super) fn only_case<T>(&self, mut cases: Cases<T>) -> Result<T> {
        match cases[0].when {
            Truth::Known(true) => Ok(cases.remove(0).then),
            _ => Err(self.lexer.error_behind(
                "this index depends on a measurement, but it must be known before the circuit runs",
            )),
        }
    }

    /// Reads an operand, and returns each set of wires that it may name. There is at least one.
    #[inline]
    pub(super) fn operand_cases(&mut self, quantum: bool) -> Result<Cases<Wires>> {
        let Some(wires) = self
            .names
            .wires(self.lexer.text())
            .filter(|wires| wires.quantum == quantum)
        else {
            return self.undeclared_operand(quantum).map(Case::only);
        };
        if let Some(index) = self.lexer.subscript(wires.size) {
            let single = wires.single(index);
            return self.lexer.advance().map(|()| Case::only(single));
        }
        let mut cases = Case::only(wires.clone());
        self.lexer.advance()?;
        while self.lexer.take(b'[')? {
            let wires = self.only_case(cases)?;
            cases = self.selection(&wires)?;
            self.lexer.expect(b']')?;
        }
        Ok(cases)
    }

    /// Reads an index, a slice or a set, and picks from these wires.
    pub(super) fn selection(&mut self, wires: &Wires) -> Result<Cases<Wires>> {
        if self.lexer.take(b'{')? {
            let mut chosen = Vec::new();
            while chosen.is_empty() || self.lexer.take(b',')? {
                self.check_argument_count(chosen.len())?;
                let index = self.integer()?;
                chosen.push(wires.at(self.place_in(wires, index)?));
            }
            return self
                .lexer
                .expect(b'}')
                .map(|()| Case::only(Wires::list(chosen, wires.quantum)));
        }
        if self.lexer.token == Token::Sign(b':') {
            return self.slice(wires, None).map(Case::only);
        }
        let value = self.expression(Purpose::Integer)?;
        let Value::Number(number) = &value else {
            return self.chosen_at_run_time(wires, &value);
        };
        let index = self.whole_number(self.known_number(number)?)?;
        Ok(Case::only(match self.lexer.token {
            Token::Sign(b':') => self.slice(wires, Some(index))?,
            _ => wires.single(self.place_in(wires, index)?),
        }))
    }

    /// One case for each wire. Where the index is out of range, no case holds.
    #[cold]
    fn chosen_at_run_time(&mut self, wires: &Wires, index: &Value) -> Result<Cases<Wires>> {
        if self.lexer.token == Token::Sign(b':') || !index.kind().is_integer() {
            return Err(self.lexer.error_behind(
                "a measurement may decide one whole index, but not the end of a slice",
            ));
        }
        self.check_cases(wires.size as usize)?;
        let index = self.word(index)?;
        let index = self.shortened_word(&index)?;
        self.spend(u64::from(wires.size) * index.bits.len() as u64)?;
        let size = i128::from(wires.size);
        let [too_low, in_range] = [-size, size].map(|end| index.is_below(&Word::of_integer(end)));
        if too_low != Truth::FALSE || in_range != Truth::TRUE {
            let cause = "a measurement decides this index; if it is out of range, nothing is done there and what is read is undefined";
            warn(self.lexer.error_behind(cause).to_string());
        }
        let case = |place: u32| {
            let [forward, backward] =
                [0, size].map(|back| index.equals(&Word::of_integer(i128::from(place) - back)));
            Case {
                when: forward.or(backward),
                then: wires.single(place),
            }
        };
        let cases: Cases<Wires> = (0..wires.size)
            .map(case)
            .filter(|case| case.when != Truth::FALSE)
            .collect();
        match cases.is_empty() {
            true => Err(self.lexer.error_behind(format!(
                "the index is always out of range for a register of size {size}"
            ))),
            false => Ok(cases),
        }
    }

    fn slice(&mut self, wires: &Wires, first: Option<i64>) -> Result<Wires> {
        let (step, last) = self.rest_of_range()?;
        let [start, end] = if step > 0 { [0, -1] } else { [-1, 0] };
        let first = self.place_in(wires, first.unwrap_or(start))?;
        let last = self.place_in(wires, last.unwrap_or(end))?;
        let range = Range {
            first: first.into(),
            step,
            last: last.into(),
        };
        match range.len() {
            0 => Err(self.lexer.error_behind("this slice is empty")),
            size if step == 1 && wires.listed.is_none() => Ok(Wires::run(
                wires.at(first),
                size as u32,
                wires.quantum,
                true,
            )),
            _ => Ok(Wires::list(
                range.values().map(|index| wires.at(index as u32)).collect(),
                wires.quantum,
            )),
        }
    }

    fn optional_integer(&mut self) -> Result<Option<i64>> {
        let is_there = !matches!(self.lexer.token, Token::Sign(b':' | b']' | b','));
        is_there.then(|| self.integer()).transpose()
    }

    /// `:last` or `:step:last`. Returns the step and the last.
    pub(super) fn rest_of_range(&mut self) -> Result<(i64, Option<i64>)> {
        self.lexer.expect(b':')?;
        let second = self.optional_integer()?;
        if !self.lexer.take(b':')? {
            return Ok((1, second));
        }
        match second.unwrap_or(1) {
            0 => Err(self.lexer.error_behind("a range cannot have a step of 0")),
            step => Ok((step, self.optional_integer()?)),
        }
    }

    /// A negative index counts from the end.
    fn place_in(&self, wires: &Wires, index: i64) -> Result<u32> {
        let size = i64::from(wires.size);
        match (-size..size).contains(&index) {
            true => Ok(index.rem_euclid(size) as u32),
            false => Err(self.lexer.error_behind(format!(
                "the index {index} is out of range for a register of size {size}"
            ))),
        }
    }

    #[cold]
    fn undeclared_operand(&mut self, quantum: bool) -> Result<Wires> {
        let kind = if quantum { "quantum" } else { "classical" };
        match self.lexer.token {
            Token::Physical(index)
                if quantum && (self.uses_physical_qubits || self.shape.qubits == 0) =>
            {
                self.uses_physical_qubits = true;
                self.lexer.advance()?;
                self.widen(true, index.saturating_add(1))?;
                Ok(Wires::run(index as u32, 1, quantum, false))
            }
            Token::Name => Err(self.lexer.error(format!(
                "`{}` is not a declared {kind} register",
                self.lexer.string()
            ))),
            _ => Err(self.lexer.unexpected(&format!("a {kind} register"))),
        }
    }

    /// `let name = a[0:1] ++ b;`
    pub(super) fn alias(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let name = self.new_name()?;
        self.lexer.expect(b'=')?;
        let quantum = self
            .names
            .wires(self.lexer.text())
            .is_none_or(|wires| wires.quantum);
        let wires = self.joined_operands(quantum)?;
        self.declare(name, Named::Wires(wires))?;
        self.lexer.expect(b';')
    }

    /// One operand, or several that `++` joins.
    pub(super) fn joined_operands(&mut self, quantum: bool) -> Result<Wires> {
        let wires = self.operand(quantum)?;
        if self.lexer.token != Token::Concatenation {
            return Ok(wires);
        }
        let mut all: Vec<u32> = wires.all().collect();
        while self.lexer.take_token(Token::Concatenation)? {
            all.extend(self.operand(quantum)?.all());
            if all.len() > MOST_WIRES {
                return Err(self
                    .lexer
                    .error_behind(format!("an alias is over the limit of {MOST_WIRES} wires")));
            }
        }
        Ok(Wires::list(all, quantum))
    }
}
