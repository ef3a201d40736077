//! An orbit's [`Plan`], which chooses the back end that draws it.

use std::sync::Arc;

use super::cpu::hits::CpuHits;
use super::cpu::reduce::CpuReducer;
use super::gpu::histogram::{self, Histogram};
use super::gpu::hits::{self, GpuHits};
use super::gpu::reduce::{self, GpuReducer};
use super::plan::cursor::OrbitCursor;
use super::plan::orbit::OrbitPlan;
use super::plan::segments::{Reducer, Segments};
use super::tint::Tint;
use crate::device::Device;
use crate::device::gpu::Gpu;
use crate::device::shader::Shader;
use crate::error::Result;
use crate::figures::engine::{Engine, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan, PreviewSampling};
use crate::film::Fading;
use crate::math::bounds::Bounds;
use crate::warning::Warnings;

/// Returns the GPU's reducer where it can take these segments, or else the CPU's.
pub fn reducer(device: &Device, segments: &Arc<Segments>) -> Box<dyn Reducer> {
    match device.gpu.as_ref().and_then(|gpu| GpuReducer::new(gpu, segments)) {
        Some(reducer) => Box::new(reducer),
        None => Box::new(CpuReducer::new(segments, device.vectors.level)),
    }
}

impl OrbitPlan {
    /// Returns the device's GPU, unless the orbit needs f64.
    fn gpu<'a>(&self, device: &'a Device) -> Option<&'a Arc<Gpu>> {
        if self.walk.is_precise { None } else { device.gpu.as_ref() }
    }

    fn cursor(&self, device: &Device, work: &Work) -> OrbitCursor {
        let leaps = self.gpu(device).and(self.walk.leaps.as_ref());
        let length = leaps.map_or(self.walk.segment, |leaps| leaps.length);
        let make_reducer = |segments: &_| reducer(device, segments);
        OrbitCursor::new(&self.walk, length, work.from, work.end, &make_reducer)
    }
}

impl Plan for OrbitPlan {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        match self.gpu(device) {
            Some(gpu) => gpu.cells_per_tile(size_of::<u32>() as u64),
            None => (CPU_TILE_BYTES / CpuHits::bytes_per_cell(&self.walk)) as u64,
        }
    }

    fn engine(&self, device: &Device, work: Work) -> Box<dyn Engine> {
        let walk = &self.walk;
        let cursor = self.cursor(device, &work);
        let Some(gpu) = self.gpu(device) else {
            return Box::new(CpuHits::new(self, work.tile, device, cursor));
        };
        let is_tinted = walk.tint != Tint::None;
        let film = Histogram::zeroed(gpu, &device.recycler, work.tile.region(), is_tinted);
        Box::new(GpuHits::new(gpu, film, walk, &work.tile, cursor))
    }

    fn preview_sampling(&self) -> PreviewSampling {
        let is_ordered = self.walk.is_ordered();
        let landmarks = if is_ordered { Vec::new() } else { self.landmarks.clone() };
        PreviewSampling { samples: is_ordered.then_some(self.walk.samples), landmarks }
    }

    fn nearby_shaders(&self) -> Vec<Shader> {
        let chain = &self.walk.chain;
        let mut shaders = histogram::preview_variants(self.walk.tint != Tint::None);
        shaders.extend(hits::nearby_variants(&self.walk));
        if chain.shared_linear().is_some() {
            shaders.push(reduce::variant_for(chain));
        }
        shaders
    }

    fn engine_after(
        &self,
        earlier: Box<dyn Engine>,
        fading: Fading,
        device: &Device,
        work: Work,
    ) -> Result<Option<Box<dyn Engine>>> {
        let walk = &self.walk;
        let cursor = self.cursor(device, &work);
        if let Some(gpu) = self.gpu(device) {
            let Some(earlier) = earlier.downcast::<GpuHits>() else { return Ok(None) };
            let film = earlier.into_faded(fading)?;
            Ok(Some(Box::new(GpuHits::new(gpu, film, walk, &work.tile, cursor))))
        } else {
            let Some(earlier) = earlier.downcast::<CpuHits>() else { return Ok(None) };
            Ok(Some(Box::new(earlier.followed_by(walk, cursor, fading))))
        }
    }

    fn explain(&self, samples: u64, hits: u64) -> Warnings {
        self.warnings(samples, hits)
    }

    fn extent(&self) -> Bounds {
        self.extent
    }

    /// Returns how many zoom targets the samples are aimed through.
    fn sampling_signature(&self) -> usize {
        self.walk.aim.as_ref().map_or(0, |aim| aim.targets.len())
    }
}
