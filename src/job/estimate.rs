//! `estimate`: what the circuits cost.

use super::check::{self, exclusive, no_effect};
use super::effort::Effort;
use super::lost_accuracy::warn_of_a_lost_bus;
use super::machine::Profiles;
use super::opened::Loaded;
use super::{
    EvolutionOptions, MachineOptions, ModelOptions, ShardReport, keywords, record, shard_report,
};
use crate::circuit::device::Device;
use crate::circuit::physical::{Design, Pager, Storage};
use crate::circuit::synthesis::Synthesiser;
use crate::circuit::target::Target;
use crate::model::power::DefaultSizes;
use crate::qhd::compile::Method;
use crate::qhd::estimate::{
    Breakdown, CircuitPlan, CountSettings, DEFAULT_SAMPLES, Workload, estimate,
};
use crate::report::{EstimateReport, Page, Provenance, Report};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::folder::Folder;
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const MOST_SAMPLES: u32 = 1_000_000;

/// What a report's `options` has for these flags when they are not given.
const DEFAULT_TEXTS: [(&str, &str); 11] = [
    ("method", "ladder,parity,lookup"),
    ("target", "cx-rz"),
    ("samples", "5000"),
    ("boundary", "drop"),
    ("encoding", "one-hot"),
    ("order", "1"),
    ("accuracy", "1e-6"),
    ("zoom", "1"),
    ("rounds", "1"),
    ("shots", "1"),
    ("error-budget", "1e-3"),
];

/// Count what the circuits cost, on NISQ and on fault-tolerant hardware
#[derive(Debug, Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct EstimateRequest {
    /// The methods to compare (default: ladder,parity,lookup; with --drop or --device, parity; past a resolution of 65,536, arithmetic)
    #[arg(long, value_delimiter = ',')]
    #[serde(deserialize_with = "keywords::list")]
    pub method: Vec<Method>,
    /// Several penalties to compare, in place of the model's one. On the command line, `--rho` takes the list
    #[arg(long, hide = true, value_delimiter = ',', allow_hyphen_values = true)]
    #[serde(deserialize_with = "keywords::numbers")]
    pub rhos: Vec<f64>,
    /// Several accuracies to compare, in place of the evolution's one. On the command line, `--accuracy` takes the list
    #[arg(long, hide = true, value_delimiter = ',', allow_hyphen_values = true)]
    #[serde(deserialize_with = "keywords::numbers")]
    pub accuracies: Vec<f64>,
    /// The gate set of the one- and two-qubit counts and of the depth (default: that of --device or --noise, or cx-rz)
    #[arg(long)]
    pub target: Option<Target>,
    /// Angles to synthesise for the mean T count of a rotation (default: 5000)
    #[arg(long, value_name = "N", value_parser = keywords::count::<u32>)]
    pub samples: Option<u32>,
    /// Synthesise the circuit's own rotations instead
    #[arg(long)]
    pub exact: bool,
    /// Take that synthesis from these JSON reports of `alqhd shard`; implies --exact
    #[arg(long, value_name = "FILE", num_args = 1..)]
    #[serde(skip)]
    pub from_shards: Vec<PathBuf>,
    /// Shards' reports in memory, to be added up as their files are
    #[arg(skip)]
    #[serde(skip)]
    pub shard_reports: Vec<ShardReport>,
    /// Give closed-form upper bounds, at any size and resolution
    #[arg(long)]
    pub bound: bool,
    /// Also write report.json, report.csv, report.html and the plots to this directory
    #[arg(long, value_name = "DIR")]
    #[serde(serialize_with = "record::path")]
    pub out: Option<PathBuf>,
    /// Start even if the job would take over an hour or fill the disk
    #[arg(long)]
    pub force: bool,
    /// The problem, and its grid
    #[command(flatten)]
    #[serde(flatten)]
    pub model: ModelOptions,
    /// What the circuit evolves
    #[command(flatten)]
    #[serde(flatten)]
    pub evolution: EvolutionOptions,
    /// Zoom levels in each round of a solve that you foresee (default: 1)
    #[arg(long, value_name = "Z", help_heading = "A foreseen solve", value_parser = keywords::count::<u32>)]
    pub zoom: Option<u32>,
    /// Its augmented Lagrangian rounds (default: 1)
    #[arg(long, value_name = "N", help_heading = "A foreseen solve", value_parser = keywords::count::<u32>)]
    pub rounds: Option<u32>,
    /// Its runs of each level's circuit (default: 1)
    #[arg(long, value_name = "N", help_heading = "A foreseen solve", value_parser = keywords::count::<u32>)]
    pub shots: Option<u32>,
    /// The machine to price it on
    #[command(flatten)]
    #[serde(flatten)]
    pub machine: MachineOptions,
    /// Where idle qubits are kept; implies --physical (default: surface)
    #[arg(long, help_heading = "Machine")]
    pub storage: Option<Storage>,
    /// The qubits that are out of yoked storage at a time (default: a tenth, and at least 128)
    #[arg(long, value_name = "N", help_heading = "Machine", value_parser = keywords::count::<usize>)]
    pub active_qubits: Option<usize>,
    /// Fixes every random choice (default: 1)
    #[arg(skip)]
    pub seed: Option<u64>,
    /// The flags as they stood on a command line
    #[arg(skip)]
    #[serde(skip)]
    pub(crate) typed: serde_json::Map<String, serde_json::Value>,
}

impl EstimateRequest {
    /// Does the job.
    pub fn run(&self, context: &Context) -> Result<Report<EstimateReport>, super::Error> {
        Ok(context.run(|| self.execute())?)
    }

    fn machine(&self) -> MachineOptions {
        let mut machine = self.machine.clone();
        machine.physical |= self.storage.is_some();
        machine
    }

    fn has_shards(&self) -> bool {
        !self.from_shards.is_empty() || !self.shard_reports.is_empty()
    }

    pub(super) fn settings(&self, profiles: &Profiles) -> Result<CountSettings> {
        self.evolution.check(&self.model)?;
        self.accuracies
            .iter()
            .try_for_each(|&accuracy| check::accuracy(Some(accuracy)).map(drop))?;
        exclusive(
            !self.rhos.is_empty() && self.model.rho.is_some(),
            "a list of penalties",
            "one --rho",
        )?;
        exclusive(
            !self.accuracies.is_empty() && self.evolution.accuracy.is_some(),
            "a list of accuracies",
            "one --accuracy",
        )?;
        check::within("--samples", self.samples, 1..=MOST_SAMPLES)?;
        for (flag, count) in [
            ("--zoom", self.zoom),
            ("--rounds", self.rounds),
            ("--shots", self.shots),
        ] {
            check::within(flag, count, 1..=u32::MAX)?;
        }
        let settings = CountSettings {
            target: self.target.unwrap_or(if self.bound {
                Target::LOGICAL
            } else {
                profiles.native_target().unwrap_or(Target::LOGICAL)
            }),
            exact: self.exact || self.has_shards(),
            bound: self.bound,
            samples: self.samples.unwrap_or(DEFAULT_SAMPLES),
            synthesiser: Synthesiser::new(self.evolution.synthesis, self.seed),
            is_physical: self.machine().is_physical(),
            active_qubits: self.active_qubits,
            recompiles: self.machine().is_physical() && self.evolution.compile_for.is_none(),
        };
        check::within(
            "--active-qubits",
            self.active_qubits,
            Pager::FEWEST_ACTIVE..=u32::MAX as usize,
        )?;
        exclusive(
            self.storage == Some(Storage::Yoked) && settings.bound,
            "--storage yoked",
            "--bound",
        )?;
        exclusive(
            self.machine.device.is_some() && settings.bound,
            "--device",
            "--bound",
        )?;
        exclusive(settings.exact && settings.bound, "--exact", "--bound")?;
        exclusive(
            self.has_shards() && settings.target.is_synthesised(),
            "--from-shards",
            "--target clifford-t",
        )?;
        if settings.bound && settings.target != Target::LOGICAL {
            return Err(Error::usage(
                "--bound counts cx-rz gates only; drop --target or --bound",
            ));
        }
        Ok(settings)
    }

    fn methods(&self, loaded: &Loaded) -> IndexSet<Method> {
        if let Some(needed) = loaded.needed_method().filter(|_| self.method.is_empty()) {
            IndexSet::from([needed])
        } else if self.method.is_empty() {
            let suits = |method: &Method| {
                method.drops_terms() || !(self.model.drops_terms() || self.machine.device.is_some())
            };
            Method::COMPARED.into_iter().filter(suits).collect()
        } else {
            self.method.iter().copied().collect()
        }
    }

    /// The models of every penalty, one penalty after another.
    pub(super) fn load(&self) -> Result<Loaded> {
        let load = |rho: Option<f64>| {
            ModelOptions {
                rho,
                ..self.model.clone()
            }
            .open()?
            .load(DefaultSizes::Paper)
        };
        let mut loaded = load(self.rhos.first().copied().or(self.model.rho))?;
        for &rho in self.rhos.iter().skip(1) {
            loaded.models.extend(load(Some(rho))?.models);
        }
        loaded.used.rho = loaded.used.rho.filter(|_| self.rhos.is_empty());
        Ok(loaded)
    }

    /// One for each penalty, accuracy, model and method.
    pub(super) fn plans<'a>(&self, loaded: &'a Loaded) -> Result<Vec<CircuitPlan<'a>>> {
        let accuracies: Vec<Option<f64>> = match self.accuracies.is_empty() {
            true => vec![self.evolution.accuracy],
            false => self.accuracies.iter().copied().map(Some).collect(),
        };
        let mut plans = Vec::new();
        for models in loaded.models.chunk_by(|a, b| a.rho == b.rho) {
            let evolutions: Vec<_> = models
                .iter()
                .map(|model| self.evolution.evolution(model))
                .collect::<Result<_>>()?;
            for &accuracy in &accuracies {
                let options = EvolutionOptions {
                    accuracy,
                    compile_for: self.evolution.compile_for.or(self.machine.architecture),
                    ..self.evolution.clone()
                };
                for (model, &evolution) in models.iter().zip(&evolutions) {
                    for method in self.methods(loaded) {
                        plans.push(options.plan(model, evolution, method)?);
                    }
                }
            }
        }
        Ok(plans)
    }

    /// The options that decide the circuits, with no default left open.
    pub(super) fn circuits_used(&self, loaded: &Loaded, plans: &[CircuitPlan]) -> Self {
        let mut evolution = self.evolution.used(&plans[0].options);
        evolution.accuracy = evolution.accuracy.filter(|_| self.accuracies.is_empty());
        // The error gives each model steps of its own, which its instance gives.
        if self.evolution.trotter_error.is_some() {
            (evolution.trotter_error, evolution.steps, evolution.offset) =
                (self.evolution.trotter_error, None, self.evolution.offset);
        }
        // Each model has a scale of its own, which its instance gives.
        evolution.scale = evolution
            .scale
            .filter(|_| loaded.models.len() == 1)
            .or(self.evolution.scale);
        Self {
            method: self.methods(loaded).into_iter().collect(),
            rhos: self.rhos.clone(),
            accuracies: self.accuracies.clone(),
            model: loaded.used.clone(),
            evolution,
            ..Self::default()
        }
    }

    fn warn_of_idle_flags(&self, settings: CountSettings, plans: &[CircuitPlan]) {
        self.evolution.warn_of_idle_flags(&self.model);
        self.machine
            .warn_of_a_flag_of_the_surface_code("--storage", self.storage.is_some());
        for plan in plans {
            self.model.warn_if_nothing_drops(plan.options.method);
        }
        no_effect(
            self.model.drops_terms() && settings.bound,
            "--drop",
            "--bound counts every string",
        );
        no_effect(
            self.active_qubits.is_some() && (settings.bound || !settings.is_physical),
            "--active-qubits",
            "it belongs to yoked storage, which --physical tries on a counted circuit",
        );
        let samples_setup = plans
            .iter()
            .any(|plan| plan.bound.gradient_setup.rotations > 0);
        let takes_no_sample = settings.passes().contains(&Target::FAULT_TOLERANT) && !samples_setup;
        no_effect(
            self.samples.is_some() && takes_no_sample,
            "--samples",
            "the circuit's own rotations are synthesised",
        );
    }

    fn check_effort(
        &self,
        settings: CountSettings,
        plans: &[CircuitPlan],
        device: Option<&Device>,
    ) -> Result<()> {
        if settings.bound || self.has_shards() {
            return Ok(());
        }
        let passes = [vec![Target::LOGICAL], settings.passes()].concat();
        let pass_seconds = |plan: &CircuitPlan, pass| {
            Effort::of_counting(
                plan.walked(settings),
                pass,
                plan.options.accuracy,
                settings.synthesiser.synthesis,
            )
            .seconds
        };
        let seconds = plans
            .iter()
            .flat_map(|plan| passes.iter().map(|&pass| pass_seconds(plan, pass)))
            .sum();
        Effort {
            seconds,
            bytes: 0.0,
        }
        .on(device, plans.iter().map(|plan| plan.walked(settings)).sum())
        .check(self.force, None, "use --bound for an answer at once")
    }

    pub(crate) fn execute(&self) -> Result<Report<EstimateReport>> {
        let profiles = self.machine.profiles()?;
        let settings = self.settings(&profiles)?;
        let workload = Workload {
            zoom: self.zoom.unwrap_or(1),
            rounds: self.rounds.unwrap_or(1),
            shots: self.shots.unwrap_or(1),
            design: Design {
                storage: self.storage.unwrap_or_default(),
                ..self.machine.design()
            },
            hardware: self.machine().hardware()?,
            noise: profiles.noise,
            device: profiles.device,
        };
        let loaded = self.load()?;
        let mut plans = self.plans(&loaded)?;
        let circuits_used = self.circuits_used(&loaded, &plans);
        if self.has_shards() {
            shard_report::merge(
                &self.shard_reports,
                &self.from_shards,
                &shard_report::Identity::of(&loaded, &circuits_used),
                &mut plans,
            )?;
        }
        self.warn_of_idle_flags(settings, &plans);
        self.check_effort(settings, &plans, workload.device.as_ref())?;
        let mut folder = self
            .out
            .as_deref()
            .map(|path| Folder::open(path, EstimateReport::files()))
            .transpose()?;

        let instances = estimate(&plans, settings, &workload)?;
        let accuracy = plans[0].options.accuracy;
        instances
            .iter()
            .for_each(|instance| warn_of_a_lost_bus(&instance.drop_error));
        let used = Self {
            target: Some(settings.target),
            samples: Some(settings.samples),
            exact: settings.exact,
            bound: settings.bound,
            zoom: Some(workload.zoom),
            rounds: Some(workload.rounds),
            shots: Some(workload.shots),
            machine: self.machine.used(workload.hardware.as_ref()),
            storage: workload.hardware.as_ref().map(|_| workload.design.storage),
            active_qubits: self.active_qubits,
            seed: Some(settings.synthesiser.seed),
            ..circuits_used
        };
        let options = record::as_texts("estimate", self, &DEFAULT_TEXTS, &self.typed);
        let provenance = Provenance::new(loaded.origin.clone(), options);
        let mut result = EstimateReport::new(
            provenance,
            accuracy,
            plans[0].options.evolution,
            workload.clone(),
            instances,
        );
        let side_by_side = result
            .largest()
            .find(|(_, own)| own.lanes > 1 && own.computed_parts > 1);
        if let Some((index, _)) = side_by_side.filter(|_| settings.is_physical && !settings.bound) {
            result.lane_frontier = plans[index].lane_frontier(settings, &workload)?;
        }
        if folder.is_some() {
            attribute_costs(&mut result, &plans);
            let thinned = result
                .largest()
                .find(|(_, instance)| instance.drop_error.dropped_worst.is_some());
            result.drop_curve = thinned.map_or(Vec::new(), |(index, _)| {
                plans[index].drop_curve(settings, &workload)
            });
        }
        let report = Report::new(result, record::effective("estimate", &used));
        folder
            .iter_mut()
            .try_for_each(|folder| Page::publish(&report, folder))?;
        Ok(report)
    }
}

/// Says where the largest instances' gates go, for the page.
fn attribute_costs(report: &mut EstimateReport, plans: &[CircuitPlan]) {
    let largest: Vec<_> = report
        .largest()
        .map(|(index, instance)| (plans[index].options.clone(), instance))
        .collect();
    let model = plans[report.largest().next().map_or(0, |(index, _)| index)].model;
    report.breakdown = Breakdown::all(model, &largest);
    report.topology = model.network.as_ref().map(|network| network.topology());
}
