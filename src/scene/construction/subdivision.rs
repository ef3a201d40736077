//! `[gasket]` and `[landscape]`: shapes that are subdivided at random.

use glam::{DVec2, dvec2};

use super::{read_depth, read_or, read_points};
use crate::error::Result;
use crate::limits;
use crate::scene::reader::Reader;

#[derive(Clone, Debug, PartialEq)]
pub struct Gasket {
    pub corners: [DVec2; 3],
    pub depth: u32,
    /// How far a new corner may lie from the middle of its side, as a share of the side.
    pub skew: f64,
}

impl Gasket {
    pub(in crate::scene) fn read(reader: &Reader<'_>) -> Result<Self> {
        let table = reader.table(&["corners", "depth", "skew"])?;
        let corners = table.read("corners", |list| {
            read_points(list, 3)?.try_into().map_err(|_| list.fault("needs 3 points"))
        })?;
        Ok(Self {
            corners: corners.unwrap_or([DVec2::ZERO, DVec2::X, dvec2(0.5, 0.75f64.sqrt())]),
            depth: read_depth(
                &table,
                "depth",
                7,
                "triangles",
                (0..).map(|depth| 3f64.powi(depth)),
            )?,
            skew: read_or(&table, "skew", 0.0..=0.5, 0.1)?,
        })
    }
}

/// A square of terrain, one unit across. Angles are in degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Landscape {
    pub depth: u32,
    /// What each level's bumps are of the last level's.
    pub roughness: f64,
    /// From the lowest ground to the highest.
    pub relief: f64,
    /// The water's level, as a share of the relief.
    pub sea: f64,
    /// How far the eye looks down, and how far it has gone round.
    pub tilt: f64,
    pub turn: f64,
}

impl Landscape {
    pub(in crate::scene) fn read(reader: &Reader<'_>) -> Result<Self> {
        let table = reader.table(&["depth", "roughness", "relief", "sea", "tilt", "turn"])?;
        let depth = table.read("depth", |reader| match reader.count(0..=u64::MAX)? {
            depth @ 0..=limits::LANDSCAPE_DEPTH => Ok(depth as u32),
            _ => Err(reader.fault(format!(
                "is past the limit: the largest that fits is {}",
                limits::LANDSCAPE_DEPTH
            ))),
        })?;
        Ok(Self {
            depth: depth.unwrap_or(9),
            roughness: read_or(&table, "roughness", 0.0..=1.0, 0.52)?,
            relief: read_or(&table, "relief", 0.0..=1.0, 0.3)?,
            sea: read_or(&table, "sea", 0.0..=1.0, 0.25)?,
            tilt: read_or(&table, "tilt", 0.0..=90.0, 26.0)?,
            turn: table.read("turn", Reader::number)?.unwrap_or(30.0),
        })
    }
}
