//! The Buddhabrot's [`Plan`], and the one [`Engine`] that drives either back end.

use std::ops::Range;

use async_trait::async_trait;

use super::cpu::CpuPlotter;
use super::gpu::{BYTES_PER_CELL, GpuPlotter};
use super::plan::{MAX_SLICE_SAMPLES, Orbits, Plotter};
use super::tone;
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Mark, Tally, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan};
use crate::film::tile::{chunks, with_halo};
use crate::film::{Encoding, Field, Pixels, Tile, Tone};
use crate::progress::{Progress, Stage};
use crate::warning::{WarningKind, Warnings};

/// With fewer hits than this in each cell, the picture is mere dust.
const MIN_HITS_PER_CELL: f64 = 1.0;

/// About one sample in this many runs to the highest limit. Those are the points of the Mandelbrot
/// set outside its cardioid and its largest bulb.
const SAMPLES_PER_INTERIOR_POINT: u64 = 128;

impl Plan for Orbits {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        match &device.gpu {
            Some(gpu) => gpu.cells_per_tile(BYTES_PER_CELL),
            None => CPU_TILE_BYTES as u64 / BYTES_PER_CELL,
        }
    }

    fn engine(&self, device: &Device, Work { tile, from, end }: Work) -> Box<dyn Engine> {
        let plotter: Box<dyn Plotter> = match &device.gpu {
            Some(gpu) => Box::new(GpuPlotter::new(gpu, self, tile.region())),
            None => Box::new(CpuPlotter::new(self, tile.region())),
        };
        let samples = from.step..end;
        Box::new(OrbitEngine { orbits: self.clone(), plotter, tile, samples, next: from.step })
    }

    fn explain(&self, _: u64, landed: u64) -> Warnings {
        let cells = self.grid.coarse().cells.as_dvec2().element_product();
        if landed == 0 || landed as f64 >= MIN_HITS_PER_CELL * cells {
            return Warnings::default();
        }
        let message =
            "few orbits pass through this view, so the picture is grainy; raise render.samples";
        Warnings::one(WarningKind::Sparse, message)
    }
}

/// Plots a range of samples into one tile, a slice at a time.
struct OrbitEngine {
    orbits: Orbits,
    plotter: Box<dyn Plotter>,
    tile: Tile,
    samples: Range<u64>,
    /// The first sample that is not plotted yet.
    next: u64,
}

#[async_trait]
impl Engine for OrbitEngine {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        // Work is counted in iterations, and this is about what a sample takes.
        let limit = u64::from(self.orbits.figure.rising_limits()[2]);
        let cost = 16 + limit / SAMPLES_PER_INTERIOR_POINT;
        let count = (work / cost).clamp(1, MAX_SLICE_SAMPLES).min(self.samples.end - self.next);
        if count > 0 {
            self.plotter.plot(self.next..self.next + count).await?;
        }
        self.next += count;
        Ok(count * cost)
    }

    fn progress(&self) -> Progress {
        let done = self.next - self.samples.start;
        let total = self.samples.end - self.samples.start;
        Progress { stage: Stage::Drawing, done, total, unit: "samples" }
    }

    async fn tally(&mut self) -> Result<Tally> {
        let mut landed = 0;
        for rows in chunks(self.tile.core.clone(), (1 << 20) / self.tile.width) {
            let hits = self.plotter.hits(self.tile.region().span(&rows)).await?;
            landed += hits.iter().sum::<u64>();
        }
        Ok(Tally { landed, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Samples(Mark { step: self.next, scan_state: None }))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let hits = self.plotter.hits(self.tile.region().span(&rows)).await?;
        Ok(self.orbits.field(self.tile.width, rows, &hits))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let cells = self
            .read(with_halo(tone.cells_for(&rows), tone.kernel.side / 2, &self.tile.rows))
            .await?;
        tone::paint(&cells, tone, rows, encoding)
    }
}
