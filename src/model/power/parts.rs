//! The penalised power flow in parts: each bus's balance, each branch's limits, each cost, and the rest.
//!
//! With `y = conj(Y_ij)`, a bus's power is `sum_j y v_i v_j exp(i (va_i - va_j))`. On a coarse grid each term takes one
//! table of the angle difference, and one product with a magnitude. On a fine one, `v_i v_j` times the cosine and the
//! sine are computed once for each pair of neighbours, and serve the balances and the limits at both of its ends.

use super::acopf::{
    angle_limit, line_limit, linear_penalty, penalise, polynomial_cost, power_balance,
    reference_penalty, tabulated_cost,
};
use super::admittance::admittance_matrix;
use super::linear::REFERENCE_ANGLE;
use super::network::{Line, Network};
use crate::model::problem::{
    Expanded, Form, Leaves, Node, Parts, Penalty, Polynomial, Quantity, Wave,
};
use crate::support::error::Result;
use crate::support::wide::{Scalar, Wide, wide};
use indexmap::IndexMap;
use num_complex::{Complex, Complex64};
use std::collections::BinaryHeap;
use std::sync::{Arc, OnceLock};

/// Each holds the place of its bus, line, constraint or cost in the network's list.
#[derive(Clone, Copy)]
enum Part {
    Balance(usize),
    FlowLimit(usize),
    AngleLimit(usize),
    Linear(usize),
    Cost(usize),
    ReferenceAngle,
}

/// Each bus's place in an order that leaves few branches open, with one end done and the other not. An open branch holds
/// qubits. The next bus is the neighbour of those done that opens the fewest more than it closes (greedy cutwidth).
fn turns_with_few_open_branches(neighbours: &[IndexMap<usize, Complex64>]) -> Vec<usize> {
    let others = |bus: usize| {
        neighbours[bus]
            .keys()
            .copied()
            .filter(move |&other| other != bus)
    };
    let mut change: Vec<isize> = (0..neighbours.len())
        .map(|bus| others(bus).count() as isize)
        .collect();
    let mut turns = vec![None; neighbours.len()];
    let mut done = 0;
    for first in 0..neighbours.len() {
        // Among equals, the bus that was reached last goes first, which finishes one region before the next.
        let mut frontier = BinaryHeap::from([(0, 0, first)]);
        while let Some((_, _, bus)) = frontier.pop() {
            if turns[bus].is_some() {
                continue;
            }
            turns[bus] = Some(done);
            done += 1;
            for other in others(bus) {
                change[other] -= 2;
                frontier.push((-change[other], done, other));
            }
        }
    }
    turns.into_iter().flatten().collect()
}

pub(super) struct NetworkParts {
    network: Arc<Network>,
    penalty: Penalty,
    parts: Vec<Part>,
    admittances: Vec<IndexMap<usize, Complex64>>,
    mismatches: OnceLock<Vec<Polynomial<Wide>>>,
    /// Each bus's generators' real and reactive outputs.
    outputs: Vec<Vec<[Quantity; 2]>>,
}

impl NetworkParts {
    pub(super) fn new(network: Arc<Network>, penalty: Penalty) -> Self {
        let admittances = admittance_matrix(&network);
        let turns = turns_with_few_open_branches(&admittances);
        let mut by_bus = vec![Vec::new(); network.buses.len()];
        for (bus, &turn) in turns.iter().enumerate() {
            by_bus[turn].push(Part::Balance(bus));
        }
        // A line's limits follow its later end's balance, so that what they share is not held for long.
        for (place, line) in network.lines.iter().enumerate() {
            let parts = &mut by_bus[turns[line.ends[0]].max(turns[line.ends[1]])];
            let has_flow_limit = line.flow_limit.is_some()
                && !line
                    .flow_limit_names()
                    .iter()
                    .all(|name| penalty.leaves_out(name));
            let has_angle_limit = line
                .angle_limits
                .iter()
                .any(|&limit| !penalty.leaves_out(&line.angle_limit_name(limit)));
            parts.extend(has_flow_limit.then_some(Part::FlowLimit(place)));
            parts.extend(has_angle_limit.then_some(Part::AngleLimit(place)));
        }
        let mut parts = by_bus.concat();
        parts.extend((0..network.linear.len()).map(Part::Linear));
        parts.extend((0..network.costs.len()).map(Part::Cost));
        parts.push(Part::ReferenceAngle);
        let mut outputs = vec![Vec::new(); network.buses.len()];
        for unit in &network.generators {
            outputs[unit.bus].push([unit.real, unit.reactive]);
        }
        Self {
            parts,
            admittances,
            mismatches: OnceLock::new(),
            outputs,
            network,
            penalty,
        }
    }

    fn magnitude(&self, bus: usize, leaves: Leaves) -> Node {
        leaves.quantity(self.network.buses[bus].magnitude)
    }

    fn wave(&self, ends: [usize; 2], wave: Wave, leaves: Leaves) -> Node {
        leaves.wave(ends.map(|bus| self.network.buses[bus].angle), wave)
    }

    /// The real and imaginary parts of `V_bus conj(V_other)`, for two different buses.
    fn voltage_product(&self, [bus, other]: [usize; 2], leaves: Leaves) -> [Node; 2] {
        let ends = [bus.min(other), bus.max(other)];
        let magnitudes = self
            .magnitude(ends[0], leaves)
            .times(self.magnitude(ends[1], leaves))
            .held();
        let nodes = [Wave::COSINE, Wave::SINE]
            .map(|wave| magnitudes.clone().times(self.wave(ends, wave, leaves)));
        let [cosine, sine] = Node::shared(ends[0] * self.network.buses.len() + ends[1], nodes);
        [
            cosine,
            sine.scaled(wide(if bus < other { 1.0 } else { -1.0 })),
        ]
    }

    /// The real and the reactive power that leave a bus, through these admittances to these buses.
    fn powers(&self, bus: usize, admittances: &[(usize, Complex64)], leaves: Leaves) -> [Node; 2] {
        let factor = |component: Complex64, admittance: Complex64| {
            Wide::complex(component * admittance.conj())
        };
        let components = [Complex64::ONE, -Complex64::I];
        if !leaves.has_fine {
            return components.map(|component| {
                let term = |&(other, admittance): &(usize, Complex64)| {
                    self.magnitude(other, leaves).times(self.wave(
                        [bus, other],
                        Wave(factor(component, admittance)),
                        leaves,
                    ))
                };
                self.magnitude(bus, leaves)
                    .times(Node::total(admittances.iter().map(term)))
            });
        }
        let product = |&(other, _): &(usize, Complex64)| match other == bus {
            true => [
                self.magnitude(bus, leaves).squared().held(),
                Node::constant(Wide::ZERO),
            ],
            false => self.voltage_product([bus, other], leaves),
        };
        let products: Vec<[Node; 2]> = admittances.iter().map(product).collect();
        components.map(|component| {
            let terms = admittances.iter().zip(products.clone()).flat_map(
                |(&(_, admittance), [real, imaginary])| {
                    let Complex { re, im } = factor(component, admittance);
                    [(re, real), (-im, imaginary)]
                },
            );
            Node::sum(Wide::ZERO, terms)
        })
    }

    fn balance(&self, bus: usize, leaves: Leaves) -> Node {
        let admittances: Vec<_> = self.admittances[bus]
            .iter()
            .map(|(&other, &own)| (other, own))
            .collect();
        let powers = self.powers(bus, &admittances, leaves);
        let (load, names) = (
            self.network.buses[bus].load,
            self.network.buses[bus].balance_names(),
        );
        let penalty = |(component, power): (usize, Node)| {
            let generated = Node::total(
                self.outputs[bus]
                    .iter()
                    .map(|outputs| leaves.quantity(outputs[component])),
            );
            let mismatch = power
                .minus(generated)
                .plus(wide([load.re, load.im][component]));
            self.penalty
                .weight(&names[component])
                .on_node(mismatch, true)
        };
        // Susceptances are larger than conductances, so the reactive power needs the longer `v^2`, and goes first.
        Node::sum(
            Wide::ZERO,
            powers.into_iter().enumerate().rev().map(penalty),
        )
    }

    fn flow_limit(&self, line: &Line, leaves: Leaves) -> Node {
        let rating = wide(line.flow_limit.unwrap_or_default());
        let penalty = |(end, name): (usize, String)| {
            let admittances = [0, 1].map(|other| (line.ends[other], line.model.0[end][other]));
            let squares = self
                .powers(line.ends[end], &admittances, leaves)
                .map(Node::squared);
            self.penalty.weight(&name).on_node(
                Node::total(squares.into_iter().rev()).plus(-rating * rating),
                false,
            )
        };
        Node::sum(
            Wide::ZERO,
            line.flow_limit_names().into_iter().enumerate().map(penalty),
        )
    }

    fn angle_limit(&self, line: &Line, leaves: Leaves) -> Node {
        let difference = leaves.difference(line.ends.map(|end| self.network.buses[end].angle));
        let penalties = line.angle_limits.iter().map(|&limit| {
            let excess = difference
                .clone()
                .plus(wide(-limit.value))
                .scaled(wide(limit.sign));
            self.penalty
                .weight(&line.angle_limit_name(limit))
                .on_node(excess, false)
        });
        Node::sum(Wide::ZERO, penalties)
    }
}

impl Parts for NetworkParts {
    fn count(&self) -> usize {
        self.parts.len()
    }

    fn name(&self, part: usize) -> String {
        match self.parts[part] {
            Part::Balance(bus) => format!("the balance of bus {}", self.network.buses[bus].number),
            Part::FlowLimit(line) | Part::AngleLimit(line) => {
                format!("a limit of branch {}", self.network.lines[line].row)
            }
            Part::Linear(place) => format!(
                "the constraint `{}`",
                self.network.linear[place].constraint.name
            ),
            Part::Cost(place) => format!(
                "the cost of `{}`",
                self.network.text_of(self.network.costs[place].0)
            ),
            Part::ReferenceAngle => "the reference angle".into(),
        }
    }

    /// Neighbouring parts share values, so one fine register makes them all so.
    fn is_fine(&self, _: usize, leaves: Leaves) -> bool {
        leaves.has_fine
    }

    fn form(&self, part: usize, leaves: Leaves) -> Form {
        let network = &self.network;
        Form::Graph(match self.parts[part] {
            Part::Balance(bus) => self.balance(bus, leaves),
            Part::FlowLimit(line) => self.flow_limit(&network.lines[line], leaves),
            Part::AngleLimit(line) => self.angle_limit(&network.lines[line], leaves),
            Part::Linear(place) => {
                let linear = &network.linear[place];
                if Quantity::variables(linear.quantities()).len() <= 1 && !leaves.has_fine {
                    return Form::OneVariable;
                }
                let terms = linear
                    .terms
                    .map(|(coefficient, quantity)| (wide(coefficient), leaves.quantity(quantity)));
                let weight = self.penalty.weight(&linear.constraint.name);
                Node::sum(
                    Wide::ZERO,
                    [weight.on_node(
                        Node::sum(wide(linear.constant), terms),
                        linear.constraint.is_equality,
                    )],
                )
            }
            Part::Cost(_) | Part::ReferenceAngle if !leaves.has_fine => return Form::OneVariable,
            Part::Cost(place) => {
                let (output, cost) = &network.costs[place];
                cost.of_node(leaves.quantity(*output).scaled(wide(network.base_mva)))
            }
            Part::ReferenceAngle => {
                let angle = leaves.quantity(network.buses[0].angle);
                Node::sum(
                    Wide::ZERO,
                    [self.penalty.weight(REFERENCE_ANGLE).on_node(angle, true)],
                )
            }
        })
    }

    fn expanded(&self, part: usize) -> Result<Expanded> {
        let Self {
            network, penalty, ..
        } = self;
        let none = Polynomial::default;
        let (polynomial, table) = match self.parts[part] {
            Part::Balance(bus) => {
                let weights = network.buses[bus]
                    .balance_names()
                    .map(|name| penalty.weight(&name));
                (
                    penalise(
                        self.mismatches.get_or_init(|| power_balance(network))[bus].clone(),
                        weights,
                    ),
                    None,
                )
            }
            Part::FlowLimit(line) => (none(), line_limit(network, &network.lines[line], penalty)),
            Part::AngleLimit(line) => (
                none(),
                Some(angle_limit(network, &network.lines[line], penalty)),
            ),
            Part::Linear(place) => (
                none(),
                Some(linear_penalty(network, &network.linear[place], penalty)),
            ),
            Part::Cost(place) => {
                let (output, cost) = &network.costs[place];
                (
                    polynomial_cost(network, *output, cost),
                    tabulated_cost(network, *output, cost),
                )
            }
            Part::ReferenceAngle => (reference_penalty(network, penalty), None),
        };
        Ok(Expanded {
            polynomial,
            tables: table.into_iter().collect(),
        })
    }
}
