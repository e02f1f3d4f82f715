//! A seeded mutation fuzzer for every parser. A mutant that ends in a new way joins the corpus. None
//! may panic or stall, and every error must name its file.
//!
//! `FUZZ_SECONDS=600 cargo test --lib fuzz` runs each for that long instead of a fixed count.

use crate::circuit::device::{Device, Purpose};
use crate::circuit::gates::Tally;
use crate::circuit::physical::{Design, LogicalCounts, Program, cost_model};
use crate::circuit::qasm::{QasmFile, evaluate};
use crate::circuit::results::{BitMap, Expected, Results};
use crate::model::encoding::Encoding;
use crate::model::input::{Content, Input};
use crate::model::power::Selection;
use crate::model::power::{BusOrder, NetworkScope};
use crate::model::problem::{Penalty, Round};
use crate::qhd::compile::{CircuitOptions, Method, QhdCircuit};
use crate::qhd::decode::Decoder;
use crate::qhd::evolution::{Evolution, Order};
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::random::{Random, seeded};
use crate::support::text::Text;
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::collections::HashSet;
use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

const QUICK_RUNS: usize = 1500;
const AWKWARD: &str = "0 -1 1e308 1e-320 1e999 4294967296 18446744073709551616 99999 Inf NaN inf nan é \u{feff} \0 \r \n \t ( ) [ ] { } ' \" , ; : . = - ^ / * % # \\";

fn mutate(bytes: &mut Vec<u8>, words: &[&str], corpus: &[Vec<u8>], random: &mut Random) {
    let span = |bytes: &[u8], longest: usize, random: &mut Random| {
        let start = random.random_range(0..=bytes.len());
        start..bytes.len().min(start + random.random_range(0..=longest))
    };
    let word = words.choose(random).unwrap().as_bytes();
    let other = corpus.choose(random).unwrap();
    let mut place = span(bytes, 3, random);
    let piece = &other[span(other, 80, random)];
    let inserted = match random.random_range(0..16) {
        0 => vec![random.random()],
        1 => word.repeat(random.random_range(1..400)),
        2..=4 => piece.to_vec(),
        5 => {
            place = span(bytes, 200, random);
            Vec::new()
        }
        6..=8 => {
            // A whole line of another input, as a line.
            let lines: Vec<_> = other.split_inclusive(|&byte| byte == b'\n').collect();
            let start = bytes[..place.start]
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(0, |end| end + 1);
            place = start..start;
            lines
                .choose(random)
                .map_or(Vec::new(), |line| line.to_vec())
        }
        9..=12 => {
            // In place of a whole name or number.
            let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"._".contains(byte);
            let (before, after) = bytes.split_at(place.start);
            place = before.len() - before.iter().rev().take_while(is_part).count()
                ..before.len() + after.iter().take_while(is_part).count();
            word.to_vec()
        }
        _ => word.to_vec(),
    };
    // A binary file states its parts' lengths, so only bytes that are overwritten get past the first check.
    if bytes.starts_with(b"MATLAB") {
        place.end = bytes.len().min(place.start + inserted.len());
    }
    bytes.splice(place, inserted);
}

/// Takes each mutant as it starts. If one runs for `STALL`, it is printed and the tests end, since a parser
/// that is stuck would never return to be timed.
fn watchdog(name: &str) -> Sender<String> {
    const STALL: Duration = Duration::from_secs(30);
    let (sender, mutants) = channel();
    let name = name.to_owned();
    std::thread::spawn(move || {
        let mut running = String::new();
        loop {
            match mutants.recv_timeout(STALL) {
                Ok(next) => running = next,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => break,
            }
        }
        // The test harness would keep what `eprintln!` prints.
        let _ = writeln!(std::io::stderr(), "{name} stalled on:\n{running}");
        std::process::exit(1);
    });
    sender
}

fn fuzz(
    name: &str,
    seeds: &[impl AsRef<[u8]>],
    words: &str,
    target: impl Fn(Vec<u8>) -> Result<()>,
) {
    let seconds: Option<f64> = std::env::var("FUZZ_SECONDS")
        .ok()
        .map(|text| text.parse().unwrap());
    let mut corpus: Vec<Vec<u8>> = seeds.iter().map(|seed| seed.as_ref().into()).collect();
    corpus.iter().for_each(|seed| target(seed.clone()).unwrap());
    let words: Vec<_> = words
        .split(' ')
        .chain(AWKWARD.split(' '))
        .chain([" "])
        .collect();
    let mut random = seeded(7);
    let mut endings = HashSet::new();
    let started = watchdog(name);
    let start = Instant::now();
    let mut runs = 0;
    while seconds.map_or(runs < QUICK_RUNS, |seconds| {
        start.elapsed().as_secs_f64() < seconds
    }) {
        let parents = if random.random_bool(0.6) {
            &corpus[..corpus.len().min(64)]
        } else {
            &corpus[..]
        };
        let mut bytes = parents.choose(&mut random).unwrap().clone();
        (0..random.random_range(1..4))
            .for_each(|_| mutate(&mut bytes, &words, &corpus, &mut random));
        let shown = || String::from_utf8_lossy(&bytes).into_owned();
        started.send(shown()).unwrap();
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| target(bytes.clone())));
        let message = outcome
            .unwrap_or_else(|_| panic!("{name} panicked on:\n{}", shown()))
            .err()
            .map(|error| error.to_string());
        assert!(
            message
                .as_ref()
                .is_none_or(|text| text.contains(name) && text.len() < 2000),
            "{message:?} for:\n{}",
            shown()
        );
        // The message without what it quotes, or else the input's size.
        let kind = |text: String| {
            text.split('`')
                .step_by(2)
                .flat_map(str::chars)
                .filter(char::is_ascii_alphabetic)
                .take(40)
                .collect()
        };
        if bytes.len() < 8000 && endings.insert(message.map_or((bytes.len() / 4).to_string(), kind))
        {
            corpus.push(bytes);
        }
        runs += 1;
    }
    println!("{name}: {runs} runs, {} kinds of ending", endings.len());
    assert!(endings.len() > 10);
}

/// Reads a case or a problem, and compiles a step of it. Only the reading must name the file.
fn read_and_compile(name: &str, bytes: Vec<u8>) -> Result<()> {
    let method = [
        Method::Ladder,
        Method::Parity,
        Method::Lookup,
        Method::PureArithmetic,
    ][bytes.len() % 4];
    let input = Input::from_bytes(name, bytes, &mut Vec::new())?;
    let selection = Selection {
        buses: &[],
        defaults: crate::model::power::DefaultSizes::Listed(&[3]),
        is_named: false,
        uses_boxes: true,
        seed_bus: None,
        bus_order: None,
        scope: NetworkScope {
            line_limits: true,
            angle_limits: true,
            ..NetworkScope::PUBLISHED
        },
    };
    for model in input.models(
        &selection,
        &Penalty::plain(10.0),
        crate::model::input::Grids::plain(Encoding::OneHot, &[2]),
        &mut Vec::new(),
    )? {
        let step = Evolution::Step {
            tau: 1.0,
            order: Order::First,
        };
        let options = CircuitOptions {
            accuracy: 1e-3,
            ..CircuitOptions::new(method, model.registers.clone(), step)
        };
        let _ = QhdCircuit::new(&model.problem, options)
            .and_then(|program| program.emit(None, &mut Tally::default(), &Progress::hidden()));
    }
    Ok(())
}

#[test]
fn cases() {
    let seeds = [
        include_str!("../tests/data/statements.m"),
        include_str!("../tests/data/features.m"),
        include_str!("../data/two_bus.m"),
    ];
    let words = "end if else elseif return function net mpc net.bus net.gen mpc.gencost (:,:) (:) (end) (1) [] ... .* .^ && ~ 1:3 \
        zeros(0,3) ones(2,2) find size(k,1) max min sum any true k PD idx_bus %{ %} 'a' =[]";
    fuzz("fuzz.m", &seeds, words, |bytes| {
        read_and_compile("fuzz.m", bytes)
    });
}

#[test]
fn grids_of_other_tools() {
    let raw = [
        include_str!("../tests/data/formats/windings-33.raw"),
        include_str!("../tests/data/formats/windings-35.raw"),
    ];
    fuzz(
        "fuzz.raw",
        &raw,
        "Q 0\n 1 2 3 4 33 34 35 @! ,, 'a'",
        |bytes| read_and_compile("fuzz.raw", bytes),
    );
    let json = [
        include_str!("../tests/data/formats/pandapower.json"),
        include_str!("../tests/data/formats/powermodels.json"),
    ];
    let words =
        "null true false 1 2 Infinity [] {} \"hv\" \"lv\" \"t3\" \"b\" \"Ideal\" \"load\" _object";
    fuzz("fuzz.json", &json, words, |bytes| {
        read_and_compile("fuzz.json", bytes)
    });
    let binary: [&[u8]; 2] = [
        include_bytes!("../tests/data/formats/plain.mat"),
        include_bytes!("../tests/data/formats/compressed.mat"),
    ];
    fuzz(
        "fuzz.mat",
        &binary,
        "\x01 \x02 \x04 \x0e \x0f \x10 \x7f\x7f\x7f \0\0\0",
        |bytes| read_and_compile("fuzz.mat", bytes),
    );
}

#[test]
fn programs_of_other_solvers() {
    for (name, seed, words) in [
        (
            "fuzz.lp",
            include_str!("../tests/data/formats/program.lp"),
            "<= >= + x y ^2 /2 -> free st bounds bin gen sos end max",
        ),
        (
            "fuzz.mps",
            include_str!("../tests/data/formats/program.mps"),
            "N L G E UP LO FX FR MI BV SC RHS RANGES QMATRIX QSECTION 'MARKER' x cost",
        ),
        (
            "fuzz.qplib",
            include_str!("../tests/data/formats/program.qplib"),
            "1 2 3 4 QBN LIL CCB maximize x1",
        ),
    ] {
        fuzz(name, &[seed], words, |bytes| read_and_compile(name, bytes));
    }
}

#[test]
fn problem_files() {
    let wide = "minimize = '(a + b*c - 1)^2*(d + 1) + sqrt(abs(a - d))/c'\nsubject_to = ['0 <= a*b <= 1', \"a + b + c == 2\"]\n\
        [variables]\na = [0, 1]\nb = ['-pi', 'pi']\nc = [1, 2]\nd = [3, 3]\n";
    let indexed = "maximize = 'sum(g[i]*w[i] - Max(r[i][j], w[j])×k for i in 0..n for j in 0..n if i != j) + prod(b)'\n\
        subject_to = ['sum(w) = 1', '0 ≤ w[i] − b[i,0] ≤ π for i in 0..len(g)']\n[constants]\nn = 2\ng = [0.1, '1/n']\nr = [[1, 2], [0, 3]]\n\
        [variables]\nw = {size = 'n', bounds = [0, 'g']}\nb = {size = [2, 1], type = 'binary'}\nk = {bounds = [-1, 0], type = 'integer'}\n";
    let seeds = [
        wide,
        indexed,
        indexed,
        include_str!("../data/ackley.toml"),
        include_str!("../data/rastrigin.toml"),
    ];
    let words = "sin( log( exp( ** ^2 ^3 <= >= == x0 a (a+b+c) pi e \"\"\" \\n \\u00e9 [variables] [solve] minimize subject_to 0x10 1_0 \
        for in if .. 0..9 [i] [0,0] sum( min( atan2( len( != 1e−3 size bounds type binary [constants] maximize {file='a.csv'}";
    fuzz("fuzz.toml", &seeds, words, |bytes| {
        read_and_compile("fuzz.toml", bytes)
    });
}

#[test]
fn circuits() {
    let two = "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg a[2];\nqreg b[2];\ncreg c[2];\ngate g(t, u) x, y { rz(t/2 + sin(u)^2) x; barrier x, y; cx x, y; }\n\
        g(pi, -1e-3) a, b;\nccx a[0], a[1], b[0];\nbarrier a, b[1];\nmeasure a -> c;\nif (c == 2) u3(1, 2, 3) b[1];\nreset b;\n";
    let three = "OPENQASM 3.0;\ninclude \"stdgates.inc\";\nqubit[3] q;\nqubit r;\nbit[2] c;\nbit d;\ngate g(θ) a { U(θ, 0, π/2) a; gphase(-θ); }\n\
        /* note */ g(2**3) q;\nc[0] = measure q[1];\nd = measure r;\nif (c == 1) { x r; h q[0]; } else { reset q[2]; }\nif (!c[1]) { cp(0.5) r, q[0]; }\n";
    let modern = "qubit[4] q;\nbit[3] c;\nconst int n = 2;\nlet odd = q[1:2:3] ++ q[{0}];\n#pragma braket verbatim\nbox { cnot q[0], q[-1]; }\n\
        gate g(t) a, b { for k in {1, 2} { inv @ ctrl @ rx(t*k) a, b; } }\nfor int k in [0:n:n] { negctrl(2) @ pow(0.5) @ v q[k], q[1], odd[1:1]; delay[4ns] q; }\n\
        pow(-2) @ g(float(n)) q[0], q[1];\nc = measure odd;\nif (int[3](c) < -1 || c[0] && c[1:2] != \"01\") { if (!c[2]) x q[0]; } else z q[1];\n";
    let classical = "include \"stdgates.inc\";\nqubit[3] q;\nbit[3] c = \"010\";\nuint[4] n = 1;\narray[int[8], 2, 2] a = {{1, 2}, {3, 4}};\nangle[3] t = pi/2;\n\
        def f(qubit p, int[4] k) -> bit { if (k > 1) return 0; h p; return measure p; }\nc[0] = f(q[0], a[0, 1] - 1);\nn += uint[4](c) << 1;\n\
        switch (n % 3) { case 0, 1 { rz(t * n) q[n & 1]; } default { c ^= ~c; } }\nwhile (c[1] && n < 9) { n *= 2; c[1] = measure q[1]; if (c[0]) break; }\n";
    let words = "def return switch case default break continue end array uint[4] angle bool float += <<= % ^ ~ & sizeof( popcount( rotl( mutable #dim= true n f( \
        for in while let const int input pow( inv negctrl( && || ++ <= 0x { 1e9 gate opaque qreg creg qubit bit measure reset barrier if else include -> == != @ ctrl q q[0] a c g pi cx U $0 // /* */ [0:1]";
    fuzz(
        "fuzz.qasm",
        &[
            two,
            three,
            modern,
            classical,
            classical,
            include_str!("../qasm/examples/kinetic.qasm"),
        ],
        words,
        |bytes| {
            let file = QasmFile::in_memory("fuzz.qasm", &bytes).lending_qubits(true);
            let mut ops = Tally::default();
            let (shape, census) = file.census()?;
            if census.expanded.gates() < 10_000 && shape.qubits + shape.bits() < 1000 {
                file.read(&mut ops)?;
                assert_eq!(ops, census.expanded);
                let lowering = crate::circuit::target::Lowering::sharing(
                    crate::circuit::target::Target::CxRz,
                    1.0,
                    ops,
                )?;
                let mut written = Vec::new();
                if crate::circuit::target::Language::Qasm3
                    .write(&file, &shape, lowering, &mut written)
                    .is_ok()
                {
                    let again = QasmFile::in_memory("again", &written)
                        .census()
                        .unwrap()
                        .1
                        .expanded;
                    // A gate whose condition can never hold is not written.
                    match census.conditional.is_empty() {
                        true => assert_eq!((again.t, again.rotations), (ops.t, ops.rotations)),
                        false => assert!(again.t <= ops.t && again.rotations <= ops.rotations),
                    }
                }
            }
            Ok(())
        },
    );
}

/// Bus lists, angle lists, layouts, saved rounds and hardware profiles. Each text goes to every reader.
#[test]
fn lists_and_small_files() {
    let stored = [
        include_str!("../tests/data/stored/layout.json"),
        include_str!("../tests/data/stored/round.json"),
        include_str!("../tests/data/stored/hardware.toml"),
    ];
    let seeds = [
        &stored[..],
        &["qubits = 5\nedges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]\ndead_qubits = [2]\ndead_edges = [[0, 1]]\ntarget = 'cz'\n\
           two_qubit_errors = [0.01, 0, 0.02, 0.5, 0.01]\nmeasurement_errors = [0, 0, 0.1, 0, 0]\nleast_shots = 100\nprice_per_job = 2\n"],
        &["1\n# note\n 2\n", "pi/128\n-0.5e-3 % note\n2*cos(1)^2\n"],
    ]
    .concat();
    let Content::Case(case) = Input::read("two-bus".as_ref(), &mut Vec::new())
        .unwrap()
        .content
    else {
        panic!()
    };
    let sources: Vec<_> = (0..6)
        .map(|index| Some(crate::circuit::gates::Qubit(index)))
        .collect();
    fuzz(
        "fuzz.txt",
        &seeds,
        "null true [] {} \"binary\" 2 0.009 0.049 1e-30 pi sqrt( ln(",
        |bytes| {
            let text = Text::decode("fuzz.txt", bytes)?;
            let keys = ["010010".to_owned(), "111111".to_owned()];
            let outcomes = [
                BusOrder::from_list(&case, &text).map(drop),
                text.items().try_for_each(|(line, item)| {
                    evaluate(item).map(drop).map_err(|cause| {
                        crate::support::error::Error::at_line(&text.name, line, cause)
                    })
                }),
                Decoder::new(&text, 6, &sources)
                    .map(|decoder| drop(decoder.decode(keys.iter().map(|key| (key, 1.0)), true))),
                Round::read(&text)
                    .and_then(|round| Penalty::of_round(&text.name, round))
                    .map(drop),
                Device::read(&text, Purpose::Compiling).map(drop),
                Device::read(&text, Purpose::Correction)
                    .and_then(|device| {
                        let gates = Tally {
                            t: 1 << 40,
                            ..Tally::default()
                        };
                        let program = Program::new(LogicalCounts::new(30, gates, 0, 30), 0.0, 0);
                        cost_model(Design::default(), &device)?.estimate(program)
                    })
                    .map(drop),
            ];
            let chosen = outcomes
                .iter()
                .position(Result::is_ok)
                .unwrap_or(text.content.len() % outcomes.len());
            outcomes[chosen].clone()
        },
    );
}

#[test]
fn results_and_jobs() {
    let seeds = [
        r#"{"schema": 1, "shots": 4, "counts": {"0 00011": 3, "0 01000": 1}}"#,
        r#"{"results": [{"data": {"counts": {"0x3": 3, "0x8": 1}}}]}"#,
        r#"{"3": 0.75, "10": 0.25}"#,
        r#"["3", "8", 1]"#,
        r#"{"probabilities": {"registers": {"output_all": {"11000": 0.75, "00010": 0.25}}}}"#,
        r#"{"shots": [{"registers": {"output_all": [1, 1, 0, 0, 0]}}]}"#,
        r#"{"input": {"qubits": 6}, "metadata": {"bits": "0-2,x,", "bits2": "5"}}"#,
    ];
    fuzz(
        "fuzz.json",
        &seeds,
        r#"null true [] {} "" "0x" "é" "10101" 1 0.5 "data": "histogram": x"#,
        |bytes| {
            let text = Text::decode("fuzz.json", bytes)?;
            if let Ok(map) = BitMap::read(&text) {
                map.apply(&[("1".repeat(map.qubits), 1.0)].into());
                return Ok(());
            }
            let results = Results::read(
                &text,
                Expected {
                    widths: &[5, 6],
                    is_ionq_job: false,
                    bit_order: None,
                },
            )?;
            let counts = results
                .counts(4)
                .unwrap_or_else(|| results.sampled(4, &mut seeded(1)));
            assert!(
                counts.keys().all(|key| (5..=6).contains(&key.len())
                    && key.bytes().all(|bit| b"01".contains(&bit)))
            );
            assert_eq!(counts.values().sum::<u64>(), results.shots.unwrap_or(4));
            Ok(())
        },
    );
}
