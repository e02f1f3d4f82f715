//! The meaning of the columns of `bus`, `gen` and `branch`, and the checks on them. A case that
//! MATPOWER accepts is read as it reads it, with a warning where that may surprise.

use super::costs::costs;
use super::fields::Fields;
use super::outputs::output_limits;
use super::record::{Record, records};
use crate::model::power::case::{Branch, Bus, BusNumber, Case, Generator, Limits, Place};
use crate::model::power::cost::CostCurve;
use crate::support::error::{Error, Result};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

const BUS_COLUMNS: &[&str] = &[
    "bus_i", "type", "Pd", "Qd", "Gs", "Bs", "area", "Vm", "Va", "baseKV", "zone", "Vmax", "Vmin",
];
const GENERATOR_COLUMNS: &[&str] = &[
    "bus", "Pg", "Qg", "Qmax", "Qmin", "Vg", "mBase", "status", "Pmax", "Pmin",
];
const BRANCH_COLUMNS: &[&str] = &[
    "fbus", "tbus", "r", "x", "b", "rateA", "rateB", "rateC", "ratio", "angle", "status",
];

/// Where `angmin` and `angmax` stand in a row of `branch`, in format version 2.
const ANGLE_LIMIT_COLUMNS: [usize; 2] = [11, 12];

/// MATPOWER takes a rating from here up as none.
const UNLIMITED_RATING: f64 = 1e10;

/// In messages, each kind of oddity is named this many times.
const MOST_REMARKS: usize = 5;

pub(in crate::model::power) fn interpret(
    file: &str,
    fields: Fields,
    warnings: &mut Vec<String>,
) -> Result<Case> {
    let field = |name: &str| {
        let cause =
            format!("there is no `mpc.{name}`: the file is cut off, or is not a MATPOWER case");
        fields.get(name)?.ok_or_else(|| Error::in_file(file, cause))
    };
    let bus_field = field("bus")?;
    let base_field = field("baseMVA")?;
    let generator_field = field("gen")?;
    let branch_field = field("branch")?;
    let base_mva = base_field.matrix.number().unwrap_or(f64::NAN);
    if !(base_mva.is_finite() && base_mva > 0.0) {
        return Err(Place::of_line(base_field.line).error(
            file,
            format!("baseMVA is {base_mva}; expected a positive number"),
        ));
    }

    let mut remarks = Vec::new();
    let bus_records = records(file, "bus", &bus_field, BUS_COLUMNS)?;
    let buses = bus_records
        .iter()
        .map(|record| bus(record, &mut remarks))
        .collect::<Result<Vec<_>>>()?;
    let mut bus_places = FxHashMap::default();
    for (place, bus) in buses.iter().enumerate() {
        if let Some(earlier) = bus_places.insert(bus.number, place) {
            let cause = format!(
                "duplicate bus {}: {} has the same number",
                bus.number, buses[earlier].place
            );
            return Err(bus.place.error(file, cause));
        }
    }

    let generator_records = records(file, "gen", &generator_field, GENERATOR_COLUMNS)?;
    let mut branches = Vec::new();
    for (row, record) in (1..).zip(records(file, "branch", &branch_field, BRANCH_COLUMNS)?) {
        let ends = [
            record.bus("fbus", "branch", &bus_places)?,
            record.bus("tbus", "branch", &bus_places)?,
        ];
        if record.number("status")? != 0.0 && ends.iter().all(|&end| !buses[end].isolated) {
            let angle_limits = if fields.is_version_one {
                Limits::NONE
            } else {
                angle_limits(&record)
            };
            branches.push(Branch {
                angle_limits,
                ..branch(&record, row, ends, &mut remarks)?
            });
        }
    }

    let mut generators = Vec::new();
    for record in &generator_records {
        let bus = record.bus("bus", "generator", &bus_places)?;
        let mut generator = generator(record, bus, buses[bus].isolated)?;
        generator.output_limits =
            output_limits(record, &generator, fields.is_version_one, &mut remarks);
        generators.push(generator);
    }
    costs(file, fields.get("gencost")?, &mut generators, &mut remarks)?;

    let unmodelled = super::unmodelled::warnings(file, &fields);
    drop((bus_field, generator_field, branch_field));
    let case = Case {
        name: file.into(),
        base_mva,
        buses,
        bus_places,
        generators,
        branches,
        merged_buses: Vec::new(),
        kept: fields.keep(),
    };
    case.check_limits()?;
    let unnamed = remarks.drain(MOST_REMARKS.min(remarks.len())..).count();
    warnings.append(&mut remarks);
    warnings.extend(
        (unnamed > 0).then(|| format!("{file}: {unnamed} more rows are unusual in such ways")),
    );
    warnings.extend(unmodelled);
    Ok(case)
}

fn bus(record: &Record, remarks: &mut Vec<String>) -> Result<Bus> {
    let kind = record.whole("type")?;
    match kind {
        0 => remarks.push(record.remark("the bus type is 0, not 1 to 4; it is read as a load bus")),
        1..=4 => {}
        _ => return Err(record.error(format!("the bus type is {kind}; expected 1, 2, 3 or 4"))),
    }
    let mut stored = |column: &str, flat: f64| {
        if !record.raw(column).is_nan() {
            return record.finite(column);
        }
        remarks.push(record.remark(format!("the stored {column} is NaN; {flat} is assumed")));
        Ok(flat)
    };
    Ok(Bus {
        place: record.place.clone(),
        number: BusNumber(record.whole("bus_i")?),
        isolated: kind == 4,
        is_reference: kind == 3,
        load: record.complex("Pd", "Qd")?,
        shunt: record.complex("Gs", "Bs")?,
        magnitude: stored("Vm", 1.0)?,
        degrees: stored("Va", 0.0)?,
        magnitude_limits: record.limits("Vmin", "Vmax")?,
    })
}

/// The generator's costs and output limits are added later.
fn generator(record: &Record, bus: usize, is_isolated: bool) -> Result<Generator> {
    let in_service = record.number("status")? > 0.0 && !is_isolated;
    // Those of an idle generator are checked if it is ever used.
    let limits = |lower, upper| match in_service {
        true => record.limits(lower, upper),
        false => Ok(Limits {
            lower: record.raw(lower),
            upper: record.raw(upper),
        }),
    };
    Ok(Generator {
        place: record.place.clone(),
        bus,
        in_service,
        stored_output: Some(record.raw("Pg"))
            .filter(|output| output.is_finite())
            .unwrap_or(0.0),
        real_limits: limits("Pmin", "Pmax")?,
        reactive_limits: limits("Qmin", "Qmax")?,
        output_limits: Ok(Vec::new()),
        real_cost: Ok(CostCurve::Polynomial(Vec::new())),
        reactive_cost: None,
    })
}

fn branch(
    record: &Record,
    row: usize,
    ends: [usize; 2],
    remarks: &mut Vec<String>,
) -> Result<Branch> {
    let impedance = Complex64::new(record.number("r")?, record.number("x")?);
    if impedance.norm_sqr() == 0.0 {
        return Err(record.error(
            "this branch has zero impedance; give it a small reactance, or merge its buses",
        ));
    }
    let mut remark =
        |applies: bool, text: &str| remarks.extend(applies.then(|| record.remark(text)));
    remark(
        ends[0] == ends[1],
        "this branch joins a bus to itself; as in MATPOWER, it acts as a shunt",
    );
    remark(
        impedance.is_infinite(),
        "this branch has an infinite impedance, so only its charging counts",
    );
    remark(
        record.raw("status") != 1.0,
        "this branch's status is neither 0 nor 1; it is read as in service",
    );
    let ratio = record.finite("ratio")?;
    let rating = record.raw("rateA");
    Ok(Branch {
        row,
        place: record.place.clone(),
        ends,
        impedance,
        charging: record.finite("b")?,
        rating: (rating != 0.0 && rating.is_finite() && rating < UNLIMITED_RATING)
            .then_some(rating.abs()),
        angle_limits: Limits::NONE,
        tap: Complex64::from_polar(
            if ratio == 0.0 { 1.0 } else { ratio },
            record.finite("angle")?.to_radians(),
        ),
    })
}

/// By the rule of MATPOWER's `makeAang`: a pair of zeros is no limit, nor is a pair at or beyond 360
/// degrees. A single zero is a limit.
fn angle_limits(record: &Record) -> Limits {
    let [lower, upper] =
        ANGLE_LIMIT_COLUMNS.map(|column| record.values.get(column).copied().unwrap_or(f64::NAN));
    let is_limited = (lower != 0.0 && lower > -360.0)
        || (upper != 0.0 && upper < 360.0)
        || (lower == 0.0) != (upper == 0.0);
    if !is_limited {
        return Limits::NONE;
    }
    Limits {
        lower: if lower >= -360.0 {
            lower.to_radians()
        } else {
            f64::NEG_INFINITY
        },
        upper: if upper <= 360.0 {
            upper.to_radians()
        } else {
            f64::INFINITY
        },
    }
}
