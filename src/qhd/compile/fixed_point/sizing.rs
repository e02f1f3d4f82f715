//! Turns a graph into registers and blocks, with a proved bound on its error.
//!
//! A register stands for `centre + unit x`, where x is its centred value. Constants and scales so cost nothing, and
//! an operand's unit is chosen to make its product's factor a power of two.
//!
//! **Range.** A node's interval, widened by its error, decides its width. Sums are taken modulo that width, which is
//! exact since the result fits. **Error.** Each node is given a tolerance, and returns what it really used:
//! `|a b - a' b'| <= |b| e_a + (|a| + e_a) e_b`, and dropped bits miss by at most half their range.

use super::effort::{Effort, is_line, ordered};
use super::number::{Gathering, Number, WIDEST, centre_of, coarsest, too_wide};
use super::polynomial::{self, Argument};
use super::program::{Column, Program, Step};
use super::sharing::{Demand, Sharing};
use crate::circuit::arithmetic::{Accumulation, Allocator, Excess, Register, Rows};
use crate::model::encoding::{Encoding, Registers};
use crate::model::problem::{Index, Node, Operation, Smooth, TableValues};
use crate::support::error::Result;
use crate::support::interval::Interval;
use crate::support::wide::{
    KEPT_BITS, TAU, Wide, Word, floor_word, is_power_of_two, leading_digit, narrow, power_of_two,
    size, wide,
};
use indexmap::IndexMap;
use std::sync::Arc;

/// The shares of a function's tolerance that go to its argument, unless that is exact, and to its polynomial.
const ARGUMENT_SHARE: f64 = 0.3;
const POLYNOMIAL_SHARE: f64 = 0.25;

pub(crate) struct Sizer<'a> {
    registers: &'a Registers,
    allocator: Allocator,
    indices: IndexMap<Index, Register>,
    /// The held nodes that have registers already.
    held: Vec<(Arc<Node>, Number)>,
    sharing: Sharing<'a>,
    program: Program,
}

impl<'a> Sizer<'a> {
    pub(super) fn new(registers: &'a Registers, first_work: usize, sharing: Sharing<'a>) -> Self {
        Self {
            registers,
            allocator: Allocator {
                first_free: first_work,
            },
            indices: IndexMap::new(),
            held: Vec::new(),
            sharing,
            program: Program::default(),
        }
    }

    /// The program that gives the phase `-tau node`, to within `tolerance` radians and a constant. The node shares nothing.
    pub(crate) fn program(
        node: &Node,
        tau: f64,
        tolerance: f64,
        registers: &Registers,
        first_work: usize,
    ) -> Result<Program> {
        Sizer::new(registers, first_work, Sharing::Given(&Default::default()))
            .phase(node, tau, tolerance)
    }

    pub(super) fn phase(mut self, node: &Node, tau: f64, tolerance: f64) -> Result<Program> {
        let (turns, left) = self.gather_turns(node, tau, tolerance)?;
        let exponent = coarsest(0, left, |exponent| turns.rounding_error(exponent))?;
        if exponent < -(WIDEST as i32) {
            return Err(too_wide());
        }
        Ok(Program {
            phase: turns.rounded(exponent),
            phase_bits: -exponent as usize,
            first_scratch: self.allocator.first_free,
            ..self.program
        })
    }

    /// What that phase asks of the shared values, at the most.
    pub(super) fn demands(mut self, node: &Node, tau: f64, tolerance: f64) -> Result<Vec<Demand>> {
        self.gather_turns(node, tau, tolerance)?;
        Ok(self.sharing.into_demands())
    }

    /// Computes a group's values as these demands ask, and leaves them in their registers.
    pub(super) fn values(mut self, demands: &[Demand]) -> Result<(Program, Vec<Number>)> {
        let number = |own: &Demand| {
            self.number(
                &own.value.nodes[own.value.place],
                own.tolerance,
                Some(own.grain),
            )
        };
        let numbers = demands.iter().map(number).collect::<Result<_>>()?;
        Ok((
            Program {
                first_scratch: self.allocator.first_free,
                ..self.program
            },
            numbers,
        ))
    }

    /// The rows of a phase in turns, and the tolerance that is left for rounding them.
    fn gather_turns(&mut self, node: &Node, tau: f64, tolerance: f64) -> Result<(Rows, f64)> {
        let tolerance = tolerance / std::f64::consts::TAU;
        let mut turns = Gathering::new(Wide::ONE, tolerance);
        let left = self.gather_within(node, wide(-tau) / TAU, tolerance, &mut turns)?;
        Ok((turns.rows, left))
    }

    /// Gives the operands their share of the tolerance, and returns what is left of it for the sum's own rounding.
    fn gather_within(
        &mut self,
        node: &Node,
        factor: Wide,
        tolerance: f64,
        sum: &mut Gathering,
    ) -> Result<f64> {
        let effort = Effort::of(node);
        let share = effort.operands / effort.total().max(1.0);
        Ok(tolerance - self.gather(node, factor, share * tolerance, sum)?)
    }

    /// Adds `factor node` to the sum, and returns the error of its operands.
    fn gather(
        &mut self,
        node: &Node,
        factor: Wide,
        tolerance: f64,
        sum: &mut Gathering,
    ) -> Result<f64> {
        let scale = size(factor);
        let error = match &node.operation {
            Operation::Sum(constant, terms)
                if terms.is_empty() || scale * node.range.reach() > tolerance =>
            {
                sum.add_constant(factor * constant);
                self.gather_terms(terms, factor, tolerance, sum)?
            }
            _ if scale * node.range.reach() <= tolerance => {
                sum.add_constant(factor * wide(node.range.middle()));
                scale * node.range.reach()
            }
            _ => scale * self.gather_varying(node, factor, tolerance / scale, sum)?,
        };
        Ok(self.sharing.charged(error, tolerance))
    }

    /// The same for a node that is no sum. `allowed` and the result are errors of the node itself.
    fn gather_varying(
        &mut self,
        node: &Node,
        factor: Wide,
        allowed: f64,
        sum: &mut Gathering,
    ) -> Result<f64> {
        let grain = sum.grain / factor.abs();
        let number = match &node.operation {
            Operation::Square(inner) => {
                let most = inner.magnitude();
                let number = self.number(
                    inner,
                    allowed / (most.hypot(allowed.sqrt()) + most),
                    Some(grain.sqrt()),
                )?;
                sum.add_square(number, factor);
                return Ok((2.0 * most + number.error) * number.error);
            }
            Operation::Product(pair) => {
                let [first, second] = ordered(pair);
                let efforts = [Effort::of_first_factor(first), Effort::of_number(second)];
                let a = self.number(
                    first,
                    efforts[0] / (efforts[0] + efforts[1]) * allowed / second.magnitude(),
                    None,
                )?;
                let (a_error, a_size) = (a.error * second.magnitude(), first.magnitude() + a.error);
                let b = self.number(
                    second,
                    (allowed - a_error) / a_size,
                    Some(grain / a.unit.abs()),
                )?;
                sum.add_product(a, b, factor);
                return Ok(a_error + a_size * b.error);
            }
            Operation::Function(smooth, argument) => {
                let (polynomial, error) = self.polynomial(smooth, argument, allowed)?;
                return Ok(error
                    + self.gather(&polynomial, factor, (allowed - error) * size(factor), sum)?
                        / size(factor));
            }
            Operation::Shared(value) => self.sharing.number(value, allowed, grain)?,
            Operation::Line { .. } | Operation::Held(_) => self.number(node, allowed, None)?,
            _ => self.number(node, allowed, Some(grain))?,
        };
        sum.add(number, factor);
        Ok(number.error)
    }

    /// What one term leaves of its share goes to the later ones.
    fn gather_terms(
        &mut self,
        terms: &[(Wide, Node)],
        factor: Wide,
        tolerance: f64,
        sum: &mut Gathering,
    ) -> Result<f64> {
        let efforts: Vec<_> = terms
            .iter()
            .map(|(_, term)| Effort::of(term).operands)
            .collect();
        let mut effort_left: f64 = efforts.iter().sum();
        let mut error = 0.0;
        for ((own, term), effort) in terms.iter().zip(efforts) {
            let share = effort / effort_left.max(1.0);
            error += self.gather(
                term,
                factor * own,
                share * (tolerance - error).max(0.0),
                sum,
            )?;
            effort_left -= effort;
        }
        Ok(error)
    }

    /// The node in a register. With a grain, its unit is that times a power of two.
    fn number(&mut self, node: &Node, tolerance: f64, grain: Option<Wide>) -> Result<Number> {
        let own_grain = grain.unwrap_or_else(|| natural_grain(node));
        // Each level of Horner's rule scales the grain by a power of two, which would soon overflow a double.
        let own_grain = own_grain * power_of_two(-leading_digit(own_grain));
        let number = match &node.operation {
            _ if node.range.reach() <= tolerance => Number::constant(node.range, own_grain),
            &Operation::Line { index, start, step } if is_power_of_two(step / own_grain) => {
                let register = self.index(index);
                Number {
                    register,
                    centre: start + step * register.middle(),
                    unit: step,
                    error: 0.0,
                }
            }
            Operation::Table(index, values) => {
                self.table(*index, values, node.range, tolerance, own_grain)?
            }
            Operation::PositivePart(inner) => self.positive_part(inner, tolerance, own_grain)?,
            Operation::Function(smooth, argument) => {
                let (polynomial, error) = self.polynomial(smooth, argument, tolerance)?;
                let number = self.number(
                    &polynomial.within(node.range.widened(error)),
                    tolerance - error,
                    Some(own_grain),
                )?;
                Number {
                    error: number.error + error,
                    ..number
                }
            }
            Operation::Held(inner) if grain.is_none() => self.held(inner, tolerance)?,
            _ => self.sum(node, None, tolerance, own_grain)?,
        };
        Ok(Number {
            error: self.sharing.charged(number.error, tolerance),
            ..number
        })
    }

    /// A held node's register serves again wherever it is exact enough.
    fn held(&mut self, node: &Arc<Node>, tolerance: f64) -> Result<Number> {
        let known = self
            .held
            .iter()
            .find(|(own, number)| Arc::ptr_eq(own, node) && number.error <= tolerance);
        if let Some(&(_, number)) = known {
            return Ok(number);
        }
        let number = self.number(node, tolerance, None)?;
        self.held.push((node.clone(), number));
        Ok(number)
    }

    /// Puts a function's argument in a register, and gives the function as a graph of that register's bits, with its error.
    fn polynomial(
        &mut self,
        smooth: &Smooth,
        argument: &Node,
        tolerance: f64,
    ) -> Result<(Node, f64)> {
        let allowed = (ARGUMENT_SHARE * tolerance / smooth.sizes[1]).min(smooth.margin / 3.0);
        let width = 2.0 * argument.range.reach();
        let period = smooth
            .curve
            .period()
            .filter(|&period| width > 2.0 * narrow(period));
        let number = match period {
            Some(period) => self.number(argument, allowed, Some(period))?,
            None if is_line(argument) => self.number(argument, 0.0, None)?,
            // With this grain the register spans the range and little more, so that no piece lies outside the margin.
            None => self.sum(
                argument,
                Some(wide(argument.range.middle())),
                allowed,
                wide(width + 4.0 * allowed),
            )?,
        };
        // The bits that count whole periods change nothing.
        let kept_bits = period.map_or(usize::MAX, |period| {
            size(period / number.unit).log2().round() as usize
        });
        let argument = Argument {
            register: number.register.lowest(kept_bits),
            first: number.centre - number.unit * number.register.middle(),
            unit: number.unit,
        };
        let (polynomial, error) =
            polynomial::approximate(smooth, argument, POLYNOMIAL_SHARE * tolerance)
                .ok_or_else(too_wide)?;
        Ok((polynomial, error + smooth.sizes[1] * number.error))
    }

    /// A register that holds all that lies within `reach` of its centre.
    fn register(&mut self, reach: f64, unit: Wide) -> Result<Register> {
        let width = (2.0 * reach / size(unit) * (1.0 + 1e-12) + 1.0)
            .log2()
            .ceil()
            .max(1.0);
        if width.is_nan() || width > WIDEST as f64 {
            return Err(too_wide());
        }
        Ok(self.allocator.take(width as usize))
    }

    fn table(
        &mut self,
        index: Index,
        values: &TableValues,
        range: Interval,
        tolerance: f64,
        grain: Wide,
    ) -> Result<Number> {
        let unit = grain
            * power_of_two(
                (2.0 * tolerance / size(grain))
                    .log2()
                    .clamp(-1e3, 1e3)
                    .floor() as i32,
            );
        let centre = centre_of(range, grain);
        let target = self.register(Number::reach(range, centre), unit)?;
        let address = self.index(index);
        self.program.add_column(
            address,
            Column {
                target,
                values: values.clone(),
                centre,
                unit,
            },
        );
        Ok(Number {
            register: target,
            centre,
            unit,
            error: size(unit) / 2.0,
        })
    }

    /// Rounding its offset to a whole number of units, so that it has its centre, takes half a unit. A sum that drops no
    /// bit moves its centre instead, unless that is given.
    fn sum(
        &mut self,
        node: &Node,
        given_centre: Option<Wide>,
        tolerance: f64,
        grain: Wide,
    ) -> Result<Number> {
        let mut centre = given_centre.unwrap_or_else(|| centre_of(node.range, grain));
        let mut sum = Gathering::new(grain, tolerance);
        sum.add_constant(-centre);
        let left = self.gather_within(node, Wide::ONE, tolerance, &mut sum)?;
        let (rows, scale) = (sum.rows, size(grain));
        let rounding =
            |exponent: i32| scale * (rows.rounding_error(exponent) + 2f64.powi(exponent - 1));
        let rounded_at = coarsest(
            (2.0 * left / scale).log2().clamp(-1e3, 1e3).floor() as i32,
            left,
            rounding,
        )?;
        let exact_at = rows
            .finest()
            .filter(|&finest| given_centre.is_none() && finest > rounded_at);
        let exponent = exact_at.unwrap_or(rounded_at);
        let unit = grain * power_of_two(exponent);
        let error = tolerance - left
            + exact_at.map_or(rounding(exponent), |exponent| {
                scale * rows.rounding_error(exponent)
            });
        if rows.magnitude() > 2f64.powi(exponent + KEPT_BITS) {
            return Err(too_wide());
        }

        let rounded = rows.rounded(exponent);
        let shift = rounded.offset - power_of_two(-1);
        if exact_at.is_some() {
            centre += unit * (shift - shift.round());
        }
        let register = self.register(Number::reach(node.range, centre) + error, unit)?;
        let constant = floor_word(shift.round() + power_of_two(register.width as i32 - 1));
        self.program
            .steps
            .push(Step::Add(Accumulation::fresh(register, &rounded, constant)));
        Ok(Number {
            register,
            centre,
            unit,
            error,
        })
    }

    /// Centred on 0, the inner sum is `unit (m + 1/2)` where its top bit is set and its lower bits are m. Elsewhere m is
    /// taken as 0, which adds half a unit to the error, and that is no more than the sum's own.
    fn positive_part(&mut self, inner: &Node, tolerance: f64, grain: Wide) -> Result<Number> {
        let Number {
            register: source,
            unit,
            error,
            ..
        } = self.sum(inner, Some(Wide::ZERO), tolerance / 2.0, grain)?;
        let most = (inner.range.high + error) * (1.0 + 1e-12);
        let target = self
            .allocator
            .take(((most / size(unit) + 1.0).log2().ceil() as usize).min(source.width - 1));
        self.program
            .steps
            .push(Step::Compare(Excess { source, target }));
        Ok(Number {
            register: target,
            centre: unit * (target.middle() + power_of_two(-1)),
            unit,
            error: error + size(unit) / 2.0,
        })
    }

    /// Its binary register, which is made once.
    fn index(&mut self, index: Index) -> Register {
        if let Some(&register) = self.indices.get(&index) {
            return register;
        }
        let register = match index {
            Index::Qubits { first, width } => return Register { first, width },
            Index::Of(variable) => {
                let own = Register {
                    first: self.registers.qubit(variable, 0).index(),
                    width: self.registers.width(variable),
                };
                if self.registers.encoding == Encoding::Binary {
                    return own;
                }
                let target = self.allocator.take(Encoding::Binary.width(own.width));
                self.program.steps.push(Step::Encode {
                    one_hot: own,
                    target,
                });
                target
            }
            Index::Difference(pair) => {
                let [first, second] = pair.map(|variable| self.index(Index::Of(variable)));
                let mut rows = Rows::new(0.0);
                rows.add_multiple(first, Wide::ONE);
                rows.add_multiple(second, Wide::NEG_ONE);
                let target = self.allocator.take(first.width + 1);
                self.program.steps.push(Step::Add(Accumulation::fresh(
                    target,
                    &rows.rounded(0),
                    Word::ZERO,
                )));
                target
            }
        };
        self.indices.insert(index, register);
        register
    }
}

/// The unit in which a line, or a product of two, needs no multiple.
fn natural_grain(node: &Node) -> Wide {
    match &node.operation {
        Operation::Line { step, .. } => step.abs(),
        Operation::Square(inner) if is_line(inner) => natural_grain(inner).square(),
        Operation::Product(pair) if pair.iter().all(is_line) => {
            natural_grain(&pair[0]) * natural_grain(&pair[1])
        }
        _ => Wide::ONE,
    }
}
