//! The type of an array.

use super::Variable;
use crate::circuit::qasm::number::NumberType;

pub(crate) struct ArrayType {
    pub(crate) kind: NumberType,
    /// The size of each dimension. A subroutine may leave them open, with `#dim`.
    pub(crate) sizes: Vec<Option<u32>>,
}

impl ArrayType {
    pub(crate) fn admits(&self, array: &Variable) -> bool {
        let sizes = array.sizes();
        let agree =
            |(wanted, &size): (&Option<u32>, &u32)| wanted.is_none_or(|wanted| wanted == size);
        self.kind == array.kind
            && self.sizes.len() == sizes.len()
            && self.sizes.iter().zip(&sizes).all(agree)
    }
}
