//! A drawing's [`Plan`], which chooses the back end that rasterises it.

use std::sync::Arc;

use super::cpu::CpuRasterizer;
use super::drawing::Drawing;
use super::gpu::GpuRasterizer;
use super::shapes;
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan};
use crate::film::{Shapes, Tone};
use crate::math::bounds::Bounds;
use crate::warning::{WarningKind, Warnings};

/// Each engine shares the drawing.
impl Plan for Arc<Drawing> {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        match &device.gpu {
            Some(gpu) => gpu.cells_per_tile(size_of::<u32>() as u64),
            None => (CPU_TILE_BYTES / CpuRasterizer::BYTES_PER_CELL) as u64,
        }
    }

    fn engine(&self, device: &Device, Work { tile, .. }: Work) -> Box<dyn Engine> {
        match &device.gpu {
            Some(gpu) => Box::new(GpuRasterizer::new(gpu, &device.recycler, self, &tile)),
            None => Box::new(CpuRasterizer::new(self, &tile, device)),
        }
    }

    fn explain(&self, _: u64, covered: u64) -> Warnings {
        let message = if self.extent.is_empty() {
            "the turtle draws nothing at this order, so the picture is blank".to_owned()
        } else if covered == 0 {
            let extent = self.extent;
            format!(
                "the view misses the figure, so the picture is blank. The figure lies within \
                 {extent}"
            )
        } else {
            return Warnings::default();
        };
        Warnings::one(WarningKind::Blank, message)
    }

    fn extent(&self) -> Bounds {
        self.extent
    }

    fn shapes<'a>(&'a self, tone: &'a Tone) -> Result<Shapes<'a>> {
        shapes::of(self, tone)
    }
}
