//! Lines and polygons on a GPU: the host side of the shaders in `shaders/construct/`.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use wgpu::Buffer;

use super::cutter::PatchCutter;
use super::drawing::Drawing;
use super::film;
use super::patches::RasterPatch;
use crate::device::gpu::{Bound, Gpu, bind};
use crate::device::in_flight::InFlight;
use crate::device::pace::Pacing;
use crate::device::painter::Painter;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Field, Pixels, Region, Tile, Tone};
use crate::progress::Progress;

/// The most patches in one dispatch. One huge polygon can make a batch of many more.
const MAX_PATCHES: usize = 1 << 18;

/// The buffer of patches has room for this many at first, and grows with the batches.
const FIRST_ROOM: usize = 1 << 12;

fn rasterize_variant() -> Shader {
    shader!("construct/rasterize")
}

fn fill_variant() -> Shader {
    shader!("construct/fill", "film/paint")
}

/// The film's masks and keys, on the device.
pub struct CoverageField {
    region: Region,
    masks: Recycled<Buffer>,
    keys: Recycled<Buffer>,
}

impl CoverageField {
    pub fn upload(gpu: &Gpu, region: &Region, masks: &[u32], keys: &[u32]) -> Self {
        let masks = gpu.storage("masks", masks).into();
        let keys = gpu.storage("keys", keys).into();
        Self { region: region.clone(), masks, keys }
    }

    pub async fn paint(
        &self,
        gpu: &Gpu,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let bindings = bind(3, &[&self.masks, &self.keys]);
        let width = self.region.width;
        let top = self.region.rows.start;
        let painter = Painter { gpu, shader: fill_variant(), bindings, width, top };
        painter.paint(tone, rows, encoding).await
    }
}

/// The rasteriser's shader, with its buffers. Each dispatch overwrites those of the last.
struct Kernel {
    bound: Bound,
    sizes: Buffer,
    patches: Buffer,
    tally: Buffer,
    /// The most patches that it can take.
    room: usize,
}

impl Kernel {
    fn new(gpu: &Gpu, field: &CoverageField, room: usize) -> Self {
        let sizes = gpu.uniform("sizes", &[0u32; 4]);
        let patches = gpu.zeroed::<RasterPatch>("patches", room);
        let tally = gpu.zeroed::<u32>("tally", 2);
        let bindings = bind(0, &[&sizes, &patches, &field.masks, &field.keys, &tally]);
        let bound = gpu.bound(rasterize_variant(), &bindings);
        Self { bound, sizes, patches, tally, room }
    }
}

/// What one submission was given.
struct Given {
    patches: u32,
    work: u64,
}

pub struct GpuRasterizer {
    gpu: Arc<Gpu>,
    cutter: PatchCutter,
    field: CoverageField,
    kernel: Kernel,
    slices: InFlight<Given>,
    /// The cells along a pixel.
    supersample: u32,
    is_covered: bool,
}

impl GpuRasterizer {
    pub fn new(gpu: &Arc<Gpu>, recycler: &Recycler, drawing: &Arc<Drawing>, tile: &Tile) -> Self {
        let [masks, keys] =
            ["masks", "keys"].map(|label| recycler.buffer::<u32>(gpu, label, tile.cells()));
        let field = CoverageField { region: tile.region(), masks, keys };
        Self {
            gpu: gpu.clone(),
            cutter: PatchCutter::new(drawing, tile),
            kernel: Kernel::new(gpu, &field, FIRST_ROOM),
            field,
            slices: InFlight::default(),
            supersample: drawing.supersample,
            is_covered: false,
        }
    }

    async fn settle(&mut self) -> Result<()> {
        while receive(&self.gpu, &mut self.slices, &mut self.is_covered).await?.is_some() {}
        Ok(())
    }
}

/// Waits for the oldest of `slices`, if there is any, and returns its work.
async fn receive(
    gpu: &Gpu,
    slices: &mut InFlight<Given>,
    is_covered: &mut bool,
) -> Result<Option<u64>> {
    let read = |tally: &[u32], given: Given| {
        gpu.expect_work(tally[0].into(), given.patches.into())?;
        *is_covered |= tally[1] != 0;
        Ok(given.work)
    };
    slices.receive(gpu, read).await
}

#[async_trait]
impl Engine for GpuRasterizer {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let gpu = &self.gpu;
        let (batch, work) = self.cutter.batch(work);
        // Pieces that miss the tile say nothing of the device's pace, so they count for none.
        let mut awaited = 0;
        for patches in batch.chunks(MAX_PATCHES) {
            if patches.len() > self.kernel.room {
                self.kernel = Kernel::new(gpu, &self.field, patches.len().next_power_of_two());
            }
            let kernel = &self.kernel;
            let count = patches.len() as u32;
            let sizes = [self.field.region.width, self.supersample, count, 0];
            gpu.queue.write_buffer(&kernel.sizes, 0, bytemuck::bytes_of(&sizes));
            gpu.queue.write_buffer(&kernel.patches, 0, bytemuck::cast_slice(patches));
            let mut encoder = gpu.encoder("rasterize");
            encoder.clear_buffer(&kernel.tally, 0, None);
            gpu.run(&mut encoder, &kernel.bound, [count.div_ceil(64), 1]);
            let work = work / batch.len().div_ceil(MAX_PATCHES) as u64;
            let given = Given { patches: count, work };
            self.slices.submit(gpu, encoder, &kernel.tally, kernel.tally.size(), given)?;
            if self.slices.is_full() {
                awaited += receive(gpu, &mut self.slices, &mut self.is_covered).await?.unwrap_or(0);
            }
        }
        Ok(awaited)
    }

    fn progress(&self) -> Progress {
        self.cutter.progress()
    }

    fn pacing(&self) -> Option<Pacing> {
        Some(self.slices.pacing(&self.kernel.bound))
    }

    async fn tally(&mut self) -> Result<Tally> {
        self.settle().await?;
        Ok(Tally { landed: self.is_covered.into(), overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        // Any piece may yet cover any row.
        Ok(Finished::Rows(0))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.settle().await?;
        let field = &self.field;
        let cells = self.field.region.span(&rows);
        let masks = self.gpu.read(&field.masks, cells.clone()).await?;
        let keys = self.gpu.read(&field.keys, cells).await?;
        Ok(film::field(field.region.width, rows, masks, keys))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.settle().await?;
        self.field.paint(&self.gpu, tone, rows, encoding).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, validated};

    #[test]
    fn every_variant_is_valid_and_the_struct_agrees() {
        assert_layout!(rasterize_variant(), RasterPatch { a, b, c, cell, size, skipped, key });
        validated(&fill_variant());
    }
}
