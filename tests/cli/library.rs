//! The requests give what the command line gives, and a context hears and stops them.

use crate::program::Folder;
use alqhd::{
    Cancellation, CompileRequest, Context, ErrorKind, EstimateRequest, Format, Observer, Options,
    Problem, ProblemBuilder, SolveRequest,
};
use serde_json::{Value, json};
use std::sync::{Arc, Mutex};

#[test]
fn a_request_read_from_json_gives_the_command_lines_report() {
    let keywords = json!({"input": "two-bus", "method": "parity,lookup", "resolution": 3, "rho": 2.5, "samples": 9, "physical": true});
    let request: EstimateRequest = serde_json::from_str(&keywords.to_string()).unwrap();
    let report: Value =
        serde_json::from_str(&request.run(&Context::default()).unwrap().text(Format::Json))
            .unwrap();
    let flags = "two-bus --method parity,lookup --resolution 3 --rho 2.5 --samples 9 --physical";
    assert_eq!(report, Folder::new().json(&format!("estimate {flags}")));

    let again: EstimateRequest = serde_json::from_value(report["request"].clone()).unwrap();
    assert_eq!(
        json!(again.run(&Context::default()).unwrap())["instances"],
        report["instances"]
    );
}

#[derive(Default)]
struct Listener {
    warnings: Mutex<Vec<String>>,
    cancellation: Cancellation,
}

impl Observer for Listener {
    fn warning(&self, text: &str) {
        self.warnings.lock().unwrap().push(text.into());
    }

    fn progress(&self, _: &str, share: f64) {
        if share > 0.0 {
            self.cancellation.cancel();
        }
    }
}

#[test]
fn an_observer_hears_a_job_and_a_cancelled_one_leaves_no_file() {
    let (folder, listener) = (Folder::new(), Arc::new(Listener::default()));
    let mut context = Context::default();
    context.observer = Some(listener.clone());
    context.cancellation = Some(listener.cancellation.clone());
    let mut request = CompileRequest::default();
    request.model.input = Some("ACTIVSg2000".into());
    request.destination.output = Some(folder.path("c.qasm"));
    assert_eq!(
        request.run(&context, std::io::sink()).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    assert!(
        listener
            .warnings
            .lock()
            .unwrap()
            .concat()
            .contains("--buses all")
            && folder.files().is_empty()
    );
}

#[test]
fn a_problem_that_was_opened_is_not_overwritten_and_bad_values_are_usage_errors() {
    let folder = Folder::new().with("case.m", crate::program::TWO_BUS);
    let mut request = CompileRequest::default();
    request.model.input = Some((&Problem::open(folder.path("case.m")).unwrap()).into());
    request.destination.output = Some(folder.path("case.m"));
    assert!(
        request
            .run(&Context::default(), std::io::sink())
            .unwrap_err()
            .to_string()
            .contains("would overwrite")
    );

    let mut request = SolveRequest::default();
    request.model.input = Some("ackley".into());
    request.zoom = Some(0);
    assert_eq!(
        request.run(&Context::default()).err().unwrap().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn the_short_way_reports_lost_phase() {
    let mut options = alqhd::Options::default();
    options.rho = Some(1e9);
    let estimate = Problem::open("two-bus")
        .unwrap()
        .estimate(&options)
        .unwrap();
    assert!(estimate.phase_rounding > 1e-6);
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_takes_over_no_signal() {
    let folder = Folder::new();
    let mut request = CompileRequest::default();
    request.destination.output = Some(folder.path("c.qasm"));
    request.run(&Context::default(), std::io::sink()).unwrap();
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let caught = status
        .lines()
        .find_map(|line| line.strip_prefix("SigCgt:"))
        .unwrap();
    // SIGINT is signal 2.
    assert_eq!(u64::from_str_radix(caught.trim(), 16).unwrap() & 0b10, 0);
}

#[test]
fn a_built_problem_is_the_one_that_its_file_states() {
    // The released Python package wrote this text, and what users saved with it holds the text's hash.
    let text = "minimize = \"x + 2*k\"\nsubject_to = [\n    \"x >= k - 1.5\",\n]\n[variables]\n\
                \"x\" = [1e-05, 1e+16]\n\"k\" = {bounds = [0.0, 3.0], type = \"integer\"}\n";
    let mut builder = ProblemBuilder::minimize("p.toml", "x + 2*k");
    builder
        .real("x", 1e-5, 1e16)
        .integer("k", 0.0, 3.0)
        .subject_to("x >= k - 1.5");
    let [built, read] = [builder.build(), Problem::parse("p.toml", text)].map(|problem| {
        let mut circuit = Vec::new();
        let layout = problem.unwrap().compile(&Options::default(), &mut circuit);
        (circuit, layout.unwrap())
    });
    assert!(built.1.contains("input_sha256"));
    assert_eq!(built, read);
}

#[test]
fn a_built_problem_is_checked_and_keeps_its_sense() {
    let mut hill = ProblemBuilder::maximize("hill", "3 - (x - 1)^2");
    let cause = |builder: &ProblemBuilder| builder.build().err().unwrap().to_string();
    assert!(cause(&hill).starts_with("hill: the problem has no variables"));
    hill.real("x", -2.0, 2.0);
    let solution = hill.build().unwrap().solve(&Options::default()).unwrap();
    assert!((solution.objective - 3.0).abs() < 1e-9);
    for (faulty, expected) in [
        (
            hill.clone().real("x", 0.0, 1.0),
            "`x` is a variable already",
        ),
        (hill.clone().real("pi", 0.0, 1.0), "`pi` is a built-in name"),
        (hill.clone().real("y", 1.0, 0.0), "`y` has reversed bounds"),
        (
            hill.clone().real("y", 0.0, f64::NAN),
            "`y` needs finite bounds",
        ),
        (hill.clone().integer("y", 0.0, 1.5), "must be whole numbers"),
        (
            hill.clone().subject_to("x <= z"),
            "the constraint `x <= z`: unknown name `z`",
        ),
    ] {
        assert!(cause(faulty).contains(expected), "{}", cause(faulty));
    }
}
