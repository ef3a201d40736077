//! Which back end plots the orbits.

use super::cpu::CpuPlotter;
use super::gpu::{BYTES_PER_CELL, GpuPlotter};
use super::plan::Orbits;
use super::sampler::{Plotter, Sampler};
use crate::device::Device;
use crate::figures::engine::{Engine, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan};
use crate::warning::{WarningKind, Warnings};

/// With fewer hits than this in each cell, the picture is mere dust.
const SPARSE: f64 = 1.0;

impl Plan for Orbits {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        let on_gpu = device.gpu.as_ref().map(|gpu| gpu.cells_per_tile(BYTES_PER_CELL));
        on_gpu.unwrap_or(CPU_TILE_BYTES as u64 / BYTES_PER_CELL)
    }

    fn engine(&self, device: &Device, Work { tile, from, end }: Work) -> Box<dyn Engine> {
        let plotter: Box<dyn Plotter> = match &device.gpu {
            Some(gpu) => Box::new(GpuPlotter::new(gpu, self, tile.region())),
            None => Box::new(CpuPlotter::new(self, tile.region())),
        };
        let orbits = self.clone();
        let region = tile.region();
        let core = tile.core;
        Box::new(Sampler {
            orbits,
            plotter,
            region,
            core,
            samples: from.step..end,
            next: from.step,
        })
    }

    fn explain(&self, _: u64, landed: u64) -> Warnings {
        let is_sparse =
            landed > 0 && (landed as f64) < SPARSE * self.grid.cells.as_dvec2().element_product();
        let message =
            "few orbits pass through this view, so the picture is grainy; raise render.samples";
        is_sparse.then(|| (WarningKind::Sparse, message.to_owned())).into_iter().collect()
    }
}
