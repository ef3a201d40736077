//! Chooses between the CPU and a GPU.

use std::sync::Arc;

use super::adaptive::cpu::CpuAdaptive;
use super::adaptive::gpu::GpuAdaptive;
use super::adaptive::plan::Passes;
use super::cpu::CpuEscapes;
use super::gpu::GpuEscapes;
use super::plan::iteration::Iteration;
use crate::device::Device;
use crate::figures::engine::Engine;
use crate::film::Tile;
use crate::warning::{WarningKind, Warnings};

/// Warns if the CPU stands in for the device's GPU.
pub fn fallback(iteration: &Iteration, device: &Device) -> Warnings {
    match iteration.needs_cpu() {
        Some(why) if device.gpu.is_some() => {
            Warnings::one(WarningKind::Fallback, format!("{why}, so the CPU draws it"))
        }
        _ => Warnings::default(),
    }
}

/// Returns `device`, without its GPU if a shader cannot run `iteration`.
pub fn device_for(iteration: &Iteration, device: &Device) -> Device {
    let mut device = device.clone();
    if iteration.needs_cpu().is_some() {
        device.gpu = None;
    }
    device
}

/// Returns the engine for one tile. `device` comes from [`device_for`].
pub fn engine(device: &Device, iteration: &Arc<Iteration>, tile: &Tile) -> Box<dyn Engine> {
    match &device.gpu {
        Some(gpu) => Box::new(GpuEscapes::new(gpu, device, iteration, tile)),
        None => Box::new(CpuEscapes::new(device, iteration, tile)),
    }
}

/// Does the same for a tile that is sampled adaptively.
pub fn adaptive_engine(device: &Device, work: Passes) -> Box<dyn Engine> {
    match &device.gpu {
        Some(gpu) => Box::new(GpuAdaptive::new(gpu, device, work)),
        None => Box::new(CpuAdaptive::new(device, work)),
    }
}
