//! How a shader's walker goes on past its segment without a new start from the host.
//!
//! Where the maps share a linear part L, each is the first map plus a small shift. Beside its
//! point, a walker adds up the shifts alone: d -> L d + shift. That sum stays small, and so does
//! its rounding. Every [`STRETCH`] steps, the walker *leaps* from where the stretch began, by the
//! first map's power as the host made it in f64, adds d, and puts the result in place of its point.
//!
//! So the rounding of a large number is made once for each stretch, not for each step. In the terms
//! of [`walk`](super::walk), with G = g(0) + ... + g(15) and D = G times the longest shift, m
//! stretches give
//!
//! ```text
//! drift = u S G + u (S + |leap's offset| + D G) (g(0) + g(16) + ... + g(16 (m - 1)))
//! ```

use glam::DAffine2;

use crate::figures::affine::analysis::chain::Chain;
use crate::math::affine;
use crate::math::stream::BLOCK;

/// As in `shaders/affine/walk.wgsl`.
const STRETCH: u32 = 16;

#[derive(Debug)]
pub struct Leaps {
    /// The steps of each walker.
    pub length: u32,
    /// The first map, applied [`STRETCH`] times.
    pub leap: DAffine2,
}

impl Leaps {
    /// Finds the longest walkers, if any, that take more than `shortest` steps and drift by no more
    /// than `allowed` times u. `maps` are the chain's in cells, and `size` is S.
    pub fn new(
        chain: &Chain,
        maps: &[DAffine2],
        size: f64,
        allowed: f64,
        shortest: u32,
    ) -> Option<Self> {
        chain.shared_linear()?;
        let leap = (0..STRETCH).fold(DAffine2::IDENTITY, |power, _| maps[0] * power);
        let shift = |map: &DAffine2| affine::length(map.translation - maps[0].translation);
        let within = chain.growth.accumulated(STRETCH);
        let shifts = maps.iter().map(shift).fold(0.0, f64::max) * within * within;
        let each = size + affine::length(leap.translation) + shifts;
        let fits = |length: &u32| {
            let stretches = (0..*length).step_by(STRETCH as usize);
            size * within + each * stretches.map(|step| chain.growth.after(step)).sum::<f64>()
                <= allowed
        };
        let lengths = std::iter::successors(Some(BLOCK as u32), |length| Some(length / 2));
        let length = lengths.take_while(|length| *length > shortest).find(fits)?;
        Some(Self { length, leap })
    }
}

/// Guesses that the walkers will want one in so many starts of a scan, in a picture of this size. A
/// wrong guess costs only a second scan.
pub fn likely_spacing(chain: &Chain, [width, height]: [u32; 2]) -> u64 {
    match f64::from(width).hypot(f64::from(height)) {
        _ if chain.shared_linear().is_none() => 1,
        ..5000.0 => 4,
        ..10_000.0 => 2,
        _ => 1,
    }
}
