//! Reads the variables of a MAT-file of level 5, which MATLAB writes with `-v6` and `-v7` (MathWorks, "MAT-File Format").
//!
//! It reads real matrices, texts, columns of texts, and structs of those. Any other variable is spoilt, as one that a
//! script cannot evaluate is.

use super::matrix::Kind;
use super::{Binding, MOST_NUMBERS, MOST_STATEMENTS, Matrix, Workspace};
use crate::support::error::{Error, Result, excerpt};
use crate::support::text::LARGEST_TEXT;
use indexmap::IndexMap;
use std::rc::Rc;

const HEADER_BYTES: usize = 128;

/// The types of data elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;

/// The classes of arrays.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const CHARACTERS: u32 = 4;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX_FLAG: u32 = 0x800;

/// The structs within a struct that are opened.
const DEEPEST_STRUCT: usize = 4;

pub(crate) fn is_mat_file(bytes: &[u8]) -> bool {
    matches!(
        bytes.get(HEADER_BYTES - 4..HEADER_BYTES),
        Some(b"\0\x01IM" | b"\x01\0MI")
    )
}

/// One data element: its type, and its bytes.
#[derive(Clone, Copy)]
struct Data<'a> {
    kind: u32,
    bytes: &'a [u8],
}

/// An array, up to its name.
struct Array<'a> {
    flags: u32,
    shape: Vec<usize>,
    name: String,
    rest: &'a [u8],
}

impl Array<'_> {
    fn class(&self) -> u32 {
        self.flags & 0xff
    }

    fn size(&self) -> usize {
        self.shape
            .iter()
            .fold(1, |size, &length| size.saturating_mul(length))
    }
}

struct Reader<'a> {
    file: &'a str,
    is_big_endian: bool,
    numbers: usize,
    variables: IndexMap<String, Binding>,
}

pub(crate) fn read_mat_file(file: &str, bytes: &[u8]) -> Result<Workspace> {
    let is_big_endian = bytes[HEADER_BYTES - 2] == b'M';
    let mut reader = Reader {
        file,
        is_big_endian,
        numbers: 0,
        variables: IndexMap::new(),
    };
    let mut rest = &bytes[HEADER_BYTES..];
    let mut room = LARGEST_TEXT as usize;
    while !rest.is_empty() {
        let mut data = reader.data(&mut rest)?;
        let unpacked;
        if data.kind == COMPRESSED {
            unpacked = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(data.bytes, room)
                .map_err(|error| match error.status {
                    miniz_oxide::inflate::TINFLStatus::HasMoreOutput => Error::in_file(
                        file,
                        format!(
                            "unpacked, the file is over the limit of {} MiB",
                            LARGEST_TEXT >> 20
                        ),
                    ),
                    _ => reader.damaged(),
                })?;
            room -= unpacked.len();
            data = reader.data(&mut &unpacked[..])?;
        }
        let array = reader.array(data)?;
        reader.bind(array.name.clone(), array, 0)?;
    }
    Ok(Workspace {
        outputs: Vec::new(),
        variables: reader.variables,
    })
}

impl Reader<'_> {
    fn damaged(&self) -> Error {
        Error::in_file(self.file, "this MAT-file is damaged or cut off")
    }

    /// The bytes of one number, least significant first.
    fn ordered<const N: usize>(&self, mut bytes: [u8; N]) -> [u8; N] {
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }

    fn word(&self, rest: &mut &[u8]) -> Result<u32> {
        let (word, after) = rest.split_first_chunk().ok_or_else(|| self.damaged())?;
        *rest = after;
        Ok(u32::from_le_bytes(self.ordered(*word)))
    }

    /// An element of up to four bytes shares a word between its type and its length. Each is padded to a multiple of
    /// eight bytes, unless it is compressed.
    fn data<'a>(&self, rest: &mut &'a [u8]) -> Result<Data<'a>> {
        let tag = self.word(rest)?;
        let (kind, length, padded) = match tag >> 16 {
            0 => {
                let length = self.word(rest)? as usize;
                (
                    tag,
                    length,
                    if tag == COMPRESSED {
                        length
                    } else {
                        length.next_multiple_of(8)
                    },
                )
            }
            length => (tag & 0xffff, length as usize, 4),
        };
        let bytes = rest.get(..length).ok_or_else(|| self.damaged())?;
        *rest = &rest[padded.min(rest.len())..];
        Ok(Data { kind, bytes })
    }

    fn spend(&mut self, numbers: usize) -> Result<()> {
        self.numbers = self.numbers.saturating_add(numbers);
        if self.numbers > MOST_NUMBERS || self.variables.len() > MOST_STATEMENTS {
            let cause = format!(
                "the file is over the limit of {MOST_NUMBERS} numbers, or of {MOST_STATEMENTS} variables"
            );
            return Err(Error::in_file(self.file, cause));
        }
        Ok(())
    }

    fn each<const N: usize>(
        &mut self,
        bytes: &[u8],
        value: fn([u8; N]) -> f64,
    ) -> Result<Vec<f64>> {
        self.spend(bytes.len() / N)?;
        Ok(bytes
            .as_chunks()
            .0
            .iter()
            .map(|&own| value(self.ordered(own)))
            .collect())
    }

    /// The next element's numbers. MATLAB stores a matrix of doubles in the smallest type that holds them.
    fn numbers(&mut self, rest: &mut &[u8]) -> Result<Vec<f64>> {
        let Data { kind, bytes } = self.data(rest)?;
        match kind {
            1 => self.each(bytes, |own| i8::from_le_bytes(own).into()),
            2 => self.each(bytes, |own| u8::from_le_bytes(own).into()),
            3 => self.each(bytes, |own| i16::from_le_bytes(own).into()),
            4 | 17 => self.each(bytes, |own| u16::from_le_bytes(own).into()),
            5 => self.each(bytes, |own| i32::from_le_bytes(own).into()),
            6 | 18 => self.each(bytes, |own| u32::from_le_bytes(own).into()),
            7 => self.each(bytes, |own| f32::from_le_bytes(own).into()),
            9 => self.each(bytes, f64::from_le_bytes),
            12 => self.each(bytes, |own| i64::from_le_bytes(own) as f64),
            13 => self.each(bytes, |own| u64::from_le_bytes(own) as f64),
            UTF8 => {
                self.spend(bytes.len())?;
                Ok(String::from_utf8_lossy(bytes)
                    .chars()
                    .map(|letter| u32::from(letter).into())
                    .collect())
            }
            _ => Err(self.damaged()),
        }
    }

    fn array<'a>(
        &mut self,
        Data {
            kind,
            bytes: mut rest,
        }: Data<'a>,
    ) -> Result<Array<'a>> {
        if kind != MATRIX {
            return Err(self.damaged());
        }
        self.spend(1)?;
        if rest.is_empty() {
            return Ok(Array {
                flags: *NUMERIC.start(),
                shape: vec![0, 0],
                name: String::new(),
                rest,
            });
        }
        let flags = self.word(&mut self.data(&mut rest)?.bytes)?;
        let shape = self
            .numbers(&mut rest)?
            .into_iter()
            .map(|length| length as usize)
            .collect();
        let name = excerpt(&String::from_utf8_lossy(self.data(&mut rest)?.bytes));
        Ok(Array {
            flags,
            shape,
            name,
            rest,
        })
    }

    /// Returns `None` for an array of any other class, or of more than two dimensions.
    fn matrix(&mut self, mut array: Array) -> Result<Option<Matrix>> {
        let kind = if array.class() == CHARACTERS {
            Kind::Text
        } else {
            Kind::Numbers
        };
        let (&[rows, columns], true) = (
            &array.shape[..],
            kind == Kind::Text || NUMERIC.contains(&array.class()),
        ) else {
            return Ok(None);
        };
        if array.size() == 0 {
            return Ok(Some(Matrix::default().of_kind(kind)));
        }
        let by_column = self.numbers(&mut array.rest)?;
        if kind == Kind::Text && rows == 1 {
            return Ok(Some(
                Matrix::from_fn(1, by_column.len(), |_, column| by_column[column]).of_kind(kind),
            ));
        }
        if by_column.len() != array.size() {
            return Err(self.damaged());
        }
        let is_complex = array.flags & COMPLEX_FLAG != 0
            && self
                .numbers(&mut array.rest)?
                .iter()
                .any(|&part| part != 0.0);
        Ok((!is_complex).then(|| {
            Matrix::from_fn(rows, columns, |row, column| by_column[column * rows + row])
                .of_kind(kind)
        }))
    }

    fn texts(&mut self, mut array: Array) -> Result<Option<Vec<String>>> {
        if !array.shape.contains(&1) {
            return Ok(None);
        }
        let mut texts = Vec::new();
        for _ in 0..array.size() {
            let cell = self.array(self.data(&mut array.rest)?)?;
            // An empty text takes as much memory as some numbers do.
            self.spend(4)?;
            let Some(text) = self.matrix(cell)?.and_then(|matrix| matrix.text()) else {
                return Ok(None);
            };
            texts.push(text);
        }
        Ok(Some(texts))
    }

    /// A struct's fields are bound as `name.field`.
    fn bind(&mut self, name: String, mut array: Array, depth: usize) -> Result<()> {
        if array.class() == STRUCT && array.size() == 1 && depth < DEEPEST_STRUCT {
            let width = self.word(&mut self.data(&mut array.rest)?.bytes)?.max(1) as usize;
            for field in self.data(&mut array.rest)?.bytes.chunks(width) {
                let field = String::from_utf8_lossy(
                    field.split(|&byte| byte == 0).next().unwrap_or_default(),
                );
                let inner = self.array(self.data(&mut array.rest)?)?;
                self.bind(format!("{name}.{}", excerpt(&field)), inner, depth + 1)?;
            }
            return Ok(());
        }
        let (matrix, texts) = if array.class() == CELL {
            (None, self.texts(array)?)
        } else {
            (self.matrix(array)?, None)
        };
        let spoilt = || {
            Error::in_file(
                self.file,
                format!("`{name}` is not a full matrix of real numbers"),
            )
        };
        let value = matrix.map(Rc::new).ok_or_else(spoilt);
        self.variables.insert(
            name,
            Binding {
                line: None,
                value,
                texts,
            },
        );
        Ok(())
    }
}
