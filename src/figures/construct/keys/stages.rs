//! `[stages]`: the deterministic algorithm.

use std::path::{Path, PathBuf};

use glam::DVec2;

use super::common::read_points;
use super::silhouette;
use crate::error::Result;
use crate::figures::affine::figure::ChaosGame;
use crate::figures::affine::keys::system::System;
use crate::figures::family::Reading;
use crate::limits;
use crate::math::outline::Ring;
use crate::scene::files::locate;
use crate::scene::parameter::{Parameter, Scale, Section};
use crate::scene::reader::Reader;
use crate::scene::tree::{Item, Node};

const USUAL_COUNT: u64 = 5;

pub static STAGES: Section = Section {
    name: "stages",
    summary: "Beside an `[ifs]` or a `[game]`, this draws [one stage of the deterministic algorithm](constructions.md#stages) in place of the chaos game.",
    parameters: &[
        Parameter::new("count", "The stage").or(USUAL_COUNT as f64).slider("stage", 0.0..=40.0, Scale::Whole),
        Parameter::new("shape", "Stage 0: `\"square\"`, `\"triangle\"`, `[[x, y], ...]`, a list of such outlines (one inside another is a hole), or the path of a PNG, JPEG, GIF or BMP").or_else("The unit square"),
    ],
};

pub const SHAPES: [(&str, &[[f64; 2]]); 2] = [
    ("square", &[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]),
    ("triangle", &[[0.0, 0.0], [1.0, 0.0], [0.5, 1.0]]),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Stages {
    pub system: Box<System>,
    pub count: u32,
    /// Stage 0: whatever an odd number of these go round.
    pub shape: Vec<Ring>,
}

impl Stages {
    pub fn read(Reading { table, base, .. }: &Reading<'_, '_>) -> Result<Self> {
        let system =
            base.as_deref().and_then(ChaosGame::system_of).filter(|system| system.space.is_none());
        let system =
            system.ok_or_else(|| table.fault("needs maps of the plane, and these are 3D"))?.clone();
        let count = table
            .read("count", |reader| reader.count(0..=limits::LEVELS))?
            .unwrap_or(USUAL_COUNT) as u32;
        Ok(Self {
            system: Box::new(system),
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

/// Replaces the path of a picture by its outlines, so that the scene stands alone.
pub fn inline_shape(tree: &mut Node, folder: &Path) -> Result<Option<PathBuf>> {
    if let Some(node @ Node { item: Item::Text(name), .. }) = tree.get("stages.shape")
        && !node.is_auto()
        && !SHAPES.iter().any(|(shape, _)| shape.eq_ignore_ascii_case(name))
    {
        let path = locate(tree, node, folder, name);
        let rings = silhouette::read(&path).map_err(|cause| {
            let help =
                "a shape is \"square\", \"triangle\", a list of corners, or the path of a picture";
            node.error(format!("cannot take a shape from `{name}`: {cause}")).help(help)
        })?;
        let corners = |ring: &Ring| {
            ring.iter()
                .map(|corner| format!("[{:.5}, {:.5}]", corner.x, corner.y))
                .collect::<Vec<String>>()
                .join(", ")
        };
        tree.set(
            "stages.shape",
            &format!("[[{}]]", rings.iter().map(corners).collect::<Vec<String>>().join("], [")),
        )?;
        return Ok(Some(path));
    }
    Ok(None)
}
