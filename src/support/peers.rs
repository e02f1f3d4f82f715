//! Runs other tools for the unit tests that compare with them.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a command prints. The test fails if the command does.
pub(crate) fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

/// What one of the project's scripts prints. `PYTHON` names an interpreter that has the peers.
pub(crate) fn python_prints(script: &str, arguments: &[&OsStr]) -> String {
    let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    String::from_utf8(output(python.arg(project_file(script)).args(arguments))).unwrap()
}
