//! Lays out the samples of some rows of pixels as the cells of a picture that an engine can draw.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use glam::{UVec2, Vec2, uvec2};
use rayon::prelude::*;

use super::record::Record;
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished};
use crate::figures::escape::cpu::lanes::{BLOCK, LANES, place};
use crate::figures::escape::engines;
use crate::figures::escape::plan::iteration::Iteration;
use crate::film::Tile;
use crate::math::stream::{GOLDEN, mix};

/// A batch takes on no more rows once it has this many samples.
const BATCH_SAMPLES: usize = 1 << 22;

/// At most this many blocks lie side by side. A row of them is what one thread takes on.
const MAX_ACROSS: usize = 256;

/// How each chosen pixel is sampled.
#[derive(Clone, Copy)]
pub struct Pattern {
    /// A pixel is this many cells wide.
    pub side: u32,
    pub is_jittered: bool,
}

impl Pattern {
    /// Returns a pixel's samples, as columns and rows of the picture's cells.
    fn points(self, pixel: UVec2) -> impl Iterator<Item = Vec2> {
        let Self { side, is_jittered } = self;
        (0..side * side).map(move |cell| {
            let place = uvec2(cell % side, cell / side);
            let offset = if is_jittered { jitter(pixel, place, side) } else { Vec2::ZERO };
            (pixel * side + place).as_vec2() + offset
        })
    }
}

pub struct Batch {
    pub engine: Box<dyn Engine>,
    /// This many blocks lie side by side.
    across: usize,
    /// The samples of each row of pixels that is not collected yet.
    waiting: VecDeque<Range<usize>>,
}

impl Batch {
    /// Makes a batch of the first few rows of `chosen` columns, which must not be empty. The rows
    /// begin at `top`.
    pub fn new(
        device: &Device,
        plan: &Iteration,
        pattern: Pattern,
        top: u32,
        chosen: &[Vec<u32>],
    ) -> Self {
        // The CPU rounds a block's samples together. Each row begins a block of its own, so that
        // these are the same in any tile.
        let mut waiting = VecDeque::new();
        let mut end = 0;
        while end < BATCH_SAMPLES
            && let Some(columns) = chosen.get(waiting.len())
        {
            let samples = end..end + columns.len() * pattern.side.pow(2) as usize;
            end = samples.end.next_multiple_of(LANES);
            waiting.push_back(samples);
        }
        let points_of = |(index, columns): (usize, &Vec<u32>)| -> Vec<Vec2> {
            let pixels = columns.iter().map(|column| uvec2(*column, top + index as u32));
            pixels.flat_map(|pixel| pattern.points(pixel)).collect()
        };
        let rows: Vec<Vec<Vec2>> =
            chosen[..waiting.len()].par_iter().enumerate().map(points_of).collect();

        let down = (end / LANES).div_ceil(MAX_ACROSS);
        let across = (end / LANES).div_ceil(down);
        let cells = uvec2(across as u32, down as u32) * BLOCK;
        let mut points = vec![rows[0][0]; across * down * LANES];
        for (row, samples) in rows.iter().zip(&waiting) {
            let padded = row.iter().chain(std::iter::repeat(&row[row.len() - 1]));
            for (sample, point) in (samples.start..samples.end.next_multiple_of(LANES)).zip(padded)
            {
                points[cell_of(sample, across)] = *point;
            }
        }
        let plan = Iteration { lattice: plan.lattice.at_points(cells, points), ..plan.clone() };
        let tile = Tile { width: cells.x, core: 0..cells.y, rows: 0..cells.y };
        Self { engine: engines::engine(device, &Arc::new(plan), &tile), across, waiting }
    }

    /// Returns how many samples are drawn but not collected.
    pub fn uncollected(&self) -> u64 {
        let Some((first, last)) = self.waiting.front().zip(self.waiting.back()) else { return 0 };
        let done = self.engine.progress().done;
        done.clamp(first.start as u64, last.end as u64) - first.start as u64
    }

    /// Takes the samples of each row that is finished, and of no row after one that is not.
    pub async fn collect(&mut self) -> Result<Vec<Vec<Record>>> {
        let Finished::Rows(finished) = self.engine.finished().await? else { return Ok(Vec::new()) };
        let across = self.across;
        let band = self.across * LANES;
        let ready = (finished / BLOCK.y) as usize * band;
        let count = self.waiting.iter().take_while(|samples| samples.end <= ready).count();
        if count == 0 {
            return Ok(Vec::new());
        }
        let first = self.waiting[0].start / band;
        let records = Record::all(&self.engine.read(first as u32 * BLOCK.y..finished).await?);
        let record = |sample: usize| records[cell_of(sample - first * band, across)];
        let rows: Vec<Range<usize>> = self.waiting.drain(..count).collect();
        Ok(rows.into_par_iter().map(|samples| samples.map(record).collect()).collect())
    }
}

/// Returns the cell that stands for a sample. Consecutive samples share a block, since near points
/// mostly take the same steps.
#[inline]
fn cell_of(sample: usize, across: usize) -> usize {
    let block = (sample / LANES) as u32;
    let across = across as u32;
    let cell = uvec2(block % across, block / across) * BLOCK + place(sample % LANES);
    (cell.y * across * BLOCK.x + cell.x) as usize
}

/// Returns the offset of a sample from the centre of its cell, in cells. The cell is at `place` in
/// a `pixel` that is `side` cells wide, and the offset depends on nothing else.
///
/// The samples of a column each take their own slice of its width, and those of a row their own
/// slice of its height. An upright or level edge then gets side^2 even steps of grey.
fn jitter(pixel: UVec2, place: UVec2, side: u32) -> Vec2 {
    let seed = mix(mix(pixel.y.wrapping_add(GOLDEN)).wrapping_add(pixel.x));
    let draw = |number: u32| mix(seed.wrapping_add(number.wrapping_mul(GOLDEN))) >> 16;
    let along = |axis: u32, own: u32, other: u32| {
        let line = (axis * side + own) * (side + 1);
        let slice = (other + draw(line)) % side;
        (slice as f32 + draw(line + 1 + other) as f32 / 65536.0) / side as f32 - 0.5
    };
    Vec2::new(along(0, place.x, place.y), along(1, place.y, place.x))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samples_of_a_pixel_each_have_a_fine_column_and_row_of_their_own() {
        for side in 2..=8 {
            let samples = |pixel: UVec2| -> Vec<Vec2> {
                let places = (0..side * side).map(|cell| uvec2(cell % side, cell / side));
                places.map(|place| place.as_vec2() + 0.5 + jitter(pixel, place, side)).collect()
            };
            for axis in 0..2 {
                let fine = |sample: &Vec2| (sample[axis] * side as f32) as u32;
                let mut taken: Vec<u32> = samples(uvec2(7, 3)).iter().map(fine).collect();
                taken.sort_unstable();
                assert_eq!(taken, Vec::from_iter(0..side * side));
            }
            assert_ne!(samples(uvec2(7, 3)), samples(uvec2(3, 7)));
        }
    }
}
