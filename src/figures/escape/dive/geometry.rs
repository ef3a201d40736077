//! Says how fine the map is, and which part of it a frame needs.
//!
//! A map that suits a frame's rim is twice too fine at half that radius, and so on inwards. So it
//! has *levels*, each half as fine as the last, and a pixel blends the two that suit it. The levels
//! are averaged from *tiers* of cells, each a quarter as fine as the last. The first tier gives
//! three levels, and each other gives two. A *strip* is one octave of radii in one tier.

use std::f64::consts::LN_2;
use std::ops::{Range, RangeInclusive};

use glam::UVec2;

/// A turn is this many times as long as an octave, in cells that are square: 2 pi / ln 2.
pub const TURN: u32 = 9;

/// A texel in a tier's coarsest level is this many cells wide.
pub const WIDEST: u32 = 4;

/// A level is used alone this many octaves further in than where its texels are as large as pixels.
pub const LAG: f64 = 0.5;

/// The rim's share of the way to the corners. Few pixels lie beyond it, and the map's cost goes
/// with its square.
const RIM: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    /// The frame's size, in cells.
    pub size: UVec2,
}

impl Geometry {
    /// Returns the cells from the frame's middle to its rim, where a cell of the map is as large as
    /// one of the frame.
    pub fn radius(self) -> f64 {
        RIM * self.size.as_dvec2().length() / 2.0
    }

    /// Returns the rows of cells in a strip.
    pub fn tier_rows(self, tier: u32) -> u32 {
        ((self.radius() * LN_2 / f64::from(1 << (2 * tier))).ceil() as u32).next_multiple_of(WIDEST)
    }

    pub fn last_level(self) -> u32 {
        2 * (0..16).find(|tier| self.tier_rows(*tier) == WIDEST).unwrap_or(15) + 2
    }

    /// Returns the rows of texels in an octave.
    pub fn level_rows(self, level: u32) -> u32 {
        self.tier_rows(tier_of(level)) / side_of(level)
    }

    /// Returns the rows of a level that a frame reads, if its rim is at the radius 2^-`octave`.
    pub fn rows_read(self, level: u32, octave: f64) -> Range<i64> {
        let own = f64::from(level) + LAG;
        let middle = (2.0 * self.radius()).log2();
        let outer = if level == 0 { RIM.log2() } else { own - 1.0 };
        let inner = if level == self.last_level() { middle.max(own) } else { own + 1.0 };
        let row = |depth: f64| {
            ((octave + depth) * f64::from(self.level_rows(level)) - 0.5).floor() as i64
        };
        row(outer)..row(inner) + 2
    }
}

pub fn tier_of(level: u32) -> u32 {
    level.saturating_sub(1) / 2
}

pub fn levels_of(tier: u32) -> RangeInclusive<u32> {
    2 * tier + u32::from(tier > 0)..=2 * tier + 2
}

/// Returns how many cells wide a texel is.
pub fn side_of(level: u32) -> u32 {
    1 << (level - 2 * tier_of(level))
}
