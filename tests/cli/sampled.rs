//! `solve` from the shots of circuits, beside its control.

use crate::program::{Folder, THREE_BUS, TWO_BUS, number};
use serde_json::Value;

const SOLVE: &str = "solve two-bus --sampler circuit";

fn is_solved(report: &Value, optimum: f64) -> bool {
    report["converged"] == true
        && (number(&report["objective"]) / optimum - 1.0).abs() < 1e-3
        && number(&report["violation"]) < 1e-4
}

fn read_json(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&folder.read(name)).unwrap()
}

#[test]
fn two_buses_take_under_300_circuits_and_the_control_far_more_shots() {
    let folder = Folder::new();
    let mut ratios = Vec::new();
    for seed in 1..=5 {
        let report = folder.json(&format!("{SOLVE} --seed {seed} --control"));
        assert!(
            is_solved(&report, 123.0638) && number(&report["cost"]["circuits"]) <= 300.0,
            "{report}"
        );
        assert!(
            number(&report["largest"]["qubits"]) <= 20.0
                && number(&report["largest"]["steps"]) <= 20.0
        );
        assert_eq!(report["x"].as_object().unwrap().len(), 6);
        ratios.push(number(&report["control"]["shots"]) / number(&report["cost"]["shots"]));
    }
    ratios.sort_by(f64::total_cmp);
    assert!(ratios[2] > 4.0, "{ratios:?}");
}

#[test]
fn every_method_encoding_and_target_runs_its_own_circuits() {
    for flags in [
        "--method ladder --max-circuits 2",
        "--encoding one-hot --resolution 3 --max-circuits 2",
        "--target ionq-ms --max-circuits 2",
        "--target ionq-zz --schedule qhd-c --max-circuits 2",
        "--target clifford-t --steps 2 --max-circuits 1",
        "--method lookup --steps 2 --accuracy 1e-3 --max-circuits 1",
    ] {
        let folder = Folder::new();
        let report = folder.json(&format!("{SOLVE} {flags} --out s"));
        let accuracy = &report["request"]["accuracy"];
        let counted = folder.json(&format!("count s/largest.qasm --accuracy {accuracy}"));
        for key in ["qubits", "two_qubit"] {
            assert_eq!(report["largest"][key], counted[key], "{flags}: {key}");
        }
        assert!(
            flags.contains("ionq")
                || flags.contains("lookup")
                || report["largest"]["t"] == counted["t"],
            "{flags}"
        );
        assert_eq!(report["cost"]["discarded_shots"], 0, "{flags}");
    }
    let folder = Folder::new();
    for flags in [
        "--encoding one-hot --resolution 3",
        "--target ionq-zz",
        "--target ionq-ms",
    ] {
        assert!(
            is_solved(&folder.json(&format!("{SOLVE} {flags}")), 123.0638),
            "{flags}"
        );
    }
}

/// Each call runs one more circuit, so the bill must grow by that circuit's counts times its shots.
#[test]
fn the_bill_is_recounted_from_the_qasm() {
    let folder = Folder::new();
    let command = "solve rastrigin --sampler circuit --max-circuits 1 --out s";
    let first = folder.json(command);
    let counted = folder.json("count s/first.qasm");
    let shots = number(&first["cost"]["shots"]);
    assert_eq!(
        shots,
        number(&read_json(&folder, "s/first.qasm.layout.json")["block"]["shots"])
    );
    for key in ["two_qubit", "t"] {
        assert_eq!(number(&first["cost"][key]), shots * number(&counted[key]));
    }
    assert_eq!(number(&first["cost"]["steps"]), shots * 20.0);

    let whole = folder.json(&format!("{SOLVE} --shots 3 --physical --out whole"));
    let counted = folder.json("count whole/largest.qasm");
    assert_eq!(
        (&whole["largest"]["two_qubit"], &whole["largest"]["t"]),
        (&counted["two_qubit"], &counted["t"])
    );
    let shots = number(&whole["cost"]["shots"]);
    assert_eq!(shots, 3.0 * number(&whole["cost"]["circuits"]));
    let longest = shots * number(&whole["physical"]["largest_circuit"]["seconds"]);
    assert!((0.1 * longest..longest).contains(&number(&whole["physical"]["seconds"])));
    assert!(
        folder.read("whole/report.html").contains("uniform control")
            && folder
                .read("whole/violation.svg")
                .contains("interior-point")
    );
}

/// The layout says what each grid point stands for, so F can be computed apart from the solver.
#[test]
fn a_kept_circuit_favours_the_low_points_of_its_own_block() {
    let folder = Folder::new().with(
        "p.toml",
        "minimize = '(x - 0.3)^2 + 2*(y + 1)^2'\n[variables]\nx = [-2, 2]\ny = [-2, 2]\n",
    );
    folder.text("solve p.toml --sampler circuit --max-circuits 1 --out s");
    let samples = &folder
        .json("simulate s/first.qasm --layout s/first.qasm.layout.json --shots 2000")["samples"];
    let excess = |sample: &Value| {
        let [x, y] = ["x", "y"].map(|name| number(&sample["values"][name]));
        number(&sample["count"]) * ((x - 0.3).powi(2) + 2.0 * (y + 1.0).powi(2))
    };
    // Uniform samples would have a mean of 6.1.
    assert!(samples.as_array().unwrap().iter().map(excess).sum::<f64>() / 2000.0 < 2.0);
}

#[test]
fn threads_change_nothing_and_a_solve_in_pieces_is_the_whole_one() {
    let folder = Folder::new().with("case.m", THREE_BUS);
    let outcome = |report: &Value| {
        ["x", "cost", "largest", "history", "converged"].map(|key| report[key].clone())
    };
    let whole = folder.json("solve case.m --sampler circuit --threads 1");
    assert!(is_solved(&whole, 3234.187));
    assert_eq!(
        outcome(&whole),
        outcome(&folder.json("solve case.m --sampler circuit --threads 3"))
    );

    let piece = || folder.json("solve case.m --sampler circuit --max-circuits 47 --out s");
    let first = piece();
    assert!(
        first["converged"] == false
            && first["stopped"] == "circuit-limit"
            && first["cost"]["circuits"] == 47
    );
    let last = std::iter::repeat_with(piece)
        .take(20)
        .find(|report| report["converged"] == true)
        .unwrap();
    assert_eq!(outcome(&whole), outcome(&last));
    assert_eq!(outcome(&whole), outcome(&piece()));
    assert!(folder.path("s/round-1.json").exists() && folder.path("s/first.qasm").exists());
    folder.text("estimate case.m --round s/round-3.json --bound --samples 1");

    assert!(
        folder
            .warnings("solve case.m --sampler circuit --max-circuits 1 --seed 2 --out s")
            .contains("starts afresh")
    );
    assert!(!folder.path("s/round-3.json").exists());
    std::fs::write(
        folder.path("s/state.json"),
        &folder.read("s/state.json")[..300],
    )
    .unwrap();
    folder.refuses(
        "solve case.m --sampler circuit --out s",
        1,
        "state.json: this saved solve cannot be read",
    );
}

#[test]
#[cfg(unix)]
fn an_interrupted_solve_reports_its_best_point_and_goes_on() {
    let folder = Folder::new();
    let command = "solve ACTIVSg2000 --buses 40 --boundary injections --out s";
    let mut child = folder
        .command(&format!("{command} --format json -o stopped.json"))
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    while !folder.path("s/state.json").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let stopped = read_json(&folder, "stopped.json");
    assert!(
        stopped["converged"] == false
            && stopped["stopped"] == "interrupted"
            && stopped["sampler"] == "circuit"
    );
    let later = folder.json(&format!("{command} --max-circuits 5"));
    assert_eq!(
        number(&later["cost"]["circuits"]),
        number(&stopped["cost"]["circuits"]) + 5.0
    );
}

#[test]
fn an_infeasible_problem_ends_and_says_so() {
    let folder = Folder::new()
        .with("case.m", TWO_BUS.replace("80\t20", "400\t20"))
        .with("p.toml", "minimize = 'x'\nsubject_to = ['x^2 + y^2 <= 1', 'x + y >= 3']\n[variables]\nx = [-2, 3]\ny = [-2, 3]\n");
    for input in [
        "case.m",
        "case.m --seed 2",
        "case.m --seed 3",
        "case.m --seed 4",
        "p.toml",
    ] {
        let report = folder.json(&format!("solve {input} --sampler circuit"));
        assert!(
            report["stopped"] == "infeasible"
                && report["warnings"].to_string().contains("infeasible"),
            "{input}: {}",
            report["stopped"]
        );
    }
}

#[test]
fn the_papers_benchmarks_are_solved_from_shots() {
    let folder = Folder::new();
    assert!(number(&folder.json("solve ackley --sampler circuit")["objective"]) < 1e-10);
    assert!(
        (number(&folder.json("solve rastrigin --sampler circuit")["objective"]) - 7.9596623811)
            .abs()
            < 1e-6
    );
}

#[test]
fn a_long_problem_file_is_solved_in_blocks_at_any_scale() {
    let names: Vec<String> = (0..16).map(|k| format!("x{k}")).collect();
    let objective: Vec<String> = (1..)
        .zip(&names)
        .map(|(weight, name)| format!("{weight}*{name}^2"))
        .collect();
    let bounds: String = names
        .iter()
        .map(|name| format!("{name} = [-1, 2]\n"))
        .collect();
    // By Lagrange's rule the least is 1 over the sum of the weights' reciprocals.
    let optimum = 1.0 / (1..=16).map(|weight| 1.0 / f64::from(weight)).sum::<f64>();
    for scale in ["1e-9", "1e6"] {
        let text = format!(
            "minimize = '{}'\nsubject_to = ['{scale}*({} - 1) == 0']\n[variables]\n{bounds}",
            objective.join(" + "),
            names.join(" + ")
        );
        let report = Folder::new()
            .with("p.toml", text)
            .json("solve p.toml --zoom 1 --steps 8 --resolution 4");
        assert!(
            report["sampler"] == "circuit"
                && report["converged"] == true
                && number(&report["largest"]["qubits"]) <= 20.0
        );
        assert!(
            (number(&report["objective"]) / optimum - 1.0).abs() < 1e-5,
            "{scale}: {}",
            report["objective"]
        );
    }
}

#[test]
fn a_function_that_ends_at_its_bound_and_a_far_angle_are_no_obstacle() {
    let folder = Folder::new()
        .with(
            "p.toml",
            "minimize = 'sqrt(x) + (y - 1)^2'\n[variables]\nx = [0, 4]\ny = [-3, 3]\n",
        )
        .with("far.m", TWO_BUS.replace("0.95\t-13", "0.95\t32"));
    assert!(number(&folder.json("solve p.toml --sampler circuit")["objective"]) < 1e-2);
    assert!(is_solved(
        &folder.json("solve far.m --sampler circuit"),
        123.0638
    ));
}

#[test]
fn the_grid_solver_says_what_it_is() {
    let report = Folder::new().json("solve ackley");
    assert!(
        report["sampler"] == "grid"
            && report["note"]
                .as_str()
                .unwrap()
                .contains("idealised classical search")
    );
    assert_eq!(
        report["control"]["objective"],
        Folder::new().json("solve ackley --steps 1")["objective"]
    );
    assert_eq!(report["cost"]["circuits"], 0);
}

#[test]
fn a_ramp_is_compiled_counted_and_verified() {
    let folder = Folder::new();
    for flags in [
        "two-bus --resolution 3",
        "ackley --resolution 16 --encoding binary --steps 10",
    ] {
        let flags = format!("{flags} --schedule ramp");
        folder.text(&format!("compile {flags} -o c.qasm"));
        let verdict = folder.json("verify --circuit c.qasm");
        assert!(
            verdict["passed"] == true
                && number(&verdict["best_point_probability"]) > 10.0 / number(&verdict["states"]),
            "{verdict}"
        );
        let estimate = &folder.json(&format!("estimate {flags} --method parity"))["instances"][0];
        assert_eq!(
            estimate["two_qubit"]["total"],
            folder.json("count c.qasm")["two_qubit"]
        );
    }
}
