//! A net's transformers, in pandapower's default T model. One of three windings is three of two, about a star point.

use super::super::converted::{BranchRow, BusKind};
use super::super::json::Element;
use super::Reader;
use super::table::{Characteristics, Row};
use crate::support::error::Result;
use num_complex::Complex64;

const SIDES: [&str; 3] = ["hv", "mv", "lv"];

/// A transformer of two windings, in the units of its nameplate.
struct Nameplate {
    ends: [u64; 2],
    mva: f64,
    /// The rated voltages of its two windings.
    kilovolts: [f64; 2],
    /// In per unit of its own rating, as is the magnetising admittance.
    impedance: Complex64,
    magnetising: Complex64,
    /// The first winding's share of the resistance and of the reactance.
    first_share: Complex64,
    /// What the tap changers multiply each winding's voltage by.
    taps: [Complex64; 2],
    shift: f64,
}

/// From the short-circuit voltage and its real part, in percent. `suffix` follows `vk` and `vkr` in the columns' names.
fn short_circuit_impedance(row: &Row, suffix: &str) -> Result<Complex64> {
    let size = row.number(&format!("vk{suffix}_percent"))?;
    let resistance = row.number(&format!("vkr{suffix}_percent"))?;
    if resistance.abs() > size.abs() {
        return Err(row.error(format!(
            "`vkr{suffix}_percent` is above `vk{suffix}_percent`, of which it is a part"
        )));
    }
    Ok(Complex64::new(
        resistance,
        (size * size - resistance * resistance)
            .sqrt()
            .copysign(size),
    ) / 100.0)
}

fn magnetising(row: &Row, mva: f64) -> Result<Complex64> {
    let conductance = row.number_or("pfe_kw", 0.0)? / 1000.0 / mva;
    let size = row.number_or("i0_percent", 0.0)? / 100.0;
    Ok(Complex64::new(
        conductance,
        -(size * size - conductance * conductance).max(0.0).sqrt(),
    ))
}

/// What a tap changer multiplies its winding's voltage by. `prefix` is `tap` or `tap2`.
fn tap(row: &Row, prefix: &str, characteristic: Option<&Row>) -> Result<Complex64> {
    if let Some(own) = characteristic {
        return Ok(Complex64::from_polar(
            own.positive("voltage_ratio")?,
            own.number_or("angle_deg", 0.0)?.to_radians(),
        ));
    }
    let key = |name: &str| format!("{prefix}_{name}");
    let (Some(position), Some(neutral)) =
        (row.optional(&key("pos"))?, row.optional(&key("neutral"))?)
    else {
        return Ok(Complex64::ONE);
    };
    let steps = position - neutral;
    let change = steps * row.number_or(&key("step_percent"), 0.0)? / 100.0;
    let angle = row.number_or(&key("step_degree"), 0.0)?.to_radians();
    // Before version 3, a flag stood in place of the type.
    let kind = match row.has_column(&key("changer_type")) {
        true => row.text(&key("changer_type")),
        false if row.flag_or(&key("phase_shifter"), false)? => "Ideal",
        false => "Ratio",
    };
    Ok(match kind {
        "Ideal" if angle != 0.0 => Complex64::cis(steps * angle),
        "Ideal" => Complex64::cis(2.0 * (change / 2.0).asin()),
        "Ratio" | "Symmetrical" => 1.0 + Complex64::from_polar(change, angle),
        _ => Complex64::ONE,
    })
}

impl Reader<'_> {
    pub(super) fn add_transformers(&mut self) -> Result<()> {
        let curves = self.table("trafo_characteristic_table")?;
        let curves = Characteristics::of(&curves)?;
        let of_step = |row: &Row| curves.of_step(row, "tap_dependency_table", "tap_pos");
        self.table("trafo")?
            .rows()
            .try_for_each(|row| self.add_two_windings(&row, of_step(&row)?))?;
        self.table("trafo3w")?
            .rows()
            .try_for_each(|row| self.add_three_windings(&row, of_step(&row)?))
    }

    fn add_two_windings(&mut self, row: &Row, characteristic: Option<&Row>) -> Result<()> {
        let mut taps = [Complex64::ONE; 2];
        for (prefix, characteristic) in [("tap", characteristic), ("tap2", None)] {
            let side = row.text(&format!("{prefix}_side"));
            if let Some(winding) = ["hv", "lv"].iter().position(|&own| own == side) {
                taps[winding] *= tap(row, prefix, characteristic)?;
            }
        }
        let mva = row.positive("sn_mva")?;
        let nameplate = Nameplate {
            ends: [
                self.end("trafo", row, "hv_bus")?,
                self.end("trafo", row, "lv_bus")?,
            ],
            mva: mva * row.number_or("parallel", 1.0)?,
            kilovolts: [row.positive("vn_hv_kv")?, row.positive("vn_lv_kv")?],
            impedance: short_circuit_impedance(characteristic.unwrap_or(row), "")?,
            magnetising: magnetising(row, mva)?,
            first_share: Complex64::new(
                row.number_or("leakage_resistance_ratio_hv", 0.5)?,
                row.number_or("leakage_reactance_ratio_hv", 0.5)?,
            ),
            taps,
            shift: row.number_or("shift_degree", 0.0)?,
        };
        self.add_transformer(row, &nameplate)
    }

    fn add_three_windings(&mut self, row: &Row, characteristic: Option<&Row>) -> Result<()> {
        let star = self.add_inner_bus(row.whole("hv_bus")?, row.place())?;
        if !row.is_in_service()? {
            self.grid.bus(star, &row.place())?.kind = BusKind::Isolated;
        }
        let ratings = SIDES
            .iter()
            .map(|side| row.positive(&format!("sn_{side}_mva")))
            .collect::<Result<Vec<_>>>()?;
        // The impedances between hv and mv, mv and lv, and lv and hv. Each is stated on the smaller of its two ratings.
        let of_pair = |pair: usize| -> Result<Complex64> {
            let stated = short_circuit_impedance(
                characteristic.unwrap_or(row),
                &format!("_{}", SIDES[pair]),
            )?;
            Ok(stated / ratings[pair].min(ratings[(pair + 1) % 3]))
        };
        let between = [of_pair(0)?, of_pair(1)?, of_pair(2)?];
        let loss_side = Some(row.text("loss_side"))
            .filter(|side| SIDES.contains(side))
            .unwrap_or("hv");
        for (own, side) in SIDES.into_iter().enumerate() {
            // The star point has the high voltage, and is the second end of only that winding's branch.
            let outer = usize::from(own > 0);
            let mut ends = [star; 2];
            ends[outer] = self.end("trafo3w", row, &format!("{side}_bus"))?;
            let mut taps = [Complex64::ONE; 2];
            if row.text("tap_side") == side {
                let factor = tap(row, "tap", characteristic)?;
                match row.flag_or("tap_at_star_point", false)? {
                    true => taps[1 - outer] = factor.inv(),
                    false => taps[outer] = factor,
                }
            }
            let nameplate = Nameplate {
                ends,
                mva: ratings[own],
                kilovolts: [
                    row.positive("vn_hv_kv")?,
                    row.positive(&format!("vn_{side}_kv"))?,
                ],
                impedance: (between[own] + between[(own + 2) % 3] - between[(own + 1) % 3]) / 2.0
                    * ratings[own],
                magnetising: magnetising(row, ratings[own])? * f64::from(side == loss_side),
                first_share: Complex64::new(0.5, 0.5),
                taps,
                shift: row.number_or(&format!("shift_{side}_degree"), 0.0)?,
            };
            self.add_transformer(row, &nameplate)?;
        }
        Ok(())
    }

    fn add_transformer(&mut self, row: &Row, own: &Nameplate) -> Result<()> {
        if row.flag_or("tap_dependent_impedance", false)? {
            self.grid.remark(row.place(), "impedances that follow a spline of the tap (`tap_dependent_impedance`) are not modelled");
        }
        let mut ratios = [0.0; 2];
        for (end, ratio) in ratios.iter_mut().enumerate() {
            *ratio = own.kilovolts[end] * own.taps[end].norm()
                / self.grid.bus(own.ends[end], &row.place())?.base_kv;
        }
        let to_per_unit = ratios[1].powi(2) * self.grid.base_mva / own.mva;
        let (impedance, admittance) = (own.impedance * to_per_unit, own.magnetising / to_per_unit);
        // The T of the two leakage impedances and the magnetising admittance becomes a pi, by the star-delta transform.
        let first = Complex64::new(
            impedance.re * own.first_share.re,
            impedance.im * own.first_share.im,
        );
        let second = impedance - first;
        let series = impedance + first * second * admittance;
        if series == Complex64::ZERO {
            return Err(row.error("this transformer has a winding of no impedance"));
        }
        let branch = BranchRow {
            shunts: [second, first].map(|part| part * admittance / series),
            ratings: self.ratings(row, own.mva * row.number_or("df", 1.0)?)?,
            ratio: ratios[0] / ratios[1],
            shift: own.shift + (own.taps[0].arg() - own.taps[1].arg()).to_degrees(),
            ..BranchRow::new(row.place(), own.ends, row.is_in_service()?, series)
        };
        self.grid.add_branch(branch)
    }
}
