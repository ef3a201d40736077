//! What is sure about a node's value, whatever the inputs are.
//!
//! A shader needs no guard against NaN where none can arise, and a zero cancels a factor that is
//! sure to be finite. Inputs count as finite, and sums and products as never overflowing.

use super::operation::{Binary, Unary};

/// The claims about a sign, from the weakest to the strongest. None of them rules out NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Any,
    NonNegative,
    Positive,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub is_finite: bool,
    pub sign: Sign,
}

impl Range {
    pub const FINITE: Self = Self { is_finite: true, sign: Sign::Any };
    /// This is the range of a condition or a random draw.
    pub const UNIT: Self = Self { is_finite: true, sign: Sign::NonNegative };

    pub fn of(value: f64) -> Self {
        let sign = match value {
            1e-37.. => Sign::Positive,
            0.0.. => Sign::NonNegative,
            _ => Sign::Any,
        };
        Self { is_finite: (value as f32).is_finite(), sign }
    }

    pub fn may_be_negative(self) -> bool {
        self.sign == Sign::Any
    }

    /// Returns the range of a value that is either this or the `other`.
    pub fn or(self, other: Self) -> Self {
        Self { is_finite: self.is_finite && other.is_finite, sign: self.sign.min(other.sign) }
    }

    pub fn squared(self) -> Self {
        Self { sign: Sign::NonNegative, ..self }
    }

    pub fn unary(self, operation: Unary) -> Self {
        let Self { is_finite, sign } = self;
        let (is_finite, sign) = match operation {
            Unary::Abs => (is_finite, sign.max(Sign::NonNegative)),
            Unary::Floor | Unary::Trunc | Unary::Round => (is_finite, sign.min(Sign::NonNegative)),
            Unary::Sqrt => (is_finite && sign != Sign::Any, sign.max(Sign::NonNegative)),
            Unary::Exp => (false, Sign::NonNegative),
            Unary::Ln => (is_finite && sign == Sign::Positive, Sign::Any),
            Unary::Negate | Unary::Phase | Unary::SinOfPhase | Unary::CosOfPhase => {
                (is_finite, Sign::Any)
            }
        };
        Self { is_finite, sign }
    }

    pub fn binary(self, operation: Binary, other: Self) -> Self {
        let Self { is_finite, sign: weaker } = self.or(other);
        let stronger = self.sign.max(other.sign);
        let (is_finite, sign) = match operation {
            Binary::Add if weaker != Sign::Any => (is_finite, stronger),
            Binary::Add | Binary::Subtract | Binary::Atan2 => (is_finite, Sign::Any),
            // A product of positive numbers may underflow to zero.
            Binary::Multiply => (is_finite, weaker.min(Sign::NonNegative)),
            Binary::Divide => {
                (is_finite && other.sign == Sign::Positive, weaker.min(Sign::NonNegative))
            }
            Binary::Min => (is_finite, weaker),
            Binary::Max => (is_finite, stronger),
            Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::Within => {
                return Self::UNIT;
            }
        };
        Self { is_finite, sign }
    }
}
