//! OpenQASM 3's subroutines, variables and control flow, in `simulate`, `count` and `transpile`.

use crate::program::{Folder, project_file};
use serde_json::Value;

fn outcomes(folder: &Folder, file: &str) -> String {
    let report = folder.json(&format!("simulate {file} --shots 200"));
    let mut outcomes: Vec<&str> = report["counts"]
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect();
    outcomes.sort_unstable();
    outcomes.join(" ")
}

#[test]
fn each_construct_gives_its_result_before_and_after_transpiling() {
    for (name, expected) in [
        ("def", "110"),
        ("switch", "101"),
        ("classical-assignment", "101"),
        ("reset-in-gate", "1"),
        ("break-continue", "101"),
        ("register-bitwise", "101"),
        ("if-remeasures-its-bit", "00"),
        ("bit-initial-value", "10"),
        ("array", "10"),
        ("integer-bits", "110"),
        ("measure-without-target", "0 1"),
    ] {
        let text =
            std::fs::read(project_file("tests/data/faults").join(format!("{name}.qasm"))).unwrap();
        let folder = Folder::new().with("c.qasm", text);
        assert_eq!(outcomes(&folder, "c.qasm"), expected, "{name}");
        for flags in ["--target clifford-t", "--target ionq-zz", "--no-optimise"] {
            folder.text(&format!("transpile c.qasm {flags} -o out.qasm"));
            assert_eq!(outcomes(&folder, "out.qasm"), expected, "{name} {flags}");
        }
    }
}

/// It repeats until it measures 0, and then has flipped the far qubit as often as it counted.
const REPEATING: &str = "OPENQASM 3.0; include \"stdgates.inc\"; qubit[4] q; bit[2] c; bit again = 1;
    while (again) { reset q[0]; h q[0]; cx q[0], q[1]; cx q[0], q[2]; cx q[1], q[2]; t q[2]; cx q[1], q[2]; cx q[0], q[3]; again = measure q[0]; }
    c[0] = measure q[1]; c[1] = measure q[3];";

#[test]
fn a_loop_on_a_measurement_is_simulated_routed_and_counted_with_its_conditions() {
    let folder = Folder::new().with("c.qasm", REPEATING);
    folder.text("transpile c.qasm --target clifford-t -o t.qasm");
    folder.text("transpile c.qasm --device ibm-heron -o routed.qasm");
    for file in ["c.qasm", "t.qasm", "routed.qasm"] {
        assert_eq!(outcomes(&folder, file), "000 011", "{file}");
    }
    let counts = folder.json("count c.qasm");
    assert_eq!(counts["gates"]["while_loop"], 1);
    assert!(counts["conditions"].as_str().unwrap().contains("`while`"));
    assert_eq!(
        Folder::new()
            .with("c.qasm", "qubit q; U(0, 0, 0) q;")
            .json("count c.qasm")["conditions"],
        Value::Null
    );
    folder.refuses("simulate c.qasm --noise ionq-forte", 1, "line 2");
}

#[test]
#[ignore = "needs ../shared"]
fn each_example_of_the_specification_is_read_or_refused_by_name_and_line() {
    let refused = [
        ("arrays", "line 51: the index 4 is out of range"),
        ("cphase", "line 9: `q` is not a declared"),
        ("dd", "line 25: wrong number of arguments"),
        ("msd", "line 156: wrong number of arguments"),
        ("defcal", "line 1: `defcalgrammar`"),
        ("gateteleport", "line 6: `extern`"),
        ("scqec", "line 16: `extern`"),
        ("t1", "line 13: `extern`"),
        ("vqe", "line 17: `extern`"),
    ];
    let mut read = 0;
    for entry in std::fs::read_dir(project_file("../shared/circuits/openqasm")).unwrap() {
        let path = entry.unwrap().path();
        let folder = Folder::new().with("c.qasm", std::fs::read(&path).unwrap());
        match refused
            .iter()
            .find(|own| path.file_stem().unwrap() == own.0)
        {
            Some((_, cause)) => folder.refuses("count c.qasm", 1, cause),
            None if path.extension().unwrap() == "qasm" => {
                folder.text("transpile c.qasm -o out.qasm");
                let qubits = ["c.qasm", "out.qasm"]
                    .map(|file| folder.json(&format!("count {file}"))["qubits"].clone());
                assert_eq!(qubits[0], qubits[1]);
                read += 1;
            }
            None => {}
        }
    }
    assert_eq!(read, 12);
}
