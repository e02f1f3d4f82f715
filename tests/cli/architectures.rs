//! The four error-correcting architectures, and the circuits that are compiled for them.

use crate::program::{FEATURES, Folder, number};
use serde_json::Value;

const NAMES: [&str; 4] = ["surface", "active-volume", "qldpc", "neutral-atom"];
const FINE: &str = "--method arithmetic --encoding binary --resolution 1048576 --kinetic spectral --tau 1e-6 --samples 20";

fn instance(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!("estimate {flags}"))["instances"][0].take()
}

#[test]
fn each_row_of_the_comparison_is_what_its_own_flag_gives() {
    let folder = Folder::new();
    let flags = "--buses 5 --method lookup --samples 20";
    let all = instance(&folder, &format!("{flags} --physical --out report"));
    for (row, name) in all["architectures"].as_array().unwrap().iter().zip(NAMES) {
        let own = &instance(&folder, &format!("{flags} --architecture {name}"))["physical"];
        assert_eq!(row["architecture"], name);
        for key in ["qubits", "seconds", "code_distance"] {
            assert_eq!(row["fastest"][key], own[key], "{name}");
        }
        assert!(!own["uncharged"].as_array().unwrap().is_empty());
    }
    for plot in ["qubits", "time"] {
        let svg = folder.read(&format!("report/error-rate-{plot}.svg"));
        assert!(NAMES.iter().all(|name| svg.contains(name)));
    }
}

#[test]
fn the_lookup_is_compiled_for_what_the_architecture_charges() {
    let folder = Folder::new();
    let of = |flags: &str| {
        let common = "--buses 12 --method lookup --samples 20 --architecture active-volume";
        instance(&folder, &format!("{common} {flags}"))
    };
    let (own, plain) = (of(""), of("--compile-for surface"));
    let volume = |found: &Value| number(&found["physical"]["active_volume"]);
    assert!(volume(&own) < 0.85 * volume(&plain));
    assert!(number(&own["two_qubit"]["total"]) < 0.7 * number(&plain["two_qubit"]["total"]));
    for architecture in ["active-volume", "neutral-atom"] {
        folder.text(&format!(
            "verify two-bus --method lookup --resolution 3 --compile-for {architecture}"
        ));
    }
}

#[test]
fn lanes_are_real_circuits_that_trade_qubits_for_depth() {
    let folder = Folder::new().with("features.m", FEATURES).with(
        "valley.toml",
        "minimize = 'x^2 * y + sin(y * z) + z * x'\n[variables]\nx = [0, 1]\ny = [0, 1]\nz = [0, 1]",
    );
    let found = folder.json(&format!("estimate --buses 32 {FINE} --lanes 8 --physical"));
    let frontier = found["lane_frontier"].as_array().unwrap();
    let [serial, widest] = [&frontier[0], &frontier[3]];
    assert!(number(&widest["toffoli_depth"]) < number(&serial["toffoli_depth"]) / 3.0);
    assert!(number(&widest["qubits"]) > number(&serial["qubits"]));

    for kinetic in ["spectral", "difference"] {
        let flags = format!(
            "valley.toml --method pure-arithmetic --encoding binary --resolution 8 --resolution-of y=32 --kinetic {kinetic} \
             --tau 0.01 --accuracy 1e-4 --lanes 2"
        );
        folder.text(&format!("verify {flags}"));
        let counted = instance(&folder, &format!("{flags} --samples 20"));
        let bound = instance(&folder, &format!("{flags} --samples 20 --bound"));
        assert_eq!(counted["and"], bound["and"]);
    }
    folder.text(&format!(
        "verify features.m {} --lanes 3 --part potential",
        FINE.replace("--samples 20", "")
    ));
}

#[test]
fn anyones_circuit_gets_the_comparison() {
    let body = "h q[0];\nt q[0];\nccx q[0],q[1],q[2];\n".repeat(100);
    let header = "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[3];\n";
    let folder = Folder::new()
        .with("a.qasm", format!("{header}{body}"))
        .with("opaque.qasm", format!("{header}opaque box a;\nbox q[0];\n"));
    let found = folder.json("count a.qasm --architecture active-volume --out plots");
    assert_eq!(
        number(&found["physical"]["active_volume"]),
        100.0 * (3.0 + 28.5 + 47.0)
    );
    assert_eq!(found["physical"]["reaction_depth"], 200);
    assert_eq!(found["architectures"].as_array().unwrap().len(), 4);
    assert!(folder.read("plots/error-rate-time.svg").contains("qldpc"));
    folder.refuses("count opaque.qasm --physical", 1, "opaque");
    folder.refuses("count a.qasm --reaction-time -1", 2, "--reaction-time");
    folder.refuses(
        "count a.qasm --architecture qldpc --hardware ionq-forte",
        1,
        "published",
    );
}

#[test]
fn a_whole_solve_is_priced_on_each_architecture() {
    let folder = Folder::new();
    let seconds = |flags: &str| {
        let command = format!(
            "solve two-bus --strategy whole --steps 20 --rounds 2 --architecture active-volume {flags}"
        );
        let physical = folder.json(&command)["physical"].take();
        assert_eq!(
            physical["architectures"][1]["fastest"]["seconds"],
            physical["seconds"]
        );
        number(&physical["seconds"])
    };
    assert!(seconds("--lanes 4") < 0.8 * seconds(""));
    assert!(seconds("--reaction-time 1e-3") > 50.0 * seconds(""));
}
