//! A picture's silhouette, as outlines that the scene can carry with it.

use std::path::Path;

use glam::{IVec2, dvec2, ivec2};
use image::imageops::FilterType;
use image::{DynamicImage, ImageError, ImageReader, ImageResult};

use crate::limits;
use crate::math::bounds::Bounds;
use crate::math::outline::{self, Ring};

/// A larger picture is scaled down to this before it is traced.
const SIDE: u32 = 600;

/// Returns the outlines of whatever differs from the picture's border, fitted into the unit square.
pub fn read(path: &Path) -> Result<Vec<Ring>, String> {
    let picture = decode(path).map_err(|error| match error {
        ImageError::Limits(_) => {
            format!("its pixels are past the limit of {} MiB", limits::SHAPE_BYTES >> 20)
        }
        other => other.to_string(),
    })?;
    let is_large = picture.width().max(picture.height()) > SIDE;
    let picture = if is_large { picture.resize(SIDE, SIDE, FilterType::Triangle) } else { picture }
        .into_luma_alpha8();
    let size = ivec2(picture.width() as i32, picture.height() as i32);

    let has_alpha = picture.pixels().any(|pixel| pixel[1] < 128);
    let level = |pixel: &image::LumaA<u8>| u32::from(pixel[usize::from(has_alpha)]);
    let [darkest, lightest] =
        [picture.pixels().map(level).min(), picture.pixels().map(level).max()]
            .map(Option::unwrap_or_default);
    let is_high = |cell: IVec2| {
        2 * level(picture.get_pixel(cell.x as u32, (size.y - 1 - cell.y) as u32))
            > darkest + lightest
    };
    let border: Vec<IVec2> = (0..size.x)
        .flat_map(|x| [ivec2(x, 0), ivec2(x, size.y - 1)])
        .chain((0..size.y).flat_map(|y| [ivec2(0, y), ivec2(size.x - 1, y)]))
        .collect();
    let figure_is_high =
        has_alpha || 2 * border.iter().filter(|cell| is_high(**cell)).count() < border.len();
    let is_filled = |cell: IVec2| {
        cell.cmpge(IVec2::ZERO).all() && cell.cmplt(size).all() && is_high(cell) == figure_is_high
    };

    let traced = outline::trace(size, is_filled);
    // A small picture's pixels are meant as squares; a large one's steps are only its sampling.
    let mut tolerance = if size.max_element() > 64 { 0.8 } else { 0.1 };
    let mut rings = outline::simplified(&traced, tolerance);
    while rings.iter().map(Vec::len).sum::<usize>() > limits::CORNERS {
        tolerance *= 1.5;
        rings = outline::simplified(&traced, tolerance);
    }
    if rings.is_empty() {
        return Err("nothing in it stands out from its background".to_owned());
    }
    let bounds = Bounds::around(rings.iter().flatten().copied());
    let side = 2.0 * bounds.half_size().max_element();
    rings
        .iter_mut()
        .flatten()
        .for_each(|corner| *corner = (*corner - bounds.center()) / side + dvec2(0.5, 0.5));
    Ok(rings)
}

fn decode(path: &Path) -> ImageResult<DynamicImage> {
    let mut reader = ImageReader::open(path)?.with_guessed_format()?;
    let mut room = image::Limits::default();
    room.max_alloc = Some(limits::SHAPE_BYTES);
    reader.limits(room);
    reader.decode()
}
