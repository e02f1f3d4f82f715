//! Reads the MPS format, free or in fixed columns, with the quadratic sections of CPLEX (its manual, "MPS file format").

use super::{OPEN, Program};
use crate::model::formula::Formulas;
use crate::model::problem::Sense;
use crate::support::error::{Result, excerpt};
use crate::support::text::Text;
use rustc_hash::{FxHashMap, FxHashSet};

/// The characters of each field in the fixed layout, where a name may hold blanks.
const FIXED_FIELDS: [std::ops::Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

const UNMODELLED: [(&str, &str); 5] = [
    ("SOS", "special ordered sets"),
    ("INDICATORS", "indicator constraints"),
    ("CSECTION", "cones"),
    ("GENCONS", "general constraints"),
    ("PWLOBJ", "piecewise-linear objectives"),
];

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// Each entry's value times these factors, on the diagonal and off it, is a term's coefficient.
    Quadratic {
        row: Target,
        factors: [f64; 2],
    },
    Unmodelled(&'static str),
    End,
}

/// What a row's name stands for.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Objective,
    Row(usize),
    /// A second row of type N, which constrains nothing.
    Free,
}

impl Target {
    /// The place that `Program::side` takes, unless the row is left out.
    fn side(self) -> Option<Option<usize>> {
        match self {
            Self::Objective => Some(None),
            Self::Row(row) => Some(Some(row)),
            Self::Free => None,
        }
    }
}

/// A value of which a row has at most one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RowValue {
    Coefficient { column: usize },
    RightSide,
    Range,
}

#[derive(Clone, Copy, PartialEq)]
enum LeftOut {
    OtherSet,
    SecondValue,
    AfterTheEnd,
}

struct Reader<'a> {
    program: Program<'a>,
    section: Section,
    targets: FxHashMap<&'a str, Target>,
    objective_name: Option<&'a str>,
    is_among_integers: bool,
    /// The name of this section's first set of values. Any other set is left out.
    first_set: Option<&'a str>,
    /// The values that each row has been given, by the row's name.
    given: FxHashSet<(&'a str, RowValue)>,
    /// The kinds of entry that this section has left out, each of which gets one warning.
    left_out: Vec<LeftOut>,
    ranges: Vec<(usize, f64)>,
    /// The columns that the section BOUNDS names.
    bounded: FxHashSet<usize>,
}

fn lines(text: &Text) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.content.lines())
        .filter(|(_, line)| !line.starts_with('*') && !line.trim().is_empty())
}

pub(crate) fn is_mps(text: &Text) -> bool {
    let starts = |(_, line): (usize, &str)| {
        ["NAME", "ROWS", "OBJSENSE"].contains(&line.split_whitespace().next().unwrap_or_default())
            && !line.contains('=')
    };
    lines(text).next().is_some_and(starts)
}

/// The fixed layout is tried only where the free one fails, and the free one's error is reported.
pub(crate) fn read_mps(text: &Text, warnings: &mut Vec<String>) -> Result<Formulas> {
    let free = read(text, |line| line.split_whitespace().take(7).collect());
    let fixed = |line| {
        let field = |place: std::ops::Range<usize>| {
            str::get(line, place.start..place.end.min(str::len(line)))
        };
        FIXED_FIELDS
            .into_iter()
            .filter_map(field)
            .map(str::trim)
            .filter(|field| !field.is_empty())
            .collect()
    };
    let fits_the_columns = |(_, line): (usize, &str)| {
        let in_a_field = |place: usize| FIXED_FIELDS.iter().any(|field| field.contains(&place));
        !line.starts_with(' ')
            || line
                .bytes()
                .enumerate()
                .all(|(place, byte)| byte == b' ' || in_a_field(place))
    };
    let program = free.or_else(|error| match lines(text).all(fits_the_columns) {
        true => read(text, fixed).map_err(|_| error),
        false => Err(error),
    })?;
    program.finish(warnings)
}

fn read<'a>(text: &'a Text, split: impl Fn(&'a str) -> Vec<&'a str>) -> Result<Program<'a>> {
    let mut reader = Reader {
        program: Program::new(&text.name),
        section: Section::Name,
        targets: FxHashMap::default(),
        objective_name: None,
        is_among_integers: false,
        first_set: None,
        given: FxHashSet::default(),
        left_out: Vec::new(),
        ranges: Vec::new(),
        bounded: FxHashSet::default(),
    };
    for (number, line) in lines(text) {
        reader.program.line = number;
        if line.starts_with([' ', '\t']) || !reader.heading(line)? {
            reader.entry(&split(line))?;
        }
    }
    if reader.section != Section::End {
        return Err(reader
            .program
            .error("the file ends with no ENDATA; is it cut off?"));
    }
    reader.apply_ranges();
    reader.make_unbounded_integers_binary();
    Ok(reader.program)
}

impl<'a> Reader<'a> {
    /// Returns whether the line is a heading.
    fn heading(&mut self, line: &'a str) -> Result<bool> {
        let (word, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let (word, rest) = (word.to_ascii_uppercase(), rest.trim());
        // A section's entry may start in the first column, with a name such as RHS.
        if rest.split_whitespace().nth(1).is_some() && !["NAME", "CSECTION"].contains(&&*word) {
            return Ok(false);
        }
        let quadratic = |row, factors| Section::Quadratic { row, factors };
        self.section = match &*word {
            "NAME" => Section::Name,
            "OBJSENSE" => Section::Sense,
            "OBJNAME" => Section::ObjectiveName,
            "ROWS" | "LAZYCONS" | "USERCUTS" => Section::Rows,
            "COLUMNS" => Section::Columns,
            "RHS" => Section::RightSides,
            "RANGES" => Section::Ranges,
            "BOUNDS" => Section::Bounds,
            // These two list one triangle of Q, and the next lists all of it, for x Q x / 2. The last is for x Q x.
            "QUADOBJ" => quadratic(Target::Objective, [0.5, 1.0]),
            "QSECTION" => quadratic(self.target(rest)?, [0.5, 1.0]),
            "QMATRIX" => quadratic(Target::Objective, [0.5, 0.5]),
            "QCMATRIX" => quadratic(self.target(rest)?, [1.0, 1.0]),
            "ENDATA" => Section::End,
            _ => match UNMODELLED.iter().find(|known| known.0 == word) {
                Some(known) => Section::Unmodelled(known.1),
                None => return Ok(false),
            },
        };
        self.first_set = None;
        self.left_out.clear();
        if matches!(self.section, Section::Sense | Section::ObjectiveName) && !rest.is_empty() {
            self.entry(&[rest])?;
        }
        Ok(true)
    }

    fn target(&self, name: &str) -> Result<Target> {
        let unknown = || {
            self.program.error(format!(
                "the row `{}` is unknown; add it to ROWS",
                excerpt(name)
            ))
        };
        self.targets.get(name).copied().ok_or_else(unknown)
    }

    fn known_column(&self, name: &str) -> Result<usize> {
        let unknown = || {
            self.program.error(format!(
                "the column `{}` is unknown; add it to COLUMNS",
                excerpt(name)
            ))
        };
        self.program.columns.get_index_of(name).ok_or_else(unknown)
    }

    fn entry(&mut self, fields: &[&'a str]) -> Result<()> {
        match (self.section, fields) {
            (Section::Sense, [word]) => {
                self.program.sense = match &*word.to_ascii_uppercase() {
                    "MAX" | "MAXIMIZE" => Sense::Maximize,
                    "MIN" | "MINIMIZE" => Sense::Minimize,
                    _ => {
                        return Err(self
                            .program
                            .error(format!("expected MAX or MIN, found `{}`", excerpt(word))));
                    }
                }
            }
            (Section::ObjectiveName, [name]) => self.objective_name = Some(name),
            (Section::Rows, [kind, name]) => self.row(kind, name)?,
            (Section::Columns, [_, "'MARKER'", marker @ ("'INTORG'" | "'INTEND'")]) => {
                self.is_among_integers = *marker == "'INTORG'"
            }
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                self.column(name, pairs)?
            }
            (Section::RightSides | Section::Ranges, _) if (2..=5).contains(&fields.len()) => {
                self.right_sides(fields)?
            }
            (Section::Bounds, [kind, rest @ ..]) => self.bound(&kind.to_ascii_uppercase(), rest)?,
            (Section::Quadratic { row, factors }, [first, second, value]) => {
                let [first, second] = [self.known_column(first)?, self.known_column(second)?];
                let coefficient =
                    self.program.number(value)? * factors[usize::from(first != second)];
                row.side().map_or(Ok(()), |side| {
                    self.program
                        .add_term(side, coefficient, first, Some(second))
                })?;
            }
            (Section::Unmodelled(name), _) => {
                return Err(self.program.error(format!("{name} are not modelled")));
            }
            // Some of MIPLIB's files end with hints for branching.
            (Section::End, _) => self.leave_out(LeftOut::AfterTheEnd, || {
                "what follows ENDATA is not read".into()
            }),
            _ => return Err(self.unreadable(fields)),
        }
        Ok(())
    }

    fn leave_out(&mut self, kind: LeftOut, warning: impl FnOnce() -> String) {
        if !self.left_out.contains(&kind) {
            self.left_out.push(kind);
            self.program.warn(warning());
        }
    }

    fn is_first_value(&mut self, row: &'a str, value: RowValue) -> bool {
        let is_first = self.given.insert((row, value));
        if !is_first {
            self.leave_out(LeftOut::SecondValue, || {
                format!(
                    "the row `{}` has been given this value already; where a value is repeated, only the first is read, as HiGHS reads it",
                    excerpt(row)
                )
            });
        }
        is_first
    }

    fn unreadable(&self, fields: &[&str]) -> crate::support::error::Error {
        self.program.error(format!(
            "`{}` is neither a heading of the MPS format nor an entry of this section",
            excerpt(&fields.join(" "))
        ))
    }

    fn row(&mut self, kind: &str, name: &'a str) -> Result<()> {
        let target = match &*kind.to_ascii_uppercase() {
            "N" if *self.objective_name.get_or_insert(name) == name => Target::Objective,
            "N" => {
                if !self.targets.values().any(|&own| own == Target::Free) {
                    self.program
                        .warn("the rows of type N other than the objective are left out");
                }
                self.program
                    .within(self.targets.len(), super::MOST_ROWS, "rows")?;
                Target::Free
            }
            "L" => Target::Row(self.program.add_row(name, [OPEN[0], 0.0])?),
            "G" => Target::Row(self.program.add_row(name, [0.0, OPEN[1]])?),
            "E" => Target::Row(self.program.add_row(name, [0.0; 2])?),
            _ => {
                return Err(self.program.error(format!(
                    "the row's type is `{}`; expected N, L, G or E",
                    excerpt(kind)
                )));
            }
        };
        match self.targets.insert(name, target) {
            Some(_) => Err(self
                .program
                .error(format!("duplicate row `{}`", excerpt(name)))),
            None => Ok(()),
        }
    }

    fn column(&mut self, name: &str, pairs: &[&'a str]) -> Result<()> {
        let column = self.program.column(name)?;
        self.program.columns[column].is_integer |= self.is_among_integers;
        for [row, value] in pairs.as_chunks().0 {
            let value = self.program.number(value)?;
            if let Some(side) = self.target(row)?.side()
                && self.is_first_value(row, RowValue::Coefficient { column })
            {
                self.program.add_term(side, value, column, None)?;
            }
        }
        Ok(())
    }

    fn is_first_set(&mut self, set: &'a str) -> bool {
        let is_first = *self.first_set.get_or_insert(set) == set;
        if !is_first {
            self.leave_out(LeftOut::OtherSet, || {
                format!(
                    "only this section's first set of values is read, so `{}` is left out",
                    excerpt(set)
                )
            });
        }
        is_first
    }

    /// The set's name may be missing.
    fn right_sides(&mut self, fields: &[&'a str]) -> Result<()> {
        let (set, pairs) = fields.split_at(fields.len() % 2);
        if set.first().is_some_and(|set| !self.is_first_set(set)) {
            return Ok(());
        }
        let kind = match self.section {
            Section::Ranges => RowValue::Range,
            _ => RowValue::RightSide,
        };
        for [name, value] in pairs.as_chunks().0 {
            let (target, value) = (self.target(name)?, self.program.number(value)?);
            if !self.is_first_value(name, kind) {
                continue;
            }
            match (target, kind) {
                (Target::Row(row), RowValue::Range) => self.ranges.push((row, value)),
                (Target::Row(row), _) => {
                    let ends = self.program.rows[row].bounds.iter_mut();
                    ends.filter(|end| end.is_finite())
                        .for_each(|end| *end = value);
                }
                (Target::Objective, RowValue::RightSide) => {
                    self.program.objective.constant = -self.program.finite(value)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A range closes an inequality's open end. It moves one end of an equality, to the side of its own sign.
    fn apply_ranges(&mut self) {
        for &(row, range) in &self.ranges {
            let [lower, upper] = &mut self.program.rows[row].bounds;
            if lower.is_infinite() || (lower == upper && range < 0.0) {
                *lower = *upper - range.abs();
            } else {
                *upper = *lower + range.abs();
            }
        }
    }

    fn bound(&mut self, kind: &str, fields: &[&'a str]) -> Result<()> {
        let needs_value = !["FR", "MI", "PL", "BV"].contains(&kind);
        let (set, name, value) = match *fields {
            [set, name, value] => (Some(set), name, value),
            [name, value] if needs_value => (None, name, value),
            [set, name] => (Some(set), name, "0"),
            [name] if !needs_value => (None, name, "0"),
            _ => return Err(self.unreadable(fields)),
        };
        if set.is_some_and(|set| !self.is_first_set(set)) {
            return Ok(());
        }
        let (column, value) = (self.known_column(name)?, self.program.number(value)?);
        let is_first = self.bounded.insert(column);
        let ends = match kind {
            "UP" | "UI" if value < 0.0 && is_first => {
                self.program.warn(format!(
                    "`{}` has a negative upper bound and no lower one, so it has no lower bound",
                    excerpt(name)
                ));
                [Some(OPEN[0]), Some(value)]
            }
            "UP" | "UI" => [None, Some(value)],
            "LO" | "LI" => [Some(value), None],
            "FX" => [Some(value); 2],
            "FR" => OPEN.map(Some),
            "MI" => [Some(OPEN[0]), None],
            "PL" => [None, Some(OPEN[1])],
            "BV" => [Some(0.0), Some(1.0)],
            "SC" | "SI" => {
                return Err(self
                    .program
                    .error("semi-continuous variables are not modelled"));
            }
            _ => {
                return Err(self
                    .program
                    .error(format!("the bound's type `{}` is unknown", excerpt(kind))));
            }
        };
        self.program.columns[column].is_integer |= ["BV", "LI", "UI"].contains(&kind);
        for (end, value) in ends.into_iter().enumerate() {
            value
                .into_iter()
                .for_each(|value| self.program.set_bound(column, end, value));
        }
        Ok(())
    }

    fn make_unbounded_integers_binary(&mut self) {
        let mut first_line = None;
        for (place, column) in self.program.columns.values_mut().enumerate() {
            if column.is_integer && !self.bounded.contains(&place) {
                column.bounds[1] = 1.0;
                first_line.get_or_insert(column.line);
            }
        }
        if let Some(line) = first_line {
            self.program.line = line;
            self.program.warn("an integer that BOUNDS does not name is read as binary, as CPLEX and HiGHS read it");
        }
    }
}
