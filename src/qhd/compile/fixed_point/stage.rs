//! The computed parts of one stage `exp(-i tau F)`, with the values that they share.

use super::program::Program;
use super::sharing::{Group, Numbers, Sharing, shares_values};
use super::sizing::Sizer;
use crate::circuit::arithmetic::{ArithmeticCost, Register};
use crate::circuit::gates::Sink;
use crate::model::encoding::{Registers, in_batches};
use crate::model::problem::Node;
use crate::support::context::checkpoint;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use rayon::prelude::*;

/// In the units of `in_batches`, the room that one part's filled programs take.
pub(super) const SIZE_OF_A_PART: usize = 1 << 14;

/// What a stage takes. Its scratch is all of its work qubits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub(crate) cost: ArithmeticCost,
    pub(crate) phase_bits: usize,
}

impl Needs {
    pub(crate) fn of(program: &Program, first_work: usize) -> Self {
        Self {
            cost: program.cost(first_work),
            phase_bits: program.phase_bits,
        }
    }

    /// No less than either.
    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            cost: self.cost.max(other.cost),
            phase_bits: self.phase_bits.max(other.phase_bits),
        }
    }

    pub(crate) fn then(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            ..self.max(other)
        }
    }

    /// The circuit's qubits were chosen from some of its stages, and must do for this one too.
    pub(crate) fn check(self, gradient: Register, work: usize) -> Result<()> {
        match self.phase_bits <= gradient.width && self.cost.scratch <= work {
            true => Ok(()),
            false => Err(Error::input(format!(
                "a step needs {} gradient qubits and {} work qubits, and the run was sized for {} and {work}; please report this",
                self.phase_bits, self.cost.scratch, gradient.width
            ))),
        }
    }
}

pub(crate) struct Stage<'a> {
    /// Each part, with its tolerance in radians.
    pub(super) parts: Vec<(&'a Node, f64)>,
    tau: f64,
    pub(super) registers: &'a Registers,
    pub(super) first_work: usize,
    /// How many parts may run side by side.
    pub(super) lanes: usize,
    /// The shared values' qubits come first among the work qubits, and end here.
    pub(super) end_of_shared: usize,
    pub(super) groups: Vec<Group>,
    numbers: Numbers,
}

impl<'a> Stage<'a> {
    pub(crate) fn new(
        parts: Vec<(&'a Node, f64)>,
        tau: f64,
        registers: &'a Registers,
        first_work: usize,
        lanes: usize,
    ) -> Result<Self> {
        let demands = |&(node, tolerance): &(&Node, f64)| match shares_values(node) {
            true => Sizer::new(registers, first_work, Sharing::Survey(Vec::new()))
                .demands(node, tau, tolerance),
            false => Ok(Vec::new()),
        };
        let mut groups = Group::all(parts.par_iter().map(demands).collect::<Result<_>>()?);
        let lanes = lanes.min(parts.len());
        if lanes > 1 {
            // Side by side, every shared value is held from before the first part until after the last.
            groups
                .iter_mut()
                .for_each(|group| group.users = [0, parts.len()]);
        }
        let mut stage = Self {
            lanes,
            parts,
            tau,
            registers,
            first_work,
            end_of_shared: first_work,
            groups: Vec::new(),
            numbers: Numbers::default(),
        };
        let measure = |group: &mut Group| {
            checkpoint();
            let (program, numbers) = stage.sizer(first_work).values(&group.demands)?;
            group.width = program.first_scratch - first_work;
            Ok(numbers)
        };
        let numbers: Vec<_> = groups.par_iter_mut().map(measure).collect::<Result<_>>()?;
        stage.end_of_shared += Group::place(&mut groups);
        for (group, numbers) in groups.iter().zip(numbers) {
            for (demand, mut number) in group.demands.iter().zip(numbers) {
                // A variable's own register stays where it is.
                number.register.first += if number.register.first >= first_work {
                    group.first
                } else {
                    0
                };
                stage
                    .numbers
                    .insert((demand.value.group, demand.value.place), number);
            }
        }
        Ok(Self { groups, ..stage })
    }

    fn sizer(&self, first: usize) -> Sizer<'_> {
        Sizer::new(self.registers, first, Sharing::Given(&self.numbers))
    }

    pub(super) fn part(&self, place: usize) -> Result<Program> {
        checkpoint();
        let (node, tolerance) = self.parts[place];
        self.sizer(self.end_of_shared)
            .phase(node, self.tau, tolerance)
    }

    pub(super) fn group(&self, group: &Group) -> Result<Program> {
        let (program, _) = self
            .sizer(self.first_work + group.first)
            .values(&group.demands)?;
        Ok(Program {
            first_scratch: self.end_of_shared,
            ..program
        })
    }

    pub(crate) fn needs(&self) -> Result<Needs> {
        if self.lanes > 1 {
            return self.needs_side_by_side();
        }
        let parts = (0..self.parts.len())
            .into_par_iter()
            .map(|place| self.part(place));
        let programs = parts.chain(self.groups.par_iter().map(|group| self.group(group)));
        programs
            .map(|program| Ok(Needs::of(&program?, self.first_work)))
            .try_reduce(Needs::default, |a, b| Ok(a.then(b)))
    }

    /// `work` is the number of work qubits, which follow the gradient register.
    pub(crate) fn emit(
        &self,
        gradient: Register,
        work: usize,
        sink: &mut impl Sink,
        progress: &Progress,
    ) -> Result<()> {
        if self.lanes > 1 {
            return self.emit_side_by_side(gradient, work, sink, progress);
        }
        let checked = |program: Program| {
            Needs::of(&program, self.first_work)
                .check(gradient, work)
                .map(|()| program.filled())
        };
        let prepare = |place: usize| {
            let first = self.groups.partition_point(|group| group.users[0] < place);
            let new = self.groups[first..]
                .iter()
                .take_while(|group| group.users[0] == place);
            let new: Vec<_> = new
                .map(|group| Ok((group.users[1], checked(self.group(group)?)?)))
                .collect::<Result<_>>()?;
            Ok::<_, Error>((new, checked(self.part(place)?)?))
        };
        let mut held = Vec::new();
        for (place, prepared) in in_batches(0..self.parts.len(), |_| SIZE_OF_A_PART, prepare) {
            let (new, program) = prepared?;
            new.iter().for_each(|(_, group)| group.compute(sink));
            held.extend(new);
            program.emit(gradient, sink);
            held.extract_if(.., |(last_user, _)| *last_user == place)
                .for_each(|(_, group)| group.uncompute(sink));
            progress.advance(1);
            sink.status()?;
        }
        Ok(())
    }
}
