//! Writes native gates as the body of a job for IonQ's API (`ionq.circuit.v1`). IonQ measures every
//! qubit at the end, so the format has no measurement, reset or condition. The map from qubits to
//! classical bits goes in the job's metadata, which the service hands back.

use super::ionq_service::{
    FEWEST_DEBIASED_SHOTS, IonqJob, LONGEST_METADATA, MOST_BYTES, MOST_GATES, OnRefusal, SIMULATOR,
};
use super::{Lowering, Target};
use crate::circuit::gates::{GateDescription, GateSource, Op, Qubit, Shape, Sink, Tallied, Tally};
use crate::support::context::warn;
use crate::support::error::{Cause, Error, Result};
use crate::support::remedy::{Remedy, Setting};
use serde_json::{Value, json};
use std::io::Write;

/// The metadata's key for the qubit behind each classical bit. A long list goes on under `bits2`, and so on.
pub(crate) const BITS_KEY: &str = "bits";

/// A job that is too long, with the ways to a shorter one.
fn too_long(finding: String) -> Cause {
    let remedies = [
        Setting::Encoding.to("binary"),
        Setting::Drop.to("1e-2"),
        Remedy::Lower(Setting::Resolution),
        Remedy::Lower(Setting::Steps),
        Remedy::Lower(Setting::Buses),
    ];
    Cause::new(finding, remedies)
}

struct IonqJson<'a> {
    job: &'a IonqJob,
    measured: Vec<bool>,
    /// The qubit that was last measured into each bit.
    sources: Vec<Option<Qubit>>,
    gates: u64,
    /// The job so far, until it is past a limit. So a refused job leaves nothing half written.
    held: Option<Vec<u8>>,
    status: Result<()>,
    out: &'a mut dyn Write,
}

impl IonqJob {
    pub(crate) fn write(
        &self,
        source: &dyn GateSource,
        shape: &Shape,
        lowering: Lowering,
        out: &mut dyn Write,
    ) -> Result<Tally> {
        let mut gates = Tally::default();
        let writer = Tallied(
            &mut gates,
            IonqJson::new(self, shape, lowering.target, out)?,
        );
        lowering.run_into_any(source, shape, writer)?;
        Ok(gates)
    }

    /// One job of the type `ionq.multi-circuit.v1`, from the texts of jobs of one circuit each. Its limits hold for them all together.
    pub(crate) fn of_several(&self, jobs: &[String]) -> Result<String> {
        let mut jobs: Vec<Value> = jobs
            .iter()
            .map(|text| serde_json::from_str(text).expect("a job is JSON"))
            .collect();
        let qubits = jobs
            .iter()
            .filter_map(|job| job["input"]["qubits"].as_u64())
            .max();
        let gates: usize = jobs
            .iter()
            .filter_map(|job| Some(job["input"]["circuit"].as_array()?.len()))
            .sum();
        let circuit = |job: &mut Value| json!({"name": job["name"], "circuit": job["input"]["circuit"].take()});
        let circuits: Vec<Value> = jobs.iter_mut().map(circuit).collect();
        let mut whole = jobs.swap_remove(0);
        whole["type"] = "ionq.multi-circuit.v1".into();
        whole["name"] = json!(self.name);
        whole["input"] = json!({"gateset": "native", "qubits": qubits, "circuits": circuits});
        whole
            .as_object_mut()
            .map(|fields| fields.shift_remove("metadata"));
        let text = format!("{whole}\n");
        if gates as u64 > MOST_GATES || text.len() > MOST_BYTES {
            self.refuse(too_long(format!(
                "its circuits have over {MOST_GATES} gates or {} MB together",
                MOST_BYTES / 1_000_000
            )))?;
        }
        Ok(text)
    }

    fn check_debiasing(&self) -> Result<()> {
        match self.debiasing {
            Some(true) if self.shots < FEWEST_DEBIASED_SHOTS => {
                let finding = format!(
                    "debiasing needs {FEWEST_DEBIASED_SHOTS} shots, and the job has {}",
                    self.shots
                );
                self.refuse(Cause::new(
                    finding,
                    [Remedy::Raise(Setting::Shots), Setting::Debiasing.to(false)],
                ))?;
            }
            None if self.shots >= FEWEST_DEBIASED_SHOTS && self.backend() != SIMULATOR => {
                warn(format!(
                    "IonQ debiases a job of {FEWEST_DEBIASED_SHOTS} shots or more, which may raise its price; {} to turn that off",
                    Setting::Debiasing.to(false)
                ))
            }
            _ => {}
        }
        Ok(())
    }

    fn refuse(&self, objection: Cause) -> Result<()> {
        let cause = objection.after(format!(
            "IonQ's backend `{}` would refuse this job: ",
            self.backend()
        ));
        match self.on_refusal {
            OnRefusal::Fail => return Err(Error::input(cause)),
            OnRefusal::Warn => warn(cause.to_string()),
            OnRefusal::Ignore => {}
        }
        Ok(())
    }
}

/// A gate's name, qubits and parameters, as in `"zz", "targets": [0, 1], "angle": 0.25`.
fn gate_fields(gate: &GateDescription, qubits: &[Qubit], mut parameters: &[f64]) -> String {
    let mut fields = match qubits {
        [only] => format!(r#""{}", "target": {}"#, gate.name, only.0),
        _ => {
            let targets: Vec<u32> = qubits.iter().map(|qubit| qubit.0).collect();
            format!(r#""{}", "targets": {targets:?}"#, gate.name)
        }
    };
    for keys in gate.parameters.chunk_by(|a, b| a == b) {
        fields += &match parameters.split_off(..keys.len()).unwrap_or_default() {
            [value] => format!(r#", "{}": {value:?}"#, keys[0]),
            values => format!(r#", "{}": {values:?}"#, keys[0]),
        };
    }
    fields
}

/// Lists the qubit behind each bit, as in `0-3,7,x`, where `x` is a bit that nothing is measured into.
fn describe_sources(sources: &[Option<Qubit>]) -> String {
    let follows =
        |a: &Option<Qubit>, b: &Option<Qubit>| a.zip(*b).is_some_and(|(a, b)| a.0 + 1 == b.0);
    let describe = |run: &[Option<Qubit>]| match run {
        [Some(first), .., Some(last)] => format!("{}-{}", first.0, last.0),
        [Some(only)] => only.0.to_string(),
        _ => "x".into(),
    };
    sources
        .chunk_by(follows)
        .map(describe)
        .collect::<Vec<_>>()
        .join(",")
}

impl<'a> IonqJson<'a> {
    fn new(
        job: &'a IonqJob,
        shape: &Shape,
        target: Target,
        out: &'a mut dyn Write,
    ) -> Result<Self> {
        let together = |first: Cause, second: Cause| second.after(format!("{first}; and "));
        if let Some(objections) = job
            .objections(shape.qubits, target)
            .into_iter()
            .reduce(together)
        {
            job.refuse(objections)?;
        }
        let noise = job.noise_model().map_or(String::new(), |model| {
            format!(r#""noise": {{"model": "{model}"}}, "#)
        });
        let settings = job.debiasing.map_or(String::new(), |is_on| {
            format!(r#""settings": {{"error_mitigation": {{"debiasing": {is_on}}}}}, "#)
        });
        job.check_debiasing()?;
        let header = format!(
            r#"{{"type": "ionq.circuit.v1", "name": {}, "backend": "{}", "shots": {}, {noise}{settings}"input": {{"gateset": "native", "qubits": {}, "circuit": ["#,
            json!(job.name),
            job.backend(),
            job.shots,
            shape.qubits
        );
        Ok(Self {
            job,
            measured: vec![false; shape.qubits],
            sources: vec![None; shape.bits()],
            gates: 0,
            held: Some(header.into_bytes()),
            status: Ok(()),
            out,
        })
    }

    fn put(&mut self, text: &str) -> Result<()> {
        let Some(held) = &mut self.held else {
            return Ok(self.out.write_all(text.as_bytes())?);
        };
        held.extend(text.as_bytes());
        if self.gates > MOST_GATES {
            self.job
                .refuse(too_long(format!("it has over {MOST_GATES} gates")))?;
        } else if held.len() > MOST_BYTES {
            self.job.refuse(too_long(format!(
                "it is over {} MB",
                MOST_BYTES / 1_000_000
            )))?;
        } else {
            return Ok(());
        }
        self.release()
    }

    fn release(&mut self) -> Result<()> {
        Ok(self.out.write_all(&self.held.take().unwrap_or_default())?)
    }

    fn metadata(&self) -> String {
        if !self.measured.contains(&true) {
            return String::new();
        }
        let list = describe_sources(&self.sources);
        let entry = |(piece, number): (&[u8], usize)| {
            let suffix = if number == 1 {
                String::new()
            } else {
                number.to_string()
            };
            format!(
                r#""{BITS_KEY}{suffix}": "{}""#,
                String::from_utf8_lossy(piece)
            )
        };
        let entries: Vec<_> = list
            .as_bytes()
            .chunks(LONGEST_METADATA)
            .zip(1..)
            .map(entry)
            .collect();
        format!(r#", "metadata": {{{}}}"#, entries.join(", "))
    }

    fn write(&mut self, op: Op) -> Result<()> {
        let inexpressible = |what: &str| {
            Err(
                Error::input(format!("the format `ionq-json` cannot express {what}"))
                    .advising([Setting::Format.to("qasm2"), Setting::Format.to("qasm3")]),
            )
        };
        let fields = match op {
            Op::Measure(qubit, bit) => {
                self.sources[bit.0 as usize] = Some(qubit);
                self.measured[qubit.index()] = true;
                return Ok(());
            }
            _ if op.is_classical() => {
                return inexpressible(
                    "mid-circuit feedback (`if`), a loop or a classical assignment",
                );
            }
            Op::Reset(_) => return inexpressible("a reset"),
            Op::Barrier { .. } | Op::GlobalPhase(_) | Op::Begin(_) | Op::Checkpoint => {
                return Ok(());
            }
            _ => op.with_gate(gate_fields).unwrap_or_default(),
        };
        let mut follows_measurement = false;
        op.for_each_qubit(|qubit| follows_measurement |= self.measured[qubit.index()]);
        if follows_measurement {
            return inexpressible("a gate after a mid-circuit measurement");
        }
        self.gates += 1;
        let separator = if self.gates == 1 { "\n" } else { ",\n" };
        self.put(&format!(r#"{separator}{{"gate": {fields}}}"#))
    }
}

impl Sink for IonqJson<'_> {
    fn push(&mut self, op: Op) {
        if self.status.is_ok() {
            self.status = self.write(op);
        }
    }

    fn status(&mut self) -> Result<()> {
        self.status.clone()
    }

    fn finish(&mut self) -> Result<()> {
        self.status()?;
        self.put(&format!("\n]}}{}}}\n", self.metadata()))?;
        self.release()
    }
}
