//! The comparisons with Python peers in `tests/peers`. `PYTHON` names an interpreter that has
//! `tests/peers/requirements.txt` installed.

use crate::program::project_file;
use std::process::Command;

macro_rules! pytest {
    ($($name:ident),*) => {$(
        #[test]
        #[ignore = "needs the Python peers"]
        fn $name() {
            run(concat!("tests/peers/test_", stringify!($name), ".py"));
        }
    )*};
}

fn run(file: &str) {
    let output = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
        .args(["-m", "pytest", "-q", "-x", "-p", "no:cacheprovider"])
        .arg(project_file(file))
        .env("ALQHD", env!("CARGO_BIN_EXE_alqhd"))
        // The tests already run side by side, so the peers' own threads would only spin.
        .envs([("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")])
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}

pytest!(
    potential,
    synthesis,
    targets,
    simulation,
    solver,
    physical,
    page,
    cases,
    machine,
    writers,
    optimiser,
    problems,
    results,
    grids,
    readme,
    fine,
    whole,
    devices,
    architectures,
    formats,
    programs,
    answers,
    classical_control
);
