//! Reads a pandapower net from its JSON, as pandapower's own optimal power flow models it (Thurner et al., 2018, and
//! the manual's "Datastructure and Elements").
//!
//! The file names Python modules and classes. They are never imported or run: only the tables' values are read.

mod branches;
mod injections;
mod table;
mod transformers;

use super::converted::{BusKind, BusRow, Converted};
use super::json::{Element, Object};
use crate::model::power::case::{Case, Limits, Place};
use crate::support::error::{Error, Result, excerpt};
use rustc_hash::FxHashSet;
use serde_json::Value;
use table::Table;

/// The limits of a bus that states none.
const OPEN_VOLTAGES: Limits = Limits {
    lower: 0.0,
    upper: 2.0,
};

/// The tables that are read, and those that only describe others.
const ACCOUNTED_FOR: &str = "bus line trafo trafo3w impedance switch load sgen storage motor shunt ward xward gen \
    ext_grid poly_cost pwl_cost trafo_characteristic_table shunt_characteristic_table bus_geodata line_geodata group";

struct Reader<'a> {
    net: &'a Value,
    grid: Converted<'a>,
    /// Each open switch of a branch: the branch's kind and index, and the bus.
    open_ends: FxHashSet<(&'static str, u64, u64)>,
}

pub(super) fn read(file: &str, root: &Value, warnings: &mut Vec<String>) -> Result<Case> {
    // Older versions wrap the whole net in a string, or do not wrap it at all.
    let inner = root["_object"]
        .is_string()
        .then(|| table::unwrapped(file, root))
        .transpose()?;
    let net = inner.as_ref().or(root.get("_object")).unwrap_or(root);
    if net.get("sn_mva").is_none() {
        let cause = "this pandapower net has no `sn_mva`, as those before version 2 have none; load it and save it again with a later pandapower";
        return Err(Error::in_file(file, cause));
    }
    let mut reader = Reader {
        net,
        grid: Converted::new(file, setting(file, net, "sn_mva")?),
        open_ends: FxHashSet::default(),
    };
    reader.add_buses()?;
    reader.add_injections()?;
    reader.add_branches()?;
    reader.warn_of_the_rest();
    reader.grid.into_case(warnings)
}

/// One of the net's own positive numbers. A NumPy number is wrapped with its class.
fn setting(file: &str, net: &Value, key: &str) -> Result<f64> {
    let value = if net[key].is_object() {
        table::unwrapped(file, &net[key])?
    } else {
        net[key].clone()
    };
    Object {
        file,
        place: Place::File,
        values: &serde_json::json!({key: value}),
    }
    .positive(key)
}

impl<'a> Reader<'a> {
    fn table(&self, name: &'a str) -> Result<Table<'a>> {
        Table::of(self.grid.file, self.net, name)
    }

    fn add_buses(&mut self) -> Result<()> {
        for row in self.table("bus")?.rows() {
            let limits = row.limits("min_vm_pu", "max_vm_pu")?.within(OPEN_VOLTAGES);
            let bus = BusRow {
                name: row.name(),
                kind: if row.is_in_service()? {
                    BusKind::Load
                } else {
                    BusKind::Isolated
                },
                ..BusRow::new(row.place(), row.positive("vn_kv")?, limits)
            };
            self.grid.add_bus(row.index, bus)?;
        }
        // A subgraph's boundary takes its flows from the stored voltages.
        for row in self.table("res_bus")?.rows() {
            if let (Some(magnitude), Ok(bus)) = (
                row.optional("vm_pu")?,
                self.grid.bus(row.index, &row.place()),
            ) {
                (bus.magnitude, bus.degrees) = (magnitude, row.number_or("va_degree", 0.0)?);
            }
        }
        Ok(())
    }

    /// Adds a bus that pandapower adds too, with the voltage level of the bus `like`.
    fn add_inner_bus(&mut self, like: u64, owner: Place) -> Result<u64> {
        let like = self.grid.bus(like, &owner)?;
        let bus = BusRow {
            name: owner.to_string(),
            magnitude: like.magnitude,
            degrees: like.degrees,
            ..BusRow::new(owner, like.base_kv, like.limits)
        };
        self.grid.add_inner_bus(bus)
    }

    fn warn_of_the_rest(&mut self) {
        for (name, value) in self.net.as_object().into_iter().flatten() {
            let is_known =
                name.starts_with("res_") || ACCOUNTED_FOR.split(' ').any(|known| known == name);
            let is_table = value["_class"] == "DataFrame";
            let text = match &**name {
                "dcline" => "DC lines (`dcline`) are not modelled".into(),
                "controller" => "controllers (`controller`) are not run".into(),
                _ => format!("the elements of `{}` are not modelled", excerpt(name)),
            };
            if name == "user_pf_options"
                && value.as_object().is_some_and(|options| !options.is_empty())
            {
                self.grid.remark(
                    Place::File,
                    "`user_pf_options` is not read; pandapower's default models are used",
                );
            } else if is_table && !is_known {
                match self.table(name) {
                    Ok(table) => table
                        .rows()
                        .for_each(|row| self.grid.remark(row.place(), &text)),
                    Err(_) => self.grid.remark(Place::File, text),
                }
            }
        }
    }
}
