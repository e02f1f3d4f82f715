//! A net's lines, impedances and switches.

use super::super::converted::{BranchRow, BusKind};
use super::super::json::Element;
use super::table::Row;
use super::{Reader, setting};
use crate::model::power::case::Limits;
use crate::support::error::Result;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The resistance of a switch over its reactance, as pandapower assumes it.
const SWITCH_RESISTANCE_RATIO: f64 = 2.0;

/// The limits that pandapower gives the open end of a branch.
const OPEN_END_VOLTAGES: Limits = Limits {
    lower: 0.9,
    upper: 1.1,
};

impl Reader<'_> {
    /// The order is that of pandapower's own branch table, but for the branches of extended wards.
    pub(super) fn add_branches(&mut self) -> Result<()> {
        let switches = self.table("switch")?;
        for row in switches.rows() {
            let kind = match row.text("et") {
                "b" => continue,
                "l" => "line",
                "t" => "trafo",
                "t3" => "trafo3w",
                _ => return Err(row.unexpected("et", "b, l, t or t3")),
            };
            if !row.flag_or("closed", true)? {
                self.open_ends
                    .insert((kind, row.whole("element")?, row.whole("bus")?));
            }
        }
        let frequency = setting(self.grid.file, self.net, "f_hz")?;
        self.table("line")?
            .rows()
            .try_for_each(|row| self.add_line(&row, frequency))?;
        self.add_transformers()?;
        self.table("impedance")?
            .rows()
            .try_for_each(|row| self.add_impedance(&row))?;
        self.table("xward")?
            .rows()
            .try_for_each(|row| self.add_extended_ward(&row))?;
        switches
            .rows()
            .filter(|row| row.text("et") == "b")
            .try_for_each(|row| self.add_switch(&row))
    }

    /// The impedance of 1 per unit at a bus, in ohms.
    pub(super) fn base_ohms(&mut self, bus: u64, user: &Row) -> Result<f64> {
        Ok(self.grid.bus(bus, &user.place())?.base_kv.powi(2) / self.grid.base_mva)
    }

    /// The bus at one end of a branch. Behind an open switch that is a bus of its own, so the branch stays charged.
    pub(super) fn end(&mut self, kind: &'static str, row: &Row, key: &str) -> Result<u64> {
        let bus = row.whole(key)?;
        let is_dead = self.grid.bus(bus, &row.place())?.kind == BusKind::Isolated;
        let is_open = self.open_ends.contains(&(kind, row.index, bus));
        if !row.is_in_service()? || !(is_open || (is_dead && kind == "line")) {
            return Ok(bus);
        }
        let own = self.add_inner_bus(bus, row.place())?;
        self.grid.bus(own, &row.place())?.limits = if is_open {
            OPEN_END_VOLTAGES
        } else {
            super::OPEN_VOLTAGES
        };
        Ok(own)
    }

    /// The rating in MVA of a branch that carries `nominal` at a loading of 100%. With no largest loading it has none.
    pub(super) fn ratings(&mut self, row: &Row, nominal: f64) -> Result<[f64; 3]> {
        let rating = nominal * row.number_or("max_loading_percent", 0.0)? / 100.0;
        if rating != 0.0 && row.is_in_service()? {
            let text = "pandapower limits a branch's current, and here its limit is the apparent power of that current at the nominal voltage";
            self.grid.remark(row.place(), text);
        }
        Ok([rating, 0.0, 0.0])
    }

    fn add_line(&mut self, row: &Row, frequency: f64) -> Result<()> {
        let from = row.whole("from_bus")?;
        let (length, parallel) = (row.number("length_km")?, row.number_or("parallel", 1.0)?);
        let base = self.base_ohms(from, row)?;
        let series = Complex64::new(row.number("r_ohm_per_km")?, row.number("x_ohm_per_km")?);
        let shunt = Complex64::new(
            1e-6 * row.number_or("g_us_per_km", 0.0)?,
            1e-9 * TAU * frequency * row.number("c_nf_per_km")?,
        );
        let kiloamperes = row.number_or("max_i_ka", 0.0)? * row.number_or("df", 1.0)? * parallel;
        let nominal = 3f64.sqrt() * kiloamperes * self.grid.bus(from, &row.place())?.base_kv;
        let ends = [
            self.end("line", row, "from_bus")?,
            self.end("line", row, "to_bus")?,
        ];
        let branch = BranchRow {
            shunts: [shunt * base * length * parallel / 2.0; 2],
            ratings: self.ratings(row, nominal)?,
            ..BranchRow::new(
                row.place(),
                ends,
                row.is_in_service()?,
                series * length / base / parallel,
            )
        };
        self.grid.add_branch(branch)
    }

    fn add_impedance(&mut self, row: &Row) -> Result<()> {
        let own_base = row.positive("sn_mva")?;
        let share = own_base / self.grid.base_mva;
        let impedance = Complex64::new(row.number("rft_pu")?, row.number("xft_pu")?);
        if Complex64::new(
            row.number_or("rtf_pu", impedance.re)?,
            row.number_or("xtf_pu", impedance.im)?,
        ) != impedance
        {
            self.grid.remark(row.place(), "an impedance that differs with the direction is not modelled; that from its first bus is used");
        }
        let ends = [row.whole("from_bus")?, row.whole("to_bus")?];
        self.grid.add_branch(BranchRow {
            shunts: [
                row.complex("gf_pu", "bf_pu")? * share,
                row.complex("gt_pu", "bt_pu")? * share,
            ],
            ratings: [own_base, 0.0, 0.0],
            ..BranchRow::new(row.place(), ends, row.is_in_service()?, impedance / share)
        })
    }

    fn add_switch(&mut self, row: &Row) -> Result<()> {
        let ends = [row.whole("bus")?, row.whole("element")?];
        match row.number_or("z_ohm", 0.0)? {
            _ if !row.flag_or("closed", true)? => Ok(()),
            ..=0.0 => self.grid.join(ends, &row.place()),
            ohms => {
                let direction = Complex64::new(SWITCH_RESISTANCE_RATIO, 1.0);
                let impedance =
                    direction / direction.norm() * ohms / self.base_ohms(ends[0], row)?;
                self.grid
                    .add_branch(BranchRow::new(row.place(), ends, true, impedance))
            }
        }
    }
}
