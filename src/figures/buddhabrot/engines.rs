//! The Buddhabrot's [`Plan`], and the one [`Engine`] that drives either back end.

use std::ops::Range;

use async_trait::async_trait;

use super::cpu::CpuPlotter;
use super::gpu::GpuPlotter;
use super::plan::{CHUNK, Orbits, Plotter};
use crate::device::Device;
use crate::device::pace::Pacing;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Mark, Tally, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan};
use crate::film::{Encoding, Field, Pixels, Tone};
use crate::progress::{Progress, Stage};
use crate::warning::{WarningKind, Warnings};

/// With fewer hits than this in each cell, the picture is mere dust.
const MIN_HITS_PER_CELL: f64 = 1.0;

/// A slice has at most this many samples, so that a GPU can count their hits in a u32.
const MAX_SLICE_SAMPLES: u64 = 1 << 27;

impl Plan for Orbits {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        match &device.gpu {
            Some(gpu) => gpu.cells_per_tile(size_of::<[u32; 3]>() as u64),
            None => (CPU_TILE_BYTES / size_of::<[u64; 3]>()) as u64,
        }
    }

    fn engine(&self, device: &Device, Work { tile, from, end }: Work) -> Box<dyn Engine> {
        let samples = from.step..end;
        let plotter: Box<dyn Plotter> = match &device.gpu {
            Some(gpu) => Box::new(GpuPlotter::new(gpu, &device.recycler, self, &tile, &samples)),
            None => Box::new(CpuPlotter::new(device, self, tile.region(), tile.core.clone())),
        };
        Box::new(OrbitEngine {
            orbits: self.clone(),
            plotter,
            width: tile.width,
            samples,
            next: from.step,
            is_drained: true,
        })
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
    width: u32,
    samples: Range<u64>,
    /// The first sample that the plotter has not been given.
    next: u64,
    /// Whether it has finished all those that it was given.
    is_drained: bool,
}

#[async_trait]
impl Engine for OrbitEngine {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let cost = self.orbits.cost();
        let wanted = (work / cost).clamp(1, MAX_SLICE_SAMPLES).next_multiple_of(CHUNK.into());
        let slice = self.next..(self.next + wanted).min(self.samples.end);
        self.next = slice.end;
        let mut awaited = 0;
        if !slice.is_empty() {
            self.is_drained = false;
            awaited = self.plotter.plot(slice).await?;
        }
        if self.next == self.samples.end && !self.is_drained {
            self.is_drained = self.plotter.drain().await?;
        }
        Ok(awaited * cost)
    }

    fn progress(&self) -> Progress {
        let is_waiting = self.next == self.samples.end && !self.is_drained;
        let done = self.next - self.samples.start - u64::from(is_waiting);
        let total = self.samples.end - self.samples.start;
        Progress { stage: Stage::Drawing, done, total, unit: "samples" }
    }

    fn pacing(&self) -> Option<Pacing> {
        self.plotter.pacing()
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.plotter.landed().await?, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        while !self.is_drained {
            self.is_drained = self.plotter.drain().await?;
        }
        Ok(Finished::Samples(Mark { step: self.next, scan_state: None }))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.finished().await?;
        let classes = self.plotter.classes(&rows).await?;
        Ok(self.orbits.field(self.width, rows, classes))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.plotter.paint(tone, rows, encoding).await
    }
}
