//! Counts escapes on a GPU.
//!
//! A dispatch takes the unfinished pixels some steps further, and packs those that are left into a
//! second buffer for the next. The shader itself tops them up with new cells, so that the host can
//! submit a slice before it has heard what became of the last.

pub mod escape_field;
pub mod iterate;
pub mod listed;
pub mod look;
mod refine;
mod tables;

use std::mem::offset_of;
use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use wgpu::Buffer;

use super::plan::iteration::Iteration;
use crate::device::Device;
use crate::device::gpu::{Bound, Gpu, Scratch, bind};
use crate::device::in_flight::InFlight;
use crate::device::pace::Pacing;
use crate::device::table::{Table, bind_tables};
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Field, Pixels, Tile, Tone};
use crate::progress::{Progress, Stage};
use escape_field::EscapeField;
use iterate::{COMMON_WORDS, Counters, IterateParams, LIST_BINDING, WORKGROUP};
use listed::Listed;
use refine::Refiner;

/// The room for the pixels that are under way at once: 800,000 of a built-in formula, which is
/// three for each lane of a large card.
const STATE_WORDS: usize = 1 << 24;

/// One dispatch takes this many steps. With its search for a skip, each makes at most 26 trips of a
/// loop. The plain runs of 16 lanes may all come at different times, and lavapipe allows 65,535
/// trips in all.
const STEPS: Range<u64> = 256..1024;

/// One submission has up to this many dispatches, so that a few slow pixels do not cost a round
/// trip for each.
const MAX_ROUNDS: u64 = 32;

pub struct GpuEscapes {
    gpu: Arc<Gpu>,
    constants: IterateParams,
    uniform: Buffer,
    tally: Buffer,
    pub field: EscapeField,
    /// The kernel's tables, and whether they are laid out for a deep view.
    tables: (Arc<[Table]>, bool),
    /// A dispatch moves the unfinished pixels from one of these to the other. They go back to the
    /// device when none are left.
    states: Option<[Scratch<Arc<Gpu>>; 2]>,
    pixel_words: usize,
    /// The first reads the buffer that has the unfinished pixels.
    kernels: [Bound; 2],
    /// The slices under way, each with the number of pixels that it tops up to.
    slices: InFlight<u64>,
    cells: u64,
    /// These counts of cells are as the last slice to come back left them.
    begun: u64,
    live: u64,
    first_open: u64,
    escaped: u64,
    /// The finished cells that f32 could not settle.
    deferred: u64,
    refiner: Refiner,
}

impl GpuEscapes {
    pub fn new(gpu: &Arc<Gpu>, device: &Device, plan: &Arc<Iteration>, tile: &Tile) -> Self {
        Self::with(gpu, device, plan, tile, None, None)
    }

    /// Returns an engine for the samples of `listed` pixels. `plan` is this engine's own, but for
    /// its lattice.
    pub fn for_samples(&self, device: &Device, plan: &Arc<Iteration>, listed: Listed) -> Self {
        let (tables, is_deep) = &self.tables;
        let tables = (*is_deep == iterate::is_deep(plan)).then(|| tables.clone());
        Self::with(&self.gpu, device, plan, &listed.tile(), Some(listed), tables)
    }

    fn with(
        gpu: &Arc<Gpu>,
        device: &Device,
        plan: &Arc<Iteration>,
        tile: &Tile,
        listed: Option<Listed>,
        tables: Option<Arc<[Table]>>,
    ) -> Self {
        let recycler = &device.recycler;
        let cells = tile.cells() as u64;
        let (shader, numbers) = iterate::variant(plan, listed.is_some());
        let tables = tables.unwrap_or_else(|| iterate::tables(gpu, recycler, plan, &numbers));
        let list =
            listed.as_ref().map_or_else(|| gpu.zeroed::<u32>("no list", 1), |it| it.pixels.clone());
        let constants = iterate::constants(plan, tile, listed.as_ref());
        let pixel_words = COMMON_WORDS + iterate::own_words(plan);
        let field = EscapeField::zeroed(gpu, recycler, tile.region(), plan.planes);
        let refiner = Refiner::new(gpu, plan, listed, device.vectors.level, &field.region);
        let words = tile.cells().min(STATE_WORDS / pixel_words) * pixel_words;
        let states = [(); 2].map(|()| Scratch::new::<u32>(gpu.clone(), words));
        let uniform = gpu.uniform("escape", &constants);
        let tally = gpu.zeroed::<Counters>("tally", 1);
        let kernels = [0, 1].map(|read: usize| {
            let buffers: [&Buffer; 5] =
                [&uniform, &states[read], &states[1 - read], &tally, &field.buffer];
            let lists = bind(LIST_BINDING, &[&list, &refiner.marks]);
            gpu.bound(shader.clone(), &[bind(0, &buffers), bind_tables(5, &tables), lists].concat())
        });
        Self {
            gpu: gpu.clone(),
            constants,
            uniform,
            tally,
            field,
            tables: (tables, iterate::is_deep(plan)),
            states: Some(states),
            pixel_words,
            kernels,
            slices: InFlight::default(),
            cells,
            begun: 0,
            live: 0,
            first_open: 0,
            escaped: 0,
            deferred: 0,
            refiner,
        }
    }

    /// Waits for the oldest slice, if there is any, and returns its steps.
    async fn receive(&mut self) -> Result<Option<u64>> {
        self.slices
            .receive(&self.gpu, |tally: &[Counters], pixels: u64| {
                let tally = tally[0];
                let before = self.begun - self.live;
                let begun = u64::from(tally.begun).max((before + pixels).min(self.cells));
                let live = u64::from(tally.live);
                self.gpu.expect_work(u64::from(tally.finished) + live, begun - before)?;
                self.begun = begun;
                self.live = live;
                self.first_open = begun.min((!tally.first_live).into());
                self.escaped += u64::from(tally.escaped);
                self.deferred += u64::from(tally.deferred);
                Ok(tally.steps.into())
            })
            .await
    }

    pub async fn settle(&mut self) -> Result<()> {
        while self.receive().await?.is_some() {}
        Ok(())
    }

    /// Submits about `work` steps. Returns those of an earlier slice, if it had to wait for one.
    async fn submit(&mut self, work: u64) -> Result<u64> {
        let gpu = &self.gpu;
        let work = work.min(1 << 31);
        let left = self.cells - (self.begun - self.live);
        if left == 0 {
            return Ok(0);
        }
        let wanted =
            (work / STEPS.start).clamp(1, (STATE_WORDS / self.pixel_words) as u64).min(left);
        let max_live = self.slices.given().copied().fold(self.live, u64::max);
        let pixels = max_live.clamp(wanted, left);
        let steps = (work / pixels).clamp(STEPS.start, STEPS.end);
        let rounds = (work / (pixels * steps)).clamp(1, MAX_ROUNDS);
        self.constants.steps = steps as u32;
        self.constants.pixels = wanted as u32;
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.constants));

        let begun = offset_of!(Counters, begun) as u64;
        let live = offset_of!(Counters, live) as u64;
        let carried = offset_of!(IterateParams, begun) as u64;
        let mut encoder = gpu.encoder("iterate");
        encoder.clear_buffer(&self.tally, 0, Some(begun));
        for _ in 0..rounds {
            let size = size_of::<[u32; 2]>() as u64;
            encoder.copy_buffer_to_buffer(&self.tally, begun, &self.uniform, carried, size);
            encoder.clear_buffer(&self.tally, live, None);
            gpu.run(&mut encoder, &self.kernels[0], [(pixels as u32).div_ceil(WORKGROUP), 1]);
            self.kernels.swap(0, 1);
        }
        self.slices.submit(gpu, encoder, &self.tally, self.tally.size(), wanted)?;
        let awaited = if self.slices.is_full() { self.receive().await? } else { None };
        Ok(awaited.unwrap_or(0))
    }

    /// Has the refiner search the rows that the shader has finished, and returns their end.
    async fn search(&mut self) -> Result<u32> {
        self.settle().await?;
        let region = &self.field.region;
        let end = region.rows.start + self.first_open as u32 / region.width;
        self.refiner.search(&self.gpu, region, end, self.deferred).await?;
        Ok(end)
    }

    /// Returns the row above which all cells are finished.
    pub async fn first_open_row(&mut self) -> Result<u32> {
        let end = self.search().await?;
        Ok(self.refiner.first_open_row().unwrap_or(end).max(self.field.region.rows.start))
    }
}

#[async_trait]
impl Engine for GpuEscapes {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        if self.refiner.first_open_row().is_some() {
            self.refiner.advance(&self.gpu, &self.field, work)?;
            // The CPU's pace says nothing of the GPU's.
            return Ok(0);
        }
        let steps = self.submit(work).await?;
        if self.begun - self.live == self.cells {
            self.states = None;
            if self.deferred > self.refiner.settled {
                self.search().await?;
            }
        }
        Ok(steps)
    }

    fn progress(&self) -> Progress {
        let done = self.begun - self.live + self.refiner.settled - self.deferred;
        Progress { stage: Stage::Drawing, done, total: self.cells, unit: "points" }
    }

    fn pacing(&self) -> Option<Pacing> {
        Some(self.slices.pacing(&self.kernels[0]))
    }

    async fn tally(&mut self) -> Result<Tally> {
        self.settle().await?;
        Ok(Tally { landed: self.escaped + self.refiner.escaped, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Rows(self.first_open_row().await?))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.settle().await?;
        self.field.read(&self.gpu, rows).await
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.settle().await?;
        look::paint(&self.gpu, &self.field, tone, rows, encoding).await
    }
}
