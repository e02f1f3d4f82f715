use super::*;
use crate::circuit::simulate::Histogram;
use crate::circuit::target::Target;
use crate::model::encoding::Encoding;
use crate::model::formula::read_problem;
use crate::model::power::tests::features_network;
use crate::qhd::compile::Method;
use crate::qhd::solve::Stop;
use crate::support::error::Result;
use crate::support::random::seeded;
use crate::support::text::Text;

/// Eight variables in a chain, so that the search needs two blocks, with an equality and a bound that bind.
const CHAIN: &str = "minimize = '-3*(2*a - (a - b)^2/4) + (b - c)^2 + 9*(c - d)^2 + (d - f)^2 + (f - g)^4 + (g - h)^2 + (h - k)^2'
subject_to = ['k^2 + 2*d == 1']
[variables]
a = [-2, 1]\nb = [-3, 2]\nc = [-3, 2]\nd = [-3, 2]\nf = [-3, 2]\ng = [-3, 2]\nh = [-3, 2]\nk = [-3, 2]";

/// The simulator, on each circuit as this function changes it.
struct Changed(Simulator, fn(&SolveCircuit) -> SolveCircuit);

impl Sampler for Changed {
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Measured>>> {
        self.0.run(&circuits.iter().map(self.1).collect::<Vec<_>>())
    }
}

/// Why it stopped, and after how many circuits.
fn solve_chain(sampler: &dyn Sampler, seed: u64, circuits: u64) -> (Stop, u64) {
    let formulas = read_problem(&Text::new("p.toml", CHAIN), &mut Vec::new()).unwrap();
    let problem = formulas.constrained();
    let sweep = BlockGrid {
        axes: 4,
        resolution: 4,
        steps: 8,
        shots: 2,
        reach: BlockGrid::USUAL_REACH,
    };
    let settings = LoopSettings {
        sweep,
        survey: None,
        attempts: 1,
        rho: None,
        tolerance: 1e-6,
        most_rounds: 100,
        seed,
    };
    let context = SolveContext::new(&problem, formulas.separable(), settings);
    let style = CircuitStyle {
        lanes: None,
        method: Method::Parity,
        encoding: Encoding::Binary,
        target: Target::CxRz,
        time: None,
        accuracy: 1e-6,
        synthesiser: Default::default(),
        drop: 0.0,
        fitting: None,
    };
    let mut run = Run::new(&context).unwrap();
    let budget = Budget {
        circuits,
        shots: u64::MAX,
    };
    let (_, stop) = run
        .go_on(
            &context,
            &Sampling::Circuits {
                style,
                sampler,
                device: None,
            },
            budget,
            &mut (),
        )
        .unwrap();
    (stop, run.bill.circuits())
}

#[test]
fn without_the_evolution_twice_the_circuits_do_not_solve_it() {
    for seed in 1..=3 {
        let (stop, circuits) = solve_chain(&Simulator::new(seed, None), seed, 1000);
        assert_eq!(stop, Stop::Converged);
        assert_ne!(
            solve_chain(
                &Changed(
                    Simulator::new(seed, None),
                    SolveCircuit::without_its_evolution
                ),
                seed,
                2 * circuits
            )
            .0,
            Stop::Converged
        );
    }
}

struct Stuck;

impl Sampler for Stuck {
    fn run(&self, circuits: &[SolveCircuit]) -> Result<Option<Vec<Measured>>> {
        Ok(Some(
            circuits
                .iter()
                .map(|circuit| {
                    Histogram::from([("0".repeat(circuit.width()), circuit.shots)]).into()
                })
                .collect(),
        ))
    }
}

#[test]
fn a_machine_that_tells_nothing_ends_the_solve_unconverged() {
    let (stop, _) = solve_chain(&Stuck, 1, 100_000);
    assert_eq!(stop, Stop::Stalled);
}

#[test]
fn the_elements_add_up_to_the_problem() {
    let network = features_network();
    let formulas = read_problem(&Text::new("p.toml", CHAIN), &mut Vec::new()).unwrap();
    for (problem, separable) in [
        (network.constrained(), network.separable()),
        (formulas.constrained(), formulas.separable()),
    ] {
        for seed in 0..20 {
            let point = problem.random_point(&mut seeded(seed));
            let mut rows = vec![0.0; separable.sizes.len()];
            for element in &separable.elements {
                let mut values = vec![0.0; element.rows.len()];
                (element.evaluate)(&point, &mut values);
                element
                    .rows
                    .iter()
                    .zip(values)
                    .for_each(|(&row, value)| rows[row] += value);
            }
            rows[0] += separable
                .kinks
                .iter()
                .map(|kink| kink.rise * (point[kink.variable] - kink.at).max(0.0))
                .sum::<f64>();
            let (objective, constraints) = problem.at(&point);
            assert_eq!(rows.len(), constraints.len() + 1);
            for (found, expected) in rows
                .into_iter()
                .zip([objective].into_iter().chain(constraints))
            {
                assert!((found - expected).abs() < 1e-10 * (1.0 + expected.abs()));
            }
        }
    }
}
