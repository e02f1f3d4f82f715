//! A grid on its way from another tool's format to MATPOWER's tables, in MW, MVAr, degrees and per unit.

use crate::model::matlab::Matrix;
use crate::model::power::case::{BusNumber, Case, Limits, Place};
use crate::model::power::matpower::{Fields, interpret};
use crate::support::error::{Error, Result};
use indexmap::IndexMap;
use num_complex::Complex64;
use petgraph::unionfind::UnionFind;

/// The most buses, generators and branches in all. The largest public grids have a tenth of this.
const MOST_ELEMENTS: usize = 1 << 21;

/// The most numbers in one cost. Every row of `gencost` is as long as the longest.
const MOST_COST_NUMBERS: usize = 200;

/// MATPOWER holds a generator with `Pmin < Pmax = 0` at a constant power factor, and the other tools do not. Such a
/// generator gets this Pmax in MW, which keeps its two outputs apart.
const ABOVE_ZERO: f64 = 1e-9;

/// A bus's type, with MATPOWER's number for it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum BusKind {
    Load = 1,
    Generator = 2,
    Reference = 3,
    Isolated = 4,
}

impl BusKind {
    pub(super) fn numbered(number: f64) -> Option<Self> {
        [Self::Load, Self::Generator, Self::Reference, Self::Isolated]
            .into_iter()
            .find(|&kind| f64::from(kind as u8) == number)
    }
}

#[derive(Clone)]
pub(super) struct BusRow {
    pub(super) place: Place,
    pub(super) name: String,
    pub(super) kind: BusKind,
    pub(super) load: Complex64,
    pub(super) shunt: Complex64,
    pub(super) area: f64,
    pub(super) zone: f64,
    pub(super) base_kv: f64,
    pub(super) magnitude: f64,
    pub(super) degrees: f64,
    pub(super) limits: Limits,
}

impl BusRow {
    /// A load bus at 1 per unit, with nothing on it.
    pub(super) fn new(place: Place, base_kv: f64, limits: Limits) -> Self {
        Self {
            place,
            name: String::new(),
            kind: BusKind::Load,
            load: Complex64::ZERO,
            shunt: Complex64::ZERO,
            area: 1.0,
            zone: 1.0,
            base_kv,
            magnitude: 1.0,
            degrees: 0.0,
            limits,
        }
    }
}

#[derive(Clone)]
pub(super) enum Cost {
    /// Coefficients from the highest power down.
    Polynomial(Vec<f64>),
    /// The points `[output, cost]`.
    Piecewise(Vec<[f64; 2]>),
}

pub(super) struct GeneratorRow {
    pub(super) place: Place,
    pub(super) bus: u64,
    pub(super) in_service: bool,
    pub(super) output: Complex64,
    pub(super) magnitude: f64,
    pub(super) real_limits: Limits,
    pub(super) reactive_limits: Limits,
    /// The costs of its real and of its reactive output.
    pub(super) costs: [Option<Cost>; 2],
}

pub(super) struct BranchRow {
    pub(super) place: Place,
    pub(super) ends: [u64; 2],
    pub(super) in_service: bool,
    pub(super) impedance: Complex64,
    /// The admittance to ground at each end of the impedance, behind the tap.
    pub(super) shunts: [Complex64; 2],
    /// The normal, short-term and emergency ratings in MVA, where 0 is none.
    pub(super) ratings: [f64; 3],
    pub(super) ratio: f64,
    pub(super) shift: f64,
    pub(super) angle_limits: Limits,
}

impl BranchRow {
    /// A plain impedance, with no limits.
    pub(super) fn new(
        place: Place,
        ends: [u64; 2],
        in_service: bool,
        impedance: Complex64,
    ) -> Self {
        Self {
            place,
            ends,
            in_service,
            impedance,
            shunts: [Complex64::ZERO; 2],
            ratings: [0.0; 3],
            ratio: 1.0,
            shift: 0.0,
            angle_limits: Limits {
                lower: -360.0,
                upper: 360.0,
            },
        }
    }
}

/// Where a warning first applied, and how often.
struct Occurrences {
    first: Place,
    count: usize,
}

pub(super) struct Converted<'a> {
    pub(super) file: &'a str,
    pub(super) base_mva: f64,
    buses: IndexMap<u64, BusRow>,
    pub(super) generators: Vec<GeneratorRow>,
    branches: Vec<BranchRow>,
    /// The pairs of buses that a closed switch makes one.
    joined: Vec<[u64; 2]>,
    /// The number of the next bus that the file does not list.
    pub(super) next_bus: u64,
    remarks: IndexMap<String, Occurrences>,
}

impl<'a> Converted<'a> {
    pub(super) fn new(file: &'a str, base_mva: f64) -> Self {
        Self {
            file,
            base_mva,
            buses: IndexMap::new(),
            generators: Vec::new(),
            branches: Vec::new(),
            joined: Vec::new(),
            next_bus: 1,
            remarks: IndexMap::new(),
        }
    }

    /// Notes something that is left out or assumed. Each text becomes one warning.
    pub(super) fn remark(&mut self, place: Place, text: impl Into<String>) {
        self.remarks
            .entry(text.into())
            .or_insert(Occurrences {
                first: place,
                count: 0,
            })
            .count += 1;
    }

    fn check_room(&self, place: &Place) -> Result<()> {
        if self.buses.len() + self.generators.len() + self.branches.len() < MOST_ELEMENTS {
            return Ok(());
        }
        Err(place.error(
            self.file,
            format!("the grid is over the limit of {MOST_ELEMENTS} buses, generators and branches"),
        ))
    }

    pub(super) fn add_bus(&mut self, number: u64, bus: BusRow) -> Result<()> {
        self.check_room(&bus.place)?;
        if let Some(earlier) = self.buses.get(&number) {
            return Err(bus.place.error(
                self.file,
                format!(
                    "duplicate bus {number}: {} has the same number",
                    earlier.place
                ),
            ));
        }
        self.next_bus = self.next_bus.max(number + 1);
        self.buses.insert(number, bus);
        Ok(())
    }

    /// Adds a bus that the file does not list, such as a transformer's star point, and returns its number.
    pub(super) fn add_inner_bus(&mut self, bus: BusRow) -> Result<u64> {
        let number = self.next_bus;
        self.add_bus(number, bus).map(|()| number)
    }

    /// `user` is the element that names the bus.
    pub(super) fn bus(&mut self, number: u64, user: &Place) -> Result<&mut BusRow> {
        let unknown = || {
            user.error(
                self.file,
                format!("bus {number} is unknown; add it to the buses"),
            )
        };
        self.buses.get_mut(&number).ok_or_else(unknown)
    }

    pub(super) fn add_generator(&mut self, generator: GeneratorRow) -> Result<()> {
        self.check_room(&generator.place)?;
        self.bus(generator.bus, &generator.place)?;
        self.generators.push(generator);
        Ok(())
    }

    /// A branch with no impedance at all joins its buses, and stays in the table as out of service.
    pub(super) fn add_branch(&mut self, mut branch: BranchRow) -> Result<()> {
        self.check_room(&branch.place)?;
        for end in branch.ends {
            branch.in_service &= self.bus(end, &branch.place)?.kind != BusKind::Isolated;
        }
        if branch.in_service {
            self.move_shunts_to_buses(&mut branch)?;
        }
        if branch.in_service
            && branch.impedance == Complex64::ZERO
            && (branch.ratio, branch.shift) == (1.0, 0.0)
        {
            self.join(branch.ends, &branch.place)?;
            branch.in_service = false;
        }
        self.branches.push(branch);
        Ok(())
    }

    /// MATPOWER's branch has one susceptance at both ends. The buses take the rest, which keeps the admittance matrix.
    fn move_shunts_to_buses(&mut self, branch: &mut BranchRow) -> Result<()> {
        let kept = match branch.impedance {
            Complex64::ZERO => Complex64::ZERO,
            _ => Complex64::I * branch.shunts[0].im.midpoint(branch.shunts[1].im),
        };
        let moved = [
            (branch.shunts[0] - kept) / branch.ratio.powi(2),
            branch.shunts[1] - kept,
        ];
        branch.shunts = [kept; 2];
        self.add_end_shunts(branch, moved)
    }

    /// Gives a branch's buses these admittances, in per unit.
    pub(super) fn add_end_shunts(
        &mut self,
        branch: &BranchRow,
        shunts: [Complex64; 2],
    ) -> Result<()> {
        for (end, shunt) in branch
            .ends
            .into_iter()
            .zip(shunts.map(|shunt| shunt * self.base_mva))
        {
            self.bus(end, &branch.place)?.shunt += shunt;
        }
        if shunts != [Complex64::ZERO; 2] && branch.ratings[0] != 0.0 {
            let text = "a branch's shunt losses and unequal end shunts are moved to its buses, so its rating applies to the flow without them";
            self.remark(branch.place.clone(), text);
        }
        Ok(())
    }

    pub(super) fn join(&mut self, ends: [u64; 2], switch: &Place) -> Result<()> {
        let kinds = [
            self.bus(ends[0], switch)?.kind,
            self.bus(ends[1], switch)?.kind,
        ];
        if !kinds.contains(&BusKind::Isolated) {
            self.joined.push(ends);
            self.remark(switch.clone(), "buses that a closed switch joins with no impedance become one bus, which has the number of the first");
        }
        Ok(())
    }

    /// Puts each set of joined buses into its first. Returns the bus that each of the others went into.
    fn merge_buses(&mut self) -> IndexMap<u64, u64> {
        let mut sets = UnionFind::<usize>::new(self.buses.len());
        for ends in &self.joined {
            if let [Some(one), Some(other)] = ends.map(|end| self.buses.get_index_of(&end)) {
                sets.union(one, other);
            }
        }
        let mut first_of_set = vec![None; self.buses.len()];
        let mut merged = IndexMap::new();
        for (index, (number, bus)) in std::mem::take(&mut self.buses).into_iter().enumerate() {
            let first = *first_of_set[sets.find_mut(index)].get_or_insert(number);
            let Some(kept) = self.buses.get_mut(&first) else {
                self.buses.insert(number, bus);
                continue;
            };
            merged.insert(number, first);
            kept.load += bus.load;
            kept.shunt += bus.shunt;
            kept.limits = kept.limits.within(bus.limits);
            if bus.kind > kept.kind {
                (kept.kind, kept.magnitude, kept.degrees) = (bus.kind, bus.magnitude, bus.degrees);
            }
        }
        merged
    }

    pub(super) fn into_case(mut self, warnings: &mut Vec<String>) -> Result<Case> {
        if self.buses.is_empty() {
            return Err(Error::in_file(self.file, "the grid has no buses"));
        }
        let merged = self.merge_buses();
        let number = |bus: u64| *merged.get(&bus).unwrap_or(&bus) as f64;
        let mut fields = Fields::of_base(self.base_mva);
        let buses = self.buses.iter();
        fields.add_table(
            "bus",
            buses.map(|(&number, bus)| (bus.place.clone(), bus.numbers(number))),
        );
        if self.buses.values().any(|bus| !bus.name.is_empty()) {
            fields.add_texts(
                "bus_name",
                self.buses.values().map(|bus| bus.name.clone()).collect(),
            );
        }
        let generators = self.generators.iter();
        fields.add_table(
            "gen",
            generators.map(|own| {
                (
                    own.place.clone(),
                    own.numbers(number(own.bus), self.base_mva),
                )
            }),
        );
        let branches = self.branches.iter();
        fields.add_table(
            "branch",
            branches.map(|own| (own.place.clone(), own.numbers(own.ends.map(number)))),
        );
        self.add_costs(&mut fields)?;
        let mut own_warnings = Vec::new();
        let mut case = interpret(self.file, fields, &mut own_warnings)?;
        case.merged_buses = merged
            .into_iter()
            .map(|(bus, into)| (BusNumber(bus), BusNumber(into)))
            .collect();
        for (text, Occurrences { first, count }) in self.remarks {
            let others = if count > 1 {
                format!(" ({count} in all)")
            } else {
                String::new()
            };
            warnings.push(first.error(self.file, text + &others).to_string());
        }
        warnings.append(&mut own_warnings);
        Ok(case)
    }

    /// A grid with no costs gets a table of zeros, since MATPOWER's optimal power flow needs one.
    fn add_costs(&mut self, fields: &mut Fields) -> Result<()> {
        let has_any = |part: usize| self.generators.iter().any(|own| own.costs[part].is_some());
        let parts = if has_any(1) { 0..2 } else { 0..1 };
        let is_free = !has_any(0) && !has_any(1);
        let mut rows = Vec::new();
        for (part, generator) in
            parts.flat_map(|part| self.generators.iter().map(move |own| (part, own)))
        {
            let (model, count, numbers) = match &generator.costs[part] {
                Some(Cost::Piecewise(points)) => (1.0, points.len(), points.as_flattened()),
                Some(Cost::Polynomial(coefficients)) => {
                    (2.0, coefficients.len(), &coefficients[..])
                }
                None => (2.0, 2, &[0.0; 2][..]),
            };
            if numbers.len() > MOST_COST_NUMBERS {
                return Err(generator.place.error(
                    self.file,
                    format!("this cost is over the limit of {MOST_COST_NUMBERS} numbers"),
                ));
            }
            rows.push((
                generator.place.clone(),
                [&[model, 0.0, 0.0, count as f64], numbers].concat(),
            ));
        }
        let widest = rows.iter().map(|row| row.1.len()).max().unwrap_or(0);
        Matrix::check_size(rows.len(), widest).map_err(|cause| Error::in_file(self.file, cause))?;
        fields.add_table("gencost", rows);
        if is_free {
            self.remark(
                Place::File,
                "there are no generator costs, so this is a feasibility problem",
            );
        }
        Ok(())
    }
}

impl BusRow {
    fn numbers(&self, number: u64) -> Vec<f64> {
        let Self {
            load,
            shunt,
            limits,
            ..
        } = self;
        let powers = [load.re, load.im, shunt.re, shunt.im];
        let voltage = [self.magnitude, self.degrees, self.base_kv];
        [
            &[number as f64, f64::from(self.kind as u8)][..],
            &powers,
            &[self.area],
            &voltage,
            &[self.zone, limits.upper, limits.lower],
        ]
        .concat()
    }
}

impl GeneratorRow {
    fn numbers(&self, bus: f64, base_mva: f64) -> Vec<f64> {
        let (real, reactive) = (self.real_limits, self.reactive_limits);
        let most = if real.lower < 0.0 && real.upper == 0.0 {
            ABOVE_ZERO
        } else {
            real.upper
        };
        let reactive = [self.output.im, reactive.upper, reactive.lower];
        [
            &[bus, self.output.re][..],
            &reactive,
            &[
                self.magnitude,
                base_mva,
                f64::from(self.in_service),
                most,
                real.lower,
            ],
        ]
        .concat()
    }
}

impl BranchRow {
    fn numbers(&self, ends: [f64; 2]) -> Vec<f64> {
        let line = [
            self.impedance.re,
            self.impedance.im,
            self.shunts[0].im + self.shunts[1].im,
        ];
        // MATPOWER marks a line by a ratio of 0.
        let ratio = if (self.ratio, self.shift) == (1.0, 0.0) {
            0.0
        } else {
            self.ratio
        };
        let rest = [
            ratio,
            self.shift,
            f64::from(self.in_service),
            self.angle_limits.lower,
            self.angle_limits.upper,
        ];
        [&ends[..], &line, &self.ratings, &rest].concat()
    }
}
