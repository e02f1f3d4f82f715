//! What the physical model takes of a circuit.

use super::StreamCounts;
use super::storage::Paging;
use crate::circuit::gates::{AND, TOFFOLI, Tally};
use crate::circuit::synthesis::Synthesis;
use crate::support::error::{Error, Result};
use serde::{Deserialize, Serialize};

/// The cycles of a Toffoli (Beverland et al., arXiv:2211.07629, equation D3).
const TOFFOLI_CYCLES: u128 = 3;

/// With a spare tile any Toffoli is an AND, a CNOT and a measurement, so it takes the T states of an AND.
const TOFFOLI_T_STATES: u128 = AND.price.t;

/// The cycles that bring a qubit out of storage, and that put one in (Chamberland and Campbell, arXiv:2109.02746).
const READ_CYCLES: u128 = 1;
const WRITE_CYCLES: u128 = 2;

/// A circuit's counts, in the form that Microsoft's estimators take.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct LogicalCounts {
    pub(crate) num_qubits: u128,
    /// The T gates outside rotations and Toffolis.
    pub(super) t_count: u128,
    pub(crate) rotation_count: u128,
    pub(super) rotation_depth: u128,
    pub(super) ccz_count: u128,
    /// The Toffolis that are ANDs.
    pub(super) ccix_count: u128,
    pub(super) measurement_count: u128,
    /// The qubits that are out of storage at one time, with yoked storage.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    num_compute_qubits: Option<u128>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    read_from_memory_count: Option<u128>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    write_to_memory_count: Option<u128>,
}

impl LogicalCounts {
    /// The counts of these gates before any lowering, and of so many final measurements.
    pub(crate) fn new(qubits: u128, gates: Tally, rotation_depth: u128, results: u128) -> Self {
        Self {
            num_qubits: qubits,
            t_count: gates.lone_t(),
            rotation_count: gates.rotations,
            rotation_depth,
            ccz_count: gates.general_toffolis(),
            ccix_count: gates.ands,
            measurement_count: gates.uncomputations + results,
            ..Self::default()
        }
    }

    /// With its idle qubits in storage, if enough of them are idle.
    pub(crate) fn paged(self, paging: Option<Paging>) -> Self {
        let stored = paging.map_or(0, |paging| paging.stored);
        Self {
            rotation_depth: paging
                .map_or(0, |paging| paging.rotation_depth)
                .max(self.rotation_depth),
            num_compute_qubits: Some(self.num_qubits - stored),
            read_from_memory_count: Some(paging.map_or(0, |paging| paging.swaps)),
            write_to_memory_count: Some(paging.map_or(0, |paging| paging.swaps)),
            ..self
        }
    }

    /// Combines two circuits count by count. Neither uses storage.
    pub(crate) fn zip(self, other: Self, combine: impl Fn(u128, u128) -> u128) -> Self {
        Self {
            num_qubits: combine(self.num_qubits, other.num_qubits),
            t_count: combine(self.t_count, other.t_count),
            rotation_count: combine(self.rotation_count, other.rotation_count),
            rotation_depth: combine(self.rotation_depth, other.rotation_depth),
            ccz_count: combine(self.ccz_count, other.ccz_count),
            ccix_count: combine(self.ccix_count, other.ccix_count),
            measurement_count: combine(self.measurement_count, other.measurement_count),
            ..Self::default()
        }
    }

    pub(crate) fn toffolis(self) -> u128 {
        self.ccz_count + self.ccix_count
    }

    /// Those of its T gates and ANDs, and of its other Toffolis as they are written.
    pub(crate) fn t_without_rotations(self) -> u128 {
        self.t_count + AND.price.t * self.ccix_count + TOFFOLI.price.t * self.ccz_count
    }

    pub(super) fn swaps(self) -> u128 {
        self.read_from_memory_count.unwrap_or(0)
    }

    pub(super) fn stored_qubits(self) -> u128 {
        self.num_qubits - self.num_compute_qubits.unwrap_or(self.num_qubits)
    }
}

/// A circuit, with what each of its rotations takes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Program {
    pub(crate) counts: LogicalCounts,
    /// The T gates of one rotation: their mean, with the corrections of fallbacks that fail, and that mean rounded up.
    pub(super) mean_t_per_rotation: f64,
    pub(super) t_per_rotation: u128,
    toffoli_depth: u128,
    /// The rotations that take a fallback's ancilla.
    pub(super) fallbacks: u128,
    /// A solve has none if it was begun by an earlier release, or predicted its first runs with no physical estimate.
    pub(super) stream: Option<StreamCounts>,
}

impl Program {
    pub(crate) fn new(counts: LogicalCounts, t_per_rotation: f64, toffoli_depth: u128) -> Self {
        Self {
            counts,
            mean_t_per_rotation: t_per_rotation,
            t_per_rotation: t_per_rotation.ceil() as u128,
            toffoli_depth,
            fallbacks: 0,
            stream: None,
        }
    }

    /// The program as this protocol writes it. All fallbacks share one ancilla, so each is a layer of its own, and ends
    /// in a measurement. The ancilla must be among the qubits already.
    pub(crate) fn written_by(mut self, synthesis: Synthesis) -> Self {
        if synthesis.falls_back() {
            self.fallbacks = self.counts.rotation_count;
            self.counts.rotation_depth = self.fallbacks;
            self.counts.measurement_count += self.fallbacks;
        }
        self
    }

    pub(crate) fn with_stream(self, stream: Option<StreamCounts>) -> Self {
        Self { stream, ..self }
    }

    pub(super) fn stream(self) -> Result<StreamCounts> {
        self.stream.ok_or_else(|| {
            Error::input(
                "this architecture charges for Cliffords, and the call that began this solve did not record them",
            )
        })
    }

    pub(super) fn reaction_depth(self) -> Option<u128> {
        Some(self.stream?.reactions.length(self.t_per_rotation))
    }

    /// The circuit's own Cliffords, but for its Paulis.
    pub(super) fn cliffords(self) -> u128 {
        self.stream
            .map_or(0, |own| own.one_qubit_cliffords + own.two_qubit_cliffords)
    }

    /// The ANDs that are undone by a measurement.
    pub(super) fn uncomputations(self) -> u128 {
        let written = self.stream.map_or(0, |own| own.measurements);
        (self.counts.measurement_count - self.fallbacks).saturating_sub(written)
    }

    pub(super) fn swap_cycles(self) -> u128 {
        READ_CYCLES * self.counts.swaps()
            + WRITE_CYCLES * self.counts.write_to_memory_count.unwrap_or(0)
    }

    /// Each rotation is injected in turn, and those of a layer are then synthesised side by side (equation D3).
    pub(crate) fn cycles(self) -> u128 {
        let counts = self.counts;
        counts.measurement_count
            + counts.t_count
            + counts.rotation_count
            + self.t_per_rotation * counts.rotation_depth
            + TOFFOLI_CYCLES * counts.toffolis()
            + self.swap_cycles()
    }

    /// With unlimited routing and factories, its longest chain of rotations or of Toffolis still takes these.
    pub(super) fn least_cycles(self) -> u128 {
        (self.t_per_rotation * self.counts.rotation_depth).max(TOFFOLI_CYCLES * self.toffoli_depth)
    }

    /// The T states and the CCZ states (equation D4).
    pub(super) fn states(self, takes_ccz: bool) -> [u128; 2] {
        let t = self.counts.t_count + self.t_per_rotation * self.counts.rotation_count;
        match takes_ccz {
            true => [t, self.counts.toffolis()],
            false => [t + TOFFOLI_T_STATES * self.counts.toffolis(), 0],
        }
    }
}
