//! The host side of `shaders/escape/fill.wgsl`, which makes the cells of a few rows at a time.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::pattern::Pattern;
use crate::device::gpu::{Gpu, Scratch, bind};
use crate::device::painter::Target;
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::escape::film::Planes;
use crate::figures::escape::gpu::escape_field::{EscapeField, list_groups, over_list, with_planes};
use crate::figures::escape::gpu::look;
use crate::film::tile::{chunks, with_halo};
use crate::film::{Encoding, Field, Pixels, Region, Tone};

/// A whole picture is painted from about this many cells at a time.
const BAND_CELLS: u32 = 1 << 22;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct FillParams {
    width: u32,
    side: u32,
    is_centered: u32,
    top: u32,
    end: u32,
    made_top: u32,
    center_top: u32,
    slot_top: u32,
    center_cells: u32,
    sample_cells: u32,
    made_cells: u32,
}

fn variant(planes: Planes) -> Shader {
    over_list(with_planes(shader!("escape/fill", "escape/count", "escape/planes"), planes))
}

/// The samples of the chosen pixels in some rows.
pub struct Batch {
    pub rows: Range<u32>,
    /// One more than each pixel's row among the `samples`, or 0 if it is not chosen.
    pub slots: Buffer,
    pub samples: EscapeField,
}

/// All that the cells of a tile are made from.
pub struct Samples<'a> {
    pub gpu: &'a Gpu,
    pub pattern: Pattern,
    /// The tile's rows of cells.
    pub rows: Range<u32>,
    pub centers: &'a EscapeField,
    /// These follow one another from the tile's top. Below them, each pixel is like its centre.
    pub batches: &'a [Batch],
}

impl Samples<'_> {
    /// Makes some `rows` of cells. They last for as long as the scratch buffer that holds them.
    fn cells(&self, rows: Range<u32>) -> Result<(EscapeField, Scratch<&Gpu>)> {
        let Self { gpu, pattern, centers, batches, .. } = *self;
        let side = pattern.side;
        let planes = centers.planes;
        let region = Region { width: centers.region.width * side, rows: rows.clone() };
        let scratch = gpu.scratch::<u32>(planes.words() * region.cells());
        let sampled = batches.last().map_or(0, |batch| batch.rows.end);
        let parts = batches.iter().map(|batch| (batch.rows.clone(), Some(batch)));
        let mut encoder = gpu.encoder("fill");
        for (pixels, batch) in parts.chain([(sampled..centers.region.rows.end, None)]) {
            let part = rows.start.max(pixels.start * side)..rows.end.min(pixels.end * side);
            if part.is_empty() {
                continue;
            }
            let count = (part.end.div_ceil(side) - part.start / side) * centers.region.width;
            let params = FillParams {
                width: centers.region.width,
                side,
                is_centered: pattern.is_centered.into(),
                top: part.start,
                end: part.end,
                made_top: rows.start,
                center_top: centers.region.rows.start,
                slot_top: pixels.start,
                center_cells: centers.region.cells() as u32,
                sample_cells: batch.map_or(0, |batch| batch.samples.region.cells() as u32),
                made_cells: region.cells() as u32,
            };
            let uniform = gpu.uniform("fill", &params);
            let unread: [&Buffer; 2] = [&centers.buffer; 2];
            let [slots, samples] = batch.map_or(unread, |it| [&it.slots, &it.samples.buffer]);
            let bindings = bind(0, &[&uniform, &centers.buffer, slots, samples, &scratch]);
            gpu.dispatch(&mut encoder, variant(planes), &bindings, list_groups(count as usize));
        }
        gpu.submit(encoder)?;
        Ok((EscapeField { region, planes, buffer: Buffer::clone(&scratch).into() }, scratch))
    }

    pub async fn read(&self, rows: Range<u32>) -> Result<Field> {
        let width = self.centers.region.width * self.pattern.side;
        let mut whole = Field::new(width, rows.start..rows.start);
        for band in chunks(rows, BAND_CELLS / width) {
            let (cells, _scratch) = self.cells(band.clone())?;
            whole.append(cells.read(self.gpu, band).await?);
        }
        Ok(whole)
    }

    pub async fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let width = self.centers.region.width;
        let band = (BAND_CELLS / (width * self.pattern.side.pow(2))).max(1);
        if rows.len() <= band as usize {
            return self.paint_band(tone, rows, encoding).await;
        }
        let mut whole = Target::new(self.gpu, width, &rows, encoding).pixels;
        for band in chunks(rows.clone(), band) {
            let y = band.start - rows.start;
            let span = Region { width, rows: rows.clone() }.span(&band);
            match (&mut whole, self.paint_band(tone, band, encoding).await?) {
                (Pixels::Bytes(whole), Pixels::Bytes(own)) => whole[span].copy_from_slice(&own),
                (Pixels::Light(whole), Pixels::Light(own)) => whole[span].copy_from_slice(&own),
                (Pixels::Texture(whole), Pixels::Texture(own)) => {
                    let origin = wgpu::Origin3d { x: 0, y, z: 0 };
                    let place = wgpu::TexelCopyTextureInfo { origin, ..whole.as_image_copy() };
                    let mut encoder = self.gpu.encoder("join");
                    encoder.copy_texture_to_texture(own.as_image_copy(), place, own.size());
                    self.gpu.submit(encoder)?;
                }
                _ => unreachable!("both have the same encoding"),
            }
        }
        Ok(whole)
    }

    async fn paint_band(
        &self,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let (cells, _scratch) = self.cells(with_halo(tone.cells_for(&rows), 1, &self.rows))?;
        look::paint(self.gpu, &cells, tone, rows, encoding).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_variants_are_valid_and_the_struct_agrees() {
        for has in [false, true] {
            assert_layout!(
                variant(Planes { has_distance: has, has_tint: has, is_long: has }),
                FillParams {
                    width,
                    side,
                    is_centered,
                    top,
                    end,
                    made_top,
                    center_top,
                    slot_top,
                    center_cells,
                    sample_cells,
                    made_cells
                }
            );
        }
    }
}
