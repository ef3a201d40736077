//! Which engine counts the escapes.

use super::adaptive::engine::{self as adaptive, Adaptive};
use super::gpu::variants::nearby_variants;
use super::plan::escape::EscapePlan;
use super::plan::iteration::Iteration;
use super::worker::Worker;
use crate::device::Device;
use crate::device::shader::Shader;
use crate::figures::engine::{Engine, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan};
use crate::warning::{WarningKind, Warnings};

/// Says so if the CPU stands in for the device's GPU.
pub fn fallback(iteration: &Iteration, device: &Device) -> Warnings {
    let why = iteration.needs_cpu().filter(|_| device.gpu.is_some());
    why.map(|why| (WarningKind::Fallback, format!("{why}, so the CPU draws it")))
        .into_iter()
        .collect()
}

impl Plan for EscapePlan {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        let bytes = 4 * (1 + self.iteration.planes.held_reals());
        let gpu = Worker::new(&self.iteration, device).gpu;
        let on_gpu = gpu.map(|gpu| gpu.cells_per_tile(bytes as u64));
        let cells = on_gpu.unwrap_or((CPU_TILE_BYTES / bytes) as u64);
        match self.adaptive {
            Some(_) => cells.min((CPU_TILE_BYTES / adaptive::BYTES_PER_CELL) as u64),
            None => cells,
        }
    }

    fn engine(&self, device: &Device, Work { tile, .. }: Work) -> Box<dyn Engine> {
        let worker = Worker::new(&self.iteration, device);
        match &self.adaptive {
            Some((contrast, side)) => {
                Box::new(Adaptive::new(worker, &self.iteration, contrast, *side, tile))
            }
            None => worker.engine(&self.iteration, &tile),
        }
    }

    fn nearby_shaders(&self) -> Vec<Shader> {
        nearby_variants(&self.iteration)
    }

    fn explain(&self, _: u64, escaped: u64) -> Warnings {
        self.warnings(escaped)
    }
}
