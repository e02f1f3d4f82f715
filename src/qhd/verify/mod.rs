//! Shows that a circuit does what the mathematics says. It is written as QASM, type-checked by the
//! `openqasm` crate, read back, simulated, and compared with an evolution computed on the grid.

mod equivalence;
mod identity;
mod modes;
mod paths;
mod reference;
mod start;
#[cfg(test)]
mod tests;
mod type_check;

use crate::support::context::warn;
use crate::support::remedy::{Remedy, Setting};
pub(crate) use equivalence::Equivalence;
pub(crate) use identity::{same_gates, same_ionq_job};
pub(crate) use paths::checked_steps;

use crate::circuit::device::Device;
use crate::circuit::gates::{GateSource, Qubit, Shape};
use crate::circuit::qasm::QasmFile;
use crate::circuit::route::{Compact, OffTheGraph, Routed, Thoroughness};
use crate::circuit::simulate::{Bits, Reading, Runner, flip_if, words_for};
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::{Language, Lowering};
use crate::model::encoding::{Encoding, Registers};
use crate::qhd::compile::{
    CircuitOptions, Layout, QhdCircuit, Stage, phase_rounding, rounding_of_doubles, stages_of,
};
use crate::qhd::engine::engine_for;
use crate::qhd::evolution::Evolution;
use crate::support::draft::Draft;
use crate::support::error::{Error, Result};
use crate::support::memory::available_bytes;
use crate::support::progress::Progress;
use crate::support::random::{Random, seeded};
use indexmap::IndexSet;
use num_complex::Complex64;
use rand::RngExt;
use reference::{Grid, RunQuality, infidelity};
use std::path::Path;

/// A larger grid is checked on a sample of its points.
const LARGEST_GRID: usize = 1 << 20;
const SAMPLED_POINTS: usize = 256;

/// The default tolerance for an exact circuit with small phases.
pub(crate) const SMALLEST_TOLERANCE: f64 = 1e-10;

/// Rounding excuses no more than this much phase, so that the check can always fail.
const MOST_EXCUSED_PHASE: f64 = 1e-2;

/// A mixture's mean infidelity is within the accuracy. One draw's is a sum of squares of near-normal errors,
/// which passes this many times its mean less than once in ten thousand.
const DRAW_MARGIN: f64 = 16.0;

/// What rounding may add to the measured error of F', and by what factor a sample of the grid may miss it.
const DROP_ROUNDING: f64 = 1e-9;
const DROP_SAMPLING_MARGIN: f64 = 1.5;

/// How a simulated circuit compares with the mathematics.
#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether both figures are within the tolerance, F' is within `--drop` of F, a given file is unchanged, and no gate is off
    /// the device's graph.
    pub passed: bool,
    /// `1 - |<reference|state>|^2`, widened by whatever the sparse engine dropped.
    pub infidelity: f64,
    /// The weight outside the valid states, ancillas included.
    pub leakage: f64,
    /// The standard deviation of `F - F'` over that of F on the compared states, if terms were dropped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropped: Option<f64>,
    /// The most that passes.
    pub tolerance: f64,
    /// About how much phase the rounding of constants loses, in radians.
    pub phase_rounding: f64,
    /// Whether a given file has, gate for gate, the circuit that its layout describes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unchanged: Option<bool>,
    /// With a device, the instructions that are not on its graph.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub off_the_graph: Option<u64>,
    pub(crate) part: &'static str,
    pub(crate) qubits: usize,
    /// The valid basis states in the comparison.
    pub(crate) states: usize,
    /// Whether those are a sample of the grid.
    pub(crate) sampled: bool,
    /// Where paths through the circuit were followed: the steps that they went through, half of the range by which their
    /// phases missed, and the most that the accuracy allows that to be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) checked_steps: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) phase_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) allowed_phase_error: Option<f64>,
    /// A run has this key, which is null where it has no bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trotter_bound: Option<Option<f64>>,
    #[serde(flatten)]
    pub(crate) run: Option<RunQuality>,
}

impl Verdict {
    /// Fails the file if the device cannot run it.
    pub(crate) fn on_device(mut self, file: &QasmFile, device: Option<&Device>) -> Result<Self> {
        if let Some(device) = device {
            let mut off = OffTheGraph::new(device);
            file.play(&mut off)?;
            off.finding()
                .into_iter()
                .for_each(|finding| warn(format!("{}: {finding}", file.name)));
            self.passed &= off.count == 0;
            self.off_the_graph = Some(off.count);
        }
        Ok(self)
    }
}

/// The number of amplitudes of a whole state, unless no state of these registers is held.
pub(crate) fn whole_state(registers: &Registers) -> Option<usize> {
    Some(registers.grid_size(registers.variables()))
        .filter(|&size| size <= LARGEST_GRID && !registers.has_fine())
}

/// Whether the circuit is checked along paths, since it is too large for a whole state.
pub(crate) fn takes_paths(options: &CircuitOptions) -> bool {
    whole_state(&options.registers).is_none() && options.is_arithmetic_throughout()
}

/// The part of an evolution that can be simulated on this grid.
pub(crate) fn checkable(evolution: Evolution, registers: &Registers) -> Result<Evolution> {
    match evolution {
        _ if whole_state(registers).is_some() => Ok(evolution),
        Evolution::Step { tau, .. } | Evolution::Potential { tau } => {
            Ok(Evolution::Potential { tau })
        }
        Evolution::Kinetic { .. } | Evolution::Run { .. } => Err(Error::input(format!(
            "the grid has over {LARGEST_GRID} points, too many for a state"
        ))
        .advising([
            Remedy::Lower(Setting::Buses),
            Remedy::Lower(Setting::Resolution),
            Setting::Part.to("potential"),
        ])),
    }
}

pub(crate) struct CircuitCheck<'a> {
    pub(crate) circuit: &'a QhdCircuit<'a>,
    pub(crate) lowering: Lowering,
    pub(crate) device: Option<&'a Device>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) seed: u64,
    /// The Trotter error for which a run's report gives the steps that are really needed.
    pub(crate) allowed_distance: Option<f64>,
}

impl CircuitCheck<'_> {
    pub(crate) fn run(&self) -> Result<Verdict> {
        let draft = Draft::scratch()?;
        let layout = self.write(Language::Qasm2, &mut &draft.file)?;
        self.judge(&draft.path(), &layout)
    }

    /// Checks so many of the circuit's steps along paths, and a run's first state on some registers.
    pub(crate) fn run_along_paths(&self, steps: u64) -> Result<Verdict> {
        let (circuit, draft) = (self.circuit, Draft::scratch()?);
        let stages = paths::stages(circuit.options.evolution, steps);
        let progress = Progress::new("compiling", circuit.work(Some(steps)));
        let source = circuit.source_of(Box::new(|| Box::new(stages.iter().copied())), &progress);
        Language::Qasm2.write(&source, &circuit.shape(), self.lowering, &mut &draft.file)?;
        type_check::check(&draft.path())?;
        let layout = circuit.layout();
        let of_the_start = match circuit.options.evolution {
            Evolution::Run { .. } => start::infidelity(
                &circuit.options,
                &layout,
                self.lowering,
                &mut seeded(self.seed),
            )?,
            _ => 0.0,
        };
        self.along_paths(
            &QasmFile::open(&draft.path())?,
            &layout,
            &stages,
            of_the_start,
        )
    }

    /// Follows paths through a file that holds the whole circuit.
    pub(crate) fn follow(&self, file: &QasmFile, layout: &Layout) -> Result<Verdict> {
        self.along_paths(
            file,
            layout,
            &stages_of(self.circuit.options.evolution, None).collect::<Vec<_>>(),
            0.0,
        )
    }

    fn along_paths(
        &self,
        file: &QasmFile,
        layout: &Layout,
        stages: &[Stage],
        infidelity_of_the_start: f64,
    ) -> Result<Verdict> {
        /// The misses are compared in doubles.
        const ROUNDING: f64 = 1e-14;
        let options = &self.circuit.options;
        let found = paths::follow(file, layout, stages, self.circuit, seeded(self.seed))?;
        let steps = stages
            .iter()
            .filter(|stage| matches!(stage, Stage::Kinetic(_)))
            .count()
            .max(1) as u64;
        let allowed = options.accuracy * steps as f64 / options.evolution.steps() as f64 + ROUNDING;
        let infidelity = (found.infidelity.sqrt() + infidelity_of_the_start.sqrt())
            .powi(2)
            .min(1.0);
        let tolerance = self
            .tolerance
            .unwrap_or(SMALLEST_TOLERANCE + (allowed + 3.0 * options.start_error()).powi(2));
        Ok(Verdict {
            passed: infidelity <= tolerance
                && found.leakage == 0.0
                && (self.tolerance.is_some() || found.phase_error <= allowed),
            infidelity,
            leakage: found.leakage,
            dropped: None,
            tolerance,
            phase_rounding: self.phase_rounding(),
            unchanged: None,
            off_the_graph: None,
            part: options.evolution.name(),
            qubits: layout.qubits,
            states: paths::PATHS,
            sampled: true,
            checked_steps: Some(steps),
            phase_error: Some(found.phase_error),
            allowed_phase_error: Some(allowed),
            trotter_bound: None,
            run: None,
        })
    }

    /// The circuit's rounding, or that of the reference if that is found in doubles and loses more.
    fn excused_phase(&self) -> f64 {
        let (problem, options) = (self.circuit.problem, &self.circuit.options);
        let [potential, kinetic] = rounding_of_doubles(problem, options);
        let of_the_reference = if Grid::wide_time(problem, options).is_some() {
            kinetic
        } else {
            potential + kinetic
        };
        self.phase_rounding()
            .max(of_the_reference)
            .min(MOST_EXCUSED_PHASE)
    }

    pub(crate) fn shape(&self) -> Shape {
        self.lowering.shape(&self.circuit.shape())
    }

    fn phase_rounding(&self) -> f64 {
        phase_rounding(self.circuit.problem, &self.circuit.options)
    }

    /// Returns the layout of what it wrote.
    pub(crate) fn write(&self, language: Language, out: &mut dyn std::io::Write) -> Result<Layout> {
        let progress = Progress::new("compiling", self.circuit.work(None));
        let source = self.circuit.source(None, &progress);
        let routed = Routed::new(
            &source,
            &self.circuit.shape(),
            self.device,
            Thoroughness::FULL,
        )?;
        language.write(&routed, &routed.shape, self.lowering, out)?;
        Ok(self
            .circuit
            .layout()
            .placed(&routed)?
            .lowered(self.lowering))
    }

    /// An error of `e` in the operator costs at most `e^2` in fidelity. The sparse engine may drop as
    /// much again, twice over. The simulation follows one outcome of each fallback, and one draw of a mixture.
    fn default_tolerance(&self) -> f64 {
        let options = &self.circuit.options;
        let approximate = self.lowering.target.is_synthesised() || options.method.has_gradient();
        let correction = if self.lowering.adds_ancilla() {
            Synthesis::Fallback.widest_miss(self.lowering.epsilon)
        } else {
            0.0
        };
        let approximation = if approximate {
            3.0 * (options.accuracy + correction)
        } else {
            0.0
        };
        let draw = if self.lowering.draws() {
            DRAW_MARGIN * (options.accuracy + correction)
        } else {
            0.0
        };
        (SMALLEST_TOLERANCE + draw + (approximation + self.excused_phase()).powi(2)).min(0.5)
    }

    fn judge(&self, path: &Path, layout: &Layout) -> Result<Verdict> {
        type_check::check(path)?;
        let file = QasmFile::open(path)?;
        self.compare(&file, layout)?.on_device(&file, self.device)
    }

    /// Simulates a file that has this layout, without the device's idle qubits, and sets its state beside the reference.
    pub(crate) fn compare(&self, file: &QasmFile, layout: &Layout) -> Result<Verdict> {
        if self.device.is_none_or(|device| device.graph.is_none()) && !layout.is_moved() {
            return self.compare_gates(file, layout);
        }
        let compact = Compact::new(file, &layout.placement)?;
        self.compare_gates(
            &compact,
            &Layout {
                qubits: compact.qubits(),
                placement: compact.placement.clone(),
                ..layout.clone()
            },
        )
    }

    fn compare_gates(&self, file: &dyn GateSource, layout: &Layout) -> Result<Verdict> {
        let options = &self.circuit.options;
        let grid = Grid::new(self.circuit.problem, options);
        let mut random = seeded(self.seed);

        let sampled = whole_state(&options.registers).is_none();
        let points: Vec<Vec<usize>> = match sampled {
            true => (0..SAMPLED_POINTS)
                .map(|_| grid.random_point(&mut random))
                .collect::<IndexSet<_>>()
                .into_iter()
                .collect(),
            false => (0..grid.size()).map(|index| grid.point(index)).collect(),
        };
        let is_run = matches!(options.evolution, Evolution::Run { .. });
        let start = match options.evolution {
            Evolution::Run { schedule, .. } => grid.first_state(schedule),
            _ => reference::random_state(points.len(), &mut random),
        };
        let exact = grid.values(&points);
        let thinned = self
            .circuit
            .thinned()
            .map(|hamiltonian| hamiltonian.values_at(&points));
        let values = thinned.as_ref().unwrap_or(&exact);
        let expected = grid.evolve(values, start.clone(), options.evolution);
        let dropped = thinned
            .as_ref()
            .map(|values| reference::relative_error(&exact, values));
        let most_dropped =
            DROP_ROUNDING + options.drop * if sampled { DROP_SAMPLING_MARGIN } else { 1.0 };

        let placement = &layout.placement;
        let first: Vec<(Vec<u64>, Complex64)> = points
            .iter()
            .map(|point| encode(layout, point, |qubit| placement.start_of(qubit)))
            .zip(start)
            .collect();
        let valid: IndexSet<Vec<u64>> = points
            .iter()
            .map(|point| encode(layout, point, |qubit| placement.end_of(qubit)))
            .collect();
        let mut state = vec![Complex64::ZERO; valid.len()];
        let mut leakage = 0.0;
        let flaw = self.simulate(
            file,
            layout,
            (!is_run).then_some(first),
            random,
            &mut |bits, amplitude| match valid.get_index_of(bits) {
                Some(index) => state[index] = amplitude,
                None => leakage += amplitude.norm_sqr(),
            },
        )?;

        if is_run && self.lowering.target.gate_set().omits_final_phases {
            state.iter_mut().zip(&expected).for_each(|(found, wanted)| {
                *found = Complex64::from_polar(found.norm(), wanted.arg())
            });
        }
        let infidelity = (infidelity(&expected, &state, leakage).sqrt() + flaw)
            .powi(2)
            .min(1.0);
        let tolerance = self.tolerance.unwrap_or_else(|| self.default_tolerance());
        Ok(Verdict {
            passed: infidelity <= tolerance
                && leakage <= tolerance
                && dropped.is_none_or(|error| error <= most_dropped),
            dropped,
            infidelity,
            leakage,
            tolerance,
            phase_rounding: self.phase_rounding(),
            unchanged: None,
            off_the_graph: None,
            part: options.evolution.name(),
            qubits: layout.qubits,
            states: points.len(),
            sampled,
            checked_steps: None,
            phase_error: None,
            allowed_phase_error: None,
            trotter_bound: None,
            run: match options.evolution {
                Evolution::Run { schedule, order } => Some(grid.run_quality(
                    &exact,
                    values,
                    (schedule, order),
                    &expected,
                    &state,
                    self.allowed_distance,
                )),
                _ => None,
            },
        })
    }

    /// Runs the file from `start`, or from all zeros, and visits the final state. Returns a bound on
    /// the error that this state does not show.
    fn simulate(
        &self,
        file: &dyn GateSource,
        layout: &Layout,
        start: Option<Vec<(Vec<u64>, Complex64)>>,
        mut random: Random,
        visit: &mut dyn FnMut(&Bits, Complex64),
    ) -> Result<f64> {
        let is_run = start.is_none();
        let mut engine = engine_for(
            layout,
            self.lowering,
            is_run,
            random.clone(),
            available_bytes(),
        )?;
        if let Some(start) = start {
            engine.load(&mut start.into_iter());
        }
        let results = layout.measured_qubits();
        let is_result = |_, qubit: Qubit, _| results.contains(&qubit);
        let bits = Runner::run(
            file,
            &Shape {
                qubits: layout.qubits,
                ..self.shape()
            },
            &mut *engine,
            &is_result,
            &mut |chance| random.random::<f64>() < chance,
        )?;
        engine.for_each(visit)?;
        let reads_in_order = !is_run
            || results
                .iter()
                .enumerate()
                .all(|(bit, &qubit)| bits[bit] == Reading::Final(qubit));
        Ok(match (reads_in_order, self.lowering.draws()) {
            (false, _) => 1.0,
            (true, false) => engine.discarded(),
            (true, true) => engine.discarded_at_right_angles(),
        })
    }
}

/// The basis state of a grid point, as the layout file describes it, with each qubit at its `place` on the device.
fn encode(layout: &Layout, point: &[usize], place: impl Fn(Qubit) -> Qubit) -> Vec<u64> {
    let mut bits = vec![0; words_for(layout.qubits)];
    for (variable, &index) in layout.variables.iter().zip(point) {
        for (offset, &qubit) in variable.qubits.iter().enumerate() {
            let is_one = if layout.encoding == Encoding::OneHot {
                offset == index
            } else {
                index >> offset & 1 == 1
            };
            flip_if(&mut bits, place(qubit), is_one);
        }
    }
    bits
}
