//! The coupled sets: every non-empty subset of every summand's variables.

use crate::model::problem::{PenalisedProblem, VariableId, VariableSet};
use rayon::prelude::*;

/// Lists the sets with one lowest variable, as a depth-first walk through the tree of their prefixes.
struct SetLister<'a, V> {
    set: VariableSet,
    /// For the set at each depth, every way to extend it: a variable, a summand that has it, and that summand's higher variables.
    extensions: Vec<(VariableId, u32, &'a [VariableId])>,
    summands: Vec<u32>,
    visit: V,
}

impl<V: FnMut(&VariableSet, &[u32])> SetLister<'_, V> {
    /// Visits each set that the extensions from `start` on make, and all that extend it in turn.
    fn extend(&mut self, start: usize) {
        let end = self.extensions.len();
        self.extensions[start..].sort_unstable_by_key(|&(variable, summand, _)| {
            u64::from(variable.0) << 32 | u64::from(summand)
        });
        let mut place = start;
        while place < end {
            let variable = self.extensions[place].0;
            self.summands.clear();
            while place < end && self.extensions[place].0 == variable {
                let (_, summand, mut higher) = self.extensions[place];
                self.summands.push(summand);
                while let [next, rest @ ..] = higher {
                    self.extensions.push((*next, summand, rest));
                    higher = rest;
                }
                place += 1;
            }
            self.set.push(variable);
            (self.visit)(&self.set, &self.summands);
            if self.extensions.len() > end {
                self.extend(end);
            }
            self.set.pop();
        }
        self.extensions.truncate(start);
    }
}

/// Maps each coupled set with the summands that feed it, on every thread. The sets come in lexicographic order, and the summands rise.
pub(crate) fn map_coupled_sets<R: Send>(
    supports: &[VariableSet],
    variables: usize,
    map: impl Fn(&VariableSet, &[u32]) -> R + Sync,
) -> impl Iterator<Item = R> {
    let mut summands_of = vec![Vec::new(); variables];
    for (summand, support) in (0..).zip(supports) {
        support
            .iter()
            .for_each(|variable| summands_of[variable.index()].push(summand));
    }
    let from_lowest = |(lowest, summands): (usize, &Vec<u32>)| {
        crate::support::context::checkpoint();
        let lowest = VariableId(lowest as u32);
        let extension = |&summand: &u32| {
            let support = &supports[summand as usize];
            (
                lowest,
                summand,
                &support[support.partition_point(|&variable| variable <= lowest)..],
            )
        };
        let mut results = Vec::new();
        SetLister {
            set: VariableSet::new(),
            extensions: summands.iter().map(extension).collect(),
            summands: Vec::new(),
            visit: |set: &VariableSet, summands: &[u32]| results.push(map(set, summands)),
        }
        .extend(0);
        results.shrink_to_fit();
        results
    };
    let groups: Vec<Vec<R>> = summands_of
        .par_iter()
        .enumerate()
        .map(from_lowest)
        .collect();
    groups.into_iter().flatten()
}

/// The variables of each of F's summands. Only one that arithmetic computes is too wide for its subsets to be listed, and it gets none.
pub(super) fn listable_supports(problem: &PenalisedProblem) -> Vec<VariableSet> {
    const MOST_LISTED_VARIABLES: usize = 20;
    let listable = |support: VariableSet| {
        if support.len() <= MOST_LISTED_VARIABLES {
            support
        } else {
            VariableSet::new()
        }
    };
    problem.potential.supports().map(listable).collect()
}

/// How many coupled sets there are of 1, 2, ... variables.
pub(crate) fn count_coupled_sets(problem: &PenalisedProblem) -> Vec<u64> {
    let mut counts = Vec::new();
    for size in map_coupled_sets(
        &listable_supports(problem),
        problem.variables.len(),
        |set, _| set.len() as u8,
    )
    .map(usize::from)
    {
        counts.resize(counts.len().max(size), 0);
        counts[size - 1] += 1;
    }
    counts
}
