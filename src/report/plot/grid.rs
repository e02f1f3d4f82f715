//! A solved power grid: each bus's marginal price or its voltage, and each branch's flow and loading.

use super::graph::{HEIGHT, MOST_NAMED_BUSES, marker_size, pixels};
use super::{COLOURS, Canvas, INK, shade};
use crate::model::power::{BranchState, BusState, Dispatch, Prices};
use indexmap::IndexSet;

/// Each class of loading with its colour, and the share of the rating that it starts at.
const LOADINGS: [(&str, &str, f64); 3] = [
    ("under 80%", COLOURS[0], 0.0),
    ("80 to 99%", COLOURS[4], 0.8),
    ("99% or over", COLOURS[1], 0.99),
];
const UNRATED: (&str, &str) = ("no rating", "#999");

/// The scale of shades spans at least this share of its highest value, or of 1, so that it does not blow rounding up.
const LEAST_SPAN: f64 = 0.01;

fn power(branch: &BranchState) -> f64 {
    branch
        .p_from_mw
        .hypot(branch.q_from_mvar)
        .max(branch.p_to_mw.hypot(branch.q_to_mvar))
}

/// The buses are shaded by these prices, or with none by their voltages.
pub(in crate::report) fn solved_grid(dispatch: &Dispatch, prices: Option<&Prices>) -> String {
    let numbers: IndexSet<u64> = dispatch.buses.iter().map(|bus| bus.bus).collect();
    let ends = |branch: &BranchState| {
        [branch.from, branch.to].map(|bus| numbers.get_index_of(&bus).unwrap_or(usize::MAX))
    };
    let pixels = pixels(numbers.len(), dispatch.branches.iter().map(ends));
    let size = marker_size(pixels.len());
    let mut canvas = Canvas::default();

    let most_power = dispatch
        .branches
        .iter()
        .map(power)
        .fold(f64::MIN_POSITIVE, f64::max);
    for branch in &dispatch.branches {
        let [Some(&from), Some(&to)] = ends(branch).map(|end| pixels.get(end)) else {
            continue;
        };
        let class = branch
            .loading
            .and_then(|loading| LOADINGS.iter().rfind(|class| loading >= class.2));
        let loading = branch.loading.map_or(String::new(), |loading| {
            format!(", {:.1}% of its rating", 100.0 * loading)
        });
        canvas.add(format_args!(
            "<g><title>{} to {}: {:.1} MVA{loading}</title>",
            branch.from,
            branch.to,
            power(branch)
        ));
        let width = (10.0 + 7.0 * size * power(branch) / most_power).round() / 10.0;
        canvas.line(
            [from, to],
            class.map_or(UNRATED.1, |class| class.1),
            width,
            false,
        );
        canvas.add(format_args!("</g>"));
    }

    let price = |bus: &BusState| prices.map(|prices| prices.buses[&bus.bus].p);
    let shown = |bus: &BusState| price(bus).unwrap_or(bus.vm_pu);
    let highest = dispatch.buses.iter().map(shown).fold(f64::MIN, f64::max);
    let lowest = dispatch
        .buses
        .iter()
        .map(shown)
        .fold(highest - LEAST_SPAN * highest.abs().max(1.0), f64::min);
    let generating: IndexSet<u64> = dispatch.generators.iter().map(|unit| unit.bus).collect();
    for (bus, &[x, y]) in dispatch.buses.iter().zip(&pixels) {
        canvas.add(format_args!(
            "<g><title>bus {}: {:.4} per unit, {:.2} degrees{}</title>",
            bus.bus,
            bus.vm_pu,
            bus.va_degrees,
            price(bus).map_or(String::new(), |price| format!(", {price:.3} a MWh"))
        ));
        let fill = shade((shown(bus) - lowest) / (highest - lowest));
        canvas.marker(
            [x, y],
            generating.contains(&bus.bus).into(),
            size,
            &fill,
            INK,
        );
        canvas.add(format_args!("</g>"));
        if pixels.len() <= MOST_NAMED_BUSES {
            canvas.add(format_args!(
                r##"<g stroke="#fff" stroke-width="3" paint-order="stroke">"##
            ));
            canvas.text([x, y - 14.0], "middle", &bus.bus.to_string());
            canvas.add(format_args!("</g>"));
        }
    }

    let classes: Vec<_> = LOADINGS
        .iter()
        .map(|class| (class.0, class.1))
        .chain([UNRATED])
        .collect();
    let labels = classes
        .iter()
        .map(|class| class.0)
        .chain(["bus", "bus with a generator"]);
    let end = canvas.legend(
        HEIGHT + 58.0,
        labels,
        |canvas, entry, [x, y]| match classes.get(entry) {
            Some(class) => canvas.line([[x - 12.0, y], [x + 12.0, y]], class.1, 4.0, false),
            None => canvas.marker([x, y], entry - classes.len(), 5.0, "#fff", INK),
        },
    );
    let [quantity, unit] = if prices.is_some() {
        ["Prices", "price of a MWh"]
    } else {
        ["Voltages", "voltage, per unit"]
    };
    let end = canvas.shades(
        end + 4.0,
        unit,
        [&format!("{lowest:.3}"), &format!("{highest:.3}")],
    );
    let title = match numbers.len() {
        all if all > pixels.len() => format!(
            "{quantity} and loadings at the first {} of {all} buses",
            pixels.len()
        ),
        _ => format!("{quantity} and line loadings"),
    };
    canvas.finish(&title, end)
}
