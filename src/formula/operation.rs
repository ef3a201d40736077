//! The operations that every formula is made of. Their values in f64 are their definition.
//!
//! `shaders/common/formula.wgsl` and `vector_math.rs` have their twins in f32, and `batch/math.rs`
//! in f64. `tests.rs` holds every evaluator to the definition. It follows IEEE 754, with these
//! choices at the edges:
//!
//! - Arithmetic on NaN gives NaN, also in `Min` and `Max`, and a comparison with NaN is false.
//! - A zero has no sign, since a shader need not keep one.
//! - An angle that is too large to be held, even an infinite one, has some phase. An overflow in f32
//!   then acts as the large number in f64 does.
//!
//! A condition is 1 or 0.

use std::f64::consts::TAU;

/// Past this, dividing by a turn leaves an f64 too few digits for the phase.
pub const VAGUE_ANGLE: f64 = (1u64 << 44) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Abs,
    Floor,
    Trunc,
    /// Halves go to the even neighbour.
    Round,
    Sqrt,
    Exp,
    Ln,
    /// An angle as a share of a turn, from -1/2 to 1/2. A sine and a cosine can share one.
    Phase,
    SinOfPhase,
    CosOfPhase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// A quotient by zero is an infinity with the sign of the first, or NaN for 0 / 0.
    Divide,
    Min,
    Max,
    /// The angle of the point (second, first), which is 0 at the origin. Two infinities have none.
    Atan2,
    Less,
    LessOrEqual,
    Equal,
    /// Whether the first is a number, and no larger in size than the second.
    Within,
}

impl Unary {
    #[inline(always)]
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Floor => a.floor(),
            Self::Trunc => a.trunc(),
            Self::Round => a.round_ties_even(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => libm::exp(a),
            Self::Ln => libm::log(a),
            Self::Phase if a.abs() > VAGUE_ANGLE => {
                (a.clamp(f64::MIN, f64::MAX) % TAU / TAU).abs() - 0.5
            }
            Self::Phase => a / TAU - (a / TAU).round_ties_even(),
            Self::SinOfPhase => libm::sin(TAU * a),
            Self::CosOfPhase => libm::cos(TAU * a),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            // Adding 0 drops the sign of a zero.
            Self::Divide => a / (b + 0.0),
            Self::Min if a < b || a.is_nan() => a,
            Self::Max if a > b || a.is_nan() => a,
            Self::Min | Self::Max => b,
            Self::Atan2 if a.is_infinite() && b.is_infinite() => f64::NAN,
            Self::Atan2 => libm::atan2(a + 0.0, b + 0.0),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::Within => f64::from(a.abs() <= b),
        }
    }
}
