//! From a run on every variable to its shots and its bill: predicted, simulated, taken elsewhere, or uniformly random.

use super::bill::Bill;
use super::circuit::{CircuitStyle, SolveCircuit};
use super::counts::{BilledCounts, Counting, OnADevice};
use super::landscape::{Landscape, Position};
use super::sampler::Sampler;
use super::sampling::read;
use super::trajectory::Dynamics;
use crate::circuit::device::Device;
use crate::circuit::gates::Counter;
use crate::circuit::route::{Routed, Thoroughness};
use crate::model::input::EncodedProblem;
use crate::model::problem::{Prediction, Round, Weight, WholeRun};
use crate::qhd::compile::{CircuitOptions, QhdCircuit, Stage};
use crate::qhd::estimate::CircuitPlan;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::random::stream;
use crate::support::remedy::{Remedy, Setting};
use rand::RngExt;

/// A predicted run is counted gate by gate if it has no more gates than this. A longer one is counted from as many evenly spread
/// steps as have this many, or from its middle step.
const MOST_COUNTED_GATES: u128 = 10_000_000;

/// Sizing a step's words takes as long as counting about so many gates.
const GATES_OF_SIZING_A_STEP: u128 = 50_000;

/// A circuit that a sampler runs is held in memory.
const MOST_HELD_GATES: u128 = 50_000_000;

/// Where the shots of a run come from.
#[derive(Clone, Copy)]
pub(crate) enum ShotSource<'a> {
    Trajectories,
    Circuits {
        sampler: &'a dyn Sampler,
        /// The most qubits that a circuit's registers may have together.
        most_bits: usize,
    },
    Uniform,
}

pub(crate) struct WholeSampling<'a> {
    pub(crate) source: ShotSource<'a>,
    pub(crate) style: CircuitStyle,
    pub(crate) device: Option<&'a Device>,
    pub(crate) shots: u64,
    pub(crate) seed: u64,
    /// Whether the rounds are saved, so that their predictions are worth many trajectories.
    pub(crate) keeps_predictions: bool,
    /// Whether the runs will be priced on error-corrected machines, which takes a second pass over their gates.
    pub(crate) is_physical: bool,
    /// Loads a round's problem, just as the commands that take a saved round do.
    pub(crate) model_of: &'a dyn Fn(Round) -> Result<EncodedProblem>,
}

/// A run that has been compiled as far as its source of shots needs.
pub(crate) enum Prepared {
    Counted {
        counts: Box<BilledCounts>,
        is_extrapolated: bool,
    },
    Held(Box<SolveCircuit>),
    NoCircuit,
    /// It compiles, but its sampler cannot take it.
    TooLarge(Error),
}

impl Prepared {
    pub(crate) fn counts(&self) -> Option<&BilledCounts> {
        match self {
            Self::Counted { counts, .. } => Some(counts),
            Self::Held(circuit) => Some(&circuit.counts),
            Self::NoCircuit | Self::TooLarge(_) => None,
        }
    }
}

/// The shots of one run.
pub(crate) struct Shots {
    /// The points that were measured, each with its rows' values. This is all that the loop may use.
    pub(crate) positions: Vec<Position>,
    pub(crate) prediction: Option<Prediction>,
    /// The predicted shots whose trajectories failed, and which are noise.
    pub(crate) failed: u64,
    /// The share of the probed trajectories that failed.
    pub(crate) escaped: Option<f64>,
    /// The time that a trajectory for each shot took.
    pub(crate) seconds: f64,
}

impl WholeSampling<'_> {
    /// Compiles a round's run.
    pub(crate) fn prepare(&self, round: &Round) -> Result<Prepared> {
        let run = round
            .run
            .as_deref()
            .expect("the loop gives each of its rounds a run");
        let number = round.round as u64;
        if matches!(self.source, ShotSource::Uniform) {
            return Ok(Prepared::NoCircuit);
        }
        let model = (self.model_of)(round.clone())?;
        let options = CircuitOptions {
            lanes: self.style.lanes.unwrap_or(1),
            ..CircuitOptions::of_a_whole_run(self.style.method, &model, run)
        };
        let circuit = QhdCircuit::new(&model.problem, options)?;
        let plan = CircuitPlan::of_circuit(&model, &circuit)?;
        let gates = plan.bound.counts.total().gates();
        let ShotSource::Circuits { most_bits, .. } = self.source else {
            return self.counted(&plan, &circuit, number);
        };
        let bits = model.registers.qubits();
        let cause = if bits > most_bits {
            format!(
                "the registers of run {number} have {bits} qubits, and the simulator takes a state of at most {most_bits}"
            )
        } else if gates > MOST_HELD_GATES {
            format!(
                "run {number} has up to {:.1e} gates, and a circuit that is sampled may have {MOST_HELD_GATES:e}",
                gates as f64
            )
        } else {
            return SolveCircuit::new(
                &circuit,
                &plan.bound,
                self.style,
                self.device,
                self.shots,
                number,
            )
            .map(|own| Prepared::Held(Box::new(own)));
        };
        Ok(Prepared::TooLarge(Error::input(cause).advising([
            Setting::Sampler.to("semiclassical"),
            Remedy::Lower(Setting::Steps),
            Remedy::Lower(Setting::Contraction),
        ])))
    }

    fn counted(&self, plan: &CircuitPlan, circuit: &QhdCircuit, number: u64) -> Result<Prepared> {
        let steps = plan.options.evolution.steps();
        let of_a_step =
            (plan.bound.counts.total().gates() / u128::from(steps)).max(GATES_OF_SIZING_A_STEP);
        // Rotations that are synthesised are all counted, and arithmetic has none in its steps.
        let may_sample =
            plan.options.is_arithmetic_throughout() || !self.style.target.is_synthesised();
        let sampled = Some((MOST_COUNTED_GATES / of_a_step).max(1) as u64)
            .filter(|&sampled| sampled < steps && may_sample);
        let (mut counter, hidden) = (Counter::new(&circuit.shape()), Progress::hidden());
        let (synthesis, is_physical) = (self.style.synthesiser.synthesis, self.is_physical);
        let (emitted, stream) = rayon::join(
            || circuit.emit(sampled, &mut counter, &hidden),
            || is_physical.then(|| plan.stream(circuit, sampled, synthesis)),
        );
        emitted?;
        let (source, own_shape) = (circuit.source(sampled, &hidden), circuit.shape());
        let routed = Routed::new(&source, &own_shape, self.device, Thoroughness::QUICK)?;
        let measured = || Ok(routed.placement()?.last[..own_shape.bits()].to_vec());
        let on_a_device = |device| OnADevice {
            device,
            own_qubits: own_shape.qubits,
            measured: &measured,
            repeats: steps as f64 / sampled.unwrap_or(steps) as f64,
        };
        let counts = Counting {
            before: plan.scaled(counter.counts(), sampled),
            stream: stream.transpose()?,
            // Arithmetic has rotations only in its first state.
            rotations: &circuit.source_of(
                Box::new(|| Box::new([Stage::FirstState].into_iter())),
                &hidden,
            ),
            source: &routed,
            shape: &routed.shape,
            on_a_device: self.device.map(on_a_device),
            steps,
            target: self.style.target,
            synthesiser: self.style.synthesiser_of(number),
            epsilon: &|rotations| plan.bound.epsilon(plan.options.accuracy, rotations),
            scaled: &|counts| plan.scaled(counts, sampled),
        }
        .counts()?;
        Ok(Prepared::Counted {
            counts: Box::new(counts),
            is_extrapolated: sampled.is_some(),
        })
    }

    /// Takes a run's shots, and adds them to the bill. `None` if the machine has yet to run its circuit.
    pub(crate) fn draw(
        &self,
        landscape: &Landscape,
        (start, weights): (&Position, &[Weight]),
        (run, prepared): (&WholeRun, &Prepared),
        bill: &mut Bill,
        evaluations: &mut u64,
    ) -> Result<Option<Shots>> {
        let number = bill.circuits() + 1;
        let mut random = stream(self.seed, "noise", number);
        let mut noise = || {
            run.registers
                .values()
                .map(|own| random.random_range(0..own.points()))
                .collect()
        };
        let trajectories = || {
            Dynamics::new(landscape, weights, start.point(), run).ensemble(
                self.shots,
                self.keeps_predictions,
                stream(self.seed, "trajectories", number).random(),
            )
        };
        let (mut failed, mut ensemble) = (0, None);
        let places: Vec<Vec<usize>> = match (self.source, prepared) {
            (ShotSource::Circuits { sampler, .. }, Prepared::Held(circuit)) => {
                let Some(counts) = sampler.run(std::slice::from_ref(&**circuit))? else {
                    return Ok(None);
                };
                ensemble = Some(trajectories());
                let mut job = bill.job(self.device, false);
                let samples = read(circuit, &counts[0], &mut job).concat();
                job.close();
                samples.into_iter().map(|sample| sample.0).collect()
            }
            (_, Prepared::Counted { counts, .. }) => {
                let shots = &ensemble.insert(trajectories()).shots;
                failed = shots.iter().filter(|shot| shot.is_none()).count() as u64;
                let mut job = bill.job(self.device, false);
                job.add(counts, self.shots, 0);
                job.close();
                // Outside its registers a circuit's shots are noise, and nothing tells the loop so.
                shots
                    .iter()
                    .map(|shot| shot.clone().unwrap_or_else(&mut noise))
                    .collect()
            }
            _ => {
                bill.add_uniform_shots(
                    self.shots,
                    run.registers.values().map(|own| own.bits as usize).sum(),
                );
                (0..self.shots).map(|_| noise()).collect()
            }
        };
        bill.add_batch();
        let position = |places: Vec<usize>| {
            let mut point = start.point().to_vec();
            for ((variable, register), place) in landscape
                .free_variables()
                .zip(run.registers.values())
                .zip(places)
            {
                point[variable] = register.point(place);
            }
            landscape.position_at(point, evaluations)
        };
        Ok(Some(Shots {
            positions: places.into_iter().map(position).collect(),
            failed,
            escaped: ensemble.as_ref().map(|own| own.escaped),
            seconds: ensemble.as_ref().map_or(0.0, |own| own.seconds),
            prediction: ensemble.map(|own| own.prediction),
        }))
    }
}
