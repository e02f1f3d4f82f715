//! OpenQASM 2 (arXiv:1707.03429) and 3: one streaming reader and one streaming writer.

mod angle;
mod branch;
mod census;
mod classical;
mod control;
mod definition;
mod evaluation;
mod expression;
mod file;
mod flow;
mod gates;
mod guard;
mod if_conversion;
mod include;
mod lexer;
mod loops;
mod measurement;
mod modifier;
mod names;
mod number;
mod operand;
mod plain;
mod reader;
mod scope;
mod spare;
mod statement;
mod subroutine;
#[cfg(test)]
mod tests;
mod wires;
mod writer;

pub(crate) use census::Statement;
pub(crate) use expression::evaluate;
pub(crate) use file::QasmFile;
pub(crate) use guard::Conditions;
pub(crate) use writer::{Preamble, Writer};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    Two,
    Three,
}

/// Why a gate cannot be expanded.
type Flaw = &'static str;

/// The comment that stands for `Op::Checkpoint`.
const CHECKPOINT: &str = "// alqhd: all ancillas are 0 here";
