//! Interleaves walks, so that their gates run side by side. In each round, each lane emits one string.
//!
//! Thousands of walks lie far apart in memory, and to visit each in every round would miss the caches.
//! So each lane books several rounds at once, in a table that is then read in order.

use super::walk::{Route, Step, Walk, qubits_between};
use crate::circuit::gates::{Op, Qubit, Sink};
use crate::model::encoding::{Block, Registers};
use crate::model::problem::VariableId;
use crate::support::error::Result;
use smallvec::SmallVec;
use std::sync::Arc;

const BOOKED_ROUNDS: usize = 32;

/// Keeps a lane's turns out of one set of the cache.
const ROW_PADDING: usize = 16;

/// In the place of a control, these say that the lane must emit its turn itself, or that it has ended.
const ASK: Qubit = Qubit(u32::MAX - 1);
const ENDED: Qubit = Qubit(u32::MAX);

/// A counter takes any generic angle for any other.
const GENERIC_ANGLE: f64 = 1.0;

/// What each lane does in each round. A booked turn is one CNOT and one rotation.
struct Timetable {
    /// The distance from a lane's turn to its next.
    row: usize,
    controls: Vec<Qubit>,
    /// This is empty for a counter.
    angles: Vec<f64>,
}

/// Emits all the walks, each on the first accumulator that is free. Returns how many strings they had.
pub(super) fn interleave<'b>(
    mut accumulators: Vec<Qubit>,
    mut waiting: impl Iterator<Item = (&'b Block, Option<Walk>)>,
    registers: &Registers,
    sink: &mut impl Sink,
) -> Result<u64> {
    let mut lanes: Vec<Lane> = accumulators.iter().copied().map(Lane::new).collect();
    let row = lanes.len() + ROW_PADDING;
    let mut table = Timetable {
        row,
        controls: vec![ASK; BOOKED_ROUNDS * row],
        angles: vec![
            0.0;
            if sink.as_counter().is_some() {
                0
            } else {
                BOOKED_ROUNDS * row
            }
        ],
    };
    let mut strings = 0;
    while !lanes.is_empty() {
        (0..)
            .zip(&mut lanes)
            .for_each(|(index, lane)| lane.book(&mut table, index));
        for start in (0..BOOKED_ROUNDS).map(|round| round * row) {
            let mut index = 0;
            while index < lanes.len() {
                let turns = &table.controls[start + index..start + lanes.len()];
                let controls = &turns[..turns
                    .iter()
                    .position(|control| control.0 >= ASK.0)
                    .unwrap_or(turns.len())];
                match sink.as_counter() {
                    Some(counter) => {
                        counter.push_cnots_and_rotations(controls, &accumulators[index..])
                    }
                    None => {
                        for ((&control, &accumulator), &angle) in controls
                            .iter()
                            .zip(&accumulators[index..])
                            .zip(&table.angles[start + index..])
                        {
                            sink.push(Op::Cx(control, accumulator));
                            sink.push(Op::Rz(accumulator, angle));
                        }
                    }
                }
                strings += controls.len() as u64;
                index += controls.len();
                if turns.get(controls.len()) == Some(&ASK) {
                    let lane = &mut lanes[index];
                    lane.has_ended =
                        !(lane.rotate_next(sink) || lane.start_next(&mut waiting, registers, sink));
                    strings += u64::from(!lane.has_ended);
                    lane.book(&mut table, start + index + row);
                }
                index += 1;
            }
            sink.status()?;
        }
        lanes.retain(|lane| !lane.has_ended);
        accumulators = lanes.iter().map(|lane| lane.accumulator).collect();
    }
    Ok(strings)
}

/// One accumulator and what is left of its walk.
struct Lane {
    accumulator: Qubit,
    route: Option<Arc<Route>>,
    steps_taken: usize,
    angles: Option<std::vec::IntoIter<f64>>,
    /// The first qubit of each of the block's registers.
    starts: SmallVec<[Qubit; 6]>,
    /// The prefixes that are in the parity once the walk has ended.
    held: Vec<(VariableId, u32)>,
    has_ended: bool,
}

#[inline(always)]
fn control(step: Step, starts: &[Qubit]) -> Qubit {
    Qubit(starts[usize::from(step.register)].0 + u32::from(step.offset))
}

impl Lane {
    fn new(accumulator: Qubit) -> Self {
        Self {
            accumulator,
            route: None,
            steps_taken: 0,
            angles: None,
            starts: SmallVec::new(),
            held: Vec::new(),
            has_ended: false,
        }
    }

    /// Moves the next strings into the turns from this one on, for as long as each is one CNOT away.
    #[inline]
    fn book(&mut self, table: &mut Timetable, first: usize) {
        let turns = table.controls.iter_mut().skip(first).step_by(table.row);
        if self.has_ended {
            return turns.for_each(|turn| *turn = ENDED);
        }
        // A counter must see for itself any angle that may be special.
        let route = self
            .route
            .as_ref()
            .filter(|_| self.angles.is_none() || !table.angles.is_empty());
        let (steps, starts) = (
            route.map_or(&[][..], |route| &route.steps[self.steps_taken..]),
            &self.starts[..],
        );
        let mut booked = 0;
        for turn in turns {
            let Some(&step) = steps.get(booked).filter(|step| step.reaches_string) else {
                *turn = ASK;
                break;
            };
            *turn = control(step, starts);
            booked += 1;
        }
        self.steps_taken += booked;
        if let Some(angles) = &mut self.angles {
            let turns = table
                .angles
                .iter_mut()
                .skip(first)
                .step_by(table.row)
                .take(booked);
            turns.zip(angles).for_each(|(turn, angle)| *turn = angle);
        }
    }

    fn rotate(&mut self, sink: &mut impl Sink) {
        let angle = self.angles.as_mut().and_then(Iterator::next);
        sink.push(Op::Rz(self.accumulator, angle.unwrap_or(GENERIC_ANGLE)));
    }

    /// Emits the walk's next string, if it has one left.
    #[inline(never)]
    fn rotate_next(&mut self, sink: &mut impl Sink) -> bool {
        while let Some(&step) = self
            .route
            .as_ref()
            .and_then(|route| route.steps.get(self.steps_taken))
        {
            self.steps_taken += 1;
            sink.push(Op::Cx(control(step, &self.starts), self.accumulator));
            if step.reaches_string {
                self.rotate(sink);
                return true;
            }
        }
        false
    }

    /// Emits the first string of the next walk. If there is none, it empties the parity.
    #[inline(never)]
    fn start_next<'b>(
        &mut self,
        waiting: &mut impl Iterator<Item = (&'b Block, Option<Walk>)>,
        registers: &Registers,
        sink: &mut impl Sink,
    ) -> bool {
        for (block, walk) in waiting {
            self.keep_only(&block.variables, registers, sink);
            let Some(Walk { route, angles }) = walk else {
                continue;
            };
            for (place, (variable, held)) in self.held.iter_mut().enumerate() {
                let controls = qubits_between(registers, *variable, [*held, route.first[place]]);
                sink.push_all(controls.map(|control| Op::Cx(control, self.accumulator)));
                *held = route.last[place];
            }
            self.starts = block
                .variables
                .iter()
                .map(|&variable| registers.qubit(variable, 0))
                .collect();
            (self.route, self.steps_taken, self.angles) =
                (Some(route), 0, angles.map(Vec::into_iter));
            self.rotate(sink);
            return true;
        }
        self.keep_only(&[], registers, sink);
        false
    }

    /// Takes every register but these out of the parity.
    fn keep_only(&mut self, variables: &[VariableId], registers: &Registers, sink: &mut impl Sink) {
        let mut kept: SmallVec<[_; 6]> = variables.iter().map(|&variable| (variable, 0)).collect();
        for (variable, held) in self.held.drain(..) {
            match variables.binary_search(&variable) {
                Ok(place) => kept[place].1 = held,
                Err(_) => sink.push_all(
                    qubits_between(registers, variable, [0, held])
                        .map(|control| Op::Cx(control, self.accumulator)),
                ),
            }
        }
        self.held.extend(kept);
    }
}
