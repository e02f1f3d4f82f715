//! A real matrix, and what indexing it means.

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Matrix {
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// Row after row.
    pub(super) data: Vec<f64>,
    /// The line that each row was written on, where that is known.
    pub(super) lines: Vec<u32>,
    pub(super) kind: Kind,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Numbers,
    /// A matrix of truth values, which as an index picks by its ones.
    Logical,
    /// Character codes.
    Text,
}

impl Matrix {
    pub(super) fn from_fn(
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let data = (0..rows * columns)
            .map(|index| entry(index / columns, index % columns))
            .collect();
        Self {
            rows,
            columns,
            data,
            ..Self::default()
        }
    }

    /// A row that is shorter than the longest is filled up with zeros.
    pub(crate) fn from_rows(rows: &[Vec<f64>]) -> Self {
        let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
        Self::from_fn(rows.len(), columns, |row, column| {
            rows[row].get(column).copied().unwrap_or(0.0)
        })
    }

    pub(crate) fn check_size(rows: usize, columns: usize) -> Result<(), String> {
        match rows.saturating_mul(columns) <= super::MOST_NUMBERS {
            true => Ok(()),
            false => Err(format!(
                "a table is over the limit of {} numbers",
                super::MOST_NUMBERS
            )),
        }
    }

    pub(super) fn of(value: f64) -> Self {
        Self::from_fn(1, 1, |_, _| value)
    }

    pub(super) fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub(super) fn scalar(&self) -> Option<f64> {
        if let [value] = self.data[..] {
            Some(value)
        } else {
            None
        }
    }

    /// Its one number, whether or not that is in quotes.
    pub(crate) fn number(&self) -> Option<f64> {
        self.text()
            .map_or(self.scalar(), |text| text.trim().parse().ok())
    }

    /// What it says, if it is one row of characters.
    pub(crate) fn text(&self) -> Option<String> {
        let is_text = self.kind == Kind::Text && self.rows <= 1;
        let codes = || self.data.iter().map(|&code| code as u32);
        // A script's texts, and Octave's, hold the bytes of UTF-8. MATLAB's hold whole characters.
        let bytes: Option<Vec<u8>> = codes().map(|code| u8::try_from(code).ok()).collect();
        let from_bytes = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
        is_text.then(|| from_bytes.unwrap_or_else(|| codes().filter_map(char::from_u32).collect()))
    }

    pub(crate) fn holds_numbers(&self) -> bool {
        self.kind != Kind::Text && !self.data.is_empty()
    }

    /// Each with its line, if that is known.
    pub(crate) fn each_row(&self) -> impl ExactSizeIterator<Item = (Option<usize>, &[f64])> {
        self.data
            .chunks(self.columns.max(1))
            .enumerate()
            .map(|(row, values)| (self.lines.get(row).map(|&line| line as usize), values))
    }

    pub(super) fn is_vector(&self) -> bool {
        self.rows <= 1 || self.columns <= 1
    }

    /// A single row or column repeats as far as it is asked to.
    pub(super) fn at(&self, row: usize, column: usize) -> f64 {
        self.data[row % self.rows * self.columns + column % self.columns]
    }

    /// Counting down the columns, as a single index does.
    pub(super) fn nth(&self, index: usize) -> f64 {
        self.at(index % self.rows, index / self.rows)
    }

    /// The places that it picks as an index, from 0.
    pub(super) fn places(&self) -> Result<Vec<usize>, String> {
        let all = 0..self.data.len();
        if self.kind == Kind::Logical {
            return Ok(all.filter(|&index| self.nth(index) != 0.0).collect());
        }
        let place = |index: f64| match index.fract() == 0.0
            && (1.0..1e15).contains(&index)
            && self.kind == Kind::Numbers
        {
            true => Ok(index as usize - 1),
            false => Err(format!("the index {index} is not a whole number from 1 up")),
        };
        all.map(|index| place(self.nth(index))).collect()
    }

    pub(super) fn select(&self, rows: &[usize], columns: &[usize]) -> Result<Self, String> {
        if rows.iter().any(|&row| row >= self.rows)
            || columns.iter().any(|&column| column >= self.columns)
        {
            return Err(format!(
                "an index lies outside the matrix, which is {} by {}",
                self.rows, self.columns
            ));
        }
        let lines = rows
            .iter()
            .map_while(|&row| self.lines.get(row).copied())
            .collect();
        Ok(Self {
            lines,
            kind: self.kind,
            ..Self::from_fn(rows.len(), columns.len(), |i, j| {
                self.at(rows[i], columns[j])
            })
        })
    }

    /// Enlarges the matrix, with zeros in the new places.
    pub(super) fn grow(&mut self, rows: usize, columns: usize) {
        let entry = |i: usize, j: usize| {
            if i < self.rows && j < self.columns {
                self.at(i, j)
            } else {
                0.0
            }
        };
        self.data = Self::from_fn(rows, columns, entry).data;
        self.rows = rows;
        self.columns = columns;
    }
}
