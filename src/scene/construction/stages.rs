//! `[stages]`: the deterministic algorithm.

use glam::DVec2;

use super::read_points;
use crate::error::Result;
use crate::limits;
use crate::math::outline::Ring;
use crate::scene::reader::Reader;
use crate::scene::system::System;

pub const SHAPES: [(&str, &[[f64; 2]]); 2] = [
    ("square", &[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]),
    ("triangle", &[[0.0, 0.0], [1.0, 0.0], [0.5, 1.0]]),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Stages {
    pub system: System,
    pub count: u32,
    /// Stage 0: whatever an odd number of these go round.
    pub shape: Vec<Ring>,
}

impl Stages {
    pub(in crate::scene) fn read(reader: &Reader<'_>, system: System) -> Result<Self> {
        let table = reader.table(&["count", "shape"])?;
        let count =
            table.read("count", |reader| reader.count(0..=limits::LEVELS))?.unwrap_or(5) as u32;
        Ok(Self {
            system,
            count,
            shape: table.read("shape", read_shape)?.unwrap_or_else(|| named(SHAPES[0].1)),
        })
    }
}

fn named(corners: &[[f64; 2]]) -> Vec<Ring> {
    vec![corners.iter().copied().map(DVec2::from).collect()]
}

fn read_shape(reader: &Reader<'_>) -> Result<Vec<Ring>> {
    if !reader.is_list() {
        return reader.option(&SHAPES).map(named);
    }
    let items = reader.list("")?;
    let is_ring = |item: &Reader<'_>| {
        item.list("").is_ok_and(|corners| corners.first().is_some_and(Reader::is_list))
    };
    if !items.first().is_some_and(is_ring) {
        return Ok(vec![read_points(reader, 1)?]);
    }
    let rings: Vec<Ring> = items.iter().map(|item| read_points(item, 3)).collect::<Result<_>>()?;
    if rings.iter().map(Vec::len).sum::<usize>() > limits::CORNERS {
        return Err(reader.fault(format!("is past the limit of {} corners", limits::CORNERS)));
    }
    Ok(rings)
}
