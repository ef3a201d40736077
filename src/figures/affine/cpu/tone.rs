//! The twin of `shaders/affine/tone.wgsl` and `dots.wgsl`: from hits to light.

use std::ops::Range;

use glam::Vec4;

use crate::error::Result;
use crate::figures::affine::tone::Curve;
use crate::film::paint::paint;
use crate::film::tile::with_halo;
use crate::film::tone::TINTS;
use crate::film::{Encoding, Lighting, Pixels, Region, Tone};

/// A mark packs a cell's coverage above its level above its tint, so that of two dots the one that
/// covers the cell better wins, and then the denser.
const COVERAGE_BIT: u32 = 26;
const LEVEL_BIT: u32 = 12;
const FULL_COVERAGE: f32 = 63.0;
const FULL_LEVEL: f32 = 16383.0;

/// Some rows of a film of hits.
#[derive(Clone, Copy)]
pub struct Histogram<'a> {
    pub region: &'a Region,
    pub hits: &'a [u64],
    /// It is empty when colour follows density.
    pub tints: &'a [u64],
}

impl Histogram<'_> {
    /// Paints `rows` of the picture, whose cells and halo this must hold.
    pub fn paint(self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let curve = tone.curve::<Curve>()?;
        let ramp = &tone.ramp;
        Ok(paint(self.region.width, tone, rows, encoding, |rows| {
            let marks = if curve.radius > 0.0 { self.dots(curve, rows) } else { Vec::new() };
            Band { histogram: self, curve, ramp, top: rows.start, marks }
        }))
    }

    /// Gives the column, the level and the tint of each cell in `row` that was hit.
    #[inline]
    fn each_hit(&self, curve: &Curve, row: u32, mut give: impl FnMut(usize, f32, u32)) {
        let span = self.region.span(&(row..row + 1));
        let tints = self.tints.get(span.clone());
        for (column, hits) in self.hits[span].iter().enumerate().filter(|(_, hits)| **hits != 0) {
            let level = ((1.0 + *hits as f32 * curve.gain).ln() * curve.scale).min(1.0);
            let level =
                if curve.inverse_gamma == 1.0 { level } else { level.powf(curve.inverse_gamma) };
            let tint = tints
                .map_or(level * (TINTS - 1) as f32, |tints| tints[column] as f32 / *hits as f32);
            give(column, level, ((tint + 0.5) as u32).min(TINTS - 1));
        }
    }

    /// Draws a dot around every hit cell that is near enough to `rows`, and returns their marks.
    fn dots(&self, curve: &Curve, rows: &Range<u32>) -> Vec<u32> {
        let width = self.region.width as usize;
        let held = &self.region.rows;
        let reach = curve.reach;
        let mut marks = vec![0; width * rows.len()];
        for row in with_halo(rows.clone(), reach, held) {
            self.each_hit(curve, row, |column, level, tint| {
                let mark = ((level * FULL_LEVEL + 0.5) as u32) << LEVEL_BIT | tint;
                let columns =
                    column.saturating_sub(reach as usize)..(column + reach as usize + 1).min(width);
                for y in with_halo(row..row + 1, reach, rows) {
                    for x in columns.clone() {
                        let distance =
                            ((x.abs_diff(column) as u32).pow(2) + y.abs_diff(row).pow(2)) as f32;
                        let coverage = (curve.radius + 0.5 - distance.sqrt()).clamp(0.0, 1.0);
                        let cell = &mut marks[(y - rows.start) as usize * width + x];
                        let coverage = (coverage * FULL_COVERAGE + 0.5) as u32;
                        *cell = (coverage << COVERAGE_BIT | mark).max(*cell);
                    }
                }
            });
        }
        marks
    }
}

/// Some rows that one thread colours.
struct Band<'a> {
    histogram: Histogram<'a>,
    curve: &'a Curve,
    ramp: &'a [Vec4],
    top: u32,
    /// It is empty unless points are drawn as dots.
    marks: Vec<u32>,
}

impl Band<'_> {
    #[inline]
    fn light(&self, level: f32, tint: u32) -> Vec4 {
        let opacity = (level * self.curve.fade).min(1.0);
        self.ramp[tint as usize] * (opacity + self.curve.squared * (opacity * opacity - opacity))
    }
}

impl Lighting for Band<'_> {
    #[inline]
    fn each_lit(&self, row: u32, mut give: impl FnMut(usize, Vec4)) {
        if self.marks.is_empty() {
            return self.histogram.each_hit(self.curve, row, |column, level, tint| {
                give(column, self.light(level, tint))
            });
        }
        let width = self.histogram.region.width as usize;
        let marks = &self.marks[(row - self.top) as usize * width..][..width];
        for (column, mark) in marks.iter().enumerate() {
            let coverage = mark >> COVERAGE_BIT;
            if coverage != 0 {
                let level = ((mark % (1 << COVERAGE_BIT)) >> LEVEL_BIT) as f32 / FULL_LEVEL;
                give(column, self.light(level, mark % TINTS) * (coverage as f32 / FULL_COVERAGE));
            }
        }
    }
}
