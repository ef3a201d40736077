//! Adaptive supersampling, for `render.adaptive`.
//!
//! The first pass draws one sample for each pixel. The second draws one for each cell of the pixels
//! that differ from their neighbours. The other cells are interpolated, so the Field is as any
//! other.

mod batch;
pub mod contrast;
pub mod record;

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::engines;
use super::plan::iteration::Iteration;
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::tile::with_halo;
use crate::film::{Encoding, Field, Pixels, Tile, Tone};
use crate::progress::{Progress, Stage};
use batch::{Batch, Pattern};
use contrast::{Contrast, MARGIN};
use record::{Record, TileSamples};

/// A cell needs at most a record, and a quarter of its pixel's own record and shade.
pub const BYTES_PER_CELL: usize = 40;

enum Pass {
    Centers(Box<dyn Engine>),
    /// There is no batch once all rows have their samples.
    Samples(TileSamples, Option<Batch>),
}

pub struct Adaptive {
    device: Device,
    plan: Arc<Iteration>,
    contrast: Arc<Contrast>,
    /// A pixel is this many cells wide.
    side: u32,
    tile: Tile,
    /// The tile in pixels: its core has the tile's cells, and its halo helps to judge those.
    pixels: Tile,
    pass: Pass,
}

impl Adaptive {
    pub fn new(
        device: Device,
        plan: &Arc<Iteration>,
        contrast: &Arc<Contrast>,
        side: u32,
        tile: Tile,
    ) -> Self {
        let lattice = plan.lattice.enlarged(plan.lattice.cells / side, side.into());
        let core = tile.rows.start / side..tile.rows.end.div_ceil(side);
        let rows = with_halo(core.clone(), MARGIN, &(0..lattice.cells.y));
        let pixels = Tile { width: lattice.cells.x, core, rows };
        let centers = Arc::new(Iteration { lattice, ..Iteration::clone(plan) });
        let pass = Pass::Centers(engines::engine(&device, &centers, &pixels));
        Self { device, plan: plan.clone(), contrast: contrast.clone(), side, tile, pixels, pass }
    }

    /// Goes on to the next pass or batch, if the one under way is done.
    async fn move_on(&mut self) -> Result<()> {
        match &mut self.pass {
            Pass::Centers(engine) if engine.progress().is_done() => {
                let centers = engine.read(self.pixels.rows.clone()).await?;
                let core = &self.pixels.core;
                let chosen = self.contrast.choose(&centers, core.clone());
                let count: usize = chosen.iter().map(Vec::len).sum();
                log::debug!("sampling {count} of {} pixels", core.len() * centers.width() as usize);
                self.pass =
                    Pass::Samples(TileSamples::new(&centers, self.side, core.start, chosen), None);
            }
            Pass::Samples(sampled, Some(batch)) if batch.engine.progress().is_done() => {
                sampled.samples.extend(batch.collect().await?);
            }
            _ => return Ok(()),
        }
        if let Pass::Samples(sampled, batch) = &mut self.pass {
            let pattern = Pattern { side: self.side, is_jittered: self.contrast.allows_jitter() };
            let done = sampled.samples.len();
            let top = sampled.top + done as u32;
            let left = &sampled.chosen[done..];
            // A GPU should not hold two batches' tables at once.
            *batch = None;
            if !left.is_empty() {
                *batch = Some(Batch::new(&self.device, &self.plan, pattern, top, left));
            }
        }
        Ok(())
    }

    async fn collect(&mut self) -> Result<()> {
        if let Pass::Samples(sampled, Some(batch)) = &mut self.pass {
            sampled.samples.extend(batch.collect().await?);
        }
        Ok(())
    }
}

#[async_trait]
impl Engine for Adaptive {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let done = match &mut self.pass {
            Pass::Centers(engine) | Pass::Samples(_, Some(Batch { engine, .. })) => {
                engine.advance(work).await?
            }
            Pass::Samples(_, None) => 0,
        };
        self.move_on().await?;
        Ok(done)
    }

    /// Counts the first pass as one part in side^2, and the second as the rest, however few its
    /// samples are.
    fn progress(&self) -> Progress {
        let total = self.tile.cells() as u64;
        let per_pixel = u64::from(self.side.pow(2));
        let first = total / per_pixel;
        let done = match &self.pass {
            Pass::Centers(engine) => first * engine.progress().done / engine.progress().total,
            Pass::Samples(sampled, Some(batch)) => {
                let samples = |rows: &[Vec<u32>]| {
                    per_pixel * rows.iter().map(|columns| columns.len() as u64).sum::<u64>()
                };
                let drawn = samples(&sampled.chosen[..sampled.samples.len()]) + batch.uncollected();
                (first + (total - first) * drawn / samples(&sampled.chosen)).min(total - 1)
            }
            Pass::Samples(_, None) => total,
        };
        Progress { stage: Stage::Drawing, done, total, unit: "points" }
    }

    async fn tally(&mut self) -> Result<Tally> {
        match &mut self.pass {
            Pass::Centers(engine) => engine.tally().await,
            Pass::Samples(sampled, _) => Ok(Tally { landed: sampled.escaped(), overflow: None }),
        }
    }

    async fn finished(&mut self) -> Result<Finished> {
        self.collect().await?;
        let rows = match &self.pass {
            Pass::Centers(_) => 0,
            Pass::Samples(sampled, _) => sampled.samples.len() as u32,
        };
        Ok(Finished::Rows((self.pixels.core.start + rows) * self.side))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.collect().await?;
        let cells = match &mut self.pass {
            Pass::Centers(engine) => {
                let pixels = rows.start / self.side..rows.end.div_ceil(self.side);
                let centers = engine.read(pixels.clone()).await?;
                TileSamples::new(&centers, self.side, pixels.start, Vec::new()).cells(rows.clone())
            }
            Pass::Samples(sampled, _) => sampled.cells(rows.clone()),
        };
        Ok(Record::field(&cells, self.plan.planes, self.tile.width, rows))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let cells = with_halo(tone.cells_for(&rows), 1, &self.tile.rows);
        let field = self.read(cells).await?;
        match &self.device.gpu {
            Some(gpu) => engines::paint_on_gpu(gpu, &field, tone, rows, encoding).await,
            None => engines::paint(&field, tone, rows, encoding),
        }
    }
}
