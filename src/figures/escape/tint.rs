//! Colours that come from a point's whole orbit. `shaders/escape/tint.wgsl` is the twin.
//!
//! Each step adds to a running value in which older steps fade. At depth, all cells share their
//! early steps, which would otherwise drown the differences.

use fearless_simd::{f64x8, prelude::*};
use glam::DVec2;

use crate::math::complex_exp::{ComplexExp, complex_product};

/// The share of the stripe average that outlasts a step.
pub const KEPT: f64 = 0.9;

/// What each step adds to the distance from a trap.
pub const FADE: f64 = 0.002;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tint {
    /// The average of the sine of this many times the angle of z (Härkönen, 2007).
    Stripes(u32),
    /// The least distance of z from a shape.
    Trap(Trap),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trap {
    /// The origin.
    Point,
    /// Both axes.
    Cross,
    /// The unit circle.
    Ring,
}

impl Tint {
    /// Returns the value before any step.
    pub fn first(self) -> f64 {
        if matches!(self, Self::Stripes(_)) { 0.0 } else { 2.0 }
    }

    /// Returns what one point contributes.
    pub fn of_point(self, z: ComplexExp) -> f64 {
        let point = z.in_units(0);
        let direction = z.mantissa.normalize_or_zero();
        match self {
            Self::Stripes(count) => {
                (1.0 - KEPT)
                    * (0..count).fold(DVec2::X, |power, _| complex_product(power, direction)).y
            }
            Self::Trap(Trap::Point) => point.length(),
            Self::Trap(Trap::Cross) => point.abs().min_element(),
            Self::Trap(Trap::Ring) => (point.length() - 1.0).abs(),
        }
    }

    /// Returns `value` after some `steps`, which together contribute `more`.
    pub fn after(self, value: f64, steps: usize, more: f64) -> f64 {
        match self {
            Self::Stripes(_) => value * libm::pow(KEPT, steps as f64) + more,
            Self::Trap(_) => (value + FADE * steps as f64).min(more),
        }
    }

    /// Returns `values` after a step from the points (`x`, `y`) times `unit`.
    #[inline(always)]
    pub fn after_step<S: Simd>(
        self,
        values: f64x8<S>,
        [x, y]: [f64x8<S>; 2],
        unit: f64,
    ) -> f64x8<S> {
        let size = (x * x + y * y).sqrt();
        let distance = match self {
            Self::Stripes(count) => {
                let x = x / size.max(1e-300);
                let y = y / size.max(1e-300);
                let mut re = x;
                let mut im = y;
                for _ in 1..count {
                    (re, im) = (re * x - im * y, re * y + im * x);
                }
                return values * KEPT + im * (1.0 - KEPT);
            }
            Self::Trap(Trap::Point) => size * unit,
            Self::Trap(Trap::Cross) => x.abs().min(y.abs()) * unit,
            Self::Trap(Trap::Ring) => (size * unit - 1.0).abs(),
        };
        (values + FADE).min(distance)
    }

    /// Returns [`Self::after_step`] as a formula, for the value `a` and the point `b`.
    pub fn formula(self) -> String {
        match self {
            Self::Stripes(count) => format!("{KEPT} * a + (1 - {KEPT}) * sin({count} * arg(b))"),
            Self::Trap(Trap::Point) => format!("min(a + {FADE}, abs(b))"),
            Self::Trap(Trap::Cross) => format!("min(a + {FADE}, min(abs(re(b)), abs(im(b))))"),
            Self::Trap(Trap::Ring) => format!("min(a + {FADE}, abs(abs(b) - 1))"),
        }
    }
}

/// Returns the base-2 logarithm of |z|^2. The least along an orbit colours the inside of the set.
pub fn log_norm(z: ComplexExp) -> f32 {
    libm::log2(z.mantissa.length_squared().max(1e-300)) as f32 + 2.0 * z.exponent as f32
}

/// Returns the lesser of two such logarithms, unless the `earlier` was already below `enough`.
#[inline(always)]
pub fn nearer(earlier: f32, later: f32, enough: f32) -> f32 {
    if earlier < enough { earlier } else { earlier.min(later) }
}
