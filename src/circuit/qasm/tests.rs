use super::*;
use crate::circuit::gates::testing::{apply, distance, random_circuit, random_state};
use crate::circuit::gates::{Bit, BitRegister, Condition, Gate, Op, Qubit, Shape, Sink, Tally};
use crate::support::error::Result;
use crate::support::random::{property_cases, seeded};
use proptest::prelude::*;

const TWO: &str = "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[3];\ncreg c[3];\n";
const THREE: &str = "OPENQASM 3.0;\ninclude \"stdgates.inc\";\nqubit[3] q;\nbit[3] c;\n";

fn read(text: &str) -> Result<(Shape, Vec<Op>)> {
    let mut ops = Vec::new();
    Ok((QasmFile::of_text(text).read(&mut ops)?, ops))
}

fn write(version: Version, shape: &Shape, ops: &[Op]) -> Result<String> {
    let mut text = Vec::new();
    let mut writer = Writer::new(version, shape, Preamble::defining(""), &mut text);
    writer.push_all(ops.iter().copied());
    writer.finish()?;
    Ok(String::from_utf8(text).unwrap())
}

#[test]
fn bad_programs_name_their_line_and_cause() {
    let nested = format!("rz({}1{}) q[0];", "(".repeat(5000), ")".repeat(5000));
    let chain = |calls: &str, length| {
        let link = |k| {
            format!(
                "gate g{} a {{ {} }}",
                k + 1,
                calls.replace('#', &format!("g{k}"))
            )
        };
        "gate g0 a { }".to_owned() + &(0..length).map(link).collect::<String>()
    };
    let deep = chain("# a;", 200);
    let doubling = chain("# a; # a;", 60);
    let long = "x".repeat(100_000);
    for (header, statement, cause) in [
        (TWO, "h q[0]\nh q[1];", "expected `;`"),
        (TWO, "hh q[0];", "unknown gate `hh`"),
        (TWO, "cx q[0];", "wrong number of arguments"),
        (TWO, "rz q[0];", "wrong number of arguments"),
        (TWO, "h q[3];", "index 3 is out of range"),
        (TWO, "h r[0];", "`r` is not a declared quantum register"),
        (TWO, "cx q[1], q[1];", "repeated"),
        (TWO, "cx q[1], q;", "repeated"),
        (TWO, "qreg r[2]; cx q, r;", "different sizes"),
        (TWO, "rz(1/0) q[0];", "not finite"),
        (TWO, "rz(1e999) q[0];", "not finite"),
        (
            TWO,
            "gate g(t) a { rz(ln(t)) a; } g(-1) q[0];",
            "not finite",
        ),
        (TWO, "rz(theta) q[0];", "`theta` is not a known"),
        (
            TWO,
            "include \"absent.inc\";",
            "cannot include \"absent.inc\"",
        ),
        (TWO, "gate g a { g a; }", "recursive"),
        (TWO, "gate g a { } gate g a { }", "already defined"),
        (TWO, "opaque g a; g q[0];", "opaque"),
        (TWO, "qreg r[99999999999];", "over the limit"),
        (TWO, "creg q[1];", "already declared"),
        (
            TWO,
            "measure q -> c[0];",
            "cannot measure 3 qubits into 1 bits",
        ),
        (TWO, "rz(0.5", "cut off"),
        (TWO, &nested, "over the limit"),
        (TWO, &deep, "nest past the limit"),
        (TWO, &doubling, "expands past the limit"),
        (TWO, &long, "over the limit"),
        (THREE, "extern f(int) -> int;", "`extern` is not supported"),
        (THREE, "def f() { f(); } f();", "limit"),
        (
            THREE,
            "def f(qubit a) { } f(q[0], q[1]);",
            "wrong number of arguments",
        ),
        (THREE, "break;", "loop"),
        (THREE, "array[int, 99999999] a;", "limit"),
        (THREE, "for int i in [0:3] { h q[i]; }", "out of range"),
        (
            THREE,
            "for int i in [0:9999] for int j in [0:9999] { }",
            "past the limit",
        ),
        (
            THREE,
            "for int i in [0:9999999] c4x q[0], q[0], q[0], q[0], q[0];",
            "past the limit",
        ),
        (THREE, "pow(99999999) @ swap q[0], q[1];", "past the limit"),
        (THREE, "ctrl(65) @ x q[0], q[1];", "limit of 64 controls"),
        (THREE, "pow(0.5) @ rxx(1) q[0], q[1];", "fractional `pow`"),
        (THREE, "input float theta;", "--param theta="),
        (THREE, "while (true) { }", "limit"),
        (
            THREE,
            "#pragma braket noise bit_flip(0.1) q[0]",
            "not supported",
        ),
        (THREE, "const int k = 1; k = 2;", "`k`"),
        (THREE, "rz(1/2) q[0];", "division of integers"),
        (
            THREE,
            "c = measure q; for int i in [0:int(c)] { }",
            "measurement",
        ),
        (THREE, "/* open", "never closes"),
    ] {
        let message = read(&format!("{header}{statement}"))
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with("test.qasm: line 5: ") && message.contains(cause),
            "{cause}: {message}"
        );
    }
}

#[test]
fn expressions_follow_the_usual_precedence() {
    for (text, value) in [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("1-2-3", -4.0),
        ("8/4/2*3", 3.0),
        ("sqrt(4)+.5e1", 7.0),
    ] {
        assert_eq!(evaluate(text), Ok(value), "{text}");
    }
    assert!(evaluate("0,5").unwrap_err().contains("comma"));
}

#[test]
fn registers_broadcast_and_definitions_expand() {
    let text = "OPENQASM 2.0;\rinclude \"qelib1.inc\";\r\nqreg a[1]; qreg p[2]; // note\n\
        gate swap(t) x, y { rz(t/2) y; CX x, y; }\nswap(3) a[0], p;";
    let [a, b, c] = [0, 1, 2].map(Qubit);
    assert_eq!(
        read(text).unwrap().1,
        [Op::Rz(b, 1.5), Op::Cx(a, b), Op::Rz(c, 1.5), Op::Cx(a, c)]
    );
}

fn ops_of(body: &str) -> Vec<Op> {
    read(&format!("{THREE}{body}")).unwrap().1
}

#[test]
fn loops_constants_and_slices_give_what_is_written_out() {
    for (short, long) in [
        (
            "for int k in [2:-2:0] { rz(k*pi/4) q[k]; }",
            "rz(pi/2) q[2]; rz(0) q[0];",
        ),
        (
            "for k in {2, 0} for float x in {0.5} rz(x) q[k];",
            "rz(0.5) q[2]; rz(0.5) q[0];",
        ),
        (
            "const int n = 7/2; for uint k in [0:n-1] if (k % 2 == 0) h q[k]; else x q[k];",
            "h q[0]; x q[1]; h q[2];",
        ),
        (
            "let ends = q[-1] ++ q[0:0]; cx q[1], ends;",
            "cx q[1], q[2]; cx q[1], q[0];",
        ),
        (
            "h q[2:-1:1]; x q[{0, 2}]; z q[:1][-1];",
            "h q[2]; h q[1]; x q[0]; x q[2]; z q[1];",
        ),
        (
            "gate g a { for int k in [1:2] { rz(k) a; } } box [1us] { g q[0x1]; delay[2*dt] q; }",
            "rz(1) q[1]; rz(2) q[1];",
        ),
        (
            "gate g a, b { h a; cx a, b; } inv @ pow(2) @ g q[0], q[1];",
            "cx q[0], q[1]; h q[0]; cx q[0], q[1]; h q[0];",
        ),
        (
            "negctrl @ ctrl @ x q[0], q[1], q[2];",
            "x q[0]; ccx q[0], q[1], q[2]; x q[0];",
        ),
    ] {
        let gates = |body| {
            ops_of(body)
                .into_iter()
                .filter(|op| !matches!(op, Op::GlobalPhase(_)))
                .collect::<Vec<_>>()
        };
        assert_eq!(gates(short), gates(long), "{short}");
    }
}

/// Against each gate's own action, on the part of a random state in which its controls are 1.
#[test]
fn a_controlled_gate_acts_with_its_global_phase_and_only_where_it_should() {
    const QUBITS: usize = 9;
    let header = "OPENQASM 3.0; include \"stdgates.inc\"; qubit[9] q; gate g a, b { h a; cx a, b; gphase(0.3); ry(1) b; }";
    let ops = |body: String| read(&format!("{header}{body}")).unwrap().1;
    let start = random_state(QUBITS, &mut seeded(1));
    for (gate, meant, own) in [
        ("h", "h q[0];", 1),
        ("y", "y q[0];", 1),
        ("rz(7)", "rz(7) q[0];", 1),
        ("pow(0.5) @ x", "sx q[0];", 1),
        ("pow(1/2) @ z", "s q[0];", 1),
        ("pow(-0.5) @ s", "tdg q[0];", 1),
        ("U(1, 2, 3)", "gphase(0.5); u(1, 2, 3) q[0];", 1),
        ("u3(1, 2, 3)", "gphase(-2.5); u(1, 2, 3) q[0];", 1),
        ("pow(3) @ g", "g q[0], q[1]; g q[0], q[1]; g q[0], q[1];", 2),
        (
            "pow(0.5) @ swap",
            "cx q[1], q[0]; csx q[0], q[1]; cx q[1], q[0];",
            2,
        ),
    ] {
        let acted = apply(&ops(meant.into()), &start);
        for controls in [1, 2, 3, 7] {
            let qubits: Vec<_> = (2..2 + controls)
                .chain(0..own)
                .map(|k| format!("q[{k}]"))
                .collect();
            let found = apply(
                &ops(format!("ctrl({controls}) @ {gate} {};", qubits.join(","))),
                &start,
            );
            let is_on = |index: usize| (index >> 2).trailing_ones() >= controls;
            let expected: Vec<_> = (0..start.len())
                .map(|k| if is_on(k) { acted[k] } else { start[k] })
                .collect();
            assert!(distance(&found, &expected) < 1e-12, "{controls} {gate}");
        }
    }
}

/// Against the same gate on its own qubits alone, which the test above checks.
#[test]
fn many_controls_borrow_idle_qubits_and_give_them_back() {
    for (controls, idle) in [
        (3, 0),
        (3, 1),
        (4, 1),
        (5, 1),
        (5, 2),
        (6, 2),
        (7, 1),
        (7, 3),
        (8, 2),
    ] {
        let operands: Vec<_> = (0..=controls).map(|k| format!("q[{k}]")).collect();
        let qubits = controls + 1 + idle;
        for (gate, is_clean) in ["x", "h", "p(0.7)", "ry(1)", "rx(pi)"]
            .into_iter()
            .flat_map(|gate| [(gate, false), (gate, true)])
        {
            let text = format!(
                "include \"stdgates.inc\"; qubit[{qubits}] q; ctrl({controls}) @ {gate} {};",
                operands.join(",")
            );
            let mut lent = Vec::new();
            QasmFile::of_text(&text)
                .lending_qubits(is_clean)
                .read(&mut lent)
                .unwrap();
            let mut start =
                random_state(if is_clean { controls + 1 } else { qubits }, &mut seeded(1));
            start.resize(1 << qubits, 0.0.into());
            assert!(
                distance(
                    &apply(&lent, &start),
                    &apply(&read(&text).unwrap().1, &start)
                ) < 1e-12,
                "{text}"
            );
            let tally = Tally::of(lent);
            let most = if is_clean {
                8 * controls - 9
            } else if 2 * idle + 2 >= controls {
                8 * controls - 8
            } else {
                16 * controls - 40
            };
            assert!(
                gate != "x" || idle == 0 || (tally.rotations == 0 && tally.t <= most as u128),
                "{text}"
            );
        }
    }
}

#[test]
fn a_qubit_is_clean_only_where_that_is_certain_and_is_never_borrowed_after_its_measurement() {
    let gate = "ctrl(3) @ x r[0], r[1], r[2], r[3];";
    let (clean, dirty, none) = (Some(15), Some(16), None);
    for (body, starts_in_zero, t) in [
        ("#", true, clean),
        ("#", false, dirty),
        ("h r[4]; #", true, dirty),
        ("h r[4]; reset r[4]; #", false, clean),
        ("c = measure r[0]; if (c) reset r[4]; #", false, dirty),
        (
            "c = measure r[0]; while (c) { # x r[4]; c = measure r[0]; }",
            true,
            dirty,
        ),
        ("c = measure r[4]; #", true, none),
    ] {
        let text = format!(
            "include \"stdgates.inc\"; qubit[5] r; bit c; {}",
            body.replace('#', gate)
        );
        let mut tally = Tally::default();
        QasmFile::of_text(&text)
            .lending_qubits(starts_in_zero)
            .read(&mut tally)
            .unwrap();
        assert_eq!((tally.rotations == 0).then_some(tally.t), t, "{body}");
    }
}

#[test]
fn an_else_tests_the_opposite() {
    let (_, ops) = read(&format!("{THREE}if (!c[1]) x q[0]; else {{ z q[2]; }}")).unwrap();
    let set = Condition::is_set(Bit(1));
    let x = Op::Gate(Gate::X, Qubit(0));
    let z = Op::Gate(Gate::Z, Qubit(2));
    assert_eq!(
        ops,
        [
            Op::If(Condition { value: 0, ..set }),
            x,
            Op::EndIf,
            Op::If(set),
            z,
            Op::EndIf
        ]
    );
    assert!(
        write(Version::Two, &read(THREE).unwrap().0, &ops)
            .unwrap_err()
            .to_string()
            .contains("qasm3")
    );
}

#[test]
fn the_census_counts_statements_as_written() {
    let text = format!(
        "{TWO}h q; ccx q[0],q[1],q[2]; barrier q; cp(0.1) q[0],q[1]; measure q[0]->c[0]; if(c==1) t q;"
    );
    let (_, census) = QasmFile::of_text(&text).census().unwrap();
    let gates = ["h", "ccx", "barrier", "cp", "measure", "if_else"].map(|name| census.gates[name]);
    assert_eq!(
        (gates, census.by_width, census.depth()),
        ([3, 1, 1, 1, 1, 3], [6, 1, 1], 7)
    );
    assert_eq!((census.expanded.t, census.expanded.rotations), (10, 3));
}

#[test]
fn awkward_register_names_are_replaced() {
    let registers = ["q", "Big", "c_q", "rz", "fine"]
        .map(|name| BitRegister {
            name: name.into(),
            size: 1,
        })
        .to_vec();
    let (shape, _) = read(
        &write(
            Version::Two,
            &Shape {
                qubits: 1,
                registers,
            },
            &[],
        )
        .unwrap(),
    )
    .unwrap();
    assert_eq!(
        shape.registers.iter().map(|r| &*r.name).collect::<Vec<_>>(),
        ["c_q_", "c_Big", "c_q", "c_rz", "fine"]
    );
}

proptest! {
    #![proptest_config(property_cases(300))]

    #[test]
    fn what_is_written_reads_back_exactly(seed: u64, angle in any::<f64>().prop_filter("finite", |x| x.is_finite()), is_two: bool) {
        let (shape, _) = read(TWO).unwrap();
        let condition = Condition { first: Bit(0), width: 3, value: seed % 8, equal: is_two || seed % 3 == 0 };
        let mut ops = random_circuit(3, 20, &mut seeded(seed));
        let barrier = |index, last| Op::Barrier { qubit: Qubit(index), last };
        ops.extend([Op::Measure(Qubit(2), Bit(1)), Op::Checkpoint, barrier(1, false), barrier(0, true), Op::Reset(Qubit(0))]);
        ops.extend([Op::If(condition), Op::Rz(Qubit(1), angle), Op::EndIf]);
        let text = write(if is_two { Version::Two } else { Version::Three }, &shape, &ops).unwrap();
        prop_assert_eq!(read(&text).unwrap(), (shape, ops));
    }
}

proptest! {
    #![proptest_config(property_cases(2000))]

    #[test]
    fn a_damaged_program_is_read_or_refused_by_line(
        is_two: bool,
        place in 0..250usize,
        removed in 0..5usize,
        inserted in r#"([\[\]{}()";,.=!$\n é0-9eq*/^-]|if|gate |measure |->|barrier|else|pi){0,4}"#,
    ) {
        let body = "gate g(a,b) x,y { U(a,b/2,-pi) x; barrier x; cx x,y; }\ng(0.5,1e-3) q[0],q[2]; h q; reset q[1];\n\
            measure q -> c; if (c==2) crz(2*sin(0.1)) q[0],q[1]; barrier q[0],q; u2(0,pi) q[2]; gphase(1);";
        let text = [if is_two { TWO } else { THREE }, body].concat();
        let place = place.min(text.len());
        let damaged = [&text[..place], &inserted, &text[(place + removed).min(text.len())..]].concat();
        match read(&damaged) {
            Ok((shape, ops)) => {
                ops.iter().for_each(|op| op.for_each_qubit(|qubit| assert!(qubit.index() < shape.qubits)));
                prop_assert_eq!(QasmFile::of_text(&damaged).census().unwrap().0, shape);
            }
            Err(error) => prop_assert!(error.to_string().starts_with("test.qasm: line ")),
        }
    }
}
