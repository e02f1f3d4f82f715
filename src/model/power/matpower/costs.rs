//! The table `gencost`: a row for each generator's real power, then perhaps one for each one's
//! reactive power.

use super::fields::Field;
use super::record::{Record, records};
use crate::model::power::case::{Generator, Limits, Place};
use crate::model::power::cost::CostCurve;
use crate::support::error::Result;

const COLUMNS: &[&str] = &["model", "startup", "shutdown", "n"];

const MOST_POLYNOMIAL_COEFFICIENTS: usize = 64;

/// A dent of this share of a cost curve's largest value comes from the file's rounding.
const NEGLIGIBLE_DENT: f64 = 1e-3;

/// Gives each generator its costs. As in MATPOWER, a bad row matters only if its generator is used.
pub(super) fn costs(
    file: &str,
    field: Option<Field>,
    generators: &mut [Generator],
    remarks: &mut Vec<String>,
) -> Result<()> {
    if field.is_some() && generators.is_empty() {
        return Ok(());
    }
    let Some(field) = field.filter(|field| field.matrix.holds_numbers()) else {
        let remark = format!(
            "{file}: there are no generator costs (`mpc.gencost`), so this is a feasibility problem; if there \
             should be, the file may be cut off"
        );
        remarks.insert(0, remark);
        return Ok(());
    };
    let rows = field.matrix.each_row().len();
    let count = generators.len();
    if rows != count && rows != 2 * count {
        let cause = format!(
            "`gencost` has {rows} rows for {count} generators; expected one or two for each"
        );
        return Err(Place::of_line(field.line).error(file, cause));
    }
    let records = records(file, "gencost", &field, COLUMNS)?;
    for (row, generator) in generators.iter_mut().enumerate() {
        let mut own_remarks = Vec::new();
        generator.real_cost = cost(&records[row], generator.real_limits, &mut own_remarks);
        generator.reactive_cost = records
            .get(count + row)
            .map(|record| cost(record, generator.reactive_limits, &mut own_remarks));
        if generator.in_service {
            remarks.append(&mut own_remarks);
        }
    }
    Ok(())
}

/// `outputs` are the limits of the output that the row prices.
fn cost(record: &Record, outputs: Limits, remarks: &mut Vec<String>) -> Result<CostCurve> {
    let model = record.whole("model")?;
    let count = record.whole("n")? as usize;
    let numbers = |needed: usize| {
        match record.values[COLUMNS.len()..].get(..needed) {
        Some(numbers) if numbers.iter().all(|number| number.is_finite()) => Ok(numbers),
        Some(numbers) if numbers.iter().any(|number| number.is_infinite()) => {
            Err(record.error("this cost holds an infinite number"))
        }
        _ => Err(record.error(format!(
            "this row of `gencost` is too short, or holds NaN: n = {count} needs {needed} numbers after it"
        ))),
    }
    };
    match model {
        1 => piecewise(record, numbers(2 * count)?.as_chunks().0, outputs, remarks),
        2 if count > MOST_POLYNOMIAL_COEFFICIENTS => Err(record.error(format!(
            "a cost polynomial may have at most {MOST_POLYNOMIAL_COEFFICIENTS} coefficients"
        ))),
        2 => Ok(CostCurve::Polynomial(
            numbers(count)?.iter().rev().copied().collect(),
        )),
        _ => Err(record.error(format!(
            "the cost model is {model}; expected 1 (piecewise linear) or 2 (polynomial)"
        ))),
    }
}

/// With rising outputs it is the curve through the points. MATPOWER's optimal power flow takes the
/// highest of the segments' lines (User's Manual, section 6.4.1), which is the same if it is convex.
fn piecewise(
    record: &Record,
    points: &[[f64; 2]],
    outputs: Limits,
    remarks: &mut Vec<String>,
) -> Result<CostCurve> {
    let segments: Vec<[[f64; 2]; 2]> = points
        .array_windows()
        .copied()
        .filter(|[from, to]| from[0] != to[0])
        .collect();
    if segments.is_empty() {
        // An output that cannot move, such as a synchronous condenser's real power, needs only one point.
        let is_fixed_at = |point: &&[f64; 2]| [outputs.lower, outputs.upper] == [point[0]; 2];
        return match points.iter().filter(is_fixed_at).map(|point| point[1]).reduce(f64::max) {
            Some(constant) => Ok(CostCurve::Polynomial(vec![constant])),
            None => Err(record.error(
                "a piecewise-linear cost needs two or more points with different outputs, unless the generator's \
                 output is fixed at its one point",
            )),
        };
    }
    let highest_line = CostCurve::HighestLine(segments);
    let largest = points
        .iter()
        .fold(0.0, |size, point| point[1].abs().max(size));
    let is_convex = points
        .iter()
        .all(|&[output, cost]| highest_line.at(output) - cost <= NEGLIGIBLE_DENT * largest);
    let is_rising = points
        .array_windows()
        .all(|[from, to]| from[0] < to[0] || from == to);
    if is_rising && is_convex {
        let mut distinct = points.to_vec();
        distinct.dedup();
        return Ok(CostCurve::Piecewise(distinct));
    }
    remarks.push(record.remark(
        "this piecewise-linear cost is not convex, or its outputs do not rise; as in MATPOWER, it is read as the \
         highest of its segments' lines",
    ));
    Ok(highest_line)
}
