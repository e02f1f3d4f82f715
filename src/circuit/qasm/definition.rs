//! Reads `gate` and `opaque` declarations, and modifiers. Limits are checked here, before anything is expanded.

use super::angle::Number;
use super::gates::{Body, Call, Callee, Definition, GateId};
use super::lexer::Token;
use super::modifier::{LARGEST_MODIFIED, MOST_CONTROLS, Modifiers};
use super::names::Action;
use super::number::Purpose;
use super::reader::Reader;
use crate::support::error::Result;

const DEEPEST_DEFINITION: usize = 100;

/// The steps that one statement may expand to.
pub(super) const LARGEST_EXPANSION: u64 = 50_000_000;

/// The parts of all definitions together, which are held in memory.
const MOST_HELD: usize = 4_000_000;

/// Parameters, or qubits, of one gate.
pub(super) const MOST_ARGUMENTS: usize = 4096;

const MODIFIERS: [&str; 4] = ["ctrl", "negctrl", "inv", "pow"];
const MOST_POWERS: usize = 16;

/// Past this, doubles no longer hold the phases of a power.
const LARGEST_POWER: f64 = 1e9;

impl Reader<'_> {
    pub(super) fn definition(&mut self, has_body: bool) -> Result<()> {
        self.lexer.advance()?;
        let name = self.lexer.name()?;
        if self
            .gates
            .find(name.as_bytes())
            .is_some_and(|old| !self.gates.all[old.0].standard)
            && !self.in_library
        {
            return Err(self
                .lexer
                .error_behind(format!("the gate `{name}` is already defined")));
        }
        let mut parameters = Vec::new();
        if self.lexer.take(b'(')? && !self.lexer.take(b')')? {
            parameters = self.names()?;
            self.lexer.expect(b')')?;
        }
        let qubits = self.names()?;
        let mut gate = Definition {
            name,
            parameters: parameters.len(),
            qubits: qubits.len(),
            body: Body::Opaque,
            size: 1,
            depth: 0,
            opaque: !has_body,
            resets: false,
            standard: self.in_library,
        };
        if has_body {
            self.lexer.expect(b'{')?;
            let mut calls = Vec::new();
            (self.parameters, self.is_in_a_gate) = (parameters, true);
            while !self.lexer.take(b'}')? {
                self.calls_in(&mut gate, &qubits, &mut calls)?;
            }
            (self.parameters, self.is_in_a_gate) = (Vec::new(), false);
            gate.body = Body::Calls(calls);
        } else {
            // Qiskit writes a delay as an opaque gate.
            if gate.name == "delay" {
                (gate.body, gate.opaque) = (Body::Delay, false);
            }
            self.lexer.expect(b';')?;
        }
        self.hold(4 + gate.name.len() / 16)?;
        self.gates.add(gate);
        Ok(())
    }

    pub(super) fn hold(&mut self, parts: usize) -> Result<()> {
        self.held += parts;
        if self.held > MOST_HELD {
            return Err(self.lexer.error_behind(format!(
                "the declarations are over the limit of {MOST_HELD} parts in all"
            )));
        }
        Ok(())
    }

    /// Distinct names, separated by commas.
    fn names(&mut self) -> Result<Vec<String>> {
        let mut names = vec![self.lexer.name()?];
        while self.lexer.take(b',')? {
            let name = self.lexer.name()?;
            if names.contains(&name) {
                return Err(self
                    .lexer
                    .error_behind(format!("the argument `{name}` is repeated")));
            }
            self.check_argument_count(names.len())?;
            names.push(name);
        }
        Ok(names)
    }

    pub(super) fn check_argument_count(&self, so_far: usize) -> Result<()> {
        if so_far >= MOST_ARGUMENTS {
            return Err(self.lexer.error_behind(format!(
                "a gate is over the limit of {MOST_ARGUMENTS} arguments"
            )));
        }
        Ok(())
    }

    /// One statement of a definition, or a loop of them.
    fn calls_in(
        &mut self,
        owner: &mut Definition,
        qubits: &[String],
        calls: &mut Vec<Call>,
    ) -> Result<()> {
        if !self.lexer.is_word("for") {
            calls.push(self.call_in(owner, qubits)?);
            return Ok(());
        }
        self.unroll(MOST_HELD as u64 / 8, &mut |reader| {
            reader.block_of(&mut |reader| reader.calls_in(owner, qubits, calls))
        })
    }

    fn call_in(&mut self, owner: &mut Definition, qubits: &[String]) -> Result<Call> {
        if self.lexer.is_word(&owner.name) {
            return Err(self.lexer.error(format!(
                "the gate `{}` is recursive: it uses itself",
                owner.name
            )));
        }
        let mut call = Call {
            callee: Callee::Barrier,
            arguments: Vec::new(),
            qubits: Vec::new(),
        };
        // Qiskit writes its `initialize` as a gate that resets.
        if self.lexer.take_word("reset")? {
            (call.callee, owner.resets) = (Callee::Reset, true);
        } else if !self.lexer.take_word("barrier")? {
            call.callee = Callee::Gate(self.gate_name()?);
            self.each_argument(&mut |reader| {
                reader
                    .number(Purpose::Real)
                    .map(|argument| call.arguments.push(argument))
            })?;
        }
        if self.lexer.token != Token::Sign(b';') {
            for name in self.names()? {
                let unknown = || {
                    self.lexer.error_behind(format!(
                        "`{name}` is not a qubit of the gate `{}`",
                        owner.name
                    ))
                };
                call.qubits.push(
                    qubits
                        .iter()
                        .position(|own| *own == name)
                        .ok_or_else(unknown)?,
                );
            }
        }
        self.lexer.expect(b';')?;

        let steps = call.qubits.len() + call.arguments.iter().map(Number::len).sum::<usize>();
        self.hold(2 + steps)?;
        owner.size += steps as u64;
        if let Callee::Gate(gate) = call.callee {
            self.check_arity(gate, call.arguments.len(), call.qubits.len())?;
            let inner = &self.gates.all[gate.0];
            owner.size = owner.size.saturating_add(inner.size);
            owner.depth = owner.depth.max(inner.depth + 1);
            owner.opaque |= inner.opaque;
            owner.resets |= inner.resets;
        }
        if owner.depth > DEEPEST_DEFINITION {
            return Err(self.lexer.error_behind(format!(
                "gate definitions nest past the limit of {DEEPEST_DEFINITION}"
            )));
        }
        if owner.size > LARGEST_EXPANSION {
            let cause = format!(
                "the gate `{}` expands past the limit of {LARGEST_EXPANSION} steps",
                owner.name
            );
            return Err(self.lexer.error_behind(cause));
        }
        Ok(call)
    }

    /// Reads a gate's name, with any modifiers before it.
    #[inline]
    pub(super) fn gate_name(&mut self) -> Result<GateId> {
        match self.gates.find(self.lexer.text()) {
            Some(gate) => self.lexer.advance().map(|()| gate),
            None => self.rare_gate_name(),
        }
    }

    #[cold]
    fn rare_gate_name(&mut self) -> Result<GateId> {
        let mut modifiers = Modifiers::default();
        let mut label = String::new();
        while self.gates.find(self.lexer.text()).is_none()
            && MODIFIERS.iter().any(|word| self.lexer.is_word(word))
        {
            label += &self.modifier(&mut modifiers)?;
        }
        if self.gates.find(self.lexer.text()).is_none() {
            self.assume_library()?;
        }
        let inner = self
            .gates
            .find(self.lexer.text())
            .ok_or_else(|| self.unknown_statement())?;
        self.lexer.advance()?;
        if label.is_empty() {
            Ok(inner)
        } else {
            self.modified(label, modifiers, inner)
        }
    }

    /// Reads one, and returns its part of the gate's name.
    fn modifier(&mut self, modifiers: &mut Modifiers) -> Result<String> {
        let word = self.lexer.name()?;
        let mut argument = None;
        if word != "inv" && self.lexer.take(b'(')? {
            let number = self.number(if word == "pow" {
                Purpose::Power
            } else {
                Purpose::Integer
            })?;
            argument = Some(self.known_number(&number)?);
            self.lexer.expect(b')')?;
        }
        self.lexer.expect(b'@')?;
        let room = (MOST_CONTROLS - modifiers.controls.len()) as f64;
        match (word.as_str(), argument.unwrap_or(1.0)) {
            _ if modifiers.powers.len() >= MOST_POWERS => {
                return Err(self
                    .lexer
                    .error_behind(format!("a gate is over the limit of {MOST_POWERS} powers")));
            }
            ("inv", _) => modifiers.powers.insert(0, -1.0),
            ("pow", power) if argument.is_some() && power.abs() <= LARGEST_POWER => {
                modifiers.powers.insert(0, power)
            }
            ("pow", _) => {
                return Err(self.lexer.error_behind(format!(
                    "`pow` takes a power within the limit of {LARGEST_POWER:e}"
                )));
            }
            (_, count) if count.fract() == 0.0 && (1.0..=room).contains(&count) => {
                modifiers
                    .controls
                    .extend(std::iter::repeat_n(word == "ctrl", count as usize));
            }
            _ => {
                return Err(self.lexer.error_behind(format!(
                    "`{word}` takes a whole number, from 1 to the limit of {MOST_CONTROLS} controls"
                )));
            }
        }
        Ok(argument.map_or(format!("{word} @ "), |argument| {
            format!("{word}({argument}) @ ")
        }))
    }

    /// A modified gate is a gate of its own, under a name that no file can define.
    fn modified(&mut self, label: String, modifiers: Modifiers, gate: GateId) -> Result<GateId> {
        let inner = &self.gates.all[gate.0];
        let name = label + &inner.name;
        let is_current = |known: &GateId| matches!(self.gates.all[known.0].body, Body::Modified(_, own) if own == gate);
        if let Some(known) = self.gates.find(name.as_bytes()).filter(is_current) {
            return Ok(known);
        }
        if inner.resets {
            return Err(self.lexer.error_behind(format!(
                "`{}` resets a qubit, so it cannot take a modifier",
                inner.name
            )));
        }
        if inner.size > LARGEST_MODIFIED || inner.depth >= DEEPEST_DEFINITION {
            let cause = format!(
                "under a modifier, `{}` expands past the limit of {LARGEST_MODIFIED} steps",
                inner.name
            );
            return Err(self.lexer.error_behind(cause));
        }
        let definition = Definition {
            name,
            parameters: inner.parameters,
            qubits: inner.qubits + modifiers.controls.len(),
            size: modifiers.size(inner.size, inner.qubits),
            depth: inner.depth + 1,
            opaque: inner.opaque,
            resets: false,
            standard: false,
            body: Body::Modified(modifiers, gate),
        };
        self.hold(8 + definition.name.len() / 16)?;
        self.gates.add(definition);
        Ok(GateId(self.gates.all.len() - 1))
    }

    #[cold]
    fn unknown_statement(&self) -> crate::support::error::Error {
        let name = crate::support::error::excerpt(&self.lexer.string());
        self.lexer.error(match &*name {
            _ if self.lexer.token != Token::Name => return self.lexer.unexpected("a statement"),
            "extern" => "`extern` is not supported, since its function is outside the file; write it as a `def`".into(),
            "cal" | "defcal" | "defcalgrammar" => format!("`{name}` is not supported, since pulses are not modelled"),
            "complex" => "the type `complex` is not supported".into(),
            _ => format!("unknown gate `{name}`; define it before it is used"),
        })
    }

    /// Reads each of the bracketed arguments after a gate's name, if there are any.
    #[inline]
    pub(super) fn each_argument(&mut self, read: Action<Self>) -> Result<()> {
        if !self.lexer.take(b'(')? || self.lexer.take(b')')? {
            return Ok(());
        }
        for count in 0.. {
            self.check_argument_count(count)?;
            read(self)?;
            if !self.lexer.take(b',')? {
                break;
            }
        }
        self.lexer.expect(b')')
    }

    #[inline]
    pub(super) fn check_arity(&self, gate: GateId, parameters: usize, qubits: usize) -> Result<()> {
        let gate = &self.gates.all[gate.0];
        if (gate.parameters, gate.qubits) == (parameters, qubits) {
            return Ok(());
        }
        Err(self.lexer.error_behind(format!(
            "wrong number of arguments: `{}` takes {} parameters and {} qubits, not {parameters} and {qubits}{}",
            gate.name,
            gate.parameters,
            gate.qubits,
            if parameters > gate.parameters { "; a number takes a decimal point, not a comma" } else { "" }
        )))
    }
}
