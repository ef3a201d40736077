//! Which back end draws an orbit.

use std::sync::Arc;

use super::cpu::hits::CpuHits;
use super::cpu::reduce::CpuReducer;
use super::gpu::hits::GpuHits;
use super::gpu::reduce::GpuReducer;
use super::gpu::{histogram, reduce, tone, walk};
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
use crate::film::fading::Fading;
use crate::math::bounds::Bounds;
use crate::warning::Warnings;

pub fn reducer(device: &Device, segments: &Arc<Segments>) -> Box<dyn Reducer> {
    match device.gpu.as_ref().and_then(|gpu| GpuReducer::new(gpu, segments)) {
        Some(reducer) => Box::new(reducer),
        None => Box::new(CpuReducer::new(segments, device.vectors.level)),
    }
}

impl OrbitPlan {
    /// The GPU, unless the orbit needs f64.
    fn gpu<'a>(&self, device: &'a Device) -> Option<&'a Arc<Gpu>> {
        device.gpu.as_ref().filter(|_| !self.walk.is_precise)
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
        match self.gpu(device) {
            Some(gpu) => Box::new(GpuHits::new(gpu, &device.recycler, walk, &work.tile, cursor)),
            None => Box::new(CpuHits::new(walk, work.tile, device, cursor)),
        }
    }

    fn preview_sampling(&self) -> PreviewSampling {
        let is_ordered = self.walk.is_ordered();
        let landmarks = if is_ordered { Vec::new() } else { self.landmarks.clone() };
        PreviewSampling { samples: is_ordered.then_some(self.walk.samples), landmarks }
    }

    fn nearby_shaders(&self) -> Vec<Shader> {
        let chain = &self.walk.chain;
        let mut shaders = vec![histogram::fade_variant()];
        shaders.extend(tone::variants(self.walk.tint != Tint::None));
        shaders.extend(walk::nearby_variants(&self.walk));
        shaders.extend(chain.shared_linear().map(|_| reduce::variant_for(chain)));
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
        Ok(if self.gpu(device).is_some() {
            let follow = |own: GpuHits| own.followed_by(walk, &work.tile, cursor, fading);
            earlier.downcast().map(follow).transpose()?.map(|engine| Box::new(engine) as _)
        } else {
            let follow = |own: CpuHits| own.followed_by(walk, cursor, fading);
            earlier.downcast().map(follow).map(|engine| Box::new(engine) as _)
        })
    }

    fn explain(&self, samples: u64, hits: u64) -> Warnings {
        self.warnings(samples, hits)
    }

    fn extent(&self) -> Bounds {
        self.extent
    }

    /// How many composed maps the samples are aimed through.
    fn sampling_signature(&self) -> usize {
        self.walk.aim.as_ref().map_or(0, |aim| aim.targets.len())
    }
}
