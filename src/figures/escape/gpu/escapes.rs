//! Escape counts on a GPU.
//!
//! A dispatch takes the unfinished pixels some steps further, and packs those that are left into a
//! second buffer for the next. The shader itself tops them up with new cells, so that the host can
//! submit a slice before it has heard what became of the last.

use std::mem::offset_of;
use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use wgpu::Buffer;

use super::escape_field::EscapeField;
use super::iterate::{self, Escape, Kernel, PIXEL_CELL, POINTS_BINDING, WORKGROUP};
use crate::device::gpu::{Bound, Gpu, bind};
use crate::device::in_flight::InFlight;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::table::bind_tables;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::escape::look;
use crate::figures::escape::plan::iteration::Iteration;
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Tile;
use crate::film::tone::Tone;
use crate::progress::{Progress, Stage};

/// The room for the pixels that are under way at once: half a million of a built-in formula.
const STATE_WORDS: usize = 20 << 19;

/// Steps of one dispatch. With its search for a skip, each makes at most 26 trips of a loop. The plain
/// runs of 16 lanes may all come at different times, and lavapipe allows 65,535 trips in all.
const STEPS: Range<u64> = 256..1024;

/// Dispatches in one submission, which spares a few slow pixels a round trip for each.
const MAX_ROUNDS: u64 = 32;

pub struct GpuEscapes {
    gpu: Arc<Gpu>,
    constants: Escape,
    uniform: Buffer,
    tally: Buffer,
    pub field: EscapeField,
    /// The unfinished pixels are in the first, and the next dispatch leaves them in the second.
    states: [Recycled<Buffer>; 2],
    pixel_words: usize,
    /// Each reads the buffer at its own place in `states`.
    kernels: [Bound; 2],
    /// With the pixels that each tops up to.
    slices: InFlight<u64>,
    cells: u64,
    /// These four are as the last slice to come back left them.
    begun: u64,
    live: u64,
    escaped: u64,
    /// The finished cells that f32 could not settle.
    pub deferred: u64,
}

impl GpuEscapes {
    pub fn new(gpu: &Arc<Gpu>, recycler: &Recycler, plan: &Iteration, tile: &Tile) -> Self {
        let cells = tile.cells() as u64;
        let Kernel { shader, constants, tables, points, pixel_words } =
            Kernel::new(gpu, recycler, plan, tile);
        let field = EscapeField::zeroed(gpu, recycler, tile.region(), plan.planes);
        let max_pixels = (STATE_WORDS / pixel_words) as u64;
        let states = [(); 2].map(|()| {
            recycler.buffer::<u32>(
                gpu,
                "unfinished pixels",
                cells.min(max_pixels) as usize * pixel_words,
            )
        });
        let uniform = gpu.uniform("escape", &constants);
        let tally = gpu.zeroed::<iterate::Tally>("tally", 1);
        let kernels = [0, 1].map(|read: usize| {
            let buffers: [&Buffer; 5] =
                [&uniform, &states[read], &states[1 - read], &tally, &field.buffer];
            let points = bind_tables(POINTS_BINDING, std::slice::from_ref(&points));
            gpu.bound(
                shader.clone(),
                &[bind(0, &buffers), bind_tables(5, &tables), points].concat(),
            )
        });
        Self {
            gpu: gpu.clone(),
            constants,
            uniform,
            tally,
            field,
            states,
            pixel_words,
            kernels,
            slices: InFlight::default(),
            cells,
            begun: 0,
            live: 0,
            escaped: 0,
            deferred: 0,
        }
    }

    /// Waits for the oldest slice, if there is any, and returns its steps.
    async fn receive(&mut self) -> Result<Option<u64>> {
        self.slices
            .receive(&self.gpu, |tally: &[iterate::Tally], pixels: u64| {
                let tally = tally[0];
                let before = self.begun - self.live;
                let begun = u64::from(tally.begun).max((before + pixels).min(self.cells));
                let live = u64::from(tally.live);
                self.gpu.expect_work(u64::from(tally.finished) + live, begun - before)?;
                self.begun = begun;
                self.live = live;
                self.escaped += u64::from(tally.escaped);
                self.deferred += u64::from(tally.deferred);
                Ok(tally.steps.into())
            })
            .await
    }

    async fn settle(&mut self) -> Result<()> {
        while self.receive().await?.is_some() {}
        Ok(())
    }
}

#[async_trait]
impl Engine for GpuEscapes {
    async fn advance(&mut self, work: u64) -> Result<u64> {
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
        (self.constants.steps, self.constants.pixels) = (steps as u32, wanted as u32);
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.constants));

        let [begun, live, carried] = [
            offset_of!(iterate::Tally, begun),
            offset_of!(iterate::Tally, live),
            offset_of!(Escape, begun),
        ]
        .map(|offset| offset as u64);
        let mut encoder = gpu.encoder("iterate");
        encoder.clear_buffer(&self.tally, 0, Some(begun));
        for _ in 0..rounds {
            let size = size_of::<[u32; 2]>() as u64;
            encoder.copy_buffer_to_buffer(&self.tally, begun, &self.uniform, carried, size);
            encoder.clear_buffer(&self.tally, live, None);
            gpu.run(&mut encoder, &self.kernels[0], [(pixels as u32).div_ceil(WORKGROUP), 1]);
            self.states.swap(0, 1);
            self.kernels.swap(0, 1);
        }
        self.slices.submit(gpu, encoder, &self.tally, self.tally.size(), wanted)?;
        let awaited = if self.slices.is_full() { self.receive().await? } else { None };
        Ok(awaited.unwrap_or(0))
    }

    fn progress(&self) -> Progress {
        Progress {
            stage: Stage::Drawing,
            done: self.begun - self.live,
            total: self.cells,
            unit: "points",
        }
    }

    async fn tally(&mut self) -> Result<Tally> {
        self.settle().await?;
        Ok(Tally { landed: self.escaped, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        self.settle().await?;
        let live: Vec<u32> = if self.live == 0 {
            Vec::new()
        } else {
            self.gpu.read(&self.states[0], 0..self.live as usize * self.pixel_words).await?
        };
        let first_open = live
            .chunks(self.pixel_words)
            .map(|pixel| pixel[PIXEL_CELL])
            .fold(self.begun as u32, u32::min);
        Ok(Finished::Rows(self.field.region.rows.start + first_open / self.field.region.width))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.settle().await?;
        self.field.read(&self.gpu, rows).await
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.settle().await?;
        if let Some(cells) = look::cells_for(tone, &rows, &self.field.region.rows) {
            return look::paint(&self.read(cells).await?, tone, rows, encoding);
        }
        self.field.paint(&self.gpu, tone, rows, encoding).await
    }
}
