//! Compares our reading of public files with HiGHS's, and with the solutions that QPLIB publishes.

use super::{Content, Input};
use crate::model::formula::Formulas;
use crate::model::problem::Sense;
use crate::support::error::Result;
use crate::support::peers::python_prints;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The files that we read otherwise than HiGHS, each with the words in which the difference shows.
const KNOWN_DIFFERENCES: [(&str, &str); 5] = [
    // HiGHS drops a constant on a constraint's left side.
    ("1451", "the constraints"),
    // HiGHS reads no further than a column that is named OBJSENSE.
    ("silly-names", "the number of variables"),
    // HiGHS accepts these, and we refuse them.
    ("large-int-bounds", "of at most 1e12"),
    ("limbo", "reversed bounds"),
    ("warnings", "the row `R11` is unknown"),
];

#[derive(Deserialize)]
struct PublicFile {
    path: PathBuf,
    /// `None` if HiGHS refuses the file.
    reading: Option<Reading>,
}

/// A program's variables, and its values at one point.
#[derive(Deserialize)]
struct Reading {
    variables: HashMap<String, Variable>,
    minimised: f64,
    sides: Vec<f64>,
}

#[derive(Deserialize)]
struct Variable {
    /// An open end is `None`.
    bounds: [Option<f64>; 2],
    is_integer: bool,
    value: f64,
}

fn is_near(ours: f64, theirs: f64) -> bool {
    (ours - theirs).abs() <= 1e-8 * theirs.abs().max(1.0)
}

/// The first thing in which two readings of a file differ.
fn difference(ours: &Formulas, theirs: &Reading) -> Option<String> {
    if ours.variables.len() != theirs.variables.len() {
        return Some("the number of variables".into());
    }
    let mut point = Vec::new();
    for own in &ours.variables {
        let Some(other) = theirs.variables.get(&own.name) else {
            return Some(format!("the name {}", own.name));
        };
        let [lower, upper] = other.bounds;
        let stated = match own.is_integer {
            true => [lower.map(f64::ceil), upper.map(f64::floor)],
            false => [lower, upper],
        };
        let mut ends = [own.lower, own.upper].into_iter().zip(stated);
        if own.is_integer != other.is_integer
            || !ends.all(|(end, stated)| stated.is_none_or(|stated| is_near(end, stated)))
        {
            return Some(format!("the bounds or the kind of {}", own.name));
        }
        point.push(other.value);
    }
    let (minimised, sides) = ours.constrained().at(&point);
    if !is_near(minimised, theirs.minimised) {
        return Some("the objective".into());
    }
    let mut pairs = sides.iter().zip(&theirs.sides);
    (sides.len() != theirs.sides.len() || !pairs.all(|(&own, &other)| is_near(own, other)))
        .then(|| "the constraints".into())
}

fn read(path: &Path) -> Result<Formulas> {
    match Input::read(path, &mut Vec::new())?.content {
        Content::Formulas(formulas) => Ok(formulas),
        Content::Case(_) => panic!("{path:?} was read as a grid"),
    }
}

fn listed<T: DeserializeOwned>(source: &str) -> Vec<T> {
    let printed = python_prints("tests/peers/public_programs.py", &[source.as_ref()]);
    printed
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
#[ignore = "needs the Python peers"]
fn public_programs_are_read_as_highs_reads_them() {
    let mut equal = 0;
    for PublicFile { path, reading } in listed("highs") {
        let (ours, Some(theirs)) = (read(&path), reading) else {
            continue;
        };
        let outcome = match ours {
            Ok(ours) => difference(&ours, &theirs),
            Err(error) => Some(error.to_string()),
        };
        let known = KNOWN_DIFFERENCES
            .iter()
            .find(|(name, _)| path.file_stem().unwrap() == *name);
        match (outcome, known) {
            (None, None) => equal += 1,
            (Some(found), Some((_, cause))) if found.contains(cause) => {}
            (Some(found), None) if found.contains("semi-continuous variables are not modelled") => {
            }
            other => panic!("{path:?}: {other:?}"),
        }
    }
    assert_eq!(equal, 178);
}

#[derive(Deserialize)]
struct PublishedSolution {
    path: PathBuf,
    objective: f64,
    /// The place and the value of each variable that is not 0.
    point: Vec<(usize, f64)>,
}

#[test]
#[ignore = "needs the Python peers"]
fn qplibs_published_solutions_are_feasible_and_have_their_objectives() {
    let solutions: Vec<PublishedSolution> = listed("qplib");
    assert_eq!(solutions.len(), 2);
    for solution in solutions {
        let formulas = read(&solution.path).unwrap();
        let mut point = vec![0.0; formulas.variables.len()];
        solution
            .point
            .iter()
            .for_each(|&(place, value)| point[place] = value);
        let problem = formulas.constrained();
        let (minimised, sides) = problem.at(&point);
        let objective = if formulas.sense == Sense::Maximize {
            -minimised
        } else {
            minimised
        };
        assert!(is_near(objective, solution.objective), "{objective}");
        for (constraint, side) in problem.constraints.iter().zip(sides) {
            assert!(side < 1e-8 && (side > -1e-8 || !constraint.is_equality));
        }
        for (variable, value) in problem.variables.iter().zip(point) {
            assert!((variable.lower - 1e-8..variable.upper + 1e-8).contains(&value));
            assert!(!variable.is_integer || is_near(value, value.round()));
        }
    }
}
