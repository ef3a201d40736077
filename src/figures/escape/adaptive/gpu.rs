//! Adaptive supersampling on a GPU, and the host side of `shaders/escape/choose.wgsl`.
//!
//! A shader lists the chosen pixels of a batch of rows, and the iteration takes its points from
//! that list. The host learns only how long the list is.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::contrast::NEAR;
use super::fill::{Batch, Samples};
use super::plan::Passes;
use crate::device::Device;
use crate::device::gpu::{Gpu, bind};
use crate::device::pace::Pacing;
use crate::device::shader::Shader;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::escape::film::Planes;
use crate::figures::escape::gpu::GpuEscapes;
use crate::figures::escape::gpu::listed::Listed;
use crate::figures::escape::gpu::look::{self, Shading, shading};
use crate::figures::escape::look::Look;
use crate::film::{Encoding, Field, Pixels, Tone};
use crate::progress::Progress;

/// The first pass stops for the second after this many slices. Each batch ends in a tail of slow
/// samples that leaves a card idle, so there should be few.
const SLICES_IN_BATCH: u32 = 64;

/// A workgroup of the shader judges a square of this side.
const WORKGROUP: u32 = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ChooseParams {
    top: u32,
    rows: u32,
    tolerance: f32,
    skips_inside: u32,
}

fn variant(look: &Look, planes: Planes) -> Shader {
    look::variant(shading!("escape/choose"), look, planes)
        .declare(format_args!("const NEAR: f32 = {NEAR:?};"))
}

/// A batch whose samples are being drawn.
struct OpenBatch {
    rows: Range<u32>,
    slots: Buffer,
    engine: GpuEscapes,
}

pub struct GpuAdaptive {
    gpu: Arc<Gpu>,
    device: Device,
    work: Passes,
    centers: GpuEscapes,
    /// The slices of the first pass since it last stopped.
    slices: u32,
    /// The rows of pixels above this one can be judged.
    ready: u32,
    /// The finished batches, from the top of the core, and their samples that escaped.
    batches: Vec<Batch>,
    escaped: u64,
    open: Option<OpenBatch>,
}

impl GpuAdaptive {
    pub fn new(gpu: &Arc<Gpu>, device: &Device, work: Passes) -> Self {
        Self {
            gpu: gpu.clone(),
            device: device.clone(),
            centers: GpuEscapes::new(gpu, device, &work.plan.centers, &work.pixels),
            slices: 0,
            ready: work.pixels.core.start,
            batches: Vec::new(),
            escaped: 0,
            open: None,
            work,
        }
    }

    /// Returns the end of the rows of pixels that have their samples.
    fn sampled(&self) -> u32 {
        self.batches.last().map_or(self.work.pixels.core.start, |batch| batch.rows.end)
    }

    /// Chooses the pixels of the next rows that are ready, and sets up their samples.
    async fn begin_batch(&self) -> Result<OpenBatch> {
        let gpu = &self.gpu;
        let plan = &self.work.plan;
        let width = self.work.pixels.width;
        // Every pixel could be chosen.
        let capacity = gpu.cells_per_tile(4 * plan.cells.planes.words() as u64);
        let most = (capacity / u64::from(width * plan.pattern.samples())).max(1);
        let top = self.sampled();
        let rows = top..u64::from(self.ready).min(u64::from(top) + most) as u32;
        let pixels = width as usize * rows.len();

        let params = ChooseParams {
            top: top - self.work.pixels.rows.start,
            rows: rows.len() as u32,
            tolerance: plan.contrast.tolerance,
            skips_inside: plan.contrast.skips_inside.into(),
        };
        let uniform = gpu.uniform("batch", &params);
        let tally = gpu.zeroed::<u32>("tally", 2);
        let chosen = gpu.zeroed::<u32>("chosen pixels", pixels);
        let slots = gpu.zeroed::<u32>("slots", pixels);
        let shading = Shading::new(gpu, &plan.contrast.look, &self.centers.field);
        let bindings =
            [bind(0, &[&uniform, &tally]), shading.bindings(), bind(6, &[&chosen, &slots])];
        let groups = [width, params.rows].map(|pixels| pixels.div_ceil(WORKGROUP));
        let shader = variant(&plan.contrast.look, plan.centers.planes);
        let mut encoder = gpu.encoder("choose");
        gpu.dispatch(&mut encoder, shader, &bindings.concat(), groups);
        let tally: Vec<u32> = gpu.read_after(encoder, &tally, 0..2).await?;
        gpu.expect_work(tally[1].into(), pixels as u64)?;
        log::debug!("sampling {} of {pixels} pixels", tally[0]);

        let listed = Listed { pixels: chosen, count: tally[0], width, top, pattern: plan.pattern };
        let engine = self.centers.for_samples(&self.device, &plan.cells, listed);
        Ok(OpenBatch { rows, slots, engine })
    }

    /// Waits for the slices in flight, and returns what the cells are made from.
    async fn samples(&mut self) -> Result<Samples<'_>> {
        self.centers.settle().await?;
        if let Some(open) = &mut self.open {
            open.engine.settle().await?;
        }
        Ok(Samples {
            gpu: &self.gpu,
            pattern: self.work.plan.pattern,
            rows: self.work.tile.rows.clone(),
            centers: &self.centers.field,
            batches: &self.batches,
        })
    }
}

#[async_trait]
impl Engine for GpuAdaptive {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let mut done = 0;
        if let Some(open) = &mut self.open {
            done = open.engine.advance(work).await?;
        } else if self.sampled() < self.ready {
            self.open = Some(self.begin_batch().await?);
        } else {
            done = self.centers.advance(work).await?;
            self.slices += 1;
            if self.slices == SLICES_IN_BATCH || self.centers.progress().is_done() {
                self.slices = 0;
                self.ready = self.work.ready(self.centers.first_open_row().await?).max(self.ready);
            }
        }
        if let Some(mut open) = self.open.take_if(|open| open.engine.progress().is_done()) {
            self.escaped += open.engine.tally().await?.landed;
            let OpenBatch { rows, slots, engine } = open;
            self.batches.push(Batch { rows, slots, samples: engine.field });
        }
        Ok(done)
    }

    fn progress(&self) -> Progress {
        let open = self.open.as_ref().map_or(0.0, |open| {
            let Progress { done, total, .. } = open.engine.progress();
            open.rows.len() as f64 * done.min(total - 1) as f64 / total as f64
        });
        let sampled = f64::from(self.sampled() - self.work.pixels.core.start) + open;
        self.work.progress(self.centers.progress(), sampled)
    }

    fn pacing(&self) -> Option<Pacing> {
        self.open.as_ref().map_or(&self.centers, |open| &open.engine).pacing()
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: self.centers.tally().await?.landed + self.escaped, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Rows(self.sampled() * self.work.plan.pattern.side))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.samples().await?.read(rows).await
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.samples().await?.paint(tone, rows, encoding).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shader_is_valid_and_the_struct_agrees() {
        let scene = Scene::from_toml("[mandelbrot]\n[color]\nslope = 1").unwrap();
        let escape = scene.escape().unwrap();
        let look = Look::new(&scene.settings, escape, [0.0; 2]);
        assert_layout!(
            variant(&look, escape.planes()),
            ChooseParams { top, rows, tolerance, skips_inside }
        );
    }
}
