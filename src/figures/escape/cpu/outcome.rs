//! What a finished block records. `shaders/escape/outcome.wgsl` is the twin.

use super::lanes::LANES;
use crate::figures::escape::film::{LAP, Planes};
use crate::math::complex_exp::{exponent_of, power_of_two};
use crate::math::logarithm::log2;

/// What became of a block's cells.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// A count is -1 where the point stayed.
    pub counts: [i64; LANES],
    pub fractions: [f32; LANES],
    pub distances: [f32; LANES],
    pub tints: [f32; LANES],
    /// The lanes that reached the limit without proving to be interior.
    pub undecided: u8,
}

impl Outcome {
    pub const STAYED: Self = Self {
        counts: [-1; LANES],
        fractions: [0.0; LANES],
        distances: [0.0; LANES],
        tints: [0.0; LANES],
        undecided: 0,
    };

    /// Gives `put` each plane of f32 in turn, and returns the counts as an engine holds them.
    #[inline(always)]
    pub fn put_planes(&self, planes: Planes, mut put: impl FnMut(&[f32; LANES])) -> [i32; LANES] {
        put(&self.fractions);
        if planes.has_distance {
            put(&self.distances);
        }
        if planes.has_tint {
            put(&self.tints);
        }
        if !planes.is_long {
            return self.counts.map(|count| count as i32);
        }
        put(&self.counts.map(|count| (count / LAP as i64) as f32));
        self.counts.map(|count| (count % LAP as i64) as i32)
    }

    /// Records a point that went on for `tail` steps after it escaped, to where |z|^2 is `norm`
    /// and a cell's step changes z by the root of `dz_dc`.
    #[inline(always)]
    pub fn smooth(&mut self, lane: usize, tail: f32, norm: f32, dz_dc: f32) {
        let log = log2(norm.max(4.0)) / 2.0;
        self.fractions[lane] = tail + 1.0 - log2(log);
        self.distances[lane] =
            (norm / dz_dc.max(1e-37)).min(1e30).sqrt() * log * std::f32::consts::LN_2;
    }

    /// Does the same for any `power`, whose numbers may be past the range of f32.
    pub fn smooth_power(&mut self, lane: usize, tail: f32, norm: f64, dz_dc: f64, power: u32) {
        let log = log2_f64(norm.max(4.0)) / 2.0;
        self.fractions[lane] = tail + 1.0 - log2(log) / log2(power as f32);
        self.distances[lane] =
            (norm / dz_dc.max(1e-300)).min(1e30).sqrt() as f32 * log * std::f32::consts::LN_2;
    }
}

/// Returns [`log2`] of any normal f64.
#[inline(always)]
pub fn log2_f64(norm: f64) -> f32 {
    let exponent = exponent_of(norm);
    exponent as f32 + log2((norm * power_of_two(-exponent)) as f32)
}
