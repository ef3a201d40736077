//! Lines and polygons on a GPU: the host side of the shaders in `shaders/construct/`.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use wgpu::Buffer;

use super::cutter::PatchCutter;
use super::drawing::Drawing;
use super::film;
use crate::device::gpu::{Gpu, bind};
use crate::device::painter::Painter;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::film::{Encoding, Field, Pixels, Region, Tile, Tone};
use crate::progress::Progress;

/// The most patches in one dispatch. One huge polygon can make a batch of many more.
const MAX_PATCHES: usize = 1 << 18;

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

pub struct GpuRasterizer {
    gpu: Arc<Gpu>,
    cutter: PatchCutter,
    field: CoverageField,
    /// The cells along a pixel.
    supersample: u32,
    is_covered: bool,
}

impl GpuRasterizer {
    pub fn new(gpu: &Arc<Gpu>, recycler: &Recycler, drawing: &Arc<Drawing>, tile: &Tile) -> Self {
        let [masks, keys] =
            ["masks", "keys"].map(|label| recycler.buffer::<u32>(gpu, label, tile.cells()));
        let field = CoverageField { region: tile.region(), masks, keys };
        let cutter = PatchCutter::new(drawing, tile);
        let supersample = drawing.supersample;
        Self { gpu: gpu.clone(), cutter, field, supersample, is_covered: false }
    }
}

#[async_trait]
impl Engine for GpuRasterizer {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let gpu = &self.gpu;
        let (patches, work) = self.cutter.batch(work);
        for patches in patches.chunks(MAX_PATCHES) {
            let sizes = gpu.uniform("sizes", &[self.field.region.width, self.supersample, 0, 0]);
            let uploaded = gpu.storage("patches", patches);
            let tally = gpu.zeroed::<u32>("tally", 2);
            let mut encoder = gpu.encoder("rasterize");
            let bindings =
                bind(0, &[&sizes, &uploaded, &self.field.masks, &self.field.keys, &tally]);
            let groups = [(patches.len() as u32).div_ceil(64), 1];
            gpu.dispatch(&mut encoder, rasterize_variant(), &bindings, groups);
            let tally = gpu.read_after::<u32>(encoder, &tally, 0..2).await?;
            gpu.expect_work(tally[0].into(), patches.len() as u64)?;
            self.is_covered |= tally[1] != 0;
        }
        Ok(work)
    }

    fn progress(&self) -> Progress {
        self.cutter.progress()
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.is_covered.into(), overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        // Any piece may yet cover any row.
        Ok(Finished::Rows(0))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let field = &self.field;
        let cells = self.field.region.span(&rows);
        let masks = self.gpu.read(&field.masks, cells.clone()).await?;
        let keys = self.gpu.read(&field.keys, cells).await?;
        Ok(film::field(field.region.width, rows, masks, keys))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.field.paint(&self.gpu, tone, rows, encoding).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, validated};
    use crate::figures::construct::cutter::RasterPatch;

    #[test]
    fn every_variant_is_valid_and_the_struct_agrees() {
        assert_layout!(rasterize_variant(), RasterPatch { a, b, c, cell, size, skipped, key });
        validated(&fill_variant());
    }
}
