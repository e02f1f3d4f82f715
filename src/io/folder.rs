//! The directory of `--out`. A list in it records which files are ours; no other file is touched.

use super::output::Output;
use crate::error::{Error, Result};
use indexmap::IndexSet;
use std::io::Write;
use std::path::{Path, PathBuf};

const LIST: &str = ".alqhd-files";

pub(crate) struct Folder {
    path: PathBuf,
    ours: IndexSet<String>,
    /// Ours from an earlier run, and to be written again or else removed.
    stale: IndexSet<String>,
}

impl Folder {
    /// Makes the directory, and fails at once if it cannot be written to or if any of these names is
    /// taken by someone else's file.
    pub(crate) fn open(path: &Path, names: impl IntoIterator<Item = String>) -> Result<Self> {
        std::fs::create_dir_all(path)
            .map_err(|error| Error::in_file(path.display(), format!("cannot make the directory: {}", error.kind())))?;
        super::output::draft_in(path).map_err(|error| {
            Error::in_file(path.display(), format!("cannot write to the directory: {}", error.kind()))
        })?;
        let ours: IndexSet<String> =
            std::fs::read_to_string(path.join(LIST)).unwrap_or_default().lines().map(String::from).collect();
        let stale: IndexSet<String> =
            names.into_iter().filter(|name| path.join(name).symlink_metadata().is_ok()).collect();
        match stale.difference(&ours).next() {
            Some(name) => Err(Error::in_file(
                path.join(name).display(),
                "alqhd did not write this file, and would replace it; move it, or use another --out",
            )),
            None => Ok(Self { path: path.into(), ours, stale }),
        }
    }

    pub(crate) fn write(&mut self, name: &str, content: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
        let mut output = Output::open(Some(&self.path.join(name)))?;
        content(&mut output)?;
        self.stale.shift_remove(name);
        if self.ours.insert(name.into()) {
            self.save_list()?;
        }
        output.commit()
    }

    fn save_list(&self) -> Result<()> {
        let mut list = Output::open(Some(&self.path.join(LIST)))?;
        self.ours.iter().try_for_each(|name| writeln!(list, "{name}"))?;
        list.commit()
    }

    /// Removes what an earlier run wrote and this one did not, such as its later rounds.
    pub(crate) fn close(mut self) -> Result<()> {
        for name in &self.stale {
            std::fs::remove_file(self.path.join(name))?;
            self.ours.shift_remove(name);
        }
        self.save_list()
    }
}
