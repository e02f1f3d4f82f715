//! Holds the trajectories to the state of the circuit itself, and the circuit's F to the loop's.

use super::*;
use crate::circuit::target::Target;
use crate::model::encoding::Encoding;
use crate::model::input::{EncodedProblem, Input, SolverInput};
use crate::model::power::{DefaultSizes, NetworkScope, Selection};
use crate::model::problem::{MOST_REGISTER_BITS, Prediction, Round, RunRegister, WholeRun};
use crate::qhd::compile::Method;
use crate::qhd::solve::sampled::oracle::Prepared;
use crate::qhd::solve::sampled::{CircuitStyle, Journal, ShotSource, Simulator, WholeSampling};
use crate::support::error::Result;
use crate::support::random::seeded;
use crate::support::text::Text;
use rand::RngExt;
use std::sync::Arc;

const SELECTION: Selection = Selection {
    buses: &[],
    defaults: DefaultSizes::Whole,
    is_named: true,
    uses_boxes: true,
    seed_bus: None,
    bus_order: None,
    scope: NetworkScope {
        line_limits: true,
        angle_limits: true,
        ..NetworkScope::PUBLISHED
    },
};

impl Journal<WholeSolve> for Vec<Round> {
    fn round_ended(&mut self, round: &Round) -> Result<()> {
        self.push(round.clone());
        Ok(())
    }
}

fn prediction(round: &Round) -> &Prediction {
    round.run.as_ref().unwrap().predicted.as_ref().unwrap()
}

struct Fixture {
    input: Input,
    solver: SolverInput,
}

/// How far a circuit's state is from its prediction, for the worst variable.
#[derive(Debug)]
struct Misses {
    /// In the predicted standard deviations.
    mean: f64,
    /// As a share of the predicted one.
    deviation: f64,
}

impl Misses {
    fn agree(&self) -> bool {
        self.mean < 0.1 && self.deviation < 0.15
    }
}

impl Fixture {
    fn new(name: &str, text: &str) -> Self {
        let input = Input::parse(&Text::new(name, text), &mut Vec::new()).unwrap();
        let solver = input
            .for_a_solver(&SELECTION, None, &mut Vec::new())
            .unwrap();
        Self { input, solver }
    }

    fn model(&self, round: Round) -> Result<EncodedProblem> {
        self.input.model_of_a_run(&SELECTION, round)
    }

    fn with_sampling<T>(&self, source: ShotSource, work: impl FnOnce(&WholeSampling) -> T) -> T {
        let style = CircuitStyle {
            lanes: None,
            method: Method::Arithmetic,
            encoding: Encoding::Binary,
            target: Target::CxRz,
            time: None,
            accuracy: 0.01,
            synthesiser: Default::default(),
            drop: 0.0,
            fitting: None,
        };
        work(&WholeSampling {
            source,
            style,
            device: None,
            shots: 1,
            seed: 1,
            keeps_predictions: true,
            is_physical: false,
            model_of: &|round| self.model(round),
        })
    }

    /// Short runs, whose states are small.
    fn context(&self, most_rounds: usize) -> WholeContext<'_> {
        let settings = WholeSettings {
            steps: Some(if self.solver.problem.variables.len() == 3 {
                3
            } else {
                5
            }),
            contraction: Some(3.0),
            most_bits: MOST_REGISTER_BITS,
            wanted_bits: WholeSettings::bits_to_simulate(
                self.solver.problem.free_variables().count(),
            ),
            shots: 1,
            accuracy: 0.01,
            rho: None,
            tolerance: 1e-9,
            most_rounds,
            seed: 1,
        };
        match &self.solver.network {
            Some(network) => WholeContext::new(
                &self.solver.problem,
                network.separable_with_every_kink(),
                Some(network.flat_start()),
                settings,
            ),
            None => WholeContext::new(
                &self.solver.problem,
                self.input.separable(&self.solver),
                None,
                settings,
            ),
        }
    }

    fn rounds(&self, count: usize) -> Vec<Round> {
        let (context, mut rounds) = (self.context(count), Vec::new());
        let mut solve = WholeSolve::new(&context).unwrap();
        self.with_sampling(ShotSource::Trajectories, |sampling| {
            solve.go_on(&context, sampling, u64::MAX, &mut rounds)
        })
        .unwrap();
        rounds
    }

    /// Runs the round's arithmetic circuit gate by gate, with so many bits fewer than its trajectories need.
    fn misses(&self, round: &Round, fewer_bits: u32) -> Misses {
        let mut run = WholeRun::clone(round.run.as_ref().unwrap());
        let predicted = run.predicted.clone().unwrap();
        for (name, register) in &mut run.registers {
            let bits = predicted.bits_needed[name] - fewer_bits;
            let spacing = register.spacing * f64::from(register.bits - bits).exp2();
            *register = RunRegister {
                bits,
                spacing,
                ..*register
            };
        }
        let round = Round {
            run: Some(Arc::new(run.clone())),
            ..round.clone()
        };
        let simulator = Simulator::new(1, None);
        let source = ShotSource::Circuits {
            sampler: &simulator,
            most_bits: 24,
        };
        let Prepared::Held(circuit) = self
            .with_sampling(source, |sampling| sampling.prepare(&round))
            .unwrap()
        else {
            panic!("the circuit is too large");
        };
        let mut moments = vec![[0.0; 2]; run.registers.len()];
        let mut add = |mut basis: u64, probability: f64| {
            for ((name, register), [first, second]) in run.registers.iter().zip(&mut moments) {
                let x = (register.point(basis as usize % register.points()) - predicted.mean[name])
                    / predicted.std[name];
                *first += probability * x;
                *second += probability * x * x;
                basis >>= register.bits;
            }
        };
        simulator
            .for_each_outcome(&circuit, &mut seeded(1), &mut add)
            .unwrap();
        let worst = |miss: fn(f64, f64) -> f64| {
            moments
                .iter()
                .map(|&[first, second]| miss(first, second).abs())
                .fold(0.0, f64::max)
        };
        Misses {
            mean: worst(|first, _| first),
            deviation: worst(|first, second| (second - first * first).sqrt() - 1.0),
        }
    }
}

/// Each `#` becomes a seeded number from 0.8 to 1.2. The last is the real and reactive balance of a load at the end of one line.
const PROBLEMS: [(&str, &str, &str); 11] = [
    ("exp(#*x) - 3*x", "'x^3 <= #/2'", "x = [-1, 2]"),
    ("(x - #)^4 + #*x^2", "'sin(x) >= #/2'", "x = [0, 1.5]"),
    ("#*cosh(x - 1)", "'x^2 + x == #'", "x = [0, 2]"),
    ("-#*log(x + 3) + x^2/9", "'x^2 <= #/4'", "x = [-1, 1]"),
    (
        "(x - 2*#)^2 + (y - #)^2",
        "'x^2 - y <= 0'",
        "x = [0, 2]\ny = [0, 2]",
    ),
    (
        "(1 - x)^2 + 3*#*(y - x^2)^2",
        "'x + y <= #'",
        "x = [0, 1]\ny = [0, 1]",
    ),
    ("x + #*y", "'x*y == #'", "x = [0.5, 2]\ny = [0.5, 2]"),
    (
        "sin(x + #*y) + (x - y)^2",
        "'x^2 + y^2 <= #'",
        "x = [-1, 0]\ny = [-1, 0]",
    ),
    (
        "x^2 + #*y^2 + z^4 + z^2",
        "'x + y*z == #'",
        "x = [0, 1.5]\ny = [-0.5, 1]\nz = [-0.5, 1]",
    ),
    (
        "exp(#*x) + y^2 + (z - #)^2",
        "'x + y + z >= 1.5'",
        "x = [-0.5, 1]\ny = [-0.5, 1]\nz = [0, 1.5]",
    ),
    (
        "(v - 1)^2",
        "'4*v*sin(a) + #/2 == 0', '4*v^2 - 4*v*cos(a) + #/10 == 0'",
        "v = [0.85, 1.15]\na = [-0.3, 0]",
    ),
];

#[test]
fn the_trajectories_predict_the_circuits_state_unless_it_has_two_bits_too_few() {
    let mut random = seeded(1);
    for (objective, constraints, variables) in PROBLEMS {
        let template = format!(
            "minimize = '{objective}'\nsubject_to = [{constraints}]\n[variables]\n{variables}"
        );
        let seeded_number = |letter: char| {
            if letter == '#' {
                format!("{:.3}", random.random_range(0.8..1.2))
            } else {
                letter.into()
            }
        };
        let fixture = Fixture::new(
            "p.toml",
            &template.chars().map(seeded_number).collect::<String>(),
        );
        // The round is chosen by what the report says of it, before its circuit is seen: the smallest that is vouched for, after the first.
        let is_vouched = |round: &Round| {
            let predicted = prediction(round);
            predicted.anharmonicity <= RunSummary::MOST_ANHARMONICITY
                && predicted.failed * 1000 <= predicted.trajectories
        };
        let round = fixture
            .rounds(12)
            .into_iter()
            .skip(1)
            .filter(is_vouched)
            .min_by_key(|round| prediction(round).bits_needed.values().sum::<u32>())
            .expect(objective);
        let [enough, too_few] = [0, 2].map(|fewer_bits| fixture.misses(&round, fewer_bits));
        let predicted = prediction(&round);
        println!(
            "{objective}: round {}, {:?}, anharmonicity {:.2}, {enough:.3?}, {too_few:.2?}",
            round.round, predicted.bits_needed, predicted.anharmonicity
        );
        assert!(enough.agree() && !too_few.agree(), "{objective}");
    }
}

#[test]
fn a_packet_that_spans_several_wells_is_not_vouched_for() {
    let fixture = Fixture::new(
        "p.toml",
        "minimize = 'x^2 - 10*cos(6.3*x - 1)'\n[variables]\nx = [-5, 5]",
    );
    let round = fixture.rounds(1).remove(0);
    let predicted = prediction(&round);
    assert!(
        predicted.anharmonicity > 2.0 * RunSummary::MOST_ANHARMONICITY,
        "{}",
        predicted.anharmonicity
    );
    println!(
        "{:.2}: {:.3?}",
        predicted.anharmonicity,
        fixture.misses(&round, 0)
    );
    let quadratic = Fixture::new(
        "p.toml",
        "minimize = '(x - 1)^2'\n[variables]\nx = [-50, 50]",
    )
    .rounds(2)
    .remove(1);
    assert!(
        quadratic
            .run
            .unwrap()
            .predicted
            .as_ref()
            .unwrap()
            .anharmonicity
            < 1e-3
    );
}

/// The case has ratings, angle limits, and costs with kinks.
#[test]
fn each_rounds_circuit_has_the_f_that_its_trajectory_descends() {
    let fixture = Fixture::new(
        "case.m",
        include_str!("../../../../../tests/data/features.m"),
    );
    let (context, mut random) = (fixture.context(6), seeded(1));
    let (mut solve, mut has_kinks, mut has_left_out) =
        (WholeSolve::new(&context).unwrap(), false, false);
    for _ in 0..6 {
        let (weights, mut rounds) = (solve.search.weights_of_the_run(), Vec::new());
        fixture
            .with_sampling(ShotSource::Uniform, |sampling| {
                solve.go_on(&context, sampling, 1, &mut rounds)
            })
            .unwrap();
        let run = rounds[0].run.clone().unwrap();
        has_kinks |= run.hinges.iter().any(|hinge| hinge.rise.is_some());
        has_left_out |= !run.left_out.is_empty();
        let model = fixture.model(rounds.remove(0)).unwrap();
        let mut values = || {
            let free: Vec<f64> = run
                .registers
                .values()
                .map(|own| own.point(random.random_range(0..own.points())))
                .collect();
            let mut point = context.first_point.clone();
            context
                .landscape
                .free_variables()
                .zip(&free)
                .for_each(|(variable, &x)| point[variable] = x);
            [
                (model.problem.direct)(&free),
                context
                    .landscape
                    .value(&context.landscape.position_at(point, &mut 0), &weights),
            ]
        };
        let [first, first_of_the_loop] = values();
        for _ in 0..20 {
            let [own, of_the_loop] = values();
            assert!(
                (own - first - (of_the_loop - first_of_the_loop)).abs()
                    <= 1e-11 * (own.abs() + first.abs())
            );
        }
    }
    assert!(has_kinks && has_left_out);
}
