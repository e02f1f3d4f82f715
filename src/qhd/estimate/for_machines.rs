//! The passes over a circuit that only a physical estimate needs.

use super::{CircuitPlan, CountSettings};
use crate::circuit::gates::{GateSource, Sink};
use crate::circuit::physical::{
    Architecture, Design, Pager, Paging, Program, StreamCounts, StreamMeter,
};
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::Target;
use crate::qhd::compile::{CircuitOptions, QhdCircuit};
use crate::qhd::evolution::Evolution;
use crate::support::error::Result;
use crate::support::progress::Progress;

impl CircuitPlan<'_> {
    pub(super) fn paging(
        &self,
        circuit: Option<&QhdCircuit>,
        settings: CountSettings,
    ) -> Result<Option<Paging>> {
        let circuit = circuit.filter(|_| settings.is_physical);
        let Some((circuit, mut pager)) =
            circuit.and_then(|own| Some((own, Pager::new(&own.shape(), settings.active_qubits)?)))
        else {
            return Ok(None);
        };
        let sampled = self.sampled_steps(settings);
        circuit.emit(sampled, &mut pager, &Progress::hidden())?;
        let steps = self.options.evolution.steps();
        let mut paging = pager.paging();
        for count in [&mut paging.swaps, &mut paging.rotation_depth] {
            *count = *count * u128::from(steps) / u128::from(sampled.unwrap_or(steps));
        }
        Ok(Some(paging))
    }

    /// The stream's counts of the whole circuit, from all of its steps or from so many of them.
    pub(crate) fn stream(
        &self,
        circuit: &QhdCircuit,
        sampled: Option<u64>,
        synthesis: Synthesis,
    ) -> Result<StreamCounts> {
        let rotations = self.bound.counts.total().rotations;
        let epsilon = self.bound.epsilon(self.options.accuracy, rotations);
        let of_steps = |steps| {
            let mut meter = StreamMeter::new(&circuit.shape(), synthesis, epsilon);
            meter.push_all(circuit.setup());
            let played = circuit.source(steps, &Progress::hidden()).play(&mut meter);
            played.map(|()| meter.counts())
        };
        let counts = of_steps(sampled)?;
        Ok(match sampled {
            Some(sampled) => {
                counts.scaled(of_steps(Some(0))?, sampled, self.options.evolution.steps())
            }
            None => counts,
        })
    }

    /// With no circuit, the counts are upper bounds from the closed forms.
    pub(super) fn stream_if_physical(
        &self,
        circuit: Option<&QhdCircuit>,
        settings: CountSettings,
    ) -> Result<Option<StreamCounts>> {
        let synthesis = settings.synthesiser.synthesis;
        let counts = || match circuit {
            Some(circuit) => self.stream(circuit, self.sampled_steps(settings), synthesis),
            None => {
                let gates = self.bound.counts.total() + self.bound.gradient_setup;
                Ok(StreamCounts::one_after_another(
                    gates,
                    self.results(),
                    synthesis,
                ))
            }
        };
        settings.is_physical.then(counts).transpose()
    }

    /// The qubits that the circuit ends by measuring.
    pub(super) fn results(&self) -> u128 {
        match self.options.evolution {
            Evolution::Run { .. } => self.options.registers.qubits() as u128,
            _ => 0,
        }
    }

    /// The programs of the architectures whose prices give another circuit than this plan's. Only tables follow the prices.
    pub(super) fn for_other_architectures(
        &self,
        settings: CountSettings,
        design: Design,
    ) -> Result<Vec<(Architecture, Program)>> {
        let mut programs: Vec<(Architecture, Program)> = Vec::new();
        if !settings.recompiles || self.bound.tables == 0 {
            return Ok(programs);
        }
        let settings = CountSettings {
            target: Target::LOGICAL,
            exact: settings.exact || settings.target.is_synthesised(),
            ..settings
        };
        for architecture in Architecture::ALL {
            if architecture.prices() == self.options.architecture.prices() {
                continue;
            }
            let options = CircuitOptions {
                architecture,
                ..self.options.clone()
            };
            let plan = CircuitPlan::new(self.model, options)?;
            let circuit = plan.circuit(settings)?;
            let cost = plan.instance(circuit.as_ref(), settings, None, &Progress::hidden())?;
            programs.push((
                architecture,
                cost.program(cost.synthesis, design.storage_of(architecture)),
            ));
        }
        Ok(programs)
    }
}
