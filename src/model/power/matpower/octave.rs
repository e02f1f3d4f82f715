//! Compares our tables with those that GNU Octave gets by running the same files.

use super::fields::Fields;
use crate::support::peers::{output, project_file, python_prints};
use crate::support::text::Text;
use rayon::prelude::*;
use std::path::Path;
use std::process::Command;

/// `scripts/cases.py` lists a sample of the real cases, or all of them with `ALL_CASES=1`.
#[test]
#[ignore = "needs GNU Octave and the Python peers"]
fn the_tables_equal_those_of_octave() {
    let listed = python_prints("scripts/cases.py", &[]);
    let (library, cases) = listed.split_once('\n').unwrap();
    let own = project_file("tests/data/statements.m");
    let cases: Vec<&Path> = cases.lines().map(Path::new).chain([&*own]).collect();
    assert!(cases.len() > 30);
    cases.par_iter().with_max_len(1).for_each(|&path| {
        let mut octave = Command::new("octave-cli");
        octave
            .arg("--norc")
            .arg(project_file("tests/peers/tables.m"))
            .arg(library)
            .arg(path);
        let theirs: Vec<f64> = output(&mut octave)
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(f64::from_ne_bytes)
            .collect();
        let fields = Fields::read(&Text::read(path).unwrap()).unwrap();
        let mut ours = Vec::new();
        for name in ["baseMVA", "bus", "gen", "branch", "gencost"] {
            let Some(field) = fields.get(name).unwrap() else {
                continue;
            };
            ours.push(field.matrix.each_row().len() as f64);
            ours.extend(field.matrix.each_row().flat_map(|row| row.1));
        }
        assert_eq!(ours.len(), theirs.len(), "{path:?}");
        let differs = |(a, b): &(&f64, &f64)| {
            a != b && !(a.is_nan() && b.is_nan()) && (*a / *b - 1.0).abs().total_cmp(&1e-15).is_gt()
        };
        assert_eq!(ours.iter().zip(&theirs).find(differs), None, "{path:?}");
    });
}
