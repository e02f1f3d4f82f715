//! The tables of a solved power grid.

use crate::model::power::{
    BranchState, BusState, Dispatch, GeneratorState, Limit, Prices, ShadowPrice,
};
use crate::report::table::{Column, TextTable, rounded};

pub(super) fn tables(dispatch: &Dispatch, prices: Option<&Prices>) -> Vec<TextTable> {
    let of_bus = |bus: &BusState| {
        let price = prices.map(|prices| prices.buses[&bus.bus]);
        let price_cells = price
            .into_iter()
            .flat_map(|price| [price.p, price.q])
            .map(|part| decimals(part, 4));
        BUSES
            .iter()
            .map(|column| column.1(bus))
            .chain(price_cells)
            .collect()
    };
    let price_headings = prices
        .into_iter()
        .flat_map(|_| ["price of a MWh", "price of a MVArh"]);
    let mut tables = vec![
        TextTable::of(
            format!(
                "Dispatch, at a cost of {} an hour",
                rounded(dispatch.cost, 7)
            ),
            &GENERATORS,
            &dispatch.generators,
        ),
        TextTable::new(
            format!(
                "Buses, with a mismatch of at most {} per unit",
                rounded(dispatch.mismatch_pu, 2)
            ),
            BUSES.iter().map(|column| column.0).chain(price_headings),
            dispatch.buses.iter().map(of_bus),
        ),
        TextTable::of(
            "Branches, with the power that enters at each end",
            &BRANCHES,
            &dispatch.branches,
        ),
    ];
    let binding = prices
        .map(|prices| &prices.limits)
        .filter(|limits| !limits.is_empty());
    tables.extend(binding.map(|limits| {
        TextTable::of(
            "Limits that bind, and what an hour would save if each gave way",
            &LIMITS,
            limits,
        )
    }));
    tables
}

/// A row's number, with what another tool's file calls that element.
fn named(row: usize, element: Option<&str>) -> String {
    element.map_or(row.to_string(), |element| format!("{row} ({element})"))
}

fn in_words(limit: Limit) -> &'static str {
    match limit {
        Limit::VmMax => "highest voltage",
        Limit::VmMin => "lowest voltage",
        Limit::PMax => "most real power",
        Limit::PMin => "least real power",
        Limit::QMax => "most reactive power",
        Limit::QMin => "least reactive power",
        Limit::Capability => "capability curve",
        Limit::FlowFrom => "rating, at its first end",
        Limit::FlowTo => "rating, at its second end",
        Limit::AngleMin => "least angle",
        Limit::AngleMax => "largest angle",
    }
}

const LIMITS: [Column<ShadowPrice>; 4] = [
    ("element", |own| format!("{} {}", own.element, own.number)),
    ("limit", |own| in_words(own.limit).into()),
    ("shadow price", |own| rounded(own.price, 6)),
    ("for one", |own| own.per.into()),
];

const GENERATORS: [Column<GeneratorState>; 4] = [
    ("generator", |unit| {
        named(unit.generator, unit.element.as_deref())
    }),
    ("bus", |unit| unit.bus.to_string()),
    ("MW", |unit| decimals(unit.p_mw, 4)),
    ("MVAr", |unit| decimals(unit.q_mvar, 4)),
];

const BUSES: [Column<BusState>; 5] = [
    ("bus", |bus| bus.bus.to_string()),
    ("per unit", |bus| decimals(bus.vm_pu, 5)),
    ("degrees", |bus| decimals(bus.va_degrees, 4)),
    ("mismatch, MW", |bus| rounded(bus.mismatch_mw, 2)),
    ("mismatch, MVAr", |bus| rounded(bus.mismatch_mvar, 2)),
];

const BRANCHES: [Column<BranchState>; 10] = [
    ("branch", |branch| {
        named(branch.branch, branch.element.as_deref())
    }),
    ("from", |branch| branch.from.to_string()),
    ("to", |branch| branch.to.to_string()),
    ("MW from", |branch| decimals(branch.p_from_mw, 3)),
    ("MVAr from", |branch| decimals(branch.q_from_mvar, 3)),
    ("MW to", |branch| decimals(branch.p_to_mw, 3)),
    ("MVAr to", |branch| decimals(branch.q_to_mvar, 3)),
    ("degrees", |branch| decimals(branch.angle_degrees, 3)),
    ("rating", |branch| {
        branch
            .rating_mva
            .map_or("-".into(), |mva| format!("{mva:.1}"))
    }),
    ("loading", |branch| {
        branch
            .loading
            .map_or("-".into(), |share| format!("{:.1}%", 100.0 * share))
    }),
];

/// A number to so many decimal places. One that rounds to zero has no sign.
fn decimals(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    match text.strip_prefix('-') {
        Some(size) if size.bytes().all(|digit| matches!(digit, b'0' | b'.')) => size.into(),
        _ => text,
    }
}
