//! What the circuits of a solve cost, summed from those that ran.
//!
//! In Clifford+T the T gates are counted. In any other target they follow `count`: the circuit's own,
//! and each rotation at the mean cost of a sample of angles at that circuit's epsilon.

use super::counts::BilledCounts;
use crate::circuit::device::{Device, GatesByWidth, Nisq};
use crate::circuit::gates::Tally;
use crate::circuit::physical::{
    Compared, Comparison, Design, ErrorRatePoint, LogicalCounts, Physical, Program, Runs,
    StreamCounts,
};
use crate::circuit::synthesis::{Synthesis, Synthesiser};
use crate::qhd::estimate::{DEFAULT_SAMPLES, RotationCost};
use crate::support::error::Result;
use serde::{Deserialize, Serialize};

/// Sampling one epsilon takes a tenth of a second, so only this many are sampled, and the largest circuit's.
const MOST_SAMPLED_EPSILONS: usize = 3;

/// What a solve's circuits cost, summed over every shot that was taken.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    /// Each counts once, whatever its shots.
    pub circuits: u64,
    /// The shots of all the circuits.
    pub shots: u64,
    /// Trotter steps.
    pub steps: u64,
    /// Two-qubit gates, in the target's gate set. The lookup's Toffolis come on top in `cx-rz`.
    pub two_qubit: u64,
    /// One-qubit gates, in the target's gate set.
    pub single_qubit: u64,
    /// T gates in Clifford+T.
    pub t: u64,
    /// The Toffolis that cost magic states.
    pub and: u64,
    /// Evaluations of F, at points that the loop held or that a shot gave.
    pub classical_evaluations: u64,
    /// Evaluations of F on the blocks' grids, to find the circuits' angles. The loop never sees them.
    pub compiler_evaluations: u64,
    /// How many times the loop waited for results.
    pub batches: u64,
    /// The shots whose one-hot registers were not valid.
    pub discarded_shots: u64,
    /// The jobs that a service would run. On a device, or through a function, the circuits of a batch are one job.
    #[serde(default)]
    pub jobs: u64,
    /// The blocks that were sampled. On a device, one circuit holds several side by side.
    #[serde(default)]
    pub blocks: u64,
    /// The shots of those blocks. A control's shots compare with these.
    #[serde(default)]
    pub block_shots: u64,
    /// What the jobs cost at the device's prices, if it gives any.
    #[serde(default)]
    pub money: Option<f64>,
}

/// The most that any one circuit needed.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Largest {
    /// Qubits, with any ancillas.
    pub qubits: u64,
    /// Two-qubit gates, in the target's gate set.
    pub two_qubit: u64,
    /// T gates in Clifford+T.
    pub t: u64,
    /// Trotter steps.
    pub steps: u64,
    /// One-qubit gates, in the target's gate set.
    pub single_qubit: u64,
    /// The depth, in the target's gate set.
    pub depth: u64,
    /// The error made by dropping terms, over the standard deviation of the block's F.
    pub dropped: f64,
}

impl Cost {
    fn gates(&self) -> GatesByWidth {
        GatesByWidth {
            single_qubit: self.single_qubit.into(),
            two_qubit: self.two_qubit.into(),
            toffoli: 0,
        }
    }
}

impl Largest {
    fn gates(&self, toffolis: u64) -> GatesByWidth {
        GatesByWidth {
            single_qubit: self.single_qubit.into(),
            two_qubit: self.two_qubit.into(),
            toffoli: toffolis.into(),
        }
    }
}

/// Circuits whose rotations have yet to be priced, and are as many at the same epsilon.
#[derive(Clone, Serialize, Deserialize)]
struct Unpriced {
    rotations: u64,
    epsilon: f64,
    shots: u64,
    /// The most T gates of their own.
    most_t: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Bill {
    /// Neither this nor `largest` has the T gates of the rotations that are unpriced.
    cost: Cost,
    largest: Largest,
    unpriced: Vec<Unpriced>,
    /// The logical counts summed over the shots, and then the most in one circuit.
    logical: [LogicalCounts; 2],
    most_results: u64,
    depth: u64,
    most_toffolis: u64,
    /// The circuits that shared a job with an earlier one, the blocks that shared a circuit, and those blocks' shots.
    #[serde(default)]
    circuits_that_shared: u64,
    #[serde(default)]
    blocks_that_shared: u64,
    #[serde(default)]
    shots_that_shared: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    on_the_device: Option<DeviceTotals>,
    /// The streams' counts in the same way as `logical`, unless a circuit has been billed without them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    streams: Option<[StreamCounts; 2]>,
}

/// What the shots have taken on a device, each by its own gates and edges.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct DeviceTotals {
    seconds: f64,
    least_log_fidelity: f64,
}

/// Some circuits that were sent together, on their way into the bill.
pub(super) struct Job<'a> {
    bill: &'a mut Bill,
    device: Option<&'a Device>,
    /// Whether they are one job, and not one each.
    is_shared: bool,
    circuits: u64,
    price_of_the_shots: f64,
}

impl Job<'_> {
    pub(super) fn add(&mut self, circuit: &BilledCounts, shots: u64, discarded: u64) {
        self.bill.add_circuit(circuit, shots, discarded);
        self.bill.blocks_that_shared += circuit.blocks - 1;
        self.bill.shots_that_shared += shots * (circuit.blocks - 1);
        self.bill.circuits_that_shared += u64::from(self.is_shared && self.circuits > 0);
        self.circuits += 1;
        if let Some(shot) = circuit.shot {
            let totals = self.bill.on_the_device.get_or_insert_default();
            totals.seconds += shots as f64 * shot.seconds;
            totals.least_log_fidelity = totals.least_log_fidelity.min(shot.log_fidelity);
            let Tally {
                single_qubit,
                two_qubit,
                toffoli,
                ..
            } = circuit.native;
            let prices = self.device.and_then(|own| own.prices).unwrap_or_default();
            self.price_of_the_shots += shots as f64
                * prices.of_a_shot(
                    GatesByWidth {
                        single_qubit,
                        two_qubit,
                        toffoli,
                    },
                    shot.seconds,
                );
        }
    }

    pub(super) fn close(self) {
        if let Some(prices) = self.device.and_then(|own| own.prices) {
            *self.bill.cost.money.get_or_insert_default() +=
                prices.of_a_job(self.price_of_the_shots);
        }
    }
}

pub(crate) struct Priced {
    pub(crate) cost: Cost,
    pub(crate) largest: Largest,
    pub(crate) machine: Option<SolveMachine>,
    on_the_device: Option<DeviceTotals>,
}

/// One machine that runs every shot in turn.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct SolveMachine {
    /// The physical qubits with error correction, sized for the largest circuit.
    pub(crate) qubits: u128,
    pub(crate) code_distance: u32,
    /// The time of all the shots.
    pub(crate) seconds: f64,
    pub(crate) largest_circuit: Physical,
    /// The time of all the shots without error correction.
    pub(crate) nisq_seconds: f64,
    pub(crate) largest_circuit_nisq: Nisq,
    pub(crate) hardware: Device,
    #[serde(flatten)]
    pub(crate) design: Design,
    pub(crate) architectures: Vec<Compared>,
    pub(crate) by_error_rate: Vec<ErrorRatePoint>,
}

/// What the shots take on a machine with no error correction.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct NoisyMachine {
    /// The time of the gates and readouts, with no cooling, calibration or queue. Only on a device do gates run side by side.
    pub(crate) machine_hours: f64,
    /// The chance that a shot of the largest circuit meets no error.
    pub(crate) least_fidelity: f64,
    pub(crate) profile: Device,
}

impl Priced {
    pub(crate) fn without_circuits(cost: Cost) -> Self {
        Self {
            cost,
            largest: Largest::default(),
            machine: None,
            on_the_device: None,
        }
    }

    /// `is_the_device` says whether the profile is that of the device which the circuits were routed onto.
    pub(crate) fn on_noisy(&self, profile: Device, is_the_device: bool) -> NoisyMachine {
        if let Some(totals) = self.on_the_device.filter(|_| is_the_device) {
            return NoisyMachine {
                machine_hours: totals.seconds / 3600.0,
                least_fidelity: totals.least_log_fidelity.exp(),
                profile,
            };
        }
        let Self { cost, largest, .. } = self;
        let gates = largest.gates(0);
        NoisyMachine {
            machine_hours: profile.serial_seconds(cost.gates(), cost.shots) / 3600.0,
            least_fidelity: profile
                .noise()
                .log_fidelity(gates, largest.qubits.into())
                .exp(),
            profile,
        }
    }
}

impl Bill {
    pub(crate) fn circuits(&self) -> u64 {
        self.cost.circuits
    }

    /// The shots of each block, summed.
    pub(crate) fn shots(&self) -> u64 {
        self.cost.shots + self.shots_that_shared
    }

    pub(super) fn job<'a>(&'a mut self, device: Option<&'a Device>, is_one_job: bool) -> Job<'a> {
        Job {
            bill: self,
            device,
            is_shared: is_one_job || device.is_some(),
            circuits: 0,
            price_of_the_shots: 0.0,
        }
    }

    pub(crate) fn add_batch(&mut self) {
        self.cost.batches += 1;
    }

    /// The control's draws take no gates.
    pub(super) fn add_uniform_shots(&mut self, shots: u64, qubits: usize) {
        self.cost.circuits += 1;
        self.cost.shots += shots;
        self.largest.qubits = self.largest.qubits.max(qubits as u64);
    }

    fn add_circuit(&mut self, circuit: &BilledCounts, shots: u64, discarded: u64) {
        let (native, logical) = (circuit.native, circuit.logical);
        let is_synthesised = circuit.lowering.target.is_synthesised();
        let own_t = if is_synthesised {
            native.t as u64
        } else {
            logical.t as u64 + circuit.snapped.t
        };
        let rotations = logical.rotations as u64 - circuit.snapped.rotations;
        let results = circuit.measured as u64;
        let own = LogicalCounts::new(
            circuit.qubits as u128,
            logical,
            circuit.rotation_depth,
            results.into(),
        );
        let earlier = self.streams.or((self.depth == 0).then(Default::default));
        self.streams = earlier.zip(circuit.stream).map(|([all, most], own)| {
            [
                all.zip(own, |all, own| all + u128::from(shots) * own),
                most.zip(own, u128::max),
            ]
        });
        self.add_uniform_shots(shots, circuit.qubits);
        self.cost.steps += shots * circuit.steps;
        self.cost.two_qubit += shots * native.two_qubit as u64;
        self.cost.single_qubit += shots * native.single_qubit as u64;
        self.largest.dropped = self.largest.dropped.max(circuit.dropped);
        self.cost.t += shots * own_t;
        self.cost.and += shots * logical.costly_toffolis() as u64;
        self.cost.compiler_evaluations += circuit.points;
        self.cost.discarded_shots += discarded;
        self.depth += shots * circuit.depth as u64;
        let [all, most] = self.logical;
        self.logical = [
            all.zip(own, |all, own| all + u128::from(shots) * own),
            most.zip(own, u128::max),
        ];
        for (most, own) in [
            (&mut self.largest.two_qubit, native.two_qubit as u64),
            (&mut self.largest.single_qubit, native.single_qubit as u64),
            (&mut self.largest.t, own_t),
            (&mut self.largest.steps, circuit.steps),
            (&mut self.largest.depth, circuit.depth as u64),
            (&mut self.most_results, results),
            (&mut self.most_toffolis, native.toffoli as u64),
        ] {
            *most = own.max(*most);
        }
        if !is_synthesised && rotations > 0 {
            self.add_unpriced(Unpriced {
                rotations,
                epsilon: circuit.lowering.epsilon,
                shots,
                most_t: own_t,
            });
        }
    }

    fn add_unpriced(&mut self, new: Unpriced) {
        match self
            .unpriced
            .iter_mut()
            .find(|old| (old.rotations, old.epsilon) == (new.rotations, new.epsilon))
        {
            Some(old) => {
                old.shots += new.shots;
                old.most_t = old.most_t.max(new.most_t);
            }
            None => self.unpriced.push(new),
        }
    }

    /// The sampled cost of a rotation at the epsilons that matter most.
    fn sampled_costs(&self, synthesiser: Synthesiser) -> Result<Vec<(f64, RotationCost)>> {
        let mut by_weight: Vec<&Unpriced> = self.unpriced.iter().collect();
        by_weight.sort_by_key(|group| std::cmp::Reverse(group.shots * group.rotations));
        by_weight.truncate(MOST_SAMPLED_EPSILONS);
        by_weight.extend(self.unpriced.iter().max_by_key(|group| group.rotations));
        let mut epsilons: Vec<f64> = by_weight.into_iter().map(|group| group.epsilon).collect();
        epsilons.sort_by(f64::total_cmp);
        epsilons.dedup();
        epsilons
            .into_iter()
            .map(|epsilon| {
                Ok((
                    epsilon,
                    RotationCost::sample(epsilon, DEFAULT_SAMPLES, synthesiser)?,
                ))
            })
            .collect()
    }

    /// The bill with every rotation priced, and with a machine if there is a device.
    pub(crate) fn priced(
        &self,
        classical_evaluations: u64,
        synthesiser: Synthesiser,
        hardware: Option<(&Device, Design)>,
    ) -> Result<Priced> {
        let mut priced = Priced {
            cost: Cost {
                classical_evaluations,
                jobs: if self.depth > 0 {
                    self.cost.circuits.saturating_sub(self.circuits_that_shared)
                } else {
                    0
                },
                block_shots: self.shots(),
                blocks: self.cost.circuits + self.blocks_that_shared,
                ..self.cost
            },
            largest: self.largest,
            machine: None,
            on_the_device: self.on_the_device,
        };
        let sampled = self.sampled_costs(synthesiser)?;
        for group in &self.unpriced {
            let bits_from = |epsilon: f64| (epsilon / group.epsilon).log2();
            let nearest = sampled
                .iter()
                .min_by(|a, b| bits_from(a.0).abs().total_cmp(&bits_from(b.0).abs()));
            let each = nearest.map_or(0.0, |(epsilon, cost)| {
                cost.t + synthesiser.synthesis.t_gates_a_bit() * bits_from(*epsilon)
            });
            let synthesised = (each * group.rotations as f64).round() as u64;
            priced.cost.t += group.shots * synthesised;
            priced.largest.t = priced.largest.t.max(group.most_t + synthesised);
        }
        if let Some((hardware, design)) = hardware.filter(|_| self.depth > 0) {
            priced.machine =
                Some(self.machine(&priced, synthesiser.synthesis, hardware, design)?);
        }
        Ok(priced)
    }

    /// The largest circuit sets the machine. Every shot then takes its share of that circuit's time:
    /// by its cycles with error correction, and by its depth without.
    fn machine(
        &self,
        priced: &Priced,
        synthesis: Synthesis,
        hardware: &Device,
        design: Design,
    ) -> Result<SolveMachine> {
        let Priced { cost, largest, .. } = priced;
        let synthesised = u128::from(cost.t).saturating_sub(self.logical[0].t_without_rotations());
        let t_per_rotation = synthesised as f64 / self.logical[0].rotation_count.max(1) as f64;
        let [all, most] = [0, 1].map(|which| {
            Program::new(self.logical[which], t_per_rotation, 0)
                .written_by(synthesis)
                .with_stream(self.streams.map(|own| own[which]))
        });
        let runs = Runs { largest: most, all };
        let corrected = runs.on(design, hardware)?;
        let comparison = Comparison {
            design,
            device: hardware,
            runs_on: &|_| runs,
        };
        let gates = largest.gates(self.most_toffolis);
        let bare = Nisq::estimate(
            gates,
            Some(largest.depth.into()),
            self.most_results.into(),
            hardware,
        );
        Ok(SolveMachine {
            qubits: corrected.chosen.qubits,
            code_distance: corrected.chosen.code_distance,
            seconds: corrected.chosen.seconds,
            largest_circuit: corrected.largest_run,
            architectures: comparison.rows(),
            by_error_rate: comparison.by_error_rate(),
            nisq_seconds: match hardware.parallel_gates {
                true => bare.seconds * self.depth as f64 / largest.depth as f64,
                false => hardware.serial_seconds(cost.gates(), cost.shots),
            },
            largest_circuit_nisq: bare,
            hardware: hardware.clone(),
            design,
        })
    }
}
