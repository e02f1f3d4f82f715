//! Any machine as the sampler: through files, over as many calls as it takes, or through a function.

use super::SolveRequest;
use super::spool::{JobSpool, name_in, name_of};
use crate::circuit::results::{BitOrder, Expected, Results};
use crate::circuit::target::{IonqJob, Language};
use crate::qhd::solve::PendingCircuit;
use crate::qhd::solve::sampled::{Measured, Sampler, SolveCircuit};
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
    /// The circuit, in the request's `circuit_format`. On a device, one IonQ job holds all the circuits of a batch.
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
    /// Whether the circuits of a batch go out as one IonQ job.
    joins_jobs: bool,
    bit_order: Option<BitOrder>,
    seed: u64,
    pending: OnceLock<Vec<PendingCircuit>>,
}

/// What goes out as one text, and what came of its circuits once that is known.
struct Order<'a> {
    circuits: &'a [SolveCircuit],
    /// Each circuit's name.
    names: Vec<String>,
    written: MachineCircuit,
    counts: Option<Vec<Measured>>,
}

impl<'a> Outside<'a> {
    pub(super) fn new(request: &'a SolveRequest, has_a_device: bool) -> Result<Self> {
        let language = request.service.language(request.circuit_format);
        Ok(Self {
            spool: request.out.as_deref().map(JobSpool::new),
            function: request.sampler_function.as_ref(),
            language,
            joins_jobs: has_a_device && language == Language::IonqJson,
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

    fn order<'c>(&self, circuits: &'c [SolveCircuit]) -> Result<Order<'c>> {
        let mut each: Vec<MachineCircuit> = circuits
            .iter()
            .map(|own| self.write(own))
            .collect::<Result<_>>()?;
        let names: Vec<String> = each.iter().map(|own| own.name.clone()).collect();
        if each.len() > 1 {
            let mut job = self.job.clone();
            job.name = name_of(circuits[0].number, names.concat().as_bytes());
            let texts: Vec<String> = each.iter().map(|own| own.text.clone()).collect();
            each[0].text = job.of_several(&texts)?;
            each[0].name = job.name;
        }
        Ok(Order {
            circuits,
            names,
            written: each.swap_remove(0),
            counts: None,
        })
    }

    /// Checks that it is a whole result of this very order.
    fn read(&self, order: &Order, text: &Text) -> Result<Vec<Measured>> {
        // A job of several circuits has the qubits of its widest.
        let qubits = order
            .circuits
            .iter()
            .map(|own| own.layout.qubits)
            .max()
            .unwrap_or(0);
        let widths: Vec<[usize; 3]> = order
            .circuits
            .iter()
            .map(|own| [own.width(), own.shape().bits(), qubits])
            .collect();
        let expected = |place: usize| Expected {
            widths: &widths[place],
            is_ionq_job: self.language == Language::IonqJson,
            bit_order: self.bit_order,
        };
        let results = match order.circuits {
            [_] => vec![Results::read(text, expected(0))?],
            _ => Results::of_several(text, &order.names, &expected)?,
        };
        let each = order.circuits.iter().zip(&order.names).zip(results);
        each.map(|((circuit, name), results)| self.measured(circuit, name, results, text))
            .collect()
    }

    fn measured(
        &self,
        circuit: &SolveCircuit,
        name: &str,
        mut results: Results,
        text: &Text,
    ) -> Result<Measured> {
        circuit.layout.as_own_bits(&mut results, &text.name)?;
        let named = results
            .circuit
            .as_deref()
            .and_then(|path| name_in(Path::new(path).file_name()?.to_str()?));
        if let Some((other, _)) = named.filter(|(other, _)| *other != name) {
            let cause = format!(
                "this is the result of another circuit, {}, and not of {name}",
                excerpt(other)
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
        let counts = results.counts(circuit.shots).unwrap_or_else(|| {
            warn("some results hold probabilities and not shots, so the shots are drawn from those by --seed");
            results.sampled(circuit.shots, &mut stream(self.seed, "results", circuit.number))
        });
        Ok(Measured {
            counts,
            sent: results.sent,
        })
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
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Measured>>> {
        let together = if self.joins_jobs {
            circuits.len().max(1)
        } else {
            1
        };
        let mut orders: Vec<Order> = circuits
            .chunks(together)
            .map(|own| self.order(own))
            .collect::<Result<_>>()?;
        let files = orders.len();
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
                if pending.len() < files {
                    let cause = format!(
                        "this result is missing, as are {} of the batch's {} in all; the others are kept, so add it and repeat the command",
                        pending.len(),
                        files
                    );
                    return Err(Error::in_file(&pending[0].result, cause));
                }
                let _ = self.pending.set(pending);
            }
        }
        let measured: Option<Vec<_>> = orders.into_iter().map(|order| order.counts).collect();
        Ok(measured.map(|all| all.into_iter().flatten().collect()))
    }

    fn takes_one_job(&self) -> bool {
        self.function.is_some()
    }

    /// Each round trip may wait in a queue.
    fn circuits_at_once(&self) -> usize {
        usize::MAX
    }
}
