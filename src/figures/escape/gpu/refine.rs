//! Finishes on the CPU the cells that a GPU cannot settle in f32.
//!
//! A shader *defers* such a cell: it stops, and marks the cell's fraction. Once some rows are
//! through, the marks are read back, their blocks are iterated afresh in f64, and the results are
//! written into the Field on the device. A block is iterated whole, as in a picture that the CPU
//! draws alone, so a deferred cell gets exactly that picture's values in any tile.

use std::collections::VecDeque;
use std::sync::{Arc, mpsc};

use fearless_simd::Level;
use glam::{UVec2, uvec2};

use super::escape_field::EscapeField;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::escape::cpu::lanes::{BLOCK, LANES, place};
use crate::figures::escape::cpu::outcome::Outcome;
use crate::figures::escape::cpu::row::{Row, run_in_parallel};
use crate::figures::escape::film::DEFERRED;
use crate::figures::escape::plan::iteration::Iteration;

/// Each thread takes at most this many steps of a block in one slice. The work that is offered is
/// sized for the GPU, and could keep the CPU for minutes.
const MAX_STEPS: u64 = 1 << 21;

/// The place of the fractions among the planes on the device.
const FRACTIONS: usize = 1;

pub struct Refiner {
    plan: Arc<Iteration>,
    level: Level,
    /// The rows above this one have been searched for marks.
    searched: u32,
    /// The runs of blocks that hold a mark, from the top.
    pub queue: VecDeque<Row>,
    /// The deferred cells that the CPU has finished, and those of them that escaped.
    pub settled: u64,
    pub escaped: u64,
}

impl Refiner {
    pub fn new(plan: &Arc<Iteration>, level: Level, top: u32) -> Self {
        let queue = VecDeque::new();
        Self { plan: plan.clone(), level, searched: top, queue, settled: 0, escaped: 0 }
    }

    /// Queues the marked blocks above row `end`. The shader has `deferred` this many cells in all.
    pub async fn search(
        &mut self,
        gpu: &Gpu,
        field: &EscapeField,
        end: u32,
        deferred: u64,
    ) -> Result<()> {
        let rows = std::mem::replace(&mut self.searched, end)..end;
        if rows.is_empty() || deferred == self.settled {
            return Ok(());
        }
        log::debug!("{deferred} cells are deferred to the CPU");
        let fractions: Vec<u32> = field.words(gpu, FRACTIONS, field.region.span(&rows)).await?;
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
        Ok(())
    }

    /// Does about `work` steps of the queue, and returns the finished blocks with their corners.
    fn iterate(&mut self, work: u64) -> Vec<(UVec2, Outcome)> {
        let budget = (work / LANES as u64).clamp(1, MAX_STEPS);
        let (sender, finished) = mpsc::channel();
        run_in_parallel(
            self.queue.iter_mut().filter(|row| !row.is_done()),
            budget,
            |row, budget| {
                let mut keep = |corner, _, outcome: &Outcome| _ = sender.send((corner, *outcome));
                row.run(self.level, &self.plan, budget, &mut keep)
            },
        );
        while self.queue.front().is_some_and(Row::is_done) {
            self.queue.pop_front();
        }
        finished.try_iter().collect()
    }

    /// Does about `work` steps, and writes the marked cells of each finished block into `field`.
    pub async fn advance(&mut self, gpu: &Gpu, field: &EscapeField, work: u64) -> Result<()> {
        let blocks = self.iterate(work);
        let planes = self.plan.planes;
        let tops = || blocks.iter().map(|(corner, _)| corner.y);
        let Some((top, bottom)) = tops().min().zip(tops().max()) else { return Ok(()) };
        let rows = top.max(field.region.rows.start)..(bottom + BLOCK.y).min(self.searched);
        let span = field.region.span(&rows);
        let width = field.region.width;
        let mut words: Vec<Vec<u32>> = Vec::new();
        for plane in 0..=planes.float_planes() {
            words.push(field.words(gpu, plane, span.clone()).await?);
        }
        for (corner, outcome) in &blocks {
            let marked: [Option<usize>; LANES] = std::array::from_fn(|lane| {
                let UVec2 { x, y } = *corner + place(lane);
                let index = (x < width && rows.contains(&y))
                    .then(|| (y - rows.start) as usize * width as usize + x as usize);
                index.filter(|index| words[FRACTIONS][*index] == DEFERRED.to_bits())
            });
            let cells = || (0..LANES).filter_map(|lane| Some((lane, marked[lane]?)));
            let mut plane = FRACTIONS;
            let counts = outcome.put_planes(planes, |values| {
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
            field.write(gpu, plane, span.start, words);
        }
        Ok(())
    }
}
