//! Whether a routed circuit does what its original does, once its qubits are followed through its placement.
//!
//! Both start in the same random state and take the same outcomes of their measurements. Their last states must then agree, but
//! for the phases that a final measurement cannot show.

use super::Verdict;
use crate::circuit::gates::{Bit, GateSource, Op, Qubit, Shape, Sink};
use crate::circuit::qasm::QasmFile;
use crate::circuit::route::{Compact, Placement};
use crate::circuit::simulate::{
    Dense, Engine, Reading, Runner, Simulation, Sparse, flip_if, is_set, words_for,
};
use crate::support::error::{Error, Result};
use crate::support::memory::available_bytes;
use crate::support::random::{Random, seeded};
use indexmap::{IndexMap, IndexSet};
use num_complex::Complex64;
use rand::RngExt;

const MOST_DENSE_QUBITS: usize = 22;

/// The first state is a sum of so many random basis states, or of fewer if it is held as a list.
const BASIS_STATES_IF_DENSE: usize = 1024;
const BASIS_STATES_IF_SPARSE: usize = 16;

/// A circuit whose measurements or resets decide its course is followed along so many paths.
const PATHS: usize = 16;

type State = IndexMap<Vec<u64>, Complex64>;

pub(crate) struct Equivalence<'a> {
    pub(crate) original: &'a QasmFile,
    pub(crate) routed: &'a QasmFile,
    pub(crate) placement: &'a Placement,
    /// Whether the routed circuit was allowed to take it that every qubit starts in 0.
    pub(crate) starts_in_zero: bool,
    pub(crate) tolerance: f64,
    pub(crate) seed: u64,
}

/// One of the two circuits.
struct Side<'a> {
    gates: &'a (dyn GateSource + Sync),
    shape: Shape,
    /// For each measurement, whether nothing follows it.
    is_final: Vec<bool>,
}

struct Measurements(Vec<(Qubit, Bit)>);

impl Sink for Measurements {
    fn push(&mut self, op: Op) {
        if let Op::Measure(qubit, bit) = op {
            self.0.push((qubit, bit));
        }
    }
}

impl<'a> Side<'a> {
    fn new(gates: &'a (dyn GateSource + Sync), shape: Shape) -> Result<Self> {
        let (simulation, mut measurements) =
            (Simulation::of(gates, &shape)?, Measurements(Vec::new()));
        gates.play(&mut measurements)?;
        let is_final = (1..)
            .zip(measurements.0)
            .map(|(number, (qubit, bit))| simulation.can_wait(number, qubit, bit))
            .collect();
        Ok(Self {
            gates,
            shape,
            is_final,
        })
    }
}

/// How one circuit ends.
struct End {
    state: State,
    bits: Vec<Reading>,
    /// A bound on the norm that the engine dropped.
    dropped: f64,
}

impl Equivalence<'_> {
    pub(crate) fn check(&self) -> Result<Verdict> {
        let [own, routed_shape] =
            [self.original, self.routed].map(|file| file.read(&mut Measurements(Vec::new())));
        let (own, routed_shape) = (own?, routed_shape?);
        if routed_shape.bits() != own.bits()
            || self.placement.initial.len() != own.qubits
            || !self.placement.fits(own.qubits, routed_shape.qubits)
        {
            let cause = format!(
                "its qubits or its classical bits do not match those of {} under its layout's placement",
                self.original.name
            );
            return Err(Error::in_file(&self.routed.name, cause));
        }
        let compact = Compact::new(self.routed, self.placement)?;
        let qubits = compact.qubits();
        let sides = [
            Side::new(
                self.original,
                Shape {
                    qubits,
                    ..own.clone()
                },
            )?,
            Side::new(
                &compact,
                Shape {
                    qubits,
                    ..routed_shape
                },
            )?,
        ];
        let mut random = seeded(self.seed);
        let (mut infidelity, mut states) = (0.0f64, 0);
        for _ in 0..PATHS {
            let start = self.first_state(own.qubits, qubits, &mut random);
            states = start.len();
            let (own, has_branched) =
                infidelity_on_a_path(&sides, &compact.placement, &start, &mut random)?;
            infidelity = infidelity.max(own);
            if !has_branched {
                break;
            }
        }
        Ok(Verdict {
            passed: infidelity <= self.tolerance,
            infidelity,
            leakage: 0.0,
            dropped: None,
            tolerance: self.tolerance,
            phase_rounding: 0.0,
            unchanged: None,
            off_the_graph: None,
            part: "routed circuit",
            qubits,
            states,
            sampled: true,
            checked_steps: None,
            phase_error: None,
            allowed_phase_error: None,
            trotter_bound: None,
            run: None,
        })
    }

    fn first_state(&self, own_qubits: usize, qubits: usize, random: &mut Random) -> State {
        let count = if qubits <= MOST_DENSE_QUBITS {
            BASIS_STATES_IF_DENSE
        } else {
            BASIS_STATES_IF_SPARSE
        };
        let mut basis_state = |_| {
            let mut bits = vec![0; words_for(qubits)];
            (0..own_qubits as u32).for_each(|qubit| {
                flip_if(
                    &mut bits,
                    Qubit(qubit),
                    !self.starts_in_zero && random.random(),
                )
            });
            bits
        };
        let basis: IndexSet<Vec<u64>> = (0..count).map(&mut basis_state).collect();
        let amplitudes = super::reference::random_state(basis.len(), random);
        basis.into_iter().zip(amplitudes).collect()
    }
}

/// Also says whether any outcome was chosen on the way.
fn infidelity_on_a_path(
    sides: &[Side; 2],
    placement: &Placement,
    start: &State,
    random: &mut Random,
) -> Result<(f64, bool)> {
    let waits = |number: u64, _, _| {
        sides
            .iter()
            .all(|side| side.is_final.get(number as usize - 1) == Some(&true))
    };
    let run = |side: &Side, choose: &mut dyn FnMut(f64) -> bool| {
        let qubits = side.shape.qubits;
        let mut engine: Box<dyn Engine> = match qubits <= MOST_DENSE_QUBITS {
            true => Box::new(Dense::new(qubits, available_bytes())?),
            false => Box::new(Sparse::new(
                qubits,
                10.0 * Sparse::ROUNDING,
                available_bytes() / 4,
            )),
        };
        engine.load(&mut start.clone().into_iter());
        let bits = Runner::run(side.gates, &side.shape, &mut *engine, &waits, choose)?;
        let mut state = State::new();
        engine.for_each(&mut |basis, amplitude| _ = state.insert(basis.to_vec(), amplitude))?;
        Ok::<_, Error>(End {
            state,
            bits,
            dropped: engine.discarded(),
        })
    };
    // Each outcome of the original, with its chance of 1.
    let mut outcomes: Vec<(bool, f64)> = Vec::new();
    let original = run(&sides[0], &mut |chance| {
        outcomes.push((random.random::<f64>() < chance, chance));
        outcomes[outcomes.len() - 1].0
    })?;
    let (mut replayed, mut worst_miss) = (outcomes.iter(), 0.0f64);
    let routed = run(&sides[1], &mut |chance| {
        let &(outcome, expected) = replayed.next().unwrap_or(&(false, 2.0));
        worst_miss = worst_miss.max((chance - expected).abs());
        // Where the chances differ the check has failed, and an outcome that cannot happen must not be forced.
        if worst_miss < 0.5 && (0.0 < chance || !outcome) && (chance < 1.0 || outcome) {
            outcome
        } else {
            chance > 0.5
        }
    })?;
    let moved = |bit: &Reading| match *bit {
        Reading::Final(qubit) => Reading::Final(placement.end_of(qubit)),
        known => known,
    };
    let reads_alike = replayed.next().is_none()
        && original
            .bits
            .iter()
            .map(moved)
            .eq(routed.bits.iter().copied());
    let measured: Vec<Qubit> = original
        .bits
        .iter()
        .filter_map(|bit| {
            if let Reading::Final(qubit) = bit {
                Some(*qubit)
            } else {
                None
            }
        })
        .collect();
    let mut overlaps = IndexMap::<Vec<bool>, Complex64>::new();
    for (basis, amplitude) in original
        .state
        .iter()
        .filter(|own| *own.1 != Complex64::ZERO)
    {
        let mut there = vec![0; basis.len()];
        (0..)
            .zip(&placement.last)
            .for_each(|(own, &place)| flip_if(&mut there, place, is_set(basis, Qubit(own))));
        let outcome = measured.iter().map(|&qubit| is_set(basis, qubit)).collect();
        *overlaps.entry(outcome).or_default() +=
            amplitude.conj() * routed.state.get(&there).copied().unwrap_or_default();
    }
    let fidelity = overlaps.values().map(|own| own.norm()).sum::<f64>().powi(2);
    let infidelity = ((1.0 - fidelity).max(0.0).sqrt() + original.dropped + routed.dropped)
        .max(worst_miss)
        .powi(2);
    Ok((
        if reads_alike {
            infidelity.min(1.0)
        } else {
            1.0
        },
        !outcomes.is_empty(),
    ))
}
