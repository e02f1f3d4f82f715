//! Numbers in double precision. One that depends on a gate's parameter is kept as a formula in postfix order.

use super::number::NumberType;
use crate::support::angle::{eighth_turns, snap_to_eighth_turn};
use smallvec::{SmallVec, smallvec};

#[derive(Debug, Clone, Copy)]
enum StackStep {
    Number(f64),
    Parameter(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    Cast(NumberType),
}

#[derive(Debug, Clone)]
pub(crate) struct Number {
    pub(super) kind: NumberType,
    /// Whether it is made of integer literals alone.
    pub(super) is_literal: bool,
    /// Whether its value is taken as a multiple of pi/4 when it is within rounding of one.
    pub(super) mentions_pi: bool,
    steps: SmallVec<[StackStep; 1]>,
}

impl Number {
    #[inline]
    pub(super) fn of(kind: NumberType, value: f64) -> Self {
        Self {
            kind,
            is_literal: false,
            mentions_pi: false,
            steps: smallvec![StackStep::Number(value)],
        }
    }

    /// The value of a variable, in which a multiple of pi/4 counts as a mention of pi.
    pub(super) fn stored(kind: NumberType, value: f64) -> Self {
        Self {
            mentions_pi: !kind.is_integer() && eighth_turns(value).is_some(),
            ..Self::of(kind, value)
        }
    }

    pub(super) fn parameter(index: usize) -> Self {
        Self {
            steps: smallvec![StackStep::Parameter(index)],
            ..Self::of(NumberType::REAL, 0.0)
        }
    }

    /// The steps of its formula.
    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    #[inline]
    fn unsnapped(&self) -> Option<f64> {
        match self.steps[..] {
            [StackStep::Number(value)] => Some(value),
            _ => None,
        }
    }

    pub(super) fn is_constant(&self) -> bool {
        self.unsnapped().is_some()
    }

    /// NaN if it depends on a gate's parameter.
    #[inline]
    pub(super) fn value(&self) -> f64 {
        self.unsnapped()
            .map_or(f64::NAN, |value| self.snapped(value))
    }

    #[inline]
    fn snapped(&self, value: f64) -> f64 {
        if self.mentions_pi {
            snap_to_eighth_turn(value)
        } else {
            value
        }
    }

    pub(super) fn value_at(&self, parameters: &[f64]) -> f64 {
        let mut below = SmallVec::<[f64; 8]>::new();
        let mut top = 0.0;
        for &step in &self.steps {
            match step {
                StackStep::Number(value) => below.push(std::mem::replace(&mut top, value)),
                StackStep::Parameter(index) => {
                    below.push(std::mem::replace(&mut top, parameters[index]))
                }
                StackStep::Unary(function) => top = function(top),
                StackStep::Cast(kind) => top = kind.cast(top),
                StackStep::Binary(operation) => {
                    top = operation(below.pop().unwrap_or(f64::NAN), top)
                }
            }
        }
        self.snapped(top)
    }

    /// A function of it, which is a real number.
    pub(super) fn mapped(mut self, function: fn(f64) -> f64) -> Self {
        match self.unsnapped() {
            Some(value) => self.steps[0] = StackStep::Number(function(value)),
            None => self.steps.push(StackStep::Unary(function)),
        }
        (self.kind, self.is_literal) = (NumberType::REAL, false);
        self
    }

    pub(super) fn converted(mut self, kind: NumberType) -> Self {
        match self.unsnapped() {
            Some(value) => self.steps[0] = StackStep::Number(kind.cast(value)),
            None => self.steps.push(StackStep::Cast(kind)),
        }
        (self.kind, self.is_literal) = (kind, false);
        self
    }

    pub(super) fn negated(self) -> Self {
        let (kind, is_literal) = (self.kind, self.is_literal);
        let negated = self.mapped(|x| -x);
        match kind.angle_step() {
            Some(_) => negated.converted(kind),
            None => Self {
                kind: if kind.is_integer() {
                    NumberType::INTEGER
                } else {
                    NumberType::REAL
                },
                is_literal,
                ..negated
            },
        }
    }

    /// The result is an integer if both operands are and it is whole, and otherwise a real number.
    pub(super) fn combined(mut self, other: Self, operation: fn(f64, f64) -> f64) -> Self {
        let value = self
            .unsnapped()
            .zip(other.unsnapped())
            .map(|(a, b)| operation(a, b));
        match value {
            Some(value) => self.steps[0] = StackStep::Number(value),
            None => self.steps.extend(
                other
                    .steps
                    .into_iter()
                    .chain([StackStep::Binary(operation)]),
            ),
        }
        let is_integer = self.kind.is_integer()
            && other.kind.is_integer()
            && value.is_none_or(|value| value.fract() == 0.0);
        self.kind = if is_integer {
            NumberType::INTEGER
        } else {
            NumberType::REAL
        };
        self.is_literal &= other.is_literal;
        self.mentions_pi |= other.mentions_pi;
        self
    }

    /// A sum or a difference. That of two angles with widths has the greater width.
    pub(super) fn sum(self, other: Self, operation: fn(f64, f64) -> f64) -> Self {
        let kinds = (self.kind, other.kind);
        let result = self.combined(other, operation);
        match kinds {
            (NumberType::Angle(Some(one)), NumberType::Angle(Some(other))) => {
                result.converted(NumberType::Angle(Some(one.max(other))))
            }
            _ => result,
        }
    }

    /// A whole multiple of an angle with a width is such an angle.
    pub(super) fn product(self, other: Self) -> Self {
        let is_multiple =
            |[angle, factor]: &[NumberType; 2]| angle.angle_step().is_some() && factor.is_integer();
        let angle = [[self.kind, other.kind], [other.kind, self.kind]]
            .into_iter()
            .find(is_multiple);
        let result = self.combined(other, |a, b| a * b);
        match angle {
            Some([kind, _]) => result.converted(kind),
            None => result,
        }
    }

    /// An angle with a width divides as its whole number of steps. Anything else divides exactly.
    pub(super) fn ratio(self, other: Self) -> Self {
        // Whole numbers of steps come out of doubles a little short at times.
        let whole_part: fn(f64) -> f64 = |ratio| (ratio * (1.0 + 1e-15)).trunc();
        let (kind, divisor) = (self.kind, other.kind);
        let exact = self.combined(other, |a, b| a / b);
        match kind.angle_step() {
            Some(_) if divisor.angle_step().is_some() => {
                exact.mapped(whole_part).converted(NumberType::INTEGER)
            }
            Some(step) if divisor.is_integer() => {
                let step = Self::of(NumberType::REAL, step);
                let steps = exact
                    .combined(step.clone(), |a, b| a / b)
                    .mapped(whole_part);
                steps.combined(step, |a, b| a * b).converted(kind)
            }
            _ => exact,
        }
    }
}
