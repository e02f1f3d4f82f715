//! Interleaves walks, so that their gates run side by side. In each round, each lane emits one string.
//!
//! Thousands of walks lie far apart in memory, and to visit each in every round would miss the caches.
//! So each lane books several rounds at once, in a table that is then read in order.

use super::walk::{Route, Step, Walk};
use crate::circuit::gates::{Op, Qubit, Sink};
use crate::support::error::Result;
use crate::support::vector::prefetch;
use smallvec::SmallVec;
use std::collections::VecDeque;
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
pub(super) fn interleave(
    mut accumulators: Vec<Qubit>,
    walks: impl Iterator<Item = Walk>,
    sink: &mut impl Sink,
) -> Result<u64> {
    let mut waiting = Queue {
        walks,
        soon: VecDeque::new(),
    };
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
                        !(lane.rotate_next(sink) || lane.start_next(&mut waiting, sink));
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
    /// The prefix of each register that is in the parity once the walk has ended.
    held: SmallVec<[u32; 6]>,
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
            held: SmallVec::new(),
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
    fn start_next(
        &mut self,
        waiting: &mut Queue<impl Iterator<Item = Walk>>,
        sink: &mut impl Sink,
    ) -> bool {
        while let Some(Walk {
            starts,
            route,
            angles,
        }) = waiting.next(sink)
        {
            self.keep_only(starts, sink);
            let Some(route) = route else { continue };
            for place in 0..self.starts.len() {
                self.change_prefix(
                    self.starts[place],
                    [self.held[place], route.first[place]],
                    sink,
                );
            }
            self.held.copy_from_slice(&route.last);
            (self.route, self.steps_taken, self.angles) =
                (Some(route), 0, angles.map(Vec::into_iter));
            self.rotate(sink);
            return true;
        }
        self.keep_only(SmallVec::new(), sink);
        false
    }

    /// Changes how many qubits of the register that starts here are in the parity.
    #[inline(always)]
    fn change_prefix(&self, start: Qubit, [from, to]: [u32; 2], sink: &mut impl Sink) {
        for offset in from.min(to)..from.max(to) {
            sink.push(Op::Cx(Qubit(start.0 + offset), self.accumulator));
        }
    }

    /// Takes every register out of the parity but those that start at these qubits.
    fn keep_only(&mut self, starts: SmallVec<[Qubit; 6]>, sink: &mut impl Sink) {
        let mut kept = SmallVec::from_elem(0, starts.len());
        for (&start, &held) in self.starts.iter().zip(&self.held) {
            match starts.iter().position(|&own| own == start) {
                Some(place) => kept[place] = held,
                None => self.change_prefix(start, [0, held], sink),
            }
        }
        (self.starts, self.held) = (starts, kept);
    }
}

/// The walks that no lane has yet. A counter fetches the depths of their qubits while they wait.
struct Queue<I> {
    walks: I,
    soon: VecDeque<Walk>,
}

impl<I: Iterator<Item = Walk>> Queue<I> {
    fn next(&mut self, sink: &mut impl Sink) -> Option<Walk> {
        const WALKS_AHEAD: usize = 6;
        for walk in self.walks.by_ref().take(WALKS_AHEAD - self.soon.len()) {
            if let Some(counter) = sink.as_counter() {
                walk.starts.iter().for_each(|&start| counter.expect(start));
            }
            walk.route
                .iter()
                .for_each(|route| prefetch(Arc::as_ptr(route)));
            self.soon.push_back(walk);
        }
        self.soon.pop_front()
    }
}
