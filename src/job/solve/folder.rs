//! What `solve --out` keeps as it goes: its rounds, its notable circuits, and the state to go on from.

use super::SolveRequest;
use crate::circuit::target::Language;
use crate::job::opened::Opened;
use crate::model::input::SolverInput;
use crate::model::problem::{Round, Sense};
use crate::qhd::solve::SamplerKind;
use crate::qhd::solve::sampled::{Journal, SolveCircuit};
use crate::report::{Page, SolveReport, write_json};
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::folder::{Folder, holds_results};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::Path;
use std::time::{Duration, Instant};

pub(super) const MOST_ROUNDS: usize = 1000;

const STATE: &str = "state.json";
const NOTABLE_CIRCUITS: [&str; 2] = ["first", "largest"];

/// A kill loses at most this much simulation.
const SAVING_INTERVAL: Duration = Duration::from_secs(1);

/// Rises when the same case and flags may give another problem or other circuits. `earlier` moves older states on.
const MODEL_REVISION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct State<R> {
    schema: u32,
    /// A state that has none is of revision 1.
    #[serde(default)]
    model_revision: Option<u32>,
    solve: Value,
    run: R,
}

/// All that decides a solve's course. Only the same solve goes on from a saved state.
#[derive(Clone)]
pub(super) struct SolveIdentity {
    pub(super) revision: u32,
    pub(super) input_sha256: String,
    /// `None` for a problem file.
    pub(super) subgraph: Option<Value>,
    /// The settings of the loop and its circuits, if the solve is from samples.
    pub(super) settings: Value,
}

impl SolveIdentity {
    pub(super) fn of(opened: &Opened, input: &SolverInput) -> Self {
        Self {
            revision: MODEL_REVISION,
            input_sha256: opened.input.origin.sha256.clone(),
            subgraph: input
                .network
                .as_ref()
                .map(|network| json!(opened.subgraph(network))),
            settings: Value::Null,
        }
    }

    /// The identity, as a state records it.
    fn record(&self) -> Value {
        json!({
            "version": env!("CARGO_PKG_VERSION"),
            "input_sha256": self.input_sha256,
            "subgraph": self.subgraph,
            "settings": self.settings,
        })
    }

    /// The version is left out, so that a later alqhd goes on with the same solve.
    fn matches(&self, recorded: &Value) -> bool {
        let own = self.record();
        ["input_sha256", "subgraph", "settings"]
            .iter()
            .all(|key| recorded[key] == own[key])
    }
}

/// It keeps nothing unless the request has an `out`.
pub(super) struct SolveFolder {
    pub(super) files: Option<Folder>,
    pub(super) identity: SolveIdentity,
    sense: Sense,
    last_saved: Instant,
    saving_interval: Duration,
    /// Whether it holds the results of another machine.
    has_results: bool,
}

fn round_file(round: usize) -> String {
    format!("round-{round}.json")
}

fn circuit_files(name: &str) -> [String; 2] {
    [format!("{name}.qasm"), format!("{name}.qasm.layout.json")]
}

fn of_another_solve(folder: &Path) -> Error {
    let cause = "this holds a machine's results for a solve with another input or other flags; repeat that command, or use another --out";
    Error::in_file(folder.display(), cause)
}

impl SolveFolder {
    pub(super) fn open(
        request: &SolveRequest,
        opened: &Opened,
        input: &SolverInput,
        is_sampled: bool,
    ) -> Result<Self> {
        let of_samples = NOTABLE_CIRCUITS
            .into_iter()
            .flat_map(circuit_files)
            .chain([STATE.into()])
            .filter(|_| is_sampled);
        let names = SolveReport::files()
            .chain((1..=MOST_ROUNDS).map(round_file))
            .chain(of_samples);
        let has_results = request.out.as_deref().is_some_and(holds_results);
        if has_results
            && !request.sampler.is_some_and(SamplerKind::is_outside)
            && request.sampler_function.is_none()
        {
            return Err(of_another_solve(
                request.out.as_deref().unwrap_or(Path::new("")),
            ));
        }
        Ok(Self {
            saving_interval: SAVING_INTERVAL,
            has_results,
            files: request
                .out
                .as_deref()
                .map(|path| Folder::open_beside_results(path, names))
                .transpose()?,
            identity: SolveIdentity::of(opened, input),
            sense: opened.input.sense(),
            last_saved: Instant::now(),
        })
    }

    /// The folder's state without its run, if it holds one that can be read.
    fn saved_state(&self) -> Option<State<serde::de::IgnoredAny>> {
        let bytes = std::fs::read(self.files.as_ref()?.earlier_file(STATE)?).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    pub(super) fn saved_revision(&self) -> Option<u32> {
        Some(self.saved_state()?.model_revision.unwrap_or(1))
    }

    pub(super) fn holds_the_state_of(&self, identity: &SolveIdentity) -> bool {
        self.saved_state()
            .is_some_and(|state| identity.matches(&state.solve))
    }

    /// The saved run of this solve, if the folder holds one.
    pub(super) fn take_up<R: DeserializeOwned>(
        &mut self,
        identity: SolveIdentity,
        fits: impl Fn(&R) -> bool,
    ) -> Result<Option<R>> {
        self.identity = identity;
        let Some(files) = &mut self.files else {
            return Ok(None);
        };
        let Some(path) = files.earlier_file(STATE) else {
            return Ok(None);
        };
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::in_file(
                path.display(),
                format!(
                    "this saved solve cannot be read: {cause}; remove it, and the solve starts again, with any results that the folder holds"
                ),
            )
        };
        let bytes = std::fs::read(&path).map_err(|error| damaged(&error))?;
        let state: State<Value> =
            serde_json::from_slice(&bytes).map_err(|error| damaged(&error))?;
        if state.schema != 1 {
            return Err(Error::in_file(
                path.display(),
                format!("schema {} needs a newer alqhd", state.schema),
            ));
        }
        let is_same = self.identity.matches(&state.solve);
        if !is_same && self.has_results {
            return Err(of_another_solve(path.parent().unwrap_or(&path)));
        }
        if !is_same {
            warn(format!(
                "{} is of a solve with another input or other flags, so this one starts afresh in its place",
                path.display()
            ));
            return Ok(None);
        }
        let run = R::deserialize(state.run).map_err(|error| damaged(&error))?;
        if !fits(&run) {
            return Err(damaged(&"it does not fit the problem"));
        }
        files.carry_on(SolveReport::files());
        Ok(Some(run))
    }

    pub(super) fn save_round(&mut self, round: &Round) -> Result<()> {
        let Some(files) = &mut self.files else {
            return Ok(());
        };
        let round = Round {
            input_sha256: Some(self.identity.input_sha256.clone()),
            options: self.identity.subgraph.clone(),
            objective: self.sense.as_stated(round.objective),
            ..round.clone()
        };
        files.write(&round_file(round.round), |out| write_json(&round, out))
    }

    /// Saves the run after every batch from now on, since its shots may have been paid for.
    pub(super) fn save_after_every_batch(&mut self, run: &impl Serialize) -> Result<()> {
        self.saving_interval = Duration::ZERO;
        self.save(run)
    }

    pub(super) fn save(&mut self, run: &impl Serialize) -> Result<()> {
        let state = State {
            schema: 1,
            model_revision: Some(self.identity.revision),
            solve: self.identity.record(),
            run,
        };
        for files in self.files.iter_mut() {
            files.write(STATE, |out| {
                Ok(serde_json::to_writer(out, &state).map_err(std::io::Error::from)?)
            })?;
        }
        self.last_saved = Instant::now();
        Ok(())
    }
}

impl<R: Serialize> Journal<R> for SolveFolder {
    fn round_ended(&mut self, round: &Round) -> Result<()> {
        self.save_round(round)
    }

    fn notable_circuit(
        &mut self,
        name: &str,
        circuit: &SolveCircuit,
        layout: &dyn Fn() -> Value,
    ) -> Result<()> {
        let Some(files) = &mut self.files else {
            return Ok(());
        };
        let [circuit_file, layout_file] = circuit_files(name);
        files.write(&circuit_file, |out| circuit.write(Language::Qasm2, out))?;
        let mut layout = layout();
        layout["input_sha256"] = json!(self.identity.input_sha256);
        files.write(&layout_file, |out| write_json(&layout, out))
    }

    fn advanced(&mut self, run: &R) -> Result<()> {
        if self.last_saved.elapsed() < self.saving_interval {
            Ok(())
        } else {
            self.save(run)
        }
    }
}
