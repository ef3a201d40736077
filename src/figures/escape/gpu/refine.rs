//! Finishes on the CPU the cells that a GPU cannot settle in f32.
//!
//! A shader *defers* such a cell: it stops, and sets the cell's bit among the marks. Once some rows
//! are through, their marks are read back, the marked blocks are iterated afresh in f64, and the
//! results are written into the Field on the device. A block is iterated whole, as in a picture
//! that the CPU draws alone, so a deferred cell gets exactly that picture's values in any tile. A
//! listed pixel's samples have blocks to themselves, so its place in the list changes nothing
//! either.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use fearless_simd::Level;
use glam::{UVec2, Vec2, uvec2};
use wgpu::Buffer;

use super::escape_field::EscapeField;
use super::listed::Listed;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::escape::cpu::lanes::{BLOCK, LANES};
use crate::figures::escape::cpu::outcome::Outcome;
use crate::figures::escape::cpu::row::{Row, at_points, run_in_parallel};
use crate::figures::escape::plan::iteration::Iteration;
use crate::film::Region;

/// Each thread takes at most this many steps of a block in one slice. The work that is offered is
/// sized for the GPU, and could keep the CPU for minutes.
const MAX_STEPS: u64 = 1 << 21;

/// One thread takes on this many blocks of listed samples at a time.
const LISTED_BLOCKS: usize = 32;

/// For each lane of a block, the cell of the Field that waits for it, if any does.
type Targets = [Option<u32>; LANES];

/// Some blocks that lie side by side, and each hold a mark.
struct Run {
    plan: Arc<Iteration>,
    row: Row,
    /// The first block's column, and the targets of each block.
    left: u32,
    targets: Vec<Targets>,
    /// The blocks that are finished, but not yet written.
    finished: Vec<(Targets, Outcome)>,
}

impl Run {
    fn new(plan: Arc<Iteration>, corner: UVec2, blocks: &[(UVec2, Targets)]) -> Self {
        let row = Row::new(corner, corner.x + blocks.len() as u32 * BLOCK.x);
        let targets = blocks.iter().map(|block| block.1).collect();
        Self { plan, row, left: corner.x, targets, finished: Vec::new() }
    }
}

pub struct Refiner {
    plan: Arc<Iteration>,
    listed: Option<Listed>,
    level: Level,
    /// A bit for each cell of the Field.
    pub marks: Buffer,
    /// The rows above this one have been searched for marks.
    searched: u32,
    /// The runs that are left, from the top.
    queue: VecDeque<Run>,
    /// The deferred cells that the CPU has finished, and those of them that escaped.
    pub settled: u64,
    pub escaped: u64,
}

impl Refiner {
    pub fn new(
        gpu: &Gpu,
        plan: &Arc<Iteration>,
        listed: Option<Listed>,
        level: Level,
        region: &Region,
    ) -> Self {
        Self {
            plan: plan.clone(),
            listed,
            level,
            marks: gpu.zeroed::<u32>("deferred cells", region.cells().div_ceil(32)),
            searched: region.rows.start,
            queue: VecDeque::new(),
            settled: 0,
            escaped: 0,
        }
    }

    /// Returns the top of the first block that is left, if any is.
    pub fn first_open_row(&self) -> Option<u32> {
        self.queue.front().map(|run| run.row.corner.y)
    }

    /// Queues the marked blocks above row `end`. The shader has `deferred` this many cells in all.
    pub async fn search(
        &mut self,
        gpu: &Gpu,
        region: &Region,
        end: u32,
        deferred: u64,
    ) -> Result<()> {
        let rows = std::mem::replace(&mut self.searched, end)..end;
        if rows.is_empty() || deferred == self.settled {
            return Ok(());
        }
        log::debug!("{deferred} cells are deferred to the CPU");
        let span = region.span(&rows);
        let words = span.start / 32..span.end.div_ceil(32);
        let marks: Vec<u32> = gpu.read(&self.marks, words.clone()).await?;
        let cells = words.zip(marks).filter(|(_, bits)| *bits != 0).flat_map(|(word, bits)| {
            (0..32).filter(move |bit| bits >> bit & 1 == 1).map(move |bit| 32 * word + bit)
        });
        let shape = if self.listed.is_some() { uvec2(LANES as u32, 1) } else { BLOCK };
        let mut blocks: BTreeMap<[u32; 2], Targets> = BTreeMap::new();
        for cell in cells.filter(|cell| span.contains(cell)).map(|cell| cell as u32) {
            let place = uvec2(cell % region.width, region.rows.start + cell / region.width);
            let within = place % shape;
            let targets = blocks.entry([place.y - within.y, place.x - within.x]).or_default();
            targets[(within.y * shape.x + within.x) as usize] = Some(cell);
        }
        let blocks = Vec::from_iter(blocks.into_iter().map(|([y, x], it)| (uvec2(x, y), it)));
        let Some(listed) = &self.listed else {
            for run in blocks.chunk_by(|left, right| right.0 == left.0 + uvec2(BLOCK.x, 0)) {
                self.queue.push_back(Run::new(self.plan.clone(), run[0].0, run));
            }
            return Ok(());
        };
        let entries: Vec<u32> = gpu.read(&listed.pixels, 0..listed.count as usize).await?;
        for run in blocks.chunks(LISTED_BLOCKS) {
            let points: Vec<Vec2> = run
                .iter()
                .flat_map(|(corner, _)| {
                    let mut own = Vec::new();
                    listed.pattern.add_points(listed.pixel(entries[corner.y as usize]), &mut own);
                    (corner.x as usize..)
                        .take(LANES)
                        .map(move |index| own[index.min(own.len() - 1)])
                })
                .collect();
            self.queue.push_back(Run::new(
                Arc::new(at_points(&self.plan, &points)),
                UVec2::ZERO,
                run,
            ));
        }
        Ok(())
    }

    /// Does about `work` steps, and writes the marked cells of each finished block into `field`.
    pub fn advance(&mut self, gpu: &Gpu, field: &EscapeField, work: u64) -> Result<()> {
        let budget = (work / LANES as u64).clamp(1, MAX_STEPS);
        let open = self.queue.iter_mut().filter(|run| !run.row.is_done());
        run_in_parallel(open, budget, |Run { plan, row, left, targets, finished }, budget| {
            let mut keep = |corner: UVec2, _, outcome: &Outcome| {
                finished.push((targets[((corner.x - *left) / BLOCK.x) as usize], *outcome));
            };
            row.run(self.level, plan, budget, &mut keep)
        });
        let mut amendments = Vec::new();
        for (targets, outcome) in self.queue.iter_mut().flat_map(|run| run.finished.drain(..)) {
            let cells = || (0..LANES).filter_map(|lane| Some((lane, targets[lane]?)));
            let mut first = 0;
            let counts = outcome.put_planes(field.planes, |values| {
                first += field.region.cells() as u32;
                amendments
                    .extend(cells().map(|(lane, cell)| [first + cell, values[lane].to_bits()]));
            });
            for (lane, cell) in cells() {
                amendments.push([cell, (counts[lane] + 1) as u32]);
                self.settled += 1;
                self.escaped += u64::from(counts[lane] >= 0);
            }
        }
        self.queue.retain(|run| !run.row.is_done());
        field.amend(gpu, &amendments)
    }
}
