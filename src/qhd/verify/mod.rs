//! Shows that a circuit does what the mathematics says. It is written as QASM, type-checked by the
//! `openqasm` crate, read back, simulated, and compared with an evolution computed on the grid.

mod equivalence;
mod identity;
mod modes;
mod paths;
mod reference;
mod start;
mod state;
#[cfg(test)]
mod tests;
mod type_check;
mod verdict;

pub(crate) use equivalence::Equivalence;
pub(crate) use identity::{same_gates, same_ionq_job};
pub(crate) use paths::checked_steps;
pub use verdict::Verdict;

use crate::circuit::device::Device;
use crate::circuit::gates::Shape;
use crate::circuit::qasm::QasmFile;
use crate::circuit::route::{Routed, Thoroughness};
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::{Language, Lowering};
use crate::model::encoding::Registers;
use crate::qhd::compile::{
    CircuitOptions, Layout, QhdCircuit, Stage, phase_rounding, rounding_of_doubles, stages_of,
};
use crate::qhd::evolution::Evolution;
use crate::support::draft::Draft;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::random::seeded;
use crate::support::remedy::{Remedy, Setting};
use reference::Grid;
use std::path::Path;

/// A larger grid is checked on a sample of its points.
const LARGEST_GRID: usize = 1 << 20;

/// The default tolerance for an exact circuit with small phases.
pub(crate) const SMALLEST_TOLERANCE: f64 = 1e-10;

/// Rounding excuses no more than this much phase, so that the check can always fail.
const MOST_EXCUSED_PHASE: f64 = 1e-2;

/// A mixture's mean infidelity is within the accuracy. One draw's is a sum of squares of near-normal errors,
/// which passes this many times its mean less than once in ten thousand.
const DRAW_MARGIN: f64 = 16.0;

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
}
