//! Reads a user's text file however it was saved: UTF-8, UTF-16 or Latin-1, with or without a
//! byte-order mark, and with any line ends. `-` is standard input.

use crate::support::context::with_ledger;
use crate::support::error::{Error, Result};
use crate::support::ledger::FileIdentity;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The largest file that is read whole. The largest public case is about a fifth of this.
pub(crate) const LARGEST_TEXT: u64 = 128 << 20;

/// A file's text, with `\n` line ends, and the name that errors call it by.
pub(crate) struct Text {
    pub(crate) name: String,
    pub(crate) content: String,
    /// The bytes as they were saved, where they differ from the content.
    saved: Option<Vec<u8>>,
}

/// Which input a result came from.
#[derive(Debug, Clone)]
pub(crate) struct Origin {
    pub(crate) name: String,
    pub(crate) sha256: String,
}

/// The hash, in hexadecimal.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

impl Text {
    pub(crate) fn new(name: &str, content: &str) -> Self {
        Self {
            name: name.into(),
            content: content.into(),
            saved: None,
        }
    }

    pub(crate) fn origin(&self) -> Origin {
        Origin {
            name: self.name.clone(),
            sha256: sha256(self.saved.as_deref().unwrap_or(self.content.as_bytes())),
        }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        Self::decode(&display_name(path), read_bytes(path)?)
    }

    pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let name = name.to_owned();
        if let Some(advice) =
            super::foreign::advice(Path::new(&name), &bytes[..bytes.len().min(256)])
        {
            return Err(Error::in_file(&name, advice));
        }
        let is_plain = bytes.is_ascii() && memchr::memchr2(b'\r', 0, &bytes).is_none();
        let saved = (!is_plain).then(|| bytes.clone());
        let content = decode(bytes);
        if content.contains('\0') {
            return Err(Error::in_file(&name, "this is a binary file, not text"));
        }
        Ok(Self {
            name,
            content,
            saved,
        })
    }

    /// The lines of a one-item-a-line list, numbered from 1, less blanks and `#` or `%` comments.
    pub(crate) fn items(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = self
            .content
            .lines()
            .map(|line| line.split(['#', '%']).next().unwrap_or("").trim());
        (1..).zip(lines).filter(|(_, line)| !line.is_empty())
    }
}

/// A file's bytes, if there are no more than `LARGEST_TEXT`.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    note_read(path)?;
    let name = display_name(path);
    let unreadable = |error| unreadable(&name, error);
    let too_large = || {
        Error::in_file(
            &name,
            format!("the file is over the limit of {} MiB", LARGEST_TEXT >> 20),
        )
    };
    let source: Box<dyn Read> = if is_standard_input(path) {
        Box::new(std::io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > LARGEST_TEXT {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source
        .take(LARGEST_TEXT + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > LARGEST_TEXT {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Enters a file in the job's ledger, so that no output can replace it.
pub(crate) fn note_read(path: &Path) -> Result<()> {
    let file = match is_standard_input(path) {
        true => FileIdentity::of_stream(std::io::stdin()),
        false => FileIdentity::of(path).filter(|_| path.exists()),
    };
    with_ledger(|ledger| ledger.note_read(file, &display_name(path)))
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether it names no file and has no extension, and so was likely meant as a built-in name.
pub(crate) fn is_bare_name(path: &Path) -> bool {
    path.extension().is_none() && !is_standard_input(path) && !path.exists()
}

pub(crate) fn display_name(path: &Path) -> String {
    if is_standard_input(path) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

pub(crate) fn unreadable(name: &str, error: std::io::Error) -> Error {
    Error::in_file(name, format!("cannot read the file: {error}"))
}

/// How to read a code unit, if these first bytes are UTF-16: by its mark, or by the zero half of
/// an ASCII letter.
pub(crate) fn utf16_order(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match start {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn decode(bytes: Vec<u8>) -> String {
    let mut text = match utf16_order(&bytes) {
        Some(unit) => String::from_utf16_lossy(
            &bytes
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(unit)
                .collect::<Vec<_>>(),
        ),
        // Only comments and names hold other letters, so the choice of code page changes no result.
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&b| char::from(b)).collect()),
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
        for bytes in [
            "\u{feff}a é\r\nb".as_bytes().to_vec(),
            b"a \xe9\rb".to_vec(),
            utf16("\u{feff}a é\r\nb", u16::to_le_bytes),
            utf16("a é\nb", u16::to_be_bytes),
        ] {
            assert_eq!(decode(bytes), "a é\nb");
        }
    }
}
