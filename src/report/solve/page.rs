//! The page and plots of `solve --out`.

use super::{SolveReport, help_in_words, whole};
use crate::model::problem::Sense;
use crate::qhd::solve::grid::Density;
use crate::qhd::solve::sampled::Mark;
use crate::qhd::solve::{Answer, SamplerKind};
use crate::report::Provenance;
use crate::report::architectures::{self, ERROR_RATE_FILES};
use crate::report::page::{Figure, Page, Section};
use crate::report::plot::{Chart, Series, Style, density, solved_grid, value_bars};
use crate::report::table::{counted, label, rounded};

const BRANCHES_CAPTION: &str =
    "A branch is thicker the more it carries, and coloured by its share of its rating.";

impl Page for SolveReport {
    const FIGURES: &[&str] = &[
        "convergence.svg",
        "violation.svg",
        "first-density.svg",
        "density.svg",
        "grid.svg",
        "voltages.svg",
        ERROR_RATE_FILES[0],
        ERROR_RATE_FILES[1],
    ];

    const LEADS: &[&str] = &[Self::FIGURES[4], Self::FIGURES[0]];

    fn title(&self) -> String {
        let way = match self.sampler {
            SamplerKind::Grid => "by the idealised search",
            SamplerKind::None => "classically",
            SamplerKind::Uniform => "from uniform samples",
            SamplerKind::Semiclassical => "from predicted shots",
            _ => "from shots",
        };
        format!("Solving {} {way}", self.provenance.input_name())
    }

    fn headline(&self) -> String {
        let mut text = format!(
            "{}: {} after {}, at {} of {} with a violation of {}.",
            self.provenance.input_name(),
            if self.converged {
                "converged"
            } else {
                "not converged"
            },
            match self.sampler {
                SamplerKind::None => counted(self.answer.evaluations, "evaluation"),
                _ => counted(self.alm_iterations, "round"),
            },
            if self.sense == Sense::Maximize {
                "a maximised objective"
            } else {
                "an objective"
            },
            rounded(self.answer.objective, 10),
            rounded(self.answer.violation, 2)
        );
        text += &self.bill_in_words();
        text += &self.classical_in_words();
        let machines = self.physical.as_ref();
        if let Some(range) = machines.and_then(|own| architectures::range(&own.architectures)) {
            text += &format!(" {range}");
        }
        if let Some(help) = help_in_words(&self.classical_help) {
            text += &format!(
                " The solver stopped at {}, and the rest is {help}.",
                rounded(self.own_answer().objective, 10)
            );
        }
        if !self.converged {
            text += &format!(
                " It stopped because {}.",
                self.stopped.explanation(self.whole.is_some())
            );
        }
        for baseline in self.baselines.iter().filter(|baseline| baseline.wins) {
            text += &format!(
                " The baseline {} wins: its answer is better than QHD's.",
                label(baseline.name)
            );
        }
        text
    }

    fn sections(&self) -> Vec<Section> {
        let mut sections = vec![Section::List(
            "What this is",
            [self.note]
                .into_iter()
                .chain(self.largest_note)
                .map(String::from)
                .chain(self.whole_in_words())
                .collect(),
        )];
        if self.whole.is_some() {
            sections.push(Section::List(
                "The method, its check and its limits",
                whole::METHOD.map(String::from).into(),
            ));
        }
        match &self.densities {
            Some(densities) => {
                sections.push(Section::Figures("Convergence", self.convergence()));
                sections.push(Section::Figures(
                    "The wave function",
                    density_figures(densities),
                ));
            }
            None if self.sampler == SamplerKind::None => {
                sections.push(Section::Figures("The baselines", vec![self.efforts()]))
            }
            None => sections.push(Section::Figures("Convergence", self.against_shots())),
        }
        sections.extend(self.dispatch.iter().map(|dispatch| {
            let figure = |file, shading, prices| Figure {
                file,
                svg: solved_grid(dispatch, prices),
                caption: format!("A bus is shaded by its {shading}. {BRANCHES_CAPTION}"),
            };
            let figures = match &self.prices {
                Some(prices) => vec![
                    figure(Self::FIGURES[4], "marginal price", Some(prices)),
                    figure(Self::FIGURES[5], "voltage", None),
                ],
                None => vec![figure(Self::FIGURES[4], "voltage", None)],
            };
            Section::Figures("The power grid", figures)
        }));
        if let Some(machine) = &self.physical {
            let figures = architectures::error_rate_figures(&machine.by_error_rate);
            sections.push(Section::Figures("Error-corrected machines", figures));
            let notes = architectures::notes(&machine.architectures);
            sections.push(Section::List(architectures::NOTES_TITLE, notes));
        }
        sections.extend(self.tables(false).into_iter().map(Section::Table));
        sections
    }

    fn provenance(&self) -> &Provenance {
        &self.provenance
    }
}

fn density_figures(densities: &[Density; 2]) -> Vec<Figure> {
    let files = [
        (SolveReport::FIGURES[2], "Density after the first level"),
        (SolveReport::FIGURES[3], "Final density"),
    ];
    let figure = |((file, title), own)| Figure {
        file,
        svg: density(title, own),
        caption: "Of the round that gave the answer, summed over any axes past the first two."
            .into(),
    };
    files.into_iter().zip(densities).map(figure).collect()
}

impl SolveReport {
    /// One quantity against the shots taken, for the solve and its control, and each baseline's as a level.
    fn trace_of(&self, of_mark: fn(&Mark) -> f64, of_answer: fn(&Answer) -> f64) -> Vec<Series> {
        let points = |trace: &[Mark], shots: u64, answer: &Answer| {
            let earlier = trace
                .iter()
                .filter(|mark| mark.shots < shots)
                .map(|mark| [mark.shots as f64, of_mark(mark)]);
            earlier
                .chain([[shots as f64, of_answer(answer)]])
                .collect::<Vec<_>>()
        };
        let mut series = vec![Series::new(
            label(self.sampler),
            0,
            Style::Line,
            points(&self.trace, self.cost.block_shots, self.own_answer()),
        )];
        let mut most_shots = self.cost.block_shots;
        if let Some(control) = &self.control {
            let shots = control.shots.unwrap_or(0);
            series.push(Series::new(
                "uniform control",
                1,
                Style::Line,
                points(
                    &control.trace,
                    shots,
                    control
                        .classical_help
                        .before
                        .as_ref()
                        .unwrap_or(&control.answer),
                ),
            ));
            most_shots = most_shots.max(shots);
        }
        series.extend(self.baselines.iter().zip(2..).map(|(baseline, look)| {
            let name = format!("{}, no shots", label(baseline.name));
            Series::new(
                name,
                look,
                Style::Dashed,
                [1.0, most_shots as f64].map(|shots| [shots, of_answer(&baseline.answer)]),
            )
        }));
        series
    }

    fn efforts(&self) -> Figure {
        let bars: Vec<_> = (0..)
            .zip(&self.baselines)
            .map(|(look, own)| (label(own.name), look, own.answer.evaluations as f64))
            .collect();
        Figure {
            file: Self::FIGURES[0],
            svg: value_bars("What each took", "evaluations", &bars),
            caption: "Of the objective and the constraints, over all starts.".into(),
        }
    }

    fn against_shots(&self) -> Vec<Figure> {
        let figure = |file, quantity, is_log, series, caption: &str| {
            let title = format!("The {quantity} against shots");
            Figure {
                file,
                svg: Chart {
                    title: &title,
                    labels: ["shots", quantity],
                    is_log: [true, is_log],
                    series,
                }
                .svg(),
                caption: caption.into(),
            }
        };
        let [objective, violation] = if self.dispatch.is_some() {
            ["cost", "mismatch"]
        } else {
            ["objective", "violation"]
        };
        let objectives = self.trace_of(|mark| mark.objective, |answer| answer.objective);
        let mut figures = vec![figure(
            Self::FIGURES[0],
            objective,
            false,
            objectives,
            "At the point that the loop held. It can lie below the optimum while the constraints are missed.",
        )];
        if self.trace.iter().any(|mark| mark.violation > 0.0) {
            let violations = self.trace_of(|mark| mark.violation, |answer| answer.violation);
            figures.push(figure(
                Self::FIGURES[1],
                violation,
                true,
                violations,
                "The largest miss of any constraint. Values of exactly 0 are left out.",
            ));
        }
        figures
    }

    fn convergence(&self) -> Vec<Figure> {
        let by_round = self.history.len() > 1;
        let objectives: Vec<f64> = match by_round {
            true => self.history.iter().map(|round| round.objective).collect(),
            false => self.levels.iter().map(|level| level.objective).collect(),
        };
        let numbered = |values: Vec<f64>| (1..).map(f64::from).zip(values).map(Into::into);
        let is_log = self.answer.objective < 1e-3 * objectives[0]
            && objectives.iter().all(|&objective| objective >= 0.0);
        let ends = [1.0, objectives.len() as f64];
        let baselines = self.baselines.iter().zip(1..).map(|(b, look)| {
            Series::new(
                label(b.name),
                look,
                Style::Dashed,
                ends.map(|x| [x, b.answer.objective]),
            )
        });
        let series = std::iter::once(Series::new("QHD", 0, Style::Joined, numbered(objectives)))
            .chain(baselines)
            .collect();
        let labels = [if by_round { "round" } else { "zoom level" }, "objective"];
        let zeros = "A logarithmic axis leaves out values of exactly 0.";
        let svg = Chart {
            title: "Objective",
            labels,
            is_log: [false, is_log],
            series,
        }
        .svg();
        let mut figures = vec![Figure {
            file: Self::FIGURES[0],
            svg,
            caption: format!(
                "QHD's raw answer, with no polish. {}",
                if is_log { zeros } else { "" }
            ),
        }];
        if self.history.iter().any(|round| round.violation > 0.0) {
            let violations = Series::new(
                "violation",
                0,
                Style::Joined,
                numbered(self.history.iter().map(|round| round.violation).collect()),
            );
            let tolerance = Series::new(
                "tolerance",
                6,
                Style::Dashed,
                [1.0, self.history.len() as f64].map(|x| [x, self.tolerance]),
            );
            let svg = Chart {
                title: "Constraints",
                labels: ["round", "largest violation"],
                is_log: [false, true],
                series: vec![violations, tolerance],
            }
            .svg();
            figures.push(Figure {
                file: Self::FIGURES[1],
                svg,
                caption: zeros.into(),
            });
        }
        figures
    }
}
