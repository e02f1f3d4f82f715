//! The files of `--out`: a report as JSON and CSV, its plots as SVG, and one page that holds it all
//! and needs neither a network nor a script.

use super::markup::escape;
use super::table::TextTable;
use super::{Format, Provenance, Report, Show};
use crate::support::error::Result;
use crate::support::folder::Folder;
use std::io::Write;

/// The width of a table, in characters. A wider table is split, so that none is cut off on a desktop.
const TABLE_WIDTH: usize = 120;

const REPORTS: [&str; 3] = ["report.json", "report.csv", "report.html"];

pub(crate) struct Figure {
    /// One of its report's `FIGURES`.
    pub(super) file: &'static str,
    pub(super) svg: String,
    pub(super) caption: String,
}

impl Figure {
    pub(super) fn write(&self, folder: &mut Folder) -> Result<()> {
        folder.write(self.file, |out| Ok(out.write_all(self.svg.as_bytes())?))
    }
}

pub(crate) enum Section {
    Figures(&'static str, Vec<Figure>),
    Table(TextTable),
    List(&'static str, Vec<String>),
}

pub(crate) trait Page: Show + Sized {
    /// Every plot's file that it may write.
    const FIGURES: &[&str];

    /// The first of these that it has opens the page.
    const LEADS: &[&str];

    /// A few words.
    fn title(&self) -> String;
    /// The answer, in a sentence or two.
    fn headline(&self) -> String;
    fn sections(&self) -> Vec<Section>;
    fn provenance(&self) -> &Provenance;

    fn files() -> impl Iterator<Item = String> {
        REPORTS.iter().chain(Self::FIGURES).map(|&name| name.into())
    }

    fn html(&self, mut sections: Vec<Section>, warnings: &[String]) -> String {
        let lead = Self::LEADS
            .iter()
            .find_map(|file| take_figure(&mut sections, file));
        if !warnings.is_empty() {
            sections.insert(0, Section::List("Warnings", warnings.to_vec()));
        }
        let opening = format!(
            "<header>\n<div>\n<h1>{}</h1>\n<p class=\"finding\">{}</p>\n</div>\n{}</header>\n",
            escape(&self.title()),
            escape(&self.headline()),
            lead.as_ref().map_or(String::new(), figure)
        );
        html(&opening, &sections, self.provenance())
    }

    /// Writes a report's files.
    fn publish(report: &Report<Self>, folder: &mut Folder) -> Result<()> {
        let sections = report.sections();
        for section in &sections {
            let Section::Figures(_, figures) = section else {
                continue;
            };
            figures.iter().try_for_each(|figure| figure.write(folder))?;
        }
        folder.write(REPORTS[0], |out| report.write(Format::Json, out))?;
        folder.write(REPORTS[1], |out| report.write(Format::Csv, out))?;
        let page = report.result.html(sections, &report.warnings);
        folder.write(REPORTS[2], |out| Ok(out.write_all(page.as_bytes())?))
    }
}

fn take_figure(sections: &mut [Section], file: &str) -> Option<Figure> {
    sections.iter_mut().find_map(|section| match section {
        Section::Figures(_, figures) => {
            Some(figures.remove(figures.iter().position(|figure| figure.file == file)?))
        }
        _ => None,
    })
}

fn html(opening: &str, sections: &[Section], provenance: &Provenance) -> String {
    let made = [
        ("version", provenance.version),
        ("input", &provenance.input),
        ("input SHA-256", &provenance.input_sha256),
    ];
    let options = provenance
        .options
        .iter()
        .filter_map(|(name, value)| Some((name.as_str(), value.as_str()?)));
    let record: String = made
        .into_iter()
        .chain(options)
        .map(|(name, value)| format!("<dt>{}</dt><dd>{}</dd>\n", escape(name), escape(value)))
        .collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>alqhd: {}</title>\n<style>\n{}</style>\n</head>\n<body>\n{opening}{}\
         <h2>How this was made</h2>\n<dl>\n{record}</dl>\n</body>\n</html>\n",
        escape(&provenance.input),
        include_str!("page.css"),
        sections.iter().map(section).collect::<String>()
    )
}

fn figure(figure: &Figure) -> String {
    format!(
        "<figure>\n{}<figcaption>{}</figcaption>\n</figure>\n",
        figure.svg,
        escape(&figure.caption)
    )
}

/// A cell also holds its column's heading, which a phone shows beside it.
fn table(table: &TextTable) -> String {
    /// A phone has room for about this many characters in a row.
    const PHONE_WIDTH: usize = 44;
    let are_numbers: Vec<_> = (0..table.header.len())
        .map(|column| table.holds_numbers(column))
        .collect();
    let row = |tag: &str, cells: &[String]| {
        let cell = |(column, cell): (usize, &String)| {
            let class = if are_numbers[column] {
                ""
            } else {
                " class=\"words\""
            };
            format!(
                "<{tag}{class} data-label=\"{}\">{}</{tag}>",
                escape(&table.header[column]),
                escape(cell)
            )
        };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().enumerate().map(cell).collect::<String>()
        )
    };
    let rows: String = table.rows.iter().map(|cells| row("td", cells)).collect();
    let class = if table.split(PHONE_WIDTH).len() > 1 {
        " class=\"wide\""
    } else {
        ""
    };
    format!(
        "<div class=\"scroll\" tabindex=\"0\"><table{class}>\n<thead>{}</thead>\n<tbody>\n{rows}</tbody>\n</table></div>",
        row("th", &table.header)
    )
}

fn section(section: &Section) -> String {
    let titled = |title: &str, body: String| {
        format!(
            "<section>\n<h2>{}</h2>\n{body}\n</section>\n",
            escape(title)
        )
    };
    match section {
        Section::Figures(_, figures) if figures.is_empty() => String::new(),
        Section::Figures(title, figures) => titled(
            title,
            format!(
                "<div class=\"figures\">\n{}</div>",
                figures.iter().map(figure).collect::<String>()
            ),
        ),
        Section::List(title, items) => {
            let items: String = items
                .iter()
                .map(|item| format!("<li>{}</li>\n", escape(item)))
                .collect();
            titled(title, format!("<ul>\n{items}</ul>"))
        }
        Section::Table(whole) => whole
            .split(TABLE_WIDTH)
            .iter()
            .map(|part| titled(&part.title, table(part)))
            .collect(),
    }
}
