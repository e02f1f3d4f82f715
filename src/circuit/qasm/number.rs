//! OpenQASM 3's numeric types, and the casts between them (the specification's "Types and Casting").
//!
//! A known value is held in a double. Arithmetic on integers is exact up to 2^53, and wraps to a width
//! only where a value is cast, declared or assigned.

use crate::support::angle::snap_to_eighth_turn;
use std::f64::consts::TAU;

/// A double holds whole numbers of up to this many bits.
const EXACT_BITS: u32 = f64::MANTISSA_DIGITS;

/// Doubles hold every whole number up to here.
pub(super) const LARGEST_INTEGER: f64 = (1u64 << EXACT_BITS) as f64;

/// A type that a number can be declared as, or cast to, with its width in bits if it has one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NumberType {
    Int(Option<u32>),
    Uint(Option<u32>),
    Float(Option<u32>),
    Angle(Option<u32>),
    /// One bit, or a register of them.
    Bit(Option<u32>),
    Bool,
}

impl NumberType {
    pub(super) const INTEGER: Self = Self::Int(None);
    pub(super) const REAL: Self = Self::Float(None);

    pub(super) fn named(name: &[u8]) -> Option<Self> {
        match name {
            b"int" => Some(Self::Int(None)),
            b"uint" => Some(Self::Uint(None)),
            b"float" => Some(Self::Float(None)),
            b"angle" => Some(Self::Angle(None)),
            b"bit" => Some(Self::Bit(None)),
            b"bool" => Some(Self::Bool),
            _ => None,
        }
    }

    /// The same type with a width. The error is its cause.
    pub(super) fn sized(self, width: Option<u64>) -> Result<Self, &'static str> {
        let bits = width.map(|width| u32::try_from(width).unwrap_or(u32::MAX));
        match (self, bits) {
            (_, Some(0)) => Err("a type's width must be at least 1"),
            (Self::Float(_), Some(bits)) if bits < 64 && bits != 32 => {
                Err("a float of this width is not supported; use 32 or 64 bits")
            }
            (Self::Bool, _) => Ok(self),
            (Self::Int(_), _) => Ok(Self::Int(bits)),
            (Self::Uint(_), _) => Ok(Self::Uint(bits)),
            (Self::Float(_), _) => Ok(Self::Float(bits)),
            (Self::Angle(_), _) => Ok(Self::Angle(bits)),
            (Self::Bit(_), _) => Ok(Self::Bit(bits)),
        }
    }

    pub(super) fn is_integer(self) -> bool {
        matches!(
            self,
            Self::Int(_) | Self::Uint(_) | Self::Bit(_) | Self::Bool
        )
    }

    /// Whether its values are patterns of bits.
    pub(super) fn has_bits(self) -> bool {
        self.is_integer() || self.angle_step().is_some()
    }

    /// A type that states no width has 64 bits, unless it is a single bit.
    pub(super) fn width(self) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Bit(bits) => bits.unwrap_or(1),
            Self::Int(bits) | Self::Uint(bits) | Self::Float(bits) | Self::Angle(bits) => {
                bits.unwrap_or(64)
            }
        }
    }

    /// A negative number wraps round to a large one in a wide unsigned type, and a double cannot hold that.
    pub(super) fn is_held_in_a_double(self, value: f64) -> bool {
        !(matches!(self, Self::Uint(Some(bits)) | Self::Bit(Some(bits)) if bits > EXACT_BITS)
            && value < 0.0)
    }

    /// The least step of an angle with a width, in radians. Such angles add and divide as whole numbers of steps.
    pub(super) fn angle_step(self) -> Option<f64> {
        match self {
            Self::Angle(Some(bits)) => Some(TAU / f64::from(bits.min(1000)).exp2()),
            _ => None,
        }
    }

    /// An integer is truncated and wraps in two's complement. An angle with a width is rounded to its
    /// nearest step, with ties to even. The result is NaN if a double cannot hold it.
    pub(super) fn cast(self, value: f64) -> f64 {
        let whole = value.trunc();
        match self {
            Self::Int(Some(bits @ ..=EXACT_BITS)) => {
                let modulus = f64::from(bits).exp2();
                let wrapped = whole.rem_euclid(modulus);
                if wrapped >= modulus / 2.0 {
                    wrapped - modulus
                } else {
                    wrapped
                }
            }
            Self::Uint(Some(bits @ ..=EXACT_BITS)) => whole.rem_euclid(f64::from(bits).exp2()),
            Self::Uint(_) if whole < 0.0 => f64::NAN,
            Self::Int(_) | Self::Uint(_) => whole,
            Self::Bit(_) => Self::Uint(Some(self.width())).cast(value),
            Self::Float(Some(32)) => f64::from(value as f32),
            Self::Float(_) => value,
            Self::Angle(_) => {
                let turned = value.rem_euclid(TAU);
                let rounded = self.angle_step().map_or(turned, |step| {
                    (turned / step).round_ties_even() * step % TAU
                });
                snap_to_eighth_turn(rounded)
            }
            Self::Bool => f64::from(value != 0.0),
        }
    }
}

/// What an expression's value is for, which decides what a division of integers may mean.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// A whole number is wanted, so such a division is meant to round.
    Integer,
    /// A condition, or an assignment of a whole number. It rounds too, and `^` is XOR even in OpenQASM 2, as pytket writes it.
    Logic,
    /// A real number is wanted, so a rounding division is likely a slip. Of two literals it is refused, and otherwise it gets a warning.
    Real,
    /// The argument of `pow`, in which two literals divide exactly, since the specification itself writes `pow(1/2)`.
    Power,
    /// The argument of a real function. Two literals divide exactly with a warning, since the specification writes `arccos(3/5)`.
    Argument,
}

impl Purpose {
    pub(super) fn of(kind: NumberType) -> Self {
        if kind.is_integer() {
            Self::Integer
        } else {
            Self::Real
        }
    }

    pub(super) fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::Logic)
    }
}
