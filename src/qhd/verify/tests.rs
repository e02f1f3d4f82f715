use super::reference::infidelity;
use super::*;
use crate::circuit::gates::{Qubit, Tally};
use crate::circuit::target::Target;
use crate::model::encoding::{Encoding, Registers, count_coupled_sets};
use crate::model::power::tests::features;
use crate::model::problem::PenalisedProblem;
use crate::model::problem::testing::random_problem;
use crate::qhd::compile::{CircuitOptions, CostBound, Method};
use crate::qhd::evolution::{Order, Schedule};
use crate::support::random::property_cases;
use clap::ValueEnum;
use num_complex::Complex64;
use proptest::prelude::*;

const STEP: Evolution = Evolution::Step {
    tau: 0.37,
    order: Order::First,
};

/// Judges the circuit after `edit` has had its way with the text.
fn verdict(
    problem: &PenalisedProblem,
    options: &CircuitOptions,
    target: Target,
    edit: impl Fn(String) -> String,
) -> Result<Verdict> {
    let circuit = QhdCircuit::new(problem, options.clone())?;
    let mut tally = Tally::default();
    circuit.emit(None, &mut tally, &Progress::hidden())?;
    let epsilon = CostBound::new(problem, &count_coupled_sets(problem), options)?
        .epsilon(options.accuracy, tally.rotations);
    let check = CircuitCheck {
        device: None,
        circuit: &circuit,
        lowering: Lowering::new(target, epsilon, tally)?,
        tolerance: None,
        seed: 1,
        allowed_distance: None,
    };
    let mut text = Vec::new();
    let file = tempfile::NamedTempFile::new().unwrap();
    let layout = check.write(Language::Qasm2, &mut text)?;
    std::fs::write(file.path(), edit(String::from_utf8(text).unwrap())).unwrap();
    check.judge(file.path(), &layout)
}

fn options(
    problem: &PenalisedProblem,
    method: Method,
    (encoding, resolution): (Encoding, usize),
    evolution: Evolution,
) -> CircuitOptions {
    CircuitOptions::new(
        method,
        Registers::new(encoding, resolution, problem.variables.len()).unwrap(),
        evolution,
    )
}

#[test]
fn a_circuit_whose_qubits_are_moved_is_judged_and_decoded_where_they_end() {
    let problem = random_problem(3, 1);
    let run = Evolution::Run {
        schedule: Schedule::ramp(3, 4, 1.0),
        order: Order::First,
    };
    for evolution in [STEP, run] {
        let circuit = QhdCircuit::new(
            &problem,
            options(&problem, Method::Parity, (Encoding::Binary, 4), evolution),
        )
        .unwrap();
        let lowering = Lowering::new(Target::CxRz, 1.0, Tally::default()).unwrap();
        let device = Device::built_in("line:9").unwrap();
        let check = CircuitCheck {
            circuit: &circuit,
            lowering,
            device: Some(&device),
            tolerance: None,
            seed: 1,
            allowed_distance: None,
        };
        let draft = Draft::scratch().unwrap();
        let layout = check.write(Language::Qasm2, &mut &draft.file).unwrap();
        assert!(check.judge(&draft.path(), &layout).unwrap().passed);
        let mut exchanged = layout.clone();
        exchanged.placement.last.swap(0, 1);
        assert!(!check.judge(&draft.path(), &exchanged).unwrap().passed);

        // The device's qubits are read in their order, and only the first variable's low bit is set.
        let placement = &layout.placement;
        let mut file = serde_json::json!(layout);
        file["schema"] = 1.into();
        let text = crate::support::text::Text::new("layout", &file.to_string());
        let sources: Vec<_> = (0..layout.qubits as u32)
            .map(|qubit| Some(Qubit(qubit)))
            .collect();
        let decoder = crate::qhd::decode::Decoder::new(&text, layout.qubits, &sources).unwrap();
        let key = format!("{:01$b}", 1 << placement.end_of(Qubit(0)).0, layout.qubits);
        let indices = decoder.grid_indices(&key).unwrap();
        assert_eq!((indices[0], indices.iter().sum()), (1, 1));
    }
}

#[test]
fn every_method_encoding_and_target_passes() {
    let problem = random_problem(4, 1);
    let schedule = Schedule::new(2, 1.5, 3.0);
    for &method in Method::value_variants() {
        for grid in [(Encoding::OneHot, 3), (Encoding::Binary, 4)] {
            for &target in Target::value_variants() {
                for evolution in [
                    STEP,
                    Evolution::Run {
                        schedule,
                        order: Order::Second,
                    },
                ] {
                    let verdict = verdict(
                        &problem,
                        &options(&problem, method, grid, evolution),
                        target,
                        |text| text,
                    )
                    .unwrap();
                    assert!(
                        verdict.passed && verdict.tolerance < 2e-10,
                        "{method:?} {grid:?} {target:?}: {verdict:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_ramp_starts_in_the_ground_state_by_every_method() {
    let problem = random_problem(3, 1);
    for &method in Method::value_variants() {
        for grid in [
            (Encoding::OneHot, 2),
            (Encoding::OneHot, 5),
            (Encoding::Binary, 4),
        ] {
            let run = Evolution::Run {
                schedule: Schedule::ramp(3, grid.1, 2.0),
                order: Order::First,
            };
            let verdict = verdict(
                &problem,
                &options(&problem, method, grid, run),
                Target::CxRz,
                |text| text,
            )
            .unwrap();
            assert!(verdict.passed, "{method:?} {grid:?}: {verdict:?}");
        }
    }
}

#[test]
fn every_feature_of_a_grid_passes_on_sampled_points() {
    let problem = features(4, true);
    for &method in Method::value_variants() {
        for grid in [(Encoding::OneHot, 4), (Encoding::Binary, 4)] {
            let options = options(&problem, method, grid, Evolution::Potential { tau: -0.01 });
            let verdict = verdict(&problem, &options, Target::CxRz, |text| text).unwrap();
            assert!(
                verdict.passed && verdict.sampled,
                "{method:?} {grid:?}: {verdict:?}"
            );
        }
    }
}

#[test]
fn a_changed_angle_a_dropped_cnot_and_swapped_qubits_are_caught() {
    let edit_line = |start: &'static str, change: fn(&str) -> String| {
        move |text: String| {
            let mut lines: Vec<String> = text.lines().map(String::from).collect();
            let matching: Vec<_> = (0..lines.len())
                .filter(|&line| lines[line].starts_with(start))
                .collect();
            let line = matching[matching.len() / 3];
            lines[line] = change(&lines[line]);
            lines.join("\n") + "\n"
        }
    };
    let edits = [
        edit_line("rz(", |line| line.replacen("rz(", "rz(0.001+", 1)),
        edit_line("cx ", |_| String::new()),
        edit_line("cx ", |line| {
            line[3..line.len() - 1]
                .split_once(',')
                .map(|(a, b)| format!("cx {b},{a};"))
                .unwrap()
        }),
    ];
    let problem = random_problem(3, 2);
    for &method in Method::value_variants() {
        let options = options(&problem, method, (Encoding::OneHot, 3), STEP);
        for edit in &edits {
            assert!(
                !verdict(&problem, &options, Target::CxRz, edit)
                    .unwrap()
                    .passed,
                "{method:?}"
            );
        }
        let exchange = |text: String| {
            text.replace("q[0]", "q[#]")
                .replace("q[1]", "q[0]")
                .replace("q[#]", "q[1]")
        };
        assert!(
            !verdict(&problem, &options, Target::CxRz, exchange)
                .unwrap()
                .passed,
            "{method:?}"
        );
    }
}

#[test]
fn a_wrong_gradient_state_or_measurement_is_caught() {
    let problem = random_problem(2, 3);
    let run = Evolution::Run {
        schedule: Schedule::new(1, 1.0, 1.0),
        order: Order::First,
    };
    let options = options(&problem, Method::Lookup, (Encoding::OneHot, 2), run);
    for (old, new) in [
        ("rz(-1.5707963267948966)", "rz(1.5707963267948966)"),
        ("measure q[1]", "measure q[0]"),
    ] {
        assert!(
            !verdict(&problem, &options, Target::CxRz, |text| text
                .replacen(old, new, 1))
            .unwrap()
            .passed,
            "{new}"
        );
    }
}

#[test]
fn the_type_checker_rejects_a_bad_statement() {
    let problem = random_problem(2, 3);
    let options = options(&problem, Method::Ladder, (Encoding::OneHot, 2), STEP);
    let error = verdict(&problem, &options, Target::CxRz, |text| text + "cx q[0];\n").unwrap_err();
    assert!(error.to_string().contains("`openqasm` crate rejects"));
}

#[test]
fn the_trotter_error_matches_a_runge_kutta_integration() {
    let problem = random_problem(1, 4);
    let schedule = Schedule::new(6, 3.0, 2.0);
    let values: Vec<f64> = problem.variables[0]
        .grid(3)
        .into_iter()
        .map(|x| (problem.direct)(&[x]))
        .collect();
    let slope = |t: f64, state: [Complex64; 3]| {
        let neighbours = [state[1], state[0] + state[2], state[1]];
        let energy = |k: usize| {
            schedule.kinetic(t) * 4.0 * (state[k] - neighbours[k] / 2.0)
                + schedule.potential(t) * values[k] * state[k]
        };
        [0, 1, 2].map(|k| -Complex64::I * energy(k))
    };
    let h = 1e-5;
    let mut exact = [Complex64::from(3f64.sqrt().recip()); 3];
    for t in (0..300_000).map(|step| f64::from(step) * h) {
        let moved = |by: f64, slope: [Complex64; 3]| [0, 1, 2].map(|k| exact[k] + by * slope[k]);
        exact = moved(h, slope(t + h / 2.0, moved(h / 2.0, slope(t, exact))));
    }
    for order in [Order::First, Order::Second] {
        let run = Evolution::Run { schedule, order };
        let options = options(&problem, Method::Parity, (Encoding::OneHot, 3), run);
        let grid = Grid::new(&problem, &options);
        let stepped = grid.evolve(
            &grid.values(&[vec![0], vec![1], vec![2]]),
            grid.first_state(schedule),
            run,
        );
        let found = verdict(&problem, &options, Target::CxRz, |text| text)
            .unwrap()
            .run
            .unwrap();
        assert!(
            found.trotter_error_converged
                && (found.trotter_error / infidelity(&exact, &stepped, 0.0) - 1.0).abs() < 0.02
        );
    }
}

proptest! {
    #![proptest_config(property_cases(40))]

    #[test]
    fn each_method_gives_the_exact_diagonal(seed: u64, variables in 1..5usize, resolution in 2..=8usize, tau in -3.0..3.0f64) {
        let problem = random_problem(variables, seed);
        let encodings = [Encoding::OneHot, Encoding::Binary].into_iter().filter(|encoding| encoding.check(resolution).is_ok());
        for encoding in encodings {
            for &method in Method::value_variants() {
                let options = options(&problem, method, (encoding, resolution), Evolution::Potential { tau });
                let verdict = verdict(&problem, &options, Target::CxRz, |text| text).unwrap();
                let allowed = if method.has_gradient() { 1e-12 } else { 1e-20 };
                prop_assert!(verdict.infidelity < allowed && verdict.leakage < 1e-24, "{method:?} {encoding:?}: {verdict:?}");
            }
        }
    }

    #[test]
    fn the_kinetic_part_is_exact_at_any_resolution(resolution in 2..=16usize, exponent in -6.0..2.0f64) {
        let problem = random_problem(1, 0);
        for grid in [(Encoding::OneHot, resolution), (Encoding::Binary, 1 << (resolution % 6 + 1))] {
            let options = options(&problem, Method::Parity, grid, Evolution::Kinetic { tau: 10f64.powf(exponent) });
            let verdict = verdict(&problem, &options, Target::CxRz, |text| text).unwrap();
            prop_assert!(verdict.infidelity < 1e-16, "{grid:?}: {verdict:?}");
        }
    }
}
