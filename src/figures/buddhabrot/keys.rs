//! The scene keys of `[buddhabrot]`.

use crate::error::Result;
use crate::limits;
use crate::scene::levels::LEVELS;
use crate::scene::parameter::Section;
use crate::scene::{Parameter, Scale, Table};

pub static BUDDHABROT: Section = Section {
    name: "buddhabrot",
    summary: "The [Buddhabrot](escape-time.md#the-buddhabrot): where the orbits that escape the \
        Mandelbrot set go on their way.",
    parameters: &[
        limit("red", "The highest escape count of an orbit that is plotted in red", 5000.0),
        limit("green", "The same, for green", 500.0),
        limit("blue", "The same, for blue", 50.0),
        limit(
            "shortest",
            "The lowest escape count that is plotted. Quick escapes make only a haze",
            5.0,
        ),
    ],
};

const fn limit(key: &'static str, meaning: &'static str, default: f64) -> Parameter {
    let range = 1.0..=limits::BUDDHABROT_ITERATIONS as f64;
    Parameter::new(key, meaning).or(default).within(range).slider(key, 1.0..=1e5, Scale::Count)
}

pub const COLORS: &[Parameter] = &[LEVELS];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Buddhabrot {
    /// The highest escape counts that are plotted in red, green and blue.
    pub limits: [u32; 3],
    /// The lowest escape count that is plotted.
    pub shortest: u32,
}

impl Buddhabrot {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        let [red, green, blue, shortest] =
            ["red", "green", "blue", "shortest"].map(|key| table.whole_number(key));
        let figure = Self { limits: [red?, green?, blue?], shortest: shortest? };
        if figure.shortest > figure.rising_limits()[2] {
            return Err(table
                .fault("has a `shortest` above all three limits, so no orbit would be plotted"));
        }
        Ok(figure)
    }

    /// Returns the limits from the lowest to the highest.
    pub fn rising_limits(&self) -> [u32; 3] {
        let mut limits = self.limits;
        limits.sort_unstable();
        limits
    }
}
