//! The files of other tools, the interior-point method, prices, and written cases.

use crate::program::{FEATURES, Folder, THREE_BUS, number, project_file};
use serde_json::Value;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(project_file("tests/data/formats").join(name)).unwrap()
}

/// As Notepad saves "Unicode": UTF-16 with a byte-order mark, and with CRLF.
fn as_windows_saves_it(bytes: &[u8]) -> Vec<u8> {
    let text = format!(
        "\u{feff}{}",
        String::from_utf8_lossy(bytes).replace('\n', "\r\n")
    );
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[track_caller]
fn assert_close(found: &Value, expected: f64, share: f64) {
    assert!(
        (number(found) - expected).abs() <= share * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

/// The second branch's rating binds, and the reference is neither the first row nor the largest plant.
fn congested() -> String {
    format!(
        "{THREE_BUS}mpc.branch(2, 6) = 85; mpc.bus(:, 2) = [2; 3; 1]; mpc.bus(2, 9) = 30; mpc.bus = mpc.bus([3 2 1], :);\n"
    )
}

#[test]
fn every_format_is_known_by_its_content_and_as_windows_saves_it() {
    let three_bus = number(
        &Folder::new()
            .with("c.m", THREE_BUS)
            .json("solve c.m --sampler none")["objective"],
    );
    for (name, objective) in [
        ("plain.mat", three_bus),
        ("compressed.mat", three_bus),
        ("powermodels.json", three_bus),
        ("windings-35.raw", 0.0),
        ("program.lp", 10.5),
        ("program.mps", 10.5),
        ("program.qplib", 10.5),
    ] {
        let bytes = if name.ends_with(".mat") {
            sample(name)
        } else {
            as_windows_saves_it(&sample(name))
        };
        let folder = Folder::new().with("input.txt", bytes);
        let report = folder.json("solve input.txt --sampler none --starts 3");
        assert_eq!(report["converged"], true, "{name}");
        assert_close(&report["objective"], objective, 1e-6);
        assert_eq!(
            folder.json("verify input.txt --resolution 2 --encoding binary")["passed"],
            true,
            "{name}"
        );
    }
}

#[test]
fn an_answer_on_a_box_of_ours_has_not_converged() {
    let folder = Folder::new()
        .with("open.lp", "max\n x + y\nst\n x - y <= 2\nend")
        .with("well.lp", "min\n [ 2 x^2 ]/2 - 4 x\nend");
    let report = folder.json("solve open.lp --sampler none");
    assert!(report["converged"] == false && report["stopped"] == "own-bound");
    assert_eq!(folder.json("solve well.lp")["converged"], true);
}

#[test]
fn a_price_is_what_one_more_unit_costs_whichever_solver_finds_it() {
    let cost = |change: &str| {
        let folder = Folder::new().with("c.m", congested() + change);
        number(&folder.json("solve c.m --sampler none")["objective"])
    };
    let slope = |entry: &str, step: f64| {
        (cost(&format!("{entry} = {entry} + {step};"))
            - cost(&format!("{entry} = {entry} - {step};")))
            / (2.0 * step)
    };
    let [real, reactive, rating, voltage] = [
        ("mpc.bus(1, 3)", 0.1),
        ("mpc.bus(1, 4)", 0.1),
        ("mpc.branch(2, 6)", 0.1),
        ("mpc.bus(2, 12)", 1e-4),
    ]
    .map(|(entry, step)| slope(entry, step));
    let folder = Folder::new().with("c.m", congested());
    for solver in [
        "--sampler none",
        "--sampler none --baseline slsqp --starts 2",
        "--sampler circuit",
        "--strategy whole",
    ] {
        let report = folder.json(&format!("solve c.m {solver}"));
        assert_close(&report["prices"]["3"]["p"], real, 1e-3);
        assert_close(&report["prices"]["3"]["q"], reactive, 1e-3);
        let limits = report["shadow_prices"].as_array().unwrap();
        let total = |element: &str, which: u64| {
            limits
                .iter()
                .filter(|own| own["element"] == element && own["number"] == which)
                .map(|own| number(&own["price"]))
                .sum::<f64>()
        };
        assert!(rating < -0.1 && voltage < -1.0);
        assert_close(&total("branch", 2).into(), -rating, 1e-3);
        assert_close(&total("bus", 2).into(), -voltage, 1e-3);
        let classical = &report["classical"];
        assert!(
            classical["converged"] == true
                && number(&classical["gap"]).abs() < 1e-3
                && number(&classical["seconds"]) > 0.0
        );
    }
}

#[test]
fn the_interior_point_method_says_when_it_fails() {
    let folder = Folder::new().with("c.m", format!("{THREE_BUS}mpc.branch(:, 6) = 20;"));
    let warnings = folder.warnings("solve c.m --sampler none --write-case out.m");
    assert!(
        warnings.contains("interior-point method did not converge")
            && folder.read("out.m").contains("mpc.success = 0;")
    );
    let report = folder.json("solve c.m --sampler none");
    assert!(
        report["converged"] == false
            && report["prices"].is_null()
            && report["classical"]["gap"].is_null()
    );
}

#[test]
fn a_solved_case_keeps_the_files_order_its_reference_and_its_other_data() {
    let extras = "mpc.bus_name = {'it''s'; 'b'; 'c'};\nmpc.reserves.req = [25 30];\nmpc.note = upper('a');\n";
    let folder = Folder::new().with("c.m", congested() + extras);
    let report = folder.json("solve c.m --sampler none --write-case solved.m --out page");
    let buses = &report["dispatch"]["buses"];
    assert!(buses[0]["bus"] == 3 && buses[1]["va_degrees"] == 30.0 && report["x"]["va_1"] == 0.0);
    let solved = folder.read("solved.m");
    for kept in [
        "function mpc = solved\n",
        "\t'it''s';",
        "mpc.reserves.req = [\n\t25\t30;",
        "mpc.success = 1;",
    ] {
        assert!(solved.contains(kept), "{solved}");
    }
    assert!(
        report["warnings"]
            .to_string()
            .contains("left out of the written case: `note`")
    );
    assert_close(
        &folder.json("solve solved.m --sampler none")["objective"],
        number(&report["objective"]),
        1e-9,
    );
    assert!(folder.read("page/grid.svg").contains("price of a MWh"));
    assert!(!folder.text("solve c.m --sampler none").contains("-0.0000"));
    folder.refuses("solve c.m --sampler none --write-case c.m", 1, "c.m");
    folder.refuses("solve ackley --write-case a.m", 2, "is not one");
    folder.refuses("subgraph c.m -o part.mat", 2, ".m file");
}

#[test]
fn a_written_subgraph_is_the_same_problem() {
    let folder = Folder::new()
        .with("c.m", FEATURES)
        .with("net.json", sample("pandapower.json"));
    for flags in [
        "ACTIVSg2000 --buses 12 --boundary injections --all-generators",
        "c.m --buses all",
        "net.json --buses all",
    ] {
        folder.text(&format!("subgraph {flags} -o part.m"));
        let [whole, part] =
            [flags, "part.m"].map(|input| folder.json(&format!("solve {input} --sampler none")));
        assert_eq!(part["converged"], true, "{flags}");
        assert_close(&part["objective"], number(&whole["objective"]), 1e-7);
    }
    assert!(
        folder
            .warnings("subgraph net.json --buses all")
            .contains("MATPOWER takes no bus 0")
    );
}

#[test]
fn a_programs_names_stay_text() {
    let mps = String::from_utf8(sample("program.mps"))
        .unwrap()
        .replace(" x ", " =<b>&\"x ");
    let folder = Folder::new().with("p.mps", mps);
    assert!(
        !folder
            .text("solve p.mps --sampler none --starts 2 --out page --format csv")
            .contains(",=<b>")
    );
    assert!(
        folder.read("page/report.html").contains("&lt;b&gt;")
            && !folder.read("page/report.html").contains("<b>&")
    );
    folder.text("compile p.mps --resolution 2 --encoding binary -o step.qasm");
    assert_eq!(
        folder.json("verify p.mps --circuit step.qasm")["passed"],
        true
    );
}
