//! A stage on several lanes, each with work qubits of its own.
//!
//! All the shared values are computed first, then the parts, and then the shared values are uncomputed. A part gathers its
//! phase in a register of its lane, so the one gradient register takes only one short addition from each part.

use super::program::Program;
use super::schedule::{Slot, Task, schedule};
use super::stage::{Needs, SIZE_OF_A_PART, Stage};
use crate::circuit::arithmetic::{ArithmeticCost, Register};
use crate::circuit::gates::{Op, Qubit, Sink};
use crate::model::encoding::in_batches;
use crate::model::problem::{Index, Node, Operation};
use crate::support::error::Result;
use crate::support::progress::Progress;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Moves a program's own qubits from the first lane to another.
pub(crate) struct OnALane<'a> {
    first_own: u32,
    offset: u32,
    next: &'a mut dyn Sink,
}

impl<'a> OnALane<'a> {
    pub(crate) fn new(first_own: usize, offset: usize, next: &'a mut dyn Sink) -> Self {
        Self {
            first_own: first_own as u32,
            offset: offset as u32,
            next,
        }
    }
}

impl Sink for OnALane<'_> {
    fn push(&mut self, op: Op) {
        self.next.push(op.map_qubits(|Qubit(index)| {
            Qubit(
                index
                    + if index >= self.first_own {
                        self.offset
                    } else {
                        0
                    },
            )
        }));
    }
}

/// The programs of a stage, sized and not yet filled.
struct Programs {
    groups: Vec<Program>,
    parts: Vec<Program>,
}

impl Stage<'_> {
    fn programs(&self) -> Result<Programs> {
        let places = (0..self.parts.len()).into_par_iter();
        let part = |place| Ok(self.part(place)?.gathering_its_phase());
        let groups = self.groups.par_iter().map(|group| self.group(group));
        Ok(Programs {
            groups: groups.collect::<Result<_>>()?,
            parts: places.map(part).collect::<Result<_>>()?,
        })
    }

    /// What the stage takes, with the scratch of one lane.
    fn needs_of_one_lane(&self, programs: &Programs) -> Needs {
        let all = programs.groups.iter().chain(&programs.parts);
        all.map(|program| Needs::of(program, self.end_of_shared))
            .fold(Needs::default(), Needs::then)
    }

    fn on_lanes(&self, one_lane: Needs, lanes: usize) -> Needs {
        let scratch = self.end_of_shared - self.first_work + lanes * one_lane.cost.scratch;
        Needs {
            cost: ArithmeticCost {
                scratch,
                ..one_lane.cost
            },
            ..one_lane
        }
    }

    pub(super) fn needs_side_by_side(&self) -> Result<Needs> {
        Ok(self.on_lanes(self.needs_of_one_lane(&self.programs()?), self.lanes))
    }

    /// Adds the variables that a graph reads, and after them the groups of shared values.
    fn add_reads(&self, node: &Node, reads: &mut Vec<usize>) {
        match &node.operation {
            Operation::Line { index, .. } | Operation::Table(index, _) => match index {
                Index::Of(variable) => reads.push(variable.index()),
                Index::Difference(variables) => reads.extend(variables.map(|own| own.index())),
                Index::Qubits { .. } => {}
            },
            Operation::Shared(value) => reads.push(self.registers.count + value.group),
            _ => node.children().for_each(|own| self.add_reads(own, reads)),
        }
    }

    fn task<'n>(&self, program: &Program, nodes: impl Iterator<Item = &'n Node>) -> Task {
        let mut reads = Vec::new();
        nodes.for_each(|node| self.add_reads(node, &mut reads));
        Task {
            duration: program.cost(self.end_of_shared).ands + 1,
            reads,
        }
    }

    pub(super) fn emit_side_by_side(
        &self,
        gradient: Register,
        work: usize,
        sink: &mut dyn Sink,
        progress: &Progress,
    ) -> Result<()> {
        let programs = self.programs()?;
        let one_lane = self.needs_of_one_lane(&programs);
        self.on_lanes(one_lane, 1).check(gradient, work)?;
        // A long run is sized from some of its steps, so another of them may have room for fewer lanes.
        let width = one_lane.cost.scratch.max(1);
        let room = (work + self.first_work - self.end_of_shared) / width;
        let lanes = room.clamp(1, self.lanes);
        let on_lane = |lane: usize, sink: &mut dyn Sink, emit: &dyn Fn(&mut OnALane)| {
            emit(&mut OnALane::new(self.end_of_shared, lane * width, sink))
        };

        let groups = self.groups.iter().zip(&programs.groups);
        let group_tasks: Vec<Task> = groups
            .map(|(group, program)| {
                let values = group.demands.iter().map(|own| &own.value);
                self.task(program, values.map(|own| &own.nodes[own.place]))
            })
            .collect();
        let parts = self.parts.iter().zip(&programs.parts);
        let part_tasks: Vec<Task> = parts
            .map(|(part, program)| self.task(program, std::iter::once(part.0)))
            .collect();
        let group_slots = schedule(&group_tasks, lanes);
        let groups: Vec<Program> = programs
            .groups
            .into_par_iter()
            .map(Program::filled)
            .collect();
        for slot in &group_slots {
            on_lane(slot.lane, sink, &|own| groups[slot.task].compute(own));
        }

        // The parts reach the gradient register halfway through their slots, and are written in that order.
        let slots = schedule(&part_tasks, lanes);
        let mut under_way = BTreeMap::<(u128, usize), Program>::new();
        let finish = |lane: usize, program: &Program, sink: &mut dyn Sink| {
            on_lane(lane, sink, &|own| {
                program.add_phase(gradient, own);
                program.uncompute(own);
            });
            progress.advance(1);
            sink.status()
        };
        let fill = |slot: &Slot| programs.parts[slot.task].clone().filled();
        for (slot, program) in in_batches(slots.iter(), |_| SIZE_OF_A_PART, fill) {
            while let Some(first) = under_way
                .first_entry()
                .filter(|own| own.key().0 <= slot.start)
            {
                let ((_, lane), earlier) = first.remove_entry();
                finish(lane, &earlier, sink)?;
            }
            on_lane(slot.lane, sink, &|own| program.compute(own));
            let middle = slot.start + part_tasks[slot.task].duration / 2;
            under_way.insert((middle, slot.lane), program);
        }
        for ((_, lane), program) in under_way {
            finish(lane, &program, sink)?;
        }

        for slot in &group_slots {
            on_lane(slot.lane, sink, &|own| groups[slot.task].uncompute(own));
        }
        sink.status()
    }
}
