//! That the circuits are right is tested in `verify`. These tests are about their cost.

use super::*;
use crate::circuit::gates::{CircuitPart, CircuitTally, Counter, Op};
use crate::circuit::physical::Architecture;
use crate::model::encoding::{Encoding, count_coupled_sets};
use crate::model::power::tests::features;
use crate::model::problem::PenalisedProblem;
use crate::model::problem::testing::random_problem;
use crate::qhd::evolution::{Order, Schedule};
use crate::support::progress::Progress;
use crate::support::random::property_cases;
use clap::ValueEnum;
use proptest::prelude::*;

fn options(
    problem: &PenalisedProblem,
    method: Method,
    encoding: Encoding,
    resolution: usize,
    evolution: Evolution,
) -> CircuitOptions {
    CircuitOptions::new(
        method,
        Registers::new(encoding, resolution, problem.variables.len()).unwrap(),
        evolution,
    )
}

fn counts(problem: &PenalisedProblem, options: CircuitOptions) -> CircuitTally {
    let circuit = QhdCircuit::new(problem, options).unwrap();
    let mut counter = Counter::new(&circuit.shape());
    circuit
        .emit(None, &mut counter, &Progress::hidden())
        .unwrap();
    counter.counts()
}

#[test]
fn a_register_at_resolution_five_takes_twenty_cnots_and_rotations() {
    let problem = random_problem(1, 0);
    let total = counts(
        &problem,
        options(
            &problem,
            Method::Ladder,
            Encoding::OneHot,
            5,
            Evolution::Kinetic { tau: 1.0 },
        ),
    )
    .total();
    assert_eq!((total.two_qubit, total.rotations, total.t), (20, 20, 0));
}

#[test]
fn second_order_merges_adjacent_half_steps() {
    let problem = random_problem(1, 0);
    let run = Evolution::Run {
        schedule: Schedule::new(7, 10.0, 1.0),
        order: Order::Second,
    };
    let mut ops = Vec::new();
    let circuit = QhdCircuit::new(
        &problem,
        options(&problem, Method::Parity, Encoding::OneHot, 2, run),
    )
    .unwrap();
    circuit.emit(None, &mut ops, &Progress::hidden()).unwrap();
    assert_eq!(
        [CircuitPart::Potential, CircuitPart::Kinetic]
            .map(|part| ops.iter().filter(|&&op| op == Op::Begin(part)).count()),
        [8, 7]
    );
}

#[test]
fn parity_runs_its_blocks_side_by_side() {
    let problem = features(4, false);
    let counts = counts(
        &problem,
        options(
            &problem,
            Method::Parity,
            Encoding::OneHot,
            5,
            Evolution::Potential { tau: 1.0 },
        ),
    );
    assert!(4 * counts.depth < counts.total().gates());
}

proptest! {
    #![proptest_config(property_cases(60))]

    #[test]
    fn the_bound_is_never_below_the_circuit(seed: u64, variables in 1..5usize, resolution in 2..=8usize) {
        let problem = if seed % 4 == 0 { features(variables.min(3), true) } else { random_problem(variables, seed) };
        let run = Evolution::Run { schedule: Schedule::new(2, 3.0, 0.7), order: Order::Second };
        for encoding in [Encoding::OneHot, Encoding::Binary].into_iter().filter(|encoding| encoding.check(resolution).is_ok()) {
            for &method in Method::value_variants() {
                let options = CircuitOptions {
                    architecture: Architecture::ALL[(seed >> 8) as usize % 4],
                    lanes: if method.is_arithmetic() { 1 + (seed >> 16) as usize % 3 } else { 1 },
                    ..options(&problem, method, encoding, resolution, run)
                };
                let bound = CostBound::new(&problem, &count_coupled_sets(&problem), &options).unwrap();
                for (found, most) in counts(&problem, options.clone()).parts.into_iter().zip(bound.counts.parts) {
                    let within = found.two_qubit <= most.two_qubit && found.single_qubit <= most.single_qubit
                        && found.rotations <= most.rotations && found.toffoli <= most.toffoli;
                    prop_assert!(within, "{method:?} {encoding:?}: {found:?} is over {most:?}");
                }
                if method == Method::Lookup {
                    prop_assert_eq!(counts(&problem, options.clone()).parts[0].t, bound.counts.parts[0].t);
                }
            }
        }
    }
}
