//! Everything that differs from one kind of figure to another, between a scene and its engine.

use std::sync::Arc;

use super::device::Device;
use super::job::Report;
use crate::cpu::cover::CpuCover;
use crate::cpu::escapes::{CpuEscapes, probe};
use crate::cpu::hits::CpuHits;
use crate::engine::{Engine, Tally};
use crate::error::Result;
use crate::field::{Channels, Field};
use crate::gpu::cover::GpuCover;
use crate::gpu::device::Gpu;
use crate::gpu::escapes::GpuEscapes;
use crate::gpu::hits::GpuHits;
use crate::plan::course::Course;
use crate::plan::drawing::Drawing;
use crate::plan::escape::EscapePlan;
use crate::plan::grid::Tile;
use crate::plan::orbit::OrbitPlan;
use crate::plan::tone::{Tone, dot_reach};
use crate::progress::Observer;
use crate::scene::{Figure, Scene};

/// The memory that one tile may take on the CPU.
const TILE_BYTES: usize = 3 << 29;

#[derive(Debug)]
pub enum Plan {
    Orbit(OrbitPlan),
    Escape(EscapePlan),
    Drawing(Arc<Drawing>),
}

impl Plan {
    /// Also returns the scene with whatever was automatic written out.
    pub fn new(
        scene: &Scene,
        device: &Device,
        observer: &mut Observer<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<(Scene, Self)> {
        match &scene.figure {
            Figure::Orbit(system) => {
                let (scene, plan) = OrbitPlan::new(
                    scene,
                    system,
                    &|segments| device.reducer(segments),
                    observer,
                    warnings,
                )?;
                if plan.walk.is_precise && device.gpu.is_some() {
                    warnings.push("f32 cannot place this orbit's points within a pixel, so the CPU draws it in f64".to_owned());
                }
                Ok((scene, Self::Orbit(plan)))
            }
            Figure::Construction(construction) => Drawing::new(scene, construction, observer)
                .map(|(scene, plan)| (scene, Self::Drawing(Arc::new(plan)))),
            // The first look is always the CPU's, so that every device settles on the same limit.
            Figure::Escape(escape) => {
                let (scene, plan) = EscapePlan::new(
                    scene,
                    escape,
                    &|plan, observer| probe(plan, device.vectors.level, observer),
                    observer,
                )?;
                Ok((scene, Self::Escape(plan)))
            }
        }
    }

    /// The GPU, if it is to draw the Field.
    fn gpu<'a>(&self, device: &'a Device) -> Option<&'a Arc<Gpu>> {
        device.gpu.as_ref().filter(|_| !matches!(self, Self::Orbit(plan) if plan.walk.is_precise))
    }

    pub fn cells_per_tile(&self, device: &Device) -> u64 {
        match (self, self.gpu(device)) {
            (Self::Orbit(_) | Self::Drawing(_), Some(gpu)) => gpu.cells_per_tile(4),
            (Self::Drawing(_), None) => (TILE_BYTES / CpuCover::BYTES_PER_CELL) as u64,
            (Self::Escape(_), Some(gpu)) => gpu.cells_per_tile(GpuEscapes::BYTES_PER_CELL),
            (Self::Orbit(plan), None) => (TILE_BYTES / CpuHits::bytes_per_cell(&plan.walk)) as u64,
            (Self::Escape(_), None) => (TILE_BYTES / CpuEscapes::BYTES_PER_CELL) as u64,
        }
    }

    /// How many cells beyond its own it takes to paint a pixel.
    pub fn reach(&self, scene: &Scene) -> u32 {
        if let Self::Orbit(plan) = self { dot_reach(scene, &plan.density) } else { 0 }
    }

    pub fn engine(&self, device: &Device, tile: Tile) -> Box<dyn Engine> {
        let level = device.vectors.level;
        match (self, self.gpu(device)) {
            (Self::Orbit(OrbitPlan { walk, .. }), gpu) => {
                let course = Course::new(walk, &|segments| device.reducer(segments));
                match gpu {
                    Some(gpu) => Box::new(GpuHits::new(gpu, walk, &tile, course)),
                    None => Box::new(CpuHits::new(walk, tile, level, course)),
                }
            }
            (Self::Drawing(plan), Some(gpu)) => Box::new(GpuCover::new(gpu, plan, &tile)),
            (Self::Drawing(plan), None) => Box::new(CpuCover::new(plan, &tile, level)),
            (Self::Escape(plan), Some(gpu)) => {
                Box::new(GpuEscapes::new(gpu, &plan.iteration, &tile))
            }
            (Self::Escape(plan), None) => Box::new(CpuEscapes::new(&plan.iteration, &tile, level)),
        }
    }

    /// Whether `field` has the channels that painting needs.
    pub fn fills(&self, field: &Field) -> bool {
        match self {
            Self::Orbit(plan) => plan.fills(field),
            Self::Escape(plan) => plan.fills(field),
            Self::Drawing(_) => matches!(field.channels, Channels::Coverage { .. }),
        }
    }

    pub fn tone(&self, scene: &Scene, done: Option<u64>) -> Tone {
        match self {
            Self::Orbit(plan) => Tone::for_hits(
                scene,
                &plan.density,
                plan.walk.tint,
                done.unwrap_or(plan.walk.samples),
            ),
            Self::Escape(plan) => Tone::for_escapes(scene, plan.counts),
            Self::Drawing(plan) => Tone::for_coverage(scene, plan.tint),
        }
    }

    pub fn report(&self, tally: Tally, mut warnings: Vec<String>) -> Report {
        match self {
            Self::Orbit(plan) => {
                let samples = tally.overflow.map_or(plan.walk.samples, |step| step - 1);
                warnings.extend(plan.warnings(tally.overflow, samples, tally.landed));
                Report {
                    samples: Some(samples),
                    hits: Some(tally.landed),
                    iterations: None,
                    warnings,
                }
            }
            Self::Drawing(plan) => Report {
                warnings: [warnings, plan.warnings(tally.landed == 0)].concat(),
                ..Report::default()
            },
            Self::Escape(plan) => {
                warnings.extend(plan.warnings(tally.landed));
                Report {
                    samples: None,
                    hits: None,
                    iterations: Some(plan.iteration.limit),
                    warnings,
                }
            }
        }
    }
}
