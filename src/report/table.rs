//! Tables, and how numbers read in them.

use comfy_table::{CellAlignment, presets};

/// The width of a terminal, in characters.
pub(super) const WIDTH: usize = 100;

const GAP: usize = 2;

/// A column's heading, and its cell for one item.
pub(super) type Column<T> = (&'static str, fn(&T) -> String);

pub(crate) struct TextTable {
    pub(super) title: String,
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
    /// How many first columns say what a row is about.
    pub(super) keys: usize,
}

impl TextTable {
    pub(super) fn new<H: ToString>(
        title: impl Into<String>,
        header: impl IntoIterator<Item = H>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            title: title.into(),
            header: header.into_iter().map(|title| title.to_string()).collect(),
            rows: rows.into_iter().collect(),
            keys: 1,
        }
    }

    pub(super) fn of<'a, T: 'a>(
        title: impl Into<String>,
        columns: &[Column<T>],
        items: impl IntoIterator<Item = &'a T>,
    ) -> Self {
        let row = |item| columns.iter().map(|column| column.1(item)).collect();
        Self::new(
            title,
            columns.iter().map(|column| column.0),
            items.into_iter().map(row),
        )
    }

    pub(super) fn holds_numbers(&self, column: usize) -> bool {
        self.rows.iter().all(|row| {
            row[column].starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+')
        })
    }

    fn column_width(&self, column: usize) -> usize {
        let cells = std::iter::once(&self.header).chain(&self.rows);
        cells
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    }

    /// Its columns in as many tables as it takes to fit this width. Each repeats the keys.
    pub(super) fn split(&self, width: usize) -> Vec<Self> {
        let keys = self.keys.min(self.header.len());
        let of_keys: usize = (0..keys)
            .map(|column| self.column_width(column) + GAP)
            .sum();
        let mut groups = vec![Vec::new()];
        let mut used = of_keys;
        for column in keys..self.header.len() {
            let own = self.column_width(column);
            // One that fits no table is cut into lines where it stands.
            let needed = if of_keys + own > width {
                width / 2
            } else {
                own
            };
            if used + needed > width && used > of_keys {
                groups.push(Vec::new());
                used = of_keys;
            }
            groups
                .last_mut()
                .into_iter()
                .for_each(|group| group.push(column));
            used += own + GAP;
        }
        let part = |(place, group): (usize, Vec<usize>)| {
            let pick = |row: &Vec<String>| {
                (0..keys)
                    .chain(group.iter().copied())
                    .map(|column| row[column].clone())
                    .collect()
            };
            Self {
                title: match (place, &*self.title) {
                    (0, title) => title.into(),
                    (_, "") => "Continued".into(),
                    (_, title) => format!("{title}, continued"),
                },
                header: pick(&self.header),
                rows: self.rows.iter().map(pick).collect(),
                keys,
            }
        };
        groups.into_iter().enumerate().map(part).collect()
    }

    /// Within a terminal's width.
    pub(super) fn text(&self) -> String {
        self.split(WIDTH)
            .into_iter()
            .map(|part| part.with_last_column_cut().as_it_is())
            .collect()
    }

    /// The same with only its first rows, and where the rest are.
    pub(super) fn brief_text(mut self) -> String {
        const MOST_ROWS: usize = 40;
        let hidden = self.rows.len().saturating_sub(MOST_ROWS);
        self.rows.truncate(MOST_ROWS);
        match hidden {
            0 => self.text(),
            _ => format!(
                "{}... and {} more; --verbose lists them all\n",
                self.text(),
                grouped(hidden)
            ),
        }
    }

    fn with_last_column_cut(mut self) -> Self {
        let before: usize = (1..self.header.len())
            .map(|column| self.column_width(column - 1) + GAP)
            .sum();
        let room = WIDTH.saturating_sub(before).max(WIDTH / 4);
        for cell in self
            .rows
            .iter_mut()
            .chain([&mut self.header])
            .filter_map(|row| row.last_mut())
        {
            let letters: Vec<char> = cell.chars().collect();
            *cell = letters
                .chunks(room)
                .map(String::from_iter)
                .collect::<Vec<_>>()
                .join("\n");
        }
        self
    }

    /// Columns of numbers are aligned to the right.
    fn as_it_is(&self) -> String {
        let mut table = comfy_table::Table::new();
        table
            .load_style(presets::NOTHING)
            .set_header(&self.header)
            .add_rows(&self.rows);
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((if index == 0 { 0 } else { GAP as u16 }, 0));
            if self.holds_numbers(index) && !self.rows.iter().any(|row| row[index].contains('\n')) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        let title = if self.title.is_empty() {
            String::new()
        } else {
            format!("\n{}\n", self.title)
        };
        title + &table.trim_fmt() + "\n"
    }
}

/// The text, with each line that is too long for a terminal broken: between its sentences where that keeps one whole,
/// and otherwise at its spaces.
pub(super) fn wrapped(text: &str) -> String {
    let length = |text: &str| text.trim_end().chars().count();
    let mut out = String::with_capacity(text.len());
    for line in text.lines() {
        let indent = if line.starts_with("- ") { "  " } else { "" };
        let mut used = 0;
        for sentence in line.split_inclusive(". ") {
            let pieces = match indent.len() + length(sentence) <= WIDTH {
                true => vec![sentence],
                false => sentence.split_inclusive(' ').collect(),
            };
            for piece in pieces {
                if used > 0 && used + length(piece) > WIDTH {
                    out.truncate(out.trim_end().len());
                    out.extend(["\n", indent]);
                    used = indent.len();
                }
                out.push_str(piece);
                used += piece.chars().count();
            }
        }
        out.push('\n');
    }
    out
}

/// A titled list as text, or nothing if it has no lines.
pub(super) fn list(title: &str, lines: &[String]) -> String {
    match lines {
        [] => String::new(),
        _ => format!("\n{title}\n- {}\n", lines.join("\n- ")),
    }
}

/// A table with no title, as text.
pub(super) fn render<H: ToString>(
    header: impl IntoIterator<Item = H>,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    TextTable::new("", header, rows).text()
}

/// A count with commas between the thousands.
pub(super) fn grouped(count: impl ToString) -> String {
    let mut digits = count.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// A phrase such as `1 round` or `2 rounds`.
pub(crate) fn counted(count: impl ToString, thing: &str) -> String {
    let count = grouped(count);
    format!(
        "{count} {thing}{}",
        if count == "1" {
            ""
        } else if thing.ends_with('s') {
            "es"
        } else {
            "s"
        }
    )
}

/// A number to this many significant digits.
pub(super) fn rounded(value: f64, digits: usize) -> String {
    match value.abs().log10().floor() {
        power if (-3.0..digits.max(4) as f64).contains(&power) => {
            format!(
                "{value:.0$}",
                (digits as f64 - 1.0 - power).max(0.0) as usize
            )
        }
        _ if value == 0.0 => "0".into(),
        _ => format!("{value:.0$e}", digits - 1),
    }
}

/// A time in the largest unit that it fills.
pub(super) fn duration(seconds: f64) -> String {
    const UNITS: [(f64, &str); 7] = [
        (31_557_600.0, "years"),
        (86_400.0, "days"),
        (3600.0, "hours"),
        (60.0, "min"),
        (1.0, "s"),
        (1e-3, "ms"),
        (1e-6, "µs"),
    ];
    let (length, unit) = UNITS
        .into_iter()
        .find(|unit| seconds >= unit.0)
        .unwrap_or((1e-9, "ns"));
    format!("{} {unit}", rounded(seconds / length, 3))
}

/// The name that a flag's value has on the command line.
pub(crate) fn label(value: impl clap::ValueEnum) -> String {
    value
        .to_possible_value()
        .map_or(String::new(), |value| value.get_name().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(
            [0, 999, 1000, 47139850].map(grouped),
            ["0", "999", "1,000", "47,139,850"]
        );
        assert_eq!(
            [0.0, 0.012345, 1234.4, 9.42e8].map(|value| rounded(value, 3)),
            ["0", "0.0123", "1234", "9.42e8"]
        );
        assert_eq!(
            [0.002, 90.0, 2e5].map(duration),
            ["2.00 ms", "1.50 min", "2.31 days"]
        );
        assert_eq!(
            [counted(1, "bus"), counted(2000, "bus")],
            ["1 bus", "2,000 buses"]
        );
    }
}
