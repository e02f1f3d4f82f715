//! Variables, other than the file's own bit registers, and what they hold.

use super::Value;
use crate::circuit::qasm::number::NumberType;
use crate::circuit::qasm::wires::Wires;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Debug, Clone)]
pub(crate) enum Content {
    /// Each assignment replaces the value, whose formulas test only bits that never change.
    Value(Value),
    /// A variable that a run-time loop changes lives in work bits, since the loop is read only once.
    Bits(Wires),
}

/// One dimension of an array: the indices that are left of it, and the elements between two neighbours.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(crate) indices: Wires,
    pub(crate) stride: u32,
}

/// A variable, or the part of one that some indices pick. Its clones share their elements.
#[derive(Debug, Clone)]
pub(crate) struct Variable {
    /// The type of an element.
    pub(crate) kind: NumberType,
    pub(crate) is_constant: bool,
    pub(crate) elements: Rc<[RefCell<Content>]>,
    pub(crate) first: u32,
    /// A single value has no axes.
    pub(crate) axes: Vec<Axis>,
    /// The places of the bits that have been picked from a single value.
    pub(crate) bits: Option<Wires>,
    /// How many guards stood around its declaration. Only later ones make an assignment conditional.
    pub(crate) guards: usize,
}

impl Variable {
    pub(crate) fn sizes(&self) -> Vec<u32> {
        self.axes.iter().map(|axis| axis.indices.size).collect()
    }

    /// Its single values, with the last index running fastest.
    pub(crate) fn singles(&self) -> Vec<Self> {
        let mut places = vec![self.first];
        for Axis { indices, stride } in &self.axes {
            let along = |place: u32| indices.all().map(move |index| place + index * stride);
            places = places.into_iter().flat_map(along).collect();
        }
        let single = Self {
            axes: Vec::new(),
            ..self.clone()
        };
        let at = |first| Self {
            first,
            ..single.clone()
        };
        places.into_iter().map(at).collect()
    }

    pub(crate) fn content(&self) -> &RefCell<Content> {
        &self.elements[self.first as usize]
    }

    /// The type of what reading it gives.
    pub(crate) fn picked_kind(&self) -> NumberType {
        let of_bits = |bits: &Wires| NumberType::Bit(bits.is_register.then_some(bits.size));
        self.bits.as_ref().map_or(self.kind, of_bits)
    }
}
