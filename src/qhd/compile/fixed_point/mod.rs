//! Turns the graph of a function into a reversible fixed-point program that adds its phase into a gradient register.
//!
//! `sizing` finds a part's words, `polynomial` approximates its smooth functions, `program` emits it, and `stage` runs the
//! parts with the values that they share. `side_by_side` runs them on several lanes, in the order that `schedule` finds.

mod effort;
mod number;
mod polynomial;
mod program;
mod schedule;
mod sharing;
mod side_by_side;
mod sizing;
mod stage;

pub(super) use effort::Effort;
pub(super) use program::Program;
pub(super) use side_by_side::OnALane;
pub(super) use sizing::Sizer;
pub(super) use stage::{Needs, Stage};
