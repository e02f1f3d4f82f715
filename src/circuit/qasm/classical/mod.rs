//! Classical values and variables (the specification's "Types and Casting" and "Classical instructions").
//!
//! A value that is known while the file is read is computed at once, and leaves nothing in the circuit.
//! A value that depends on a measurement is a formula of measured bits for each of its own bits, as in
//! the bit-blasting of an SMT solver. So a circuit needs only one classical instruction, `Op::Store`.

mod array;
mod operator;
mod place;
mod truth;
mod value;
mod variable;
mod word;
mod work;

pub(super) use array::ArrayType;
pub(super) use operator::Operator;
pub(super) use place::Place;
pub(super) use truth::Truth;
pub(super) use value::{Case, Cases, Value, number_of};
pub(super) use variable::{Axis, Content, Variable};
pub(super) use word::Word;
pub(super) use work::{Work, WorkPlan};
