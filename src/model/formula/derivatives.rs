//! The exact derivatives of expressions, by forward differentiation to second order (Griewank and Walther,
//! Evaluating Derivatives, chapter 7). At a kink, they are those of one side.

use super::Formulas;
use super::expression::Expression;
use super::function::{Fold, Function};
use crate::model::problem::{Derivatives, Differentiable, Slope};
use crate::support::elimination::Entry;
use std::f64::consts::{LN_2, LN_10};

/// A value with its gradient and its Hessian. Entries in the same place add up.
#[derive(Default)]
struct Jet {
    value: f64,
    slopes: Vec<(usize, f64)>,
    curvatures: Vec<Entry>,
}

impl Jet {
    fn constant(value: f64) -> Self {
        Self {
            value,
            ..Self::default()
        }
    }

    /// Adds a multiple of another's derivatives.
    fn add(&mut self, factor: f64, other: &Self) {
        let slopes = other.slopes.iter();
        self.slopes
            .extend(slopes.map(|&(variable, slope)| (variable, factor * slope)));
        self.curvatures
            .extend(other.curvatures.iter().map(|entry| Entry {
                variables: entry.variables,
                value: factor * entry.value,
            }));
    }

    /// Adds `factor * (a b^T + b a^T)` to the Hessian, where a and b are the two gradients.
    fn add_outer_product(&mut self, factor: f64, [left, right]: [&Self; 2]) {
        for &(one, a) in &left.slopes {
            self.curvatures
                .extend(right.slopes.iter().map(|&(other, b)| Entry {
                    variables: [one.min(other), one.max(other)],
                    value: factor * a * b * if one == other { 2.0 } else { 1.0 },
                }));
        }
    }

    /// Adds up the entries that lie in the same place, so that nested expressions stay small.
    fn merged(mut self) -> Self {
        self.slopes.sort_by_key(|slope| slope.0);
        self.slopes.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
            later.0 == first.0
        });
        self.curvatures.sort_by_key(|entry| entry.variables);
        self.curvatures.dedup_by(|later, first| {
            let is_same = later.variables == first.variables;
            first.value += if is_same { later.value } else { 0.0 };
            is_same
        });
        self
    }

    /// A function of this jet, from that function's value and its first two derivatives.
    fn through(&self, [value, slope, curvature]: [f64; 3]) -> Self {
        let mut found = Self::constant(value);
        found.add(slope, self);
        found.add_outer_product(curvature / 2.0, [self, self]);
        found.merged()
    }

    fn call(&self, function: Function) -> Self {
        self.through(function.with_derivatives(self.value))
    }

    fn times(&self, other: &Self) -> Self {
        let mut found = Self::constant(self.value * other.value);
        found.add(other.value, self);
        found.add(self.value, other);
        found.add_outer_product(1.0, [self, other]);
        found.merged()
    }

    fn power(&self, exponent: f64) -> Self {
        // A factor of 0 must not meet an infinite power of 0.
        let term = |factor: f64, less: f64| match factor {
            0.0 => 0.0,
            _ => factor * self.value.powf(exponent - less),
        };
        self.through([
            term(1.0, 0.0),
            term(exponent, 1.0),
            term(exponent * (exponent - 1.0), 2.0),
        ])
    }

    fn fold(&self, fold: Fold, other: &Self) -> Self {
        let (a, b) = (self.value, other.value);
        let mut found = Self::constant(fold.at(a, b));
        let square = a * a + b * b;
        // The slopes by a and by b, and the curvatures by a twice, by both, and by b twice.
        let ([by_a, by_b], curvatures) = match fold {
            Fold::Min | Fold::Max if found.value == a => ([1.0, 0.0], None),
            Fold::Min | Fold::Max => ([0.0, 1.0], None),
            Fold::Hypot => (
                [a, b].map(|part| part / square.sqrt()),
                Some([b * b, -a * b, a * a].map(|part| part / square.powf(1.5))),
            ),
            Fold::Atan2 => (
                [b / square, -a / square],
                Some([-2.0 * a * b, a * a - b * b, 2.0 * a * b].map(|part| part / square.powi(2))),
            ),
        };
        found.add(by_a, self);
        found.add(by_b, other);
        if let Some([twice_a, both, twice_b]) = curvatures {
            found.add_outer_product(twice_a / 2.0, [self, self]);
            found.add_outer_product(both, [self, other]);
            found.add_outer_product(twice_b / 2.0, [other, other]);
        }
        found.merged()
    }
}

impl Function {
    /// Its value, and its first and second derivative.
    fn with_derivatives(self, x: f64) -> [f64; 3] {
        let y = self.at(x);
        let of_inverse = |slope: f64, factor: f64| [slope, factor * x * slope.powi(3)];
        let of_logarithm = |base: f64| [1.0 / (base * x), -1.0 / (base * x * x)];
        let [slope, curvature] = match self {
            Self::Sin => [x.cos(), -y],
            Self::Cos => [-x.sin(), -y],
            Self::Tan => [1.0 + y * y, 2.0 * y * (1.0 + y * y)],
            Self::Cot => [-1.0 - y * y, 2.0 * y * (1.0 + y * y)],
            Self::Sec => [y * x.tan(), y * (2.0 * y * y - 1.0)],
            Self::Csc => [-y / x.tan(), y * (2.0 * y * y - 1.0)],
            Self::Asin => of_inverse((1.0 - x * x).sqrt().recip(), 1.0),
            Self::Acos => of_inverse(-(1.0 - x * x).sqrt().recip(), 1.0),
            Self::Atan => [(1.0 + x * x).recip(), -2.0 * x / (1.0 + x * x).powi(2)],
            Self::Sinh => [x.cosh(), y],
            Self::Cosh => [x.sinh(), y],
            Self::Tanh | Self::Coth => [1.0 - y * y, -2.0 * y * (1.0 - y * y)],
            Self::Sech => [-y * x.tanh(), y * (1.0 - 2.0 * y * y)],
            Self::Csch => [-y / x.tanh(), y * (1.0 + 2.0 * y * y)],
            Self::Asinh => of_inverse((x * x + 1.0).sqrt().recip(), -1.0),
            Self::Acosh => of_inverse((x * x - 1.0).sqrt().recip(), -1.0),
            Self::Atanh => [(1.0 - x * x).recip(), 2.0 * x / (1.0 - x * x).powi(2)],
            Self::Exp => [y, y],
            Self::Log => of_logarithm(1.0),
            Self::Log10 => of_logarithm(LN_10),
            Self::Log2 => of_logarithm(LN_2),
            Self::Sqrt => [0.5 / y, -0.25 / (x * y)],
            Self::Cbrt => [y / (3.0 * x), -2.0 * y / (9.0 * x * x)],
            Self::Abs => [Self::Sign.at(x), 0.0],
            Self::Sign | Self::Floor | Self::Ceil => [0.0, 0.0],
            Self::Excess => [f64::from(x > 0.0), 0.0],
        };
        [y, slope, curvature]
    }
}

impl Expression {
    fn jet(&self, point: &[f64]) -> Jet {
        match self {
            Self::Number(value) => Jet::constant(*value),
            Self::Variable(id) => Jet {
                slopes: vec![(id.index(), 1.0)],
                ..Jet::constant(point[id.index()])
            },
            Self::Sum(parts) => {
                let mut sum = Jet::default();
                for part in parts.iter().map(|part| part.jet(point)) {
                    sum.value += part.value;
                    sum.add(1.0, &part);
                }
                sum.merged()
            }
            Self::Product(parts) => parts.iter().fold(Jet::constant(1.0), |product, part| {
                product.times(&part.jet(point))
            }),
            Self::Negative(inner) => inner.jet(point).times(&Jet::constant(-1.0)),
            Self::Reciprocal(inner) => inner.jet(point).power(-1.0),
            Self::Power(pair) => match pair.each_ref().map(|part| part.jet(point)) {
                [base, exponent] if exponent.slopes.is_empty() => base.power(exponent.value),
                [base, exponent] => base
                    .call(Function::Log)
                    .times(&exponent)
                    .call(Function::Exp),
            },
            Self::Call(function, argument) => argument.jet(point).call(*function),
            Self::Folded(fold, parts) => {
                parts[1..].iter().fold(parts[0].jet(point), |all, part| {
                    all.fold(*fold, &part.jet(point))
                })
            }
        }
    }
}

impl Differentiable for Formulas {
    fn derivatives(&self, point: &[f64], weights: &[f64]) -> Derivatives {
        let mut found = Derivatives::default();
        let sides = self.constraints.iter().map(|(_, side)| side);
        for (row, side) in std::iter::once(&self.objective).chain(sides).enumerate() {
            let jet = side.jet(point);
            let slopes = jet.slopes.into_iter();
            found.slopes.extend(slopes.map(|(variable, value)| Slope {
                row,
                variable,
                value,
            }));
            found
                .curvatures
                .extend(jet.curvatures.into_iter().map(|entry| Entry {
                    value: weights[row] * entry.value,
                    ..entry
                }));
        }
        found
    }
}
