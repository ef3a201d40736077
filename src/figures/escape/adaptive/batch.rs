//! The samples of some rows of pixels, laid out as the cells of a picture that an engine can draw.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use glam::{UVec2, Vec2, uvec2};
use rayon::prelude::*;

use super::jitter;
use super::record::Record;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished};
use crate::figures::escape::cpu::lanes::{BLOCK, LANES, place};
use crate::figures::escape::plan::iteration::Iteration;
use crate::figures::escape::worker::Worker;
use crate::film::tile::Tile;

/// A batch takes on no more rows once it has so many samples.
const ENOUGH: usize = 1 << 22;

/// The most blocks side by side. A row of them is what one thread takes on.
const MAX_ACROSS: usize = 256;

/// How each chosen pixel is sampled.
#[derive(Clone, Copy)]
pub struct Pattern {
    /// Cells along a pixel.
    pub side: u32,
    pub is_jittered: bool,
}

impl Pattern {
    /// As columns and rows of the picture's cells.
    fn points(self, pixel: UVec2) -> impl Iterator<Item = Vec2> {
        let Self { side, is_jittered } = self;
        (0..side * side).map(move |cell| {
            let place = uvec2(cell % side, cell / side);
            let offset = if is_jittered { jitter::offset(pixel, place, side) } else { Vec2::ZERO };
            (pixel * side + place).as_vec2() + offset
        })
    }
}

pub struct Batch {
    pub engine: Box<dyn Engine>,
    /// Blocks side by side.
    across: usize,
    /// The samples of each row of pixels that is not collected yet.
    waiting: VecDeque<Range<usize>>,
}

impl Batch {
    /// For the first few rows of `chosen` columns, of which there is at least one. They begin at `top`.
    pub fn new(
        worker: &Worker,
        plan: &Iteration,
        pattern: Pattern,
        top: u32,
        chosen: &[Vec<u32>],
    ) -> Self {
        // The CPU rounds a block's samples together. Each row begins a block of its own, so that
        // these are the same in any tile.
        let mut waiting = VecDeque::new();
        let mut end = 0;
        while end < ENOUGH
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
        Self { engine: worker.engine(&Arc::new(plan), &tile), across, waiting }
    }

    /// The samples that are drawn but not collected.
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

/// Samples that follow one another share a block, since near points mostly take the same steps.
#[inline]
fn cell_of(sample: usize, across: usize) -> usize {
    let block = (sample / LANES) as u32;
    let across = across as u32;
    let cell = uvec2(block % across, block / across) * BLOCK + place(sample % LANES);
    (cell.y * across * BLOCK.x + cell.x) as usize
}
