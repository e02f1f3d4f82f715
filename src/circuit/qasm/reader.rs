//! The reader's state, and the statements that declare things: the version and registers.

use super::Version;
use super::census::{Census, Statement};
use super::classical::{Work, WorkPlan};
use super::file::QasmFile;
use super::flow::Flow;
use super::gates::Gates;
use super::lexer::{Lexer, Token};
use super::names::{Name, Named, Names};
use super::number::NumberType;
use super::number::Purpose;
use super::spare::QubitStates;
use super::wires::{LatestRegister, Wires};
use crate::circuit::gates::{BitRegister, GateSource, MOST_WIRES, Op, Shape, Sink};
use crate::support::context::warn;
use crate::support::error::{Error, Result, excerpt};
use crate::support::remedy::{Remedy, Setting};
use std::path::PathBuf;

/// Who takes what is read. A census also sees each statement as it is written.
pub(super) enum Audience<'a> {
    Sink(&'a mut dyn Sink),
    Census(&'a mut Census),
}

impl Audience<'_> {
    #[inline]
    pub(super) fn sink(&mut self) -> &mut dyn Sink {
        match self {
            Self::Sink(sink) => *sink,
            Self::Census(census) => *census,
        }
    }

    #[inline]
    pub(super) fn tell_census(&mut self, tell: impl FnOnce(&mut Census)) {
        if let Self::Census(census) = self {
            tell(census);
        }
    }
}

pub(super) struct Reader<'a> {
    pub(super) file: &'a QasmFile,
    pub(super) lexer: Lexer<'a>,
    pub(super) version: Version,
    /// A file with no header may turn out to calculate as OpenQASM 2 does.
    pub(super) arithmetic: Version,
    pub(super) has_header: bool,
    pub(super) names: Names,
    /// What the expression that is being read is for, and how deep in it the reading is.
    pub(super) purpose: Purpose,
    pub(super) nesting: usize,
    /// Whether a gate's definition is being read, and that gate's parameters.
    pub(super) is_in_a_gate: bool,
    pub(super) parameters: Vec<String>,
    /// The values for its `input`s, less those that have been taken.
    pub(super) inputs: Vec<(String, f64)>,
    pub(super) flow: Flow,
    pub(super) work: Work,
    pub(super) latest_register: LatestRegister,
    pub(super) qubit_states: QubitStates,
    pub(super) gates: Gates,
    pub(super) shape: Shape,
    pub(super) uses_physical_qubits: bool,
    pub(super) in_library: bool,
    /// The size of the declarations so far.
    pub(super) held: usize,
    pub(super) audience: Audience<'a>,
    /// The bits of the file's own registers so far.
    pub(super) bits: usize,
    pub(super) has_library: bool,
    /// The files being read, outermost first.
    pub(super) open_files: Vec<PathBuf>,
    pub(super) includes: usize,
    /// The statements since the sink was last asked whether it has failed.
    pub(super) statements_read: usize,
}

impl QasmFile {
    /// Streams the circuit into a sink, and returns its wires.
    pub(crate) fn read(&self, sink: &mut dyn Sink) -> Result<Shape> {
        Reader::read(self, Audience::Sink(sink))
    }

    pub(crate) fn census(&self) -> Result<(Shape, Census)> {
        let mut census = Census::default();
        let shape = Reader::read(self, Audience::Census(&mut census))?;
        Ok((shape, census))
    }

    /// Its wires, and its first statements.
    pub(crate) fn statements(&self, most: usize) -> Result<(Shape, Vec<Statement>)> {
        let mut census = Census::keeping(most);
        let shape = Reader::read(self, Audience::Census(&mut census))?;
        Ok((shape, census.statements))
    }

    /// The file is rehearsed when this is first asked for.
    pub(super) fn work_plan(&self) -> Result<&WorkPlan> {
        let rehearse = || {
            let mut census = Census::default();
            let mut reader = Reader::new(self, Audience::Census(&mut census))?;
            reader.work = Work::rehearsing();
            reader.program()
        };
        self.work_plan
            .get_or_init(rehearse)
            .as_ref()
            .map_err(Error::clone)
    }
}

impl GateSource for QasmFile {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        self.read(sink).map(drop)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(file: &'a QasmFile, audience: Audience<'a>) -> Result<Self> {
        Ok(Self {
            file,
            lexer: file.lexer()?,
            version: Version::Three,
            arithmetic: Version::Three,
            has_header: false,
            names: Names::default(),
            purpose: Purpose::Real,
            nesting: 0,
            is_in_a_gate: false,
            parameters: Vec::new(),
            inputs: file.inputs.clone(),
            flow: Flow::default(),
            work: Work::default(),
            latest_register: LatestRegister::default(),
            qubit_states: QubitStates::new(file.lent_state),
            gates: Gates::new(),
            shape: Shape::default(),
            uses_physical_qubits: false,
            in_library: false,
            held: 0,
            audience,
            bits: 0,
            has_library: false,
            open_files: vec![file.location()],
            includes: 0,
            statements_read: 0,
        })
    }

    fn read(file: &'a QasmFile, audience: Audience<'a>) -> Result<Shape> {
        let mut reader = Self::new(file, audience)?;
        reader.program().map(|_| reader.shape)
    }

    fn program(&mut self) -> Result<WorkPlan> {
        self.header()?;
        self.statements()?;
        if let Some((name, _)) = self.inputs.first() {
            let cause = format!("it has no `input` named `{}`", excerpt(name));
            return Err(
                Error::in_file(&self.file.name, cause).advising([Remedy::Change(Setting::Param)])
            );
        }
        self.audience
            .tell_census(|census| census.name_gates(&self.gates));
        Ok(self.close_work())
    }

    /// OpenQASM 3 may leave the version out, and so do many OpenQASM 2 files.
    fn header(&mut self) -> Result<()> {
        if self.lexer.token == Token::End {
            return Err(self.lexer.error("the file is empty; expected OpenQASM"));
        }
        if !self.lexer.is_word("OPENQASM") {
            return Ok(());
        }
        self.lexer.advance()?;
        self.version = match self.lexer.text() {
            b"2" | b"2.0" => Version::Two,
            b"3" | b"3.0" | b"3.1" => Version::Three,
            _ => return Err(self.lexer.unexpected("the version 2.0 or 3.0")),
        };
        (self.arithmetic, self.has_header) = (self.version, true);
        self.lexer.advance()?;
        self.lexer.expect(b';')
    }

    pub(super) fn statements(&mut self) -> Result<()> {
        while self.lexer.token != Token::End {
            self.statement()?;
        }
        self.pass_checkpoint();
        self.audience.sink().status()
    }

    fn pass_checkpoint(&mut self) {
        if std::mem::take(&mut self.lexer.passed_checkpoint)
            && self.names.is_outermost()
            && self.flow.is_unconditional()
        {
            self.audience.sink().push(Op::Checkpoint);
        }
    }

    #[inline]
    pub(super) fn statement(&mut self) -> Result<()> {
        self.pass_checkpoint();
        self.statements_read += 1;
        if self.statements_read >= 1024 {
            self.statements_read = 0;
            crate::support::context::checkpoint();
            self.audience.sink().status()?;
        }
        if self.flow.is_left() {
            return self.lexer.capture().map(drop);
        }
        let gate = self.gates.find(self.lexer.text());
        if let Some(gate) = gate
            && self.plain_gate(gate)?
        {
            return Ok(());
        }
        if self.names.is_outermost() {
            self.flow.spent = Default::default();
        }
        match gate {
            Some(gate) if !self.is_assignment() => {
                self.lexer.advance().and_then(|()| self.gate(gate))
            }
            _ => self.other_statement(),
        }
    }

    /// A variable may have the name of a gate, so the sign after the name decides.
    fn is_assignment(&self) -> bool {
        let is_classical = match self.names.find(self.lexer.text()) {
            Some(Named::Wires(wires)) => !wires.quantum,
            named => matches!(named, Some(Named::Variable(_))),
        };
        is_classical
            && match self.lexer.ahead().trim_ascii_start() {
                [b'/', b'/' | b'*', ..] => self.gates.find(self.lexer.text()).is_none(),
                [sign, ..] => b"=[+-*/%&|^<>".contains(sign),
                [] => false,
            }
    }

    fn other_statement(&mut self) -> Result<()> {
        const OUTERMOST: [&str; 9] = [
            "include", "gate", "opaque", "qreg", "creg", "qubit", "def", "input", "output",
        ];
        let (is_three, is_outermost) = (self.version == Version::Three, self.names.is_outermost());
        if let Some(word) = OUTERMOST
            .iter()
            .find(|word| !is_outermost && self.lexer.is_word(word))
        {
            return Err(self.lexer.error(format!(
                "`{word}` is not supported inside a block; move it out"
            )));
        }
        match self.lexer.text() {
            b"measure" => self.measurement(),
            b"reset" => self.reset(),
            b"barrier" => self.barrier(),
            b"if" => self.conditional(),
            b"include" => self.include(),
            b"gate" => self.definition(true),
            b"opaque" => self.definition(false),
            b"qreg" => self.old_declaration(true),
            b"creg" => self.old_declaration(false),
            b"#" | b"pragma" | b"@" => self.remark(),
            _ if self.is_assignment() => self.assignment(),
            _ if !is_three => self.gate_name().and_then(|gate| self.gate(gate)),
            b"qubit" => self.declaration(true),
            b"bit" if is_outermost => self.declaration(false),
            b"output" => self.output(),
            b"input" => self.input(),
            b"let" => self.alias(),
            b"def" => self.subroutine(),
            b"for" => self.for_loop(),
            b"while" => self.while_loop(),
            b"switch" => self.switch(),
            b"break" | b"continue" | b"return" | b"end" => self.jump(),
            b"box" => self.boxed(),
            b"delay" => self.delay(),
            b"{" => self.block(),
            b"const" | b"array" | b"duration" | b"stretch" => self.variable_declaration(),
            name if NumberType::named(name).is_some() => self.variable_declaration(),
            name if let Some(Named::Subroutine(subroutine)) = self.names.find(name) => {
                self.call(&subroutine.clone())?;
                self.lexer.expect(b';')
            }
            _ => self.gate_name().and_then(|gate| self.gate(gate)),
        }
    }

    /// A pragma or an annotation. Those of Braket that change the state are refused.
    fn remark(&mut self) -> Result<()> {
        let line = self.lexer.line;
        let start = self.lexer.string();
        let text = format!(
            "{start}{}{}",
            if start == "pragma" { " " } else { "" },
            self.lexer.rest_of_line()?
        );
        let mut words = text.split([' ', '\t', '(']).filter(|word| !word.is_empty());
        let kind: Vec<&str> = words.by_ref().take(3).collect();
        let kind = excerpt(&kind.join(" "));
        if ["braket noise", "braket unitary"]
            .iter()
            .any(|ending| kind.ends_with(ending))
        {
            return Err(Error::at_line(
                &self.lexer.file,
                line,
                format!("`{kind}` is not supported"),
            ));
        }
        warn(format!("{}: `{kind}` is ignored", self.lexer.file));
        Ok(())
    }

    pub(super) fn size(&mut self) -> Result<Option<u64>> {
        if !self.lexer.take(b'[')? {
            return Ok(None);
        }
        let size = u64::try_from(self.integer()?)
            .map_err(|_| self.lexer.error_behind("a size cannot be negative"))?;
        self.lexer.expect(b']').map(|()| Some(size))
    }

    /// `qreg name[size];`
    fn old_declaration(&mut self, quantum: bool) -> Result<()> {
        if !self.has_header && !self.has_library {
            self.arithmetic = Version::Two;
        }
        self.lexer.advance()?;
        let name = self.new_name()?;
        let size = self.size()?.ok_or_else(|| self.lexer.unexpected("`[`"))?;
        self.register(name, Some(size), quantum)?;
        self.lexer.expect(b';')
    }

    /// `qubit[size] name;`, or `bit[size] name = value;`
    fn declaration(&mut self, quantum: bool) -> Result<()> {
        self.lexer.advance()?;
        let size = self.size()?;
        let name = self.new_name()?;
        let wires = self.register(name, size, quantum)?;
        match quantum {
            true => self.lexer.expect(b';'),
            false => self.initial_bits(wires),
        }
    }

    fn register(&mut self, name: Name, size: Option<u64>, quantum: bool) -> Result<Wires> {
        if quantum && self.uses_physical_qubits {
            return Err(self
                .lexer
                .error_behind("declared qubits cannot be mixed with physical ones (`$0`)"));
        }
        let first = if quantum {
            self.shape.qubits
        } else {
            self.bits
        };
        let count = size.unwrap_or(1);
        self.widen(quantum, count.saturating_add(first as u64))?;
        let wires = Wires::run(first as u32, count as u32, quantum, size.is_some());
        if !quantum && count > 0 {
            self.shape.registers.push(BitRegister {
                name: String::from_utf8_lossy(&name).into(),
                size: wires.size,
            });
        }
        self.declare(name, Named::Wires(wires.clone()))?;
        Ok(wires)
    }

    /// Raises the number of qubits, or of bits, to `total`.
    pub(super) fn widen(&mut self, quantum: bool, total: u64) -> Result<()> {
        if total.max(self.work.end as u64) > MOST_WIRES as u64 {
            let kind = if quantum { "qubits" } else { "bits" };
            return Err(self.lexer.error_behind(format!(
                "the circuit is over the limit of {MOST_WIRES} {kind}"
            )));
        }
        let count = if quantum {
            &mut self.shape.qubits
        } else {
            &mut self.bits
        };
        *count = (*count).max(total as usize);
        // A chip's qubit that the file does not use may be faulty, or another program's.
        if !self.uses_physical_qubits {
            self.qubit_states.widen(self.shape.qubits);
        }
        self.audience
            .tell_census(|census| census.widen(self.shape.qubits, self.bits.max(self.work.end)));
        Ok(())
    }
}
