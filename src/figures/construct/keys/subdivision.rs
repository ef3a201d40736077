//! `[gasket]` and `[landscape]`: shapes that are subdivided at random.

use glam::{DVec2, dvec2};

use super::common::{read_depth, read_points};
use crate::error::Result;
use crate::limits;
use crate::scene::parameter::Section;
use crate::scene::{Parameter, Scale, Table};

const DEFAULT_GASKET_DEPTH: u32 = 7;
const DEFAULT_LANDSCAPE_DEPTH: u32 = 9;

pub static GASKET: Section = Section {
    name: "gasket",
    summary: "A triangle whose middle is removed again and again, with each new corner moved at random.",
    parameters: &[
        Parameter::new("corners", "Three points").or_else("An equilateral triangle"),
        Parameter::new("depth", "How many times to remove the middles")
            .or(DEFAULT_GASKET_DEPTH as f64)
            .slider("depth", 0.0..=12.0, Scale::Whole),
        Parameter::new(
            "skew",
            "How far a new corner may lie from the middle of its side, as a share of the side",
        )
        .or(0.1)
        .within(0.0..=0.5)
        .slider("skew", 0.0..=0.5, Scale::Linear),
    ],
};

pub static LANDSCAPE: Section = Section {
    name: "landscape",
    summary: "A square of random terrain, lit and seen in perspective.",
    parameters: &[
        Parameter::new("depth", "How many times to subdivide")
            .or(DEFAULT_LANDSCAPE_DEPTH as f64)
            .slider("depth", 0.0..=11.0, Scale::Whole),
        Parameter::new("roughness", "Each level's bumps, as a share of the last level's")
            .or(0.52)
            .within(0.0..=1.0)
            .slider("roughness", 0.3..=0.8, Scale::Linear),
        Parameter::new("relief", "Its height, as a share of its width").or(0.3).within(0.0..=1.0),
        Parameter::new("sea", "The water's level, as a share of the height")
            .or(0.25)
            .within(0.0..=1.0)
            .slider("sea", 0.0..=1.0, Scale::Linear),
        Parameter::new("tilt", "How far the eye looks down, in degrees")
            .or(26.0)
            .within(0.0..=90.0)
            .slider("tilt", 0.0..=90.0, Scale::Linear),
        Parameter::new("turn", "How far the eye has gone round, in degrees").or(30.0).slider(
            "turn",
            -180.0..=180.0,
            Scale::Linear,
        ),
    ],
};

#[derive(Clone, Debug, PartialEq)]
pub struct Gasket {
    pub corners: [DVec2; 3],
    pub depth: u32,
    /// How far a new corner may lie from the middle of its side, as a share of the side.
    pub skew: f64,
}

impl Gasket {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        let corners = table.read("corners", |list| {
            read_points(list, 3)?.try_into().map_err(|_| list.fault("needs 3 points"))
        })?;
        let counts = (0..).map(|depth| 3f64.powi(depth));
        Ok(Self {
            corners: corners.unwrap_or([DVec2::ZERO, DVec2::X, dvec2(0.5, 0.75f64.sqrt())]),
            depth: read_depth(table, "depth", DEFAULT_GASKET_DEPTH, "triangles", counts)?,
            skew: table.number("skew")?,
        })
    }
}

/// A square of terrain, one unit across. Angles are in degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Landscape {
    pub depth: u32,
    /// What each level's bumps are of the last level's.
    pub roughness: f64,
    /// The height from the lowest ground to the highest.
    pub relief: f64,
    /// The water's level, as a share of the relief.
    pub sea: f64,
    /// How far the eye looks down, and how far it has gone round.
    pub tilt: f64,
    pub turn: f64,
}

impl Landscape {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        let max = limits::LANDSCAPE_DEPTH;
        let depth = table.read("depth", |reader| match reader.count(0..=u64::MAX)? {
            depth if depth <= max => Ok(depth as u32),
            _ => Err(reader.fault(format!("is past the limit: the largest that fits is {max}"))),
        })?;
        Ok(Self {
            depth: depth.unwrap_or(DEFAULT_LANDSCAPE_DEPTH),
            roughness: table.number("roughness")?,
            relief: table.number("relief")?,
            sea: table.number("sea")?,
            tilt: table.number("tilt")?,
            turn: table.number("turn")?,
        })
    }
}
