//! Bounds on how much F changes when one variable moves, from which the Trotter error is bounded.
//!
//! F is taken as a sum of pieces in up to three ways, and each way gives bounds of its own: as one table, as a table for
//! each set of coupled variables, and as the graphs of its parts, which need no grid.

use super::{Encoding, Registers, Sampled};
use crate::model::problem::{
    Form, Index, MOST_TABULATED_POINTS, Node, Operation, PenalisedProblem, Potential, Summands,
    VariableId, VariableSet,
};
use crate::support::context::checkpoint;
use crate::support::interval::Interval;
use crate::support::wide::{narrow, size};
use indexmap::IndexMap;
use num_complex::Complex64;
use rayon::prelude::*;

/// The most grid points of F as one table, and of all its tables together.
const MOST_POINTS_OF_THE_WHOLE: usize = 1 << 16;
const MOST_POINTS_OF_TABLES: usize = 1 << 24;

/// F as one sum of pieces.
pub(crate) struct Variation {
    /// For each variable, the most that F changes over each link between neighbouring points. The last link closes the
    /// ring. A fine register lists only three: two that stand for all the others, and that last one.
    pub(crate) links: Vec<Vec<f64>>,
    /// For each piece, its variables, each with half of the most that the piece changes when that one alone moves.
    pub(crate) reaches: Vec<Vec<(VariableId, f64)>>,
}

/// How one piece changes along one of its variables.
struct Along {
    variable: VariableId,
    links: Links,
    reach: f64,
}

/// The most that one piece changes over each link of one variable.
enum Links {
    Listed(Vec<f64>),
    /// One bound for every link but the one that closes the ring. A large grid has too many pieces to list them all.
    Even {
        inner: f64,
        closing: f64,
    },
}

impl Links {
    fn add_to(&self, sums: &mut [f64]) {
        let last = sums.len() - 1;
        for (link, sum) in sums.iter_mut().enumerate() {
            *sum += match *self {
                Self::Listed(ref all) => all[link],
                Self::Even { closing, .. } if link == last => closing,
                Self::Even { inner, .. } => inner,
            };
        }
    }
}

fn listed_links(points: usize) -> usize {
    if points > MOST_TABULATED_POINTS {
        3
    } else {
        points
    }
}

impl Variation {
    /// Every way that this grid allows.
    pub(crate) fn all(problem: &PenalisedProblem, registers: &Registers) -> Vec<Self> {
        let all: VariableSet = registers.variables().collect();
        let size = registers.grid_size(all.clone());
        let whole = (size <= MOST_POINTS_OF_THE_WHOLE && !registers.has_fine()).then(|| {
            let value = |place: usize| {
                let index = |stride: &mut usize, &points: &usize| {
                    *stride /= points;
                    Some(place / *stride % points)
                };
                problem.at_grid_point(
                    &registers
                        .points
                        .iter()
                        .scan(size, index)
                        .collect::<Vec<_>>(),
                    &registers.points,
                )
            };
            vec![of_table(
                &(0..size).into_par_iter().map(value).collect::<Vec<_>>(),
                &all,
                registers,
            )]
        });
        let ways = [
            whole,
            tabulated(problem.summands(), registers),
            by_parts(problem, registers),
        ];
        ways.into_iter()
            .flatten()
            .map(|pieces| Self::of(pieces, registers))
            .collect()
    }

    fn of(pieces: Vec<Vec<Along>>, registers: &Registers) -> Self {
        let mut links: Vec<_> = registers
            .points
            .iter()
            .map(|&points| vec![0.0; listed_links(points)])
            .collect();
        for along in pieces.iter().flatten() {
            along.links.add_to(&mut links[along.variable.index()]);
        }
        // A one-hot register has walls, and so no link that closes a ring.
        if registers.encoding == Encoding::OneHot {
            links
                .iter_mut()
                .filter_map(|own| own.last_mut())
                .for_each(|closing| *closing = 0.0);
        }
        let reaches = pieces.iter().map(|piece| {
            piece
                .iter()
                .map(|along| (along.variable, along.reach))
                .collect()
        });
        Self {
            links,
            reaches: reaches.collect(),
        }
    }
}

/// The table's last variable runs fastest. A value that is not finite makes the bounds infinite.
fn of_table(values: &[f64], variables: &[VariableId], registers: &Registers) -> Vec<Along> {
    checkpoint();
    let unknown = if values.iter().all(|value| value.is_finite()) {
        0.0
    } else {
        f64::INFINITY
    };
    let mut stride = values.len();
    let along = |&variable: &VariableId| {
        let points = registers.points_of(variable);
        stride /= points;
        let (mut links, mut reach) = (vec![unknown; points], unknown);
        for (slab, first) in values
            .chunks_exact(points * stride)
            .flat_map(|slab| (0..stride).map(move |first| (slab, first)))
        {
            let (mut before, mut least, mut most) = (slab[first], slab[first], slab[first]);
            for (link, &value) in links.iter_mut().zip(
                slab[first..]
                    .iter()
                    .step_by(stride)
                    .skip(1)
                    .chain([&slab[first]]),
            ) {
                *link = link.max((value - before).abs());
                (before, least, most) = (value, least.min(value), most.max(value));
            }
            reach = reach.max((most - least) / 2.0);
        }
        Along {
            variable,
            links: Links::Listed(links),
            reach,
        }
    };
    variables.iter().map(along).collect()
}

/// One piece for all the summands of each set of variables.
fn tabulated(summands: Summands, registers: &Registers) -> Option<Vec<Vec<Along>>> {
    let potential = summands.potential;
    let mut groups = IndexMap::<VariableSet, Vec<usize>>::new();
    potential
        .supports()
        .enumerate()
        .for_each(|(summand, support)| groups.entry(support).or_default().push(summand));
    let points = groups
        .keys()
        .map(|set| registers.grid_size(set.clone()))
        .fold(0, usize::saturating_add);
    let has_fine = groups
        .keys()
        .flatten()
        .any(|&id| registers.points_of(id) > MOST_TABULATED_POINTS);
    let sampled = (points <= MOST_POINTS_OF_TABLES && !has_fine)
        .then(|| Sampled::new(summands, registers).ok())??;
    let values_of = |summand: usize| match potential.terms.get(summand) {
        None => sampled.tables[summand - potential.terms.len()].clone(),
        Some(term) => {
            let factors = sampled.term_factors[summand]
                .iter()
                .map(|&place| &sampled.factors[place as usize]);
            let times = |product: Vec<Complex64>, factor: &Vec<Complex64>| {
                product
                    .iter()
                    .flat_map(|a| factor.iter().map(move |b| a * b))
                    .collect()
            };
            factors
                .fold(vec![term.coefficient], times)
                .iter()
                .map(|value| value.re)
                .collect()
        }
    };
    let piece = |(set, summands): (VariableSet, Vec<usize>)| {
        let mut sums = vec![0.0; registers.grid_size(set.clone())];
        for values in summands.into_iter().map(values_of) {
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value);
        }
        of_table(&sums, &set, registers)
    };
    Some(
        groups
            .into_iter()
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(piece)
            .collect(),
    )
}

/// One piece for each part that has a graph, and tables for the others.
fn by_parts(problem: &PenalisedProblem, registers: &Registers) -> Option<Vec<Vec<Along>>> {
    let parts = problem.parts.as_ref()?();
    let leaves = registers.leaves(&problem.variables);
    let pieces = |part: usize| match parts.form(part, leaves) {
        Form::Graph(node) if node.is_computable() => Some(vec![of_graph(&node, registers)]),
        _ => {
            let expanded = parts.expanded(part).ok()?;
            let potential = &Potential::of_wide(expanded.polynomial, expanded.tables);
            tabulated(
                Summands {
                    variables: &problem.variables,
                    potential,
                },
                registers,
            )
        }
    };
    let all: Option<Vec<_>> = (0..parts.count()).into_par_iter().map(pieces).collect();
    Some(all?.into_iter().flatten().collect())
}

fn of_graph(node: &Node, registers: &Registers) -> Vec<Along> {
    checkpoint();
    let along = |(variable, slope): (VariableId, f64)| {
        let points = registers.points_of(variable);
        let across = (slope * (points - 1) as f64).min(2.0 * node.range.reach());
        Along {
            variable,
            links: Links::Even {
                inner: slope.min(across),
                closing: across,
            },
            reach: across / 2.0,
        }
    };
    slopes(node).into_iter().map(along).collect()
}

/// For each of a node's variables, the most that the node changes from one grid point to the next.
fn slopes(node: &Node) -> IndexMap<VariableId, f64> {
    let on = |index: &Index, slope: f64| match *index {
        Index::Of(variable) => IndexMap::from([(variable, slope)]),
        Index::Difference(pair) => pair.map(|variable| (variable, slope)).into(),
        Index::Qubits { .. } => IndexMap::new(),
    };
    let operands: Vec<(f64, &Node)> = match &node.operation {
        Operation::Line { index, step, .. } => return on(index, size(*step)),
        Operation::Table(index, values) => {
            let changes = Interval::hull(values().windows(2).map(|pair| narrow(pair[1] - pair[0])));
            return on(index, changes.magnitude());
        }
        Operation::Function(smooth, inner) => vec![(smooth.sizes[1], inner)],
        Operation::Sum(_, terms) => terms
            .iter()
            .map(|(factor, term)| (size(*factor), term))
            .collect(),
        Operation::Product(pair) => vec![
            (pair[1].magnitude(), &pair[0]),
            (pair[0].magnitude(), &pair[1]),
        ],
        Operation::Square(inner) => vec![(2.0 * inner.magnitude(), inner)],
        Operation::PositivePart(inner) | Operation::Held(inner) => vec![(1.0, inner)],
        Operation::Shared(shared) => vec![(1.0, &shared.nodes[shared.place])],
    };
    let mut sums = IndexMap::new();
    for (factor, operand) in operands {
        slopes(operand)
            .into_iter()
            .for_each(|(variable, slope)| *sums.entry(variable).or_default() += factor * slope);
    }
    sums
}
