//! Counts one problem by one method.

use super::cost::{CircuitCost, Ratios, Split, Unrouted};
use super::settings::{CountSettings, Routing};
use super::t_count::TCount;
use crate::circuit::device::{Device, ShotCost, ShotMeter};
use crate::circuit::gates::{CircuitTally, Counter, Qubit, Tally};
use crate::circuit::physical::LogicalCounts;
use crate::circuit::route::{Routed, Thoroughness};
use crate::circuit::synthesis::{Added, SMALLEST_EPSILON};
use crate::circuit::target::{Lowering, Target};
use crate::model::input::EncodedProblem;
use crate::qhd::compile::{CircuitOptions, CostBound, QhdCircuit, phase_rounding};
use crate::qhd::evolution::Evolution;
use crate::qhd::trotter::Commutators;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// A longer run is counted from some of its steps, which all have the same structure.
const MOST_GATES_OF_A_WHOLE_RUN: u128 = 300_000_000;
/// Arithmetic's words grow with tau, so its steps differ, and more of them are walked.
const MOST_GATES_OF_AN_ARITHMETIC_RUN: u128 = 10_000_000_000;
const GATES_OF_SAMPLED_STEPS: u128 = 50_000_000;

/// Each of arithmetic's steps is sized afresh, however few gates it has.
const MOST_STEPS_OF_AN_ARITHMETIC_RUN: u64 = 50_000;

/// So many steps follow the growth of the words to about one percent, if they have no more gates than this together.
const SAMPLED_STEPS_OF_ARITHMETIC: u128 = 8;
const GATES_OF_SAMPLED_ARITHMETIC: u128 = 2_000_000_000;

pub(crate) struct CircuitPlan<'a> {
    pub(crate) model: &'a EncodedProblem,
    pub(crate) options: CircuitOptions,
    pub(crate) bound: CostBound,
    /// What shards have found already.
    pub(crate) synthesised: Option<Added>,
}

impl<'a> CircuitPlan<'a> {
    pub(crate) fn new(model: &'a EncodedProblem, options: CircuitOptions) -> Result<Self> {
        Ok(Self {
            model,
            bound: CostBound::new(&model.problem, &model.coupled_sets, &options)?,
            options,
            synthesised: None,
        })
    }

    /// The plan of a circuit that is compiled already, which spares sizing its words again.
    pub(crate) fn of_circuit(model: &'a EncodedProblem, circuit: &QhdCircuit) -> Result<Self> {
        Ok(Self {
            model,
            bound: CostBound::of_circuit(circuit, &model.coupled_sets)?,
            options: circuit.options.clone(),
            synthesised: None,
        })
    }

    /// A run's bound on its Trotter error, if it has one. With terms dropped, the circuit is of another F.
    pub(crate) fn trotter_bound(&self) -> Option<Option<f64>> {
        let Evolution::Run { schedule, order } = self.options.evolution else {
            return None;
        };
        let is_of_f = self.options.drop == 0.0 || !self.options.method.drops_terms();
        // The steps of a geometric schedule are the algorithm itself, and stand for no continuous evolution.
        let commutators = (is_of_f && !schedule.is_geometric())
            .then(|| Commutators::of(self.model, self.options.kinetic));
        Some(commutators.flatten().map(|own| own.bound(schedule, order)))
    }

    /// Refuses a device that is too small for the registers alone, before the circuit is built.
    pub(crate) fn check_room(&self, device: Option<&Device>) -> Result<()> {
        device.map_or(Ok(()), |device| {
            device.check_room(self.options.registers.qubits())
        })
    }

    /// The lowering for writing its circuit. Clifford+T shares the accuracy among the rotations, so it counts them
    /// first.
    pub(crate) fn lowering(&self, circuit: &QhdCircuit, target: Target) -> Result<Lowering> {
        let mut tally = Tally::default();
        if target.is_synthesised() {
            circuit.emit(
                None,
                &mut tally,
                &Progress::new("counting", circuit.work(None)),
            )?;
        }
        Lowering::new(
            target,
            self.bound.epsilon(self.options.accuracy, tally.rotations),
            tally,
        )
    }

    /// How many of a long run's steps stand for them all.
    pub(super) fn sampled_steps(&self, settings: CountSettings) -> Option<u64> {
        let gates = self.bound.counts.total().gates();
        let steps = self.options.evolution.steps();
        let fitting_in = |most: u128| most / (gates / u128::from(steps)).max(1);
        let (is_long, sampled) = match self.bound.arithmetic.parts > 0
            || self.options.is_arithmetic_throughout()
        {
            true => (
                gates > MOST_GATES_OF_AN_ARITHMETIC_RUN || steps > MOST_STEPS_OF_AN_ARITHMETIC_RUN,
                fitting_in(GATES_OF_SAMPLED_STEPS)
                    .max(fitting_in(GATES_OF_SAMPLED_ARITHMETIC).min(SAMPLED_STEPS_OF_ARITHMETIC)),
            ),
            false => (
                gates > MOST_GATES_OF_A_WHOLE_RUN,
                fitting_in(GATES_OF_SAMPLED_STEPS),
            ),
        };
        let sampled = sampled.clamp(1, 64) as u64;
        let synthesises = settings.passes().contains(&Target::FAULT_TOLERANT);
        (is_long && sampled < steps && !synthesises).then_some(sampled)
    }

    /// An upper bound on what one pass walks.
    pub(crate) fn walked(&self, settings: CountSettings) -> Tally {
        let total = self.bound.counts.total();
        let steps = u128::from(self.options.evolution.steps());
        total.zip(total, |count, _| {
            count / steps * self.sampled_steps(settings).map_or(steps, u128::from)
        })
    }

    pub(super) fn circuit(&self, settings: CountSettings) -> Result<Option<QhdCircuit<'a>>> {
        (!settings.bound)
            .then(|| QhdCircuit::new(&self.model.problem, self.options.clone()))
            .transpose()
    }

    /// The work of counting, in the units of the progress bar. The first pass is too quick to matter beside any other.
    pub(super) fn work(&self, circuit: &QhdCircuit, settings: CountSettings) -> f64 {
        circuit.work(self.sampled_steps(settings)) * settings.passes().len().max(1) as f64
    }

    /// Scales the counts from the sampled steps to the whole run.
    pub(crate) fn scaled(&self, mut counts: CircuitTally, sampled: Option<u64>) -> CircuitTally {
        let Some(sampled) = sampled else {
            return counts;
        };
        let walked = self.options.evolution.stages(sampled);
        let whole = self
            .options
            .evolution
            .stages(self.options.evolution.steps());
        let scale = |count: u128, from: u64, to: u64| {
            (count * u128::from(to) + u128::from(from / 2)) / u128::from(from)
        };
        for (part, (from, to)) in counts.parts.iter_mut().zip(walked.into_iter().zip(whole)) {
            let general_toffolis = scale(part.general_toffolis(), from, to);
            *part = part.zip(*part, |count, _| scale(count, from, to));
            // Each count is rounded alone, so their sum is taken again.
            part.toffoli = general_toffolis + part.ands + part.uncomputations;
        }
        let longer = |depth| scale(depth, walked[0], whole[0]);
        CircuitTally {
            depth: longer(counts.depth),
            rotation_depth: longer(counts.rotation_depth),
            toffoli_depth: longer(counts.toffoli_depth),
            ..counts
        }
    }

    /// The circuit as it is, and the strings of one potential stage.
    fn logical(
        &self,
        circuit: Option<&QhdCircuit>,
        settings: CountSettings,
        progress: &Progress,
    ) -> Result<(CircuitTally, u128)> {
        let Some(circuit) = circuit else {
            return Ok((self.bound.counts, self.bound.strings));
        };
        let sampled = self.sampled_steps(settings);
        let mut counter = Counter::new(&circuit.shape());
        let hidden = Progress::hidden();
        let strings = circuit.emit(
            sampled,
            &mut counter,
            if settings.passes().is_empty() {
                progress
            } else {
                &hidden
            },
        )?;
        Ok((self.scaled(counter.counts(), sampled), strings.into()))
    }

    /// The circuit in the target's gates, and what synthesis adds to it, as far as the settings ask for each.
    fn lowered(
        &self,
        circuit: &QhdCircuit,
        total: Tally,
        settings: CountSettings,
        progress: &Progress,
    ) -> Result<(Option<CircuitTally>, Option<Added>)> {
        let sampled = self.sampled_steps(settings);
        let epsilon = self.bound.epsilon(self.options.accuracy, total.rotations);
        let source = circuit.source(sampled, progress);
        let mut native = None;
        if settings.target != Target::LOGICAL {
            let lowering = Lowering::new(settings.target, epsilon, total)?.by(settings.synthesiser);
            let shape = circuit.shape();
            let mut counter = Counter::new(&lowering.shape(&shape));
            lowering.run(&source, &shape, &mut counter)?;
            native = Some(self.scaled(counter.counts(), sampled));
        }
        let mut added = self.synthesised;
        if added.is_none()
            && settings.passes().contains(&Target::FAULT_TOLERANT)
            && !settings.writes_what_it_expects()
        {
            let lowering = Lowering::new(Target::FAULT_TOLERANT, epsilon, total)?;
            added = Some(Added::to(
                &source,
                lowering.epsilon,
                settings.synthesiser.synthesis,
            )?);
        }
        Ok((native, added))
    }

    /// The circuit on a device, in the target's gates, and one shot of it under the noise.
    fn routed(
        &self,
        circuit: &QhdCircuit,
        total: Tally,
        settings: CountSettings,
        Routing { device, noise }: Routing,
    ) -> Result<(CircuitTally, ShotCost)> {
        let sampled = self.sampled_steps(settings);
        let progress = Progress::new("routing", circuit.work(sampled));
        let source = circuit.source(sampled, &progress);
        let routed = Routed::new(&source, &circuit.shape(), Some(device), Thoroughness::FULL)?;
        let epsilon = self.bound.epsilon(self.options.accuracy, total.rotations);
        let lowering = routed
            .lowering(Lowering::new(settings.target, epsilon, total)?.by(settings.synthesiser))?;
        let (counts, meter) = ShotMeter::of_lowered(noise, &routed, &routed.shape, lowering)?;
        let (steps, placement) = (self.options.evolution.steps(), routed.placement()?);
        let measured =
            (0..self.options.registers.qubits() as u32).map(|own| placement.end_of(Qubit(own)));
        let shot = meter.cost(steps as f64 / sampled.unwrap_or(steps) as f64, measured);
        Ok((self.scaled(counts, sampled), shot))
    }

    pub(super) fn instance(
        &self,
        circuit: Option<&QhdCircuit>,
        settings: CountSettings,
        routing: Option<Routing>,
        progress: &Progress,
    ) -> Result<CircuitCost> {
        let sampled = self.sampled_steps(settings);
        let (logical, (paging, stream)) = rayon::join(
            || self.logical(circuit, settings, progress),
            || {
                rayon::join(
                    || self.paging(circuit, settings),
                    || self.stream_if_physical(circuit, settings),
                )
            },
        );
        let (logical, z_strings) = logical?;
        let total = logical.total();
        let epsilon = self.bound.epsilon(self.options.accuracy, total.rotations);
        let (native, mut exact) = circuit.map_or(Ok((None, None)), |own| {
            self.lowered(own, total, settings, progress)
        })?;
        let free = native.unwrap_or(logical);
        let on_the_device = |(circuit, routing)| self.routed(circuit, total, settings, routing);
        let (routed, shot) = circuit.zip(routing).map(on_the_device).transpose()?.unzip();
        let native = routed.unwrap_or(free);
        if settings.writes_what_it_expects() {
            exact = Some(Added::between(&logical, &native));
        }
        let setup = self.bound.gradient_setup;
        let t = TCount::new(&logical, setup, exact, epsilon, settings)?;

        let registers = &self.options.registers;
        let synthesis = settings.synthesiser.synthesis;
        let two_qubit = Split::of(&native, |part| part.two_qubit);
        let ancillas =
            self.bound.ancillas + u128::from(synthesis.falls_back() && total.rotations > 0);
        // A bound knows no depth, so its rotations come one after another. The setup's are one layer.
        let rotation_depth = circuit.map_or(total.rotations, |_| logical.rotation_depth)
            + u128::from(setup.rotations > 0);
        let plain_counts = LogicalCounts::new(
            registers.qubits() as u128 + self.bound.ancillas,
            total + setup,
            rotation_depth,
            self.results(),
        );
        Ok(CircuitCost {
            buses: self.model.buses(),
            variables: registers.count,
            method: self.options.method,
            encoding: registers.encoding,
            resolution: registers.usual_points,
            rho: self.model.rho,
            accuracy: self.options.accuracy,
            kinetic: self.options.kinetic,
            compiled_for: self.options.architecture,
            lanes: self.options.lanes,
            trotter_bound: self.trotter_bound(),
            target: settings.target,
            part: self.options.evolution.name(),
            steps: self.options.evolution.steps(),
            scale: self.options.evolution.scale(),
            counted: match (circuit, sampled) {
                (None, _) => "bound",
                (_, Some(_)) => "extrapolated",
                _ => "circuit",
            },
            qubits: registers.qubits() as u128 + ancillas,
            ancillas,
            slack_qubits: self.model.slack_qubits(),
            gradient_qubits: self.bound.gradient_qubits,
            z_strings,
            tables: self.bound.tables,
            computed_parts: self.bound.arithmetic.parts,
            unsupported_parts: self.bound.arithmetic.unsupported.len(),
            depth: circuit.map(|_| native.depth),
            rotation_depth: circuit.map(|_| logical.rotation_depth),
            toffoli_depth: circuit.map(|_| logical.toffoli_depth),
            two_qubit,
            single_qubit: Split::of(&native, |part| part.single_qubit),
            unrouted: routed.map(|_| Unrouted {
                two_qubit: free.total().two_qubit,
                single_qubit: free.total().single_qubit,
                depth: free.depth,
            }),
            native_toffolis: if settings.target == Target::LOGICAL {
                native.total().toffoli
            } else {
                0
            },
            shot,
            toffoli: Split::of(&logical, |part| part.toffoli),
            and: Split::of(&logical, Tally::costly_toffolis),
            rotations: Split::of(&logical, |part| part.rotations),
            synthesis,
            t: t.split,
            t_worst: t.worst,
            t_written: (settings.target.is_synthesised()).then(|| native.total().t),
            clifford: Split::of(&logical, |part| part.clifford),
            synthesis_clifford: t.synthesis_clifford,
            t_with_setup: t.with_setup[&synthesis],
            t_by_synthesis: t.with_setup,
            phase_rounding: phase_rounding(&self.model.problem, &self.options),
            drop_error: self.model.drop_error(circuit.and_then(QhdCircuit::thinned)),
            epsilon,
            t_per_rotation: t.per_rotation,
            t_counted: match exact {
                Some(_) => "exact",
                None if epsilon < SMALLEST_EPSILON => "extrapolated",
                None => "sampled",
            },
            potential_share: Ratios {
                two_qubit: Some(two_qubit.potential_share()),
                t: Some(t.split.potential_share()),
            },
            saving: Ratios::default(),
            coupled_sets: self.model.coupled_sets.clone(),
            logical_counts: plain_counts,
            plain_counts,
            paging: paging?,
            stream: stream?,
            recompiled: Vec::new(),
            physical: None,
            architectures: Vec::new(),
            nisq: None,
            fidelity: None,
            log10_fidelity: None,
            solve: None,
        })
    }
}
