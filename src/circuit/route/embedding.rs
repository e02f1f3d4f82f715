//! Finds where a circuit fits on a coupling graph with no swaps, and meets the fewest errors there.
//!
//! It is a search for subgraphs, bounded by the best that it has found (Nation and Treinish, arXiv:2209.15512). It gives up after a
//! fixed number of steps.

use crate::circuit::device::{CouplingGraph, Node};
use crate::circuit::gates::Op;
use indexmap::IndexMap;

const MOST_STEPS: usize = 50_000;

/// The search goes one call deeper for each wire.
const MOST_WIRES: usize = 1000;

/// What a circuit does on each of its wires.
pub(super) struct Usage {
    /// For each wire, its two-qubit gates with each other wire.
    partners: Vec<IndexMap<usize, f64>>,
    measurements: Vec<f64>,
}

impl Usage {
    pub(super) fn of(ops: &[Op], wires: usize) -> Self {
        let mut usage = Self {
            partners: vec![IndexMap::new(); wires],
            measurements: vec![0.0; wires],
        };
        for &op in ops {
            match op {
                Op::Cx(a, b) | Op::Cz(a, b) | Op::Rzz(a, b, _) => {
                    *usage.partners[a.index()].entry(b.index()).or_default() += 1.0;
                    *usage.partners[b.index()].entry(a.index()).or_default() += 1.0;
                }
                Op::Measure(wire, _) => usage.measurements[wire.index()] += 1.0,
                _ => {}
            }
        }
        usage
    }

    /// The errors that the circuit is expected to meet, if its wires are the graph's nodes.
    pub(super) fn errors(&self, graph: &CouplingGraph) -> f64 {
        let of_a_wire = |wire: usize| {
            let earlier = self.partners[wire].iter().filter(|own| *own.0 < wire);
            let gates: f64 = earlier
                .map(|(&other, count)| {
                    count
                        * graph
                            .edge_error(wire, other)
                            .expect("a routed gate is on an edge")
                })
                .sum();
            gates + self.measurements[wire] * graph.measurement_error(wire)
        };
        (0..self.partners.len()).map(of_a_wire).sum()
    }

    /// A node for each of these wires, with fewer errors than `bound`. The other wires must be idle.
    pub(super) fn best_nodes(
        &self,
        graph: &CouplingGraph,
        wires: &[usize],
        bound: f64,
    ) -> Option<Vec<Option<Node>>> {
        let most_neighbours = (0..graph.size())
            .map(|node| graph.neighbours(node).len())
            .max()?;
        if wires.len() > MOST_WIRES || self.partners.iter().any(|own| own.len() > most_neighbours) {
            return None;
        }
        let mut search = Search {
            usage: self,
            graph,
            order: self.in_order(wires),
            nodes: vec![None; self.partners.len()],
            is_taken: vec![false; graph.size()],
            stops_at_the_first: !graph.is_calibrated(),
            steps: 0,
            bound,
            best: None,
        };
        search.place(0, 0.0);
        search.best
    }

    /// Each wire comes after one of its partners, if it can, and the busiest come first.
    fn in_order(&self, wires: &[usize]) -> Vec<usize> {
        let mut roots = wires.to_vec();
        roots.sort_by_key(|&wire| std::cmp::Reverse(self.partners[wire].len()));
        let mut order = indexmap::IndexSet::<usize>::new();
        for root in roots {
            let mut next = order.len();
            order.insert(root);
            while let Some(&wire) = order.get_index(next) {
                order.extend(self.partners[wire].keys());
                next += 1;
            }
        }
        order.into_iter().collect()
    }
}

struct Search<'a> {
    usage: &'a Usage,
    graph: &'a CouplingGraph,
    order: Vec<usize>,
    nodes: Vec<Option<Node>>,
    is_taken: Vec<bool>,
    /// Whether every place is as good as any other.
    stops_at_the_first: bool,
    steps: usize,
    bound: f64,
    best: Option<Vec<Option<Node>>>,
}

impl Search<'_> {
    /// Tries each node for the wire at this depth. The wires before it have met so many errors.
    fn place(&mut self, depth: usize, errors: f64) {
        let Some(&wire) = self.order.get(depth) else {
            (self.bound, self.best) = (errors, Some(self.nodes.clone()));
            self.steps += MOST_STEPS * usize::from(self.stops_at_the_first);
            return;
        };
        let (graph, partners) = (self.graph, &self.usage.partners[wire]);
        let placed: Vec<(Node, f64)> = partners
            .iter()
            .filter_map(|(&other, &count)| Some((self.nodes[other]?, count)))
            .collect();
        let added = |node: Node| {
            let gates: Option<f64> = placed
                .iter()
                .map(|&(other, count)| Some(count * graph.edge_error(node, other)?))
                .sum();
            let fits = !self.is_taken[node] && graph.neighbours(node).len() >= partners.len();
            Some((
                gates.filter(|_| fits)?
                    + self.usage.measurements[wire] * graph.measurement_error(node),
                node,
            ))
        };
        let mut choices: Vec<(f64, Node)> = match placed.first() {
            Some(&(beside, _)) => graph
                .neighbours(beside)
                .iter()
                .filter_map(|own| added(own.node))
                .collect(),
            None => (0..graph.size()).filter_map(added).collect(),
        };
        self.steps += 1 + choices.len() / 8;
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A wire with no partner takes the best node that is left.
        choices.truncate(if partners.is_empty() { 1 } else { usize::MAX });
        for (added, node) in choices {
            if self.steps < MOST_STEPS && errors + added < self.bound {
                (self.nodes[wire], self.is_taken[node]) = (Some(node), true);
                self.place(depth + 1, errors + added);
                (self.nodes[wire], self.is_taken[node]) = (None, false);
            }
        }
    }
}
