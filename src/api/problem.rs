//! Estimate, compile, verify and solve.

use super::{Buses, Error, Options};
use crate::compile::{Program, Recipe};
use crate::encoding::DEFAULT_RESOLUTION;
use crate::estimate::{self, Job, Workload};
use crate::input::{self, Input, Model, Selection};
use crate::io::progress::Progress;
use crate::io::text::Text;
use crate::power::{Boundary, Scope};
use crate::problem::{Evolution, Order, Penalty, Schedule};
use crate::solve;
use crate::verify::{self, Check};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

/// A power grid or a problem file, as it was read.
///
/// Unlike the command line, these jobs start however long they would take.
pub struct Problem {
    input: Input,
    warnings: Vec<String>,
}

/// What one circuit costs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Estimate {
    /// Those that are not fixed.
    pub variables: usize,
    /// With the ancillas.
    pub qubits: u128,
    /// In the target's gates.
    pub two_qubit: u128,
    /// In the target's gates.
    pub single_qubit: u128,
    /// Before any lowering.
    pub toffoli: u128,
    /// By other than a multiple of pi/4.
    pub rotations: u128,
    /// In Clifford+T, with the preparation of any gradient register.
    pub t: u128,
    /// Of the subgraph that was taken.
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
}

/// AL-QHD's raw answer.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// Each variable's name and value. A grid's are per unit and in radians.
    pub x: Vec<(String, f64)>,
    /// At that point.
    pub objective: f64,
    /// The most by which any constraint is missed.
    pub violation: f64,
    /// Whether the constraints were met, and the multipliers settled.
    pub converged: bool,
}

impl Problem {
    /// Reads a MATPOWER case or a TOML problem file. The names `two-bus`, `ACTIVSg2000`, `ackley` and
    /// `rastrigin` are built in.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        Ok(Self { input: Input::read(path.as_ref(), &mut warnings)?, warnings })
    }

    /// The same from a text. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        Ok(Self { input: Input::parse(&Text::decode(name, text.into())?, &mut warnings)?, warnings })
    }

    /// What the input holds that is not modelled.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Counts the circuit that [`compile`](Self::compile) would write.
    ///
    /// ```
    /// let (grid, mut options) = (alqhd::Problem::open("two-bus")?, alqhd::Options::default());
    /// let parity = grid.estimate(&options)?;
    /// options.method = alqhd::Method::Ladder;
    /// assert!(parity.qubits == 30 && 10 * parity.two_qubit < grid.estimate(&options)?.two_qubit);
    /// # Ok::<(), alqhd::Error>(())
    /// ```
    pub fn estimate(&self, options: &Options) -> Result<Estimate, Error> {
        let mut warnings = Vec::new();
        let model = self.model(options, &mut warnings)?;
        let settings = estimate::Settings { target: options.target(), seed: options.seed, ..Default::default() };
        let found =
            estimate::estimate(&[job(&model, evolution(&model, options), options)?], settings, &Workload::default())?
                .remove(0);
        Ok(Estimate {
            variables: found.variables,
            qubits: found.qubits,
            two_qubit: found.two_qubit.total,
            single_qubit: found.single_qubit.total,
            toffoli: found.toffoli.total,
            rotations: found.rotations.total,
            t: found.t_with_setup,
            warnings,
        })
    }

    /// Streams the circuit to `out`, and returns the JSON of its layout file.
    pub fn compile(&self, options: &Options, out: impl Write) -> Result<String, Error> {
        let (model, language) = (self.model(options, &mut Vec::new())?, options.language()?);
        let job = job(&model, evolution(&model, options), options)?;
        let program = Program::new(&model.problem, job.recipe)?;
        let lowering = job.lowering(&program, options.target())?;
        language.write(&program.source(None, &Progress::hidden()), &program.shape(), lowering, out)?;
        Ok(serde_json::to_string_pretty(&program.layout()).map_err(crate::error::Error::input)?)
    }

    /// Simulates that circuit's QASM. On a grid of over 2^20 points it checks the potential alone.
    pub fn verify(&self, options: &Options) -> Result<Verification, Error> {
        let model = self.model(options, &mut Vec::new())?;
        let job = job(&model, verify::checkable(evolution(&model, options), &model.registers)?, options)?;
        let program = Program::new(&model.problem, job.recipe)?;
        let lowering = job.lowering(&program, options.target())?;
        let verdict = Check { program: &program, lowering, tolerance: None, seed: options.seed }.run()?;
        Ok(Verification { passed: verdict.passed, infidelity: verdict.infidelity, leakage: verdict.leakage })
    }

    /// Minimises it by AL-QHD, simulated classically.
    ///
    /// ```
    /// let problem = alqhd::Problem::parse("well.toml", "minimize = '(x^2 - 2)^2 + x'\n[variables]\nx = [-3, 3]")?;
    /// let options = alqhd::Options::default();
    /// assert!((problem.solve(&options)?.x[0].1 + 1.473).abs() < 1e-3);
    /// assert!(problem.verify(&options)?.passed);
    /// # Ok::<(), alqhd::Error>(())
    /// ```
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        let task =
            with_selection(options, |selection| self.input.task(selection, options.resolution, &mut Vec::new()))?;
        let problem = Arc::new(task.problem);
        let usual = solve::Settings::new(&problem, task.resolution, false, options.seed);
        let settings = solve::Settings { rho: options.rho, steps: options.steps.unwrap_or(usual.steps), ..usual };
        let solve::Finished { answer, converged, .. } = solve::solve(&problem, &settings, &mut |_| Ok(()))?;
        Ok(Solution {
            x: answer.x.into_iter().collect(),
            objective: answer.objective,
            violation: answer.violation,
            converged,
        })
    }

    fn model(&self, options: &Options, warnings: &mut Vec<String>) -> crate::error::Result<Model> {
        let (penalty, resolution) =
            (options.rho.unwrap_or(Penalty::DEFAULT_RHO), options.resolution.unwrap_or(DEFAULT_RESOLUTION));
        let models = |selection: &Selection| {
            self.input.models(selection, &Penalty::plain(penalty), options.encoding(), &[resolution], warnings)
        };
        Ok(with_selection(options, models)?.remove(0))
    }
}

fn with_selection<T>(
    options: &Options,
    work: impl FnOnce(&Selection) -> crate::error::Result<T>,
) -> crate::error::Result<T> {
    options.check()?;
    let buses = if let Buses::First(count) = options.buses { input::Buses::First(count) } else { input::Buses::All };
    let boundary = if options.boundary_injections { Boundary::Injections } else { Boundary::Drop };
    let scope = Scope { all_generators: options.all_generators, boundary, line_limits: options.line_limits };
    work(&Selection { buses: &[buses], defaults: &[], seed_bus: options.seed_bus, bus_order: None, scope })
}

fn evolution(model: &Model, options: &Options) -> Evolution {
    let schedule =
        |steps| Schedule { steps, time: Schedule::USUAL_TIME, scale: model.problem.spread(model.registers.resolution) };
    match options.steps {
        Some(steps) => Evolution::Run { schedule: schedule(steps), order: Order::First },
        None => Evolution::Step { tau: options.tau, order: Order::First },
    }
}

fn job<'a>(model: &'a Model, evolution: Evolution, options: &Options) -> crate::error::Result<Job<'a>> {
    Job::new(
        model,
        Recipe { method: options.method(), registers: model.registers, evolution, accuracy: options.accuracy },
    )
}
