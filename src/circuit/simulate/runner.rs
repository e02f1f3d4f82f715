//! Takes one path through a circuit: measurements, resets and conditions around an engine.

use super::Engine;
use crate::circuit::gates::{
    Bit, Clause, Condition, Gate, GateSource, Op, Peephole, Qubit, Shape, Sink,
};
use crate::support::error::{Error, Result};

/// What a classical bit holds at the end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    Known(bool),
    /// This qubit's value in a sample of the final state.
    Final(Qubit),
}

pub(crate) struct Runner<'a> {
    engine: &'a mut dyn Engine,
    /// Whether the measurement with this number can wait until the end.
    can_wait: &'a dyn Fn(u64, Qubit, Bit) -> bool,
    /// Chooses an outcome, given the chance of 1.
    choose: &'a mut dyn FnMut(f64) -> bool,
    bits: Vec<Reading>,
    measurements: u64,
    skipping: bool,
    clauses: Vec<Clause>,
    /// The outermost loop that is being read, and how deep in it the reading is.
    unfinished_loop: Option<(Loop, usize)>,
    is_looping: bool,
    rounds: u64,
    status: Result<()>,
}

struct Loop {
    condition: Vec<Clause>,
    body: Vec<Op>,
}

/// Of all the loops in one shot, so that one which never ends is an error.
const MOST_ROUNDS: u64 = 10_000;
const MOST_OPS_OF_A_LOOP: usize = 1_000_000;

impl<'a> Runner<'a> {
    /// Plays the circuit on the engine, and returns its classical bits.
    pub(crate) fn run(
        source: &dyn GateSource,
        shape: &Shape,
        engine: &'a mut dyn Engine,
        can_wait: &'a dyn Fn(u64, Qubit, Bit) -> bool,
        choose: &'a mut dyn FnMut(f64) -> bool,
    ) -> Result<Vec<Reading>> {
        let bits = vec![Reading::Known(false); shape.bits()];
        let mut runner = Self {
            engine,
            can_wait,
            choose,
            bits,
            measurements: 0,
            skipping: false,
            clauses: Vec::new(),
            unfinished_loop: None,
            is_looping: false,
            rounds: 0,
            status: Ok(()),
        };
        let mut simplified = Peephole::new(shape.qubits, &mut runner);
        source.play(&mut simplified)?;
        simplified.finish()?;
        Ok(runner.bits)
    }

    fn holds(&self, condition: Condition) -> bool {
        let wanted = |place: u32| condition.value.checked_shr(place).unwrap_or(0);
        let spelt = (0..)
            .zip(&self.bits[condition.bits()])
            .all(|(place, &bit)| bit == Reading::Known(wanted(place) & 1 == 1));
        (spelt && wanted(condition.width) == 0) == condition.equal
    }

    /// True if there are none.
    fn all_hold(&self, clauses: &[Clause]) -> bool {
        let mut stack = Vec::new();
        for &clause in clauses {
            let mut pop = || stack.pop().unwrap_or(true);
            let value = match clause {
                Clause::Test(condition) => self.holds(condition),
                Clause::Not => !pop(),
                Clause::And => pop() & pop(),
                Clause::Or => pop() | pop(),
                Clause::Xor => pop() ^ pop(),
            };
            stack.push(value);
        }
        stack.pop().unwrap_or(true)
    }

    fn add_to_the_loop(&mut self, mut own: Loop, depth: usize, op: Op) {
        let depth = depth + usize::from(op == Op::While) - usize::from(op == Op::EndWhile);
        if own.body.len() >= MOST_OPS_OF_A_LOOP {
            self.status = Err(Error::input(format!(
                "a `while` is over the limit of {MOST_OPS_OF_A_LOOP} instructions"
            )));
        } else if depth > 0 {
            own.body.push(op);
            self.unfinished_loop = Some((own, depth));
        } else {
            self.repeat(&own);
        }
    }

    fn repeat(&mut self, own: &Loop) {
        let was_looping = std::mem::replace(&mut self.is_looping, true);
        while self.status().is_ok() && self.all_hold(&own.condition) {
            crate::support::context::checkpoint();
            self.rounds += 1;
            if self.rounds > MOST_ROUNDS {
                self.status = Err(Error::input(format!(
                    "a `while` is over the limit of {MOST_ROUNDS} rounds in one shot"
                )));
            }
            own.body.iter().for_each(|&op| self.push(op));
        }
        self.is_looping = was_looping;
    }

    fn measure(&mut self, qubit: Qubit) -> bool {
        let weights = self.engine.weights(qubit);
        let total = weights[0] + weights[1];
        let outcome = total > 0.0 && (self.choose)(weights[1] / total);
        self.engine.collapse(
            qubit,
            outcome,
            (total / weights[usize::from(outcome)]).sqrt(),
        );
        outcome
    }
}

/// The engines know no native entangling gate, so such a gate goes as its circuit.
pub(super) fn push_unitary(op: Op, engine: &mut dyn Sink) {
    op.expand_native(&mut |op| engine.push(op));
}

impl Sink for Runner<'_> {
    fn push(&mut self, op: Op) {
        self.measurements += u64::from(matches!(op, Op::Measure(..)) && !self.is_looping);
        if let Some((own, depth)) = self.unfinished_loop.take() {
            return self.add_to_the_loop(own, depth, op);
        }
        match op {
            _ if self.status.is_err() => {}
            Op::Clause(clause) => self.clauses.push(clause),
            Op::If(condition) => {
                self.skipping = !(self.holds(condition) && self.all_hold(&self.clauses));
                self.clauses.clear();
            }
            Op::Store(bit) => {
                self.bits[bit.0 as usize] = Reading::Known(self.all_hold(&self.clauses));
                self.clauses.clear();
            }
            Op::While => {
                let condition = std::mem::take(&mut self.clauses);
                self.unfinished_loop = Some((
                    Loop {
                        condition,
                        body: Vec::new(),
                    },
                    1,
                ));
            }
            Op::EndIf => self.skipping = false,
            _ if self.skipping => {}
            Op::Measure(qubit, bit) => {
                let waits = !self.is_looping && (self.can_wait)(self.measurements, qubit, bit);
                self.bits[bit.0 as usize] = if waits {
                    Reading::Final(qubit)
                } else {
                    Reading::Known(self.measure(qubit))
                };
            }
            Op::Reset(qubit) => {
                if self.measure(qubit) {
                    self.engine.push(Op::Gate(Gate::X, qubit));
                }
            }
            _ => push_unitary(op, self.engine),
        }
    }

    fn status(&mut self) -> Result<()> {
        self.status.clone().and_then(|()| self.engine.status())
    }

    fn finish(&mut self) -> Result<()> {
        self.status.clone().and_then(|()| self.engine.finish())
    }
}
