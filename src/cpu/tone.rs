//! The twin of `shaders/tone.wgsl` and `shaders/stamp.wgsl`: from a Field to pixels.

use std::ops::Range;
use std::sync::LazyLock;

use glam::Vec4;
use rayon::prelude::*;

use super::{cover, shade};
use crate::field::{Channels, Encoding, Field, Pixels};
use crate::math::srgb;
use crate::plan::tint::TINTS;
use crate::plan::tone::{Curve, Tone};

/// A mark packs a cell's coverage above its level above its tint, so that of two dots the one that
/// covers the cell better wins, and then the denser.
const COVERAGE_BIT: u32 = 26;
const LEVEL_BIT: u32 = 12;
const FULL_COVERAGE: f32 = 63.0;
const FULL_LEVEL: f32 = 16383.0;

/// Rows of pixels that one thread paints at a time.
const BAND: usize = 16;

/// Paints `rows` of the picture. `field` must hold their cells.
pub fn paint(field: &Field, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Pixels {
    match encoding {
        Encoding::Light => Pixels::Light(paint_as(field, tone, rows, |light| light)),
        Encoding::Bytes | Encoding::Texture => {
            let curve = &*ENCODED;
            let encode = |light: f32| {
                if light < DIM {
                    srgb::encode(light)
                } else {
                    curve[(light.sqrt() * (curve.len() - 1) as f32 + 0.5) as usize]
                }
            };
            Pixels::Bytes(paint_as(field, tone, rows, |light| {
                srgb::to_bytes(srgb::to_levels(light, encode))
            }))
        }
    }
}

/// Below this light the table is too coarse for a colour that a small alpha will be divided out of.
const DIM: f32 = 0.003;

/// The sRGB curve against the root of the light, along which it is nearly straight.
static ENCODED: LazyLock<Vec<f32>> =
    LazyLock::new(|| (0..=8192).map(|root| srgb::encode((root as f32 / 8192.0).powi(2))).collect());

fn paint_as<P: Copy + Send + Sync>(
    field: &Field,
    tone: &Tone,
    rows: Range<u32>,
    encode: impl Fn(Vec4) -> P + Sync,
) -> Vec<P> {
    let side = tone.supersample;
    let width = (field.width / side) as usize;
    let mut pixels = vec![encode(tone.background); width * rows.len()];
    pixels.par_chunks_mut(width * BAND).enumerate().for_each(|(band, pixels)| {
        let top = rows.start + (band * BAND) as u32;
        let cell_rows = top * side..(top + (pixels.len() / width) as u32) * side;
        let shader = Shader::new(field, tone, &cell_rows);
        let mut sums = vec![Vec4::ZERO; width];
        for (row, pixels) in (top..).zip(pixels.chunks_mut(width)) {
            for cell_row in row * side..(row + 1) * side {
                shader.each_lit(cell_row, |column, light| {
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

/// Colours the cells of a band.
struct Shader<'a> {
    field: &'a Field,
    tone: &'a Tone,
    top: u32,
    /// The band's marks, when points are drawn as dots.
    marks: Vec<u32>,
}

impl<'a> Shader<'a> {
    fn new(field: &'a Field, tone: &'a Tone, rows: &Range<u32>) -> Self {
        let marks =
            if tone.curve.radius > 0.0 { stamp(field, &tone.curve, rows) } else { Vec::new() };
        Self { field, tone, top: rows.start, marks }
    }

    /// Gives the column and the light of each cell in `row` that has any.
    #[inline]
    fn each_lit(&self, row: u32, mut give: impl FnMut(usize, Vec4)) {
        if let Channels::Coverage { masks, keys } = &self.field.channels {
            let span = self.field.span(&(row..row + 1));
            return cover::each_covered(self.tone, &masks[span.clone()], &keys[span], give);
        }
        if let Channels::Escapes { counts, fractions, distances } = &self.field.channels {
            let span = self.field.span(&(row..row + 1));
            let distances = distances.get(span.clone()).unwrap_or_default();
            return shade::each_escape(
                self.tone,
                &counts[span.clone()],
                &fractions[span],
                distances,
                give,
            );
        }
        let width = self.field.width as usize;
        if self.marks.is_empty() {
            return each_hit(self.field, &self.tone.curve, row, |column, level, tint| {
                give(column, self.shade(level, tint))
            });
        }
        let marks = &self.marks[(row - self.top) as usize * width..][..width];
        for (column, mark) in
            marks.iter().enumerate().filter(|(_, mark)| **mark >> COVERAGE_BIT != 0)
        {
            let level = ((mark % (1 << COVERAGE_BIT)) >> LEVEL_BIT) as f32 / FULL_LEVEL;
            give(
                column,
                self.shade(level, mark % TINTS) * ((mark >> COVERAGE_BIT) as f32 / FULL_COVERAGE),
            );
        }
    }

    #[inline]
    fn shade(&self, level: f32, tint: u32) -> Vec4 {
        let curve = &self.tone.curve;
        let opacity = (level * curve.fade).min(1.0);
        self.tone.ramp[tint as usize] * (opacity + curve.squared * (opacity * opacity - opacity))
    }
}

/// Gives the column, the level and the tint of each cell in `row` that was hit.
#[inline]
fn each_hit(field: &Field, curve: &Curve, row: u32, mut give: impl FnMut(usize, f32, u32)) {
    let Channels::Hits { hits, tints } = &field.channels else { return };
    let span = field.span(&(row..row + 1));
    let tints = tints.get(span.clone());
    for (column, hits) in hits[span].iter().enumerate().filter(|(_, hits)| **hits != 0) {
        let level = ((1.0 + *hits as f32 * curve.gain).ln() * curve.scale).min(1.0);
        let level =
            if curve.inverse_gamma == 1.0 { level } else { level.powf(curve.inverse_gamma) };
        let tint =
            tints.map_or(level * (TINTS - 1) as f32, |tints| tints[column] as f32 / *hits as f32);
        give(column, level, ((tint + 0.5) as u32).min(TINTS - 1));
    }
}

/// Draws a dot around every hit cell that is near enough to `rows`.
fn stamp(field: &Field, curve: &Curve, rows: &Range<u32>) -> Vec<u32> {
    let (width, reach) = (field.width as usize, curve.reach);
    let mut marks = vec![0; width * rows.len()];
    for row in rows.start.saturating_sub(reach).max(field.rows.start)
        ..(rows.end + reach).min(field.rows.end)
    {
        each_hit(field, curve, row, |column, level, tint| {
            let mark = ((level * FULL_LEVEL + 0.5) as u32) << LEVEL_BIT | tint;
            for y in row.saturating_sub(reach).max(rows.start)..(row + reach + 1).min(rows.end) {
                for x in
                    column.saturating_sub(reach as usize)..(column + reach as usize + 1).min(width)
                {
                    let distance =
                        ((x.abs_diff(column) as u32).pow(2) + y.abs_diff(row).pow(2)) as f32;
                    let coverage = (curve.radius + 0.5 - distance.sqrt()).clamp(0.0, 1.0);
                    let cell = &mut marks[(y - rows.start) as usize * width + x];
                    *cell = (((coverage * FULL_COVERAGE + 0.5) as u32) << COVERAGE_BIT | mark)
                        .max(*cell);
                }
            }
        });
    }
    marks
}
