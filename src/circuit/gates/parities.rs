//! A diagonal unitary as rotations about parities of its qubits. They commute, so a router may take them in any order.

use super::Qubit;

/// `exp(-i angle Z...Z / 2)`, with a Z on each qubit of the mask.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ParityRotation {
    pub(crate) mask: u64,
    pub(crate) angle: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Parities {
    /// The qubit of each bit of a mask. Those that most rotations have come first.
    pub(crate) qubits: Vec<Qubit>,
    /// Where each register ends among those qubits. The rotations tend to be products of one choice in each register.
    pub(crate) register_ends: Vec<usize>,
    /// No two have the same mask, and no mask is 0.
    pub(crate) rotations: Vec<ParityRotation>,
}

impl Parities {
    pub(crate) const MOST_QUBITS: usize = u64::BITS as usize;

    /// The same unitary as factors that share no qubit, and that have no idle one.
    pub(crate) fn factors(&self) -> Vec<Self> {
        let mut supports: Vec<u64> = Vec::new();
        for rotation in &self.rotations {
            let joined = supports
                .iter()
                .filter(|&&own| own & rotation.mask != 0)
                .fold(rotation.mask, |all, own| all | own);
            supports.retain(|own| own & joined == 0);
            supports.push(joined);
        }
        supports.sort_unstable();
        supports
            .into_iter()
            .map(|support| self.within(support))
            .collect()
    }

    fn within(&self, support: u64) -> Self {
        let bits: Vec<usize> = (0..self.qubits.len())
            .filter(|bit| support >> bit & 1 == 1)
            .collect();
        let renumbered = |rotation: &ParityRotation| ParityRotation {
            mask: bits
                .iter()
                .rev()
                .fold(0, |mask, bit| mask << 1 | rotation.mask >> bit & 1),
            ..*rotation
        };
        Self {
            qubits: bits.iter().map(|&bit| self.qubits[bit]).collect(),
            register_ends: self
                .register_ends
                .iter()
                .map(|&end| bits.partition_point(|&bit| bit < end))
                .collect(),
            rotations: self
                .rotations
                .iter()
                .filter(|own| own.mask & support != 0)
                .map(renumbered)
                .collect(),
        }
    }
}

/// A mask's place in the reflected Gray code.
pub(crate) fn gray_rank(mask: u64) -> u64 {
    (0..u64::BITS.ilog2()).fold(mask, |rank, level| rank ^ rank >> (1 << level))
}
