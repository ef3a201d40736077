//! Adaptive supersampling on the CPU.

use std::ops::Range;

use async_trait::async_trait;
use fearless_simd::Level;
use glam::{UVec2, uvec2};
use rayon::prelude::*;

use super::interpolate::Interpolation;
use super::plan::{Adaptive, Passes};
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::escape::cpu::cells::{CellRow, CellRows, HeldRows, Slices, to_field};
use crate::figures::escape::cpu::lanes::{BLOCK, LANES};
use crate::figures::escape::cpu::outcome::Outcome;
use crate::figures::escape::cpu::row::{Row, at_points, run_in_parallel};
use crate::figures::escape::cpu::{CpuEscapes, shade};
use crate::figures::escape::plan::iteration::Iteration;
use crate::film::tile::chunks;
use crate::film::{Encoding, Field, Pixels, Region, Tone};
use crate::progress::Progress;

/// The first pass goes on until each thread has this many rows of samples to draw.
const ROWS_IN_HAND: usize = 4;

pub struct CpuAdaptive {
    work: Passes,
    level: Level,
    centers: CpuEscapes,
    /// The rows of pixels that have been judged, from the top of the core.
    rows: Vec<SampleRow>,
}

/// The samples of one row of pixels. The CPU rounds a block's samples together, so each row begins
/// a block of its own, and these are the same in any tile.
#[derive(Default)]
struct SampleRow {
    row: u32,
    columns: Vec<u32>,
    /// The blocks, while they are under way.
    blocks: Option<Box<(Iteration, Row)>>,
    /// The planes, once they are begun: pixel after pixel, each with its cells in rows.
    counts: Vec<i32>,
    floats: [Vec<f32>; 4],
    /// How long the planes will be, and how much of them is drawn.
    length: usize,
    drawn: usize,
}

impl SampleRow {
    fn is_done(&self) -> bool {
        self.drawn == self.length
    }

    /// Takes about `budget` steps, and returns how many.
    fn run(&mut self, level: Level, plan: &Adaptive, budget: u64) -> u64 {
        let Self { row, columns, blocks, counts, floats, length, drawn } = self;
        let planes = plan.cells.planes;
        let (listed, cursor) = &mut **blocks.get_or_insert_with(|| {
            let mut points = Vec::with_capacity(*length + 1);
            for column in columns {
                plan.pattern.add_points(uvec2(*column, *row), &mut points);
            }
            counts.resize(*length, -1);
            floats[..planes.float_planes()].iter_mut().for_each(|it| it.resize(*length, 0.0));
            let listed = at_points(&plan.cells, &points);
            let cursor = Row::new(UVec2::ZERO, listed.lattice.cells.x);
            Box::new((listed, cursor))
        });
        let mut store = |corner: UVec2, _: u8, outcome: &Outcome| {
            let first = (corner.x / BLOCK.x) as usize * LANES;
            let mut plane = 0;
            let rests = outcome.put_planes(planes, |values| {
                floats[plane][first..][..LANES].copy_from_slice(values);
                plane += 1;
            });
            counts[first..][..LANES].copy_from_slice(&rests);
            *drawn += LANES;
        };
        let taken = cursor.run(level, listed, budget, &mut store);
        if cursor.is_done() {
            *blocks = None;
        }
        taken
    }
}

impl CpuAdaptive {
    pub fn new(device: &Device, work: Passes) -> Self {
        let centers = CpuEscapes::new(device, &work.plan.centers, &work.pixels);
        Self { work, level: device.vectors.level, centers, rows: Vec::new() }
    }

    /// Judges the rows whose centres have been drawn since the last time.
    fn choose(&mut self) {
        let Self { work, level, centers, rows } = self;
        let fresh =
            work.pixels.core.start + rows.len() as u32..work.ready(centers.first_open_row());
        let band = fresh.len().div_ceil(rayon::current_num_threads()).clamp(4, 64);
        let bands: Vec<Range<u32>> = chunks(fresh.clone(), band as u32).collect();
        let choose = |band| work.plan.contrast.choose(*level, centers.held(), band);
        let chosen: Vec<Vec<u32>> = bands.into_par_iter().flat_map_iter(choose).collect();
        let samples = work.plan.pattern.samples() as usize;
        rows.extend(fresh.zip(chosen).map(|(row, columns)| {
            let length = (columns.len() * samples).next_multiple_of(LANES);
            SampleRow { row, columns, length, ..SampleRow::default() }
        }));
    }

    fn cells(&self) -> Cells<'_> {
        let plan = &self.work.plan;
        let width = self.work.pixels.width;
        let interpolation = Interpolation::new(plan.pattern, plan.cells.planes, width);
        Cells { engine: self, centers: self.centers.held(), interpolation }
    }
}

/// The cells of the tile. A pixel that still waits for its samples is like its centre all over.
struct Cells<'a> {
    engine: &'a CpuAdaptive,
    centers: HeldRows<'a>,
    interpolation: Interpolation,
}

impl CellRows for Cells<'_> {
    fn region(&self) -> Region {
        self.engine.work.tile.region()
    }

    fn load(&mut self, row: u32, cells: &mut CellRow) {
        let CpuAdaptive { work, level, rows, .. } = self.engine;
        let pattern = work.plan.pattern;
        let planes = work.plan.cells.planes;
        let pixel_row = row / pattern.side;
        let within = row % pattern.side;
        let sampled = rows.get((pixel_row - work.pixels.core.start) as usize);
        let sampled = sampled.filter(|sampled| sampled.is_done());
        self.interpolation.go_to(*level, &mut self.centers, pixel_row);
        self.interpolation.fill(*level, sampled.map(|_| within), cells);
        let Some(SampleRow { columns, counts, floats, .. }) = sampled else { return };

        let slices = Slices::new(planes, counts, floats.iter().map(Vec::as_slice));
        let side = pattern.side as usize;
        let samples = pattern.samples() as usize;
        let first = within as usize * side;
        // Each of these is the index of a cell, with that of its sample.
        let pairs = |cell: usize| {
            let indices = columns.iter().map(move |column| 1 + *column as usize * side + cell);
            indices.zip((first + cell..).step_by(samples))
        };
        for cell in 0..side.min(samples - first) {
            for (index, sample) in pairs(cell) {
                cells.counts[index] = slices.count(sample);
            }
            for plane in planes.held_reals() {
                let to = &mut cells.reals[plane][..];
                let from = slices.reals[plane];
                pairs(cell).for_each(|(index, sample)| to[index] = from[sample]);
            }
        }
    }
}

#[async_trait]
impl Engine for CpuAdaptive {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let threads = rayon::current_num_threads();
        let open = self.rows.iter().filter(|row| !row.is_done()).count();
        if open < ROWS_IN_HAND * threads && !self.centers.progress().is_done() {
            let done = self.centers.advance(work).await?;
            self.choose();
            return Ok(done);
        }
        let open = self.rows.iter_mut().filter(|row| !row.is_done());
        let budget = (work / (LANES * threads) as u64).max(1);
        let run = |row: &mut SampleRow, budget: u64| row.run(self.level, &self.work.plan, budget);
        Ok(run_in_parallel(open, budget, run) * LANES as u64)
    }

    fn progress(&self) -> Progress {
        let shares = self.rows.iter().map(|row| row.drawn as f64 / row.length as f64);
        self.work.progress(self.centers.progress(), shares.sum())
    }

    async fn tally(&mut self) -> Result<Tally> {
        let escaped = |row: &SampleRow| row.counts.iter().filter(|count| **count >= 0).count();
        let samples: usize = self.rows.par_iter().map(escaped).sum();
        Ok(Tally { landed: self.centers.tally().await?.landed + samples as u64, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        let rows = self.rows.iter().take_while(|row| row.is_done()).count() as u32;
        Ok(Finished::Rows((self.work.pixels.core.start + rows) * self.work.plan.pattern.side))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        Ok(to_field(self.cells(), self.work.plan.cells.planes, rows))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        shade::paint(self.work.tile.width, || self.cells(), tone, rows, encoding)
    }
}
