//! Checks arithmetic's stages at any size, by following some of the paths whose sum is the circuit.
//!
//! Every gate of those stages permutes basis states, but for two Hadamards on each of the variables' qubits in a kinetic
//! stage. A path takes one outcome of each, and so goes from a grid point x through a Fourier mode m to a grid point y. On r
//! points it must gain `2 pi m (x - y) / r - tau E(m)` there, and `-tau F` in a potential stage. Those phases are the whole
//! unitary. The gradient register starts in a random value, and what is added to it is the path's phase.

use super::modes::energy_on_a_ring;
use crate::circuit::gates::{Gate, Op, Qubit, Sink};
use crate::circuit::qasm::QasmFile;
use crate::qhd::compile::{CircuitOptions, Layout, QhdCircuit, Stage, stages_of};
use crate::qhd::evolution::Evolution;
use crate::support::error::Result;
use crate::support::random::Random;
use crate::support::wide::{TAU, Wide, fraction, wide};
use num_complex::Complex64;
use rand::RngExt;
use rayon::prelude::*;

/// Each qubit is a word, with a bit for each path.
pub(super) const PATHS: usize = 64;

/// On these paths every register is all zeros or all ones, which are the corners of the box.
const CORNERS: u64 = 0xffff;

/// A run is checked on as many of its steps as have about this many gates, and on two at least.
const MOST_GATES: u128 = 30_000_000;

/// The steps of a run that are checked. Each is the potential's stage and the kinetic one.
pub(crate) fn checked_steps(options: &CircuitOptions, gates: u128) -> u64 {
    let steps = options.evolution.steps();
    (MOST_GATES * u128::from(steps) / gates.max(1))
        .max(2)
        .min(steps.into()) as u64
}

/// The stages of so many steps, spread evenly from the first to the last, which have the longest times.
pub(super) fn stages(evolution: Evolution, count: u64) -> Vec<Stage> {
    match evolution {
        Evolution::Run { schedule, .. } if count < schedule.steps => {
            let length = schedule.step_length();
            let starts = (0..count)
                .map(|place| (place * (schedule.steps - 1) / (count - 1)) as f64 * length);
            starts
                .flat_map(|start| {
                    [
                        Stage::Potential(schedule.potential_over(start, length)),
                        Stage::Kinetic(schedule.kinetic_over(start, length)),
                    ]
                })
                .collect()
        }
        _ => stages_of(evolution, None)
            .filter(|stage| matches!(stage, Stage::Potential(_) | Stage::Kinetic(_)))
            .collect(),
    }
}

/// What the paths of a file show.
pub(super) struct Agreement {
    /// One less the squared mean of the phasors by which the paths miss.
    pub(super) infidelity: f64,
    /// Half of the range of those misses, in radians.
    pub(super) phase_error: f64,
    /// The share of the paths that leave an ancilla set, or change a variable other than by a Hadamard.
    pub(super) leakage: f64,
}

struct Paths<'a> {
    layout: &'a Layout,
    qubits: Vec<u64>,
    /// For each of the variables' qubits, its register, and its values at the start and after each Hadamard.
    registers: Vec<usize>,
    history: Vec<Vec<u64>>,
    /// The corner paths' values of each register, after each number of Hadamards.
    corners: Vec<Vec<u64>>,
    /// The paths whose Hadamards have turned their sign.
    signs: u64,
    /// The paths on which something has gone wrong.
    lost: u64,
    /// Whether the gates that prepare the gradient register have yet to end.
    is_preparing: bool,
    random: Random,
}

impl Paths<'_> {
    fn next_value(&mut self, qubit: usize) {
        let (corners, done) = (
            &mut self.corners[self.registers[qubit]],
            self.history[qubit].len(),
        );
        corners.extend((corners.len() == done).then(|| self.random.random::<u64>()));
        let value = (corners[done] & CORNERS) | (self.random.random::<u64>() & !CORNERS);
        self.lost |= self.qubits[qubit] ^ self.history[qubit].last().unwrap_or(&0);
        self.signs ^= self.qubits[qubit] & value;
        self.qubits[qubit] = value;
        self.history[qubit].push(value);
    }

    fn gradient(&self, path: usize) -> u128 {
        let bits = self.layout.gradient.iter().rev().enumerate();
        bits.map(|(place, qubit)| {
            u128::from(self.qubits[qubit.index()] >> path & 1) << (127 - place)
        })
        .sum()
    }

    /// Each register's value after so many Hadamards on each of its qubits. A mode's bits are in reverse order.
    fn values(&self, hadamards: usize, path: usize) -> Vec<usize> {
        let value = |qubits: &[Qubit]| {
            let place = |bit: usize| {
                if hadamards % 2 == 1 {
                    qubits.len() - 1 - bit
                } else {
                    bit
                }
            };
            qubits
                .iter()
                .enumerate()
                .map(|(bit, own)| {
                    ((self.history[own.index()][hadamards] >> path & 1) as usize) << place(bit)
                })
                .sum()
        };
        self.layout
            .variables
            .iter()
            .map(|variable| value(&variable.qubits))
            .collect()
    }

    /// The phase that a path must have, in units of `2^-128` turns.
    fn expected(
        &self,
        path: usize,
        stages: &[Stage],
        options: &CircuitOptions,
        potential: &dyn Fn(&[usize]) -> Wide,
    ) -> u128 {
        let (mut turns, mut hadamards) = (0u128, 0);
        for &stage in stages {
            let from = self.values(hadamards, path);
            let mut evolve = |tau: f64, energy: Wide| {
                turns = turns.wrapping_sub(fraction(wide(tau) * energy / TAU))
            };
            match stage {
                Stage::Potential(tau) => evolve(tau, potential(&from)),
                Stage::Kinetic(tau) => {
                    let [modes, to] = [1, 2].map(|later| self.values(hadamards + later, path));
                    let registers = || options.registers.points.iter().copied().enumerate();
                    registers().for_each(|(k, points)| {
                        evolve(
                            tau * options.kinetic_weight(k),
                            energy_on_a_ring(modes[k], points, options.kinetic),
                        )
                    });
                    let moved = |(k, points): (usize, usize)| {
                        (modes[k].wrapping_mul(from[k].wrapping_sub(to[k])) as u128)
                            << (128 - points.ilog2())
                    };
                    turns = registers().map(moved).fold(turns, u128::wrapping_add);
                    hadamards += 2;
                }
                Stage::FirstState | Stage::Measurement => {}
            }
        }
        turns
    }
}

impl Sink for Paths<'_> {
    fn push(&mut self, op: Op) {
        let bits = &mut self.qubits;
        match op {
            Op::Cx(control, target) => bits[target.index()] ^= bits[control.index()],
            Op::Ccx([a, b, target]) | Op::And([a, b, target]) | Op::Unand([a, b, target]) => {
                bits[target.index()] ^= bits[a.index()] & bits[b.index()]
            }
            Op::Gate(Gate::X, qubit) => bits[qubit.index()] ^= u64::MAX,
            Op::Checkpoint => self.is_preparing = false,
            Op::Gate(_, qubit) | Op::Rz(qubit, _)
                if self.is_preparing && self.layout.gradient.contains(&qubit) => {}
            Op::Gate(Gate::H, qubit) if qubit.index() < self.history.len() => {
                self.next_value(qubit.index())
            }
            Op::Begin(_) | Op::Measure(..) => {}
            _ => self.lost = u64::MAX,
        }
    }
}

/// Follows the paths through a file that should hold these stages. A whole run must start in the uniform superposition.
pub(super) fn follow(
    file: &QasmFile,
    layout: &Layout,
    stages: &[Stage],
    circuit: &QhdCircuit,
    random: Random,
) -> Result<Agreement> {
    let is_run = stages.first() == Some(&Stage::FirstState);
    let registers = layout
        .variables
        .iter()
        .enumerate()
        .flat_map(|(place, own)| own.qubits.iter().map(move |_| place));
    let mut paths = Paths {
        layout,
        qubits: vec![0; layout.qubits],
        registers: registers.collect(),
        history: vec![Vec::new(); layout.width()],
        corners: vec![Vec::new(); layout.variables.len()],
        signs: 0,
        lost: 0,
        is_preparing: is_run,
        random,
    };
    (0..layout.width())
        .filter(|_| !is_run)
        .for_each(|qubit| paths.next_value(qubit));
    layout
        .gradient
        .iter()
        .for_each(|qubit| paths.qubits[qubit.index()] = paths.random.random());
    let before: Vec<u128> = (0..PATHS).map(|path| paths.gradient(path)).collect();
    file.read(&mut paths)?;

    let values = 1 + 2 * stages
        .iter()
        .filter(|stage| matches!(stage, Stage::Kinetic(_)))
        .count();
    if paths.history.iter().any(|own| own.len() != values) {
        return Ok(Agreement {
            infidelity: 1.0,
            phase_error: std::f64::consts::PI,
            leakage: 1.0,
        });
    }
    let changed = paths
        .history
        .iter()
        .zip(&paths.qubits)
        .map(|(own, now)| own[values - 1] ^ now);
    let left_set = layout
        .ancillas
        .iter()
        .map(|qubit| paths.qubits[qubit.index()]);
    let lost = changed
        .chain(left_set)
        .fold(paths.lost, |all, own| all | own);

    let potential = circuit
        .problem
        .exactly_on(&circuit.options.registers.points);
    let miss = |path: usize| {
        let found = paths.gradient(path).wrapping_sub(before[path])
            ^ u128::from(paths.signs >> path & 1) << 127;
        found.wrapping_sub(paths.expected(path, stages, &circuit.options, &potential))
    };
    let misses: Vec<u128> = (0..PATHS).into_par_iter().map(miss).collect();
    let radians = |miss: &u128| {
        miss.wrapping_sub(misses[0]) as i128 as f64 * 0.5f64.powi(128) * std::f64::consts::TAU
    };
    let phasors = || misses.iter().map(radians).map(Complex64::cis);
    let mean = phasors().sum::<Complex64>() / PATHS as f64;
    Ok(Agreement {
        infidelity: phasors().map(|own| (own - mean).norm_sqr()).sum::<f64>() / PATHS as f64,
        phase_error: crate::support::interval::Interval::hull(misses.iter().map(radians)).reach(),
        leakage: f64::from(lost.count_ones()) / PATHS as f64,
    })
}
