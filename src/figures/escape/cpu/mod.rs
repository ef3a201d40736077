//! Counts escapes on the CPU, with a twin of each shader in vector code on every core.

pub mod cells;
mod curve;
mod direct;
pub mod lanes;
pub mod outcome;
mod perturb;
pub mod row;
pub mod shade;
mod typed;

use std::ops::Range;
use std::slice::ChunksMut;
use std::sync::Arc;

use async_trait::async_trait;
use fearless_simd::Level;
use glam::{UVec2, uvec2};
use rayon::prelude::*;

use super::plan::iteration::Iteration;
use crate::device::Device;
use crate::device::recycler::Recycled;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Field, Pixels, Region, Tile, Tone};
use crate::progress::{Progress, Stage};
use cells::{HeldRows, Slices};
use lanes::{BLOCK, LANES};
use outcome::Outcome;
use row::{Row, run_in_parallel};

pub struct CpuEscapes {
    plan: Arc<Iteration>,
    level: Level,
    core: Range<u32>,
    /// The planes hold whole blocks, so they may have a row more than the core at each end.
    region: Region,
    rows: Vec<Row>,
    counts: Recycled<Vec<i32>>,
    /// The fractions, and then any distances, tints and laps.
    reals: Vec<Recycled<Vec<f32>>>,
}

impl CpuEscapes {
    pub fn new(device: &Device, plan: &Arc<Iteration>, tile: &Tile) -> Self {
        let recycler = &device.recycler;
        let held = tile.rows.start / BLOCK.y * BLOCK.y..tile.rows.end.next_multiple_of(BLOCK.y);
        let cells = held.len() * tile.width as usize;
        let tops = held.clone().step_by(BLOCK.y as usize);
        let rows = tops.map(|top| Row::new(uvec2(0, top), tile.width)).collect();
        Self {
            plan: plan.clone(),
            level: device.vectors.level,
            core: tile.rows.clone(),
            rows,
            region: Region { width: tile.width, rows: held },
            counts: recycler.cells(-1, cells),
            reals: (0..plan.planes.float_planes()).map(|_| recycler.cells(0.0, cells)).collect(),
        }
    }

    /// Returns the row above which all cells are finished.
    pub fn first_open_row(&self) -> u32 {
        self.rows.iter().find(|row| !row.is_done()).map_or(self.core.end, |row| row.corner.y)
    }

    pub fn held(&self) -> HeldRows<'_> {
        let floats = self.reals.iter().map(|plane| plane.as_slice());
        let slices = Slices::new(self.plan.planes, &self.counts, floats);
        HeldRows { slices, layout: &self.region, rows: self.core.clone() }
    }
}

#[async_trait]
impl Engine for CpuEscapes {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let plan = &*self.plan;
        let level = self.level;
        let width = self.region.width as usize;
        let band = width * BLOCK.y as usize;
        let planes = plan.planes;
        let mut reals: Vec<ChunksMut<'_, f32>> =
            self.reals.iter_mut().map(|plane| plane.chunks_mut(band)).collect();
        let reals = std::iter::repeat_with(|| {
            std::array::from_fn::<_, 4, _>(|plane| reals.get_mut(plane).and_then(Iterator::next))
        });
        let bands = self.rows.iter_mut().zip(self.counts.chunks_mut(band).zip(reals));
        let open = bands.filter(|(row, _)| !row.is_done());
        let budget = (work / (LANES * rayon::current_num_threads()) as u64).max(1);
        let taken = run_in_parallel(open, budget, |(row, (counts, mut reals)), budget| {
            let mut store = |corner: UVec2, _: u8, outcome: &Outcome| {
                let left = corner.x as usize;
                let mut reals = reals.iter_mut().flatten();
                let rests = outcome.put_planes(planes, |values| {
                    reals.next().into_iter().for_each(|plane| put(plane, width, left, values));
                });
                put(counts, width, left, &rests);
            };
            row.run(level, plan, budget, &mut store)
        });
        Ok(taken * LANES as u64)
    }

    fn progress(&self) -> Progress {
        let width = self.region.width;
        let columns: u64 = self.rows.iter().map(|row| u64::from(row.corner.x.min(width))).sum();
        let done = columns * self.core.len() as u64 / self.rows.len() as u64;
        let total = u64::from(width) * self.core.len() as u64;
        Progress { stage: Stage::Drawing, done, total, unit: "points" }
    }

    async fn tally(&mut self) -> Result<Tally> {
        let counts = self.region.rows_of(&self.counts, &self.core);
        let landed = counts.par_iter().filter(|count| **count >= 0).count() as u64;
        Ok(Tally { landed, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Rows(self.first_open_row()))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let Self { region, counts, reals, .. } = self;
        let reals = reals.iter().map(|plane| region.rows_of(plane, &rows).to_vec()).collect();
        let counts = region.rows_of(counts, &rows).to_vec();
        Ok(self.plan.planes.field(region.width, rows, counts, reals))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        shade::paint(self.region.width, || self.held(), tone, rows, encoding)
    }
}

/// Copies a block's values into its band of rows.
#[inline(always)]
fn put<T: Copy>(band: &mut [T], width: usize, left: usize, values: &[T; LANES]) {
    const COLUMNS: usize = BLOCK.x as usize;
    for (row, values) in values.as_chunks::<COLUMNS>().0.iter().enumerate() {
        let cells = &mut band[row * width..][left..width];
        match cells.first_chunk_mut() {
            Some(whole) => *whole = *values,
            None => cells.copy_from_slice(&values[..width - left]),
        }
    }
}
