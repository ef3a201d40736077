//! Chooses between the CPU and a GPU, for counting escapes and for painting them.

use std::ops::Range;
use std::sync::Arc;

use super::cpu::CpuEscapes;
use super::cpu::shade::Shading;
use super::film::{DISTANCES, ESCAPES, FRACTIONS};
use super::gpu::GpuEscapes;
use super::gpu::escape_field::EscapeField;
use super::look::{self, Look};
use super::plan::iteration::Iteration;
use crate::device::Device;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::figures::engine::Engine;
use crate::film::{Encoding, Field, Pixels, Tile, Tone};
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

/// Paints `rows` of the picture from a Field on the host.
pub fn paint(field: &Field, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
    if tone.curve::<Look>().is_ok() {
        return look::paint(field, tone, rows, encoding);
    }
    let reals = [FRACTIONS, DISTANCES].map(|plane| field.get(plane));
    Shading::new(&field.region, field.get(ESCAPES), reals, tone)?.paint(tone, rows, encoding)
}

/// Does the same in a shader, unless the colouring is one that only the CPU has.
pub async fn paint_on_gpu(
    gpu: &Gpu,
    field: &Field,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
) -> Result<Pixels> {
    if tone.curve::<Look>().is_ok() {
        return paint(field, tone, rows, encoding);
    }
    EscapeField::upload(gpu, field).paint(gpu, tone, rows, encoding).await
}
