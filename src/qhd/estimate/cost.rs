//! The cost of one problem by one method, as it is reported.

use crate::circuit::device::Nisq;
use crate::circuit::device::ShotCost;
use crate::circuit::gates::{CircuitTally, Tally};
use crate::circuit::physical::{
    Architecture, Compared, LogicalCounts, Paging, Physical, Program, Storage, StreamCounts,
};
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::Target;
use crate::model::encoding::Encoding;
use crate::model::input::DropError;
use crate::qhd::compile::Method;
use crate::qhd::evolution::Kinetic;
use indexmap::IndexMap;
use serde::Serialize;

/// A count, by the parts of the circuit.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Split {
    /// The count in the stages `exp(-i tau F)`.
    pub potential: u128,
    /// The count in the stages `exp(-i tau K)`.
    pub kinetic: u128,
    /// The count in the preparation of a run's first state.
    pub preparation: u128,
    /// The sum of the potential, the kinetic part and the preparation.
    pub total: u128,
}

impl Split {
    pub(super) fn of(counts: &CircuitTally, count: impl Fn(Tally) -> u128) -> Self {
        Self::of_parts(counts.parts.map(count))
    }

    pub(super) fn of_parts([potential, kinetic, preparation]: [u128; 3]) -> Self {
        Self {
            potential,
            kinetic,
            preparation,
            total: potential + kinetic + preparation,
        }
    }

    pub(super) fn potential_share(self) -> f64 {
        self.potential as f64 / self.total.max(1) as f64
    }
}

/// A figure for each kind of hard gate.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct Ratios {
    pub(crate) two_qubit: Option<f64>,
    pub(crate) t: Option<f64>,
}

/// What one circuit costs.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CircuitCost {
    /// The number of buses, which is 0 for a problem file.
    pub buses: usize,
    /// The variables that are not fixed.
    pub variables: usize,
    /// How the potential is compiled.
    pub method: Method,
    pub(crate) encoding: Encoding,
    /// Grid points for each real variable that has no resolution of its own.
    pub resolution: usize,
    /// The weight of the penalty.
    pub rho: f64,
    /// The error allowed for the whole circuit, apart from Trotter error.
    pub accuracy: f64,
    pub(crate) kinetic: Kinetic,
    /// The architecture by whose prices the tables were planned.
    pub(crate) compiled_for: Architecture,
    /// How many parts of F arithmetic may compute side by side.
    pub(crate) lanes: usize,
    pub(crate) target: Target,
    /// `potential`, `kinetic`, `step` or `run`.
    pub(crate) part: &'static str,
    /// The Trotter steps, which `--trotter-error` may have chosen.
    pub steps: u64,
    /// A run has this key, which is null where it has no bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trotter_bound: Option<Option<f64>>,
    /// What a run divides F by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) scale: Option<f64>,
    /// `circuit`, `extrapolated` from some of a run's steps, or `bound`.
    pub(crate) counted: &'static str,
    /// The qubits, with the ancillas.
    pub qubits: u128,
    /// The ancillas, with the gradient register.
    pub ancillas: u128,
    pub(crate) gradient_qubits: usize,
    /// The qubits of the slack variables of wide inequalities.
    pub slack_qubits: usize,
    /// The Z strings in one potential stage.
    pub z_strings: u128,
    pub(crate) tables: usize,
    /// The parts of F that arithmetic computes, and those that it cannot. The second are among the tables.
    pub(crate) computed_parts: usize,
    pub(crate) unsupported_parts: usize,
    pub(crate) depth: Option<u128>,
    /// The most rotations on any path, unless this is a bound.
    pub rotation_depth: Option<u128>,
    /// The most Toffolis that cost magic states on any path.
    pub toffoli_depth: Option<u128>,
    /// Two-qubit gates, in the target's gate set.
    pub two_qubit: Split,
    /// One-qubit gates, in the target's gate set.
    pub single_qubit: Split,
    /// With a device, the counts of the same circuit where any two qubits can meet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unrouted: Option<Unrouted>,
    /// The Toffolis that come on top of the two-qubit gates.
    #[serde(skip)]
    pub(super) native_toffolis: u128,
    /// One shot on the device.
    #[serde(skip)]
    pub(super) shot: Option<ShotCost>,
    /// Toffoli gates before any lowering, with the uncomputations that cost no T gate.
    pub toffoli: Split,
    /// The Toffolis that cost magic states.
    pub and: Split,
    /// Rotations by other than a multiple of pi/4.
    pub rotations: Split,
    /// How the rotations become T gates.
    pub synthesis: Synthesis,
    /// T gates in Clifford+T. For a mixture or a fallback it is the expected count.
    pub t: Split,
    /// T gates, with the costliest draw and outcome of every rotation.
    pub t_worst: u128,
    /// With `--target clifford-t`, the T gates in the file that this seed gives, whether or not they run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub t_written: Option<u128>,
    pub(crate) clifford: Split,
    pub(crate) synthesis_clifford: u128,
    /// T gates, with the preparation of a gradient register that the circuit expects to find.
    pub t_with_setup: u128,
    /// The T gates with the setup, by each protocol. Those that were not chosen are from a smaller sample.
    pub(crate) t_by_synthesis: IndexMap<Synthesis, u128>,
    /// About how much phase the rounding of constants loses, in radians. It is apart from the accuracy.
    pub phase_rounding: f64,
    #[serde(flatten)]
    pub(crate) drop_error: DropError,
    pub(crate) epsilon: f64,
    pub(crate) t_per_rotation: f64,
    /// `sampled`, `exact`, or `extrapolated` below the smallest epsilon.
    pub(crate) t_counted: &'static str,
    pub(crate) potential_share: Ratios,
    /// The ladder's count over this one, when the ladder was estimated too.
    pub(crate) saving: Ratios,
    /// The sets of 1, 2, ... coupled variables.
    pub(crate) coupled_sets: Vec<u64>,
    pub(crate) logical_counts: LogicalCounts,
    /// The logical counts, without a fallback's ancilla, and without storage.
    #[serde(skip)]
    pub(super) plain_counts: LogicalCounts,
    #[serde(skip)]
    pub(super) paging: Option<Paging>,
    /// The stream's counts under the chosen protocol, for a physical estimate.
    #[serde(skip)]
    pub(super) stream: Option<StreamCounts>,
    /// The programs of the architectures that take another circuit than this one.
    #[serde(skip)]
    pub(super) recompiled: Vec<(Architecture, Program)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) physical: Option<Physical>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) architectures: Vec<Compared>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) nisq: Option<Nisq>,
    /// The chance that a shot meets no error, under `--noise`. Too small a one reads 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fidelity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) log10_fidelity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) solve: Option<WholeSolve>,
}

/// A circuit's counts in the target's gate set, before it is routed. In `cx-rz` its Toffolis come on top.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Unrouted {
    /// Two-qubit gates.
    pub two_qubit: u128,
    /// One-qubit gates.
    pub single_qubit: u128,
    /// The depth, as Qiskit defines it.
    pub depth: u128,
}

/// The cost of all the runs of a solve.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct WholeSolve {
    pub(crate) circuits: u128,
    pub(crate) two_qubit: u128,
    pub(crate) t: u128,
    /// The time of one run after another, with error correction and without.
    pub(crate) seconds: Option<f64>,
    pub(crate) nisq_seconds: Option<f64>,
}

impl CircuitCost {
    /// The error that `--drop` really made: the standard deviation of `F - F'` over that of F.
    pub fn dropped(&self) -> f64 {
        self.drop_error.dropped
    }

    /// For a run, a bound on the norm of the difference between its state and the exact evolution's, if there is one.
    pub fn trotter_bound(&self) -> Option<f64> {
        self.trotter_bound.flatten()
    }

    pub(super) fn is_of_the_same_problem(&self, other: &Self) -> bool {
        (self.buses, self.resolution) == (other.buses, other.resolution)
            && self.has_the_settings_of(other)
    }

    /// Whether the two have the same penalty and accuracy, so that their sizes can be compared.
    pub(crate) fn has_the_settings_of(&self, other: &Self) -> bool {
        (self.rho, self.accuracy) == (other.rho, other.accuracy)
    }

    /// The protocol with the fewest T gates, and those.
    pub(crate) fn least_t(&self) -> (Synthesis, u128) {
        let all = self
            .t_by_synthesis
            .iter()
            .map(|(&synthesis, &t)| (synthesis, t));
        all.min_by_key(|own| own.1)
            .unwrap_or((self.synthesis, self.t_with_setup))
    }

    pub(super) fn program(&self, synthesis: Synthesis, storage: Storage) -> Program {
        let mut counts = self.plain_counts;
        counts.num_qubits += u128::from(synthesis.falls_back() && counts.rotation_count > 0);
        if storage == Storage::Yoked {
            counts = counts.paged(self.paging);
        }
        let synthesised = self.t_by_synthesis[&synthesis] - counts.t_without_rotations();
        let t_per_rotation = synthesised as f64 / counts.rotation_count.max(1) as f64;
        Program::new(
            counts,
            t_per_rotation,
            self.toffoli_depth.unwrap_or(self.and.total),
        )
        .written_by(synthesis)
        .with_stream(self.stream.filter(|_| synthesis == self.synthesis))
    }
}

pub(super) fn compare_with_ladder(instances: &mut [CircuitCost]) {
    for same_problem in instances.chunk_by_mut(CircuitCost::is_of_the_same_problem) {
        let Some(ladder) = same_problem
            .iter()
            .find(|instance| instance.method == Method::PUBLISHED)
            .cloned()
        else {
            continue;
        };
        for instance in same_problem {
            let ratio = |ladder: u128, own: u128| (own > 0).then(|| ladder as f64 / own as f64);
            instance.saving = Ratios {
                two_qubit: ratio(ladder.two_qubit.total, instance.two_qubit.total),
                t: ratio(ladder.t_with_setup, instance.t_with_setup),
            };
        }
    }
}
