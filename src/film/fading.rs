//! Keeping a share of a film's samples. `shaders/film/fading.wgsl` is the twin.

use crate::math::stream::mix;

/// How much of one frame of a preview is carried into the next.
#[derive(Clone, Copy, Debug)]
pub struct Fading {
    /// The share of the hits that stay.
    pub kept: f32,
    /// It differs from one fading to the next, so that no cell is always spared.
    pub salt: u32,
}

impl Fading {
    /// Returns the share of its `hits` that one `cell` keeps. It leaves a whole number of them,
    /// rounded up or down at random so that it is right on average.
    #[inline]
    pub fn share(self, cell: usize, hits: u64) -> f64 {
        let dither = f64::from(mix(cell as u32 ^ self.salt) >> 8) / f64::from(1 << 24);
        (hits as f64 * f64::from(self.kept) + dither) as u64 as f64 / hits as f64
    }
}

/// Returns a `share` of a cell's sum.
#[inline]
pub fn faded(sum: u64, share: f64) -> u64 {
    (sum as f64 * share + 0.5) as u64
}
