//! What each name stands for.

use super::classical::{ArrayType, Variable};
use super::lexer::Captured;
use super::number::NumberType;
use super::wires::Wires;
use crate::support::error::Result;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(super) type Name = Box<[u8]>;

/// Reads some part of a program.
pub(super) type Action<'a, R> = &'a mut dyn FnMut(&mut R) -> Result<()>;

pub(crate) enum Named {
    /// A register, or an alias.
    Wires(Wires),
    Variable(Variable),
    Subroutine(Rc<Subroutine>),
}

pub(super) struct Entry {
    pub(super) named: Named,
    /// How many blocks stood around its declaration.
    pub(super) depth: usize,
    /// The parts that it adds to what the reader holds.
    pub(super) parts: usize,
}

#[derive(Default)]
pub(super) struct Names {
    pub(super) visible: FxHashMap<Name, Entry>,
    /// The names that blocks have declared, in order, each with the entry that it hides.
    pub(super) local: Vec<(Name, Option<Entry>)>,
    /// How many blocks the statement stands in.
    pub(super) depth: usize,
}

impl Names {
    #[inline]
    pub(super) fn find(&self, name: &[u8]) -> Option<&Named> {
        self.visible.get(name).map(|entry| &entry.named)
    }

    #[inline]
    pub(super) fn wires(&self, name: &[u8]) -> Option<&Wires> {
        match self.find(name) {
            Some(Named::Wires(wires)) => Some(wires),
            _ => None,
        }
    }

    pub(super) fn is_global(&self, name: &[u8]) -> bool {
        self.visible.get(name).is_some_and(|entry| entry.depth == 0)
    }

    pub(super) fn is_outermost(&self) -> bool {
        self.depth == 0
    }

    /// Exchanges what a name stands for with another entry, or with none.
    pub(super) fn exchange(&mut self, name: &Name, other: &mut Option<Entry>) {
        *other = match other.take() {
            Some(entry) => self.visible.insert(name.clone(), entry),
            None => self.visible.remove(name),
        };
    }
}

pub(super) enum Parameter {
    /// So many qubits.
    Qubits(u64),
    Value(NumberType),
    /// An array is passed by reference.
    Array {
        kind: ArrayType,
        is_mutable: bool,
    },
}

pub(crate) struct Subroutine {
    pub(super) name: String,
    pub(super) parameters: Vec<(Name, Parameter)>,
    pub(super) returns: Option<NumberType>,
    pub(super) body: Captured,
    /// About the statements that one call reads, with those of the subroutines that it names.
    pub(super) size: u64,
}

impl Subroutine {
    pub(super) fn bytes(&self) -> usize {
        self.body.bytes()
    }
}
