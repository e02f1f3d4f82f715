//! The sink that routes a circuit as it comes, a window at a time, and passes it on.

use super::Placement;
use super::chip::Chip;
use super::order::Order;
use super::parities::{Beam, ParityRouter};
use super::swaps::{self, Heuristic};
use crate::circuit::gates::{Op, Parities, Sink, expand_toffoli};
use crate::support::error::Result;
use crate::support::random::Random;

/// So many instructions are routed together.
const WINDOW: usize = 1 << 16;

pub(super) struct Router<'a> {
    chip: Chip<'a>,
    window: Vec<Op>,
    /// Whether the window ends within a conditional, which cannot be cut.
    is_in_a_conditional: bool,
    parities: ParityRouter,
    heuristic: Heuristic,
    random: Random,
    /// The next stage, which takes instructions whose qubits are nodes.
    next: &'a mut dyn FnMut(Vec<Op>) -> Result<()>,
    status: Result<()>,
}

impl<'a> Router<'a> {
    pub(super) fn new(
        chip: Chip<'a>,
        beam: Beam,
        heuristic: Heuristic,
        random: Random,
        next: &'a mut dyn FnMut(Vec<Op>) -> Result<()>,
    ) -> Self {
        Self {
            chip,
            window: Vec::new(),
            is_in_a_conditional: false,
            parities: ParityRouter::new(beam),
            heuristic,
            random,
            next,
            status: Ok(()),
        }
    }

    fn route_the_window(&mut self) {
        if !self.window.is_empty() {
            let order = Order::new(&self.window, self.chip.qubits());
            swaps::route(&order, &mut self.chip, self.heuristic, &mut self.random);
            self.window.clear();
        }
        if self.chip.written_length() >= WINDOW {
            self.pass_on();
        }
    }

    /// Every round of a loop must find the qubits in the same places, so they go back to their first ones at both of its ends.
    fn bound_a_loop(&mut self, bound: Op) {
        let before_clauses = self
            .window
            .iter()
            .rposition(|op| !matches!(op, Op::Clause(_)));
        let condition = self
            .window
            .split_off(before_clauses.map_or(0, |place| place + 1));
        self.is_in_a_conditional = false;
        self.route_the_window();
        self.chip.finish();
        self.chip.return_to_the_start();
        condition
            .into_iter()
            .chain([bound])
            .for_each(|op| self.chip.write_mark(op));
    }

    fn pass_on(&mut self) {
        let written = self.chip.take_written();
        if self.status.is_ok() {
            self.status = (self.next)(written);
        }
    }

    /// Passes on what is left. The placement's qubits are nodes.
    pub(super) fn close(mut self) -> Result<Placement> {
        self.route_the_window();
        self.chip.finish();
        self.pass_on();
        self.status.map(|()| self.chip.placement())
    }
}

impl Sink for Router<'_> {
    fn push(&mut self, op: Op) {
        match op {
            // These marks say what the gates before them were for, so no gate may cross one.
            Op::Begin(_) | Op::Checkpoint if !self.is_in_a_conditional => {
                self.route_the_window();
                if op == Op::Checkpoint {
                    // A check of the circuit looks for the gradient register here.
                    self.chip.write_waiting_gates();
                    self.chip.return_to_the_start();
                }
                return self.chip.write_mark(op);
            }
            Op::Begin(_) | Op::Checkpoint => return,
            Op::Clause(_) | Op::If(_) => self.is_in_a_conditional = true,
            Op::EndIf | Op::Store(_) => self.is_in_a_conditional = false,
            Op::While | Op::EndWhile => return self.bound_a_loop(op),
            _ => {}
        }
        expand_toffoli(op, |op| self.window.push(op));
        if self.window.len() >= WINDOW
            && !self.is_in_a_conditional
            && !matches!(op, Op::Barrier { last: false, .. })
        {
            self.route_the_window();
        }
    }

    fn takes_parities(&self) -> bool {
        true
    }

    fn push_parities(&mut self, parities: Parities) {
        self.route_the_window();
        self.parities.route(&mut self.chip, &parities);
    }

    fn status(&mut self) -> Result<()> {
        self.status.clone()
    }
}
