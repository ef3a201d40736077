//! A flame's histogram, filled by a GPU.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::histogram::GpuHistogram;
use super::paint::Painter;
use super::source::Tuning;
use super::walk::{GROUP, MAX_WALKERS, Walkers};
use crate::device::gpu::Gpu;
use crate::device::in_flight::Tallies;
use crate::device::recycler::Recycler;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::flame::develop::scatter::{self, Development};
use crate::figures::flame::film::Histogram;
use crate::figures::flame::plan::flame::FlamePlan;
use crate::figures::flame::plan::runs::RunCursor;
use crate::film::fading::Fading;
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::{Tile, with_halo};
use crate::film::tone::Tone;
use crate::platform;
use crate::progress::Progress;

/// Makes a software adapter run what is tuned for hardware, so that it can be tested.
const AS_HARDWARE: &str = "FROND_AS_HARDWARE";

/// At 24 bytes a cell, these take 800 MB. 4K with a supersample of 2 just fits.
const MAX_BANKED_CELLS: u64 = 1 << 25;

/// About the slices that a batch lasts. A checkpoint has to wait for its end.
const SLICES: u64 = 32;

pub struct GpuFlame {
    gpu: Arc<Gpu>,
    plan: Arc<FlamePlan>,
    tile: Tile,
    tuning: Tuning,
    cursor: RunCursor,
    walkers: Walkers,
    histogram: GpuHistogram,
    /// The work of the last slice.
    work: u64,
    tallies: Tallies,
}

impl GpuFlame {
    /// Every tile replays all the samples, so a second bank is better than a second tile.
    pub fn cells_per_tile(gpu: &Gpu, plan: &FlamePlan) -> u64 {
        let width = u64::from(plan.instants[0].grid.cells.x);
        let bank = GpuHistogram::cells_per_bank(gpu, plan.is_translucent);
        (2 * (bank - bank % width)).min(bank.max(MAX_BANKED_CELLS))
    }

    pub fn new(
        gpu: &Arc<Gpu>,
        recycler: &Recycler,
        plan: &Arc<FlamePlan>,
        tile: Tile,
        cursor: RunCursor,
    ) -> Self {
        let histogram = GpuHistogram::zeroed(gpu, recycler, tile.region(), plan.is_translucent);
        Self::in_film(gpu, histogram, plan, tile, cursor)
    }

    /// Goes on with another `plan`, in what `fading` leaves of this film, unless that is in two banks.
    pub fn followed_by(
        self,
        plan: &Arc<FlamePlan>,
        cursor: RunCursor,
        fading: Fading,
    ) -> Result<Option<Self>> {
        let Self { gpu, histogram, tile, walkers, .. } = self;
        drop(walkers);
        if histogram.is_banked() {
            return Ok(None);
        }
        histogram.fade(&gpu, fading)?;
        Ok(Some(Self::in_film(&gpu, histogram, plan, tile, cursor)))
    }

    fn in_film(
        gpu: &Arc<Gpu>,
        histogram: GpuHistogram,
        plan: &Arc<FlamePlan>,
        tile: Tile,
        cursor: RunCursor,
    ) -> Self {
        let is_software = gpu.device.adapter_info().device_type == wgpu::DeviceType::Cpu
            && platform::variable(AS_HARDWARE).is_none_or(|value| value != "1");
        let tuning = if is_software { Tuning::Software } else { Tuning::Hardware };
        let runs = cursor.progress().total / u64::from(plan.play.run_length) + 2;
        Self {
            gpu: gpu.clone(),
            plan: plan.clone(),
            tuning,
            cursor,
            walkers: Walkers::new(gpu, plan, tuning, runs, &histogram),
            histogram,
            tile,
            work: 0,
            tallies: Tallies::default(),
        }
    }
}

#[async_trait]
impl Engine for GpuFlame {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        // The tally is a u32.
        self.work = work.min(1 << 31);
        let length = u64::from(self.plan.play.fuse + self.plan.play.run_length);
        // Hardware needs many walkers from the start, when the slices are still small.
        let least = GROUP * if self.tuning == Tuning::Hardware { 128 } else { 8 };
        let walkers = (self.work * SLICES / length).clamp(least, MAX_WALKERS);
        let Some(stretch) = self.cursor.next(self.work, walkers, self.walkers.max_steps) else {
            return Ok(0);
        };
        let steps = stretch.0.walkers() * stretch.1.len() as u64;
        let encoder =
            self.walkers.record(&self.gpu, &self.plan, &self.tile, &stretch, &self.histogram);
        self.tallies.submit(&self.gpu, encoder, &self.walkers.states, steps).await
    }

    fn progress(&self) -> Progress {
        self.cursor.progress()
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.tallies.settle(&self.gpu).await?, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        while self.cursor.is_in_batch() {
            self.advance(self.work).await?;
        }
        Ok(Finished::Samples(self.cursor.mark()))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.tallies.settle(&self.gpu).await?;
        Ok(self.histogram.fetch(&self.gpu, rows.clone()).await?.field(rows))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.tallies.settle(&self.gpu).await?;
        let (development, side): (&Development, u32) = (tone.curve()?, tone.supersample);
        // A software adapter would run on the same cores, and gathering is far more work than scattering.
        if self.tuning == Tuning::Hardware
            && let Some(painter) = Painter::new(&self.gpu, &self.histogram, development, side)
        {
            return painter.paint(rows, encoding).await;
        }
        let halo = development.kernels.widest().reach * side + side / 2;
        let cells = with_halo(rows.start * side..rows.end * side, halo, &self.tile.rows);
        scatter::paint(&self.histogram.fetch(&self.gpu, cells).await?, tone, rows, encoding)
    }
}
