//! `def`, and calls. A subroutine's body is read again at each call, with that call's arguments.

use super::classical::{Truth, Value, Variable};
use super::flow::{Guard, GuardKind};
use super::lexer::Token;
use super::names::{Name, Named, Parameter, Subroutine};
use super::number::NumberType;
use super::number::Purpose;
use super::reader::Reader;
use crate::support::context::warn;
use crate::support::error::{Result, excerpt};
use std::rc::Rc;

impl Reader<'_> {
    /// `def name(parameters) -> type { ... }`
    pub(super) fn subroutine(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let name = self.new_name()?;
        self.lexer.expect(b'(')?;
        let mut parameters: Vec<(Name, Parameter)> = Vec::new();
        while self.lexer.token != Token::Sign(b')') {
            self.check_argument_count(parameters.len())?;
            let (own, parameter) = self.parameter()?;
            if parameters
                .iter()
                .any(|earlier| *earlier.0 == *own.as_bytes())
            {
                return Err(self
                    .lexer
                    .error_behind(format!("the argument `{}` is repeated", excerpt(&own))));
            }
            parameters.push((own.as_bytes().into(), parameter));
            if !self.lexer.take(b',')? {
                break;
            }
        }
        self.lexer.expect(b')')?;
        let returns = self
            .lexer
            .take_token(Token::Arrow)?
            .then(|| self.number_type())
            .transpose()?;
        if self.lexer.token != Token::Sign(b'{') {
            return Err(self.lexer.unexpected("`{`"));
        }
        let body = self.lexer.capture()?;
        let (mut size, mut lexer) = (body.size(), body.lexer()?);
        while lexer.token != Token::End {
            if let Some(Named::Subroutine(inner)) = self.names.find(lexer.text()) {
                size = size.saturating_add(inner.size);
            }
            lexer.advance()?;
        }
        self.gates.hide(&name);
        let subroutine = Subroutine {
            name: excerpt(&String::from_utf8_lossy(&name)),
            parameters,
            returns,
            body,
            size,
        };
        self.declare(name, Named::Subroutine(Rc::new(subroutine)))
    }

    fn parameter(&mut self) -> Result<(String, Parameter)> {
        let parameter = match self.lexer.text() {
            b"qubit" => self
                .lexer
                .advance()
                .and_then(|()| self.size())
                .map(|size| Parameter::Qubits(size.unwrap_or(1)))?,
            b"qreg" | b"creg" => {
                let (is_quantum, name) = (self.lexer.name()? == "qreg", self.lexer.name()?);
                let size = self.size()?;
                let bits = NumberType::Bit(None)
                    .sized(size)
                    .map_err(|cause| self.lexer.error_behind(cause))?;
                return Ok((
                    name,
                    if is_quantum {
                        Parameter::Qubits(size.unwrap_or(1))
                    } else {
                        Parameter::Value(bits)
                    },
                ));
            }
            b"readonly" | b"mutable" => Parameter::Array {
                is_mutable: self.lexer.name()? == "mutable",
                kind: self.array_type()?,
            },
            _ => Parameter::Value(self.number_type()?),
        };
        Ok((self.lexer.name()?, parameter))
    }

    fn argument(&mut self, subroutine: &Subroutine, parameter: &Parameter) -> Result<Argument> {
        let mismatch = |reader: &Self, what: String| {
            reader.lexer.error_behind(format!(
                "this argument of `{}` must be {what}",
                subroutine.name
            ))
        };
        match parameter {
            Parameter::Value(kind) => {
                Ok(Argument::Value(*kind, self.expression(Purpose::of(*kind))?))
            }
            Parameter::Qubits(size) => match self.joined_operands(true)? {
                wires if u64::from(wires.size) == *size => Ok(Argument::Named(Named::Wires(wires))),
                wires => Err(mismatch(self, format!("{size} qubits, not {}", wires.size))),
            },
            Parameter::Array { kind, is_mutable } => {
                let mut array = self.array()?;
                if !kind.admits(&array) || (*is_mutable && array.is_constant) {
                    return Err(mismatch(self, "an array of the type and sizes that it declares, and no constant if it is `mutable`".into()));
                }
                array.is_constant = !is_mutable;
                Ok(Argument::Named(Named::Variable(array)))
            }
        }
    }

    fn arguments(&mut self, subroutine: &Subroutine) -> Result<Vec<Argument>> {
        let Subroutine {
            name, parameters, ..
        } = subroutine;
        let has_brackets = self.lexer.take(b'(')?;
        if !has_brackets {
            let cause = format!(
                "`{name}` is a subroutine, so its arguments belong in brackets; they are taken so"
            );
            warn(self.lexer.error_behind(cause).to_string());
        }
        let closing = if has_brackets { b')' } else { b';' };
        let mut arguments = Vec::new();
        for (_, parameter) in parameters {
            if self.lexer.token == Token::Sign(closing) {
                break;
            }
            arguments.push(self.argument(subroutine, parameter)?);
            if !self.lexer.take(b',')? {
                break;
            }
        }
        if arguments.len() < parameters.len() || self.lexer.token != Token::Sign(closing) {
            let cause = format!(
                "wrong number of arguments: `{name}` takes {}, in one pair of brackets",
                parameters.len()
            );
            return Err(self.lexer.error(cause));
        }
        if has_brackets {
            self.lexer.advance()?;
        }
        Ok(arguments)
    }

    /// Reads a call, from the subroutine's name on, and returns its value if it has one.
    pub(super) fn call(&mut self, subroutine: &Subroutine) -> Result<Option<Value>> {
        if self.is_in_a_gate {
            return Err(self.lexer.error("a gate cannot call a subroutine"));
        }
        self.lexer.advance()?;
        let mut arguments = self.arguments(subroutine)?;
        self.check_statements(subroutine.size)?;
        self.spend_statements(subroutine.body.size())?;
        let result = subroutine.returns.map(|kind| self.new_variable(kind, &[]));
        let mut guard = Guard::new(GuardKind::Call, Truth::TRUE);
        guard.result = result.clone();
        self.flow.open_ended += 1;
        let guard = self.guarded(guard, &mut |reader| {
            reader.with_global_names(&mut |reader| {
                for ((name, _), argument) in subroutine.parameters.iter().zip(arguments.drain(..)) {
                    let named = match argument {
                        Argument::Named(named) => named,
                        Argument::Value(kind, value) => {
                            Named::Variable(reader.variable_holding(kind, value)?)
                        }
                    };
                    reader.declare(name.clone(), named)?;
                }
                reader.reread(&subroutine.body, &mut Self::block)
            })
        })?;
        self.flow.open_ended -= 1;
        if result.is_some() && !guard.may_be_left {
            return Err(self.lexer.error_behind(format!(
                "`{}` ends with no `return`, though it declares a value",
                subroutine.name
            )));
        }
        result.map(|result| self.read_variable(&result)).transpose()
    }

    pub(super) fn return_value(&mut self, result: &Variable) -> Result<()> {
        let value = self.expression(Purpose::of(result.kind))?;
        self.write_variable(result, value)
    }
}

enum Argument {
    /// Qubits or an array, which the subroutine shares with its caller.
    Named(Named),
    /// A value, of which the subroutine gets a copy of this type.
    Value(NumberType, Value),
}
