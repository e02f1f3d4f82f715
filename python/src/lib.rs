//! The native half of the Python package: it runs alqhd's requests. `python/alqhd/` is the other half.

mod keywords;
mod memory;
mod outcome;
mod worker;

use alqhd::{
    Angle, CompileRequest, Context, CountRequest, DecodeRequest, DrawRequest, EstimateRequest,
    Format, HamiltonianRequest, ReproduceRequest, ShardRequest, SimulateRequest, SolveRequest,
    Source, SubgraphRequest, SynthRequest, TranspileRequest, VerifyRequest,
};
use memory::Memory;
use outcome::{Outcome, printable};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use worker::{Surroundings, raise};

/// The fields of `_statements.Statement`.
#[derive(FromPyObject)]
struct Statement {
    minimize: String,
    subject_to: Vec<String>,
    variables: Vec<Variable>,
}

#[derive(FromPyObject)]
struct Variable {
    name: String,
    lower: f64,
    upper: f64,
    is_integer: bool,
}

/// A problem or a circuit that has been read.
#[pyclass(frozen)]
struct Input {
    source: Source,
    #[pyo3(get)]
    warnings: Vec<String>,
    #[pyo3(get)]
    is_grid: bool,
}

impl Input {
    fn of_problem(problem: alqhd::Problem) -> Self {
        Self {
            source: (&problem).into(),
            warnings: problem.warnings().to_vec(),
            is_grid: problem.is_grid(),
        }
    }

    fn of_circuit(circuit: alqhd::Circuit) -> Self {
        Self {
            source: (&circuit).into(),
            warnings: Vec::new(),
            is_grid: false,
        }
    }
}

#[pymethods]
impl Input {
    #[getter]
    fn is_file(&self) -> bool {
        self.source.file().is_some()
    }

    #[staticmethod]
    fn open_problem(py: Python, path: PathBuf) -> PyResult<Self> {
        Surroundings::default().run(py, move |_| {
            alqhd::Problem::open(path).map(Self::of_problem)
        })
    }

    #[staticmethod]
    fn parse_problem(py: Python, name: String, content: &[u8]) -> PyResult<Self> {
        let content = content.to_vec();
        Surroundings::default().run(py, move |_| {
            alqhd::Problem::from_bytes(&name, &content).map(Self::of_problem)
        })
    }

    #[staticmethod]
    fn build_problem(py: Python, name: String, statement: Statement) -> PyResult<Self> {
        let mut builder = alqhd::ProblemBuilder::minimize(&name, &statement.minimize);
        for Variable {
            name,
            lower,
            upper,
            is_integer,
        } in &statement.variables
        {
            match is_integer {
                true => builder.integer(name, *lower, *upper),
                false => builder.real(name, *lower, *upper),
            };
        }
        for constraint in &statement.subject_to {
            builder.subject_to(constraint);
        }
        Surroundings::default().run(py, move |_| builder.build().map(Self::of_problem))
    }

    #[staticmethod]
    fn open_circuit(py: Python, path: PathBuf) -> PyResult<Self> {
        Surroundings::default().run(py, move |_| {
            alqhd::Circuit::open(path).map(Self::of_circuit)
        })
    }

    #[staticmethod]
    fn parse_circuit(name: &str, text: &str) -> Self {
        Self::of_circuit(alqhd::Circuit::parse(name, text))
    }
}

/// One call of a job: its keywords as JSON, and who hears of it.
#[pyclass(frozen)]
struct Call {
    keywords: String,
    surroundings: Surroundings,
}

#[derive(FromPyObject)]
enum NumberOrText {
    Number(f64),
    Text(String),
}

impl Call {
    /// Runs a job that writes to a stream, and keeps what it writes beside its report.
    fn streamed<R: serde::Serialize>(
        &self,
        py: Python,
        job: impl FnOnce(&Context, &mut Memory) -> Result<R, alqhd::Error> + Send + 'static,
    ) -> PyResult<Outcome> {
        self.surroundings.run(py, move |context| {
            let mut memory = Memory::default();
            let report = job(context, &mut memory)?;
            Ok(Outcome::of_stream(&report, memory))
        })
    }
}

#[pymethods]
impl Call {
    #[new]
    fn new(
        keywords: String,
        threads: Option<usize>,
        warn: Py<PyAny>,
        progress: Option<Py<PyAny>>,
    ) -> Self {
        Self {
            keywords,
            surroundings: Surroundings {
                threads,
                warn: Some(warn),
                progress,
            },
        }
    }

    /// `shards` holds the JSON of each shard's report.
    fn estimate(&self, py: Python, input: &Input, shards: Vec<String>) -> PyResult<Outcome> {
        let mut request: EstimateRequest = keywords::read(py, &self.keywords)?;
        request.model.input = Some(input.source.clone());
        for shard in shards {
            let unreadable = |error| {
                raise(
                    py,
                    "InputError",
                    format!("this is not a shard's report: {error}"),
                )
            };
            request
                .shard_reports
                .push(serde_json::from_str(&shard).map_err(unreadable)?);
        }
        self.surroundings
            .run(py, move |context| Ok(printable!(request.run(context)?)))
    }

    fn shard(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: ShardRequest = keywords::read(py, &self.keywords)?;
        request.estimate.model.input = Some(input.source.clone());
        self.surroundings
            .run(py, move |context| Ok(printable!(request.run(context)?)))
    }

    fn compile(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: CompileRequest = keywords::read(py, &self.keywords)?;
        request.model.input = Some(input.source.clone());
        self.streamed(py, move |context, memory| request.run(context, memory))
    }

    fn hamiltonian(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: HamiltonianRequest = keywords::read(py, &self.keywords)?;
        request.model.input = Some(input.source.clone());
        if request.output.is_none() {
            request.format = Some(Format::Json);
        }
        self.streamed(py, move |context, memory| request.run(context, memory))
    }

    fn subgraph(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: SubgraphRequest = keywords::read(py, &self.keywords)?;
        request.model.input = Some(input.source.clone());
        self.streamed(py, move |context, memory| request.run(context, memory))
    }

    fn verify(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: VerifyRequest = keywords::read(py, &self.keywords)?;
        request.model.input = Some(input.source.clone());
        self.surroundings
            .run(py, move |context| Ok(printable!(request.run(context)?)))
    }

    fn solve(&self, py: Python, input: &Input, sampler: Option<Py<PyAny>>) -> PyResult<Outcome> {
        let mut request: SolveRequest = keywords::read(py, &self.keywords)?;
        request.model.input = Some(input.source.clone());
        self.surroundings
            .run_with_sampler(py, sampler.as_ref(), move |context, function| {
                request.sampler_function = function;
                Ok(printable!(request.run(context)?))
            })
    }

    /// `results` and `layout` are JSON, and stand in for the keywords that name files.
    fn decode(
        &self,
        py: Python,
        input: Option<&Input>,
        results: Option<String>,
        layout: Option<String>,
    ) -> PyResult<Outcome> {
        let mut request: DecodeRequest = keywords::read(py, &self.keywords)?;
        request.model.input = input.map(|input| input.source.clone());
        request.results_text = results;
        request.layout_text = layout;
        self.surroundings
            .run(py, move |context| Ok(printable!(request.run(context)?)))
    }

    fn count(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: CountRequest = keywords::read(py, &self.keywords)?;
        request.file = input.source.clone();
        self.surroundings
            .run(py, move |context| Ok(printable!(request.run(context)?)))
    }

    fn draw(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: DrawRequest = keywords::read(py, &self.keywords)?;
        request.file = input.source.clone();
        self.streamed(py, move |context, memory| request.run(context, memory))
    }

    fn transpile(&self, py: Python, input: &Input) -> PyResult<Outcome> {
        let mut request: TranspileRequest = keywords::read(py, &self.keywords)?;
        request.file = input.source.clone();
        self.streamed(py, move |context, memory| request.run(context, memory))
    }

    fn simulate(
        &self,
        py: Python,
        input: &Input,
        layout: Option<String>,
        problem: Option<&Input>,
        keep_state: bool,
    ) -> PyResult<Outcome> {
        let mut request: SimulateRequest = keywords::read(py, &self.keywords)?;
        request.file = input.source.clone();
        request.layout_text = layout;
        request.input = problem.map(|problem| problem.source.clone());
        request.keep_state = keep_state;
        self.surroundings.run(py, move |context| {
            let mut report = request.run(context)?;
            let state = report.result.state.take();
            Ok(printable!(report).with_state(state))
        })
    }

    fn synthesise(&self, py: Python, angles: Vec<NumberOrText>) -> PyResult<Outcome> {
        let mut request: SynthRequest = keywords::read(py, &self.keywords)?;
        request
            .angle
            .extend(angles.into_iter().map(|angle| match angle {
                NumberOrText::Number(radians) => Angle::Radians(radians),
                NumberOrText::Text(expression) => Angle::Expression(expression),
            }));
        self.surroundings
            .run(py, move |context| Ok(printable!(request.run(context)?)))
    }

    fn reproduce(&self, py: Python) -> PyResult<Outcome> {
        let request: ReproduceRequest = keywords::read(py, &self.keywords)?;
        self.surroundings
            .run(py, move |context| Ok(printable!(request.run(context)?)))
    }
}

/// Runs the command line, and returns its exit code.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    let exit = py.detach(|| alqhd::run(arguments));
    (0..=u8::MAX)
        .find(|&code| ExitCode::from(code) == exit)
        .unwrap_or(1)
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Input>()?;
    module.add_class::<Call>()?;
    module.add_class::<Outcome>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
