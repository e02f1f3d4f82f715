//! Random classical programs on measured values, against the same calculation in Rust.

use crate::circuit::gates::{Clause, Condition, Gate, Op};
use crate::circuit::qasm::QasmFile;
use crate::support::random::{Random, property_cases, seeded};
use proptest::prelude::*;
use rand::RngExt;

/// Runs a circuit of NOTs and classical instructions, and returns the value of the first register, of eight bits.
fn run(text: &str) -> u8 {
    let mut ops = Vec::new();
    let shape = QasmFile::of_text(text)
        .read(&mut ops)
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    let (mut qubits, mut bits) = (vec![false; shape.qubits], vec![false; shape.bits()]);
    let holds = |test: Condition, bits: &[bool]| {
        let is_equal = (0..)
            .zip(test.bits())
            .all(|(place, bit)| bits[bit] == (test.value.unbounded_shr(place) & 1 == 1));
        is_equal == test.equal
    };
    let (mut stack, mut is_active, mut loops, mut place) =
        (Vec::<bool>::new(), true, Vec::new(), 0);
    while let Some(&op) = ops.get(place) {
        match op {
            Op::Clause(Clause::Test(test)) => stack.push(holds(test, &bits)),
            Op::Clause(Clause::Not) => *stack.last_mut().unwrap() ^= true,
            Op::Clause(operator) => {
                let [a, b] = [stack.pop().unwrap(), stack.pop().unwrap()];
                stack.push(match operator {
                    Clause::And => a & b,
                    Clause::Or => a | b,
                    _ => a ^ b,
                });
            }
            Op::Store(bit) => bits[bit.0 as usize] = stack.pop().unwrap(),
            Op::If(test) => is_active = stack.pop().unwrap_or(true) && holds(test, &bits),
            Op::EndIf => is_active = true,
            Op::While if stack.pop().unwrap() => loops.push(place),
            Op::While => {
                let mut depth = 1;
                while depth > 0 {
                    place += 1;
                    depth +=
                        i32::from(ops[place] == Op::While) - i32::from(ops[place] == Op::EndWhile);
                }
            }
            Op::EndWhile => {
                let start = loops.pop().unwrap();
                place = ops[..start]
                    .iter()
                    .rposition(|op| !matches!(op, Op::Clause(_)))
                    .unwrap();
            }
            Op::Gate(Gate::X, qubit) => qubits[qubit.index()] ^= is_active,
            Op::Measure(qubit, bit) if is_active => bits[bit.0 as usize] = qubits[qubit.index()],
            _ => {}
        }
        place += 1;
    }
    (0..8).map(|place| u8::from(bits[place]) << place).sum()
}

/// An expression of the type `uint[8]` in `a` and `b`, and its value.
fn expression(depth: u32, values: [u8; 2], random: &mut Random) -> (String, u8) {
    if depth == 0 {
        let constant = random.random();
        let leaves = [
            ("a".into(), values[0]),
            ("b".into(), values[1]),
            (format!("uint[8]({constant})"), constant),
        ];
        return leaves[random.random_range(0..3)].clone();
    }
    let [(left, x), (right, y)] =
        [(); 2].map(|()| expression(random.random_range(0..depth), values, random));
    let shift = random.random_range(0..8);
    let (text, value) = match random.random_range(0..16) {
        0 => (format!("{left} + {right}"), x.wrapping_add(y)),
        1 => (format!("{left} - {right}"), x.wrapping_sub(y)),
        2 => (format!("{left} * {right}"), x.wrapping_mul(y)),
        3 => (format!("{left} / ({right} | 1)"), x / (y | 1)),
        4 => (format!("{left} % ({right} | 1)"), x % (y | 1)),
        5 => (format!("{left} & {right}"), x & y),
        6 => (format!("{left} | ~{right}"), x | !y),
        7 => (format!("{left} ^ {right}"), x ^ y),
        8 => (format!("{left} << {shift}"), x << shift),
        9 => (format!("{left} >> ({right} & 7)"), x >> (y & 7)),
        10 => (format!("rotl({left}, {shift})"), x.rotate_left(shift)),
        11 => (format!("popcount({left})"), x.count_ones() as u8),
        12 => (format!("{left} < {right}"), u8::from(x < y)),
        13 => (
            format!("int[8]({left}) >= int[8]({right})"),
            u8::from(x as i8 >= y as i8),
        ),
        14 => (
            format!("{left} == {right} || {left} > 99"),
            u8::from(x == y || x > 99),
        ),
        _ => (format!("-{left}"), x.wrapping_neg()),
    };
    (format!("uint[8]({text})"), value)
}

/// A program that sets `a` and `b`, by measurement or as constants, runs the body, and leaves `a` in its first register.
fn program(values: [u8; 2], is_measured: bool, body: &str) -> String {
    let mut text = "include \"stdgates.inc\"; bit[8] result; bit[8] m;".to_owned();
    for (name, value) in ["a", "b"].into_iter().zip(values) {
        text += &match is_measured {
            true => format!(
                "qubit[8] q{name}; for int k in [0:7] if (({value} >> k) % 2 == 1) x q{name}[k]; m = measure q{name}; uint[8] {name} = uint[8](m);\n"
            ),
            false => format!("uint[8] {name} = {value};\n"),
        };
    }
    format!("{text}{body}\nresult = bit[8](a);")
}

proptest! {
    #![proptest_config(property_cases(200))]

    #[test]
    fn an_expression_has_its_value_whether_or_not_it_was_measured(seed: u64, values: [u8; 2], is_measured: bool) {
        let (text, value) = expression(3, values, &mut seeded(seed));
        prop_assert_eq!(run(&program(values, is_measured, &format!("a = {text};"))), value, "{}", text);
    }
}

proptest! {
    #![proptest_config(property_cases(40))]

    #[test]
    fn loops_jumps_switches_and_calls_follow_the_values(values: [u8; 2], is_measured: bool) {
        let [a, b] = values;
        let gcd = (1..=255).rev().find(|k| a % k == 0 && (b | 1) % k == 0).unwrap();
        let before_a_zero = (0..8).take_while(|k| a >> k & 1 == 1).filter(|k| b >> k & 1 == 0).count() as u8;
        for (body, expected) in [
            ("b |= 1; while (b != 0) { uint[8] r = a % b; a = b; b = r; }", gcd),
            ("uint[8] n = 0; for int k in [0:7] { if (!a[k]) break; if (b[k]) continue; n += 1; } a = n;", before_a_zero),
            ("switch (a % 4) { case 0, 2 { a = b; } case 1 { a += 7; } default { a = 3; } }", [b, a.wrapping_add(7), b, 3][usize::from(a % 4)]),
            ("def least(uint[8] u, uint[8] v) -> uint[8] { if (u < v) return u; return v; } a = least(a, b);", a.min(b)),
            ("array[uint[8], 4] w = {5, 6, 7, 8}; w[b % 4] = a; a = w[a % 4];", if a % 4 == b % 4 { a } else { 5 + a % 4 }),
            ("uint[8] n = 0; while (true) { n += 1; if (n > b % 8) break; if (a[0]) continue; a >>= 1; }", a >> a.trailing_zeros().min((b % 8).into())),
        ] {
            prop_assert_eq!(run(&program(values, is_measured, body)), expected, "{}", body);
        }
    }
}
