//! Complex numbers with an exponent of their own, for sizes far beyond f64.

use std::ops::{Add, Mul};

use glam::{DVec2, dvec2};

/// The exponent of zero: below any other, with room to add two of them.
pub const ZERO_EXPONENT: i32 = -(1 << 28);

/// `mantissa * 2^exponent`, the larger part of the mantissa from 1 to 2. A real number has y = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComplexExp {
    pub mantissa: DVec2,
    pub exponent: i32,
}

/// Returns 2^`exponent`, or 0 or 2^1023 past the range of f64.
#[inline(always)]
pub fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent.clamp(-1023, 1023) + 1023) as u64) << 52)
}

/// Returns the power of two at or below a positive number, and -1023 for zero.
#[inline(always)]
pub fn exponent_of(size: f64) -> i32 {
    (size.to_bits() >> 52) as i32 - 1023
}

#[inline(always)]
pub fn complex_product(a: DVec2, b: DVec2) -> DVec2 {
    dvec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x)
}

impl ComplexExp {
    pub const ZERO: Self = Self { mantissa: DVec2::ZERO, exponent: ZERO_EXPONENT };
    pub const ONE: Self = Self { mantissa: DVec2::X, exponent: 0 };

    #[inline(always)]
    pub fn new(mantissa: DVec2, exponent: i32) -> Self {
        let shift = exponent_of(mantissa.abs().max_element());
        if shift == -1023 || exponent <= ZERO_EXPONENT {
            return Self::ZERO;
        }
        let exponent = (exponent + shift).min(-ZERO_EXPONENT);
        Self { mantissa: mantissa * power_of_two(-shift), exponent }
    }

    #[inline(always)]
    pub fn real(value: f64) -> Self {
        Self::new(dvec2(value, 0.0), 0)
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { mantissa: dvec2(self.mantissa.x, -self.mantissa.y), ..self }
    }

    /// Returns the value in units of 2^`exponent`.
    #[inline(always)]
    pub fn in_units(self, exponent: i32) -> DVec2 {
        self.mantissa * power_of_two(self.exponent - exponent)
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self::new(dvec2(self.mantissa.length(), 0.0), self.exponent)
    }

    /// Returns the lesser of two real numbers.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        if self.in_units(exponent).x < other.in_units(exponent).x { self } else { other }
    }

    /// Returns the reciprocal of a real number other than zero.
    #[inline]
    pub fn recip(self) -> Self {
        Self::new(dvec2(self.mantissa.x.recip(), 0.0), -self.exponent)
    }
}

impl Add for ComplexExp {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.in_units(exponent) + other.in_units(exponent), exponent)
    }
}

impl Mul for ComplexExp {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "exponents add")]
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(complex_product(self.mantissa, other.mantissa), self.exponent + other.exponent)
    }
}

impl Mul<f64> for ComplexExp {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.mantissa * factor, self.exponent)
    }
}
