//! Which qubits a gate with many controls may use besides its own.

use crate::circuit::gates::{Ancillas, Qubit};

/// Ancillas are looked for among so many qubits to each side of a gate's target.
const REACH: u32 = 512;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum QubitState {
    Zero,
    Unknown,
    /// It is never borrowed, so that a final measurement stays final.
    Measured,
}

/// What is known of each qubit at the statement that is being read.
#[derive(Default)]
pub(super) struct QubitStates {
    /// The state of a new qubit. With `None`, nothing is followed and no qubit is lent.
    first: Option<QubitState>,
    states: Vec<QubitState>,
}

/// The qubits that one gate may use.
#[derive(Clone, Copy, Default)]
pub(super) struct SpareQubits<'a> {
    states: &'a [QubitState],
    /// The body of a loop is read once, so a qubit that is 0 in its first round may not be in the next.
    is_in_a_loop: bool,
}

impl QubitStates {
    pub(super) fn new(first: Option<QubitState>) -> Self {
        Self {
            first,
            states: Vec::new(),
        }
    }

    pub(super) fn widen(&mut self, qubits: usize) {
        if let Some(first) = self.first {
            self.states.resize(qubits, first);
        }
    }

    #[inline]
    pub(super) fn set(&mut self, qubit: Qubit, state: QubitState) {
        if let Some(own) = self.states.get_mut(qubit.index()) {
            *own = state;
        }
    }

    #[inline]
    pub(super) fn spare(&self, is_in_a_loop: bool) -> SpareQubits<'_> {
        SpareQubits {
            states: &self.states,
            is_in_a_loop,
        }
    }
}

impl SpareQubits<'_> {
    /// The qubits nearest to the last of these, and not among them. It is `None` if the job lends no qubits.
    pub(super) fn beside(self, qubits: &[Qubit]) -> Option<Ancillas> {
        let centre = qubits.last().filter(|_| !self.states.is_empty())?.0;
        let nearest = (1..=REACH.min(self.states.len() as u32))
            .flat_map(|step| [centre.checked_add(step), centre.checked_sub(step)]);
        let mut ancillas = Ancillas::default();
        for qubit in nearest
            .flatten()
            .map(Qubit)
            .filter(|qubit| !qubits.contains(qubit))
        {
            match self.states.get(qubit.index()) {
                Some(QubitState::Zero) if !self.is_in_a_loop && ancillas.clean.is_none() => {
                    ancillas.clean = Some(qubit)
                }
                Some(QubitState::Zero | QubitState::Unknown)
                    if ancillas.dirty.len() < qubits.len() =>
                {
                    ancillas.dirty.push(qubit)
                }
                _ => {}
            }
        }
        Some(ancillas)
    }
}
