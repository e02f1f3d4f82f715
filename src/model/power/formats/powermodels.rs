//! Reads the network data of PowerModels.jl as JSON (its manual, "Network Data Format").

use super::converted::{BranchRow, BusKind, BusRow, Converted, Cost, GeneratorRow};
use super::json::{Element, Object};
use crate::model::power::case::{Case, Limits, Place};
use crate::support::error::{Error, Result, excerpt};
use num_complex::Complex64;
use serde_json::Value;

const READ: [&str; 6] = ["bus", "load", "shunt", "gen", "branch", "switch"];

/// The components that only describe the others.
const DESCRIPTIVE: [&str; 3] = ["areas", "zone", "owner"];

/// The factors that turn the file's values into MW and degrees.
#[derive(Clone, Copy)]
struct Units {
    power: f64,
    angle: f64,
}

/// The components of one kind, by rising index.
fn components<'a>(file: &'a str, root: &'a Value, kind: &str) -> Result<Vec<Object<'a>>> {
    let mut listed: Vec<_> = match &root[kind] {
        Value::Object(all) => all.iter().collect(),
        Value::Null => Vec::new(),
        _ => {
            return Err(Error::in_file(
                file,
                format!("`{}` is not a JSON object of components", excerpt(kind)),
            ));
        }
    };
    listed.sort_by_key(|(key, _)| key.parse::<u64>().ok());
    let component = |(key, values): (&String, &'a Value)| Object {
        file,
        place: Place::element(kind, key),
        values,
    };
    Ok(listed.into_iter().map(component).collect())
}

pub(super) fn read(file: &str, root: &Value, warnings: &mut Vec<String>) -> Result<Case> {
    let network = Object {
        file,
        place: Place::File,
        values: root,
    };
    let mut grid = Converted::new(file, network.positive("baseMVA")?);
    if root["per_unit"].is_null() {
        return Err(
            network.error("`per_unit` is missing, so the units are unknown; make it true or false")
        );
    }
    let units = match network.flag_or("per_unit", true)? {
        true => Units {
            power: grid.base_mva,
            angle: 1f64.to_degrees(),
        },
        false => Units {
            power: 1.0,
            angle: 1.0,
        },
    };
    if root.get("pm_model").is_some() && grid.base_mva != 1.0 {
        let text = "pandapower wrote this file, and its values may be on a base of 1 MVA whatever `baseMVA` says; for the right megawatts, give the net's own JSON";
        grid.remark(Place::File, text);
    }
    let each = |kind: &str| components(file, root, kind);
    for own in each("bus")? {
        let key = if own.value("index").is_null() {
            "bus_i"
        } else {
            "index"
        };
        grid.add_bus(own.whole(key)?, bus(&own, units)?)?;
    }
    for own in each("load")? {
        let load = Complex64::new(own.number("pd")?, own.number("qd")?)
            * f64::from(own.flag_or("status", true)?);
        grid.bus(own.whole("load_bus")?, &own.place)?.load += load * units.power;
    }
    for own in each("shunt")? {
        let shunt = own.complex("gs", "bs")? * f64::from(own.flag_or("status", true)?);
        grid.bus(own.whole("shunt_bus")?, &own.place)?.shunt += shunt * units.power;
    }
    for own in each("gen")? {
        if own.number_or("pc1", 0.0)? != own.number_or("pc2", 0.0)? {
            grid.remark(
                own.place(),
                "capability curves are left out, as PowerModels leaves them out",
            );
        }
        grid.add_generator(generator(&own, units)?)?;
    }
    for own in each("branch")? {
        if own.number_or("c_rating_a", 0.0)? != 0.0 {
            grid.remark(
                own.place(),
                "current ratings (`c_rating_a`) are not modelled",
            );
        }
        grid.add_branch(branch(&own, units)?)?;
    }
    for own in each("switch")? {
        if own.flag_or("status", true)? && own.flag_or("state", true)? {
            grid.join([own.whole("f_bus")?, own.whole("t_bus")?], &own.place)?;
            if own.number_or("thermal_rating", 0.0)? != 0.0 {
                grid.remark(own.place(), "the ratings of switches are not modelled");
            }
        }
    }
    let others = root.as_object().into_iter().flatten();
    for (kind, _) in others.filter(|(kind, all)| {
        all.is_object() && !READ.iter().chain(&DESCRIPTIVE).any(|known| known == kind)
    }) {
        let name = if kind == "dcline" {
            "DC lines (`dcline`)".into()
        } else {
            format!("the components of `{}`", excerpt(kind))
        };
        for own in each(kind)? {
            grid.remark(own.place, format!("{name} are not modelled"));
        }
    }
    grid.into_case(warnings)
}

fn bus(own: &Object, units: Units) -> Result<BusRow> {
    Ok(BusRow {
        name: own.name(),
        kind: BusKind::numbered(own.number("bus_type")?)
            .ok_or_else(|| own.unexpected("bus_type", "1, 2, 3 or 4"))?,
        area: own.value("area").as_f64().unwrap_or(1.0),
        zone: own.value("zone").as_f64().unwrap_or(1.0),
        magnitude: own.number_or("vm", 1.0)?,
        degrees: own.number_or("va", 0.0)? * units.angle,
        ..BusRow::new(
            own.place(),
            own.number_or("base_kv", 0.0)?,
            own.limits("vmin", "vmax")?,
        )
    })
}

fn generator(own: &Object, units: Units) -> Result<GeneratorRow> {
    Ok(GeneratorRow {
        place: own.place(),
        bus: own.whole("gen_bus")?,
        in_service: own.flag_or("gen_status", true)?,
        output: own.complex("pg", "qg")? * units.power,
        magnitude: own.number_or("vg", 1.0)?,
        real_limits: own.limits("pmin", "pmax")?.times(units.power),
        reactive_limits: own.limits("qmin", "qmax")?.times(units.power),
        costs: [cost(own, units)?, None],
    })
}

fn cost(own: &Object, units: Units) -> Result<Option<Cost>> {
    if own.value("cost").is_null() {
        return Ok(None);
    }
    let numbers: Option<Vec<f64>> = own
        .value("cost")
        .as_array()
        .and_then(|list| list.iter().map(Value::as_f64).collect());
    let numbers = numbers.ok_or_else(|| own.unexpected("cost", "a list of numbers"))?;
    Ok(Some(match (own.whole("model")?, numbers.as_chunks()) {
        (1, (points, [])) => Cost::Piecewise(
            points
                .iter()
                .map(|&[output, cost]| [output * units.power, cost])
                .collect(),
        ),
        (1, _) => return Err(own.unexpected("cost", "pairs of an output and its cost")),
        (2, _) => {
            let powers = (0..numbers.len() as i32).rev();
            Cost::Polynomial(
                numbers
                    .iter()
                    .zip(powers)
                    .map(|(own, power)| own / units.power.powi(power))
                    .collect(),
            )
        }
        _ => return Err(own.unexpected("model", "1 (piecewise linear) or 2 (polynomial)")),
    }))
}

fn branch(own: &Object, units: Units) -> Result<BranchRow> {
    let ends = [own.whole("f_bus")?, own.whole("t_bus")?];
    let impedance = Complex64::new(own.number("br_r")?, own.number("br_x")?);
    let rating = |key: &str| Ok::<_, Error>(own.number_or(key, 0.0)? * units.power);
    let plain = BranchRow::new(
        own.place(),
        ends,
        own.flag_or("br_status", true)?,
        impedance,
    );
    let stated: Limits = own.limits("angmin", "angmax")?.times(units.angle);
    Ok(BranchRow {
        shunts: [own.complex("g_fr", "b_fr")?, own.complex("g_to", "b_to")?],
        ratings: [rating("rate_a")?, rating("rate_b")?, rating("rate_c")?],
        ratio: Some(own.number_or("tap", 1.0)?)
            .filter(|&tap| tap != 0.0)
            .unwrap_or(1.0),
        shift: own.number_or("shift", 0.0)? * units.angle,
        angle_limits: stated.within(plain.angle_limits),
        ..plain
    })
}
