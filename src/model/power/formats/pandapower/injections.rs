//! What a net's buses draw and generate, and the costs of it. An element that is controllable becomes a generator.

use super::super::converted::{BranchRow, BusKind, Cost, GeneratorRow};
use super::super::json::Element;
use super::Reader;
use super::table::{Characteristics, Row};
use crate::model::power::case::{Limits, Place};
use crate::support::error::Result;
use num_complex::Complex64;
use rustc_hash::FxHashMap;
use serde_json::Value;

/// The tables of elements that are fixed unless they say otherwise, and the sign of the power that each gives the grid.
const FIXED_BY_DEFAULT: [(&str, f64); 3] = [("sgen", 1.0), ("load", -1.0), ("storage", -1.0)];

const VOLTAGE_DEPENDENCE: [&str; 6] = [
    "const_z_percent",
    "const_i_percent",
    "const_z_p_percent",
    "const_i_p_percent",
    "const_z_q_percent",
    "const_i_q_percent",
];

/// `sign` is -1 for an element whose table counts what it draws.
fn generator(row: &Row, sign: f64) -> Result<GeneratorRow> {
    Ok(GeneratorRow {
        place: row.place(),
        bus: row.whole("bus")?,
        in_service: row.is_in_service()?,
        output: row.complex("p_mw", "q_mvar")? * sign * row.number_or("scaling", 1.0)?,
        magnitude: row.number_or("vm_pu", 1.0)?,
        real_limits: row.limits("min_p_mw", "max_p_mw")?.times(sign),
        reactive_limits: row.limits("min_q_mvar", "max_q_mvar")?.times(sign),
        costs: [None, None],
    })
}

impl Reader<'_> {
    pub(super) fn add_injections(&mut self) -> Result<()> {
        self.table("ext_grid")?
            .rows()
            .try_for_each(|row| self.add_source(&row, true))?;
        self.table("gen")?
            .rows()
            .try_for_each(|row| self.add_source(&row, false))?;
        for (name, sign) in FIXED_BY_DEFAULT {
            self.table(name)?
                .rows()
                .try_for_each(|row| self.add_power(&row, sign))?;
        }
        for row in self.table("motor")?.rows() {
            let share = row.number_or("loading_percent", 100.0)?
                / row.number_or("efficiency_percent", 100.0)?;
            let real = row.number("pn_mech_mw")? * share * row.number_or("scaling", 1.0)?;
            self.draw(
                &row,
                Complex64::new(real, real * row.number("cos_phi")?.acos().tan().abs()),
                Complex64::ZERO,
            )?;
        }
        for name in ["ward", "xward"] {
            for row in self.table(name)?.rows() {
                self.draw(
                    &row,
                    row.complex("ps_mw", "qs_mvar")?,
                    row.complex("pz_mw", "qz_mvar")?,
                )?;
            }
        }
        self.add_shunts()?;
        self.add_costs()
    }

    /// Lets an element draw a constant power, and a power at 1 per unit that grows with the voltage's square.
    fn draw(&mut self, row: &Row, constant: Complex64, at_one_per_unit: Complex64) -> Result<()> {
        let bus = self.grid.bus(row.whole("bus")?, &row.place())?;
        if row.is_in_service()? {
            bus.load += constant;
            bus.shunt += at_one_per_unit.conj();
        }
        Ok(())
    }

    /// An external grid or a generator. One that is not controllable holds its bus's voltage, and a generator then
    /// also holds its real output.
    fn add_source(&mut self, row: &Row, is_external: bool) -> Result<()> {
        let mut generator = generator(row, 1.0)?;
        let bus = self.grid.bus(generator.bus, &row.place())?;
        if generator.in_service && bus.kind != BusKind::Isolated {
            let is_reference =
                is_external || row.flag_or("slack", false)? || bus.kind == BusKind::Reference;
            bus.kind = if is_reference {
                BusKind::Reference
            } else {
                BusKind::Generator
            };
            bus.degrees = row.number_or("va_degree", bus.degrees)?;
            bus.limits = bus.limits.within(row.limits("min_vm_pu", "max_vm_pu")?);
            if !row.flag_or("controllable", !is_external)? {
                bus.limits = Limits::at(generator.magnitude);
                if !is_external {
                    generator.real_limits = Limits::at(row.number("p_mw")?);
                }
            }
        }
        self.grid.add_generator(generator)
    }

    fn add_power(&mut self, row: &Row, sign: f64) -> Result<()> {
        if VOLTAGE_DEPENDENCE
            .iter()
            .any(|key| row.value(key).as_f64().is_some_and(|share| share != 0.0))
        {
            self.grid.remark(
                row.place(),
                "loads that depend on the voltage are read as constant power",
            );
        }
        match row.flag_or("controllable", false)? {
            true => self.grid.add_generator(generator(row, sign)?),
            false => {
                let power = Complex64::new(row.number("p_mw")?, row.number_or("q_mvar", 0.0)?);
                self.draw(
                    row,
                    -sign * power * row.number_or("scaling", 1.0)?,
                    Complex64::ZERO,
                )
            }
        }
    }

    fn add_shunts(&mut self) -> Result<()> {
        let curves = self.table("shunt_characteristic_table")?;
        let curves = Characteristics::of(&curves)?;
        for row in self.table("shunt")?.rows() {
            let base_kv = self.grid.bus(row.whole("bus")?, &row.place())?.base_kv;
            let rated = match curves.of_step(&row, "step_dependency_table", "step")? {
                Some(step) => step.complex("p_mw", "q_mvar")?,
                None => row.complex("p_mw", "q_mvar")? * row.number_or("step", 1.0)?,
            };
            self.draw(
                &row,
                Complex64::ZERO,
                rated * (base_kv / row.number_or("vn_kv", base_kv)?).powi(2),
            )?;
        }
        Ok(())
    }

    /// The source of an extended ward stands behind an impedance, and gives only reactive power.
    pub(super) fn add_extended_ward(&mut self, row: &Row) -> Result<()> {
        if !row.is_in_service()? {
            return Ok(());
        }
        let outer = row.whole("bus")?;
        let inner = self.add_inner_bus(outer, row.place())?;
        self.grid.bus(inner, &row.place())?.kind = BusKind::Generator;
        let impedance = row.complex("r_ohm", "x_ohm")? / self.base_ohms(outer, row)?;
        self.grid
            .add_branch(BranchRow::new(row.place(), [outer, inner], true, impedance))?;
        self.grid.add_generator(GeneratorRow {
            bus: inner,
            real_limits: Limits::at(0.0),
            ..generator(row, 1.0)?
        })
    }

    fn add_costs(&mut self) -> Result<()> {
        let generators = self.grid.generators.iter().map(|own| own.place.clone());
        let rows: FxHashMap<Place, usize> = generators.zip(0..).collect();
        for name in ["poly_cost", "pwl_cost"] {
            for row in self.table(name)?.rows() {
                let Some(&owner) = rows.get(&Place::element(row.text("et"), row.whole("element")?))
                else {
                    self.grid.remark(row.place(), "the costs of elements that are not controllable, or not modelled, are left out");
                    continue;
                };
                let sign = if matches!(row.text("et"), "load" | "storage") {
                    -1.0
                } else {
                    1.0
                };
                let costs = if name == "poly_cost" {
                    polynomials(&row, sign)?
                } else {
                    piecewise(&row, sign)?
                };
                if sign < 0.0 && costs.iter().flatten().any(|cost| !is_proportional(cost)) {
                    let text = "the cost of a load or a store is read as a function of the power that it draws; pandapower's own solver differs unless that is proportional";
                    self.grid.remark(row.place(), text);
                }
                for (own, cost) in self.grid.generators[owner].costs.iter_mut().zip(costs) {
                    if own.is_some() && cost.is_some() {
                        return Err(row.error("its element has a cost already"));
                    }
                    *own = own.take().or(cost);
                }
            }
        }
        Ok(())
    }
}

fn is_proportional(cost: &Cost) -> bool {
    match cost {
        Cost::Polynomial(coefficients) => matches!(coefficients[..], [0.0, _, 0.0]),
        Cost::Piecewise(points) => points.len() == 2,
    }
}

/// The costs of the real and of the reactive output, which is `sign` times the element's own power.
fn polynomials(row: &Row, sign: f64) -> Result<[Option<Cost>; 2]> {
    let of_part = |part: &str, unit: &str| -> Result<Option<Cost>> {
        let coefficients = vec![
            row.number_or(&format!("c{part}2_eur_per_{unit}2"), 0.0)?,
            row.number_or(&format!("c{part}1_eur_per_{unit}"), 0.0)? * sign,
            row.number_or(&format!("c{part}0_eur"), 0.0)?,
        ];
        Ok((coefficients != [0.0; 3]).then_some(Cost::Polynomial(coefficients)))
    };
    Ok([of_part("p", "mw")?, of_part("q", "mvar")?])
}

/// Each segment is `[from, to, slope]`, and the line of the first passes through the origin.
fn piecewise(row: &Row, sign: f64) -> Result<[Option<Cost>; 2]> {
    let malformed = || {
        row.unexpected(
            "points",
            "a list of `[from, to, slope]`, each of which starts where the last ends",
        )
    };
    let mut points: Vec<[f64; 2]> = Vec::new();
    for segment in row.value("points").as_array().ok_or_else(malformed)? {
        let numbers: Option<Vec<f64>> = segment
            .as_array()
            .and_then(|list| list.iter().map(Value::as_f64).collect());
        let Some(&[from, to, slope]) = numbers.as_deref() else {
            return Err(malformed());
        };
        points.extend(points.is_empty().then_some([from, from * slope]));
        let [last, cost] = points[points.len() - 1];
        if last != from {
            return Err(malformed());
        }
        points.push([to, cost + (to - from) * slope]);
    }
    points.iter_mut().for_each(|point| point[0] *= sign);
    if sign < 0.0 {
        points.reverse();
    }
    let cost = Some(Cost::Piecewise(points));
    Ok(if row.text("power_type") == "q" {
        [None, cost]
    } else {
        [cost, None]
    })
}
