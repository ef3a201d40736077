//! The twin of `shaders/film/paint.wgsl`: from the light of each cell to pixels, on the CPU.

use std::ops::Range;
use std::sync::LazyLock;

use glam::Vec4;
use rayon::prelude::*;

use super::pixels::{Encoding, Pixels};
use super::tone::Tone;
use crate::math::srgb;

/// One thread paints this many rows of pixels at a time.
const BAND: usize = 16;

/// Below this light the table is too coarse for a colour that a small alpha will be divided out of.
const DIM: f32 = 0.003;

/// The sRGB curve against the root of the light, along which it is nearly straight.
static ENCODED: LazyLock<Vec<f32>> =
    LazyLock::new(|| (0..=8192).map(|root| srgb::encode((root as f32 / 8192.0).powi(2))).collect());

/// A family's way to colour the cells of a band of rows.
pub trait Lighting {
    /// Gives the column and the premultiplied light of each cell in `row` that has any.
    fn each_lit(&self, row: u32, give: impl FnMut(usize, Vec4));
}

/// Paints `rows` of a picture that is `width` cells wide. `lighting` is asked for bands of cells.
pub fn paint<L: Lighting>(
    width: u32,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
    lighting: impl Fn(&Range<u32>) -> L + Sync,
) -> Pixels {
    match encoding {
        Encoding::Light => Pixels::Light(paint_as(width, tone, rows, lighting, |light| light)),
        Encoding::Bytes | Encoding::Texture => {
            Pixels::Bytes(paint_as(width, tone, rows, lighting, to_bytes()))
        }
    }
}

/// Encodes finished light as pixels on the host.
pub fn encoded(lights: Vec<Vec4>, encoding: Encoding) -> Pixels {
    match encoding {
        Encoding::Light => Pixels::Light(lights),
        Encoding::Bytes | Encoding::Texture => {
            Pixels::Bytes(lights.into_par_iter().map(to_bytes()).collect())
        }
    }
}

fn to_bytes() -> impl Fn(Vec4) -> [u8; 4] + Sync {
    let curve = &*ENCODED;
    let encode = move |light: f32| {
        if light < DIM {
            srgb::encode(light)
        } else {
            curve[(light.sqrt() * (curve.len() - 1) as f32 + 0.5) as usize]
        }
    };
    move |light: Vec4| srgb::to_bytes(srgb::to_levels(light, encode))
}

fn paint_as<L: Lighting, P: Copy + Send + Sync>(
    width: u32,
    tone: &Tone,
    rows: Range<u32>,
    lighting: impl Fn(&Range<u32>) -> L + Sync,
    encode: impl Fn(Vec4) -> P + Sync,
) -> Vec<P> {
    let side = tone.supersample;
    let width = (width / side) as usize;
    let mut pixels = vec![encode(tone.background); width * rows.len()];
    pixels.par_chunks_mut(width * BAND).enumerate().for_each(|(band, pixels)| {
        let top = rows.start + (band * BAND) as u32;
        let lighting = lighting(&(top * side..(top + (pixels.len() / width) as u32) * side));
        let mut sums = vec![Vec4::ZERO; width];
        for (row, pixels) in (top..).zip(pixels.chunks_mut(width)) {
            for cell_row in row * side..(row + 1) * side {
                lighting.each_lit(cell_row, |column, light| {
                    sums[(column as u32 / side) as usize] += light
                });
            }
            for (pixel, sum) in pixels.iter_mut().zip(&mut sums).filter(|(_, sum)| sum.w > 0.0) {
                let light = std::mem::take(sum) / (side * side) as f32;
                *pixel = encode(light + tone.background * (1.0 - light.w));
            }
        }
    });
    pixels
}
