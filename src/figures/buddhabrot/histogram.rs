//! Three planes of hits on a GPU, and the host side of `shaders/buddhabrot/tone.wgsl`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::plan::Mixture;
use super::tone::{Curve, Planes};
use crate::device::gpu::{Gpu, bind};
use crate::device::painter::Painter;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::film::{Encoding, Pixels, Region, Tone};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ToneParams {
    curve: Curve,
    shares: [[f32; 4]; 3],
    size: [u32; 2],
    side: u32,
    padding: u32,
}

fn variant() -> Shader {
    shader!("buddhabrot/tone", "film/paint", "film/pool")
}

pub struct Histogram {
    region: Region,
    mixture: Mixture,
    /// The two words of each count, for one plane after another.
    pub low: Recycled<Buffer>,
    pub high: Recycled<Buffer>,
}

impl Histogram {
    pub fn zeroed(gpu: &Gpu, recycler: &Recycler, region: Region, mixture: Mixture) -> Self {
        let [low, high] = [(); 2].map(|()| recycler.buffer::<u32>(gpu, "hits", 3 * region.cells()));
        Self { region, mixture, low, high }
    }

    pub fn upload(gpu: &Gpu, Planes { region, hits, mixture }: Planes<'_>) -> Self {
        let [low, high] = [0, 32].map(|shift| {
            let mut words = Vec::with_capacity(3 * region.cells());
            for plane in hits {
                words.extend(plane.iter().map(|count| (count >> shift) as u32));
            }
            gpu.storage("hits", &words).into()
        });
        Self { region: region.clone(), mixture, low, high }
    }

    pub async fn read(&self, gpu: &Gpu, rows: &Range<u32>) -> Result<[Vec<u64>; 3]> {
        let cells = self.region.span(rows);
        let mut planes: [Vec<u64>; 3] = Default::default();
        for (first, plane) in (0..).step_by(self.region.cells()).zip(&mut planes) {
            let words = first + cells.start..first + cells.end;
            let low = gpu.read::<u32>(&self.low, words.clone()).await?;
            let high = gpu.read::<u32>(&self.high, words).await?;
            let count = |(low, high)| u64::from(high) << 32 | u64::from(low);
            plane.extend(low.into_iter().zip(high).map(count));
        }
        Ok(planes)
    }

    /// Paints `rows` of the picture.
    pub async fn paint(
        &self,
        gpu: &Gpu,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let Self { region, mixture, low, high } = self;
        let mut shares = [[0.0; 4]; 3];
        for (color, planes) in mixture.iter().enumerate() {
            shares[planes.clone()].iter_mut().for_each(|share| share[color] = 1.0);
        }
        let size = [region.width, region.rows.len() as u32];
        let params =
            ToneParams { curve: *tone.curve()?, shares, size, side: tone.kernel.side, padding: 0 };
        let uniform = gpu.uniform("tone curve", &params);
        let bindings = bind(3, &[&uniform, low, high]);
        Painter { gpu, shader: variant(), bindings, width: region.width, top: region.rows.start }
            .paint(tone, rows, encoding)
            .await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shader_is_valid_and_the_structs_agree() {
        assert_layout!(variant(), ToneParams { curve, shares, size, side });
        assert_layout!(variant(), Curve { gains, power });
    }
}
