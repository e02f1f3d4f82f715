//! A grid's solve takes all that MATPOWER's does: every island, phase shifts, and the generators' limits.

use crate::program::{Folder, THREE_BUS, number};
use crate::verdicts::{assert_converged_at, with_fault};
use serde_json::json;

const ISLANDS: &str = include_str!("../data/faults/solve/islands.m");
const SHIFTED: &str = include_str!("../data/faults/solve/shift-150.m");
const LOAD: &str = include_str!("../data/faults/solve/dispatchable-load.m");

/// The optima are MATPOWER's, as `tests/peers/test_grids.py` checks.
#[test]
fn small_grids_reach_matpowers_optimum_from_shots_and_classically() {
    for (file, optimum) in [
        ("shift-150.m", 516.1998),
        ("islands.m", 1840.9822),
        ("dispatchable-load.m", 505.8211),
        ("condenser-with-one-cost-point.m", 1323.3203),
    ] {
        for flags in ["--sampler circuit", "--sampler none --starts 1"] {
            let report = with_fault(file).json(&format!("solve {file} {flags}"));
            assert_converged_at(&report, optimum);
            assert_eq!(report["classical_help"]["moves"], 0, "{file} {flags}");
        }
    }
    let report = with_fault("shift-150.m").json("solve shift-150.m --resolution 8");
    assert_converged_at(&report, 516.1998);
    assert!(
        report["sampler"] == "grid"
            && (number(&report["dispatch"]["buses"][1]["va_degrees"]) + 152.0).abs() < 0.5
    );
}

#[test]
fn a_far_limit_costs_no_more_circuits_and_still_binds() {
    let solved = |case: String| {
        Folder::new()
            .with("c.m", case)
            .json("solve c.m --sampler circuit")
    };
    let [near, far] =
        [150.0, 1e7].map(|limit| solved(format!("{SHIFTED}mpc.gen(1, 9) = {limit};")));
    assert_converged_at(&far, 516.1998);
    assert!(number(&far["cost"]["circuits"]) < 1.5 * number(&near["cost"]["circuits"]));
    // A shunt draws far more than the load, so the output must leave its first box, up to its limit.
    let hungry = format!(
        "{SHIFTED}mpc.bus(1, 5) = 1400; mpc.gen(2, :) = mpc.gen(1, :); mpc.gencost(2, :) = [2 0 0 3 0 900 0]; mpc.gen(:, 9) = 1100;"
    );
    let report = solved(hungry);
    assert!(
        report["converged"] == true
            && (number(&report["dispatch"]["generators"][0]["p_mw"]) - 1100.0).abs() < 1e-2
    );
}

#[test]
fn load_that_no_generator_reaches_is_named() {
    let folder = Folder::new()
        .with("dark.m", format!("{ISLANDS}mpc.gen(2, 8) = 0;"))
        .with(
            "stranded.m",
            format!("{ISLANDS}mpc.branch(1, 11) = 0; mpc.gen(1, 10) = 10;"),
        );
    let dark = folder.json("solve dark.m --sampler circuit");
    assert_converged_at(&dark, 516.1998);
    assert_eq!(
        dark["dispatch"]["unserved"],
        json!([{"bus": 4, "p_mw": 60.0, "q_mvar": 15.0}])
    );
    assert!(dark["warnings"].to_string().contains("bus 4 (60 MW)"));
    // The largest plant has lost its only line, so the solve is of the other island.
    let stranded = folder.json("solve stranded.m --sampler circuit");
    assert_converged_at(&stranded, 1840.9822 - 516.1998);
    let warnings = stranded["warnings"].to_string();
    assert!(
        warnings.contains("the island of bus 1 has no load") && warnings.contains("bus 2 (40 MW)"),
        "{warnings}"
    );
    let one_island = Folder::new()
        .with("c.m", ISLANDS)
        .json("solve c.m --buses all --sampler circuit");
    assert_converged_at(&one_island, 516.1998);
}

#[test]
fn a_capability_curve_and_a_power_factor_bind() {
    let curved = format!("{LOAD}mpc.gen(1, 11:16) = [0 150 -80 0 -80 -30];");
    let report = Folder::new()
        .with("c.m", curved)
        .json("solve c.m --sampler circuit");
    let outputs = |unit: usize| {
        ["p_mw", "q_mvar"].map(|key| number(&report["dispatch"]["generators"][unit][key]))
    };
    let ([p, q], [load_p, load_q]) = (outputs(0), outputs(2));
    assert!(report["converged"] == true && (q + p / 5.0).abs() < 1e-3);
    assert!(load_p < -1.0 && (load_q - load_p / 2.0).abs() < 1e-3);
    let folder = Folder::new()
        .with("c.m", LOAD)
        .with("bad.m", format!("{LOAD}mpc.gen(3, 4) = 5;"));
    assert!(
        folder
            .warnings("estimate c.m --buses 3 --samples 5")
            .contains("--generator-limits adds them")
    );
    assert!(
        folder
            .warnings("solve bad.m --sampler none")
            .contains("no power factor")
    );
    let moving = format!("{THREE_BUS}mpc.gencost(1, 1:6) = [1 0 0 1 0 0];");
    Folder::new()
        .with("c.m", moving)
        .refuses("solve c.m", 1, "two or more points");
}

#[test]
fn a_round_of_several_islands_or_of_generator_limits_compiles_to_its_own_potential() {
    for (case, constraint) in [(ISLANDS, "reference_angle_3"), (LOAD, "power_factor_3")] {
        let folder = Folder::new().with(
            "c.m",
            format!("{case}mpc.gen(1, 11:16) = [0 150 -80 0 -80 -30];"),
        );
        folder.text("solve c.m --sampler uniform --out s");
        let round = folder.read("s/round-2.json");
        assert!(round.contains(constraint) && round.contains("capability_1_max"));
        for method in ["parity", "arithmetic --accuracy 1e-3"] {
            let flags = format!(
                "--round s/round-2.json --resolution 2 --encoding binary --part potential --tau 1e-6 --method {method}"
            );
            assert_eq!(folder.json(&format!("verify c.m {flags}"))["passed"], true);
        }
    }
}
