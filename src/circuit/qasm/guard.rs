//! How classical registers are named, and a condition is written around a statement.
//!
//! Tests that must all hold become nested `if`s, which more readers take than `&&`.

use super::Version;
use crate::circuit::gates::{Bit, Clause, Condition, Op, Shape, Sink};
use crate::support::error::{Error, Result};
use crate::support::remedy::Setting;
use rustc_hash::FxHashSet;
use std::collections::HashSet;

/// Names that a classical register cannot keep, in one version or the other.
const RESERVED: &str = "q gpi gpi2 ms zz barrier bit bool box break cal case complex const continue cos creg ctrl \
    def default defcal delay duration else end euler exp extern false float for gate gphase if im in include input \
    int inv let ln measure mutable negctrl opaque output pi pow pragma qreg qubit readonly reset return sin sqrt \
    stretch switch tan tau true uint void while angle array asin acos atan \
    arccos arcsin arctan ceiling defcalgrammar dim dt durationof floor frame imag log mod nop ns popcount port real \
    rotl rotr sizeof us waveform";

pub(super) struct DeclaredBits {
    pub(super) name: String,
    pub(super) first: u32,
    pub(super) size: u32,
}

pub(super) struct Registers(pub(super) Vec<DeclaredBits>);

/// What goes before and after a statement.
#[derive(Default)]
pub(super) struct Guard {
    pub(super) opening: String,
    pub(super) closing: String,
}

/// The decimal digits of a number whose words come least significant first.
fn decimal(mut words: Vec<u64>) -> String {
    let mut digits = Vec::new();
    while digits.is_empty() || words.iter().any(|&word| word != 0) {
        let mut remainder = 0;
        for word in words.iter_mut().rev() {
            remainder = remainder << 64 | u128::from(*word);
            *word = (remainder / 10) as u64;
            remainder %= 10;
        }
        digits.push(char::from(b'0' + remainder as u8));
    }
    digits.into_iter().rev().collect()
}

/// The tests, if nothing but `And` joins them.
fn conjunction(clauses: &[Clause]) -> Option<Vec<Condition>> {
    let joined = clauses.iter().filter(|&&clause| clause != Clause::And);
    joined
        .map(|&clause| {
            if let Clause::Test(test) = clause {
                Some(test)
            } else {
                None
            }
        })
        .collect()
}

impl Registers {
    /// The classical registers under their own names, except where a name would not be valid.
    pub(super) fn safely_named(shape: &Shape, definitions: &'static str) -> Self {
        let mut taken: HashSet<String> = shape
            .registers
            .iter()
            .map(|register| register.name.clone())
            .collect();
        let reserved: HashSet<&str> = RESERVED
            .split_whitespace()
            .chain(super::gates::standard_names())
            .chain(super::gates::names_in(definitions))
            .collect();
        let mut first = 0;
        let named = shape.registers.iter().map(|register| {
            let mut name = register.name.clone();
            if !name.starts_with(|c: char| c.is_ascii_lowercase())
                || !name.is_ascii()
                || reserved.contains(&*name)
            {
                name = format!("c_{}", name.replace(|c: char| !c.is_ascii(), "_"));
                while !taken.insert(name.clone()) {
                    name.push('_');
                }
            }
            first += register.size;
            DeclaredBits {
                name,
                first: first - register.size,
                size: register.size,
            }
        });
        Self(named.collect())
    }

    fn of(&self, bit: Bit) -> &DeclaredBits {
        &self.0[self.0.partition_point(|register| register.first <= bit.0) - 1]
    }

    pub(super) fn bit_name(&self, bit: Bit) -> String {
        let register = self.of(bit);
        format!("{}[{}]", register.name, bit.0 - register.first)
    }

    /// The register and the number, if the tests together ask that of a whole register.
    fn as_one_number(&self, tests: &[Condition]) -> Option<(&str, String)> {
        let register = self.of(tests.first().filter(|test| test.width > 0)?.first);
        let is_next = |(test, word): (&Condition, u32)| {
            test.first.0 == register.first + 64 * word && (test.equal || tests.len() == 1)
        };
        let (last, full) = tests.split_last()?;
        let is_whole = tests.iter().zip(0..).all(is_next)
            && full.iter().all(|test| test.width == 64)
            && last.bits().end == (register.first + register.size) as usize;
        is_whole.then(|| {
            (
                &*register.name,
                decimal(tests.iter().map(|test| test.value).collect()),
            )
        })
    }

    /// That the bits spell the value, as parts that must all hold.
    fn equalities(&self, test: Condition) -> Vec<String> {
        if let Some((name, number)) = self.as_one_number(&[test]) {
            return vec![format!("{name} == {number}")];
        }
        let digit = |place: u32| test.value.checked_shr(place).unwrap_or(0);
        let bit = |place: u32| {
            format!(
                "{}{}",
                if digit(place) & 1 == 0 { "!" } else { "" },
                self.bit_name(Bit(test.first.0 + place))
            )
        };
        (0..test.width)
            .map(bit)
            .chain((digit(test.width) != 0).then(|| "false".into()))
            .collect()
    }

    pub(super) fn expression(&self, clauses: &[Clause]) -> String {
        let mut stack = Vec::<String>::new();
        for &clause in clauses {
            let mut pop = || stack.pop().unwrap_or_default();
            let mut join = |operator: &str| {
                let right = pop();
                format!("({}) {operator} ({right})", pop())
            };
            let text = match clause {
                Clause::Test(test) if test.width == 0 => test.equal.to_string(),
                Clause::Test(test) if test.equal => self.equalities(test).join(" && "),
                Clause::Test(test) => format!("!({})", self.equalities(test).join(" && ")),
                Clause::And => join("&&"),
                Clause::Or => join("||"),
                Clause::Xor => join("!="),
                Clause::Not => format!("!({})", pop()),
            };
            stack.push(text);
        }
        stack.pop().unwrap_or_default()
    }

    fn nested(&self, tests: &[Condition]) -> Vec<String> {
        /// Readers limit how deep blocks nest.
        const MOST_LEVELS: usize = 32;
        let when = |condition: &str| format!("if ({condition}) {{ ");
        if let Some((name, number)) = self.as_one_number(tests).filter(|_| tests.len() > 1) {
            return vec![when(&format!("{name} == {number}"))];
        }
        let levels = |&test: &Condition| match &self.equalities(test)[..] {
            parts if test.equal => parts.iter().map(|part| when(part)).collect(),
            [] => vec![when("false")],
            parts => vec![when(&parts.join(" && ")) + "} else { "],
        };
        let all: Vec<String> = tests.iter().flat_map(levels).collect();
        if all.len() <= MOST_LEVELS {
            return all;
        }
        let parts: Vec<_> = tests
            .iter()
            .map(|&test| self.expression(&[Clause::Test(test)]))
            .collect();
        vec![when(&parts.join(" && "))]
    }

    pub(super) fn guard(&self, version: Version, clauses: &[Clause]) -> Result<Guard> {
        let tests = conjunction(clauses);
        if version == Version::Three {
            let levels = tests.map_or_else(
                || vec![format!("if ({}) {{ ", self.expression(clauses))],
                |tests| self.nested(&tests),
            );
            return Ok(Guard {
                opening: levels.concat(),
                closing: " }".repeat(levels.len()),
            });
        }
        match tests
            .filter(|tests| tests[0].equal)
            .and_then(|tests| self.as_one_number(&tests))
        {
            Some((name, number)) => Ok(Guard {
                opening: format!("if({name}=={number}) "),
                closing: String::new(),
            }),
            None => Err(Error::input(
                "OpenQASM 2 can only test that a whole register equals a number",
            )
            .advising([Setting::Format.to("qasm3")])),
        }
    }
}

/// Adds an `If`'s own condition to the clauses before it.
pub(super) fn completed(mut clauses: Vec<Clause>, condition: Condition) -> Vec<Clause> {
    if clauses.is_empty() {
        clauses.push(Clause::Test(condition));
    } else if condition != Condition::ALWAYS {
        clauses.extend([Clause::Test(condition), Clause::And]);
    }
    clauses
}

/// Gathers a circuit's conditions, to tell which version can say them.
#[derive(Default)]
pub(crate) struct Conditions {
    clauses: Vec<Clause>,
    /// The conditions seen so far, with their numbers left out, which no version minds.
    forms: FxHashSet<Vec<Clause>>,
    has_assignments: bool,
    pub(crate) has_loops: bool,
}

impl Conditions {
    pub(crate) fn need_version_three(&self, shape: &Shape) -> bool {
        let registers = Registers::safely_named(shape, "");
        self.has_assignments
            || self.has_loops
            || self
                .forms
                .iter()
                .any(|clauses| registers.guard(Version::Two, clauses).is_err())
    }
}

impl Sink for Conditions {
    #[inline]
    fn push(&mut self, op: Op) {
        let form = |test: Condition| Condition { value: 0, ..test };
        match op {
            Op::Clause(Clause::Test(test)) => self.clauses.push(Clause::Test(form(test))),
            Op::Clause(clause) => self.clauses.push(clause),
            Op::Store(_) | Op::While => {
                self.clauses.clear();
                self.has_loops |= op == Op::While;
                self.has_assignments |= op != Op::While;
            }
            Op::If(test) => {
                _ = self
                    .forms
                    .insert(completed(std::mem::take(&mut self.clauses), form(test)))
            }
            _ => {}
        }
    }
}
