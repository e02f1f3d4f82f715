//! Simulates a circuit, and compares its final state with the reference on the whole grid, or on a sample of a large one.

use super::reference::{self, Grid, infidelity};
use super::{CircuitCheck, Verdict, whole_state};
use crate::circuit::gates::{GateSource, Qubit, Shape};
use crate::circuit::qasm::QasmFile;
use crate::circuit::route::Compact;
use crate::circuit::simulate::{Bits, Reading, Runner, flip_if, words_for};
use crate::model::encoding::Encoding;
use crate::qhd::compile::Layout;
use crate::qhd::engine::engine_for;
use crate::qhd::evolution::Evolution;
use crate::support::error::Result;
use crate::support::memory::available_bytes;
use crate::support::random::{Random, seeded};
use indexmap::IndexSet;
use num_complex::Complex64;
use rand::RngExt;

const SAMPLED_POINTS: usize = 256;

/// What rounding may add to the measured error of F', and by what factor a sample of the grid may miss it.
const DROP_ROUNDING: f64 = 1e-9;
const DROP_SAMPLING_MARGIN: f64 = 1.5;

impl CircuitCheck<'_> {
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
