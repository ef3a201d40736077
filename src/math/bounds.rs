//! Upright rectangles.

use std::fmt;

use glam::DVec2;

/// The smallest upright rectangle around some points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec2,
    pub max: DVec2,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::including)
    }

    pub fn including(self, point: DVec2) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub fn contains(&self, point: DVec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    // Halving first keeps these two finite for any finite corners.
    pub fn center(&self) -> DVec2 {
        self.min / 2.0 + self.max / 2.0
    }

    pub fn half_size(&self) -> DVec2 {
        self.max / 2.0 - self.min / 2.0
    }

    /// Returns whether it is no larger than the rounding of its coordinates.
    pub fn is_point(&self) -> bool {
        self.half_size().max_element() <= (3e-14 * self.reach()).max(1e-299)
    }

    /// Returns the largest coordinate, of either sign.
    pub fn reach(&self) -> f64 {
        self.min.abs().max(self.max.abs()).max_element()
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noise = self.reach() * 1e-9;
        let tidy = |value: f64| short(if value.abs() < noise { 0.0 } else { value });
        let Self { min, max } = self;
        write!(f, "x {} to {}, y {} to {}", tidy(min.x), tidy(max.x), tidy(min.y), tidy(max.y))
    }
}

/// Writes a number to six significant digits, for people to read.
pub fn short(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
