//! A circuit as a linked list on each qubit, from which a few gates can be taken and replaced in constant time.

use super::pauli::{Axis, Element, Leg, LocalClifford};
use super::window::{Elements, MOST_ROTATIONS, Replacement};
use crate::support::random::Random;
use rand::RngExt;
use smallvec::SmallVec;

/// The gap between the times of successive elements, which leaves room for many insertions.
const SPACING: u64 = 1 << 32;

/// How many gates a window's search looks at, to each side.
const REACH: usize = 24;

/// A qubit of a node: twice the node's index, plus the index of the leg.
type PortId = u32;

#[derive(Clone, Copy)]
struct Port {
    leg: Leg,
    /// The Clifford between the previous gate on this qubit and this one.
    entry: LocalClifford,
    /// The previous port on this qubit, and the next.
    neighbours: [PortId; 2],
}

const EARLIER: usize = 0;
const LATER: usize = 1;

#[derive(Clone, Copy)]
struct Node {
    /// `None` for a node that is gone, and for the two ends of a qubit.
    element: Option<Element>,
    /// Times rise along every qubit.
    time: u64,
    ports: [Port; 2],
}

pub(super) struct Graph {
    /// The first nodes are the start and the end of each qubit.
    nodes: Vec<Node>,
    unused: Vec<u32>,
    qubits: usize,
}

/// Where a search along one qubit has come to.
#[derive(Clone, Copy)]
struct Cursor {
    port: PortId,
    /// Turns an axis at this port into the axis at the window's place.
    frame: LocalClifford,
    /// The axes of the gates that were passed over, as a bit mask. Bit 0 stands for a fence.
    passed: u8,
}

/// Gates on up to three qubits that can all be moved to one place.
pub(super) struct Gathered {
    /// The port on each qubit that comes first after that place, or at it.
    cut: [PortId; 3],
    qubits: SmallVec<[u32; 3]>,
    nodes: SmallVec<[u32; 16]>,
    /// In their order, on the qubits 0, 1 and 2.
    pub(super) elements: Elements,
    pub(super) entanglers: u8,
}

impl Graph {
    pub(super) fn new(elements: &[Element], qubits: usize) -> Self {
        let end = |index: u32| Node {
            element: None,
            time: if index.is_multiple_of(2) {
                0
            } else {
                (elements.len() as u64 + 1) * SPACING
            },
            ports: [Port {
                leg: Leg {
                    qubit: index / 2,
                    axis: 0,
                },
                entry: LocalClifford::IDENTITY,
                neighbours: [2 * (index ^ 1); 2],
            }; 2],
        };
        let mut nodes = Vec::with_capacity(2 * qubits + elements.len() + elements.len() / 8);
        nodes.extend((0..2 * qubits as u32).map(end));
        let mut graph = Self {
            nodes,
            unused: Vec::new(),
            qubits,
        };
        let (mut time, mut fence) = (0, None);
        for &element in elements {
            // The qubits of one fence share a time, so that no gate comes between them.
            let own = if let Element::Fence(_, number) = element {
                Some(number)
            } else {
                None
            };
            time += if own.is_some() && own == fence {
                0
            } else {
                SPACING
            };
            fence = own;
            graph.insert(element, time, |qubit| 4 * qubit + 2);
        }
        graph
    }

    pub(super) fn nodes(&self) -> std::ops::Range<u32> {
        2 * self.qubits as u32..self.nodes.len() as u32
    }

    /// The elements in their order, with the one-qubit Cliffords moved to the end again.
    pub(super) fn elements(&self) -> Vec<Element> {
        let rank = |index: u32| {
            let node = &self.nodes[index as usize];
            node.element
                .map(|element| (node.time, matches!(element, Element::Fence(..)), index))
        };
        let mut order: Vec<_> = self.nodes().filter_map(rank).collect();
        order.sort_unstable();
        let mut frames = vec![LocalClifford::IDENTITY; self.qubits];
        let in_the_first_frame = |(_, _, index): (u64, bool, u32)| {
            let node = &self.nodes[index as usize];
            let element = node.element?;
            for port in &node.ports[..element.legs().count()] {
                let frame = &mut frames[port.leg.qubit as usize];
                *frame = port.entry.inverse().then(*frame);
            }
            Some(element.map_legs(|leg| Leg {
                axis: frames[leg.qubit as usize].apply(leg.axis),
                ..leg
            }))
        };
        order.into_iter().filter_map(in_the_first_frame).collect()
    }

    fn node(&self, port: PortId) -> &Node {
        &self.nodes[port as usize / 2]
    }

    fn port(&self, port: PortId) -> &Port {
        &self.node(port).ports[port as usize % 2]
    }

    fn port_mut(&mut self, port: PortId) -> &mut Port {
        &mut self.nodes[port as usize / 2].ports[port as usize % 2]
    }

    /// Links the element in before the given port on each of its qubits.
    fn insert(&mut self, element: Element, time: u64, successor: impl Fn(u32) -> PortId) {
        let index = self.unused.pop().unwrap_or_else(|| {
            self.nodes.push(self.nodes[0]);
            self.nodes.len() as u32 - 1
        });
        for (port, leg) in (2 * index..).zip(element.legs()) {
            let later = successor(leg.qubit);
            let earlier = std::mem::replace(&mut self.port_mut(later).neighbours[EARLIER], port);
            self.port_mut(earlier).neighbours[LATER] = port;
            *self.port_mut(port) = Port {
                leg,
                entry: LocalClifford::IDENTITY,
                neighbours: [earlier, later],
            };
        }
        let node = &mut self.nodes[index as usize];
        (node.element, node.time) = (Some(element), time);
    }

    /// Unlinks a node, and leaves the one-qubit Cliffords where they were.
    fn remove(&mut self, index: u32) {
        let legs = self.nodes[index as usize]
            .element
            .take()
            .map_or(0, |element| element.legs().count());
        for port in (2 * index..).take(legs) {
            let Port {
                entry,
                neighbours: [earlier, later],
                ..
            } = *self.port(port);
            self.port_mut(earlier).neighbours[LATER] = later;
            let later = self.port_mut(later);
            (later.neighbours[EARLIER], later.entry) = (earlier, entry.then(later.entry));
        }
        self.unused.push(index);
    }

    /// On a random qubit that a nearby entangler joins to this one's, the first port at or after its time.
    fn third_port(&self, anchor: u32, random: &mut Random) -> Option<PortId> {
        let node = &self.nodes[anchor as usize];
        let choice: u32 = random.random();
        let (mut port, direction) = (2 * anchor + (choice & 1), (choice >> 1 & 1) as usize);
        let mut to_skip = (choice >> 2).trailing_ones();
        let mut third = None;
        for _ in 0..REACH {
            port = self.port(port).neighbours[direction];
            match self.node(port).element {
                Some(Element::Rotation(..)) => {}
                Some(Element::Entangler(_))
                    if node
                        .ports
                        .iter()
                        .any(|own| own.leg.qubit == self.port(port ^ 1).leg.qubit) => {}
                Some(Element::Entangler(_)) => {
                    third = Some(port ^ 1);
                    if to_skip == 0 {
                        break;
                    }
                    to_skip -= 1;
                }
                _ => break,
            }
        }
        let mut port = third?;
        for _ in 0..REACH {
            let [earlier, later] = self.port(port).neighbours;
            port = match (
                self.node(earlier).time < node.time,
                self.node(port).time < node.time,
            ) {
                (true, false) => return Some(port),
                (true, true) => later,
                (false, _) => earlier,
            };
        }
        None
    }

    /// A random window with at most so many entanglers around this node, if the node is an entangler.
    pub(super) fn gather(&self, anchor: u32, most: u8, random: &mut Random) -> Option<Gathered> {
        self.nodes[anchor as usize]
            .element
            .filter(|element| element.is_entangler())?;
        let third = self.third_port(anchor, random);
        let cut = [2 * anchor, 2 * anchor + 1, third.unwrap_or(2 * anchor)];
        let mut gathered = Gathered {
            cut,
            qubits: cut[..2 + usize::from(third.is_some())]
                .iter()
                .map(|&port| self.port(port).leg.qubit)
                .collect(),
            nodes: SmallVec::new(),
            elements: Elements::new(),
            entanglers: 0,
        };
        self.gather_towards(EARLIER, random.random_range(0..most), &mut gathered);
        gathered.elements.reverse();
        self.gather_towards(LATER, most, &mut gathered);
        Some(gathered)
    }

    fn step(&self, cursor: &mut Cursor, direction: usize) {
        let next = self.port(cursor.port).neighbours[direction];
        cursor.frame = match direction {
            EARLIER => self.port(cursor.port).entry.then(cursor.frame),
            _ => self.port(next).entry.inverse().then(cursor.frame),
        };
        cursor.port = next;
    }

    /// Takes each gate on the window's qubits that commutes with all the gates that were passed over on the way to it.
    fn gather_towards(&self, direction: usize, most: u8, gathered: &mut Gathered) {
        let mut cursors = gathered.cut.map(|port| Cursor {
            port,
            frame: LocalClifford::IDENTITY,
            passed: 0,
        });
        let cursors = &mut cursors[..gathered.qubits.len()];
        if direction == EARLIER {
            cursors
                .iter_mut()
                .for_each(|cursor| self.step(cursor, EARLIER));
        }
        let is_open = |cursor: &Cursor| cursor.passed & 1 == 0 && cursor.passed.count_ones() < 2;
        for _ in 0..REACH {
            let distance = |&wire: &usize| {
                self.node(cursors[wire].port).time ^ if direction == EARLIER { !0 } else { 0 }
            };
            let open = || (0..cursors.len()).filter(|&wire| is_open(&cursors[wire]));
            let Some(wire) = open()
                .min_by_key(distance)
                .filter(|_| gathered.entanglers < most && open().count() > 1)
            else {
                return;
            };
            let port = cursors[wire].port;
            let element = self.node(port).element;
            let partner = open().find(|&other| cursors[other].port == port ^ 1);
            let axis = |wire: usize| -> Axis {
                cursors[wire]
                    .frame
                    .apply(self.port(cursors[wire].port).leg.axis)
            };
            let leg = |wire: usize| {
                (cursors[wire].passed & !(1 << axis(wire)) == 0).then(|| Leg {
                    qubit: wire as u32,
                    axis: axis(wire),
                })
            };
            let has_room =
                gathered.elements.len() < MOST_ROTATIONS + usize::from(gathered.entanglers);
            let taken = match element {
                Some(Element::Rotation(_, number)) if has_room => {
                    leg(wire).map(|leg| Element::Rotation(leg, number))
                }
                Some(Element::Entangler(_)) => leg(wire)
                    .zip(partner.and_then(leg))
                    .map(|legs| Element::Entangler(legs.into())),
                _ => None,
            };
            if let Some(element) = taken {
                gathered.nodes.push(port / 2);
                gathered.elements.push(element);
                gathered.entanglers += u8::from(element.is_entangler());
            }
            for wire in std::iter::once(wire).chain(partner) {
                let cursor = &mut cursors[wire];
                if taken.is_none() {
                    cursor.passed |= 1 << cursor.frame.apply(self.port(cursor.port).leg.axis);
                }
                self.step(cursor, direction);
            }
        }
    }

    /// Puts the new gates in the place of the gathered ones, unless the times there leave no room.
    pub(super) fn replace(&mut self, gathered: &Gathered, replacement: &Replacement) {
        let wires = gathered.qubits.len();

        let staying = |mut port: PortId, direction: usize| {
            while gathered.nodes.contains(&(port / 2)) {
                port = self.port(port).neighbours[direction];
            }
            port
        };
        let successors = gathered.cut.map(|port| staying(port, LATER));
        let predecessors = gathered
            .cut
            .map(|port| staying(self.port(port).neighbours[EARLIER], EARLIER));
        let time = |&port: &PortId| self.node(port).time;
        let start = predecessors.iter().map(time).max().unwrap_or(0);
        let gap = (successors.iter().map(time).min().unwrap_or(0) - start)
            / (replacement.elements.len() as u64 + 1);
        if gap == 0 {
            return;
        }
        // The window was read in the frame of its place. This turns that frame into the one before each successor.
        let onwards: [LocalClifford; 3] = std::array::from_fn(|wire| {
            let mut cursor = Cursor {
                port: gathered.cut[wire],
                frame: LocalClifford::IDENTITY,
                passed: 0,
            };
            while cursor.port != successors[wire] {
                self.step(&mut cursor, LATER);
            }
            cursor.frame.inverse()
        });
        gathered.nodes.iter().for_each(|&index| self.remove(index));
        // With the gates gone, one Clifford leads to each successor. The new gates go in before it, in its first frame.
        let backwards: [LocalClifford; 3] = std::array::from_fn(|wire| {
            onwards[wire].then(self.port(successors[wire]).entry.inverse())
        });
        for wire in 0..wires {
            self.port_mut(successors[wire]).entry = backwards[wire]
                .inverse()
                .then(replacement.corrections[wire])
                .then(onwards[wire]);
        }
        let successor = |qubit| {
            successors[gathered
                .qubits
                .iter()
                .position(|&own| own == qubit)
                .unwrap_or(0)]
        };
        for (count, element) in (1..).zip(&replacement.elements) {
            let placed = element.map_legs(|leg| Leg {
                qubit: gathered.qubits[leg.qubit as usize],
                axis: backwards[leg.qubit as usize].apply(leg.axis),
            });
            self.insert(placed, start + count * gap, successor);
        }
    }
}
