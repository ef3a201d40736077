//! The random choices that breeding makes.

use std::ops::Range;

use glam::{DAffine2, DMat2, dvec2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::Term;
use crate::math::affine;

/// A parameter's name, and the values to draw it from.
type Parameter = (&'static str, Range<f64>);

/// Variations that seldom spoil a flame, with the ranges of their parameters that do not.
const GOOD: [(&str, &[Parameter]); 24] = [
    ("linear", &[]),
    ("spherical", &[]),
    ("sinusoidal", &[]),
    ("swirl", &[]),
    ("horseshoe", &[]),
    ("polar", &[]),
    ("disc", &[]),
    ("julia", &[]),
    ("eyefish", &[]),
    ("bubble", &[]),
    ("cylinder", &[]),
    ("elliptic", &[]),
    ("foci", &[]),
    ("loonie", &[]),
    ("scry", &[]),
    ("tanh", &[]),
    ("bipolar", &[("shift", -0.5..0.5)]),
    ("curl", &[("c1", -0.8..0.8), ("c2", -0.5..0.5)]),
    ("escher", &[("beta", -1.0..1.0)]),
    ("julian", &[("power", 2.0..7.0), ("dist", -1.5..1.5)]),
    ("juliascope", &[("power", 2.0..6.0), ("dist", -1.5..1.5)]),
    ("cpow", &[("r", 0.6..1.4), ("i", -0.4..0.4), ("power", 1.0..4.0)]),
    ("rings2", &[("val", 0.3..1.0)]),
    (
        "waves2",
        &[("scalex", -0.1..0.1), ("scaley", -0.1..0.1), ("freqx", 2.0..9.0), ("freqy", 2.0..9.0)],
    ),
];

pub struct Dice(Xoshiro256PlusPlus);

/// To three places, so that a scene stays readable.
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

    /// A turn, a scaling within `sizes`, and a move of at most `reach` each way.
    pub fn similarity(&mut self, sizes: Range<f64>, reach: f64) -> DAffine2 {
        let linear: DMat2 = affine::rotation(self.number(-180.0..180.0)) * self.number(sizes);
        let moved = dvec2(self.number(-1.0..1.0), self.number(-1.0..1.0)) * reach;
        rounded_map(DAffine2::from_mat2_translation(linear, moved))
    }

    /// So much of one of the good variations.
    pub fn term(&mut self, amount: f64) -> Option<Term> {
        let name = GOOD[self.below(GOOD.len())].0;
        self.named(name, amount)
    }

    /// So much of a built-in variation, with its parameters in their good ranges.
    pub fn named(&mut self, name: &str, amount: f64) -> Option<Term> {
        let mut term = Term::find(name, amount, &[])?.with_defaults_of(Dialect::Flam3);
        let ranges =
            GOOD.iter().find(|(good, _)| *good == name).map_or(&[][..], |(_, ranges)| ranges);
        for (parameter, range) in ranges {
            let value = self.number(range.clone());
            // A power that is not whole tears the figure.
            term.set(parameter, if *parameter == "power" { value.floor() } else { value });
        }
        Some(term)
    }
}
