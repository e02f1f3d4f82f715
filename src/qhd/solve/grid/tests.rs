use super::*;
use crate::model::formula::read_problem;
use crate::qhd::solve::{Answer, Baseline, Stop, polish};
use crate::support::text::Text;
use clap::ValueEnum;
use std::sync::Arc;

fn problem(text: &str) -> Arc<ConstrainedProblem> {
    Arc::new(
        read_problem(&Text::new("p.toml", text), &mut Vec::new())
            .unwrap()
            .constrained(),
    )
}

fn solved(
    problem: &Arc<ConstrainedProblem>,
    change: impl Fn(GridSettings) -> GridSettings,
) -> Result<Finished> {
    solve(
        problem,
        &change(GridSettings::new(problem, None, false, 1)),
        &mut |_| Ok(()),
    )
}

/// The optimum is -sqrt(2), with a multiplier of sqrt(1/2).
const CIRCLE: &str = "minimize = 'x + y'\nsubject_to = ['x^2 + y^2 == 1', 'x <= 0.5']\n[variables]\nx = [-2, 2]\ny = [-2, 3]\n";

#[test]
fn the_multipliers_converge_to_those_of_the_optimum() {
    let found = solved(&problem(CIRCLE), |usual| usual).unwrap();
    let multipliers = &found.rounds.last().unwrap().multipliers;
    assert!(found.stop == Stop::Converged && (found.answer.objective + 2f64.sqrt()).abs() < 1e-7);
    assert!(
        (multipliers["x^2 + y^2 == 1"] - 0.5f64.sqrt()).abs() < 1e-4
            && multipliers["x <= 0.5"] == 0.0
    );
}

#[test]
fn every_schedule_and_grid_finds_a_minimum_on_a_bound() {
    let problem = problem(
        "minimize = '(x - 0.3)^2 - y + c'\n[variables]\nx = [-1, 1]\nc = [4, 4]\ny = [0, 2]\n",
    );
    for (&schedule, resolution) in Damping::value_variants().iter().zip([7, 16, 12]) {
        let found = solved(&problem, |usual| GridSettings {
            schedule,
            resolution,
            steps: 1000,
            ..usual
        })
        .unwrap();
        assert!(
            (found.answer.objective - 2.0).abs() < 1e-12,
            "{schedule:?}: {:?}",
            found.answer
        );
    }
}

/// With a whole zoom, one step does as well: see `docs/grid-solver.md`.
#[test]
fn a_single_levels_answer_comes_from_the_evolution() {
    let problem = problem(include_str!("../../../../data/ackley.toml"));
    let after = |steps, time| {
        solved(&problem, |usual| GridSettings {
            zoom: 1,
            steps,
            time,
            ..usual
        })
        .unwrap()
    };
    assert!(after(1, 1e-6).answer.objective > 1.0 && after(3200, 10.0).answer.objective < 0.3);
}

#[test]
fn an_infeasible_problem_does_not_converge_and_says_by_how_much() {
    let found = solved(
        &problem("minimize = 'x'\nsubject_to = ['x^2 == -1']\n[variables]\nx = [-2, 3]\n"),
        |usual| GridSettings {
            steps: 500,
            resolution: 16,
            ..usual
        },
    )
    .unwrap();
    assert!(found.stop == Stop::Infeasible && (found.answer.violation - 1.0).abs() < 1e-6);
}

#[test]
fn a_value_that_is_not_finite_names_its_point() {
    let error = solved(
        &problem("minimize = '1/x + y'\n[variables]\nx = [-1, 1]\ny = [2, 3]\n"),
        |usual| usual,
    )
    .err()
    .unwrap();
    assert!(
        error
            .to_string()
            .contains("inf at the grid point x = 0.0, y = 2.0"),
        "{error}"
    );
}

#[test]
fn every_baseline_and_the_polish_reach_the_optimum() {
    let problem = problem(CIRCLE);
    let rough = Answer::at(&problem, &[-0.6, -0.9], 0);
    let polished = polish(
        &problem,
        &rough,
        1e-8,
        &mut crate::support::random::seeded(1),
    );
    assert!(polished.beats(&rough, 1e-8) && !rough.beats(&polished, 1e-8));
    for answer in Baseline::value_variants()
        .iter()
        .filter(|baseline| baseline.is_dense())
        .map(|baseline| baseline.run_dense(&problem, 5, 1e-8, 1))
        .chain([polished])
    {
        assert!(
            (answer.objective + 2f64.sqrt()).abs() < 1e-6
                && answer.is_feasible(1e-8)
                && answer.evaluations > 16,
            "{answer:?}"
        );
    }
}
