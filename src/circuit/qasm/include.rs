//! `include`, and the libraries of gates that are built in.

use super::Version;
use super::file::QasmFile;
use super::gates::{
    BRAKET_GATES, Phases, QUANTINUUM_GATES, STANDARD_GATES, names_in, standard_names,
};
use super::lexer::{Lexer, Token};
use super::reader::Reader;
use crate::support::context::warn;
use crate::support::error::{Result, excerpt};

const DEEPEST_INCLUDE: usize = 16;
const MOST_INCLUDES: usize = 1000;

impl<'a> Reader<'a> {
    /// Loads the standard gates for a name that no gate has yet. Braket's files include nothing, and some others forget
    /// to.
    pub(super) fn assume_library(&mut self) -> Result<()> {
        let is_among = |name: &str| self.lexer.is_word(name);
        let is_brakets = self.version == Version::Three && names_in(BRAKET_GATES).any(is_among);
        if self.has_library || !(is_brakets || standard_names().any(is_among)) {
            return Ok(());
        }
        let is_three = self.version == Version::Three;
        warn(format!(
            "{}: it includes no gates, so the standard ones{} are assumed",
            self.lexer.file,
            if is_three { " and Braket's" } else { "" }
        ));
        self.gates.phases = Phases::Qiskit;
        self.include_library(
            "the standard gates",
            if is_three { BRAKET_GATES } else { "" },
        )
    }

    pub(super) fn include(&mut self) -> Result<()> {
        self.lexer.advance()?;
        if self.lexer.token != Token::Quoted {
            return Err(self.lexer.unexpected("a file name in quotes"));
        }
        let name = self.lexer.string();
        let name = &name[1..name.len() - 1];
        self.lexer.advance()?;
        self.lexer.expect(b';')?;
        if !self.has_header && matches!(name, "qelib1.inc" | "hqslib1.inc") {
            self.arithmetic = Version::Two;
        }
        let is_beside = || {
            self.open_files[self.open_files.len() - 1]
                .with_file_name(name)
                .is_file()
        };
        match name {
            "qelib1.inc" | "stdgates.inc" => return self.include_library(name, ""),
            // Its own copy declares the native gates as opaque.
            "hqslib1.inc" => return self.include_library(name, QUANTINUUM_GATES),
            "hqslib1_dev.inc" if !is_beside() => {
                return self.include_library(name, QUANTINUUM_GATES);
            }
            _ => {}
        }

        let refuse = |cause: String| {
            self.lexer
                .error_behind(format!("cannot include \"{}\": {cause}", excerpt(name)))
        };
        let path = self.open_files[self.open_files.len() - 1].with_file_name(name);
        if !path.is_file() {
            return Err(refuse("there is no such file beside this one".into()));
        }
        let file = QasmFile::open(&path).map_err(|error| refuse(error.to_string()))?;
        if self.open_files.contains(&file.location()) {
            return Err(refuse("the includes are recursive".into()));
        }
        if self.open_files.len() > DEEPEST_INCLUDE || self.includes >= MOST_INCLUDES {
            return Err(refuse(format!(
                "the limit is {MOST_INCLUDES} includes, nested {DEEPEST_INCLUDE} deep"
            )));
        }
        self.includes += 1;
        self.open_files.push(file.location());
        self.read_nested(file.lexer()?)?;
        self.open_files.pop();
        Ok(())
    }

    /// The standard gates, and then these. It may interrupt a statement, which it must not disturb.
    fn include_library(&mut self, name: &str, more: &'static str) -> Result<()> {
        let outer = (
            std::mem::take(&mut self.names),
            std::mem::take(&mut self.flow),
            std::mem::take(&mut self.parameters),
            self.is_in_a_gate,
        );
        self.in_library = true;
        if !std::mem::replace(&mut self.has_library, true) {
            self.gates.add_instructions();
            self.read_nested(Lexer::new(name, STANDARD_GATES.as_bytes())?)?;
        }
        self.read_nested(Lexer::new(name, more.as_bytes())?)?;
        self.gates.prefer_own();
        self.in_library = false;
        (self.names, self.flow, self.parameters, self.is_in_a_gate) = outer;
        Ok(())
    }

    fn read_nested(&mut self, lexer: Lexer<'a>) -> Result<()> {
        let outer = std::mem::replace(&mut self.lexer, lexer);
        self.statements()?;
        self.lexer = outer;
        Ok(())
    }
}
