//! Makes a MATPOWER case of a subgraph or of a solution, from the tables that the input held. The columns are those
//! of the MATPOWER User's Manual, appendix B.

use super::fields::Fields;
use super::write::{CaseFile, Written, is_identifier, short_name};
use crate::model::power::case::Case;
use crate::model::power::kept::Kept;
use crate::model::power::prices::{Limit, Prices};
use crate::model::power::{Dispatch, Network};
use crate::support::error::excerpt;
use indexmap::IndexMap;

/// The columns of `bus`, from 0.
const BUS_TYPE: usize = 1;
const LOAD: usize = 2;
const VOLTAGE: usize = 7;
const BUS_INPUTS: usize = 13;
const BUS_RESULTS: usize = 17;

/// The columns of `gen`.
const OUTPUT: usize = 1;
const SET_VOLTAGE: usize = 5;
const STATUS: usize = 7;
const GENERATOR_INPUTS_OF_VERSION_ONE: usize = 10;
const GENERATOR_INPUTS: usize = 21;
const GENERATOR_RESULTS: usize = 25;

/// The columns of `branch`.
const BRANCH_INPUTS_OF_VERSION_ONE: usize = 11;
const BRANCH_INPUTS: usize = 13;
const BRANCH_RESULTS: usize = 21;

/// The types of buses.
const GENERATOR_BUS: f64 = 2.0;
const REFERENCE_BUS: f64 = 3.0;
const ISOLATED_BUS: f64 = 4.0;

/// A case's three main tables, with no results in them. A generator's or a branch's row is one less than its number.
struct Tables<'a> {
    case: &'a Case,
    network: &'a Network,
    buses: Vec<Vec<f64>>,
    generators: Vec<Vec<f64>>,
    branches: Vec<Vec<f64>>,
    /// Whether each of the case's buses is in the subgraph.
    is_inside: Vec<bool>,
}

impl Network {
    /// This subgraph alone, with the flows across its boundary as loads if it has them.
    pub(crate) fn as_case(&self, case: &Case, warnings: &mut Vec<String>) -> CaseFile {
        let description = format!(
            "The subgraph of {} buses of {}, from alqhd.",
            self.buses.len(),
            short_name(&case.name)
        );
        CaseFile {
            description,
            fields: Tables::new(case, self).fields(false, warnings),
        }
    }

    /// The case with a solution in it. Unless it `is_whole`, only this subgraph is written. A solution has prices only
    /// if it has converged.
    pub(crate) fn as_solved_case(
        &self,
        case: &Case,
        is_whole: bool,
        dispatch: &Dispatch,
        prices: Option<&Prices>,
        warnings: &mut Vec<String>,
    ) -> CaseFile {
        let mut tables = Tables::new(case, self);
        tables.put_dispatch(dispatch);
        prices
            .into_iter()
            .for_each(|prices| tables.put_prices(prices));
        let mut fields = tables.fields(is_whole, warnings);
        fields.insert("f".into(), Written::Numbers(vec![vec![dispatch.cost]]));
        fields.insert(
            "success".into(),
            Written::Numbers(vec![vec![prices.is_some().into()]]),
        );
        let outcome = if prices.is_some() {
            "solved by alqhd"
        } else {
            "where a solve by alqhd stopped without converging"
        };
        CaseFile {
            description: format!(
                "{} buses of {}, {outcome}.",
                self.buses.len(),
                short_name(&case.name)
            ),
            fields,
        }
    }
}

impl<'a> Tables<'a> {
    fn new(case: &'a Case, network: &'a Network) -> Self {
        let kept = &case.kept;
        // Any old results are dropped. They start earlier in format version 1.
        let table = |name: &str, columns: [usize; 2], missing: &[f64]| -> Vec<Vec<f64>> {
            let rows = kept.rows(name).into_iter().map(|mut row| {
                row.truncate(columns[usize::from(!kept.is_version_one)]);
                row.extend(&missing[row.len() - columns[0]..]);
                row
            });
            rows.collect()
        };
        let mut tables = Self {
            case,
            network,
            buses: table("bus", [BUS_INPUTS; 2], &[]),
            generators: table(
                "gen",
                [GENERATOR_INPUTS_OF_VERSION_ONE, GENERATOR_INPUTS],
                &[0.0; GENERATOR_INPUTS - GENERATOR_INPUTS_OF_VERSION_ONE],
            ),
            branches: table(
                "branch",
                [BRANCH_INPUTS_OF_VERSION_ONE, BRANCH_INPUTS],
                &[-360.0, 360.0],
            ),
            is_inside: vec![false; case.buses.len()],
        };
        for bus in &network.buses {
            let place = case.bus_places[&bus.number];
            tables.is_inside[place] = true;
            if bus.load != case.buses[place].load / case.base_mva {
                let load = bus.load * case.base_mva;
                tables.buses[place][LOAD..][..2].copy_from_slice(&[load.re, load.im]);
            }
        }
        for unit in &network.generators {
            let status = &mut tables.generators[unit.row - 1][STATUS];
            *status = if *status > 0.0 { *status } else { 1.0 };
        }
        tables.give_each_island_a_reference();
        tables
    }

    fn place(&self, number: f64) -> Option<usize> {
        self.case
            .bus_places
            .get(&crate::model::power::BusNumber(number as u64))
            .copied()
    }

    /// A power flow needs a reference bus with a generator in each island, and takes a bus of type 0 for none at all.
    fn give_each_island_a_reference(&mut self) {
        let network = self.network;
        let place = |bus: usize| self.case.bus_places[&network.buses[bus].number];
        let mut has_generator = vec![false; network.buses.len()];
        network
            .generators
            .iter()
            .for_each(|unit| has_generator[unit.bus] = true);
        for island in network.island_ranges() {
            let references: Vec<usize> = island
                .clone()
                .filter(|&bus| self.case.buses[place(bus)].is_reference)
                .collect();
            if !references.iter().any(|&bus| has_generator[bus]) {
                references
                    .iter()
                    .for_each(|&bus| self.buses[place(bus)][BUS_TYPE] = GENERATOR_BUS);
                let first = island
                    .clone()
                    .find(|&bus| has_generator[bus])
                    .unwrap_or(island.start);
                self.buses[place(first)][BUS_TYPE] = REFERENCE_BUS;
            }
        }
        self.buses
            .iter_mut()
            .for_each(|row| row[BUS_TYPE] = row[BUS_TYPE].max(1.0));
    }

    fn put_dispatch(&mut self, dispatch: &Dispatch) {
        self.buses
            .iter_mut()
            .for_each(|row| row.resize(BUS_RESULTS, 0.0));
        self.branches
            .iter_mut()
            .for_each(|row| row.resize(BRANCH_RESULTS, 0.0));
        for row in &mut self.generators {
            row.resize(GENERATOR_RESULTS, 0.0);
            row[OUTPUT..][..2].fill(0.0);
        }
        for bus in &dispatch.buses {
            if let Some(place) = self.place(bus.bus as f64) {
                self.buses[place][VOLTAGE..][..2].copy_from_slice(&[bus.vm_pu, bus.va_degrees]);
            }
        }
        for unit in &dispatch.generators {
            let row = &mut self.generators[unit.generator - 1];
            row[OUTPUT..][..2].copy_from_slice(&[unit.p_mw, unit.q_mvar]);
            row[SET_VOLTAGE] = self.buses[self.case.generators[unit.generator - 1].bus][VOLTAGE];
        }
        for own in &dispatch.branches {
            let flows = [own.p_from_mw, own.q_from_mvar, own.p_to_mw, own.q_to_mvar];
            self.branches[own.branch - 1][BRANCH_INPUTS..][..4].copy_from_slice(&flows);
        }
    }

    fn put_prices(&mut self, prices: &Prices) {
        for (&number, price) in &prices.buses {
            if let Some(place) = self.place(number as f64) {
                self.buses[place][BUS_INPUTS..][..2].copy_from_slice(&[price.p, price.q]);
            }
        }
        for own in &prices.limits {
            let (bus, row) = (
                self.place(own.number as f64).unwrap_or(0),
                (own.number as usize).saturating_sub(1),
            );
            *match own.limit {
                Limit::VmMax => &mut self.buses[bus][BUS_INPUTS + 2],
                Limit::VmMin => &mut self.buses[bus][BUS_INPUTS + 3],
                Limit::PMax => &mut self.generators[row][GENERATOR_INPUTS],
                Limit::PMin => &mut self.generators[row][GENERATOR_INPUTS + 1],
                Limit::QMax => &mut self.generators[row][GENERATOR_INPUTS + 2],
                Limit::QMin => &mut self.generators[row][GENERATOR_INPUTS + 3],
                Limit::FlowFrom => &mut self.branches[row][BRANCH_INPUTS + 4],
                Limit::FlowTo => &mut self.branches[row][BRANCH_INPUTS + 5],
                Limit::AngleMin => &mut self.branches[row][BRANCH_INPUTS + 6],
                Limit::AngleMax => &mut self.branches[row][BRANCH_INPUTS + 7],
                Limit::Capability => continue,
            } = own.price;
        }
    }

    /// Which rows of `bus`, `gen` and `branch` are written. In a whole case, a bus that was not solved becomes isolated.
    fn written_rows(&mut self, is_whole: bool) -> [Vec<bool>; 3] {
        let is_kept = |number: &f64| {
            is_whole
                || self
                    .place(*number)
                    .is_some_and(|place| self.is_inside[place])
        };
        let of_table = |rows: &[Vec<f64>], buses: usize| {
            rows.iter()
                .map(|row| row[..buses].iter().all(is_kept))
                .collect()
        };
        let written = [
            of_table(&self.buses, 1),
            of_table(&self.generators, 1),
            of_table(&self.branches, 2),
        ];
        for (row, _) in self
            .buses
            .iter_mut()
            .zip(&self.is_inside)
            .filter(|(_, is_inside)| !**is_inside)
        {
            row[BUS_TYPE] = ISOLATED_BUS;
        }
        written
    }

    /// MATPOWER takes no bus 0.
    fn number_from_one(&mut self, warnings: &mut Vec<String>) {
        if self.place(0.0).is_some() {
            warnings.push(format!("{}: MATPOWER takes no bus 0, so each bus's number in the written case is one more than here", self.case.name));
            let single = self
                .buses
                .iter_mut()
                .chain(&mut self.generators)
                .map(|row| &mut row[..1]);
            single
                .chain(self.branches.iter_mut().map(|row| &mut row[..2]))
                .flatten()
                .for_each(|number| *number += 1.0);
        }
    }

    fn fields(mut self, is_whole: bool, warnings: &mut Vec<String>) -> IndexMap<String, Written> {
        let [buses, generators, branches] = self.written_rows(is_whole);
        self.number_from_one(warnings);
        let mut fields = IndexMap::from([
            (
                "baseMVA".into(),
                Written::Numbers(vec![vec![self.case.base_mva]]),
            ),
            ("bus".into(), Written::Numbers(chosen(self.buses, &buses))),
            (
                "gen".into(),
                Written::Numbers(chosen(self.generators, &generators)),
            ),
            (
                "branch".into(),
                Written::Numbers(chosen(self.branches, &branches)),
            ),
        ]);
        let mut lost = Vec::new();
        for (name, field) in &self.case.kept.all {
            if fields.contains_key(name) || Fields::is_of_the_run(name) {
                continue;
            }
            let written = match field {
                Kept::Matrix(matrix) => matrix.text().map_or_else(
                    || Written::Numbers(self.case.kept.rows(name)),
                    Written::Text,
                ),
                Kept::Texts(texts) => Written::Texts(texts.clone()),
                Kept::Unread => {
                    lost.push(name);
                    continue;
                }
            };
            // A field such as `bus_name` or `gencost` has a row, or two, for each row of the table that it is named after.
            let tables = [("bus", &buses), ("gen", &generators), ("branch", &branches)];
            let rows_of = |length: usize| {
                tables
                    .into_iter()
                    .find(|(table, rows)| {
                        name.starts_with(table) && length.is_multiple_of(rows.len())
                    })
                    .map(|own| own.1)
            };
            let cut = match written {
                _ if !name.split('.').all(is_identifier) => None,
                whole @ Written::Text(_) => Some(whole),
                whole if is_whole => Some(whole),
                Written::Numbers(rows) => {
                    rows_of(rows.len()).map(|kept| Written::Numbers(chosen(rows, kept)))
                }
                Written::Texts(texts) => {
                    rows_of(texts.len()).map(|kept| Written::Texts(chosen(texts, kept)))
                }
            };
            match cut {
                Some(field) => drop(fields.insert(name.clone(), field)),
                None => lost.push(name),
            }
        }
        if !lost.is_empty() {
            let names: Vec<String> = lost
                .iter()
                .take(8)
                .map(|name| format!("`{}`", excerpt(name)))
                .collect();
            warnings.push(format!(
                "{}: these fields are left out of the written case: {}",
                self.case.name,
                names.join(", ")
            ));
        }
        fields
    }
}

/// The rows that are marked, with the marks repeated as far as they are needed.
fn chosen<T>(rows: Vec<T>, marks: &[bool]) -> Vec<T> {
    rows.into_iter()
        .zip(marks.iter().cycle())
        .filter_map(|(row, &is_chosen)| is_chosen.then_some(row))
        .collect()
}
