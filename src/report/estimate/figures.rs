//! The plots of `estimate --out`.

use super::EstimateReport;
use crate::circuit::physical::Architecture;
use crate::qhd::compile::Method;
use crate::qhd::estimate::{Breakdown, CircuitCost, DropPoint, power_law};
use crate::report::architectures::{ERROR_RATE_FILES, error_rate_figures};
use crate::report::page::{Figure, Section};
use crate::report::plot::{Chart, Series, Style, share_bars, subgraph};
use crate::report::table::{counted, label, rounded};
use indexmap::IndexSet;

pub(super) const FILES: [&str; 13] = [
    "nisq-scaling.svg",
    "fault-tolerant-scaling.svg",
    "t-breakdown.svg",
    "methods-two-qubit.svg",
    "methods-t.svg",
    "by-locality.svg",
    "by-source.svg",
    "subgraph.svg",
    "tradeoff.svg",
    "drop.svg",
    "lanes.svg",
    ERROR_RATE_FILES[0],
    ERROR_RATE_FILES[1],
];

/// The first colour and marker that no method has.
const CROSSING_LOOK: usize = 5;

type Count = fn(&CircuitCost) -> u128;

/// What the instances are plotted against, and that axis's label and symbol.
struct Abscissa(fn(&CircuitCost) -> f64, &'static str, char);

impl Abscissa {
    const VARIABLES: Self = Self(|instance| instance.variables as f64, "variables, n", 'n');
    const RESOLUTION: Self = Self(|instance| instance.resolution as f64, "resolution, r", 'r');

    fn series(
        &self,
        name: impl Into<String>,
        look: usize,
        instances: &[&CircuitCost],
        count: Count,
    ) -> Series {
        let mut series = Series::new(
            name,
            look,
            Style::Joined,
            instances.iter().map(|&i| [self.0(i), count(i) as f64]),
        );
        series.points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        series
    }

    /// The points, and the power law through them if there is one.
    fn fitted(&self, points: Series) -> Vec<Series> {
        let Some([coefficient, exponent, r_squared]) =
            power_law(points.points.iter().map(|point| (point[0], point[1])))
        else {
            return vec![points];
        };
        let law = format!(
            "{coefficient:.2e} {}^{exponent:.2}, R² = {r_squared:.3}",
            self.2
        )
        .replace("^-", "^−");
        let line = Series::new(
            law,
            points.look,
            Style::Dashed,
            points
                .points
                .iter()
                .map(|&[x, _]| [x, coefficient * x.powf(exponent)]),
        );
        vec![
            Series {
                style: Style::Points,
                ..points
            },
            line,
        ]
    }

    fn figure(
        &self,
        file: &'static str,
        title: &str,
        unit: &str,
        series: Vec<Series>,
        caption: &str,
    ) -> Figure {
        Figure {
            file,
            svg: Chart {
                title,
                labels: [self.1, unit],
                is_log: [true; 2],
                series,
            }
            .svg(),
            caption: caption.into(),
        }
    }
}

/// The paper's three scaling plots, for one method's instances.
pub(in crate::report) fn paper_plots(instances: &[&CircuitCost]) -> Vec<Figure> {
    let x = abscissa(instances);
    let method = instances
        .first()
        .map_or(String::new(), |instance| label(instance.method));
    let plot = |file, title: &str, counts: [(&str, Count); 3], caption| {
        let [hard, others @ ..] =
            [0, 1, 2].map(|k| x.series(counts[k].0, k, instances, counts[k].1));
        let series = x.fitted(hard).into_iter().chain(others).collect();
        x.figure(
            file,
            &format!("{title} ({method})"),
            "gates",
            series,
            caption,
        )
    };
    vec![
        plot(
            FILES[0],
            "NISQ cost",
            [
                ("two-qubit", |i| i.two_qubit.total),
                ("one-qubit", |i| i.single_qubit.total),
                ("all", |i| i.two_qubit.total + i.single_qubit.total),
            ],
            "Two-qubit gates are the hard ones, and one-qubit gates the easy ones.",
        ),
        plot(
            FILES[1],
            "Fault-tolerant cost",
            [
                ("T", |i| i.t_with_setup),
                ("Clifford", |i| i.clifford.total),
                ("all", |i| i.t_with_setup + i.clifford.total),
            ],
            "The Cliffords are the circuit's own, without those that synthesis adds.",
        ),
        plot(
            FILES[2],
            "T gates by part",
            [
                ("potential", |i| i.t.potential),
                ("kinetic", |i| i.t.kinetic),
                ("all", |i| i.t_with_setup),
            ],
            "The potential's rotations are on one qubit, and the kinetic part's on two.",
        ),
    ]
}

fn abscissa(instances: &[&CircuitCost]) -> Abscissa {
    let varies = |of: fn(&CircuitCost) -> f64| {
        instances
            .iter()
            .any(|&instance| of(instance) != of(instances[0]))
    };
    if varies(Abscissa::RESOLUTION.0) && !varies(Abscissa::VARIABLES.0) {
        Abscissa::RESOLUTION
    } else {
        Abscissa::VARIABLES
    }
}

impl Breakdown {
    fn meaning(&self) -> String {
        format!(
            "{}, {}",
            label(self.method),
            if self.count == "t" {
                "T gates"
            } else {
                "two-qubit gates"
            }
        )
    }
}

impl EstimateReport {
    pub(super) fn figures(&self) -> Vec<Section> {
        // With several sizes and several resolutions, the plots follow the sizes at the finest one.
        let (Some((_, largest)), mut shown) = (
            self.largest().next(),
            self.instances.iter().collect::<Vec<_>>(),
        ) else {
            return Vec::new();
        };
        shown.retain(|instance| instance.has_the_settings_of(largest));
        if shown
            .iter()
            .any(|instance| instance.variables != largest.variables)
        {
            shown.retain(|instance| instance.resolution == largest.resolution);
        }
        let x = abscissa(&shown);
        let methods = shown
            .iter()
            .map(|instance| instance.method)
            .collect::<IndexSet<Method>>();
        let own = |method: Method| {
            shown
                .iter()
                .copied()
                .filter(|instance| instance.method == method)
                .collect::<Vec<_>>()
        };
        let is_by_resolution = x.2 == Abscissa::RESOLUTION.2;
        let compare = |count: Count| {
            methods
                .iter()
                .flat_map(|&method| {
                    let series = x.series(label(method), method as usize, &own(method), count);
                    // Arithmetic follows no power of the resolution.
                    if is_by_resolution {
                        vec![series]
                    } else {
                        x.fitted(series)
                    }
                })
                .collect::<Vec<_>>()
        };
        let crossings = self
            .crossings
            .iter()
            .filter(|own| {
                is_by_resolution && (own.rho, own.accuracy) == (largest.rho, largest.accuracy)
            })
            .map(|own| {
                let name = format!(
                    "{} below {} from r = {}",
                    label(own.cheaper),
                    label(own.than),
                    rounded(own.resolution, 2)
                );
                Series::new(
                    name,
                    CROSSING_LOOK,
                    Style::Joined,
                    [[own.resolution, own.t]],
                )
            });
        let side_by_side = vec![
            x.figure(
                FILES[3],
                "Two-qubit gates by method",
                "two-qubit gates",
                compare(|i| i.two_qubit.total),
                "The lookup and arithmetic need Toffolis as well.",
            ),
            x.figure(
                FILES[4],
                "T gates by method",
                "T gates",
                compare(|i| i.t_with_setup)
                    .into_iter()
                    .chain(crossings)
                    .collect(),
                "Everything is counted, uncomputation and setup included.",
            ),
        ];
        let published = if methods.contains(&Method::PUBLISHED) {
            Method::PUBLISHED
        } else {
            largest.method
        };
        vec![
            Section::Figures(
                if own(published).len() > 1 {
                    "How the cost grows"
                } else {
                    "The cost"
                },
                paper_plots(&own(published)),
            ),
            Section::Figures(
                "The methods side by side",
                side_by_side
                    .into_iter()
                    .chain(self.tradeoff())
                    .chain(error_rate_figures(&self.by_error_rate))
                    .chain(self.lanes())
                    .chain(self.dropping())
                    .collect(),
            ),
            Section::Figures("Where the cost comes from", self.attribution()),
        ]
    }

    fn dropping(&self) -> Option<Figure> {
        let series = |name: &str, look, error: fn(&DropPoint) -> f64| {
            let points = self
                .drop_curve
                .iter()
                .map(|point| [error(point), point.two_qubit as f64]);
            Series::new(name, look, Style::Joined, points)
        };
        let chart = Chart {
            title: "Gates against the error of dropping terms",
            labels: [
                "standard deviation of F − F′ over that of F",
                "two-qubit gates",
            ],
            is_log: [true; 2],
            series: vec![
                series("overall", 0, |point| point.dropped),
                series("where it is worst", 1, |point| point.dropped_worst),
            ],
        };
        (!self.drop_curve.is_empty()).then(|| Figure {
            file: FILES[9],
            svg: chart.svg(),
            caption: "The parity method at the largest size. The worst error is among the terms of one bus or variable.".into(),
        })
    }

    fn lanes(&self) -> Option<Figure> {
        let curve = |architecture: Architecture| {
            let points = self.lane_frontier.iter();
            let machines =
                points.filter_map(|own| own.architectures[architecture as usize].fastest);
            Series::new(
                label(architecture),
                architecture as usize,
                Style::Joined,
                machines.map(|own| [own.seconds, own.qubits as f64]),
            )
        };
        let mut series = Vec::from(Architecture::ALL.map(curve));
        series.retain(|own| !own.points.is_empty());
        (!series.is_empty()).then(|| Figure {
            file: FILES[10],
            svg: Chart {
                title: "Qubits against time, on more lanes",
                labels: ["seconds for one circuit", "physical qubits"],
                is_log: [true; 2],
                series,
            }
            .svg(),
            caption: "Each point doubles the lanes, and is its circuit's fastest machine. An architecture that makes one measurement at a time gains nothing.".into(),
        })
    }

    fn tradeoff(&self) -> Option<Figure> {
        let machines = |(_, instance): (usize, &CircuitCost)| {
            let physical = instance.physical.as_ref()?;
            let points = std::iter::once(&physical.machine)
                .chain(&physical.tradeoff)
                .map(|machine| [machine.seconds, machine.qubits as f64]);
            Some(Series::new(
                label(instance.method),
                instance.method as usize,
                Style::Joined,
                points,
            ))
        };
        let series = self.largest().map(machines).collect::<Option<_>>()?;
        let svg = Chart {
            title: "Qubits against time",
            labels: ["seconds for one circuit", "physical qubits"],
            is_log: [true, false],
            series,
        }
        .svg();
        Some(Figure {
            file: FILES[8],
            svg,
            caption: "At the largest size. Fewer factories save qubits, and take longer.".into(),
        })
    }

    fn attribution(&self) -> Vec<Figure> {
        let Some(first) = self.breakdown.first() else {
            return Vec::new();
        };
        let series = |shares: fn(&Breakdown) -> Vec<f64>| {
            self.breakdown
                .iter()
                .map(|own| (own.meaning(), shares(own)))
                .collect::<Vec<_>>()
        };
        let localities: Vec<_> = (1..=first.by_locality.len())
            .map(|size| counted(size, "variable"))
            .collect();
        let sources = self
            .breakdown
            .iter()
            .map(|own| &own.by_source)
            .max_by_key(|sources| sources.len())
            .unwrap_or(&first.by_source);
        let mut figures = vec![
            Figure {
                file: FILES[5],
                svg: share_bars("Cost by locality", &localities, &series(|own| own.by_locality.clone())),
                caption:
                    "At the largest size. The potential's share is divided by each coupled set's closed-form cost."
                        .into(),
            },
            Figure {
                file: FILES[6],
                svg: share_bars(
                    "Cost by source",
                    &sources.keys().map(|&name| name.into()).collect::<Vec<_>>(),
                    &series(|own| own.by_source.values().copied().collect()),
                ),
                caption: "A coupled set that several terms need is split equally among them.".into(),
            },
        ];
        figures.extend(self.topology.iter().map(|topology| Figure {
            file: FILES[7],
            svg: subgraph(
                topology,
                &first.by_bus,
                &format!("share of the cost ({})", first.meaning()),
            ),
            caption: "A bus's cost grows with the square of its number of neighbours.".into(),
        }));
        figures
    }
}
