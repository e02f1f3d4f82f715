//! The constructs that stand around the statement which is being read, and the work that it has taken.

use super::classical::{Truth, Variable};
use crate::circuit::gates::Bit;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum GuardKind {
    /// The whole program, which `end` leaves.
    Program,
    /// A branch of an `if` or a `switch`.
    Branch,
    /// A loop that is unrolled, which `break` leaves.
    Loop,
    /// A loop that repeats at run time, which `break` leaves too.
    RepeatingLoop,
    /// One round of a loop, which `continue` leaves.
    Round,
    /// A subroutine, which `return` leaves.
    Call,
}

/// One construct that a statement stands in.
pub(super) struct Guard {
    pub(super) kind: GuardKind,
    /// Whether its statements run, given that those around it do.
    pub(super) truth: Truth,
    /// Whether every path has jumped out of it, so that the rest of it is passed over.
    pub(super) is_left: bool,
    /// Whether a measurement may have made a jump out of it.
    pub(super) may_be_left: bool,
    /// The work bit that holds its truth, if a jump from a repeating loop may clear it.
    pub(super) bit: Option<Bit>,
    /// The number of the measurement before which its truth was copied.
    pub(super) copy: Option<usize>,
    /// Where a subroutine's value goes.
    pub(super) result: Option<Variable>,
}

impl Guard {
    pub(super) fn new(kind: GuardKind, truth: Truth) -> Self {
        Self {
            kind,
            truth,
            is_left: false,
            may_be_left: false,
            bit: None,
            copy: None,
            result: None,
        }
    }
}

pub(super) struct Flow {
    /// The outermost comes first.
    pub(super) guards: Vec<Guard>,
    /// How many `if`, `switch` and `while` statements that depend on a measurement are open.
    pub(super) open_constructs: usize,
    /// How many instructions have been made in all, by which one can tell whether an expression made any.
    pub(super) instructions: u64,
    /// How many times the `for` loops around the statement read it, and the bytes of their text.
    pub(super) rounds: u64,
    pub(super) bytes: usize,
    /// How many `while` loops and calls are open. Their lengths cannot be known before they end.
    pub(super) open_ended: usize,
    pub(super) spent: Spent,
}

/// The work that the outermost statement has taken so far.
#[derive(Default)]
pub(super) struct Spent {
    pub(super) steps: u64,
    pub(super) statements: u64,
}

impl Default for Flow {
    fn default() -> Self {
        Self {
            guards: vec![Guard::new(GuardKind::Program, Truth::TRUE)],
            open_constructs: 0,
            instructions: 0,
            rounds: 1,
            bytes: 0,
            open_ended: 0,
            spent: Spent::default(),
        }
    }
}

impl Flow {
    #[inline]
    pub(super) fn is_left(&self) -> bool {
        self.guards.last().is_some_and(|guard| guard.is_left)
    }

    #[inline]
    pub(super) fn is_unconditional(&self) -> bool {
        self.guards
            .iter()
            .all(|guard| matches!(guard.truth, Truth::Known(true)))
    }

    #[inline]
    pub(super) fn is_in_a_repeating_loop(&self) -> bool {
        self.guards
            .iter()
            .any(|guard| guard.kind == GuardKind::RepeatingLoop)
    }

    pub(super) fn is_in_a_subroutine(&self) -> bool {
        self.guards
            .iter()
            .any(|guard| guard.kind == GuardKind::Call)
    }

    /// Whether a repeating loop is among the guards from this one on.
    pub(super) fn repeats_from(&self, first: usize) -> bool {
        self.guards
            .iter()
            .skip(first)
            .any(|guard| guard.kind == GuardKind::RepeatingLoop)
    }

    /// The place of the guard that this jump leaves.
    pub(super) fn target_of(&self, jump: &str) -> Option<usize> {
        use GuardKind::*;
        let kinds: &[GuardKind] = match jump {
            "break" => &[Loop, RepeatingLoop],
            "continue" => &[Round],
            "return" => &[Call],
            _ => return Some(0),
        };
        let nearest = self
            .guards
            .iter()
            .rposition(|guard| guard.kind == Call || kinds.contains(&guard.kind));
        nearest.filter(|&place| kinds.contains(&self.guards[place].kind))
    }
}
