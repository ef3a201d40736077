//! Reading one map from its coefficients, from keys such as `scale`, or from a 3D row.

use glam::{DAffine2, DAffine3, DMat2, DMat3, DVec2, dvec2, dvec3};

use crate::error::Result;
use crate::math::affine;
use crate::scene::{Reader, Table};

/// Reads a map from its first four or all six coefficients.
pub fn from_numbers(numbers: &[Reader<'_>]) -> Result<DAffine2> {
    let mut row = [0.0; 6];
    for (coefficient, number) in row.iter_mut().zip(numbers) {
        *coefficient = number.number()?;
    }
    Ok(affine::from_row(row))
}

/// The keys of a transform, in the order that they act.
pub const TRANSFORM_KEYS: [&str; 6] =
    ["matrix", "scale", "shear", "reflect", "rotate", "translate"];

pub fn read_transform(table: &Table<'_>) -> Result<DAffine2> {
    let scale = |reader: &Reader<'_>| {
        let factors =
            if reader.is_list() { reader.point()? } else { DVec2::splat(reader.number()?) };
        Ok(DMat2::from_diagonal(factors))
    };
    let shear = |reader: &Reader<'_>| {
        let by = if reader.is_list() { reader.point()? } else { dvec2(reader.number()?, 0.0) };
        Ok(DMat2::from_cols(dvec2(1.0, by.y), dvec2(by.x, 1.0)))
    };
    let steps = [
        table.read("scale", scale)?,
        table.read("shear", shear)?,
        table.read("reflect", read_reflection)?,
        table.read("rotate", Reader::number)?.map(affine::rotation),
    ];
    let matrix = table.read("matrix", read_matrix)?.unwrap_or(DAffine2::IDENTITY);
    let mut map =
        steps.into_iter().flatten().fold(matrix, |map, step| DAffine2::from_mat2(step) * map);
    map.translation += table.read("translate", Reader::point)?.unwrap_or_default();
    Ok(map)
}

fn read_reflection(reader: &Reader<'_>) -> Result<DMat2> {
    if reader.is_flag() {
        return Ok(if reader.flag()? { affine::reflection(0.0) } else { DMat2::IDENTITY });
    }
    let angle = reader.option(&[("x", 0.0), ("y", 90.0)]).or_else(|_| reader.number());
    let help = "name the mirror: \"x\" or \"y\" for an axis, or a line's angle in degrees";
    angle.map(affine::reflection).map_err(|_| reader.fault("is not a mirror line").help(help))
}

fn read_matrix(reader: &Reader<'_>) -> Result<DAffine2> {
    const FORMS: &str = "[[a, b], [c, d]], [a, b, c, d] or [a, b, c, d, e, f]";
    match reader.list(FORMS)?.as_slice() {
        [top, bottom] if top.is_list() => {
            from_numbers(&[top.pair(FORMS)?, bottom.pair(FORMS)?].concat())
        }
        numbers if matches!(numbers.len(), 4 | 6) => from_numbers(numbers),
        _ => Err(reader.fault("is not a 2x2 matrix").help(format!("write it as {FORMS}"))),
    }
}

/// Refuses a map that overflows, with the words for the error.
pub fn finite(map: DAffine2) -> std::result::Result<DAffine2, &'static str> {
    if map.is_finite() { Ok(map) } else { Err("has a coefficient past the limit of 1.8e308") }
}

/// The numbers in a 3D row, without its weight: a 3x3 matrix by rows, and three offsets.
pub const COEFFICIENTS_3D: usize = 12;

pub fn read_map_3d(numbers: &[Reader<'_>]) -> Result<DAffine3> {
    let numbers: Vec<f64> = numbers.iter().map(Reader::number).collect::<Result<_>>()?;
    let matrix = DMat3::from_cols_slice(&numbers).transpose();
    Ok(DAffine3::from_mat3_translation(matrix, dvec3(numbers[9], numbers[10], numbers[11])))
}

/// Turns `maps` into the viewer's frame: x to the right, y up, and z out of the picture.
pub fn as_seen(maps: &[DAffine3], table: &Table<'_>) -> Result<Vec<DAffine3>> {
    let turn = affine::direction(table.number("turn")?);
    let tilt = affine::direction(table.number("tilt")?);
    let about_y =
        DMat3::from_cols_array(&[turn.x, 0.0, -turn.y, 0.0, 1.0, 0.0, turn.y, 0.0, turn.x]);
    let about_x =
        DMat3::from_cols_array(&[1.0, 0.0, 0.0, 0.0, tilt.x, tilt.y, 0.0, -tilt.y, tilt.x]);
    let camera = about_x * about_y;
    let [there, back] = [camera, camera.transpose()].map(DAffine3::from_mat3);
    Ok(maps.iter().map(|map| there * *map * back).collect())
}

/// Returns what `map` does in the picture's plane to points at `depth`.
pub fn flattened(map: &DAffine3, depth: f64) -> DAffine2 {
    let offset = map.translation + map.matrix3.z_axis * depth;
    DAffine2::from_mat2_translation(DMat2::from_mat3(map.matrix3), offset.truncate())
}
