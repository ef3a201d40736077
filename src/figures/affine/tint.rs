//! The number that each hit adds beside its count, when colour does not follow density.

use super::keys::system::System;
use crate::error::Result;
use crate::film::tone::TINTS;
use crate::scene::reader::Table;

/// The value of `color.by` for [`Tint::Address`].
pub const ADDRESS: &str = "address";

/// Reads `color.by`, which is one of `plain` or an address. Left out, it is an address if the scene
/// gives that a depth or colours, and otherwise the first of `plain`.
pub fn read_color_by<By: Copy>(
    colors: &Table<'_>,
    system: &System,
    plain: &[(&'static str, By)],
    by_address: fn(Tint) -> By,
) -> Result<By> {
    let base = system.maps.len() as u32;
    let depth = colors.read("depth", |reader| reader.count(1..=12))?;
    // Deeper copies would outnumber the tints.
    let deepest = TINTS.ilog(base.max(2)).max(1);
    let address = by_address(Tint::Address { base, depth: deepest.min(depth.unwrap_or(1) as u32) });
    let is_implied = depth.is_some() || system.colors.iter().any(Option::is_some);
    let given =
        colors.read("by", |reader| reader.option(&[plain, &[(ADDRESS, address)]].concat()))?;
    Ok(given.unwrap_or(if is_implied { address } else { plain[0].1 }))
}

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
