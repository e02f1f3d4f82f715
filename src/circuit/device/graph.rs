//! A coupling graph: which of a device's live qubits can meet, and how well.

use crate::circuit::gates::Qubit;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::OnceLock;

/// A qubit's place in one graph. The graph of a part of a device numbers its nodes afresh.
pub(crate) type Node = usize;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Neighbour {
    pub(crate) node: Node,
    /// The error of a two-qubit gate on the edge to it.
    pub(crate) error: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) ends: [Qubit; 2],
    pub(crate) error: f64,
}

#[derive(Debug)]
pub(crate) struct CouplingGraph {
    /// The device's qubit at each node.
    qubits: Vec<Qubit>,
    nodes: FxHashMap<Qubit, Node>,
    /// Each node's neighbours, from the best edge to the worst.
    neighbours: Vec<SmallVec<[Neighbour; 4]>>,
    measurement_errors: Vec<f64>,
    /// The distances from a node are found when they are first needed.
    distances: Vec<OnceLock<Box<[u16]>>>,
}

impl CouplingGraph {
    /// An edge with an end outside these qubits is left out.
    pub(crate) fn new(
        qubits: Vec<Qubit>,
        edges: impl Iterator<Item = Edge>,
        measurement_error: impl Fn(Qubit) -> f64,
    ) -> Self {
        let nodes: FxHashMap<Qubit, Node> = qubits.iter().copied().zip(0..).collect();
        let mut neighbours = vec![SmallVec::<[Neighbour; 4]>::new(); qubits.len()];
        for Edge { ends, error } in edges {
            if let [Some(&a), Some(&b)] = ends.map(|end| nodes.get(&end)) {
                neighbours[a].push(Neighbour { node: b, error });
                neighbours[b].push(Neighbour { node: a, error });
            }
        }
        for own in &mut neighbours {
            own.sort_by(|a, b| a.error.total_cmp(&b.error).then(a.node.cmp(&b.node)));
        }
        Self {
            measurement_errors: qubits.iter().copied().map(measurement_error).collect(),
            distances: vec![OnceLock::new(); qubits.len()],
            qubits,
            nodes,
            neighbours,
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.qubits.len()
    }

    pub(crate) fn qubit(&self, node: Node) -> Qubit {
        self.qubits[node]
    }

    pub(crate) fn node(&self, qubit: Qubit) -> Option<Node> {
        self.nodes.get(&qubit).copied()
    }

    pub(crate) fn neighbours(&self, node: Node) -> &[Neighbour] {
        &self.neighbours[node]
    }

    /// `None` if the two have no edge.
    pub(crate) fn edge_error(&self, a: Node, b: Node) -> Option<f64> {
        self.neighbours[a]
            .iter()
            .find(|own| own.node == b)
            .map(|own| own.error)
    }

    pub(crate) fn measurement_error(&self, node: Node) -> f64 {
        self.measurement_errors[node]
    }

    /// Whether some of its edges or measurements are better than others.
    pub(crate) fn is_calibrated(&self) -> bool {
        let edges: Vec<f64> = self
            .neighbours
            .iter()
            .flatten()
            .map(|own| own.error)
            .collect();
        [&edges, &self.measurement_errors]
            .iter()
            .any(|errors| errors.iter().any(|&own| own != errors[0]))
    }

    /// The fewest edges from this node to each. The graph must be connected.
    #[inline]
    pub(crate) fn distances_from(&self, start: Node) -> &[u16] {
        self.distances[start].get_or_init(|| {
            let mut distances = vec![0; self.size()];
            for (node, parent) in self
                .nearest(start, usize::MAX, |_| true)
                .with_parents()
                .skip(1)
            {
                distances[node] = distances[parent] + 1;
            }
            distances.into()
        })
    }

    /// A shortest path with both its ends. Of equal ways on, it takes the best edge.
    pub(crate) fn path(&self, from: Node, to: Node) -> Vec<Node> {
        let distances = self.distances_from(to);
        let nearer = |&here: &Node| {
            self.neighbours[here]
                .iter()
                .map(|own| own.node)
                .find(|&node| distances[node] < distances[here])
        };
        std::iter::successors(Some(from), nearer).collect()
    }

    /// Up to `count` nodes about the root, breadth first, through only those that are `open`.
    pub(crate) fn nearest(&self, root: Node, count: usize, open: impl Fn(Node) -> bool) -> Patch {
        let mut patch = Patch {
            nodes: vec![root],
            parents: vec![0],
        };
        let mut is_taken = vec![false; self.size()];
        is_taken[root] = true;
        let mut next = 0;
        while next < patch.nodes.len() && patch.nodes.len() < count {
            for own in &self.neighbours[patch.nodes[next]] {
                if patch.nodes.len() < count
                    && open(own.node)
                    && !std::mem::replace(&mut is_taken[own.node], true)
                {
                    patch.nodes.push(own.node);
                    patch.parents.push(next);
                }
            }
            next += 1;
        }
        patch
    }

    /// The graph's connected parts, the largest first.
    pub(crate) fn components(&self) -> Vec<Vec<Node>> {
        let mut is_seen = vec![false; self.size()];
        let mut components = Vec::new();
        for root in 0..self.size() {
            if !is_seen[root] {
                let mut nodes = self.nearest(root, usize::MAX, |_| true).nodes;
                nodes.iter().for_each(|&node| is_seen[node] = true);
                nodes.sort_unstable();
                components.push(nodes);
            }
        }
        components.sort_by_key(|nodes| std::cmp::Reverse(nodes.len()));
        components
    }

    /// The graph of these nodes alone.
    pub(crate) fn part(&self, nodes: &[Node]) -> Self {
        let edges_of = |&a: &Node| {
            let later = self.neighbours[a].iter().filter(move |own| own.node > a);
            later.map(move |own| Edge {
                ends: [self.qubits[a], self.qubits[own.node]],
                error: own.error,
            })
        };
        Self::new(
            nodes.iter().map(|&node| self.qubits[node]).collect(),
            nodes.iter().flat_map(edges_of),
            |qubit| self.measurement_errors[self.nodes[&qubit]],
        )
    }
}

/// Some connected nodes, as a tree. Its root comes first, and each other node after its parent.
#[derive(Debug, Clone)]
pub(crate) struct Patch {
    pub(crate) nodes: Vec<Node>,
    /// The place of each node's parent in `nodes`.
    pub(crate) parents: Vec<usize>,
}

impl Patch {
    /// Each node with its parent's node. The root is its own parent.
    pub(crate) fn with_parents(&self) -> impl Iterator<Item = (Node, Node)> {
        self.nodes
            .iter()
            .zip(&self.parents)
            .map(|(&node, &parent)| (node, self.nodes[parent]))
    }

    /// The sum of its nodes' distances from the root.
    pub(crate) fn spread(&self) -> usize {
        let mut depths = vec![0; self.nodes.len()];
        for place in 1..depths.len() {
            depths[place] = depths[self.parents[place]] + 1;
        }
        depths.into_iter().sum()
    }
}
