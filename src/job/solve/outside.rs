//! Any machine as the sampler: through files, over as many calls as it takes, or through a function.

use super::SolveRequest;
use super::spool::{JobSpool, name_in, name_of};
use crate::circuit::results::{BitOrder, Expected, Results};
use crate::circuit::simulate::Histogram;
use crate::circuit::target::{IonqJob, Language};
use crate::qhd::solve::PendingCircuit;
use crate::qhd::solve::sampled::{Sampler, SolveCircuit};
use crate::support::context::{checkpoint, warn};
use crate::support::error::{Error, Result, excerpt};
use crate::support::random::stream;
use crate::support::text::Text;
use serde_json::Value;
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// A circuit for a [`SamplerFunction`] to run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MachineCircuit {
    /// No other circuit of any solve has it.
    pub name: String,
    /// The circuit, in the request's `circuit_format`.
    pub text: String,
    /// How often to run it. It is the same for all the circuits of one call.
    pub shots: u64,
}

type Function = dyn Fn(&[MachineCircuit]) -> Result<Vec<Value>, String> + Send + Sync;

/// Runs a batch of circuits. It gives a result for each, in any form that `decode` reads, or else
/// the cause of its failure.
#[derive(Clone)]
pub struct SamplerFunction(Arc<Function>);

impl SamplerFunction {
    /// It is called from one of the job's threads.
    pub fn new(
        function: impl Fn(&[MachineCircuit]) -> Result<Vec<Value>, String> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(function))
    }
}

impl std::fmt::Debug for SamplerFunction {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("SamplerFunction")
    }
}

pub(super) struct Outside<'a> {
    spool: Option<JobSpool>,
    function: Option<&'a SamplerFunction>,
    language: Language,
    job: IonqJob,
    bit_order: Option<BitOrder>,
    seed: u64,
    pending: OnceLock<Vec<PendingCircuit>>,
}

/// One circuit of a batch, and its counts once they are known.
struct Order<'a> {
    circuit: &'a SolveCircuit,
    written: MachineCircuit,
    counts: Option<Histogram>,
}

impl<'a> Outside<'a> {
    pub(super) fn new(request: &'a SolveRequest) -> Result<Self> {
        Ok(Self {
            spool: request.out.as_deref().map(JobSpool::new),
            function: request.sampler_function.as_ref(),
            language: request.service.language(request.circuit_format),
            job: request.service.job()?,
            bit_order: request.bit_order,
            seed: request.seed(),
            pending: OnceLock::new(),
        })
    }

    /// Once the state after so many circuits is saved. Returns those that it waits for.
    pub(super) fn close(&self, done: u64) -> Result<Vec<PendingCircuit>> {
        self.spool
            .iter()
            .try_for_each(|spool| spool.tidy(done, |_| false))?;
        Ok(self.pending.get().cloned().unwrap_or_default())
    }

    fn write(&self, circuit: &SolveCircuit) -> Result<MachineCircuit> {
        let mut bytes = Vec::new();
        circuit.write(Language::Qasm2, &mut bytes)?;
        let name = name_of(circuit.number, &bytes);
        if self.language != Language::Qasm2 {
            let mut job = self.job.clone();
            job.name = name.clone();
            job.shots = circuit.shots;
            bytes.clear();
            match self.language {
                Language::IonqJson => circuit.write_job(&job, &mut bytes)?,
                other => circuit.write(other, &mut bytes)?,
            }
        }
        Ok(MachineCircuit {
            name,
            text: String::from_utf8_lossy(&bytes).into_owned(),
            shots: circuit.shots,
        })
    }

    /// Checks that it is a whole result of this very circuit.
    fn read(&self, order: &Order, text: &Text) -> Result<Histogram> {
        let circuit = order.circuit;
        let is_ionq_job = self.language == Language::IonqJson;
        let widths = [
            circuit.width(),
            circuit.shape().bits(),
            circuit.layout.qubits,
        ];
        let results = Results::read(
            text,
            Expected {
                widths: &widths,
                is_ionq_job,
                bit_order: self.bit_order,
            },
        )?;
        let named = results
            .circuit
            .as_deref()
            .and_then(|path| name_in(Path::new(path).file_name()?.to_str()?));
        if let Some((other, _)) = named.filter(|(name, _)| *name != order.written.name) {
            let cause = format!(
                "this is the result of another circuit, {}, and not of {}",
                excerpt(other),
                order.written.name
            );
            return Err(Error::in_file(&text.name, cause));
        }
        match results.shots {
            Some(shots) if shots < circuit.shots => {
                let cause = format!(
                    "it is cut short: it holds {shots} of {} shots; add the rest to it",
                    circuit.shots
                );
                return Err(Error::in_file(&text.name, cause));
            }
            Some(shots) if shots > circuit.shots => {
                warn("some results hold more shots than were asked for; all are used and counted")
            }
            _ => {}
        }
        Ok(results.counts(circuit.shots).unwrap_or_else(|| {
            warn("some results hold probabilities and not shots, so the shots are drawn from those by --seed");
            results.sampled(circuit.shots, &mut stream(self.seed, "results", circuit.number))
        }))
    }

    /// Keeps every good result, even beside a bad one.
    fn call(&self, function: &SamplerFunction, missing: &mut [&mut Order]) -> Result<()> {
        let circuits: Vec<_> = missing.iter().map(|order| order.written.clone()).collect();
        let results = (function.0)(&circuits).map_err(|cause| {
            checkpoint();
            Error::input(format!("the sampler failed: {cause}"))
        })?;
        if results.len() != circuits.len() {
            return Err(Error::input(format!(
                "the sampler gave {} results for {} circuits",
                results.len(),
                circuits.len()
            )));
        }
        let take = |(order, result): (&mut &mut Order, Value)| {
            let name = &order.written.name;
            let text = Text::new(
                &format!("the sampler's result for circuit {name}"),
                &result.to_string(),
            );
            let counts = self.read(order, &text)?;
            self.spool
                .iter()
                .try_for_each(|spool| spool.keep_result(name, &text.content))?;
            order.counts = Some(counts);
            Ok(())
        };
        let outcomes: Vec<Result<()>> = missing.iter_mut().zip(results).map(take).collect();
        outcomes.into_iter().collect()
    }

    fn hand_out(&self, spool: &JobSpool, order: &Order) -> Result<PendingCircuit> {
        let MachineCircuit { name, text, shots } = &order.written;
        let extension = if self.language == Language::IonqJson {
            "ionq.json"
        } else {
            "qasm"
        };
        Ok(PendingCircuit {
            circuit: spool
                .put_circuit(name, extension, text)?
                .display()
                .to_string(),
            shots: *shots,
            result: spool.result_path(name).display().to_string(),
        })
    }
}

impl Sampler for Outside<'_> {
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Histogram>>> {
        let order = |circuit| {
            Ok(Order {
                circuit,
                written: self.write(circuit)?,
                counts: None,
            })
        };
        let mut orders: Vec<Order> = circuits.iter().map(order).collect::<Result<_>>()?;
        if let (Some(spool), Some(first)) = (&self.spool, circuits.first()) {
            let names: Vec<&str> = orders
                .iter()
                .map(|order| order.written.name.as_str())
                .collect();
            // While a lost state is rebuilt from its results, later batches may wait in the folder too.
            let is_replay = names.iter().all(|name| spool.find_result(name).is_some());
            let next_batch = first.number + circuits.len() as u64;
            let is_own = |(name, number): (&str, u64)| {
                names.contains(&name) || (is_replay && number >= next_batch)
            };
            spool.tidy(first.number - 1, |file| !file.is_some_and(is_own))?;
            for order in &mut orders {
                let text = spool
                    .find_result(&order.written.name)
                    .map(|path| Text::read(&path))
                    .transpose()?;
                order.counts = text.map(|text| self.read(order, &text)).transpose()?;
            }
        }
        let mut missing: Vec<&mut Order> = orders
            .iter_mut()
            .filter(|order| order.counts.is_none())
            .collect();
        match (self.function, &self.spool) {
            _ if missing.is_empty() => {}
            (Some(function), _) => self.call(function, &mut missing)?,
            (None, spool) => {
                let spool = spool
                    .as_ref()
                    .ok_or_else(|| Error::usage("`--sampler files` needs `--out DIR`"))?;
                let pending: Vec<_> = missing
                    .iter()
                    .map(|order| self.hand_out(spool, order))
                    .collect::<Result<_>>()?;
                if pending.len() < circuits.len() {
                    let cause = format!(
                        "this result is missing, as are {} of the batch's {} in all; the others are kept, so add it and repeat the command",
                        pending.len(),
                        circuits.len()
                    );
                    return Err(Error::in_file(&pending[0].result, cause));
                }
                let _ = self.pending.set(pending);
            }
        }
        Ok(orders.into_iter().map(|order| order.counts).collect())
    }

    /// Each round trip may wait in a queue.
    fn circuits_at_once(&self) -> usize {
        usize::MAX
    }
}
