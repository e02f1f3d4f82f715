//! The places that assignments and expressions name.

use super::{Value, Variable};
use crate::circuit::qasm::number::NumberType;
use crate::circuit::qasm::wires::Wires;

/// Somewhere that holds a classical value.
#[derive(Debug, Clone)]
pub(crate) enum Place {
    /// Bits of the file's own registers, which are the circuit's result.
    Bits(Wires),
    Variable(Variable),
}

impl Place {
    pub(crate) fn kind(&self) -> NumberType {
        match self {
            Self::Bits(wires) => Value::Bits(wires.clone()).kind(),
            Self::Variable(variable) => variable.picked_kind(),
        }
    }
}
