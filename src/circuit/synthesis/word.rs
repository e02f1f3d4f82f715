//! A one-qubit Clifford+T word: powers of T, in time order, with an H between each two.

use crate::circuit::gates::{Gate, Op, Qubit};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Word(Box<[u8]>);

impl Word {
    pub(super) fn new(powers: &[u8]) -> Self {
        Self(powers.into())
    }

    pub(crate) fn for_each_op(&self, qubit: Qubit, mut emit: impl FnMut(Op)) {
        for (index, &power) in self.0.iter().enumerate() {
            if index > 0 {
                emit(Op::Gate(Gate::H, qubit));
            }
            Gate::t_power(power)
                .iter()
                .for_each(|&gate| emit(Op::Gate(gate, qubit)));
        }
    }

    pub(super) fn is_diagonal(&self) -> bool {
        self.0.len() == 1
    }

    /// The word between `S^turns` and its inverse.
    pub(super) fn twirled(&self, turns: u8) -> Self {
        let mut powers = self.0.clone();
        let last = powers.len() - 1;
        powers[0] = (powers[0] + 2 * turns) % 8;
        powers[last] = (powers[last] + 8 - 2 * turns) % 8;
        Self(powers)
    }

    pub(super) fn cliffords(&self) -> usize {
        let lengths: [u8; 8] = std::array::from_fn(|power| Gate::t_power(power as u8).len() as u8);
        let gates: usize = self
            .0
            .iter()
            .map(|&power| usize::from(lengths[usize::from(power % 8)]))
            .sum();
        gates + self.0.len() - 1 - self.t_count()
    }

    pub(crate) fn t_count(&self) -> usize {
        self.0.iter().filter(|&&power| power % 2 == 1).count()
    }

    /// How often `letters` has T, H or S.
    pub(super) fn count_of(&self, letter: u8) -> usize {
        match letter {
            b'T' => self.t_count(),
            b'H' => self.0.len() - 1,
            _ => self.letters().bytes().filter(|&own| own == letter).count(),
        }
    }

    /// The same operator, up to phase, over the letters H, S, T, X, Y and Z. These have no inverse
    /// of T, so each Z that `T^7 = Z S T` leaves is moved to the end.
    pub(crate) fn letters(&self) -> String {
        let mut letters = String::with_capacity(3 * self.0.len());
        let mut owed_x = false;
        let mut owed_z = false;
        for (index, &power) in self.0.iter().enumerate() {
            if index > 0 {
                letters.push('H');
                (owed_x, owed_z) = (owed_z, owed_x);
            }
            let power = if owed_x { (8 - power) % 8 } else { power };
            owed_z ^= power >= 4;
            letters.push_str(["", "T", "S", "ST"][usize::from(power % 4)]);
        }
        letters.push_str([["", "Z"], ["X", "Y"]][usize::from(owed_x)][usize::from(owed_z)]);
        letters
    }
}
