//! Recognises spreadsheets and archives, which people mistake for text, and says how to convert them.

use std::path::Path;

pub(crate) const SPREADSHEET: &str = "this is a spreadsheet; paste its rows into the tables `mpc.bus`, `mpc.gen`, `mpc.branch` and \
    `mpc.gencost` of a MATPOWER .m file, or read it in MATLAB and convert it with `savecase`";

pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub(crate) fn is_workbook(path: &Path) -> bool {
    matches!(&*extension(path), "xls" | "xlsx" | "xlsm" | "ods")
}

/// `start` is the file's first bytes.
pub(super) fn advice(path: &Path, start: &[u8]) -> Option<&'static str> {
    let begins = |marks: &[&[u8]]| marks.iter().any(|mark| start.starts_with(mark));
    let is_archive = matches!(&*extension(path), "gz" | "zip" | "bz2" | "xz")
        || begins(&[b"\x1f\x8b", b"\xfd7zXZ"]);
    match () {
        () if is_workbook(path) => Some(SPREADSHEET),
        () if is_archive => Some("this file is compressed; unpack it first"),
        () => begins(&[b"PK\x03\x04", b"\xd0\xcf\x11\xe0"]).then_some(SPREADSHEET),
    }
}
