//! Where results go: standard output, or a file that appears whole or not at all.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use tempfile::TempPath;

/// Files still being written, which a signal must not leave behind.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove_drafts_on_signal() {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler a signal only leaves a hidden draft, so a failure here is no error.
        let _ = ctrlc::set_handler(|| {
            let drafts = drafts();
            for path in drafts.iter() {
                let _ = std::fs::remove_file(path);
            }
            std::process::exit(130);
        });
    });
}

/// A temporary file in `folder`. It is removed when its path is dropped, or on a signal.
pub(crate) fn draft_in(folder: &Path) -> io::Result<(File, TempPath)> {
    remove_drafts_on_signal();
    let mut drafts = drafts();
    // Opened as any new file is, so that the result has the usual permissions.
    let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
    let draft = tempfile::Builder::new().prefix(".alqhd-").make_in(folder, create)?;
    drafts.push(draft.path().to_owned());
    Ok(draft.into_parts())
}

pub(crate) struct Output {
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The draft, and the name that it takes once complete.
    rename: Option<(TempPath, PathBuf)>,
}

impl Output {
    /// Opens the output at once, so that a bad path fails before the work starts.
    pub(crate) fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self { writer: BufWriter::new(Box::new(io::stdout())), rename: None });
        };
        let unwritable = |error| unwritable(path, error);
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            // A device or a pipe is written in place; renaming over it would destroy it.
            let device = File::options().write(true).open(path).map_err(unwritable)?;
            return Ok(Self { writer: BufWriter::new(Box::new(device)), rename: None });
        }
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty());
        let (file, draft) = draft_in(folder.unwrap_or(Path::new("."))).map_err(unwritable)?;
        Ok(Self { writer: BufWriter::new(Box::new(file)), rename: Some((draft, destination)) })
    }

    pub(crate) fn is_file(&self) -> bool {
        self.rename.is_some()
    }

    /// The free space where the file is written, if it is a file.
    pub(crate) fn free_bytes(&self) -> Option<u64> {
        fs4::available_space(&self.rename.as_ref()?.0).ok()
    }

    /// Makes the file appear. Dropping the output instead leaves any old file as it was.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.writer.flush()?;
        drop(self.writer);
        match self.rename {
            Some((draft, path)) => draft.persist(&path).map_err(|failure| unwritable(&path, failure.error)),
            None => Ok(()),
        }
    }
}

fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::in_file(path.display(), format!("cannot write the file: {}", error.kind()))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
