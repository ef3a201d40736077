//! What a hit adds to the film: one to its cell's count, and its *tint* to the cell's sum of tints.
//!
//! A tint is a place in the palette, and a cell shows the mean tint of its hits. A point's
//! *address* is the list of the maps that it came by, which says which copy of the figure it lies
//! in.

use super::keys::system::System;
use crate::error::Result;
use crate::film::plane::COUNTS;
use crate::film::tone::TINTS;
use crate::film::{Film, PlaneOf};
use crate::scene::Table;

/// How many points fell in each cell.
pub const HITS: PlaneOf<u64> = PlaneOf::added(COUNTS);
/// The sum of those points' tints, unless colour follows density.
pub const TINT_SUMS: PlaneOf<u64> = PlaneOf::added("tints");

pub fn film(tint: Tint) -> Film {
    let mut film = Film::new(HITS.plane, (tint != Tint::None).then_some(TINT_SUMS.plane));
    // A step's colour in time depends on how many steps there are.
    film.is_extendable = tint != Tint::Time;
    film
}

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

/// What a hit's tint follows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tint {
    /// There are no tints, and colour follows density.
    None,
    /// The step's place in the orbit.
    Time,
    /// The last `depth` maps as a number in `base`, the latest first. It is exact in an f32.
    Address { base: u32, depth: u32 },
}

impl Tint {
    /// Returns the base and depth of addresses. Without them, there is one address of no digits.
    pub fn digits(self) -> (u32, u32) {
        if let Self::Address { base, depth } = self { (base, depth) } else { (1, 0) }
    }

    /// Returns what the latest map adds to an address.
    pub fn leading_digit(self, map: usize) -> f32 {
        let (base, depth) = self.digits();
        depth.checked_sub(1).map_or(0.0, |rest| (map as u32 * base.pow(rest)) as f32)
    }

    /// Returns the factor that drops an address's last digit.
    pub fn decay(self) -> f32 {
        1.0 / self.digits().0 as f32
    }

    /// Returns the factor for [`scaled`].
    pub fn scale(self, samples: u64) -> f32 {
        let (base, depth) = self.digits();
        TINTS as f32 / if self == Self::Time { samples as f32 } else { base.pow(depth) as f32 }
    }
}

/// Puts `leading` before what `decay` leaves of `address`. The half guards the floor from rounding.
#[inline(always)]
pub fn prefixed(leading: f32, decay: f32, address: f32) -> f32 {
    leading + ((address + 0.5) * decay).floor()
}

/// Turns an address or a step's index into a tint.
#[inline(always)]
pub fn scaled(value: f32, scale: f32) -> u32 {
    ((value + 0.5) * scale).min((TINTS - 1) as f32) as u32
}
