//! The transformers of a PSS/E file, with two windings or three.
//!
//! Each winding is an ideal transformer between its bus and the impedances. The magnetising admittance stands at the
//! first winding's bus. The codes CW, CZ and CM give the units of the ratios, the impedances and that admittance.

use super::super::converted::{BranchRow, BusKind, BusRow};
use super::Reader;
use super::records::Record;
use crate::model::power::case::Limits;
use crate::support::error::Result;
use num_complex::Complex64;

/// A star point is no real bus, so its limits only keep its voltage in a sensible range.
const STAR_VOLTAGES: Limits = Limits {
    lower: 0.5,
    upper: 1.5,
};

/// Where CW, CZ and CM stand in a transformer's first record.
const RATIO_CODE: usize = 4;
const IMPEDANCE_CODE: usize = 5;
const ADMITTANCE_CODE: usize = 6;

struct Winding {
    bus: u64,
    /// In per unit of the bus's base voltage.
    ratio: f64,
    /// The winding's nominal voltage over the bus's base voltage.
    nominal: f64,
    shift: f64,
    ratings: [f64; 3],
}

/// The other part of a complex number of this size.
fn other_part(record: &Record, size: f64, part: f64) -> Result<f64> {
    if size.abs() < part.abs() {
        return Err(record.error(
            "this transformer's loss is more than its impedance or its exciting current allows",
        ));
    }
    Ok((size * size - part * part).sqrt())
}

impl Reader<'_> {
    /// The first record is I, J, K, CKT, CW, CZ, CM, MAG1, MAG2, NMETR, NAME, STAT.
    pub(super) fn transformer(&mut self, first: &Record) -> Result<()> {
        let has_three = first.number_or(2, 0.0)? != 0.0;
        let impedances = self.records.required("a transformer")?;
        let mut windings = Vec::new();
        for field in 0..2 + usize::from(has_three) {
            let record = self.records.required("a transformer")?;
            windings.push(self.winding(first, first.bus(field)?, &record)?);
        }
        let status = first.number_or(11, 1.0)?;
        let mut branches = match &windings[..] {
            // MATPOWER has one ratio, so the impedance is referred to the second winding's bus.
            [one, other] => vec![BranchRow {
                ends: [one.bus, other.bus],
                ratio: one.ratio / other.ratio,
                ..one.branch(
                    first,
                    0,
                    status != 0.0,
                    self.impedance(first, &impedances, 0)? * other.ratio.powi(2),
                )
            }],
            _ => self.star(first, &impedances, &windings, status)?,
        };
        if branches[0].in_service {
            let admittance = self.magnetising(first, &impedances, &windings[0])?;
            self.grid
                .add_end_shunts(&branches[0], [admittance, Complex64::ZERO])?;
        }
        branches
            .drain(..)
            .try_for_each(|branch| self.grid.add_branch(branch))
    }

    /// The second record holds the impedances between the windings 1-2, 2-3 and 3-1, and then VMSTAR and ANSTAR.
    fn star(
        &mut self,
        first: &Record,
        impedances: &Record,
        windings: &[Winding],
        status: f64,
    ) -> Result<Vec<BranchRow>> {
        let between = (0..3)
            .map(|pair| self.impedance(first, impedances, 3 * pair))
            .collect::<Result<Vec<_>>>()?;
        let star = self.grid.add_inner_bus(BusRow {
            name: first.text(10).into(),
            kind: if status == 0.0 {
                BusKind::Isolated
            } else {
                BusKind::Load
            },
            magnitude: impedances.number_or(9, 1.0)?,
            degrees: impedances.number_or(10, 0.0)?,
            ..BusRow::new(first.place(), 1.0, STAR_VOLTAGES)
        })?;
        // A status of 4, 2 or 3 takes out only the first, the second or the third winding.
        let branch = |(own, winding): (usize, &Winding)| {
            let impedance = (between[own] + between[(own + 2) % 3] - between[(own + 1) % 3]) / 2.0;
            // A leg's impedance can cancel. PSS/E's threshold for a line of no impedance then stands in.
            let impedance = if impedance.norm() < 1e-12 {
                Complex64::I * 1e-4
            } else {
                impedance
            };
            winding.branch(
                first,
                star,
                status != 0.0 && status != [4.0, 2.0, 3.0][own],
                impedance,
            )
        };
        Ok(windings.iter().enumerate().map(branch).collect())
    }

    /// WINDV, NOMV, ANG, the ratings, COD, CONT, RMA, RMI, VMA, VMI, NTP, TAB. Version 35 has NODE after CONT.
    fn winding(&mut self, first: &Record, bus: u64, record: &Record) -> Result<Winding> {
        let base_kv = self.grid.bus(bus, &first.place())?.base_kv;
        let nominal = match record.number_or(1, 0.0)? {
            kv if kv == 0.0 || base_kv == 0.0 => 1.0,
            kv => kv / base_kv,
        };
        let ratio = match first.number_or(RATIO_CODE, 1.0)? {
            1.0 => record.number_or(0, 1.0)?,
            2.0 => record.number_or(0, base_kv)? / base_kv,
            3.0 => record.number_or(0, 1.0)? * nominal,
            _ => return Err(first.unexpected(RATIO_CODE, "a code CW of 1, 2 or 3")),
        };
        if !(ratio > 0.0 && ratio.is_finite()) {
            return Err(record.error(format!("this winding's ratio is {ratio}; it needs a positive voltage, and so does bus {bus}")));
        }
        let control = if self.version == 33 { 6 } else { 15 };
        if record.number_or(control, 0.0)? > 0.0 {
            self.grid.remark(
                record.place(),
                "automatic taps and phase shifts are held at their stored values",
            );
        }
        if record.number_or(control + 7 + usize::from(self.version == 35), 0.0)? != 0.0 {
            self.grid.remark(
                record.place(),
                "impedance correction tables are not modelled",
            );
        }
        Ok(Winding {
            bus,
            ratio,
            nominal,
            shift: record.number_or(2, 0.0)?,
            ratings: record.ratings(3)?,
        })
    }

    /// The base in MVA of the impedance whose R and X start at this field.
    fn own_base(&self, impedances: &Record, field: usize) -> Result<f64> {
        let base = impedances.number_or(field + 2, self.grid.base_mva)?;
        if base > 0.0 {
            Ok(base)
        } else {
            Err(impedances.unexpected(field + 2, "a positive base in MVA"))
        }
    }

    /// On the system's base.
    fn impedance(&self, first: &Record, impedances: &Record, field: usize) -> Result<Complex64> {
        let stated = Complex64::new(
            impedances.number_or(field, 0.0)?,
            impedances.number(field + 1)?,
        );
        let on_own_base = match first.number_or(IMPEDANCE_CODE, 1.0)? {
            1.0 => return Ok(stated),
            2.0 => stated,
            // The load loss in watts, and the size of the impedance.
            3.0 => {
                let resistance = stated.re / 1e6 / self.own_base(impedances, field)?;
                Complex64::new(resistance, other_part(impedances, stated.im, resistance)?)
            }
            _ => return Err(first.unexpected(IMPEDANCE_CODE, "a code CZ of 1, 2 or 3")),
        };
        Ok(on_own_base * self.grid.base_mva / self.own_base(impedances, field)?)
    }

    /// On the system's base.
    fn magnetising(
        &self,
        first: &Record,
        impedances: &Record,
        winding: &Winding,
    ) -> Result<Complex64> {
        let stated = first.complex(7)?;
        match first.number_or(ADMITTANCE_CODE, 1.0)? {
            1.0 => Ok(stated),
            // The no-load loss in watts, and the exciting current on the first winding's own base.
            2.0 => {
                let base = self.own_base(impedances, 0)?;
                let conductance = stated.re / 1e6 / base;
                let on_own_base = Complex64::new(
                    conductance,
                    -other_part(first, stated.im.max(conductance), conductance)?,
                );
                Ok(on_own_base * base / self.grid.base_mva / winding.nominal.powi(2))
            }
            _ => Err(first.unexpected(ADMITTANCE_CODE, "a code CM of 1 or 2")),
        }
    }
}

impl Winding {
    fn branch(
        &self,
        first: &Record,
        other_end: u64,
        in_service: bool,
        impedance: Complex64,
    ) -> BranchRow {
        BranchRow {
            ratings: self.ratings,
            ratio: self.ratio,
            shift: self.shift,
            ..BranchRow::new(first.place(), [self.bus, other_end], in_service, impedance)
        }
    }
}
