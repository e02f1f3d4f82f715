//! Merges gates into steps. Gates on the same one or two qubits multiply into a matrix; matrices
//! that only permute basis states and change their phases join an affine run.

use super::FusedStep;
use super::affine::AffineRun;
use crate::circuit::gates::{Matrix, Op, Qubit};

#[derive(Clone)]
enum Open {
    Idle,
    Single(Matrix<2>),
    /// The first qubit of a pair, with the other one.
    Leader(usize, Box<Matrix<4>>),
    Follower(usize),
}

#[derive(Clone)]
pub(super) struct Fuser {
    open: Vec<Open>,
    run: AffineRun,
    pub(super) steps: Vec<FusedStep>,
}

impl Fuser {
    pub(super) fn new(qubits: usize) -> Self {
        Self {
            open: vec![Open::Idle; qubits],
            run: AffineRun::new(qubits),
            steps: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, op: Op) {
        if matches!(op, Op::Cx(..) | Op::Rz(..) | Op::Rzz(..)) && self.run.is_long() {
            // Closing what is open on its qubits may end the run.
            op.for_each_qubit(|qubit| self.close(qubit.index()));
            if self.run.is_long() {
                self.run.extend(op);
                return self.close_the_run_if_full();
            }
        }
        if let Some((qubit, gate)) = Matrix::of(op) {
            self.add_single(qubit.index(), gate);
        } else if let Some((qubits, gate)) = Matrix::of_pair(op) {
            self.add_pair(qubits.map(Qubit::index), gate);
        } else if let Op::Ccx([a, b, target])
        | Op::And([a, b, target])
        | Op::Unand([a, b, target]) = op
        {
            op.for_each_qubit(|qubit| self.close(qubit.index()));
            self.emit(FusedStep::Flip {
                target: target.index(),
                all: 1 << a.0 | 1 << b.0,
                parity: 0,
                odd: false,
            });
        }
    }

    fn add_single(&mut self, qubit: usize, gate: Matrix<2>) {
        match &mut self.open[qubit] {
            open @ Open::Idle => *open = Open::Single(gate),
            Open::Single(held) => *held = gate * *held,
            Open::Leader(_, held) => **held = gate.beside(&Matrix::identity()) * **held,
            &mut Open::Follower(leader) => {
                self.add_pair([leader, qubit], Matrix::identity().beside(&gate))
            }
        }
    }

    fn add_pair(&mut self, [a, b]: [usize; 2], gate: Matrix<4>) {
        match &mut self.open[a] {
            Open::Leader(follower, held) if *follower == b => **held = gate * **held,
            Open::Follower(leader) if *leader == b => self.add_pair([b, a], gate.exchanged()),
            _ => {
                let [first, second] = [a, b].map(|qubit| match self.open[qubit] {
                    Open::Single(held) => held,
                    _ => {
                        self.close(qubit);
                        Matrix::identity()
                    }
                });
                self.open[a] = Open::Leader(b, Box::new(gate * first.beside(&second)));
                self.open[b] = Open::Follower(a);
            }
        }
    }

    fn close(&mut self, qubit: usize) {
        let leader = if let Open::Follower(leader) = self.open[qubit] {
            leader
        } else {
            qubit
        };
        match std::mem::replace(&mut self.open[leader], Open::Idle) {
            Open::Single(gate) => self.emit(FusedStep::One(leader, gate)),
            Open::Leader(follower, gate) => {
                self.open[follower] = Open::Idle;
                self.emit(FusedStep::Two([leader, follower], gate));
            }
            Open::Idle | Open::Follower(_) => {}
        }
    }

    fn close_the_run_if_full(&mut self) {
        if self.run.is_full() {
            self.run.close(&mut self.steps);
        }
    }

    fn emit(&mut self, step: FusedStep) {
        if self.run.absorb(&step) {
            return self.close_the_run_if_full();
        }
        // A step on other qubits goes ahead of the run, which can then keep growing.
        if (step.moved() | step.read()) & self.run.qubits != 0 {
            self.run.close(&mut self.steps);
        }
        self.steps.push(step);
    }

    pub(super) fn close_all(&mut self) {
        (0..self.open.len()).for_each(|qubit| self.close(qubit));
        self.run.close(&mut self.steps);
    }
}
