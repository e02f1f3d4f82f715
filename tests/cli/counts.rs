//! What `estimate` reports is what `compile` writes.

use crate::program::{FEATURES, Folder, number};

#[test]
fn estimates_equal_the_counts_of_the_compiled_files() {
    let folder = Folder::new().with("case.m", FEATURES);
    let models = [
        "--resolution 3 --line-limits",
        "--resolution 2 --encoding binary --steps 2 --order 2",
    ];
    for (model, method) in models
        .into_iter()
        .flat_map(|model| ["ladder", "parity", "lookup"].map(|m| (model, m)))
    {
        for target in ["cx-rz", "ionq-ms", "ionq-zz", "clifford-t"] {
            let flags = format!(
                "case.m --buses 2 {model} --method {method} --target {target} --accuracy 1e-3"
            );
            folder.text(&format!("compile {flags} -o c.qasm"));
            let (counted, estimated) = (
                folder.json("count c.qasm"),
                folder.json(&format!("estimate {flags}")),
            );
            let estimated = &estimated["instances"][0];
            let mut totals = vec!["two_qubit", "single_qubit"];
            totals.extend((target == "clifford-t").then_some("t"));
            totals.extend((target == "cx-rz").then_some("rotations"));
            for key in totals {
                assert_eq!(counted[key], estimated[key]["total"], "{key} of {flags}");
            }
            for key in ["qubits", "depth"] {
                assert_eq!(counted[key], estimated[key], "{key} of {flags}");
            }
        }
    }
}

/// A grid of this size has enough blocks of each shape that `estimate` counts them by their shape.
#[test]
fn the_ladders_of_a_larger_grid_have_the_depth_of_their_file() {
    let folder = Folder::new();
    for registers in ["--resolution 3", "--resolution 4 --encoding binary"] {
        let flags = format!("--buses 6 --method ladder {registers}");
        folder.text(&format!("compile {flags} -o c.qasm"));
        let counted = folder.json("count --no-optimise c.qasm");
        let estimated = &folder.json(&format!("estimate --samples 1 {flags}"))["instances"][0];
        assert_eq!(counted["depth"], estimated["depth"], "{flags}");
        assert_eq!(counted["two_qubit"], estimated["two_qubit"]["total"]);
    }
}

#[test]
fn the_ladder_counts_equal_the_lines_of_its_file() {
    let folder = Folder::new();
    let text = folder.text("compile two-bus --method ladder --part potential --resolution 4");
    let lines = |start: &str| text.lines().filter(|line| line.starts_with(start)).count();
    let instance = &folder.json("estimate two-bus --method ladder --resolution 4")["instances"][0];
    assert_eq!(instance["two_qubit"]["potential"], lines("cx "));
    assert_eq!(instance["z_strings"], lines("rz("));
    assert_eq!(
        folder.json("hamiltonian two-bus --resolution 4")["terms"]
            .as_array()
            .unwrap()
            .len(),
        lines("rz(")
    );
}

#[test]
fn the_sampled_t_count_is_near_the_exact_one_and_under_the_bound() {
    let folder = Folder::new();
    let t = |flags: &str| {
        number(
            &folder.json(&format!("estimate two-bus --method parity {flags}"))["instances"][0]["t"]
                ["total"],
        )
    };
    assert!((t("") / t("--exact") - 1.0).abs() < 0.01);
    assert!(t("") <= t("--bound"));
}

#[test]
fn a_kinetic_register_takes_twenty_two_qubit_gates_and_rotations() {
    let report = Folder::new().json("estimate two-bus --method parity");
    let instance = &report["instances"][0];
    for key in ["two_qubit", "rotations"] {
        assert_eq!(
            number(&instance[key]["kinetic"]),
            20.0 * number(&instance["variables"])
        );
    }
}

#[test]
fn the_default_report_has_seven_sizes_of_every_method() {
    let report = Folder::new().json("estimate --samples 50");
    assert_eq!(report["instances"].as_array().unwrap().len(), 21);
    assert!(
        report["fits"]
            .as_array()
            .unwrap()
            .iter()
            .all(|fit| number(&fit["r_squared"]) > 0.9)
    );
}

#[test]
fn threads_change_no_result() {
    let folder = Folder::new();
    folder.text("compile two-bus --resolution 3 --steps 2 -o run.qasm");
    for command in [
        "compile two-bus --resolution 3 --target clifford-t",
        "estimate --buses 5,12 --format csv --samples 100",
        "simulate run.qasm --engine dense --format json",
    ] {
        assert!(
            folder.text(&format!("{command} --threads 1"))
                == folder.text(&format!("{command} --threads 3"))
        );
    }
}
