//! An OpenQASM file that can be read any number of times, in bounded memory.

use super::classical::WorkPlan;
use super::lexer::Lexer;
use super::spare::QubitState;
use crate::support::draft::Draft;
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::text::{
    Text, display_name, is_standard_input, note_read, unreadable, utf16_order,
};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

#[derive(Clone)]
enum Storage {
    OnDisk,
    /// A pipe can be read only once, so it is copied to a temporary file.
    Copied(Arc<Draft>),
    InMemory(Arc<[u8]>),
}

#[derive(Clone)]
pub(crate) struct QasmFile {
    pub(crate) name: String,
    path: PathBuf,
    content: Storage,
    /// The values of its `input`s.
    pub(super) inputs: Vec<(String, f64)>,
    /// Why a loop that repeats at run time cannot be taken, if the job at hand cannot take one.
    pub(super) refusal_of_loops: Option<&'static str>,
    /// The state in which qubits start, if gates with many controls may use the qubits that are idle.
    pub(super) lent_state: Option<QubitState>,
    pub(super) work_plan: Arc<OnceLock<Result<WorkPlan>>>,
}

impl QasmFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        note_read(path)?;
        let name = display_name(path);
        let unreadable = |error| unreadable(&name, error);
        let mut file = Self {
            name: name.clone(),
            path: path.into(),
            content: Storage::OnDisk,
            inputs: Vec::new(),
            refusal_of_loops: None,
            lent_state: None,
            work_plan: Arc::default(),
        };
        if is_standard_input(path) || !path.metadata().map_err(unreadable)?.is_file() {
            let mut copy = Draft::scratch()?;
            let copied = match is_standard_input(path) {
                true => std::io::copy(&mut std::io::stdin(), &mut copy.file),
                false => {
                    File::open(path).and_then(|mut pipe| std::io::copy(&mut pipe, &mut copy.file))
                }
            };
            copied.map_err(unreadable)?;
            file.content = Storage::Copied(Arc::new(copy));
        }
        let mut start = Vec::new();
        File::open(file.disk_path())
            .and_then(|file| file.take(4).read_to_end(&mut start))
            .map_err(unreadable)?;
        if utf16_order(&start).is_some() {
            file.content =
                Storage::InMemory(Text::read(&file.disk_path())?.content.into_bytes().into());
        }
        Ok(file)
    }

    pub(crate) fn in_memory(name: &str, bytes: &[u8]) -> Self {
        Self {
            name: name.into(),
            path: name.into(),
            content: Storage::InMemory(bytes.into()),
            inputs: Vec::new(),
            refusal_of_loops: None,
            lent_state: None,
            work_plan: Arc::default(),
        }
    }

    pub(crate) fn with_inputs(&self, inputs: Vec<(String, f64)>) -> Self {
        Self {
            inputs,
            work_plan: Arc::default(),
            ..self.clone()
        }
    }

    /// The same file, in which a `while` on a measurement is an error for this reason.
    pub(crate) fn without_loops(self, reason: &'static str) -> Self {
        Self {
            refusal_of_loops: Some(reason),
            ..self
        }
    }

    /// The same file, in which a gate with three controls or more borrows idle qubits, and so needs no rotations.
    pub(crate) fn lending_qubits(self, starts_in_zero: bool) -> Self {
        Self {
            lent_state: Some(if starts_in_zero {
                QubitState::Zero
            } else {
                QubitState::Unknown
            }),
            ..self
        }
    }

    #[cfg(test)]
    pub(crate) fn of_text(text: &str) -> Self {
        Self::in_memory("test.qasm", text.as_bytes())
    }

    pub(crate) fn disk_path(&self) -> PathBuf {
        match &self.content {
            Storage::Copied(copy) => copy.path(),
            _ => self.path.clone(),
        }
    }

    /// Its one true path, beside which its includes are looked for.
    pub(super) fn location(&self) -> PathBuf {
        self.path
            .canonicalize()
            .unwrap_or_else(|_| self.path.clone())
    }

    pub(super) fn lexer(&self) -> Result<Lexer<'static>> {
        match &self.content {
            Storage::InMemory(bytes) => {
                self.lexer_of(Cursor::new(bytes.clone()), bytes.len() as u64)
            }
            _ => {
                let file =
                    File::open(self.disk_path()).map_err(|error| unreadable(&self.name, error))?;
                let length = file.metadata().map_or(0, |metadata| metadata.len());
                self.lexer_of(file, length)
            }
        }
    }

    fn lexer_of(&self, source: impl Read + 'static, length: u64) -> Result<Lexer<'static>> {
        const BRIEF_BYTES: u64 = 1 << 20;
        let progress = if length > BRIEF_BYTES {
            Progress::new("reading", length as f64)
        } else {
            Progress::hidden()
        };
        Lexer::new(&self.name, Watched { source, progress })
    }
}

struct Watched<R> {
    source: R,
    progress: Progress,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.source
            .read(buffer)
            .inspect(|&length| self.progress.advance(length))
    }
}
