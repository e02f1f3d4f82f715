use super::*;
use crate::model::problem::{PenalisedProblem, Penalty, Round, Variables};
use crate::support::peers::{project_file, python_prints};
use crate::support::random::seeded;
use crate::support::text::Text;
use rand::RngExt;

pub(super) const FEATURES: &str = include_str!("../../../tests/data/features.m");

pub(super) fn parse(content: &str) -> crate::support::error::Result<Case> {
    read_case(&Text::new("case.m", content), &mut Vec::new())
}

const PLAIN: NetworkScope = NetworkScope::PUBLISHED;

fn network(content: &str, buses: usize, scope: NetworkScope) -> std::sync::Arc<Network> {
    let case = parse(content).unwrap();
    let order = BusOrder::breadth_first(&case, None, false).unwrap();
    Network::cut(&case, &order, buses, scope, Variables::default())
        .unwrap()
        .into()
}

/// All of the case that has every feature, with both kinds of limit.
pub(crate) fn features_network() -> std::sync::Arc<Network> {
    let limited = format!("{FEATURES}mpc.branch(:, 12) = -5; mpc.branch(:, 13) = 8;");
    network(
        &limited,
        4,
        NetworkScope {
            line_limits: true,
            angle_limits: true,
            ..PLAIN
        },
    )
}

/// The problem on the first buses of the case that has every feature.
pub(crate) fn features(buses: usize, line_limits: bool) -> PenalisedProblem {
    let scope = NetworkScope {
        boundary: Boundary::Injections,
        line_limits,
        ..PLAIN
    };
    penalised_acopf(&network(FEATURES, buses, scope), &Penalty::plain(1000.0)).unwrap()
}

#[test]
fn the_symbolic_potential_equals_direct_evaluation() {
    let mut random = seeded(3);
    for (buses, line_limits) in [(1, false), (2, true), (3, false), (4, false), (4, true)] {
        let problem = features(buses, line_limits);
        for _ in 0..100 {
            let point: Vec<f64> = problem
                .variables
                .iter()
                .map(|v| random.random_range(v.lower..v.upper))
                .collect();
            let direct = (problem.direct)(&point);
            assert!((problem.potential.at(&point) - direct).abs() < 1e-10 * direct);
        }
    }
}

#[test]
fn multipliers_and_uneven_weights_enter_the_symbolic_potential() {
    let network = features_network();
    let mut random = seeded(4);
    let mut by_name = || {
        network
            .constraints()
            .into_iter()
            .map(|c| (c.name, random.random_range(0.5..40.0)))
            .collect::<indexmap::IndexMap<_, _>>()
    };
    let saved = serde_json::json!({"schema": 1, "round": 1, "rho": 3, "multipliers": by_name(), "weights": by_name(), "boxes": [{}]});
    let round = Round::read(&Text::new("round.json", &saved.to_string())).unwrap();
    let problem =
        penalised_acopf(&network, &Penalty::of_round("round.json", round).unwrap()).unwrap();
    for _ in 0..100 {
        let point: Vec<f64> = problem
            .variables
            .iter()
            .map(|v| random.random_range(v.lower..v.upper))
            .collect();
        assert!((problem.potential.at(&point) / (problem.direct)(&point) - 1.0).abs() < 1e-10);
    }
}

#[test]
fn the_angle_cancels_so_no_term_couples_more_than_five_variables() {
    assert_eq!(
        features(4, true)
            .potential
            .supports()
            .map(|support| support.len())
            .max(),
        Some(5)
    );
}

#[test]
fn variables_follow_the_search_order_and_skip_constants() {
    let names: Vec<_> = features(4, false)
        .variables
        .into_iter()
        .map(|variable| variable.name)
        .collect();
    assert_eq!(
        names.join(" "),
        "vm_10 vm_3 vm_7 va_10 va_3 va_7 va_25 pg_1 pg_3 qg_1 qg_2 qg_3"
    );
}

#[test]
fn all_generators_moves_the_seed() {
    let case = parse(FEATURES).unwrap();
    let order = BusOrder::breadth_first(&case, None, true).unwrap();
    assert_eq!(case.buses[order.first(1).unwrap()[0]].number, BusNumber(3));
}

#[test]
fn injections_keep_a_solved_case_balanced() {
    let content = include_str!("../../../data/case_ACTIVSg2000.m");
    let case = parse(content).unwrap();
    let worst_load_bus = |boundary| {
        let network = network(content, 40, NetworkScope { boundary, ..PLAIN });
        let stored = |i: usize| {
            let bus = &case.buses[case.bus_places[&network.buses[i].number]];
            num_complex::Complex64::from_polar(bus.magnitude, bus.degrees.to_radians())
        };
        let rows = admittance::admittance_matrix(&network);
        let load_buses = (0..40).filter(|&i| network.generators.iter().all(|unit| unit.bus != i));
        let current = |i: usize| {
            rows[i]
                .iter()
                .map(|(&j, y)| y * stored(j))
                .sum::<num_complex::Complex64>()
        };
        load_buses
            .map(|i| (stored(i) * current(i).conj() + network.buses[i].load).norm())
            .fold(0.0, f64::max)
    };
    assert!(worst_load_bus(Boundary::Injections) < 1e-2);
    assert!(worst_load_bus(Boundary::Drop) > 1.0);
}

#[test]
fn infinite_limits_become_finite_with_a_warning() {
    let case = parse(&FEATURES.replace("40\t-20", "Inf\t-Inf")).unwrap();
    let order = BusOrder::breadth_first(&case, None, false).unwrap();
    let network = Network::cut(&case, &order, 1, PLAIN, Variables::default()).unwrap();
    let warnings = Vec::from_iter(network.replaced_limits.clone());
    let reactive = network
        .variables
        .iter()
        .find(|variable| variable.name == "qg_1")
        .unwrap();
    let load = [
        (5.0, 2.0),
        (40.0, 15.0),
        (10.0, 4.0),
        (22.0, 9.0),
        (1.0, 1.0),
    ]
    .map(|(p, q)| f64::hypot(p, q));
    assert!(
        (reactive.upper - load.iter().sum::<f64>() / 50.0).abs() < 1e-12
            && reactive.lower == -reactive.upper
    );
    assert!(warnings[0].starts_with("2 infinite limits"));
}

#[test]
fn a_piecewise_cost_extends_its_end_segments() {
    let cost = cost::CostCurve::Piecewise(vec![[10.0, 100.0], [30.0, 350.0], [50.0, 800.0]]);
    assert_eq!(
        [0.0, 30.0, 40.0, 60.0].map(|output| cost.at(output)),
        [-25.0, 350.0, 575.0, 1025.0]
    );
}

#[test]
#[ignore = "needs the Python peers"]
fn the_admittance_matrix_equals_pypowers() {
    for (file, buses) in [
        ("tests/data/features.m", 4),
        ("tests/data/faults/branch-self-loop.m", 2),
        ("data/case_ACTIVSg2000.m", 2000),
    ] {
        let network = network(
            &std::fs::read_to_string(project_file(file)).unwrap(),
            buses,
            PLAIN,
        );
        let rows = admittance::admittance_matrix(&network);
        let place = |number: f64| {
            network
                .buses
                .iter()
                .position(|bus| bus.number.0 as f64 == number)
                .unwrap()
        };
        let printed = python_prints("tests/peers/admittance.py", &[project_file(file).as_ref()]);
        assert_eq!(
            printed.lines().count(),
            rows.iter().map(|row| row.len()).sum::<usize>()
        );
        for line in printed.lines() {
            let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
            let expected = num_complex::Complex64::new(numbers[2], numbers[3]);
            assert!(
                (rows[place(numbers[0])][&place(numbers[1])] - expected).norm()
                    < 1e-12 * expected.norm(),
                "{line}"
            );
        }
    }
}
