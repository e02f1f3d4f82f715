//! Computes every table and figure of Wu et al. (arXiv:2605.12066), and sets each value beside the
//! published one. Nothing else reads `data/published.json`, and nothing computed here depends on it.

use crate::circuit::synthesis::{
    LetterCounts, Synthesis, Synthesiser, sample_angles, synthesise_all,
};
use crate::model::encoding::{DEFAULT_RESOLUTION, Encoding};
use crate::model::input::Grids;
use crate::model::input::{Content, Input};
use crate::model::power::{BusOrder, NetworkScope};
use crate::model::power::{DefaultSizes, Selection};
use crate::model::problem::{ConstrainedProblem, Penalty};
use crate::qhd::compile::{CircuitOptions, Method};
use crate::qhd::estimate::{self, CircuitCost, CircuitPlan, DEFAULT_SAMPLES, Fit, Workload};
use crate::qhd::evolution::{Evolution, Order};
use crate::qhd::solve::grid::{Finished, GridSettings, solve};
use crate::qhd::solve::{Answer, Baseline};
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::text::Text;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

const ACKLEY_MINIMUM: [f64; 2] = [0.962, 0.370];
const ACKLEY_ZOOMS: [usize; 4] = [1, 7, 13, 19];
const RASTRIGIN_ZOOMS: [usize; 4] = [1, 2, 3, 4];
const STARTS: [usize; 6] = [10, 20, 50, 100, 200, 500];

/// The paper's largest fault-tolerant instance.
const FAULT_TOLERANT_BUSES: usize = 196;
const SIZES: [usize; 8] = [2, 5, 12, 32, 70, 132, FAULT_TOLERANT_BUSES, 198];

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Comparison {
    pub(crate) table: &'static str,
    /// What its rows go by, such as `zoom`, and this row's value of that.
    pub(crate) key: &'static str,
    pub(crate) row: Value,
    pub(crate) quantity: &'static str,
    /// Our value, with the paper's settings.
    pub(crate) computed: f64,
    pub(crate) published: Option<f64>,
    pub(crate) difference: Option<f64>,
    pub(crate) with_our_defaults: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Reproduction {
    /// Whether the case is Texas7k, with the paper's own subgraphs.
    pub(crate) texas7k: bool,
    pub(crate) comparisons: Vec<Comparison>,
    pub(crate) instances: Vec<CircuitCost>,
    #[serde(skip)]
    published: Value,
}

/// One run of the solver on a benchmark.
struct Trial {
    finished: Finished,
    resolution: usize,
    seconds: f64,
}

fn benchmark(name: &str) -> Result<(Arc<ConstrainedProblem>, Option<usize>)> {
    match Input::read(Path::new(name), &mut Vec::new())?.content {
        Content::Formulas(formulas) => Ok((Arc::new(formulas.constrained()), formulas.resolution)),
        Content::Case(_) => Err(Error::input(format!("`{name}` is not a benchmark"))),
    }
}

fn trial(name: &str, published: bool, zoom: Option<usize>, seed: u64) -> Result<Trial> {
    let (problem, resolution) = benchmark(name)?;
    let start = Instant::now();
    let usual = GridSettings::new(&problem, resolution, published, seed);
    let finished = solve(
        &problem,
        &GridSettings {
            zoom: zoom.unwrap_or(usual.zoom),
            ..usual
        },
        &mut |_| Ok(()),
    )?;
    Ok(Trial {
        finished,
        resolution: usual.resolution,
        seconds: start.elapsed().as_secs_f64(),
    })
}

fn distance(answer: &Answer, minimum: [f64; 2]) -> f64 {
    (answer.x[0] - minimum[0]).hypot(answer.x[1] - minimum[1])
}

/// Where `9 t^2 - 10 cos(6 pi t)` is least near 2/3, by Newton's method.
fn rastrigin_minimum() -> [f64; 2] {
    let wave = 6.0 * std::f64::consts::PI;
    let step = |t: f64, _| {
        t - (18.0 * t + 10.0 * wave * (wave * t).sin())
            / (18.0 + 10.0 * wave * wave * (wave * t).cos())
    };
    [(0..8).fold(2.0 / 3.0, step); 2]
}

impl Reproduction {
    pub(crate) fn compute(case: &Input, seed: u64, warnings: &mut Vec<String>) -> Result<Self> {
        let published = serde_json::from_str(include_str!("../../data/published.json"))
            .map_err(|error| Error::input(error.to_string()))?;
        let mut reproduction = Self {
            texas7k: false,
            comparisons: Vec::new(),
            instances: Vec::new(),
            published,
        };
        reproduction.resources(case, seed, warnings)?;
        let resources = std::mem::take(&mut reproduction.comparisons);
        reproduction.benchmarks(seed)?;
        reproduction.comparisons.extend(resources);
        Ok(reproduction)
    }

    fn compare(
        &mut self,
        (table, key): (&'static str, &'static str),
        row: impl Into<Value>,
        values: &[(&'static str, f64, Option<f64>)],
    ) {
        let row = row.into();
        let columns = &self.published[table];
        let place = columns[key]
            .as_array()
            .and_then(|rows| rows.iter().position(|own| *own == row));
        for &(quantity, computed, with_our_defaults) in values {
            let published = place.and_then(|place| columns[quantity][place].as_f64());
            let difference = published.map(|published| computed - published);
            self.comparisons.push(Comparison {
                table,
                key,
                row: row.clone(),
                quantity,
                computed,
                published,
                difference,
                with_our_defaults,
            });
        }
    }

    fn benchmarks(&mut self, seed: u64) -> Result<()> {
        let runs = [("rastrigin", RASTRIGIN_ZOOMS), ("ackley", ACKLEY_ZOOMS)]
            .map(|(name, zooms)| zooms.map(|zoom| (name, zoom)));
        let progress = Progress::new("solving", runs.as_flattened().len() as f64);
        let both = |&(name, zoom): &(&'static str, usize)| {
            let pair = [
                trial(name, true, Some(zoom), seed)?,
                trial(name, false, Some(zoom), seed)?,
            ];
            progress.advance(1);
            Ok((name, zoom, pair))
        };
        let mut trials = runs
            .as_flattened()
            .par_iter()
            .with_max_len(1)
            .map(both)
            .collect::<Result<Vec<_>>>()?;
        trials.sort_by_key(|trial| trial.0);
        for (name, zoom, [published, own]) in &trials {
            let minimum = if *name == "ackley" {
                ACKLEY_MINIMUM
            } else {
                rastrigin_minimum()
            };
            let value =
                |quantity, of: &dyn Fn(&Trial) -> f64| (quantity, of(published), Some(of(own)));
            let last =
                |trial: &Trial| trial.finished.rounds[trial.finished.rounds.len() - 1].clone();
            let cell = |trial: &Trial| {
                last(trial).boxes.last().map_or(0.0, |axes| {
                    (axes[0][1] - axes[0][0]) / (trial.resolution - 1) as f64
                })
            };
            let mut values = vec![
                value("objective", &|t| t.finished.answer.objective),
                value("position error", &|t| distance(&t.finished.answer, minimum)),
            ];
            if *name == "ackley" {
                values.push(value("cell width", &cell));
            } else {
                values.push(value("rounds", &|t| t.finished.rounds.len() as f64));
                values.extend([
                    value("violation", &|t| t.finished.answer.violation),
                    value("final rho", &|t| last(t).rho),
                ]);
            }
            values.push(value("seconds", &|t| t.seconds));
            self.compare((name, "zoom"), *zoom, &values);
        }
        for (table, name, baseline, budgets, minimum) in [
            (
                "ackley baseline",
                "ackley",
                Baseline::Lbfgsb,
                &[100][..],
                ACKLEY_MINIMUM,
            ),
            (
                "restart budget",
                "rastrigin",
                Baseline::Slsqp,
                &STARTS[..],
                rastrigin_minimum(),
            ),
        ] {
            for &starts in budgets {
                let answer = baseline.run_dense(&benchmark(name)?.0, starts, 1e-9, seed);
                self.compare(
                    (table, "starts"),
                    starts,
                    &[
                        ("objective", answer.objective, None),
                        ("position error", distance(&answer, minimum), None),
                    ],
                );
            }
        }
        Ok(())
    }

    fn resources(&mut self, input: &Input, seed: u64, warnings: &mut Vec<String>) -> Result<()> {
        let Content::Case(case) = &input.content else {
            return Err(Error::in_file(
                &input.origin.name,
                "this is a problem file, and the paper's resource tables need a MATPOWER case",
            ));
        };
        let list = Text::new(
            "the published bus list",
            include_str!("../../data/texas7k_published_buses.txt"),
        );
        self.texas7k = BusOrder::from_list(case, &list).is_ok();
        let scope = NetworkScope {
            all_generators: true,
            ..NetworkScope::PUBLISHED
        };
        let selection = Selection {
            buses: &[],
            defaults: DefaultSizes::Listed(&SIZES),
            is_named: false,
            uses_boxes: true,
            seed_bus: None,
            bus_order: self.texas7k.then_some(&list),
            scope,
        };
        let models = input.models(
            &selection,
            &Penalty::plain(Penalty::DEFAULT_RHO),
            Grids::plain(Encoding::OneHot, &[DEFAULT_RESOLUTION]),
            warnings,
        )?;
        let evolution = Evolution::Step {
            tau: 1.0,
            order: Order::First,
        };
        let mut plans = Vec::new();
        for (model, method) in models
            .iter()
            .flat_map(|model| Method::COMPARED.map(|method| (model, method)))
        {
            plans.push(CircuitPlan::new(
                model,
                CircuitOptions::new(method, model.registers.clone(), evolution),
            )?);
        }
        let instances = estimate::estimate(
            &plans,
            estimate::CountSettings {
                synthesiser: Synthesiser::new(None, Some(seed)),
                ..Default::default()
            },
            &Workload::default(),
        )?;

        let in_table = |instance: &&CircuitCost| {
            instance.method == Method::PUBLISHED && instance.buses != FAULT_TOLERANT_BUSES
        };
        let ladders: Vec<_> = instances.iter().filter(in_table).cloned().collect();
        for CircuitCost {
            buses, variables, ..
        } in &ladders
        {
            let count = *variables as f64;
            let each = *variables as f64 / *buses as f64;
            self.compare(
                ("variables", "buses"),
                *buses,
                &[("variables", count, None), ("variables a bus", each, None)],
            );
        }
        for [ladder, parity, lookup] in instances.as_chunks().0 {
            let values = [
                (
                    "two-qubit",
                    ladder.two_qubit.total as f64,
                    Some(parity.two_qubit.total as f64),
                ),
                ("T", ladder.t.total as f64, Some(lookup.t_with_setup as f64)),
                (
                    "Clifford",
                    ladder.clifford.total as f64,
                    Some(lookup.clifford.total as f64),
                ),
            ];
            self.compare(("gates", "buses"), ladder.buses, &values);
        }
        for fit in Fit::all(&ladders) {
            let values = [
                ("coefficient", fit.coefficient, None),
                ("exponent", fit.exponent, None),
                ("R squared", fit.r_squared, None),
            ];
            self.compare(
                ("fits", "count"),
                if fit.count == "t" { "T" } else { "two-qubit" },
                &values,
            );
        }
        for ladder in &ladders {
            let words = synthesise_all(
                &sample_angles(DEFAULT_SAMPLES as usize, seed),
                ladder.epsilon,
                Synthesis::Diagonal,
            )?;
            let [mean, std] = LetterCounts::mean_and_deviation(&words);
            let values = [
                ("epsilon", ladder.epsilon),
                ("H", mean.h),
                ("S", mean.s),
                ("T", mean.t),
                ("H deviation", std.h),
                ("S deviation", std.s),
                ("T deviation", std.t),
            ];
            self.compare(
                ("synthesis", "buses"),
                ladder.buses,
                &values.map(|(quantity, value)| (quantity, value, None)),
            );
        }
        self.instances = instances;
        Ok(())
    }
}
