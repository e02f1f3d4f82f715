//! Tells the format of an input from its content, or else from its name.

use crate::model::formula::{is_lp, is_mps, is_qplib};
use crate::model::power::is_psse;
use crate::support::foreign::extension;
use crate::support::text::Text;
use std::path::Path;

/// What to say of a file that we do not read.
pub(super) const FORMATS_READ: &str = "the formats that are read are MATPOWER's .m and .mat, PSS/E's .raw, the JSON of \
    pandapower and PowerModels, .lp, .mps, .qplib, and problem files in TOML";

#[derive(Clone, Copy)]
pub(super) enum TextFormat {
    Matpower,
    Psse,
    Json,
    Toml,
    Lp,
    Mps,
    Qplib,
}

impl TextFormat {
    pub(super) fn of(text: &Text) -> Self {
        let starts_as_toml = || {
            let starts = ["minimi", "maximi", "subject_to", "[", "variables"];
            text.items()
                .next()
                .is_some_and(|(_, line)| starts.iter().any(|start| line.starts_with(start)))
        };
        match &*extension(Path::new(&text.name)) {
            _ if text.content.trim_start().starts_with('{') => Self::Json,
            _ if is_psse(text) => Self::Psse,
            _ if is_qplib(text) => Self::Qplib,
            _ if is_mps(text) => Self::Mps,
            "toml" => Self::Toml,
            _ if is_lp(text) => Self::Lp,
            "m" => Self::Matpower,
            "raw" => Self::Psse,
            "json" => Self::Json,
            "lp" => Self::Lp,
            "mps" => Self::Mps,
            "qplib" => Self::Qplib,
            _ if starts_as_toml() => Self::Toml,
            _ => Self::Matpower,
        }
    }
}

/// A format that we do not read. It is known by any of these words among its first bytes, or by any of these extensions.
struct Foreign {
    name: &'static str,
    marks: &'static [&'static str],
    extensions: &'static [&'static str],
}

const fn foreign(
    name: &'static str,
    marks: &'static [&'static str],
    extensions: &'static [&'static str],
) -> Foreign {
    Foreign {
        name,
        marks,
        extensions,
    }
}

const FOREIGN: [Foreign; 24] = [
    foreign(
        "a MAT-file of version 7.3 (save it again with `-v7`)",
        &["MATLAB 7.3"],
        &[],
    ),
    foreign(
        "a file in Octave's own format (in Octave, run `save_default_options('-v7')` and save it again)",
        &["# Created by Octave", "Octave-1-"],
        &[],
    ),
    foreign(
        "an HDF5 or netCDF file, such as PyPSA writes",
        &["HDF\r\n"],
        &["h5", "hdf5", "nc"],
    ),
    foreign(
        "a MAT-file that is damaged, or older than version 6",
        &["MATLAB 5"],
        &["mat"],
    ),
    foreign(
        "an OpenQASM circuit, which `count`, `transpile` and `simulate` take",
        &["OPENQASM"],
        &["qasm"],
    ),
    foreign("a CIM or CGMES model", &["iec.ch/TC57"], &["cim", "rdf"]),
    foreign(
        "a PowSyBl IIDM network",
        &["iidm:network"],
        &["xiidm", "iidm", "biidm"],
    ),
    foreign("an OSiL model", &["<osil"], &["osil"]),
    foreign("a UCTE-DEF grid", &["##C 20"], &["uct", "ucte"]),
    foreign(
        "a grid in the IEEE common data format",
        &["BUS DATA FOLLOWS"],
        &["cdf"],
    ),
    foreign("a PowerWorld file", &[], &["pwb", "aux", "pwd"]),
    foreign("a PSLF file", &[], &["epc"]),
    foreign(
        "a saved case or dynamic data of PSS/E",
        &[],
        &["sav", "dyr", "seq"],
    ),
    foreign("a PowerFactory file", &["$$General"], &["dgs", "pfd"]),
    foreign("an OpenDSS model", &[], &["dss"]),
    foreign("a GridLAB-D model", &[], &["glm"]),
    foreign(
        "a Python pickle, which is never opened",
        &[],
        &["p", "pkl", "pickle"],
    ),
    foreign(
        "a Python script (in Python, `Problem.from_pypower` takes a PYPOWER case)",
        &[],
        &["py"],
    ),
    foreign(
        "an SQLite database",
        &["SQLite format 3"],
        &["db", "sqlite"],
    ),
    foreign("an AMPL or MathProg model", &[], &["nl", "mod"]),
    foreign("a GAMS model", &[], &["gms", "gdx"]),
    foreign(
        "a conic program in the CBF or SDPA format",
        &[],
        &["cbf", "dat-s", "sdpa"],
    ),
    foreign(
        "a model in the format of SCIP, ZIMPL or MiniZinc",
        &[],
        &["cip", "zpl", "mzn", "fzn"],
    ),
    foreign("an XML document", &["<?xml"], &["xml"]),
];

/// The name of the format that a file is in, where that is one which we do not read. `start` is its first bytes.
pub(super) fn foreign_name(name: &str, start: &[u8]) -> Option<&'static str> {
    let (start, extension) = (String::from_utf8_lossy(start), extension(Path::new(name)));
    let by_content = FOREIGN
        .iter()
        .find(|own| own.marks.iter().any(|mark| start.contains(mark)));
    let by_name = || {
        FOREIGN
            .iter()
            .find(|own| own.extensions.contains(&&*extension))
    };
    by_content.or_else(by_name).map(|own| own.name)
}
