//! A Field of escape counts on the device, and the host side of `shaders/escape/shade.wgsl`.

use std::ops::Range;

use bytemuck::Pod;
use wgpu::Buffer;

use crate::device::gpu::{Gpu, bind};
use crate::device::painter::Painter;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::escape::film::{DISTANCES, ESCAPES, FRACTIONS, Planes};
use crate::figures::escape::tone::Cycle;
use crate::film::{Encoding, Field, Pixels, Region, Tone};

fn variant(planes: usize) -> Shader {
    shader!("escape/shade", "film/paint").number("PLANES", planes as u32)
}

pub struct EscapeField {
    pub region: Region,
    planes: Planes,
    /// Each count plus one, so that zero means none, and then the planes of f32. They share a
    /// buffer because a shader may bind only eight.
    pub buffer: Recycled<Buffer>,
}

impl EscapeField {
    pub fn zeroed(gpu: &Gpu, recycler: &Recycler, region: Region, planes: Planes) -> Self {
        let words = (1 + planes.float_planes()) * region.cells();
        Self { planes, buffer: recycler.buffer::<u32>(gpu, "escapes", words), region }
    }

    pub fn upload(gpu: &Gpu, field: &Field) -> Self {
        let counts = field.get(ESCAPES);
        let fractions = field.get(FRACTIONS);
        let distances = field.get(DISTANCES);
        let floats = fractions.iter().chain(distances).map(|value| value.to_bits());
        let words: Vec<u32> = counts.iter().map(|count| (count + 1) as u32).chain(floats).collect();
        Self {
            region: field.region.clone(),
            planes: Planes { has_distance: !distances.is_empty(), has_tint: false, is_long: false },
            buffer: gpu.storage("escapes", &words).into(),
        }
    }

    pub async fn read(&self, gpu: &Gpu, rows: Range<u32>) -> Result<Field> {
        let cells = self.region.span(&rows);
        let stored: Vec<i32> = self.words(gpu, 0, cells.clone()).await?;
        let counts = stored.into_iter().map(|stored| stored - 1).collect();
        let mut reals = Vec::new();
        for plane in 1..=self.planes.float_planes() {
            reals.push(self.words(gpu, plane, cells.clone()).await?);
        }
        Ok(self.planes.field(self.region.width, rows, counts, reals))
    }

    /// Returns the `cells` of one plane, as they are stored.
    pub async fn words<T: Pod>(
        &self,
        gpu: &Gpu,
        plane: usize,
        cells: Range<usize>,
    ) -> Result<Vec<T>> {
        let first = plane * self.region.cells();
        gpu.read(&self.buffer, first + cells.start..first + cells.end).await
    }

    /// Replaces the cells of one plane from `first` on.
    pub fn write(&self, gpu: &Gpu, plane: usize, first: usize, words: &[u32]) {
        let offset = (plane * self.region.cells() + first) * size_of::<u32>();
        gpu.queue.write_buffer(&self.buffer, offset as u64, bytemuck::cast_slice(words));
    }

    pub async fn paint(
        &self,
        gpu: &Gpu,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let cycle = gpu.uniform("cycle", tone.curve::<Cycle>()?);
        // The shader finds its planes by the length of this, and the buffer may be longer.
        let words = (1 + self.planes.float_planes()) * self.region.cells();
        let size = wgpu::BufferSize::new((words * size_of::<u32>()) as u64);
        let planes = wgpu::BufferBinding { buffer: &self.buffer, offset: 0, size };
        let bindings =
            [bind(3, &[&cycle]), vec![(4, wgpu::BindingResource::Buffer(planes))]].concat();
        let shader = variant(1 + self.planes.float_planes());
        let painter = Painter {
            gpu,
            shader,
            bindings,
            width: self.region.width,
            top: self.region.rows.start,
        };
        painter.paint(tone, rows, encoding).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn every_variant_is_valid_and_the_struct_agrees() {
        for planes in [2, 3] {
            {
                assert_layout!(
                    variant(planes),
                    Cycle {
                        low,
                        inverse_spread,
                        rate,
                        offset,
                        bands,
                        shading,
                        low_fraction,
                        pace,
                        stride,
                        stride_rest
                    }
                );
            }
        }
    }
}
