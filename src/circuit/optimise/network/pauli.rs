//! One-qubit Paulis and Cliffords without their signs, and the entangling gates that they define.

/// The axes of the Bloch sphere as two bits, so that the product of two Paulis is their XOR. The identity is 0.
pub(super) type Axis = u8;

pub(super) const X: Axis = 1;
pub(super) const Z: Axis = 2;
pub(super) const Y: Axis = X ^ Z;

pub(super) fn anticommute(one: Axis, other: Axis) -> bool {
    one != 0 && other != 0 && one != other
}

/// A one-qubit Clifford up to a Pauli, which permutes the three axes. Two bits hold the image of each.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LocalClifford(u8);

impl LocalClifford {
    pub(super) const IDENTITY: Self = Self::mapping(X, Z);
    pub(super) const H: Self = Self::mapping(Z, X);
    pub(super) const S: Self = Self::mapping(Y, Z);

    /// The Clifford that turns X and Z into these axes.
    pub(super) const fn mapping(x: Axis, z: Axis) -> Self {
        Self(x << (2 * X) | z << (2 * Z) | (x ^ z) << (2 * Y))
    }

    pub(super) fn apply(self, axis: Axis) -> Axis {
        self.0 >> (2 * axis) & 3
    }

    pub(super) fn then(self, later: Self) -> Self {
        Self::mapping(later.apply(self.apply(X)), later.apply(self.apply(Z)))
    }

    pub(super) fn inverse(self) -> Self {
        let source = |image| {
            if self.apply(X) == image {
                X
            } else if self.apply(Z) == image {
                Z
            } else {
                Y
            }
        };
        Self::mapping(source(X), source(Z))
    }
}

/// One qubit of a gate, and the axis about which the gate commutes with rotations there.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Leg {
    pub(super) qubit: u32,
    pub(super) axis: Axis,
}

/// A gate of a circuit whose one-qubit Cliffords have been moved to its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Element {
    /// A CNOT between one-qubit Cliffords. The CNOT itself has Z on its control and X on its target.
    Entangler([Leg; 2]),
    /// A rotation that is not a Clifford, with its number in the original circuit.
    Rotation(Leg, u32),
    /// One qubit of instructions that nothing may cross, with the number of those instructions' run.
    Fence(u32, u32),
}

impl Element {
    pub(super) fn is_entangler(self) -> bool {
        matches!(self, Self::Entangler(_))
    }

    /// A fence has the identity for its axis.
    pub(super) fn legs(self) -> impl Iterator<Item = Leg> {
        let (first, second) = match self {
            Self::Entangler([first, second]) => (first, Some(second)),
            Self::Rotation(leg, _) => (leg, None),
            Self::Fence(qubit, _) => (Leg { qubit, axis: 0 }, None),
        };
        std::iter::once(first).chain(second)
    }

    pub(super) fn map_legs(self, mut to: impl FnMut(Leg) -> Leg) -> Self {
        match self {
            Self::Entangler([first, second]) => Self::Entangler([to(first), to(second)]),
            Self::Rotation(leg, place) => Self::Rotation(to(leg), place),
            Self::Fence(..) => self,
        }
    }
}
