//! `[stages]`: the deterministic algorithm.

use std::path::{Path, PathBuf};

use glam::{DVec2, dvec2};

use super::common::read_points;
use super::silhouette;
use crate::error::Result;
use crate::figures::affine::figure::ChaosGame;
use crate::figures::affine::keys::system::System;
use crate::figures::family::Reading;
use crate::limits;
use crate::math::outline::Ring;
use crate::scene::files::locate;
use crate::scene::parameter::Section;
use crate::scene::{Item, Node, Parameter, Reader, Scale};

const DEFAULT_COUNT: u64 = 5;

pub static STAGES: Section = Section {
    name: "stages",
    summary: "Beside an `[ifs]` or a `[game]`, this draws [one stage of the deterministic algorithm](constructions.md#stages) in place of the chaos game.",
    parameters: &[
        Parameter::new("count", "The stage").or(DEFAULT_COUNT as f64).slider(
            "stage",
            0.0..=40.0,
            Scale::Whole,
        ),
        Parameter::new(
            "shape",
            "Stage 0: `\"hull\"`, `\"segment\"`, `\"square\"`, `\"triangle\"`, `[[x, y], ...]`, \
            a list of such outlines (one inside another is a hole), or the path of a PNG, JPEG, \
            GIF or BMP",
        )
        .or_else("The segment between a curve's ends, or else the figure's convex hull"),
        Parameter::new(
            "fit",
            "Whether corners or a picture are moved and scaled onto the figure. A named shape \
            always is",
        )
        .flag()
        .or_else("`true` for a picture, and `false` for corners"),
    ],
};

/// The named shapes, before they are fitted to a figure.
pub const SQUARE: [DVec2; 4] = [dvec2(0.0, 0.0), dvec2(1.0, 0.0), dvec2(1.0, 1.0), dvec2(0.0, 1.0)];
pub const TRIANGLE: [DVec2; 3] = [dvec2(0.0, 0.0), dvec2(1.0, 0.0), dvec2(0.5, 1.0)];

const SHAPES: [&str; 4] = ["hull", "segment", "square", "triangle"];

/// Stage 0 as a scene gives it. Outlines hold whatever an odd number of them go round.
#[derive(Clone, Debug, PartialEq)]
pub enum FirstStage {
    Automatic,
    Hull,
    Segment,
    Square,
    Triangle,
    /// These outlines, moved and scaled onto the figure.
    Fitted(Vec<Ring>),
    /// These outlines, where they are.
    Placed(Vec<Ring>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stages {
    pub system: Box<System>,
    pub count: u32,
    pub shape: FirstStage,
}

impl Stages {
    pub fn read(Reading { table, base, .. }: &Reading<'_, '_>) -> Result<Self> {
        let system =
            base.as_deref().and_then(ChaosGame::system_of).filter(|system| system.space.is_none());
        let system =
            system.ok_or_else(|| table.fault("needs maps of the plane, and these are 3D"))?.clone();
        let count = table
            .read("count", |reader| reader.count(0..=limits::LEVELS))?
            .unwrap_or(DEFAULT_COUNT) as u32;
        let is_fitted = table.read("fit", Reader::flag)?.unwrap_or(false);
        let shape = match table.get("shape") {
            None => FirstStage::Automatic,
            Some(name) if !name.is_list() => read_name(&name)?,
            Some(corners) if is_fitted => FirstStage::Fitted(read_outlines(&corners)?),
            Some(corners) => FirstStage::Placed(read_outlines(&corners)?),
        };
        Ok(Self { system: Box::new(system), count, shape })
    }
}

fn read_name(reader: &Reader<'_>) -> Result<FirstStage> {
    use FirstStage::*;
    let shapes = [&Hull, &Segment, &Square, &Triangle];
    reader.option(&Vec::from_iter(SHAPES.into_iter().zip(shapes))).cloned()
}

fn read_outlines(reader: &Reader<'_>) -> Result<Vec<Ring>> {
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
pub fn inline_shape(tree: &mut Node, folder: Option<&Path>) -> Result<Option<PathBuf>> {
    if let Some(node @ Node { item: Item::Text(name), .. }) = tree.get("stages.shape")
        && !node.is_auto()
        && !SHAPES.iter().any(|shape| shape.eq_ignore_ascii_case(name))
    {
        let path = locate(tree, node, folder, name)?;
        let rings = silhouette::read(&path).map_err(|cause| {
            let help =
                "a shape is \"hull\", \"segment\", \"square\", \"triangle\", a list of corners, or the path of a picture";
            node.error(format!("cannot take a shape from `{name}`: {cause}")).help(help)
        })?;
        let rounded = |part: f64| Node::number(format_args!("{part:.5}"));
        let corners =
            |ring: &Ring| Node::from_iter(ring.iter().map(|corner| corner.to_array().map(rounded)));
        tree.put("stages.shape", Node::from_iter(rings.iter().map(corners)))?;
        if tree.given("stages.fit").is_none() {
            tree.put("stages.fit", true)?;
        }
        return Ok(Some(path));
    }
    Ok(None)
}

/// In version 1, stage 0 was a square unless it was given, and only corners could leave the unit
/// square.
pub fn migrate(tree: &mut Node) -> Result<()> {
    if !matches!(tree.get(STAGES.name), Some(Node { item: Item::Table(_), .. })) {
        return Ok(());
    }
    let corners: &[DVec2] = match tree.given("stages.shape").map(|shape| &shape.item) {
        None => &SQUARE,
        Some(Item::Text(name)) if name.eq_ignore_ascii_case("square") => &SQUARE,
        Some(Item::Text(name)) if name.eq_ignore_ascii_case("triangle") => &TRIANGLE,
        Some(Item::Text(_)) => return tree.put("stages.fit", false),
        Some(_) => return Ok(()),
    };
    tree.put("stages.shape", corners.to_vec())
}
