//! The instruction type.

use crate::support::angle::eighth_turns;
use crate::support::qubit::Qubit;
use smallvec::SmallVec;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Bit(pub(crate) u32);

/// The one-qubit Clifford+T gates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gate {
    H,
    S,
    Sdg,
    T,
    Tdg,
    X,
    Y,
    Z,
}

impl Gate {
    pub(crate) const ALL: [Self; 8] = [
        Self::H,
        Self::S,
        Self::Sdg,
        Self::T,
        Self::Tdg,
        Self::X,
        Self::Y,
        Self::Z,
    ];

    #[inline(always)]
    pub(crate) fn is_t(self) -> bool {
        matches!(self, Self::T | Self::Tdg)
    }

    /// The phase of `|1>`, if the gate is diagonal.
    pub(crate) fn phase(self) -> Option<f64> {
        match self {
            Self::S => Some(FRAC_PI_2),
            Self::Sdg => Some(-FRAC_PI_2),
            Self::T => Some(FRAC_PI_4),
            Self::Tdg => Some(-FRAC_PI_4),
            Self::Z => Some(PI),
            Self::H | Self::X | Self::Y => None,
        }
    }

    /// The fewest gates that make this power of T, from 0 to 7.
    #[inline(always)]
    pub(crate) fn t_power(power: u8) -> &'static [Self] {
        use Gate::*;
        [
            &[][..],
            &[T],
            &[S],
            &[S, T],
            &[Z],
            &[Sdg, Tdg],
            &[Sdg],
            &[Tdg],
        ][usize::from(power)]
    }
}

/// Whether the bits from `first` on, least significant first, spell `value`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    pub(crate) first: Bit,
    pub(crate) width: u32,
    pub(crate) value: u64,
    /// False turns the test round.
    pub(crate) equal: bool,
}

/// One step of a compound condition, in postfix order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Clause {
    Test(Condition),
    Not,
    And,
    Or,
    Xor,
}

impl Condition {
    /// It tests no bits.
    pub(crate) const ALWAYS: Self = Self {
        first: Bit(0),
        width: 0,
        value: 0,
        equal: true,
    };

    pub(crate) fn is_set(bit: Bit) -> Self {
        Self {
            first: bit,
            width: 1,
            value: 1,
            equal: true,
        }
    }

    pub(crate) fn bits(self) -> std::ops::Range<usize> {
        self.first.0 as usize..(self.first.0 + self.width) as usize
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self {
                width: 1,
                value: 0 | 1,
                equal: true,
                ..
            } => Self {
                value: 1 - self.value,
                ..self
            },
            _ => Self {
                equal: !self.equal,
                ..self
            },
        }
    }
}

/// What a stretch of a compiled circuit does. Costs are reported for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CircuitPart {
    Potential,
    Kinetic,
    /// State preparation, and the final measurement.
    Preparation,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Op {
    Gate(Gate, Qubit),
    /// `exp(-i angle Z / 2)`.
    Rz(Qubit, f64),
    /// The control, then the target.
    Cx(Qubit, Qubit),
    Cz(Qubit, Qubit),
    /// `exp(-i angle ZZ / 2)`. Only the peephole pass makes it.
    Rzz(Qubit, Qubit, f64),
    /// Two controls, then the target.
    Ccx([Qubit; 3]),
    /// A Toffoli onto a target that is 0 before it.
    And([Qubit; 3]),
    /// A Toffoli onto a target that is 0 after it.
    Unand([Qubit; 3]),
    /// IonQ's gates. Their phases and angles are in turns.
    Gpi(Qubit, f64),
    Gpi2(Qubit, f64),
    /// The Mølmer-Sørensen gate, with the phases of both qubits and then the angle.
    Ms(Qubit, Qubit, [f64; 3]),
    Zz(Qubit, Qubit, f64),
    /// IBM's square root of X.
    Sx(Qubit),
    /// IQM's rotation by an angle, about the equatorial axis at an azimuth. Both are in radians.
    Prx(Qubit, [f64; 2]),
    /// Quantinuum's names for `Prx` and for `Rzz`.
    U1q(Qubit, [f64; 2]),
    QuantinuumZz(Qubit, Qubit, f64),
    Measure(Qubit, Bit),
    Reset(Qubit),
    /// One qubit of a barrier, which ends with the one marked `last`.
    Barrier {
        qubit: Qubit,
        last: bool,
    },
    /// A part of the condition of the next `If`, `While` or `Store`.
    Clause(Clause),
    /// The bit takes the value of the clauses before it. This never stands within an `If`.
    Store(Bit),
    /// What follows, up to `EndIf`, runs only if the condition holds, and any clauses before it. These
    /// never nest, and a measurement inside is their last instruction.
    If(Condition),
    EndIf,
    /// What follows, up to its `EndWhile`, runs for as long as the clauses before it hold.
    While,
    EndWhile,
    GlobalPhase(f64),
    Begin(CircuitPart),
    /// Every pass settles its debts here, so that the state at this point is the source's.
    Checkpoint,
}

impl Op {
    /// The qubit and angle of an `Rz` by other than a multiple of pi/4.
    pub(crate) fn generic_rotation(self) -> Option<(Qubit, f64)> {
        match self {
            Self::Rz(qubit, angle) if eighth_turns(angle).is_none() => Some((qubit, angle)),
            _ => None,
        }
    }

    /// Whether it is a part of a condition, a loop or an assignment, none of which has a qubit.
    #[inline(always)]
    pub(crate) fn is_classical(self) -> bool {
        matches!(
            self,
            Self::Clause(_)
                | Self::Store(_)
                | Self::If(_)
                | Self::EndIf
                | Self::While
                | Self::EndWhile
        )
    }

    /// Whether it is the start or the end of a loop, which no gate may cross.
    #[inline(always)]
    pub(crate) fn bounds_a_loop(self) -> bool {
        matches!(self, Self::While | Self::EndWhile)
    }

    pub(crate) fn written_bit(self) -> Option<Bit> {
        match self {
            Self::Measure(_, bit) | Self::Store(bit) => Some(bit),
            _ => None,
        }
    }

    /// The classical bits that it tests.
    pub(crate) fn tested_bits(self) -> std::ops::Range<usize> {
        match self {
            Self::If(condition) | Self::Clause(Clause::Test(condition)) => condition.bits(),
            _ => 0..0,
        }
    }

    /// The same instruction on other qubits.
    #[inline(always)]
    pub(crate) fn map_qubits(self, mut to: impl FnMut(Qubit) -> Qubit) -> Self {
        match self {
            Self::Gate(gate, q) => Self::Gate(gate, to(q)),
            Self::Rz(q, angle) => Self::Rz(to(q), angle),
            Self::Cx(a, b) => Self::Cx(to(a), to(b)),
            Self::Cz(a, b) => Self::Cz(to(a), to(b)),
            Self::Rzz(a, b, angle) => Self::Rzz(to(a), to(b), angle),
            Self::Ccx(qubits) => Self::Ccx(qubits.map(to)),
            Self::And(qubits) => Self::And(qubits.map(to)),
            Self::Unand(qubits) => Self::Unand(qubits.map(to)),
            Self::Gpi(q, phase) => Self::Gpi(to(q), phase),
            Self::Gpi2(q, phase) => Self::Gpi2(to(q), phase),
            Self::Ms(a, b, parameters) => Self::Ms(to(a), to(b), parameters),
            Self::Zz(a, b, angle) => Self::Zz(to(a), to(b), angle),
            Self::Sx(q) => Self::Sx(to(q)),
            Self::Prx(q, angles) => Self::Prx(to(q), angles),
            Self::U1q(q, angles) => Self::U1q(to(q), angles),
            Self::QuantinuumZz(a, b, angle) => Self::QuantinuumZz(to(a), to(b), angle),
            Self::Measure(q, bit) => Self::Measure(to(q), bit),
            Self::Reset(q) => Self::Reset(to(q)),
            Self::Barrier { qubit, last } => Self::Barrier {
                qubit: to(qubit),
                last,
            },
            Self::Clause(_)
            | Self::Store(_)
            | Self::While
            | Self::EndWhile
            | Self::If(_)
            | Self::EndIf
            | Self::GlobalPhase(_)
            | Self::Begin(_)
            | Self::Checkpoint => self,
        }
    }

    #[inline(always)]
    pub(crate) fn for_each_qubit(self, mut visit: impl FnMut(Qubit)) {
        self.map_qubits(|qubit| {
            visit(qubit);
            qubit
        });
    }

    pub(crate) fn qubits(self) -> SmallVec<[Qubit; 3]> {
        let mut qubits = SmallVec::new();
        self.for_each_qubit(|qubit| qubits.push(qubit));
        qubits
    }

    /// Whether it is a rotation of one qubit about Z.
    pub(crate) fn is_z_rotation(self) -> bool {
        matches!(self, Self::Rz(..))
            || matches!(self, Self::Gate(gate, _) if gate.phase().is_some())
    }

    /// The inverse of a Clifford+T gate, an Rz, a Toffoli or a phase.
    pub(crate) fn inverse(self) -> Self {
        match self {
            Self::Gate(Gate::S, q) => Self::Gate(Gate::Sdg, q),
            Self::Gate(Gate::Sdg, q) => Self::Gate(Gate::S, q),
            Self::Gate(Gate::T, q) => Self::Gate(Gate::Tdg, q),
            Self::Gate(Gate::Tdg, q) => Self::Gate(Gate::T, q),
            Self::Rz(q, angle) => Self::Rz(q, -angle),
            Self::GlobalPhase(angle) => Self::GlobalPhase(-angle),
            Self::And(qubits) => Self::Unand(qubits),
            Self::Unand(qubits) => Self::And(qubits),
            Self::Gate(..) | Self::Cx(..) | Self::Cz(..) | Self::Ccx(_) => self,
            _ => unreachable!("the compiler never undoes {self:?}"),
        }
    }

    /// The instructions that undo `ops`.
    pub(crate) fn undo(ops: &[Self]) -> impl Iterator<Item = Self> {
        ops.iter().rev().map(|op| op.inverse())
    }
}
