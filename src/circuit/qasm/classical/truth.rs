//! One bit of a value: a constant, or a formula of the circuit's classical bits.

use crate::circuit::gates::{Bit, Clause, Condition, Op};
use std::ops::Not;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Truth {
    Known(bool),
    /// The formula, in postfix order.
    Tested(Vec<Clause>),
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            Self::Tested(mut clauses) => {
                match &mut clauses[..] {
                    [Clause::Test(condition)] => *condition = condition.negated(),
                    [.., Clause::Not] => _ = clauses.pop(),
                    _ => clauses.push(Clause::Not),
                }
                Self::Tested(clauses)
            }
        }
    }
}

impl Truth {
    pub(crate) const TRUE: Self = Self::Known(true);
    pub(crate) const FALSE: Self = Self::Known(false);

    pub(crate) fn of(condition: Condition) -> Self {
        Self::Tested(vec![Clause::Test(condition)])
    }

    pub(crate) fn is_set(bit: Bit) -> Self {
        Self::of(Condition::is_set(bit))
    }

    /// The number of clauses in its formula.
    pub(crate) fn size(&self) -> usize {
        self.formula().len()
    }

    fn formula(&self) -> &[Clause] {
        match self {
            Self::Known(_) => &[],
            Self::Tested(clauses) => clauses,
        }
    }

    pub(crate) fn tested_bits(&self) -> impl Iterator<Item = Bit> {
        let ranges = self.formula().iter();
        ranges
            .flat_map(|&clause| Op::Clause(clause).tested_bits())
            .map(|bit| Bit(bit as u32))
    }

    pub(crate) fn tests(&self, bit: Bit) -> bool {
        let covers =
            |&clause: &Clause| Op::Clause(clause).tested_bits().contains(&(bit.0 as usize));
        self.formula().iter().any(covers)
    }

    /// Its formula as a circuit has it, where a constant is a test of no bits.
    pub(crate) fn clauses(self) -> Vec<Clause> {
        match self {
            Self::Tested(clauses) => clauses,
            Self::Known(equal) => vec![Clause::Test(Condition {
                equal,
                ..Condition::ALWAYS
            })],
        }
    }

    fn joined(self, other: Self, operator: Clause) -> Self {
        let are_opposite = matches!(
            (self.formula(), other.formula()),
            ([Clause::Test(one)], [Clause::Test(another)]) if one.negated() == *another
        );
        match (self, other) {
            _ if are_opposite => Self::Known(operator != Clause::And),
            (Self::Tested(clauses), Self::Tested(others)) if clauses == others => match operator {
                Clause::Xor => Self::FALSE,
                _ => Self::Tested(clauses),
            },
            (Self::Tested(mut clauses), Self::Tested(others)) => {
                clauses.extend(others.into_iter().chain([operator]));
                Self::Tested(clauses)
            }
            (Self::Known(value), other) | (other, Self::Known(value)) => match (operator, value) {
                (Clause::And, false) | (Clause::Or, true) => Self::Known(value),
                (Clause::Xor, true) => !other,
                _ => other,
            },
        }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        self.joined(other, Clause::And)
    }

    pub(crate) fn or(self, other: Self) -> Self {
        self.joined(other, Clause::Or)
    }

    pub(crate) fn xor(self, other: Self) -> Self {
        self.joined(other, Clause::Xor)
    }

    /// `then` where this holds, and `otherwise` where it does not.
    pub(crate) fn choose(&self, then: Self, otherwise: Self) -> Self {
        match (then, otherwise) {
            (then, otherwise) if then == otherwise => then,
            (Self::Known(true), otherwise) => self.clone().or(otherwise),
            (then, Self::Known(true)) => (!self.clone()).or(then),
            (then, otherwise) => self.clone().and(then).or((!self.clone()).and(otherwise)),
        }
    }

    /// Whether at least two of the three hold, which is the carry of an adder.
    pub(crate) fn majority(mut three: [Self; 3]) -> Self {
        three.sort_by_key(Self::size);
        match three {
            [Self::Known(true), b, c] => b.or(c),
            [Self::Known(false), b, c] => b.and(c),
            [a, b, c] => a.clone().and(b.clone()).or(a.or(b).and(c)),
        }
    }

    /// Whether all of them hold. Tests of neighbouring bits become one test of a number.
    pub(crate) fn all(truths: impl IntoIterator<Item = Self>) -> Self {
        let mut merged: Vec<Self> = Vec::new();
        for truth in truths.into_iter().filter(|truth| *truth != Self::TRUE) {
            if let Some(Self::Tested(clauses)) = merged.last_mut()
                && let [Clause::Test(run)] = &mut clauses[..]
                && let [Clause::Test(next)] = truth.formula()
                && (run.equal && next.equal && next.width == 1 && run.width < u64::BITS)
                && (run.bits().end == next.bits().start && run.value >> run.width == 0)
            {
                run.value |= next.value << run.width;
                run.width += 1;
            } else {
                merged.push(truth);
            }
        }
        merged.into_iter().fold(Self::TRUE, Self::and)
    }
}
