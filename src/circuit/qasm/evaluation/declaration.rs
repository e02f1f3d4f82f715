//! The declarations of constants, inputs and variables.

use crate::circuit::gates::Bit;
use crate::circuit::qasm::angle::Number;
use crate::circuit::qasm::classical::{Case, Place, Value};
use crate::circuit::qasm::lexer::Token;
use crate::circuit::qasm::names::Named;
use crate::circuit::qasm::number::NumberType;
use crate::circuit::qasm::reader::Reader;
use crate::circuit::qasm::wires::Wires;
use crate::support::context::warn;
use crate::support::error::{Result, excerpt};
use crate::support::remedy::Setting;

impl Reader<'_> {
    /// Reads a type, such as `float[64]`.
    pub(crate) fn number_type(&mut self) -> Result<NumberType> {
        let kind = NumberType::named(self.lexer.text()).ok_or_else(|| {
            self.lexer.error(format!(
                "the type `{}` is not supported here; use bit, bool, int, uint, float or angle",
                excerpt(&self.lexer.string())
            ))
        })?;
        self.lexer.advance()?;
        let width = self.size()?;
        kind.sized(width)
            .map_err(|cause| self.lexer.error_behind(cause))
    }

    /// A variable with no initial value holds 0. A duration is passed over.
    pub(crate) fn variable_declaration(&mut self) -> Result<()> {
        let is_constant = self.lexer.take_word("const")?;
        if self.lexer.is_word("duration") || self.lexer.is_word("stretch") {
            return self.lexer.capture().map(drop);
        }
        let mut variable = if self.lexer.is_word("array") {
            let array = self.array_type()?;
            let sizes: Option<Vec<u32>> = array.sizes.into_iter().collect();
            let sizes = sizes.ok_or_else(|| {
                self.lexer
                    .error_behind("only a subroutine's argument may have `#dim`")
            })?;
            self.spend(sizes.iter().product::<u32>().into())?;
            self.new_variable(array.kind, &sizes)
        } else {
            let kind = self.number_type()?;
            self.new_variable(kind, &[])
        };
        let name = self.new_name()?;
        if is_constant || self.lexer.token == Token::Sign(b'=') {
            self.rest_of_assignment(&Case::only(Place::Variable(variable.clone())))?;
        } else {
            self.lexer.expect(b';')?;
        }
        variable.is_constant = is_constant;
        self.declare(name, Named::Variable(variable))
    }

    /// The initial value of one of the file's own registers, whose bits are 0 until then.
    pub(crate) fn initial_bits(&mut self, wires: Wires) -> Result<()> {
        if self.lexer.token != Token::Sign(b'=') {
            return self.lexer.expect(b';');
        }
        wires
            .all()
            .for_each(|wire| self.work.note(Bit(wire), false));
        self.rest_of_assignment(&Case::only(Place::Bits(wires)))
    }

    pub(crate) fn output(&mut self) -> Result<()> {
        self.lexer.advance()?;
        if !self.lexer.is_word("bit") {
            let cause = "only variables of the type `bit` are in a circuit's result; cast this output to bits";
            warn(self.lexer.error(cause).to_string());
        }
        Ok(())
    }

    pub(crate) fn input(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let kind = self.number_type()?;
        let shown = excerpt(&self.lexer.string());
        let name = self.new_name()?;
        let Some(place) = self
            .inputs
            .iter()
            .position(|input| input.0.as_bytes() == &*name)
        else {
            return Err(self
                .lexer
                .error_behind(format!("the input `{shown}` has no value"))
                .advising([Setting::Param.to(format!("{shown}=VALUE"))]));
        };
        let (_, value) = self.inputs.remove(place);
        if kind.is_integer() && kind.cast(value) != value {
            return Err(self
                .lexer
                .error_behind(format!("the input `{shown}` cannot hold {value}")));
        }
        let variable =
            self.variable_holding(kind, Value::Number(Number::of(NumberType::REAL, value)))?;
        self.declare(name, Named::Variable(variable))?;
        self.lexer.expect(b';')
    }
}
