//! Files as people save them, files of other kinds, limits, and writes that are cut short.

use crate::program::{FEATURES, Folder};
use std::io::Write;
use std::process::Stdio;

const PROBLEM: &str = include_str!("../data/stored/problem.toml");
const CIRCUIT: &str =
    "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[2];\nrz(0.5) q[0];\ncx q[0], q[1];\n";

fn as_saved(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    vec![
        text.replace('\n', "\r\n").into(),
        format!("{comment} note\n{text}").replace('\n', "\r").into(),
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        [comment.as_bytes(), b" M\xfcller\n", text.as_bytes()].concat(),
        format!("\n\t{}", text.replace('\n', " \t\n\n")).into(),
        text.trim_end().into(),
    ]
}

#[test]
fn every_kind_of_input_reads_the_same_however_it_is_saved() {
    for (command, name, text, comment) in [
        ("hamiltonian --symbolic", "réseau 1.M", FEATURES, "%"),
        ("hamiltonian --resolution 2", "問題 1.TOML", PROBLEM, "#"),
        ("transpile", "é 1.QASM", CIRCUIT, "//"),
        (
            "hamiltonian two-bus --symbolic --bus-order",
            "é 1.TXT",
            "2\n1\n",
            "#",
        ),
        (
            "synth --epsilon 1e-3 --angles",
            "é 1.TXT",
            "0.1\n-pi/8\n",
            "#",
        ),
    ] {
        let expected = Folder::new()
            .with("plain", text)
            .text(&format!("{command} plain"));
        for bytes in as_saved(text, comment) {
            let folder = Folder::new().with(name, &bytes);
            let from_file = folder.command(command).arg(name).output().unwrap();
            let mut child = folder
                .command(command)
                .arg("-")
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            child.stdin.take().unwrap().write_all(&bytes).unwrap();
            for output in [from_file, child.wait_with_output().unwrap()] {
                assert!(
                    output.stdout == expected.as_bytes(),
                    "{command} on {bytes:?}: {}",
                    String::from_utf8_lossy(&output.stderr)
                );
            }
        }
    }
}

#[test]
fn decimal_commas_are_named() {
    let folder = Folder::new()
        .with("angles", "0,5\n")
        .with("c.qasm", CIRCUIT.replace("0.5", "0,5"));
    folder.refuses("synth --epsilon 1e-3 --angles angles", 1, "not a comma");
    folder.refuses("count c.qasm", 1, "comma");
}

#[test]
fn other_formats_are_told_how_to_convert() {
    for (name, content, advice) in [
        ("grid.RAW", &b"0, 100.0"[..], "states no version"),
        (
            "grid.txt",
            b" 0,   100.00, 30, 0, 1, 60.00     / PSS(R)E 30\n",
            "save it as version 33",
        ),
        (
            "grid.mat",
            b"MATLAB 5.0 MAT-file\0\x01",
            "MAT-file that is damaged",
        ),
        ("grid.mat", b"MATLAB 7.3 MAT-file\0\x01", "with `-v7`"),
        (
            "grid",
            b"<?xml version='1.0'?><rdf:RDF xmlns:cim='http://iec.ch/TC57/2013'>",
            "CGMES",
        ),
        ("net.p", b"\x80\x04\x95\0", "pickle"),
        ("model.nl", b"g3 1 1 0\n", "AMPL"),
        ("grid.json", b"{\"network\": {\"caseid\": {}}}", ".rawx"),
        ("grid.json", b"{\"a\": 1}", "neither a pandapower net"),
        ("model.mps.gz", b"\x1f\x8b\x08\0", "compressed"),
        ("grid.m", b"PK\x03\x04\0\0", "spreadsheet"),
        ("grid.csv", b"bus,type,Pd\n1,3,0\n", "spreadsheet"),
    ] {
        Folder::new()
            .with(name, content)
            .refuses(&format!("estimate {name}"), 1, advice);
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let doubling: String = (1..40)
        .map(|k| format!("gate g{k} a {{ g{0} a; g{0} a; }}\n", k - 1))
        .collect();
    let folder = Folder::new()
        .with("long.toml", "#".repeat(2 << 20))
        .with(
            "deep.toml",
            format!("minimize = 'x'\nsubject_to = {}", "[".repeat(100_000)),
        )
        .with(
            "deep.m",
            format!("function mpc = deep\nmpc.bus = {}", "[".repeat(100_000)),
        )
        .with(
            "bomb.qasm",
            format!("{CIRCUIT}gate g0 a {{ h a; }}\n{doubling}g39 q[0];\n"),
        )
        .with("wide.qasm", "OPENQASM 2.0;\nqreg q[4000000000];\n");
    std::fs::File::create(folder.path("huge.m"))
        .unwrap()
        .set_len(1 << 30)
        .unwrap();
    for arguments in [
        "estimate long.toml",
        "estimate deep.m",
        "estimate huge.m",
        "count bomb.qasm",
        "count wide.qasm",
    ] {
        folder.refuses(arguments, 1, "limit");
    }
    folder.refuses("estimate deep.toml", 1, "not TOML");
}

/// What version 0.1 wrote must always open.
#[test]
fn stored_files_open() {
    let folder = Folder::new()
        .with("p.toml", PROBLEM)
        .with("layout.json", include_str!("../data/stored/layout.json"))
        .with("round.json", include_str!("../data/stored/round.json"))
        .with(
            "c.qasm",
            "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[6];\nx q[2];\nx q[3];\n",
        );
    assert_eq!(
        folder.json("simulate c.qasm --layout layout.json")["samples"][0]["values"],
        serde_json::json!({"x": 2.0, "y": -1.0})
    );
    folder.text("compile p.toml --round round.json --level 2 -o d.qasm");
    assert!(folder.read("d.qasm.layout.json").contains("-0.75"));
}

#[cfg(unix)]
mod cut_short {
    use super::*;
    use std::process::Command;

    fn started(
        folder: &Folder,
        arguments: &str,
        has_begun: impl Fn(u32) -> bool,
    ) -> std::process::Child {
        let mut child = folder
            .command(arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        while !has_begun(child.id()) {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        child
    }

    fn signal(mut child: std::process::Child, name: &str) -> Option<i32> {
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap();
        child.wait().unwrap().code()
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn neither_an_interrupt_nor_a_kill_leaves_a_draft() {
        let folder = Folder::new().with("big.qasm", "old");
        let has_written = |process: u32| {
            let open_files = std::fs::read_dir(format!("/proc/{process}/fd"))
                .into_iter()
                .flatten()
                .flatten();
            let mut drafts = open_files.filter(|file| {
                file.path()
                    .read_link()
                    .is_ok_and(|to| to.starts_with(folder.path("")))
            });
            drafts.any(|file| file.path().metadata().is_ok_and(|draft| draft.len() > 0))
        };
        for (name, code) in [("INT", Some(130)), ("KILL", None)] {
            let child = started(
                &folder,
                "compile --buses 198 --method ladder --tau 1e-6 -o big.qasm",
                has_written,
            );
            assert_eq!(signal(child, name), code);
            assert_eq!(
                (folder.files(), folder.read("big.qasm")),
                (vec!["big.qasm".into()], "old".into())
            );
        }
    }

    #[test]
    fn a_folder_holds_one_run_even_if_that_is_interrupted() {
        let folder = Folder::new();
        folder.text("solve two-bus --resolution 4 --tolerance 1e-4 --out s");
        let is_replaced = |_| {
            !folder.path("s/report.json").exists()
                && !folder.path("s/round-3.json").exists()
                && folder.path("s/round-1.json").exists()
        };
        assert!(folder.path("s/round-3.json").exists());
        let child = started(&folder, "solve two-bus --steps 8000 --out s", is_replaced);
        folder.refuses("estimate two-bus --out s", 1, "another run is writing");
        assert_eq!(signal(child, "INT"), Some(130));
        assert!(is_replaced(0));
        folder.text("estimate two-bus --round s/round-1.json --bound --samples 1");
    }

    /// A limit on the size of a file fails a write just as a full disk does.
    #[test]
    fn a_failed_write_leaves_no_file() {
        let folder = Folder::new();
        let script = "trap '' XFSZ; ulimit -f 20; exec \"$0\" compile two-bus -o big.qasm";
        let output = Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_alqhd")])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("cannot write")
        );
        assert!(folder.files().is_empty());
    }
}
