//! `simulate`: shots of anyone's circuit, or its state.

use super::decode::file_or_text;
use super::layout_record::LayoutRecord;
use super::machine::Profiles;
use super::model::source_parser;
use super::transpile::routed_if_need_be;
use super::{ModelOptions, Source, check, record};
use crate::circuit::device::Device;
use crate::circuit::gates::{Qubit, Shape};
use crate::circuit::qasm::QasmFile;
use crate::circuit::route::Placement;
use crate::circuit::simulate::{
    Engine, EngineChoice, NoiseFollows, Precision, Samples, Sampling, Simulation, StateReader, npy,
};
use crate::circuit::target::Target;
use crate::qhd::decode::Decoder;
use crate::report::{Report, SimulationReport};
use crate::support::context::{Context, warn};
use crate::support::error::{Error, Result, excerpt};
use crate::support::memory::available_bytes;
use crate::support::output::Output;
use crate::support::random::{DEFAULT_SEED, seeded};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const DEFAULT_SHOTS: u64 = 1024;
const MOST_SHOTS: u64 = 100_000_000;

/// A wider circuit is searched for idle qubits and for parts that no gate joins.
const MOST_UNSPLIT_QUBITS: usize = 20;
const MOST_UNSPLIT_NOISY_QUBITS: usize = 10;

/// Run any OpenQASM circuit, for shots or for its state vector
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SimulateRequest {
    /// OpenQASM 2 or 3, or `-` for standard input
    #[arg(value_parser = source_parser())]
    pub file: Source,
    /// The value of one of the circuit's `input`s; repeat it for each
    #[arg(long, value_name = "NAME=VALUE")]
    pub param: Vec<String>,
    /// How many samples to take (default: 1024)
    #[arg(long, value_name = "N", value_parser = super::keywords::count::<u64>)]
    pub shots: Option<u64>,
    /// Decode the samples into variable values with this layout
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub layout: Option<PathBuf>,
    /// A layout's JSON, in place of its file
    #[arg(skip)]
    #[serde(skip)]
    pub layout_text: Option<String>,
    /// The case or problem file that gives F at each sample (default: the one that the layout records)
    #[arg(long, value_name = "INPUT", value_parser = source_parser())]
    pub input: Option<Source>,
    /// Follow each gate and measurement with the errors of this profile: ionq-forte, or any that --hardware takes
    #[arg(long, value_name = "PROFILE")]
    pub noise: Option<String>,
    /// Run it on this device, under its errors. A circuit that is off the device's graph is routed first
    #[arg(long, value_name = "DEVICE")]
    pub device: Option<String>,
    /// Write the state before the final measurements, as complex128
    #[arg(long, value_name = "FILE.npy")]
    #[serde(serialize_with = "record::path")]
    pub statevector: Option<PathBuf>,
    /// Return that state in the report
    #[arg(skip)]
    #[serde(skip)]
    pub keep_state: bool,
    /// How to hold the state (default: auto)
    #[arg(long)]
    pub engine: Option<EngineChoice>,
    /// The floats of a dense state (default: double, or single under noise)
    #[arg(long)]
    pub precision: Option<Precision>,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
}

impl SimulateRequest {
    /// Does the job.
    pub fn run(&self, context: &Context) -> Result<Report<SimulationReport>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    pub(crate) fn execute(&self) -> Result<Report<SimulationReport>> {
        check::within("--shots", self.shots, 1..=MOST_SHOTS)?;
        self.take(self.shots.unwrap_or(DEFAULT_SHOTS))
    }

    /// Any number of shots, even none.
    pub(super) fn take(&self, shots: u64) -> Result<Report<SimulationReport>> {
        let choice = self.engine.unwrap_or(EngineChoice::Auto);
        let seed = self.seed.unwrap_or(DEFAULT_SEED);
        let mut state_file = self
            .statevector
            .as_deref()
            .map(|path| Output::open(Some(path)))
            .transpose()?;
        let wants_state = self.statevector.is_some() || self.keep_state;
        check::exclusive(
            wants_state && self.noise.is_some(),
            "--statevector",
            "--noise",
        )?;
        let Profiles {
            device,
            noise: profile,
        } = Profiles::read(&self.device, &self.noise)?;
        check::exclusive(wants_state && device.is_some(), "--statevector", "--device")?;
        let layout = file_or_text(&self.layout, "the layout", &self.layout_text)?;
        check::no_effect(
            self.input.is_some() && layout.is_none(),
            "--input",
            "there is no --layout",
        );
        let mut file = self.file.circuit_with(&self.param)?;
        if profile.is_some() {
            file = file.without_loops("errors can be drawn only for a fixed list of gates");
        }
        let mut simulation = Simulation::new(&file)?;
        // Noisy shots give no amplitudes, and their sampling error is far above the rounding of single floats.
        let usual_precision = if profile.is_some() {
            Precision::Single
        } else {
            Precision::Double
        };
        simulation.precision = self.precision.unwrap_or(usual_precision);
        let qubits = simulation.shape.qubits;
        let decoder = |layout| {
            Ok::<_, Error>((
                Decoder::new(layout, qubits, &simulation.sources())?,
                LayoutRecord::read(layout)?,
            ))
        };
        let decoder = layout.as_ref().map(decoder).transpose()?;

        let routed = device
            .as_ref()
            .map_or(Ok(None), |device| routed_if_need_be(&file, device))?;
        let shots_of = Shots {
            noise: profile.as_ref(),
            choice,
            precision: simulation.precision,
            shots,
            seed,
        };

        let mut state = None;
        let mut sample = || {
            state_file
                .as_ref()
                .map_or(Ok(()), |file| npy::check_room(qubits, file))?;
            if self.keep_state {
                // The engine's state and the copy are held together.
                Precision::Double.check_room(qubits, available_bytes() / 2)?;
            }
            let mut read_state = |engine: &mut dyn Engine| {
                state = self
                    .keep_state
                    .then(|| amplitudes(qubits, engine))
                    .transpose()?;
                state_file
                    .as_mut()
                    .map_or(Ok(()), |file| npy::write(qubits, engine, file))
            };
            match shots {
                0 => Ok(Samples {
                    engine: choice,
                    counts: Default::default(),
                }),
                _ if let Some((routed, placement)) = &routed => {
                    shots_of.routed(routed, placement, simulation.has_a_result())
                }
                _ if !wants_state
                    && let Some(samples) =
                        shots_of.in_parts_or_under_noise(&file, &simulation.shape)? =>
                {
                    Ok(samples)
                }
                _ => simulation.run(choice, shots, seed, Some(&mut read_state as StateReader)),
            }
        };
        let Samples { engine, counts } = sample().map_err(|error| match error {
            Error::Input(cause) if cause.file.as_ref() != Some(&file.name) => {
                Error::in_file(&file.name, *cause)
            }
            other => other,
        })?;
        state_file.map_or(Ok(()), Output::commit)?;
        let decode = |(decoder, made): (Decoder, LayoutRecord)| {
            let mut decoded =
                decoder.decode(counts.iter().map(|(key, &count)| (key, count as f64)), true);
            let given = ModelOptions {
                input: self.input.clone(),
                ..ModelOptions::default()
            };
            made.evaluate(&mut decoded, &given).map(|()| decoded)
        };
        let decoded = decoder.map(decode).transpose()?;
        let is_double =
            engine == EngineChoice::Sparse || (profile.is_some() && engine == EngineChoice::Auto);
        check::no_effect(
            self.precision == Some(Precision::Single) && is_double,
            "--precision",
            "a sparse state and a density matrix are held in double",
        );
        let used = Self {
            precision: Some(if is_double {
                Precision::Double
            } else {
                simulation.precision
            }),
            shots: Some(shots),
            engine: Some(engine),
            seed: Some(seed),
            ..self.clone()
        };
        Ok(Report::new(
            SimulationReport {
                qubits,
                shots,
                engine,
                noise: profile,
                decoded,
                counts,
                state,
            },
            record::effective("simulate", &used),
        ))
    }
}

/// How a file's shots are taken.
struct Shots<'a> {
    noise: Option<&'a Device>,
    choice: EngineChoice,
    precision: Precision,
    shots: u64,
    seed: u64,
}

impl Shots<'_> {
    /// `None` if the circuit has no noise and is best simulated whole.
    fn in_parts_or_under_noise(&self, file: &QasmFile, shape: &Shape) -> Result<Option<Samples>> {
        self.noise
            .map_or(Ok(()), |profile| warn_of_foreign_gates(file, profile))?;
        let noise = self.noise.map(Device::noise_model);
        let sampling = Sampling {
            noise: noise.as_ref(),
            noise_follows: NoiseFollows::Gates,
            choice: self.choice,
            precision: self.precision,
            shots: self.shots,
            memory: available_bytes(),
            shows_progress: true,
        };
        let most_unsplit = if noise.is_some() {
            MOST_UNSPLIT_NOISY_QUBITS
        } else {
            MOST_UNSPLIT_QUBITS
        };
        if shape.qubits > most_unsplit
            && let Some(samples) = sampling.in_parts(file, shape, seeded(self.seed))?
        {
            return Ok(Some(samples));
        }
        noise
            .is_some()
            .then(|| sampling.whole(file, shape, seeded(self.seed)))
            .transpose()
    }

    /// The shots of a circuit that has been routed here. If it measures nothing, they are of its own qubits.
    fn routed(
        &self,
        file: &QasmFile,
        placement: &Placement,
        has_a_result: bool,
    ) -> Result<Samples> {
        let mut simulation = Simulation::new(file)?;
        simulation.precision = self.precision;
        let mut samples = match self.in_parts_or_under_noise(file, &simulation.shape)? {
            Some(samples) => samples,
            None => simulation.run(self.choice, self.shots, self.seed, None)?,
        };
        if !has_a_result {
            for (key, count) in std::mem::take(&mut samples.counts) {
                let bit = |place: &Qubit| char::from(key.as_bytes()[key.len() - 1 - place.index()]);
                *samples
                    .counts
                    .entry(placement.last.iter().rev().map(bit).collect())
                    .or_default() += count;
            }
        }
        Ok(samples)
    }
}

fn warn_of_foreign_gates(file: &QasmFile, profile: &Device) -> Result<()> {
    let target = profile.target.unwrap_or(Target::LOGICAL);
    let native = [
        target.gate_set().native_gates,
        &[
            "measure",
            "barrier",
            "reset",
            "if_else",
            "switch_case",
            "delay",
        ],
    ]
    .concat();
    let (_, census) = file.census()?;
    let foreign = census
        .gates
        .keys()
        .find(|name| !native.contains(&name.as_str()));
    if let Some(name) = foreign.filter(|_| target.is_native()) {
        warn(format!(
            "{}: noise follows each gate as it is written, and `{}` is not a gate of `{}`; transpile with `--target {}` first",
            file.name,
            excerpt(name),
            profile.name,
            crate::report::label(target)
        ));
    } else if census.by_width[2] > 0 {
        warn(format!(
            "{}: a gate on three qubits or more is taken apart, and noise follows each part",
            file.name
        ));
    }
    Ok(())
}

fn amplitudes(qubits: usize, engine: &mut dyn Engine) -> Result<Vec<Complex64>> {
    let mut state = vec![Complex64::ZERO; 1 << qubits];
    engine.for_each(&mut |basis, amplitude| state[basis[0] as usize] = amplitude)?;
    Ok(state)
}
