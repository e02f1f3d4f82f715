//! A short round trip from 0 through a set of parities, where changing one bit costs one CNOT.
//!
//! It is a travelling salesman's problem on a hypercube (Amy, Azimzadeh and Mosca, arXiv:1712.01859).
//! The tour takes single steps while it can, to the neighbour with the fewest ways on (Warnsdorff's
//! rule), and otherwise jumps to the nearest stop. Reversing stretches then shortens the jumps (2-opt).

use crate::circuit::gates::gray_rank;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How many stops are looked at for each jump, on either side.
const WINDOW: usize = 96;

/// The qubits in a parity, as bits.
pub(super) type Mask = u64;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stop {
    pub(super) mask: Mask,
    pub(super) coefficient: f64,
}

fn distance(from: Mask, to: Mask) -> usize {
    (from ^ to).count_ones() as usize
}

fn length(stops: &[Stop]) -> usize {
    let masks = || stops.iter().map(|stop| stop.mask);
    let legs = [0].into_iter().chain(masks()).zip(masks().chain([0]));
    legs.map(|(from, to)| distance(from, to)).sum()
}

/// The same stops, in an order that is never longer.
pub(super) fn shortened(given: Vec<Stop>) -> Vec<Stop> {
    let mut sorted = given.clone();
    sorted.sort_by_cached_key(|stop| gray_rank(stop.mask));
    let is_shortest = length(&sorted) <= sorted.len() + 1;
    let found = (!is_shortest).then(|| untangled(by_single_steps(&sorted)));
    let orders = [Some(sorted), found, Some(given)].into_iter().flatten();
    orders.min_by_key(|stops| length(stops)).unwrap_or_default()
}

/// For each stop, the stops that are one bit away.
fn neighbours(stops: &[Stop]) -> Vec<SmallVec<[u32; 12]>> {
    let places: FxHashMap<Mask, u32> = stops.iter().map(|stop| stop.mask).zip(0..).collect();
    let mut neighbours = vec![SmallVec::new(); stops.len()];
    for (place, stop) in stops.iter().enumerate() {
        let mut bits = stop.mask;
        while bits != 0 {
            let lowest = bits & bits.wrapping_neg();
            bits ^= lowest;
            if let Some(&other) = places.get(&(stop.mask ^ lowest)) {
                neighbours[place].push(other);
                neighbours[other as usize].push(place as u32);
            }
        }
    }
    neighbours
}

/// The stops come in Gray order, so that near ones tend to stand close.
fn by_single_steps(stops: &[Stop]) -> Vec<Stop> {
    let neighbours = neighbours(stops);
    let mut ways_on: Vec<usize> = neighbours.iter().map(SmallVec::len).collect();
    let mut is_visited = vec![false; stops.len()];
    // Visited stops are swept out of this list only now and then.
    let mut waiting: Vec<usize> = (0..stops.len()).collect();
    let mut tour = Vec::with_capacity(stops.len());
    let (mut here, mut mask) = (0, 0);
    while tour.len() < stops.len() {
        let steps = neighbours[here].iter().map(|&place| place as usize);
        let step = steps
            .filter(|&place| !is_visited[place] && !tour.is_empty())
            .min_by_key(|&place| ways_on[place]);
        let jump = || {
            let middle = waiting.partition_point(|&place| place < here);
            let is_open = |place: &&usize| !is_visited[**place];
            let before = waiting[..middle].iter().rev().filter(is_open).take(WINDOW);
            let after = waiting[middle..].iter().filter(is_open).take(WINDOW);
            let places = before.chain(after).copied();
            places.min_by_key(|&place| (distance(mask, stops[place].mask), ways_on[place]))
        };
        here = step.or_else(jump).expect("a stop is still waiting");
        mask = stops[here].mask;
        is_visited[here] = true;
        neighbours[here]
            .iter()
            .for_each(|&place| ways_on[place as usize] -= 1);
        tour.push(stops[here]);
        if 4 * (stops.len() - tour.len()) < 3 * waiting.len() {
            waiting.retain(|&place| !is_visited[place]);
        }
    }
    tour
}

/// Leg k leads to stop k. Two legs are exchanged by reversing the stops between them.
fn untangled(mut stops: Vec<Stop>) -> Vec<Stop> {
    let ends = |stops: &[Stop], leg: usize| {
        [leg.wrapping_sub(1), leg].map(|place| stops.get(place).map_or(0, |stop| stop.mask))
    };
    for leg in 0..=stops.len() {
        let [from, to] = ends(&stops, leg);
        let own = distance(from, to);
        if own <= 1 {
            continue;
        }
        let saving = |other: usize| {
            let [other_from, other_to] = ends(&stops, other);
            let exchanged = distance(from, other_from) + distance(to, other_to);
            (own + distance(other_from, other_to)).saturating_sub(exchanged)
        };
        let others = leg.saturating_sub(WINDOW)..=(leg + WINDOW).min(stops.len());
        let best = others
            .filter(|&other| other != leg)
            .max_by_key(|&other| saving(other));
        if let Some(other) = best.filter(|&other| saving(other) > 0) {
            stops[leg.min(other)..leg.max(other)].reverse();
        }
    }
    stops
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::seeded;

    #[test]
    fn a_tour_has_every_stop_once_and_beats_the_gray_order_on_a_thin_set() {
        for seed in 0..20 {
            let masks = rand::seq::index::sample(&mut seeded(seed), 1 << 10, 300);
            let stop = |mask: usize| Stop {
                mask: mask as Mask,
                coefficient: mask as f64,
            };
            let mut given: Vec<Stop> = masks.into_iter().map(stop).collect();
            given.sort_by_key(|stop| gray_rank(stop.mask));
            let mut tour = shortened(given.clone());
            assert!(5 * length(&tour) < 4 * length(&given));
            tour.sort_by_key(|stop| gray_rank(stop.mask));
            assert_eq!(tour, given);
        }
    }
}
