//! The conditions under which a statement runs, and `break`, `continue`, `return` and `end`, which change them.
//!
//! A circuit's conditionals do not nest, so each instruction gets the conjunction of all the guards
//! around it. This is the if-conversion of compilers (Allen, Kennedy, Porterfield and Warren, POPL 1983).

use super::Version;
use super::census::Construct;
use super::classical::{Cases, Truth};
use super::definition::LARGEST_EXPANSION;
use super::flow::{Guard, GuardKind};
use super::names::Action;
use super::reader::Reader;
use crate::circuit::gates::{Bit, Clause, Condition, Op};
use crate::support::error::Result;

/// The statements that the `while` loops and the calls of one outermost statement may read.
pub(super) const MOST_OPEN_ENDED_STATEMENTS: u64 = 2_000_000;

impl Reader<'_> {
    /// Counts work whose amount cannot be told before it is done.
    pub(super) fn spend(&mut self, steps: u64) -> Result<()> {
        self.flow.spent.steps = self.flow.spent.steps.saturating_add(steps);
        match self.flow.spent.steps > LARGEST_EXPANSION {
            true => Err(self.lexer.error_behind(format!(
                "this statement expands past the limit of {LARGEST_EXPANSION} steps"
            ))),
            false => Ok(()),
        }
    }

    pub(super) fn spend_statements(&mut self, statements: u64) -> Result<()> {
        self.flow.spent.statements = self.flow.spent.statements.saturating_add(statements);
        self.check_statements(self.flow.spent.statements)
    }

    pub(super) fn check_statements(&self, statements: u64) -> Result<()> {
        match statements > MOST_OPEN_ENDED_STATEMENTS {
            true => Err(self.lexer.error_behind(format!(
                "the `while` loops and calls here run past the limit of {MOST_OPEN_ENDED_STATEMENTS} statements"
            ))),
            false => Ok(()),
        }
    }

    /// The conjunction of the guards from this one on.
    pub(super) fn guard_from(&mut self, first: usize) -> Truth {
        let mut all = Truth::TRUE;
        for guard in self.flow.guards.iter().skip(first) {
            if let Some(plan) = &mut self.work.rehearsal {
                plan.needed_copies.extend(guard.copy);
            }
            all = all.and(guard.truth.clone());
        }
        all
    }

    /// Reads something within one more guard, and returns that guard as it ends.
    pub(super) fn guarded(&mut self, guard: Guard, body: Action<Self>) -> Result<Guard> {
        self.flow.guards.push(guard);
        body(self)?;
        Ok(self.flow.guards.pop().expect("the guard was pushed above"))
    }

    pub(super) fn under(&mut self, truth: Truth, body: Action<Self>) -> Result<()> {
        match truth {
            Truth::Known(true) => body(self),
            Truth::Known(false) => Ok(()),
            Truth::Tested(_) => self
                .guarded(Guard::new(GuardKind::Branch, truth), body)
                .map(drop),
        }
    }

    pub(super) fn in_each_case<T>(
        &mut self,
        cases: &Cases<T>,
        run: &mut dyn FnMut(&mut Self, &T) -> Result<()>,
    ) -> Result<()> {
        cases.iter().try_for_each(|case| {
            self.under(case.when.clone(), &mut |reader| run(reader, &case.then))
        })
    }

    /// A condition is tested once for its whole block, so it is copied before one of its bits changes.
    pub(super) fn copy_guards_that_test(&mut self, bit: Bit) -> Result<()> {
        for place in 0..self.flow.guards.len() {
            if self.flow.guards[place].truth.tests(bit) {
                self.flow.guards[place].truth =
                    self.copied(self.flow.guards[place].truth.clone())?;
            }
        }
        Ok(())
    }

    /// Does the same before a measurement, but only where the rehearsal found that something more runs under the guard.
    /// A circuit with no copies can be written in OpenQASM 2, and more tools read it.
    fn copy_needed_guards(&mut self, measured: Bit) -> Result<()> {
        for place in 0..self.flow.guards.len() {
            if !self.flow.guards[place].truth.tests(measured) {
                continue;
            }
            self.work.overwritten_conditions += 1;
            let number = self.work.overwritten_conditions;
            if self.work.rehearsal.is_some()
                || self.file.work_plan()?.needed_copies.contains(&number)
            {
                let copy = self.copied(self.flow.guards[place].truth.clone())?;
                let guard = &mut self.flow.guards[place];
                (guard.truth, guard.copy) = (copy, Some(number));
            }
        }
        Ok(())
    }

    /// Makes one instruction of the file under the guards in force. `measured` is the bit that it writes, if any.
    #[inline]
    pub(super) fn instruction(
        &mut self,
        measured: Option<Bit>,
        make: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.flow.instructions += 1;
        if self.flow.is_unconditional() {
            return make(self);
        }
        let truth = self.guard_from(0);
        if truth == Truth::FALSE {
            return Ok(());
        }
        self.open_conditional(truth, measured)?;
        make(self)?;
        self.audience.sink().push(Op::EndIf);
        if self.flow.open_constructs == 0 {
            self.audience
                .tell_census(|census| census.end_construct(Construct::If, false));
        }
        Ok(())
    }

    fn open_conditional(&mut self, truth: Truth, measured: Option<Bit>) -> Result<()> {
        // In OpenQASM 2 each round of a broadcast tests the condition again.
        if let Some(bit) = measured.filter(|_| self.version == Version::Three) {
            self.copy_needed_guards(bit)?;
        }
        let mut condition = Condition::ALWAYS;
        match &truth {
            Truth::Tested(clauses) if let [Clause::Test(only)] = clauses[..] => condition = only,
            _ => self.push_clauses(truth)?,
        }
        self.audience.sink().push(Op::If(condition));
        Ok(())
    }

    /// `break;`, `continue;`, `end;` or `return value;`
    pub(super) fn jump(&mut self) -> Result<()> {
        let word = self.lexer.name()?;
        let Some(target) = self.flow.target_of(&word) else {
            let place = if word == "return" {
                "a subroutine"
            } else {
                "a loop"
            };
            return Err(self
                .lexer
                .error_behind(format!("`{word}` must stand in {place}")));
        };
        if let Some(result) = self.flow.guards[target].result.clone() {
            self.return_value(&result)?;
        }
        self.lexer.expect(b';')?;
        let stays = !self.guard_from(target + 1);
        let Guard { truth, bit, .. } = &self.flow.guards[target];
        let (still_runs, bit) = (truth.clone().and(stays.clone()), *bit);
        match bit {
            Some(bit) => self.store(bit, still_runs)?,
            None if self.flow.repeats_from(target) => {
                let cause =
                    "`end` is not supported in a subroutine that a `while` on a measurement calls";
                return Err(self.lexer.error_behind(cause));
            }
            None => self.flow.guards[target].truth = self.frozen(still_runs)?,
        }
        // What stands after the jump is passed over, up to the first guard that some path may not have entered.
        let mut is_certain = true;
        for (place, guard) in self.flow.guards.iter_mut().enumerate().skip(target).rev() {
            guard.is_left |= is_certain;
            guard.may_be_left = true;
            is_certain &= place > target
                && guard.truth == Truth::TRUE
                && guard.kind != GuardKind::RepeatingLoop;
        }
        Ok(())
    }
}
