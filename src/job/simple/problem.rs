//! Estimate, compile, verify and solve.

use super::Options;
use crate::job::source::Held;
use crate::job::{
    CompileRequest, Error, EstimateRequest, ModelOptions, SolveRequest, Source, VerifyRequest,
};
use crate::model::input::{Content, Input};
use crate::support::context::run_in_place;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

/// A power grid or a problem file, as it was read.
///
/// Unlike the command line, these jobs start however long they would take.
#[derive(Clone)]
pub struct Problem {
    source: Source,
    is_grid: bool,
    warnings: Vec<String>,
}

impl From<&Problem> for Source {
    fn from(problem: &Problem) -> Self {
        problem.source.clone()
    }
}

/// What one circuit costs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Estimate {
    /// The variables that are not fixed.
    pub variables: usize,
    /// The qubits, with the ancillas.
    pub qubits: u128,
    /// Two-qubit gates, in the target's gate set.
    pub two_qubit: u128,
    /// One-qubit gates, in the target's gate set.
    pub single_qubit: u128,
    /// Toffoli gates, before any lowering.
    pub toffoli: u128,
    /// The Toffolis that cost magic states, without their free uncomputation.
    pub and: u128,
    /// Rotations by other than a multiple of pi/4.
    pub rotations: u128,
    /// T gates in Clifford+T, with the preparation of any gradient register.
    pub t: u128,
    /// About how much phase doubles lose, in radians. It is apart from the accuracy.
    pub phase_rounding: f64,
    /// Warnings about the subgraph that was taken, and about the phase that is lost.
    pub warnings: Vec<String>,
}

/// How a simulated circuit compares with the mathematics.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verification {
    /// Whether both figures are within what the accuracy and rounding allow.
    pub passed: bool,
    /// One less the squared overlap with the reference state.
    pub infidelity: f64,
    /// The weight outside the valid states.
    pub leakage: f64,
    /// Whatever was ignored, cut or assumed.
    pub warnings: Vec<String>,
}

/// AL-QHD's answer, once it has been checked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// Each variable's name and value. A power grid's are per unit and in radians.
    pub x: Vec<(String, f64)>,
    /// The objective at that point.
    pub objective: f64,
    /// The most by which any constraint is missed.
    pub violation: f64,
    /// Whether the point is feasible and a local minimum. It may not be the global one.
    pub converged: bool,
    /// How often the classical check moved the point. At 0 it is the solver's own.
    pub classical_moves: u64,
    /// What the solve's circuits cost. It is all 0 after the grid search.
    pub cost: crate::qhd::solve::sampled::Cost,
    /// A power grid's marginal and shadow prices, if the solve has converged.
    pub prices: Option<crate::model::power::Prices>,
    /// Whatever was ignored, cut or assumed.
    pub warnings: Vec<String>,
}

impl Problem {
    /// Reads a power grid or a problem, in any of the formats that the command line takes. The names `two-bus`, `ACTIVSg2000`, `ackley` and
    /// `rastrigin` are built in.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let input = Input::read(path.as_ref(), &mut warnings)?;
        Ok(Self::holding(
            path.as_ref(),
            input,
            warnings,
            !Input::is_example(path.as_ref()),
        ))
    }

    /// Reads a case or a problem file from a text. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::from_bytes(name, text.as_bytes())
    }

    /// Reads a case or a problem file from a file's bytes, in any encoding.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let input = Input::from_bytes(name, bytes.into(), &mut warnings)?;
        Ok(Self::holding(Path::new(name), input, warnings, false))
    }

    pub(super) fn holding(name: &Path, input: Input, warnings: Vec<String>, is_file: bool) -> Self {
        let is_grid = matches!(input.content, Content::Case(_));
        let held = Held::Problem {
            input: Arc::new(input),
            warnings: warnings.clone(),
        };
        Self {
            source: Source::holding(name, held, is_file),
            is_grid,
            warnings,
        }
    }

    /// Whether it is a power grid, and so has buses.
    pub fn is_grid(&self) -> bool {
        self.is_grid
    }

    /// What the input holds that is not modelled.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Counts the circuit that [`compile`](Self::compile) would write.
    ///
    /// ```
    /// let (case, mut options) = (alqhd::Problem::open("two-bus")?, alqhd::Options::default());
    /// let parity = case.estimate(&options)?;
    /// options.method = alqhd::Method::Ladder;
    /// assert!(parity.qubits == 30 && 10 * parity.two_qubit < case.estimate(&options)?.two_qubit);
    /// # Ok::<(), alqhd::Error>(())
    /// ```
    pub fn estimate(&self, options: &Options) -> Result<Estimate, Error> {
        let request = EstimateRequest {
            method: vec![options.method],
            target: options.chosen_target(),
            machine: options.machine(),
            force: true,
            model: self.model(options)?,
            evolution: options.evolution(),
            seed: options.chosen_seed(),
            ..EstimateRequest::default()
        };
        let report = run_in_place(|| request.execute())?;
        let found = &report.instances[0];
        Ok(Estimate {
            variables: found.variables,
            qubits: found.qubits,
            two_qubit: found.two_qubit.total,
            single_qubit: found.single_qubit.total,
            toffoli: found.toffoli.total,
            and: found.and.total,
            rotations: found.rotations.total,
            t: found.t_with_setup,
            phase_rounding: found.phase_rounding,
            warnings: self.new_among(&report.warnings),
        })
    }

    /// Streams the circuit to `out`, and returns the JSON of its layout file, which lists any warnings.
    pub fn compile(&self, options: &Options, mut out: impl Write) -> Result<String, Error> {
        let request = CompileRequest {
            method: Some(options.method),
            model: self.model(options)?,
            evolution: options.evolution(),
            destination: options.destination(),
            seed: options.seed_of_draws(),
        };
        let report = run_in_place(|| request.execute(&mut out))?;
        Ok(serde_json::to_string_pretty(&report)
            .map_err(|error| crate::support::error::Error::input(error.to_string()))?)
    }

    /// Simulates that circuit's QASM. On a grid of over 2^20 points it checks the potential alone.
    pub fn verify(&self, options: &Options) -> Result<Verification, Error> {
        let request = VerifyRequest {
            method: Some(options.method),
            target: options.chosen_target(),
            device: options.device.clone(),
            force: true,
            model: self.model(options)?,
            evolution: options.evolution(),
            seed: options.chosen_seed(),
            ..VerifyRequest::default()
        };
        let report = run_in_place(|| request.execute())?;
        let warnings = self.new_among(&report.warnings);
        Ok(Verification {
            passed: report.passed,
            infidelity: report.infidelity,
            leakage: report.leakage,
            warnings,
        })
    }

    /// Minimises it by the default sampler: the idealised grid search where that takes seconds, and otherwise
    /// simulated circuits. The method, target, accuracy and encoding are those of the circuits; the grid search warns
    /// that it has none.
    ///
    /// ```
    /// let problem = alqhd::Problem::parse("well.toml", "minimize = '(x^2 - 2)^2 + x'\n[variables]\nx = [-3, 3]")?;
    /// let options = alqhd::Options::default();
    /// assert!((problem.solve(&options)?.x[0].1 + 1.473).abs() < 1e-3);
    /// assert!(problem.verify(&options)?.passed);
    /// # Ok::<(), alqhd::Error>(())
    /// ```
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        // A default counts as not given, so a solve's circuits keep their own: binary, in the usual target.
        let usual = Options::default();
        let mut model = self.model(options)?;
        model
            .encoding
            .take_if(|encoding| *encoding == usual.encoding);
        model.buses.retain(|&buses| buses != usual.buses);
        let request = SolveRequest {
            strategy: Some(options.strategy).filter(|&strategy| strategy != usual.strategy),
            steps: options.steps,
            machine: options.machine(),
            method: Some(options.method).filter(|&method| method != usual.method),
            target: Some(options.target).filter(|&target| target != usual.target),
            accuracy: Some(options.accuracy).filter(|&accuracy| accuracy != usual.accuracy),
            synthesis: options.chosen_synthesis(),
            force: options.steps.is_some() && options.strategy == usual.strategy,
            model,
            seed: options.chosen_seed(),
            ..SolveRequest::default()
        };
        let report = run_in_place(|| request.execute())?;
        Ok(Solution {
            x: report.answer.x.clone().into_iter().collect(),
            objective: report.answer.objective,
            violation: report.answer.violation,
            converged: report.converged,
            classical_moves: report.classical_help.moves,
            cost: report.cost,
            prices: report.prices.clone(),
            warnings: self.new_among(&report.warnings),
        })
    }

    fn model(&self, options: &Options) -> Result<ModelOptions, Error> {
        options.check()?;
        Ok(options.model(self.into(), self.is_grid))
    }

    /// The warnings that [`warnings`](Self::warnings) does not give already.
    fn new_among(&self, warnings: &[String]) -> Vec<String> {
        warnings
            .iter()
            .filter(|warning| !self.warnings.contains(warning))
            .cloned()
            .collect()
    }
}
