//! CNOTs on a tree of wires, and what they do to the parities that the wires hold.
//!
//! A parity's coordinates are the wires whose values add up to it. The CNOT from c to t adds coordinate t to coordinate c, so a
//! parity is on one wire once its coordinates have been collapsed along their Steiner tree.

/// One bit for each wire, or for each qubit.
pub(super) type Mask = u16;

pub(super) const MOST_WIRES: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Cnot {
    pub(super) control: usize,
    pub(super) target: usize,
}

/// Wire 0 is the root, and each other wire comes after its parent.
pub(super) struct Tree<'a> {
    pub(super) parents: &'a [usize],
    /// Each wire with all that descend from it.
    pub(super) subtrees: [Mask; MOST_WIRES],
}

/// What the wires hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Basis {
    /// The qubits in each wire's value.
    pub(super) values: [Mask; MOST_WIRES],
    /// For each wire, the qubits that have it among their coordinates.
    duals: [Mask; MOST_WIRES],
}

fn has(mask: Mask, bit: usize) -> bool {
    mask >> bit & 1 == 1
}

fn gathered(masks: &[Mask; MOST_WIRES], is_set: impl Fn(Mask) -> bool) -> Mask {
    masks
        .iter()
        .rev()
        .fold(0, |all, &own| all << 1 | Mask::from(is_set(own)))
}

impl Basis {
    /// Wire k holds qubit k.
    pub(super) fn new() -> Self {
        let values = std::array::from_fn(|wire| 1 << wire);
        Self {
            values,
            duals: values,
        }
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, Cnot { control, target }: Cnot) {
        self.values[target] ^= self.values[control];
        self.duals[control] ^= self.duals[target];
    }

    pub(super) fn coordinates(&self, parity: Mask) -> Mask {
        gathered(&self.duals, |own| (own & parity).count_ones() % 2 == 1)
    }

    /// The wires whose values have this qubit in them.
    pub(super) fn holders(&self, qubit: usize) -> Mask {
        gathered(&self.values, |own| has(own, qubit))
    }
}

impl<'a> Tree<'a> {
    pub(super) fn new(parents: &'a [usize]) -> Self {
        let mut subtrees = Basis::new().values;
        (1..parents.len())
            .rev()
            .for_each(|wire| subtrees[parents[wire]] |= subtrees[wire]);
        Self { parents, subtrees }
    }

    pub(super) fn wires(&self) -> usize {
        self.parents.len()
    }

    /// The CNOTs on its edges: each wire's onto its parent, and then the opposite one.
    pub(super) fn cnots(&self) -> Vec<Cnot> {
        let both_ways = |(wire, &parent): (usize, &usize)| {
            [
                Cnot {
                    control: wire,
                    target: parent,
                },
                Cnot {
                    control: parent,
                    target: wire,
                },
            ]
        };
        self.parents
            .iter()
            .enumerate()
            .skip(1)
            .flat_map(both_ways)
            .collect()
    }

    pub(super) fn neighbours(&self, wire: usize) -> impl Iterator<Item = usize> {
        (0..self.wires()).filter(move |&other| {
            other != wire && (self.parents[other] == wire || self.parents[wire] == other)
        })
    }

    /// The wires that are on the side of `wire`, once its edge to this neighbour is cut.
    #[inline(always)]
    pub(super) fn side(&self, wire: usize, neighbour: usize) -> Mask {
        if self.parents[wire] == neighbour {
            self.subtrees[wire]
        } else {
            !self.subtrees[neighbour]
        }
    }

    /// The fewest CNOTs that put a parity with these coordinates on one wire: one for each edge of their Steiner tree, and one more
    /// for each gap in it.
    pub(super) fn distance(&self, coordinates: Mask) -> u32 {
        let is_crossed = |&&below: &&Mask| coordinates & below != 0 && coordinates & !below != 0;
        2 * self.subtrees[1..self.wires()]
            .iter()
            .filter(is_crossed)
            .count() as u32
            + 1
            - coordinates.count_ones()
    }

    /// The CNOTs that leave `root` as the only coordinate. If it is one already, it is never a control.
    pub(super) fn collapse(&self, mut coordinates: Mask, root: usize) -> Vec<Cnot> {
        let mut cnots = Vec::new();
        self.collapse_below(root, root, &mut coordinates, &mut cnots);
        cnots
    }

    fn collapse_below(
        &self,
        wire: usize,
        above: usize,
        coordinates: &mut Mask,
        cnots: &mut Vec<Cnot>,
    ) {
        for child in self.neighbours(wire).filter(|&child| child != above) {
            if *coordinates & self.side(child, wire) != 0 {
                self.collapse_below(child, wire, coordinates, cnots);
                cnots.extend((!has(*coordinates, wire)).then_some(Cnot {
                    control: wire,
                    target: child,
                }));
                cnots.push(Cnot {
                    control: child,
                    target: wire,
                });
                *coordinates = (*coordinates | 1 << wire) ^ 1 << child;
            }
        }
    }

    /// Takes a qubit out of every wire but this one. The wires that hold a qubit change as coordinates do, with each CNOT turned round.
    pub(super) fn confine(&self, basis: &mut Basis, qubit: usize, wire: usize) -> Vec<Cnot> {
        let turned = |Cnot { control, target }| Cnot {
            control: target,
            target: control,
        };
        let cnots: Vec<Cnot> = self
            .collapse(basis.holders(qubit), wire)
            .into_iter()
            .map(turned)
            .collect();
        cnots.iter().for_each(|&cnot| basis.apply(cnot));
        cnots
    }
}
