//! The random choices that breeding makes, for flames and for systems of maps alike.

use std::ops::Range;

use glam::{DAffine2, DMat2, dvec2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::affine;

pub struct Dice(Xoshiro256PlusPlus);

/// Rounds to three places, so that a scene stays readable.
pub fn rounded(number: f64) -> f64 {
    (number * 1e3).round() / 1e3
}

pub fn rounded_map(map: DAffine2) -> DAffine2 {
    DAffine2::from_cols_array(&map.to_cols_array().map(rounded))
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn number(&mut self, range: Range<f64>) -> f64 {
        rounded(self.0.random_range(range))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count as u32) as usize
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.0.random_bool(share)
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// Draws a turn, a scaling within `sizes`, and a move of at most `reach` each way.
    pub fn similarity(&mut self, sizes: Range<f64>, reach: f64) -> DAffine2 {
        let linear: DMat2 = affine::rotation(self.number(-180.0..180.0)) * self.number(sizes);
        let moved = dvec2(self.number(-1.0..1.0), self.number(-1.0..1.0)) * reach;
        rounded_map(DAffine2::from_mat2_translation(linear, moved))
    }
}

/// Turns, scales and moves a map a little. `change` draws a number of up to the size that it is
/// given.
pub fn nudged(map: DAffine2, change: &mut impl FnMut(f64) -> f64, size: f64) -> DAffine2 {
    let matrix2 = affine::rotation(change(60.0 * size)) * map.matrix2 * change(0.4 * size).exp2();
    let translation = map.translation + dvec2(change(0.5 * size), change(0.5 * size));
    rounded_map(DAffine2 { matrix2, translation })
}
