use super::*;
use crate::model::formula::read_problem;
use crate::model::power::tests::features_network;
use crate::model::problem::{ConstrainedProblem, Differentiable, Kink};
use crate::qhd::solve::Check;
use crate::support::random::seeded;
use crate::support::text::Text;
use rand::RngExt;

/// Compares the slopes with differences of the values, and the Hessian with differences of those slopes.
fn check_derivatives(problem: &ConstrainedProblem, exact: &dyn Differentiable, kinks: &[Kink]) {
    const STEP: f64 = 1e-6;
    let mut random = seeded(3);
    let point = problem.random_point(&mut random);
    let weights: Vec<f64> = (0..=problem.constraints.len())
        .map(|_| random.random_range(0.5..2.0))
        .collect();
    let direction: Vec<f64> = point
        .iter()
        .map(|_| random.random_range(-1.0..1.0))
        .collect();
    let moved = |step: f64| -> Vec<f64> {
        point
            .iter()
            .zip(&direction)
            .map(|(x, d)| x + step * d)
            .collect()
    };
    let value = |point: &[f64]| {
        let (objective, sides) = problem.at(point);
        let objective = objective
            - kinks
                .iter()
                .map(|kink| kink.rise * (point[kink.variable] - kink.at).max(0.0))
                .sum::<f64>();
        [objective]
            .iter()
            .chain(&sides)
            .zip(&weights)
            .map(|(value, weight)| value * weight)
            .sum::<f64>()
    };
    let slope = |point: &[f64]| {
        let slopes = exact.derivatives(point, &weights).slopes;
        slopes
            .iter()
            .map(|own| weights[own.row] * own.value * direction[own.variable])
            .sum::<f64>()
    };
    let curvatures = exact.derivatives(&point, &weights).curvatures;
    let curvature = curvatures.iter().map(|entry| {
        let [one, other] = entry.variables;
        entry.value * direction[one] * direction[other] * if one == other { 1.0 } else { 2.0 }
    });
    let difference_of = |integral: &dyn Fn(&[f64]) -> f64| {
        (integral(&moved(STEP)) - integral(&moved(-STEP))) / (2.0 * STEP)
    };
    let pairs: [(f64, f64); 2] = [
        (slope(&point), difference_of(&value)),
        (curvature.sum(), difference_of(&slope)),
    ];
    for (exact, difference) in pairs {
        assert!(
            (exact - difference).abs() < 1e-7 * (1.0 + exact.abs()),
            "{exact} {difference}"
        );
    }
}

#[test]
fn a_power_grids_derivatives_are_exact() {
    let network = features_network();
    check_derivatives(
        &network.constrained(),
        &*network,
        &network.separable_with_every_kink().kinks,
    );
}

#[test]
fn every_functions_derivatives_are_exact() {
    let of_one = "sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech csch asinh atanh exp log log10 log2 sqrt cbrt abs";
    let calls = of_one.split(' ').map(|name| format!("{name}(x*y)"));
    let others = [
        "acosh(1 + x*y)",
        "hypot(x*y, y)",
        "atan2(x, x*y + y)",
        "max(x*y, y^2)",
        "min(x*x, y)",
        "x^y",
        "-x/y^3",
    ];
    for objective in calls.chain(others.map(String::from)) {
        let text = format!(
            "minimize = '{objective}'\nsubject_to = ['x*x <= y']\n[variables]\nx = [0.3, 0.9]\ny = [0.3, 0.9]"
        );
        let formulas = read_problem(&Text::new("f.toml", &text), &mut Vec::new()).unwrap();
        check_derivatives(&formulas.constrained(), &formulas, &[]);
    }
}

/// Problem 71 of Hock and Schittkowski (1981), whose published optimum is 17.0140173.
#[test]
fn it_solves_a_problem_with_both_kinds_of_constraint() {
    let text = "minimize = 'a*d*(a + b + c) + c'\nsubject_to = ['a*b*c*d >= 25', 'a^2 + b^2 + c^2 + d^2 == 40']\n\
        [variables]\na = [1, 5]\nb = [1, 5]\nc = [1, 5]\nd = [1, 5]";
    let formulas = read_problem(&Text::new("f.toml", text), &mut Vec::new()).unwrap();
    let views = Views {
        problem: &formulas.constrained(),
        separable: &formulas.separable(),
        exact: &formulas,
    };
    let found = solve(views, vec![1.0, 5.0, 5.0, 1.0], 1e-8);
    assert!(found.multipliers.is_some() && (found.answer.objective - 17.014_017_3).abs() < 1e-5);
}

#[test]
fn the_check_confirms_only_the_right_multipliers() {
    let network = features_network();
    let (problem, separable) = (
        network.constrained_at_reference(),
        network.separable_with_every_kink(),
    );
    let found = solve(
        Views {
            problem: &problem,
            separable: &separable,
            exact: &*network,
        },
        network.smooth_start(),
        1e-6,
    );
    let (check, mut multipliers) = (
        Check::new(&problem, &separable, 1e-6),
        found.multipliers.unwrap(),
    );
    assert!(check.confirms(&multipliers));
    multipliers.values[0] *= 1.001;
    assert!(!check.confirms(&multipliers));
}
