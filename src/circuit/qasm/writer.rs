//! Writes a circuit as OpenQASM 2 or 3, one statement a line, on one quantum register `q`.

use super::guard::{Guard, Registers, completed};
use super::{CHECKPOINT, Version};
use crate::circuit::gates::{CircuitPart, Clause, Op, Qubit, Shape, Sink};
use crate::support::error::{Error, Result};
use crate::support::remedy::Setting;
use std::io::Write;

const BUFFER: usize = 1 << 17;

pub(crate) struct Writer<'a> {
    version: Version,
    registers: Registers,
    text: Vec<u8>,
    /// The clauses of the condition that is coming.
    clauses: Vec<Clause>,
    /// The text of the condition in force.
    guard: Guard,
    barrier: Vec<Qubit>,
    status: Result<()>,
    out: &'a mut dyn Write,
}

/// What a file needs before its declarations, for the gates of its target.
#[derive(Clone, Copy)]
pub(crate) struct Preamble {
    pub(crate) library_of_version_two: &'static str,
    /// The gates that the library lacks, in version 2 and in version 3.
    pub(crate) definitions: [&'static str; 2],
}

impl Preamble {
    /// The standard library, and these definitions in either version.
    pub(crate) const fn defining(definitions: &'static str) -> Self {
        Self {
            library_of_version_two: "qelib1.inc",
            definitions: [definitions; 2],
        }
    }
}

impl<'a> Writer<'a> {
    pub(crate) fn new(
        version: Version,
        shape: &Shape,
        preamble: Preamble,
        out: &'a mut dyn Write,
    ) -> Self {
        let Preamble {
            library_of_version_two: library,
            definitions: [two, three],
        } = preamble;
        let mut header = match version {
            Version::Two => format!("OPENQASM 2.0;\ninclude \"{library}\";\n{two}"),
            Version::Three => format!("OPENQASM 3.0;\ninclude \"stdgates.inc\";\n{three}"),
        };
        let mut declare = |[two, three]: [&str; 2], name: &str, size: u32| {
            header.push_str(&match version {
                _ if size == 0 => String::new(),
                Version::Two => format!("{two} {name}[{size}];\n"),
                Version::Three => format!("{three}[{size}] {name};\n"),
            });
        };
        declare(["qreg", "qubit"], "q", shape.qubits as u32);
        let registers = Registers::safely_named(shape, three);
        registers
            .0
            .iter()
            .for_each(|register| declare(["creg", "bit"], &register.name, register.size));
        let text = header.into_bytes();
        Self {
            version,
            registers,
            text,
            clauses: Vec::new(),
            guard: Guard::default(),
            barrier: Vec::new(),
            status: Ok(()),
            out,
        }
    }

    #[inline(always)]
    fn put(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    /// A plain decimal with a point, which reads back to the same double.
    fn number(&mut self, value: f64) {
        let mut buffer = zmij::Buffer::new();
        let shortest = buffer.format_finite(value);
        if !shortest.contains('e') {
            return self.put(shortest);
        }
        let plain = value.to_string();
        self.put(&plain);
        self.put(if plain.contains('.') { "" } else { ".0" });
    }

    #[inline(always)]
    fn statement(&mut self, name: &str, parameters: &[f64], qubits: &[Qubit], tail: &str) {
        let conditional = !self.guard.opening.is_empty();
        if conditional {
            self.text.extend_from_slice(self.guard.opening.as_bytes());
        }
        self.put(name);
        for (index, &parameter) in parameters.iter().enumerate() {
            self.put(if index == 0 { "(" } else { "," });
            self.number(parameter);
        }
        self.put(if parameters.is_empty() { " q[" } else { ") q[" });
        for (index, qubit) in qubits.iter().enumerate() {
            if index > 0 {
                self.put("],q[");
            }
            self.put(itoa::Buffer::new().format(qubit.0));
        }
        if conditional || !tail.is_empty() {
            for piece in ["]", tail, ";", &self.guard.closing, "\n"] {
                self.text.extend_from_slice(piece.as_bytes());
            }
        } else {
            self.put("];\n");
        }
    }

    /// Everything but plain gates, kept off the hot path.
    #[inline(never)]
    fn other(&mut self, op: Op) {
        match op {
            Op::Measure(qubit, bit) => match self.version {
                Version::Two => self.statement(
                    "measure",
                    &[],
                    &[qubit],
                    &format!(" -> {}", self.registers.bit_name(bit)),
                ),
                Version::Three => self.statement(
                    &format!("{} = measure", self.registers.bit_name(bit)),
                    &[],
                    &[qubit],
                    "",
                ),
            },
            Op::Reset(qubit) => self.statement("reset", &[], &[qubit], ""),
            Op::Barrier { qubit, last } => {
                self.barrier.push(qubit);
                if last {
                    // OpenQASM 2 has no conditional barrier, and a barrier does nothing to a state.
                    let qubits = std::mem::take(&mut self.barrier);
                    let guard = std::mem::take(&mut self.guard);
                    self.statement("barrier", &[], &qubits, "");
                    self.guard = guard;
                }
            }
            Op::Clause(clause) => self.clauses.push(clause),
            Op::If(condition) => {
                let clauses = completed(std::mem::take(&mut self.clauses), condition);
                match self.registers.guard(self.version, &clauses) {
                    Ok(guard) => self.guard = guard,
                    Err(error) => self.status = Err(error),
                }
            }
            Op::EndIf => self.guard = Guard::default(),
            Op::Store(_) | Op::While if self.version == Version::Two => {
                let error = Error::input("OpenQASM 2 has no classical assignment and no `while`");
                self.status = Err(error.advising([Setting::Format.to("qasm3")]));
            }
            Op::Store(bit) => {
                let value = self
                    .registers
                    .expression(&std::mem::take(&mut self.clauses));
                self.put(&format!("{} = {value};\n", self.registers.bit_name(bit)));
            }
            Op::While => {
                let condition = self
                    .registers
                    .expression(&std::mem::take(&mut self.clauses));
                self.put(&format!("while ({condition}) {{\n"));
            }
            Op::EndWhile => self.put("}\n"),
            Op::Begin(CircuitPart::Potential) => self.put("// potential\n"),
            Op::Begin(CircuitPart::Kinetic) => self.put("// kinetic\n"),
            Op::Checkpoint => [CHECKPOINT, "\n"]
                .into_iter()
                .for_each(|piece| self.put(piece)),
            Op::Begin(CircuitPart::Preparation) | Op::GlobalPhase(_) => {}
            _ => unreachable!("no target emits {op:?}"),
        }
    }

    fn write_out(&mut self) {
        if self.status.is_ok() {
            self.status = self.out.write_all(&self.text).map_err(Error::from);
        }
        self.text.clear();
    }
}

impl Sink for Writer<'_> {
    #[inline]
    fn push(&mut self, op: Op) {
        let written = op.with_gate(
            #[inline(always)]
            |gate, qubits, parameters| self.statement(gate.name, parameters, qubits, ""),
        );
        if written.is_none() {
            self.other(op);
        }
        if self.text.len() >= BUFFER {
            self.write_out();
        }
    }

    fn status(&mut self) -> Result<()> {
        self.status.clone()
    }

    fn finish(&mut self) -> Result<()> {
        self.write_out();
        self.status()
    }
}
