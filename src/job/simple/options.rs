//! What a caller may choose.

use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::{Language, Target};
use crate::job::MachineOptions;
use crate::job::{CircuitOutput, EvolutionOptions, ModelOptions, Source};
use crate::model::encoding::Encoding;
use crate::model::power::{Boundary, Buses};
use crate::qhd::compile::{CircuitOptions, Method};
use crate::qhd::evolution::Kinetic;
use crate::qhd::solve::StrategyKind;
use crate::support::error::{Error, Result};

/// The settings of a job, each as the flag of the same name. Start from the default, and change fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Default: all of the seed bus's island, or for a solve every island.
    pub buses: Buses,
    /// Default: the bus with the largest total Pmax.
    pub seed_bus: Option<u64>,
    /// Keep generators that are out of service.
    pub all_generators: bool,
    /// Keep each branch that leaves the subgraph as a fixed load.
    pub boundary_injections: bool,
    /// Penalise flows over each branch's rating. A solve always does, and keeps the angle limits too.
    pub line_limits: bool,
    /// The weight of the penalty. Default: 1000, or for a solve the problem's own scales.
    pub rho: Option<f64>,
    /// Grid points for each variable. Default: 5, or for a solve what suits the number of variables.
    pub resolution: Option<usize>,
    /// Default: one-hot, or binary for the circuits of a solve.
    pub encoding: Encoding,
    /// Default: parity.
    pub method: Method,
    /// Default: CNOT and Rz.
    pub target: Target,
    /// Default: OpenQASM 2.
    pub language: Language,
    /// The time of a single Trotter step. Default: 1.
    pub tau: f64,
    /// The kinetic operator. Default: the three-point difference.
    pub kinetic: Kinetic,
    /// Build a whole run of this many steps instead, or give a solve's evolutions this many.
    pub steps: Option<u64>,
    /// The error allowed for the whole circuit. Default: 1e-6.
    pub accuracy: f64,
    /// How rotations become Clifford+T gates. Default: diagonal.
    pub synthesis: Synthesis,
    /// What one circuit of a solve holds. Default: blocks. The shots of `Whole` are predicted, and its own accuracy is 0.01.
    pub strategy: StrategyKind,
    /// The device that circuits are routed onto: a name, a profile's file, or a profile's text. Default: none.
    pub device: Option<String>,
    /// Whether a transpiled circuit is optimised. Default: true.
    pub optimise: bool,
    /// Fixes every random choice.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            buses: Buses::All,
            seed_bus: None,
            all_generators: false,
            boundary_injections: false,
            line_limits: false,
            rho: None,
            resolution: None,
            encoding: Encoding::OneHot,
            method: Method::DEFAULT,
            target: Target::LOGICAL,
            language: Language::Qasm2,
            tau: 1.0,
            kinetic: Default::default(),
            steps: None,
            accuracy: CircuitOptions::DEFAULT_ACCURACY,
            synthesis: Synthesis::Diagonal,
            strategy: StrategyKind::default(),
            device: None,
            optimise: true,
            seed: crate::support::random::DEFAULT_SEED,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        let rules = [
            (self.buses != Buses::First(0), "buses must be at least 1"),
            (
                self.rho.is_none_or(|rho| rho > 0.0 && rho.is_finite()),
                "rho must be finite and above 0",
            ),
            (self.tau.is_finite(), "tau must be finite"),
            (
                self.steps
                    .is_none_or(|steps| (1..=1_000_000_000).contains(&steps)),
                "steps must be from 1 to 1e9",
            ),
            (
                CircuitOptions::ACCURACIES.contains(&self.accuracy),
                "accuracy must be from 1e-30 to 1",
            ),
        ];
        rules
            .into_iter()
            .find(|rule| !rule.0)
            .map_or(Ok(()), |rule| Err(Error::usage(rule.1)))
    }

    /// A problem file has no buses, so it gets none of their options.
    pub(super) fn model(&self, input: Source, is_grid: bool) -> ModelOptions {
        let common = ModelOptions {
            input: Some(input),
            rho: self.rho,
            resolution: self.resolution.into_iter().collect(),
            encoding: Some(self.encoding),
            ..ModelOptions::default()
        };
        if !is_grid {
            return common;
        }
        ModelOptions {
            buses: vec![self.buses],
            seed_bus: self.seed_bus,
            all_generators: self.all_generators,
            boundary: self.boundary_injections.then_some(Boundary::Injections),
            line_limits: self.line_limits,
            ..common
        }
    }

    /// A default counts as not given, and so gets no warning where it has no effect.
    pub(super) fn chosen_seed(&self) -> Option<u64> {
        Some(self.seed).filter(|&seed| seed != crate::support::random::DEFAULT_SEED)
    }

    pub(super) fn chosen_synthesis(&self) -> Option<Synthesis> {
        Some(self.synthesis).filter(|&synthesis| synthesis != Synthesis::Diagonal)
    }

    /// The seed, where a written circuit depends on it.
    pub(super) fn seed_of_draws(&self) -> Option<u64> {
        self.synthesis.is_mixed().then_some(self.seed)
    }

    pub(super) fn evolution(&self) -> EvolutionOptions {
        let tau = self.steps.is_none().then_some(self.tau);
        EvolutionOptions {
            tau,
            kinetic: Some(self.kinetic).filter(|&kinetic| kinetic != Default::default()),
            steps: self.steps,
            accuracy: Some(self.accuracy)
                .filter(|&accuracy| accuracy != CircuitOptions::DEFAULT_ACCURACY),
            synthesis: self.chosen_synthesis(),
            ..EvolutionOptions::default()
        }
    }

    /// A device's own target overrules the default one.
    pub(super) fn chosen_target(&self) -> Option<Target> {
        Some(self.target).filter(|&target| self.device.is_none() || target != Target::LOGICAL)
    }

    pub(super) fn machine(&self) -> MachineOptions {
        MachineOptions {
            device: self.device.clone(),
            ..MachineOptions::default()
        }
    }

    pub(super) fn destination(&self) -> CircuitOutput {
        CircuitOutput {
            target: self.chosen_target(),
            device: self.device.clone(),
            format: Some(self.language),
            force: true,
            ..CircuitOutput::default()
        }
    }
}
