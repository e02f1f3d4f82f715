//! A compiled circuit, ready to stream its gates into any sink.

use super::construction::Construction;
use super::kinetic::RegisterKinetic;
use super::kinetic_style::KineticStyle;
use super::layout::{Layout, VariableLayout};
use super::planned::Planned;
use super::stages::{self, Stage};
use super::weight::rotate_by_weight;
use super::{CircuitOptions, KineticGroup, needs_wide_numbers, phase_rounding};
use crate::circuit::arithmetic::{self, gradient};
use crate::circuit::gates::{
    Bit, BitRegister, CircuitPart, GateSource, MOST_WIRES, Op, Qubit, Shape, Sink,
};
use crate::model::encoding::Hamiltonian;
use crate::model::problem::{MOST_TABULATED_POINTS, PenalisedProblem, VariableId};
use crate::qhd::evolution::Evolution;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::remedy::{Remedy, Setting};

pub(crate) struct QhdCircuit<'a> {
    pub(crate) problem: &'a PenalisedProblem,
    pub(crate) options: CircuitOptions,
    pub(super) potential: Planned<'a>,
    /// Whether the kinetic part's angles are found in wide numbers.
    is_wide: bool,
}

impl<'a> QhdCircuit<'a> {
    pub(crate) fn new(problem: &'a PenalisedProblem, options: CircuitOptions) -> Result<Self> {
        let registers = &options.registers;
        // Any other kinetic circuit takes `r^3` steps to find.
        if registers.has_fine() && !options.is_arithmetic_throughout() {
            let cause = format!(
                "a register has {} points, and this method's circuits are built up to resolution {MOST_TABULATED_POINTS}",
                registers.most_points
            );
            return Err(Error::input(cause)
                .advising([Remedy::EstimateTheBound, Setting::Method.to("arithmetic")]));
        }
        let mut potential = Planned::plan(problem, &options)?;
        if let Some(hamiltonian) = potential
            .hamiltonian()
            .filter(|_| options.evolution.steps() > 1)
        {
            hamiltonian.remember_if_small();
        }
        let circuit = Self {
            is_wide: needs_wide_numbers(problem, &options),
            problem,
            options,
            potential,
        };
        if circuit.shape().qubits > MOST_WIRES {
            return Err(
                Error::input(format!("the circuit needs over {MOST_WIRES} qubits"))
                    .advising([Remedy::EstimateTheBound]),
            );
        }
        if !(phase_rounding(problem, &circuit.options) * 1e40).is_finite() {
            return Err(Error::input("the phases overflow double precision")
                .advising([Remedy::Lower(Setting::Tau), Remedy::Change(Setting::Time)]));
        }
        Ok(circuit)
    }

    /// Drops the Hamiltonian's other blocks, which are numbered from 0. False if it has tables instead.
    pub(crate) fn keep_blocks(&mut self, keep: impl Fn(usize) -> bool) -> bool {
        let Some(hamiltonian) = self.potential.hamiltonian() else {
            return false;
        };
        let mut numbers = 0..;
        hamiltonian
            .blocks
            .retain(|_| numbers.next().is_some_and(&keep));
        true
    }

    /// The F' that it holds, if that is not F.
    pub(crate) fn thinned(&self) -> Option<&Hamiltonian<'a>> {
        self.potential.thinned()
    }

    fn is_run(&self) -> bool {
        matches!(self.options.evolution, Evolution::Run { .. })
    }

    pub(crate) fn shape(&self) -> Shape {
        let data = self.options.registers.qubits();
        let ancillas = self.potential.ancillas();
        let results = self.is_run().then(|| BitRegister {
            name: "c".into(),
            size: data as u32,
        });
        Shape {
            qubits: data + ancillas.gradient + ancillas.work,
            registers: results.into_iter().collect(),
        }
    }

    fn gradient(&self) -> arithmetic::Register {
        arithmetic::Register {
            first: self.options.registers.qubits(),
            width: self.potential.ancillas().gradient,
        }
    }

    /// The gates that prepare the gradient register which a single step expects to find. A run prepares its own.
    pub(crate) fn setup(&self) -> Vec<Op> {
        match self.is_run() {
            true => Vec::new(),
            false => gradient::preparation(self.gradient()),
        }
    }

    pub(crate) fn layout(&self) -> Layout {
        let registers = &self.options.registers;
        let register = |(id, variable)| {
            VariableLayout::new(variable, registers.points_of(id), registers.register(id))
        };
        let qubits = self.shape().qubits;
        let mut extra = (registers.qubits() as u32..qubits as u32).map(Qubit);
        Layout {
            schema: 1,
            qubits,
            encoding: registers.encoding,
            variables: registers
                .variables()
                .zip(&self.problem.variables)
                .map(register)
                .collect(),
            gradient: extra
                .by_ref()
                .take(self.potential.ancillas().gradient)
                .collect(),
            ancillas: extra.collect(),
            placement: Default::default(),
            scale: self.options.evolution.scale(),
            phase_rounding: Some(phase_rounding(self.problem, &self.options)),
            block: None,
        }
    }

    /// The units that one pass over the circuit reports to its progress bar.
    pub(crate) fn work(&self, only: Option<u64>) -> f64 {
        let evolution = self.options.evolution;
        self.potential.work() as f64 * evolution.stages(only.unwrap_or(evolution.steps()))[0] as f64
    }

    /// Streams the circuit, and returns the number of Z strings in one potential stage. With `only`,
    /// a run keeps just that many of its steps.
    pub(crate) fn emit(
        &self,
        only: Option<u64>,
        sink: &mut impl Sink,
        progress: &Progress,
    ) -> Result<u64> {
        self.emit_stages(
            stages::sequence(self.options.evolution, only),
            sink,
            progress,
        )
    }

    fn emit_stages(
        &self,
        stages: Box<dyn Iterator<Item = Stage> + '_>,
        sink: &mut impl Sink,
        progress: &Progress,
    ) -> Result<u64> {
        let registers = &self.options.registers;
        let gradient = self.gradient();
        let mut strings = 0;
        let mut stages = stages.peekable();
        // A reader learns from this mark that the first stage's ancillas start in 0. A run has one of its own.
        if gradient.width > 0 && !matches!(stages.peek(), Some(Stage::FirstState)) {
            sink.push(Op::Checkpoint);
        }
        for stage in stages {
            crate::support::context::checkpoint();
            match stage {
                Stage::FirstState => {
                    sink.push(Op::Begin(CircuitPart::Preparation));
                    if gradient.width > 0 {
                        sink.push_all(gradient::preparation(gradient));
                        sink.push(Op::Checkpoint);
                    }
                    let is_ground_state = self.options.evolution.starts_in_ground_state();
                    match self.options.start {
                        Some(_) => sink.push_all(self.options.packets(gradient).flatten()),
                        None => {
                            self.on_every_register(&|own, _| own.first_state(is_ground_state), sink)
                        }
                    }
                }
                Stage::Potential(tau) => {
                    sink.push(Op::Begin(CircuitPart::Potential));
                    strings = self.potential.emit(tau, sink, progress)?;
                }
                Stage::Kinetic(tau) => {
                    sink.push(Op::Begin(CircuitPart::Kinetic));
                    match self.potential.kinetic() {
                        Some(own) => {
                            own.emit(tau, gradient, self.potential.ancillas().work, sink)?
                        }
                        None => {
                            self.on_every_register(&|own, weight| own.evolution(tau * weight), sink)
                        }
                    }
                }
                Stage::Measurement => {
                    sink.push(Op::Begin(CircuitPart::Preparation));
                    sink.push_all(
                        (0..registers.qubits() as u32)
                            .map(|index| Op::Measure(Qubit(index), Bit(index))),
                    );
                }
            }
            sink.status()?;
        }
        Ok(strings)
    }

    /// The registers of one size and one weight of K take the same circuit, side by side.
    fn on_every_register(
        &self,
        circuit: &dyn Fn(RegisterKinetic, f64) -> Vec<Op>,
        sink: &mut impl Sink,
    ) {
        let style = KineticStyle::of(&self.options);
        for KineticGroup {
            points,
            weight,
            variables,
        } in self.options.kinetic_groups()
        {
            let ops = circuit(style.on(points, &self.options, self.is_wide), weight);
            self.on_registers(&variables, &ops, style.shares_among(variables.len()), sink);
        }
    }

    fn on_registers(
        &self,
        variables: &[VariableId],
        circuit: &[Op],
        shares_rotations: bool,
        sink: &mut impl Sink,
    ) {
        let registers = &self.options.registers;
        let first_ancilla = Qubit((registers.qubits() + self.potential.ancillas().gradient) as u32);
        for run in
            circuit.split_inclusive(|&op| shares_rotations && op.generic_rotation().is_some())
        {
            let rotation = run
                .last()
                .and_then(|&op| op.generic_rotation())
                .filter(|_| shares_rotations);
            for &variable in variables {
                let own = &run[..run.len() - usize::from(rotation.is_some())];
                sink.push_all(
                    own.iter().map(|op| {
                        op.map_qubits(|offset| registers.qubit(variable, offset.index()))
                    }),
                );
            }
            if let Some((offset, angle)) = rotation {
                let qubits = variables
                    .iter()
                    .map(|&variable| registers.qubit(variable, offset.index()));
                sink.push_all(rotate_by_weight(qubits.collect(), angle, first_ancilla));
            }
        }
    }

    /// The circuit as a source, reporting to `progress`.
    pub(crate) fn source<'p>(
        &'p self,
        only: Option<u64>,
        progress: &'p Progress,
    ) -> impl GateSource + use<'p> {
        self.source_of(
            Box::new(move || stages::sequence(self.options.evolution, only)),
            progress,
        )
    }

    /// A source of the gates of these stages alone.
    pub(crate) fn source_of<'p>(
        &'p self,
        stages: Stages<'p>,
        progress: &'p Progress,
    ) -> impl GateSource + use<'p> {
        struct Played<'p>(&'p QhdCircuit<'p>, Stages<'p>, &'p Progress);
        impl GateSource for Played<'_> {
            fn play(&self, mut sink: &mut dyn Sink) -> Result<()> {
                self.0.emit_stages(self.1(), &mut sink, self.2).map(drop)
            }
        }
        Played(self, stages, progress)
    }
}

/// Lists stages afresh each time that a source is played.
type Stages<'p> = Box<dyn Fn() -> Box<dyn Iterator<Item = Stage> + 'p> + Sync + 'p>;
