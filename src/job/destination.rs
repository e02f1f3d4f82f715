//! Where a job's long output goes: the file that its request names, or else the caller's stream.

use super::check::{self, no_effect};
use super::machine;
use super::record;
use crate::circuit::device::Device;
use crate::circuit::gates::{GateSource, Shape, Tally};
use crate::circuit::target::{IonqJob, Language, Lowering, MOST_IONQ_SHOTS, Target};
use crate::report::write_json;
use crate::support::error::Result;
use crate::support::output::Output;
use serde::{Deserialize, Serialize};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// How and where a circuit is written.
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Output")]
#[serde(default)]
#[non_exhaustive]
pub struct CircuitOutput {
    /// Route it onto line:N, grid:RxC, ibm-heron, iqm-crystal, quantinuum-h2, ionq-forte, or a TOML file
    #[arg(long, value_name = "DEVICE")]
    pub device: Option<String>,

    /// The gate set (default: the device's, or cx-rz, or ionq-zz for ionq-json)
    #[arg(long)]
    pub target: Option<Target>,

    /// The circuit's language (default: qasm2, or ionq-json with --backend or --noise-model)
    #[arg(long)]
    pub format: Option<Language>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    #[serde(serialize_with = "record::path")]
    pub output: Option<PathBuf>,

    /// Start even if the job would take over an hour or fill the disk
    #[arg(long)]
    pub force: bool,

    /// The shots of an IonQ job (default: 1024)
    #[arg(long, value_name = "N", value_parser = super::keywords::count::<u64>)]
    pub shots: Option<u64>,

    /// Where an IonQ job goes
    #[command(flatten)]
    #[serde(flatten)]
    pub service: ServiceOptions,
}

/// Where an IonQ job goes.
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ServiceOptions {
    /// An IonQ job's backend, whose limits it must then keep: simulator, qpu.forte-1 or qpu.forte-enterprise-1 (default: simulator)
    #[arg(long, value_name = "NAME")]
    pub backend: Option<String>,

    /// The noise of IonQ's simulator, such as forte-1 (default: ideal, which ignores the shots)
    #[arg(long, value_name = "NAME")]
    pub noise_model: Option<String>,

    /// Whether IonQ debiases a job (default: as the service chooses, which is from 500 shots on)
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true", value_parser = clap::builder::BoolishValueParser::new())]
    pub debiasing: Option<bool>,
}

impl ServiceOptions {
    pub(super) fn is_given(&self) -> bool {
        self.backend.is_some() || self.noise_model.is_some()
    }

    pub(super) fn job(&self) -> Result<IonqJob> {
        let mut job = IonqJob::new(self.backend.as_deref(), self.noise_model.as_deref())?;
        job.debiasing = self.debiasing;
        Ok(job)
    }

    /// The language that was asked for, or else the one that these options imply.
    pub(super) fn language(&self, asked: Option<Language>) -> Language {
        asked.unwrap_or(if self.is_given() {
            Language::IonqJson
        } else {
            Language::Qasm2
        })
    }

    /// The target that was asked for, or else the one that these options imply.
    pub(super) fn target(&self, language: Language, asked: Option<Target>) -> Result<Target> {
        let job = self.job()?;
        language.target(asked.or(self.is_given().then(|| job.native_target())))
    }

    /// With every default filled in, and a warning of what only a job takes.
    pub(super) fn used(&self, language: Language) -> Result<Self> {
        if language != Language::IonqJson {
            for (flag, is_given) in [
                ("--backend", self.backend.is_some()),
                ("--noise-model", self.noise_model.is_some()),
                ("--debiasing", self.debiasing.is_some()),
            ] {
                no_effect(
                    is_given,
                    flag,
                    "only an ionq-json job names one, and is checked against it",
                );
            }
            return Ok(Self::default());
        }
        Ok(Self {
            backend: Some(self.job()?.backend()),
            ..self.clone()
        })
    }
}

impl CircuitOutput {
    pub(super) fn language(&self) -> Language {
        self.service.language(self.format)
    }

    pub(super) fn device(&self) -> Result<Option<Device>> {
        machine::device(&self.device)
    }

    pub(super) fn target(&self, device: Option<&Device>) -> Result<Target> {
        check::within("--shots", self.shots, 1..=MOST_IONQ_SHOTS)?;
        self.service.target(
            self.language(),
            self.target.or(device.and_then(|own| own.target)),
        )
    }

    fn job(&self) -> Result<IonqJob> {
        let mut job = self.service.job()?;
        job.shots = self.shots.unwrap_or(job.shots);
        Ok(job)
    }

    pub(super) fn write(
        &self,
        source: &dyn GateSource,
        shape: &Shape,
        lowering: Lowering,
        out: &mut dyn Write,
    ) -> Result<Tally> {
        if self.language() != Language::IonqJson {
            no_effect(
                self.shots.is_some(),
                "--shots",
                "only an ionq-json job holds them",
            );
            return self.language().write(source, shape, lowering, out);
        }
        let job = self.job()?;
        no_effect(
            self.shots.is_some() && job.ignores_shots(),
            "--shots",
            "IonQ's ideal simulator gives exact probabilities; add `--noise-model forte-1` or a --backend",
        );
        job.write(source, shape, lowering, out)
    }

    pub(super) fn used(&self, target: Target) -> Result<Self> {
        let language = self.language();
        Ok(Self {
            target: Some(target),
            format: Some(language),
            shots: Some(self.job()?.shots).filter(|_| language == Language::IonqJson),
            service: self.service.used(language)?,
            ..self.clone()
        })
    }
}

pub(super) enum Destination<'a> {
    Named(Output),
    Stream(&'a mut dyn Write),
}

pub(super) fn layout_path(circuit: &Path) -> PathBuf {
    circuit.with_added_extension("layout.json")
}

impl<'a> Destination<'a> {
    /// Opens the layout file that goes beside this output, unless that is a stream. `path` is the output's.
    pub(super) fn open_its_layout(&self, path: Option<&Path>) -> Result<Option<Output>> {
        let layout = path.filter(|_| self.is_file()).map(layout_path);
        layout.map(|path| Output::open(Some(&path))).transpose()
    }

    /// Neither file appears unless both are whole.
    pub(super) fn commit_with(
        self,
        layout_output: Option<Output>,
        layout: &impl Serialize,
    ) -> Result<()> {
        let Some(mut layout_output) = layout_output else {
            return self.commit();
        };
        write_json(layout, &mut layout_output)?;
        layout_output.flush()?;
        self.commit().and_then(|()| layout_output.commit())
    }

    pub(super) fn open(path: Option<&Path>, stream: &'a mut dyn Write) -> Result<Self> {
        match path.filter(|&path| path != Path::new("-")) {
            Some(path) => Output::open(Some(path)).map(Self::Named),
            None => Ok(Self::Stream(stream)),
        }
    }

    pub(super) fn is_file(&self) -> bool {
        matches!(self, Self::Named(output) if output.is_file())
    }

    pub(super) fn free_bytes(&self) -> Option<u64> {
        if let Self::Named(output) = self {
            output.free_bytes()
        } else {
            None
        }
    }

    pub(super) fn commit(self) -> Result<()> {
        match self {
            Self::Named(output) => output.commit(),
            Self::Stream(stream) => Ok(stream.flush()?),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Named(output) => output,
            Self::Stream(stream) => stream,
        }
    }
}

impl Write for Destination<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
