//! Chooses the parts of a coupling graph that circuits are put on: compact ones, with good edges and good measurements.

use super::graph::{CouplingGraph, Node, Patch};

/// No more roots are tried for one patch, however large the device.
const MOST_ROOTS: usize = 256;

/// A circuit is taken to have about so many two-qubit gates on each edge, for each measurement of a qubit.
const GATES_A_MEASUREMENT: f64 = 20.0;

/// Beside other circuits, none is put on a region that is this many times worse than the best.
const WORST_REGION: f64 = 3.0;

impl CouplingGraph {
    /// About the errors that a circuit meets on this patch. Its gates grow with the distances between its qubits.
    fn expected_errors(&self, patch: &Patch) -> f64 {
        let size = patch.nodes.len() as f64;
        let edges: f64 = patch
            .with_parents()
            .filter_map(|(node, parent)| self.edge_error(node, parent))
            .sum();
        let measurements: f64 = patch
            .nodes
            .iter()
            .map(|&node| self.measurement_error(node))
            .sum();
        GATES_A_MEASUREMENT * edges * (1.0 + patch.spread() as f64 / size) / 2.0 + measurements
    }

    /// The patches of so many open nodes about some roots, from the best to the worst.
    pub(crate) fn patches(&self, size: usize, open: &dyn Fn(Node) -> bool) -> Vec<Patch> {
        let roots = (0..self.size())
            .step_by(self.size().div_ceil(MOST_ROOTS))
            .filter(|&root| open(root));
        let whole = roots
            .map(|root| self.nearest(root, size, open))
            .filter(|patch| patch.nodes.len() == size);
        let mut patches: Vec<_> = whole
            .map(|patch| (self.expected_errors(&patch), patch))
            .collect();
        patches.sort_by(|a, b| a.0.total_cmp(&b.0));
        patches.into_iter().map(|own| own.1).collect()
    }

    /// Up to `most` parts of `size` nodes each, which share no node. The best comes first.
    pub(crate) fn regions(&self, size: usize, most: usize) -> Vec<Self> {
        let mut is_taken = vec![false; self.size()];
        let (mut regions, mut least_errors) = (Vec::new(), None);
        while regions.len() < most
            && let Some(patch) = self.patches(size, &|node| !is_taken[node]).first()
            && let errors = self.expected_errors(patch)
            && errors <= WORST_REGION * *least_errors.get_or_insert(errors)
        {
            patch.nodes.iter().for_each(|&node| is_taken[node] = true);
            regions.push(self.part(&patch.nodes));
        }
        regions
    }
}
