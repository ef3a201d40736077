//! `[curve]`: an initiator, each of whose segments is replaced by a copy of a generator.

use glam::{DVec2, dvec2};

use super::common::{read_depth, read_points};
use crate::error::Result;
use crate::math::complex_exp::complex_product;
use crate::scene::parameter::Section;
use crate::scene::{Parameter, Reader, Scale, Table};

const DEFAULT_DEPTH: u32 = 5;

pub static CURVE: Section = Section {
    name: "curve",
    summary: "A line, each of whose segments is replaced again and again by a scaled and turned copy of the generator.",
    parameters: &[
        Parameter::new("initiator", "The first line of points. Repeat its first point to close it")
            .or_else("`[[0, 0], [1, 0]]`"),
        Parameter::new(
            "generator",
            "A line of points at any scale, whose ends are laid on those of each segment",
        ),
        Parameter::new(
            "branches",
            "Separate segments `[[x, y], [x, y]]` that are replaced in turn, drawn for a segment from (0, 0) to (1, 0)",
        ),
        Parameter::new("trunk", "Segments, drawn in the same way, that are kept as they are"),
        Parameter::new("depth", "How many times to replace").or(DEFAULT_DEPTH as f64).slider(
            "depth",
            0.0..=10.0,
            Scale::Whole,
        ),
        Parameter::new(
            "randomness",
            "How far a generator's point or a branch's tip may move, as a share of the segment",
        )
        .or(0.0)
        .within(0.0..=1.0)
        .slider("randomness", 0.0..=0.3, Scale::Linear),
        Parameter::new("width", "The first level's width, in world units")
            .or(0.0)
            .within(0.0..=1e300),
        Parameter::new("taper", "Each level's width, as a share of the last level's")
            .or(0.6)
            .within(0.0..=1.0),
    ],
};

/// A segment between two of the generator's points.
pub type Link = [usize; 2];

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub initiator: Vec<DVec2>,
    /// These are drawn for a segment from (0, 0) to (1, 0). Each says whether randomness may move
    /// it.
    pub points: Vec<(DVec2, bool)>,
    pub replaced: Vec<Link>,
    pub trunk: Vec<Link>,
    pub depth: u32,
    /// How far a point may move, as a share of the segment that is replaced.
    pub randomness: f64,
    /// The width at level 0, in world units.
    pub width: f64,
    pub taper: f64,
}

impl Curve {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        let initiator = table.read("initiator", |list| read_points(list, 2))?;
        let mut curve = Self {
            initiator: initiator.unwrap_or_else(|| vec![DVec2::ZERO, DVec2::X]),
            points: Vec::new(),
            replaced: Vec::new(),
            trunk: Vec::new(),
            depth: 0,
            randomness: table.number("randomness")?,
            width: table.number("width")?,
            taper: table.number("taper")?,
        };
        if table.get("branches").is_none() || table.get("generator").is_some() {
            curve.add_generator(&table.require("generator", "[[0, 0], [0.5, 0.5], [1, 0]]")?)?;
        }
        for (key, is_replaced) in [("branches", true), ("trunk", false)] {
            let segments = table.read(key, |list| list.list("[[[x, y], [x, y]], ...]"))?;
            for segment in segments.unwrap_or_default() {
                let [from, to] = segment.pair("[[x, y], [x, y]]")?.map(|end| end.point());
                let link = [curve.points.len(), curve.points.len() + 1];
                // Only a branch's tip moves, so that it stays on its trunk.
                curve.points.extend([(from?, false), (to?, is_replaced)]);
                if is_replaced { curve.replaced.push(link) } else { curve.trunk.push(link) }
            }
        }
        if curve.replaced.is_empty() {
            let error = table.fault("has nothing to replace");
            return Err(error.help("give it a generator, or some branches"));
        }
        let replaced = curve.replaced.len() as f64;
        let kept = curve.trunk.len() as f64;
        let first = ((curve.initiator.len() - 1) as f64, 0.0);
        let levels = std::iter::successors(Some(first), |(tips, trunks)| {
            Some((tips * replaced, trunks + tips * kept))
        });
        let counts = levels.map(|(tips, trunks)| tips + trunks);
        curve.depth = read_depth(table, "depth", DEFAULT_DEPTH, "segments", counts)?;
        Ok(curve)
    }

    /// Takes a line of points at any scale: its ends are what lands on a segment's.
    fn add_generator(&mut self, list: &Reader<'_>) -> Result<()> {
        let points = read_points(list, 2)?;
        let last = points.len() - 1;
        let span = points[last] - points[0];
        let inverse = dvec2(span.x, -span.y) / span.length_squared();
        if !inverse.is_finite() {
            let error = list.fault("ends where it begins");
            return Err(error.help("its two ends are laid on those of each segment"));
        }
        let placed = points.iter().map(|point| complex_product(*point - points[0], inverse));
        self.points.extend(placed.enumerate().map(|(at, point)| (point, at != 0 && at != last)));
        self.replaced.extend((0..last).map(|index| [index, index + 1]));
        Ok(())
    }
}
