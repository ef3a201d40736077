//! Escape counts on a GPU, with the cells that f32 cannot settle finished on the CPU.
//!
//! A shader *defers* such a cell: it stops, and marks the cell's fraction. Once some rows are through,
//! the marks are read back, their blocks are iterated afresh in f64, and the results are written into
//! the Field on the device. A block is iterated whole, as in a picture that the CPU draws alone, so a
//! deferred cell gets exactly that picture's values in any tile.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use async_trait::async_trait;
use fearless_simd::Level;
use glam::{UVec2, uvec2};

use super::cpu::lanes::{BLOCK, LANES, place};
use super::cpu::outcome::Outcome;
use super::cpu::row::Row;
use super::film::DEFERRED;
use super::gpu::escapes::GpuEscapes;
use super::plan::iteration::Iteration;
use crate::device::gpu::Gpu;
use crate::device::recycler::Recycler;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Tile;
use crate::film::tone::Tone;
use crate::progress::Progress;

/// The steps of a block that each thread takes in one slice. The work that is offered is sized for the
/// GPU, and could keep the CPU for minutes.
const MAX_STEPS: u64 = 1 << 21;

/// The place of the fractions among the planes on the device.
const FRACTIONS: usize = 1;

pub struct RefinedEscapes {
    gpu: Arc<Gpu>,
    plan: Arc<Iteration>,
    level: Level,
    shaders: GpuEscapes,
    /// The rows above this one have been searched for marks.
    searched: u32,
    /// Runs of blocks that hold a mark, from the top.
    queue: VecDeque<Row>,
    /// The deferred cells that the CPU has finished, and those of them that escaped.
    settled: u64,
    escaped: u64,
}

impl RefinedEscapes {
    pub fn new(
        gpu: &Arc<Gpu>,
        level: Level,
        recycler: &Recycler,
        plan: &Arc<Iteration>,
        tile: &Tile,
    ) -> Self {
        Self {
            gpu: gpu.clone(),
            plan: plan.clone(),
            level,
            shaders: GpuEscapes::new(gpu, recycler, plan, tile),
            searched: tile.rows.start,
            queue: VecDeque::new(),
            settled: 0,
            escaped: 0,
        }
    }

    /// Queues the marked blocks of the rows that the shaders have finished. Returns the end of those.
    async fn search(&mut self) -> Result<u32> {
        let Finished::Rows(end) = self.shaders.finished().await? else { return Ok(self.searched) };
        let rows = std::mem::replace(&mut self.searched, end)..end;
        if rows.is_empty() || self.shaders.deferred == self.settled {
            return Ok(end);
        }
        log::debug!("{} cells are deferred to the CPU", self.shaders.deferred);
        let field = &self.shaders.field;
        let fractions: Vec<u32> =
            field.words(&self.gpu, FRACTIONS, field.region.span(&rows)).await?;
        let width = field.region.width as usize;
        for top in (rows.start / BLOCK.y * BLOCK.y..end).step_by(BLOCK.y as usize) {
            let mut is_marked = vec![false; width.div_ceil(BLOCK.x as usize)];
            for row in top.max(rows.start)..(top + BLOCK.y).min(end) {
                let cells = &fractions[(row - rows.start) as usize * width..][..width];
                for (is_marked, cells) in is_marked.iter_mut().zip(cells.chunks(BLOCK.x as usize)) {
                    *is_marked |= cells.contains(&DEFERRED.to_bits());
                }
            }
            let mut left = 0;
            for run in is_marked.chunk_by(PartialEq::eq) {
                let right = left + run.len() as u32 * BLOCK.x;
                if run[0] {
                    self.queue.push_back(Row::new(uvec2(left, top), right));
                }
                left = right;
            }
        }
        Ok(end)
    }

    /// Gives each thread about `budget` steps. Returns the blocks that are finished, by their corners.
    fn iterate(&mut self, budget: u64) -> Vec<(UVec2, Outcome)> {
        let plan = &*self.plan;
        let level = self.level;
        let queue = Mutex::new(self.queue.iter_mut().filter(|row| !row.is_done()));
        let finished = rayon::broadcast(|_| {
            let mut taken = 0;
            let mut blocks = Vec::new();
            while taken < budget {
                let next = queue.lock().unwrap_or_else(PoisonError::into_inner).next();
                let Some(row) = next else { break };
                let mut keep =
                    |corner: UVec2, _: u8, outcome: &Outcome| blocks.push((corner, *outcome));
                taken += row.run(level, plan, budget - taken, &mut keep);
            }
            blocks
        });
        while self.queue.front().is_some_and(Row::is_done) {
            self.queue.pop_front();
        }
        finished.concat()
    }

    /// Writes the marked cells of these `blocks` into the Field.
    async fn store(&mut self, blocks: &[(UVec2, Outcome)]) -> Result<()> {
        let field = &self.shaders.field;
        let planes = self.plan.planes;
        let tops = || blocks.iter().map(|(corner, _)| corner.y);
        let Some((top, bottom)) = tops().min().zip(tops().max()) else { return Ok(()) };
        let rows = top.max(field.region.rows.start)..(bottom + BLOCK.y).min(self.searched);
        let span = field.region.span(&rows);
        let width = field.region.width;
        let mut words: Vec<Vec<u32>> = Vec::new();
        for plane in 0..=planes.held_reals() {
            words.push(field.words(&self.gpu, plane, span.clone()).await?);
        }
        for (corner, outcome) in blocks {
            let marked: [Option<usize>; LANES] = std::array::from_fn(|lane| {
                let UVec2 { x, y } = *corner + place(lane);
                let index = (x < width && rows.contains(&y))
                    .then(|| (y - rows.start) as usize * width as usize + x as usize);
                index.filter(|index| words[FRACTIONS][*index] == DEFERRED.to_bits())
            });
            let cells = || (0..LANES).filter_map(|lane| Some((lane, marked[lane]?)));
            let mut plane = FRACTIONS;
            let counts = outcome.held(planes, |values| {
                cells().for_each(|(lane, index)| words[plane][index] = values[lane].to_bits());
                plane += 1;
            });
            for (lane, index) in cells() {
                words[0][index] = (counts[lane] + 1) as u32;
                self.settled += 1;
                self.escaped += u64::from(counts[lane] >= 0);
            }
        }
        for (plane, words) in words.iter().enumerate() {
            field.write(&self.gpu, plane, span.start, words);
        }
        Ok(())
    }
}

#[async_trait]
impl Engine for RefinedEscapes {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        if !self.queue.is_empty() {
            let blocks = self.iterate((work / LANES as u64).clamp(1, MAX_STEPS));
            // The CPU's pace says nothing of the GPU's.
            return self.store(&blocks).await.map(|()| 0);
        }
        let steps = self.shaders.advance(work).await?;
        let Progress { done, total, .. } = self.shaders.progress();
        if done == total && self.shaders.deferred > self.settled {
            self.search().await?;
        }
        Ok(steps)
    }

    fn progress(&self) -> Progress {
        let progress = self.shaders.progress();
        Progress { done: progress.done + self.settled - self.shaders.deferred, ..progress }
    }

    async fn tally(&mut self) -> Result<Tally> {
        let tally = self.shaders.tally().await?;
        Ok(Tally { landed: tally.landed + self.escaped, ..tally })
    }

    async fn finished(&mut self) -> Result<Finished> {
        let end = self.search().await?;
        let open = self.queue.front().map_or(end, |row| row.corner.y);
        Ok(Finished::Rows(open.max(self.shaders.field.region.rows.start)))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.shaders.read(rows).await
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.shaders.paint(tone, rows, encoding).await
    }
}
