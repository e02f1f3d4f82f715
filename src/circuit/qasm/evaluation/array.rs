//! Reads arrays: their types, their initial values, their indices and `sizeof`.

use crate::circuit::qasm::classical::ArrayType;
use crate::circuit::qasm::classical::Axis;
use crate::circuit::qasm::classical::{Case, Cases, Place, Value, Variable};
use crate::circuit::qasm::lexer::Token;
use crate::circuit::qasm::number::NumberType;
use crate::circuit::qasm::number::Purpose;
use crate::circuit::qasm::reader::Reader;
use crate::circuit::qasm::wires::Wires;
use crate::support::error::Result;

const MOST_ELEMENTS: u64 = 1 << 18;

/// The specification's own limit.
const MOST_DIMENSIONS: usize = 7;

impl Reader<'_> {
    /// `array[int[8], 4, 2]`, or `array[int[8], #dim = 2]`.
    pub(crate) fn array_type(&mut self) -> Result<ArrayType> {
        self.lexer.expect_word("array")?;
        self.lexer.expect(b'[')?;
        let kind = self.number_type()?;
        let mut sizes = Vec::new();
        let mut elements = 1u64;
        while self.lexer.take(b',')? {
            let is_open = self.lexer.take(b'#')?;
            if is_open {
                self.lexer.expect_word("dim")?;
                self.lexer.expect(b'=')?;
            }
            let number = self.integer()?.max(0) as u64;
            match is_open {
                true => sizes.resize(number.min(MOST_DIMENSIONS as u64 + 1) as usize, None),
                false => sizes.push(Some(number as u32)),
            }
            elements = elements.saturating_mul(number);
            if !(1..=MOST_ELEMENTS).contains(&elements) || sizes.len() > MOST_DIMENSIONS {
                return Err(self.lexer.error_behind(format!(
                    "an array must have from 1 to the limit of {MOST_ELEMENTS} elements, in at most {MOST_DIMENSIONS} dimensions"
                )));
            }
        }
        if sizes.is_empty() {
            return Err(self.lexer.unexpected("`,` and the array's size"));
        }
        self.lexer.expect(b']').map(|()| ArrayType { kind, sizes })
    }

    /// Reads values for an array of these sizes: in braces, or from other arrays that `++` joins.
    pub(super) fn array_values(
        &mut self,
        kind: NumberType,
        sizes: &[u32],
        values: &mut Vec<Value>,
    ) -> Result<()> {
        let Some((&size, inner)) = sizes.split_first() else {
            let value = self.expression(Purpose::of(kind))?;
            values.push(self.frozen_value(value)?);
            return Ok(());
        };
        let mut rows = 0;
        if self.lexer.take(b'{')? {
            while rows <= size && self.lexer.token != Token::Sign(b'}') {
                self.array_values(kind, inner, values)?;
                rows += 1;
                if !self.lexer.take(b',')? {
                    break;
                }
            }
            if rows == size {
                return self.lexer.expect(b'}');
            }
        }
        while rows == 0 || (rows < size && self.lexer.take_token(Token::Concatenation)?) {
            let array = self.array()?;
            if array.sizes()[1..] != *inner {
                break;
            }
            rows += array.sizes()[0];
            for single in array.singles() {
                let value = self.read_variable(&single)?;
                values.push(self.frozen_value(value)?);
            }
        }
        match rows == size {
            true => Ok(()),
            false => Err(self.lexer.error_behind(format!(
                "these values do not fit an array of the sizes {sizes:?}"
            ))),
        }
    }

    /// Reads an array, or a slice of one.
    pub(crate) fn array(&mut self) -> Result<Variable> {
        match self.fixed_place()? {
            Place::Variable(array) if !array.axes.is_empty() => {
                self.spend(array.sizes().iter().product::<u32>().into())?;
                Ok(array)
            }
            _ => Err(self.lexer.error_behind("expected an array")),
        }
    }

    /// Reads one pair of square brackets, which picks from an array's dimensions or from a value's bits.
    pub(super) fn indexed(&mut self, mut variables: Cases<Variable>) -> Result<Cases<Variable>> {
        let mut axis = 0;
        while let Some(Case { then: variable, .. }) = variables.first() {
            let all_bits = Wires::run(0, variable.kind.width(), false, true);
            let available = match variable.axes.get(axis) {
                Some(Axis { indices, .. }) => indices.clone(),
                None if axis == 0 && variable.kind.has_bits() => {
                    variable.bits.clone().unwrap_or(all_bits)
                }
                None => {
                    return Err(self.lexer.error_behind(
                        "there are more indices here than the variable has dimensions or bits",
                    ));
                }
            };
            if variable.axes.is_empty() {
                self.check_width(variable.kind)?;
            }
            let picks = self.selection(&available)?;
            self.check_cases(variables.len() * picks.len())?;
            let pairs = variables
                .iter()
                .flat_map(|own| picks.iter().map(move |pick| (own, pick)));
            let picked = pairs.map(|(own, pick)| Case {
                when: own.when.clone().and(pick.when.clone()),
                then: narrowed(own.then.clone(), axis, &pick.then),
            });
            variables = picked.collect();
            axis += usize::from(picks.iter().any(|pick| pick.then.is_register));
            if !self.lexer.take(b',')? {
                break;
            }
        }
        self.lexer.expect(b']').map(|()| variables)
    }

    /// What follows `sizeof`.
    pub(crate) fn size_of(&mut self) -> Result<Value> {
        self.lexer.expect(b'(')?;
        let sizes = self.array()?.sizes();
        let dimension = if self.lexer.take(b',')? {
            self.integer()?
        } else {
            0
        };
        self.lexer.expect(b')')?;
        let size = usize::try_from(dimension)
            .ok()
            .and_then(|place| sizes.get(place));
        size.map(|&size| Value::whole(size.into())).ok_or_else(|| {
            self.lexer
                .error_behind(format!("the array has no dimension {dimension}"))
        })
    }
}

/// A single index takes its axis away, and a slice keeps it.
fn narrowed(mut variable: Variable, axis: usize, indices: &Wires) -> Variable {
    match variable.axes.get_mut(axis) {
        None => variable.bits = Some(indices.clone()),
        Some(own) if indices.is_register => own.indices = indices.clone(),
        Some(_) => variable.first += indices.at(0) * variable.axes.remove(axis).stride,
    }
    variable
}
