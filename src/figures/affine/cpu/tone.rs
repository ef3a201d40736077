//! The twin of `shaders/affine/tone.wgsl` and `dots.wgsl`: from hits to light.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use glam::Vec4;

use crate::error::Result;
use crate::figures::affine::tone::Curve;
use crate::film::paint::paint;
use crate::film::tile::{union, with_halo};
use crate::film::tone::TINTS;
use crate::film::{Encoding, Lighting, Pixels, Pool, Region, Tone};
use crate::math::logarithm::log2;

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
        let width = self.region.width;
        let points = || Points::new(self, curve, tone);
        if curve.radius == 0.0 {
            return Ok(paint(width, tone, rows, encoding, |_| points()));
        }
        let stamp = stamp(curve);
        Ok(paint(width, tone, rows, encoding, |rows| Dots::new(points(), &stamp, rows)))
    }
}

/// The cells of one row at a time that have hits in their pools, each with its level and its tint.
struct Points<'a> {
    region: &'a Region,
    curve: &'a Curve,
    ramp: &'a [Vec4],
    vectors: Level,
    hit_pool: Pool<'a>,
    tint_pool: Option<Pool<'a>>,
    /// These have room for a whole row.
    columns: Vec<u32>,
    levels: Vec<f32>,
    tints: Vec<f32>,
}

impl<'a> Points<'a> {
    fn new(
        Histogram { region, hits, tints }: Histogram<'a>,
        curve: &'a Curve,
        tone: &'a Tone,
    ) -> Self {
        let pool = |plane: &'a [u64]| Pool::new(region, plane, curve.side);
        let width = region.width as usize;
        Self {
            region,
            curve,
            ramp: &tone.ramp,
            vectors: tone.vectors,
            hit_pool: pool(hits),
            tint_pool: (!tints.is_empty()).then(|| pool(tints)),
            columns: vec![0; width],
            levels: vec![0.0; width],
            tints: vec![0.0; width],
        }
    }

    /// Finds the points of a `row`, and returns how many it has.
    fn find(&mut self, row: u32) -> usize {
        dispatch!(self.vectors, _ => self.find_in_vectors(row))
    }

    /// The points are packed together first, so that no logarithm is spent on an empty cell.
    #[inline(always)]
    fn find_in_vectors(&mut self, row: u32) -> usize {
        const CHUNK: usize = 8;
        let occupied = self.hit_pool.occupied(row);
        let hits = self.hit_pool.sums(row, occupied.clone());
        let mut count = 0;
        for (first, hits) in (occupied.start as u32..).step_by(CHUNK).zip(hits.chunks(CHUNK)) {
            if hits.iter().fold(0, |any, hits| any | hits) == 0 {
                continue;
            }
            for (column, hits) in (first..).zip(hits) {
                self.columns[count] = column;
                // A signed number converts in one instruction.
                self.levels[count] = *hits as i64 as f32;
                count += usize::from(*hits != 0);
            }
        }
        let levels = &mut self.levels[..count];
        if let Some(pool) = &mut self.tint_pool {
            let sums = pool.sums(row, occupied.clone());
            for ((tint, column), hits) in self.tints.iter_mut().zip(&self.columns).zip(&*levels) {
                *tint = sums[*column as usize - occupied.start] as i64 as f32 / hits;
            }
        }
        let Curve { gain, scale, inverse_gamma, .. } = *self.curve;
        for level in levels.iter_mut() {
            *level = (log2(1.0 + *level * gain) * scale).min(1.0);
        }
        if inverse_gamma != 1.0 {
            levels.iter_mut().for_each(|level| *level = level.powf(inverse_gamma));
        }
        if self.tint_pool.is_none() {
            for (tint, level) in self.tints.iter_mut().zip(levels) {
                *tint = *level * (TINTS - 1) as f32;
            }
        }
        count
    }

    /// Yields the column, the level and the tint of each of the `count` points that were found.
    #[inline(always)]
    fn found(&self, count: usize) -> impl Iterator<Item = (usize, f32, u32)> {
        let points = self.columns[..count].iter().zip(&self.levels).zip(&self.tints);
        points.map(|((column, level), tint)| {
            (*column as usize, *level, ((tint + 0.5) as u32).min(TINTS - 1))
        })
    }

    /// Returns the columns from the first of those points to the last.
    fn span(&self, count: usize) -> Range<usize> {
        if count == 0 {
            0..0
        } else {
            self.columns[0] as usize..self.columns[count - 1] as usize + 1
        }
    }

    #[inline(always)]
    fn light(&self, level: f32, tint: u32) -> Vec4 {
        let opacity = (level * self.curve.fade).min(1.0);
        self.ramp[tint as usize] * (opacity + self.curve.squared * (opacity * opacity - opacity))
    }
}

impl Lighting for Points<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let count = self.find(row);
        for (column, level, tint) in self.found(count) {
            lights[column] = self.light(level, tint);
        }
        self.span(count)
    }
}

/// One cell of a dot.
struct DotCell {
    /// The columns and the rows from the dot's own cell.
    offset: [i32; 2],
    /// This is in its place in a mark.
    coverage: u32,
}

/// Returns the cells that a dot covers, by rows. They lie a pixel apart, so that each of the shifted
/// pictures that pooling makes has whole dots.
fn stamp(curve: &Curve) -> Vec<DotCell> {
    let reach = curve.reach as i32;
    let mut cells = Vec::new();
    for y in -reach..=reach {
        for x in -reach..=reach {
            let share = (curve.radius + 0.5 - ((x * x + y * y) as f32).sqrt()).clamp(0.0, 1.0);
            let coverage = ((share * FULL_COVERAGE + 0.5) as u32) << COVERAGE_BIT;
            if coverage != 0 {
                let offset = [x, y].map(|pixels| pixels * curve.side as i32);
                cells.push(DotCell { offset, coverage });
            }
        }
    }
    cells
}

/// A band of rows, with a dot drawn around every point that is near enough.
struct Dots<'a> {
    points: Points<'a>,
    top: u32,
    /// The rows have this many cells to spare at each end, so that no dot need be clipped there.
    margin: usize,
    marks: Vec<u32>,
    /// The columns of each row that may have marks.
    spans: Vec<Option<Range<usize>>>,
}

impl<'a> Dots<'a> {
    fn new(mut points: Points<'a>, stamp: &[DotCell], rows: &Range<u32>) -> Self {
        let reach = points.curve.reach * points.curve.side;
        let margin = reach as usize;
        let width = points.region.width as usize;
        let pitch = width + 2 * margin;
        let mut marks = vec![0; pitch * rows.len()];
        let mut spans: Vec<Option<Range<usize>>> = vec![None; rows.len()];
        let mut own: Vec<(usize, u32)> = Vec::new();
        for row in with_halo(rows.clone(), reach, &points.region.rows) {
            let count = points.find(row);
            if count == 0 {
                continue;
            }
            own.clear();
            own.extend(points.found(count).map(|(column, level, tint)| {
                (column, ((level * FULL_LEVEL + 0.5) as u32) << LEVEL_BIT | tint)
            }));
            let lit = points.span(count);
            let lit = lit.start.saturating_sub(margin)..(lit.end + margin).min(width);
            for DotCell { offset: [x, y], coverage } in stamp {
                let line = row.wrapping_add_signed(*y).wrapping_sub(rows.start) as usize;
                let Some(span) = spans.get_mut(line) else { continue };
                *span = Some(union(span.take().unwrap_or(lit.clone()), lit.clone()));
                let cells = &mut marks[line * pitch + margin.wrapping_add_signed(*x as isize)..];
                for (column, mark) in &own {
                    cells[*column] = cells[*column].max(coverage | mark);
                }
            }
        }
        Self { points, top: rows.start, margin, marks, spans }
    }
}

impl Lighting for Dots<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let line = (row - self.top) as usize;
        let lit = self.spans[line].clone().unwrap_or_default();
        let marks = &self.marks[line * (lights.len() + 2 * self.margin) + self.margin..];
        for (light, mark) in lights[lit.clone()].iter_mut().zip(&marks[lit.clone()]) {
            if *mark != 0 {
                let coverage = (mark >> COVERAGE_BIT) as f32 / FULL_COVERAGE;
                let level = ((mark % (1 << COVERAGE_BIT)) >> LEVEL_BIT) as f32 / FULL_LEVEL;
                *light = self.points.light(level, mark % TINTS) * coverage;
            }
        }
        lit
    }
}
