//! From one circuit's counts to a whole solve, and to a machine.

use super::cost::WholeSolve;
use super::settings::Routing;
use super::{CircuitCost, CircuitPlan};
use crate::circuit::device::{Device, GatesByWidth, Nisq};
use crate::circuit::physical::{
    Architecture, Comparison, Design, ErrorRatePoint, LogicalCounts, Program, Runs, cost_model,
};
use crate::circuit::synthesis::Synthesis;
use crate::support::error::{Error, Result};
use serde::Serialize;

/// A solve runs the circuit once for each shot of each zoom level of each round.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Workload {
    pub(crate) zoom: u32,
    pub(crate) rounds: u32,
    pub(crate) shots: u32,
    #[serde(flatten)]
    pub(crate) design: Design,
    pub(crate) hardware: Option<Device>,
    /// The profile that the fidelity is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) noise: Option<Device>,
    /// The device that the circuits are routed onto.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) device: Option<Device>,
}

impl Default for Workload {
    fn default() -> Self {
        Self {
            zoom: 1,
            rounds: 1,
            shots: 1,
            design: Design::default(),
            hardware: None,
            noise: None,
            device: None,
        }
    }
}

impl Workload {
    pub(super) fn routing(&self) -> Option<Routing<'_>> {
        self.device.as_ref().map(|device| Routing {
            device,
            noise: self.noise.as_ref().unwrap_or(device),
        })
    }

    pub(crate) fn circuits(&self) -> u128 {
        u128::from(self.zoom) * u128::from(self.rounds) * u128::from(self.shots)
    }

    /// Tries the machine from the closed forms, so that a budget that no machine meets fails before the counting. Those
    /// are upper bounds, so only plain distillation is tried: its range is wide enough to spare the slack.
    pub(super) fn check(&self, plan: &CircuitPlan, synthesis: Synthesis) -> Result<()> {
        plan.check_room(self.device.as_ref())?;
        let Some(hardware) = &self.hardware else {
            return Ok(());
        };
        cost_model(self.design, hardware)?;
        if self.design.architecture != Architecture::Surface {
            return Ok(());
        }
        let most = plan.bound.counts.total();
        let per_rotation =
            synthesis.usual_t_gates(plan.bound.epsilon(plan.options.accuracy, most.rotations));
        let qubits = plan.options.registers.qubits() as u128 + plan.bound.ancillas;
        let counts = LogicalCounts::new(qubits, most, most.rotations / qubits.max(1), 0);
        let design = Design {
            error_budget: self.design.error_budget,
            ..Design::default()
        };
        cost_model(design, hardware)?
            .estimate(Program::new(counts, per_rotation, 0))
            .map(drop)
    }

    /// The circuit that an architecture runs for this instance.
    fn program_on(&self, architecture: Architecture, instance: &CircuitCost) -> Program {
        let storage = self.design.storage_of(architecture);
        let recompiled = instance.recompiled.iter().find(|own| own.0 == architecture);
        recompiled.map_or_else(
            || instance.program(instance.synthesis, storage),
            |own| own.1,
        )
    }

    fn compare<T>(&self, instance: &CircuitCost, find: fn(Comparison) -> Vec<T>) -> Vec<T> {
        self.hardware.as_ref().map_or(Vec::new(), |device| {
            find(Comparison {
                design: self.design,
                device,
                runs_on: &|architecture| Runs::one(self.program_on(architecture, instance)),
            })
        })
    }

    pub(crate) fn by_error_rate(&self, instance: &CircuitCost) -> Vec<ErrorRatePoint> {
        self.compare(instance, |own| own.by_error_rate())
    }

    pub(super) fn complete(&self, instance: &mut CircuitCost) -> Result<()> {
        let gates = GatesByWidth {
            single_qubit: instance.single_qubit.total,
            two_qubit: instance.two_qubit.total,
            toffoli: instance.native_toffolis,
        };
        // A shot of any part ends with a measurement of its registers.
        let measured = instance.qubits - instance.ancillas;
        if let Some(profile) = self.noise.as_ref().or(self.hardware.as_ref()) {
            let on_the_device = instance.shot.filter(|_| self.noise.is_some());
            let log = on_the_device.map_or_else(
                || profile.noise().log_fidelity(gates, measured),
                |shot| shot.log_fidelity,
            );
            instance.fidelity = Some(log.exp());
            instance.log10_fidelity = Some(log / std::f64::consts::LN_10);
        }
        let program = self.program_on(self.design.architecture, instance);
        instance.logical_counts = program.counts;
        if let Some(hardware) = &self.hardware {
            instance.physical = Some(cost_model(self.design, hardware)?.estimate(program)?);
            instance.architectures = self.compare(instance, |own| own.rows());
            instance.nisq = Some(Nisq::estimate(gates, instance.depth, measured, hardware));
        }
        let circuits = self.circuits();
        if instance.part == "run" || circuits > 1 {
            let times = |count: u128| {
                count.checked_mul(circuits).ok_or_else(|| {
                    Error::input("the solve's counts pass 2^128; use fewer shots or steps")
                })
            };
            instance.solve = Some(WholeSolve {
                circuits,
                two_qubit: times(instance.two_qubit.total)?,
                t: times(instance.t_with_setup)?,
                seconds: instance
                    .physical
                    .as_ref()
                    .map(|physical| physical.machine.seconds * circuits as f64),
                nisq_seconds: instance.nisq.map(|nisq| nisq.seconds * circuits as f64),
            });
        }
        Ok(())
    }
}
