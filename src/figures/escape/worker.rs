//! The back end that counts escapes and paints them.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Level;

use super::cpu::escapes::CpuEscapes;
use super::cpu::shade::Counts;
use super::film::{DISTANCES, ESCAPES, FRACTIONS};
use super::gpu::escape_field::EscapeField;
use super::look::{self, Look};
use super::plan::iteration::Iteration;
use super::refine::RefinedEscapes;
use crate::device::Device;
use crate::device::gpu::Gpu;
use crate::device::recycler::Recycler;
use crate::error::Result;
use crate::figures::engine::Engine;
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Tile;
use crate::film::tone::Tone;

pub struct Worker {
    /// The device's GPU, if it has one that can do the work.
    pub gpu: Option<Arc<Gpu>>,
    level: Level,
    recycler: Recycler,
}

impl Worker {
    pub fn new(iteration: &Iteration, device: &Device) -> Self {
        let gpu = device.gpu.clone().filter(|_| iteration.needs_cpu().is_none());
        Self { gpu, level: device.vectors.level, recycler: device.recycler.clone() }
    }

    pub fn engine(&self, iteration: &Arc<Iteration>, tile: &Tile) -> Box<dyn Engine> {
        match &self.gpu {
            Some(gpu) => {
                Box::new(RefinedEscapes::new(gpu, self.level, &self.recycler, iteration, tile))
            }
            None => Box::new(CpuEscapes::new(iteration, tile, self.level, &self.recycler)),
        }
    }
}

/// Paints `rows` of the picture from a Field on the host.
pub fn paint(field: &Field, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
    if tone.curve::<Look>().is_ok() {
        return look::paint(field, tone, rows, encoding);
    }
    let counts = field.get(ESCAPES);
    let fractions = field.get(FRACTIONS);
    let distances = field.get(DISTANCES);
    Counts { region: &field.region, counts, fractions, distances }.paint(tone, rows, encoding)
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
