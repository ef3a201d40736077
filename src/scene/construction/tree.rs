//! `[tree]`: a trunk with two branches, each a smaller tree.

use super::{read_depth, read_or};
use crate::error::Result;
use crate::scene::reader::Reader;

/// Its trunk runs from the origin up to (0, 1). Angles are in degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub depth: u32,
    pub angle: f64,
    /// Added to each turn to the right and taken from each turn to the left.
    pub wind: f64,
    pub shrink: f64,
    /// The share of its length and of its angle that a branch may lose.
    pub randomness: f64,
    pub width: f64,
    pub taper: f64,
}

impl Tree {
    pub(in crate::scene) fn read(reader: &Reader<'_>) -> Result<Self> {
        let table =
            reader.table(&["depth", "angle", "wind", "shrink", "randomness", "width", "taper"])?;
        Ok(Self {
            depth: read_depth(
                &table,
                "depth",
                10,
                "segments",
                (1..).map(|levels| 2f64.powi(levels) - 1.0),
            )?,
            angle: read_or(&table, "angle", -360.0..=360.0, 25.0)?,
            wind: read_or(&table, "wind", -360.0..=360.0, 0.0)?,
            shrink: read_or(&table, "shrink", 0.0..=1.0, 0.75)?,
            randomness: read_or(&table, "randomness", 0.0..=1.0, 0.0)?,
            width: read_or(&table, "width", 0.0..=10.0, 0.12)?,
            taper: read_or(&table, "taper", 0.0..=1.0, 0.68)?,
        })
    }
}
