//! The GPU back end: the host side of `shaders/buddhabrot/orbits.wgsl`.
//!
//! Each sample has an invocation of its own. An orbit may be too long for one dispatch, so its
//! state is kept in a buffer, and the shader is dispatched until the longest possible orbit has
//! ended.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::plan::{MAX_SLICE_SAMPLES, Orbits, Plotter};
use crate::device::gpu::{Bound, Gpu, bind};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::film::Region;
use crate::math::stream::halves;

/// A cell has three classes, and each is a pair of u32.
pub const BYTES_PER_CELL: u64 = 24;

const WORKGROUP: u32 = 64;

/// The iterations of one dispatch, which are well within lavapipe's limit on a loop's length.
const STEPS: u32 = 2048;

/// A long submission could trip the driver's watchdog.
const DISPATCHES_PER_SUBMISSION: u32 = 16;

/// The shader's uniforms.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Batch {
    to_image: [f32; 4],
    /// The rising limits, and the shortest count.
    limits: [u32; 4],
    origin: [f32; 2],
    size: [u32; 2],
    seed: [u32; 2],
    first: [u32; 2],
    samples: u32,
    top: u32,
    padding: [u32; 2],
}

fn variant() -> Shader {
    shader!("buddhabrot/orbits", "common/stream").number("STEPS", STEPS)
}

pub struct GpuPlotter {
    gpu: Arc<Gpu>,
    batch: Batch,
    uniform: Buffer,
    /// The state of each sample's orbit between dispatches.
    walkers: Buffer,
    /// Counts the samples that have ended, which shows whether the device did all its work.
    finished: Buffer,
    hits: Buffer,
    kernel: Bound,
}

impl GpuPlotter {
    pub fn new(gpu: &Arc<Gpu>, orbits: &Orbits, region: Region) -> Self {
        let [low, middle, high] = orbits.figure.rising_limits();
        let to_image = orbits.grid.world_to_image();
        let batch = Batch {
            to_image: to_image.matrix2.as_mat2().to_cols_array(),
            limits: [low, middle, high, orbits.figure.shortest],
            origin: to_image.translation.as_vec2().into(),
            size: [region.width, region.rows.len() as u32],
            seed: halves(orbits.seed),
            top: region.rows.start,
            ..Batch::zeroed()
        };
        let uniform = gpu.uniform("batch", &batch);
        let finished = gpu.zeroed::<u32>("finished", 1);
        let walkers = gpu.zeroed::<[u32; 4]>("walkers", MAX_SLICE_SAMPLES as usize);
        let hits = gpu.zeroed::<u64>("hits", 3 * region.cells());
        let kernel = gpu.bound(variant(), &bind(0, &[&uniform, &walkers, &finished, &hits]));
        Self { gpu: gpu.clone(), batch, uniform, walkers, finished, hits, kernel }
    }
}

#[async_trait]
impl Plotter for GpuPlotter {
    async fn plot(&mut self, samples: Range<u64>) -> Result<()> {
        let gpu = &self.gpu;
        let count = (samples.end - samples.start) as u32;
        self.batch.first = halves(samples.start);
        self.batch.samples = count;
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.batch));
        let mut encoder = gpu.encoder("orbits");
        encoder.clear_buffer(&self.walkers, 0, Some(16 * u64::from(count)));
        encoder.clear_buffer(&self.finished, 0, None);
        // An orbit is run twice: once to see whether it escapes, and once to plot it.
        for dispatch in 1..=(2 * self.batch.limits[2] + 2).div_ceil(STEPS) {
            gpu.run(&mut encoder, &self.kernel, [count.div_ceil(WORKGROUP), 1]);
            if dispatch % DISPATCHES_PER_SUBMISSION == 0 {
                gpu.submit(std::mem::replace(&mut encoder, gpu.encoder("orbits")))?;
            }
        }
        let finished = gpu.read_after::<u32>(encoder, &self.finished, 0..1).await?;
        gpu.expect_work(finished[0].into(), count.into())
    }

    async fn hits(&self, cells: Range<usize>) -> Result<Vec<u64>> {
        let pairs = self.gpu.read::<[u32; 2]>(&self.hits, 3 * cells.start..3 * cells.end).await?;
        Ok(pairs.into_iter().map(|[low, high]| u64::from(high) << 32 | u64::from(low)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shader_is_valid_and_the_struct_agrees() {
        assert_layout!(
            variant(),
            Batch { to_image, limits, origin, size, seed, first, samples, top, padding }
        );
    }
}
