//! The limits that tie a generator's reactive output to its real output: a dispatchable load's fixed
//! power factor, and a capability curve (MATPOWER User's Manual, sections 6.4.2 and 6.4.3).

use super::record::Record;
use crate::model::power::case::{Generator, OutputLimit, OutputLimitKind};
use crate::support::error::Result;

/// Where `Pc1` stands in a row of `gen`, in format version 2. `Pc2`, `Qc1min`, `Qc1max`, `Qc2min` and
/// `Qc2max` follow it.
const FIRST_CURVE_COLUMN: usize = 10;

/// In version 1 the later columns hold results, so there is no curve.
pub(super) fn output_limits(
    record: &Record,
    generator: &Generator,
    is_version_one: bool,
    remarks: &mut Vec<String>,
) -> Result<Vec<OutputLimit>> {
    let mut limits = Vec::from_iter(power_factor(record, generator, remarks));
    let curve = record.values[FIRST_CURVE_COLUMN..].first_chunk();
    if let Some(&curve) = curve.filter(|_| !is_version_one) {
        limits.extend(capability_curve(record, generator, curve)?);
    }
    Ok(limits)
}

/// The line through two points `[P, Q]`. Its normal points to the left of the way from the first to the second.
fn line_through(kind: OutputLimitKind, from: [f64; 2], to: [f64; 2]) -> OutputLimit {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let normal = [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
    OutputLimit {
        kind,
        normal,
        distance: normal[0] * from[0] + normal[1] * from[1],
    }
}

/// A dispatchable load is a generator with `Pmin < Pmax = 0`. Its Q is to its P as its one reactive
/// limit that is not 0 is to `Pmin`.
fn power_factor(
    record: &Record,
    generator: &Generator,
    remarks: &mut Vec<String>,
) -> Option<OutputLimit> {
    let (real, reactive) = (generator.real_limits, generator.reactive_limits);
    if !(real.lower < 0.0 && real.upper == 0.0) || (reactive.lower, reactive.upper) == (0.0, 0.0) {
        return None;
    }
    let fullest = [real.lower, reactive.lower + reactive.upper];
    if (reactive.lower != 0.0 && reactive.upper != 0.0)
        || !fullest.iter().all(|power| power.is_finite())
    {
        // MATPOWER refuses such a row. PGLib's cases have some, which PowerModels reads as plain generators.
        remarks.extend(generator.in_service.then(|| record.remark(format!(
            "this dispatchable load has Pmin = {}, Qmin = {} and Qmax = {}, which give no power factor, so its two \
             outputs are left independent; to tie them, make them finite and make Qmin or Qmax 0",
            real.lower, reactive.lower, reactive.upper
        ))));
        return None;
    }
    Some(line_through(
        OutputLimitKind::PowerFactor,
        fullest,
        [0.0; 2],
    ))
}

/// Each of the curve's two sloping sides is a limit only where it cuts the generator's box.
fn capability_curve(
    record: &Record,
    generator: &Generator,
    curve: [f64; 6],
) -> Result<Vec<OutputLimit>> {
    let [p1, p2, q1_min, q1_max, q2_min, q2_max] = curve;
    let (real, reactive) = (generator.real_limits, generator.reactive_limits);
    let is_absent = [p1, p2].iter().all(|&power| power == 0.0 || power.is_nan());
    let is_one_point = [reactive.upper, q1_min, q1_max, q2_min, q2_max] == [reactive.lower; 5];
    if is_absent || is_one_point {
        return Ok(Vec::new());
    }
    if !curve.iter().all(|power| power.is_finite()) || p1 >= p2 {
        return Err(record.error(format!(
            "this capability curve has Pc1 = {p1} and Pc2 = {p2}; it needs six finite numbers with Pc1 below Pc2, or \
             else Pc1 = Pc2 = 0 for no curve"
        )));
    }
    if q1_max <= q1_min && q2_max <= q2_min {
        return Err(record.error(
            "this capability curve leaves no reactive output at Pc1 or at Pc2; make Qc1max exceed Qc1min, or Qc2max \
             exceed Qc2min",
        ));
    }
    let side_at = |at_p1: f64, at_p2: f64| {
        let slope = (at_p2 - at_p1) / (p2 - p1);
        [real.lower, real.upper].map(|power| {
            at_p1
                + if slope == 0.0 {
                    0.0
                } else {
                    slope * (power - p1)
                }
        })
    };
    let upper = side_at(q1_max, q2_max)
        .iter()
        .any(|&side| side < reactive.upper)
        .then(|| line_through(OutputLimitKind::UpperCurve, [p1, q1_max], [p2, q2_max]));
    let lower = side_at(q1_min, q2_min)
        .iter()
        .any(|&side| side > reactive.lower)
        .then(|| line_through(OutputLimitKind::LowerCurve, [p2, q2_min], [p1, q1_min]));
    Ok(upper.into_iter().chain(lower).collect())
}
