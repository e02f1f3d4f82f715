//! `solve`, and the rounds that it saves.

use crate::program::{Folder, number};
use serde_json::Value;

#[test]
fn ackley_reaches_rounding_by_the_fifteenth_level() {
    let report = Folder::new().json("solve ackley --zoom 15");
    assert!(
        number(&report["objective"]) < 3.9e-15
            && (number(&report["x"]["x1"]) - 0.370).abs() < 1e-14
    );
    assert_eq!(report["settings"]["resolution"], 32);
}

#[test]
fn the_published_first_level_lands_on_the_nearest_grid_point_and_loses_to_a_baseline() {
    let folder = Folder::new();
    let report =
        folder.json("solve ackley --published --zoom 1 --polish --baseline lbfgsb --starts 20");
    assert_eq!(
        [&report["x"]["x0"], &report["x"]["x1"]].map(number),
        [0.9375, 0.3125]
    );
    assert!(
        (number(&report["objective"]) - 0.2779).abs() < 1e-4
            && number(&report["polished"]["objective"]) < 1e-5
    );
    assert!(
        folder
            .text("solve ackley --zoom 1 --baseline slsqp")
            .contains("The baseline slsqp wins")
    );
}

#[test]
fn a_saved_round_gives_other_commands_its_multipliers_and_box() {
    let folder = Folder::new();
    let solved = folder.json("solve two-bus --resolution 8 --tolerance 1e-6 --out s");
    let round = format!("two-bus --round s/round-{}.json", solved["alm_iterations"]);
    assert_eq!(
        folder.json(&format!(
            "verify {round} --level 2 --resolution 3 --tau 1e-3"
        ))["passed"],
        true
    );
    assert_eq!(
        folder.json(&format!("estimate {round} --level 2 --method parity"))["instances"][0]["variables"],
        5
    );
    let last = &solved["history"].as_array().unwrap().last().unwrap()["levels"];
    // The constant of the Walsh strings is F's mean over the box, which has shrunk onto the optimum.
    let mean = &folder.json(&format!(
        "hamiltonian {round} --level {last} --encoding binary --resolution 2"
    ))["constant"];
    assert!((number(mean) / number(&solved["objective"]) - 1.0).abs() < 1e-5);
    // A load's multiplier is its price: the marginal cost of 1.2 + 0.004 P a megawatt, plus losses.
    let saved: Value =
        serde_json::from_str(&folder.read(&format!("s/round-{}.json", solved["alm_iterations"])))
            .unwrap();
    let price = 100.0 * (1.2 + 0.004 * number(&solved["dispatch"]["generators"][0]["p_mw"]));
    assert!((number(&saved["multipliers"]["p_1"]) / price - 1.0).abs() < 1e-4);
    assert!((1.0..1.1).contains(&(number(&saved["multipliers"]["p_2"]) / price)));
    folder.refuses(
        "estimate ackley --round s/round-1.json",
        1,
        "another problem",
    );
}

#[test]
fn a_problem_file_goes_through_every_method() {
    let folder = Folder::new();
    for (input, method) in [
        ("ackley", "ladder"),
        ("rastrigin", "parity"),
        ("rastrigin", "lookup"),
    ] {
        assert_eq!(
            folder.json(&format!("verify {input} --method {method} --tau 0.01"))["passed"],
            true
        );
    }
}

#[test]
fn a_huge_grid_and_an_undefined_point_are_refused() {
    let folder = Folder::new().with(
        "log.toml",
        "minimize = 'log(x)'\n[variables]\nx = [-1, 1]\n",
    );
    folder.refuses("solve ACTIVSg2000 --sampler grid", 1, "of memory");
    for command in ["solve", "estimate", "compile"] {
        folder.refuses(
            &format!("{command} log.toml -o out"),
            1,
            "NaN at the grid point x = -1.0",
        );
    }
}

#[test]
fn threads_change_no_answer() {
    let solved = |threads| {
        let mut report = Folder::new().json(&format!(
            "solve rastrigin --resolution 128 --steps 100 --zoom 3 --rounds 2 --threads {threads}"
        ));
        // The classical solver's time is measured, and is no part of the answer.
        report["classical"]["seconds"].take();
        report
    };
    assert_eq!(solved(1), solved(3));
}
