//! Resynthesises the network of CNOTs between a circuit's rotations, and keeps every rotation.
//!
//! With its one-qubit Cliffords moved to the end, a circuit is a walk through Clifford frames, on which each rotation's
//! axis lies on one qubit at some time (Schmitz et al., arXiv:2103.08602). The search is a random descent among such
//! walks. It replaces a few gates on three qubits by another circuit that is no longer, and it moves each rotation to
//! other places where its axis appears. Unlike a phase polynomial, such a window can span Hadamard gates.

mod graph;
mod outline;
mod pauli;
mod relocate;
mod window;

use super::stretch::Stretch;
use crate::support::context::checkpoint;
use crate::support::random::{DEFAULT_SEED, Random, seeded};
use graph::Graph;
use outline::Outline;
use pauli::Element;
use rand::RngExt;
use std::ops::RangeInclusive;
use window::Window;

/// The tableaus that restore the signs grow as the square of the qubits.
const MOST_QUBITS: usize = 4096;

/// The search stops when so many sweeps in a row have gained nothing.
const PATIENCE: usize = 32;

/// How long the search may go on. A sweep tries one window at each entangler.
pub(super) struct Effort {
    most_sweeps: usize,
    most_windows: usize,
    /// The entanglers that a window may hold. Each window draws its own limit from these.
    window_sizes: RangeInclusive<u8>,
}

impl Effort {
    pub(super) const THOROUGH: Self = Self {
        most_sweeps: 200,
        most_windows: 200_000,
        window_sizes: 4..=7,
    };
    pub(super) const ONE_SWEEP: Self = Self {
        most_sweeps: 1,
        most_windows: usize::MAX,
        window_sizes: 4..=4,
    };
}

fn entanglers(elements: &[Element]) -> usize {
    elements
        .iter()
        .filter(|element| element.is_entangler())
        .count()
}

fn sweep(
    elements: &[Element],
    qubits: usize,
    effort: &Effort,
    random: &mut Random,
) -> Vec<Element> {
    let mut graph = Graph::new(elements, qubits);
    for anchor in graph.nodes() {
        let size = random.random_range(effort.window_sizes.clone());
        let Some(gathered) = graph
            .gather(anchor, size, random)
            .filter(|gathered| gathered.entanglers > 1)
        else {
            continue;
        };
        let mut window = Window::new(&gathered.elements);
        // A circuit of the same length gains nothing yet, but it opens other windows.
        let mut lengths = [gathered.entanglers - 1, gathered.entanglers].into_iter();
        if let Some(replacement) = lengths.find_map(|most| window.resynthesised(most, random)) {
            graph.replace(&gathered, &replacement);
        }
    }
    graph.elements()
}

/// Returns false if no circuit with fewer two-qubit gates was found. With `keeps_general_gates`, a run of three
/// rotations on one qubit stays together, since Clifford+T makes it for less than three.
pub(super) fn resynthesise(
    stretch: &mut Stretch,
    effort: &Effort,
    keeps_general_gates: bool,
) -> bool {
    if stretch.qubits > MOST_QUBITS {
        return false;
    }
    let (outline, mut elements) = Outline::of(stretch, keeps_general_gates);
    let at_first = entanglers(&elements);
    let (mut fewest, mut latest_gain) = (at_first, 0);
    let mut random = seeded(DEFAULT_SEED);
    for round in 0..effort
        .most_sweeps
        .min(effort.most_windows.div_ceil(at_first.max(1)))
    {
        if fewest < 2 || round > latest_gain + PATIENCE.min(2 * fewest) {
            break;
        }
        checkpoint();
        if round > 0 {
            relocate::move_rotations(&mut elements, stretch.qubits, round % 2 == 0, &mut random);
        }
        elements = sweep(&elements, stretch.qubits, effort, &mut random);
        if entanglers(&elements) < fewest {
            (fewest, latest_gain) = (entanglers(&elements), round);
        }
    }
    let rebuilt = (fewest < at_first)
        .then(|| outline.rebuilt(&elements))
        .flatten();
    rebuilt.map(|ops| stretch.ops = ops).is_some()
}
