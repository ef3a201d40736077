//! The number that each hit adds beside its count, when colour does not follow density.

use crate::scene::Scene;
use crate::scene::style::ColorBy;

/// Tints run from 0 to one less than this, and index the palette.
pub const TINTS: u32 = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tint {
    None,
    /// The step's place in the orbit.
    Time,
    /// The last `depth` maps as a number in `base`, the latest first. It is exact in an f32.
    Address {
        base: u32,
        depth: u32,
    },
}

impl Tint {
    pub fn of(scene: &Scene) -> Self {
        match scene.style.by {
            ColorBy::Time => Self::Time,
            ColorBy::Address { depth } => {
                let maps = scene.figure.system().map_or(1, |system| system.maps.len());
                // Deeper sub-copies would outnumber the tints.
                let deepest = TINTS.ilog((maps as u32).max(2)).max(1);
                Self::Address { base: maps as u32, depth: depth.min(deepest) }
            }
            _ => Self::None,
        }
    }

    /// The base and depth of addresses. Without them, there is one address of no digits.
    pub fn digits(self) -> (u32, u32) {
        if let Self::Address { base, depth } = self { (base, depth) } else { (1, 0) }
    }

    /// What the latest map adds to an address.
    pub fn leading_digit(self, map: usize) -> f32 {
        let (base, depth) = self.digits();
        depth.checked_sub(1).map_or(0.0, |rest| (map as u32 * base.pow(rest)) as f32)
    }

    /// Multiplies an address to drop its last digit.
    pub fn decay(self) -> f32 {
        1.0 / self.digits().0 as f32
    }

    /// Multiplies an address or a step's index, plus a half, to give a tint.
    pub fn scale(self, samples: u64) -> f32 {
        let (base, depth) = self.digits();
        TINTS as f32 / if self == Self::Time { samples as f32 } else { base.pow(depth) as f32 }
    }
}

/// `leading` followed by what `decay` leaves of `address`. The half guards the floor from rounding.
#[inline(always)]
pub fn prefixed(leading: f32, decay: f32, address: f32) -> f32 {
    leading + ((address + 0.5) * decay).floor()
}

#[inline(always)]
pub fn scaled(value: f32, scale: f32) -> u32 {
    ((value + 0.5) * scale).min((TINTS - 1) as f32) as u32
}
