//! Reads PSS/E power flow data (.raw) of versions 33 to 35 (PSS/E Program Operation Manual, "Power Flow Raw Data
//! File Contents"). The comments give the manual's names for the fields.

mod records;
mod transformers;

use super::converted::{BranchRow, BusKind, BusRow, Converted, GeneratorRow};
use crate::model::power::case::{Case, Limits, Place};
use crate::support::error::Result;
use crate::support::text::Text;
use num_complex::Complex64;
use records::{Record, Records};

/// The limits of a bus that states none.
const USUAL_VOLTAGES: Limits = Limits {
    lower: 0.9,
    upper: 1.1,
};

/// A generator's limit in MW or MVAr, where it states none.
const USUAL_LIMIT: f64 = 9999.0;

/// The sections between the transformers and the switched shunts, and whether each holds more than names.
const MIDDLE_SECTIONS: [(&str, bool); 10] = [
    ("area interchange schedules", false),
    ("two-terminal DC lines", true),
    ("VSC DC lines", true),
    ("impedance correction tables", false),
    ("multi-terminal DC lines", true),
    ("multi-section line groupings", false),
    ("zones", false),
    ("inter-area transfers", true),
    ("owners", false),
    ("FACTS devices", true),
];
const LAST_SECTIONS: [&str; 3] = [
    "GNE devices",
    "induction machines",
    "substations' nodes and switches",
];

/// The first record is a change code of 0 or 1, the base in MVA, and then more numbers.
pub(crate) fn is_psse(text: &Text) -> bool {
    let first = text.content.trim_start().lines().next().unwrap_or_default();
    let fields = records::split(first);
    let is_numeric = fields
        .iter()
        .all(|field| field.is_empty() || field.parse::<f64>().is_ok());
    first.starts_with("@!")
        || (is_numeric
            && matches!(fields[..], ["0" | "1", _, ..])
            && (fields.len() > 2 || first.contains('/')))
}

struct Reader<'a> {
    records: Records<'a>,
    grid: Converted<'a>,
    version: u8,
}

pub(crate) fn read_psse(text: &Text, warnings: &mut Vec<String>) -> Result<Case> {
    let mut records = Records::of(text);
    // IC, SBASE, REV
    let header = records.required("its first line")?;
    if header.number_or(0, 0.0)? != 0.0 {
        return Err(
            header.error("this PSS/E file holds changes to another case; save the whole case")
        );
    }
    let version = header.number_or(2, 0.0)?;
    if ![33.0, 34.0, 35.0].contains(&version) {
        let found = if version == 0.0 {
            "states no version".into()
        } else {
            format!("is of version {version}")
        };
        return Err(header.error(format!(
            "this PSS/E .raw file {found}; save it as version 33, 34 or 35"
        )));
    }
    let base_mva = header.number_or(1, 100.0)?;
    if base_mva <= 0.0 {
        return Err(header.unexpected(1, "a positive base in MVA"));
    }
    records.skip_title();
    let mut reader = Reader {
        records,
        grid: Converted::new(&text.name, base_mva),
        version: version as u8,
    };
    reader.read_the_network()?;
    reader.read_the_rest()?;
    reader.grid.into_case(warnings)
}

impl Reader<'_> {
    fn section(
        &mut self,
        name: &str,
        mut read: impl FnMut(&mut Self, &Record) -> Result<()>,
    ) -> Result<()> {
        while let Some(record) = self.records.next_of(&format!("its {name}"))? {
            read(self, &record)?;
        }
        Ok(())
    }

    fn read_the_network(&mut self) -> Result<()> {
        let starts_with_a_bus = self
            .records
            .peek()
            .is_some_and(|record| record.bus(0).is_ok_and(|bus| bus > 0));
        if self.version > 33 && !starts_with_a_bus {
            self.section("system-wide data", |_, _| Ok(()))?;
        }
        self.section("buses", Self::bus)?;
        // Star points are numbered from the next power of ten, as MATPOWER's `psse2mpc` numbers them.
        self.grid.next_bus = 10u64.pow((self.grid.next_bus - 1).max(1).ilog10() + 1) + 1;
        self.section("loads", Self::load)?;
        // I, ID, STATUS, GL, BL
        self.section("fixed shunts", |reader, record| {
            reader.shunt(record, 2, record.complex(3)?)
        })?;
        self.section("generators", Self::generator)?;
        self.section("branches", Self::branch)?;
        if self.version > 33 {
            self.section("switching devices", Self::switch)?;
        }
        self.section("transformers", Self::transformer)
    }

    fn read_the_rest(&mut self) -> Result<()> {
        for (name, matters) in MIDDLE_SECTIONS {
            if self.records.peek().is_none() && !self.records.has_quit {
                self.grid.remark(
                    Place::File,
                    "the file ends before its switched shunts, with no `Q`; it may be cut off",
                );
                return Ok(());
            }
            // I, ISW, PDES
            let is_scheduled = |record: &Record| {
                name == MIDDLE_SECTIONS[0].0 && record.number(2).is_ok_and(|power| power != 0.0)
            };
            self.leave_out(name, |record| matters || is_scheduled(record))?;
        }
        self.section("switched shunts", Self::switched_shunt)?;
        for name in LAST_SECTIONS {
            if self.records.peek().is_some() {
                self.leave_out(name, |_| true)?;
            }
        }
        Ok(())
    }

    /// Passes a section, with a warning at the first of its records that matters.
    fn leave_out(&mut self, name: &str, matters: impl Fn(&Record) -> bool) -> Result<()> {
        let mut first = None;
        self.section(name, |_, record| {
            first = first.take().or(matters(record).then(|| record.place()));
            Ok(())
        })?;
        first
            .into_iter()
            .for_each(|place| self.grid.remark(place, format!("{name} are not modelled")));
        Ok(())
    }

    /// I, NAME, BASKV, IDE, AREA, ZONE, OWNER, VM, VA, NVHI, NVLO
    fn bus(&mut self, record: &Record) -> Result<()> {
        let limits = Limits {
            lower: record.number_or(10, USUAL_VOLTAGES.lower)?,
            upper: record.number_or(9, USUAL_VOLTAGES.upper)?,
        };
        let kind = BusKind::numbered(record.number_or(3, 1.0)?);
        let bus = BusRow {
            name: record.text(1).into(),
            kind: kind.ok_or_else(|| record.unexpected(3, "a bus type from 1 to 4"))?,
            area: record.number_or(4, 1.0)?,
            zone: record.number_or(5, 1.0)?,
            magnitude: record.number_or(7, 1.0)?,
            degrees: record.number_or(8, 0.0)?,
            ..BusRow::new(record.place(), record.number_or(2, 0.0)?, limits)
        };
        self.grid.add_bus(record.bus(0)?, bus)
    }

    /// I, ID, STATUS, AREA, ZONE, PL, QL, IP, IQ, YP, YQ, OWNER, SCALE, INTRPT, DGENP, DGENQ, DGENF
    fn load(&mut self, record: &Record) -> Result<()> {
        let [power, current, admittance] =
            [record.complex(5)?, record.complex(7)?, record.complex(9)?];
        let generated = match self.version {
            33 => Complex64::ZERO,
            _ => record.complex(14)? * f64::from(record.number_or(16, 0.0)? != 0.0),
        };
        let bus = self.grid.bus(record.bus(0)?, &record.place())?;
        if record.is_in_service(2)? {
            bus.load += power + current * bus.magnitude + admittance.conj() * bus.magnitude.powi(2)
                - generated;
            if [current, admittance] != [Complex64::ZERO; 2] {
                let text = "loads of constant current or admittance are read as constant power, at the stored voltage";
                self.grid.remark(record.place(), text);
            }
        }
        Ok(())
    }

    fn shunt(&mut self, record: &Record, status_field: usize, admittance: Complex64) -> Result<()> {
        let bus = self.grid.bus(record.bus(0)?, &record.place())?;
        bus.shunt += admittance * f64::from(record.is_in_service(status_field)?);
        Ok(())
    }

    /// I, MODSW, ADJM, STAT, VSWHI, VSWLO, SWREM, RMPCT, RMIDNT, BINIT. Version 35 has ID after I, and NREG after SWREM.
    fn switched_shunt(&mut self, record: &Record) -> Result<()> {
        let added = usize::from(self.version == 35);
        if record.is_in_service(3 + added)? && record.number_or(1 + added, 1.0)? != 0.0 {
            self.grid.remark(
                record.place(),
                "switched shunts are held at their stored susceptance",
            );
        }
        self.shunt(
            record,
            3 + added,
            Complex64::I * record.number_or(9 + 2 * added, 0.0)?,
        )
    }

    /// I, ID, PG, QG, QT, QB, VS, IREG, MBASE, ZR, ZX, RT, XT, GTAP, STAT, RMPCT, PT, PB. Version 35 has NREG after IREG.
    fn generator(&mut self, record: &Record) -> Result<()> {
        let added = usize::from(self.version == 35);
        let limits = |upper: usize| -> Result<Limits> {
            Ok(Limits {
                lower: record.number_or(upper + 1, -USUAL_LIMIT)?,
                upper: record.number_or(upper, USUAL_LIMIT)?,
            })
        };
        if record.complex(11 + added)? != Complex64::ZERO {
            self.grid.remark(
                record.place(),
                "the step-up transformers within generators' records are not modelled",
            );
        }
        // Four pairs of an owner and its share come first, and in version 35 also BASLOD.
        if record.number_or(26 + 2 * added, 0.0)? > 1.0 {
            self.grid.remark(record.place(), "reactive limits that follow a power factor (WMOD) are not modelled; QT and QB are used");
        }
        self.grid.add_generator(GeneratorRow {
            place: record.place(),
            bus: record.bus(0)?,
            in_service: record.is_in_service(14 + added)?,
            output: record.complex(2)?,
            magnitude: record.number_or(6, 1.0)?,
            real_limits: limits(16 + added)?,
            reactive_limits: limits(4)?,
            costs: [None, None],
        })
    }

    /// I, J, CKT, R, X, B, three ratings, GI, BI, GJ, BJ, ST. From version 34, a name and twelve ratings follow B.
    fn branch(&mut self, record: &Record) -> Result<()> {
        let [ratings, shunts] = if self.version == 33 { [6, 9] } else { [7, 19] };
        let ends = [record.bus(0)?, record.bus(1)?];
        let impedance = Complex64::new(record.number_or(3, 0.0)?, record.number(4)?);
        let branch = BranchRow {
            shunts: [Complex64::I * record.number_or(5, 0.0)? / 2.0; 2],
            ratings: record.ratings(ratings)?,
            ..BranchRow::new(
                record.place(),
                ends,
                record.is_in_service(shunts + 4)?,
                impedance,
            )
        };
        if branch.in_service {
            self.grid.add_end_shunts(
                &branch,
                [record.complex(shunts)?, record.complex(shunts + 2)?],
            )?;
        }
        self.grid.add_branch(branch)
    }

    /// I, J, CKT, X, twelve ratings, STAT
    fn switch(&mut self, record: &Record) -> Result<()> {
        let (ends, impedance) = (
            [record.bus(0)?, record.bus(1)?],
            Complex64::I * record.number_or(3, 1e-4)?,
        );
        self.grid.add_branch(BranchRow {
            ratings: record.ratings(4)?,
            ..BranchRow::new(record.place(), ends, record.is_in_service(16)?, impedance)
        })
    }
}
