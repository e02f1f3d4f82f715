//! The report of `estimate`.

mod figures;
mod prose;
mod tables;

pub(super) use figures::paper_plots;

use super::page::{Page, Section};
use super::table::{TextTable, list};
use super::{Provenance, Show, architectures};
use crate::circuit::physical::ErrorRatePoint;
use crate::model::power::Topology;
use crate::qhd::estimate::{
    Breakdown, Cheapest, CircuitCost, Crossing, DropPoint, Fit, LanePoint, Workload,
};
use crate::qhd::evolution::Evolution;
use serde::Serialize;

/// What the circuits of an estimate cost.
#[derive(Serialize)]
#[non_exhaustive]
pub struct EstimateReport {
    #[serde(flatten)]
    provenance: Provenance,
    accuracy: f64,
    #[serde(flatten)]
    workload: Workload,
    assumptions: Vec<String>,
    /// One for each penalty, accuracy, size, resolution and method.
    pub instances: Vec<CircuitCost>,
    fits: Vec<Fit>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    crossings: Vec<Crossing>,
    /// The cheapest machines for each size and resolution, with `--physical`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cheapest: Vec<Cheapest>,
    /// The machines of the headline's circuit over a range of error rates, with `--physical`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    by_error_rate: Vec<ErrorRatePoint>,
    /// The largest instance on more and more lanes, with `--physical` and `--lanes`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) lane_frontier: Vec<LanePoint>,
    /// The breakdown of the largest instance, for `--out`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) breakdown: Vec<Breakdown>,
    /// The gates of the largest instance against the error of dropping terms, for `--out` with `--drop`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) drop_curve: Vec<DropPoint>,
    #[serde(skip)]
    pub(crate) topology: Option<Topology>,
}

impl EstimateReport {
    /// There is at least one instance.
    pub(crate) fn new(
        provenance: Provenance,
        accuracy: f64,
        evolution: Evolution,
        workload: Workload,
        instances: Vec<CircuitCost>,
    ) -> Self {
        let assumptions = prose::assumptions(&instances, evolution, &workload);
        let fits = Fit::all(&instances);
        let mut report = Self {
            by_error_rate: Vec::new(),
            lane_frontier: Vec::new(),
            crossings: Crossing::all(&instances),
            cheapest: Cheapest::all(&instances, &workload),
            provenance,
            accuracy,
            workload,
            assumptions,
            instances,
            fits,
            breakdown: Vec::new(),
            drop_curve: Vec::new(),
            topology: None,
        };
        report.by_error_rate = report.workload.by_error_rate(report.fewest_t());
        report
    }

    /// The instance of the largest problem that takes the fewest T gates. The headline and the comparison are of this one.
    fn fewest_t(&self) -> &CircuitCost {
        let largest = self.largest().map(|(_, instance)| instance);
        largest
            .min_by_key(|own| own.t_with_setup)
            .unwrap_or(&self.instances[0])
    }

    fn architecture_notes(&self) -> Vec<String> {
        architectures::notes(&self.fewest_t().architectures)
    }

    fn text(&self, tables: &[TextTable], title: &str, notes: &[String]) -> String {
        let tables: String = tables.iter().map(TextTable::text).collect();
        format!(
            "{}\n{tables}{}{}{}",
            self.headline(),
            list(title, notes),
            list(architectures::NOTES_TITLE, &self.architecture_notes()),
            list("The cheapest choice", &prose::cheapest(self))
        )
    }

    /// Whether this figure is not the same in every instance.
    fn varies(&self, figure: fn(&CircuitCost) -> f64) -> bool {
        self.instances
            .iter()
            .any(|own| figure(own) != figure(&self.instances[0]))
    }

    /// The accuracy in a table's title, unless the table has a column for it.
    fn accuracy_in_words(&self) -> String {
        if self.varies(|own| own.accuracy) {
            "each accuracy".into()
        } else {
            format!("an accuracy of {:e}", self.accuracy)
        }
    }

    fn drops_terms(&self) -> bool {
        self.instances
            .iter()
            .any(|instance| instance.drop_error.dropped_worst.is_some())
    }

    /// Each method's instance of the largest problem, at the finest resolution and the last penalty and accuracy.
    pub(crate) fn largest(&self) -> impl Iterator<Item = (usize, &CircuitCost)> + Clone {
        let size =
            |instance: &CircuitCost| (instance.variables, instance.buses, instance.resolution);
        let largest = self.instances.iter().map(size).max();
        self.instances
            .iter()
            .enumerate()
            .filter(move |(_, instance)| {
                Some(size(instance)) == largest
                    && self
                        .instances
                        .last()
                        .is_some_and(|last| last.has_the_settings_of(instance))
            })
    }
}

impl Show for EstimateReport {
    fn page(&self, warnings: &[String]) -> Option<String> {
        Some(self.html(self.sections(), warnings))
    }

    fn table(&self) -> String {
        self.text(&self.brief_tables(), "Notes", &prose::notes(self))
    }

    fn verbose_table(&self) -> String {
        self.text(&self.tables(), "Assumptions", &self.assumptions)
    }

    fn rows(&self) -> impl Iterator<Item = impl Serialize> {
        self.instances.iter().map(|instance| {
            let mut row = serde_json::json!(instance);
            architectures::remove_lists(&mut row);
            // Every row needs the same columns.
            if self.drops_terms() {
                let worst = instance.drop_error.dropped_worst.as_ref();
                row.as_object_mut()
                    .map(|row| row.shift_remove("dropped_worst"));
                row["dropped_worst"] = serde_json::json!({
                    "place": worst.map(|worst| worst.place.to_string()),
                    "dropped": worst.map(|worst| worst.dropped),
                });
            }
            self.provenance.stamp(row)
        })
    }
}

impl Page for EstimateReport {
    const FIGURES: &[&str] = &figures::FILES;

    const LEADS: &[&str] = &["methods-t.svg"];

    fn title(&self) -> String {
        format!("What QHD costs on {}", self.provenance.input_name())
    }

    fn headline(&self) -> String {
        prose::headline(self)
    }

    fn sections(&self) -> Vec<Section> {
        let mut sections = self.figures();
        sections.extend(
            self.tables()
                .into_iter()
                .chain(self.costliest_buses())
                .map(Section::Table),
        );
        sections.push(Section::List("Assumptions", self.assumptions.clone()));
        if !self.cheapest.is_empty() {
            sections.push(Section::List(
                architectures::NOTES_TITLE,
                self.architecture_notes(),
            ));
            sections.push(Section::List("The cheapest choice", prose::cheapest(self)));
        }
        sections
    }

    fn provenance(&self) -> &Provenance {
        &self.provenance
    }
}
