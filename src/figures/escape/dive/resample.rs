//! Resamples one frame from the strips of a map, as `shaders/escape/dive_resample.wgsl` does.
//!
//! A cell's angle and depth about the frame's middle are the same in every frame, so they are
//! worked out once. A frame adds its own turn and octave to them, reads the one or two levels that
//! suit that depth bilinearly, and blends them. Colours and weights are in fixed point, 16 cells to
//! a vector.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level as Vectors, dispatch, f32x16, i32x16, prelude::*, u16x32, u32x16};
use glam::{DVec2, dvec2};
use rayon::prelude::*;

use super::geometry::{Geometry, LAG, TURN, levels_of, tier_of};
use super::strips::{Strip, StripId};
use crate::device::recycler::written;

/// This many cells of a row are resampled together.
const RUN: usize = 16;

/// One thread takes this many rows. It goes down them before it goes across, to stay in one part of
/// the map.
const BAND: usize = 60;

/// The polar coordinates of a frame's cells, in runs that go down the frame and then across it.
#[derive(Debug)]
pub struct Polar(Vec<Run>);

#[derive(Debug)]
struct Run {
    /// Each cell's angle, in turns.
    angles: [f32; RUN],
    /// How many octaves each cell is inside the rim.
    depths: [f32; RUN],
}

impl Polar {
    pub fn new(geometry: Geometry) -> Self {
        let size = geometry.size;
        let radius = geometry.radius();
        let runs = (size.x as usize).div_ceil(RUN);
        let height = size.y as usize;
        let run = |index: usize| {
            let places: [DVec2; RUN] = std::array::from_fn(|lane| {
                dvec2((index / height * RUN + lane) as f64, (index % height) as f64) + 0.5
                    - size.as_dvec2() / 2.0
            });
            Run {
                angles: places.map(|place| (libm::atan2(-place.y, place.x) / TAU) as f32),
                depths: places.map(|place| libm::log2(radius / place.length().max(0.5)) as f32),
            }
        };
        Self((0..runs * height).into_par_iter().map(run).collect())
    }
}

/// Where a frame lies on the map.
#[derive(Clone, Copy, Debug)]
pub struct DiveFrame {
    pub geometry: Geometry,
    /// Its rim is at the radius 2 to minus this power.
    pub octave: f64,
    /// The view's rotation in turns, from 0 to 1.
    pub rotation: f32,
    pub is_mirrored: bool,
}

/// The rows of one level that a frame reads.
struct Level<'a> {
    /// Each ends with its first texel again.
    rows: Vec<&'a [[u8; 4]]>,
    rows_in_octave: f32,
    /// The place among `rows` of the frame's rim.
    rim_row: f32,
}

impl DiveFrame {
    /// Returns the strips that the frame reads, in order and each once.
    pub fn strips(&self) -> Vec<StripId> {
        let of_level = |level: u32| {
            let rows = self.geometry.level_rows(level).into();
            let read = self.geometry.rows_read(level, self.octave);
            (read.start.div_euclid(rows)..=(read.end - 1).div_euclid(rows))
                .map(move |octave| (tier_of(level), octave as i32))
        };
        BTreeSet::from_iter((0..=self.geometry.last_level()).flat_map(of_level))
            .into_iter()
            .collect()
    }

    fn level<'a>(&self, level: u32, strips: &'a BTreeMap<StripId, Arc<Strip>>) -> Level<'a> {
        let geometry = self.geometry;
        let tier = tier_of(level);
        let width = |level: u32| (TURN * geometry.level_rows(level) + 1) as usize;
        let texels = |level: u32| width(level) * geometry.level_rows(level) as usize;
        let before: usize = (*levels_of(tier).start()..level).map(texels).sum();
        let rows = geometry.level_rows(level);
        let read = geometry.rows_read(level, self.octave);
        let width = width(level);
        let row = |row: i64| {
            let strip = &strips[&(tier, row.div_euclid(rows.into()) as i32)];
            &strip.pixels.bytes().as_chunks().0
                [before + row.rem_euclid(rows.into()) as usize * width..][..width]
        };
        let rim_row = (self.octave * f64::from(rows) - 0.5 - read.start as f64) as f32;
        Level { rows: read.map(row).collect(), rows_in_octave: rows as f32, rim_row }
    }

    /// Returns some `rows` of the frame, as the bytes of each cell.
    pub fn resample(
        &self,
        vectors: Vectors,
        polar: &Polar,
        strips: &BTreeMap<StripId, Arc<Strip>>,
        rows: Range<u32>,
    ) -> Vec<u32> {
        let levels: Vec<Level<'_>> =
            (0..=self.geometry.last_level()).map(|level| self.level(level, strips)).collect();
        let width = self.geometry.size.x as usize;
        let mut cells: Vec<_> = written(Default::default(), width * rows.len()).collect();
        let height = self.geometry.size.y as usize;
        cells.par_chunks_mut(BAND * width).enumerate().for_each(|(band, cells)| {
            let top = rows.start as usize + band * BAND;
            let columns = (0..width).step_by(RUN).zip(polar.0.chunks(height));
            dispatch!(vectors, simd => for (left, runs) in columns {
                for (row, run) in cells.chunks_mut(width).zip(&runs[top..]) {
                    let colors = self.colors(simd, &levels, run);
                    let count = RUN.min(width - left);
                    row[left..][..count].copy_from_slice(&colors[..count]);
                }
            })
        });
        cells
    }

    #[inline(always)]
    fn colors<S: Simd>(&self, simd: S, levels: &[Level<'_>], run: &Run) -> [u32; RUN] {
        let depths = f32x16::load_array_ref(simd, &run.depths);
        let turns = f32x16::load_array_ref(simd, &run.angles)
            * if self.is_mirrored { -1.0 } else { 1.0 }
            + self.rotation;
        let places = (depths - LAG as f32).max(0.0).min((levels.len() - 1) as f32);
        // Levels are blended only over half of each octave, which saves reading two for the rest.
        let blends =
            fixed(places.floor() + ((places - places.floor()) * 2.0 - 0.5).max(0.0).min(1.0));
        let [first, last] =
            [blends.reduce_min(), blends.reduce_max() + 0xff].map(|blend| blend as usize >> 8);
        let mut sums = [u16x32::splat(simd, HALF); 2];
        for (index, level) in (first..).zip(&levels[first..=last]) {
            let gaps = blends - (index as i32) * 256;
            let weights = doubled((i32x16::splat(simd, 256) - gaps.max(-gaps)).max(0));
            let [even, odd] = level.at(simd, turns, depths);
            sums = [sums[0] + even * weights, sums[1] + odd * weights];
        }
        let bytes: u32x16<S> = (sums[0] >> 8 | sums[1] & 0xff00).bitcast();
        bytes.into()
    }
}

/// Sixteen colours with 16 bits to a byte: the even bytes of each, and the odd ones.
type Colors<S> = [u16x32<S>; 2];

/// Makes a shift by 8 bits round to the nearest.
const HALF: u16 = 0x80;

impl Level<'_> {
    /// Samples the level bilinearly. A place outside its rows reads the nearest of them.
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, turns: f32x16<S>, depths: f32x16<S>) -> Colors<S> {
        let columns = (self.rows[0].len() - 1) as f32;
        let turns = turns - 0.5 / columns;
        let xs = fixed((turns - turns.floor()) * columns).min(256 * columns as i32 - 1);
        let ys = fixed((depths * self.rows_in_octave + self.rim_row).max(0.0))
            .min(256 * (self.rows.len() as i32 - 1) - 1);
        let [lefts, tops]: [[i32; RUN]; 2] = [(xs >> 8).into(), (ys >> 8).into()];
        let mut corners = [[0; RUN]; 4];
        for lane in 0..RUN {
            let rows = &self.rows[tops[lane] as usize..][..2];
            let left = lefts[lane] as usize;
            let above = &rows[0][left..left + 2];
            let below = &rows[1][left..left + 2];
            for (corner, texel) in corners.iter_mut().zip([above[0], above[1], below[0], below[1]])
            {
                corner[lane] = u32::from_le_bytes(texel);
            }
        }
        let across = doubled(xs & 0xff);
        let down = doubled(ys & 0xff);
        let above = mix(spread(simd, corners[0]), spread(simd, corners[1]), across);
        mix(above, mix(spread(simd, corners[2]), spread(simd, corners[3]), across), down)
    }
}

/// Converts to 256ths.
#[inline(always)]
fn fixed<S: Simd>(places: f32x16<S>) -> i32x16<S> {
    (places * 256.0).to_int()
}

/// Repeats each weight, for two bytes of one colour.
#[inline(always)]
fn doubled<S: Simd>(weights: i32x16<S>) -> u16x32<S> {
    (weights | weights << 16).bitcast()
}

#[inline(always)]
fn spread<S: Simd>(simd: S, texels: [u32; RUN]) -> Colors<S> {
    let pairs: u16x32<S> = u32x16::load_array(simd, texels).bitcast();
    [pairs & 0xff, pairs >> 8]
}

#[inline(always)]
fn mix<S: Simd>(from: Colors<S>, to: Colors<S>, weights: u16x32<S>) -> Colors<S> {
    let rest = u16x32::splat(weights.simd, 256) - weights;
    [(from[0] * rest + to[0] * weights + HALF) >> 8, (from[1] * rest + to[1] * weights + HALF) >> 8]
}
