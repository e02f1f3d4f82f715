//! The comparison of error-correcting architectures, as `estimate`, `solve` and `count` all show it.

use super::page::Figure;
use super::plot::{Chart, Series, Style};
use super::table::{TextTable, duration, grouped, label, rounded};
use crate::circuit::physical::{Architecture, Compared, ErrorRatePoint, MachineSize};
use crate::support::error::Result;
use crate::support::folder::Folder;

pub(crate) const ERROR_RATE_FILES: [&str; 2] = ["error-rate-qubits.svg", "error-rate-time.svg"];

pub(super) const NOTES_TITLE: &str = "What each architecture's model leaves out";

pub(super) fn table(title: String, rows: &[Compared]) -> TextTable {
    let cells = |machine: Option<MachineSize>| {
        machine.map_or(["-".into(), "-".into()], |own| {
            [grouped(own.qubits), duration(own.seconds)]
        })
    };
    let row = |own: &Compared| {
        let machines = [own.fastest, own.smallest].map(cells).concat();
        [vec![label(own.architecture)], machines].concat()
    };
    let header = [
        "architecture",
        "fastest: qubits",
        "time",
        "smallest: qubits",
        "time",
    ];
    TextTable::new(title, header, rows.iter().map(row))
}

/// A sentence on the range of the machines, unless fewer than two architectures have any.
pub(super) fn range(rows: &[Compared]) -> Option<String> {
    let machines = || {
        rows.iter()
            .flat_map(|own| [own.fastest, own.smallest])
            .flatten()
    };
    let with_machines = rows.iter().filter(|own| own.fastest.is_some()).count();
    let ends = |figure: fn(MachineSize) -> f64| {
        let figures = machines().map(figure);
        figures.fold([f64::MAX, 0.0], |[least, most], own| {
            [own.min(least), own.max(most)]
        })
    };
    let [fewest, most] = ends(|own| own.qubits as f64).map(|own| rounded(own, 2));
    let [shortest, longest] = ends(|own| own.seconds).map(duration);
    (with_machines > 1).then(|| {
        format!(
            "Over the {with_machines} architectures that can run it, the machines have {fewest} to {most} physical qubits and \
             take {shortest} to {longest}."
        )
    })
}

/// For each architecture, what it does not charge for and what it needs, or else why it has no machine.
pub(super) fn notes(rows: &[Compared]) -> Vec<String> {
    let note = |own: &Compared| {
        let name = label(own.architecture);
        if let Some(refusal) = &own.refusal {
            return format!("`{name}` has no machine: {refusal}.");
        }
        let uncharged = own.uncharged.iter();
        let items: Vec<String> = uncharged
            .map(|item| format!("{} ({})", item.what, grouped(item.count)))
            .collect();
        let omissions = match items.is_empty() {
            true => String::new(),
            false => format!(" It does not charge for: {}.", items.join("; ")),
        };
        format!("`{name}` needs {}.{omissions}", own.needs)
    };
    rows.iter().map(note).collect()
}

/// The physical qubits and the time of each architecture's machines, against the physical error rate.
pub(super) fn error_rate_figures(points: &[ErrorRatePoint]) -> Vec<Figure> {
    let plot = |file, title, unit, figure: fn(MachineSize) -> f64| {
        let curves = |architecture: Architecture| {
            let own = || points.iter().filter(|own| own.architecture == architecture);
            let look = architecture as usize;
            let name = label(architecture);
            let fastest = own().map(|own| [own.error_rate, figure(own.fastest)]);
            let smallest = own().map(|own| [own.error_rate, figure(own.smallest)]);
            [
                Series::new(format!("{name}, fastest"), look, Style::Joined, fastest),
                Series::new(format!("{name}, smallest"), look, Style::Dashed, smallest),
            ]
        };
        let series = Architecture::ALL.into_iter().flat_map(curves);
        let chart = Chart {
            title,
            labels: ["physical error rate", unit],
            is_log: [true; 2],
            series: series.filter(|own| !own.points.is_empty()).collect(),
        };
        Figure {
            file,
            svg: chart.svg(),
            caption: "Every physical error is set to the rate. A curve ends where its model's published range does.".into(),
        }
    };
    if points.is_empty() {
        return Vec::new();
    }
    let [qubits, time] = ERROR_RATE_FILES;
    vec![
        plot(
            qubits,
            "Qubits against the error rate",
            "physical qubits",
            |own| own.qubits as f64,
        ),
        plot(time, "Time against the error rate", "seconds", |own| {
            own.seconds
        }),
    ]
}

pub(crate) fn write_error_rate_plots(points: &[ErrorRatePoint], folder: &mut Folder) -> Result<()> {
    let figures = error_rate_figures(points);
    figures.iter().try_for_each(|figure| figure.write(folder))
}

/// Takes the lists out of a CSV row that holds a physical estimate, since they do not fit in a cell.
pub(super) fn remove_lists(row: &mut serde_json::Value) {
    let remove = |value: Option<&mut serde_json::Value>, keys: &[&str]| {
        if let Some(fields) = value.and_then(|own| own.as_object_mut()) {
            fields.retain(|key, _| !keys.contains(&key.as_str()));
        }
    };
    let of_the_machine = ["tradeoff", "factory", "ccz_factory", "uncharged"];
    remove(row.get_mut("physical"), &of_the_machine);
    remove(
        Some(row),
        &["architectures", "by_error_rate", "machine_assumptions"],
    );
}
