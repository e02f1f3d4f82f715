//! The operators of expressions, and their precedence.

use crate::circuit::qasm::lexer::Token;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    RotateLeft,
    RotateRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Operator {
    pub(crate) fn of(token: Token) -> Option<Self> {
        Some(match token {
            Token::Or => Self::Or,
            Token::And => Self::And,
            Token::Sign(b'|') => Self::BitOr,
            Token::Sign(b'^') => Self::BitXor,
            Token::Sign(b'&') => Self::BitAnd,
            Token::Equal => Self::Equal,
            Token::NotEqual => Self::NotEqual,
            Token::Sign(b'<') => Self::Less,
            Token::AtMost => Self::AtMost,
            Token::Sign(b'>') => Self::Greater,
            Token::AtLeast => Self::AtLeast,
            Token::ShiftLeft => Self::ShiftLeft,
            Token::ShiftRight => Self::ShiftRight,
            Token::Sign(b'+') => Self::Add,
            Token::Sign(b'-') => Self::Subtract,
            Token::Sign(b'*') => Self::Multiply,
            Token::Sign(b'/') => Self::Divide,
            Token::Sign(b'%') => Self::Remainder,
            Token::Power => Self::Power,
            _ => return None,
        })
    }

    /// An operator of a higher precedence binds more tightly.
    pub(crate) fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::BitOr => 3,
            Self::BitXor => 4,
            Self::BitAnd => 5,
            Self::Equal | Self::NotEqual => 6,
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast => 7,
            Self::ShiftLeft | Self::ShiftRight | Self::RotateLeft | Self::RotateRight => 8,
            Self::Add | Self::Subtract => 9,
            Self::Multiply | Self::Divide | Self::Remainder => 10,
            Self::Power => 11,
        }
    }
}
