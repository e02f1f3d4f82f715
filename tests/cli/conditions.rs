//! Every figure carries its conditions, and a stored file says what it was made from.

use crate::program::{Folder, TWO_BUS, number};
use serde_json::{Value, json};

#[test]
fn every_json_report_has_its_warnings_and_its_typed_request() {
    let folder = Folder::new();
    folder.text("compile two-bus --resolution 2 -o c.qasm");
    for (command, expected) in [
        (
            "estimate two-bus --samples 9",
            json!({"rho": 1000.0, "tau": 1.0, "resolution": [5], "buses": [2], "samples": 9}),
        ),
        (
            "hamiltonian two-bus --resolution 2",
            json!({"rho": 1000.0, "resolution": 2, "angle_range": 30.0}),
        ),
        (
            "hamiltonian two-bus --symbolic",
            json!({"symbolic": true, "seed_bus": 1}),
        ),
        (
            "verify two-bus --resolution 2 --steps 4",
            json!({"time": 10.0, "offset": 2.5, "order": 1, "method": "parity"}),
        ),
        (
            "solve ackley --zoom 1",
            json!({"resolution": 32, "steps": 3200, "tolerance": 1e-8}),
        ),
        ("count c.qasm", json!({"accuracy": 1e-6, "seed": 1})),
        (
            "simulate c.qasm",
            json!({"shots": 1024, "engine": "sparse"}),
        ),
        ("synth 1 --epsilon 1e-3 --seed 2", json!({"epsilon": 1e-3})),
    ] {
        let output = folder.output(&format!("{command} --format json"));
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let listed = report["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|text| format!("warning: {}\n", text.as_str().unwrap()));
        assert_eq!(
            listed.collect::<String>(),
            String::from_utf8(output.stderr).unwrap()
        );
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&report["request"][key], value, "{command}: {key}");
        }
        assert!(
            !report["request"]
                .as_object()
                .unwrap()
                .values()
                .any(Value::is_null)
        );
    }
}

#[test]
fn lost_phase_is_reported_by_every_command() {
    let folder = Folder::new();
    for command in [
        "estimate two-bus --samples 9",
        "estimate two-bus --samples 9 --bound",
    ] {
        let large = format!("{command} --rho 1e9");
        assert!(!folder.text(command).contains("Double precision"));
        assert!(
            folder.text(&large).contains("Double precision")
                && !folder.warnings(&large).contains("precision")
        );
    }
    for command in ["compile two-bus -o c.qasm", "verify two-bus --resolution 2"] {
        assert!(!folder.warnings(command).contains("double precision"));
        assert!(
            folder
                .warnings(&format!("{command} --rho 1e9"))
                .contains("double precision"),
            "{command}"
        );
    }
    assert!(
        number(
            &serde_json::from_str::<Value>(&folder.read("c.qasm.layout.json")).unwrap()["phase_rounding"]
        ) > 1e-6
    );
}

#[test]
fn ands_leave_out_their_uncomputation_and_two_sizes_give_no_fit() {
    let folder = Folder::new();
    let report = folder.json("estimate --buses 2,3 --method lookup --samples 9");
    folder.text("compile --method lookup --target clifford-t -o c.qasm");
    // Each AND is undone by one measurement.
    assert_eq!(
        number(&report["instances"][0]["and"]["total"]),
        folder.read("c.qasm").matches("measure").count() as f64
    );
    assert_eq!(report["fits"], json!([]));
    assert_eq!(
        folder.json("estimate --buses 2,3,4 --method lookup --samples 9")["fits"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

/// An error of order p in the state is one of order 2p in the infidelity.
#[test]
fn a_run_converges_at_the_order_of_its_steps() {
    let folder = Folder::new().with(
        "p.toml",
        "minimize = '(x - 0.3)^2'\n[variables]\nx = [0, 1]\n",
    );
    let error = |flags: String| {
        number(&folder.json(&format!("verify p.toml --resolution 4 {flags}"))["trotter_error"])
    };
    for order in [1, 2] {
        let [coarse, fine] = [200, 400].map(|steps| {
            error(format!(
                "--order {order} --steps {steps} --time 2 --offset 1"
            ))
        });
        assert!(
            ((coarse / fine).log2() / 2.0 - f64::from(order)).abs() < 0.1,
            "order {order}: {coarse} {fine}"
        );
        // By default the schedule grows steeper with the steps, which sampling it cannot follow.
        let [coarse, fine] =
            [400, 3200].map(|steps| error(format!("--order {order} --steps {steps} --time 3")));
        assert!(
            fine < 1e-3 && fine < coarse / 8.0,
            "order {order}: {coarse} {fine}"
        );
    }
}

#[test]
fn a_round_gives_its_own_subgraph_and_refuses_another() {
    let folder = Folder::new()
        .with("case.m", TWO_BUS)
        .with("edited.m", TWO_BUS.replace("80\t20", "70\t20"));
    folder.text("solve case.m --seed-bus 2 --resolution 4 --rounds 2 --out s");
    let layout = |flags: &str| {
        folder.text(&format!(
            "compile case.m --round s/round-2.json {flags} -o c.qasm"
        ));
        serde_json::from_str::<Value>(&folder.read("c.qasm.layout.json")).unwrap()
    };
    let adopted = layout("");
    assert_eq!(
        (
            &adopted["request"]["seed_bus"],
            &adopted["request"]["line_limits"]
        ),
        (&json!(2), &json!(true))
    );
    let grid = &adopted["variables"][0]["grid"];
    assert!(number(&grid[4]) - number(&grid[0]) > 0.1);
    assert_eq!(folder.json("verify --circuit c.qasm")["passed"], true);
    folder.refuses("compile edited.m --round s/round-2.json", 1, "SHA-256");
    for flags in [
        "--seed-bus 1",
        "--boundary injections",
        "--all-generators",
        "--buses 1",
    ] {
        folder.refuses(
            &format!("compile case.m --round s/round-2.json {flags}"),
            1,
            "another problem",
        );
    }
}

fn with_line_changed(text: &str, start: &str, change: impl Fn(&str) -> String) -> String {
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    let place = lines
        .iter()
        .rposition(|line| line.starts_with(start))
        .unwrap();
    lines[place] = change(&lines[place]);
    lines.join("\n")
}

#[test]
fn a_published_file_fails_if_one_gate_or_angle_changes() {
    for (flags, gate, rotation) in [
        ("two-bus --resolution 3", "cx ", "rz("),
        (
            "two-bus --resolution 2 --steps 2 --order 2 --format qasm3 --target ionq-ms",
            "ms(",
            "gpi2(",
        ),
        (
            "ackley --method lookup --rho 5 --accuracy 1e-3",
            "ccx ",
            "rz(",
        ),
        (
            "--buses 3 --resolution 8 --encoding binary --tau 1e-3",
            "cx ",
            "rz(",
        ),
    ] {
        let folder = Folder::new();
        folder.text(&format!("compile {flags} -o c.qasm"));
        let text = folder.read("c.qasm");
        let verdict = |text: String| {
            std::fs::write(folder.path("c.qasm"), text).unwrap();
            folder.output("verify --circuit c.qasm").status.code()
        };
        assert_eq!(
            verdict(format!(
                "// For the paper.\r\n{}",
                text.replace('\n', "\r\n")
            )),
            Some(0),
            "{flags}"
        );
        assert_eq!(
            verdict(with_line_changed(&text, gate, |_| String::new())),
            Some(1),
            "{flags}"
        );
        assert_eq!(
            verdict(with_line_changed(&text, rotation, |line| line.replacen('(', "(1e-9+", 1))),
            Some(1),
            "{flags}"
        );
    }
}

#[test]
fn a_file_is_checked_against_the_input_and_options_that_made_it() {
    let folder = Folder::new()
        .with("case.m", TWO_BUS)
        .with("edited.m", TWO_BUS.replace("80\t20", "70\t20"));
    folder.text("compile case.m --resolution 2 --rho 50 -o c.qasm");
    assert_eq!(
        folder.json("verify case.m --circuit c.qasm --rho 50 --buses all")["unchanged"],
        true
    );
    folder.refuses("verify edited.m --circuit c.qasm", 1, "SHA-256");
    folder.refuses(
        "verify case.m --circuit c.qasm --rho 60",
        1,
        "not made with `--rho 60.0`",
    );

    folder.text("compile case.m --resolution 2 --steps 1 --format ionq-json -o job.json");
    folder.text("verify --circuit job.json");
    std::fs::write(
        folder.path("job.json"),
        folder.read("job.json").replacen("gpi2", "gpi", 1),
    )
    .unwrap();
    folder.refuses("verify --circuit job.json", 1, "differs");

    // A layout of schema 1 may hold only the registers. The simulation alone then decides.
    let mut layout: Value = serde_json::from_str(&folder.read("c.qasm.layout.json")).unwrap();
    layout
        .as_object_mut()
        .unwrap()
        .retain(|key, _| ["schema", "qubits", "encoding", "variables"].contains(&key.as_str()));
    let folder = folder.with("c.qasm.layout.json", layout.to_string());
    assert!(
        folder
            .warnings("verify case.m --circuit c.qasm --rho 50")
            .contains("records no options")
    );
    folder.refuses("verify case.m --circuit c.qasm", 1, "verification failed");
}

#[test]
fn shards_add_up_to_the_exact_count() {
    let folder = Folder::new();
    for flags in [
        "--buses 2,3 --resolution 3",
        "two-bus --resolution 4 --encoding binary --steps 2 --physical",
    ] {
        for shard in 0..3 {
            folder.text(&format!(
                "shard {flags} --shard {shard} --shards 3 --format json -o {shard}.json"
            ));
        }
        let merged = folder.json(&format!(
            "estimate {flags} --from-shards 2.json 0.json 1.json"
        ));
        assert_eq!(
            merged["instances"],
            folder.json(&format!("estimate {flags} --exact"))["instances"]
        );
        folder.refuses(
            &format!("estimate {flags} --from-shards 0.json 1.json 1.json"),
            1,
            "not each shard once",
        );
        folder.refuses(
            &format!("estimate {flags} --rho 9 --from-shards 0.json 1.json 2.json"),
            1,
            "other circuits",
        );
    }
}
