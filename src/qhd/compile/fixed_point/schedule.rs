//! Orders tasks on some lanes, so that tasks which read different registers run side by side.
//!
//! It is list scheduling with the longest task first (Graham, 1969). The order only decides the circuit's depth: a task
//! leaves the registers that it reads as they were, so any order gives the same operator.

use rustc_hash::FxHashSet;
use std::collections::{BTreeSet, VecDeque};

pub(super) struct Task {
    pub(super) duration: u128,
    /// The registers that it reads, by any numbering. Two gates on one qubit cannot run at the same time.
    pub(super) reads: Vec<usize>,
}

/// When and where one task runs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Slot {
    pub(super) task: usize,
    pub(super) lane: usize,
    pub(super) start: u128,
}

/// A slot for each task, in the order of their starts.
pub(super) fn schedule(tasks: &[Task], lanes: usize) -> Vec<Slot> {
    let mut waiting: Vec<usize> = (0..tasks.len()).collect();
    waiting.sort_by_key(|&task| std::cmp::Reverse(tasks[task].duration));
    let mut waiting = VecDeque::from(waiting);
    let mut free_lanes: Vec<usize> = (0..lanes).rev().collect();
    let mut in_use = FxHashSet::default();
    // The end, the lane and the number of each task that is under way.
    let mut running = BTreeSet::new();
    let (mut now, mut slots) = (0, Vec::new());
    while !waiting.is_empty() {
        let is_ready = |&task: &usize| tasks[task].reads.iter().all(|own| !in_use.contains(own));
        let ready = free_lanes
            .last()
            .and_then(|_| waiting.iter().position(is_ready));
        if let Some(task) = ready.and_then(|place| waiting.remove(place))
            && let Some(lane) = free_lanes.pop()
        {
            in_use.extend(tasks[task].reads.iter().copied());
            running.insert((now + tasks[task].duration, lane, task));
            slots.push(Slot {
                task,
                lane,
                start: now,
            });
        } else if let Some((end, lane, task)) = running.pop_first() {
            now = end;
            free_lanes.push(lane);
            for register in &tasks[task].reads {
                in_use.remove(register);
            }
        }
    }
    slots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_overlap_unless_they_share_a_lane_or_a_register() {
        let task = |duration, register| Task {
            duration,
            reads: vec![register],
        };
        let tasks = [task(5, 0), task(9, 0), task(4, 1), task(3, 2)];
        let starts = |lanes| {
            let mut slots = schedule(&tasks, lanes);
            slots.sort_by_key(|slot| slot.task);
            slots.iter().map(|slot| slot.start).collect::<Vec<_>>()
        };
        assert_eq!(starts(1), [9, 0, 14, 18]);
        assert_eq!(starts(2), [9, 0, 0, 4]);
        assert_eq!(starts(4), [9, 0, 0, 0]);
    }
}
