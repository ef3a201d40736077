//! The twin of `shaders/construct/rasterize.wgsl`: lines and polygons on the CPU.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::cutter::PatchCutter;
use super::drawing::Drawing;
use super::film::{self, Coverage, NEARNESS_BIT};
use super::patches::RasterPatch;
use crate::device::Device;
use crate::device::recycler::Recycled;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Field, Pixels, Region, Tile, Tone};
use crate::progress::Progress;

pub struct CpuRasterizer {
    cutter: PatchCutter,
    level: Level,
    /// The cells along a pixel.
    supersample: f32,
    region: Region,
    masks: Recycled<Vec<u32>>,
    keys: Recycled<Vec<u32>>,
}

impl CpuRasterizer {
    pub const BYTES_PER_CELL: usize = 9;

    pub fn new(drawing: &Arc<Drawing>, tile: &Tile, device: &Device) -> Self {
        let [masks, keys] = [(); 2].map(|()| device.recycler.cells(0, tile.cells()));
        let cutter = PatchCutter::new(drawing, tile);
        let supersample = drawing.supersample as f32;
        Self {
            cutter,
            level: device.vectors.level,
            supersample,
            region: tile.region(),
            masks,
            keys,
        }
    }
}

#[async_trait]
impl Engine for CpuRasterizer {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let (patches, work) = self.cutter.batch(work);
        let Self { level, supersample, .. } = *self;
        // Each band of rows has one owner, which passes over the patches that miss it.
        let width = self.region.width as usize;
        let band = width * self.region.rows.len().div_ceil(4 * rayon::current_num_threads());
        let bands = self.masks.par_chunks_mut(band).zip(self.keys.par_chunks_mut(band));
        bands.enumerate().for_each(|(index, (masks, keys))| {
            dispatch!(level, _ => rasterize(patches, supersample, width, index * band, masks, keys));
        });

        Ok(work)
    }

    fn progress(&self) -> Progress {
        self.cutter.progress()
    }

    async fn tally(&mut self) -> Result<Tally> {
        let is_covered = self.masks.iter().any(|mask| *mask != 0);
        Ok(Tally { landed: is_covered.into(), overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        // Any piece may yet cover any row.
        Ok(Finished::Rows(0))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let [masks, keys] =
            [&self.masks, &self.keys].map(|plane| self.region.rows_of(plane, &rows).to_vec());
        Ok(film::field(self.region.width, rows, masks, keys))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let coverage = Coverage { region: &self.region, masks: &self.masks, keys: &self.keys };
        Ok(coverage.paint(tone, rows, encoding))
    }
}

/// Marks the samples that `patches` cover, in the band of rows that begins at cell `first`.
#[inline(always)]
fn rasterize(
    patches: &[RasterPatch],
    supersample: f32,
    width: usize,
    first: usize,
    masks: &mut [u32],
    keys: &mut [u32],
) {
    let band = first..first + masks.len();
    for patch in patches {
        let corner = patch.cell as usize;
        if corner >= band.end || corner + patch.rows() as usize * width <= band.start {
            continue;
        }
        for row in (0..patch.rows()).filter(|row| band.contains(&(corner + *row as usize * width)))
        {
            for column in 0..patch.columns() {
                let left = column as f32;
                let top = (row + patch.skipped) as f32;
                let mask = covered(patch, left, top, 1.0);
                if mask != 0 {
                    let cell = corner + row as usize * width + column as usize - first;
                    let rank = if patch.key >> NEARNESS_BIT != 0 {
                        0
                    } else if supersample == 1.0 {
                        mask.count_ones() << NEARNESS_BIT
                    } else {
                        let margin = (supersample - 1.0) / 2.0;
                        covered(patch, left - margin, top - margin, supersample).count_ones()
                            << NEARNESS_BIT
                    };
                    masks[cell] |= mask;
                    keys[cell] = keys[cell].max(patch.key | rank);
                }
            }
        }
    }
}

/// Returns the mask of the samples that `patch` covers in a square of that `side`.
#[inline(always)]
fn covered(patch: &RasterPatch, left: f32, top: f32, side: f32) -> u32 {
    let RasterPatch { a, b, c, .. } = patch;
    if patch.is_disc() {
        return sample(left, top, side, |x, y| {
            c[0] - ((x - a[0]).powi(2) + (y - b[0]).powi(2)).sqrt()
        });
    }
    let lesser = |first: f32, second: f32| if first < second { first } else { second };
    sample(left, top, side, |x, y| {
        let depth = |edge: usize| a[edge] * x + b[edge] * y + c[edge];
        lesser(lesser(depth(0), depth(1)), lesser(depth(2), depth(3)))
    })
}

/// Returns the mask of the samples whose `depth` is not negative. They form a lattice, with one in
/// each of 32 rows and 32 columns.
#[inline(always)]
fn sample(left: f32, top: f32, side: f32, depth: impl Fn(f32, f32) -> f32) -> u32 {
    let middle = depth(left + 0.5 * side, top + 0.5 * side);
    // No sample is farther from the middle than half the diagonal.
    if middle.abs() > 0.71 * side {
        return if middle > 0.0 { u32::MAX } else { 0 };
    }
    let mut mask = 0;
    for bit in 0..32 {
        let x = (bit as f32 + 0.5) / 32.0;
        let y = ((bit * 13 % 32) as f32 + 0.5) / 32.0;
        mask |= u32::from(depth(left + x * side, top + y * side) >= 0.0) << bit;
    }
    mask
}
