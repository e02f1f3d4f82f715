//! `--device`: profiles, routed circuits and their counts, and their checks and shots.

use crate::program::{Folder, number};
use serde_json::{Value, json};

const SMALL: &str = "ackley --resolution 4 --encoding binary --steps 2";
const HEADER: &str = "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n";

fn layout(folder: &Folder, circuit: &str) -> Value {
    serde_json::from_str(&folder.read(&format!("{circuit}.layout.json"))).unwrap()
}

/// The total variation distance between two histograms of so many shots.
fn distance(one: &Value, other: &Value, shots: f64) -> f64 {
    let excess = |(key, count): (&String, &Value)| {
        (number(count) - other[key].as_f64().unwrap_or(0.0)).max(0.0)
    };
    one.as_object().unwrap().iter().map(excess).sum::<f64>() / shots
}

#[test]
fn a_graph_that_is_too_small_disconnected_or_malformed_is_refused() {
    for (profile, cause) in [
        (
            "edges = [[0, 1], [1, 2]]",
            "the circuit has 4 qubits, and the device `d.toml` has only 3",
        ),
        (
            "edges = [[0, 1], [1, 2], [2, 3]]\ndead_qubits = [3]",
            "only 3 that are live and connected",
        ),
        (
            "edges = [[0, 1], [2, 3], [3, 4]]",
            "no path of edges leads from qubit 2 to qubit 0",
        ),
        (
            "qubits = 9\nedges = [[0, 1], [1, 2], [2, 3]]",
            "disconnected",
        ),
        (
            "qubits = 4\nedges = [[0, 1],\n [1, 4]]",
            "line 3, column 6: this is not one of the device's qubits",
        ),
        ("edges = [[0, 1, 2]]", "a pair of qubits"),
        ("edges = [[1, 1]]", "joins qubit 1 to itself"),
        (
            "edges = [[0, 1]]\ndead_edges = [[0, 0.5]]",
            "not one of the device's qubits",
        ),
        (
            "edges = [[0, 1], [1, 2]]\ndead_edges = [[0, 2]]",
            "not among `edges`",
        ),
        (
            "edges = [[0, 1]]\ntwo_qubit_errors = [0.1, 0.1]",
            "one error for each of the 1 edges",
        ),
        ("qubits = 1e9", "from 1 to 65536"),
        ("target = 'zc'", "cz"),
        ("price_per_job = -1", "from 0 to"),
    ] {
        Folder::new().with("d.toml", profile).refuses(
            &format!("compile {SMALL} --device d.toml"),
            1,
            cause,
        );
    }
    let folder = Folder::new();
    folder.refuses("compile ackley --device grid:3", 1, "`grid:3x4`");
    folder.refuses("compile ackley --device ibm-herron", 1, "ibm-heron");
    folder.refuses("estimate ackley --device line:20 --bound", 2, "--bound");
    folder.refuses(
        "compile ackley --device line:20 --target clifford-t --synthesis fallback",
        2,
        "ancilla",
    );
}

#[test]
fn a_routed_circuit_passes_verify_and_has_the_counts_of_its_estimate() {
    let ring = "edges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0]]\ndead_edges = [[0, 1]]\ndead_qubits = [1]";
    let folder = Folder::new().with("ring.toml", ring);
    for flags in [
        "--device ring.toml",
        "--device ibm-heron",
        "--device iqm-crystal",
        "--device quantinuum-h2",
        "--device ionq-forte",
        "--device grid:2x3 --target quantinuum --method ladder",
        "--device line:5 --target clifford-t --accuracy 1e-3",
        "--device grid:7x7 --target cz --method lookup --accuracy 1e-2",
    ] {
        folder.text(&format!("compile {SMALL} {flags} -o c.qasm"));
        let verdict = folder.json("verify --circuit c.qasm");
        assert_eq!(
            [
                &verdict["passed"],
                &verdict["unchanged"],
                &verdict["off_the_graph"]
            ],
            [&json!(true), &json!(true), &json!(0)],
            "{flags}"
        );
        let (counted, estimate) = (
            folder.json("count c.qasm --no-optimise"),
            folder.json(&format!("estimate {SMALL} {flags} --samples 5")),
        );
        let instance = &estimate["instances"][0];
        assert_eq!(
            [&counted["two_qubit"], &counted["depth"]],
            [&instance["two_qubit"]["total"], &instance["depth"]],
            "{flags}"
        );
        assert!(instance["unrouted"]["two_qubit"].is_u64());
    }
}

#[test]
fn verify_fails_a_gate_off_the_graph_and_a_wrong_placement() {
    let folder = Folder::new();
    let failed = |arguments: &str| -> Value {
        let output = folder.output(&format!("verify --format json {arguments}"));
        assert_eq!(output.status.code(), Some(1));
        serde_json::from_slice(&output.stdout).unwrap()
    };
    folder.text(&format!("compile {SMALL} -o free.qasm"));
    let verdict = failed("--circuit free.qasm --device line:4");
    assert!(number(&verdict["off_the_graph"]) > 0.0 && number(&verdict["infidelity"]) < 1e-10);

    folder.text("transpile free.qasm --device line:4 -o routed.qasm");
    assert_eq!(folder.json("verify --circuit routed.qasm")["passed"], true);
    let good = folder.read("routed.qasm");
    let with = |gates: &str| {
        std::fs::write(
            folder.path("routed.qasm"),
            good.replacen("measure", &format!("{gates}\nmeasure"), 1),
        )
        .unwrap()
    };
    with("cx q[0],q[3]; cx q[0],q[3];");
    assert_eq!(failed("--circuit routed.qasm")["off_the_graph"], 2);
    with("rx(0.001) q[0];");
    assert_eq!(failed("--circuit routed.qasm")["off_the_graph"], 0);
    with("");
    let mut wrong = layout(&folder, "routed.qasm");
    wrong["placement"]["initial"]
        .as_array_mut()
        .unwrap()
        .swap(0, 1);
    std::fs::write(folder.path("routed.qasm.layout.json"), wrong.to_string()).unwrap();
    assert!(number(&failed("--circuit routed.qasm")["infidelity"]) > 0.1);
}

#[test]
fn measurements_resets_and_conditions_survive_routing() {
    let circuit = format!(
        "{HEADER}qreg q[5]; creg a[1]; creg b[4];
        h q[0]; ry(0.7) q[2]; cx q[0], q[4]; cx q[2], q[0]; cx q[1], q[4]; cx q[2], q[4]; measure q[0] -> a[0]; reset q[4];
        if (a == 1) ccx q[0], q[2], q[3]; if (a == 0) cx q[2], q[1]; barrier q[1], q[3]; ry(1.1) q[4]; cx q[4], q[1]; cx q[3], q[4];
        measure q[1] -> b[0]; cx q[0], q[3]; measure q[2] -> b[1]; measure q[3] -> b[2]; measure q[4] -> b[3];"
    );
    let folder = Folder::new().with("c.qasm", circuit);
    let counts = |arguments: &str| {
        folder.json(&format!("simulate --shots 20000 {arguments}"))["counts"].clone()
    };
    let expected = counts("c.qasm");
    for flags in [
        "--device line:5",
        "--device ibm-heron",
        "--device grid:3x3 --target iqm --no-optimise",
        "--device line:7 --target quantinuum",
    ] {
        folder.text(&format!("transpile c.qasm {flags} -o routed.qasm"));
        assert!(
            distance(&counts("routed.qasm"), &expected, 20000.0) < 0.025,
            "{flags}"
        );
        assert_eq!(
            folder.json("verify --circuit routed.qasm")["passed"],
            true,
            "{flags}"
        );
    }
    assert!(distance(&counts("c.qasm --device line:5"), &expected, 20000.0) < 0.025);
    assert!(
        folder
            .warnings("count c.qasm --device line:5")
            .contains("is taken as `transpile` routes it")
    );
}

#[test]
fn a_routed_runs_shots_decode_as_before() {
    let folder = Folder::new();
    folder.text(&format!("compile {SMALL} -o free.qasm"));
    folder.text(&format!(
        "compile {SMALL} --device ibm-heron -o routed.qasm"
    ));
    let best = |circuit: &str, result: Value| {
        std::fs::write(folder.path("r.json"), result.to_string()).unwrap();
        folder.json(&format!("decode r.json --layout {circuit}.layout.json"))["best"]["x"].clone()
    };
    let expected = best("free.qasm", json!({"0111": 1}));
    assert_eq!(best("routed.qasm", json!({"0111": 1})), expected);
    assert_eq!(best("routed.qasm", json!({"0x7": 1})), expected);

    // IonQ's results name the device's qubits, and not the classical bits.
    let ends = layout(&folder, "routed.qasm")["placement"]["final"].clone();
    let by_qubit: String = (0..156)
        .map(|qubit| {
            if (0..3).any(|own| ends[own] == qubit) {
                '1'
            } else {
                '0'
            }
        })
        .collect();
    assert_eq!(
        best(
            "routed.qasm",
            json!({"histogram": {"registers": {"output_all": {by_qubit: 1}}}})
        ),
        expected
    );

    let counts = |circuit: &str| {
        folder.json(&format!(
            "simulate {circuit} --shots 20000 --layout {circuit}.layout.json"
        ))["counts"]
            .clone()
    };
    assert!(distance(&counts("routed.qasm"), &counts("free.qasm"), 20000.0) < 0.03);
}

#[test]
fn each_edge_and_qubit_suffers_its_own_error_and_a_virtual_rotation_none() {
    let profile = "target = 'cz'\ngate_errors = 'pauli'\nedges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [7, 8], [8, 9], [9, 10], [10, 11]]
        one_qubit_error = 0.3\ntwo_qubit_errors = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0.3, 0]\nmeasurement_errors = [0, 0, 0, 0.1, 0, 0, 0, 0, 0, 0, 0, 0]";
    let circuit = format!(
        "{HEADER}qreg q[12]; creg c[3]; cz q[2], q[3]; rz(1) q[2]; cz q[10], q[9]; measure q[2] -> c[0]; measure q[3] -> c[1]; measure q[9] -> c[2];"
    );
    let report = Folder::new()
        .with("d.toml", profile)
        .with("c.qasm", circuit)
        .json("simulate c.qasm --device d.toml --shots 100000");
    // Eight of the fifteen Paulis flip qubit 9.
    let flip = 0.3 * 8.0 / 15.0;
    let chances = [
        ("000", (1.0 - flip) * 0.9),
        ("010", (1.0 - flip) * 0.1),
        ("100", flip * 0.9),
        ("110", flip * 0.1),
    ];
    let expected = Value::Object(
        chances
            .into_iter()
            .map(|(key, chance)| (key.into(), json!(1e5 * chance)))
            .collect(),
    );
    assert!(
        distance(&report["counts"], &expected, 1e5) < 0.005,
        "{report}"
    );
}

/// The control routes the same gates as those of any other circuit.
#[test]
fn a_potential_is_routed_from_its_structure_in_far_fewer_gates_than_by_swaps() {
    let folder = Folder::new();
    for (flags, most) in [
        (
            "--part potential --encoding binary --resolution 4",
            [1500.0, 1250.0],
        ),
        ("--part potential --resolution 3", [1550.0, 1100.0]),
        ("--resolution 5", [17_000.0, 12_000.0]),
    ] {
        for (device, most) in ["ibm-heron", "iqm-crystal"].into_iter().zip(most) {
            let report = folder.json(&format!(
                "estimate two-bus {flags} --device {device} --samples 5"
            ));
            assert!(
                number(&report["instances"][0]["two_qubit"]["total"]) <= most,
                "{flags} on {device}"
            );
        }
    }
    folder.text("compile two-bus --part potential --resolution 3 -o free.qasm");
    assert!(
        number(&folder.json("count free.qasm --device ibm-heron --no-optimise")["two_qubit"])
            > 1550.0
    );
    assert_eq!(
        folder.json("verify two-bus --device ibm-heron")["passed"],
        true
    );
}
