//! Upper bounds on a circuit's cost, in closed form from the coupled sets. Nothing here grows with
//! the resolution, so they serve where the circuit is far too large to walk.

use super::circuit::QhdCircuit;
use super::construction::{ArithmeticUse, Construction, PotentialBound};
use super::kinetic::RegisterKinetic;
use super::kinetic_style::KineticStyle;
use super::planned::Planned;
use super::weight::rotate_by_weight;
use super::{CircuitOptions, KineticGroup};
use crate::circuit::arithmetic::Register;
use crate::circuit::gates::{CircuitTally, Qubit, Tally};
use crate::model::encoding::LARGEST_COARSE_RESOLUTION;
use crate::model::problem::{MOST_TABULATED_POINTS, PenalisedProblem};
use crate::qhd::evolution::Evolution;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};

/// Leaves room in 128 bits for the T gates of every rotation.
const MOST_GATES: f64 = 1e33;

/// More than any method spends on one grid point of one coupled set.
const MOST_GATES_A_POINT: f64 = 256.0;

pub(crate) struct CostBound {
    /// The gate counts, without a depth.
    pub(crate) counts: CircuitTally,
    /// The Z strings in one potential stage.
    pub(crate) strings: u128,
    pub(crate) tables: usize,
    pub(crate) gradient_qubits: usize,
    /// All qubits beyond the variables' registers.
    pub(crate) ancillas: u128,
    /// What preparing the gradient register costs, if the circuit expects it to be there already.
    pub(crate) gradient_setup: Tally,
    /// The part of the accuracy that rounded phases may take.
    pub(crate) rounding_error: f64,
    pub(crate) arithmetic: ArithmeticUse,
}

impl CostBound {
    /// `coupled_sets` counts the sets of 1, 2, ... variables.
    pub(crate) fn new(
        problem: &PenalisedProblem,
        coupled_sets: &[u64],
        options: &CircuitOptions,
    ) -> Result<Self> {
        Self::with(None, problem, coupled_sets, options)
    }

    /// The same bound, without sizing again what the circuit has sized.
    pub(crate) fn of_circuit(circuit: &QhdCircuit, coupled_sets: &[u64]) -> Result<Self> {
        Self::with(
            circuit.potential.known_bound(),
            circuit.problem,
            coupled_sets,
            &circuit.options,
        )
    }

    fn with(
        known: Option<PotentialBound>,
        problem: &PenalisedProblem,
        coupled_sets: &[u64],
        options: &CircuitOptions,
    ) -> Result<Self> {
        let registers = &options.registers;
        let [potentials, kinetics] = options.evolution.stages(options.evolution.steps());
        check_size(coupled_sets, options, potentials)?;
        let potential = known.map_or_else(|| Planned::bound(problem, coupled_sets, options), Ok)?;
        let style = KineticStyle::of(options);
        let on_every_register = |circuit: &dyn Fn(RegisterKinetic) -> Tally| -> Tally {
            let of_one_size = |KineticGroup {
                                   points, variables, ..
                               }| {
                let (register, count) =
                    (circuit(style.on(points, options, false)), variables.len());
                if !style.shares_among(count) {
                    return register * count as u128;
                }
                let qubits = (0..count as u32).map(Qubit).collect();
                let shared = Tally::of(rotate_by_weight(qubits, 1.0, Qubit(count as u32)));
                let own = Tally {
                    single_qubit: register.single_qubit - register.rotations,
                    rotations: 0,
                    ..register
                };
                own * count as u128 + shared * register.rotations
            };
            options.kinetic_groups().into_iter().map(of_one_size).sum()
        };
        let kinetic = match potential.kinetic {
            None if kinetics > 0 => on_every_register(&RegisterKinetic::bound),
            own => own.unwrap_or_default(),
        };
        let first_state = || match options.start {
            Some(_) => options
                .packets(Register {
                    first: registers.qubits(),
                    width: potential.gradient_qubits,
                })
                .map(Tally::of)
                .sum(),
            None => on_every_register(&|own| {
                Tally::of(own.first_state(options.evolution.starts_in_ground_state()))
            }),
        };
        let (preparation, gradient_setup) = match options.evolution {
            Evolution::Run { .. } => (potential.preparation + first_state(), Tally::default()),
            _ => (Tally::default(), potential.preparation),
        };
        Ok(Self {
            counts: CircuitTally {
                parts: [
                    potential.gates * potentials.into(),
                    kinetic * kinetics.into(),
                    preparation,
                ],
                ..CircuitTally::default()
            },
            strings: if potentials == 0 {
                0
            } else {
                potential.strings
            },
            tables: potential.tables,
            gradient_qubits: potential.gradient_qubits,
            ancillas: potential.gradient_qubits as u128 + potential.work_qubits,
            gradient_setup,
            rounding_error: potential.rounding_error + options.start_error(),
            arithmetic: potential.arithmetic,
        })
    }

    /// The error allowed to each of the circuit's rotations, after rounding has had its part.
    pub(crate) fn epsilon(&self, accuracy: f64, rotations: u128) -> f64 {
        (accuracy - self.rounding_error) / (rotations + self.gradient_setup.rotations).max(1) as f64
    }
}

/// Refuses registers that the method cannot take, and counts that 128 bits cannot hold.
fn check_size(coupled_sets: &[u64], options: &CircuitOptions, potentials: u64) -> Result<()> {
    let most_points = options.registers.most_points;
    if options.is_arithmetic_throughout() && options.registers.has_fine() {
        return Ok(());
    }
    let most = if options.start.is_some() {
        MOST_TABULATED_POINTS
    } else {
        LARGEST_COARSE_RESOLUTION
    };
    if most_points > most {
        let cause = format!(
            "a register has {most_points} points, and only arithmetic in the binary encoding takes over {most}"
        );
        let remedy = if options.method.is_arithmetic() {
            Setting::Encoding.to("binary")
        } else {
            Setting::Method.to("arithmetic")
        };
        return Err(Error::input(cause).advising([remedy, Remedy::Lower(Setting::Resolution)]));
    }
    let points: f64 = (1..)
        .zip(coupled_sets)
        .map(|(k, &sets)| sets as f64 * (most_points as f64).powi(k))
        .sum();
    match points * MOST_GATES_A_POINT * potentials.max(1) as f64 > MOST_GATES {
        true => Err(
            Error::input(format!("the counts would pass {MOST_GATES:e}")).advising([
                Remedy::Lower(Setting::Resolution),
                Remedy::Lower(Setting::Steps),
            ]),
        ),
        false => Ok(()),
    }
}
