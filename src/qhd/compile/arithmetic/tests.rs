//! The phases of the circuit, run on basis states, against F from its expansion in wide numbers.

use crate::circuit::gates::Tally;
use crate::circuit::gates::testing::Classical;
use crate::circuit::physical::Architecture;
use crate::model::encoding::{Encoding, Registers, count_coupled_sets};
use crate::model::formula::{Tabulation, read_problem};
use crate::model::power::tests::features;
use crate::model::problem::{PenalisedProblem, Penalty};
use crate::qhd::compile::{CircuitOptions, CostBound, Method, QhdCircuit, phase_rounding};
use crate::qhd::evolution::{Evolution, Order, Schedule};
use crate::support::progress::Progress;
use crate::support::random::{Random, property_cases, seeded};
use crate::support::text::Text;
use crate::support::wide::{narrow, reduced, wide};
use proptest::prelude::*;
use rand::RngExt;
use std::f64::consts::TAU;

fn options(
    problem: &PenalisedProblem,
    encoding: Encoding,
    resolution: usize,
    tau: f64,
    accuracy: f64,
) -> CircuitOptions {
    let registers = Registers::new(encoding, resolution, problem.variables.len()).unwrap();
    CircuitOptions {
        accuracy,
        ..CircuitOptions::new(
            Method::PureArithmetic,
            registers,
            Evolution::Potential { tau },
        )
    }
}

fn formula(text: &str) -> PenalisedProblem {
    let formulas = read_problem(&Text::new("random", text), &mut Vec::new()).unwrap();
    formulas
        .penalised(&Penalty::plain(3.0), Tabulation::up_to(12))
        .unwrap()
        .problem
}

/// Half of the points are corners. Returns the largest error, up to one phase, over what is allowed.
fn check(problem: &PenalisedProblem, options: CircuitOptions, points: usize) -> f64 {
    let Evolution::Potential { tau } = options.evolution else {
        unreachable!()
    };
    let circuit = QhdCircuit::new(problem, options.clone()).unwrap();
    let mut ops = Vec::new();
    circuit.emit(None, &mut ops, &Progress::hidden()).unwrap();
    let layout = circuit.layout();
    let bound = CostBound::new(problem, &count_coupled_sets(problem), &options).unwrap();
    let (found, most) = (Tally::of(ops.iter().copied()), bound.counts.total());
    assert!(
        found.t == most.t
            && found.two_qubit <= most.two_qubit
            && found.single_qubit <= most.single_qubit
    );
    assert_eq!(
        layout.qubits as u128,
        options.registers.qubits() as u128 + bound.ancillas
    );
    assert!(phase_rounding(problem, &options) <= 0.01 * options.accuracy);

    let sizes = &options.registers.points;
    let exactly = problem.exactly_on(sizes);
    let magnitude = problem.potential.term_magnitude(&problem.variables);
    let mut random = seeded(1);
    let mut miss = |number: usize| {
        let index = |&size: &usize| match number.is_multiple_of(2) {
            true => random.random_range(0..2) * (size - 1),
            false => random.random_range(0..size),
        };
        let point: Vec<usize> = sizes.iter().map(index).collect();
        let words = point.iter().map(|&k| {
            if layout.encoding == Encoding::Binary {
                k as u128
            } else {
                1 << k
            }
        });
        let registers = || {
            layout
                .variables
                .iter()
                .map(|own| own.qubits.iter().copied())
                .zip(words.clone())
        };
        let mut state = Classical::new(layout.qubits);
        registers().for_each(|(qubits, word)| state.write(qubits, word));
        state.run(&ops);
        let turns = state.read(layout.gradient.iter().copied()) as f64
            / (layout.gradient.len() as f64).exp2();
        state.write(layout.gradient.iter().copied(), 0);
        for (qubits, word) in registers() {
            assert_eq!(state.read(qubits.clone()), word);
            state.write(qubits, 0);
        }
        assert!(state.is_zero());
        let (exact, direct) = (exactly(&point), problem.at_grid_point(&point, sizes));
        assert!(
            (narrow(exact) - direct).abs() <= 1e-8 * (magnitude + direct.abs()),
            "{exact} is not {direct}"
        );
        turns + reduced(wide(tau) * exact) / TAU
    };
    let first = miss(0);
    let misses: Vec<_> = (1..points)
        .map(|number| miss(number) - first)
        .map(|turns| TAU * (turns - turns.round()))
        .collect();
    let spread =
        misses.iter().fold(0.0, |a, &b| b.max(a)) - misses.iter().fold(0.0, |a, &b| b.min(a));
    let share = spread / 2.0 / (bound.rounding_error + 4.0 * phase_rounding(problem, &options));
    assert!(
        share <= 1.0 && bound.rounding_error <= options.accuracy,
        "{options:?}: {share}"
    );
    share
}

#[test]
fn every_feature_of_a_power_grid_has_its_phase_at_each_resolution() {
    let problem = features(4, true);
    for (resolution, tau, accuracy) in [
        (2, 1.0, 1e-6),
        (4, -0.01, 1e-6),
        (32, 1e-5, 1e-3),
        (256, 1e-7, 0.1),
        (1024, 1e-3, 1e-5),
        (1 << 11, 1.0, 1e-6),
        (1 << 28, 1e-9, 1e-2),
        (1 << 48, 1e9, 1e-9),
    ] {
        let share = check(
            &problem,
            options(&problem, Encoding::Binary, resolution, tau, accuracy),
            40,
        );
        assert!(
            share > 0.005,
            "the words are far too long at {resolution}: {share}"
        );
    }
    for resolution in [3, 5, 8] {
        check(
            &problem,
            options(&problem, Encoding::OneHot, resolution, 0.01, 1e-4),
            20,
        );
    }
}

#[test]
fn the_lookup_keeps_phases_that_doubles_cannot() {
    for problem in [
        features(3, true),
        formula("minimize = 'exp(x*y)/3 + floor(10*x)'\n[variables]\nx = [0, 0.3]\ny = [1, 2]"),
    ] {
        for (encoding, tau) in [(Encoding::OneHot, 1e3), (Encoding::Binary, 1e25)] {
            let options = CircuitOptions {
                method: Method::Lookup,
                ..options(&problem, encoding, 4, tau, 1e-9)
            };
            check(&problem, options, 30);
        }
    }
}

#[test]
fn lanes_and_shared_parities_keep_every_phase() {
    let problem = features(4, true);
    for lanes in [2, 7] {
        let serial = options(&problem, Encoding::Binary, 1 << 16, 1e-3, 1e-4);
        check(&problem, CircuitOptions { lanes, ..serial }, 20);
    }
    for architecture in [Architecture::ActiveVolume, Architecture::NeutralAtom] {
        for (encoding, resolution) in [(Encoding::OneHot, 5), (Encoding::Binary, 8)] {
            let options = CircuitOptions {
                method: Method::Lookup,
                architecture,
                ..options(&problem, encoding, resolution, 0.1, 1e-6)
            };
            check(&problem, options, 10);
        }
    }
}

#[test]
fn every_function_is_computed_on_a_box_where_it_is_smooth() {
    let within_one = "sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech csch asinh atanh exp log log10 log2 sqrt cbrt abs sign floor ceil";
    let calls = within_one
        .split(' ')
        .flat_map(|name| [format!("{name}(x)"), format!("{name}(x*y)")]);
    let others = [
        "acosh(1/x)",
        "x^y",
        "x^-2.5",
        "2^(x + y)",
        "x/y",
        "hypot(x, z)",
        "atan2(z, x)",
        "atan2(x, z)",
        "atan2(-x, z*y)",
        "atan2(z, 2)",
        "max(x, y, z)",
        "min(x, sin(z), 0.5)",
        "abs(sin(7*z))",
        "cbrt(-x)",
        "tanh(1000*z)",
        "log(x - 0.0999999)",
        "1/(0.9001 - x)",
        "sin(1e6*z)",
        "cos(1e3*x*z)",
        "x*x*y",
    ];
    for objective in calls.chain(others.map(String::from)) {
        let problem = formula(&format!(
            "minimize = '{objective}'\n[variables]\nx = [0.1, 0.9]\ny = [0.5, 1]\nz = [-1, 2]"
        ));
        for (bits, tau) in [(12, 1e-2), (40, 1e7)] {
            let options = options(&problem, Encoding::Binary, 1 << bits, tau, 1e-4);
            assert!(
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(
                    &problem, options, 12
                )))
                .is_ok(),
                "{objective} at {bits}"
            );
        }
    }
}

#[test]
fn every_stage_of_a_long_run_fits_its_qubits() {
    for (problem, bits) in [
        (features(2, true), 20),
        (
            formula("minimize = 'exp(sin(5*x))'\n[variables]\nx = [0, 3]"),
            33,
        ),
    ] {
        for scale in [1e-6, 1.0, 1e5] {
            let evolution = Evolution::Run {
                schedule: Schedule::new(100_000, 10.0, scale),
                order: Order::Second,
            };
            let options = CircuitOptions {
                evolution,
                ..options(&problem, Encoding::Binary, 1 << bits, 0.0, 1e-2)
            };
            let circuit = QhdCircuit::new(&problem, options).unwrap();
            circuit
                .emit(Some(20), &mut Tally::default(), &Progress::hidden())
                .unwrap();
        }
    }
}

fn random_expression(depth: usize, random: &mut Random) -> String {
    let variable = ["x", "y", "z"][random.random_range(0..3)];
    let number = random.random_range(-3.0..3.0);
    if depth == 0 {
        return [
            variable.into(),
            format!("({number}*{variable} + 1)"),
            format!("sin({number}*{variable})"),
        ][random.random_range(0..3)]
        .clone();
    }
    let [a, b] =
        [depth - 1, random.random_range(0..depth)].map(|own| random_expression(own, random));
    match random.random_range(0..8) {
        0 | 1 => format!("({a} + {number}*{b} - 2)"),
        2 | 3 => format!("({a} * {b})"),
        4 => format!("({a} - {b})^2"),
        5 => format!("({a} + {b})^3"),
        6 => format!("abs({a} - {b})"),
        _ => format!("({a} / (4 + {variable}^2))"),
    }
}

proptest! {
    #![proptest_config(property_cases(150))]

    #[test]
    fn any_formula_has_its_phase(seed: u64, bits in [1..=48u32, 1..=48, 1..=48], is_coarse: bool, digits in 0.0..8.0f64, size in -3.0..9.0f64) {
        let mut random = seeded(seed);
        let [objective, equal, at_most] = [3, 1, 2].map(|depth| random_expression(depth, &mut random));
        let boxes = "x = [-1, 2]\ny = [3.9, 4]\nz = [-0.5, 0]";
        let problem = formula(&format!("minimize = '{objective}'\nsubject_to = ['{equal} == x', '{at_most} <= y - 3']\n[variables]\n{boxes}"));
        let points = bits.map(|own| 1 << if is_coarse { 1 + own % 5 } else if own < 11 { 1 + own % 3 } else { own });
        let registers = Registers::of_sizes(Encoding::Binary, 2, points.into()).unwrap();
        check(&problem, CircuitOptions { registers, lanes: 1 + seed as usize % 3, ..options(&problem, Encoding::Binary, 2, 10f64.powf(size), 10f64.powf(-digits)) }, 16);
    }
}
