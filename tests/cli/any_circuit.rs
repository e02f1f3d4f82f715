//! Other people's circuits: read, optimised and simulated. The small files are in `tests/data/faults`.

use crate::program::{Folder, number, project_file};
use serde_json::Value;

/// A folder in which the named file is `c.qasm`.
fn with_fault(name: &str) -> Folder {
    let path = project_file("tests/data/faults").join(format!("{name}.qasm"));
    Folder::new().with("c.qasm", std::fs::read(path).unwrap())
}

fn count_of_transpiled(folder: &Folder, flags: &str) -> Value {
    folder.text(&format!("transpile c.qasm {flags} -o out.qasm"));
    folder.json("count out.qasm --no-optimise")
}

#[test]
fn optimising_gains_over_translating_gate_by_gate() {
    for (name, target, key, optimised, plain) in [
        ("rotations-not-merged", "clifford-t", "t", 1, 100),
        ("toffoli-pair-t-not-folded", "clifford-t", "t", 8, 14),
        ("ionq-two-qubit-not-merged", "ionq-zz", "two_qubit", 1, 2),
    ] {
        let count = |flag: &str| {
            count_of_transpiled(&with_fault(name), &format!("--target {target} {flag}"))[key]
                .as_u64()
                .unwrap()
        };
        assert!((1..=optimised).contains(&count("")), "{name}");
        assert!(count("--no-optimise") >= plain, "{name}");
    }
}

#[test]
fn an_angle_is_a_multiple_of_an_eighth_turn_only_within_the_accuracy() {
    let folder = with_fault("count-rounded-clifford-angles");
    assert_eq!(folder.json("count c.qasm")["t"], 1);
    assert!(number(&folder.json("count c.qasm --accuracy 1e-14")["t"]) > 100.0);
}

#[test]
fn three_controls_borrow_the_idle_qubit() {
    let folder = with_fault("three-controls");
    assert_eq!(folder.json("count c.qasm")["t"], 16);
    assert_eq!(count_of_transpiled(&folder, "--target clifford-t")["t"], 16);
    assert_eq!(
        count_of_transpiled(&folder, "--target clifford-t --from-zero")["t"],
        15
    );
}

#[test]
fn our_lookup_costs_the_same_after_a_trip_through_qasm() {
    let folder = Folder::new();
    let compile = "compile two-bus --resolution 3 --method lookup --part potential";
    folder.text(&format!("{compile} -o c.qasm"));
    folder.text(&format!("{compile} --target clifford-t -o direct.qasm"));
    let direct = number(&folder.json("count direct.qasm --no-optimise")["t"]);
    let tripped = |flag: &str| {
        number(&count_of_transpiled(&folder, &format!("--target clifford-t {flag}"))["t"])
    };
    assert!(tripped("") <= direct);
    assert!(tripped("--no-optimise") > 1.9 * direct);
}

#[test]
fn each_dialect_gives_its_outcomes_before_and_after_transpiling() {
    let wide = format!("10001{}", "0".repeat(66));
    for (name, outcomes) in [
        ("pennylane-gphase-with-qubits", "00 11"),
        ("qasm2-condition-over-64-bits", &wide),
        ("qasm2-hqslib1", "00 01"),
        ("qasm2-opaque-delay", "00 11"),
        ("qasm3-braket-names", "00 01 10 11"),
        ("qasm3-const", "00 01 10 11"),
        ("qasm3-ctrl-modifier", "000 001 010 111"),
        ("qasm3-delay", "000 010 101 111"),
        ("qasm3-for-loop", "000 001 010 011"),
        ("qasm3-inv-modifier", "000 001 010 011"),
        ("qasm3-negative-index", "100 101 110 111"),
    ] {
        let folder = with_fault(name);
        folder.text("transpile c.qasm -o out.qasm");
        for file in ["c.qasm", "out.qasm"] {
            assert_eq!(outcomes_of(&folder, file), outcomes, "{name}, {file}");
        }
    }
}

fn outcomes_of(folder: &Folder, file: &str) -> String {
    let report = folder.json(&format!("simulate {file}"));
    let mut outcomes: Vec<_> = report["counts"]
        .as_object()
        .unwrap()
        .keys()
        .cloned()
        .collect();
    outcomes.sort();
    outcomes.join(" ")
}

#[test]
fn conditions_act_where_they_hold_and_choose_the_version_that_can_say_them() {
    for (name, target, outcomes, version) in [
        ("qasm3-condition-and", 2, "000 001 010 111", 3),
        ("qasm3-nested-if", 2, "000 001 010 111", 3),
        ("qasm3-condition-cast", 2, "000 101", 2),
        ("qasm3-in-qasm2-default-out", 1, "000 101", 3),
    ] {
        let folder = with_fault(name);
        let measured = format!("\nbit[1] z;\nz[0] = measure w[{target}];\n");
        let text = folder.read("c.qasm") + &measured;
        let folder = folder.with("c.qasm", text);
        folder.text("transpile c.qasm -o out.qasm");
        let header = format!("OPENQASM {version}");
        assert!(folder.read("out.qasm").starts_with(&header), "{name}");
        for file in ["c.qasm", "out.qasm"] {
            assert_eq!(outcomes_of(&folder, file), outcomes, "{name}, {file}");
        }
    }
}

#[test]
fn an_input_needs_its_value() {
    let folder = with_fault("qasm3-input-parameter");
    for command in ["count", "transpile", "simulate"] {
        folder.refuses(&format!("{command} c.qasm"), 1, "turn");
    }
    let report = folder.json("simulate c.qasm --param turn=0.3 --shots 1000000");
    let share = number(&report["counts"]["11"]) / 1e6;
    assert!((share - 0.15f64.sin().powi(2)).abs() < 1e-3, "{share}");
}

#[test]
fn a_spreadsheet_keeps_the_leading_zeros_of_a_state() {
    let table = with_fault("count-name-c3sqrtx").text("simulate c.qasm --format csv");
    assert!(table.contains("|0000>"), "{table}");
}
