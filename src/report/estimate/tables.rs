//! The tables of `estimate`.

use super::EstimateReport;
use crate::circuit::physical::Architecture;
use crate::qhd::estimate::LanePoint;
use crate::qhd::estimate::{CircuitCost, Crossing, Fit, Split, Workload};
use crate::report::architectures;
use crate::report::table::{Column, TextTable, duration, grouped, label, rounded};

fn share(share: Option<f64>) -> String {
    share.map_or("-".into(), |share| format!("{:.2}%", 100.0 * share))
}

fn saving(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.1}x"))
}

fn total(split: Split) -> String {
    grouped(split.total)
}

const SUMMARY: [Column<CircuitCost>; 3] = [
    ("qubits", |i| grouped(i.qubits)),
    ("two-qubit", |i| total(i.two_qubit)),
    ("T", |i| grouped(i.t_with_setup)),
];

const NISQ: [Column<CircuitCost>; 9] = [
    ("qubits", |i| grouped(i.qubits)),
    ("Z strings", |i| grouped(i.z_strings)),
    ("two-qubit", |i| total(i.two_qubit)),
    ("potential", |i| grouped(i.two_qubit.potential)),
    ("share", |i| share(i.potential_share.two_qubit)),
    ("kinetic", |i| grouped(i.two_qubit.kinetic)),
    ("one-qubit", |i| total(i.single_qubit)),
    ("depth", |i| i.depth.map_or("-".into(), grouped)),
    ("saving", |i| saving(i.saving.two_qubit)),
];

const FAULT_TOLERANT: [Column<CircuitCost>; 12] = [
    ("ancillas", |i| grouped(i.ancillas)),
    ("ANDs", |i| total(i.and)),
    ("rotations", |i| total(i.rotations)),
    ("T each", |i| format!("{:.1}", i.t_per_rotation)),
    ("T", |i| grouped(i.t_with_setup)),
    ("potential", |i| grouped(i.t.potential)),
    ("share", |i| share(i.potential_share.t)),
    ("kinetic", |i| grouped(i.t.kinetic)),
    ("setup", |i| {
        grouped(i.t_with_setup - i.t.potential - i.t.kinetic)
    }),
    ("Cliffords", |i| total(i.clifford)),
    ("+ synthesis", |i| grouped(i.synthesis_clifford)),
    ("saving", |i| saving(i.saving.t)),
];

const ROTATIONS: [Column<CircuitCost>; 6] = [
    ("rotation depth", |i| shown(i.rotation_depth, grouped)),
    ("Toffoli depth", |i| shown(i.toffoli_depth, grouped)),
    ("T", |i| grouped(i.t_with_setup)),
    ("worst", |i| grouped(i.t_worst + i.t_with_setup - i.t.total)),
    ("fewest T", |i| grouped(i.least_t().1)),
    ("by", |i| label(i.least_t().0)),
];

fn shown<T>(value: Option<T>, show: impl Fn(T) -> String) -> String {
    value.map_or("-".into(), show)
}

const PHYSICAL: [Column<CircuitCost>; 8] = [
    ("distance", |i| {
        shown(i.physical.as_ref(), |p| grouped(p.machine.code_distance))
    }),
    ("factories", |i| {
        shown(i.physical.as_ref(), |p| {
            grouped(p.machine.factories + p.machine.ccz_factories)
        })
    }),
    ("physical qubits", |i| {
        shown(i.physical.as_ref(), |p| grouped(p.machine.qubits))
    }),
    ("time", |i| {
        shown(i.physical.as_ref(), |p| duration(p.machine.seconds))
    }),
    ("fewest qubits", |i| {
        shown(
            i.physical.as_ref().and_then(|p| p.tradeoff.last()),
            |slowest| grouped(slowest.qubits),
        )
    }),
    ("their time", |i| {
        shown(
            i.physical.as_ref().and_then(|p| p.tradeoff.last()),
            |slowest| duration(slowest.seconds),
        )
    }),
    ("NISQ time", |i| {
        shown(i.nisq, |nisq| duration(nisq.seconds))
    }),
    ("chance of no error", |i| {
        shown(i.nisq, |nisq| chance(nisq.log10_success_probability))
    }),
];

fn chance(log10: f64) -> String {
    match log10 {
        ..-300.0 => format!("10^{}", rounded(log10, 3)),
        _ => rounded(10f64.powf(log10), 3),
    }
}

const ROUTING: [Column<CircuitCost>; 4] = [
    ("two-qubit", |i| total(i.two_qubit)),
    ("unrouted", |i| {
        shown(i.unrouted, |own| grouped(own.two_qubit))
    }),
    ("depth", |i| shown(i.depth, grouped)),
    ("unrouted", |i| shown(i.unrouted, |own| grouped(own.depth))),
];

const FIDELITY: [Column<CircuitCost>; 1] = [("fidelity", |i| shown(i.log10_fidelity, chance))];

const TROTTER: [Column<CircuitCost>; 2] = [
    ("steps", |i| grouped(i.steps)),
    ("at most", |i| {
        shown(i.trotter_bound(), |bound| rounded(bound, 3))
    }),
];

const DROPPED: [Column<CircuitCost>; 3] = [
    ("error", |i| rounded(i.dropped(), 3)),
    ("worst at", |i| {
        shown(i.drop_error.dropped_worst.as_ref(), |worst| {
            worst.place.to_string()
        })
    }),
    ("error there", |i| {
        shown(i.drop_error.dropped_worst.as_ref(), |worst| {
            rounded(worst.dropped, 3)
        })
    }),
];

const SOLVE: [Column<CircuitCost>; 5] = [
    ("circuits", |i| {
        shown(i.solve, |solve| grouped(solve.circuits))
    }),
    ("two-qubit", |i| {
        shown(i.solve, |solve| grouped(solve.two_qubit))
    }),
    ("T", |i| shown(i.solve, |solve| grouped(solve.t))),
    ("time", |i| {
        shown(i.solve.and_then(|solve| solve.seconds), duration)
    }),
    ("NISQ time", |i| {
        shown(i.solve.and_then(|solve| solve.nisq_seconds), duration)
    }),
];

const FITS: [Column<Fit>; 5] = [
    ("method", |fit| label(fit.method)),
    ("resolution", |fit| grouped(fit.resolution)),
    ("count", |fit| {
        if fit.count == "t" { "T" } else { "two-qubit" }.into()
    }),
    ("fit", |fit| {
        format!("{:.2e} n^{:.2}", fit.coefficient, fit.exponent)
    }),
    ("R^2", |fit| format!("{:.3}", fit.r_squared)),
];

const CROSSINGS: [Column<Crossing>; 4] = [
    ("variables", |own| grouped(own.variables)),
    ("method", |own| label(own.cheaper)),
    ("has fewer T than", |own| label(own.than)),
    ("from resolution", |own| rounded(own.resolution, 2)),
];

impl EstimateReport {
    /// A table with a row for each instance.
    fn table_of(&self, title: impl Into<String>, columns: &[Column<CircuitCost>]) -> TextTable {
        let first = &self.instances[0];
        let mut names: Vec<Column<CircuitCost>> = vec![
            ("variables", |i| grouped(i.variables)),
            ("method", |i| label(i.method)),
        ];
        if self
            .instances
            .iter()
            .any(|instance| instance.resolution != first.resolution)
        {
            names.insert(1, ("resolution", |i| grouped(i.resolution)));
        }
        if self.varies(|own| own.accuracy) {
            names.insert(1, ("accuracy", |i| format!("{:e}", i.accuracy)));
        }
        if self.varies(|own| own.rho) {
            names.insert(1, ("rho", |i| format!("{:e}", i.rho)));
        }
        if first.buses > 0 {
            names.insert(0, ("buses", |i| grouped(i.buses)));
        }
        TextTable {
            keys: names.len(),
            ..TextTable::of(title, &[&names[..], columns].concat(), &self.instances)
        }
    }

    /// A table of other rows, with their penalty and accuracy if there are several.
    fn by_settings<T>(
        &self,
        title: &str,
        columns: &[Column<T>],
        rows: &[T],
        settings: [Column<T>; 2],
    ) -> TextTable {
        let has_several = self.varies(|own| own.rho) || self.varies(|own| own.accuracy);
        TextTable::of(
            title,
            &[if has_several { &settings[..] } else { &[] }, columns].concat(),
            rows,
        )
    }

    /// What answers the question.
    pub(super) fn brief_tables(&self) -> Vec<TextTable> {
        let first = &self.instances[0];
        let mut columns = SUMMARY.to_vec();
        if self.instances.iter().any(|instance| instance.and.total > 0) {
            columns.insert(2, FAULT_TOLERANT[1]);
        }
        if self
            .instances
            .iter()
            .any(|instance| instance.slack_qubits > 0)
        {
            columns.insert(1, ("of slacks", |i| grouped(i.slack_qubits)));
        }
        columns.push(("T, best protocol", |i| grouped(i.least_t().1)));
        let title = format!(
            "Gates in {}, and T gates at {}",
            label(first.target),
            self.accuracy_in_words()
        );
        [self.table_of(title, &columns)]
            .into_iter()
            .chain(self.optional_tables(&PHYSICAL[2..6]))
            .collect()
    }

    /// The fastest machine of each architecture, as arithmetic runs on more lanes.
    fn lanes_table(&self) -> TextTable {
        let circuit = ["lanes", "logical qubits", "ANDs", "Toffoli depth"].map(String::from);
        let machines =
            Architecture::ALL.map(|own| [format!("{}: qubits", label(own)), "time".into()]);
        let row = |point: &LanePoint| {
            let counts = [point.lanes as u128, point.qubits, point.and].map(grouped);
            let machines = point.architectures.iter().flat_map(|own| {
                [
                    shown(own.fastest, |own| grouped(own.qubits)),
                    shown(own.fastest, |own| duration(own.seconds)),
                ]
            });
            let depth = shown(point.toffoli_depth, grouped);
            counts.into_iter().chain([depth]).chain(machines).collect()
        };
        TextTable::new(
            "Arithmetic on more lanes, and the fastest machines for it",
            circuit.into_iter().chain(machines.concat()),
            self.lane_frontier.iter().map(row),
        )
    }

    /// The tables that a flag asks for.
    fn optional_tables(&self, physical: &[Column<CircuitCost>]) -> impl Iterator<Item = TextTable> {
        let Workload {
            noise, hardware, ..
        } = &self.workload;
        [
            self.instances[0].trotter_bound.map(|_| {
                self.table_of(
                    "Trotter error (no two states are more than 2 apart)",
                    &TROTTER,
                )
            }),
            self.drops_terms()
                .then(|| self.table_of("Dropped terms", &DROPPED)),
            self.workload
                .device
                .as_ref()
                .map(|device| self.table_of(format!("Routed onto {}", device.name), &ROUTING)),
            noise.as_ref().map(|profile| {
                self.table_of(format!("Under the noise of {}", profile.name), &FIDELITY)
            }),
            hardware.as_ref().map(|hardware| {
                self.table_of(
                    format!("One circuit on {} hardware", hardware.name),
                    physical,
                )
            }),
            hardware.as_ref().map(|_| {
                let own = self.fewest_t();
                let title = format!(
                    "The {} circuit of the largest size, by architecture",
                    label(own.method)
                );
                architectures::table(title, &own.architectures)
            }),
            (!self.lane_frontier.is_empty()).then(|| self.lanes_table()),
            (self.workload.circuits() > 1)
                .then(|| self.table_of("A foreseen solve, from assumed numbers", &SOLVE)),
            (!self.crossings.is_empty()).then(|| {
                self.by_settings(
                    "Where the methods cross",
                    &CROSSINGS,
                    &self.crossings,
                    [
                        ("rho", |own| format!("{:e}", own.rho)),
                        ("accuracy", |own| format!("{:e}", own.accuracy)),
                    ],
                )
            }),
        ]
        .into_iter()
        .flatten()
    }

    pub(super) fn tables(&self) -> Vec<TextTable> {
        let first = &self.instances[0];
        let table = |title: String, columns| self.table_of(title, columns);
        let mut tables = vec![
            table(format!("NISQ ({})", label(first.target)), &NISQ),
            table(
                format!(
                    "Fault tolerant (Clifford+T, at {})",
                    self.accuracy_in_words()
                ),
                &FAULT_TOLERANT,
            ),
            table(
                format!(
                    "Depths, and --synthesis {} beside the best",
                    label(first.synthesis)
                ),
                &ROTATIONS,
            ),
        ];
        tables.extend(self.optional_tables(&PHYSICAL));
        tables.extend((!self.fits.is_empty()).then(|| {
            self.by_settings(
                "Fits over n variables",
                &FITS,
                &self.fits,
                [
                    ("rho", |own| format!("{:e}", own.rho)),
                    ("accuracy", |own| format!("{:e}", own.accuracy)),
                ],
            )
        }));
        tables
    }

    pub(super) fn costliest_buses(&self) -> Option<TextTable> {
        let listed = self.breakdown.first()?.costliest_buses.len();
        let header = self
            .breakdown
            .iter()
            .flat_map(|own| [format!("{}: bus", label(own.method)), "share".into()]);
        let row = |rank: usize| {
            let buses = self.breakdown.iter().map(|own| &own.costliest_buses[rank]);
            buses
                .flat_map(|bus| [bus.bus.to_string(), share(Some(bus.share))])
                .collect()
        };
        (listed > 0).then(|| {
            TextTable::new(
                "The costliest buses, at the largest size",
                header,
                (0..listed).map(row),
            )
        })
    }
}
