//! `[tree]`: a trunk with two branches, each a smaller tree.

use super::common::read_depth;
use crate::error::Result;
use crate::scene::parameter::Section;
use crate::scene::{Parameter, Scale, Table};

const DEFAULT_DEPTH: u32 = 10;

pub static TREE: Section = Section {
    name: "tree",
    summary: "A trunk that grows one branch to each side. Each branch does the same, until the depth is used up.",
    parameters: &[
        Parameter::new("depth", "The tree has 2^(depth + 1) - 1 segments")
            .or(DEFAULT_DEPTH as f64)
            .slider("depth", 0.0..=18.0, Scale::Whole),
        Parameter::new("angle", "Each branch's turn, in degrees")
            .or(25.0)
            .within(-360.0..=360.0)
            .slider("angle", 0.0..=180.0, Scale::Linear),
        Parameter::new("shrink", "A branch's length, as a share of its parent's")
            .or(0.75)
            .within(0.0..=1.0)
            .slider("shrink", 0.3..=1.0, Scale::Linear),
        Parameter::new(
            "wind",
            "Degrees that are added to turns to the right, and taken from those to the left",
        )
        .or(0.0)
        .within(-360.0..=360.0)
        .slider("wind", -45.0..=45.0, Scale::Linear),
        Parameter::new(
            "randomness",
            "The share of its length and angle that a branch may lose. Neither exceeds its \
            parent's",
        )
        .or(0.0)
        .within(0.0..=1.0)
        .slider("randomness", 0.0..=1.0, Scale::Linear),
        Parameter::new("width", "The trunk's width, as a share of its length")
            .or(0.12)
            .within(0.0..=10.0),
        Parameter::new("taper", "Each level's width, as a share of the last level's")
            .or(0.68)
            .within(0.0..=1.0),
    ],
};

/// Its trunk runs from the origin up to (0, 1). Angles are in degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub depth: u32,
    pub angle: f64,
    /// This is added to each turn to the right, and taken from each turn to the left.
    pub wind: f64,
    pub shrink: f64,
    /// The share of its length and of its angle that a branch may lose.
    pub randomness: f64,
    pub width: f64,
    pub taper: f64,
}

impl Tree {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        let counts = (1..).map(|levels| 2f64.powi(levels) - 1.0);
        Ok(Self {
            depth: read_depth(table, "depth", DEFAULT_DEPTH, "segments", counts)?,
            angle: table.number("angle")?,
            wind: table.number("wind")?,
            shrink: table.number("shrink")?,
            randomness: table.number("randomness")?,
            width: table.number("width")?,
            taper: table.number("taper")?,
        })
    }
}
