//! Converts a value between its forms and its types.

use crate::circuit::gates::Bit;
use crate::circuit::qasm::angle::Number;
use crate::circuit::qasm::classical::{Case, Cases, Value, number_of};
use crate::circuit::qasm::classical::{Truth, Word};
use crate::circuit::qasm::number::{LARGEST_INTEGER, NumberType};
use crate::circuit::qasm::reader::Reader;
use crate::support::error::{Error, Result};
use indexmap::IndexMap;

/// The widest value that is taken bit by bit.
const WIDEST_WORD: u32 = 10_000;

/// The values that a real number, an index or a gate's arguments may take, if a measurement decides them.
const MOST_CASES: usize = 4096;

impl Reader<'_> {
    pub(crate) fn word(&mut self, value: &Value) -> Result<Word> {
        let kind = value.kind();
        self.check_width(kind)?;
        match value {
            Value::Word(word) => Ok(word.clone()),
            Value::Bits(wires) => Ok(Word {
                bits: wires.all().map(|wire| self.work.reading(Bit(wire))).collect(),
                kind,
            }),
            Value::Number(number) if kind.has_bits() => {
                let value = self.known_number(number)?;
                let whole = kind.angle_step().map_or(value, |step| (value / step).round());
                if whole.abs() > if kind.is_integer() { LARGEST_INTEGER } else { i128::MAX as f64 / 2.0 } {
                    return Err(self.lexer.error_behind("the bits of a number of over 2^53 are not known; write it in its digits"));
                }
                Ok(Word::of_integer(whole as i128).wrapped(kind))
            }
            _ => Err(self.lexer.error_behind(
                "a real number has no bits; this needs a whole number, bits, or an angle with a width",
            )),
        }
    }

    pub(super) fn check_width(&mut self, kind: NumberType) -> Result<()> {
        if kind.width() > WIDEST_WORD {
            let cause =
                format!("a value that is taken bit by bit is over the limit of {WIDEST_WORD} bits");
            return Err(self.lexer.error_behind(cause));
        }
        self.spend(u64::from(kind.width() / 8))
    }

    /// Whether it is other than 0.
    pub(crate) fn truth(&mut self, value: &Value) -> Result<Truth> {
        match value {
            Value::Word(Word { bits, .. }) if bits.len() == 1 => Ok(bits[0].clone()),
            _ => Ok(!self.are_equal(value, &Value::whole(0.0))?),
        }
    }

    /// Every number that it may be.
    pub(crate) fn cases(&mut self, value: &Value) -> Result<Cases<Number>> {
        let word = match value {
            Value::Number(number) => return Ok(Case::only(number.clone())),
            Value::Cases(cases) => return Ok(cases.iter().cloned().collect()),
            _ => self.word(value)?,
        };
        let bits = self.each_bit(&word, Self::shortened)?.bits;
        let mut unknown: Vec<&Truth> = Vec::new();
        for bit in bits.iter().filter(|bit| bit.size() > 0) {
            unknown.extend((!unknown.contains(&bit)).then_some(bit));
            self.check_cases(1 << unknown.len())?;
        }
        self.spend((bits.len() as u64) << unknown.len())?;
        let case = |choice: usize| {
            let value = |place: usize| Truth::Known(choice >> place & 1 == 1);
            let chosen = |bit: &Truth| {
                unknown
                    .iter()
                    .position(|own| *own == bit)
                    .map_or_else(|| bit.clone(), value)
            };
            let spelt = Word {
                bits: bits.iter().map(chosen).collect(),
                kind: word.kind,
            };
            Case {
                when: Truth::all(
                    unknown
                        .iter()
                        .enumerate()
                        .map(|(place, &bit)| bit.clone().xor(!value(place))),
                ),
                then: number_of(word.kind, spelt.known().unwrap_or(f64::NAN)),
            }
        };
        let all = (0..1 << unknown.len()).map(case);
        Ok(all.filter(|case| case.when != Truth::FALSE).collect())
    }

    pub(crate) fn check_cases(&self, count: usize) -> Result<()> {
        match count > MOST_CASES {
            true => Err(self.too_many_cases()),
            false => Ok(()),
        }
    }

    fn too_many_cases(&self) -> Error {
        self.lexer.error_behind(format!(
            "each value that the measurements may give here is written out, and they are over the limit of {MOST_CASES}"
        ))
    }

    /// Every way to take one case from each list.
    pub(crate) fn combinations<T: Clone>(&mut self, lists: &[Cases<T>]) -> Result<Cases<Vec<T>>> {
        let mut all = Case::only(Vec::new());
        for list in lists {
            self.check_cases(all.len() * list.len())?;
            self.spend((all.len() * list.len()) as u64)?;
            let pairs = all
                .iter()
                .flat_map(|start| list.iter().map(move |next| (start, next)));
            let joined = pairs.map(|(start, next)| Case {
                when: start.when.clone().and(next.when.clone()),
                then: start.then.iter().chain([&next.then]).cloned().collect(),
            });
            all = joined.filter(|case| case.when != Truth::FALSE).collect();
        }
        Ok(all)
    }

    /// A function of known numbers, applied to every combination of the numbers that these values may be.
    pub(crate) fn case_by_case(
        &mut self,
        values: &[&Value],
        function: &dyn Fn(&mut Self, &[Number]) -> Result<Value>,
    ) -> Result<Value> {
        let lists = values.iter().map(|value| self.cases(value));
        let lists = lists.collect::<Result<Vec<_>>>()?;
        let mut results = Vec::new();
        for Case { when, then } in self.combinations(&lists)? {
            let then = function(self, &then)?;
            results.push(Case { when, then });
        }
        self.one_of(results)
    }

    /// The value of whichever case holds.
    pub(crate) fn one_of(&mut self, mut cases: Vec<Case<Value>>) -> Result<Value> {
        cases.retain(|case| case.when != Truth::FALSE);
        let Some(kind) = cases.first().map(|case| case.then.kind()) else {
            return Ok(Value::whole(0.0));
        };
        if cases.len() == 1 {
            return Ok(cases.remove(0).then);
        }
        let are_alike = cases.iter().all(|case| case.then.kind() == kind);
        let are_whole = cases.iter().all(|case| case.then.kind().is_integer());
        if !(are_whole || (are_alike && kind.has_bits())) {
            return self.one_real_of(cases);
        }
        let mut chosen = self.word(&cases[cases.len() - 1].then)?;
        for Case { when, then } in cases.into_iter().rev().skip(1) {
            let (when, own) = (self.shortened(when)?, self.word(&then)?);
            let otherwise = self.shortened_word(&chosen)?;
            chosen = own.bit_by_bit(&otherwise, |own, otherwise| when.choose(own, otherwise));
        }
        Ok(if are_alike {
            chosen.wrapped(kind)
        } else {
            chosen
        }
        .into())
    }

    fn one_real_of(&mut self, cases: Vec<Case<Value>>) -> Result<Value> {
        let mut by_value = IndexMap::<u64, Case<Number>>::new();
        for outer in cases {
            for Case { when, mut then } in self.cases(&outer.then)? {
                let when = outer.when.clone().and(when);
                then.kind = if then.kind.has_bits() {
                    NumberType::REAL
                } else {
                    then.kind
                };
                let empty = Case {
                    when: Truth::FALSE,
                    then,
                };
                let same = by_value
                    .entry(empty.then.value().to_bits())
                    .or_insert(empty);
                same.when = self.shortened(same.when.clone().or(when))?;
                self.check_cases(by_value.len())?;
            }
        }
        let mut cases: Vec<_> = by_value.into_values().collect();
        Ok(match cases.len() {
            0 => Value::whole(0.0),
            1 => Value::Number(cases.remove(0).then),
            _ => Value::Cases(cases),
        })
    }

    pub(crate) fn cast(&mut self, kind: NumberType, value: Value) -> Result<Value> {
        use NumberType::{Angle, Bit, Bool};
        let from = value.kind();
        // Between bits and an angle, a cast keeps the bits.
        let keeps_the_bits = matches!(
            (from, kind),
            (Bit(_), Angle(Some(_))) | (Angle(Some(_)), Bit(_))
        );
        match value {
            Value::Number(number)
                if !keeps_the_bits && kind.is_held_in_a_double(number.value()) =>
            {
                Ok(Value::Number(number.converted(kind)))
            }
            _ if from == kind => Ok(value),
            _ if kind == Bool => self.truth(&value).map(Value::from),
            _ if keeps_the_bits || (from.is_integer() && kind.is_integer()) => {
                self.check_width(kind)?;
                Ok(self.word(&value)?.wrapped(kind).into())
            }
            _ if let (Angle(Some(narrow)), Angle(Some(wide))) = (from, kind)
                && narrow < wide =>
            {
                self.check_width(kind)?;
                let word = self.word(&value)?.shifted_up((wide - narrow) as usize);
                Ok(word.wrapped(kind).into())
            }
            _ => self.case_by_case(&[&value], &|_, numbers| {
                Ok(Value::Number(numbers[0].clone().converted(kind)))
            }),
        }
    }
}
