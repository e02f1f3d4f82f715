//! `solve --device`: blocks side by side, one job for each batch, and the bill in gates and in money.

use crate::machine::run_pending;
use crate::program::{Folder, number};
use serde_json::{Value, json};

const PRICES: &str = "least_shots = 100\nprice_per_job = 0.3\nprice_per_shot = 0.001\nprice_per_one_qubit_gate = 1e-6
price_per_two_qubit_gate = 1e-4\nleast_price_per_job = 10\n";

#[test]
fn two_buses_are_solved_under_a_chips_noise_and_many_shots_take_fewer_jobs() {
    let folder = Folder::new();
    let [few, many] = [1, 100]
        .map(|shots| folder.json(&format!("solve two-bus --device ibm-heron --shots {shots}")));
    for report in [&few, &many] {
        assert!(
            report["converged"] == true
                && (number(&report["objective"]) / 123.0638 - 1.0).abs() < 1e-5
        );
        assert_eq!(report["cost"]["jobs"], report["cost"]["batches"]);
        assert!(number(&report["cost"]["blocks"]) > number(&report["cost"]["circuits"]));
    }
    assert!(2.0 * number(&many["cost"]["jobs"]) < number(&few["cost"]["jobs"]));
    let apart = folder.json("solve two-bus --sampler circuit");
    assert_eq!(apart["cost"]["jobs"], apart["cost"]["circuits"]);

    // With no noise and no graph, blocks that lie side by side are as good as they are apart.
    let together = folder
        .with("d.toml", "qubits = 20")
        .json("solve two-bus --device d.toml");
    assert!(number(&together["cost"]["jobs"]) < 1.5 * number(&apart["cost"]["batches"]));
}

#[test]
fn the_bill_is_that_of_the_files_that_were_handed_out() {
    let edges: Vec<[u32; 2]> = (0..13).map(|own| [own, own + 1]).collect();
    let folder = Folder::new().with(
        "d.toml",
        format!("target = 'cz'\nedges = {edges:?}\n{PRICES}"),
    );
    let command = "solve two-bus --device d.toml --drop 0.1 --sampler files --shots 5 --tolerance 1e-3 --out s";
    let (mut totals, mut jobs, mut money, mut cheapest, mut dearest) =
        ([0.0; 3], 0, 0.0, f64::MAX, 0.0f64);
    let report = loop {
        let report = folder.json(command);
        let Some(pending) = report["pending"]
            .as_array()
            .filter(|pending| !pending.is_empty())
        else {
            break report;
        };
        let mut price = 0.3;
        for own in pending {
            assert_eq!(own["shots"], 100);
            let path = own["circuit"].as_str().unwrap();
            assert!(
                !folder
                    .warnings(&format!(
                        "count {path} --device d.toml --no-optimise --accuracy 1"
                    ))
                    .contains("off the graph")
            );
            let text = folder.read(path);
            let count = |gates: &[&str]| {
                100.0
                    * text
                        .lines()
                        .filter(|line| gates.iter().any(|gate| line.starts_with(gate)))
                        .count() as f64
            };
            let own = [100.0, count(&["cz "]), count(&["rz(", "sx ", "x "])];
            totals = [0, 1, 2].map(|place| totals[place] + own[place]);
            price += 0.001 * own[0] + 1e-4 * own[1] + 1e-6 * own[2];
        }
        (cheapest, dearest, money, jobs) = (
            cheapest.min(price),
            dearest.max(price),
            money + price.max(10.0),
            jobs + 1,
        );
        run_pending(&folder, &report);
    };
    let cost = &report["cost"];
    assert!(
        report["converged"] == true && report["warnings"].to_string().contains("no fewer than 100")
    );
    assert_eq!(
        ["shots", "two_qubit", "single_qubit"].map(|key| number(&cost[key])),
        totals
    );
    assert!(cost["jobs"] == jobs && number(&cost["circuits"]) > f64::from(jobs));
    assert!(
        cheapest < 10.0 && 10.0 < dearest && (number(&cost["money"]) - money).abs() < 1e-9 * money,
        "{cheapest} {dearest} {money}"
    );
}

/// IonQ's probabilities for one circuit of a job, by our simulator.
fn run_on_ions(folder: &Folder, circuit: &Value, qubits: &Value) -> Value {
    let mut text = format!(
        "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n{}qreg q[{qubits}];\n",
        include_str!("../../qasm/ionq.inc")
    );
    for gate in circuit["circuit"].as_array().unwrap() {
        text += &match gate["targets"].as_array() {
            Some(pair) => format!("zz({}) q[{}], q[{}];\n", gate["angle"], pair[0], pair[1]),
            None => format!(
                "{}({}) q[{}];\n",
                gate["gate"].as_str().unwrap(),
                gate["phase"],
                gate["target"]
            ),
        };
    }
    std::fs::write(folder.path("ions.qasm"), text).unwrap();
    let counts = folder.json("simulate ions.qasm --shots 100")["counts"].clone();
    let share = |(key, count): (&String, &Value)| {
        (
            u64::from_str_radix(key, 2).unwrap().to_string(),
            json!(number(count) / 100.0),
        )
    };
    Value::Object(counts.as_object().unwrap().iter().map(share).collect())
}

#[test]
fn a_batch_that_outgrows_the_trap_is_one_ionq_job_of_several_circuits() {
    let folder = Folder::new().with("trap.toml", "qubits = 12\nleast_shots = 100");
    let command = "solve two-bus --device trap.toml --drop 0.1 --sampler files --backend qpu.forte-1 --debiasing false --tolerance 1e-3 --out s";
    let (mut jobs, mut circuits) = (0, 0);
    let report = loop {
        let report = folder.json(command);
        let Some([pending]) = report["pending"].as_array().map(Vec::as_slice) else {
            break report;
        };
        let job: Value =
            serde_json::from_str(&folder.read(pending["circuit"].as_str().unwrap())).unwrap();
        assert_eq!(
            [
                &job["shots"],
                &job["settings"]["error_mitigation"]["debiasing"]
            ],
            [&json!(100), &json!(false)]
        );
        let (input, path) = (
            &job["input"],
            folder.path(pending["result"].as_str().unwrap()),
        );
        let result = match input["circuits"].as_array() {
            Some(several) => {
                assert_eq!(job["type"], "ionq.multi-circuit.v1");
                std::fs::write(&path, json!({"one-child": {"0": 1.0}}).to_string()).unwrap();
                folder.refuses(command, 1, "does not hold one result for each");
                // The children's names fall, so that only their order in the file is right.
                let child = |(place, own)| {
                    (
                        format!("child-{}", 9 - place),
                        run_on_ions(&folder, own, &input["qubits"]),
                    )
                };
                Value::Object(several.iter().enumerate().map(child).collect())
            }
            None => run_on_ions(&folder, input, &input["qubits"]),
        };
        (jobs, circuits) = (
            jobs + 1,
            circuits + input["circuits"].as_array().map_or(1, Vec::len),
        );
        std::fs::write(path, result.to_string()).unwrap();
    };
    assert!(
        report["converged"] == true && circuits > jobs && jobs < 25,
        "{jobs} {circuits}"
    );
    assert_eq!(
        [&report["cost"]["jobs"], &report["cost"]["circuits"]],
        [jobs, circuits]
    );
    folder.refuses(
        "compile ackley --backend qpu.forte-1 --debiasing true --shots 100",
        1,
        "debiasing needs 500 shots",
    );
    assert!(
        folder
            .warnings("compile ackley --backend qpu.forte-1")
            .contains("--debiasing false")
    );
}

#[test]
fn a_whole_solves_runs_are_billed_as_they_are_routed() {
    let folder = Folder::new().with(
        "p.toml",
        "minimize = 'exp(x) - 3*x'\n[variables]\nx = [-1, 2]",
    );
    let command = "solve p.toml --strategy whole --steps 4 --contraction 3 --rounds 1 --method parity --resolution 64";
    let gates =
        |flags: &str| number(&folder.json(&format!("{command} {flags}"))["cost"]["two_qubit"]);
    let routed = gates("--device line:6");
    assert!(routed > gates("") && routed == gates("--device line:6 --sampler circuit"));
}
