//! The meaning of the columns of `bus`, `gen`, `branch` and `gencost`, and the checks on them.

use super::fields::{Field, Fields};
use crate::error::{Error, Result};
use crate::power::case::{Branch, Bus, BusNumber, Case, Generator, Limits};
use crate::power::cost::Cost;
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use std::fmt::Display;

const BUS_COLUMNS: &[&str] =
    &["bus_i", "type", "Pd", "Qd", "Gs", "Bs", "area", "Vm", "Va", "baseKV", "zone", "Vmax", "Vmin"];
const GENERATOR_COLUMNS: &[&str] = &["bus", "Pg", "Qg", "Qmax", "Qmin", "Vg", "mBase", "status", "Pmax", "Pmin"];
const BRANCH_COLUMNS: &[&str] = &["fbus", "tbus", "r", "x", "b", "rateA", "rateB", "rateC", "ratio", "angle", "status"];
const COST_COLUMNS: &[&str] = &["model", "startup", "shutdown", "n"];

const MOST_POLYNOMIAL_COEFFICIENTS: usize = 64;

/// A row that is long enough and holds no NaN in the columns that are read.
struct Record<'a> {
    file: &'a str,
    columns: &'static [&'static str],
    line: usize,
    values: &'a [f64],
}

impl Record<'_> {
    fn error(&self, cause: impl Display) -> Error {
        Error::at_line(self.file, self.line, cause)
    }

    fn get(&self, column: &str) -> f64 {
        self.values[self.columns.iter().take_while(|&&name| name != column).count()]
    }

    fn finite(&self, column: &str) -> Result<f64> {
        let value = self.get(column);
        if value.is_finite() { Ok(value) } else { Err(self.error(format!("{column} is infinite"))) }
    }

    fn complex(&self, real: &str, imaginary: &str) -> Result<Complex64> {
        Ok(Complex64::new(self.finite(real)?, self.finite(imaginary)?))
    }

    fn whole(&self, column: &str) -> Result<u64> {
        let value = self.get(column);
        if value.fract() == 0.0 && (0.0..9e15).contains(&value) {
            return Ok(value as u64);
        }
        Err(self.error(format!("{column} is {value:?}; expected a whole number that is not negative")))
    }

    fn limits(&self, lower: &str, upper: &str) -> Limits {
        Limits { lower: self.get(lower), upper: self.get(upper) }
    }

    fn bus(&self, column: &str, owner: &str, places: &FxHashMap<BusNumber, usize>) -> Result<usize> {
        let number = BusNumber(self.whole(column)?);
        let unknown = || self.error(format!("this {owner} is on the unknown bus {number}; add it to the table `bus`"));
        places.get(&number).copied().ok_or_else(unknown)
    }
}

fn records<'a>(
    file: &'a str,
    name: &str,
    field: &'a Field,
    columns: &'static [&'static str],
) -> Result<Vec<Record<'a>>> {
    let check = |(line, values): (Option<usize>, &'a [f64])| {
        let record = Record { file, columns, line: line.unwrap_or(field.line), values };
        if values.len() < columns.len() {
            return Err(record.error(format!(
                "this row of `{name}` is too short: {} columns, expected {}",
                values.len(),
                columns.len()
            )));
        }
        match values[..columns.len()].iter().position(|value| value.is_nan()) {
            Some(place) => Err(record.error(format!(
                "column {} ({}) of `{name}` is NaN; give it a number",
                place + 1,
                columns[place]
            ))),
            None => Ok(record),
        }
    };
    field.matrix.each_row().map(check).collect()
}

pub(super) fn interpret(file: &str, fields: &Fields, warnings: &mut Vec<String>) -> Result<Case> {
    let field = |name: &str| {
        let cause = format!("there is no `mpc.{name}`: the file is cut off, or is not a MATPOWER case");
        fields.get(name)?.ok_or_else(|| Error::in_file(file, cause))
    };
    let (bus_field, base_field, generator_field, branch_field) =
        (field("bus")?, field("baseMVA")?, field("gen")?, field("branch")?);
    let base_mva = base_field.matrix.number().unwrap_or(f64::NAN);
    if !(base_mva.is_finite() && base_mva > 0.0) {
        return Err(Error::at_line(
            file,
            base_field.line,
            format!("baseMVA is {base_mva}; expected a positive number"),
        ));
    }

    let buses = records(file, "bus", &bus_field, BUS_COLUMNS)?.iter().map(bus).collect::<Result<Vec<_>>>()?;
    let mut bus_places = FxHashMap::default();
    for (place, bus) in buses.iter().enumerate() {
        if let Some(earlier) = bus_places.insert(bus.number, place) {
            let cause = format!("duplicate bus {}: line {} has the same number", bus.number, buses[earlier].line);
            return Err(Error::at_line(file, bus.line, cause));
        }
    }

    let generator_records = records(file, "gen", &generator_field, GENERATOR_COLUMNS)?;
    let mut branches = Vec::new();
    for record in records(file, "branch", &branch_field, BRANCH_COLUMNS)? {
        let ends = [record.bus("fbus", "branch", &bus_places)?, record.bus("tbus", "branch", &bus_places)?];
        if record.get("status") > 0.0 && ends.iter().all(|&end| !buses[end].isolated) {
            branches.push(branch(&record, ends)?);
        }
    }

    let costs = costs(file, fields.get("gencost")?, generator_records.len(), warnings)?;
    let generator = |(row, record): (usize, &Record)| {
        Ok(Generator {
            line: record.line,
            bus: record.bus("bus", "generator", &bus_places)?,
            in_service: record.get("status") > 0.0,
            real_limits: record.limits("Pmin", "Pmax"),
            reactive_limits: record.limits("Qmin", "Qmax"),
            real_cost: costs[row].clone(),
            reactive_cost: costs.get(generator_records.len() + row).cloned(),
        })
    };
    let generators = generator_records.iter().enumerate().map(generator).collect::<Result<Vec<_>>>()?;

    let case = Case { name: file.into(), base_mva, buses, bus_places, generators, branches };
    case.check_limits()?;
    Ok(case)
}

fn bus(record: &Record) -> Result<Bus> {
    let kind = record.whole("type")?;
    if !(1..=4).contains(&kind) {
        return Err(record.error(format!("the bus type is {kind}; expected 1, 2, 3 or 4")));
    }
    Ok(Bus {
        line: record.line,
        number: BusNumber(record.whole("bus_i")?),
        isolated: kind == 4,
        load: record.complex("Pd", "Qd")?,
        shunt: record.complex("Gs", "Bs")?,
        magnitude: record.finite("Vm")?,
        degrees: record.finite("Va")?,
        magnitude_limits: record.limits("Vmin", "Vmax"),
    })
}

fn branch(record: &Record, ends: [usize; 2]) -> Result<Branch> {
    let impedance = record.complex("r", "x")?;
    if impedance.norm_sqr() == 0.0 {
        return Err(record.error("this branch has zero impedance; give it a small reactance, or merge its buses"));
    }
    if ends[0] == ends[1] {
        return Err(record.error("this branch joins a bus to itself; remove it, or make it a shunt"));
    }
    let ratio = record.finite("ratio")?;
    Ok(Branch {
        ends,
        impedance,
        charging: record.finite("b")?,
        rating: Some(record.get("rateA")).filter(|&rating| rating != 0.0 && rating.is_finite()),
        tap: Complex64::from_polar(if ratio == 0.0 { 1.0 } else { ratio }, record.finite("angle")?.to_radians()),
    })
}

/// One cost for each generator's real power, then perhaps one for each one's reactive power.
fn costs(file: &str, field: Option<Field>, generators: usize, warnings: &mut Vec<String>) -> Result<Vec<Cost>> {
    let Some(field) = field.filter(|field| field.matrix.holds_numbers()) else {
        warnings.push(format!("{file}: there are no generator costs (`mpc.gencost`), so this is a feasibility problem; if there should be, the file may be cut off"));
        return Ok(vec![Cost::Polynomial(Vec::new()); generators]);
    };
    let rows = field.matrix.each_row().len();
    if rows != generators && rows != 2 * generators {
        let cause = format!("`gencost` has {rows} rows for {generators} generators; expected one or two for each");
        return Err(Error::at_line(file, field.line, cause));
    }
    records(file, "gencost", &field, COST_COLUMNS)?.iter().map(cost).collect()
}

fn cost(record: &Record) -> Result<Cost> {
    let (model, count) = (record.whole("model")?, record.whole("n")? as usize);
    let numbers = |needed: usize| match record.values[COST_COLUMNS.len()..].get(..needed) {
        Some(numbers) if numbers.iter().all(|number| number.is_finite()) => Ok(numbers),
        Some(numbers) if numbers.iter().any(|number| number.is_infinite()) => {
            Err(record.error("this cost holds an infinite number"))
        }
        _ => Err(record.error(format!(
            "this row of `gencost` is too short, or holds NaN: n = {count} needs {needed} numbers after it"
        ))),
    };
    match model {
        1 => {
            let points = numbers(2 * count)?.as_chunks().0;
            if count < 2 || points.windows(2).any(|pair| pair[0][0] >= pair[1][0]) {
                return Err(record.error("a piecewise-linear cost needs two or more points, with rising outputs"));
            }
            Ok(Cost::Piecewise(points.to_vec()))
        }
        2 if count > MOST_POLYNOMIAL_COEFFICIENTS => {
            Err(record.error(format!("a cost polynomial may have at most {MOST_POLYNOMIAL_COEFFICIENTS} coefficients")))
        }
        2 => Ok(Cost::Polynomial(numbers(count)?.iter().rev().copied().collect())),
        _ => Err(record.error(format!("the cost model is {model}; expected 1 (piecewise linear) or 2 (polynomial)"))),
    }
}
