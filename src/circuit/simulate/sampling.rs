//! Takes a circuit's shots with or without noise, either whole or in the parts that no gate joins.

use super::noisy::NoiseFollows;
use super::parts::Parts;
use super::{EngineChoice, NoisyCircuit, Precision, Samples, Simulation};
use crate::circuit::device::NoiseModel;
use crate::circuit::gates::{GateSource, Qubit, Shape};
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::random::Random;

pub(crate) struct Sampling<'a> {
    pub(crate) noise: Option<&'a NoiseModel>,
    pub(crate) noise_follows: NoiseFollows,
    pub(crate) choice: EngineChoice,
    pub(crate) precision: Precision,
    pub(crate) shots: u64,
    pub(crate) memory: u64,
    pub(crate) shows_progress: bool,
}

impl Sampling<'_> {
    pub(crate) fn whole(
        &self,
        source: &(dyn GateSource + Sync),
        shape: &Shape,
        random: Random,
    ) -> Result<Samples> {
        self.on_qubits(source, shape, &[], random)
    }

    /// It is `None` if the circuit gains nothing from being split.
    pub(crate) fn in_parts(
        &self,
        source: &(dyn GateSource + Sync),
        shape: &Shape,
        random: Random,
    ) -> Result<Option<Samples>> {
        let sample = |parts: Parts| {
            parts.sample(random, &|part, random| {
                self.on_qubits(part, &part.shape, &part.qubits(), random)
            })
        };
        Parts::of(source, shape)?.map(sample).transpose()
    }

    /// Each wire suffers the noise of the device's qubit at its place in `qubits`, or else that of its own number.
    fn on_qubits(
        &self,
        source: &(dyn GateSource + Sync),
        shape: &Shape,
        qubits: &[Qubit],
        random: Random,
    ) -> Result<Samples> {
        let progress = match self.shows_progress {
            true => Progress::new("simulating", self.shots as f64),
            false => Progress::hidden(),
        };
        if let Some(noise) = self.noise {
            let mut circuit = NoisyCircuit::of(
                source,
                shape.clone(),
                noise.on(qubits),
                self.noise_follows,
                self.choice,
            )?;
            circuit.precision = self.precision;
            return circuit.run(self.choice, self.shots, random, self.memory, &progress);
        }
        let mut simulation = Simulation::of(source, shape)?;
        simulation.precision = self.precision;
        simulation.run_within(
            self.choice,
            self.shots,
            random,
            None,
            self.memory,
            &progress,
        )
    }
}
