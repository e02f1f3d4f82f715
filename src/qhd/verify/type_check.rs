//! Has the `openqasm` crate, an independent parser, type-check a file that we wrote.
//!
//! That crate holds a whole program in memory. After the declarations each of our statements has a
//! line to itself and stands alone, so they are checked in batches, and those that differ
//! only in the digits of an angle once.

use crate::support::error::{Error, Result};
use crate::support::text::unreadable;
use openqasm::parser::{FilePolicy, FileResult};
use openqasm::{Parser, SourceCache};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;

const BATCH_BYTES: usize = 1 << 18;
const BATCHES_AT_ONCE: usize = 16;
const MOST_REMEMBERED: usize = 1 << 18;

pub(super) fn check(path: &Path) -> Result<()> {
    let unreadable = |error| unreadable("the compiled circuit", error);
    let mut file = BufReader::new(std::fs::File::open(path).map_err(unreadable)?);
    let mut header = String::new();
    let mut has_qubits = false;
    let mut line = String::new();
    let mut lines = 0u64;
    let mut seen = FxHashSet::default();
    let mut batches = Vec::new();
    let mut batch = String::new();
    let check_all = |header: &str, batches: Vec<String>| {
        batches
            .into_par_iter()
            .try_for_each(|batch| check_text(header.to_owned() + &batch))
    };
    while file.read_line(&mut line).map_err(unreadable)? > 0 {
        if !has_qubits || line.starts_with("creg ") {
            has_qubits |= line.starts_with("qreg ");
            header.push_str(&line);
        } else if let form = form_of(&line)
            && !seen.contains(&form)
        {
            batch.push_str(&line);
            if seen.len() < MOST_REMEMBERED {
                seen.insert(form);
            }
        }
        lines += 1;
        if lines.is_multiple_of(4096) {
            crate::support::context::checkpoint();
        }
        line.clear();
        if batch.len() >= BATCH_BYTES {
            batches.push(std::mem::take(&mut batch));
        }
        if batches.len() == BATCHES_AT_ONCE {
            check_all(&header, std::mem::take(&mut batches))?;
        }
    }
    batches.push(batch);
    check_all(&header, batches)
}

/// The line with one 0 for each run of digits in its angles, which no parser tells apart.
fn form_of(line: &str) -> String {
    let Some((start, end)) = line
        .rfind('(')
        .zip(line.rfind(')'))
        .filter(|(start, end)| start < end && !line.starts_with("if"))
    else {
        return line.into();
    };
    let mut form = String::from(&line[..start]);
    for letter in line[start..end].chars() {
        if !letter.is_ascii_digit() || !form.ends_with('0') {
            form.push(if letter.is_ascii_digit() { '0' } else { letter });
        }
    }
    form + &line[end..]
}

/// The crate does not know Quantinuum's library, whose gates have the types of standard ones.
fn in_standard_gates(text: String) -> String {
    match text.contains("hqslib1.inc") {
        true => text
            .replace("hqslib1.inc", "qelib1.inc")
            .replace("U1q(", "u2(")
            .replace("RZZ(", "crz("),
        false => text,
    }
}

fn check_text(text: String) -> Result<()> {
    let text = in_standard_gates(text);
    crate::support::context::checkpoint();
    let mut cache = SourceCache::new();
    // The crate's own copy of the standard gates, never a file that lies in the working directory.
    let FilePolicy::FileSystem { hardcoded } = FilePolicy::filesystem() else {
        unreachable!()
    };
    let mut built_in = |path: &Path| {
        hardcoded
            .get(path)
            .cloned()
            .map_or(FileResult::Ignore, FileResult::Success)
    };
    let mut parser = Parser::new(&mut cache).with_file_policy(FilePolicy::Custom(&mut built_in));
    parser.parse_source::<&Path>(text, None);
    let rejected = |causes: String| {
        Error::input(format!(
            "the `openqasm` crate rejects the compiled circuit: {causes}"
        ))
    };
    let program = parser
        .done()
        .map_err(|errors| rejected(format!("{:?}", errors.first())))?;
    program
        .type_check()
        .map_err(|errors| rejected(format!("{:?}", errors.first())))
}
