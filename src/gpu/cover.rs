//! The host side of `shaders/cover.wgsl` and `shaders/fill.wgsl`: lines and polygons on a GPU.

use std::ops::Range;
use std::sync::Arc;

use wgpu::Buffer;

use super::device::{Gpu, bind};
use super::paint::Painter;
use super::shader::{Shader, shader};
use crate::engine::{Engine, Tally};
use crate::error::Result;
use crate::field::{Channels, Encoding, Field, Pixels, span};
use crate::plan::drawing::Drawing;
use crate::plan::grid::Tile;
use crate::plan::stamps::Stamper;
use crate::plan::tone::Tone;
use crate::progress::Progress;

/// Stamps in one dispatch. One huge polygon can make a batch of many more.
const MOST_STAMPS: usize = 1 << 18;

fn cover_variant() -> Shader {
    shader!("cover")
}

fn fill_variant() -> Shader {
    shader!("fill", "paint")
}

/// A Field of coverage, on the device.
pub struct CoverField {
    width: u32,
    rows: Range<u32>,
    masks: Buffer,
    keys: Buffer,
}

impl CoverField {
    pub fn upload(gpu: &Gpu, width: u32, rows: Range<u32>, masks: &[u32], keys: &[u32]) -> Self {
        Self { width, rows, masks: gpu.storage(masks), keys: gpu.storage(keys) }
    }

    pub fn paint(
        &self,
        gpu: &Gpu,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let bindings = bind(3, &[&self.masks, &self.keys]);
        Painter { gpu, shader: fill_variant(), bindings, width: self.width, top: self.rows.start }
            .paint(tone, rows, encoding)
    }
}

pub struct GpuCover {
    gpu: Arc<Gpu>,
    stamper: Stamper,
    field: CoverField,
    is_covered: bool,
}

impl GpuCover {
    pub fn new(gpu: &Arc<Gpu>, drawing: &Arc<Drawing>, tile: &Tile) -> Self {
        let [masks, keys] = [(); 2].map(|()| gpu.zeroed::<u32>(tile.cells()));
        let field = CoverField { width: tile.width, rows: tile.rows.clone(), masks, keys };
        Self { gpu: gpu.clone(), stamper: Stamper::new(drawing, tile), field, is_covered: false }
    }
}

impl Engine for GpuCover {
    fn advance(&mut self, work: u64) -> Result<u64> {
        let (gpu, (stamps, work)) = (&self.gpu, self.stamper.batch(work));
        for stamps in stamps.chunks(MOST_STAMPS) {
            let (width, uploaded, tally) =
                (gpu.uniform(&[self.field.width; 4]), gpu.storage(stamps), gpu.zeroed::<u32>(2));
            let mut encoder = gpu.encoder();
            let bindings =
                bind(0, &[&width, &uploaded, &self.field.masks, &self.field.keys, &tally]);
            gpu.dispatch(
                &mut encoder,
                cover_variant(),
                &bindings,
                [(stamps.len() as u32).div_ceil(64), 1],
            );
            let tally = gpu.receive::<u32>(gpu.download::<u32>(encoder, &tally, 0..2)?)?;
            gpu.expect_work(tally[0].into(), stamps.len() as u64)?;
            self.is_covered |= tally[1] != 0;
        }
        Ok(work)
    }

    fn progress(&self) -> Progress {
        self.stamper.progress()
    }

    fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.is_covered.into(), overflow: None })
    }

    fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let (field, cells) = (&self.field, span(self.field.width, self.field.rows.start, &rows));
        let channels = Channels::Coverage {
            masks: self.gpu.read(&field.masks, cells.clone())?,
            keys: self.gpu.read(&field.keys, cells)?,
        };
        Ok(Field { width: field.width, rows, channels })
    }

    fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.field.paint(&self.gpu, tone, rows, encoding)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::paint::with_target;
    use crate::gpu::shader::checks::{assert_layout, validated};
    use crate::plan::stamps::Stamp;

    #[test]
    fn every_variant_is_valid_and_the_struct_agrees() {
        assert_layout!(cover_variant(), Stamp { a, b, c, cell, size, skipped, key });
        for encoding in [Encoding::Bytes, Encoding::Light] {
            validated(&with_target(fill_variant(), encoding));
        }
    }
}
