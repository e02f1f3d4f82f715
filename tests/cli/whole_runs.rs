//! `solve --strategy whole`: its answer, its bill, its rounds and its samplers.

use crate::machine::run_pending;
use crate::program::{FEATURES, Folder, number};
use serde_json::Value;

const WELL: &str =
    "minimize = 'exp(x) - 3*x'\nsubject_to = ['x^3 <= 0.5']\n[variables]\nx = [-1, 2]";
const SMALL: &str = "solve well.toml --strategy whole --steps 8 --contraction 3";

fn with_the_well() -> Folder {
    Folder::new().with("well.toml", WELL)
}

fn round(folder: &Folder, number: usize) -> Value {
    serde_json::from_str(&folder.read(&format!("s/round-{number}.json"))).unwrap()
}

fn runs(report: &Value) -> &[Value] {
    report["runs"].as_array().unwrap()
}

#[test]
fn two_buses_are_solved_by_their_runs_and_not_by_single_steps_or_uniform_samples() {
    let folder = Folder::new();
    let report = folder.json("solve two-bus --strategy whole --physical --control");
    assert_eq!(
        [&report["strategy"], &report["sampler"], &report["stopped"]],
        ["whole", "semiclassical", "converged"]
    );
    assert!(
        (number(&report["objective"]) / 123.0638 - 1.0).abs() < 1e-3
            && number(&report["violation"]) <= 1e-4
    );
    assert_eq!(report["classical_help"]["moves"], 0);
    assert_eq!(
        number(&report["cost"]["steps"]),
        runs(&report)
            .iter()
            .map(|run| number(&run["steps"]))
            .sum::<f64>()
    );
    assert!(number(&report["physical"]["seconds"]) > 1000.0 * number(&report["classical_seconds"]));
    assert_eq!(report["control"]["converged"], false);
    let rounds = 10 * runs(&report).len();
    assert_eq!(
        folder.json(&format!(
            "solve two-bus --strategy whole --steps 1 --rounds {rounds}"
        ))["converged"],
        false
    );
}

#[test]
fn the_bill_is_that_of_the_rounds_own_qasm() {
    let folder = with_the_well();
    let report = folder.json(&format!("{SMALL} --rounds 4 --shots 2 --out s"));
    let (mut two_qubit, mut t, mut toffolis, mut qubits) = (0, 0.0, 0, 0.0f64);
    for k in 1..=4 {
        folder.text(&format!(
            "compile well.toml --round s/round-{k}.json --part run -o run.qasm"
        ));
        let qasm = folder.read("run.qasm");
        let count = |gate: &str| qasm.lines().filter(|line| line.starts_with(gate)).count();
        two_qubit += 2 * count("cx ");
        toffolis += 2 * count("ccx ");
        let lowered = folder.text(&format!(
            "compile well.toml --round s/round-{k}.json --part run --target clifford-t"
        ));
        t += 2.0
            * lowered
                .lines()
                .filter(|line| line.starts_with("t ") || line.starts_with("tdg "))
                .count() as f64;
        qubits = qubits.max(number(
            &folder.json("count run.qasm --no-optimise")["qubits"],
        ));
    }
    // Each AND is written as a Toffoli, and so is its uncomputation, which costs no T gate.
    assert_eq!(
        [&report["cost"]["two_qubit"], &report["cost"]["and"]],
        [two_qubit, toffolis / 2]
    );
    assert_eq!(number(&report["largest"]["qubits"]), qubits);
    assert!((number(&report["cost"]["t"]) / t - 1.0).abs() < 0.01, "{t}");
}

#[test]
fn a_long_runs_extrapolated_count_is_near_its_full_count() {
    let folder = Folder::new();
    let report = folder.json("solve two-bus --strategy whole --steps 200 --rounds 2 --out s");
    assert_eq!(runs(&report)[1]["extrapolated"], true);
    let full = &folder.json("estimate two-bus --round s/round-2.json --part run --samples 10")["instances"]
        [0];
    assert_eq!(
        [&full["counted"], &full["method"]],
        ["circuit", "arithmetic"]
    );
    assert_eq!(full["qubits"], runs(&report)[1]["qubits"]);
    assert!((number(&runs(&report)[1]["and"]) / number(&full["and"]["total"]) - 1.0).abs() < 0.01);
}

#[test]
fn a_round_compiles_to_a_circuit_that_passes_verify_by_every_method() {
    let folder = with_the_well().with("case.m", FEATURES);
    folder.text(&format!("{SMALL} --rounds 2 --resolution 128 --out s"));
    for method in ["ladder", "parity", "lookup", "arithmetic"] {
        folder.text(&format!(
            "compile well.toml --round s/round-2.json --part run --method {method} -o run.qasm"
        ));
        assert_eq!(
            folder.json("verify --circuit run.qasm")["passed"],
            true,
            "{method}"
        );
    }
    let (layout, round): (Value, _) = (
        serde_json::from_str(&folder.read("run.qasm.layout.json")).unwrap(),
        round(&folder, 2),
    );
    let [grid, register] = [
        &layout["variables"][0]["grid"],
        &round["run"]["registers"]["x"],
    ];
    assert!(
        (number(&grid[127]) - number(&register["first"]) - 127.0 * number(&register["spacing"]))
            .abs()
            < 1e-12
    );

    folder.text("solve case.m --strategy whole --steps 2 --rounds 3 --out grid");
    assert_eq!(
        folder.json("verify case.m --round grid/round-3.json --part run")["passed"],
        true
    );
}

#[test]
fn real_circuits_solve_it_in_the_simulator_and_through_files() {
    let folder = with_the_well();
    let report = folder.json("solve well.toml --strategy whole --sampler circuit");
    assert_eq!(report["converged"], true);
    assert!((number(&report["x"]["x"]) - 0.5f64.cbrt()).abs() < 1e-3);

    // `simulate` would hold an amplitude for each value of arithmetic's gradient register too.
    let command =
        format!("{SMALL} --sampler files --method parity --rounds 2 --resolution 128 --out s");
    for k in 1..=2 {
        let waiting = folder.json(&command);
        let handed_out = folder.read(waiting["pending"][0]["circuit"].as_str().unwrap());
        assert_eq!(
            handed_out,
            folder.text(&format!(
                "compile well.toml --round s/round-{k}.json --part run --method parity"
            ))
        );
        run_pending(&folder, &waiting);
    }
    let report = folder.json(&command);
    assert_eq!(
        (&report["stopped"], &report["cost"]["steps"]),
        (&"round-limit".into(), &16.into())
    );
    assert!(round(&folder, 2)["run"]["predicted"]["std"]["x"].is_number());
}

#[test]
fn runs_that_are_cut_down_to_small_registers_still_converge() {
    let problem = "minimize = '(x - 2)^2 + (y - 1)^2'\nsubject_to = ['x - 2*y == -1', 'x^2/4 + y^2 <= 1']\n[variables]\nx = [-3, 3]\ny = [-3, 3]";
    let report = Folder::new()
        .with("p.toml", problem)
        .json("solve p.toml --strategy whole --resolution 1024");
    assert!(
        runs(&report)
            .iter()
            .all(|run| number(&run["most_bits"]) <= 10.0)
    );
    assert!(report["converged"] == true && (number(&report["objective"]) - 1.393465).abs() < 2e-3);
}

#[test]
fn a_failed_shot_is_billed_and_the_loop_recovers() {
    let steep = "minimize = 'log(1 + x^2) - y'\nsubject_to = ['(1 + x^2)^2 + y^2 == 4']\n[variables]\nx = [-4, 5]\ny = [-4, 5]";
    let report = Folder::new()
        .with("p.toml", steep)
        .json("solve p.toml --strategy whole");
    assert!(number(&report["failed_shots"]) > 0.0 && number(&report["rejected_runs"]) > 0.0);
    assert_eq!(report["cost"]["shots"], runs(&report).len());
    let unvouched = report["unvouched_rounds"].as_array().unwrap();
    let escaped: Vec<_> = runs(&report)
        .iter()
        .filter(|run| number(&run["escaped"]) > 0.0)
        .collect();
    assert!(
        escaped
            .iter()
            .any(|run| number(&run["anharmonicity"]) < 0.5)
    );
    assert!(escaped.iter().all(|run| unvouched.contains(&run["round"])));
    assert_eq!(
        number(&report["cost"]["and"]),
        runs(&report)
            .iter()
            .map(|run| number(&run["and"]))
            .sum::<f64>()
    );
    assert!(
        report["converged"] == true && (number(&report["objective"]) + 3f64.sqrt()).abs() < 1e-3
    );
}

#[test]
fn registers_stay_where_f_is_defined_and_many_wells_get_a_warning() {
    let folder = Folder::new().with(
        "p.toml",
        "minimize = 'x - log(x)'\n[variables]\nx = [0.05, 4]",
    );
    assert!((number(&folder.json("solve p.toml --strategy whole")["x"]["x"]) - 1.0).abs() < 1e-2);
    let report = folder.json("solve rastrigin --strategy whole --rounds 2");
    assert_eq!(report["unvouched_rounds"][0], 1);
    assert!(
        report["warnings"]
            .to_string()
            .contains("cannot be vouched for")
    );
}

#[test]
fn a_solve_that_is_taken_up_again_or_shared_among_threads_ends_the_same() {
    let folder = with_the_well();
    let unbroken = folder.json("solve well.toml --strategy whole --threads 1");
    assert_eq!(
        folder.json("solve well.toml --strategy whole --out s --max-circuits 3")["stopped"],
        "circuit-limit"
    );
    let resumed = folder.json("solve well.toml --strategy whole --out s --threads 3");
    for key in ["x", "cost", "runs", "stopped"] {
        assert_eq!(resumed[key], unbroken[key], "{key}");
    }
    assert!(
        folder
            .read("s/report.html")
            .contains("The method, its check and its limits")
    );
}

#[test]
fn what_it_cannot_take_is_refused() {
    let folder = with_the_well().with(
        "k.toml",
        "minimize = 'k^2'\n[variables]\nk = { bounds = [0, 3], type = 'integer' }",
    );
    for (arguments, code, cause) in [
        (
            "two-bus --strategy whole --sampler circuit",
            1,
            "the simulator takes a state of at most 24",
        ),
        (
            "two-bus --strategy whole --sampler grid",
            2,
            "--sampler grid",
        ),
        (
            "two-bus --strategy blocks --sampler semiclassical",
            2,
            "--strategy blocks",
        ),
        (
            "two-bus --strategy whole --contraction 1",
            2,
            "--contraction",
        ),
        (
            "two-bus --strategy whole --resolution 100",
            1,
            "power of two",
        ),
        ("k.toml --strategy whole", 1, "`k` is an integer"),
    ] {
        folder.refuses(&format!("solve {arguments}"), code, cause);
    }
    folder.text(&format!("{SMALL} --rounds 1 --out s"));
    for (pointer, value, cause) in [
        ("/run/steps", 0.0, "is not a round"),
        ("/run/contraction", 1.0, "a contraction above 1"),
        ("/run/registers/x/spacing", -1.0, "the register of `x`"),
        ("/run/registers/x/centre", 99.0, "its centre on its grid"),
        ("/run/hinges/0/sign", 2.0, "a hinge of `x`"),
    ] {
        let mut damaged = round(&folder, 1);
        *damaged.pointer_mut(pointer).unwrap() = value.into();
        std::fs::write(folder.path("bad.json"), damaged.to_string()).unwrap();
        folder.refuses("compile well.toml --round bad.json --part run", 1, cause);
    }
}
