//! A drawing as shapes for an SVG, piece for piece.

use glam::{DAffine2, DVec2};

use super::drawing::Drawing;
use super::pieces::piece::{Form, Piece};
use crate::error::{Error, Result};
use crate::figures::plan::no_shapes;
use crate::film::{Shape, Shapes, Tone};
use crate::limits;
use crate::math::affine;

/// Tints along a path are rounded to multiples of this, so that long runs share one element.
const TINT_STEP: u32 = 32;

pub fn of<'a>(drawing: &'a Drawing, tone: &'a Tone) -> Result<Shapes<'a>> {
    check(drawing)?;
    let stage = drawing.stage();
    let supersample = f64::from(drawing.supersample);
    let to_pixels =
        DAffine2::from_scale(DVec2::splat(1.0 / supersample)) * drawing.grid.world_to_image();
    let thinnest = drawing.line_width / supersample;
    let has_no_area = stage.is_some_and(|stage| stage.shape.area() == 0.0);
    let shape = move |piece: &Piece| match (piece.form, stage) {
        (Form::Line { ends, widths }, _) => Shape::Line {
            ends: ends.map(|end| to_pixels.transform_point2(end)),
            width: ((widths[0] + widths[1]) / 2.0 / drawing.grid.cell / supersample).max(thinnest),
        },
        (Form::Copy(map), Some(stage)) => {
            let map = to_pixels * map;
            let (most, least) = affine::stretches(&map.matrix2);
            let is_flat = has_no_area || least * stage.shape.size < 0.5 && most > 2.0 * least;
            let place = |ring: &Vec<DVec2>| {
                ring.iter().map(|corner| map.transform_point2(*corner)).collect()
            };
            let rings = stage.shape.rings.iter().map(place).collect();
            Shape::Rings { rings, stroke_width: is_flat.then_some(thinnest) }
        }
        _ => {
            let corners = piece.corners();
            let corner = |at: usize| to_pixels.transform_point2(corners[at % corners.len()]);
            Shape::Triangle(std::array::from_fn(corner))
        }
    };
    let pieces = stage.map_or_else(|| drawing.pieces(), |stage| stage.all_pieces());
    Ok(Box::new((0..).zip(pieces).map(move |(index, piece)| {
        let tint = drawing.tint_of(&piece, index);
        let tint = if stage.is_some() { tint } else { tint / TINT_STEP * TINT_STEP };
        (shape(&piece), tone.ramp[tint as usize])
    })))
}

/// Refuses a drawing that an SVG cannot hold.
fn check(drawing: &Drawing) -> Result<()> {
    if drawing.has_hidden_surfaces() {
        return Err(no_shapes());
    }
    let count = drawing.stage().map_or(drawing.count as f64, |stage| {
        let per_copy = stage.shape.rings.concat().len().div_ceil(4);
        stage.copies() * per_copy as f64
    });
    if count > limits::SVG_PIECES as f64 {
        let limit = limits::SVG_PIECES;
        let message = format!("this figure has {count:.3e} pieces, past an SVG's limit of {limit}");
        return Err(Error::input(message).help("build fewer levels, or write a .png"));
    }
    Ok(())
}
