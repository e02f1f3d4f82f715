//! The sparse engine: only the basis states that have an amplitude, on any number of qubits.
//!
//! One-qubit gates gather in a matrix for each qubit, and touch the state only when a larger gate
//! cannot be moved past them. A circuit that is a permutation and a phase in some local basis, as
//! ours are even in IonQ's gates, so never spreads out.

mod moves;
mod states;

use super::{Bits, Engine};
use crate::circuit::gates::{Gate, Matrix, Op, Qubit, Sink};
use crate::support::error::{Error, Result};
use crate::support::memory::describe;
use moves::{Move, Turns};
use num_complex::Complex64;
use states::States;

/// Moves wait, so that a long run is applied to 64 states at a time.
const MOST_WAITING_MOVES: usize = 1 << 16;

/// These are the times that each kind of step takes for one basis state.
const FLIP_NANOSECONDS: f64 = 0.02;
const PHASE_NANOSECONDS: f64 = 0.3;
const MIX_NANOSECONDS: f64 = 40.0;

pub(crate) struct Sparse {
    qubits: usize,
    states: States,
    moves: Vec<Move>,
    /// What is still to be applied to each qubit, after the moves.
    owed: Vec<Option<Matrix<2>>>,
    /// The qubits whose gates have lately spread the state out.
    spread: Vec<Qubit>,
    /// The control and the target of the last CNOT among the moves.
    last_cnot: Option<[Qubit; 2]>,
    global_phase: Turns,
    /// An amplitude or matrix entry this small, for its surroundings, is dropped.
    tolerance: f64,
    /// The norms of what was dropped, and their squares, summed.
    discarded: f64,
    discarded_weight: f64,
    memory: u64,
    nanoseconds: f64,
    status: Result<()>,
}

impl Sparse {
    /// The tolerance that drops only the rounding of doubles.
    pub(crate) const ROUNDING: f64 = 2e-14;

    pub(crate) fn new(qubits: usize, tolerance: f64, memory: u64) -> Self {
        Self {
            qubits,
            states: States::new(qubits),
            moves: Vec::new(),
            owed: vec![None; qubits],
            spread: Vec::new(),
            last_cnot: None,
            global_phase: Turns::default(),
            tolerance,
            discarded: 0.0,
            discarded_weight: 0.0,
            memory,
            nanoseconds: 0.0,
            status: Ok(()),
        }
    }

    /// The memory that this many states take at the peak of a gate.
    pub(super) fn bytes(qubits: usize, states: usize) -> u64 {
        states as u64 * (24 * super::words_for(qubits) as u64 + 96)
    }

    /// About the time that its gates have taken on its states, by round figures for two cores.
    pub(super) fn nanoseconds(&self) -> f64 {
        self.nanoseconds
    }

    fn spend(&mut self, on_each_state: f64) {
        self.nanoseconds += on_each_state * self.states.len() as f64;
    }

    /// Changes every basis state and amplitude. States that become equal are added up.
    pub(crate) fn rewrite(&mut self, change: impl FnMut(&mut Bits, &mut Complex64)) {
        self.settle();
        self.states.rewrite(change);
    }

    /// Two opposite CNOTs in a row, as in a swap, carry a qubit's spread over to the other.
    fn follow_the_spread(&mut self, control: Qubit, target: Qubit) {
        if self.last_cnot.replace([control, target]) == Some([target, control]) {
            match [control, target].map(|qubit| self.spread.contains(&qubit)) {
                [true, false] => self.spread.push(target),
                [false, true] => self.spread.push(control),
                _ => {}
            }
        }
    }

    fn add_move(&mut self, step: Move) {
        if let Move::Toffoli(control, other, target) = step
            && control == other
        {
            self.follow_the_spread(control, target);
        }
        if !matches!(step, Move::Phase(_, _, turns) if turns == Turns::default()) {
            self.moves.push(step);
            self.spend(if matches!(step, Move::Phase(..)) {
                PHASE_NANOSECONDS
            } else {
                FLIP_NANOSECONDS
            });
        }
        if self.moves.len() >= MOST_WAITING_MOVES {
            self.apply_moves();
        }
    }

    fn apply_moves(&mut self) {
        moves::apply(&self.moves, &mut self.states);
        self.moves.clear();
    }

    fn discard(&mut self, norm: f64) {
        self.discarded += norm;
        self.discarded_weight += norm * norm;
    }

    /// Whether the matrix is, within the tolerance, phases and then perhaps an X. If so, those.
    fn as_moves(&mut self, gate: &Matrix<2>) -> Option<([Turns; 2], bool)> {
        let (rows, stray) = gate.as_permutation(self.tolerance)?;
        self.discard(stray);
        Some((
            [0, 1].map(|column| Turns::of(gate.0[rows[column]][column].arg())),
            rows[0] == 1,
        ))
    }

    /// Pays what a qubit is owed if that spreads nothing out. Returns whether it now owes nothing.
    fn pay_cheaply(&mut self, qubit: Qubit) -> bool {
        let Some(owed) = self.owed[qubit.index()] else {
            return true;
        };
        let Some(([at_zero, at_one], flips)) = self.as_moves(&owed) else {
            return false;
        };
        self.owed[qubit.index()] = None;
        self.global_phase += at_zero;
        self.add_move(Move::Phase(qubit, qubit, at_one - at_zero));
        if flips {
            self.add_move(Move::Not(qubit));
        }
        true
    }

    /// Fails the run if a gate that leads to this many states would not fit.
    fn check_room(&mut self, states: f64) {
        let needed = states * Self::bytes(self.qubits, 1) as f64;
        if needed > self.memory as f64 && self.status.is_ok() {
            self.status = Err(Error::input(format!(
                "the sparse state grows to {states:.2e} amplitudes, which need {} of memory, but {} is available",
                describe(needed),
                describe(self.memory as f64)
            )));
        }
    }

    /// Pays what a qubit is owed, for a gate on it and on `partners`.
    fn pay(&mut self, qubit: Qubit, partners: &[Qubit]) {
        if self.pay_cheaply(qubit) || self.status.is_err() {
            return;
        }
        self.apply_moves();
        // Qubits that were spread out for earlier gates are gathered up first, or the spread of
        // each would multiply that of the next.
        let finished: Vec<_> = self
            .spread
            .extract_if(.., |other| *other != qubit && !partners.contains(other))
            .collect();
        for other in finished {
            let owed = self.owed[other.index()].unwrap_or_else(Matrix::identity);
            let (basis, dropped) = self
                .states
                .mix(other, self.tolerance, |pairs| pairs.sparsest_basis(owed));
            self.owed[other.index()] = Some(owed * basis.adjoint());
            self.discard(dropped);
            self.spend(MIX_NANOSECONDS);
        }
        self.mix_owed(qubit);
        if !self.spread.contains(&qubit) {
            self.spread.push(qubit);
        }
    }

    fn mix_owed(&mut self, qubit: Qubit) {
        self.check_room(2.0 * self.states.len() as f64);
        if let Some(owed) = self.owed[qubit.index()]
            .take()
            .filter(|_| self.status.is_ok())
        {
            let (_, dropped) = self.states.mix(qubit, self.tolerance, |_| owed);
            self.discard(dropped);
            self.spend(MIX_NANOSECONDS);
        }
    }

    fn settle(&mut self) {
        let spreading: Vec<_> = (0..self.qubits as u32)
            .map(Qubit)
            .filter(|&qubit| !self.pay_cheaply(qubit))
            .collect();
        self.apply_moves();
        // A wide turn of a qubit that is the same in every state is sure to double them, so a state
        // that cannot fit is often seen before it is built.
        let varying = self.states.varying();
        let is_wide = |gate: Matrix<2>| gate.as_permutation(0.1).is_none();
        let doubles = |qubit: &&Qubit| {
            !super::is_set(&varying, **qubit) && self.owed[qubit.index()].is_some_and(is_wide)
        };
        let doublings = spreading.iter().filter(doubles).count().min(900);
        self.check_room(self.states.len() as f64 * (doublings as f64).exp2());
        spreading.into_iter().for_each(|qubit| self.mix_owed(qubit));
        self.spread.clear();
    }

    /// Applies one of two gates to the target, by the value of the control. The first stays owed, and
    /// the step from it to the second is a move if the target's basis allows.
    fn multiplex(&mut self, control: Qubit, target: Qubit, [at_zero, at_one]: [Matrix<2>; 2]) {
        self.pay(control, &[target]);
        self.pay_cheaply(target);
        while self.status.is_ok() {
            let owed = self.owed[target.index()].unwrap_or_else(Matrix::identity);
            let Some(([first, second], flips)) =
                self.as_moves(&((at_zero * owed).adjoint() * at_one * owed))
            else {
                self.pay(target, &[control]);
                continue;
            };
            self.owed[target.index()] = Some(at_zero * owed);
            self.add_move(Move::Phase(control, control, first));
            self.add_move(Move::Phase(control, target, second - first));
            if flips {
                self.add_move(Move::Toffoli(control, control, target));
            }
            return;
        }
    }

    /// For a gate that is the same from either side, the qubit that is cheaper to pay controls.
    fn multiplex_either_way(&mut self, a: Qubit, b: Qubit, gates: [Matrix<2>; 2]) {
        if self.pay_cheaply(b) {
            self.multiplex(b, a, gates)
        } else {
            self.multiplex(a, b, gates)
        }
    }
}

impl Sink for Sparse {
    fn push(&mut self, op: Op) {
        match op {
            Op::Rz(qubit, angle) if self.owed[qubit.index()].is_none() => {
                self.global_phase += Turns::of(-angle / 2.0);
                self.add_move(Move::Phase(qubit, qubit, Turns::of(angle)));
            }
            Op::Cx(control, target) if self.pay_cheaply(control) && self.pay_cheaply(target) => {
                self.add_move(Move::Toffoli(control, control, target));
            }
            Op::Cx(control, target) => {
                self.multiplex(control, target, [Matrix::identity(), Matrix::gate(Gate::X)])
            }
            Op::Cz(a, b) => {
                self.multiplex_either_way(a, b, [Matrix::identity(), Matrix::gate(Gate::Z)])
            }
            Op::Rzz(a, b, angle) => {
                self.multiplex_either_way(a, b, [Matrix::rz(angle), Matrix::rz(-angle)])
            }
            Op::Ccx([a, b, target]) | Op::And([a, b, target]) | Op::Unand([a, b, target]) => {
                op.for_each_qubit(|qubit| self.pay(qubit, &[a, b, target]));
                self.add_move(Move::Toffoli(a, b, target));
            }
            Op::GlobalPhase(angle) => self.global_phase += Turns::of(angle),
            _ => {
                if let Some((qubit, gate)) = Matrix::of(op) {
                    let owed = &mut self.owed[qubit.index()];
                    *owed = Some(owed.map_or(gate, |owed| gate * owed));
                }
            }
        }
    }

    fn status(&mut self) -> Result<()> {
        self.status.clone()
    }

    fn finish(&mut self) -> Result<()> {
        self.settle();
        self.status()
    }
}

impl Engine for Sparse {
    fn load(&mut self, states: &mut dyn Iterator<Item = (Vec<u64>, Complex64)>) {
        self.states.retain(|_, _| false);
        states.for_each(|(bits, amplitude)| self.states.push(&bits, amplitude));
    }

    fn weights(&mut self, qubit: Qubit) -> [f64; 2] {
        self.pay(qubit, &[]);
        self.apply_moves();
        let mut weights = [0.0; 2];
        self.states.iter().for_each(|(bits, amplitude)| {
            weights[usize::from(super::is_set(bits, qubit))] += amplitude.norm_sqr()
        });
        weights
    }

    fn collapse(&mut self, qubit: Qubit, outcome: bool, scale: f64) {
        self.spread.retain(|&other| other != qubit);
        self.states.retain(|bits, amplitude| {
            *amplitude *= scale;
            super::is_set(bits, qubit) == outcome
        });
    }

    fn for_each(&mut self, visit: &mut dyn FnMut(&Bits, Complex64)) -> Result<()> {
        self.finish()?;
        let mut sorted: Vec<_> = self.states.iter().collect();
        sorted.sort_unstable_by(|a, b| a.0.iter().rev().cmp(b.0.iter().rev()));
        let phase = self.global_phase.phasor();
        sorted
            .into_iter()
            .for_each(|(bits, amplitude)| visit(bits, phase * amplitude));
        Ok(())
    }

    fn discarded(&self) -> f64 {
        self.discarded
    }

    fn discarded_at_right_angles(&self) -> f64 {
        self.discarded_weight.sqrt()
    }
}
