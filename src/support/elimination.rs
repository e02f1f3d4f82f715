//! The sparse factorisation `L D L^T` of a symmetric matrix, in minimum-degree order (Tinney and
//! Walker, 1967). It does not pivot, so it suits definite and quasi-definite matrices.
//!
//! Column k of `L^-T` moves variable k by 1, and moves the variables that were eliminated before it so
//! that the matrix's quadratic form stays at its least. No two such directions share a term of that
//! form: they are conjugate.

use crate::support::context::checkpoint;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// One entry of a symmetric matrix, on either side of the diagonal. Entries in the same place add up.
pub(crate) struct Entry {
    pub(crate) variables: [usize; 2],
    pub(crate) value: f64,
}

/// The order of elimination, and where `L` is not zero. Variables go by their places in that order.
pub(crate) struct Elimination {
    /// The variable at each place. Every subtree of the elimination tree is a run of places.
    pub(crate) variables: Vec<usize>,
    places: Vec<usize>,
    /// For each place, the later places in its column, rising.
    columns: Vec<Vec<usize>>,
    /// For each place, where its subtree starts.
    first_descendant: Vec<usize>,
}

impl Elimination {
    /// `couplings` lists sets of variables, of `count` in all, between which the matrix may not be 0.
    pub(crate) fn new(
        count: usize,
        free: impl Iterator<Item = usize>,
        couplings: Vec<Vec<usize>>,
    ) -> Self {
        let mut neighbours = vec![FxHashSet::default(); count];
        for mut set in couplings {
            set.sort_unstable();
            set.dedup();
            join_all(&set, &mut neighbours);
        }
        let by_degree = eliminate_by_degree(free, &mut neighbours);
        let variables = in_postorder(&by_degree, &neighbours);
        let mut places = vec![usize::MAX; count];
        variables
            .iter()
            .enumerate()
            .for_each(|(place, &variable)| places[variable] = place);

        let mut first_descendant: Vec<usize> = (0..variables.len()).collect();
        let mut columns = Vec::new();
        for (place, &variable) in variables.iter().enumerate() {
            let mut column: Vec<usize> = neighbours[variable]
                .iter()
                .map(|&other| places[other])
                .collect();
            column.sort_unstable();
            if let Some(&parent) = column.first() {
                first_descendant[parent] = first_descendant[parent].min(first_descendant[place]);
            }
            columns.push(column);
        }
        Self {
            variables,
            places,
            columns,
            first_descendant,
        }
    }

    /// Factorises the matrix with `damping(variable)` added to its diagonal. Returns `None` unless that
    /// sum is positive definite.
    pub(crate) fn factorise(
        &self,
        matrix: &[Entry],
        damping: impl Fn(usize) -> f64,
    ) -> Option<Factors<'_>> {
        self.factorise_with_inertia(matrix, &damping, 0)
    }

    /// Factorises the same sum, and returns `None` unless just `negative` of its eigenvalues are
    /// negative and the rest positive. By Sylvester's law of inertia, the pivots have those signs.
    pub(crate) fn factorise_with_inertia(
        &self,
        matrix: &[Entry],
        damping: &dyn Fn(usize) -> f64,
        negative: usize,
    ) -> Option<Factors<'_>> {
        self.factorise_within(matrix, damping, negative)
            .filter(|factors| {
                factors.pivots.iter().filter(|&&pivot| pivot < 0.0).count() == negative
            })
    }

    /// Factorises a matrix of any inertia. Returns `None` if a pivot is 0.
    pub(crate) fn factorise_indefinite(&self, matrix: &[Entry]) -> Option<Factors<'_>> {
        self.factorise_within(matrix, &|_| 0.0, usize::MAX)
    }

    /// Gives up once more than `negative` pivots are negative.
    fn factorise_within(
        &self,
        matrix: &[Entry],
        damping: &dyn Fn(usize) -> f64,
        mut negative: usize,
    ) -> Option<Factors<'_>> {
        let mut pivots: Vec<f64> = self
            .variables
            .iter()
            .map(|&variable| damping(variable))
            .collect();
        let mut lower: Vec<Vec<f64>> = self
            .columns
            .iter()
            .map(|column| vec![0.0; column.len()])
            .collect();
        for entry in matrix {
            let [one, other] = entry.variables.map(|variable| self.places[variable]);
            let (column, row) = (one.min(other), one.max(other));
            match row == column {
                true => pivots[column] += entry.value,
                false => {
                    lower[column][self.columns[column].partition_point(|&own| own < row)] +=
                        entry.value
                }
            }
        }
        for (place, rows) in self.columns.iter().enumerate() {
            checkpoint();
            let pivot = pivots[place];
            if pivot == 0.0 || !pivot.is_finite() {
                return None;
            }
            negative = negative.checked_sub(usize::from(pivot < 0.0))?;
            let mut column = std::mem::take(&mut lower[place]);
            for (k, &target) in rows.iter().enumerate() {
                let ratio = column[k] / pivot;
                pivots[target] -= ratio * column[k];
                let later = (&rows[k + 1..], &column[k + 1..]);
                subtract(ratio, later, &self.columns[target], &mut lower[target]);
            }
            column.iter_mut().for_each(|value| *value /= pivot);
            lower[place] = column;
        }
        Some(Factors {
            elimination: self,
            lower,
            pivots,
        })
    }
}

/// Subtracts a multiple of one sparse column from another, which has every row of the first.
fn subtract(
    ratio: f64,
    (rows, values): (&[usize], &[f64]),
    target_rows: &[usize],
    target: &mut [f64],
) {
    let (mut from, mut to) = (0, 0);
    // Once as many rows are left in both, they are the same rows, and the rest is a dense loop.
    while from < rows.len() && rows.len() - from < target_rows.len() - to {
        if target_rows[to] == rows[from] {
            target[to] -= ratio * values[from];
            from += 1;
        }
        to += 1;
    }
    for (slot, value) in target[to..].iter_mut().zip(&values[from..]) {
        *slot -= ratio * value;
    }
}

fn join_all(set: &[usize], neighbours: &mut [FxHashSet<usize>]) {
    for &variable in set {
        neighbours[variable].extend(set.iter().filter(|&&other| other != variable));
    }
}

/// Leaves each variable with the neighbours that it had when it went.
fn eliminate_by_degree(
    free: impl Iterator<Item = usize>,
    neighbours: &mut [FxHashSet<usize>],
) -> Vec<usize> {
    let mut queue: BinaryHeap<_> = free
        .map(|variable| Reverse((neighbours[variable].len(), variable)))
        .collect();
    let mut is_eliminated = vec![false; neighbours.len()];
    let mut order = Vec::new();
    while let Some(Reverse((degree, variable))) = queue.pop() {
        if is_eliminated[variable] || degree != neighbours[variable].len() {
            continue;
        }
        checkpoint();
        let around: Vec<usize> = neighbours[variable].iter().copied().collect();
        join_all(&around, neighbours);
        for other in around {
            neighbours[other].remove(&variable);
            queue.push(Reverse((neighbours[other].len(), other)));
        }
        is_eliminated[variable] = true;
        order.push(variable);
    }
    order
}

/// The same elimination, with each variable straight after its subtree.
fn in_postorder(order: &[usize], neighbours: &[FxHashSet<usize>]) -> Vec<usize> {
    let mut turns = vec![0; neighbours.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(turn, &variable)| turns[variable] = turn);
    let mut children = vec![Vec::new(); neighbours.len()];
    let mut waiting = Vec::new();
    for &variable in order {
        match neighbours[variable]
            .iter()
            .min_by_key(|&&other| turns[other])
        {
            Some(&parent) => children[parent].push(variable),
            None => waiting.push(variable),
        }
    }
    let mut parents_first = Vec::new();
    while let Some(variable) = waiting.pop() {
        parents_first.push(variable);
        waiting.extend(&children[variable]);
    }
    parents_first.into_iter().rev().collect()
}

pub(crate) struct Factors<'a> {
    elimination: &'a Elimination,
    lower: Vec<Vec<f64>>,
    /// The diagonal of `D`: the form's curvature along each place's direction.
    pub(crate) pivots: Vec<f64>,
}

impl Factors<'_> {
    /// How far each variable moves when the one at this place moves by 1.
    pub(crate) fn direction(&self, place: usize) -> Vec<(usize, f64)> {
        let Elimination {
            variables,
            columns,
            first_descendant,
            ..
        } = self.elimination;
        let first = first_descendant[place];
        let mut moves = vec![0.0; place + 1 - first];
        moves[place - first] = 1.0;
        for earlier in (first..place).rev() {
            let column = columns[earlier]
                .iter()
                .zip(&self.lower[earlier])
                .take_while(|entry| *entry.0 <= place);
            moves[earlier - first] = -column
                .map(|(&row, value)| value * moves[row - first])
                .sum::<f64>();
        }
        variables[first..]
            .iter()
            .copied()
            .zip(moves)
            .filter(|part| part.1 != 0.0)
            .collect()
    }

    /// Applies `L^-1` to a vector that is listed by variable. The result is listed by place.
    fn forward(&self, vector: &[f64]) -> Vec<f64> {
        let variables = self.elimination.variables.iter();
        let mut found: Vec<f64> = variables.map(|&variable| vector[variable]).collect();
        for (place, rows) in self.elimination.columns.iter().enumerate() {
            for (&row, value) in rows.iter().zip(&self.lower[place]) {
                found[row] -= value * found[place];
            }
        }
        found
    }

    /// Solves the linear system. A variable that was left out of the elimination gets 0.
    pub(crate) fn solve(&self, right_side: &[f64]) -> Vec<f64> {
        let mut by_place = self.forward(right_side);
        let mut solution = vec![0.0; right_side.len()];
        for (place, rows) in self.elimination.columns.iter().enumerate().rev() {
            let column = rows.iter().zip(&self.lower[place]);
            let later: f64 = column.map(|(&row, value)| value * by_place[row]).sum();
            by_place[place] = by_place[place] / self.pivots[place] - later;
            solution[self.elimination.variables[place]] = by_place[place];
        }
        solution
    }

    /// For each run of places, what a quadratic with this gradient would gain along its directions:
    /// half the squared norm of their slopes, each over the root of its curvature.
    pub(crate) fn promised_gains(
        &self,
        gradient: &[f64],
        runs: &[std::ops::Range<usize>],
    ) -> Vec<f64> {
        let slopes = self.forward(gradient);
        let gain = |place: usize| slopes[place].powi(2) / (2.0 * self.pivots[place]);
        runs.iter().map(|run| run.clone().map(gain).sum()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn the_directions_are_conjugate_and_the_pivots_are_their_curvatures() {
        for seed in 0..20 {
            let mut random = crate::support::random::seeded(seed);
            let mut matrix = [[0.0; 30]; 30];
            let mut entries = Vec::new();
            for _ in 0..40 {
                let variables = [0; 2].map(|_| random.random_range(0..30));
                let ([one, other], value) = (variables, random.random_range(-1.0..1.0));
                matrix[one][other] += value;
                matrix[other][one] = matrix[one][other];
                entries.push(Entry { variables, value });
            }
            let elimination = Elimination::new(
                30,
                0..30,
                entries
                    .iter()
                    .map(|entry| entry.variables.to_vec())
                    .collect(),
            );
            assert!(elimination.factorise(&entries, |_| 0.01).is_none());
            let factors = elimination.factorise(&entries, |_| 4.0).unwrap();
            (0..30).for_each(|k| matrix[k][k] += 4.0);
            let right_side = [0; 30].map(|_| random.random_range(-1.0..1.0));
            let solution = factors.solve(&right_side);
            for (row, expected) in matrix.iter().zip(right_side) {
                let found: f64 = row.iter().zip(&solution).map(|(a, x)| a * x).sum();
                assert!((found - expected).abs() < 1e-12);
            }
            // Ten diagonal entries of -9 give ten negative eigenvalues, by Gershgorin's theorem.
            let signed = |k: usize| if k < 10 { -9.0 } else { 9.0 };
            let fits = |negative| elimination.factorise_with_inertia(&entries, &signed, negative);
            assert!(fits(10).is_some() && fits(9).is_none() && fits(11).is_none());
            for (one, other) in (0..30).flat_map(|one| (0..30).map(move |other| (one, other))) {
                let (left, right) = (factors.direction(one), factors.direction(other));
                let product: f64 = left
                    .iter()
                    .flat_map(|a| right.iter().map(|b| a.1 * matrix[a.0][b.0] * b.1))
                    .sum();
                assert!(
                    (product
                        - if one == other {
                            factors.pivots[one]
                        } else {
                            0.0
                        })
                    .abs()
                        < 1e-12
                );
            }
        }
    }
}
