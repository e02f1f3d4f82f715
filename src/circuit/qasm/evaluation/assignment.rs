//! Assignments, and the places that they and expressions name.

use crate::circuit::qasm::Version;
use crate::circuit::qasm::angle::Number;
use crate::circuit::qasm::classical::Place;
use crate::circuit::qasm::classical::{Case, Cases, Operator, Value, Variable};
use crate::circuit::qasm::names::Named;
use crate::circuit::qasm::number::NumberType;
use crate::circuit::qasm::number::Purpose;
use crate::circuit::qasm::reader::Reader;
use crate::support::error::{Result, excerpt};

impl Reader<'_> {
    /// Reads a name with its indices, which a measurement may decide.
    pub(crate) fn place(&mut self) -> Result<Cases<Place>> {
        let Some(Named::Variable(variable)) = self.names.find(self.lexer.text()) else {
            let bits = self.operand_cases(false)?;
            return Ok(bits.into_iter().map(|case| case.map(Place::Bits)).collect());
        };
        let mut cases = Case::only(variable.clone());
        self.lexer.advance()?;
        while self.lexer.take(b'[')? {
            cases = self.indexed(cases)?;
        }
        Ok(cases
            .into_iter()
            .map(|case| case.map(Place::Variable))
            .collect())
    }

    pub(crate) fn fixed_place(&mut self) -> Result<Place> {
        let cases = self.place()?;
        self.only_case(cases)
    }

    pub(crate) fn read_place(&mut self, places: &Cases<Place>) -> Result<Value> {
        let mut values = Vec::new();
        for Case { when, then } in places.iter().cloned() {
            let then = match then {
                Place::Bits(wires) if self.work.knows_any_of(&wires) => {
                    self.word(&Value::Bits(wires))?.into()
                }
                Place::Bits(wires) => Value::Bits(wires),
                Place::Variable(variable) => self.read_variable(&variable)?,
            };
            values.push(Case { when, then });
        }
        self.one_of(values)
    }

    /// Reads the rest of an index, which picks from the bits of any value.
    pub(crate) fn bits_of(&mut self, value: Value) -> Result<Value> {
        let variable = self.variable_holding(value.kind(), value)?;
        let picked = self.indexed(Case::only(variable))?.into_iter();
        self.read_place(&picked.map(|case| case.map(Place::Variable)).collect())
    }

    /// Reads a place that may be written.
    pub(crate) fn target(&mut self) -> Result<Cases<Place>> {
        let name = self.lexer.text();
        let flaw = match self.names.find(name) {
            Some(Named::Variable(Variable {
                is_constant: true, ..
            })) => "is a constant, so nothing can be assigned to it",
            Some(_) if self.flow.is_in_a_subroutine() && self.names.is_global(name) => {
                "is global, so a subroutine cannot change it; return the value"
            }
            _ => {
                let mut places = self.place()?;
                return self.freeze_cases(&mut places).map(|()| places);
            }
        };
        Err(self
            .lexer
            .error(format!("`{}` {flaw}", excerpt(&self.lexer.string()))))
    }

    /// The value as a place of this type holds it.
    pub(super) fn fitted(&mut self, kind: NumberType, value: Value) -> Result<Value> {
        if let (NumberType::Bit(Some(given)), NumberType::Bit(_)) = (value.kind(), kind)
            && given > kind.width()
            && self.version == Version::Three
        {
            return Err(self
                .lexer
                .error_behind(format!("cannot assign {given} bits to {}", kind.width())));
        }
        match value {
            Value::Number(number) => {
                let given = self.known_number(&number)?;
                match self.cast(kind, Value::Number(Number::stored(number.kind, given)))? {
                    Value::Number(cast) if cast.value().is_finite() => {
                        Ok(Value::Number(Number::stored(kind, cast.value())))
                    }
                    Value::Number(_) => Err(self.lexer.error_behind(format!(
                        "this type cannot hold {given}; give an unsigned integer a width"
                    ))),
                    wide => Ok(wide),
                }
            }
            _ => self.cast(kind, value),
        }
    }

    pub(crate) fn write_place(&mut self, places: &Cases<Place>, mut value: Value) -> Result<()> {
        if places.len() > 1 {
            value = self.frozen_value(value)?;
        }
        self.in_each_case(places, &mut |reader, place| match place {
            Place::Variable(variable) => reader.write_variable(variable, value.clone()),
            Place::Bits(wires) => {
                let value = reader.fitted(place.kind(), value.clone())?;
                reader.write_bits(wires, &value, 0)
            }
        })
    }

    /// `place = value;`, or with an operator before the `=`.
    pub(crate) fn assignment(&mut self) -> Result<()> {
        let places = self.target()?;
        self.rest_of_assignment(&places)
    }

    pub(crate) fn rest_of_assignment(&mut self, places: &Cases<Place>) -> Result<()> {
        let operator = Operator::of(self.lexer.token);
        if operator.is_some() {
            self.lexer.advance()?;
        }
        self.lexer.expect(b'=')?;
        let kind = places[0].then.kind();
        match (&places[0].then, operator) {
            (Place::Variable(array), None) if !array.axes.is_empty() => {
                let mut values = Vec::new();
                self.array_values(kind, &array.sizes(), &mut values)?;
                self.in_each_case(places, &mut |reader, place| match place {
                    Place::Variable(array) => {
                        (array.singles().iter().zip(&values)).try_for_each(|(single, value)| {
                            reader.write_variable(single, value.clone())
                        })
                    }
                    Place::Bits(_) => Ok(()),
                })?;
            }
            (_, None) if self.lexer.is_word("measure") => {
                self.lexer.advance()?;
                let qubits = self.operand_cases(true)?;
                self.measure_into(qubits, places)?;
            }
            _ => {
                let purpose = if kind.is_integer() {
                    Purpose::Logic
                } else {
                    Purpose::Real
                };
                let mut value = self.expression(purpose)?;
                if let Some(operator) = operator {
                    let old = self.read_place(places)?;
                    value =
                        self.for_purpose(purpose, |reader| reader.operate(operator, &old, &value))?;
                }
                self.write_place(places, value)?;
            }
        }
        self.lexer.expect(b';')
    }
}
